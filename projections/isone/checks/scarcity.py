"""Ratios and MW of a scarce month that cannot be right, and events whose rows are absent."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from events.base import HourlyFact, SeriesFact
from events.calendar import Month, describe_days, local_day
from events.isone import (
    Availability,
    DemandValue,
    ImportStatus,
    Performance,
    ResponseStatus,
    ScarcityInterval,
    Shortage,
    UnitStatus,
)
from events.isone.locations import SYSTEM
from projections.core.cautions import Caution, caution
from projections.core.checks import Check, as_kw, days_without_events, finding, limit, ratio_slip, spelt
from projections.core.money import EXACT, ZERO, add_up
from projections.core.run import Run
from projections.core.series import SeriesEntry
from projections.core.terms import Cited
from projections.isone.checks.parties import largest_mw, owner_of, resource_owners
from projections.isone.checks.supply import capability
from projections.isone.performance.conditions import area_cso, area_of
from projections.isone.performance.scores import over_an_interval
from projections.isone.portfolio.published import figures
from projections.isone.supply.suppliers import holdings

# Of system-wide Capacity Scarcity Conditions, from public reports. The list may be incomplete.
_KNOWN_SCARCITY = tuple(
    map(
        date.fromisoformat,
        ("2018-09-03", "2022-12-24", "2023-07-05", "2024-06-18", "2024-08-01", "2025-06-24", "2025-11-23"),
    )
)
_STATUSES: tuple[type[HourlyFact], ...] = (Availability, UnitStatus, ImportStatus, ResponseStatus)
# By resource and column: the row with the most MW.
_Largest = dict[tuple[str, str], tuple[Decimal, Cited]]


def _absent(run: Run, month: Month, id: str, text: str, *rows: Cited) -> Caution:
    """No line reads an event that was forgotten, and it could change any supplier's."""
    return finding(id, text, *rows, reach=resource_owners(run, month))


def _ratios(run: Run, month: Month) -> Iterator[Caution]:
    """Before any cap, which would hide the slip."""
    if not run.is_on("performance.enabled", month.first_day):
        return
    least, most = limit(run, month, "lowest_ratio"), limit(run, month, "highest_ratio")
    doubted = []
    for entry in run.facts.during(ScarcityInterval, month):
        fact, ratio = entry.fact, entry.fact.balancing_ratio
        if ratio is None and (cso_mw := area_cso(run, month, area_of(fact)).value) > 0:
            ratio = EXACT.divide(add_up(filter(None, (fact.load_mw, fact.reserve_requirement_mw))), cso_mw)
        if ratio is not None and not least <= ratio <= most:
            doubted.append((ratio, entry))
    if doubted:
        ratio, entry = doubted[0]
        slip = "Its load or the area's CSO may be in another unit."
        if entry.fact.balancing_ratio is not None:
            slip = ratio_slip(ratio, most)
        text = f"the balancing ratio is {spelt(ratio)}, outside {spelt(least)} to {spelt(most)}. {slip}"
        yield finding(
            "balancing-ratio",
            text + f" Such rows: {len(doubted):,}." * (len(doubted) > 1),
            *(own for _, own in doubted),
        )


def _largest_figures(run: Run, month: Month) -> _Largest:
    found: _Largest = {}

    def see(resource: str, column: str, mw: Decimal | None, row: Cited) -> None:
        if mw and mw > found.get((resource, column), (ZERO,))[0]:
            found[resource, column] = mw, row

    def see_series(model: type[SeriesFact], *columns: str) -> None:
        for series in run.facts.every_series(model, month):
            for column in filter(series.filled.__contains__, columns):
                figures = series.figures(column)
                if mw := max(filter(None, figures), default=None):
                    see(series.subject, column, mw, series.entry(series.steps[figures.index(mw)]))

    if run.is_on("performance.enabled", month.first_day):
        see_series(Performance, "provided_mw", "output_mw", "reserve_mw")
    if run.is_on("penalty.enabled", month.first_day):
        see_series(Availability, "available_mw")
    if run.is_on("demand.variances", month.first_day):
        for value in run.facts.during(DemandValue, month):
            see(value.fact.resource, "reduction_mw", value.fact.reduction_mw, value)
    return found


def _provided(run: Run, month: Month) -> Iterator[Caution]:
    """A resource may run far above a CSO that it has mostly shed, so its size is all that it took on."""
    most, size_factor = largest_mw(run, month), limit(run, month, "size_factor")
    capability_factor = limit(run, month, "capability_factor")
    for (name, column), (mw, row) in _largest_figures(run, month).items():
        taken = [part for part in holdings(run, month).get(name, ()) if part.mw.value > 0]
        size_mw, beside = add_up(part.mw.value for part in taken), list[Cited]()
        able_mw = capability(run, month, name)
        if able_mw and mw > EXACT.multiply(able_mw, capability_factor):
            against = f"though resources gives {name} only {spelt(able_mw)} MW"
        elif size_mw and not able_mw and mw > EXACT.multiply(size_mw, size_factor):
            against = f"though the CSO of {name} is at most {spelt(size_mw)} MW"
            beside += (part.entry for part in taken)
        elif mw > most:
            against = f"more than any resource has (at most {spelt(most)})"
        else:
            continue
        yield finding(
            "provided-mw",
            f"{column} is {spelt(mw)}, {against}. {as_kw(mw)}",
            row,
            *beside,
            owner=owner_of(run, month, name),
        )


