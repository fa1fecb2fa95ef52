"""A forecast laid out for reading: a row for each line and a column for each month."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any, cast

from ledger.reports.formats import TOTAL, as_table, cell_text
from ledger.reports.statements import participant_totals
from ledger.reports.workbooks import DOLLARS, HEADING, warnings_sheet, workbook, write_sheets
from projections.core.market import Market
from projections.core.money import add_up, rounded
from projections.core.report import Cell, Report, Row

_NAMES = ("participant", "code", "subject")
# Long names would otherwise leave a table for each month.
_FEWEST_COLUMNS = 4


def _sum(cells: Sequence[Cell]) -> Decimal:
    return rounded(add_up(cell for cell in cells if isinstance(cell, Decimal)))


def _sums(rows: Sequence[Row], width: int) -> Row:
    return tuple(_sum([row[index] for row in rows]) for index in range(len(_NAMES), width))


def across_months(lines: Report, months: Sequence[str]) -> Report:
    """A month in which a line does not occur is blank."""
    found: dict[Row, dict[Cell, Cell]] = defaultdict(dict)
    for month, *names, amount in lines.rows:
        found[tuple(names)][month] = amount
    rows = [
        (*names, *map(found[names].get, months), _sum([*found[names].values()]))
        for names in sorted(found, key=lambda names: cast(tuple[str, ...], names))
    ]
    return Report((*_NAMES, *months, "total"), rows)


def _with_totals(table: Report) -> Report:
    """That of each participant with several lines, and that of them all. A lone participant goes unnamed."""
    width = len(table.columns)
    by_participant = [list(own) for _, own in groupby(table.rows, key=lambda row: row[0])]
    if len(by_participant) == 1:
        rows = [*table.rows, (None, TOTAL, None, *_sums(table.rows, width))]
        return Report(table.columns, rows).without("participant")
    rows = []
    for own in by_participant:
        rows += [*own, (own[0][0], TOTAL, None, *_sums(own, width))] if len(own) > 1 else own
    return Report(table.columns, [*rows, (TOTAL, None, None, *_sums(table.rows, width))])


def _blocks(table: Report, width: int) -> Iterator[Report]:
    """As few runs of the months as fit the width, all about as long, each after the lines' names."""
    sizes = {
        name: 2 + max(len(name), *(len(cell_text(row[index], ",")) for row in table.rows))
        for index, name in enumerate(table.columns)
    }
    figures = [name for name in table.columns if name not in _NAMES]
    room = width + 2 - sum(sizes.get(name, 0) for name in _NAMES)
    for count in range(1, len(figures) + 1):
        runs = [figures[n * len(figures) // count : (n + 1) * len(figures) // count] for n in range(count)]
        if all(len(run) <= _FEWEST_COLUMNS or sum(map(sizes.__getitem__, run)) <= room for run in runs):
            break
    return (table.without(*set(figures).difference(run)) for run in runs)


def _source(row: dict[str, Cell]) -> str:
    """A figure with a note is no single row's value."""
    if row["note"]:
        return f"worked out from {row['file']}"
    return f"{row['file']} row {row['row']}" if row["row"] else str(row["file"])


def assumptions_text(assumed: Report) -> str:
    if not assumed.rows:
        return "No figure is assumed.\n"
    shown = ("key", "months", "value", "unit", "carried_from")
    records = (dict(zip(assumed.columns, row, strict=True)) for row in assumed.rows)
    rows = [(own["table"], *map(own.__getitem__, shown), _source(own)) for own in records]
    return as_table(Report(("assumed", *shown, "source"), rows))


def forecast_text(lines: Report, assumed: Report, months: Sequence[str], width: int) -> str:
    table = across_months(lines, months)
    blocks = map(as_table, _blocks(_with_totals(table), width)) if table.rows else ["No line is expected.\n"]
    return "\n".join([*blocks, assumptions_text(assumed)])


def _write_across(book: Any, table: Report) -> None:
    """Its totals are formulas, and those at the foot follow the filter."""
    from xlsxwriter.utility import xl_range

    sheet, first, last = book.add_worksheet("By month"), len(_NAMES), len(table.columns) - 1
    dollars = book.add_format({"num_format": DOLLARS})
    footing = book.add_format({"bold": True, "top": 1, "num_format": DOLLARS})
    sheet.set_column(0, first - 1, 26, book.add_format({"num_format": "@"}))
    sheet.set_column(first, last, 17, dollars)
    sheet.write_row(0, 0, table.columns, book.add_format(HEADING))
    sheet.freeze_panes(1, first)
    for number, row in enumerate(table.rows, 1):
        for index, cell in enumerate(row[:-1]):
            if cell is not None:
                (sheet.write_string if index < first else sheet.write_number)(number, index, cell)
        across = xl_range(number, first, number, last - 1)
        sheet.write_formula(number, last, f"=ROUND(SUM({across}),2)", dollars, row[-1])
    if count := len(table.rows):
        sheet.autofilter(0, 0, count, last)
        sheet.write_row(count + 1, 0, (TOTAL, "", ""), footing)
        for index, total in enumerate(_sums(table.rows, last + 1), first):
            down = xl_range(1, index, count, index)
            sheet.write_formula(count + 1, index, f"=ROUND(SUBTOTAL(9,{down}),2)", footing, total)


def forecast_workbook(market: Market, lines: Report, assumed: Report, months: Sequence[str]) -> bytes:
    def write(book: Any) -> None:
        write_sheets(book, {"Lines": lines})
        _write_across(book, across_months(lines, months))
        totals = participant_totals(market, lines)
        write_sheets(book, {"Totals": totals, "Assumptions": assumed, **warnings_sheet(lines.warnings)})

    return workbook(write)
