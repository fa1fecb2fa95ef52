"""What a statement should say of Pay-for-Performance: changes with no order, and doubtful facts."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal

from events.calendar import ONE_DAY, Month, describe_intervals, describe_months
from projections.core.cautions import Caution, caution
from projections.core.missing import unless_lacking
from projections.core.rules import Rules
from projections.core.run import Run
from projections.core.terms import Term, total
from projections.isone.performance.allocation import allocation, reallocation
from projections.isone.performance.conditions import covers, scored_cso
from projections.isone.performance.payments import performance_lines
from projections.isone.performance.pools import members, pooled_areas
from projections.isone.performance.provided import from_parts, provided_mw
from projections.isone.performance.scores import earned, scores, under_conditions
from projections.isone.performance.stop_loss import spared, unseen_months
from projections.isone.supply.suppliers import Supplier

_REALLOCATE = "performance.reallocate"
_RATE_FILED_FROM = date(2026, 9, 1)
_RATE_FILED = (
    "The performance rate is the lower one that the ISO filed in FERC docket ER26-3047. We saw no order on "
    "it. --rules rate-9337 undoes it."
)
# The ISO gives MW to three places, so three rounded parts can miss their sum by this much.
_ROUNDING_MW = Decimal("0.002")


def performance_warnings(run: Run, month: Month) -> Iterator[Caution]:
    if (filed := filed_rate(run, month)) and _rate_matters(run, month):
        yield from filed
    if not run.rules.at(_REALLOCATE, month.first_day).revised_by and _reallocation_matters(run, month):
        yield caution(
            "proposed-reallocation",
            "Overpaid performance is first charged to positive scores, as we read the ISO's proposal of "
            "May 2026. We saw no order on it. --rules no-reallocation undoes it.",
        )
    for resource in under_conditions(run, month):
        yield from _on_earlier_months(run, resource)
    yield from _on_rows(run, month)


def interval_warnings(run: Run, month: Month) -> Iterator[Caution]:
    """Those that bear on the payments before any stop-loss."""
    if (filed := filed_rate(run, month)) and any(
        Term(mw).sign for found in under_conditions(run, month) for mw in scores(run, found).mw.values()
    ):
        yield from filed
    yield from _on_rows(run, month)


def filed_rate(run: Run, month: Month) -> list[Caution]:
    rate = run.rules.at("performance.rate", month.first_day)
    is_filed = rate.first == _RATE_FILED_FROM and not rate.revised_by
    return [caution("filed-rate", _RATE_FILED)] if is_filed else []


def _differs_without(run: Run, month: Month, key: str) -> bool:
    """Whether the lines would be others had the parameter kept the value that it had before."""
    change = run.rules.at(key, month.first_day)
    earlier = run.rules.at(key, change.first - ONE_DAY).value
    settings = tuple(replace(own, value=earlier) if own == change else own for own in run.rules.built_in)
    undone = Run(run.facts, Rules(run.rules.parameters, settings, run.rules.revisions), run.portfolio)

    def amounts(under: Run) -> dict[tuple[str, str], Decimal]:
        return {line[1:3]: line.amount.value for line in performance_lines(under, month) if line.amount.sign}

    return unless_lacking(lambda: amounts(undone) != amounts(run))


def _rate_matters(run: Run, month: Month) -> bool:
    """Any payment that no stop-loss holds shows it, which saves settling the month twice."""
    free = (found for found in under_conditions(run, month) if not spared(run, found).sign)
    return any(earned(run, found).in_all.sign for found in free) or _differs_without(
        run, month, "performance.rate"
    )


def _reallocation_matters(run: Run, month: Month) -> bool:
    """A resource that escapes the charge, and could have borne a share by its CSO, shows it at once."""
    for area in pooled_areas(run, month):
        uncharged = [found for found in members(run, month, area) if not reallocation(run, found, area).sign]
        if len(uncharged) < len(members(run, month, area)):
            is_plain = any(scored_cso(run, found).sign and not spared(run, found).sign for found in uncharged)
            return is_plain or _differs_without(run, month, _REALLOCATE)
    return False


def _on_earlier_months(run: Run, resource: Supplier) -> Iterator[Caution]:
    areas = (area for area in pooled_areas(run, resource.month) if covers(area, resource.zone))
    charges = [amount for area in areas if (amount := allocation(run, resource, area)).sign < 0]
    within = earned(run, resource).within_cso + spared(run, resource)
    return unseen_losses(run, resource, -(within + total(charges)))


def unseen_losses(run: Run, resource: Supplier, loss: Term) -> Iterator[Caution]:
    if months := unseen_months(run, resource, loss):
        yield caution(
            "months-not-imported",
            f"The annual stop-loss of {resource.resource} counts no loss in {describe_months(months)}, "
            "which had scarcity. Give its obligations and performance then, even another owner's, or a row "
            "of 0 MW.",
        )


def _on_rows(run: Run, month: Month) -> Iterator[Caution]:
    for resource in under_conditions(run, month):
        yield from _doubtful_rows(run, resource)


def _doubtful_rows(run: Run, resource: Supplier) -> Iterator[Caution]:
    differing = [
        start
        for rows in scores(run, resource).rows
        if rows.text("output_mw") and rows.text("provided_mw")
        for start, mw in zip(
            rows.starts, (from_parts(rows, "") - provided_mw(resource, rows)).values(), strict=True
        )
        if mw.copy_abs() > _ROUNDING_MW
    ]
    if differing:
        yield caution(
            "provided-parts",
            f"The provided_mw of {resource.resource} is used, but its parts give other MW for "
            f"{describe_intervals(differing)}.",
        )
    is_all_efficiency = resource.cso_mw.sign > 0 and not scored_cso(run, resource).sign
    if is_all_efficiency and earned(run, resource).in_all.sign:
        yield caution(
            "efficiency-provided",
            f"{resource.resource} is paid for provided_mw, though all its CSO is Energy Efficiency, which "
            "provides nothing. Give only the MW of its other measures.",
        )
