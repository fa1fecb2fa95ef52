"""Capacity Requirements: the system's obligations, divided by peak contributions (III.13.7.3.1)."""

from collections import defaultdict
from typing import NamedTuple

from events.calendar import Month
from events.isone import Hqicc, PeakAdjustment, PeakContribution
from projections.core.facts import Entry
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, greatest, total
from projections.isone.portfolio.published import published
from projections.isone.supply.suppliers import holdings
from projections.isone.zones import Zone, zones

_SECTION = "III.13.7.3.1"
_ZONE_LAG = "load.zone_peak_lag_years"
_PARTICIPANT_LAG = "load.participant_peak_lag_years"


class _Peak(NamedTuple):
    """The contributions to one year's peak that are in force in an Obligation Month."""

    year: int
    lag: Quantity
    entries: list[Entry[PeakContribution]]
    # By participant and load zone.
    adjustments: dict[tuple[str, str], list[Entry[PeakAdjustment]]]


class ZonePeak(NamedTuple):
    by_participant: dict[str, Term]
    total_mw: Quantity


@once
def _peak(run: Run, month: Month, lag_key: str) -> _Peak:
    lag = run.number(lag_key, month.first_day)
    year = month.period.first_month.year - int(lag.value)
    whole_year = Month(f"{year}-01"), Month(f"{year}-12")
    entries = sorted(run.facts.during(PeakContribution, *whole_year), key=_effective)
    in_force = {(e.fact.participant, e.fact.load_zone): e for e in entries if _effective(e) <= month}
    if not run.portfolio and not any(entry.fact.mw for entry in in_force.values()):
        raise lacking("peak_contributions: supply the contributions to the peak of", year)
    listed = sorted(run.facts.during(PeakAdjustment, *whole_year), key=_effective)
    assets = {
        (e.fact.participant, e.fact.load_zone, e.fact.asset): e for e in listed if _effective(e) <= month
    }
    adjustments = defaultdict(list)
    for (participant, load_zone, asset), entry in assets.items():
        if entry.fact.mw and (participant, load_zone) not in in_force:
            raise lacking(
                f"peak_contributions: supply the contribution of {year} that holds the asset", asset
            )
        adjustments[participant, load_zone].append(entry)
    return _Peak(year, lag, [in_force[key] for key in sorted(in_force)], dict(adjustments))


def _effective(entry: Entry[PeakContribution] | Entry[PeakAdjustment]) -> str:
    return entry.fact.effective_from or ""


def _contributions(peak: _Peak, zone: Zone) -> dict[str, list[Quantity]]:
    parts = defaultdict(list)
    for entry in peak.entries:
        fact = entry.fact
        if fact.load_zone in zone.load_zones:
            about = f"{fact.participant} in {fact.load_zone}, {peak.year}"
            mw = entry.number("mw", "Peak contribution", about)
            if assets := peak.adjustments.get((fact.participant, fact.load_zone)):
                mw = (mw - total(map(_not_counted, assets))).named(
                    "Adjusted peak contribution", "MW", _SECTION, about
                )
                if mw.sign < 0:
                    raise lacking(
                        "peak_adjustments: they exceed the peak contribution; correct those of", about
                    )
            parts[fact.participant].append(mw)
    return parts


def _not_counted(asset: Entry[PeakAdjustment]) -> Quantity:
    name = asset.fact.asset
    mw: Term = asset.number("mw", "Asset's load at the peak", name)
    section = _SECTION
    if asset.fact.kind == "dispatchable":
        limit_mw = asset.number("nominated_limit_mw", "Nominated Consumption Limit", name)
        mw, section = greatest(0, mw - limit_mw), "III.13.7.3.1.3"
    return mw.named(
        "Load not counted", "MW", section, name, given=[asset.premise("Kind of load", asset.fact.kind, name)]
    )


@once
def _zone_peak(run: Run, zone: Zone, month: Month, lag_key: str) -> ZonePeak:
    peak = _peak(run, month, lag_key)
    parts = _contributions(peak, zone)
    if not parts:
        raise lacking(
            f"peak_contributions: supply those of {peak.year} (0 MW, if it has no load) for", zone.name
        )
    everyone = total(mw for own in parts.values() for mw in own)
    about, given = f"{zone.name}, {peak.year}", (peak.lag, zone.definition)
    return ZonePeak(
        {participant: total(own) for participant, own in parts.items()},
        everyone.named("Zone's peak contribution", "MW", _SECTION, about, given=given).involving_others(),
    )


