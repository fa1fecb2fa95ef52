"""Before June 2022: Net Regional Clearing Prices, and the charge to load (III.13.7.3)."""

from typing import NamedTuple

from events.calendar import Month
from projections.core.missing import both, each, lacking, unless_lacking
from projections.core.run import Run, once
from projections.core.statement import Line
from projections.core.terms import NOTHING, Quantity, total
from projections.core.units import KW_PER_MW
from projections.isone import codes
from projections.isone.demand.variances import zone_variance_lines
from projections.isone.interchange.exports import export_charges
from projections.isone.load.adjustments import adjusted, total_load_obligation
from projections.isone.load.requirements import participant_requirements
from projections.isone.per.adjustment import per_adjustment
from projections.isone.portfolio.published import figures, published
from projections.isone.sections import cited, citing
from projections.isone.supply.failure_to_cover import failure_charges
from projections.isone.supply.payments import supplier_payments
from projections.isone.supply.suppliers import PAID_SOURCES, suppliers_in
from projections.isone.zones import Zone


class ZoneCost(NamedTuple):
    payments: Quantity
    cost: Quantity
    paid_mw: Quantity
    net_regional_clearing_price: Quantity


@once
def zone_cost(run: Run, zone: Zone, month: Month) -> ZoneCost:
    about, section = f"{zone.name}, {month}", cited("III.13.7.3", month)
    local = suppliers_in(run, zone, month)
    paid_mw = total(found.mw(*PAID_SOURCES) for found in local).named("Paid MW", "MW", section, about)
    if paid_mw.sign <= 0:
        what = f"obligations: a zone with no paid MW has no price; supply fca MW in {month} for"
        raise lacking(what, zone.name)
    payments, rents = both(
        lambda: each(lambda found: supplier_payments(run, found), local),
        lambda: each(lambda found: per_adjustment(run, found), local),
    )
    paid = total(line.amount for lines in payments for line in lines if line.code != codes.BILATERAL.code)
    paid = paid.named("Capacity payments in the zone", "$", section, about)
    rent = total(line.amount for line in rents if line).named(
        "PER Adjustments in the zone", "$", section, about
    )
    variances = total(line.amount for line in zone_variance_lines(run, zone, month))
    variances = variances.named("Demand penalties and incentives in the zone", "$", section, about)
    # Reading: load gets the credit for an export once, through the price of the interface's zone.
    exports = total(charge.amount for charge in export_charges(run, month) if charge.interface_zone is zone)
    exports = exports.named("Export charges at the zone's interfaces", "$", section, about)
    cost = (paid + rent + variances + exports).named(
        "Zone's cost", "$", section, about, given=[zone.definition]
    )
    price = cost / (paid_mw * KW_PER_MW)
    return ZoneCost(
        paid,
        cost,
        paid_mw,
        price.named("Net Regional Clearing Price", "$/kW-month", section, about).involving_others(),
    )


def net_regional_clearing_price(run: Run, zone: Zone, month: Month) -> Quantity:
    if run.portfolio:
        return published(run, month, zone.name, "net_regional_clearing_price")
    return zone_cost(run, zone, month).net_regional_clearing_price


@once
def load_obligations(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    return adjusted(run, zone, month, lambda: participant_requirements(run, zone, month))


@once
def failure_rate(run: Run, zone: Zone, month: Month) -> Quantity:
    """The zone's failure to cover charges go back to its load, so this is negative."""
    charges = total(amount for found, amount in failure_charges(run, month).items() if found.zone is zone)
    if run.portfolio:
        # Most months have none, so a portfolio is asked only if it has such a charge itself.
        is_known = charges.sign or (zone.name, "failure_to_cover_rate") in figures(run, month)
        return published(run, month, zone.name, "failure_to_cover_rate") if is_known else NOTHING
    if not charges.sign:
        return NOTHING
    if not (mw := total_load_obligation(run, zone, month, load_obligations)).sign:
        raise lacking(
            f"failure_to_cover: no load can take the credit in {month}; correct the load of", zone.name
        )
    rate = -charges / (mw * KW_PER_MW)
    return rate.named(
        "Failure to cover credit rate", "$/kW-month", "III.13.7.5.1", f"{zone.name}, {month}"
    ).involving_others()


@once
def zone_charges(run: Run, zone: Zone, month: Month) -> list[Line]:
    # A portfolio needs no price for a zone in which it has no obligation.
    if run.portfolio and not unless_lacking(
        lambda: any(mw.sign for mw in load_obligations(run, zone, month).values())
    ):
        return []
    price, obligations = both(
        lambda: net_regional_clearing_price(run, zone, month), lambda: load_obligations(run, zone, month)
    )
    rate = price + failure_rate(run, zone, month)
    return [
        citing(codes.LOAD_CHARGE, month).post(participant, zone.name, -(mw * rate * KW_PER_MW))
        for participant, mw in obligations.items()
    ]
