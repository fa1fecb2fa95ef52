"""Text files to sheets: their encoding, and then separated values, JSON or JSON Lines."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.by_column import ByColumn
from ledger.intake.readers.numbers import parse_number
from ledger.intake.readers.options import UnreadableError
from ledger.intake.readers.sheets import HEADER_SEARCH_ROWS, Cells, Sheet, as_cell, known_columns_in
from ledger.store.text_files import marked_encoding, unmarked_utf16

# Western text has an accent or a sign here and there. Another script's code page, or damaged UTF-8, has more.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]|[^\x00-\x7f\u00c0-\u00ff\u00a0°§©®£€µ–—\u2018\u2019“”…œŒšŠ]"
)
# Without any of these, or a space at a cell's edge, no cell of an ASCII file has anything to strip.
_PADDING = '"\t\v\f\x1c\x1d\x1e\x1f'
_PIECE_CHARACTERS = 20_000


def decode(batch: Batch, source: Source, content: bytes, encoding: str | None) -> str:
    marked = marked_encoding(content) or (None if encoding else unmarked_utf16(content))
    try:
        text = content.decode(marked or encoding or "utf-8")
    except LookupError:
        raise UnreadableError(f"--encoding: expected a name such as cp1252; found {encoding!r}") from None
    except UnicodeError as error:
        text = content.decode("cp1252", "replace")
        if marked or encoding or _NOT_WESTERN.search(text):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            expected = marked or encoding or "UTF-8 or Windows-1252"
            raise UnreadableError(
                f"line {line} is not {expected}: name its code page with --encoding"
            ) from None
        batch.remarks.append(
            f"{source.file} is not UTF-8, and was read as Windows-1252. --encoding names another."
        )
    if "\0" in text:
        raise UnreadableError("expected text or a workbook, but it holds other binary data")
    # Old Windows programs end a file with Ctrl-Z.
    return text.rstrip("\x1a")


def _rows(text: str, separator: str, strict: bool) -> Any:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, strict=strict, skipinitialspace=True
    )


def _separator(text: str) -> str:
    """The one that Excel's own first line names, or under which the most known columns appear."""
    if match := re.match(r"(?i)\"?sep=([,;\t|])", text):
        return match[1]
    sample = text[:50_000]

    def fit(separator: str) -> tuple[int, int]:
        rows = list(islice(_rows(sample, separator, strict=False), HEADER_SEARCH_ROWS))
        return max(map(known_columns_in, rows), default=0), sum(map(len, rows))

    return max(",;\t|", key=fit)


def _plain_rows(text: str, separator: str, needed: Callable[[Sheet], list[int]]) -> ByColumn[str] | None:
    """The columns that are needed, from a file whose first line is its header and whose rows all fit."""
    text = text.replace("\r\n", "\n") if "\r" in text else text
    text += "" if text.endswith("\n") else "\n"
    header = Sheet.of(Source(""), [text[: text.index("\n")].split(separator)])
    width = len(header.headings)
    places = needed(header) or range(width)
    # A blank heading may hide a shifted row, and a row that is blank here may hold data elsewhere.
    if len(places) < 2 or not all(header.headings) or "\r" in text:
        return None
    rows = _split(text, separator, width, places)
    return None if rows is None or ("" in rows.columns[0] and ("",) * len(places) in rows) else rows


def _split(text: str, separator: str, width: int, places: Sequence[int]) -> ByColumn[str] | None:
    """None unless every line has that many cells. A piece at a time, since fresh memory is what is slow."""
    columns, start = [list[str]() for _ in places], 0
    # What is left of each line when its cells are taken out.
    frame = f"{separator * (width - 1)}\n".encode()
    within_cells = bytes(range(256)).translate(None, frame)
    # Where a column repeats itself, as dates and hours do, equal cells become one object.
    shared, repeating = dict[str, str](), set[int]()
    while start < len(text):
        piece = text[start : text.find("\n", start + _PIECE_CHARACTERS) + 1 or None]
        frames = piece.encode().translate(None, within_cells)
        lines = len(frames) // width
        if frames != frame * lines:
            return None
        cells = piece[:-1].replace("\n", separator).split(separator)
        for place, column in zip(places, columns, strict=True):
            own = cells[place::width]
            if not start and len(set(own)) * 4 < lines:
                repeating.add(place)
            column += map(shared.setdefault, own, own) if place in repeating else own
        start += len(piece)
    return ByColumn([*map(tuple, columns)])


