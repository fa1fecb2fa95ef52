"""Participants' peak contributions and network loads, carried from the latest that are known."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from events.calendar import Month, Period
from events.isone import DailyPeakContribution, NetworkLoad, PeakAdjustment, PeakContribution
from projections.core.carrying import Carried, Roll, is_recorded, latest_on, left_off, moved
from projections.core.cautions import Caution
from projections.core.facts import Entry
from projections.core.run import Run, once
from projections.isone.load.daily.obligations import PEAK_LAG

# A participant and a load zone.
_Load = tuple[str, str]
_EARLIER_LAGS = ("load.zone_peak_lag_years", "load.participant_peak_lag_years")


def _load(entry: Entry[Any]) -> _Load:
    return entry.fact.participant, entry.fact.load_zone


def _start(entry: Entry[Any]) -> date:
    if isinstance(fact := entry.fact, DailyPeakContribution):
        return fact.date
    return fact.effective_from.first_day if fact.effective_from else date.min


def _peak_year(run: Run, month: Month, lag_key: str) -> int:
    return month.period.first_month.year - int(run.number(lag_key, month.first_day).value)


@once
def _peak_rolls(run: Run, period: Period) -> dict[int, Roll[_Load]]:
    """By the year of the peak, as they stand when the period begins. Daily rows follow their year's."""
    rows: dict[int, dict[_Load, Entry[Any]]] = defaultdict(dict)
    whole = set()
    for entry in sorted(run.facts.ever(PeakContribution), key=_start):
        if _start(entry) <= period.first_day:
            rows[entry.fact.peak_year][_load(entry)] = entry
            if is_recorded(entry):
                whole.add(entry.fact.peak_year)
    for daily in sorted(run.facts.ever(DailyPeakContribution), key=_start):
        month = Month.of(daily.fact.date)
        year = _peak_year(run, month, PEAK_LAG)
        # A whole market needs the yearly rows to divide its zones, but a portfolio can do with daily ones.
        opens_year = run.portfolio and daily.fact.date == month.period.first_day
        if opens_year and is_recorded(daily):
            whole.add(year)
        if opens_year or month.period < period:
            rows[year][_load(daily)] = daily
    return {year: Roll(rows[year], year in whole) for year in sorted(rows)}


def _peaks_before(rolls: dict[int, Roll[_Load]], year: int) -> dict[_Load, Entry[Any]]:
    return latest_on(roll for then, roll in rolls.items() if then < year)


def _adjustments(run: Run, period: Period, year: int, loads: set[_Load]) -> Iterator[Carried]:
    """They go with their year's contributions, unless the new year's are recorded."""
    entries = sorted(run.facts.ever(PeakAdjustment), key=lambda own: (own.fact.peak_year, _start(own)))
    if any(entry.fact.peak_year == year and is_recorded(entry) for entry in entries):
        return
    rolls = _peak_rolls(run, period)
    first = max((then for then, roll in rolls.items() if then < year and roll.is_whole), default=0)
    latest = {
        (_load(entry), entry.fact.asset): entry
        for entry in entries
        if first <= entry.fact.peak_year <= year and _start(entry) <= period.first_day
    }
    for (load, _), entry in latest.items():
        if load in loads and entry.fact.peak_year < year:
            yield moved(entry, entry.fact.peak_year, peak_year=year, effective_from=None)


def _years_read(run: Run, period: Period) -> list[int]:
    years = set()
    for month in period.first_month.through(period.last_month):
        lags = (PEAK_LAG,) if run.is_on("load.charge_rates", month.first_day) else _EARLIER_LAGS
        years |= {_peak_year(run, month, lag) for lag in lags}
    return sorted(years)


def peak_contributions(run: Run, period: Period) -> Iterator[Carried]:
    rolls = _peak_rolls(run, period)
    for year in _years_read(run, period):
        given = rolls.get(year, Roll({}, False))
        if given.is_whole:
            continue
        latest = _peaks_before(rolls, year)
        yearly = {load for load, entry in given.rows.items() if isinstance(entry.fact, PeakContribution)}
        for (participant, zone), entry in latest.items():
            if (participant, zone) not in yearly:
                fact = entry.fact
                row = PeakContribution(peak_year=year, participant=participant, load_zone=zone, mw=fact.mw)
                is_daily = isinstance(fact, DailyPeakContribution)
                yield Carried(row, entry, str(fact.date if is_daily else fact.peak_year))
        yield from _adjustments(run, period, year, set(latest))


@once
def _network_rolls(run: Run) -> list[dict[Month, Roll[_Load]]]:
    """A whole market's regions are known one by one, since none can be without load."""
    regions: dict[str, dict[Month, list[Entry[NetworkLoad]]]] = defaultdict(lambda: defaultdict(list))
    for entry in run.facts.ever(NetworkLoad):
        regions["" if run.portfolio else entry.fact.load_zone][entry.fact.month].append(entry)
    return [
        {m: Roll({_load(e): e for e in own}, any(map(is_recorded, own))) for m, own in sorted(months.items())}
        for months in regions.values()
    ]


def network_loads(run: Run, period: Period) -> Iterator[Carried]:
    for rolls in _network_rolls(run):
        for month in period.first_month.through(period.last_month):
            for entry in latest_on(roll for then, roll in rolls.items() if then <= month).values():
                if entry.fact.month < month:
                    yield moved(entry, entry.fact.month, month=month)


def load_left_off(run: Run, month: Month) -> Iterator[Caution]:
    """A portfolio's file may have held only some of its zones."""
    if not run.portfolio:
        return
    rolls, year = _peak_rolls(run, month.period), _years_read(run, month.period)[-1]
    if year in rolls and rolls[year].is_whole:
        earlier = _peaks_before(rolls, year)
        gone = (load for load, entry in earlier.items() if entry.fact.mw and load not in rolls[year].rows)
        yield from left_off(PeakContribution.table, year, gone)
    for months in _network_rolls(run):
        known = [then for then, roll in months.items() if then <= month and roll.is_whole]
        if known:
            earlier = latest_on(roll for then, roll in months.items() if then < known[-1])
            now = latest_on(roll for then, roll in months.items() if then <= month)
            gone = (load for load, entry in earlier.items() if entry.fact.mw and load not in now)
            yield from left_off(NetworkLoad.table, known[-1], gone)
