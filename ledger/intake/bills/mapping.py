"""A report's rows, through its map, to bills."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from itertools import combinations
from typing import Any, NamedTuple, TypeVar

from pydantic import TypeAdapter, ValidationError

from events.bills import Bill, BilledAmount
from events.calendar import Month
from events.errors import expected_among
from events.fields import Name, check_size
from ledger.intake.bills.maps import Detail, LineMap, NamedMap
from ledger.intake.bills.sections import Document, Section
from ledger.intake.readers.batch import Batch, ReadBill
from ledger.intake.readers.cells import Cell, expectation, found, parse_text
from ledger.intake.readers.dates import date_order_shown, parse_month, parse_timestamp
from ledger.intake.readers.numbers import decimal_mark_shown, parse_number
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.sheets import Cells, is_blank
from projections.core.money import EXACT, add_up

T = TypeVar("T")

_MONTH_IN_NAME = re.compile(r"(?<!\d)(20\d\d)[-_ .]?(0[1-9]|1[0-2])(?!\d)")
_TOTAL = re.compile(r"(?i)(grand |sub-?|monthly |net )?totals?( for .*)?:?|.* (sub)?total:?")
# Beyond this many kinds of obligation, some of them add up to a line's amount by chance.
_MOST_GROUPS = 8
_NAME = TypeAdapter(Name)


class _BadCellError(Exception):
    """It is among the batch's problems."""


class _Columns:
    """Reads a section's cells by their headings."""

    def __init__(self, batch: Batch, section: Section, headings: list[str], hints: Hints) -> None:
        self._batch, self.section = batch, section
        self._places = {heading: section.places(heading)[0] for heading in headings}
        texts = {
            own for _, row in section.rows for h in headings if isinstance(own := self.cell(row, h), str)
        }
        self._mark = hints.decimal or decimal_mark_shown(texts) or "point"
        self._order = hints.dates or date_order_shown(texts, ())

    def cell(self, cells: Cells, heading: str) -> Cell:
        return cells[at] if (at := self._places[heading]) < len(cells) else ""

    def read(self, row: tuple[int, Cells], heading: str, parse: Callable[[Cell], T]) -> T:
        try:
            return parse(cell := self.cell(row[1], heading))
        except ValueError as error:
            why = expectation(error.errors()[0]) if isinstance(error, ValidationError) else error
            self._batch.problem(self.section.source, f"{why}; {found(cell)}", row[0], heading)
            raise _BadCellError from None

    def name(self, row: tuple[int, Cells], heading: str) -> str:
        return self.read(row, heading, lambda cell: _NAME.validate_python(parse_text(cell)))

    def number(self, row: tuple[int, Cells], heading: str | None) -> Decimal | None:
        if heading is None or self.cell(row[1], heading) == "":
            return None
        return self.read(row, heading, lambda cell: check_size(parse_number(cell, self._mark)))

    def day(self, row: tuple[int, Cells], heading: str) -> date:
        def parse(cell: Cell) -> date:
            if not re.fullmatch(r"20\d{4}", str(cell)):
                try:
                    return parse_timestamp(cell, self._order).date()
                except ValueError:
                    if len(re.findall(r"[^\W_]+", str(cell))) != 2:
                        raise
            return parse_month(cell, self._order).first_day

        return self.read(row, heading, parse)

    def rows(self) -> Iterator[tuple[int, Cells]]:
        """A row that is longer than the header may have shifted, as when a name holds a bare comma."""
        width = len(self.section.headings)
        for number, cells in self.section.rows:
            if is_blank(cells[width:]):
                yield number, cells
            else:
                self._batch.problem(
                    self.section.source, f"expected at most the header's {width} cells", number
                )


