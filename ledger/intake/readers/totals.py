"""Rows among a table's that are no facts: totals, subtotals and footnotes."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from events.fields import check_size, plain
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import Cell, Notation, normal_name, parse_text, squeezed
from ledger.intake.readers.layout import UNCALCULATED
from ledger.intake.readers.numbers import parse_number
from ledger.intake.readers.sheets import Cells, Sheet, cell_at, column_named, is_blank
from projections.core.money import EXACT

_LABEL = re.compile(r"(?i)(?<![a-z])((sub|grand)?totals?|sum|average|overall|all)(?![a-z])")
_PLAIN_LABEL = re.compile(r"(?:^|_)(?:(?:sub|grand)?_?totals?|^sum_of|^sum$|^average$)(?:_|$)")
# Beside these words, Total is not part of a name such as Total Gas & Power.
_FILLERS = frozenset(
    {
        "all",
        "for",
        "of",
        "the",
        "net",
        "overall",
        "system",
        "pool",
        "load",
        "capacity",
        "cso",
        "due",
        "annual",
    }
    | {"monthly", "daily", "day", "portfolio", "bill", "invoice", "page", "charges", "credits", "payments"}
)
_FOOTNOTE = re.compile(
    r"(?i)[*†#]+ ?[a-z]+ |(sources?|(foot)?notes?)\b ?[0-9]*[:.]|(prepared|printed) |\(\d\) "
)
_SENTENCE_WORDS = 5
# A total is compared with the runs of rows that start at this many earlier totals or blank rows.
_MOST_RUNS = 100
_MOST_REMARKS = 10


class Roles(NamedTuple):
    """Of a sheet's columns, by their places."""

    numbers: list[int]
    # The numbers whose sum means something. Under the others a total may show an average.
    quantities: list[int]
    required: list[int]
    # Words that a column may hold, however much they look like a label.
    keywords: frozenset[str] = frozenset()


@lru_cache(4096)
def is_label(cell: Cell) -> bool:
    """Whether it may name a total."""
    return isinstance(cell, str) and len(cell) <= 80 and bool(_LABEL.search(cell))


class _Table:
    def __init__(self, sheet: Sheet, roles: Roles, notation: Notation) -> None:
        self.sheet, self.roles, self.notation = sheet, roles, notation
        self.names = [n for n, name in enumerate(sheet.columns) if name and n not in roles.numbers]
        # A label may also stand in a column that is not read.
        self._labelled = [n for n in range(len(sheet.columns)) if n not in roles.numbers]

    def is_complete(self, cells: Cells) -> bool:
        return all(cell_at(cells, n) != "" for n in self.roles.required)

    def label_in(self, cells: Cells) -> int | None:
        for n in self.names if self.is_complete(cells) else self._labelled:
            if is_label(cell := cell_at(cells, n)) and squeezed(str(cell)) not in self.roles.keywords:
                return n
        return None

    def suspects(self, sheet: Sheet) -> list[int]:
        """Rows that are no plain facts. Where there are none, the columns alone show it."""
        if sheet.is_regular:
            texts = {n: sheet.distinct_texts(n) for n in {*self.names, *self.roles.required}}
            if not any("" in texts[n] for n in self.roles.required) and not any(
                _LABEL.search("\n".join(texts[n])) for n in self.names
            ):
                return []
        return [
            index
            for index, cells in enumerate(sheet.body)
            if (self.label_in(cells) is not None if self.is_complete(cells) else not is_blank(cells))
        ]

    def number(self, cells: Cells, place: int) -> Decimal | None:
        with suppress(ValueError):
            return check_size(parse_number(cell_at(cells, place), self.notation.decimal))
        return None

    def stated(self, cells: Cells) -> dict[int, Decimal]:
        found = {n: own for n in self.roles.numbers if (own := self.number(cells, n)) is not None}
        return {n: own for n, own in found.items() if n in self.roles.quantities} or found

    def footnotes(self) -> set[int]:
        """Text below the last row. A word or two may be a row that was cut off, unless it stands apart."""
        body, start = self.sheet.body, len(self.sheet.body)
        while start and self._is_text(body[start - 1]):
            start -= 1
        found, is_apart = set(), False
        for index in range(start, len(body)):
            text = _text_of(body[index])
            words = len(text.split())
            if _FOOTNOTE.match(text) or words >= _SENTENCE_WORDS or (is_apart and words > 1):
                found.add(index)
            is_apart = is_apart or not text or index in found
        return found

    def _is_text(self, cells: Cells) -> bool:
        filled = [cell for cell in cells if cell != ""]
        is_marked = bool(filled) and _FOOTNOTE.match(str(filled[0])) and not self.stated(cells)
        return len(filled) <= 1 or bool(is_marked and not self.is_complete(cells))


