"""A whole market's own zone-wide figures, by the names under which the ISO publishes them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from events.calendar import Month
from events.fields import plain
from events.isone import PublishedFigure, SelfSupplyCredit
from events.isone.locations import LOAD_ZONES, SYSTEM
from projections.core.missing import GapError
from projections.core.money import CENT, EXACT, rounded
from projections.core.run import Run
from projections.core.terms import Term, total
from projections.isone.demand.variances import incentive_pool
from projections.isone.interchange.import_credits import credit_pool
from projections.isone.load.adjustments import total_load_obligation
from projections.isone.load.charges import failure_rate, net_regional_clearing_price
from projections.isone.load.ctr import fund_pool
from projections.isone.load.daily.charges import effective_rate
from projections.isone.load.daily.exports import export_pool
from projections.isone.load.daily.obligations import stretches, zonal_obligation
from projections.isone.load.daily.rates import charge_rate
from projections.isone.load.method import is_by_rates, load_obligations, zone_obligation
from projections.isone.load.requirements import participant_peak, zone_requirement
from projections.isone.per.monthly import monthly_per
from projections.isone.performance.allocation import is_reallocated, overpayment, rounds
from projections.isone.performance.conditions import area_cso
from projections.isone.performance.pools import pooled_areas
from projections.isone.portfolio.published import CHARGES, FIGURES, figures
from projections.isone.shortages.credits import penalty_pool
from projections.isone.supply.payments import emergency_ratio
from projections.isone.supply.reliability import region_pool
from projections.isone.supply.suppliers import holdings
from projections.isone.zones import Zone, zones

Figure = Callable[[Run, Zone, Month], Term | None]


class Key(NamedTuple):
    zone: str
    name: str
    day: date | None = None


def _if_any(figure: Term) -> Term | None:
    return figure if figure.sign else None


def _charge_rate(charge: str, run: Run, zone: Zone, month: Month) -> Term:
    return charge_rate(run, zone, month, charge)


_BY_PRICE: dict[str, Figure] = {
    "net_regional_clearing_price": net_regional_clearing_price,
    "capacity_requirement": zone_requirement,
    "peak_contribution": lambda run, zone, month: participant_peak(run, zone, month).total_mw,
    "ctr_fund_balance": lambda run, zone, month: (
        None if zone.is_rest_of_pool else fund_pool(run, zone, month).amount
    ),
    "ctr_fund_mw": lambda run, zone, month: (
        None if zone.is_rest_of_pool else fund_pool(run, zone, month).total_weight
    ),
    "failure_to_cover_rate": lambda run, zone, month: _if_any(failure_rate(run, zone, month)),
}
_BY_RATES: dict[str, Figure] = {
    "zonal_capacity_obligation": zonal_obligation,
    "peak_contribution": lambda run, zone, month: stretches(run, zone, month)[0].zone_mw,
    "effective_charge_rate": effective_rate,
    **{f"{charge}_rate": partial(_charge_rate, charge) for charge in CHARGES},
    "export_charges": lambda run, zone, month: _if_any(export_pool(run, zone, month).amount),
}
_BY_EITHER: dict[str, Figure] = {
    "availability_penalties": lambda run, zone, month: penalty_pool(run, zone, month).amount,
    "available_mw": lambda run, zone, month: penalty_pool(run, zone, month).total_weight,
    "emergency_ratio": emergency_ratio,
    "demand_penalties": lambda run, zone, month: incentive_pool(run, zone, month).amount,
    "demand_incentives": lambda run, zone, month: incentive_pool(run, zone, month).total_weight,
    "import_penalties": lambda run, zone, month: credit_pool(run, zone, month).amount,
    "load_obligation": lambda run, zone, month: total_load_obligation(run, zone, month, load_obligations),
}
# Quantities that a participant holds only a part of, and the part below which a ledger is no whole market.
_MARKET_SIZE = ("capacity_requirement", "zonal_capacity_obligation", "peak_contribution")
_MOST_OF_THE_MARKET = Decimal("0.8")
# The ISO rounds what it publishes, and the ledger does not keep trailing zeros.
_COARSEST_STEP, _FINEST_STEP = Decimal("0.001"), Decimal("1e-9")


def _load_figures(run: Run, month: Month) -> dict[str, Figure]:
    return _BY_RATES if is_by_rates(run, month) else _BY_PRICE


def _zone_figures(run: Run, zone: Zone, month: Month) -> Iterator[tuple[Key, Term]]:
    for name, compute in (_load_figures(run, month) | _BY_EITHER).items():
        if (figure := compute(run, zone, month)) is not None:
            yield Key(zone.name, name), figure
    for before, after in pairwise(stretches(run, zone, month) if is_by_rates(run, month) else ()):
        if (after.zone_mw - before.zone_mw).sign:
            yield Key(zone.name, "daily_peak_contribution", after.days[0]), after.zone_mw


def _performance_figures(run: Run, area: str, month: Month) -> Iterator[tuple[Key, Term]]:
    first, last = rounds(run, month, area)
    pools = {("performance_balance", "performance_cso_mw"): last}
    if first.amount.sign > 0:
        pools["performance_excess", "performance_excess_cso_mw"] = first
    if is_reallocated(run, month):
        pools["performance_overpayment", "performance_positive_mwh"] = overpayment(run, month, area)
    for (amount, weight), pool in pools.items():
        yield from ((Key(area, amount), pool.amount), (Key(area, weight), pool.total_weight))
    yield Key(area, "total_cso_mw"), area_cso(run, month, area)


def own_figures(run: Run, month: Month) -> dict[Key, Decimal]:
    found = [pair for zone in zones(run, month.period) for pair in _zone_figures(run, zone, month)]
    for region in LOAD_ZONES:
        pool = region_pool(run, region, month)
        if pool.amount.sign or pool.total_weight.sign:
            found += [
                (Key(region, "reliability_cost"), -pool.amount),
                (Key(region, "network_load"), pool.total_weight),
            ]
    found += [pair for area in pooled_areas(run, month) for pair in _performance_figures(run, area, month)]
    return {key: figure.value for key, figure in found}


def looks_like_portfolio(run: Run, month: Month) -> bool:
    if run.facts.during(SelfSupplyCredit, month):
        return True
    if pool := figures(run, month).get((SYSTEM, "performance_cso_mw")):
        own_mw = total(part.mw for held in holdings(run, month).values() for part in held)
        if own_mw.value < EXACT.multiply(pool.fact.value, _MOST_OF_THE_MARKET):
            return True
    for (zone, name), entry in figures(run, month).items():
        if name in _MARKET_SIZE and entry.fact.value > 0:
            try:
                compute = _load_figures(run, month).get(name, zone_obligation)
                own = (compute(run, z, month) for z in zones(run, month.period) if z.name == zone)
                if any(f and f.value < EXACT.multiply(entry.fact.value, _MOST_OF_THE_MARKET) for f in own):
                    return True
            except GapError:
                return True
    return False


def differences_from_published(run: Run, month: Month) -> list[str]:
    """Where a published figure that bears on a settled month is not ours, to the places published."""
    ours = {(month, key): value for key, value in ({} if run.portfolio else own_figures(run, month)).items()}
    if run.is_on("per.enabled", month.first_day):
        for past in month.plus(-int(run.number("per.window_months", month.first_day).value)).through(
            month.plus(-1)
        ):
            for zone in zones(run, month.period):
                if (zone.name, "monthly_per") in figures(run, past):
                    with suppress(GapError):
                        ours[past, Key(zone.name, "monthly_per")] = monthly_per(run, zone, past).rent.value
    listed = {
        (when, Key(entry.fact.zone, entry.fact.name, entry.fact.date)): entry
        for when in {when for when, _ in ours}
        for entry in run.facts.during(PublishedFigure, when)
    }
    found = []
    for (when, key), value in ours.items():
        if entry := listed.get((when, key)):
            theirs = entry.fact.value
            places = Decimal(1).scaleb(int(theirs.as_tuple().exponent))
            is_dollars = FIGURES[key.name][1] == "$"
            own = rounded(value, CENT if is_dollars else max(min(places, _COARSEST_STEP), _FINEST_STEP))
            if own != rounded(theirs, CENT if is_dollars else _FINEST_STEP):
                what = f"{key.day or when} {key.zone} {key.name}"
                found.append(f"{what}: the ISO published {plain(theirs)}, and ours is {plain(own)}.")
    return found
