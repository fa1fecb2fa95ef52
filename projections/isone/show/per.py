"""`show per` and `hourly-per`."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial

from events.calendar import Hour, Month, hour_endings
from projections.core.missing import GapError, each
from projections.core.money import rounded
from projections.core.report import NINE_PLACES, Report, Row, figure
from projections.core.run import Run
from projections.core.terms import Term
from projections.isone.per.adjustment import average_per, warnings_on
from projections.isone.per.monthly import MonthlyPer, hour_against_strike, monthly_per
from projections.isone.show.cells import by_zone, not_in_force
from projections.isone.zones import Zone, zones


def per_table(run: Run, months: list[Month]) -> Report:
    used: list[MonthlyPer] = []
    unreached: list[GapError] = []

    def or_blank(window: Callable[[], tuple[Term, list[MonthlyPer]]]) -> Decimal | None:
        try:
            rent, behind = window()
        except GapError as error:
            unreached.append(error)
            return None
        used.extend(behind)
        return rounded(rent.value, NINE_PLACES)

    def own(zone: Zone, month: Month) -> tuple[Term, list[MonthlyPer]]:
        found = monthly_per(run, zone, month)
        return found.rent, [found]

    def average(zone: Zone, month: Month) -> tuple[Term, list[MonthlyPer]]:
        found = average_per(run, zone, month)
        return found.rent, found.window

    rows: list[Row] = []
    for month in months:
        try:
            known = zones(run, month.period)
        except GapError as error:
            unreached.append(error)
            continue
        rows += [
            (month, z.name, or_blank(partial(own, z, month)), or_blank(partial(average, z, month)))
            for z in known
        ]
    gaps = GapError({gap for error in unreached for gap in error.gaps})
    if not rows:
        raise gaps
    warnings = [
        *not_in_force(run, months, "per.enabled", "PER is not deducted"),
        *warnings_on(run, used),
        *(f"Some figures are left blank. {problem}" for problem in gaps.problems()),
    ]
    return Report(("month", "capacity_zone", "monthly_per", "average_per"), rows, tuple(warnings))


def hourly_per_table(run: Run, months: list[Month]) -> Report:
    def rows(zone: Zone, month: Month) -> Iterator[Row]:
        hours = [Hour(day, elapsed) for day in month.days() for elapsed in range(len(hour_endings(day)))]
        for hour, found in zip(hours, each(partial(hour_against_strike, run, zone), hours), strict=True):
            yield str(hour.day), hour.label, *map(figure, found)

    columns = ("month", "capacity_zone", "date", "hour_ending", "lmp", "strike_price", "hourly_per")
    return Report(columns, by_zone(run, months, rows))
