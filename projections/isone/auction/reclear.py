"""The facts as they would stand had the auctions been cleared under other rules."""

from typing import Any

from events import AuctionResult, Export, Obligation, Offer
from events.calendar import Month, Period
from events.codec import encode, key_of
from events.record import Event
from projections.core.facts import Entry, F, Facts
from projections.core.missing import each, lacking
from projections.core.run import Run
from projections.isone.auction.records import is_outcome, records


class _Recleared(Facts):
    def __init__(self, facts: Facts, outcomes: dict[Period, list[Entry[Any]]]) -> None:
        # It shares the other's caches, so nothing is loaded twice.
        vars(self).update(vars(facts))
        self._outcomes = outcomes

    def during(self, model: type[F], first: Month, last: Month | None = None) -> list[Entry[F]]:
        recorded = super().during(model, first, last)
        if (
            model not in (AuctionResult, Export, Obligation)
            or last not in (None, first)
            or first.period not in self._outcomes
        ):
            return recorded
        fresh = [entry for entry in self._outcomes[first.period] if isinstance(entry.fact, model)]
        covering = [entry for entry in fresh if entry.fact.months()[0] <= first <= entry.fact.months()[1]]
        return [entry for entry in recorded if not is_outcome(entry.fact, first.period)] + covering


def auction_periods(run: Run, months: list[Month]) -> list[Period]:
    periods = sorted({month.period for month in months})
    with_offers = [period for period in periods if run.facts.during(Offer, period.first_month)]
    if not with_offers:
        raise lacking("offers: to clear again, supply those of", ", ".join(periods))
    return with_offers


def recleared(run: Run, periods: list[Period]) -> Facts:
    def entries(period: Period) -> list[Entry[Any]]:
        blank = dict.fromkeys(Event._fields) | {
            "position": 0,
            "source_file": f"auction {period}, cleared again",
        }
        return [
            Entry(
                fact,
                Event._make(
                    (blank | {"kind": fact.table, "key": key_of(fact), "body": encode(fact)}).values()
                ),
            )
            for fact, _ in records(run, period)
        ]

    return _Recleared(run.facts, dict(zip(periods, each(entries, periods), strict=True)))
