"""Which shortages are Shortage Events, zone by zone (III.13.7.1.1.1)."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from events import Shortage
from events.calendar import Hour, Month, clock_time, local_day, local_month
from events.fields import plain
from projections.core.facts import Entry
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.terms import Node, Premise, Quantity, stated
from projections.isone.spans import Span, joined, minutes_in
from projections.isone.zones import Zone, rest_of_pool, zone_named

_SECTION = "III.13.7.1.1.1"


@dataclass(frozen=True, eq=False)
class ShortageEvent:
    zone: Zone
    spans: list[Span]
    # Its place among the events that start on its day, from 1.
    number: int
    counts: bool
    length_minutes: Quantity
    minutes_by_hour: dict[Hour, Quantity]

    @property
    def start(self) -> datetime:
        return self.spans[0].start

    @property
    def day(self) -> date:
        return local_day(self.start)

    @property
    def rows(self) -> list[Entry[Shortage]]:
        return list(dict.fromkeys(row for span in self.spans for row in span.rows))

    def __str__(self) -> str:
        return f"event of {clock_time(self.start)}"


@dataclass(frozen=True)
class Recognition:
    events: list[ShortageEvent]
    # The zone's rows that are part of no event, each with the reason.
    rejected: dict[Entry[Shortage], str]


@once
def shortage_events(run: Run, zone: Zone, month: Month) -> list[ShortageEvent]:
    """The events that count and start in the month, in order of time."""
    return [event for event in recognise(run, zone).events if event.counts and Month.of(event.day) == month]


def check_shortage_zones(run: Run, month: Month) -> None:
    """A misspelt zone would otherwise lose its shortage in silence."""
    rows = (entry.fact for entry in run.facts.during(Shortage, month))
    names = {row.capacity_zone for row in rows if row.capacity_zone and local_month(row.start) == month}
    each(lambda name: zone_named(run, month, name, "shortages"), names)


@once
def recognise(run: Run, zone: Zone) -> Recognition:
    counted: list[Span] = []
    rejected: dict[Entry[Shortage], str] = {}
    for trigger, spans in _spans(run, zone).items():
        for span in spans:
            stretches, why_not = _stretches(run, zone, trigger, span)
            rejected |= dict.fromkeys(span.rows, why_not)
            for stretch in stretches:
                minimum = run.number("shortage.minimum_minutes", local_day(stretch.start))
                if stretch.minutes >= minimum.value:
                    counted.append(stretch.on(minimum))
                else:
                    part = "" if stretch.minutes == span.minutes else "the stretch that qualifies is "
                    rejected |= dict.fromkeys(
                        stretch.rows, f"{part}shorter than {plain(minimum.value)} minutes"
                    )
    used = {row for span in counted for row in span.rows}
    return Recognition(
        _events(run, zone, joined(counted)), {row: why for row, why in rejected.items() if row not in used}
    )


@once
def _spans(run: Run, zone: Zone) -> dict[str, list[Span]]:
    by_trigger = defaultdict(list)
    # A month on either side takes in the events that run over the period's ends.
    for row in run.facts.during(Shortage, zone.period.first_month.plus(-1), zone.period.last_month.plus(1)):
        if row.fact.capacity_zone in (None, zone.name):
            by_trigger[row.fact.trigger].append(Span(row.fact.start, row.fact.end, (row,)))
    return {trigger: joined(spans) for trigger, spans in sorted(by_trigger.items())}


def _stretches(run: Run, zone: Zone, trigger: str, span: Span) -> tuple[list[Span], str]:
    """The parts of a span that meet its trigger's conditions, and why the rest does not."""
    day = local_day(span.start)
    if trigger in ("declared", "ten_minute"):
        return [span], ""
    if trigger == "thirty_minute":
        era = run.choice("shortage.thirty_minute", day)
        if era.value == "with_op4_action2":
            covering = _spans(run, zone).get("op4_action2", [])
            return span.on(era).within(covering), "thirty_minute counts on this date only with op4_action2"
        return [span.on(era)] if era.value == "always" else [], "thirty_minute does not count on this date"
    if not zone.is_import_constrained:
        return [], f"{trigger} counts by itself only in an import-constrained zone"
    era = run.choice("shortage.local_trigger", day)
    if (era.value == "local_thirty_minute") != (trigger == "local_thirty_minute"):
        return [], f"{trigger} does not count on this date"
    span = span.on(era, zone.definition)
    if trigger == "local_thirty_minute":
        return [span], ""
    pool_wide = _spans(run, rest_of_pool(run, zone.period)).get(trigger, [])
    cuts = [
        _premise(run, row) for other in pool_wide if span.meets(other.start, other.end) for row in other.rows
    ]
    return span.on(*cuts).outside(pool_wide), f"{trigger} also covers rest-of-pool"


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
    grounds: list[Node] = [_premise(run, row) for span in spans for row in span.rows]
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
    return ShortageEvent(zone, spans, number, number <= most.value, length_minutes, minutes_by_hour)


@once
def _premise(run: Run, row: Entry[Shortage]) -> Premise:
    fact = row.fact
    words = f"{fact.trigger} in {fact.capacity_zone or 'every zone'}, {Span(fact.start, fact.end, ())}"
    return row.premise("Shortage", words, fact.id)
