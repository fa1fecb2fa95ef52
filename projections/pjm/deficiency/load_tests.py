"""The net testing shortfalls of demand and DER resources in a zone (Manual 18, 8.7, 9.1.6 and 9.1.7)."""

from collections.abc import Iterator
from datetime import date

from events.pjm import PjmTest
from events.pjm.fields import Season
from projections.core.facts import Entry
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, least, total
from projections.pjm.days import Days, holds_on
from projections.pjm.deficiency.positions import fellows, shares_by, tests_of
from projections.pjm.deficiency.rates import Rate, deficiency_rates
from projections.pjm.sections import manual
from projections.pjm.supply.committed import Holding, cleared_figures, commitment_runs, holdings
from projections.pjm.tables import rows_by

TESTED_KINDS = ("demand", "der")
_SECTION = manual("9.1.6")


def _summer(holding: Holding) -> Days:
    """The days of the Summer Average RPM Commitment."""
    year = holding.period.first_day.year
    return Days(date(year, 6, 1), date(year, 9, 30))


def _days_within(days: Days, span: Days) -> int:
    return max(0, Days(max(days.first, span.first), min(days.last, span.last)).length)


@once
def summer_average(run: Run, holding: Holding) -> Quantity:
    span = _summer(holding)
    held = total(mw * n for days, mw in commitment_runs(run, holding) if (n := _days_within(days, span)))
    return (held / span.length).named("Summer Average RPM Commitment", "MW", manual("8.7"), holding.resource)


@once
def _tested(run: Run, holding: Holding) -> tuple[Entry[PjmTest], Term] | None:
    """With the seller's part of the resource's shortfall."""
    tests = tests_of(run, holding.period, holding.resource, "load")
    if not tests or holding.kind not in TESTED_KINDS or not summer_average(run, holding).sign:
        return None
    mw = tests[0].number("shortfall_mw", "Testing shortfall", holding.resource)
    averages = {own.seller: summer_average(run, own) for own in fellows(run, holding)}
    share = shares_by(averages, manual("8.7"), holding.resource, _summer(holding)).get(holding.seller)
    return tests[0], mw * share if share else mw


def _in_zone(run: Run, holding: Holding, zone: str) -> list[tuple[Holding, Term]]:
    """The seller's tested resources of its kind."""
    tests = rows_by(run, PjmTest, holding.period, "zone")[zone]
    others = (own for test in tests for own in holdings(run, holding.period).get(test.fact.resource, ()))
    alike = (own for own in others if own.seller == holding.seller and own.kind == holding.kind)
    return [(own, tested[1]) for own in alike if (tested := _tested(run, own))]


@once
def _net_share(run: Run, holding: Holding) -> Quantity:
    """Reading: the zone's net shortfall falls on the resources that fell short, by their shortfalls."""
    if not (tested := _tested(run, holding)) or tested[1].sign <= 0:
        return NOTHING
    zone = tested[0].fact.zone or ""
    parts = [mw for _, mw in _in_zone(run, holding, zone)]
    net = greatest(0, total(parts)).named(
        "Net testing shortfall", "MW", _SECTION, f"{holding.seller}, {zone}"
    )
    share = net * tested[1] / total(mw for mw in parts if mw.sign > 0)
    return share.named("Share of the net testing shortfall", "MW", _SECTION, holding.resource)


def _summer_only_share(run: Run, holding: Holding) -> Term:
    span = _summer(holding)
    held = total(
        total(cleared_figures(run, entry)) * n
        for entry, days in holding.cleared
        if entry.fact.season == "summer" and (n := _days_within(days, span))
    )
    share = least(1, held / span.length / summer_average(run, holding)) if held is not NOTHING else NOTHING
    return share.named("Summer-only share of the commitment", "", _SECTION, holding.resource)


def load_test_amounts(run: Run, holding: Holding, days: Days) -> Iterator[tuple[Term, Rate]]:
    """The MW and rate for its annual commitments, and in summer for its summer-only ones."""
    if not (mw := _net_share(run, holding)).sign:
        return
    tested = _tested(run, holding)
    assert tested
    pooled = [own for own, _ in _in_zone(run, holding, tested[0].fact.zone or "")]
    seasonal = mw * _summer_only_share(run, holding)
    parts: dict[Season, Term] = {"annual": mw - seasonal, "summer": seasonal}
    for season, part in parts.items():
        if part.sign and holds_on(season, days.first):
            yield from ((part, rate) for rate in deficiency_rates(run, holding, days, pooled, season))