def sections_for(document: Document, line: LineMap) -> list[Section]:
    """Sections with the same headings are pages of one."""
    numbered, wanted = list(enumerate(document.sections, 1)), list(line.columns())
    if line.section is not None:
        named = str(line.section).casefold()
        numbered = [
            (n, s) for n, s in numbered if line.section == n or named == (s.source.sheet or "").casefold()
        ]
    if not numbered:
        raise UnreadableError(f"it has no section {line.section or 'with headings'}: --sections lists them")
    fitting = [(n, own) for n, own in numbered if all(map(own.places, wanted))]
    if not fitting:
        number, nearest = max(numbered, key=lambda own: sum(bool(own[1].places(h)) for h in wanted))
        absent = next(heading for heading in wanted if not nearest.places(heading))
        closest = expected_among(absent, set(filter(None, nearest.headings)))
        raise UnreadableError(f"section {number} has no column {absent!r}. {closest[:-1]}")
    if len({(tuple(own.headings), own.source.sheet) for _, own in fitting}) > 1:
        listed = " and ".join(str(number) for number, _ in fitting)
        raise UnreadableError(f"sections {listed} have the map's columns: give one as its `section`")
    if twice := [heading for heading in wanted if len(fitting[0][1].places(heading)) > 1]:
        raise UnreadableError(f"section {fitting[0][0]} has two columns {twice[0]!r}: rename one")
    return [own for _, own in fitting]


def fits(document: Document, named: NamedMap) -> bool:
    try:
        return all(sections_for(document, line) for line in named.map.lines.values())
    except UnreadableError:
        return False


class _Read(NamedTuple):
    customer: str | None
    amount: BilledAmount


def _amounts(columns: _Columns, code: str, line: LineMap, ids: dict[str, str]) -> Iterator[_Read]:
    assert line.subject
    wanted = {heading: {value.casefold() for value in values} for heading, values in line.where.items()}
    labelled = [line.subject, *filter(None, (line.date, line.participant))]
    for row in columns.rows():
        if any(parse_text(columns.cell(row[1], h)).casefold() not in own for h, own in wanted.items()):
            continue
        labels = [str(columns.cell(row[1], heading)) for heading in labelled]
        labels += map(str, row[1]) if "" in labels else ()
        if any(_TOTAL.fullmatch(label) and label not in ids for label in labels):
            continue
        try:
            # A blank is a line that the row does not have.
            if not (parts := [n for own in line.amount if (n := columns.number(row, own)) is not None]):
                continue
            subject = columns.name(row, line.subject)
            amount = BilledAmount(
                code=code,
                subject=ids.get(subject, subject),
                amount=EXACT.minus(add_up(parts)) if line.negate else add_up(parts),
                row=row[0],
                day=columns.day(row, line.date) if line.date else None,
                mw=columns.number(row, line.mw),
                rate=columns.number(row, line.rate),
                obligation_mw=columns.number(row, line.obligation_mw),
            )
            yield _Read(columns.name(row, line.participant) if line.participant else None, amount)
        except _BadCellError:
            continue


class _Part(NamedTuple):
    amount: Decimal
    mw: Decimal
    rate: Decimal


def _details(columns: _Columns, subject: str, detail: Detail) -> dict[str, dict[str, list[_Part]]]:
    """By subject and group. Rows that earn nothing, such as self-supply, are no part of a line."""
    parts: dict[str, dict[str, list[_Part]]] = defaultdict(lambda: defaultdict(list))
    for row in columns.rows():
        try:
            amount, mw = columns.number(row, detail.amount), columns.number(row, detail.mw)
            rate = next((n for own in detail.rate if (n := columns.number(row, own)) is not None), None)
            if amount and mw is not None and rate is not None:
                group = parse_text(columns.cell(row[1], detail.group))
                parts[columns.name(row, subject)][group].append(_Part(amount, mw, rate))
        except _BadCellError:
            continue
    return parts


