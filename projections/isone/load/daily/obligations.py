"""Zonal Capacity Obligations, and each day's Capacity Load Obligation (III.13.7.5.2)."""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

from events.calendar import Month, describe_days
from events.isone import DailyPeakContribution
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.isone.load.adjustments import adjusted, hqicc_mw
from projections.isone.load.peaks import (
    absent_peak,
    by_participant,
    contributions,
    counted_mw,
    peak_in_force,
    system_peak,
    zone_peak,
)
from projections.isone.portfolio.published import daily_peaks, published
from projections.isone.supply.seasons import seasonal_obligations
from projections.isone.supply.suppliers import holdings
from projections.isone.zones import Zone

_SECTION = "III.13.7.5.2"
PEAK_LAG = "load.peak_lag_years"


class Stretch(NamedTuple):
    """Days on which no contribution in a zone changes."""

    days: list[date]
    zone_mw: Quantity
    # Of the Zonal Capacity Obligation, by participant.
    shares_mw: dict[str, Quantity]


@once
def _system_obligation(run: Run, month: Month) -> Quantity:
    held = (
        part.mw for parts in holdings(run, month).values() for part in parts if part.source != "bilateral"
    )
    seasonal = total(mw for _, mw, _ in seasonal_obligations(run, month))
    mw = total(held).named("System-wide CSO", "MW", _SECTION, month) - seasonal.named(
        "Seasonal MW", "MW", _SECTION, month
    )
    mw += total(credit for _, credit in hqicc_mw(run, month))
    return mw.named("Total Zonal Capacity Obligation", "MW", _SECTION, month)


@once
def zonal_obligation(run: Run, zone: Zone, month: Month) -> Quantity:
    if run.portfolio:
        return published(run, month, zone.name, "zonal_capacity_obligation")
    system_mw, peak_mw = both(
        lambda: _system_obligation(run, month), lambda: system_peak(run, month, PEAK_LAG)
    )
    mw = system_mw * zone_peak(run, zone, month, PEAK_LAG).total_mw / peak_mw
    return mw.named("Zonal Capacity Obligation", "MW", _SECTION, f"{zone.name}, {month}").involving_others()


def _standing(run: Run, zone: Zone, month: Month) -> dict[date, dict[tuple[str, str], Quantity]]:
    """The contributions by participant and load zone, from each day on which any changes."""
    peak, first = peak_in_force(run, month, PEAK_LAG), month.first_day
    rows = (e for e in run.facts.during(DailyPeakContribution, month) if e.fact.load_zone in zone.load_zones)
    latest = {
        (max(e.fact.date, first), e.fact.participant, e.fact.load_zone): e
        for e in sorted(rows, key=lambda entry: entry.fact.date)
    }
    current = contributions(peak, zone)
    standing = {first: current}
    for (day, who, where), entry in latest.items():
        if day not in standing:
            standing[day] = current = dict(current)
        mw = entry.number("mw", "Daily peak contribution", f"{who} in {where}, from {entry.fact.date}")
        current[who, where] = counted_mw(peak, who, where, mw)
    return standing


@once
def stretches(run: Run, zone: Zone, month: Month) -> list[Stretch]:
    """A portfolio with no load in the zone has none."""
    standing = _standing(run, zone, month)
    if run.portfolio and not any(mw.sign for parts in standing.values() for mw in parts.values()):
        return []
    obligation_mw, zone_mws = both(
        lambda: zonal_obligation(run, zone, month),
        lambda: daily_peaks(run, month, zone.name) if run.portfolio else {},
    )
    starts = sorted({*standing, *zone_mws})

    def stretch(ends: tuple[date, date]) -> Stretch:
        days = [day for day in month.days() if ends[0] <= day < ends[1]]
        when, parts = describe_days(days), standing[max(day for day in standing if day <= days[0])]
        if run.portfolio:
            zone_mw = zone_mws[max(day for day in zone_mws if day <= days[0])]
        else:
            zone_mw = total(parts.values()).named(
                "Zone's daily peak contribution", "MW", _SECTION, f"{zone.name}, {when}"
            )
        if zone_mw.involving_others().sign <= 0:
            if obligation_mw.sign:
                raise lacking(
                    "peak contributions: a zone's obligation falls on nobody; correct", zone_mw.about
                )
            return Stretch(days, zone_mw, {})
        shares = {
            participant: (obligation_mw * mw / zone_mw).named(
                "Share of the Zonal Capacity Obligation",
                "MW",
                _SECTION,
                f"{participant} in {zone.name}, {when}",
            )
            for participant, mw in by_participant(parts).items()
        }
        return Stretch(days, zone_mw, shares)

    return each(stretch, pairwise([*starts, month.plus(1).first_day]))


@once
def mean_shares(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    own = stretches(run, zone, month)
    if len(own) == 1:
        return own[0].shares_mw
    return {
        participant: (
            total(s.shares_mw.get(participant, NOTHING) * len(s.days) for s in own) / len(month.days())
        ).named("Mean share of the month's days", "MW", _SECTION, f"{participant} in {zone.name}")
        for participant in sorted({participant for stretch in own for participant in stretch.shares_mw})
    }


@once
def load_obligations(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    """The mean of the month's days. Trades and credits are the same on each."""
    return adjusted(run, zone, month, lambda: mean_shares(run, zone, month))


def obligations_by_day(run: Run, zone: Zone, month: Month, participant: str) -> dict[date, Term]:
    adjustment = load_obligations(run, zone, month).get(participant, NOTHING) - mean_shares(
        run, zone, month
    ).get(participant, NOTHING)
    shares = {
        day: s.shares_mw.get(participant, NOTHING) for s in stretches(run, zone, month) for day in s.days
    }
    return {day: shares.get(day, NOTHING) + adjustment for day in month.days()}


def peak_warnings(run: Run, month: Month) -> list[str]:
    if not run.portfolio or run.facts.during(DailyPeakContribution, month):
        return []
    return absent_peak(run, peak_in_force(run, month, PEAK_LAG))
