"""What a statement should say of Pay-for-Performance: changes with no order, and rows that disagree."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from events.calendar import Month, describe_intervals
from events.isone import Performance, ScarcityInterval, Shortage
from projections.core.run import Run
from projections.isone.performance.allocation import allocation, reallocation
from projections.isone.performance.conditions import conditions, scored_cso
from projections.isone.performance.pools import members, pooled_areas
from projections.isone.performance.provided import from_parts, performance_rows
from projections.isone.performance.scores import earned, scores, under_conditions
from projections.isone.performance.stop_loss import spared
from projections.isone.supply.suppliers import Supplier

_RATE_FILED_FROM = date(2026, 9, 1)
_RATE_FILED = (
    "The performance rate is the lower one that the ISO filed in FERC docket ER26-3047. We saw no order on "
    "it. --rules rate-9337 undoes it."
)
# The ISO gives MW to three places, so three rounded parts can miss their sum by this much.
_ROUNDING_MW = Decimal("0.002")


def performance_warnings(run: Run, month: Month) -> Iterator[str]:
    pooled = [(found, area) for area in pooled_areas(run, month) for found in members(run, month, area)]
    if _is_rate_filed(run, month) and any(_follows_the_rate(run, *own) for own in pooled):
        yield _RATE_FILED
    is_built_in = not run.rules.at("performance.reallocate", month.first_day).revised_by
    if is_built_in and any(reallocation(run, *own).sign for own in pooled):
        yield (
            "Overpaid performance is first charged to positive scores, as we read the ISO's proposal of "
            "May 2026. We saw no order on it. --rules no-reallocation undoes it."
        )
    yield from _on_rows(run, month)


def interval_warnings(run: Run, month: Month) -> Iterator[str]:
    """Those that bear on the payments before any stop-loss."""
    if _is_rate_filed(run, month) and any(
        s.mw.sign for r in under_conditions(run, month) for s in scores(run, r)
    ):
        yield _RATE_FILED
    yield from _on_rows(run, month)


def _is_rate_filed(run: Run, month: Month) -> bool:
    rate = run.rules.at("performance.rate", month.first_day)
    return rate.first == _RATE_FILED_FROM and not rate.revised_by


def _follows_the_rate(run: Run, resource: Supplier, area: str) -> bool:
    """One that is stopped would be stopped at the higher rate too. A portfolio's pool is the ISO's."""
    own = earned(run, resource)
    moves = own.above_cso if spared(run, resource).sign else own.in_all
    return bool(moves.sign or (not run.portfolio and allocation(run, resource, area).sign))


def _on_rows(run: Run, month: Month) -> Iterator[str]:
    if conditions(run, month):
        for resource in under_conditions(run, month):
            yield from _doubtful_rows(run, resource)
    elif run.is_on("performance.enabled", month.first_day):
        if others := [model.table for model in (Shortage, Performance) if run.facts.during(model, month)]:
            yield f"It has {' and '.join(others)} rows but no scarcity_intervals, so no performance lines."
    elif (
        run.facts.during(ScarcityInterval, month)
        and not run.facts.during(Shortage, month)
        and run.is_on("penalty.enabled", month.first_day)
    ):
        yield "It has scarcity_intervals rows, but no shortages, so no availability penalties."


def _doubtful_rows(run: Run, resource: Supplier) -> Iterator[str]:
    rows = performance_rows(run, resource.month).get(resource.resource, {})
    differing = [
        score.start
        for score in scores(run, resource)
        if rows[score.start].fact.output_mw is not None
        and (from_parts(rows[score.start], "") - score.provided_mw).value.copy_abs() > _ROUNDING_MW
    ]
    if differing:
        yield (
            f"The provided_mw of {resource.resource} is used, but its parts give other MW for "
            f"{describe_intervals(differing)}."
        )
    is_all_efficiency = resource.cso_mw.sign and not scored_cso(run, resource).sign
    if is_all_efficiency and earned(run, resource).in_all.sign:
        yield (
            f"{resource.resource} is paid for provided_mw, though all its CSO is Energy Efficiency, which "
            "provides nothing. Give only the MW of its other measures."
        )
