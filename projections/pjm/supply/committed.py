"""Each seller's Daily RPM Resource Commitment on a resource, after replacement (Manual 18, 8.2 and 8.8)."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from events.base import Fact
from events.calendar import Period
from events.fields import plain
from events.pjm import PjmCommitment, PjmReplacement
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once, once_for_the_facts
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.pjm.days import Days, cut_at, edges_of, holds_on, season_turns, stretches, year_of
from projections.pjm.mitigation.bar import unbarred
from projections.pjm.sections import manual
from projections.pjm.supply.commitments import commitment_mw, uncleared_mw
from projections.pjm.tables import rows_by


@dataclass(eq=False)
class Holding:
    """A seller's part of a resource in a Delivery Year."""

    period: Period
    seller: str
    resource: str
    # Each row with the days on which it is in force, whatever its season.
    cleared: list[tuple[Entry[PjmCommitment], Days]] = field(default_factory=list)
    replacements: list[Entry[PjmReplacement]] = field(default_factory=list)

    def _described(self, column: str) -> set[str]:
        """A buy bid's LDA is where it bought, which need not be where the resource lies."""
        cleared = [own.fact for own, _ in self.cleared]
        taken_on = [own.fact for own in self.replacements if own.fact.to_resource == self.resource]
        sold: list[Fact] = [fact for fact in cleared if fact.mw >= 0]
        for facts in (sold or taken_on, cleared):
            if found := {getattr(fact, column) for fact in facts} - {None}:
                return found
        return set()

    @property
    def lda(self) -> str:
        if len(found := self._described("lda")) != 1:
            table = "pjm_commitments" if self.cleared else "pjm_replacements"
            raise lacking(f"{table}: in {self.period}, give one lda for", self.resource)
        return found.pop()

    @property
    def kind(self) -> str:
        if len(found := self._described("kind")) > 1:
            raise lacking(f"pjm_commitments: in {self.period}, give one kind for", self.resource)
        return next(iter(found), "generation")

    def cleared_on(self, day: date) -> list[Entry[PjmCommitment]]:
        return [own for own, days in self.cleared if days.holds(day) and holds_on(own.fact.season, day)]


@once_for_the_facts
def holdings(run: Run, period: Period) -> dict[str, list[Holding]]:
    """By resource. It has several where sellers share it, or where it changed hands."""
    found: dict[tuple[str, str], Holding] = {}

    def of(seller: str, resource: str) -> Holding:
        return found.setdefault((resource, seller), Holding(period, seller, resource))

    for own in rows_by(run, PjmCommitment, period, "id").values():
        for days, in_force in stretches(own, lambda fact: fact.id, year_of(period)):
            for entry in in_force:
                of(entry.fact.seller, entry.fact.resource).cleared.append((entry, days))
    for trade in run.facts.during(PjmReplacement, period.first_month, period.last_month):
        for resource in filter(None, (trade.fact.from_resource, trade.fact.to_resource)):
            of(trade.fact.seller, resource).replacements.append(trade)
    by_resource = defaultdict(list)
    for (resource, _), holding in sorted(found.items()):
        by_resource[resource].append(holding)
    return dict(by_resource)


@once
def commitment_runs(run: Run, holding: Holding) -> list[tuple[Days, Quantity]]:
    """The whole year, in runs of days with the same commitment. It is NOTHING on days without one."""
    spans = [days for _, days in holding.cleared]
    spans += [Days(own.fact.first_day, own.fact.last_day) for own in holding.replacements]
    turns = edges_of(spans)
    if any(own.fact.is_seasonal for own, _ in holding.cleared):
        turns += season_turns(holding.period)
    runs = cut_at(turns, year_of(holding.period))
    return list(zip(runs, each(partial(_committed, run, holding), runs), strict=True))


def committed_mw(run: Run, holding: Holding, day: date) -> Quantity:
    return next(mw for days, mw in commitment_runs(run, holding) if days.holds(day))


@once
def cleared_figures(run: Run, entry: Entry[PjmCommitment]) -> tuple[Quantity, Quantity]:
    """Its cleared MW, and its make-whole MW."""
    return commitment_mw(entry), uncleared_mw(entry)


def _committed(run: Run, holding: Holding, days: Days) -> Quantity:
    """A buy bid that names the resource is taken as its replacement."""
    parts: list[Term] = [
        unbarred(run, own.fact, mw)
        for own in holding.cleared_on(days.first)
        for mw in cleared_figures(run, own)
    ]
    for trade in holding.replacements:
        if trade.fact.first_day <= days.first <= trade.fact.last_day:
            mw = trade.number("mw", "Replacement capacity", trade.fact.id)
            parts.append(mw if trade.fact.to_resource == holding.resource else -mw)
    committed = total(parts)
    if committed.sign < 0:
        if not any(own.fact.from_resource == holding.resource for own in holding.replacements):
            # A buy bid alone is only a charge, until it replaces something.
            return NOTHING
        what = f"pjm_replacements: a commitment cannot be negative; correct what {holding.seller} replaced on"
        raise lacking(what, f"{holding.resource} ({plain(committed.value)} MW on {days.first})")
    about = f"{holding.resource}, {days}"
    return committed.named("Daily RPM Resource Commitment", "MW", manual("8.2"), about)
