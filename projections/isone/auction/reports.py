"""An auction's tables, and the quantities that `explain` can start from."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import count

from events.calendar import Period
from events.errors import InputError
from events.isone import AprHistory, Offer
from projections.core.missing import each, lacking
from projections.core.money import rounded
from projections.core.report import Report, Row, figure
from projections.core.run import Run
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.isone.auction.apr import finding
from projections.isone.auction.awards import awards, cleared_mw, warnings_on
from projections.isone.auction.book import book
from projections.isone.auction.clock import Clock
from projections.isone.auction.conditions import is_merged
from projections.isone.auction.market import SYSTEM
from projections.isone.auction.rates import obligation_mw, paid_rates, payment_rate, prorated_price
from projections.isone.auction.results import outcome, zone_price
from projections.isone.supply.suppliers import DEMAND_TYPES
from projections.isone.zones import Zone, modelled_pool, modelled_zones

Rows = Callable[[Run, Period], Iterator[Row]]
_DEMAND_RESOURCES = ("demand_response", *sorted(DEMAND_TYPES))


def _price(term: Term | None) -> Decimal | None:
    """With at least the three places of an offer."""
    if term is None or term is NOTHING:
        return None
    shown = figure(term)
    return rounded(shown, Decimal("0.001")) if rounded(shown, Decimal("0.001")) == shown else shown


def _final_zone(run: Run, zone: Zone) -> Zone:
    return modelled_pool(run, zone.period) if is_merged(run, zone) else zone


def _results(run: Run, period: Period) -> Iterator[Row]:
    zones = modelled_zones(run, period)
    for zone in sorted(
        (zone for zone in zones if not is_merged(run, zone)), key=lambda zone: not zone.is_rest_of_pool
    ):
        price, rates = zone_price(run, zone), paid_rates(run, zone)
        mw = total(cleared_mw(run, part) for part in zones if _final_zone(run, part) is zone)
        yield (
            zone.name,
            _price(price.price),
            figure(mw),
            rates.name,
            _price(rates.existing_rate),
            _price(rates.new_rate),
            price.rule,
            _price(prorated_price(run, zone)),
        )


def _awards(run: Run, period: Period) -> Iterator[Row]:
    """A row for each rate that a resource is paid."""
    for resource, own in awards(run, period).items():
        by_rate: dict[Decimal | None, list[Quantity]] = {}
        for award in own:
            if award.share and not award.segment.is_obligated:
                by_rate.setdefault(_price(payment_rate(run, award)), []).append(obligation_mw(run, award))
        for rate, parts in by_rate.items():
            yield (
                resource,
                _final_zone(run, own[0].segment.zone).name,
                figure(total(parts)),
                rate or Decimal("0.000"),
            )


def _apr(run: Run, period: Period) -> Iterator[Row]:
    if run.facts.during(Offer, period.first_month):
        names = [zone.name for zone in modelled_zones(run, period)]
    elif not (
        names := [entry.fact.capacity_zone for entry in run.facts.during(AprHistory, period.first_month)]
    ):
        raise lacking("apr_history: supply the figures, or the offers, of", period)
    for name in names:
        if found := finding(run, period, name):
            yield (
                name,
                figure(found.carried_forward_mw),
                found.trigger,
                figure(found.figures.need_mw),
                figure(found.figures.out_of_market_mw),
            )


def _rounds(run: Run, period: Period) -> Iterator[Row]:
    """What the auctioneer publishes after each round, for the zones that were in it (III.13.2.3.3)."""
    auction, last = book(run, period), outcome(run, period).final_rounds
    market, clock = auction.market, Clock(auction.market)
    step, start = market.round_step, market.starting_price
    zones = modelled_zones(run, period)
    for number in count(1):
        end = max(market.floor(SYSTEM), start - step)
        excess_mw = clock.offered_mw(SYSTEM, end) - market.demand.mw_at(end)
        staying = [
            s
            for s in auction.segments
            if not s.always_leaves and (s.price is None or Fraction(s.price) <= end)
        ]
        demand_mw = [
            figure(total(s.mw() for s in staying if s.resource.type == kind)) for kind in _DEMAND_RESOURCES
        ]
        for zone in zones:
            offered_mw, limit_mw = clock.offered_mw(zone.name, end), market.areas[zone.name].limit_mw
            yield (
                *(number, figure(start), figure(end), zone.name, figure(offered_mw)),
                *(None if limit_mw is None else figure(offered_mw - limit_mw), figure(excess_mw)),
                *("yes" if last[zone.name] >= end else "no", *demand_mw),
            )
        zones, start = tuple(zone for zone in zones if last[zone.name] < end), end
        if not zones:
            return


def _curves(run: Run, period: Period) -> Iterator[Row]:
    """Supply just above each price at which it changes, and demand there."""
    market = book(run, period).market
    for name, area in market.areas.items():
        limit_mw = area.limit_mw
        steps = dict(Clock(market).curve(name))
        steps[market.starting_price] = list(steps.values())[-1]
        for price, mw in steps.items() if name == SYSTEM or limit_mw is not None else ():
            yield (
                name or "system",
                figure(price),
                figure(mw),
                figure(market.demand.mw_at(price) if limit_mw is None else limit_mw),
            )


_TABLES: dict[str, tuple[Rows, str]] = {
    "auction": (
        _results,
        "capacity_zone clearing_price cleared_mw condition existing_rate new_rate price_rule prorated_price",
    ),
    "awards": (_awards, "resource capacity_zone mw payment_rate"),
    "apr": (_apr, "capacity_zone carried_forward_mw trigger needed_mw out_of_market_mw"),
    "rounds": (
        _rounds,
        "round start_price end_price capacity_zone offered_mw zone_excess_mw system_excess_mw concluded "
        + " ".join(f"{kind}_mw" for kind in _DEMAND_RESOURCES),
    ),
    "curves": (_curves, "area price supply_mw demand_mw"),
}
AUCTION_QUANTITIES = (
    "clearing_price",
    "existing_rate",
    "prorated_price",
    "cleared_mw",
    "award",
    "carried_forward",
)


def _table(name: str, run: Run, periods: list[Period]) -> Report:
    rows, columns = _TABLES[name]
    listed = each(lambda period: [(period, *row) for row in rows(run, period)], periods)
    held = [period for period in periods if run.facts.during(Offer, period.first_month)]
    warnings = tuple(f"{period}: {warning}" for period in held for warning in warnings_on(run, period))
    return Report(("period", *columns.split()), [row for own in listed for row in own], warnings)


AUCTION_TABLES = {name: partial(_table, name) for name in _TABLES}


def auction_quantity(run: Run, period: Period, code: str, subject: str) -> tuple[Quantity, list[str]]:
    quantity = _quantity(run, period, code, subject)
    # What is carried forward may rest on `apr_history` alone, with no offers to warn of.
    return quantity, [] if code == "carried_forward" else warnings_on(run, period)


def _quantity(run: Run, period: Period, code: str, subject: str) -> Quantity:
    if code == "award":
        if subject not in awards(run, period):
            raise InputError(f"{subject!r} has no offer in the auction of {period}.")
        own = awards(run, period)[subject]
        rates = [payment_rate(run, award) for award in own if award.share and not award.segment.is_obligated]
        parts = [obligation_mw(run, award) for award in own]
        notes = " ".join(dict.fromkeys(mw.note for mw in (*(award.mw for award in own), *parts)))
        return total(parts).named(
            "Award", "MW", "III.13.2.5", f"{subject}, {period}", given=rates, note=notes
        )
    if code == "carried_forward":
        found = finding(run, period, subject)
        quantity = found.carried_forward_mw if found else NOTHING
    else:
        zones = {zone.name: zone for zone in modelled_zones(run, period)}
        if subject not in zones:
            raise InputError(
                f"{period} has no capacity zone {subject!r}: expected one of {', '.join(zones)}."
            )
        quantity = {
            "clearing_price": lambda zone: zone_price(run, zone).price,
            "existing_rate": lambda zone: paid_rates(run, zone).existing_rate or NOTHING,
            "prorated_price": lambda zone: prorated_price(run, zone),
            "cleared_mw": lambda zone: cleared_mw(run, zone),
        }[code](zones[subject])
    if quantity is NOTHING:
        raise InputError(f"{subject} has no {code} in {period}.")
    return quantity
