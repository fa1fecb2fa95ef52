"""What the tables share."""

from collections.abc import Callable, Iterator

from events.calendar import Month, describe_months
from projections.core.missing import each
from projections.core.report import Row
from projections.core.run import Run
from projections.isone.zones import Zone, zones


def by_zone(run: Run, months: list[Month], rows: Callable[[Zone, Month], Iterator[Row]]) -> list[Row]:
    def of_month(month: Month) -> list[list[Row]]:
        return each(
            lambda zone: [(month, zone.name, *row) for row in rows(zone, month)], zones(run, month.period)
        )

    return [row for by_zone in each(of_month, months) for found in by_zone for row in found]


def not_in_force(run: Run, months: list[Month], key: str, what: str) -> list[str]:
    off = [month for month in months if not run.is_on(key, month.first_day)]
    return [f"{describe_months(off)}: {what} ({key} is false)."] if off else []
