"""Actual Capacity Provided (III.13.7.2.2)."""

from collections import defaultdict

from events.calendar import Month
from events.isone import Performance
from projections.core.columns import Column, greatest, joined, least
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.series import Series
from projections.core.windows import Rows, Window
from projections.isone.performance.conditions import conditions
from projections.isone.supply.suppliers import GENERATING_TYPES, Supplier

_SECTION = "III.13.7.2.2"


@once
def performance_rows(run: Run, month: Month) -> dict[str, list[Series]]:
    """By resource, the days on which it has a row of a scarce interval."""
    scarce = conditions(run, month)
    window = Window(condition.fact.interval_start for condition in scarce)
    found = defaultdict(list)
    for series in filter(window.meets, run.facts.every_series(Performance, month) if scarce else ()):
        found[series.subject].append(series)
    return dict(found)


def provided_mw(resource: Supplier, rows: Rows) -> Column:
    mw, about = rows.number("provided_mw", "Provided MW"), resource.resource
    if not mw.is_blank:
        if not (negative := mw.where_sign(-1)).starts:
            return mw
        raised = greatest(negative, 0).named("Actual Capacity Provided", "MW", _SECTION, about)
        return joined(mw.starts, [mw, raised])
    if resource.type not in GENERATING_TYPES:
        what = "performance: only a generator's MW come from its output_mw; supply the provided_mw of"
        raise lacking(what, resource.resource)
    return from_parts(rows, about)


def from_parts(rows: Rows, about: str) -> Column:
    mw, given = rows.number("output_mw", "Output"), []
    if rows.text("transmission_limited") == "yes":
        mw = least(mw, rows.number("dispatch_point_mw", "Desired Dispatch Point"))
        given.append(rows.premise("transmission_limited", "Limited by transmission"))
    mw += rows.number("reserve_mw", "Reserve Quantity For Settlement")
    mw -= rows.number("export_mw", "External Transaction sales")
    return greatest(mw, 0).named("Actual Capacity Provided", "MW", f"{_SECTION}(a)", about, given=given)
