"""What turns a participant's share of its zone into its Capacity Load Obligation (III.13.7.3.1)."""

from collections import defaultdict
from collections.abc import Callable

from events.calendar import Month
from events.isone import Hqicc, LoadBilateral, SelfSupplyCredit
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, total
from projections.isone.portfolio.holders import is_settled
from projections.isone.sections import cited
from projections.isone.supply.suppliers import Supplier, suppliers_in
from projections.isone.zones import Zone, zone_named


@once
def hqicc_mw(run: Run, month: Month) -> list[tuple[str, Quantity]]:
    credits = run.facts.during(Hqicc, month)
    return [(entry.fact.participant, entry.number("mw", "HQICC", entry.fact.id)) for entry in credits]


def _self_supply(found: Supplier) -> list[tuple[str, Term]]:
    return [
        (
            entry.fact.for_participant or found.participant,
            mw.named(
                "Self-supply credit",
                "MW",
                cited("III.13.7.3.1.2", found.month),
                found.about,
                given=[found.registration],
            ).involving_others(entry.fact.for_participant not in (None, found.participant)),
        )
        for mw, entry in found.obligations("self_supply")
    ]


def _adjustments(run: Run, zone: Zone, month: Month) -> list[tuple[str, Term]]:
    """Reading: HQICCs count in rest-of-pool, and self-supply in the resource's zone."""
    trades = run.facts.during(LoadBilateral, month)
    traded_in, supplying = both(
        lambda: each(
            lambda trade: zone_named(run, month, trade.fact.capacity_zone, "load_bilaterals"), trades
        ),
        lambda: suppliers_in(run, zone, month),
    )
    found: list[tuple[str, Term]] = []
    for trade, where in zip(trades, traded_in, strict=True):
        if where is zone:
            mw = trade.number("mw", "Load bilateral MW", trade.fact.id)
            found += [(trade.fact.to_participant, mw), (trade.fact.from_participant, -mw)]
    credits = [credit for own in supplying for credit in _self_supply(own)]
    if zone.is_rest_of_pool:
        credits += hqicc_mw(run, month)
    if run.portfolio:
        credits += _self_supply_from_others(run, zone, month)
    found += [(participant, -mw) for participant, mw in credits]
    return [(participant, mw) for participant, mw in found if is_settled(run, participant)]


def _self_supply_from_others(run: Run, zone: Zone, month: Month) -> list[tuple[str, Term]]:
    entries = run.facts.during(SelfSupplyCredit, month)
    located = each(lambda entry: zone_named(run, month, entry.fact.capacity_zone, entry.fact.table), entries)
    return [
        (entry.fact.participant, entry.number("mw", "Self-supply credit", entry.fact.id))
        for entry, where in zip(entries, located, strict=True)
        if where is zone
    ]


def adjusted(
    run: Run, zone: Zone, month: Month, shares: Callable[[], dict[str, Quantity]]
) -> dict[str, Quantity]:
    """Each participant's Capacity Load Obligation in the zone. It may be negative."""
    shared, adjustments = both(shares, lambda: _adjustments(run, zone, month))
    parts: dict[str, list[Term]] = defaultdict(list)
    for participant, mw in (*shared.items(), *adjustments):
        parts[participant].append(mw)
    return {
        participant: total(mws).named(
            "Capacity Load Obligation", "MW", cited("III.13.7.3.1", month), f"{participant} in {zone.name}"
        )
        for participant, mws in sorted(parts.items())
    }


@once
def total_load_obligation(
    run: Run, zone: Zone, month: Month, obligations: Callable[[Run, Zone, Month], dict[str, Quantity]]
) -> Quantity:
    """Each method of charging load has its own `obligations`."""
    mw, section = total(obligations(run, zone, month).values()), cited("III.13.7.3.1", month)
    return mw.named("Zone's Capacity Load Obligation", "MW", section, f"{zone.name}, {month}")
