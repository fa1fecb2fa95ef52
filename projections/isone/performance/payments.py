"""A month's performance lines. Pools sum unrounded amounts, and each line is rounded once."""

from collections.abc import Callable

from events.calendar import Month
from projections.core.missing import GapError, both, each
from projections.core.run import Run
from projections.core.statement import UNDISTRIBUTED, Code, Line, Part, lines_of
from projections.core.terms import NOTHING, total
from projections.isone.codes import PERFORMANCE_ALLOCATION, PERFORMANCE_PAYMENT
from projections.isone.performance.allocation import allocation, last_round, reallocation
from projections.isone.performance.conditions import covers
from projections.isone.performance.pools import pooled_areas
from projections.isone.performance.scores import under_conditions
from projections.isone.performance.stop_loss import after_stop_loss, bound_by
from projections.isone.supply.suppliers import Supplier


def payment_line(run: Run, resource: Supplier) -> Line:
    amount, scope = after_stop_loss(run, resource), bound_by(run, resource)
    applies = run.choice("performance.enabled", resource.month.first_day)
    note = f"The {scope}'s stop-loss bound." if scope else ""
    return resource.post(PERFORMANCE_PAYMENT, amount, applies, note=note)


def allocation_line(run: Run, resource: Supplier) -> Line:
    areas = [area for area in pooled_areas(run, resource.month) if covers(area, resource.zone)]
    parts = each(
        lambda area: both(lambda: reallocation(run, resource, area), lambda: allocation(run, resource, area)),
        areas,
    )
    return resource.post(PERFORMANCE_ALLOCATION, total(amount for pair in parts for amount in pair))


def _undistributed(run: Run, month: Month) -> list[Line]:
    return [
        line for area in pooled_areas(run, month) for line in last_round(run, month, area).undistributed()
    ]


def performance_parts(run: Run, month: Month) -> list[Part]:
    """A payment needs no pool, so it stands apart from the allocation."""
    try:
        resources = under_conditions(run, month)
    except GapError:
        return [
            Part(
                PERFORMANCE_PAYMENT.code,
                "",
                lambda: [payment_line(run, r) for r in under_conditions(run, month)],
            )
        ]

    def part(code: Code, line: Callable[[Run, Supplier], Line], resource: Supplier) -> Part:
        return Part(code.code, resource.resource, lambda: [line(run, resource)])

    parts = [part(PERFORMANCE_PAYMENT, payment_line, found) for found in resources]
    parts += [part(PERFORMANCE_ALLOCATION, allocation_line, found) for found in resources]
    return parts if run.portfolio else [*parts, Part(UNDISTRIBUTED, "", lambda: _undistributed(run, month))]


def performance_lines(run: Run, month: Month) -> list[Line]:
    return [line for line in lines_of(performance_parts(run, month)) if line.amount is not NOTHING]
