"""`show exposure`."""

from collections.abc import Iterator

from events.calendar import Month
from projections.core.cautions import cautions
from projections.core.exposure import Exposure, doubts_on_scarcity, exposure_report
from projections.core.missing import both, lacking
from projections.core.report import Report
from projections.core.run import Run
from projections.isone.auction.declaration import AUCTION
from projections.isone.auction.elections import check_own_auction, stale_elections
from projections.isone.checks.scarcity import CHECKS
from projections.isone.coverage import check_bilaterals, era_warnings
from projections.isone.performance.exposure import exposure
from projections.isone.performance.stop_loss import limit
from projections.isone.performance.warnings import filed_rate, unseen_losses
from projections.isone.supply.suppliers import for_suppliers, holdings, negative_csos, registered
from projections.isone.warnings import portfolio_doubt

_NOT_IN_FORCE = (
    "Pay-for-Performance does not apply (performance.enabled is false), so there is no exposure to show. "
    "--rules pay-for-performance applies it."
)


def _check_obligations(run: Run, month: Month) -> None:
    check_bilaterals(run, month)
    if not run.portfolio:
        if not holdings(run, month):
            raise lacking("obligations: supply those that cover", month)
        check_own_auction(run, month)


def _warnings(run: Run, month: Month, found: list[Exposure]) -> Iterator[str]:
    if not found:
        yield "No resource has a CSO in this month."
        return
    yield from cautions("outside-era", era_warnings(month))
    for stale in (AUCTION.staleness(run.facts, month.period), stale_elections(run, month.period)):
        yield from cautions("stale-auction", stale)
    yield from (*filed_rate(run, month), *portfolio_doubt(run, month), *negative_csos(run, month))
    yield from doubts_on_scarcity(run, month, CHECKS)
    for resource in (registered(run, month, own.resource) for own in found if own.stop_loss):
        # The minutes run to the limit, so the loss in question is the whole of it.
        yield from unseen_losses(run, resource, limit(run, resource).amount)


def _of_month(run: Run, month: Month) -> tuple[list[Exposure], list[str]]:
    if not run.is_on("performance.enabled", month.first_day):
        return [], [_NOT_IN_FORCE]
    _, found = both(
        lambda: _check_obligations(run, month),
        lambda: for_suppliers(run, month, lambda own: exposure(run, own) if own.cso_mw.sign > 0 else None),
    )
    return found, list(_warnings(run, month, found))


def exposure_table(run: Run, months: list[Month]) -> Report:
    return exposure_report(run, months, _of_month)
