"""A section's rows to billed amounts, and the checks that no amount is lost on the way."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from events.bills import ALL_SUBJECTS, BilledAmount
from ledger.intake.bills.columns import BadCellError, Columns
from ledger.intake.bills.maps import LineMap
from ledger.intake.bills.sections import Document, Section, is_figure
from ledger.intake.readers.cells import parse_text
from ledger.intake.readers.sheets import Cells
from projections.core.money import CENT, EXACT, ZERO, add_up

_TOTAL = re.compile(r"(?i)(grand |sub-?|monthly |net )?totals?( for .*)?:?|.* (sub)?total:?")


class Read(NamedTuple):
    customer: str | None
    amount: BilledAmount
    section: Section


def read_amounts(
    columns: Columns, code: str, line: LineMap, ids: dict[str, str], remarks: list[str]
) -> list[Read]:
    wanted = {heading: {value.casefold() for value in values} for heading, values in line.where.items()}
    found: list[Read] = []
    # The sums that a total may be of: all rows, and those since each earlier total.
    sums = [ZERO]
    for row in columns.rows():
        if any(parse_text(columns.cell(row[1], h)).casefold() not in own for h, own in wanted.items()):
            continue
        with suppress(BadCellError):
            # A blank is a line that the row does not have.
            if not (parts := [n for own in line.amount if (n := columns.number(row, own)) is not None]):
                continue
            amount = add_up(parts)
            adds_up = any(_agree(amount, own, len(found)) for own in sums)
            if not _is_total(columns, row, line, ids, adds_up and len(found) > 1):
                found.append(_read(columns, row, code, amount, line, ids))
                sums = [EXACT.add(own, amount) for own in sums]
            else:
                if not adds_up and not wanted:
                    remarks.append(
                        f"{columns.section.source.place(row[0], line.amount[0])}: its total is {amount:,}, "
                        f"but the rows above come to {sums[0]:,}."
                    )
                sums.append(ZERO)
    return found


def _agree(stated: Decimal, summed: Decimal, rows: int) -> bool:
    """Each row may have been rounded."""
    return EXACT.subtract(stated, summed).copy_abs() <= EXACT.multiply(CENT, (rows + 1) // 2)


def _is_total(
    columns: Columns, row: tuple[int, Cells], line: LineMap, ids: dict[str, str], adds_up: bool
) -> bool:
    labels = [
        str(columns.cell(row[1], own)) for own in (line.subject_column, line.date, line.participant) if own
    ]
    if adds_up and labels and not any(labels):
        return True
    labels += map(str, row[1]) if "" in labels or not labels else ()
    return any(_TOTAL.fullmatch(label) and label not in ids for label in labels)


def _read(
    columns: Columns, row: tuple[int, Cells], code: str, amount: Decimal, line: LineMap, ids: dict[str, str]
) -> Read:
    subject = columns.name(row, line.subject_column) if line.subject_column else ALL_SUBJECTS
    billed = BilledAmount(
        code=code,
        subject=ids.get(subject, subject),
        amount=EXACT.minus(amount) if line.negate else amount,
        row=row[0],
        day=columns.day(row, line.date) if line.date else None,
        mw=columns.number(row, line.mw),
        rate=columns.number(row, line.rate),
        obligation_mw=columns.number(row, line.obligation_mw),
    )
    return Read(columns.name(row, line.participant) if line.participant else None, billed, columns.section)


def wrong_total(
    columns: Columns, heading: str, codes: tuple[str, ...], parts: list[Decimal]
) -> Iterator[str]:
    """A column that should be the sum of some lines shows any part of the bill that the map does not know."""
    rows = [row for row in columns.rows() if not any(_TOTAL.fullmatch(str(cell)) for cell in row[1])]
    with suppress(BadCellError):
        stated, summed = add_up(columns.number(row, heading) or ZERO for row in rows), add_up(parts)
        if not _agree(stated, summed, len(rows)):
            yield (
                f"{columns.section.source.place()}: its {heading} comes to {stated:,}, but its amounts for "
                f"{', '.join(codes)} come to {summed:,}. It may bill something that is not compared."
            )


def unread_rows(document: Document, read: list[Section], line: LineMap) -> Iterator[str]:
    """A label after a blank row looks like a new header, and would hide the amounts below it."""
    for section, following in pairwise(document.sections) if not document.name else ():
        is_next = section in read and following not in read and section.source == following.source
        if is_next and following.rows and len(following.headings) <= len(section.headings):
            place = section.places(line.amount[0])[0]
            if all(len(cells) > place and is_figure(cells[place]) for _, cells in following.rows):
                yield (
                    f"{section.source.place(following.header_row)} was taken for another section's headings, "
                    f"so the figures below it, in the column of {line.amount[0]}, were not read."
                )
