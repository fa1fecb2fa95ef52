"""Capacity Scarcity Conditions, the CSO that they measure against, and their ratios (III.13.7.2.1, .2.3)."""

from datetime import date, datetime

from events.calendar import Month, clock_time, describe_intervals, local_day
from events.isone import EnergyEfficiency, ScarcityCondition, ScarcityInterval
from events.isone.locations import SYSTEM
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError, both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, greatest, least, total
from projections.isone.portfolio.published import published
from projections.isone.supply.suppliers import Supplier, of_type, suppliers
from projections.isone.zones import Zone, zone_named

Condition = Entry[ScarcityInterval]
_RATIO = "III.13.7.2.3"


def area_of(condition: ScarcityInterval | ScarcityCondition) -> str:
    return condition.capacity_zone or SYSTEM


def covers(area: str, zone: Zone) -> bool:
    """Reading: a zone's condition is also that of the zones nested in it."""
    return area == SYSTEM or zone.lies_in(area)


@once
def conditions(run: Run, month: Month) -> list[Condition]:
    """In order of time. There are none while the rules do not apply."""
    entries = run.facts.during(ScarcityInterval, month)
    if not run.is_on("performance.enabled", month.first_day):
        return []
    named = {entry.fact.capacity_zone for entry in entries if entry.fact.capacity_zone}
    both(
        lambda: each(lambda name: zone_named(run, month, name, ScarcityInterval.table), named),
        lambda: _check_listed(run, month, entries),
    )
    return sorted(entries, key=lambda entry: (entry.fact.interval_start, entry.fact.capacity_zone or ""))


def _check_listed(run: Run, month: Month, entries: list[Condition]) -> None:
    known = {(area_of(entry.fact), entry.fact.interval_start) for entry in entries}
    listed = {(area_of(e.fact), e.fact.interval_start) for e in run.facts.during(ScarcityCondition, month)}
    if absent := listed - known:
        raise GapError(
            Gap(
                f"scarcity_intervals: scarcity_conditions lists {area}; supply its balancing_ratio for",
                describe_intervals(start for where, start in absent if where == area),
            )
            for area in {area for area, _ in absent}
        )


@once
def _efficiency(run: Run, month: Month) -> dict[Supplier, Quantity]:
    def part(entry: Entry[EnergyEfficiency]) -> tuple[Supplier, Quantity]:
        resource = of_type(run, month, entry.fact.resource, entry.fact.table, "on_peak", "seasonal_peak")
        return resource, entry.number("mw", "Energy Efficiency MW", resource.about)

    return dict(each(part, run.facts.during(EnergyEfficiency, month)))


@once
def scored_cso(run: Run, resource: Supplier) -> Quantity:
    """The CSO that a resource is scored on, and shares by."""
    efficiency_mw = _efficiency(run, resource.month).get(resource, NOTHING)
    if efficiency_mw is NOTHING and resource.cso_mw.sign >= 0:
        return resource.cso_mw
    return greatest(resource.cso_mw - efficiency_mw, 0).named(
        "Scored CSO", "MW", "III.13.7.2.4", resource.about
    )


@once
def area_cso(run: Run, month: Month, area: str) -> Quantity:
    if run.portfolio:
        return published(run, month, area, "total_cso_mw")
    held = (scored_cso(run, found) for found in suppliers(run, month) if covers(area, found.zone))
    return total(held).named("Total CSO", "MW", _RATIO, f"{area}, {month}").involving_others()


@once
def balancing_ratio(run: Run, condition: Condition) -> Quantity:
    fact = condition.fact
    area, day = area_of(fact), local_day(fact.interval_start)
    about = f"{area}, {clock_time(fact.interval_start)}"
    ratio = condition.number("balancing_ratio", "Balancing ratio", about)
    if ratio is NOTHING:
        cso = area_cso(run, Month.of(day), area)
        if cso.sign <= 0:
            raise lacking(f"scarcity_intervals: {area} has no CSO, so supply its balancing_ratio on", day)
        load = condition.number("load_mw", "Load", about)
        needed = load + condition.number("reserve_requirement_mw", "Reserve requirement", about)
        ratio = (needed / cso).named("Balancing ratio", "", _RATIO, about)
    return capped_ratio(run, ratio, day, about)


def capped_ratio(run: Run, ratio: Quantity, day: date, about: str) -> Quantity:
    is_capped = run.choice("performance.cap_ratio", day)
    if is_capped.value == "true":
        capped = least(ratio, run.number("performance.ratio_cap", day))
        return capped.named("Capped balancing ratio", "", _RATIO, about, given=[is_capped])
    return ratio


@once
def ratios(run: Run, month: Month, zone: Zone) -> dict[datetime, Quantity]:
    """Under both a system and a zonal condition, a resource takes the higher."""
    faced = [condition for condition in conditions(run, month) if covers(area_of(condition.fact), zone)]
    found: dict[datetime, Quantity] = {}
    for condition, ratio in zip(faced, each(lambda c: balancing_ratio(run, c), faced), strict=True):
        start = condition.fact.interval_start
        if start in found:
            about = f"{zone.name}, {clock_time(start)}"
            ratio = greatest(found[start], ratio).named("Higher balancing ratio", "", f"{_RATIO}(d)", about)
        found[start] = ratio
    return found
