"""Stretches of time, each with the shortage rows that establish it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal

from events.calendar import ONE_HOUR, Hour, clock_time
from events.isone import Shortage
from projections.core.facts import Entry
from projections.core.money import EXACT
from projections.core.terms import Node

_TICKS_PER_MINUTE = timedelta(minutes=1) // timedelta.resolution


def minutes_in(length: timedelta) -> Decimal:
    return EXACT.divide(length // timedelta.resolution, _TICKS_PER_MINUTE)


@dataclass(frozen=True)
class Span:
    start: datetime
    end: datetime
    rows: tuple[Entry[Shortage], ...]
    # The rules, and any other rows, that decided how much of it counts.
    grounds: tuple[Node, ...] = ()

    @property
    def minutes(self) -> Decimal:
        return minutes_in(self.end - self.start)

    def __str__(self) -> str:
        return f"{clock_time(self.start)} to {clock_time(self.end)}"

    def meets(self, start: datetime, end: datetime) -> bool:
        return self.start < end and start < self.end

    def on(self, *grounds: Node) -> "Span":
        return replace(self, grounds=(*self.grounds, *grounds))

    def within(self, others: Iterable["Span"]) -> list["Span"]:
        """The stretches that the others also cover."""
        return [
            self._part(max(self.start, other.start), min(self.end, other.end), other.rows)
            for other in others
            if self.meets(other.start, other.end)
        ]

    def outside(self, others: Iterable["Span"]) -> list["Span"]:
        """The stretches that the others, which are in order of time, do not cover."""
        cuts = [other for other in others if self.meets(other.start, other.end)]
        starts = [self.start, *(cut.end for cut in cuts)]
        ends = [*(cut.start for cut in cuts), self.end]
        return [self._part(start, end, ()) for start, end in zip(starts, ends, strict=True) if start < end]

    def by_hour(self) -> Iterator[tuple[Hour, timedelta]]:
        start = Hour.containing(self.start).start
        while start < self.end:
            yield Hour.containing(start), min(self.end, start + ONE_HOUR) - max(self.start, start)
            start += ONE_HOUR

    def _part(self, start: datetime, end: datetime, more: tuple[Entry[Shortage], ...]) -> "Span":
        rows = tuple(row for row in (*self.rows, *more) if row.fact.start < end and start < row.fact.end)
        return Span(start, end, rows, self.grounds)


def joined(spans: Iterable[Span]) -> list[Span]:
    """The spans in order of time, with those that overlap or touch made one."""
    result: list[Span] = []
    for span in sorted(spans, key=lambda span: (span.start, span.end)):
        if result and span.start <= result[-1].end:
            last = result.pop()
            rows = tuple(dict.fromkeys((*last.rows, *span.rows)))
            span = Span(last.start, max(last.end, span.end), rows, (*last.grounds, *span.grounds))
        result.append(span)
    return result
