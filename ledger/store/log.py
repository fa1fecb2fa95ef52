"""Appending to the log, and reading it back."""

import getpass
import os
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

from events.base import Fact
from events.calendar import Month
from events.errors import InputError
from events.record import NO_HASH, Action, Event, chained_hash, ordered_json
from ledger.store.database import Database, Query, query_on
from ledger.store.drafts import Draft
from ledger.store.schema import COLUMNS
from projections.core.facts import Facts

_PAGE = 5000
_SELECT = f"SELECT {COLUMNS} FROM events"


class Part(NamedTuple):
    """The events of one import that share a file, a table and an action."""

    batch: int
    recorded_at: str
    recorded_by: str
    reason: str | None
    source_file: str | None
    kind: str
    action: Action
    first: int
    last: int
    size: int


class Log:
    def __init__(self, database: Database) -> None:
        self.database = database
        self._query = database.query

    def head(self) -> int:
        """The last position."""
        return int(self._query("SELECT max(position) FROM events")[0][0] or 0)

    def position_at(self, moment: datetime) -> int:
        """The last position recorded by then."""
        sql = "SELECT position FROM events WHERE recorded_at <= :moment ORDER BY position DESC LIMIT 1"
        return next((int(row[0]) for row in self._query(sql, moment=_timestamp(moment))), 0)

    def import_across(self, position: int) -> range:
        """The positions of the import that goes on beyond this one, if there is such."""
        following = self._query("SELECT batch FROM events WHERE position = :next", next=position + 1)
        if not following or (first := following[0][0]) > position:
            return range(0)
        sql = "SELECT max(position) FROM events WHERE position > :position AND batch = :first"
        return range(first, self._query(sql, position=position, first=first)[0][0] + 1)

    def facts(self, position: int) -> Facts:
        def source(model: type[Fact], first: Month, last: Month) -> list[Event]:
            return self.bearing_on(model, first, last, position) if position else []

        return Facts(source)

    def bearing_on(self, model: type[Fact], first: Month, last: Month, position: int) -> list[Event]:
        # The position is applied here, so that the database has only the month index to choose.
        sql = f"{_SELECT} WHERE kind = :kind AND last_month >= :first AND first_month <= :last"
        sql += " AND last_month <= :last" * model.within_one_month
        rows = self._query(sql, kind=model.table, first=str(first), last=str(last))
        return sorted(Event._make(row) for row in rows if row[0] <= position)

    def scan(
        self, first: int | None = None, last: int | None = None, kind: str | None = None
    ) -> Iterator[Event]:
        """Events in order, a page at a time, so that a long read never holds a writer up."""
        last = self.head() if last is None else last
        while True:
            # A damaged log may hold positions below 1, and `verify` must see them.
            wanted = " AND position >= :first" * (first is not None) + " AND kind = :kind" * bool(kind)
            sql = f"{_SELECT} WHERE position <= :last{wanted} ORDER BY position LIMIT {_PAGE}"
            page = [Event._make(row) for row in self._query(sql, first=first, last=last, kind=kind)]
            yield from page
            if len(page) < _PAGE:
                return
            first = page[-1].position + 1

    def has_body(self, kind: str, *parts: str) -> bool:
        """Whether an event of the kind holds each of these pieces of JSON, if any. Nothing is decoded."""
        sql = "SELECT 1 FROM events WHERE kind = :kind" + "".join(
            f" AND body LIKE :p{n}" for n in range(len(parts))
        )
        return bool(
            self._query(f"{sql} LIMIT 1", kind=kind, **{f"p{n}": f"%{part}%" for n, part in enumerate(parts)})
        )

    def has_source(self, sha256: str) -> bool:
        return bool(self._query("SELECT 1 FROM events WHERE source_sha256 = :sha256 LIMIT 1", sha256=sha256))

    def batches(self, last: int) -> list[Part]:
        shared = ", ".join(Part._fields[:-3])
        sql = (
            f"SELECT {shared}, min(position), max(position), count(*) FROM events WHERE position <= :last "
            f"GROUP BY {shared} ORDER BY min(position)"
        )
        return [Part._make(row) for row in self._query(sql, last=last)]

    def append(self, plan: Callable[[int], Sequence[Draft]], reason: str | None) -> range:
        """Append, all or nothing, what `plan` makes of the log at a position. Gives the new positions.

        The plan is made before the lock is taken, and made again only if another writer came first.
        """
        seen = self.head() if self.database.holds_ledger() else 0
        drafts = plan(seen)
        if not drafts:
            return range(0)
        with self.database.writing() as connection:
            last = _last(partial(query_on, connection))
            head = last.position if last else 0
            if head != seen:
                drafts = plan(head)
            self.database.insert(connection, list(_chain(last, drafts, reason)))
        return range(head + 1, head + 1 + len(drafts))

    def fill(self, chained: Sequence[Event]) -> None:
        """Give an empty log the events of another, hashes and all."""
        with self.database.writing() as connection:
            if _last(partial(query_on, connection)):
                raise InputError(
                    f"Nothing was restored: {self.database.name} already holds events. Name a new ledger."
                )
            self.database.insert(connection, chained)


def _last(query: Query) -> Event | None:
    return next(map(Event._make, query(f"{_SELECT} ORDER BY position DESC LIMIT 1")), None)


def _chain(last: Event | None, drafts: Sequence[Draft], reason: str | None) -> Iterator[Event]:
    batch, previous = (last.position + 1, last.hash) if last else (1, NO_HASH)
    # Never earlier than the event before, even if the clock is set back: --as-of relies on the order.
    now = max(_timestamp(datetime.now(UTC)), last.recorded_at if last else "")
    user = _user()
    for position, draft in enumerate(drafts, batch):
        fields = position, batch, now, user, reason, *draft
        previous = chained_hash(previous, fields, ordered_json)
        yield Event._make((*fields, previous))


def _timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def _user() -> str:
    try:
        return os.environ.get("CAPLEDGER_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
