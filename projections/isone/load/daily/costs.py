"""What the month's supply cost, in the parts that load pays by different rates. Nothing is rounded."""

from collections import defaultdict
from typing import NamedTuple

from events.calendar import Month, Period
from events.errors import first_few
from events.isone import Obligation
from projections.core.facts import Entry
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, total
from projections.core.units import KW_PER_MW
from projections.isone.demand.variances import variance_lines
from projections.isone.per.adjustment import per_lines
from projections.isone.supply.payments import fca_payment, substitution_amount, substitution_rate
from projections.isone.supply.prices import auction_price
from projections.isone.supply.rates import elected_in, payment_rate
from projections.isone.supply.reconfiguration import auction_of
from projections.isone.supply.seasons import seasonal_obligations
from projections.isone.supply.suppliers import Supplier, for_suppliers, suppliers, suppliers_in
from projections.isone.zones import Zone, zones

SECTION = "III.13.7.5.1.1"


class ElectionCost(NamedTuple):
    cleared: Period
    zone: Zone
    amount: Quantity


@once
def self_supplied_mw(run: Run, zone: Zone, month: Month) -> Quantity:
    mw = total(found.mw("self_supply") for found in suppliers_in(run, zone, month))
    return mw.named("Self-supplied MW in the zone", "MW", f"{SECTION}.5", f"{zone.name}, {month}")


@once
def foregone_payments(run: Run, month: Month) -> Quantity:
    supplying = (zone for zone in zones(run, month.period) if self_supplied_mw(run, zone, month).sign)
    amounts = each(
        lambda z: self_supplied_mw(run, z, month) * auction_price(run, z, "clearing_price"), supplying
    )
    return (total(amounts) * KW_PER_MW).named("Foregone capacity payments", "$", f"{SECTION}.5", month)


@once
def seasonal_variance(run: Run, month: Month) -> Quantity:
    def amount(resource: Supplier, mw: Term, entry: Entry[Obligation]) -> Term:
        return mw * (
            payment_rate(run, resource, entry) if entry.fact.source == "fca" else substitution_rate(entry)
        )

    paid = total(each(lambda own: amount(*own), seasonal_obligations(run, month))) * KW_PER_MW
    return paid.named("Intermittent Power Resource Seasonal Variance", "$", f"{SECTION}.6", month)


@once
def election_costs(run: Run, month: Month) -> list[ElectionCost]:
    """Seasonal MW are left out, since all of their payment is in the seasonal variance."""

    def costs(resource: Supplier) -> list[ElectionCost]:
        found = []
        for mw, entry in resource.obligations("fca"):
            if (cleared := elected_in(resource, entry)) and not entry.fact.seasonal:
                above = payment_rate(run, resource, entry) - auction_price(
                    run, resource.zone, "clearing_price"
                )
                cost = (mw * above * KW_PER_MW).named(
                    "Election's cost", "$", f"{SECTION}.7", f"obligation {entry.fact.id}"
                )
                found.append(ElectionCost(cleared, resource.zone, cost))
        return found

    return [cost for own in for_suppliers(run, month, costs) for cost in own]


@once
def fca_costs(run: Run, month: Month) -> Quantity:
    section = f"{SECTION}.1"
    paid, deducted = both(
        lambda: for_suppliers(run, month, lambda found: fca_payment(run, found) + substitution_amount(found)),
        # Reading: where a replay keeps PER or demand variances, load gets them here.
        lambda: [*per_lines(run, month), *variance_lines(run, month)],
    )
    elected = total(cost.amount for cost in election_costs(run, month))
    costs = (
        total(paid).named("FCA and substitution payments", "$", section, month)
        + total(line.amount for line in deducted).named("PER and demand variances", "$", section, month)
        + foregone_payments(run, month)
        - seasonal_variance(run, month)
        - elected.named("Multi-Year Rate Election Costs", "$", f"{SECTION}.7", month)
    )
    return costs.named("Total FCA Costs", "$", section, month)


@once
def reconfiguration_costs(run: Run, month: Month) -> dict[str, Quantity]:
    """By auction."""
    amounts = defaultdict(list)
    for resource in suppliers(run, month):
        for mw, entry in resource.obligations("reconfiguration"):
            price = entry.number("price", "Price", f"reconfiguration {entry.fact.id}")
            amounts[auction_of(entry.fact)].append(mw * price)
    return {
        auction: (total(own) * KW_PER_MW).named(
            "Reconfiguration Auction Costs",
            "$",
            f"{SECTION}.{3 if auction == 'monthly' else 2}",
            f"{auction}, {month}",
        )
        for auction, own in sorted(amounts.items())
    }


def unnamed_auctions(run: Run, month: Month) -> list[str]:
    spanning = sorted(
        entry.fact.id
        for entry in run.facts.during(Obligation, month)
        if entry.fact.source == "reconfiguration"
        and not entry.fact.auction
        and len(set(entry.fact.months())) > 1
    )
    if not spanning:
        return []
    return [
        "These reconfiguration obligations span months but name no auction, so load pays for them as "
        f"monthly ones. Give each its auction: {', '.join(first_few(spanning))}."
    ]