def _without_shortages(run: Run, month: Month) -> Iterator[Caution]:
    if not run.is_on("penalty.enabled", month.first_day):
        return
    shortages = [entry.fact for entry in run.facts.during(Shortage, month)]
    rows = {
        series.day: series.entry(series.steps[0])
        for model in _STATUSES
        for series in reversed(run.facts.every_series(model, month))
        if series.steps
    }

    if calm := days_without_events(rows, lambda day: any(own.falls_on(day) for own in shortages), month):
        text = (
            f"no shortage falls on {describe_days(calm)}, so there is no penalty. The shortages may be "
            "forgotten or misdated."
        )
        yield _absent(run, month, "no-shortage", text, *(rows[day] for day in calm))
    elif (
        not shortages
        and (intervals := run.facts.during(ScarcityInterval, month))
        and not run.is_on("performance.enabled", month.first_day)
    ):
        text = "the month has scarcity_intervals rows, but no shortages, so no availability penalties."
        yield _absent(run, month, "no-shortage", text, intervals[0])


def _without_intervals(run: Run, month: Month) -> Iterator[Caution]:
    if not run.is_on("performance.enabled", month.first_day):
        return
    scarce = {local_day(entry.fact.interval_start) for entry in run.facts.during(ScarcityInterval, month)}
    rows: dict[date, SeriesEntry] = {}
    for series in run.facts.every_series(Performance, month):
        if series.steps and (series.day not in rows or series.steps[0] < rows[series.day].elapsed):
            rows[series.day] = series.entry(series.steps[0])
    known = [day for day in _KNOWN_SCARCITY if Month.of(day) == month]
    if calm := days_without_events(rows, scarce.__contains__, month):
        text = (
            f"there are no scarcity_intervals on {describe_days(calm)}, so no performance lines. They may "
            "be forgotten or misdated."
        )
        yield _absent(run, month, "no-scarcity", text, *(rows[day] for day in calm))
    elif (
        not scarce
        and (shortages := run.facts.during(Shortage, month))
        and not run.is_on("penalty.enabled", month.first_day)
    ):
        text = "the month has shortages rows but no scarcity_intervals, so no performance lines."
        yield _absent(run, month, "no-scarcity", text, shortages[0])
    if known and not scarce and holdings(run, month):
        text = (
            f"Public reports give scarcity on {describe_days(known)}, but the month has no "
            "scarcity_intervals, "
            "and so no performance lines. Import them, with your performance."
        )
        yield caution("known-scarcity", text, resource_owners(run, month))


def _negative(run: Run, month: Month) -> Iterator[Caution]:
    """The ISO reports none."""
    if not run.is_on("performance.enabled", month.first_day):
        return
    rows: list[SeriesEntry] = []
    for series in run.facts.every_series(Performance, month):
        texts = series.column("provided_mw")
        # Few days have any, and one search of a whole day is far quicker than a look at each row.
        if "-" in "".join(filter(None, texts)):
            steps = [n for n, text in zip(series.steps, texts, strict=True) if text and text[0] == "-"]
            rows += series.first_of_each_event(steps)
    if rows:
        mw = rows[0].number("provided_mw", "Provided MW").value
        text = f"provided_mw is {spelt(mw)}, which counts as zero. Its sign may be turned."
        yield finding("provided-mw", text, *rows, owner=owner_of(run, month, rows[0].series.subject))


def _without_obligations(run: Run, month: Month) -> Iterator[Caution]:
    days = () if holdings(run, month) else run.facts.every_series(Performance, month)
    if rows := [row for series in days for row in series.first_of_each_event(series.steps)]:
        text = (
            "no resource has an obligation in the month, so all its MW are paid for. The obligations may "
            "be forgotten or misdated."
        )
        yield _absent(run, month, "no-obligation", text, *rows)


def _pool(run: Run, month: Month) -> Iterator[Caution]:
    """The published figures of the system's pool."""
    balance, weight = (
        figures(run, month).get((SYSTEM, f"performance_{name}")) for name in ("balance", "cso_mw")
    )
    intervals = run.facts.during(ScarcityInterval, month)
    if not balance or not balance.fact.value or not run.is_on("performance.enabled", month.first_day):
        return
    if not intervals:
        if holdings(run, month):
            yield _absent(
                run,
                month,
                "no-scarcity",
                "a pool is published, but the month has no scarcity_intervals.",
                balance,
            )
    elif weight and (mw := weight.fact.value):
        own_mw = add_up(part.mw.value for held in holdings(run, month).values() for part in held)
        rate = over_an_interval(run.number("performance.rate", month.first_day)) * len(intervals)
        most = EXACT.multiply(EXACT.multiply(rate.value, limit(run, month, "highest_ratio")), max(mw, own_mw))
        if (
            mw > limit(run, month, "system_mw")
            or EXACT.multiply(mw, limit(run, month, "capability_factor")) < own_mw
        ):
            text = (
                f"the pool's CSO is {spelt(mw)} MW, against your own {spelt(own_mw)} MW. It may be in "
                "kW or GW."
            )
            yield finding("pool-figures", text, weight)
        elif balance.fact.value.copy_abs() > most:
            text = (
                f"the balance is {spelt(balance.fact.value)}, more than the pool's {spelt(mw)} MW could owe "
                "in these intervals. A digit or a unit may have slipped."
            )
            yield finding("pool-figures", text, balance, weight)


CHECKS: tuple[Check, ...] = (
    _ratios,
    _provided,
    _negative,
    _without_obligations,
    _pool,
    _without_shortages,
    _without_intervals,
)
