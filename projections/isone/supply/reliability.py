"""Payments to units retained for reliability, and their charge to network load
(III.13.2.5.2.5.1, III.13.2.5.2.5.2, III.13.2.7.3(b)(iv))."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from events.calendar import Month
from events.isone import NetworkLoad, ReliabilityAgreement
from events.isone.locations import LOAD_ZONES
from projections.core.facts import Entry
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.statement import Code, Line, Pool
from projections.core.terms import NOTHING, Quantity, Term, to_the_cent, total
from projections.core.units import KW_PER_MW
from projections.isone.auction.declaration import is_own_record
from projections.isone.codes import CAPITAL_PAYMENT, RELIABILITY_CHARGE, RELIABILITY_PAYMENT
from projections.isone.portfolio.published import figures, published_pool
from projections.isone.supply.payments import emergency_ratio, fca_payment, paid_share
from projections.isone.supply.rates import payment_rate
from projections.isone.supply.stations import common_costs, paid_on_costs
from projections.isone.supply.suppliers import Supplier, for_suppliers, registered

_RETAINED = "III.13.2.5.2.5.1"


class _Due(NamedTuple):
    resource: Supplier
    code: Code
    region: str


def _from_obligations(run: Run, resource: Supplier) -> Iterator[tuple[_Due, Quantity]]:
    for mw, entry in resource.obligations("fca"):
        fact = entry.fact
        is_due = fact.retained_price is not None or fact.proration_rejected
        if not is_due or resource.resource in paid_on_costs(run, resource.month):
            continue
        about = f"obligation {fact.id}"
        rate: Term = payment_rate(run, resource, entry)
        price: Term
        if fact.retained_price is not None:
            price, section = entry.number("retained_price", "De-list bid", about), f"{_RETAINED}(a), (b)"
        else:
            price, section = payment_rate(run, resource, entry, prorated=False), "III.13.2.7.3(b)(iv)"
        if resource.type == "emergency_generation":
            # The ratio scales a clearing price, but not a bid that is paid instead (III.13.2.3.3(f)).
            ratio = emergency_ratio(run, resource.zone, resource.month)
            rate, price = rate * ratio, price * ratio if fact.retained_price is None else price
        amount = (price - rate) * mw * KW_PER_MW
        if (share := paid_share(run, resource)) is not None:
            amount *= share
        due = _Due(resource, RELIABILITY_PAYMENT, fact.reliability_region or resource.load_zone)
        yield due, amount.named("Payment beyond the market's", "$", section, about)


def _is_bid_retained(resource: Supplier) -> bool:
    """A recorded auction cannot know of an agreement, which comes after it and takes the bid's place."""
    held = (entry.fact for _, entry in resource.obligations("fca"))
    return any(
        own.retained_price is not None and not is_own_record(own, resource.month.period) for own in held
    )


def _from_agreement(run: Run, month: Month, entry: Entry[ReliabilityAgreement]) -> tuple[_Due, Quantity]:
    fact = entry.fact
    resource = registered(run, month, fact.resource)
    region, about = fact.reliability_region or resource.load_zone, f"agreement {fact.id}"
    if fact.kind == "capital":
        return _Due(resource, CAPITAL_PAYMENT, region), entry.number("amount", "Approved capital cost", about)
    rivals = (e.fact for e in run.facts.during(ReliabilityAgreement, month) if e is not entry)
    is_unprorated = any(own.fact.proration_rejected for _, own in resource.obligations("fca"))
    is_paid_twice = (
        is_unprorated
        or _is_bid_retained(resource)
        or any(e.resource == fact.resource and e.kind != "capital" for e in rivals)
    )
    if is_paid_twice or resource.mw("fca").sign <= 0:
        what = f"reliability_agreements: expected fca MW in {month}, and one basis of payment; correct"
        raise lacking(what, fact.resource)
    owed: Term
    note = ""
    if fact.kind == "cost_of_service":
        owed, section = entry.number("amount", "Cost of service", about), f"{_RETAINED}(b), (c)"
    else:
        own_costs = entry.number("amount", "Asset-Specific Going Forward Costs", about)
        owed, section = own_costs + (common := common_costs(run, resource)), f"{_RETAINED}(e)"
        if common is NOTHING:
            note = "An existing generator at the station cleared, so no common costs are added."
    beyond = (owed - fca_payment(run, resource)).named(
        "Payment beyond the market's", "$", section, about, note=note
    )
    return _Due(resource, RELIABILITY_PAYMENT, region), beyond


@once
def _posted(run: Run, month: Month) -> dict[_Due, Quantity]:
    """In whole cents for each region, so that the regions' charges add up to the payments."""
    by_bid, by_agreement = both(
        lambda: for_suppliers(run, month, lambda resource: list(_from_obligations(run, resource))),
        lambda: each(
            lambda entry: _from_agreement(run, month, entry), run.facts.during(ReliabilityAgreement, month)
        ),
    )
    parts = defaultdict(list)
    for due, amount in (*(pair for pairs in by_bid for pair in pairs), *by_agreement):
        parts[due].append(amount)
    return {
        due: to_the_cent(total(amounts)).named(
            f"{due.code.name} for a region", "$", due.code.section, f"{due.resource.resource}, {due.region}"
        )
        for due, amounts in parts.items()
    }


@once
def _network_loads(run: Run, region: str, month: Month) -> dict[str, Quantity]:
    return {
        entry.fact.participant: entry.number("mw", "Network load", f"{entry.fact.participant} in {region}")
        for entry in run.facts.during(NetworkLoad, month)
        if entry.fact.load_zone == region
    }


@once
def region_pool(run: Run, region: str, month: Month) -> Pool:
    """Its amount is negative: a charge."""
    about, section = f"{region}, {month}", RELIABILITY_CHARGE.section
    if run.portfolio:
        pool = published_pool(run, RELIABILITY_CHARGE, region, month, "reliability_cost", "network_load")
        return replace(pool, amount=(-pool.amount).named("Region's charge", "$", section, about))
    cost = total(amount for due, amount in _posted(run, month).items() if due.region == region)
    loads = _network_loads(run, region, month)
    if cost.sign and not loads:
        raise lacking(f"network_loads: supply those of {month} in", region)
    total_mw = total(loads.values()).named("Regional Network Load", "MW", section, about)
    return Pool(RELIABILITY_CHARGE, region, (-cost).named("Region's charge", "$", section, about), total_mw)


def _charges(run: Run, region: str, month: Month) -> list[Line]:
    loads = _network_loads(run, region, month)
    if run.portfolio and not (loads and (region, "reliability_cost") in figures(run, month)):
        return []
    pool = region_pool(run, region, month)
    return pool.lines(loads) if pool.amount.sign else []


def reliability_lines(run: Run, month: Month) -> list[Line]:
    amounts = defaultdict(list)
    for due, amount in _posted(run, month).items():
        amounts[due.resource, due.code].append(amount)
    payments = [resource.post(code, total(own)) for (resource, code), own in amounts.items()]
    return payments + [
        line for lines in each(lambda r: _charges(run, r, month), LOAD_ZONES) for line in lines
    ]


def reliability_warnings(run: Run, month: Month) -> list[str]:
    """For a portfolio."""
    return [
        f"No reliability_cost is published for {region}, so none is charged. Give 0 if that is so."
        for region in LOAD_ZONES
        if _network_loads(run, region, month) and (region, "reliability_cost") not in figures(run, month)
    ]
