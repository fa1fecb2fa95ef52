"""What one more hour of scarcity at no output would cost, in the same columns for every market."""

from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from events.calendar import Month
from projections.core.cautions import Caution, by_month
from projections.core.checks import Check, all_of
from projections.core.missing import each
from projections.core.money import EXACT, rounded
from projections.core.report import Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.terms import Term
from projections.core.units import MINUTES_PER_HOUR

RATIO = "exposure.balancing_ratio"
_COLUMNS = (
    "month resource participant zone day obligation_mw balancing_ratio rate cost_before_stop_loss cost "
    "stop_loss_room nearer_limit minutes_to_stop_loss"
)
_TENTH = Decimal("0.1")
_ON_SCARCITY = ("balancing-ratio", "known-scarcity", "no-scarcity", "provided-mw")


class StopLoss(NamedTuple):
    room: Term
    # `month` or `period`.
    scope: str
    # What the whole resource loses in an hour, of which a joint owner bears only a part.
    hourly_loss: Term


class Exposure(NamedTuple):
    resource: str
    participant: str
    zone: str
    day: date
    obligation_mw: Term
    # None for a resource whose obligation no ratio scales.
    ratio: Term | None
    # In $/MWh.
    rate: Term
    cost_before_stop_loss: Term
    # The month's line, without the hour and with it.
    amounts: tuple[Term, Term]
    # None where the hour costs nothing, so that no limit is needed.
    stop_loss: StopLoss | None


def _row(month: Month, own: Exposure) -> Row:
    limit: Row = None, None, None
    if own.stop_loss:
        room, scope, hourly_loss = own.stop_loss
        limit = dollars(room), scope, rounded((room * MINUTES_PER_HOUR / hourly_loss).value, _TENTH)
    return (
        *(month, own.resource, own.participant, own.zone, str(own.day), figure(own.obligation_mw)),
        None if own.ratio is None else figure(own.ratio),
        figure(own.rate),
        dollars(own.cost_before_stop_loss),
        # A line is rounded once, so the hour's cost is the difference of two rounded lines.
        EXACT.subtract(*map(dollars, own.amounts)),
        *limit,
    )


def doubts_on_scarcity(run: Run, month: Month, checks: Iterable[Check]) -> list[Caution]:
    """The findings that put in doubt how much of a stop-loss the month has used."""
    return [found for found in all_of(run, month, checks) if found.id in _ON_SCARCITY]


def exposure_report(
    run: Run, months: list[Month], of_month: Callable[[Run, Month], tuple[list[Exposure], list[str]]]
) -> Report:
    """`of_month` gives a month's exposures and its warnings."""
    for month in months:
        # A month with no rows says why, and should not also call the ratio an unread revision.
        run.number(RATIO, month.first_day)
    found = dict(zip(months, each(lambda month: of_month(run, month), months), strict=True))
    rows = [_row(month, own) for month, (exposures, _) in found.items() for own in exposures]
    warnings = by_month({month: dict.fromkeys(own) for month, (_, own) in found.items()})
    return Report(tuple(_COLUMNS.split()), rows, warnings)
