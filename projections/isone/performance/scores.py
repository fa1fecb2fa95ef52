"""Scarcity intervals, their balancing ratios, and what each resource earns or owes before any limit."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from events.calendar import INTERVAL_MINUTES, Month, clock_time, describe_intervals, local_day
from events.isone import Performance, ScarcityInterval
from events.isone.locations import SYSTEM
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, least, total
from projections.isone.performance import SECTION
from projections.isone.portfolio.published import published
from projections.isone.supply.suppliers import Supplier, registered, suppliers
from projections.isone.units import MINUTES_PER_HOUR
from projections.isone.zones import Zone, zone_named

Condition = Entry[ScarcityInterval]


class Score(NamedTuple):
    mw: Quantity
    dollars: Quantity


@once
def conditions(run: Run, month: Month) -> list[Condition]:
    """In order of time. There are none while the rules do not apply."""
    entries = run.facts.during(ScarcityInterval, month)
    if not run.is_on("performance.enabled", month.first_day):
        return []
    named = {entry.fact.capacity_zone for entry in entries if entry.fact.capacity_zone}
    each(lambda name: zone_named(run, month, name, ScarcityInterval.table), named)
    return sorted(entries, key=lambda entry: (entry.fact.interval_start, entry.fact.capacity_zone or ""))


@once
def area_cso(run: Run, month: Month, area: str) -> Quantity:
    if run.portfolio:
        return published(run, month, area, "total_cso_mw")
    held = (found.cso_mw for found in suppliers(run, month) if area in (SYSTEM, found.zone.name))
    return total(held).named("Total CSO", "MW", SECTION, f"{area}, {month}").involving_others()


@once
def balancing_ratio(run: Run, condition: Condition) -> Quantity:
    fact = condition.fact
    area, day = fact.capacity_zone or SYSTEM, local_day(fact.interval_start)
    about = f"{area}, {clock_time(fact.interval_start)}"
    ratio = condition.number("balancing_ratio", "Balancing ratio", about)
    if ratio is NOTHING:
        cso = area_cso(run, Month.of(day), area)
        if cso.sign <= 0:
            raise lacking(f"scarcity_intervals: {area} has no CSO, so supply its balancing_ratio on", day)
        load = condition.number("load_mw", "Load", about)
        needed = load + condition.number("reserve_requirement_mw", "Reserve requirement", about)
        ratio = (needed / cso).named("Balancing ratio", "", SECTION, about)
    is_capped = run.choice("performance.cap_ratio", day)
    if is_capped.value == "true":
        capped = least(ratio, run.number("performance.ratio_cap", day))
        return capped.named("Capped balancing ratio", "", SECTION, about, given=[is_capped])
    return ratio


@once
def _ratios(run: Run, month: Month, zone: Zone) -> dict[datetime, Quantity]:
    """Under both a system and a zonal condition, a resource takes the higher."""
    faced = [c for c in conditions(run, month) if c.fact.capacity_zone in (None, zone.name)]
    found: dict[datetime, Quantity] = {}
    for condition, ratio in zip(faced, each(lambda c: balancing_ratio(run, c), faced), strict=True):
        start = condition.fact.interval_start
        if start in found:
            about = f"{zone.name}, {clock_time(start)}"
            ratio = greatest(found[start], ratio).named("Higher balancing ratio", "", SECTION, about)
        found[start] = ratio
    return found


@once
def _provided(run: Run, month: Month) -> dict[str, dict[datetime, Entry[Performance]]]:
    starts = {condition.fact.interval_start for condition in conditions(run, month)}
    found: dict[str, dict[datetime, Entry[Performance]]] = defaultdict(dict)
    for entry in run.facts.during(Performance, month) if starts else ():
        if entry.fact.interval_start in starts:
            found[entry.fact.resource][entry.fact.interval_start] = entry
    return dict(found)


@once
def under_conditions(run: Run, month: Month) -> list[Supplier]:
    """The resources in any area that was short, which hold a CSO or provided something."""
    areas = {condition.fact.capacity_zone for condition in conditions(run, month)}
    if not areas:
        return []
    names = {
        *_provided(run, month),
        *(found.resource for found in suppliers(run, month) if found.cso_mw.sign),
    }
    everyone = each(lambda name: registered(run, month, name), sorted(names))
    return [found for found in everyone if areas & {None, found.zone.name}]


@once
def _hourly_rate(run: Run, start: datetime) -> tuple[Quantity, str]:
    return run.number("performance.rate", local_day(start)), clock_time(start)


@once
def scores(run: Run, resource: Supplier) -> list[Score]:
    ratios = _ratios(run, resource.month, resource.zone)
    provided = _provided(run, resource.month).get(resource.resource, {})
    if resource.cso_mw.sign and (absent := ratios.keys() - provided.keys()):
        what = f"performance: supply the provided_mw of {resource.resource} for"
        raise lacking(what, describe_intervals(absent))
    found = []
    for start in sorted(ratios.keys() & provided.keys()):
        rate, when = _hourly_rate(run, start)
        about = f"{resource.resource}, {when}"
        mw = provided[start].number("provided_mw", "Provided MW", about) - ratios[start] * resource.cso_mw
        score = mw.named("Performance score", "MW", SECTION, about, given=[ratios[start]])
        dollars: Term = score * rate * INTERVAL_MINUTES / MINUTES_PER_HOUR
        found.append(Score(score, dollars.named("Interval's payment", "$", SECTION, about)))
    return found


@once
def before_limits(run: Run, resource: Supplier) -> Quantity:
    earned = total(score.dollars for score in scores(run, resource))
    return earned.named("Performance payment before stop-loss", "$", SECTION, resource.about)
