"""A month's statement: every provision's lines, closed at zero."""

from collections.abc import Callable

from events.calendar import Month
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.statement import Line, Statement, close
from projections.isone.coverage import era_warnings, refuse_demand_resources, refuse_unbuilt_provisions
from projections.isone.credits import credit_lines
from projections.isone.ctr import ctr_lines
from projections.isone.load import load_lines
from projections.isone.payments import payment_lines
from projections.isone.penalties import check_outage_resources, penalty_lines
from projections.isone.per import per_lines, per_warnings
from projections.isone.requirements import check_peaks, peak_warnings
from projections.isone.shortage_events import check_shortage_zones
from projections.isone.suppliers import holdings


def _check_shortages(run: Run, month: Month) -> None:
    if run.is_on("penalty.enabled", month.first_day):
        each(lambda check: check(run, month), (check_shortage_zones, check_outage_resources))


# Each runs even if another lacks data, so that one attempt lists everything to supply.
_STEPS: tuple[Callable[[Run, Month], list[Line] | None], ...] = (
    refuse_unbuilt_provisions,
    refuse_demand_resources,
    _check_shortages,
    check_peaks,
    payment_lines,
    per_lines,
    penalty_lines,
    credit_lines,
    load_lines,
    ctr_lines,
)


@once
def settle(run: Run, month: Month) -> Statement:
    if not holdings(run, month):
        raise lacking("obligations: supply those that cover", month)
    lines = [line for posted in each(lambda step: step(run, month), _STEPS) for line in posted or ()]
    warnings = [*era_warnings(month), *per_warnings(run, month), *peak_warnings(run, month)]
    return close(month, lines, warnings, "III.13.7.3.2")
