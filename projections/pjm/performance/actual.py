"""Actual Performance: each seller's part of what a resource delivered in an interval."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

from events.calendar import Month, describe_intervals, local_day
from events.pjm import PjmPerformance
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.series import SeriesEntry
from projections.core.terms import NOTHING, Quantity, greatest
from projections.pjm.deficiency.positions import (
    committed_on,
    committed_shares,
    holdings_of,
    owned_shares,
    position_rows,
)
from projections.pjm.performance.intervals import ASSESSMENT, Interval, covering, declared
from projections.pjm.supply.committed import Holding, holdings

# The kinds that are expected to give their committed reduction, whatever the Balancing Ratio.
REDUCING = ("demand", "energy_efficiency")


@dataclass(eq=False, slots=True)
class Delivery:
    interval: Interval
    seller: str
    resource: str
    kind: str
    row: SeriesEntry
    about: str
    actual_mw: Quantity
    exempt_mw: Quantity
    scheduled_mw: Quantity
    # None and NOTHING on a day without a commitment.
    holding: Holding | None
    committed_mw: Quantity


@once
def performance_rows(run: Run, month: Month) -> dict[str, dict[datetime, SeriesEntry]]:
    """Those of the declared intervals, by resource."""
    starts = {entry.fact.interval_start for entry in declared(run, month)}
    found: dict[str, dict[datetime, SeriesEntry]] = defaultdict(dict)
    for series in run.facts.every_series(PjmPerformance, month) if starts else ():
        for place, start in enumerate(series.starts()):
            if start in starts:
                found[series.subject][start] = SeriesEntry(series, place)
    return dict(found)


@once
def resources(run: Run, month: Month) -> list[str]:
    """Those that the month's intervals may assess."""
    if not declared(run, month):
        return []
    return sorted({*holdings(run, month.period), *performance_rows(run, month)})


@once
def sellers_of(run: Run, resource: str, month: Month) -> frozenset[str]:
    named = {row.text("seller") for row in performance_rows(run, month).get(resource, {}).values()}
    named |= {own.fact.seller for own in position_rows(run, month.period).get(resource, ())}
    return frozenset([*filter(None, named), *(own.seller for own in holdings_of(run, resource, month))])


@once
def kind_of(run: Run, resource: str, month: Month) -> str:
    """As far as the assessment tells kinds apart."""
    held = holdings_of(run, resource, month)
    if len(kinds := {own.kind if own.kind in REDUCING else "generation" for own in held}) > 1:
        what = f"pjm_commitments, pjm_replacements: in {month.period}, give each seller the same kind for"
        raise lacking(what, resource)
    return next(iter(kinds), "generation")


@once
def _declared_days(run: Run, month: Month) -> list[date]:
    return sorted({local_day(entry.fact.interval_start) for entry in declared(run, month)})


@once
def owed_in(run: Run, resource: str, month: Month) -> list[Interval]:
    """The intervals that assess its commitment."""
    found: list[Interval] = []
    for day in _declared_days(run, month):
        if names := {holding.lda for holding in committed_on(run, resource, day)}:
            if len(names) > 1:
                raise lacking(f"pjm_commitments: in {month.period}, give one lda for", resource)
            found += [
                own for own in covering(run, month, names.pop(), "pjm_commitments").values() if own.day == day
            ]
    return found


def _figures(row: SeriesEntry, about: str) -> list[Quantity]:
    actual = row.number("actual_mw", "Actual Performance", about)
    if actual.sign < 0:
        actual = greatest(actual, 0).named("Actual Performance, not below zero", "MW", ASSESSMENT, about)
    return [
        actual,
        row.number("exempt_mw", "Exempt MW", about),
        row.number("scheduled_mw", "Scheduled MW", about),
    ]


def _shared_out(
    run: Run, resource: str, interval: Interval, row: SeriesEntry, shares: Mapping[str, Quantity | None]
) -> list[Delivery]:
    """A sole seller's share is None. A joint owner may have no commitment of its own."""
    committed, kind = (
        committed_on(run, resource, interval.day),
        kind_of(run, resource, Month.of(interval.day)),
    )
    held, about, found = {own.seller: own for own in committed}, f"{resource}, {interval.when}", []
    whole = _figures(row, about)
    for seller, share in shares.items():
        actual, exempt, scheduled = whole
        if share:
            about = f"{resource}, {seller}, {interval.when}"
            actual, exempt, scheduled = (
                (own * share).named(f"Seller's part of the {own.name}", "MW", ASSESSMENT, about)
                for own in whole
            )
        holding = held.get(seller)
        exempt, mw = (exempt, committed[holding]) if holding else (NOTHING, NOTHING)
        found.append(
            Delivery(interval, seller, resource, kind, row, about, actual, exempt, scheduled, holding, mw)
        )
    return found


def _committed(run: Run, resource: str, interval: Interval, row: SeriesEntry) -> list[Delivery]:
    """Reading: where the owners' installed capacity is unknown, they share by their commitments."""
    shares = owned_shares(run, resource, interval.day) or committed_shares(run, resource, interval.day)
    sole = (own.seller for own in committed_on(run, resource, interval.day))
    return _shared_out(run, resource, interval, row, shares or dict.fromkeys(sole))


def _uncommitted(run: Run, resource: str, start: datetime, row: SeriesEntry) -> list[Delivery]:
    day = row.series.day
    month = Month.of(day)
    held = holdings_of(run, resource, month)

    def described(column: str) -> str:
        if given := row.text(column):
            return given
        in_force = [own for own in held if any(days.holds(day) for _, days in own.cleared)]
        # Before its first commitment it may have been another's, unless the ledger knows of one seller alone.
        if len(known := {str(getattr(own, column)) for own in in_force or held}) != 1:
            what = f"pjm_performance: correct the name, or supply the {column}, of what has no commitment"
            raise lacking(what, resource)
        return known.pop()

    interval = covering(run, month, described("lda"), PjmPerformance.table).get(start)
    if interval is None:
        return []
    shares = owned_shares(run, resource, day) if held and not row.text("seller") else {}
    return _shared_out(run, resource, interval, row, shares or {described("seller"): None})


@once
def deliveries(run: Run, resource: str, month: Month) -> list[Delivery]:
    """In order of time."""
    rows = performance_rows(run, month).get(resource, {})
    owed = {interval.start: interval for interval in owed_in(run, resource, month)}
    if absent := owed.keys() - rows.keys():
        raise lacking(f"pjm_performance: supply the actual_mw of {resource} for", describe_intervals(absent))

    def of(start: datetime) -> list[Delivery]:
        row = rows[start]
        if start in owed:
            return _committed(run, resource, owed[start], row)
        return [] if committed_on(run, resource, row.series.day) else _uncommitted(run, resource, start, row)

    return [delivery for own in each(of, sorted(rows)) for delivery in own]
