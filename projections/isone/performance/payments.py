"""A month's performance lines. Pools sum unrounded amounts, and each line is rounded once."""

from events.calendar import Month
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.statement import Line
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


@once
def performance_lines(run: Run, month: Month) -> list[Line]:
    pairs = each(
        lambda found: both(lambda: payment_line(run, found), lambda: allocation_line(run, found)),
        under_conditions(run, month),
    )
    lines = [line for pair in pairs for line in pair if line.amount is not NOTHING]
    if run.portfolio:
        return lines
    return lines + [
        line for area in pooled_areas(run, month) for line in last_round(run, month, area).undistributed()
    ]
