"""Monthly PER, carried from the latest month that has one. Hourly prices are never made up."""

from collections.abc import Iterator
from contextlib import suppress

from events.calendar import Hour, Month, Period, hour_endings
from events.isone import Lmp, PublishedFigure
from projections.core.carrying import Carried, largest_row, moved
from projections.core.missing import GapError
from projections.core.report import TWELVE_PLACES, figure
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, total
from projections.isone.per.monthly import hour_against_strike, monthly_per
from projections.isone.portfolio.published import figures
from projections.isone.zones import Zone, zones

_NAME = "monthly_per"
# The first month of the market's first average.
_EARLIEST = Month("2009-06")


def _worked_out(zone: Zone, month: Month, rent: Quantity, note: str) -> Carried:
    fact = PublishedFigure(month=month, zone=zone.name, name="monthly_per", value=figure(rent, TWELVE_PLACES))
    return Carried(fact, largest_row(rent, Lmp), month, note)


@once
def _known(run: Run, zone: Zone, month: Month) -> Carried | None:
    entry = figures(run, month).get((zone.name, _NAME))
    if run.facts.holds(Lmp, month):
        with suppress(GapError):
            if not (own := monthly_per(run, zone, month)).is_published:
                note = "It is worked out from that month's hourly prices, of which this row is the highest."
                return _worked_out(zone, month, own.rent, note)
    return moved(entry, month) if entry else None


def _so_far(run: Run, zone: Zone, month: Month) -> Quantity:
    """The PER of those hours that are known."""
    rents = []
    for day in month.days() if run.facts.holds(Lmp, month) else ():
        for elapsed in range(len(hour_endings(day))):
            with suppress(GapError):
                rents.append(hour_against_strike(run, zone, Hour(day, elapsed))[2])
    return total(rents).named("PER so far", "$/kW-month", "", month)


def _assumed(run: Run, zone: Zone, month: Month) -> Carried | None:
    earlier = (_known(run, zone, past) for past in reversed(_EARLIEST.through(month.plus(-1))))
    if (latest := next(filter(None, earlier), None)) is None:
        return None
    assert isinstance(latest.fact, PublishedFigure)
    # The hours that are still to come can only add to it.
    if (so_far := _so_far(run, zone, month)) is not NOTHING and so_far.value > latest.fact.value:
        note = "It is the PER of the hours that are known so far, of which this row has the highest price."
        return _worked_out(zone, month, so_far, note)
    return latest._replace(fact=latest.fact.model_copy(update={"month": month}))


def monthly_rents(run: Run, period: Period) -> Iterator[Carried]:
    averaged: set[Month] = set()
    for month in period.first_month.through(period.last_month):
        if run.is_on("per.enabled", month.first_day):
            window = int(run.number("per.window_months", month.first_day).value)
            averaged.update(month.plus(-window).through(month.plus(-1)))
    for zone in zones(run, period):
        for month in sorted(averaged):
            is_known = (zone.name, _NAME) in figures(run, month) or _known(run, zone, month)
            if not is_known and (row := _assumed(run, zone, month)):
                yield row
