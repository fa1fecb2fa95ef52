"""Demand Reduction Values, monthly and seasonal (III.13.7.1.5.4 to III.13.7.1.5.8)."""

from typing import NamedTuple

from events.calendar import Month
from events.isone import DemandAudit, DemandValue
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, least, mean
from projections.isone.demand.dispatch import (
    DISPATCHED_TYPES,
    demand_hours,
    event_hours,
    output_beyond_load,
    performance_value,
)
from projections.isone.supply.suppliers import Supplier, changed_hands

_SECTIONS = {"on_peak": "III.13.7.1.5.4", "seasonal_peak": "III.13.7.1.5.5", **DISPATCHED_TYPES}
_SUMMER, _WINTER = (6, 7, 8), (12, 1)


class Value(NamedTuple):
    mw: Quantity
    # The part of it that is output beyond the customer's load, and earns no uplift.
    net_supply_mw: Quantity
    # The months in which some hours lack the customer's load, so that net supply may be overstated.
    untested: tuple[Month, ...] = ()


class _Resource(NamedTuple):
    name: str
    type: str
    # Where the resource has changed hands: the month being settled, since the others may be another owner's.
    own_month: Month | None

    def value(self, month: Month, mw: Term, net_supply_mw: Term, *given: Node, part: str = "") -> Value:
        about = f"{self.name}, {month}"
        name = "Seasonal Demand Reduction Value" if part else "Demand Reduction Value"
        is_anothers = self.own_month == month and bool(part or given)
        return Value(
            mw.named(name, "MW", _SECTIONS[self.type] + part, about, given=given).involving_others(
                is_anothers
            ),
            net_supply_mw.named(
                "Seasonal net supply" if part else "Net supply", "MW", "III.13.7.1.5.2", about
            ).involving_others(is_anothers),
        )

    def mean_of(self, month: Month, values: list[Value], *given: Node, part: str = "") -> Value:
        mw, net_supply_mw = mean([v.mw for v in values]), mean([v.net_supply_mw for v in values])
        untested = tuple(past for value in values for past in value.untested)
        return self.value(month, mw, net_supply_mw, *given, part=part)._replace(untested=untested)


@once
def given_values(run: Run, month: Month) -> dict[str, Entry[DemandValue]]:
    return {entry.fact.resource: entry for entry in run.facts.during(DemandValue, month)}


@once
def _audits(run: Run, month: Month) -> dict[str, Entry[DemandAudit]]:
    return {entry.fact.resource: entry for entry in run.facts.during(DemandAudit, month)}


@once
def _measured(run: Run, resource: _Resource, month: Month) -> Value | None:
    """The month's own value: the figure in `demand_values`, else that of its hours."""
    if entry := given_values(run, month).get(resource.name):
        about = f"{resource.name}, {month}"
        net_supply_mw = entry.number("net_supply_mw", "Net supply", about)
        return Value(entry.number("reduction_mw", "Monthly reduction", about), net_supply_mw)
    then = next((found for found in demand_hours(run, month) if found.resource == resource.name), None)
    if then is None or not event_hours(run, then):
        return None
    rows = event_hours(run, then)
    reduced_mw = mean([row.number("reduction_mw", "Load reduction or output") for row in rows.values()])
    # III.13.7.1.5.2 compares the month's averages, so an hour below the customer's load offsets one above it.
    supply_mw = mean([output_beyond_load(row) for row in rows.values()])
    if supply_mw.sign < 0:
        supply_mw = greatest(0, supply_mw)
    is_tested = not supply_mw.sign or all(
        row.text("customer_load_mw") is not None or output_beyond_load(row).sign for row in rows.values()
    )
    mw = reduced_mw
    if then.type in DISPATCHED_TYPES:
        if then.cso_mw.sign <= 0:
            what = f"demand_values: with no CSO its hours give no value; supply that of {month} for"
            raise lacking(what, resource.name)
        mw = mean(each(lambda hour: performance_value(run, then, hour), rows))
        mw = mw.named("Mean performance value", "MW", _SECTIONS[then.type], then.about)
        # Reading: net supply has the same share of the value as it had of the reductions.
        has_share = supply_mw.sign and reduced_mw.sign > 0
        supply_mw = mw * least(1, supply_mw / reduced_mw) if has_share else NOTHING
    return resource.value(month, mw, supply_mw)._replace(untested=() if is_tested else (month,))


def _seasonal(run: Run, resource: _Resource, month: Month, season: tuple[int, ...]) -> Value:
    """The mean of the season's latest months before this one."""
    months = [past for past in month.plus(-12).through(month.plus(-1)) if past.number in season]
    values = each(lambda past: _monthly(run, resource, past), months)
    return resource.mean_of(month, values, part=".1" if season == _SUMMER else ".2")


@once
def _monthly(run: Run, resource: _Resource, month: Month) -> Value:
    """For June, July, August, December and January."""
    if own := _measured(run, resource, month):
        return own
    audit, about = _audits(run, month).get(resource.name), f"{resource.name}, {month}"
    # Only a row of audits says that the month had no hours. Without one, they may just be missing.
    if audit is None or resource.type == "on_peak":
        others = "its demand_hours" if resource.type == "on_peak" else "its demand_hours or demand_audits"
        raise lacking(f"demand_values: supply the reduction of {resource.name} (or {others}) for", month)
    no_hours = audit.premise("Event or peak hours", "none", about)
    season = _SUMMER if month.number in _SUMMER else _WINTER
    opens_season = month.number == season[0]
    if not opens_season:
        if before := _measured(run, resource, month.plus(-1)):
            return resource.mean_of(month, [before], no_hours)
        if resource.name not in _audits(run, month.plus(-1)):
            _monthly(run, resource, month.plus(-1))
    if resource.type == "seasonal_peak":
        so_far = month.plus(-season.index(month.number)).through(month)
        results = (_audits(run, past).get(resource.name) for past in reversed(so_far))
        audit = next(
            (entry for entry in results if entry and entry.fact.seasonal_audit_mw is not None), audit
        )
        if opens_season and audit.fact.seasonal_audit_mw is None:
            return resource.mean_of(month, [_seasonal(run, resource, month, season)], no_hours)
    elif not opens_season or audit.fact.seasonal_audit_mw is None:
        return resource.value(
            month, audit.needed("asset_audits_mw", "Assets' audit values", about), NOTHING, no_hours
        )
    return resource.value(
        month, audit.needed("seasonal_audit_mw", "Seasonal audit", about), NOTHING, no_hours
    )


def reduction_value(run: Run, supplier: Supplier) -> Value:
    month = supplier.month
    resource = _Resource(supplier.resource, supplier.type, month if changed_hands(run, supplier) else None)
    if month.number in (*_SUMMER, *_WINTER):
        return _monthly(run, resource, month)
    own = _measured(run, resource, month) if supplier.type in DISPATCHED_TYPES else None
    if own and supplier.type == "emergency_generation":
        return own
    seasonal = _seasonal(run, resource, month, _WINTER if month.number in (2, 3) else _SUMMER)
    return resource.mean_of(month, [seasonal, own]) if own else seasonal
