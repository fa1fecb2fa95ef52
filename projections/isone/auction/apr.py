"""The Alternative Price Rule, as the ISO's design paper and examples of 2009 give it."""

from dataclasses import dataclass
from fractions import Fraction

from events.calendar import Period
from events.isone import AprHistory, Offer
from projections.core.missing import lacking
from projections.core.money import ZERO, decimal_of
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, least, stated
from projections.isone.auction.book import book
from projections.isone.auction.clock import Clock
from projections.isone.auction.frame import PRICE
from projections.isone.auction.market import NIL, SYSTEM, Demand
from projections.isone.auction.needs import needs
from projections.isone.zones import Zone, modelled_zones

_CARRY = "APR design C.3.a"


@dataclass(frozen=True)
class Figures:
    # New Capacity Required, plus the permanent de-list bids that cleared.
    need_mw: Quantity
    out_of_market_mw: Quantity
    rejected_mw: Quantity
    is_inadequate: bool


@dataclass(frozen=True)
class Finding:
    figures: Figures
    carried_forward_mw: Quantity
    trigger: str | None
    grounds: list[Node]


@once
def figures(run: Run, period: Period, name: str) -> Figures | None:
    """From the auction's offers, else from `apr_history`. None where the ledger has neither for the zone."""
    about, section = f"{name}, {period}", "APR design B.1"
    if run.facts.during(Offer, period.first_month):
        zone = next((zone for zone in modelled_zones(run, period) if zone.name == name), None)
        if zone is None or zone.is_export_constrained:
            return None
        own = needs(run, zone)
        need_mw = (own.required_mw + own.permanent_delist_mw).named("Capacity needed", "MW", section, about)
        return Figures(need_mw, own.out_of_market_mw, own.rejected_mw, own.is_inadequate)
    for entry in run.facts.during(AprHistory, period.first_month):
        if entry.fact.capacity_zone == name:
            required_mw = entry.number("new_capacity_required_mw", "New Capacity Required", about)
            left_mw = entry.number("permanent_delist_mw", "Permanent de-list bids that cleared", about)
            return Figures(
                (required_mw + left_mw).named("Capacity needed", "MW", section, about),
                entry.number("out_of_market_mw", "Out-of-Market Capacity", about),
                entry.number("rejected_delist_mw", "De-list bids rejected for reliability", about),
                bool(entry.fact.inadequate_supply),
            )
    return None


def _carried_forward(run: Run, period: Period, name: str) -> Quantity:
    """The two formulas, run from zero over the years that may still carry. Nothing carries from before a
    zone's first known auction; a gap after it is missing data."""
    years = run.number("apr.carry_forward_years", period.first_day)
    start = period.first_month.year
    carried: Term | None = None
    for past in map(Period.starting, range(max(1970, start - int(years.value)), start)):
        known = figures(run, past, name)
        if known is None and carried is not None:
            raise lacking(f"apr_history: supply the figures of {name} for", past)
        if known is not None:
            if known.need_mw.sign > 0:
                carried = greatest(0, known.out_of_market_mw - known.need_mw)
            else:
                carried = greatest(
                    0, known.out_of_market_mw + (least(carried, -known.need_mw) if carried else NOTHING)
                )
            carried = carried.named("Excess carried out of the auction", "MW", _CARRY, f"{name}, {past}")
    none = stated(ZERO, "0, with no earlier auction")
    return (carried or none).named(
        "Carried Forward Excess OOM Capacity", "MW", _CARRY, f"{name}, {period}", given=[years]
    )


@once
def finding(run: Run, period: Period, name: str) -> Finding | None:
    known = figures(run, period, name)
    if known is None:
        return None
    carried_mw = _carried_forward(run, period, name)
    grounds: list[Node]
    if known.need_mw.sign > 0:
        at_equality = run.choice("apr.trigger_at_equality", period.first_day)
        excess = (known.out_of_market_mw - known.need_mw).sign
        trigger = "APR-1" if excess > 0 or (excess == 0 and at_equality.value == "true") else None
        grounds = [known.out_of_market_mw, at_equality]
    elif (known.need_mw + carried_mw).sign > 0:
        trigger, grounds = "APR-2", [carried_mw]
    else:
        trigger, grounds = "APR-3" if known.rejected_mw.sign else None, [carried_mw, known.rejected_mw]
    return Finding(known, carried_mw, None if known.is_inadequate else trigger, [known.need_mw, *grounds])


def below_last_withdrawal(run: Run, zone: Zone, ceiling: Quantity) -> Term:
    """Just below the last new offer to withdraw, but no more than the ceiling."""
    last = needs(run, zone).last_withdrawal()
    step = run.number("auction.withdrawal_step", zone.period.first_day)
    return ceiling if last is NOTHING else least(last - step, ceiling)


def constant_cost_price(run: Run, zone: Zone, found: Finding) -> Quantity:
    """APR-3. Below where the auction would have closed but for the rejected bids, total cost is constant."""
    auction, area, section = book(run, zone.period), needs(run, zone).area, "APR design D.2"
    market, clock, rejected_mw = auction.market, Clock(auction.market), found.figures.rejected_mw
    required_mw = market.areas[area].least_mw or NIL
    demand = market.demand if area == SYSTEM else Demand(required_mw, required_mw, market.starting_price)
    start = run.number("apr.constant_cost_share", zone.period.first_day) * auction.frame.cone
    closing = clock.crossing(area, lambda mw: demand.price_at(mw - Fraction(rejected_mw.value)))
    would_close = stated(decimal_of(closing), "where the excess supply falls to the {}", rejected_mw)
    trigger = least(would_close, start).named("Trigger price", PRICE, section, zone.name)
    at = min(closing, Fraction(start.value))
    wanted_mw = stated(
        decimal_of(demand.mw_at(at)),
        "demand at the {}, from the {}",
        trigger,
        needs(run, zone).requirement_mw,
    )
    cost = (trigger * wanted_mw.named("Quantity demanded", "MW", section, zone.name)).named(
        "Constant cost", "$/kW-month × MW", section, zone.name
    )
    price = min(at, clock.crossing(area, lambda mw: at * demand.mw_at(at) / mw if mw else at))
    return stated(decimal_of(price), "where supply meets the curve price × MW = {}", cost).named(
        "APR-3 price", PRICE, section, zone.name, given=found.grounds
    )
