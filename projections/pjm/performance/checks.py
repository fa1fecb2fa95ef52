"""Ratios and MW of an emergency that cannot be right, and emergencies whose rows are absent."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from events.calendar import Month, describe_days, local_day
from events.pjm import PjmAssessmentInterval, PjmPerformance, PjmPlanning, PjmResource
from projections.core.cautions import Caution, caution
from projections.core.checks import (
    Check,
    as_kw,
    days_without_events,
    finding,
    limit,
    ratio_slip,
    similar_names,
    spelt,
    too_many_mw,
)
from projections.core.money import EXACT, ZERO, add_up
from projections.core.run import Run
from projections.core.series import SeriesEntry
from projections.core.terms import NOTHING, Cited
from projections.pjm.deficiency.positions import committed_on, holdings_of
from projections.pjm.performance.actual import performance_rows, sellers_of
from projections.pjm.performance.bonuses import ledger_totals
from projections.pjm.performance.expected import computed_ratio, delivered_in
from projections.pjm.performance.intervals import declared, intervals
from projections.pjm.supply.committed import holdings
from projections.pjm.tables import row_of, rows

# Those of the whole region since June 2020, from public reports. The list may be incomplete.
_KNOWN_EMERGENCIES = (date(2022, 12, 23), date(2022, 12, 24))
# PJM's totals are rounded, and a portfolio may be all that there is in them.
_ROUNDING = Decimal(1)


def _owner(run: Run, resource: str, month: Month) -> str | None:
    sellers = sellers_of(run, resource, month)
    return min(sellers) if len(sellers) == 1 else None


def _and_others(count: int) -> str:
    return f" Such rows: {count:,}." * (count > 1)


def _given_ratios(run: Run, month: Month) -> Iterator[Caution]:
    """Before the cap, which would hide the slip."""
    least, most = limit(run, month, "lowest_ratio"), limit(run, month, "highest_ratio")
    given = ((own, own.fact.balancing_ratio) for own in declared(run, month))
    if doubted := {own: ratio for own, ratio in given if ratio is not None and not least <= ratio <= most}:
        ratio = next(iter(doubted.values()))
        text = f"the balancing ratio is {spelt(ratio)}, outside {spelt(least)} to {spelt(most)}."
        yield finding(
            "balancing-ratio", f"{text} {ratio_slip(ratio, most)}{_and_others(len(doubted))}", *doubted
        )


def _computed_ratios(run: Run, month: Month) -> Iterator[Caution]:
    most = limit(run, month, "highest_ratio")
    blank = (
        [] if run.portfolio else [i for i in intervals(run, month) if i.entry.fact.balancing_ratio is None]
    )
    if high := [own for own in blank if computed_ratio(run, own).value > most]:
        text = (
            f"the balancing ratio comes to {spelt(computed_ratio(run, high[0]).value)}, above {spelt(most)}. "
            f"Its imports or a resource's MW may be in kW.{_and_others(len(high))}"
        )
        yield finding("balancing-ratio", text, *(own.entry for own in high))


def _size(run: Run, resource: str, month: Month) -> tuple[Decimal, str]:
    """The most MW that it could well have, and why. It may run far above a commitment that it replaced."""
    unit = row_of(run, PjmResource, month.period, "resource", resource)
    if unit and (mw := unit.fact.icap_mw):
        against = f"though pjm_resources gives {resource} only {spelt(mw)} MW"
        return EXACT.multiply(mw, limit(run, month, "capability_factor")), against
    cleared = (entry.fact.mw for own in holdings_of(run, resource, month) for entry, _ in own.cleared)
    mw, most = add_up(own for own in cleared if own > 0), limit(run, month, "largest_resource_mw")
    # In a whole market, one row may stand for many resources.
    most = max(most, EXACT.multiply(mw, limit(run, month, "capability_factor")))
    if ZERO < (by_size := EXACT.multiply(mw, limit(run, month, "size_factor"))) < most:
        return by_size, f"though {resource} cleared only {spelt(mw)} MW"
    return most, f"more than such a resource has (at most {spelt(most)})"


def _megawatts(run: Run, month: Month) -> Iterator[Caution]:
    for resource, by_start in performance_rows(run, month).items():
        most, against = _size(run, resource, month)
        for column in ("actual_mw", "exempt_mw", "scheduled_mw"):
            figures = ((row, Decimal(text)) for row in by_start.values() if (text := row.text(column)))
            if large := {row: mw for row, mw in figures if mw.copy_abs() > most}:
                mw = next(iter(large.values()))
                text = f"{column} is {spelt(mw)}, {against}. {as_kw(mw)}{_and_others(len(large))}"
                yield finding("provided-mw", text, *large, owner=_owner(run, resource, month))


def _idle_cells(run: Run, month: Month) -> Iterator[Caution]:
    """Cells that count for nothing, though whoever filled them expects them to."""
    doubted: dict[tuple[str, str], list[SeriesEntry]] = {}
    for delivery in (own for found in delivered_in(run, month).values() for own in found):
        if delivery.kind == "energy_efficiency" and delivery.exempt_mw.sign:
            text = "exempt_mw counts for nothing, since an efficiency resource has no exempt MW."
            doubted.setdefault((delivery.resource, text), []).append(delivery.row)
        if delivery.holding and (named := delivery.row.text("seller")) not in (None, delivery.seller):
            held = committed_on(run, delivery.resource, delivery.interval.day)
            if all(own.seller != named for own in held):
                text = f"seller {named!r} counts for nothing, since another holds the resource's commitment."
                doubted.setdefault((delivery.resource, text), []).append(delivery.row)
    for (resource, text), found in doubted.items():
        yield finding("provided-mw", text, *found, owner=_owner(run, resource, month))


def _names(run: Run, month: Month) -> Iterator[Caution]:
    """A misspelt seller would be paid another's bonus."""
    named: dict[str, Cited] = {}
    for row in (row for own in performance_rows(run, month).values() for row in own.values()):
        if seller := row.text("seller"):
            named.setdefault(seller, row)
    held = (own for found in holdings(run, month.period).values() for own in found) if named else ()
    known: dict[str, Cited] = {own.seller: own.cleared[0][0] for own in held if own.cleared}
    if new := named.keys() - known.keys():
        yield from (own for own in similar_names("participant", named | known) if new & (own.reach or set()))


