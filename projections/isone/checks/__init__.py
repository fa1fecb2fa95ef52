"""Tests of a month's facts against each other and against the range of real markets."""

from events.calendar import Month
from events.isone import FuelPrice, Lmp, Load, PeakAdjustment, PeakContribution
from projections.core.cautions import Caution
from projections.core.checks import all_of
from projections.core.run import Run, once
from projections.isone.checks import load, names, prices, scarcity, supply


@once
def check_facts(run: Run, month: Month) -> list[Caution]:
    return all_of(run, month, (*supply.CHECKS, *prices.CHECKS, *names.CHECKS, *load.CHECKS, *scarcity.CHECKS))


def months_checked(table: str, first: Month, last: Month) -> tuple[Month, Month] | None:
    if table in (PeakContribution.table, PeakAdjustment.table):
        period = last.period.plus(1)
        return period.first_month, period.last_month
    if table == FuelPrice.table:
        return first.plus(1), first.plus(1)
    return None if table in (Lmp.table, Load.table) else (first, last)
