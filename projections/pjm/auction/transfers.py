"""Commitments that changed hands during the year, as they would stand had their auction cleared otherwise."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from events.base import Fact
from events.calendar import Period
from events.pjm import PjmCommitment, PjmOffer
from projections.core.facts import Entry
from projections.core.money import ZERO
from projections.core.report import figure
from projections.core.run import Run
from projections.core.terms import Term, greatest, total
from projections.pjm.auction.book import commitment_id
from projections.pjm.days import stretches, year_of
from projections.pjm.tables import rows

_MW, _MAKE_WHOLE = "mw", "make_whole_mw"
_TERMS = "new_entry_year", "new_entry_price"


@dataclass
class _Lot:
    """Capacity that its holders share: one segment, or the rest of a resource."""

    opening: list[PjmCommitment] = field(default_factory=list)
    held: list[PjmCommitment] = field(default_factory=list)
    fresh: list[PjmCommitment] = field(default_factory=list)


def _sum(facts: Iterable[PjmCommitment], column: str) -> Term:
    return total(Term(mw) for fact in facts if (mw := getattr(fact, column)))


def _spread(amounts: list[tuple[_Lot, Term]], basis: str) -> Iterator[tuple[str, Term]]:
    """Each lot's amount, over those who now hold the `basis` that it opened with. What left one lot went
    to the commitments that grew beyond another's."""
    left_mw, left_amount, moved = Term(ZERO), Term(ZERO), []
    for lot, amount in amounts:
        opened = _sum(lot.opening, basis)
        excess = _sum(lot.held, basis) - opened
        if excess.sign < 0:
            left_mw, left_amount = left_mw - excess, left_amount - amount * excess / opened
        before = {fact.id: _sum([fact], basis) for fact in lot.opening}
        gains = [greatest(_sum([fact], basis) - before.get(fact.id, 0), 0) for fact in lot.held]
        for fact, gain in zip(lot.held, gains, strict=True):
            own = _sum([fact], basis)
            if excess.sign > 0:
                moved.append((fact.id, excess * gain / total(gains)))
                own -= moved[-1][1]
            if opened.sign:
                yield fact.id, amount * own / opened
    if left_mw.sign:
        yield from ((name, left_amount * mw / left_mw) for name, mw in moved)


def _shared(lots: list[_Lot]) -> Iterator[PjmCommitment]:
    sizes: dict[tuple[str, str], list[Term]] = defaultdict(list)

    def basis_of(lot: _Lot, column: str) -> str:
        # Make-whole that nobody had goes with the cleared MW.
        return column if _sum(lot.opening, column).sign else _MW

    for column, basis in ((_MW, _MW), (_MAKE_WHOLE, _MAKE_WHOLE), (_MAKE_WHOLE, _MW)):
        amounts = [(lot, _sum(lot.fresh if basis_of(lot, column) == basis else (), column)) for lot in lots]
        for name, size in _spread(amounts, basis):
            sizes[name, column].append(size)
    for lot in lots:
        terms = {name: getattr(lot.fresh[0], name) if lot.fresh else None for name in _TERMS}
        if not _sum(lot.opening, _MW).sign:
            terms = {}
            # Nobody can have bought what had not cleared.
            for fact in lot.fresh:
                for column in (_MW, _MAKE_WHOLE):
                    sizes[fact.id, column].append(_sum([fact], column))
        for name, fact in {fact.id: fact for fact in (*lot.fresh, *lot.held)}.items():
            yield fact.model_copy(
                update={column: figure(total(sizes[name, column])) for column in (_MW, _MAKE_WHOLE)} | terms
            )


def _in_one_market(
    recorded: list[Entry[PjmCommitment]],
    fresh: list[PjmCommitment],
    origins: dict[str, PjmCommitment],
    of_offers: set[str],
) -> Iterator[PjmCommitment]:
    """For one LDA and product, a day at a time, so that no sale reaches back before its date."""
    period = recorded[0].fact.period
    first, *later = stretches(recorded, lambda fact: fact.id, year_of(period))
    opening = {entry.fact.id: entry.fact for entry in first.in_force}
    standing: dict[str, PjmCommitment] = {}
    for days, in_force in later:
        held = [entry.fact for entry in in_force]
        changed = [fact for fact in held if not fact.is_from_the_start]
        whole = {f.id for f in changed if f.id in of_offers and f.id in opening and f.mw == opening[f.id].mw}
        lots = {(origins[fact.id].resource, ""): _Lot() for fact in changed}
        lots |= {(origins[name].resource, name): _Lot() for name in sorted(whole)}
        for part, facts in (("opening", opening.values()), ("held", held), ("fresh", fresh)):
            for fact in facts:
                if lot := lots.get((origins[fact.id].resource, fact.id if fact.id in whole else "")):
                    getattr(lot, part).append(fact)
        restated = {fact.id for fact in changed if fact.effective_from == days.first}
        for fact in _shared(list(lots.values())):
            if fact.id in restated or standing.get(fact.id) != fact:
                standing[fact.id] = fact
                yield fact.model_copy(update={"effective_from": days.first})


def transfers(run: Run, period: Period, outcomes: list[Fact]) -> list[Fact]:
    """A segment that passed whole follows its own offer. The other holders share the rest of its resource."""
    recorded = [entry for entry in rows(run, PjmCommitment, period) if entry.fact.is_base]
    fresh = [fact for fact in outcomes if isinstance(fact, PjmCommitment)]
    of_offers = {commitment_id(entry.fact) for entry in rows(run, PjmOffer, period)}
    return [*transfers_among(period, recorded, fresh, of_offers)]


def transfers_among(
    period: Period, recorded: list[Entry[PjmCommitment]], fresh: list[PjmCommitment], of_offers: set[str]
) -> list[PjmCommitment]:
    """Of one auction. `of_offers` are the ids that its own record would give."""
    # A commitment that moves to another resource still stems from the one that cleared.
    origins: dict[str, PjmCommitment] = {}
    ldas: dict[str, str] = {}
    for fact in (
        *sorted((e.fact for e in recorded), key=lambda f: f.effective_from or period.first_day),
        *fresh,
    ):
        origins.setdefault(fact.id, fact)
        ldas.setdefault(fact.resource, fact.lda)

    def market(fact: PjmCommitment) -> tuple[str, str]:
        return ldas[origins[fact.id].resource], origins[fact.id].product

    return [
        fact
        for each in sorted({market(entry.fact) for entry in recorded if not entry.fact.is_from_the_start})
        for fact in _in_one_market(
            [entry for entry in recorded if market(entry.fact) == each],
            [fact for fact in fresh if market(fact) == each],
            origins,
            of_offers,
        )
    ]
