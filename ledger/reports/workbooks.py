"""Reports as an Excel workbook, with real numbers, formats and totals."""

import io
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from events.errors import InputError
from ledger.reports.formats import TOTAL, cell_text, is_total
from projections.core.money import add_up
from projections.core.report import Report

MOST_ROWS = 1_048_574
_MOST_CHARACTERS = 32_767
DOLLARS = "#,##0.00;[Red]-#,##0.00"
HEADING = {"bold": True, "bg_color": "#E8EDF2", "bottom": 1}
# Dollar columns whose sum means something.
_SUMMED = frozenset(
    {"amount", "baseline", "revised", "change", "ours", "theirs", "difference"}
    | {"supply", "net_charge", "other", "total", "gains", "losses", "net"}
)


def workbook(write: Callable[[Any], None]) -> bytes:
    from xlsxwriter import Workbook

    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as book:
        write(book)
    return out.getvalue()


def as_workbook(sheets: Mapping[str, Report]) -> bytes:
    return workbook(lambda book: write_sheets(book, sheets))


def write_sheets(book: Any, sheets: Mapping[str, Report]) -> None:
    for name, report in sheets.items():
        if len(report.rows) > MOST_ROWS:
            raise InputError(
                f"{len(report.rows):,} rows do not fit in a sheet. Write a .csv file, or fewer months."
            )
        _write_sheet(book, book.add_worksheet(name), report)


def warnings_sheet(warnings: Sequence[str]) -> dict[str, Report]:
    return {"Warnings": Report(("warning",), [(warning,) for warning in warnings])} if warnings else {}


def check_length(text: str, sheet: str, row: int, column: str) -> None:
    """The library would cut the text without a word. Excel counts an emoji as two characters."""
    if (length := len(text.encode("utf-16-le", "replace")) // 2) > _MOST_CHARACTERS:
        raise InputError(
            f"Sheet {sheet}, row {row}, column {column}: {length:,} characters do not fit in a cell, "
            f"which holds {_MOST_CHARACTERS:,}. Write a .csv file."
        )


def _write_sheet(book: Any, sheet: Any, report: Report) -> None:
    from xlsxwriter.utility import xl_range

    rows, summed = report.rows, _SUMMED.union(report.dollar_columns)
    if rows and is_total(rows[-1][:1]):
        rows = rows[:-1]
    # A row for each line and cause repeats the line's amounts, so they are not summed there.
    has_total = bool(rows) and bool(summed & set(report.columns)) and "reason" not in report.columns
    # Each rule set of a sweep has its own total, which a sum of the column would count again.
    has_total = has_total and not is_total(rows[-1])
    heading = book.add_format(HEADING)
    footing = book.add_format({"bold": True, "top": 1, "num_format": DOLLARS})
    for index, column in enumerate(report.columns):
        cells = [row[index] for row in rows]
        is_number = any(isinstance(cell, Decimal | int) for cell in cells)
        style = book.add_format(
            {"num_format": DOLLARS if column in summed else "General" if is_number else "@"}
        )
        widest = max(len(column) + 4, *(len(cell_text(cell, ",")) + 3 for cell in cells), 12)
        sheet.set_column(index, index, min(widest, 100), style)
        sheet.write_string(0, index, column, heading)
        for number, cell in enumerate(cells, 1):
            if isinstance(cell, Decimal | int):
                sheet.write_number(number, index, cell, style)
            elif cell:
                check_length(text := cell_text(cell), sheet.name, number + 1, column)
                # Never `write`, which would turn a name such as =1+1 into a formula.
                sheet.write_string(number, index, text, style)
        if has_total and column in summed:
            total = add_up(cell for cell in cells if isinstance(cell, Decimal))
            formula = f"=ROUND(SUBTOTAL(9,{xl_range(1, index, len(rows), index)}),2)"
            sheet.write_formula(len(rows) + 1, index, formula, footing, total)
        elif has_total:
            sheet.write_string(len(rows) + 1, index, "" if index else TOTAL, footing)
    sheet.freeze_panes(1, 0)
    if rows:
        sheet.autofilter(0, 0, len(rows), len(report.columns) - 1)
