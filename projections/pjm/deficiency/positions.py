"""Each seller's position on a resource, and its Daily RPM Commitment Shortage (Manual 18, 8.2)."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from events.calendar import ONE_DAY, Month, Period
from events.pjm import PjmPosition, PjmTest
from events.pjm.fields import DaysFact
from projections.core.facts import Entry
from projections.core.run import Run, once, once_for_the_facts
from projections.core.terms import NOTHING, Quantity, Term, greatest, total
from projections.pjm.daily import days_of
from projections.pjm.days import Days, cut_at, edges_of
from projections.pjm.sections import manual
from projections.pjm.supply.committed import Holding, commitment_runs, committed_mw, holdings
from projections.pjm.tables import rows_by

_SECTION = manual("8.2")


class Position(NamedTuple):
    """In installed MW, but for the factor."""

    owned_mw: Term
    frr_mw: Term
    unoffered_mw: Term
    factor: Quantity


def span_of(fact: DaysFact) -> Days:
    return Days(fact.first_day, fact.last_day)


def months_of(period: Period) -> list[Month]:
    return period.first_month.through(period.last_month)


def holdings_of(run: Run, resource: str, month: Month) -> list[Holding]:
    return holdings(run, month.period).get(resource, [])


def fellows(run: Run, holding: Holding) -> list[Holding]:
    """All the holdings of its resource, with itself."""
    return holdings(run, holding.period)[holding.resource]


@once
def committed_on(run: Run, resource: str, day: date) -> dict[Holding, Quantity]:
    held = {own: committed_mw(run, own, day) for own in holdings_of(run, resource, Month.of(day))}
    return {holding: mw for holding, mw in held.items() if mw.sign}


def tests_of(run: Run, period: Period, resource: str, *kinds: str) -> list[Entry[PjmTest]]:
    """Of these kinds, or else of all."""
    found = rows_by(run, PjmTest, period, "resource").get(resource, ())
    return [own for own in found if not kinds or own.fact.test in kinds]


@once_for_the_facts
def position_rows(run: Run, period: Period) -> dict[str, list[Entry[PjmPosition]]]:
    found: dict[str, list[Entry[PjmPosition]]] = {}
    for entry in run.facts.during(PjmPosition, period.first_month, period.last_month):
        found.setdefault(entry.fact.resource, []).append(entry)
    return found


def rows_on(run: Run, resource: str, day: date) -> list[Entry[PjmPosition]]:
    found = position_rows(run, Month.of(day).period).get(resource, ())
    return [own for own in found if span_of(own.fact).holds(day)]


def row_on(run: Run, resource: str, seller: str, day: date) -> Entry[PjmPosition] | None:
    return next((own for own in rows_on(run, resource, day) if own.fact.seller in (None, seller)), None)


def edges(run: Run, period: Period, resource: str) -> list[date]:
    return edges_of(span_of(entry.fact) for entry in position_rows(run, period).get(resource, ()))


@once
def figures_in(run: Run, entry: Entry[PjmPosition]) -> Position:
    about = entry.fact.resource
    return Position(
        entry.number("icap_mw", "ICAP owned", about),
        entry.number("frr_mw", "FRR commitment", about),
        entry.number("unoffered_mw", "Unoffered ICAP", about),
        entry.number("accredited_factor", "Accredited UCAP Factor", about),
    )


@once
def steady_days(run: Run, period: Period, resource: str, month: Month) -> list[Days]:
    """The month in runs, over each of which no seller's commitment, position or test changes."""
    turns = edges(run, period, resource)
    for holding in holdings(run, period).get(resource, ()):
        turns += [days.first for days, _ in commitment_runs(run, holding)]
    for test in (entry.fact for entry in tests_of(run, period, resource)):
        turns += filter(None, (test.effective_from, test.last_day and test.last_day + ONE_DAY))
    return cut_at(turns, days_of(month))


def shares_by(weights: Mapping[str, Term], section: str, resource: str, when: object) -> dict[str, Quantity]:
    """Each seller's, by its MW. There are none unless it has company."""
    if len(weights) < 2:
        return {}
    in_all = total(weights.values()).named("MW of all its sellers", "MW", section, f"{resource}, {when}")
    return {
        seller: (mw / in_all.involving_others())
        .named("Seller's share of the resource", "", section, f"{resource}, {seller}, {when}")
        .involving_others()
        for seller, mw in weights.items()
    }


@once
def committed_shares(run: Run, resource: str, day: date) -> dict[str, Quantity]:
    weights = {holding.seller: mw for holding, mw in committed_on(run, resource, day).items()}
    return shares_by(weights, _SECTION, resource, day)


@once
def owned_shares(run: Run, resource: str, day: date) -> dict[str, Quantity]:
    """Of joint owners, by installed capacity, if each that has a commitment has a row of its own."""
    found = rows_on(run, resource, day)
    owned = {own.fact.seller: figures_in(run, own).owned_mw for own in found if own.fact.seller}
    if not total(owned.values()).sign or any(h.seller not in owned for h in committed_on(run, resource, day)):
        return {}
    return shares_by(owned, manual("8.4A"), resource, day)


def position(run: Run, holding: Holding, days: Days) -> Position | None:
    """Reading: sellers share a row for the whole resource by their commitments."""
    entry = row_on(run, holding.resource, holding.seller, days.first)
    if entry is None:
        return None
    whole = figures_in(run, entry)
    share = committed_shares(run, holding.resource, days.first).get(holding.seller)
    if entry.fact.seller or share is None:
        return whole
    return Position(whole.owned_mw * share, whole.frr_mw * share, whole.unoffered_mw * share, whole.factor)


def shortage_of(committed: Term, own: Position, about: str) -> Quantity:
    held = ((own.owned_mw - own.frr_mw - own.unoffered_mw) * own.factor).named(
        "Daily RPM Position", "MW", _SECTION, about
    )
    return greatest(0, committed - held).named("Daily RPM Commitment Shortage", "MW", _SECTION, about)


@once
def shortage_mw(run: Run, holding: Holding, days: Days) -> Quantity:
    committed = committed_mw(run, holding, days.first)
    if not committed.sign or (own := position(run, holding, days)) is None:
        return NOTHING
    return shortage_of(committed, own, f"{holding.resource}, {days}")
