"""Contributions to the system's annual peak, less the load that is not counted (III.13.7.3.1)."""

from collections import defaultdict
from typing import NamedTuple

from events.calendar import Month
from events.isone import PeakAdjustment, PeakContribution
from projections.core.facts import Entry
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, greatest, total
from projections.isone.sections import cited
from projections.isone.zones import Zone, zones

_SECTION = "III.13.7.3.1"


class Peak(NamedTuple):
    """The contributions to one year's peak that are in force in an Obligation Month."""

    month: Month
    year: int
    lag: Quantity
    entries: list[Entry[PeakContribution]]
    # By participant and load zone.
    adjustments: dict[tuple[str, str], list[Entry[PeakAdjustment]]]


class ZonePeak(NamedTuple):
    parts: dict[tuple[str, str], Quantity]
    total_mw: Quantity


@once
def peak_in_force(run: Run, month: Month, lag_key: str) -> Peak:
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
    return Peak(month, year, lag, [in_force[key] for key in sorted(in_force)], dict(adjustments))


def _effective(entry: Entry[PeakContribution] | Entry[PeakAdjustment]) -> str:
    return entry.fact.effective_from or ""


def counted_mw(peak: Peak, participant: str, load_zone: str, mw: Quantity) -> Quantity:
    assets = peak.adjustments.get((participant, load_zone))
    if not assets:
        return mw
    left = mw - total(_not_counted(asset, peak.month) for asset in assets)
    if left.sign < 0:
        raise lacking("peak_adjustments: they exceed the peak contribution; correct those of", mw.about)
    return left.named("Adjusted peak contribution", "MW", cited(_SECTION, peak.month), mw.about)


def contributions(peak: Peak, zone: Zone) -> dict[tuple[str, str], Quantity]:
    """By participant and load zone."""
    found = {}
    for entry in peak.entries:
        who, where = entry.fact.participant, entry.fact.load_zone
        if where in zone.load_zones:
            mw = entry.number("mw", "Peak contribution", f"{who} in {where}, {peak.year}")
            found[who, where] = counted_mw(peak, who, where, mw)
    return found


def by_participant(parts: dict[tuple[str, str], Quantity]) -> dict[str, Term]:
    own = defaultdict(list)
    for (participant, _), mw in parts.items():
        own[participant].append(mw)
    return {participant: total(mws) for participant, mws in own.items()}


def _not_counted(asset: Entry[PeakAdjustment], month: Month) -> Quantity:
    name = asset.fact.asset
    mw: Term = asset.number("mw", "Asset's load at the peak", name)
    section = _SECTION
    if asset.fact.kind == "dispatchable":
        limit_mw = asset.number("nominated_limit_mw", "Nominated Consumption Limit", name)
        mw, section = greatest(0, mw - limit_mw), "III.13.7.3.1.3"
    return mw.named(
        "Load not counted",
        "MW",
        cited(section, month),
        name,
        given=[asset.premise("Kind of load", asset.fact.kind, name)],
    )


@once
def zone_peak(run: Run, zone: Zone, month: Month, lag_key: str) -> ZonePeak:
    peak = peak_in_force(run, month, lag_key)
    parts = contributions(peak, zone)
    if not parts:
        raise lacking(
            f"peak_contributions: supply those of {peak.year} (0 MW, if it has no load) for", zone.name
        )
    about, given = f"{zone.name}, {peak.year}", (peak.lag, zone.definition)
    everyone = total(parts.values()).named(
        "Zone's peak contribution", "MW", cited(_SECTION, month), about, given=given
    )
    return ZonePeak(parts, everyone.involving_others())


@once
def system_peak(run: Run, month: Month, lag_key: str) -> Quantity:
    peak, all_zones = both(lambda: peak_in_force(run, month, lag_key), lambda: zones(run, month.period))
    mw = total(each(lambda zone: zone_peak(run, zone, month, lag_key).total_mw, all_zones))
    if not mw.sign:
        raise lacking("peak_adjustments: they leave no load at all at the peak of", peak.year)
    return mw.named("System's peak contribution", "MW", cited(_SECTION, month), str(peak.year))


def absent_peak(run: Run, peak: Peak) -> list[str]:
    """A portfolio's load can come and go, but rows for other years alone may be rows that were lost."""
    if peak.entries or not run.facts.ever(PeakContribution):
        return []
    return [f"peak_contributions has no row for {peak.year}, so no load is charged. Give 0 MW if that is so."]
