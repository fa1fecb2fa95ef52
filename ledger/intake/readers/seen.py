"""A workbook's sheet as a person sees it: merged, hidden and formatted."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import Cell
from ledger.intake.readers.layout import Area, Percent, check_cells, letters
from ledger.intake.readers.sheets import Sheet, is_blank
from ledger.intake.readers.totals import is_label

_MOST_LISTED = 10
_MAY_BE_A_SUM = "the merged {} in {} was read as each row's, but may be their sum"


def _listed(items: Iterable[object]) -> str:
    texts = list(map(str, items))
    more = f" and {len(texts) - _MOST_LISTED:,} more" if len(texts) > _MOST_LISTED else ""
    return ", ".join(texts[:_MOST_LISTED]) + more


def _within(spans: list[range], count: int) -> list[int]:
    return sorted({n for span in spans for n in range(max(span.start, 0), min(span.stop, count))})


def _areas(sheet: Sheet, height: int) -> list[Area]:
    """The merged ones, without what lies beyond the last cell."""
    right = max(map(len, sheet.rows[:1]), default=0) - 1
    cut = (
        a._replace(bottom=min(a.bottom, height - 1), right=min(a.right, right)) for a in sheet.layout.merged
    )
    return sorted(area for area in cut if area.top <= area.bottom and area.left <= area.right)


def as_seen(sheet: Sheet) -> Sheet:
    """A merged cell holds for each of its rows. Whether it holds for each column depends on the table."""
    layout = sheet.layout
    if not (layout.merged or layout.percents or layout.padded):
        return sheet
    rows = [list(cells) for cells in sheet.rows]
    for row, column in (*layout.percents, *layout.padded):
        if row < len(rows) and column < len(rows[row]) and isinstance(cell := rows[row][column], Decimal):
            if (row, column) not in layout.padded:
                rows[row][column] = Percent(cell)
            elif 0 <= cell < 10**15 and cell == int(cell):
                rows[row][column] = f"{int(cell):0{layout.padded[row, column]}}"
    areas = _areas(sheet, len(rows))
    check_cells(sum((a.bottom - a.top + 1) * (a.right - a.left + 1) for a in areas))
    shown = [rows[area.top][area.left] for area in areas]
    # The covered cells can hold values that nobody sees.
    for area, cell in zip(areas, shown, strict=True):
        for cells in rows[area.top : area.bottom + 1]:
            cells[area.left : area.right + 1] = [""] * (area.right - area.left + 1)
        rows[area.top][area.left] = cell
    # A row with nothing of its own only makes the one above taller.
    has_own = [not is_blank(cells) for cells in rows]
    for area, cell in zip(areas, shown, strict=True):
        for row in range(area.top + 1, area.bottom + 1):
            rows[row][area.left] = cell if has_own[row] else ""
    return replace(sheet, rows=rows)


def remark_on_merged(batch: Batch, sheet: Sheet) -> None:
    down = [
        area
        for area in _areas(sheet, len(sheet.rows))
        if area.top > sheet.header_index
        and any(cells[area.left] != "" for cells in sheet.rows[area.top + 1 : area.bottom + 1])
    ]
    if down:
        batch.remarks.append(
            f"{sheet.source.place()}: each row was given the whole value of its merged cells: {_listed(down)}"
        )


def merged_quantities(sheet: Sheet, places: list[int]) -> dict[int, str]:
    """By row. A price over two rows is each one's, but MW may as well be their sum."""
    filled = (
        {n for n, cells in enumerate(sheet.rows) if not is_blank(cells)} if sheet.layout.merged else set()
    )
    numbers = {sheet.numbers[n] for n in filled if n > sheet.header_index}
    return {
        number: _MAY_BE_A_SUM.format(sheet.headings[area.left], area)
        for area in _areas(sheet, max(numbers, default=0))
        if area.left in places and area.top + 1 in numbers
        for number in range(area.top + 2, area.bottom + 2)
        if number in numbers
    }


def remark_on_unseen(batch: Batch, sheet: Sheet) -> None:
    """A filter hides rows that are as true as the others, so they count, but never in silence."""
    layout, rows = sheet.layout, sheet.rows

    def is_filled(row: int, column: int) -> bool:
        return row < len(rows) and column < len(rows[row]) and rows[row][column] != ""

    columns = _within(layout.hidden_columns, max(map(len, rows[:1]), default=0))
    found: dict[str, Sequence[object]] = {
        "hidden or filtered rows": [
            row + 1 for row in _within(layout.hidden_rows, len(rows)) if not is_blank(rows[row])
        ],
        "hidden columns": [
            f"{letters(n)} ({sheet.headings[n][:40]})" if sheet.headings[n] else letters(n)
            for n in columns
            if any(cells[n] != "" for cells in sheet.body)
        ],
        "rows with struck-out cells": sorted({place[0] + 1 for place in layout.struck if is_filled(*place)}),
    }
    for what, which in found.items():
        if which:
            batch.remarks.append(
                f"{sheet.source.place()}: {what} were read like the others: {_listed(which)}"
            )
    if layout.is_stale:
        batch.remarks.append(
            f"{sheet.source.place()}: calculation is set to manual, so its formulas may be out of date."
        )


def spread_across(batch: Batch, sheet: Sheet, are_alike: Callable[[int, int], bool]) -> Sheet:
    """A cell that is merged across columns holds for each where they are alike, and is refused elsewhere."""
    areas = [area for area in _areas(sheet, max(sheet.numbers[-1:], default=0)) if area.right > area.left]
    if not areas:
        return sheet
    rows, spread = list(sheet.rows), dict[Area, None]()
    indexes = {number - 1: n for n, number in enumerate(sheet.numbers) if n > sheet.header_index}
    for area in areas:
        named = [n for n in range(area.left, area.right + 1) if sheet.columns[n]]
        for index in (indexes[row] for row in range(area.top, area.bottom + 1) if row in indexes):
            cells: list[Cell] = list(rows[index])
            cell = cells[area.left]
            # A total's label and a footnote are often merged.
            if (
                named in ([], [area.left])
                or cell == ""
                or is_label(cell)
                or len(cells) - cells.count("") == 1
            ):
                continue
            if not all(are_alike(named[0], other) for other in named[1:]):
                between = " and ".join(sheet.headings[n] for n in named)
                message = f"expected a cell for each of {between}, but {area} is merged: unmerge it"
                batch.problem(sheet.source, message, sheet.numbers[index])
                continue
            rows[index] = [cell if n in named else own for n, own in enumerate(cells)]
            spread[area] = None
    if spread:
        batch.remarks.append(
            f"{sheet.source.place()}: each column was given the value of its merged cells: {_listed(spread)}"
        )
    return replace(sheet, rows=rows, header_at=sheet.header_index)
