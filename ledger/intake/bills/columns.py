"""Finding the sections that a map names, and reading their cells."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import TypeVar

from pydantic import TypeAdapter, ValidationError

from events.calendar import Month
from events.errors import expected_among
from events.fields import Name, check_size
from ledger.intake.bills.maps import LineMap, NamedMap
from ledger.intake.bills.sections import Document, Section
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import Cell, expectation, found, parse_text
from ledger.intake.readers.dates import date_order_shown, parse_month, parse_timestamp
from ledger.intake.readers.numbers import decimal_mark_shown, parse_number
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.sheets import Cells, cell_at, is_blank

T = TypeVar("T")

_NAME = TypeAdapter(Name)
_MONTH_IN_NAME = re.compile(r"(?<!\d)(20\d\d)[-_ .]?(0[1-9]|1[0-2])(?!\d)")


class BadCellError(Exception):
    """It is among the batch's problems."""


class Columns:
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
        return cell_at(cells, self._places[heading])

    def read(self, row: tuple[int, Cells], heading: str, parse: Callable[[Cell], T]) -> T:
        try:
            return parse(cell := self.cell(row[1], heading))
        except ValueError as error:
            why = expectation(error.errors()[0]) if isinstance(error, ValidationError) else error
            self._batch.problem(self.section.source, f"{why}; {found(cell)}", row[0], heading)
            raise BadCellError from None

    def name(self, row: tuple[int, Cells], heading: str) -> str:
        def parse(cell: Cell) -> str:
            if cell == "":
                raise ValueError("expected a name beside the row's amount")
            return _NAME.validate_python(parse_text(cell))

        return self.read(row, heading, parse)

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


def month_in(name: str) -> Month | None:
    found = set(_MONTH_IN_NAME.findall(name))
    return Month("-".join(found.pop())) if len(found) == 1 else None


def sections_for(document: Document, line: LineMap) -> list[Section]:
    """Sections with the same headings are pages of one, and so are sheets that are named for months."""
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
    sheets = {own.source.sheet or "" for _, own in fitting}
    is_by_month = len(set(map(month_in, sheets)) - {None}) == len(sheets)
    if len({tuple(own.headings) for _, own in fitting}) > 1 or (len(sheets) > 1 and not is_by_month):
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
