"""Net Regional Clearing Prices, Capacity Load Obligations and the charge to load (III.13.7.3)."""

from collections import defaultdict
from typing import NamedTuple

from events.calendar import Month
from events.isone import LoadBilateral, SelfSupplyCredit
from projections.core.missing import both, each, lacking, unless_lacking
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import Quantity, Term, total
from projections.isone import codes
from projections.isone.demand.variances import zone_variance_lines
from projections.isone.interchange.exports import export_charges
from projections.isone.load.requirements import hqicc_mw, participant_requirements
from projections.isone.per.adjustment import per_adjustment
from projections.isone.portfolio.holders import is_settled
from projections.isone.portfolio.published import published
from projections.isone.supply.payments import supplier_payments
from projections.isone.supply.suppliers import PAID_SOURCES, Supplier, suppliers
from projections.isone.units import KW_PER_MW
from projections.isone.zones import Zone, lines_by_zone, zone_named

_PRICE = "III.13.7.3"
_OBLIGATION = "III.13.7.3.1"


class ZoneCost(NamedTuple):
    payments: Quantity
    cost: Quantity
    paid_mw: Quantity
    net_regional_clearing_price: Quantity


@once
def zone_cost(run: Run, zone: Zone, month: Month) -> ZoneCost:
    about = f"{zone.name}, {month}"
    local = [found for found in suppliers(run, month) if found.zone is zone]
    paid_mw = total(found.mw(*PAID_SOURCES) for found in local).named("Paid MW", "MW", _PRICE, about)
    if paid_mw.sign <= 0:
        what = f"obligations: a zone with no paid MW has no price; supply fca MW in {month} for"
        raise lacking(what, zone.name)
    payments, rents = both(
        lambda: each(lambda found: supplier_payments(run, found), local),
        lambda: each(lambda found: per_adjustment(run, found), local),
    )
    paid = total(line.amount for lines in payments for line in lines if line.code != codes.BILATERAL.code)
    paid = paid.named("Capacity payments in the zone", "$", _PRICE, about)
    rent = total(line.amount for line in rents if line).named(
        "PER Adjustments in the zone", "$", _PRICE, about
    )
    variances = total(line.amount for line in zone_variance_lines(run, zone, month))
    variances = variances.named("Demand penalties and incentives in the zone", "$", _PRICE, about)
    # Reading: load gets the credit for an export once, through the price of the interface's zone.
    exports = total(charge.amount for charge in export_charges(run, month) if charge.interface_zone is zone)
    exports = exports.named("Export charges at the zone's interfaces", "$", _PRICE, about)
    cost = (paid + rent + variances + exports).named(
        "Zone's cost", "$", _PRICE, about, given=[zone.definition]
    )
    price = cost / (paid_mw * KW_PER_MW)
    return ZoneCost(
        paid,
        cost,
        paid_mw,
        price.named("Net Regional Clearing Price", "$/kW-month", _PRICE, about).involving_others(),
    )


def net_regional_clearing_price(run: Run, zone: Zone, month: Month) -> Quantity:
    if run.portfolio:
        return published(run, month, zone.name, "net_regional_clearing_price")
    return zone_cost(run, zone, month).net_regional_clearing_price


def _self_supply(found: Supplier) -> list[tuple[str, Term]]:
    return [
        (
            entry.fact.for_participant or found.participant,
            mw.named(
                "Self-supply credit", "MW", "III.13.7.3.1.2", found.about, given=[found.registration]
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
        lambda: suppliers(run, month),
    )
    found: list[tuple[str, Term]] = []
    for trade, where in zip(trades, traded_in, strict=True):
        if where is zone:
            mw = trade.number("mw", "Load bilateral MW", trade.fact.id)
            found += [(trade.fact.to_participant, mw), (trade.fact.from_participant, -mw)]
    credits = [credit for own in supplying if own.zone is zone for credit in _self_supply(own)]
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


@once
def load_obligations(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    """Each participant's Capacity Load Obligation in the zone. It may be negative."""
    required, adjustments = both(
        lambda: participant_requirements(run, zone, month), lambda: _adjustments(run, zone, month)
    )
    parts: dict[str, list[Term]] = defaultdict(list)
    for participant, mw in (*required.items(), *adjustments):
        parts[participant].append(mw)
    return {
        participant: total(mws).named(
            "Capacity Load Obligation", "MW", _OBLIGATION, f"{participant} in {zone.name}"
        )
        for participant, mws in sorted(parts.items())
    }


@once
def total_load_obligation(run: Run, zone: Zone, month: Month) -> Quantity:
    mw = total(load_obligations(run, zone, month).values())
    return mw.named("Zone's Capacity Load Obligation", "MW", _OBLIGATION, f"{zone.name}, {month}")


def _zone_charges(run: Run, zone: Zone, month: Month) -> list[Line]:
    # A portfolio needs no price for a zone in which it has no obligation.
    if run.portfolio and not unless_lacking(
        lambda: any(mw.sign for mw in load_obligations(run, zone, month).values())
    ):
        return []
    price, obligations = both(
        lambda: net_regional_clearing_price(run, zone, month), lambda: load_obligations(run, zone, month)
    )
    return [
        codes.LOAD_CHARGE.post(participant, zone.name, -(mw * price * KW_PER_MW))
        for participant, mw in obligations.items()
    ]


def load_lines(run: Run, month: Month) -> list[Line]:
    return lines_by_zone(run, month, _zone_charges)
