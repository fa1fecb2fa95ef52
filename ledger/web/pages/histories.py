"""A participant or a resource over the months, and the search that finds them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from itertools import islice, takewhile
from typing import Annotated, Any

from fastapi import Query
from pydantic import Field

from events.codec import describe_cells, key_cells, value_cells
from events.errors import InputError
from ledger.reports.html.rendering import month_name
from ledger.reports.html.tables import Table
from ledger.reports.statements import LINE_COLUMNS, PARTS, Amounts
from ledger.web.listing import words_of
from ledger.web.models import Page
from ledger.web.pages.base import owner_in
from ledger.web.pages.standings import Standing, Standings
from ledger.web.pages.sums import in_all, parts_of
from ledger.web.tasks import Lane, route
from projections.core.facts import Entry
from projections.core.report import Report, Row

_MOST_LINES_FOUND = 1000
_LINES = (*LINE_COLUMNS, "amount", "version")
_RESOURCES = ("resource", "name", "participant", "held_until")
_SHOWN = "A month's are those of its latest version, or else of the facts now"


class UnknownError(InputError):
    """It tells nothing of what else the ledger holds."""


class ParticipantPage(Page):
    participant: str
    months: Table = Field(description=f"Its totals. {_SHOWN}")
    resources: Table
    lines: Table


class ResourcePage(Page):
    resource: str
    name: str | None
    months: Table = Field(description=f"The sum of its lines. {_SHOWN}")
    lines: Table
    facts: Table = Field(description="The rows that say what it is and whose")


class ResourcesPage(Page):
    resources: Table


class SearchPage(Page):
    q: str
    participants: Table
    resources: Table
    files: Table
    lines: Table = Field(description=f"The first {_MOST_LINES_FOUND:,}, from the latest month back")
    has_more_lines: bool


def _table(columns: tuple[str, ...], rows: Iterable[Row]) -> Table:
    return Table.of(Report(columns, list(rows)))


def _text(cells: Iterable[object]) -> str:
    return " ".join(str(cell) for cell in cells if cell is not None).casefold()


def _lines(found: Iterable[tuple[Standing, Amounts | None]]) -> Table:
    return _table(
        _LINES, ((*key, amount, own.version) for own, lines in found for key, amount in (lines or {}).items())
    )


def _held_until(owner: str | None, entries: list[Entry[Any]]) -> str | None:
    """A former owner's last day, where each row takes the place of the resource's earlier one."""
    rows = [own.fact for own in entries if own.fact.key_columns == ("resource", "effective_from")]
    rows.sort(key=lambda row: row.effective_from or date.min)
    later = list(takewhile(lambda row: owner_in(row) != owner, reversed(rows)))
    return str(later[-1].effective_from - timedelta(days=1)) if 0 < len(later) < len(rows) else None


class Histories(Standings):
    def _resources(self) -> list[Row]:
        """A row for each of a resource's owners."""
        names = self._once(self.outline).resources
        return [
            (resource, names[resource] or None, owner, None if self._only else _held_until(owner, entries))
            for resource, entries in self._once(self._registered, self._position_at(None)).items()
            for owner in list(dict.fromkeys(filter(None, (owner_in(own.fact) for own in entries)))) or (None,)
        ]

    def file_list(self) -> Report:
        return self._ledger.files(self._position_at(None))

    @route("/participant", Lane.HISTORIES)
    def participant(self, id: str) -> ParticipantPage:
        """A participant's totals and lines in every month, and its resources."""
        found = [(own, own.among(lambda key: key[1] == id)) for own in self._standings()]
        resources = [row for row in self._resources() if row[2] == id]
        if not (resources or self._wanted or any(lines for _, lines in found)):
            raise UnknownError(f"{id!r} has no resource, and no line in any month that can be settled.")
        months = (
            (own.month, own.state, own.version, *parts_of(self._market, lines))
            for own, lines in found
            if lines != {}
        )
        return ParticipantPage(
            participant=id,
            months=_table(("month", "state", "version", *PARTS), months),
            resources=_table(_RESOURCES, resources),
            lines=_lines(found),
        )

    @route("/resource", Lane.HISTORIES)
    def resource(self, id: str) -> ResourcePage:
        """A resource's lines in every month, and what the ledger records of it."""
        if not (entries := self._once(self._registered, self._position_at(None)).get(id)):
            raise UnknownError(f"There is no resource {id!r}.")
        found = [
            (own, own.among(lambda key: key[3] == id and self._market.is_of_a_resource(key[2])))
            for own in self._standings()
        ]
        months = (
            (own.month, own.state, own.version, None if lines is None else in_all(lines.values()))
            for own, lines in found
            if lines != {}
        )
        facts = (
            (
                own.fact.table,
                describe_cells(
                    {
                        name: text
                        for name, text in (key_cells(own.fact) | value_cells(own.fact)).items()
                        if text
                    }
                ),
                *(own.event.source_file, own.event.row(), own.event.position),
            )
            for own in (entries if self._only is None else ())
        )
        return ResourcePage(
            resource=id,
            name=self._once(self.outline).resources[id] or None,
            months=_table(("month", "state", "version", "total"), months),
            lines=_lines(found),
            facts=_table(("table", "values", "file", "row", "position"), facts),
        )

    @route("/resources", Lane.HISTORIES)
    def resources(self) -> ResourcesPage:
        """Every resource, with its name and owner."""
        return ResourcesPage(resources=_table(_RESOURCES, self._resources()))

    @route("/search", Lane.HISTORIES)
    def search(self, q: Annotated[str, Query(description="Words that must all be there")] = "") -> SearchPage:
        """The participants, resources, source files and lines that hold all the words."""
        words, names, codes = words_of(q), self._once(self.outline).resources, self._market.codes

        def holds(*cells: object) -> bool:
            return bool(words) and all(word in _text(cells) for word in words)

        # Among so many figures, a few digits would be found anywhere but at the start of a word.
        starts = [re.compile(rf"(?<![^\W_])(?<!\d\.){re.escape(word)}") for word in words]

        def begins(*cells: object) -> bool:
            text = _text(cells)
            return all(word in text for word in words) and all(start.search(text) for start in starts)

        standings, resources = self._standings(with_states=False) if words else [], self._resources()
        parties = {key[1] for own in standings for key in own.lines or ()} | {row[2] for row in resources}
        lines = (
            (*key, amount, own.version)
            for own in standings
            for when in [month_name(own.month)]
            for key, amount in (own.lines or {}).items()
            if begins(*key, amount, when, names.get(key[3]), codes[key[2]].name if key[2] in codes else None)
        )
        first = list(islice(lines, _MOST_LINES_FOUND + 1))
        files = (self._aside(self.file_list) if words and self._only is None else None) or Report((), [])
        return SearchPage(
            q=q,
            participants=_table(
                ("participant",), ((own,) for own in sorted(map(str, filter(holds, parties))))
            ),
            resources=_table(_RESOURCES, (row for row in resources if holds(*row[:2]))),
            files=_table(files.columns, (row for row in files.rows if holds(*row[:2]))),
            lines=_table(_LINES, first[:_MOST_LINES_FOUND]),
            has_more_lines=len(first) > _MOST_LINES_FOUND,
        )
