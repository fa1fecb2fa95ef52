"""The form of the ISO's Web Services replies: its XML schema as JSON, with "@Name" and "$" for the markup."""

import re
from collections.abc import Callable
from datetime import date, time
from decimal import Decimal
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from events.calendar import local_day, to_utc
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.cells import PLAIN, Cell, Parser, expectation, found, parse_text
from ledger.intake.readers.dates import parse_timestamp
from ledger.intake.readers.formats import DocumentFormat
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.sheets import as_cell

T = TypeVar("T")


class ElementError(Exception):
    def __init__(self, element: str, message: str) -> None:
        super().__init__(message)
        self.element = element


def _is_empty(content: Any) -> bool:
    """The service gives an empty element as an empty string, or as its attributes alone."""
    return content in (None, "") or (isinstance(content, dict) and all(key[:1] == "@" for key in content))


def _listed(content: Any) -> list[Any]:
    """The service gives a lone item without its list."""
    return content if isinstance(content, list) else [] if _is_empty(content) else [content]


def _members(content: Any, kind: str) -> list[Any]:
    """Of an element such as HourlyLmps, whose members are of the kind HourlyLmp."""
    if isinstance(content, dict) and kind in content:
        return _listed(content[kind])
    if isinstance(content, list) or _is_empty(content):
        return _listed(content)
    raise ValueError(f"expected {kind}s to hold a list named {kind}")


def records_of(batch: Batch, source: Source, document: dict[str, Any]) -> list[tuple[int, Any]]:
    """Each with its row, which is its place in the list, from 1."""
    ((name, content),) = document.items()
    try:
        records = _members(content, name[:-1]) if name.endswith("s") else _listed(content)
    except ValueError as error:
        raise UnreadableError(str(error)) from None
    if not records:
        batch.remarks.append(f"{source.file} holds no records.")
    return list(enumerate(records, 1))


def parse_day(cell: Cell, _: object) -> date:
    """The schema gives a day as a moment: its midnight, in any offset."""
    moment = parse_timestamp(cell)
    return moment.date() if moment.time() == time() else local_day(to_utc(moment))


class Item(NamedTuple):
    """Its elements are named by their paths, such as Location/@LocId."""

    row: int
    content: Any

    def _at(self, path: str) -> Any:
        content = self.content
        for name in path.split("/"):
            if isinstance(content, dict):
                content = content.get(name)
            elif isinstance(content, str | Decimal | None) and (name[0] == "@" or not content):
                # Text alone has no attributes.
                return None
            else:
                raise ElementError(path, f"expected an object that holds {name}")
        return content

    def cell(self, path: str) -> Cell:
        content = self._at(path)
        if isinstance(content, dict):
            content = None if _is_empty(content) else content.get("$", content)
        if isinstance(content, dict | list):
            raise ElementError(path, "expected one value; found a list or an object")
        return as_cell(content)

    def text(self, path: str) -> str:
        return parse_text(self.cell(path))

    def fault(self, path: str, message: str) -> ElementError:
        return ElementError(path, f"{message}; {found(self.cell(path))}")

    def read(self, path: str, parse: Parser) -> Any:
        if (cell := self.cell(path)) == "":
            raise self.fault(path, "expected a value")
        try:
            return parse(cell, PLAIN)
        except ValueError as error:
            raise self.fault(path, str(error)) from None

    def number(self, path: str, parse: Parser) -> Any:
        # The schema groups no digits, and a ratio of 1,031 must not become a thousand.
        if re.search(r"[,'\s]", self.text(path)):
            raise self.fault(path, "expected a number such as 1234.5")
        return self.read(path, parse)

    def members(self, path: str) -> list["Item"]:
        """They keep this item's row."""
        try:
            members = _members(self._at(path), path.rpartition("/")[2][:-1])
        except ValueError as error:
            raise ElementError(path, str(error)) from None
        if not all(isinstance(member, dict) for member in members):
            raise ElementError(path, "expected a list of objects")
        return [Item(self.row, member) for member in members]


class Reply(NamedTuple):
    batch: Batch
    source: Source
    items: list[Item]

    def attempt(self, item: Item, read: Callable[[Item], T]) -> T | None:
        """What cannot be read becomes one of the batch's problems, and the rest goes on."""
        try:
            return read(item)
        except ElementError as error:
            self.batch.problem(self.source, str(error), item.row, error.element)
        except ValidationError as error:
            self.batch.problem(self.source, expectation(error.errors()[0]), item.row)
        return None

    def each(self, read: Callable[[Item], T]) -> list[tuple[Item, T]]:
        return [(item, value) for item in self.items if (value := self.attempt(item, read)) is not None]

    def remark(self, text: str) -> None:
        self.batch.remarks.append(f"{self.source.file}: {text}")


def reply_format(kind: str, read: Callable[[Reply], None]) -> DocumentFormat:
    def fits(document: Any) -> bool:
        return isinstance(document, dict) and list(document) in ([kind], [f"{kind}s"])

    def read_document(batch: Batch, source: Source, document: dict[str, Any], _: Hints) -> None:
        items = [Item(*record) for record in records_of(batch, source, document)]
        if strays := [item.row for item in items if not isinstance(item.content, dict)]:
            raise UnreadableError(f"expected an object for each {kind}, but row {strays[0]} is not one")
        if items:
            read(Reply(batch, source, items))

    return DocumentFormat(fits, read_document)
