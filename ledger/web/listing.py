"""A table as a visitor has asked for it: filtered, sorted, and one page at a time."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from events.errors import InputError
from ledger.reports.formats import cell_text, is_total
from ledger.reports.html.tables import Table
from projections.core.money import add_up, rounded
from projections.core.report import Report

Row = Mapping[str, Any]
# What a column's cell is shown as besides its own text, such as a resource's name. Blank if nothing.
Label = Callable[[str, Row], str]
_NAMED = ("resource", "subject")


@dataclass(frozen=True)
class Choice:
    """The query's `sort`, `filter` and `page`. A minus before the column sorts it downwards."""

    sort: str = ""
    filter: str = ""
    page: int | None = None

    @classmethod
    def of(cls, query: Mapping[str, str]) -> "Choice":
        page = query.get("page")
        if page is not None and not re.fullmatch(r"[1-9][0-9]{0,8}", page):
            raise InputError("page: expected a number from 1.")
        return cls(query.get("sort", ""), query.get("filter", "").strip(), int(page) if page else None)


def words_of(text: str) -> list[str]:
    """An amount is found as it is shown, with or without its commas and dollar sign."""
    words = text.casefold().replace("−", "-").split()
    return [re.sub("[$,]", "", word) if re.fullmatch(r"[-$,.0-9]+", word) else word for word in words]


def _rank(value: Any) -> tuple[int, Any]:
    """Numbers go before words, and R2 before R10."""
    if isinstance(value, Decimal | int):
        return 0, value
    return 1, re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), str(value).casefold())


class Listing:
    def __init__(self, name: str, table: Table, choice: Choice, label: Label, size: int) -> None:
        """`size` is the rows of a page."""
        self._size = size
        self.name, self.columns, self.choice, self.label = name, table.columns, choice, label
        # The listing adds up for itself whatever passes the filter.
        has_total = table.rows and is_total((table.rows[-1][table.columns[0]],))
        self.all_rows: Sequence[Row] = table.rows[:-1] if has_total else table.rows
        if choice.sort and choice.sort.removeprefix("-") not in table.columns:
            raise InputError(f"sort: expected one of {', '.join(table.columns)}.")

    @cached_property
    def rows(self) -> Sequence[Row]:
        rows = self.all_rows
        if words := words_of(self.choice.filter):
            texts = ((row, self._text_of(row)) for row in rows)
            rows = [row for row, text in texts if all(word in text for word in words)]
        if column := self.choice.sort.removeprefix("-"):
            filled = [row for row in rows if row[column] not in (None, "")]
            filled.sort(key=lambda row: self._rank_of(column, row), reverse=column != self.choice.sort)
            rows = [*filled, *(row for row in rows if row[column] in (None, ""))]
        return rows

    def _rank_of(self, column: str, row: Row) -> tuple[int, Any]:
        return _rank(row[column] if column == "month" else self.label(column, row) or row[column])

    def _text_of(self, row: Row) -> str:
        cells = (f"{cell_text(row[column])} {self.label(column, row)}" for column in self.columns)
        return " ".join(cells).casefold()

    @property
    def pages(self) -> int:
        return max(1, -(-len(self.rows) // self._size))

    @cached_property
    def page(self) -> int:
        """By default, the one with the first marked row."""
        marked = (at // self._size + 1 for at, row in enumerate(self.rows) if row.get("is_marked"))
        is_plain = not (self.choice.sort or self.choice.filter)
        return min(self.choice.page or (next(marked, 1) if is_plain else 1), self.pages)

    @property
    def first(self) -> int:
        return (self.page - 1) * self._size

    @property
    def shown(self) -> Sequence[Row]:
        return self.rows[self.first : self.first + self._size]

    def is_numeric(self, column: str) -> bool:
        return any(isinstance(row[column], Decimal | int) for row in self.shown)

    def total(self, column: str) -> Decimal | None:
        """Of every page. None while a row lacks its figure."""
        cells = [row[column] for row in self.rows]
        return None if None in cells else rounded(add_up(cells))

    def report(self, warnings: Sequence[str]) -> Report:
        """Every page. The resources' names come last, so that the other columns keep their places."""
        named = next((column for column in self.columns if column in _NAMED), None)
        rows = [tuple(row[column] for column in self.columns) for row in self.rows]
        names = [self.label(named, row) or None for row in self.rows] if named else []
        if any(names) and "name" not in self.columns:
            rows = [(*row, name) for row, name in zip(rows, names, strict=True)]
            return Report((*self.columns, "name"), rows, tuple(warnings))
        return Report(tuple(self.columns), rows, tuple(warnings))
