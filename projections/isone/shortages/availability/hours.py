"""Which events a resource faces, and its available MW in their hours."""

from events.calendar import Hour, describe_hours
from events.isone import Availability, ImportStatus, UnitStatus
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity
from projections.isone.shortages.availability.readings import Reading
from projections.isone.shortages.availability.response import response_reading
from projections.isone.shortages.availability.units import (
    generator_reading,
    import_reading,
    settlement_only_reading,
)
from projections.isone.shortages.events import ShortageEvent, shortage_events
from projections.isone.supply.delays import transmission_delay
from projections.isone.supply.suppliers import Supplier

MEASURED_TYPES = ("generator", "import", "settlement_only", "demand_response")


def zone_events(run: Run, supplier: Supplier) -> list[ShortageEvent]:
    if not run.is_on("penalty.enabled", supplier.month.first_day):
        return []
    return shortage_events(run, supplier.zone, supplier.load_zone, supplier.month)


def is_measured(run: Run, supplier: Supplier) -> bool:
    return (
        supplier.type in MEASURED_TYPES
        and supplier.cso_mw.value > 0
        and not transmission_delay(run, supplier)
    )


def events_faced(run: Run, supplier: Supplier) -> list[ShortageEvent]:
    """The month's Shortage Events in which the resource's availability is measured."""
    return zone_events(run, supplier) if is_measured(run, supplier) else []


@once
def _reading(run: Run, supplier: Supplier, hour: Hour, event: ShortageEvent) -> Reading | None:
    """The figure in `availability` prevails over a status."""
    if row := run.facts.hour(Availability, supplier.resource, hour):
        return Reading(row.number("available_mw", "Available MW"), row.number("exempt_mw", "Exempt MW"))
    if supplier.type == "demand_response":
        return response_reading(run, supplier, hour, event)
    if supplier.type == "import":
        row = run.facts.hour(ImportStatus, supplier.resource, hour)
        return import_reading(row) if row else None
    row = run.facts.hour(UnitStatus, supplier.resource, hour)
    if row is None:
        return None
    return (
        generator_reading(run, supplier, row)
        if supplier.type == "generator"
        else settlement_only_reading(run, row)
    )


def readings(run: Run, supplier: Supplier, hours: dict[Hour, ShortageEvent]) -> dict[Hour, Reading]:
    found = dict(
        zip(hours, each(lambda hour: _reading(run, supplier, hour, hours[hour]), hours), strict=True)
    )
    if absent := [hour for hour, reading in found.items() if reading is None]:
        what = f"availability: supply available_mw, or an hourly status, for {describe_hours(absent)} of"
        raise lacking(what, supplier.resource)
    return {hour: reading for hour, reading in found.items() if reading}


@once
def hours_of(run: Run, *events: ShortageEvent) -> dict[Hour, ShortageEvent]:
    """Each clock hour that holds any part of the events, with the first event that it holds."""
    return dict(sorted({hour: event for event in reversed(events) for hour in event.minutes_by_hour}.items()))


@once
def event_readings(run: Run, supplier: Supplier) -> dict[Hour, Reading]:
    return readings(run, supplier, hours_of(run, *events_faced(run, supplier)))


def available_mw(run: Run, supplier: Supplier) -> dict[Hour, Quantity]:
    return {hour: reading.available_mw for hour, reading in event_readings(run, supplier).items()}
