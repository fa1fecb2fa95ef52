"""Actual Capacity Provided (III.13.7.2.2)."""

from collections import defaultdict
from datetime import datetime

from events.calendar import Month
from events.isone import Performance
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.series import SeriesEntry
from projections.core.terms import NOTHING, Node, Premise, Quantity, Term, greatest, least
from projections.isone.performance.conditions import conditions
from projections.isone.supply.suppliers import GENERATING_TYPES, Supplier

_SECTION = "III.13.7.2.2"


@once
def performance_rows(run: Run, month: Month) -> dict[str, dict[datetime, SeriesEntry]]:
    """Those of scarce intervals, by resource."""
    starts = {condition.fact.interval_start for condition in conditions(run, month)}
    found: dict[str, dict[datetime, SeriesEntry]] = defaultdict(dict)
    for series in run.facts.every_series(Performance, month) if starts else ():
        if own := {
            start: SeriesEntry(series, n) for n, start in enumerate(series.starts()) if start in starts
        }:
            found[series.subject] |= own
    return dict(found)


def provided_mw(resource: Supplier, row: SeriesEntry, about: str) -> Quantity:
    if (mw := row.number("provided_mw", "Provided MW", about)) is not NOTHING:
        return (
            mw if mw.sign >= 0 else greatest(mw, 0).named("Actual Capacity Provided", "MW", _SECTION, about)
        )
    if resource.type not in GENERATING_TYPES:
        what = "performance: only a generator's MW come from its output_mw; supply the provided_mw of"
        raise lacking(what, resource.resource)
    return from_parts(row, about)


def from_parts(row: SeriesEntry, about: str) -> Quantity:
    mw: Term = row.number("output_mw", "Output", about)
    given: list[Node] = []
    if row.text("transmission_limited") == "yes":
        mw = least(mw, row.number("dispatch_point_mw", "Desired Dispatch Point", about))
        given.append(Premise("yes", "Limited by transmission", row, about=about))
    mw += row.number("reserve_mw", "Reserve Quantity For Settlement", about)
    mw -= row.number("export_mw", "External Transaction sales", about)
    return greatest(mw, 0).named("Actual Capacity Provided", "MW", f"{_SECTION}(a)", about, given=given)
