"""The shortfalls of generation in capability tests and operational retests (Manual 18, 8.3, 8.5 and 8.5A)."""

from datetime import date

from events.pjm import PjmTest
from events.pjm.fields import Season
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, least, total
from projections.pjm.days import Days, season_of
from projections.pjm.deficiency.positions import (
    Position,
    committed_shares,
    fellows,
    figures_in,
    months_of,
    position,
    position_rows,
    rows_on,
    shortage_mw,
    steady_days,
    tests_of,
)
from projections.pjm.sections import manual
from projections.pjm.supply.committed import Holding, committed_mw
from projections.pjm.tables import days_in

# Through 2024/25, the winter test counts from December.
_OLD_SUMMER_MONTHS = range(6, 12)


def _needed_position(run: Run, holding: Holding, days: Days) -> Position:
    if (own := position(run, holding, days)) is None:
        what = f"pjm_positions: supply the ICAP and factor of {holding.resource}, which was tested, for"
        raise lacking(what, days)
    return own


@once
def _figure(run: Run, test: Entry[PjmTest], column: str, name: str) -> Quantity:
    return test.number(column, name, f"{test.fact.resource}, {test.fact.test} test")


def _result(run: Run, holding: Holding, season: Season, day: date) -> Entry[PjmTest] | None:
    """The best of the testing period holds for the whole season. A later test replaces it from its day."""
    year = holding.period.first_day.year
    too_late = date(year, 9, 1) if season == "summer" else date(year + 1, 3, 1)
    tests = tests_of(run, holding.period, holding.resource, season)
    late = {when: own for own in tests if (when := own.fact.effective_from) and when >= too_late}
    if begun := [when for when in late if when <= day]:
        return late[max(begun)]
    in_time = (own for own in tests if own.fact.effective_from not in late)
    return max(in_time, key=lambda own: own.fact.tested_mw or 0, default=None)


@once
def _installed(run: Run, holding: Holding, days: Days) -> Quantity:
    """Its commitment in installed MW, capped at what it owns, since the deficiency charge covers the rest."""
    committed = committed_mw(run, holding, days.first)
    if not committed.sign:
        return NOTHING
    own = _needed_position(run, holding, days)
    mw = least(committed / own.factor, own.owned_mw - own.frr_mw) if own.factor.sign else least(0)
    return mw.named("ICAP committed to RPM", "MW", manual("8.5"), f"{holding.resource}, {days}")


def _all_installed(run: Run, holding: Holding, days: Days) -> Term:
    """FRR commitments count whether or not their owner has one to RPM."""
    frr = (figures_in(run, own).frr_mw for own in rows_on(run, holding.resource, days.first))
    return total([*each(lambda own: _installed(run, own, days), fellows(run, holding)), *frr])


def _is_shared(run: Run, holding: Holding) -> bool:
    named = {own.fact.seller for own in position_rows(run, holding.period).get(holding.resource, ())}
    return len(fellows(run, holding)) > 1 or bool(named - {None, holding.seller})


def _by_the_day(run: Run, holding: Holding, days: Days) -> Term:
    if (test := _result(run, holding, season_of(days.first), days.first)) is None:
        return NOTHING
    own, section, about = _installed(run, holding, days), manual("8.5.2"), f"{holding.resource}, {days}"
    unit_mw = _all_installed(run, holding, days).named("Daily ICAP commitment", "MW", section, about)
    if own is NOTHING or not unit_mw.sign:
        return NOTHING
    unit_mw.involving_others(_is_shared(run, holding))
    tested = _figure(run, test, "tested_mw", "Tested capability")
    short = greatest(0, unit_mw - tested).named("Daily Unit ICAP Shortfall", "MW", section, about)
    return short * own / unit_mw