def _csv_rows(text: str, separator: str, is_bare: bool) -> list[Cells]:
    reader = _rows(text, separator, strict=True)
    try:
        return list(reader) if is_bare else [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise UnreadableError(f"expected CSV, but line {reader.line_num} cannot be read ({error})") from None


def separated_sheet(source: Source, text: str, needed: Callable[[Sheet], list[int]]) -> Sheet:
    """`needed` may name, given the header, the only columns that the sheet's reader will look at."""
    separator = _separator(text)
    is_bare = text.isascii() and not any(mark in text for mark in _PADDING if mark != separator)
    is_bare = is_bare and not re.search(rf" (?:(?![^{separator}\r\n])|(?<![^{separator}\r\n] ))", text)
    rows = (is_bare and _plain_rows(text, separator, needed)) or _csv_rows(text, separator, is_bare)
    sheet = Sheet.of(source, rows, separator)
    if not any(sheet.headings):
        raise UnreadableError("expected a header row, but the file is empty")
    return sheet


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(\{\s*[\"}]|\[\s*[{\]])", text))


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(pairs)) < len(pairs):
        raise ValueError("a key stands twice in one object")
    return record


_JSON = json.JSONDecoder(
    parse_float=parse_number, parse_int=parse_number, parse_constant=str, object_pairs_hook=_unique
)


def json_documents(text: str) -> list[tuple[int, Any]]:
    """One for JSON, and many for JSON Lines, each with the line that it starts on."""
    documents, end, line = [], 0, 1
    while start := re.compile(r"\S").search(text, end):
        line += text.count("\n", end, start.start())
        try:
            document, end = _JSON.raw_decode(text, start.start())
        except (ValueError, RecursionError) as error:
            where = getattr(error, "lineno", line)
            raise UnreadableError(
                f"expected JSON, but line {where} is damaged or cut off ({getattr(error, 'msg', error)})"
            ) from None
        documents.append((line, document))
        line += text.count("\n", start.start(), end)
    return documents


def nested_records(document: Any) -> list[tuple[int, Any]]:
    """The list within a publisher's wrappers, from 1. An inner element is a column named by its path."""
    while isinstance(document, dict) and len(inner := [key for key in document if key[:1] != "@"]) == 1:
        document = document[inner[0]]
    records = document if isinstance(document, list) else [document]
    return [(number, dict(_flattened(record, ""))) for number, record in enumerate(records, 1)]


def _flattened(content: Any, path: str) -> Iterator[tuple[str, Any]]:
    if not isinstance(content, dict | list):
        yield path, content
        return
    for name, inner in content.items() if isinstance(content, dict) else enumerate(content, 1):
        yield from _flattened(inner, f"{path}/{name}".removeprefix("/"))


def records_sheet(source: Source, records: list[tuple[int, Any]]) -> Sheet:
    if strays := [number for number, record in records if not isinstance(record, dict)]:
        raise UnreadableError(f"expected an object for each row, but row {strays[0]} is not one")
    headings = list(dict.fromkeys(key for _, record in records for key in record))
    if len(headings) > 1000:
        raise UnreadableError(
            f"expected the same few keys in each object; found {len(headings):,} different ones"
        )
    rows = [[as_cell(record.get(key)) for key in headings] for _, record in records]
    return Sheet(source, [headings, *rows], [0, *(number for number, _ in records)], header_at=0)