def _net_cones(run: Run, month: Month) -> Iterator[Caution]:
    least, most = limit(run, month, "lowest_price"), limit(run, month, "highest_price")
    for entry in rows(run, PjmPlanning, month.period) if declared(run, month) else ():
        if (price := entry.fact.net_cone_icap) and not least <= price <= most:
            text = f"net_cone_icap is {spelt(price)}, outside {spelt(least)} to {spelt(most)}."
            yield finding("price-range", f"{text} It may not be in $/MW-day.", entry)


def _published_totals(run: Run, month: Month) -> Iterator[Caution]:
    most, entries = limit(run, month, "system_mw"), declared(run, month)
    column = "total_bonus_mw" if run.portfolio else "net_imports_mw"
    yield from too_many_mw("pool-figures", entries, [column], most, "all of PJM")
    if not (run.portfolio and entries):
        return
    own_totals = ledger_totals(run, month)
    for place, column in enumerate(("total_charges", "total_bonus_mw")):
        small = {
            interval.entry: (given, own)
            for interval in intervals(run, month)
            if (given := getattr(interval.entry.fact, column)) is not None
            and (own := own_totals.get(interval.start, (NOTHING, NOTHING))[place].value)
            > EXACT.add(given, _ROUNDING)
        }
        if small:
            given, own = next(iter(small.values()))
            text = f"{column} is {spelt(given)}, less than your own {spelt(own)}. A digit may have slipped."
            yield finding("pool-figures", text + _and_others(len(small)), *small)


def _without_intervals(run: Run, month: Month) -> Iterator[Caution]:
    """No line reads an interval that was forgotten, and it could change any seller's."""
    if not run.is_on("performance.enabled", month.first_day):
        return
    assessed = {local_day(own.fact.interval_start) for own in run.facts.during(PjmAssessmentInterval, month)}
    days = [series for series in run.facts.every_series(PjmPerformance, month) if series.steps]
    firsts = {series.day: SeriesEntry(series, 0) for series in reversed(days)}
    sellers = {own.seller for found in holdings(run, month.period).values() for own in found}
    if calm := days_without_events(firsts, assessed.__contains__, month):
        text = (
            f"there are no pjm_assessment_intervals on {describe_days(calm)}, so no charges or bonuses. They "
            "may be forgotten or misdated."
        )
        named = {name for series in days for name in series.column("seller") if name}
        yield finding("no-scarcity", text, *(firsts[day] for day in calm), reach=sellers | named)
    absent = [day for day in _KNOWN_EMERGENCIES if Month.of(day) == month and day not in assessed]
    held = (committed_on(run, name, day) for day in absent for name in holdings(run, month.period))
    if exposed := {holding.seller for own in held for holding in own}:
        text = (
            f"Public reports give an emergency on {describe_days(absent)}, but there are no "
            "pjm_assessment_intervals then, and so no charges or bonuses. Import them, with your performance."
        )
        yield caution("known-scarcity", text, exposed)


def _without_commitments(run: Run, month: Month) -> Iterator[Caution]:
    found = performance_rows(run, month)
    if found and not holdings(run, month.period):
        text = "the year has no pjm_commitments, so all MW are a bonus. They may be forgotten or misdated."
        firsts = (next(iter(own.values())) for own in found.values())
        yield finding("no-obligation", text, *firsts)


CHECKS: tuple[Check, ...] = (
    _given_ratios,
    _computed_ratios,
    _megawatts,
    _idle_cells,
    _names,
    _net_cones,
    _published_totals,
    _without_intervals,
    _without_commitments,
)
