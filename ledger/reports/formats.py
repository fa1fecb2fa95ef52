"""A report as CSV, JSON, an aligned table or a DataFrame."""

import csv
import io
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import TYPE_CHECKING

from ledger.intake.readers.by_column import ByColumn
from projections.core.report import Cell, Report, Row

if TYPE_CHECKING:
    import pandas as pd


class _TotalLabel(str):
    """A type of its own tells a row of sums from that of a participant with the same name."""


TOTAL = _TotalLabel("Total")
# An empty table has no cells to show that these hold text.
_NAMES = frozenset({"month", "period", "participant", "code", "subject", "resource", "zone", "variant"})
# The apostrophe is among them so that the guard can be taken off again without doubt.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def is_total(row: Row) -> bool:
    """A sweep puts the name of a rule set before the label."""
    return any(isinstance(cell, _TotalLabel) for cell in row[:2])


def without_totals(report: Report) -> Report:
    if isinstance(report.rows, ByColumn):
        # Only facts are kept so, and a long series is slow to take row by row.
        return report
    return replace(report, rows=[row for row in report.rows if not is_total(row)])


def cell_text(cell: Cell, grouping: str = "") -> str:
    if isinstance(cell, Decimal):
        return format(cell, f"{grouping}f")
    return "" if cell is None else str(cell)


def _guarded(cell: Cell) -> str:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell_text(cell)


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def as_csv_file(report: Report) -> bytes:
    """For spreadsheets: marked as UTF-8, with an apostrophe before text that looks like a formula."""
    return as_csv(report, _guarded).encode("utf-8-sig")


def _unspelt(report: Report) -> Iterator[list[Cell]]:
    """The writer spells all else as `cell_text` would."""
    return ([format(cell, "f") if type(cell) is Decimal else cell for cell in row] for row in report.rows)


def as_csv(report: Report, spell: Callable[[Cell], str] | None = None) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(spell or str, report.columns))
    writer.writerows([map(spell, row) for row in report.rows] if spell else _unspelt(report))
    return out.getvalue()


def as_json(report: Report) -> str:
    """Numbers are decimal strings, so that no reader turns them into floats."""
    records = (dict(zip(report.columns, row, strict=True)) for row in report.rows)
    lines = ",\n".join(f"  {json.dumps(record, default=cell_text)}" for record in records)
    return f"[\n{lines}\n]\n" if lines else "[]\n"


def as_table(report: Report) -> str:
    """Plain aligned text: Rich would cut amounts to fit, and is slow over a market's thousands of lines."""
    columns = []
    for index, name in enumerate(report.columns):
        cells = [row[index] for row in report.rows]
        heading = name if name in report.dollar_columns else name.replace("_", " ")
        texts = [heading, *(cell_text(cell, ",") for cell in cells)]
        width = max(map(len, texts))
        texts.insert(1, "-" * width)
        numeric = any(isinstance(cell, Decimal | int) for cell in cells)
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))


def as_frame(report: Report) -> "pd.DataFrame":
    """Amounts stay Decimal objects."""
    import pandas as pd

    rows, names = report.rows, list(report.columns)
    if isinstance(rows, ByColumn) and rows:
        # These hold only plain text and Decimals.
        frame = pd.DataFrame(
            {n: pd.Series(own) for n, own in zip(names, rows.columns, strict=True)}, copy=False
        )
    else:
        # Months and periods become plain text.
        if any(
            issubclass(kind, str) and kind is not str for kind in set(map(type, chain.from_iterable(rows)))
        ):
            rows = [tuple(str(cell) if isinstance(cell, str) else cell for cell in row) for row in rows]
        frame = pd.DataFrame(list(rows), columns=names)
        # Only whole numbers with blanks among them would become floats.
        frame = frame.astype(dict.fromkeys(frame.select_dtypes("float").columns, "Int64"))
    frame.attrs["warnings"] = list(report.warnings)
    return frame


def with_floats(frame: "pd.DataFrame") -> "pd.DataFrame":
    """A column with no values becomes floats too, so that `nlargest` works on a result that is empty."""
    frame = frame.copy()
    for name in frame.columns[frame.dtypes == "object"]:
        column = frame[name]
        kinds = set(map(type, column.dropna()))
        if kinds <= {Decimal, int} and (kinds or name not in _NAMES):
            frame[name] = column.astype(float)
        elif Decimal in kinds:
            frame[name] = column.map(lambda cell: float(cell) if isinstance(cell, Decimal) else cell)
    return frame
