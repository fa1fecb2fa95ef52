"""Availability scores (III.13.7.1.1.1.A, III.13.7.1.1.2)."""

from events.calendar import Hour
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.terms import Quantity, least, total
from projections.isone.shortages.availability.hours import event_readings
from projections.isone.shortages.availability.supplemental import supplemental_mw
from projections.isone.shortages.events import ShortageEvent
from projections.isone.supply.suppliers import Supplier


@once
def hourly_scores(run: Run, supplier: Supplier, event: ShortageEvent) -> dict[Hour, Quantity]:
    readings = event_readings(run, supplier)

    def score(hour: Hour) -> Quantity:
        reading = readings[hour]
        mw = reading.available_mw + reading.exempt_mw
        # A resource that is whole by itself needs no seller's data.
        if mw.value < supplier.cso_mw.value:
            mw += supplemental_mw(run, supplier, hour, event)
        about = f"{supplier.resource}, {hour}"
        return least(1, mw / supplier.cso_mw).named("Hourly availability score", "", "III.13.7.1.1.2", about)

    return dict(zip(event.minutes_by_hour, each(score, event.minutes_by_hour), strict=True))


@once
def event_score(run: Run, supplier: Supplier, event: ShortageEvent) -> Quantity:
    scores = hourly_scores(run, supplier, event)
    score = (
        total(scores[hour] * minutes for hour, minutes in event.minutes_by_hour.items())
        / event.length_minutes
    )
    return score.named("Availability Score", "", "III.13.7.1.1.1.A", f"{supplier.resource}, {event}")
