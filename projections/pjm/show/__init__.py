"""The tables that `show` prints for PJM."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain

from events.calendar import Month, Period
from projections.core.missing import each
from projections.core.report import Report, Row
from projections.core.run import Run
from projections.pjm.auction.awards import warnings_on
from projections.pjm.load.zone_figures import ZONE_FIGURES
from projections.pjm.mitigation.remedies import withholding_warnings
from projections.pjm.show import auction, load, mitigation
from projections.pjm.show.exposure import exposure_table
from projections.pjm.show.performance import PERFORMANCE_TABLES


def _of_auction(run: Run, period: Period) -> list[str]:
    return [f"{period}: {warning}" for warning in warnings_on(run, period)]


@dataclass(frozen=True)
class _Table:
    rows: Callable[[Run, Period], Iterable[Row]]
    columns: str
    warnings: Callable[[Run, Period], list[str]] = lambda run, period: []

    def __call__(self, run: Run, periods: list[Period]) -> Report:
        listed = each(lambda period: [(period, *row) for row in self.rows(run, period)], periods)
        warnings = each(lambda period: self.warnings(run, period), periods)
        return Report(("period", *self.columns.split()), [*chain(*listed)], tuple(chain(*warnings)))


MONTHLY_TABLES: dict[str, Callable[[Run, list[Month]], Report]] = {
    "daily": load.daily_table,
    **PERFORMANCE_TABLES,
    "exposure": exposure_table,
}
PERIOD_TABLES = {
    "auction": _Table(auction.results, "lda product clearing_price cleared_mw", _of_auction),
    "awards": _Table(
        auction.awards,
        "resource segment seller lda product offer_price mw make_whole_mw clearing_price credit_exposure",
        _of_auction,
    ),
    "curves": _Table(auction.curves, "area price supply_mw demand_mw"),
    "prices": _Table(load.prices, " ".join(("zone", *ZONE_FIGURES)), load.price_warnings),
    "ldas": _Table(
        load.lda_results,
        "lda parent clearing_price locational_adder extended_summer_adder annual_adder cleared_mw "
        "make_whole_mw resource_credits make_whole_costs",
    ),
    "ctrs": _Table(
        load.ctrs, "lda obligation_mw adder total_mw upgrade_mw incremental_mw load_mw load_value"
    ),
    "published": _Table(load.published_figures, "zone name value"),
    "pivotal": _Table(mitigation.pivotal, "lda supplier supply_mw relevant_supply_mw demand_mw ratio result"),
    "offer-caps": _Table(
        mitigation.offer_caps,
        "resource supplier basis acr projected_revenues offer_cap highest_offer mitigated",
    ),
    "planned": _Table(mitigation.planned, "resource segment supplier market price threshold result"),
    "must-offer": _Table(
        mitigation.must_offer,
        "auction resource minimum_icap_mw current_icap_mw maximum_icap_mw offered_icap_mw unoffered_icap_mw "
        "offer_eford maximum_eford offer_cap findings",
        withholding_warnings,
    ),
    "rebates": _Table(
        mitigation.rebates, "resource clearing_price price_without_apir cleared_mw daily_rebate"
    ),
}
