"""`show scarcity` and `performance`."""

from collections.abc import Callable, Iterable

from events.calendar import Month, clock_time, local_day
from projections.core.cautions import by_month
from projections.core.columns import total
from projections.core.missing import each
from projections.core.money import rounded
from projections.core.report import Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.terms import NOTHING
from projections.isone.performance.conditions import Condition, balancing_ratio, conditions, scored_cso
from projections.isone.performance.payments import allocation_line, performance_lines
from projections.isone.performance.scores import earned, over_an_interval, scores, under_conditions
from projections.isone.performance.stop_loss import after_stop_loss, bound_by, spared
from projections.isone.performance.warnings import interval_warnings, performance_warnings
from projections.isone.show.cells import not_in_force
from projections.isone.supply.suppliers import Supplier
from projections.isone.warnings import portfolio_doubt

_WHO = "month", "resource", "participant", "capacity_zone"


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


def _who(resource: Supplier) -> Row:
    return resource.month, resource.resource, resource.participant, resource.zone.name


def _with_warnings(
    run: Run, months: list[Month], doubts: Callable[[Run, Month], Iterable[str]]
) -> tuple[str, ...]:
    own = {month: (*doubts(run, month), *portfolio_doubt(run, month)) for month in months}
    return *_warnings(run, months), *by_month(own)


def performance_table(run: Run, months: list[Month]) -> Report:
    def row(found: Supplier) -> Row:
        own, share = earned(run, found), allocation_line(run, found).amount
        return (
            *_who(found),
            figure(found.cso_mw),
            figure(over_an_interval(total(scores(run, found).mw))),
            dollars(own.in_all),
            dollars(after_stop_loss(run, found)),
            bound_by(run, found),
            None if share is NOTHING else dollars(share),
            figure(scored_cso(run, found)),
            *map(dollars, (own.within_cso, own.above_cso, spared(run, found))),
        )

    each(lambda month: performance_lines(run, month), months)
    rows = [row(found) for month in months for found in under_conditions(run, month)]
    columns = (
        "cso_mw score_mwh before_stop_loss payment stop_loss allocation "
        "scored_cso_mw within_cso above_cso spared"
    )
    return Report((*_WHO, *columns.split()), rows, _with_warnings(run, months, performance_warnings))


def intervals_table(run: Run, months: list[Month]) -> Report:
    """It needs no stop-loss and no pool, so a portfolio has it before the ISO publishes those."""

    def rows(found: Supplier) -> list[Row]:
        who, cso_mw, own = _who(found), figure(scored_cso(run, found)), scores(run, found)
        figures = (map(figure, column.values()) for column in (own.provided_mw, own.ratio, own.mw, own.rate))
        amounts = map(rounded, own.dollars.values())
        return [
            (*who, clock_time(start), cso_mw, *cells)
            for start, *cells in zip(own.mw.starts, *figures, amounts, strict=True)
        ]

    scored = [found for own in each(lambda month: under_conditions(run, month), months) for found in own]
    columns = "interval_start scored_cso_mw provided_mw balancing_ratio score_mw rate amount"
    listed = [row for own in each(rows, scored) for row in own]
    return Report((*_WHO, *columns.split()), listed, _with_warnings(run, months, interval_warnings))
