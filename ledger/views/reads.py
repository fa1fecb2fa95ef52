"""Which tables and months a calculation read, and whether later events were written there."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

from events.base import Fact, SeriesFact
from events.calendar import Month
from events.record import Event
from ledger.store.log import Log, LoggedFacts
from projections.core.facts import Entry, Facts

F = TypeVar("F", bound=Fact)


class Span(NamedTuple):
    table: str
    first: str
    last: str

    def meets(self, other: "Span") -> bool:
        return self.table == other.table and self.first <= other.last and other.first <= self.last


class _WatchedFacts(LoggedFacts):
    """Whatever is loaded counts as read, whether or not any row is there.

    `during` and `doubted` load a whole period, but answer from the months that they are asked for. They
    load apart from the rest, so that nothing else can use the other months unseen.
    """

    def __init__(self, log: Log, position: int, reads: set[Span]) -> None:
        super().__init__(log, position)
        load = self._source

        def source(model: type[Fact], first: Month, last: Month) -> Iterable[Event]:
            reads.add(Span(model.table, str(first), str(last)))
            return load(model, first, last)

        self._source, self._apart, self._reads = source, Facts(load), reads
        self._answers: dict[tuple[type[Fact], Month, Month | None], list[Entry[Any]]] = {}

    def during(self, model: type[F], first: Month, last: Month | None = None) -> list[Entry[F]]:
        if (found := self._answers.get((model, first, last))) is None:
            self._reads.add(Span(model.table, str(first), str(last or first)))
            found = self._answers[model, first, last] = self._apart.during(model, first, last)
        return found

    def doubted(self, model: type[Fact], month: Month) -> list[Event]:
        if issubclass(model, SeriesFact):
            return super().doubted(model, month)
        self._reads.add(Span(model.table, str(month), str(month)))
        return self._apart.doubted(model, month)


class Watcher:
    """Stands in for the log in a view. What the view reads is found so, and no rule's look back is listed."""

    def __init__(self, log: Log) -> None:
        self._log, self.reads = log, set[Span]()

    def facts(self, position: int) -> Facts:
        return _WatchedFacts(self._log, position, self.reads)


class Writes:
    """Where the events after one position, and up to another, were written.

    A correction or a retraction spans the months of every earlier version of its fact too.
    """

    def __init__(self, log: Log, after: int, head: int) -> None:
        self._head = head
        self._by_table: dict[str, list[tuple[str, str, int, int]]] = defaultdict(list)
        sql = (
            "SELECT kind, first_month, last_month, min(position), max(position) FROM events "
            "WHERE position > :after AND position <= :head GROUP BY batch, kind, first_month, last_month"
        )
        for table, first, last, start, end in log.database.query(sql, after=after, head=head):
            self._by_table[table].append((first, last, start, end))

    def untouched_until(self, reads: Iterable[tuple[str, str, str]], position: int) -> int:
        """The facts that were read at the position are sure to be the same up to the one that this gives."""
        return min(
            (
                max(start - 1, position)
                for table, first, last in reads
                for earliest, latest, start, end in self._by_table.get(table, ())
                if end > position and earliest <= last and first <= latest
            ),
            default=self._head,
        )