def _detailed(billed: BilledAmount, groups: dict[str, list[_Part]]) -> BilledAmount:
    """The groups that belong to a line are those that add up to it, so their names need not be known."""
    sizes = range(1, len(groups) + 1) if billed.amount and len(groups) <= _MOST_GROUPS else ()
    choices = (
        [p for own in chosen for p in own] for n in sizes for chosen in combinations(groups.values(), n)
    )
    matching = [own for own in choices if add_up(part.amount for part in own) == billed.amount]
    if len(matching) != 1 or billed.mw is not None or billed.rate is not None:
        return billed
    mw, rate = weighted([(part.mw, part.rate) for part in matching[0]])
    return billed.model_copy(update={"mw": mw, "rate": rate})


def weighted(pairs: list[tuple[Decimal, Decimal]]) -> tuple[Decimal, Decimal | None]:
    """The sum of the MW, and the mean of the rates by them, to as many places as any rate has."""
    mw, rates = add_up(own for own, _ in pairs), [rate for _, rate in pairs]
    if len(set(rates)) == 1:
        return mw, rates[0]
    step = Decimal(1).scaleb(min(-3, *(int(rate.as_tuple().exponent) for rate in rates)))
    cost = add_up(EXACT.multiply(*pair) for pair in pairs)
    return mw, EXACT.quantize(EXACT.divide(cost, mw), step) if mw else None


def _month_of(document: Document) -> Month:
    if document.day:
        return Month.of(document.day)
    names = (document.source.file, *(own.source.sheet or "" for own in document.sections))
    if len(named := {own for name in names for own in _MONTH_IN_NAME.findall(name)}) != 1:
        raise UnreadableError(
            "its month is unknown: map its column as `date`, or put it in the file's name, as 2025-10"
        )
    return Month("-".join(named.pop()))


def mapped_bills(batch: Batch, document: Document, named: NamedMap, hints: Hints) -> list[ReadBill]:
    given, source, read = named.map, document.source, list[_Read]()
    if document.fault:
        raise UnreadableError(document.fault)
    if document.name and given.report and document.name != given.report.upper():
        raise UnreadableError(f"it is the report {document.name}, but the map is for {given.report}")
    sheets = set()
    for code, line in given.lines.items():
        for section in sections_for(document, line):
            read += _amounts(_Columns(batch, section, list(line.columns()), hints), code, line, given.ids)
            sheets.add(section.source.sheet)
    if given.detail and given.subject:
        wanted = [given.subject, given.detail.group, given.detail.amount, given.detail.mw, *given.detail.rate]
        for section in (own for own in document.sections if all(map(own.places, wanted))):
            parts = _details(_Columns(batch, section, wanted, hints), given.subject, given.detail)
            ours = {given.ids.get(subject, subject): own for subject, own in parts.items()}
            read = [
                own._replace(amount=_detailed(own.amount, ours.get(own.amount.subject, {}))) for own in read
            ]
    customer = given.customer or document.customer
    grouped: dict[tuple[Month, str], list[BilledAmount]] = defaultdict(list)
    for own, amount in read:
        month = Month.of(amount.day) if amount.day else _month_of(document)
        grouped[month, given.ids.get(own or customer, own or customer)].append(amount)
    if not read and document.day:
        grouped[_month_of(document), given.ids.get(customer, customer)] = []
    elif not read:
        batch.raise_problems()
        raise UnreadableError("the map finds no amount in it")
    shared: dict[str, Any] = {
        "market": given.market,
        "report": document.name or given.report or named.name.removesuffix(".toml"),
        "subaccount": document.subaccount,
        # A month's report bears its first day.
        "day": document.day if document.day and document.day.day > 1 else None,
        "version": document.version or version_of(source.sha256),
        "codes": sorted(given.lines),
        "remarks": document.remarks,
    }
    source = source._replace(sheet=sheets.pop() if len(sheets) == 1 else None)
    return [
        ReadBill(Bill(month=month, customer=whose, amounts=tuple(own), **shared), source)
        for (month, whose), own in sorted(grouped.items())
    ]


def version_of(sha256: str | None) -> str:
    """For a report that gives none, so that the same file is the same bill."""
    return f"file {(sha256 or '')[:12]}"
