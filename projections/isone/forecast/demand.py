"""Demand Reduction Values, carried from the latest month of the same season."""

from collections.abc import Iterator
from contextlib import suppress

from events.calendar import Month, Period
from events.isone import DemandAudit, DemandHour, DemandValue, Obligation
from projections.core.carrying import Carried, largest_row, moved
from projections.core.missing import GapError
from projections.core.report import TWELVE_PLACES, figure
from projections.core.run import Run, once
from projections.isone.demand.dispatch import demand_hours, event_hours
from projections.isone.demand.values import given_values, reduction_value
from projections.isone.supply.suppliers import DEMAND_TYPES, registered, registry

# The months that have values of their own. The others take the mean of a season.
_MEASURED = (6, 7, 8, 12, 1)


def has_winter_value(month: Month) -> bool:
    return month.number in (12, 1, 2, 3)


@once
def _with_hours_or_audits(run: Run, month: Month) -> set[str]:
    found = {entry.fact.resource for entry in run.facts.during(DemandAudit, month)}
    return found | {own.resource for own in demand_hours(run, month) if event_hours(run, own)}


def _worked_out(run: Run, resource: str, month: Month) -> Carried:
    value = reduction_value(run, registered(run, month, resource))
    mw, net_supply_mw = (figure(own, TWELVE_PLACES) for own in (value.mw, value.net_supply_mw))
    fact = DemandValue(
        resource=resource, month=month, reduction_mw=mw, net_supply_mw=max(min(net_supply_mw, mw), 0) or None
    )
    note = "It is worked out from that month's hours or audits, of which this row is the largest."
    return Carried(fact, largest_row(value.mw, DemandHour, DemandAudit, DemandValue), month, note)


def _latest(run: Run, resource: str, months: list[Month]) -> Carried | None:
    for month in reversed(months):
        if entry := given_values(run, month).get(resource):
            return moved(entry, month)
        if resource in _with_hours_or_audits(run, month):
            with suppress(GapError):
                return _worked_out(run, resource, month)
    return None


def demand_values(run: Run, period: Period) -> Iterator[Carried]:
    months = period.first_month.through(period.last_month)
    resources = {
        name
        for month in months
        if run.is_on("demand.variances", month.first_day)
        for name, entry in registry(run, month).items()
        if entry.fact.type in DEMAND_TYPES
    }
    if not resources:
        return
    starts = (e.fact.months()[0] for m in (Obligation, DemandValue, DemandAudit) for e in run.facts.ever(m))
    measured = [m for m in min(starts, default=months[0]).through(months[-1]) if m.number in _MEASURED]
    # A season's first month can fall back on the season of the year before.
    for month in (own for own in measured if own.period >= period.plus(-1)):
        earlier = [m for m in measured if m < month and has_winter_value(m) == has_winter_value(month)]
        known = given_values(run, month).keys() | _with_hours_or_audits(run, month)
        for resource in sorted(resources - known):
            if row := _latest(run, resource, earlier):
                yield row._replace(fact=row.fact.model_copy(update={"month": month}))
