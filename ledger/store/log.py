"""Appending to the log, and reading it back."""

import getpass
import os
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select

from events.base import Fact
from events.calendar import Month
from events.errors import InputError
from events.record import NO_HASH, Action, Event
from ledger.store.database import Database
from ledger.store.schema import events
from projections.core.facts import Facts

_PAGE = 5000


class Draft(NamedTuple):
    """An event before the log has given it a position, a time and a hash."""

    kind: str
    schema_version: int
    key: str
    action: Action
    first_month: str
    last_month: str
    body: str
    source_file: str | None = None
    source_sha256: str | None = None
    source_sheet: str | None = None
    source_rows: str | None = None
    source_note: str | None = None


class Log:
    def __init__(self, database: Database) -> None:
        self.database = database

    def head(self) -> int:
        """The last position."""
        with self.database.reading() as connection:
            last = _last(connection)
        return last.position if last else 0

    def position_at(self, moment: datetime) -> int:
        """The last position recorded by then."""
        query = select(events.c.position).where(events.c.recorded_at <= _timestamp(moment))
        with self.database.reading() as connection:
            return connection.scalar(query.order_by(events.c.position.desc()).limit(1)) or 0

    def import_across(self, position: int) -> range:
        """The positions of the import that goes on beyond this one, if there is such."""
        following = select(events.c.batch).where(events.c.position == position + 1)
        with self.database.reading() as connection:
            first = connection.scalar(following)
            if first is None or first > position:
                return range(0)
            rest = select(func.max(events.c.position)).where(
                events.c.position > position, events.c.batch == first
            )
            return range(first, (connection.scalar(rest) or position) + 1)

    def facts(self, position: int) -> Facts:
        def source(model: type[Fact], first: Month, last: Month) -> list[Event]:
            return self.bearing_on(model, first, last, position) if position else []

        return Facts(source)

    def bearing_on(self, model: type[Fact], first: Month, last: Month, position: int) -> list[Event]:
        months = [events.c.last_month >= first, events.c.first_month <= last]
        if model.within_one_month:
            months.append(events.c.last_month <= last)
        # The position is applied here, so that the database has only the month index to choose.
        query = select(events).where(events.c.kind == model.table, *months)
        with self.database.reading() as connection:
            found = map(Event._make, connection.execute(query).all())
            return sorted(event for event in found if event.position <= position)

    def scan(
        self, first: int | None = None, last: int | None = None, kind: str | None = None
    ) -> Iterator[Event]:
        """Events in order, a page at a time, so that a long read never holds a writer up."""
        wanted: list[ColumnElement[bool]] = [events.c.position <= (self.head() if last is None else last)]
        if kind:
            wanted.append(events.c.kind == kind)
        while True:
            start = [] if first is None else [events.c.position >= first]
            query = select(events).where(*wanted, *start).order_by(events.c.position).limit(_PAGE)
            with self.database.reading() as connection:
                page = [Event._make(row) for row in connection.execute(query)]
            yield from page
            if len(page) < _PAGE:
                return
            first = page[-1].position + 1

    def batches(self, last: int) -> Sequence[Any]:
        """For each import and file: its first and last position, its size, and who, when and why."""
        c = events.c
        shared = (
            c.batch,
            c.recorded_at,
            c.recorded_by,
            c.reason,
            c.source_file,
            c.source_sha256,
            c.kind,
            c.action,
        )
        counts = (
            func.min(c.position).label("first"),
            func.max(c.position).label("last"),
            func.count().label("size"),
        )
        query = select(*shared, *counts).where(c.position <= last).group_by(*shared).order_by("first")
        with self.database.reading() as connection:
            return connection.execute(query).all()

    def append(self, plan: Callable[[int], Sequence[Draft]], reason: str | None) -> range:
        """Append, all or nothing, what `plan` makes of the log at a position. Gives the new positions.

        The plan is made before the lock is taken, and made again only if another writer came first.
        """
        seen = self.head() if self.database.holds_ledger() else 0
        drafts = plan(seen)
        if not drafts:
            return range(0)
        with self.database.writing() as connection:
            last = _last(connection)
            head = last.position if last else 0
            if head != seen:
                drafts = plan(head)
            if drafts:
                connection.execute(
                    events.insert(), [event._asdict() for event in _chain(last, drafts, reason)]
                )
        return range(head + 1, head + 1 + len(drafts))

    def fill(self, chained: Sequence[Event]) -> None:
        """Give an empty log the events of another, hashes and all."""
        with self.database.writing() as connection:
            if _last(connection):
                raise InputError(
                    f"Nothing was restored: {self.database.name} already holds events. Name a new ledger."
                )
            if chained:
                connection.execute(events.insert(), [event._asdict() for event in chained])


def _last(connection: Connection) -> Event | None:
    row = connection.execute(select(events).order_by(events.c.position.desc()).limit(1)).first()
    return Event._make(row) if row else None


def _chain(last: Event | None, drafts: Sequence[Draft], reason: str | None) -> Iterator[Event]:
    batch, previous = (last.position + 1, last.hash) if last else (1, NO_HASH)
    # Never earlier than the event before, even if the clock is set back: --as-of relies on the order.
    now = max(_timestamp(datetime.now(UTC)), last.recorded_at if last else "")
    user = _user()
    for position, draft in enumerate(drafts, batch):
        event = Event._make((position, batch, now, user, reason, *draft, ""))
        previous = event.chained_hash(previous)
        yield event._replace(hash=previous)


def _timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def _user() -> str:
    try:
        return os.environ.get("CAPLEDGER_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
