"""Energy settlement of dispatched and audited demand resources (III.13.7.2.5.3, III.13.7.2.5.4)."""

from events.calendar import Month
from events.isone import Lmp
from projections.core.missing import both, each, lacking
from projections.core.run import Run
from projections.core.series import HourEntry
from projections.core.statement import OPERATOR, Line
from projections.core.terms import NOTHING, Node, Quantity, Term, least, total
from projections.isone.codes import DEMAND_ENERGY, ENERGY_MARKET
from projections.isone.demand.dispatch import DISPATCHED_TYPES, demand_hours, hourly_net_supply
from projections.isone.periods import needed_period_figure
from projections.isone.supply.suppliers import Supplier


def _lmp(run: Run, resource: Supplier, row: HourEntry) -> Quantity:
    is_generator = resource.type == "emergency_generation"
    if is_generator and run.choice("demand.emergency_energy_zone", row.hour.day).value == "dispatch_zone":
        return row.needed("dispatch_zone_lmp", "LMP")
    price = run.facts.hour(Lmp, resource.load_zone, row.hour)
    if price is None:
        raise lacking(f"lmps: supply the price at {resource.load_zone} for", row.hour)
    return price.number("price", "LMP")


def _hourly_amount(run: Run, resource: Supplier, row: HourEntry) -> Quantity:
    lmp, losses = both(
        lambda: _lmp(run, resource, row),
        lambda: needed_period_figure(run, resource.month.period, "distribution_loss_factor"),
    )
    mw: Term = row.number("reduction_mw", "Load reduction or output")
    supply_mw = hourly_net_supply(row)
    section, given = "III.13.7.2.5.3", list[Node]()
    if resource.type == "real_time_demand_response":
        mw -= row.number("already_paid_mw", "Reduction already paid in the energy market")
    else:
        section, given = "III.13.7.2.5.4", [run.choice("demand.emergency_energy_zone", row.hour.day)]
        measured_mw = row.number("delivery_point_mw", "Reduction at the delivery point")
        if (
            measured_mw is not NOTHING
            and supply_mw.sign
            and run.is_on("demand.emergency_credited_first", row.hour.day)
        ):
            # What the generator's output leaves of the measured reduction is the other asset's.
            section = "III.13.7.2.5.4.1"
            given.append(run.choice("demand.emergency_credited_first", row.hour.day))
            mw = least(mw, measured_mw)
            supply_mw = least(supply_mw, mw)
    energy_mwh = ((mw - supply_mw) * losses + supply_mw).named(
        "Energy with losses", "MWh", section, row.about
    )
    return (energy_mwh * lmp).named("Hourly energy amount", "$", section, row.about, given=given)


def energy_lines(run: Run, month: Month) -> list[Line]:
    def line(resource: Supplier) -> Line:
        amounts = each(lambda row: _hourly_amount(run, resource, row), demand_hours(run, month)[resource])
        return resource.post(DEMAND_ENERGY, total(amounts))

    lines = each(line, (found for found in demand_hours(run, month) if found.type in DISPATCHED_TYPES))
    if run.portfolio:
        return lines
    # Reading: this section does not say who pays, so the sum is left to the energy market's own settlement.
    return [*lines, ENERGY_MARKET.post(OPERATOR, DEMAND_ENERGY.code, -total(own.amount for own in lines))]
