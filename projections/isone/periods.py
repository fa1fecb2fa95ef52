"""The figures and interfaces of a Capacity Commitment Period."""

from events.calendar import Period
from events.isone import CommitmentPeriod, Interface
from projections.core.facts import Entry
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity

_NAMES = {
    "peak_forecast_mw": "50/50 peak forecast",
    "starting_price": "Starting Price",
    "loss_factor": "Loss factor",
    "distribution_loss_factor": "Distribution loss factor",
}


@once
def period_figure(run: Run, period: Period, column: str) -> Quantity:
    """NOTHING where it is not recorded."""
    entries = run.facts.during(CommitmentPeriod, period.first_month)
    return entries[0].number(column, _NAMES[column], period) if entries else NOTHING


def needed_period_figure(run: Run, period: Period, column: str) -> Quantity:
    if (figure := period_figure(run, period, column)) is NOTHING:
        raise lacking(f"periods: supply the {column} of", period)
    return figure


def interface_named(run: Run, period: Period, name: str) -> Entry[Interface]:
    for entry in run.facts.during(Interface, period.first_month):
        if entry.fact.interface == name:
            return entry
    raise lacking(f"interfaces: supply a row of {period} for", name)
