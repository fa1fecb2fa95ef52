"""Availability scores (III.13.7.1.1.1.A, III.13.7.1.1.2)."""

from events import Availability
from events.calendar import Hour, describe_hours
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, least, total
from projections.isone.shortage_events import ShortageEvent, shortage_events
from projections.isone.suppliers import Supplier

_MEASURED_TYPES = frozenset({"generator", "import", "settlement_only", "demand_response"})


def events_faced(run: Run, supplier: Supplier) -> list[ShortageEvent]:
    """The month's Shortage Events in which the resource's availability is measured."""
    if supplier.type not in _MEASURED_TYPES or supplier.cso_mw.value <= 0:
        return []
    if not run.is_on("penalty.enabled", supplier.month.first_day):
        return []
    return shortage_events(run, supplier.zone, supplier.load_zone, supplier.month)


@once
def available_mw(run: Run, supplier: Supplier) -> dict[Hour, Quantity]:
    """For each clock hour that holds any part of an event that the resource faced."""
    hours = {hour for event in events_faced(run, supplier) for hour in event.minutes_by_hour}
    series = {hour: run.facts.series(Availability, supplier.resource, hour.day) for hour in sorted(hours)}
    if absent := [hour for hour in series if hour.elapsed not in series[hour].values]:
        raise lacking(f"availability: supply available_mw for {describe_hours(absent)} of", supplier.resource)
    return {hour: day.number(hour.elapsed, "available_mw", "Available MW") for hour, day in series.items()}


def _hourly_score(run: Run, supplier: Supplier, hour: Hour) -> Quantity:
    series = run.facts.series(Availability, supplier.resource, hour.day)
    mw = available_mw(run, supplier)[hour] + series.number(hour.elapsed, "exempt_mw", "Exempt MW")
    about = f"{supplier.resource}, {hour}"
    return least(1, mw / supplier.cso_mw).named("Hourly availability score", "", "III.13.7.1.1.2", about)


@once
def event_score(run: Run, supplier: Supplier, event: ShortageEvent) -> Quantity:
    weighted = total(
        _hourly_score(run, supplier, h) * minutes for h, minutes in event.minutes_by_hour.items()
    )
    score = weighted / event.length_minutes
    return score.named("Availability Score", "", "III.13.7.1.1.1.A", f"{supplier.resource}, {event}")
