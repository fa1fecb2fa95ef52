"""Files and DataFrames as rows of cells. This is the one place that decodes input."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from functools import cached_property
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from ledger.readers.batch import Batch, Source
from ledger.readers.cells import Cell, found, normal_name

if TYPE_CHECKING:
    import pandas as pd

Rows = Sequence[Sequence[Cell]]


class UnreadableError(Exception):
    """The file as a whole cannot be read."""


@dataclass
class Sheet:
    source: Source
    rows: Rows
    # The number that the user knows the first of the rows by.
    first_row: int = 1

    @cached_property
    def _header_index(self) -> int:
        return next((index for index, cells in enumerate(self.rows) if not _is_blank(cells)), 0)

    @property
    def header_row(self) -> int:
        return self.first_row + self._header_index

    @cached_property
    def headings(self) -> list[str]:
        return [str(cell) for cell in self.rows[self._header_index]] if self.rows else []

    @cached_property
    def columns(self) -> list[str]:
        return [normal_name(heading) for heading in self.headings]

    def records(self, batch: Batch) -> Iterator[tuple[int, Sequence[Cell]]]:
        """The numbered rows. One that does not fit the header is a problem: its cells may have shifted."""
        width = max((index + 1 for index, name in enumerate(self.columns) if name), default=0)
        unnamed = [index for index in range(width) if not self.columns[index]]
        for number, cells in enumerate(self.rows[self._header_index + 1 :], self.header_row + 1):
            if not any(cells) and _is_blank(cells):
                continue
            if len(cells) < width or not _is_blank(cells[width:]):
                batch.problem(
                    self.source, f"expected {width} cells, as the header has; found {len(cells)}", number
                )
            elif stray := [index for index in unnamed if cells[index] != ""]:
                batch.problem(self.source, f"expected a heading above cell {stray[0] + 1}", number)
            else:
                yield number, cells

    def reader(
        self, batch: Batch, index: int, parse: Callable[[Cell], Any]
    ) -> Callable[[int, Sequence[Cell]], Any]:
        """Reads one column of a row, or reports it and gives BAD. Each distinct text is parsed once."""
        known: dict[Cell, Any] = {}

        def read(number: int, cells: Sequence[Cell]) -> Any:
            cell = cells[index]
            if cell not in known:
                try:
                    known[cell] = parse(cell)
                except ValueError as error:
                    batch.problem(self.source, f"{error}; {found(cell)}", number, self.headings[index])
                    return BAD
            return known[cell]

        return read


BAD = object()


def _is_blank(cells: Sequence[Cell]) -> bool:
    return all(cell == "" for cell in cells)


def csv_sheet(source: Source, content: bytes) -> Sheet:
    reader = csv.reader(io.StringIO(_decode(content), newline=""), strict=True, skipinitialspace=True)
    try:
        sheet = Sheet(source, [[cell.strip() for cell in row] for row in reader])
    except csv.Error as error:
        raise UnreadableError(f"expected CSV, but line {reader.line_num} cannot be read ({error})") from None
    if not any(sheet.columns):
        raise UnreadableError("expected a header row, but the file is empty")
    if len(sheet.headings) == 1 and any(separator in sheet.headings[0] for separator in ";\t|"):
        raise UnreadableError("expected commas between the columns; save it as comma-separated CSV")
    return sheet


def _decode(content: bytes) -> str:
    marked = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if marked else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UnreadableError(f"expected UTF-8, but line {line} is not; save it as CSV UTF-8") from None
    if "\0" in text:
        raise UnreadableError("expected UTF-8 text, but it holds binary data; save it as CSV UTF-8")
    return text


def workbook_sheets(source: Source, content: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except CalamineError as error:
        raise UnreadableError(f"expected a workbook, but it cannot be opened ({error})") from None
    return [
        Sheet(source._replace(sheet=name), [[_cell(value) for value in row] for row in grid])
        for name, grid in grids.items()
    ]


def frame_sheet(name: str, frame: "pd.DataFrame") -> Sheet:
    """The first row of data is row 1."""
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    columns = [
        ["" if blank else _cell(value) for value, blank in zip(series.array, series.isna(), strict=True)]
        for _, series in frame.items()
    ]
    rows: Rows = [[str(heading) for heading in frame.columns], *zip(*columns, strict=True)]
    return Sheet(Source(name, sha256(repr(rows).encode()).hexdigest()), rows, first_row=0)


def _cell(value: object) -> Cell:
    if isinstance(value, Decimal):
        return value if value.is_finite() else str(value)
    if isinstance(value, datetime):
        is_date = value.tzinfo is None and value.time() == time()
        return value.date().isoformat() if is_date else value.isoformat()
    if isinstance(value, tuple | list):
        return " ".join(map(str, value))
    text = str(value).strip()
    # A whole number that passed through a float, as ids and hours do in a column with blanks.
    return text if isinstance(value, str) else text.removesuffix(".0")
