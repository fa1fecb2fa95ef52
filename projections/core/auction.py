"""Any market's auction: the facts that it records, and the facts had it been cleared under other rules."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from events.base import ALL_MONTHS, Fact, PeriodFact
from events.calendar import Month, Period
from events.codec import encode, key_of
from events.errors import InputError
from events.issued import RecordedAuction, auction_label
from events.record import Event
from projections.core.facts import Entry, F, Facts
from projections.core.missing import each, lacking
from projections.core.run import Run


class Record(NamedTuple):
    fact: Fact
    # Of the offer that it comes from, if it comes from one.
    position: int | None


class Reading(NamedTuple):
    """Rows that an auction is cleared from: those of a table and period that matter."""

    model: type[Fact]
    period: Period
    matters: Callable[[Any], bool] = lambda fact: True
    # Where it reads only some columns: what it takes from the period's rows.
    taken: Callable[[list[Any]], object] | None = None

    def has_changed(self, facts: Facts, position: int) -> bool:
        month = self.period.first_month
        if not any(map(self.matters, facts.changed_since(self.model, month, position))):
            return False
        if self.taken is None:
            return True
        now = [entry.fact for entry in facts.during(self.model, month)]
        return self.taken(now) != self.taken(facts.as_they_stood(self.model, month, position))


@dataclass(frozen=True)
class Auction:
    market: str
    # The tables that it is cleared from, with the offers first.
    inputs: tuple[type[Fact], ...]
    # The tables that it writes, and whether a row of one is of the kind that a period's auction decides.
    outcomes: tuple[type[Fact], ...]
    is_outcome: Callable[[Facts, Fact, Period], bool]
    records: Callable[[Run, Period], list[Record]]
    # The resource and MW of such a row, if it gives an award on the period's first day.
    award_in: Callable[[Fact, Period], tuple[str, Decimal] | None]
    # What a reader of its results should know; and the part of that which should stop a record.
    warnings: Callable[[Run, Period], list[str]]
    doubts: Callable[[Run, Period], list[str]]
    # The tables whose rows give a period something to show.
    shown_for: tuple[type[PeriodFact], ...]
    # The command that records it, with {} for the period.
    command: str
    # Tables of which only some rows bear on it.
    also_reads: Callable[[Facts, Period], list[Reading]] = lambda facts, period: []
    # Columns of its outcomes in which even an imported blank says that there is none.
    telling_blanks: tuple[str, ...] = ()
    # Other facts as they would stand, had these been its outcomes.
    knock_ons: Callable[[Run, Period, list[Fact]], list[Fact]] = lambda run, period, outcomes: []
    # Columns of its outcomes that only describe. An earlier release left them blank; a user may fill them.
    describing: tuple[str, ...] = ()
    # The auctions that follow it in the same period, in their order. Each has a name.
    later: tuple["Auction", ...] = ()
    name: str | None = None
    # Which rows of its inputs are its own, where it shares their tables with another auction.
    owns: Callable[[Any], bool] = lambda fact: True

    def named(self, name: str | None) -> "Auction":
        for auction in (self, *self.later):
            if auction.name == name:
                return auction
        names = ", ".join(str(auction.name) for auction in self.later)
        raise InputError(
            f"There is no auction {name!r}: expected the period alone"
            + (f", or a colon and one of {names}." if names else ".")
        )

    def is_held(self, facts: Facts, period: Period) -> bool:
        return any(self.owns(entry.fact) for entry in facts.during(self.inputs[0], period.first_month))

    def periods(self, facts: Facts) -> list[Period]:
        return sorted({entry.fact.period for model in self.shown_for for entry in facts.ever(model)})

    def recorded(self, facts: Facts, period: Period) -> list[RecordedAuction]:
        entries = facts.during(RecordedAuction, period.first_month)
        return [
            entry.fact
            for entry in entries
            if (entry.fact.market, entry.fact.auction) == (self.market, self.name)
        ]

    def standing(self, facts: Facts, period: Period) -> list[Entry[Any]]:
        """The rows that a fresh result would replace. Some may bear on later periods alone."""
        rows = (e for model in self.outcomes for e in facts.during(model, period.first_month, ALL_MONTHS[1]))
        return [entry for entry in rows if self.is_outcome(facts, entry.fact, period)]

    def staleness(self, facts: Facts, period: Period) -> list[str]:
        found = (text for auction in (self, *self.later) for text in auction.own_staleness(facts, period))
        return list(dict.fromkeys(found))

    def own_staleness(self, facts: Facts, period: Period) -> list[str]:
        label = auction_label(period, self.name)
        positions = [recorded.facts_position for recorded in self.recorded(facts, period)]
        read = (
            [*(Reading(model, period, self.owns) for model in self.inputs), *self.also_reads(facts, period)]
            if positions
            else []
        )
        return [
            f"The {own.model.table} of {own.period} changed after the auction of {label} was recorded. "
            f"Run `{self.command.format(label)}` again."
            for own in read
            if own.has_changed(facts, max(positions))
        ]

    def with_offers(self, facts: Facts, months: list[Month]) -> list[Period]:
        periods, offers = sorted({month.period for month in months}), self.inputs[0]
        held = [
            period for period in periods if any(own.is_held(facts, period) for own in (self, *self.later))
        ]
        if not held:
            raise lacking(f"{offers.table}: to clear again, supply those of", ", ".join(periods))
        return held

    def recleared(self, run: Run, periods: list[Period]) -> tuple[Run, list[str]]:
        """The run on the facts as these auctions would leave them, and their warnings. Each is cleared on
        the fresh results of those before it, which may bind it."""
        outcomes: list[_Fresh] = []

        def on_fresh_results() -> Run:
            return run.on(_Recleared(run.facts, tuple(outcomes))) if outcomes else run

        def clear(auction: Auction, period: Period) -> list[str]:
            own, label = on_fresh_results(), auction_label(period, auction.name)
            found = [fact for fact, _ in auction.records(own, period)]
            facts = (*found, *auction.knock_ons(own, period, found))
            entries = [_unrecorded(fact, f"auction {label}, cleared again") for fact in facts]
            outcomes.append(_Fresh(auction, period, entries))
            return [f"{label}: {warning}" for warning in auction.warnings(own, period)]

        held = [
            (a, period) for period in periods for a in (self, *self.later) if a.is_held(run.facts, period)
        ]
        warnings = [warning for own in each(lambda pair: clear(*pair), held) for warning in own]
        return on_fresh_results(), warnings


class _Fresh(NamedTuple):
    auction: Auction
    period: Period
    outcomes: list[Entry[Any]]


def _unrecorded(fact: Fact, source: str) -> Entry[Any]:
    known = {
        "position": 0,
        "kind": fact.table,
        "key": key_of(fact),
        "body": encode(fact),
        "source_file": source,
    }
    return Entry(fact, Event._make(map(known.get, Event._fields)))


class _Recleared(Facts):
    def __init__(self, facts: Facts, fresh: tuple[_Fresh, ...]) -> None:
        # It shares the other's facts, so nothing is loaded twice, but not what was computed from them.
        vars(self).update(vars(facts), results=defaultdict(dict))
        self._fresh = fresh

    def during(self, model: type[F], first: Month, last: Month | None = None) -> list[Entry[F]]:
        found = super().during(model, first, last)
        if last not in (None, first):
            return found
        for auction, period, outcomes in self._fresh:
            if model in auction.outcomes and period <= first.period:
                fresh = [entry for entry in outcomes if isinstance(entry.fact, model)]
                covering = [e for e in fresh if e.fact.months()[0] <= first <= e.fact.months()[1]]
                replaced = {entry.event.key for entry in fresh}
                kept = (entry for entry in found if not auction.is_outcome(self, entry.fact, period))
                found = [entry for entry in kept if entry.event.key not in replaced] + covering
        return found
