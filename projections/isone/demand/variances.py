"""Monthly Capacity Variances, and the penalties and incentives that follow (III.13.7.2.7.5)."""

from typing import NamedTuple

from events.calendar import Month, describe_months
from events.isone import Obligation
from projections.core.cautions import Caution
from projections.core.facts import Entry
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.statement import Line, Pool
from projections.core.terms import NOTHING, Quantity, Term, to_the_cent, total
from projections.core.units import KW_PER_MW
from projections.isone.codes import DEMAND_INCENTIVE, DEMAND_PENALTY
from projections.isone.demand.factors import uplift
from projections.isone.demand.values import reduction_value
from projections.isone.portfolio.published import published_pool
from projections.isone.supply.payments import emergency_ratio
from projections.isone.supply.prices import reference_price
from projections.isone.supply.rates import elected_in, payment_rate
from projections.isone.supply.suppliers import DEMAND_TYPES, Supplier, for_suppliers, suppliers
from projections.isone.zones import Zone, lines_by_zone

_NETTING = "III.13.7.2.7.5.4"


class Variance(NamedTuple):
    reduction_mw: Quantity
    capacity_value_mw: Quantity
    mw: Quantity
    untested: tuple[Month, ...]


def variance(run: Run, supplier: Supplier) -> Variance | None:
    if supplier.type not in DEMAND_TYPES or supplier.cso_mw.value <= 0:
        return None
    return _variance(run, supplier) if run.is_on("demand.variances", supplier.month.first_day) else None


@once
def _variance(run: Run, supplier: Supplier) -> Variance:
    value, about = reduction_value(run, supplier), supplier.about
    capacity_mw = (value.mw - value.net_supply_mw) * uplift(run, supplier) + value.net_supply_mw
    capacity_mw = capacity_mw.named("Capacity Value", "MW", "III.13.7.1.5.1", about)
    mw = (capacity_mw - supplier.cso_mw).named("Monthly Capacity Variance", "MW", "III.13.7.2.7.5.1", about)
    return Variance(value.mw, capacity_mw, mw, value.untested)


def _price(run: Run, supplier: Supplier) -> Quantity:
    def rate(entry: Entry[Obligation]) -> Quantity:
        is_elected = elected_in(supplier, entry)
        return payment_rate(run, supplier, entry) if is_elected else reference_price(run, supplier.zone)

    cleared = supplier.obligations("fca")
    price: Term
    if any(elected_in(supplier, entry) for _, entry in cleared) and supplier.mw("fca").sign > 0:
        # Reading: where only some MW were elected, each takes its own price, by MW.
        price = total(each(lambda held: held[0] * rate(held[1]), cleared)) / supplier.mw("fca")
    else:
        price = reference_price(run, supplier.zone)
    if supplier.type == "emergency_generation":
        price *= emergency_ratio(run, supplier.zone, supplier.month)
    return price.named("Price of a variance", "$/kW-month", "III.13.7.2.7.5.2", supplier.about)


@once
def _amounts(run: Run, zone: Zone, month: Month) -> dict[Supplier, Quantity]:
    """Each variance at its price, unrounded."""

    def amount(found: Supplier) -> tuple[Supplier, Quantity] | None:
        own = variance(run, found)
        if own is None or not own.mw.sign:
            return None
        dollars = own.mw * _price(run, found) * KW_PER_MW
        return found, dollars.named("Variance at its price", "$", "III.13.7.2.7.5.1", found.about)

    return dict(for_suppliers(run, month, amount, zone))


@once
def _penalties(run: Run, zone: Zone, month: Month) -> list[Line]:
    return [
        found.post(DEMAND_PENALTY, amount)
        for found, amount in _amounts(run, zone, month).items()
        if amount.sign < 0
    ]


def _incentives(run: Run, zone: Zone, month: Month) -> dict[Supplier, Quantity]:
    return {found: amount for found, amount in _amounts(run, zone, month).items() if amount.sign > 0}


@once
def incentive_pool(run: Run, zone: Zone, month: Month) -> Pool:
    if run.portfolio:
        return published_pool(
            run, DEMAND_INCENTIVE, zone.name, month, "demand_penalties", "demand_incentives"
        )
    about = f"{zone.name}, {month}"
    penalties = -total(line.amount for line in _penalties(run, zone, month))
    return Pool(
        DEMAND_INCENTIVE,
        zone.name,
        penalties.named("Demand penalties in the zone", "$", _NETTING, about),
        total(_incentives(run, zone, month).values()).named(
            "Demand incentives before sharing", "$", _NETTING, about
        ),
    )


@once
def zone_variance_lines(run: Run, zone: Zone, month: Month) -> list[Line]:
    penalties, earned = _penalties(run, zone, month), _incentives(run, zone, month)
    if not earned:
        return penalties
    pool = incentive_pool(run, zone, month)
    asked = pool.total_weight if run.portfolio else total(to_the_cent(amount) for amount in earned.values())
    paid: dict[str, Term] = {found.resource: amount for found, amount in earned.items()}
    note = "The zone's penalties cover its incentives, which are paid in full."
    if not pool.amount.sign:
        paid = {name: amount * 0 for name, amount in paid.items()}
        note = "The zone has no penalties to pay incentives from."
    elif asked.value > pool.amount.value:
        paid = pool.share({found.resource: amount for found, amount in earned.items()})
        note = "The zone's penalties bound its incentives, and are shared."
    given = [figure for figure in (pool.amount, pool.total_weight) if figure is not NOTHING]
    return penalties + [
        found.post(DEMAND_INCENTIVE, paid[found.resource], *given, note=note) for found in earned
    ]


def variance_lines(run: Run, month: Month) -> list[Line]:
    return lines_by_zone(run, month, zone_variance_lines)


def variance_warnings(run: Run, month: Month) -> list[Caution]:
    return [
        found.doubt(
            "net-supply",
            f"The net supply of {found.resource} in {describe_months(list(own.untested))} may be too high: "
            "it is tested on monthly averages (III.13.7.1.5.2). Give customer_load_mw in its other "
            "demand_hours.",
        )
        for found in suppliers(run, month)
        if (own := variance(run, found)) and own.untested
    ]
