"""A month's statement: every provision's lines, closed at zero."""

from collections.abc import Callable

from events.calendar import YEARS, Month
from events.isone import Obligation, PublishedFigure
from projections.core.missing import Gap, GapError, each, lacking
from projections.core.run import Run, once
from projections.core.statement import Line, Statement, close, statement_of
from projections.isone.auction.declaration import AUCTION
from projections.isone.auction.elections import check_own_auction, stale_elections
from projections.isone.coverage import check_bilaterals, check_names, era_warnings
from projections.isone.demand.energy import energy_lines
from projections.isone.demand.variances import variance_lines, variance_warnings
from projections.isone.interchange.exports import export_lines
from projections.isone.interchange.import_credits import import_credit_lines
from projections.isone.interchange.import_penalties import import_penalty_lines
from projections.isone.load.method import load_lines, load_warnings
from projections.isone.per.adjustment import per_lines, per_warnings
from projections.isone.performance.payments import performance_lines
from projections.isone.performance.warnings import performance_warnings
from projections.isone.portfolio.holders import portfolio_warnings
from projections.isone.portfolio.zone_figures import looks_like_portfolio
from projections.isone.sections import cited
from projections.isone.shortages.credits import credit_lines
from projections.isone.shortages.penalties import penalty_lines
from projections.isone.shortages.triggers import check_shortage_zones
from projections.isone.shortages.warnings import shortage_warnings
from projections.isone.supply.delays import check_delays
from projections.isone.supply.failure_to_cover import failure_lines
from projections.isone.supply.payments import payment_lines
from projections.isone.supply.reconfiguration import transaction_lines
from projections.isone.supply.reliability import reliability_lines, reliability_warnings
from projections.isone.supply.stations import station_warnings
from projections.isone.supply.suppliers import holdings, negative_csos


def _check_shortages(run: Run, month: Month) -> None:
    if run.is_on("penalty.enabled", month.first_day):
        check_shortage_zones(run, month)


# Each runs even if another lacks data, so that one attempt lists everything to supply.
_STEPS: tuple[Callable[[Run, Month], list[Line] | None], ...] = (
    check_bilaterals,
    check_delays,
    check_names,
    _check_shortages,
    payment_lines,
    transaction_lines,
    failure_lines,
    per_lines,
    penalty_lines,
    credit_lines,
    performance_lines,
    variance_lines,
    energy_lines,
    export_lines,
    import_penalty_lines,
    import_credit_lines,
    reliability_lines,
    load_lines,
)


_PORTFOLIO_HINT = "This ledger holds much less than the published market, so it looks like a portfolio"


def _lines(run: Run, month: Month) -> list[Line]:
    return [line for posted in each(lambda step: step(run, month), _STEPS) for line in posted or ()]


def _warnings(run: Run, month: Month) -> list[str]:
    return [
        *era_warnings(month),
        *performance_warnings(run, month),
        *AUCTION.staleness(run.facts, month.period),
        *stale_elections(run, month.period),
        *(portfolio_warnings(run, month) if run.portfolio else ()),
        *per_warnings(run, month),
        *shortage_warnings(run, month),
        *variance_warnings(run, month),
        *negative_csos(run, month),
        *station_warnings(run, month),
        *load_warnings(run, month),
    ]


def portfolio_doubt(run: Run, month: Month) -> list[str]:
    if run.portfolio or not looks_like_portfolio(run, month):
        return []
    return [f"{_PORTFOLIO_HINT}. If so, these lines are wrong: use --portfolio."]


def _whole_market(run: Run, month: Month) -> Statement:
    if not holdings(run, month):
        raise lacking("obligations: supply those that cover", month)
    check_own_auction(run, month)
    lines, warnings = _lines(run, month), [*_warnings(run, month), *portfolio_doubt(run, month)]
    return close(month, lines, warnings, cited("III.13.7.3.2", month))


def _portfolio(run: Run, month: Month) -> Statement:
    lines = _lines(run, month)
    warnings = [*_warnings(run, month), *reliability_warnings(run, month)]
    if not lines:
        warnings.append("The portfolio has no obligation, load or right in this month.")
    return statement_of(month, lines, warnings)


@once
def settle(run: Run, month: Month) -> Statement:
    if run.portfolio:
        return _portfolio(run, month)
    try:
        return _whole_market(run, month)
    except GapError as error:
        if not looks_like_portfolio(run, month):
            raise
        raise GapError([*error.gaps, Gap(f"{_PORTFOLIO_HINT}. If so, use --portfolio for", month)]) from None


def months_covered(run: Run) -> list[Month]:
    """The months that the facts give something to settle."""
    spans = {entry.fact.months() for entry in run.facts.ever(Obligation)}
    spans |= {e.fact.months() for e in run.facts.ever(PublishedFigure) if e.fact.name != "monthly_per"}
    latest = Month(f"{YEARS[-1]}-12")
    return sorted({month for first, last in spans for month in first.through(min(last, latest))})
