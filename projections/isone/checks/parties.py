"""Who stands in a month's facts, whether or not those suffice to settle it."""

from decimal import Decimal
from typing import Any

from events.calendar import Month
from events.isone import (
    Ctr,
    DailyPeakContribution,
    Hqicc,
    LoadBilateral,
    Obligation,
    PeakContribution,
    SelfSupplyCredit,
)
from projections.core.checks import limit
from projections.core.facts import Entry
from projections.core.money import add_up
from projections.core.run import Run, once
from projections.isone.supply.suppliers import registry
from projections.isone.zones import Zone

_NAMING = ("participant", "from_participant", "to_participant")
# The earlier method looks back this far.
_PEAK_YEARS = 2


def peak_rows(run: Run, month: Month) -> list[Entry[PeakContribution]]:
    year = month.period.first_month.year
    return run.facts.during(PeakContribution, Month(f"{year - _PEAK_YEARS}-01"), Month(f"{year - 1}-12"))


def owner_of(run: Run, month: Month, resource: str | None) -> str | None:
    entry = registry(run, month).get(resource or "")
    return entry.fact.participant if entry else None


def _may_be_in(zone: Zone | None, entry: Entry[Any]) -> bool:
    columns = entry.fact.__dict__
    if zone is None:
        return True
    if "load_zone" in columns:
        return columns["load_zone"] in zone.load_zones
    return bool(columns.get("capacity_zone", zone.name) == zone.name)


def resource_owners(run: Run, month: Month, zone: Zone | None = None) -> dict[str, Entry[Any]]:
    """Each with a row that names it."""
    rows = reversed(registry(run, month).values())
    return {entry.fact.participant: entry for entry in rows if _may_be_in(zone, entry)}


@once
def load_servers(run: Run, month: Month, zone: Zone | None) -> dict[str, Entry[Any]]:
    """Those who can have a charge or a right, each with the first row that names it."""
    rows: list[Entry[Any]] = [
        *peak_rows(run, month),
        *run.facts.during(DailyPeakContribution, month),
        *run.facts.during(Hqicc, month),
        *run.facts.during(Ctr, month),
        *run.facts.during(LoadBilateral, month),
        *run.facts.during(SelfSupplyCredit, month),
    ]
    found: dict[str, Entry[Any]] = {}
    for entry in run.facts.during(Obligation, month):
        if entry.fact.source == "self_supply" and (
            who := entry.fact.for_participant or owner_of(run, month, entry.fact.resource)
        ):
            found.setdefault(who, entry)
    for entry in (row for row in rows if _may_be_in(zone, row)):
        for column in _NAMING:
            if name := entry.fact.__dict__.get(column):
                found.setdefault(name, entry)
    return found


def peak_mw(run: Run, month: Month) -> Decimal:
    """All that the ledger holds of the peak before the period."""
    year = month.period.first_month.year - 1
    return add_up(entry.fact.mw for entry in peak_rows(run, month) if entry.fact.peak_year == year)


@once
def largest_mw(run: Run, month: Month) -> Decimal:
    """A made-up market may stand a few large units for its fleet. One company's are real ones."""
    return min(
        limit(run, month, "largest_resource_mw"),
        max(limit(run, month, "largest_own_mw"), peak_mw(run, month)),
    )
