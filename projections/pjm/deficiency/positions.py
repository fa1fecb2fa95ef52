"""Each seller's position on a resource, and its Daily RPM Commitment Shortage (Manual 18, 8.2)."""

from datetime import date
from typing import NamedTuple

from events.calendar import ONE_DAY, Month, Period
from events.pjm import PjmPosition, PjmTest
from projections.core.facts import Entry
from projections.core.run import Run, once, once_for_the_facts
from projections.core.terms import NOTHING, Quantity, Term, greatest, total
from projections.pjm.days import Days, cut_at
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


@once_for_the_facts
def position_rows(run: Run, period: Period) -> dict[str, list[Entry[PjmPosition]]]:
    found: dict[str, list[Entry[PjmPosition]]] = {}
    for entry in run.facts.during(PjmPosition, period.first_month, period.last_month):
        found.setdefault(entry.fact.resource, []).append(entry)
    return found


def row_on(run: Run, period: Period, resource: str, seller: str, day: date) -> Entry[PjmPosition] | None:
    for entry in position_rows(run, period).get(resource, ()):
        if entry.fact.first_day <= day <= entry.fact.last_day and entry.fact.seller in (None, seller):
            return entry
    return None


def edges(run: Run, period: Period, resource: str) -> list[date]:
    facts = (entry.fact for entry in position_rows(run, period).get(resource, ()))
    return [day for fact in facts for day in (fact.first_day, fact.last_day + ONE_DAY)]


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
    for test in (entry.fact for entry in rows_by(run, PjmTest, period, "resource").get(resource, ())):
        turns += filter(None, (test.effective_from, test.last_day and test.last_day + ONE_DAY))
    return cut_at(turns, Days(month.first_day, month.days()[-1]))


@once
def share_of_resource(run: Run, holding: Holding, days: Days) -> Term | None:
    """Its part of the day's commitments, where other sellers have some too."""
    own = committed_mw(run, holding, days.first)
    held = [committed_mw(run, other, days.first) for other in holdings(run, holding.period)[holding.resource]]
    if not any(mw.sign for mw in held if mw is not own):
        return None
    about = f"{holding.resource}, {days}"
    in_all = total(held).named("All sellers' commitments", "MW", _SECTION, about).involving_others()
    return (own / in_all).named("Seller's share of the resource", "", _SECTION, about)


def position(run: Run, holding: Holding, days: Days) -> Position | None:
    """Reading: sellers share a row for the whole resource by their commitments."""
    entry = row_on(run, holding.period, holding.resource, holding.seller, days.first)
    if entry is None:
        return None
    whole = figures_in(run, entry)
    if entry.fact.seller or (share := share_of_resource(run, holding, days)) is None:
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
    if committed is NOTHING or (own := position(run, holding, days)) is None:
        return NOTHING
    return shortage_of(committed, own, f"{holding.resource}, {days}")
