"""Capacity Requirements: the system's obligations, divided by peak contributions (III.13.7.3.1)."""

from events.calendar import Month
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, total
from projections.isone.load.adjustments import hqicc_mw
from projections.isone.load.peaks import (
    ZonePeak,
    absent_peak,
    by_participant,
    contributions,
    peak_in_force,
    system_peak,
    zone_peak,
)
from projections.isone.portfolio.published import published
from projections.isone.sections import cited
from projections.isone.supply.suppliers import holdings
from projections.isone.zones import Zone

_SECTION = "III.13.7.3.1"
_ZONE_LAG = "load.zone_peak_lag_years"
_PARTICIPANT_LAG = "load.participant_peak_lag_years"


@once
def _system_requirement(run: Run, month: Month) -> Quantity:
    held = (
        part.mw for parts in holdings(run, month).values() for part in parts if part.source != "bilateral"
    )
    obligations_mw = total(held).named("System-wide CSO", "MW", cited(_SECTION, month), month)
    required_mw = obligations_mw + total(mw for _, mw in hqicc_mw(run, month))
    return required_mw.named("System requirement", "MW", cited(_SECTION, month), month)


@once
def zone_requirement(run: Run, zone: Zone, month: Month) -> Quantity:
    peak_mw = system_peak(run, month, _ZONE_LAG)
    share_mw = _system_requirement(run, month) * zone_peak(run, zone, month, _ZONE_LAG).total_mw / peak_mw
    return share_mw.named(
        "Zone's Capacity Requirement", "MW", cited(_SECTION, month), f"{zone.name}, {month}"
    ).involving_others()


def participant_peak(run: Run, zone: Zone, month: Month) -> ZonePeak:
    """The contributions that divide a zone's requirement among its participants."""
    return zone_peak(run, zone, month, _PARTICIPANT_LAG)


@once
def participant_requirements(run: Run, zone: Zone, month: Month) -> dict[str, Quantity]:
    if run.portfolio:
        own = contributions(peak_in_force(run, month, _PARTICIPANT_LAG), zone)
        if not any(mw.value for mw in own.values()):
            return {}
        names = ("capacity_requirement", "peak_contribution")
        required_mw, total_mw = each(lambda name: published(run, month, zone.name, name), names)
        peak = ZonePeak(own, total_mw)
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
            "Capacity Requirement", "MW", cited(_SECTION, month), f"{participant} in {zone.name}"
        )
        for participant, mw in by_participant(peak.parts).items()
    }


def check_peaks(run: Run, month: Month) -> None:
    if not run.portfolio:
        each(lambda lag_key: peak_in_force(run, month, lag_key), (_ZONE_LAG, _PARTICIPANT_LAG))


def peak_warnings(run: Run, month: Month) -> list[str]:
    """Load can come and go, but rows for one peak and none for another may also be rows that were lost."""
    if run.portfolio:
        return absent_peak(run, peak_in_force(run, month, _PARTICIPANT_LAG))
    peaks = [peak_in_force(run, month, lag_key) for lag_key in (_ZONE_LAG, _PARTICIPANT_LAG)]
    warnings = []
    for one, other in (peaks, reversed(peaks)):
        if absent := {e.fact.load_zone for e in one.entries} - {e.fact.load_zone for e in other.entries}:
            names = ", ".join(sorted(absent))
            warnings.append(
                f"peak_contributions has rows for {names} in {one.year} but none in {other.year}."
            )
    return warnings
