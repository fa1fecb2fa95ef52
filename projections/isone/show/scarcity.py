"""`show scarcity` and `performance`."""

from events.calendar import INTERVAL_MINUTES, Month, clock_time, local_day
from projections.core.missing import each
from projections.core.report import Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.terms import total
from projections.isone.performance.payments import allocations, bound_by, payment, performance_lines
from projections.isone.performance.scores import (
    Condition,
    balancing_ratio,
    before_limits,
    conditions,
    scores,
    under_conditions,
)
from projections.isone.show.cells import not_in_force
from projections.isone.units import MINUTES_PER_HOUR

_COLUMNS = (
    "month resource participant capacity_zone cso_mw score_mwh before_stop_loss payment stop_loss allocation"
)


def _warnings(run: Run, months: list[Month]) -> tuple[str, ...]:
    return tuple(not_in_force(run, months, "performance.enabled", "Pay-for-Performance does not apply"))


def scarcity_table(run: Run, months: list[Month]) -> Report:
    def row(condition: Condition) -> Row:
        start, zone = condition.fact.interval_start, condition.fact.capacity_zone
        rate = run.number("performance.rate", local_day(start))
        return (
            condition.fact.months()[0],
            clock_time(start),
            zone,
            figure(balancing_ratio(run, condition)),
            figure(rate),
        )

    short = [condition for own in each(lambda month: conditions(run, month), months) for condition in own]
    columns = "month", "interval_start", "capacity_zone", "balancing_ratio", "rate"
    return Report(columns, each(row, short), _warnings(run, months))


def performance_table(run: Run, months: list[Month]) -> Report:
    each(lambda month: performance_lines(run, month), months)
    rows: list[Row] = []
    for month in months:
        for found in under_conditions(run, month):
            score = total(score.mw for score in scores(run, found)) * INTERVAL_MINUTES / MINUTES_PER_HOUR
            share = allocations(run, month).get(found)
            who = month, found.resource, found.participant, found.zone.name
            paid = dollars(before_limits(run, found)), dollars(payment(run, found).amount)
            allocated = dollars(share.amount) if share else None
            rows.append((*who, figure(found.cso_mw), figure(score), *paid, bound_by(run, found), allocated))
    return Report(tuple(_COLUMNS.split()), rows, _warnings(run, months))
