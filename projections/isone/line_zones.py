"""The Capacity Zone that each line falls in."""

from events.calendar import Month
from projections.core.line_zones import NO_ZONE
from projections.core.run import Run
from projections.core.statement import ROUNDING, UNDISTRIBUTED, Line
from projections.isone import codes
from projections.isone.supply.suppliers import registered
from projections.isone.zones import zone_holding, zones


def zone_of(run: Run, month: Month, line: Line) -> str:
    """By its code, since a resource may bear the name of a zone."""
    code, subject = line.code, line.subject
    if code == UNDISTRIBUTED:
        code, _, subject = subject.partition(":")
    if code in (ROUNDING, codes.ENERGY_MARKET.code):
        return NO_ZONE
    if code == codes.RELIABILITY_CHARGE.code:
        return zone_holding(run, month.period, subject).name
    if line.code == UNDISTRIBUTED:
        return subject if any(zone.name == subject for zone in zones(run, month.period)) else NO_ZONE
    return subject if codes.CODES[code].subject == "area" else registered(run, month, subject).zone.name
