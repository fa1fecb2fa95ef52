"""The annual reconfiguration auctions' prices, and the transactions that settle on them (III.13.5.4)."""

from collections import defaultdict

from events.calendar import Month
from events.isone import Obligation, ReconfigurationResult, ReconfigurationTransaction
from projections.core.facts import Entry
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import Quantity, Term, total
from projections.core.units import KW_PER_MW
from projections.isone.codes import RECONFIGURATION_TRANSACTION
from projections.isone.supply.suppliers import Supplier, registered
from projections.isone.zones import Zone, zone_named


def auction_of(obligation: Obligation) -> str:
    return obligation.auction or "monthly"


@once
def reconfiguration_price(run: Run, zone: Zone, auction: str) -> Quantity:
    for entry in run.facts.during(ReconfigurationResult, zone.period.first_month):
        if (entry.fact.auction, entry.fact.capacity_zone) == (auction, zone.name):
            about = f"{auction}, {zone.name}, {zone.period}"
            return entry.number("clearing_price", "Reconfiguration clearing price", about)
    raise lacking(f"reconfiguration_results: supply the {auction} price of {zone.period} for", zone.name)


def _transaction_amount(run: Run, month: Month, entry: Entry[ReconfigurationTransaction]) -> Quantity:
    fact, about = entry.fact, f"transaction {entry.fact.id}"
    cleared = reconfiguration_price(run, zone_named(run, month, fact.capacity_zone, fact.table), fact.auction)
    difference = cleared - entry.number("price", "Transaction price", about)
    amount = entry.number("mw", "Transaction MW", about) * difference * KW_PER_MW
    return amount.named("Due to the transferring resource", "$", RECONFIGURATION_TRANSACTION.section, about)


def transaction_lines(run: Run, month: Month) -> list[Line]:
    amounts: dict[Supplier, list[Term]] = defaultdict(list)

    def place(entry: Entry[ReconfigurationTransaction]) -> None:
        names = filter(None, (entry.fact.from_resource, entry.fact.to_resource))
        amount, parties = both(
            lambda: _transaction_amount(run, month, entry),
            lambda: each(lambda name: registered(run, month, name), names),
        )
        for party in parties:
            amounts[party].append(amount if party.resource == entry.fact.from_resource else -amount)

    each(place, run.facts.during(ReconfigurationTransaction, month))
    return [party.post(RECONFIGURATION_TRANSACTION, total(own)) for party, own in amounts.items()]
