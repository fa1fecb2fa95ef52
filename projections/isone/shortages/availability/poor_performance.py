"""Annual availability scores, and Poorly Performing Resources (III.13.7.1.1.5)."""

from collections import defaultdict
from typing import NamedTuple

from events.calendar import Month, Period
from events.isone import AnnualScore, Obligation
from projections.core.missing import each
from projections.core.run import Run
from projections.core.terms import Quantity, Term, mean
from projections.isone.shortages.availability.hours import MEASURED_TYPES, events_faced
from projections.isone.shortages.availability.scores import event_score, hourly_scores
from projections.isone.supply.suppliers import Supplier, for_suppliers

_LIMITS = ("window_periods", "low_score", "low_scores", "failed_events", "recovery_score", "recovery_periods")


class Year(NamedTuple):
    """A period in which the resource held a CSO. Without Shortage Events it has no score."""

    period: Period
    hours: int | None
    score: Term | None
    failed_events: int
    remedied: bool


class Standing(NamedTuple):
    year: Year
    low_scores: int
    failed_events: int
    is_poor: bool


def _years(run: Run, period: Period, last: Month) -> dict[str, Year]:
    given = {entry.fact.resource: entry for entry in run.facts.during(AnnualScore, period.first_month)}
    recorded = {name: entry for name, entry in given.items() if entry.fact.score is not None}
    scores: dict[str, list[Quantity]] = defaultdict(list)
    failures: dict[str, int] = defaultdict(int)

    def measure(found: Supplier) -> None:
        if found.type in MEASURED_TYPES and found.cso_mw.sign > 0 and found.resource not in recorded:
            # It has a year even without events.
            failures.setdefault(found.resource, 0)
            for event in events_faced(run, found):
                scores[found.resource] += hourly_scores(run, found, event).values()
                # Reading: it fails an event in which any of its CSO was unavailable.
                failures[found.resource] += (1 - event_score(run, found, event)).sign > 0

    each(
        lambda month: for_suppliers(run, month, measure),
        period.first_month.through(min(last, period.last_month)),
    )
    remedied = {name for name, entry in given.items() if entry.fact.remedied}
    years = {
        name: Year(
            period, len(scores[name]), mean(scores[name]) if scores[name] else None, failed, name in remedied
        )
        for name, failed in (dict.fromkeys(remedied, 0) | failures).items()
    }
    for name, entry in recorded.items():
        years[name] = Year(
            period,
            None,
            entry.number("score", "Annual score"),
            entry.fact.failed_events or 0,
            name in remedied,
        )
    return years


def _standings(run: Run, years: list[Year]) -> list[Standing]:
    found: list[Standing] = []
    window: list[Year] = []
    good_run, is_poor = 0, False
    for year in years:
        day = year.period.first_day
        limit = {key: run.number(f"poor.{key}", day) for key in _LIMITS}
        window = [*window, year][-int(limit["window_periods"].value) :]
        low = sum(past.score is not None and (past.score - limit["low_score"]).sign <= 0 for past in window)
        failed = sum(past.failed_events for past in window)
        is_good = year.score is not None and (year.score - limit["recovery_score"]).sign >= 0
        follows = bool(found) and found[-1].year.period.last_month.plus(1) == year.period.first_month
        good_run = (good_run if follows else 0) + 1 if is_good else 0
        if year.remedied or (is_poor and good_run >= limit["recovery_periods"].value):
            # Reading: a resource that recovers starts with a clean record.
            is_poor, window = False, []
        elif low >= limit["low_scores"].value and failed >= limit["failed_events"].value and not is_poor:
            is_poor, good_run = True, 0
        found.append(Standing(year, low, failed, is_poor))
    return found


def standings(run: Run, last: Month) -> dict[str, list[Standing]]:
    """Each resource's record, period by period, from the ledger's first through the month."""
    starts = [e.fact.first_month for e in run.facts.ever(Obligation)]
    starts += [e.fact.period.first_month for e in run.facts.ever(AnnualScore)]
    periods = sorted({month.period for month in min(starts, default=last).through(last)})
    by_resource = defaultdict(list)
    for years in each(lambda period: _years(run, period, last), periods):
        for name, year in years.items():
            by_resource[name].append(year)
    return {name: _standings(run, years) for name, years in sorted(by_resource.items())}
