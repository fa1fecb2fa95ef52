"""A report as CSV, JSON, an aligned table or a DataFrame."""

import csv
import io
import json
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import chain
from typing import TYPE_CHECKING

from ledger.intake.readers.by_column import ByColumn
from projections.core.report import Cell, Report

if TYPE_CHECKING:
    import pandas as pd


TOTAL = "Total"
# The apostrophe is among them so that the guard can be taken off again without doubt.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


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
    writer.writerow(report.columns)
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
        texts = [name.replace("_", " "), *(cell_text(cell, ",") for cell in cells)]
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
