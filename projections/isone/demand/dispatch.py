"""Hourly performance of dispatched demand resources (III.13.7.1.5.7.3, III.13.7.1.5.8.3)."""

from collections import defaultdict

from events.calendar import Hour, Month
from events.isone import DemandHour
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.series import HourEntry
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, least, total
from projections.core.units import MINUTES_PER_HOUR
from projections.isone.demand.factors import uplift
from projections.isone.supply.suppliers import DEMAND_TYPES, Supplier, of_type

DISPATCHED_TYPES = {"real_time_demand_response": "III.13.7.1.5.7", "emergency_generation": "III.13.7.1.5.8"}


def output_beyond_load(row: HourEntry) -> Term:
    """Negative where the customer took more than was generated. Without its load, the hour's net supply."""
    load_mw = row.number("customer_load_mw", "Customer's load")
    if load_mw is NOTHING:
        return row.number("net_supply_mw", "Hourly net supply")
    return row.number("reduction_mw", "Output") - load_mw


def hourly_net_supply(row: HourEntry) -> Term:
    given_mw = row.number("net_supply_mw", "Net Supply")
    is_derived = given_mw is NOTHING and row.text("customer_load_mw") is not None
    return greatest(0, output_beyond_load(row)) if is_derived else given_mw


def _check_net_supply(row: HourEntry) -> None:
    supply_mw = hourly_net_supply(row)
    if supply_mw.sign and supply_mw.value > row.number("reduction_mw", "Reduction").value:
        raise lacking("demand_hours: net_supply_mw is a part of reduction_mw; correct", row.about)
    if (supply_mw - greatest(0, output_beyond_load(row))).sign:
        raise lacking(
            "demand_hours: net_supply_mw is what reduction_mw has above customer_load_mw; correct", row.about
        )


@once
def demand_hours(run: Run, month: Month) -> dict[Supplier, list[HourEntry]]:
    rows = run.facts.hours(DemandHour, month)
    each(_check_net_supply, (row for own in rows.values() for row in own))
    resources = each(lambda name: of_type(run, month, name, DemandHour.table, *sorted(DEMAND_TYPES)), rows)
    return dict(zip(resources, rows.values(), strict=True))


@once
def event_hours(run: Run, supplier: Supplier) -> dict[Hour, HourEntry]:
    rows = demand_hours(run, supplier.month).get(supplier, ())
    return {row.hour: row for row in rows if row.text("kind") != "audit"}


@once
def _deviation(run: Run, supplier: Supplier, hour: Hour) -> Quantity:
    row = event_hours(run, supplier)[hour]
    expected_mw: Term = row.needed("dispatch_mw", "Dispatch Instruction")
    if Hour(hour.day, hour.elapsed - 1) not in event_hours(run, supplier):
        # Reading: nothing is expected in the minutes allowed for reaching the instruction.
        expected_mw *= 1 - run.number("demand.ramp_minutes", hour.day) / MINUTES_PER_HOUR
    deviation = row.number("reduction_mw", "Load reduction or output") - expected_mw
    return deviation.named("Hourly deviation", "MW", f"{DISPATCHED_TYPES[supplier.type]}.3.1", row.about)


def _netting_zone(run: Run, supplier: Supplier, hour: Hour) -> str:
    if run.choice("demand.netting_zone", hour.day).value == "load_zone":
        return supplier.load_zone
    if supplier.entry.fact.dispatch_zone is None:
        raise lacking("resources: supply the dispatch_zone of", supplier.resource)
    return supplier.entry.fact.dispatch_zone


@once
def _netting_ratio(run: Run, zone: str, hour: Hour) -> Quantity:
    """Over-performance counts only as far as others in the zone fell short."""
    everyone = demand_hours(run, Month.of(hour.day))
    dispatched = [
        found for found in everyone if found.type in DISPATCHED_TYPES and hour in event_hours(run, found)
    ]
    by_sign = defaultdict(list)
    given: list[Node] = [run.choice("demand.netting_zone", hour.day)]
    for found, place in zip(
        dispatched, each(lambda found: _netting_zone(run, found, hour), dispatched), strict=True
    ):
        if place == zone:
            deviation = _deviation(run, found, hour)
            by_sign[deviation.sign].append(deviation)
            given.append(found.registration)
    section, about = "III.13.7.1.5.7.3.1", f"{zone}, {hour}"
    short_mw = (-total(by_sign[-1])).named("Total negative deviations", "MW", section, about)
    over_mw = total(by_sign[1]).named("Total positive deviations", "MW", section, about)
    return (
        least(1, short_mw / over_mw)
        .named("Deviation ratio", "", section, about, given=[*given, over_mw])
        .involving_others()
    )


def performance_value(run: Run, supplier: Supplier, hour: Hour) -> Quantity:
    row = event_hours(run, supplier)[hour]
    deviation: Term = _deviation(run, supplier, hour)
    if deviation.sign > 0:
        if run.portfolio:
            deviation *= row.needed("deviation_ratio", "Published deviation ratio")
        else:
            deviation *= _netting_ratio(run, _netting_zone(run, supplier, hour), hour)
    value = (
        supplier.cso_mw
        / uplift(run, supplier)
        * (1 + deviation / row.needed("dispatch_mw", "Dispatch Instruction"))
    )
    return value.named("Hourly performance value", "MW", f"{DISPATCHED_TYPES[supplier.type]}.3", row.about)
