"""Any input as rows of cells under a header."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time
from decimal import Decimal
from functools import cache, cached_property, lru_cache
from numbers import Integral, Real
from typing import Any

from events.record import DOUBT
from events.tables import TABLES
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.by_column import ByColumn, column_of
from ledger.intake.readers.cells import Cell, Notation, Parser, found, normal_name, squeezed
from ledger.intake.readers.formats import known_formats
from ledger.intake.readers.headings import is_notes, measure_in, split_heading
from ledger.intake.readers.layout import Layout
from ledger.intake.readers.numbers import at_15_digits

Cells = Sequence[Cell]
RowReader = Callable[[int, Cells], Any]
# What a row reader gives for a cell that it has reported.
BAD = object()

# A title or notes may stand above the header.
HEADER_SEARCH_ROWS = 60
# Those of an hour, and of a statement.
_OTHER_COLUMNS = ("date", "hour_ending", "code", "subject")
# A cell of these alone is a number, a date or a time, and names no column.
_FIGURES = "0123456789.,-:/ "
_PROGRESS_ROWS = 20_000
_MOST_DOUBTS_LISTED = 10


@cache
def _known_columns() -> dict[str, str]:
    names = (
        *(name for model in TABLES.values() for name in model.model_fields),
        *_OTHER_COLUMNS,
        *known_formats().columns,
    )
    return {squeezed(name): name for name in names}


@lru_cache(4096)
def column_named(heading: str) -> str | None:
    """The column that a heading names in any table. Its unit is checked once the table is known."""
    known = _known_columns()
    if column := known.get(squeezed(heading)):
        return column
    name, unit = split_heading(heading)
    is_power = (measure := measure_in(unit)) is not None and measure.kind == "MW"
    column = (is_power and known.get(f"{squeezed(name)}mw")) or known.get(squeezed(name))
    # The publishers' readers check no units.
    return None if column in known_formats().columns else column


def known_columns_in(cells: Cells) -> int:
    words = (text for cell in cells[:200] if (text := str(cell)[:80]).strip(_FIGURES))
    return len(set(map(column_named, words)) - {None})


def cell_at(cells: Cells, place: int) -> Cell:
    """A short row ends in blanks."""
    return cells[place] if place < len(cells) else ""


def is_blank(cells: Cells) -> bool:
    return all(cell == "" for cell in cells)


@dataclass(frozen=True)
class Sheet:
    source: Source
    rows: Sequence[Cells]
    # The number that the user knows each row by.
    numbers: Sequence[int]
    separator: str = ","
    # Where the format fixes them: the header's place among the rows, and its columns by our names.
    header_at: int | None = None
    renamed: Sequence[str] | None = None
    layout: Layout = field(default_factory=Layout)
    # By row, what may have been meant otherwise.
    doubts: Mapping[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Source, rows: Sequence[Cells], separator: str = ",") -> "Sheet":
        return cls(source, rows, range(1, len(rows) + 1), separator)

    @cached_property
    def header_index(self) -> int:
        """The row that names the most known columns; failing that, the first that is not blank."""
        if self.header_at is not None:
            return self.header_at
        scores = [known_columns_in(cells) for cells in self.rows[:HEADER_SEARCH_ROWS]]
        if max(scores, default=0) >= 2:
            return scores.index(max(scores))
        # A wide table may name only one.
        if named := [index for index, score in enumerate(scores) if score]:
            return max(named, key=lambda index: sum(cell != "" for cell in self.rows[index]))
        return next((index for index, cells in enumerate(self.rows) if not is_blank(cells)), 0)

    @property
    def header_row(self) -> int:
        return self.numbers[self.header_index] if self.rows else 1

    @cached_property
    def headings(self) -> list[str]:
        cells = self.rows[self.header_index] if self.rows else ()
        # pandas gives its own name to an index column that had none.
        return ["" if cell == "Unnamed: 0" else str(cell) for cell in cells]

    @cached_property
    def columns(self) -> list[str]:
        if self.renamed is not None:
            return list(self.renamed)
        return [column_named(own) or ("" if is_notes(own) else normal_name(own)) for own in self.headings]

    @cached_property
    def body(self) -> Sequence[Cells]:
        return self.rows[self.header_index + 1 :]

    @cached_property
    def is_regular(self) -> bool:
        """Whether every row is as wide as the header."""
        rows = self.body[:1] if isinstance(self.body, ByColumn) else self.body
        return set(map(len, rows)) == {len(self.headings)}

    def without(self, numbers: set[int]) -> "Sheet":
        if not numbers:
            return self
        kept = [n for n, number in enumerate(self.numbers) if number not in numbers or n <= self.header_index]
        rows, left = [self.rows[n] for n in kept], [self.numbers[n] for n in kept]
        return replace(self, rows=rows, numbers=left, header_at=self.header_index)

    def doubting(self, batch: Batch, doubts: Mapping[int, str]) -> "Sheet":
        """Each doubt is a remark now, and stays with its row's fact."""
        if not doubts:
            return self
        for number in sorted(doubts)[:_MOST_DOUBTS_LISTED]:
            batch.remarks.append(f"{self.source.place(number)}: {doubts[number]}.")
        if len(doubts) > _MOST_DOUBTS_LISTED:
            batch.notes["Further rows in such doubt"] += len(doubts) - _MOST_DOUBTS_LISTED
        joined = {n: "; ".join(filter(None, (self.doubts.get(n), text))) for n, text in doubts.items()}
        return replace(self, doubts={**self.doubts, **joined})

    def source_of(self, number: int) -> Source:
        doubt = self.doubts.get(number)
        return self.source._replace(note=f"{DOUBT}{doubt}.") if doubt else self.source

    def texts(self, index: int) -> Iterator[str]:
        """A column's cells that are text."""
        return (cell for cells in self.body if len(cells) > index and isinstance(cell := cells[index], str))

    def distinct_texts(self, index: int) -> set[str]:
        rows = self.body if self.is_regular else [cells for cells in self.body if len(cells) > index]
        cells = set(column_of(rows, index))
        return {cell for cell in cells if isinstance(cell, str)}

    def records(self, batch: Batch) -> Iterator[tuple[int, Cells]]:
        """The numbered rows. One that does not fit the header is a problem: its cells may have shifted."""
        width = max((index + 1 for index, heading in enumerate(self.headings) if heading), default=0)
        unnamed = [index for index in range(width) if not self.headings[index]]
        if unnamed[:1] == [0] and all(str(cells[0]).isdigit() for cells in self.body if not is_blank(cells)):
            del unnamed[0]
            batch.notes["First columns of row numbers with no heading, skipped"] += 1
        for done, (number, cells) in enumerate(
            zip(self.numbers[self.header_index + 1 :], self.body, strict=True)
        ):
            if not done % _PROGRESS_ROWS:
                batch.on_progress(self.source.place(), done, len(self.body))
            if not any(cells) and is_blank(cells):
                continue
            if len(cells) != width and (len(cells) < width or not is_blank(cells[width:])):
                batch.problem(
                    self.source, f"expected {width} cells, as the header has; found {len(cells)}", number
                )
            elif unnamed and (stray := [index for index in unnamed if cells[index] != ""]):
                batch.problem(self.source, f"expected a heading above cell {stray[0] + 1}", number)
            else:
                yield number, cells

    def select(self, columns: Mapping[str, int], records: Sequence[tuple[int, Cells]]) -> "Sheet":
        """Part of another format, as one of our tables. Messages keep the file's headings."""
        rows = [
            [cells[index] for index in columns.values()]
            for cells in (self.headings, *(c for _, c in records))
        ]
        numbers = [self.header_row, *(number for number, _ in records)]
        return replace(self, rows=rows, numbers=numbers, header_at=0, renamed=list(columns), layout=Layout())

    def reader(self, batch: Batch, index: int, parse: Parser, notation: Notation) -> RowReader:
        """Reads one column of a row, or reports it and gives BAD. Each distinct cell is parsed once."""
        known: dict[Cell, Any] = {}

        def read(number: int, cells: Cells) -> Any:
            cell = cells[index]
            if cell not in known:
                try:
                    known[cell] = parse(cell, notation)
                except ValueError as error:
                    batch.problem(self.source, f"{error}; {found(cell)}", number, self.headings[index])
                    return BAD
            return known[cell]

        return read


def as_cell(value: object) -> Cell:
    """A value from a workbook, JSON or Python."""
    if isinstance(value, str):
        return value.strip()
    if value is None:
        return ""
    if isinstance(value, datetime):
        is_date = value.tzinfo is None and value.time() == time()
        return value.date().isoformat() if is_date else value.isoformat()
    if isinstance(value, tuple | list):
        return " ".join(map(str, value))
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        # By way of its text, so that a narrow float's 19.74 is not widened first.
        number = Decimal(str(value)) if isinstance(value, Integral | Decimal) else at_15_digits(str(value))
        return number if number.is_finite() else str(value)
    return str(value)
