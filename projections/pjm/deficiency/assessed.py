"""A seller's daily charges on a resource, before any is set against its non-performance charges."""

from collections.abc import Iterator
from typing import NamedTuple

from events.calendar import Month
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.statement import Code
from projections.core.terms import Quantity, Term
from projections.pjm import codes
from projections.pjm.days import Days
from projections.pjm.deficiency.capability import operational_mw, rating_mw
from projections.pjm.deficiency.load_tests import load_test_amounts
from projections.pjm.deficiency.positions import position_rows, shortage_mw, steady_days, tests_of
from projections.pjm.deficiency.rates import Rate, deficiency_rates
from projections.pjm.supply.committed import Holding


class Charge(NamedTuple):
    code: Code
    days: Days
    mw: Term
    rate: Quantity
    # Positive, for each day.
    daily: Quantity
    is_on_lda_price: bool


def is_assessed(run: Run, holding: Holding) -> bool:
    period, resource = holding.period, holding.resource
    return resource in position_rows(run, period) or bool(tests_of(run, period, resource))


@once
def daily_charges(run: Run, holding: Holding, month: Month) -> list[Charge]:
    runs = steady_days(run, holding.period, holding.resource, month)
    return [own for found in each(lambda days: list(_charges(run, holding, days)), runs) for own in found]


def _charges(run: Run, holding: Holding, days: Days) -> Iterator[Charge]:
    def charge(code: Code, mw: Term, rate: Rate) -> Charge:
        about = f"{holding.resource}, {rate.days}"
        daily = (mw * rate.daily).named("Daily charge", "$/day", code.section, about)
        return Charge(code, rate.days, mw, rate.daily, daily, rate.is_on_lda_price)

    for code, find in (
        (codes.DEFICIENCY_CHARGE, shortage_mw),
        (codes.OPERATIONAL_TEST, operational_mw),
        (codes.RATING_TEST, rating_mw),
    ):
        if (mw := find(run, holding, days)).sign:
            yield from (charge(code, mw, rate) for rate in deficiency_rates(run, holding, days))
    yield from (charge(codes.LOAD_TEST, *own) for own in load_test_amounts(run, holding, days))
