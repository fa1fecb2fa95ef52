"""Appending to the log, and reading it back."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache, partial
from typing import Any, NamedTuple

from events.base import Fact
from events.calendar import Month
from events.errors import InputError, LedgerError, first_few
from events.record import NO_HASH, Action, Event, chained_hash, ordered_json
from ledger.store.attachments import Attachments, held
from ledger.store.chain import Chain, changed, follows
from ledger.store.database import Database, Query, query_on
from ledger.store.drafts import Draft
from ledger.store.schema import COLUMNS
from ledger.store.stamps import login, time_of_writing, timestamp, user_name
from projections.core.facts import Facts

_PAGE = 5000
# An event of a series holds a fact for each row that it cites.
_FACTS = "count(*) + coalesce(sum(length(source_rows) - length(replace(source_rows, ',', ''))), 0)"
# It steps through the index from one kind to the next, where DISTINCT would read every entry.
_KINDS = """
    WITH RECURSIVE kinds (kind) AS (
        SELECT min(kind) FROM events
        UNION ALL
        SELECT (SELECT min(kind) FROM events WHERE kind > kinds.kind) FROM kinds WHERE kind IS NOT NULL
    ) SELECT kind FROM kinds WHERE kind IS NOT NULL"""


class AlteredError(LedgerError):
    def __init__(self, faults: Sequence[str]) -> None:
        super().__init__(
            "The log was altered. Run `capledger verify`, and restore a backup:", first_few(faults)
        )


class LoggedFacts(Facts):
    """It remembers what it has loaded, so that those events can be checked against their hashes."""

    def __init__(self, log: "Log", position: int) -> None:
        unchecked: list[Event] = []
        self._log, self._unchecked = log, unchecked
        # Most tables of most ledgers are empty, and one question settles them all.
        kinds = cache(log.kinds)

        def source(model: type[Fact], first: Month, last: Month) -> list[Event]:
            if not position or model.table not in kinds():
                return []
            events = log.bearing_on(model, first, last, position)
            unchecked.extend(events)
            return events

        super().__init__(source)

    def check(self) -> None:
        self._log.check(self._unchecked)
        self._unchecked.clear()


class Part(NamedTuple):
    """The events of one import that share a file, a table and an action."""

    batch: int
    recorded_at: str
    recorded_by: str
    login: str | None
    db_role: str | None
    reason: str | None
    source_file: str | None
    source_sha256: str | None
    kind: str
    action: Action
    first: int
    last: int
    size: int


class Log:
    def __init__(self, database: Database) -> None:
        self.database = database
        self._query = database.query

    @property
    def _select(self) -> str:
        return f"SELECT {self.database.columns} FROM events"

    def head(self) -> int:
        """The last position."""
        self.database.look_again()
        return int(self._query("SELECT max(position) FROM events")[0][0] or 0)

    def hash_at(self, position: int) -> str:
        """It stands for all the events up to there. A position alone does not, once a backup is restored."""
        return str(dict(self._at("position, hash", [position])).get(position, NO_HASH))

    def events_at(self, positions: Collection[int]) -> dict[int, Event]:
        return {row[0]: Event._make(row) for row in self._at(self.database.columns, positions)}

    def _at(self, columns: str, positions: Collection[int]) -> Iterator[Any]:
        wanted = [str(int(position)) for position in sorted(positions)]
        for start in range(0, len(wanted), _PAGE):
            listed = ", ".join(wanted[start : start + _PAGE])
            yield from self._query(f"SELECT {columns} FROM events WHERE position IN ({listed})")

    def check(self, events: Iterable[Event]) -> None:
        """Refuses any that fails its hash. It costs the same however long the log is."""
        if not (given := {event.position: event for event in events}):
            return
        hashes = {0: NO_HASH} | {position: event.hash for position, event in given.items()}
        hashes |= dict(self._at("position, hash", {position - 1 for position in given} - hashes.keys()))
        if faults := [changed(at) for at in sorted(given) if not follows(given[at], hashes.get(at - 1))]:
            raise AlteredError(faults)

    def check_gapless(self) -> None:
        ((last, count),) = self._query("SELECT max(position), count(*) FROM events")
        if (last or 0) != count:
            self.check_chain()

    def check_chain(self) -> None:
        chain = Chain()
        for event in self.scan():
            chain.follow(event)
        if chain.faults:
            raise AlteredError(chain.faults)

    def position_at(self, moment: datetime) -> int:
        """The last position recorded by then."""
        sql = "SELECT position FROM events WHERE recorded_at <= :moment ORDER BY position DESC LIMIT 1"
        return next((int(row[0]) for row in self._query(sql, moment=timestamp(moment))), 0)

    def import_across(self, position: int) -> range:
        """The positions of the import that goes on beyond this one, if there is such."""
        following = self._query("SELECT batch FROM events WHERE position = :next", next=position + 1)
        if not following or (first := following[0][0]) > position:
            return range(0)
        sql = "SELECT max(position) FROM events WHERE position > :position AND batch = :first"
        return range(first, self._query(sql, position=position, first=first)[0][0] + 1)

    def facts(self, position: int) -> LoggedFacts:
        return LoggedFacts(self, position)

    def kinds(self) -> set[str]:
        return {kind for (kind,) in self._query(_KINDS)}

    def bearing_on(self, model: type[Fact], first: Month, last: Month, position: int) -> list[Event]:
        # The position is applied here, so that the database has only the month index to choose.
        sql = f"{self._select} WHERE kind = :kind AND last_month >= :first AND first_month <= :last"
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
            sql = f"{self._select} WHERE position <= :last{wanted} ORDER BY position LIMIT {_PAGE}"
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

    def months_with(self, kind: str, *key: str) -> set[str]:
        """The first months of the events of a kind, or of those whose key begins so. Nothing is decoded."""
        sql = "SELECT DISTINCT first_month FROM events WHERE kind = :kind AND key LIKE :start"
        start = "[" + "".join(f'"{part}",' for part in key)
        return {month for (month,) in self._query(sql, kind=kind, start=f"{start}%")}

    def has_source(self, sha256: str) -> bool:
        return bool(self._query("SELECT 1 FROM events WHERE source_sha256 = :sha256 LIMIT 1", sha256=sha256))

    def batches(self, last: int) -> list[Part]:
        shared = ", ".join(Part._fields[:-3])
        sql = (
            f"SELECT {shared}, min(position), max(position), {_FACTS} FROM ({self._select}) AS own "
            "WHERE position <= :last "
            f"GROUP BY {shared} ORDER BY min(position)"
        )
        return [Part._make(row) for row in self._query(sql, last=last)]

    def append(
        self,
        plan: Callable[[int], Sequence[Draft]],
        reason: str | None,
        attachments: Attachments | None = None,
        seal: Callable[[Event], Sequence[Draft]] = lambda last: (),
    ) -> range:
        """Append, all or nothing, what `plan` makes of the log at a position. Gives the new positions.

        The plan is made before the lock is taken, and made again only if another writer came first.
        `seal` is given its last event, hash and all, and may add others that speak of it.
        """

        def planned(position: int) -> tuple[Sequence[Draft], dict[str, bytes]]:
            drafts = plan(position)
            cited = {draft.source_sha256 for draft in drafts}
            return drafts, attachments.to_keep(self.database, cited) if attachments else {}

        seen = self.head() if self.database.holds_ledger() else 0
        drafts, files = planned(seen)
        if not drafts and not files:
            return range(0)
        with self.database.writing() as connection:
            query = partial(query_on, connection)
            last = _last(query)
            head = last.position if last else 0
            if head != seen:
                drafts, files = planned(head)
            events: list[Event] = []
            if drafts:
                stamp = _Stamp(head + 1, time_of_writing(last), reason, self.database.role(connection))
                events += _chain(last, drafts, stamp)
                events += _chain(events[-1], seal(events[-1]), stamp)
            kept = held(query) if files else set()
            self.database.insert(connection, events, {at: own for at, own in files.items() if at not in kept})
        return range(head + 1, head + 1 + len(events))

    def fill(self, chained: Sequence[Event], files: Mapping[str, bytes]) -> None:
        """Give an empty log the events of another, hashes and all."""
        with self.database.writing() as connection:
            if _last(partial(query_on, connection)):
                raise InputError(
                    f"Nothing was restored: {self.database.name} already holds events. Name a new ledger."
                )
            self.database.insert(connection, chained, files)


class _Stamp(NamedTuple):
    batch: int
    recorded_at: str
    reason: str | None
    db_role: str | None


def _last(query: Query) -> Event | None:
    return next(map(Event._make, query(f"SELECT {COLUMNS} FROM events ORDER BY position DESC LIMIT 1")), None)


def _chain(last: Event | None, drafts: Sequence[Draft], stamp: _Stamp) -> Iterator[Event]:
    first, previous = (last.position + 1, last.hash) if last else (1, NO_HASH)
    shared, author = (stamp.batch, stamp.recorded_at, user_name(), stamp.reason), (login(), stamp.db_role)
    for position, draft in enumerate(drafts, first):
        fields = position, *shared, *draft
        previous = chained_hash(previous, fields + author, ordered_json)
        yield Event._make((*fields, previous, *author))
