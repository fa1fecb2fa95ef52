"""What all pages have in common. A page's model is also its JSON, in which numbers are decimal strings."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, NamedTuple, Self, TypeVar

from fastapi import Query
from pydantic import BaseModel, Field

from events.errors import InputError
from ledger.reports.html.tables import Table

T = TypeVar("T")

PAGE_SIZE = 100
IssuedNumber = Annotated[int | None, Query(ge=1, description="An issued version; by default the facts now")]
AsOf = Annotated[str | None, Query(description="A position or a time; by default now")]


class Page(BaseModel):
    position: int = Field(default=0, description="The position of the log that the page rests on")
    warnings: list[str] = Field(default=[], description="What the reader should know about the figures")
    # How many of its asides are still being computed. JSON waits for them all.
    _pending: int = 0

    @property
    def pending(self) -> int:
        return self._pending

    def listed(self) -> dict[str, Table]:
        """The tables that a visitor may arrange and download."""
        return {name: value for name, value in self if isinstance(value, Table)}

    def main_table(self) -> str:
        """For an address that names none."""
        return next(iter(self.listed()), "")


class Paged(Page):
    """It holds its long tables whole, and its JSON gives them a page at a time."""

    long: ClassVar[tuple[str, ...]] = ()

    page: int = 1
    pages: int = 1

    def main_table(self) -> str:
        return next((name for name in self.long if name in self.listed()), super().main_table())

    def at(self, page: int) -> Self:
        tables = {name: table for name, table in self.listed().items() if name in self.long}
        pages = page_count(max((len(table.rows) for table in tables.values()), default=0), page)
        shown = {name: table.with_rows(page_of(table.rows, page)) for name, table in tables.items()}
        return self.model_copy(update={"page": page, "pages": pages, **self.holding(shown)})

    def holding(self, tables: Mapping[str, Table]) -> Mapping[str, object]:
        """The fields that put these in place of the whole tables."""
        return tables


def page_count(rows: int, asked: int) -> int:
    pages = max(1, -(-rows // PAGE_SIZE))
    if asked > pages:
        raise InputError(f"There is no page {asked}: the last is {pages}.")
    return pages


def page_of(items: Sequence[T], page: int) -> list[T]:
    return list(items[(page - 1) * PAGE_SIZE : page * PAGE_SIZE])


class File(NamedTuple):
    name: str
    content: bytes


class Outline(NamedTuple):
    """What the ledger holds, as far as every page's menu and labels need it."""

    months: Sequence[str] = ()
    issued: frozenset[str] = frozenset()
    billed: frozenset[str] = frozenset()
    # The months with intervals of scarcity.
    scarce: frozenset[str] = frozenset()
    menu: Sequence[tuple[str, str]] = ()
    # Each one's name, or a blank.
    resources: Mapping[str, str] = {}


class Problem(BaseModel):
    summary: str
    problems: list[str]
