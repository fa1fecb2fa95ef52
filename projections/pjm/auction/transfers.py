"""Commitments that changed hands during the year, as they would stand had their auction cleared otherwise."""

from collections.abc import Iterable, Iterator
from itertools import product

from events import PjmCommitment, PjmOffer
from events.base import Fact
from events.calendar import Period
from events.pjm.fields import PRODUCTS
from projections.core.facts import Entry
from projections.core.money import ZERO
from projections.core.report import figure
from projections.core.run import Run
from projections.core.terms import Term, total
from projections.pjm.auction.book import commitment_id
from projections.pjm.days import Days, stretches
from projections.pjm.tables import rows, rows_by


def _sum(facts: Iterable[PjmCommitment], column: str) -> Term:
    return total(Term(mw) for fact in facts if (mw := getattr(fact, column)))


def _shared(recorded: list[Entry[PjmCommitment]], fresh: list[PjmCommitment]) -> Iterator[PjmCommitment]:
    """From each change of hands, every holder has the same share of the fresh MW as of the recorded."""
    period = recorded[0].fact.period
    opening, *later = stretches(recorded, lambda fact: fact.id, Days(period.first_day, period.last_day))
    before = [entry.fact for entry in opening.in_force]
    if not _sum(before, "mw").sign:
        return
    terms = {
        name: getattr(fresh[0], name) if fresh else None for name in ("new_entry_year", "new_entry_price")
    }

    def part(holding: PjmCommitment, column: str) -> Term:
        # Make-whole that nobody had goes with the cleared MW.
        basis = column if _sum(before, column).sign else "mw"
        return _sum(fresh, column) * _sum([holding], basis) / _sum(before, basis)

    for days, in_force in later:
        holdings = {entry.fact.id: entry.fact for entry in in_force}
        # The holders have all of the fresh MW, so a fresh commitment that is none of theirs ends.
        ended = {fact.id: fact for fact in fresh if fact.id not in holdings}
        for name, fact in (holdings | ended).items():
            sizes = {
                c: figure(Term(ZERO) if name in ended else part(fact, c)) for c in ("mw", "make_whole_mw")
            }
            yield fact.model_copy(update={"effective_from": days.first, **sizes, **terms})


def transfers(run: Run, period: Period, outcomes: list[Fact]) -> list[Fact]:
    """Segments that passed whole follow their own offers. Otherwise the holders share the resource."""
    of_offers = {commitment_id(entry.fact) for entry in rows(run, PjmOffer, period)}
    found: list[Fact] = []
    for (resource, entries), kind in product(
        rows_by(run, PjmCommitment, period, "resource").items(), PRODUCTS
    ):
        own = [entry for entry in entries if entry.fact.is_base and entry.fact.product == kind]
        later = [entry.fact for entry in own if not entry.fact.is_from_the_start]
        if not later:
            continue
        fresh = [
            f
            for f in outcomes
            if isinstance(f, PjmCommitment) and (f.resource, f.product) == (resource, kind)
        ]
        opening_mw = {entry.fact.id: entry.fact.mw for entry in own if entry.fact.is_from_the_start}
        if all(fact.id in of_offers and fact.mw == opening_mw.get(fact.id) for fact in later):
            for name in sorted({fact.id for fact in later}):
                found += _shared([e for e in own if e.fact.id == name], [f for f in fresh if f.id == name])
        else:
            found += _shared(own, fresh)
    return found