def _text_of(cells: Cells) -> str:
    return ", ".join(parse_text(cell) for cell in cells if cell != "")


class _Sums:
    """The sums that a total could stand for."""

    def __init__(self, table: _Table, others: set[int]) -> None:
        self._table, self._body = table, table.sheet.body
        self._data = [n for n, cells in enumerate(self._body) if n not in others and not is_blank(cells)]
        self._breaks = [-1, *sorted(set(range(len(self._body))).difference(self._data)), len(self._body)]
        self._groups: dict[tuple[int, ...], dict[tuple[Cell, ...], list[int]]] = {}
        self._running: dict[tuple[int, int], list[Decimal]] = {}
        # The rows that bear each name.
        self.named: dict[str, list[int]] = defaultdict(list)
        for index in self._data:
            for text in {parse_text(cell_at(self._body[index], n)) for n in table.names}:
                self.named[squeezed(text)].append(index)

    def _pools(self, cells: Cells, label: int | None) -> Iterator[list[int]]:
        """The rows that share the total's other cells, those that its label names, and all."""
        places = tuple(n for n in self._table.names if n != label and cell_at(cells, n) != "")
        if places not in self._groups:
            groups = self._groups[places] = defaultdict(list)
            for index in self._data:
                groups[tuple(cell_at(self._body[index], n) for n in places)].append(index)
        yield self._groups[places][tuple(cells[n] for n in places)]
        if label is not None and (subject := _subject_of(str(cells[label]))):
            yield self.named.get(squeezed(subject)) or self._data
        yield self._data

    def _sum(self, pool: list[int], place: int, start: int, stop: int) -> Decimal:
        if (key := (id(pool), place)) not in self._running:
            numbers = (self._table.number(self._body[n], place) or Decimal(0) for n in pool)
            self._running[key] = list(accumulate(numbers, EXACT.add, initial=Decimal(0)))
        return EXACT.subtract(self._running[key][stop], self._running[key][start])

    def candidates(
        self, index: int, label: int | None, places: Sequence[int], least_rows: int = 1
    ) -> Iterator[list[Decimal]]:
        at = bisect_left(self._breaks, index)
        above = [(start, index) for start in (*reversed(self._breaks[max(0, at - _MOST_RUNS) : at]), -1)]
        below = [(index, stop) for stop in (*self._breaks[at + 1 : at + 3], len(self._body))]
        for pool in self._pools(self._body[index], label):
            for run in (*above, *below, (-1, len(self._body))):
                start, stop = (bisect_left(pool, end) for end in run)
                if stop - start >= least_rows:
                    yield [self._sum(pool, place, start, stop) for place in places]

    def is_plain_label(self, label: str) -> bool:
        """`Total`, `Grand Total`, `Total MW`, `BAY Total`, or `Total BAY` where other rows name BAY."""
        if not _PLAIN_LABEL.search(normal_name(label)):
            return False
        subject = _subject_of(label)
        return (
            not subject
            or bool(re.search(r"_(sub)?totals?$", normal_name(label)))
            or squeezed(subject) in self.named
        )


def _subject_of(label: str) -> str:
    words = _PLAIN_LABEL.sub("_", normal_name(label)).split("_")
    return " ".join(
        word for word in words if word and word not in _FILLERS and not column_named(word.removesuffix("s"))
    )


def _agree(stated: Decimal, computed: Decimal) -> bool:
    """To the total's last digit, since a spreadsheet adds before it rounds."""
    exponent = max(min(int(stated.as_tuple().exponent), 0), -6)
    # A total of whole numbers that is out by a fraction is more likely stale than rounded.
    return abs(EXACT.subtract(stated, computed)) <= Decimal(5).scaleb(min(exponent, -1) - 1)


