"""`show exposure`."""

from collections.abc import Iterator
from functools import partial

from events.calendar import Month
from projections.core.cautions import cautions
from projections.core.exposure import Exposure, doubts_on_scarcity, exposure_report
from projections.core.missing import each, lacking, unless_lacking
from projections.core.report import Report
from projections.core.run import Run
from projections.pjm import codes
from projections.pjm.auction.records import AUCTION
from projections.pjm.deficiency.assessed import daily_charges, is_assessed
from projections.pjm.performance.checks import CHECKS
from projections.pjm.performance.exposure import assessable_days, exposed, exposure, supposed
from projections.pjm.performance.warnings import assumptions, era_warnings
from projections.pjm.supply.committed import Holding, holdings

_NOT_IN_FORCE = (
    "The ledger has no Non-Performance Charges for this month (performance.enabled is false), so there is no "
    "exposure to show. --set performance.enabled=true applies the later rules."
)


def _has_daily_charge(run: Run, holding: Holding, month: Month) -> bool:
    """Of a kind that stands against a non-performance charge."""
    if not is_assessed(run, holding) or not run.is_on("deficiency.greater_of", month.first_day):
        return False
    return any(own.code is not codes.LOAD_TEST for own in daily_charges(run, holding, month))


def _warnings(run: Run, month: Month) -> Iterator[str]:
    yield from era_warnings(run, month)
    yield from cautions("stale-auction", AUCTION.staleness(run.facts, month.period))
    yield from (*assumptions(run, month), *assumptions(supposed(run, month), month))
    for past in month.period.first_month.through(month):
        for doubt in doubts_on_scarcity(run, past, CHECKS):
            yield doubt if past == month else f"The stop-loss counts {past}: {doubt}"
    for holding in exposed(run, month):
        if unless_lacking(partial(_has_daily_charge, run, holding, month)):
            yield (
                f"{holding.resource} may have deficiency or test charges. Over their days only the greater "
                "of those and the non-performance charges stands, so the hour may add less than its cost."
            )


def _of_month(run: Run, month: Month) -> tuple[list[Exposure], list[str]]:
    if not assessable_days(run, month):
        return [], [_NOT_IN_FORCE]
    if not run.portfolio and not holdings(run, month.period):
        raise lacking("pjm_commitments: supply those of", month.period)
    if not exposed(run, month):
        return [], ["No resource has a commitment in this month."]
    return each(lambda own: exposure(run, own, month), exposed(run, month)), list(_warnings(run, month))


def exposure_table(run: Run, months: list[Month]) -> Report:
    return exposure_report(run, months, _of_month)
