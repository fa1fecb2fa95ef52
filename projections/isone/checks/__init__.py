"""Tests of a month's facts against each other and against the range of real markets."""

from events.calendar import Month
from events.isone import FuelPrice, Lmp, Load, PeakAdjustment, PeakContribution
from projections.core.cautions import Caution, reaching
from projections.core.checks import all_of
from projections.core.run import Run, once
from projections.isone.checks import load, names, prices, scarcity, supply
from projections.isone.checks.parties import load_servers, resource_owners


@once
def check_facts(run: Run, month: Month) -> list[Caution]:
    owners, servers = resource_owners(run, month), load_servers(run, month).keys()
    on_supply = all_of(run, month, supply.CHECKS)
    if not scarcity.has_pools(run, month):
        for found in (found for found in on_supply if found.owner):
            reaching({found.owner or "", *servers}, [found])
    return [
        *on_supply,
        *all_of(run, month, (*prices.CHECKS, *names.CHECKS)),
        *reaching(servers, all_of(run, month, load.CHECKS)),
        *reaching(owners, all_of(run, month, scarcity.CHECKS)),
    ]


def months_checked(table: str, first: Month, last: Month) -> tuple[Month, Month] | None:
    if table in (PeakContribution.table, PeakAdjustment.table):
        period = last.period.plus(1)
        return period.first_month, period.last_month
    if table == FuelPrice.table:
        return first.plus(1), first.plus(1)
    return None if table in (Lmp.table, Load.table) else (first, last)
