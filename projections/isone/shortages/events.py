"""Shortage Events, formed from the stretches that count (III.13.7.1.1.1(d), (e))."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

from events.calendar import Hour, Month, Period, clock_time, day_start, local_day
from events.isone import Shortage
from projections.core.facts import Entry
from projections.core.missing import GapError
from projections.core.run import Run, once
from projections.core.terms import Node, Quantity, stated
from projections.isone.shortages.stretches import Span, joined, minutes_in
from projections.isone.shortages.triggers import row_premise, stretches
from projections.isone.zones import Zone, zone_holding

_SECTION = "III.13.7.1.1.1"


@dataclass(frozen=True, eq=False)
class ShortageEvent:
    spans: list[Span]
    # Its place among the events that start on its day, from 1.
    number: int
    counts: bool
    length_minutes: Quantity
    minutes_by_hour: dict[Hour, Quantity]

    @property
    def start(self) -> datetime:
        return self.spans[0].start

    @cached_property
    def day(self) -> date:
        return local_day(self.start)

    def meets(self, start: datetime, end: datetime) -> bool:
        return any(span.meets(start, end) for span in self.spans)

    @property
    def rows(self) -> list[Entry[Shortage]]:
        return list(dict.fromkeys(row for span in self.spans for row in span.rows))

    @cached_property
    def _title(self) -> str:
        return f"event of {clock_time(self.start)}"

    def __str__(self) -> str:
        return self._title


@once
def shortage_events(run: Run, zone: Zone, load_zone: str, month: Month) -> list[ShortageEvent]:
    """The events that count and start in the month, in order of time."""
    return [
        event for event in all_events(run, zone, load_zone) if event.counts and Month.of(event.day) == month
    ]


def all_events(run: Run, zone: Zone, load_zone: str) -> list[ShortageEvent]:
    """An event can run over June 1, when zones are redrawn. Each side of that day follows the zone that
    then held the load zone, so that May and June agree on what the events are."""
    neighbours = []
    for month in (zone.period.first_month.plus(-1), zone.period.last_month.plus(1)):
        if run.facts.during(Shortage, month):
            with suppress(GapError):
                neighbours.append(zone_holding(run, month.period, load_zone))
    return _events_across(run, zone, tuple(neighbours))


@once
def _events_across(run: Run, zone: Zone, neighbours: tuple[Zone, ...]) -> list[ShortageEvent]:
    def is_in(span: Span, period: Period) -> bool:
        return span.meets(day_start(period.first_day), day_start(period.last_month.plus(1).first_day))

    # Where the other period's zones are not recorded, this period's stand in for them.
    own = [
        span
        for span in stretches(run, zone).counted
        if is_in(span, zone.period) or not any(is_in(span, other.period) for other in neighbours)
    ]
    theirs = [
        span for other in neighbours for span in stretches(run, other).counted if is_in(span, other.period)
    ]
    return _events(run, zone, joined([*own, *theirs]))


def _events(run: Run, zone: Zone, spans: list[Span]) -> list[ShortageEvent]:
    groups: list[list[Span]] = []
    for span in spans:
        separation = run.number("shortage.separation_minutes", local_day(span.start))
        if groups and minutes_in(span.start - groups[-1][-1].end) < separation.value:
            groups[-1].append(span.on(separation))
        else:
            groups.append([span.on(separation)])
    so_far: Counter[date] = Counter()
    events = []
    for group in groups:
        day = local_day(group[0].start)
        so_far[day] += 1
        events.append(_event(run, zone, group, so_far[day]))
    return events


def _event(run: Run, zone: Zone, spans: list[Span], number: int) -> ShortageEvent:
    most = run.number("shortage.max_per_day", local_day(spans[0].start))
    by_hour: dict[Hour, timedelta] = defaultdict(timedelta)
    grounds: list[Node] = [row_premise(run, row) for span in spans for row in span.rows]
    for span in spans:
        grounds += span.grounds
        for hour, length in span.by_hour():
            by_hour[hour] += length
    words = " + ".join(f"({span})" for span in spans)
    length_minutes = stated(minutes_in(sum(by_hour.values(), timedelta())), words).named(
        "Shortage Event length", "minutes", _SECTION, zone.name, given=[*grounds, most]
    )
    minutes_by_hour = {
        hour: stated(minutes_in(length), "the part of the {} that falls in the hour", length_minutes).named(
            "Minutes in the hour", "minutes", "III.13.7.1.1.1.A", str(hour)
        )
        for hour, length in by_hour.items()
    }
    return ShortageEvent(spans, number, number <= most.value, length_minutes, minutes_by_hour)
