"""A whole market's own zone-wide figures, by the names under which the ISO publishes them."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal

from events.calendar import Month
from events.fields import plain
from events.isone import SelfSupplyCredit
from events.isone.locations import LOAD_ZONES, SYSTEM
from projections.core.missing import GapError
from projections.core.money import CENT, EXACT, rounded
from projections.core.run import Run
from projections.core.terms import Term
from projections.isone.demand.variances import incentive_pool
from projections.isone.interchange.import_credits import credit_pool
from projections.isone.load.charges import net_regional_clearing_price, total_load_obligation
from projections.isone.load.ctr import fund_pool
from projections.isone.load.requirements import participant_peak, zone_requirement
from projections.isone.per.monthly import monthly_per
from projections.isone.performance.payments import last_pool
from projections.isone.performance.scores import area_cso, conditions, under_conditions
from projections.isone.portfolio.published import FIGURES, figures
from projections.isone.shortages.credits import penalty_pool
from projections.isone.supply.payments import emergency_ratio
from projections.isone.supply.reliability import region_pool
from projections.isone.zones import Zone, zones

Figure = Callable[[Run, Zone, Month], Term | None]

_OWN_FIGURES: dict[str, Figure] = {
    "net_regional_clearing_price": net_regional_clearing_price,
    "capacity_requirement": zone_requirement,
    "peak_contribution": lambda run, zone, month: participant_peak(run, zone, month).total_mw,
    "availability_penalties": lambda run, zone, month: penalty_pool(run, zone, month).amount,
    "available_mw": lambda run, zone, month: penalty_pool(run, zone, month).total_weight,
    "ctr_fund_balance": lambda run, zone, month: (
        None if zone.is_rest_of_pool else fund_pool(run, zone, month).amount
    ),
    "ctr_fund_mw": lambda run, zone, month: (
        None if zone.is_rest_of_pool else fund_pool(run, zone, month).total_weight
    ),
    "emergency_ratio": emergency_ratio,
    "demand_penalties": lambda run, zone, month: incentive_pool(run, zone, month).amount,
    "demand_incentives": lambda run, zone, month: incentive_pool(run, zone, month).total_weight,
    "import_penalties": lambda run, zone, month: credit_pool(run, zone, month).amount,
    "load_obligation": total_load_obligation,
}
# Quantities that a participant holds only a part of, and the part below which a ledger is no whole market.
_MARKET_SIZE = ("capacity_requirement", "peak_contribution")
_MOST_OF_THE_MARKET = Decimal("0.8")
# The ISO rounds what it publishes, and the ledger does not keep trailing zeros.
_COARSEST_STEP, _FINEST_STEP = Decimal("0.001"), Decimal("1e-9")


def own_figures(run: Run, month: Month) -> dict[tuple[str, str], Decimal]:
    """By zone and name."""
    found = {
        (zone.name, name): figure.value
        for zone in zones(run, month.period)
        for name, compute in _OWN_FIGURES.items()
        if (figure := compute(run, zone, month)) is not None
    }
    for region in LOAD_ZONES:
        pool = region_pool(run, region, month)
        if pool.amount.sign or pool.total_weight.sign:
            found |= {
                (region, "reliability_cost"): (-pool.amount).value,
                (region, "network_load"): pool.total_weight.value,
            }
    if under_conditions(run, month):
        pool = last_pool(run, month)
        found[SYSTEM, "performance_balance"] = pool.amount.value
        found[SYSTEM, "performance_cso_mw"] = pool.total_weight.value
    for area in dict.fromkeys(entry.fact.capacity_zone or SYSTEM for entry in conditions(run, month)):
        found[area, "total_cso_mw"] = area_cso(run, month, area).value
    return found


def looks_like_portfolio(run: Run, month: Month) -> bool:
    if run.facts.during(SelfSupplyCredit, month):
        return True
    for (zone, name), entry in figures(run, month).items():
        if name in _MARKET_SIZE and entry.fact.value > 0:
            try:
                own = (_OWN_FIGURES[name](run, z, month) for z in zones(run, month.period) if z.name == zone)
                if any(f and f.value < EXACT.multiply(entry.fact.value, _MOST_OF_THE_MARKET) for f in own):
                    return True
            except GapError:
                return True
    return False


def differences_from_published(run: Run, month: Month) -> list[str]:
    """Where a published figure that bears on a settled month is not ours, to the places published."""
    ours = {(month, *key): value for key, value in ({} if run.portfolio else own_figures(run, month)).items()}
    if run.is_on("per.enabled", month.first_day):
        for past in month.plus(-int(run.number("per.window_months", month.first_day).value)).through(
            month.plus(-1)
        ):
            for zone in zones(run, month.period):
                if (zone.name, "monthly_per") in figures(run, past):
                    with suppress(GapError):
                        ours[past, zone.name, "monthly_per"] = monthly_per(run, zone, past).rent.value
    found = []
    for (when, zone_name, name), value in ours.items():
        if entry := figures(run, when).get((zone_name, name)):
            theirs = entry.fact.value
            places = Decimal(1).scaleb(int(theirs.as_tuple().exponent))
            own = rounded(
                value, CENT if FIGURES[name][1] == "$" else max(min(places, _COARSEST_STEP), _FINEST_STEP)
            )
            if own != rounded(theirs, _FINEST_STEP):
                found.append(
                    f"{when} {zone_name} {name}: the ISO published {plain(theirs)}, and ours is {plain(own)}."
                )
    return found
