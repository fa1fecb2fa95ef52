"""A month's statement: the daily amounts, added up."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from events.calendar import Month, Period
from events.pjm import PjmCommitment, PjmIlr, PjmLoad, PjmRight
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.statement import Code, Statement, close, statement_of
from projections.core.terms import Term, stated, total
from projections.pjm.auction.records import AUCTION
from projections.pjm.daily import Daily
from projections.pjm.load.charges import load_amounts, load_warnings
from projections.pjm.load.zone_figures import misplaced_figures
from projections.pjm.sections import FINAL_PRICES
from projections.pjm.supply.commitments import check_commitments, commitment_amounts
from projections.pjm.supply.credits import ilr_amounts, right_amounts, unclaimed_amounts

_FIRST_YEAR = Period("2007-08")
_CAPACITY_PERFORMANCE = Period("2016-17")
Step = Callable[[Run, Month], list[Daily] | None]


@once
def daily_amounts(run: Run, month: Month) -> list[Daily]:
    steps: list[Step] = [commitment_amounts, ilr_amounts, right_amounts, load_amounts]
    if not run.portfolio:
        steps += [check_commitments, unclaimed_amounts]
    return [amount for own in each(lambda step: step(run, month), steps) for amount in own or ()]


def _warnings(run: Run, month: Month) -> Iterator[str]:
    if month.period < _FIRST_YEAR:
        yield f"The Reliability Pricing Model began in {_FIRST_YEAR}; earlier rules are not built in."
    if month.period >= _CAPACITY_PERFORMANCE:
        yield "Capacity Performance applied by then. This statement lacks its charges and bonuses."
    yield from AUCTION.staleness(run.facts, month.period)
    yield from load_warnings(run, month)
    yield from misplaced_figures(run, month.period)
    if run.portfolio and not daily_amounts(run, month):
        yield "The portfolio has no commitment, load or right in this month."


@once
def settle(run: Run, month: Month) -> Statement:
    sums: dict[tuple[Code, str, str], list[Term]] = defaultdict(list)
    for part in daily_amounts(run, month):
        days = part.days.length
        over_days = stated((part.amount * days).value, f"{{}} × {days} day{'s' * (days > 1)}", part.amount)
        sums[part.code, part.participant, part.subject].append(over_days)
    lines = [code.post(who, subject, total(own)) for (code, who, subject), own in sums.items()]
    if run.portfolio:
        return statement_of(month, lines, _warnings(run, month))
    return close(month, lines, _warnings(run, month), FINAL_PRICES)


def months_covered(run: Run) -> list[Month]:
    periods = {
        e.fact.period for model in (PjmCommitment, PjmLoad, PjmIlr, PjmRight) for e in run.facts.ever(model)
    }
    return [month for period in sorted(periods) for month in period.first_month.through(period.last_month)]
