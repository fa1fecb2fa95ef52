"""Capacity Performance Scores, and what they earn or owe before any limit (III.13.7.2.4 to .2.6)."""

from datetime import datetime
from typing import NamedTuple

from events.calendar import INTERVAL_MINUTES, Month, clock_time, describe_intervals, local_day
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.core.units import MINUTES_PER_HOUR
from projections.isone.performance.conditions import area_of, conditions, covers, ratios, scored_cso
from projections.isone.performance.provided import performance_rows, provided_mw
from projections.isone.supply.suppliers import Supplier, registered, suppliers

_PAYMENT = "III.13.7.2.6"


class Score(NamedTuple):
    start: datetime
    provided_mw: Quantity
    ratio: Quantity
    mw: Quantity
    rate: Quantity
    dollars: Quantity


class Earned(NamedTuple):
    """A month's payments before any limit. The last two add up to the first."""

    in_all: Quantity
    within_cso: Quantity
    above_cso: Quantity


def over_an_interval(hourly: Term) -> Term:
    return hourly * INTERVAL_MINUTES / MINUTES_PER_HOUR


def score_mw(provided: Quantity, ratio: Quantity, cso_mw: Quantity, about: str) -> Quantity:
    return (provided - ratio * cso_mw).named("Performance score", "MW", "III.13.7.2.4", about, given=[ratio])


@once
def under_conditions(run: Run, month: Month) -> list[Supplier]:
    """The resources in any area that was short, which hold a CSO or provided something."""
    areas = {area_of(condition.fact) for condition in conditions(run, month)}
    if not areas:
        return []
    names = {
        *performance_rows(run, month),
        *(found.resource for found in suppliers(run, month) if found.cso_mw.sign),
    }
    everyone = each(lambda name: registered(run, month, name), sorted(names))
    return [found for found in everyone if any(covers(area, found.zone) for area in areas)]


@once
def _hourly_rate(run: Run, start: datetime) -> tuple[Quantity, str]:
    return run.number("performance.rate", local_day(start)), clock_time(start)


@once
def scores(run: Run, resource: Supplier) -> list[Score]:
    faced, cso_mw = both(
        lambda: ratios(run, resource.month, resource.zone), lambda: scored_cso(run, resource)
    )
    rows = performance_rows(run, resource.month).get(resource.resource, {})
    if cso_mw.sign and (absent := faced.keys() - rows.keys()):
        what = f"performance: supply the provided_mw of {resource.resource} for"
        raise lacking(what, describe_intervals(absent))
    found = []
    for start in sorted(faced.keys() & rows.keys()):
        (rate, when), ratio = _hourly_rate(run, start), faced[start]
        about = f"{resource.resource}, {when}"
        mw = provided_mw(resource, rows[start], about)
        score = score_mw(mw, ratio, cso_mw, about)
        dollars = over_an_interval(score * rate).named("Interval's payment", "$", _PAYMENT, about)
        found.append(Score(start, mw, ratio, score, rate, dollars))
    return found


def above_cso(score: Score, cso_mw: Quantity) -> Quantity:
    if score.provided_mw.value <= cso_mw.value:
        return NOTHING
    payment = over_an_interval((score.provided_mw - cso_mw) * score.rate)
    return payment.named("Interval's payment above the CSO", "$", "III.13.7.3.1", score.mw.about)


@once
def earned(run: Run, resource: Supplier) -> Earned:
    own, cso_mw, about = scores(run, resource), scored_cso(run, resource), resource.about
    in_all = total(score.dollars for score in own).named(
        "Performance payment before stop-loss", "$", _PAYMENT, about
    )
    above = total(above_cso(score, cso_mw) for score in own).named(
        "Payment for MW above the CSO", "$", "III.13.7.3.1", about
    )
    if above is NOTHING:
        return Earned(in_all, in_all, above)
    return Earned(
        in_all, (in_all - above).named("Payment for MW within the CSO", "$", "III.13.7.3.1", about), above
    )


@once
def positive_mwh(run: Run, resource: Supplier) -> Quantity:
    mwh = over_an_interval(total(score.mw for score in scores(run, resource) if score.mw.sign > 0))
    return mwh.named("Positive scores", "MWh", "III.13.7.4", resource.about)
