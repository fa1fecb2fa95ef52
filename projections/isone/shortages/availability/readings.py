"""An hour's available MW and planned outage, whatever they were derived from (III.13.7.1.1.4(b))."""

from typing import NamedTuple

from projections.core.money import ZERO
from projections.core.run import Run
from projections.core.series import HourEntry
from projections.core.terms import NOTHING, Quantity, stated


class Reading(NamedTuple):
    available_mw: Quantity
    # Raises the score, but earns no credit.
    exempt_mw: Quantity


def planned_outage(row: HourEntry) -> Quantity:
    return row.number("planned_outage_mw", "Planned outage MW")


def planned_outage_off_peak(run: Run, row: HourEntry) -> Quantity:
    """For small resources, an outage in December, January, or June 1 to September 15 is not exempt."""
    outage_mw, day = planned_outage(row), row.hour.day
    if outage_mw is NOTHING:
        return NOTHING
    last = run.number("availability.summer_ends_september", day)
    if day.month in (12, 1, 6, 7, 8) or (day.month == 9 and day.day <= last.value):
        barred = stated(ZERO, "none of the {}, which falls in a peak season", outage_mw)
        return barred.named("Exempt MW", "MW", "III.13.7.1.1.4(b)", row.about, given=[last])
    return outage_mw.named("Exempt MW", "MW", "III.13.7.1.1.4(b)", row.about, given=[last])
