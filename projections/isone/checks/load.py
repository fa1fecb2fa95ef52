"""MW of load that exceed the system's, or that contradict the zone's published figures."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from events.calendar import Month
from events.isone import (
    Ctr,
    DailyPeakContribution,
    Hqicc,
    LoadBilateral,
    PeakAdjustment,
    PeakContribution,
    PublishedFigure,
    SelfSupplyCredit,
)
from projections.core.cautions import Caution
from projections.core.checks import Check, finding, limit, spelt, too_many_mw
from projections.core.facts import Entry
from projections.core.money import EXACT, add_up
from projections.core.run import Run
from projections.isone.checks.parties import largest_mw, peak_rows
from projections.isone.portfolio.published import figures
from projections.isone.zones import zones

_OBLIGATIONS = ("zonal_capacity_obligation", "capacity_requirement")
_ZONE_SIZES = (*_OBLIGATIONS, "peak_contribution", "daily_peak_contribution", "load_obligation")


def _read_peaks(run: Run, month: Month) -> list[Entry[PeakContribution]]:
    reads_both = not run.portfolio and not run.is_on("load.charge_rates", month.first_day)
    return [
        e
        for e in peak_rows(run, month)
        if reads_both or e.fact.peak_year == month.period.first_month.year - 1
    ]


def _sizes(run: Run, month: Month) -> Iterator[Caution]:
    most = limit(run, month, "system_mw")
    own: list[Entry[Any]] = [*_read_peaks(run, month), *run.facts.during(DailyPeakContribution, month)]
    yield from too_many_mw("load-mw", own, ("mw",), most, "all of New England")
    sizes = (entry for entry in run.facts.during(PublishedFigure, month) if entry.fact.name in _ZONE_SIZES)
    yield from too_many_mw("load-mw", sizes, ("value",), most, "all of New England")
    traded: list[Entry[Any]] = [
        *run.facts.during(Hqicc, month),
        *run.facts.during(Ctr, month),
        *run.facts.during(LoadBilateral, month),
        *run.facts.during(SelfSupplyCredit, month),
    ]
    yield from too_many_mw("load-mw", traded, ("mw",), largest_mw(run, month), "any credit, right or trade")


def _on_the_first_day(run: Run, month: Month) -> list[Entry[Any]]:
    """The contributions that divide a zone on the month's first day."""
    year = month.period.first_month.year - 1
    annual = (
        e
        for e in peak_rows(run, month)
        if e.fact.peak_year == year and (e.fact.effective_from or "") <= month
    )
    daily = (e for e in run.facts.during(DailyPeakContribution, month) if e.fact.date <= month.first_day)
    rows: list[Entry[Any]] = [
        *sorted(annual, key=lambda entry: entry.fact.effective_from or ""),
        *sorted(daily, key=lambda entry: entry.fact.date),
    ]
    return list({(entry.fact.participant, entry.fact.load_zone): entry for entry in rows}.values())


def _beyond_the_zone(run: Run, month: Month) -> Iterator[Caution]:
    if not any(name == "peak_contribution" for _, name in figures(run, month)):
        return
    later = [e for e in run.facts.during(DailyPeakContribution, month) if e.fact.date > month.first_day]
    # Load that is not counted comes off a contribution, so that a row alone may pass its zone's total.
    uncounted = run.facts.during(PeakAdjustment, Month(f"{month.period.first_month.year - 1}-01"))
    for zone in zones(run, month.period):
        totals = [
            e
            for e in run.facts.during(PublishedFigure, month)
            if e.fact.zone == zone.name and e.fact.name.endswith("peak_contribution")
        ]
        if not totals:
            continue
        published = max(totals, key=lambda entry: entry.fact.value)
        held = defaultdict(list)
        for entry in _on_the_first_day(run, month):
            if entry.fact.load_zone in zone.load_zones:
                held[entry.fact.participant].append(entry)
        for own in (*held.values(), *([entry] for entry in later if entry.fact.load_zone in zone.load_zones)):
            largest, who = max(own, key=lambda entry: entry.fact.mw), own[0].fact.participant
            mw = add_up(entry.fact.mw for entry in own)
            counted_mw = EXACT.subtract(mw, add_up(e.fact.mw for e in uncounted if e.fact.participant == who))
            if counted_mw > published.fact.value and largest.fact.mw <= limit(run, month, "system_mw"):
                text = (
                    f"{who} has {spelt(mw)} MW of {zone.name}'s peak, which {published.citation().place()} "
                    "gives as "
                    f"{spelt(published.fact.value)} MW in all. One of them may be in another unit, or "
                    "another zone's."
                )
                yield finding("load-mw", text, largest, published, owner=who)


def _obligation_to_peak(run: Run, month: Month) -> Iterator[Caution]:
    factor, most = limit(run, month, "supply_to_peak_factor"), limit(run, month, "system_mw")
    for (zone, name), entry in figures(run, month).items():
        if name in _OBLIGATIONS and (peak := figures(run, month).get((zone, "peak_contribution"))):
            small, large = sorted((entry.fact.value, peak.fact.value))
            if small < 0 or (small and EXACT.multiply(small, factor) < large <= most):
                text = (
                    f"{name} is {spelt(entry.fact.value)} MW, against a peak_contribution of "
                    f"{spelt(peak.fact.value)} MW. "
                    "They should be alike, so one may be your own figure, or in another unit or sign."
                )
                yield finding("load-mw", text, entry, peak)


CHECKS: tuple[Check, ...] = (_sizes, _beyond_the_zone, _obligation_to_peak)
