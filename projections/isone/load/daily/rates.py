"""A whole market's ten charge rates, in $/kW-month (III.13.7.5.1.1.1 to .10)."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from operator import mul

from events.calendar import Month, Period
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, mean, total
from projections.core.units import KW_PER_MW
from projections.isone.load.adjustments import hqicc_mw, total_load_obligation
from projections.isone.load.daily import costs
from projections.isone.load.daily.costs import SECTION
from projections.isone.load.daily.obligations import PEAK_LAG, load_obligations, zonal_obligation
from projections.isone.load.daily.rights import unit_rights, upgrade_rights
from projections.isone.load.peaks import zone_peak
from projections.isone.portfolio.published import CHARGES
from projections.isone.supply.failure_to_cover import failure_charges
from projections.isone.supply.prices import auction_price
from projections.isone.supply.reconfiguration import reconfiguration_price
from projections.isone.zones import Zone, rest_of_pool, zone_holding, zones

# What HQICCs and self-supply let load avoid.
_AVOIDED = (
    "fca",
    "annual_reconfiguration",
    "monthly_reconfiguration",
    "intermittent",
    "multi_year",
    "ctr_upgrade",
    "ctr_pool_planned",
)


def _per_kw(cost: Term, month: Month, mw: Callable[[], Quantity]) -> Term:
    """A cost of zero needs nothing to bear it."""
    if not cost.sign:
        return NOTHING
    if not (bearing := mw()).sign:
        raise lacking(
            f"load: a cost of {month} falls on nobody, since this is zero", f"{bearing.name}, {bearing.about}"
        )
    return cost / (bearing * KW_PER_MW)


def _spread(run: Run, zone: Zone, month: Month, cost: Quantity, price: Callable[[Zone], Term]) -> Term:
    """Each zone bears the cost by its Zonal Peak Load Allocator, which is its obligation × its price."""
    known = zones(run, month.period)
    if not cost.sign or len(known) == 1:
        return _per_kw(cost, month, lambda: _total_zonal(run, month))
    allocators = each(
        lambda z: mul(*both(lambda: zonal_obligation(run, z, month), lambda: price(z))).named(
            "Zonal Peak Load Allocator", "", cost.section, z.name
        ),
        known,
    )
    allocator = total(allocators).named(
        "Total Peak Load Allocator", "", cost.section, f"{cost.name}, {cost.about}"
    )
    if not allocator.sign:
        # Reading: prices that are all zero are equal prices.
        return _per_kw(cost, month, lambda: _total_zonal(run, month))
    return _per_kw(cost * price(zone), month, lambda: allocator)


@once
def _total_zonal(run: Run, month: Month) -> Quantity:
    mw = total(each(lambda zone: zonal_obligation(run, zone, month), zones(run, month.period)))
    return mw.named("Total Zonal Capacity Obligation", "MW", f"{SECTION}.3", month)


@once
def _total_load(run: Run, month: Month) -> Quantity:
    mw = total(
        each(lambda zone: total_load_obligation(run, zone, month, load_obligations), zones(run, month.period))
    )
    return mw.named("Total Capacity Load Obligation", "MW", f"{SECTION}.4", month)


def _fca(run: Run, zone: Zone, month: Month) -> Term:
    return _spread(
        run, zone, month, costs.fca_costs(run, month), lambda z: auction_price(run, z, "clearing_price")
    )


def _annual_reconfiguration(run: Run, zone: Zone, month: Month) -> Term:
    by_auction = costs.reconfiguration_costs(run, month)

    def rate(auction: str) -> Term:
        return _spread(
            run, zone, month, by_auction[auction], lambda z: reconfiguration_price(run, z, auction)
        )

    return total(each(rate, (auction for auction in by_auction if auction != "monthly")))


def _monthly_reconfiguration(run: Run, zone: Zone, month: Month) -> Term:
    cost = costs.reconfiguration_costs(run, month).get("monthly", NOTHING)
    return _per_kw(cost, month, lambda: _total_zonal(run, month))


@once
def _avoided_rate(run: Run, zone: Zone, month: Month) -> Quantity:
    rate = total(each(lambda charge: charge_rate(run, zone, month, charge), _AVOIDED))
    return rate.named("Avoided charge rate", "$/kW-month", f"{SECTION}.4", f"{zone.name}, {month}")


def _hqicc(run: Run, zone: Zone, month: Month) -> Term:
    """Reading: the HQ Phase I/II node is in rest-of-pool."""
    credits = total(mw for _, mw in hqicc_mw(run, month)) * _avoided_rate(
        run, rest_of_pool(run, month.period), month
    )
    cost = (credits * KW_PER_MW).named("Total HQICC Credits", "$", f"{SECTION}.4", month)
    return _per_kw(cost, month, lambda: _total_load(run, month))


def _self_supply(run: Run, zone: Zone, month: Month) -> Term:
    """Reading: the text names the foregone payments first, but only this sign balances."""
    section = f"{SECTION}.5"
    avoided = total(
        each(
            lambda z: costs.self_supplied_mw(run, z, month) * _avoided_rate(run, z, month),
            zones(run, month.period),
        )
    )
    variance = (avoided * KW_PER_MW).named(
        "Avoided capacity charges", "$", section, month
    ) - costs.foregone_payments(run, month)
    return _per_kw(
        variance.named("Self-Supply Variance", "$", section, month), month, lambda: _total_load(run, month)
    )


def _intermittent(run: Run, zone: Zone, month: Month) -> Term:
    return _per_kw(costs.seasonal_variance(run, month), month, lambda: _total_zonal(run, month))


@once
def _price_when_cleared(run: Run, month: Month, cleared: Period, zone: Zone) -> Term:
    """Reading: where zones were redrawn since, each load zone takes the price of the zone that held it."""
    then = {load_zone: zone_holding(run, cleared, load_zone) for load_zone in zone.load_zones}
    earlier = list(dict.fromkeys(then.values())) or [rest_of_pool(run, cleared)]
    prices = each(lambda old: auction_price(run, old, "clearing_price"), earlier)
    peak = zone_peak(run, zone, month, PEAK_LAG)
    price = mean(prices)
    if len(earlier) > 1 and peak.total_mw.sign:
        parts = (mw * prices[earlier.index(then[load_zone])] for (_, load_zone), mw in peak.parts.items())
        price = total(parts) / peak.total_mw
    about, given = f"{zone.name}, {cleared}", [old.definition for old in earlier]
    return price.named(
        "Zone's price when the election cleared", "$/kW-month", f"{SECTION}.7", about, given=given
    )


def _multi_year(run: Run, zone: Zone, month: Month) -> Term:
    by_period = defaultdict(list)
    for cost in costs.election_costs(run, month):
        if cost.zone is zone or run.is_on("load.spread_elections", cost.cleared.first_day):
            by_period[cost.cleared].append(cost.amount)

    def rate(cleared: Period) -> Term:
        is_spread = run.choice("load.spread_elections", cleared.first_day)
        cost = total(by_period[cleared]).named(
            "Cost of the period's elections", "$", f"{SECTION}.7", cleared, given=[is_spread]
        )
        if is_spread.value == "true":
            return _spread(run, zone, month, cost, partial(_price_when_cleared, run, month, cleared))
        return _per_kw(cost, month, lambda: zonal_obligation(run, zone, month))

    return total(each(rate, sorted(by_period)))


def _ctr_upgrade(run: Run, zone: Zone, month: Month) -> Term:
    known, section = zones(run, month.period), f"{SECTION}.8"

    def rate(behind: Zone) -> Term:
        receiving = [z for z in known if z.lies_in(behind.name) == behind.is_import_constrained]
        if zone not in receiving:
            return NOTHING
        about = f"{behind.name} interface, {month}"
        cost = total(right.value for right in upgrade_rights(run, behind, month)).named(
            "CTR Transmission Upgrade Cost", "$", section, about
        )
        mw = total(each(lambda z: zonal_obligation(run, z, month), receiving))
        return _per_kw(
            cost, month, lambda: mw.named("Obligation of the receiving zones", "MW", section, about)
        )

    return total(each(rate, known))


def _ctr_pool_planned(run: Run, zone: Zone, month: Month) -> Term:
    section = f"{SECTION}.9"
    rights = [
        right for own in each(lambda z: unit_rights(run, z, month), zones(run, month.period)) for right in own
    ]
    cost = total(right.value for right in rights).named("CTR Pool-Planned Unit Cost", "$", section, month)
    mw = _total_zonal(run, month) - total(right.mw for right in rights)
    return _per_kw(cost, month, lambda: mw.named("Obligation less the rights", "MW", section, month))


def _failure_to_cover(run: Run, zone: Zone, month: Month) -> Term:
    """Reading: the text divides by the total of all zones' load, which would not return the money."""
    section = f"{SECTION}.10"
    charges = total(failure_charges(run, month).values())
    if not charges.sign:
        return NOTHING
    auction = run.choice("load.failure_to_cover_auction", month.first_day)
    charges = charges.named("All failure to cover charges", "$", section, month, given=[auction])
    rate = _spread(run, zone, month, charges, lambda z: reconfiguration_price(run, z, auction.value))
    zonal = (rate * zonal_obligation(run, zone, month) * KW_PER_MW).named(
        "Zonal Failure to Cover Charges", "$", section, f"{zone.name}, {month}"
    )
    return -_per_kw(zonal, month, lambda: total_load_obligation(run, zone, month, load_obligations))


_RATES: dict[str, Callable[[Run, Zone, Month], Term]] = {
    "fca": _fca,
    "annual_reconfiguration": _annual_reconfiguration,
    "monthly_reconfiguration": _monthly_reconfiguration,
    "hqicc": _hqicc,
    "self_supply": _self_supply,
    "intermittent": _intermittent,
    "multi_year": _multi_year,
    "ctr_upgrade": _ctr_upgrade,
    "ctr_pool_planned": _ctr_pool_planned,
    "failure_to_cover": _failure_to_cover,
}


@once
def charge_rate(run: Run, zone: Zone, month: Month, charge: str) -> Quantity:
    """NOTHING where there is no such cost."""
    section = f"{SECTION}.{list(CHARGES).index(charge) + 1}"
    rate = _RATES[charge](run, zone, month).named(
        CHARGES[charge], "$/kW-month", section, f"{zone.name}, {month}"
    )
    return rate.involving_others()
