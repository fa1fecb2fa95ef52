"""An emergency's tables: by interval, by resource, by both, and by the month of the bill."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from events.calendar import INTERVAL_MINUTES, Month
from projections.core.cautions import by_month
from projections.core.missing import both, each
from projections.core.report import TWELVE_PLACES, Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.statement import OPERATOR, Line
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.core.units import MINUTES_PER_HOUR
from projections.pjm.deficiency.greater_of import collected
from projections.pjm.performance.actual import REDUCING, resources
from projections.pjm.performance.billing import instalments
from projections.pjm.performance.bonuses import credits, totals
from projections.pjm.performance.charges import assessed, before_stop_loss, stop_loss_in
from projections.pjm.performance.expected import balancing_ratio, computed_ratio, scores
from projections.pjm.performance.intervals import Interval, intervals
from projections.pjm.performance.lines import bonus_lines, charge_lines, performance_lines
from projections.pjm.performance.scores import Score
from projections.pjm.performance.warnings import assumptions, era_warnings


@dataclass(frozen=True)
class _Table:
    rows: Callable[[Run, Month], Iterable[Row]]
    columns: str

    def __call__(self, run: Run, months: list[Month]) -> Report:
        listed = each(lambda month: [(month, *row) for row in self.rows(run, month)], months)
        warnings = {month: [*era_warnings(run, month), *assumptions(run, month)] for month in months}
        return Report(
            ("month", *self.columns.split()), [row for own in listed for row in own], by_month(warnings)
        )


def _for_each_resource(rows: Callable[[Run, str, Month], Iterable[Row]]) -> Callable[[Run, Month], list[Row]]:
    def of_month(run: Run, month: Month) -> list[Row]:
        found = each(lambda name: [(name, *row) for row in rows(run, name, month)], resources(run, month))
        return [row for own in found for row in own]

    return of_month


def _if_given(term: Term) -> Decimal | None:
    return None if term is NOTHING else figure(term, TWELVE_PLACES)


def _scarcity(run: Run, month: Month) -> list[Row]:
    """Its columns are those that a portfolio imports."""

    def row(interval: Interval) -> Row:
        is_known = interval.entry.fact.balancing_ratio is not None or (
            not run.portfolio and computed_ratio(run, interval) is not NOTHING
        )
        ratio = balancing_ratio(run, interval) if is_known else NOTHING
        sums = (
            _if_given(own) if run.portfolio else figure(own, TWELVE_PLACES) for own in totals(run, interval)
        )
        return interval.when, interval.area.name, _if_given(ratio), *sums

    return each(row, intervals(run, month))


def _mwh(mws: Iterable[Quantity]) -> Decimal:
    return figure(total(mws) * INTERVAL_MINUTES / MINUTES_PER_HOUR)


def _posted(lines: list[Line], seller: str) -> Decimal:
    return dollars(total(line.amount for line in lines if line.participant == seller))


def _by_seller(run: Run, resource: str, month: Month) -> Iterator[Row]:
    by_seller: dict[str, list[Score]] = defaultdict(list)
    for score in scores(run, resource, month):
        by_seller[score.delivery.seller].append(score)
    charges, bonuses = both(
        lambda: charge_lines(run, resource, month), lambda: bonus_lines(run, resource, month)
    )
    in_full = before_stop_loss(run, resource, month).values()
    for seller, own in sorted(by_seller.items()):
        holding = next((score.delivery.holding for score in own if score.delivery.holding), None)
        before = total(charge for found in in_full for held, charge in found.items() if held is holding)
        after = total(assessed(run, holding, month).values() if holding else ())
        yield (
            *(seller, len(own), _mwh(s.shortfall_mw for s in own), _mwh(s.bonus_mw for s in own)),
            dollars(-before),
            None if before is NOTHING else dollars(stop_loss_in(run, resource, month)),
            *(dollars(-after), _posted(charges, seller), _posted(bonuses, seller)),
        )


def _by_interval(run: Run, resource: str, month: Month) -> Iterator[Row]:
    earned = credits(run, resource, month)
    for own in scores(run, resource, month):
        delivery, holding = own.delivery, own.delivery.holding
        interval = delivery.interval
        ratio = balancing_ratio(run, interval) if holding and delivery.kind not in REDUCING else NOTHING
        charge = collected(run, holding, month).get(interval.start, NOTHING) if holding else NOTHING
        mws = own.expected_mw, delivery.actual_mw, delivery.exempt_mw, own.shortfall_mw, own.bonus_mw
        yield (
            *(delivery.seller, interval.when, figure(delivery.committed_mw), _if_given(ratio)),
            *map(figure, (*mws, -charge, earned.get(own, NOTHING))),
        )


def _billing(run: Run, month: Month) -> Iterator[Row]:
    for line in sorted(performance_lines(run, month), key=lambda line: line[:3]):
        if line.amount.sign and line.participant != OPERATOR:
            for billed, amount in instalments(run, month, line.amount.value).items():
                yield *line[:3], billed, amount


PERFORMANCE_TABLES = {
    "scarcity": _Table(_scarcity, "interval_start lda balancing_ratio total_charges total_bonus_mw"),
    "performance": _Table(
        _for_each_resource(_by_seller),
        "resource participant intervals shortfall_mwh bonus_mwh before_stop_loss stop_loss after_stop_loss "
        "charge credit",
    ),
    "performance-intervals": _Table(
        _for_each_resource(_by_interval),
        "resource participant interval_start committed_mw balancing_ratio expected_mw actual_mw exempt_mw "
        "shortfall_mw bonus_mw charge credit",
    ),
    "billing": _Table(_billing, "participant code subject billing_month amount"),
}