def without_totals(
    batch: Batch, whole: Sheet, rest: Sheet, roles: Roles, notation: Notation, is_bill: bool = False
) -> Sheet:
    """`rest` holds the rows of `whole` that are still to be read, and comes back with only the facts."""
    table = _Table(whole, roles, notation)
    if not (suspects := table.suspects(rest)):
        return rest
    body, numbers = whole.body, whole.numbers[whole.header_index + 1 :]
    if rest is not whole:
        wanted = {rest.numbers[rest.header_index + 1 + index] for index in suspects}
        suspects = [index for index, number in enumerate(numbers) if number in wanted]
    footnotes = table.footnotes()
    skipped = {n: f"the note {_text_of(body[n])[:60]!r} was skipped" for n in suspects if n in footnotes}
    # These hold nothing but what stands in a column that is skipped, with a remark of its own.
    unread = {n for n in suspects if _is_unread(whole, body[n])}
    labels = {n: table.label_in(body[n]) for n in suspects if n not in skipped and n not in unread}
    refused, doubts = set[int](), dict[int, str]()
    for index, verdict, text in _judged(table, labels, set(suspects)) if labels else ():
        # A bill's lines are compared whatever it says of their sum.
        if verdict == "wrong" and is_bill and index == max(labels) and not table.is_complete(body[index]):
            skipped[index] = f"{text}; the row was skipped"
        elif verdict == "wrong":
            batch.problem(whole.source, f"{text}; correct or delete the row, or rename it", numbers[index])
            refused.add(index)
        elif verdict == "doubtful":
            doubts[numbers[index]] = text
        else:
            skipped[index] = text
    for index in sorted(skipped)[:_MOST_REMARKS]:
        batch.remarks.append(f"{whole.source.place(numbers[index])}: {skipped[index]}.")
    if len(skipped) > _MOST_REMARKS:
        batch.notes["Further totals and notes, skipped"] += len(skipped) - _MOST_REMARKS
    return rest.without({numbers[index] for index in (*skipped, *refused, *unread)}).doubting(batch, doubts)


def _is_unread(sheet: Sheet, cells: Cells) -> bool:
    skipped = {n for n, name in enumerate(sheet.columns) if sheet.headings[n] and not name}
    return all(cell == "" or n in skipped for n, cell in enumerate(cells))


def _judged(table: _Table, labels: dict[int, int | None], others: set[int]) -> Iterator[tuple[int, str, str]]:
    """Each row that is a total, is a wrong one, or is doubtful; and what to say of it."""
    body, sums = table.sheet.body, _Sums(table, others)
    plainly = {n for n, at in labels.items() if at is not None and sums.is_plain_label(str(body[n][at]))}
    names = set()

    def adds_up(index: int, least_rows: int = 1) -> bool:
        stated = table.stated(body[index])
        candidates = sums.candidates(index, labels[index], list(stated), least_rows) if stated else ()
        return any(all(map(_agree, stated.values(), own)) for own in candidates)

    for index, at in labels.items():
        cells = body[index]
        # Without a label, only a row of bare numbers can be a total.
        may_be = index not in plainly and (
            at is not None or all(cell_at(cells, n) == "" for n in table.names)
        )
        is_fact = table.is_complete(cells)
        # That a fact equals one other, or is zero as they are, says nothing.
        if (
            not may_be
            or (is_fact and not any(table.stated(cells).values()))
            or not adds_up(index, 1 + is_fact)
        ):
            names |= {index} - plainly
        elif at is not None and is_fact:
            yield (
                index,
                "doubtful",
                f"{cells[at]!r} was read as a name, but may be a total: other rows add up to it",
            )
        else:
            yield index, "total", "the total was skipped, as it is the sum of other rows"
    if names and plainly:
        sums = _Sums(table, others - names)
    for index in sorted(plainly):
        cells, stated = body[index], table.stated(body[index])
        label = cell_at(cells, labels[index] or 0)
        if adds_up(index):
            yield index, "total", f"{label!r} was skipped, as it is the sum of other rows"
        elif stated:
            own = next(sums.candidates(index, labels[index], list(stated)), [Decimal(0)] * len(stated))
            computed = dict(zip(stated, own, strict=True))
            place = min(stated, key=lambda n: _agree(stated[n], computed[n]))
            sum_of = f"the sum of {table.sheet.headings[place]} above it, {plain(computed[place])}"
            yield index, "wrong", f"expected {label!r} to be {sum_of}; found {plain(stated[place])}"
        elif not table.is_complete(cells) and all(
            cell_at(cells, n) in ("", UNCALCULATED) for n in table.roles.numbers
        ):
            yield index, "total", f"{label!r} was skipped"