@once
def _yearly_means(run: Run, holding: Holding) -> tuple[Quantity, Quantity]:
    """The unit's commitment, and the seller's to RPM. Both rest on the whole year, as far as it is known."""
    period, section = holding.period, manual("8.3")
    months = months_of(period)
    runs = [days for month in months for days in steady_days(run, period, holding.resource, month)]
    unit = total(each(lambda days: _all_installed(run, holding, days) * days.length, runs))
    own = total(_installed(run, holding, days) * days.length for days in runs)
    unit_mw = (unit / days_in(period)).named(
        "Total Unit ICAP Commitment Amount", "MW", section, holding.resource
    )
    own_mw = (own / days_in(period)).named(
        "Average Daily RPM ICAP Commitment", "MW", section, holding.resource
    )
    return unit_mw.involving_others(_is_shared(run, holding)), own_mw


def _by_the_year(run: Run, holding: Holding, days: Days) -> Term:
    """The summer's shortfall goes on through the winter, unless the winter's is larger."""
    seasons: tuple[Season, ...] = (
        ("summer",) if days.first.month in _OLD_SUMMER_MONTHS else ("summer", "winter")
    )
    if not (tests := [own for season in seasons if (own := _result(run, holding, season, days.first))]):
        return NOTHING
    unit_mw, own_mw = _yearly_means(run, holding)
    if not unit_mw.sign:
        return NOTHING

    def shortfall(test: Entry[PjmTest]) -> Term:
        rating = _figure(run, test, "rating_mw", "Winter rating")
        expected = unit_mw if rating is NOTHING else least(unit_mw, rating)
        return expected - _figure(run, test, "tested_mw", "Tested capability")

    short = greatest(0, *map(shortfall, tests))
    return (
        short.named("Daily Unit ICAP Shortfall", "MW", manual("8.5.1"), holding.resource) * own_mw / unit_mw
    )


@once
def operational_mw(run: Run, holding: Holding, days: Days) -> Quantity:
    """Without the MW that pay a deficiency charge."""
    failed = [
        own
        for own in tests_of(run, holding.period, holding.resource, "operational")
        if Days(own.fact.effective_from or date.min, own.fact.last_day or date.max).holds(days.first)
    ]
    committed = committed_mw(run, holding, days.first)
    if not failed or not committed.sign or holding.kind != "generation":
        return NOTHING
    if not run.is_on("test.operational", days.first):
        return NOTHING
    test = next((own for own in failed if own.fact.shortfall_mw is None), failed[0])
    if len(failed) > 1 and test.fact.shortfall_mw is not None:
        what = f"pjm_tests: failed retests of {holding.resource} overlap, so give one with all their MW for"
        raise lacking(what, days)
    mw = committed - shortage_mw(run, holding, days)
    if (part := _figure(run, test, "shortfall_mw", "MW that failed")) is not NOTHING:
        share = committed_shares(run, holding.resource, days.first).get(holding.seller)
        mw = least(part * share if share else part, mw)
    about = f"{holding.resource}, {days}"
    given = [test.premise("Operational retest", "failed", about), run.choice("test.operational", days.first)]
    return mw.named("Committed UCAP that failed its retest", "MW", manual("8.5A"), about, given=given)


def rating_mw(run: Run, holding: Holding, days: Days) -> Quantity:
    """The seller's shortfall for RPM in unforced terms, without the MW that pay for a failed retest."""
    if (
        not tests_of(run, holding.period, holding.resource, "summer", "winter")
        or holding.kind != "generation"
    ):
        return NOTHING
    basis, about = run.choice("test.rating_basis", days.first), f"{holding.resource}, {days}"
    short = (_by_the_day if basis.value == "daily" else _by_the_year)(run, holding, days)
    if short is NOTHING:
        return NOTHING
    own = _needed_position(run, holding, days)
    mw = short.named("Daily ICAP Shortfall for RPM", "MW", manual("8.5"), about, given=[basis]) * own.factor
    if (retested := operational_mw(run, holding, days)) is not NOTHING:
        mw = greatest(0, mw - retested)
    return mw.named("Rating shortfall in unforced terms", "MW", manual("9.1.5"), about)
