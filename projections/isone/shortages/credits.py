"""Availability credits: a zone's penalties go to its resources that were available (III.13.7.2.7.1.4)."""

from events.calendar import Month
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.statement import Line, Pool
from projections.core.terms import Quantity, total
from projections.isone.codes import AVAILABILITY_CREDIT
from projections.isone.portfolio.published import published_pool
from projections.isone.shortages.availability.hours import available_mw, events_faced
from projections.isone.shortages.availability.supplemental import hours_on_offer, supplemental_resources
from projections.isone.shortages.penalties import availability_penalty
from projections.isone.supply.suppliers import Supplier, suppliers
from projections.isone.zones import Zone

_SECTION = AVAILABILITY_CREDIT.section


@once
def _weights(run: Run, zone: Zone, month: Month) -> dict[Supplier, Quantity]:
    """Reading: each hour counts once, exempt MW earn nothing, and MW above the CSO do count."""

    def weight(found: Supplier) -> Quantity:
        hours = available_mw(run, found) if events_faced(run, found) else hours_on_offer(run, found)
        return total(hours.values()).named("Available MW over the events", "MW", _SECTION, found.about)

    everyone = [*suppliers(run, month), *supplemental_resources(run, month)]
    local = [found for found in dict.fromkeys(everyone) if found.zone is zone]
    taking_part = [found for found in local if events_faced(run, found) or hours_on_offer(run, found)]
    return dict(zip(taking_part, each(weight, taking_part), strict=True))


@once
def penalty_pool(run: Run, zone: Zone, month: Month) -> Pool:
    if run.portfolio:
        return published_pool(
            run, AVAILABILITY_CREDIT, zone.name, month, "availability_penalties", "available_mw"
        )
    weights, about = _weights(run, zone, month), f"{zone.name}, {month}"
    lines = each(lambda found: availability_penalty(run, found), weights)
    penalties = -total(line.amount for line in lines if line)
    return Pool(
        AVAILABILITY_CREDIT,
        zone.name,
        penalties.named("Penalties in the zone", "$", _SECTION, about),
        total(weights.values()).named("Available MW in the zone", "MW", _SECTION, about),
    )


def zone_credits(run: Run, zone: Zone, month: Month) -> list[Line]:
    weights = _weights(run, zone, month)
    if not weights or (run.portfolio and not total(weights.values()).sign):
        return []
    pool = penalty_pool(run, zone, month)
    shares = pool.share({found.resource: weight for found, weight in weights.items()})
    credits = [found.post(AVAILABILITY_CREDIT, shares[found.resource]) for found in weights if shares]
    return credits + pool.undistributed()
