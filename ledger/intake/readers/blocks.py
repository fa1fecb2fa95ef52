"""A sheet whose header takes two rows, or that holds several tables one below another."""

from dataclasses import replace
from itertools import pairwise

from ledger.intake.readers.cells import Cell
from ledger.intake.readers.headers import tables_fitting
from ledger.intake.readers.options import Hints
from ledger.intake.readers.sheets import Cells, Sheet, column_named, is_blank, known_columns_in


def _filled(cells: Cells) -> int:
    return sum(cell != "" for cell in cells)


def _joined(upper: Cell, lower: Cell) -> Cell | None:
    """None where the lower cell is no part of a heading."""
    if lower in ("", upper):
        return upper
    readings = (f"{upper} {lower}".strip(), f"{lower} {upper}", f"{upper} ({lower})", str(lower))
    return next(filter(column_named, readings), None)


def with_one_header(sheet: Sheet) -> Sheet:
    """Joins a header's two rows, where that names more columns."""
    at = sheet.header_index
    for top in (at, at - 1) if sheet.header_at is None else ():
        if top < 0 or top + 1 >= len(sheet.rows) or len(sheet.rows[top]) != len(sheet.rows[top + 1]):
            continue
        joined = [cell for cell in map(_joined, sheet.rows[top], sheet.rows[top + 1]) if cell is not None]
        if len(joined) == len(sheet.rows[top]) and known_columns_in(joined) > known_columns_in(
            sheet.headings
        ):
            rows = [*sheet.rows[:top], [], joined, *sheet.rows[top + 2 :]]
            return replace(sheet, rows=rows, header_at=top + 1)
    return sheet


def _is_header(sheet: Sheet, cells: Cells) -> bool:
    known = known_columns_in(cells)
    # Two known words may be no more than the labels of a title.
    return known * 2 > _filled(cells) and (
        known > 2 or (known == 2 and bool(tables_fitting(Sheet.of(sheet.source, [cells]), Hints())))
    )


def _later_headers(sheet: Sheet) -> list[int]:
    """They are looked for in one column, so that a long series is not slowed."""
    place = next((n for n, heading in enumerate(sheet.headings) if heading), 0)
    words = {text for text in sheet.distinct_texts(place) if text[:1].isalpha() and column_named(text)}
    return [
        index
        for index, cells in enumerate(sheet.body if words else (), sheet.header_index + 1)
        if len(cells) > place and cells[place] in words and _is_header(sheet, cells)
    ]


def blocks_of(sheet: Sheet) -> list[Sheet]:
    """Each header with its title and its rows."""
    if sheet.header_at is not None or not sheet.rows:
        return [sheet]
    rows, at = sheet.rows, sheet.header_index
    found = [*(n for n in range(at) if _is_header(sheet, rows[n])), at, *_later_headers(sheet)]
    # One with no rows below it is the upper half of the next.
    headers = [
        n for n, below in pairwise(found) if n >= at or any(_filled(c) > 1 for c in rows[n + 1 : below])
    ]
    headers.append(found[-1])
    if len(headers) == 1:
        return [with_one_header(sheet)]
    starts = [0]
    for header in headers[1:]:
        start = header
        while _filled(rows[start - 1]) <= 1 and start - 1 not in headers:
            start -= 1
        # A lone cell right below a table may be a row that was cut off, so a title needs a gap above it.
        starts.append(next((n for n in range(start, header) if is_blank(rows[n])), header))
    return [
        replace(sheet, rows=rows[start:stop], numbers=sheet.numbers[start:stop], header_at=header - start)
        for header, start, stop in zip(headers, starts, [*starts[1:], len(rows)], strict=True)
    ]
