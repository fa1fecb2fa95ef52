"""Sums that go back to load by its Daily UCAP Obligation (Manual 18, 9.3.6, and DD 6.8(a))."""

from collections.abc import Iterable, Iterator

from events.calendar import Month
from events.pjm import PjmLoad
from projections.core.cautions import Caution, caution
from projections.core.run import Run
from projections.core.statement import Code
from projections.core.terms import NOTHING, Term
from projections.pjm import codes
from projections.pjm.daily import Daily, daily
from projections.pjm.load.charges import zone_amounts
from projections.pjm.load.published import published
from projections.pjm.tables import rows_by


def to_load(run: Run, month: Month, zone: str, code: Code, rate: Term) -> list[Daily]:
    """A whole market's daily obligations add up to the zone's final one, so the sum is paid out in full."""
    if not rate.sign:
        return []
    return [
        daily(own.participant, code, zone, own.days, own.mw or NOTHING, rate)
        for own in zone_amounts(run, month, zone)
        if own.code is codes.RELIABILITY_CHARGE
    ]


def unpublished(run: Run, month: Month, zones: Iterable[str], figure: str) -> Iterator[Caution]:
    """For a portfolio that pays such a sum itself, and so knows that its load may be owed a share."""
    loads = rows_by(run, PjmLoad, month.period, "zone")
    for zone in sorted(loads.keys() & set(zones)):
        if published(run, month.period, zone, figure) is None:
            yield caution(
                "no-market-figure",
                f"pjm_published has no {figure} for {zone}, so its load is paid no share. "
                "Give 0 if it has none.",
                {entry.fact.participant for entry in loads[zone]},
            )