@once
def hqicc_mw(run: Run, month: Month) -> list[tuple[str, Quantity]]:
    credits = run.facts.during(Hqicc, month)
    return [(entry.fact.participant, entry.number("mw", "HQICC", entry.fact.id)) for entry in credits]


@once
def _system(run: Run, month: Month) -> tuple[Quantity, Quantity]:
    """The system's requirement, and the peak that divides it among the zones."""
    held = (
        part.mw for parts in holdings(run, month).values() for part in parts if part.source != "bilateral"
    )
    obligations_mw = total(held).named("System-wide CSO", "MW", _SECTION, month)
    required_mw = obligations_mw + total(mw for _, mw in hqicc_mw(run, month))
    peak, all_zones = both(lambda: _peak(run, month, _ZONE_LAG), lambda: zones(run, month.period))
    peaks = each(lambda zone: _zone_peak(run, zone, month, _ZONE_LAG).total_mw, all_zones)
    if not total(peaks).sign:
        raise lacking("peak_adjustments: they leave no load at all at the peak of", peak.year)
    return (
        required_mw.named("System requirement", "MW", _SECTION, month),
        total(peaks).named("System's peak contribution", "MW", _SECTION, str(peak.year)),
    )


@once
def zone_requirement(run: Run, zone: Zone, month: Month) -> Quantity:
    required_mw, peak_mw = _system(run, month)
    share_mw = required_mw * _zone_peak(run, zone, month, _ZONE_LAG).total_mw / peak_mw
    return share_mw.named(
        "Zone's Capacity Requirement", "MW", _SECTION, f"{zone.name}, {month}"
    ).involving_others()


def participant_peak(run: Run, zone: Zone, month: Month) -> ZonePeak:
    """The contributions that divide a zone's requirement among its participants."""
    return _zone_peak(run, zone, month, _PARTICIPANT_LAG)


@once
def participant_requirements(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    if run.portfolio:
        own = _contributions(_peak(run, month, _PARTICIPANT_LAG), zone)
        if not any(mw.value for mws in own.values() for mw in mws):
            return {}
        names = ("capacity_requirement", "peak_contribution")
        required_mw, total_mw = each(lambda name: published(run, month, zone.name, name), names)
        peak = ZonePeak({participant: total(mws) for participant, mws in own.items()}, total_mw)
    else:
        required_mw, peak = both(
            lambda: zone_requirement(run, zone, month), lambda: participant_peak(run, zone, month)
        )
    if not peak.total_mw.sign:
        if required_mw.sign:
            raise lacking(
                "peak_contributions: a zone's requirement falls on nobody; correct", peak.total_mw.about
            )
        return {}
    return {
        participant: (required_mw * mw / peak.total_mw).named(
            "Capacity Requirement", "MW", _SECTION, f"{participant} in {zone.name}"
        )
        for participant, mw in peak.by_participant.items()
    }


def check_peaks(run: Run, month: Month) -> None:
    if not run.portfolio:
        each(lambda lag_key: _peak(run, month, lag_key), (_ZONE_LAG, _PARTICIPANT_LAG))


def peak_warnings(run: Run, month: Month) -> list[str]:
    """Load can come and go, but rows for one peak and none for another may also be rows that were lost."""
    if run.portfolio:
        peak = _peak(run, month, _PARTICIPANT_LAG)
        if peak.entries or not run.facts.ever(PeakContribution):
            return []
        return [
            f"peak_contributions has no row for {peak.year}, so no load is charged. Give 0 MW if that is so."
        ]
    peaks = [_peak(run, month, lag_key) for lag_key in (_ZONE_LAG, _PARTICIPANT_LAG)]
    warnings = []
    for one, other in (peaks, reversed(peaks)):
        if absent := {e.fact.load_zone for e in one.entries} - {e.fact.load_zone for e in other.entries}:
            names = ", ".join(sorted(absent))
            warnings.append(
                f"peak_contributions has rows for {names} in {one.year} but none in {other.year}."
            )
    return warnings
