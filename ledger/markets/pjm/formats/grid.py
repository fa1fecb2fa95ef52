"""Tables that lie anywhere on a workbook's sheets, found by their headings."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from pydantic import ValidationError

from events.base import Fact
from events.calendar import Period
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import Cell, column_at_fault, expectation, found, normal_name
from ledger.intake.readers.numbers import parse_number
from ledger.intake.readers.options import UnreadableError
from ledger.intake.readers.sheets import Cells, Sheet

_TITLE_ROWS = 200
_END_OF_TABLE = re.compile(r"(?i)\*|totals?$|notes?\b")


def area_name(cell: Cell) -> str:
    """`PS NORTH`, `Rest of PS`, `PS Equivalent` and `AEP *` are PSNORTH, PS, PS and AEP."""
    return re.sub(r"^REST OF | EQUIVALENT$|\s", "", str(cell).upper().strip("* "))


@dataclass(frozen=True)
class Line:
    sheet: Sheet
    row: int
    cells: Mapping[str, Cell]

    def maybe(self, column: str) -> Decimal | None:
        return None if self.cells.get(column, "") in ("", "NA", "N/A") else self.number(column)

    def number(self, column: str) -> Decimal:
        cell = self.cells.get(column, "")
        try:
            return parse_number(cell, "point")
        except ValueError:
            where = f"[{self.sheet.source.sheet}], row {self.row}"
            raise UnreadableError(f"{where}: expected a number as its {column}; {found(cell)}") from None


@dataclass(frozen=True)
class Workbook:
    batch: Batch
    sheets: list[Sheet]
    period: Period

    @classmethod
    def titled(cls, batch: Batch, sheets: list[Sheet], title: str) -> Self | None:
        texts = (cell for sheet in sheets for cells in sheet.rows[:_TITLE_ROWS] for cell in cells[:30])
        for text in texts:
            if str(text)[:2] != "20":
                continue
            if match := re.match(rf"(20[0-9]{{2}})_(20)?[0-9]{{2}}_.*{title}", normal_name(str(text)[:200])):
                return cls(batch, sheets, Period.starting(int(match[1])))
        return None

    def rows(self) -> Iterator[tuple[Sheet, int, Cells]]:
        return ((sheet, index, cells) for sheet in self.sheets for index, cells in enumerate(sheet.rows))

    def table(self, words: str, needed: Mapping[str, str], **optional: str) -> list[Line]:
        """The rows under the first header that has a heading to match each needed pattern.
        The first of these names the rows. Without `words`, the table may be absent."""
        for sheet, index, cells in self.rows():
            headings = [normal_name(cell) if isinstance(cell, str) and cell else "" for cell in cells]
            places = {
                name: next((n for n, heading in enumerate(headings) if re.search(pattern, heading)), -1)
                for name, pattern in (dict(needed) | optional).items()
            }
            if all(places[name] >= 0 for name in needed):
                return list(_lines(sheet, index + 1, {name: n for name, n in places.items() if n >= 0}))
        if words:
            raise UnreadableError(f"expected PJM's table of {words}, but no header has its headings")
        return []

    def add(self, model: type[Fact], line: Line, note: str | None = None, **columns: object) -> None:
        source = line.sheet.source._replace(note=note)
        try:
            self.batch.add(model.model_validate({"period": self.period, **columns}), source, line.row)
        except ValidationError as error:
            for detail in error.errors():
                self.batch.problem(source, expectation(detail), line.row, column_at_fault(detail))


def _lines(sheet: Sheet, start: int, places: Mapping[str, int]) -> Iterator[Line]:
    for number, cells in zip(sheet.numbers[start:], sheet.rows[start:], strict=True):
        line = Line(sheet, number, {name: cells[n] if n < len(cells) else "" for name, n in places.items()})
        label = str(next(iter(line.cells.values())))
        # A blank row may lie within a table. A label alone is the next table's title.
        if label and (_END_OF_TABLE.match(label) or sum(cell != "" for cell in cells) == 1):
            return
        if label:
            yield line
