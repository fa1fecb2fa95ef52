"""A statement's warnings, each for those whose lines it can change."""

from functools import partial

from events.calendar import Month
from projections.core.cautions import Caution, caution, cautions, reaching
from projections.core.checks import Check
from projections.core.run import Run
from projections.core.statement import Code, Line, holders_of
from projections.isone import codes
from projections.isone.auction.declaration import AUCTION
from projections.isone.auction.elections import stale_elections
from projections.isone.coverage import era_warnings
from projections.isone.demand.variances import variance_warnings
from projections.isone.load.method import load_warnings
from projections.isone.per.adjustment import per_warnings
from projections.isone.performance.warnings import performance_warnings
from projections.isone.portfolio.holders import two_sided_trades
from projections.isone.portfolio.zone_figures import looks_like_portfolio
from projections.isone.shortages.warnings import shortage_warnings
from projections.isone.supply.reliability import reliability_warnings
from projections.isone.supply.stations import station_warnings
from projections.isone.supply.suppliers import negative_csos

PORTFOLIO_HINT = "This ledger holds much less than the published market, so it looks like a portfolio"
_LOAD = (codes.LOAD_CHARGE, codes.CTR_FUND, codes.EXPORT_CREDIT, codes.IMPORT_CREDIT)
_ON_PUBLISHED = (
    *_LOAD,
    codes.AVAILABILITY_CREDIT,
    codes.DEMAND_INCENTIVE,
    codes.PERFORMANCE_ALLOCATION,
    codes.RELIABILITY_CHARGE,
)


def portfolio_doubt(run: Run, month: Month) -> list[Caution]:
    if run.portfolio or not looks_like_portfolio(run, month):
        return []
    return [
        caution(
            "looks-like-portfolio",
            f"{PORTFOLIO_HINT}. If so, these lines are wrong: use --portfolio, or `capledger setup "
            "--portfolio`.",
        )
    ]


def _on_any_line(run: Run, month: Month) -> list[Caution]:
    stale = *AUCTION.staleness(run.facts, month.period), *stale_elections(run, month.period)
    return [
        *cautions("outside-era", era_warnings(month)),
        *cautions("stale-auction", stale),
        *portfolio_doubt(run, month),
    ]


def _on_a_portfolio(lines: list[Line], run: Run, month: Month) -> list[Caution]:
    if not run.portfolio:
        return []
    warnings = [
        *cautions("two-sided-trade", two_sided_trades(run, month)),
        *cautions("no-reliability-cost", reliability_warnings(run, month)),
    ]
    if any(not setting.key.startswith("check.") for setting in run.rules.revisions):
        text = "A portfolio's zone-wide figures are published ones, which cannot follow revised rules."
        warnings.append(caution("published-not-revised", text, holders_of(lines, *_ON_PUBLISHED)))
    return warnings


def _on_load(lines: list[Line], run: Run, month: Month) -> list[Caution]:
    """A portfolio that lacks its peak has no line to show for it."""
    warnings = load_warnings(run, month)
    return warnings if run.portfolio else reaching(holders_of(lines, *_LOAD, codes.CTR_SPECIFIC), warnings)


def warnings_on(lines: list[Line]) -> tuple[Check, ...]:
    def on(warn: Check, *changed: Code) -> Check:
        return lambda run, month: (
            reaching(holders_of(lines, *changed), warnings) if (warnings := list(warn(run, month))) else []
        )

    def on_stations(run: Run, month: Month) -> list[Caution]:
        return cautions("station-status", station_warnings(run, month))

    return (
        _on_any_line,
        on(performance_warnings, codes.PERFORMANCE_PAYMENT, codes.PERFORMANCE_ALLOCATION),
        partial(_on_a_portfolio, lines),
        on(per_warnings, codes.PER_ADJUSTMENT, codes.AVAILABILITY_PENALTY, codes.AVAILABILITY_CREDIT, *_LOAD),
        shortage_warnings,
        variance_warnings,
        negative_csos,
        on(on_stations, codes.RELIABILITY_PAYMENT, codes.RELIABILITY_CHARGE),
        partial(_on_load, lines),
    )
