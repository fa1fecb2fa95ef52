"""Who is in each pool of performance payments, and with what part of its month (III.13.7.4).

The redline of III.13.7.4 has lost words, so this follows its successor, III.15.8.4.
Reading: a system-wide condition is one pool. One for each zone would take back from a zone all that it
earned by covering for another.
"""

from collections import defaultdict
from decimal import Decimal

from events.calendar import INTERVAL_MINUTES, Month, clock_time
from events.isone.locations import SYSTEM
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, total
from projections.isone.performance.conditions import area_of, conditions, covers
from projections.isone.performance.scores import under_conditions
from projections.isone.supply.suppliers import Supplier
from projections.isone.zones import Zone, zones

SECTION = "III.13.7.4"


@once
def _minutes(run: Run, month: Month) -> dict[str, Quantity]:
    intervals = defaultdict(list)
    for condition in conditions(run, month):
        area = area_of(condition.fact)
        intervals[area].append(
            condition.premise("Scarcity interval", clock_time(condition.fact.interval_start), area)
        )
    return {
        area: (Term(Decimal(len(own))) * INTERVAL_MINUTES).named(
            "Duration of scarcity", "minutes", SECTION, f"{area}, {month}", given=own
        )
        for area, own in intervals.items()
    }


@once
def pooled_areas(run: Run, month: Month) -> list[str]:
    """Reading: the narrowest pool draws first on a resource's room under its stop-loss."""
    if not (short := _minutes(run, month)):
        return []
    innermost_first = sorted(zones(run, month.period), key=lambda zone: (-len(zone.within), zone.name))
    return [area for area in (*(zone.name for zone in innermost_first), SYSTEM) if area in short]


@once
def members(run: Run, month: Month, area: str) -> list[Supplier]:
    return [found for found in under_conditions(run, month) if covers(area, found.zone)]


@once
def _share_of_duration(run: Run, month: Month, zone: Zone, area: str) -> Quantity | None:
    """None where the zone is in no other pool."""
    faced = {name: minutes for name, minutes in _minutes(run, month).items() if covers(name, zone)}
    if len(faced) == 1:
        return None
    share = faced[area] / total(faced.values())
    return share.named("Pool's share of the duration", "", SECTION, f"{area}, for {zone.name}")


def in_pool(run: Run, resource: Supplier, area: str, monthly: Term) -> Term:
    """The part of a resource's monthly figure that belongs to one of its pools."""
    share = _share_of_duration(run, resource.month, resource.zone, area)
    return monthly if share is None else monthly * share
