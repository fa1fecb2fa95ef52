"""Which stretches of a zone's shortage rows meet their trigger's conditions (III.13.7.1.1.1(a) to (c))."""

from collections import defaultdict
from typing import NamedTuple

from events.calendar import Month, local_day, local_month
from events.fields import plain
from events.isone import Shortage
from projections.core.facts import Entry
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.terms import Premise
from projections.isone.shortages.stretches import Span, joined
from projections.isone.zones import Zone, rest_of_pool, zone_named

# These reserve requirements are the whole system's (III.13.7.1.1.1(a), (b)).
SYSTEM_WIDE = ("ten_minute", "thirty_minute")


class Stretches(NamedTuple):
    counted: list[Span]
    # The zone's rows that are part of none of them, each with the reason.
    rejected: dict[Entry[Shortage], str]


def check_shortage_zones(run: Run, month: Month) -> None:
    """A misspelt zone would otherwise lose its shortage in silence."""
    rows = (entry.fact for entry in run.facts.during(Shortage, month))
    names = {row.capacity_zone for row in rows if row.capacity_zone and local_month(row.start) == month}
    each(lambda name: zone_named(run, month, name, "shortages"), names)


@once
def stretches(run: Run, zone: Zone) -> Stretches:
    return _stretches(run, zone, _spans(run, zone))


def spared_of(run: Run, zone: Zone) -> list[Entry[Shortage]]:
    """Other zones' rows of a system-wide trigger, which would add to its events if they named no zone."""
    own, widely = joined(stretches(run, zone).counted), _stretches(run, zone, _spans(run, zone, *SYSTEM_WIDE))
    added = (row for span in widely.counted for part in span.outside(own) for row in part.rows)
    return [row for row in dict.fromkeys(added) if row.fact.capacity_zone not in (None, zone.name)]


def _stretches(run: Run, zone: Zone, by_trigger: dict[str, list[Span]]) -> Stretches:
    counted: list[Span] = []
    rejected: dict[Entry[Shortage], str] = {}
    for trigger, spans in by_trigger.items():
        for span in spans:
            qualifying, why_not = _qualifying(run, zone, trigger, span)
            rejected |= dict.fromkeys(span.rows, why_not)
            for stretch in qualifying:
                minimum = run.number("shortage.minimum_minutes", local_day(stretch.start))
                if stretch.minutes >= minimum.value:
                    counted.append(stretch.on(minimum))
                else:
                    part = "" if stretch.minutes == span.minutes else "the stretch that qualifies is "
                    rejected |= dict.fromkeys(
                        stretch.rows, f"{part}shorter than {plain(minimum.value)} minutes"
                    )
    used = {row for span in counted for row in span.rows}
    return Stretches(counted, {row: why for row, why in rejected.items() if row not in used})


@once
def _spans(run: Run, zone: Zone, *everywhere: str) -> dict[str, list[Span]]:
    by_trigger = defaultdict(list)
    # A month on either side takes in the spans that run over the period's ends.
    for row in run.facts.during(Shortage, zone.period.first_month.plus(-1), zone.period.last_month.plus(1)):
        if row.fact.capacity_zone in (None, zone.name) or row.fact.trigger in everywhere:
            by_trigger[row.fact.trigger].append(Span(row.fact.start, row.fact.end, (row,)))
    return {trigger: joined(spans) for trigger, spans in sorted(by_trigger.items())}


def _qualifying(run: Run, zone: Zone, trigger: str, span: Span) -> tuple[list[Span], str]:
    """The parts of a span that meet its trigger's conditions, each in the era of its own start;
    and why the rest does not."""
    if trigger in ("declared", "ten_minute"):
        return [span], ""
    out_of_era = f"{trigger} does not count on this date"
    if trigger == "thirty_minute":
        if whole := _in_era(run, [span], "shortage.thirty_minute", "always"):
            return whole, ""
        covered = span.within(_spans(run, zone).get("op4_action2", []))
        in_era = _in_era(run, covered, "shortage.thirty_minute", "with_op4_action2", "always")
        needs_op4 = _in_era(run, [span], "shortage.thirty_minute", "with_op4_action2")
        return in_era, "thirty_minute counts on this date only with op4_action2" if needs_op4 else out_of_era
    if not zone.is_import_constrained:
        return [], f"{trigger} counts by itself only in an import-constrained zone"
    span = span.on(zone.definition)
    if trigger == "local_thirty_minute":
        return _in_era(run, [span], "shortage.local_trigger", trigger), out_of_era
    pool_wide = _spans(run, rest_of_pool(run, zone.period)).get(trigger, [])
    cuts = [
        row_premise(run, row)
        for other in pool_wide
        if span.meets(other.start, other.end)
        for row in other.rows
    ]
    in_era = _in_era(run, span.on(*cuts).outside(pool_wide), "shortage.local_trigger", "op4_or_op7")
    return in_era, f"{trigger} also covers rest-of-pool" if cuts else out_of_era


def _in_era(run: Run, spans: list[Span], key: str, *eras: str) -> list[Span]:
    dated = ((span, run.choice(key, local_day(span.start))) for span in spans)
    return [span.on(era) for span, era in dated if era.value in eras]


@once
def row_premise(run: Run, row: Entry[Shortage]) -> Premise:
    fact = row.fact
    words = f"{fact.trigger} in {fact.capacity_zone or 'every zone'}, {Span(fact.start, fact.end, ())}"
    return row.premise("Shortage", words, fact.id)
