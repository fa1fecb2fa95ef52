"""What the auction reads and decides. Every settlement asks that, so the clearing is loaded only to clear."""

from events.base import Fact
from events.calendar import Period
from events.isone import AuctionParameters, AuctionResult, Export, Obligation, Offer, ZoneLimit
from projections.core.auction import Auction, Reading, Record
from projections.core.facts import Facts
from projections.core.run import Run


def _records(run: Run, period: Period) -> list[Record]:
    from projections.isone.auction.records import records

    return records(run, period)


def _warnings(run: Run, period: Period) -> list[str]:
    from projections.isone.auction.awards import warnings_on

    return warnings_on(run, period)


def _doubts(run: Run, period: Period) -> list[str]:
    from projections.isone.auction.awards import doubts

    return doubts(run, period)


def id_prefix(period: Period) -> str:
    """Of the obligations and exports that the period's auction records."""
    return f"FCA {period} "


def is_outcome(facts: Facts, fact: Fact, period: Period) -> bool:
    """Whether a fact is of the kind that the period's auction decides."""
    if not isinstance(fact, Obligation):
        return isinstance(fact, AuctionResult | Export) and fact.period == period
    if fact.first_month <= period.last_month:
        from_auction = fact.source in ("fca", "self_supply") and fact.cleared_period in (None, period)
        return from_auction and period.first_month <= fact.last_month
    if fact.cleared_period != period:
        return False
    # An election's later periods may be imported, unless its offer makes the auction write them.
    offers = (entry.fact for entry in facts.during(Offer, period.first_month))
    return fact.id.startswith(id_prefix(period)) or any(
        offer.resource == fact.resource and offer.additional_periods for offer in offers
    )


def _earlier_elections(facts: Facts, period: Period) -> list[Reading]:
    return [Reading(Obligation, period, lambda fact: fact.cleared_period not in (None, period))]


AUCTION = Auction(
    market="isone",
    inputs=(Offer, AuctionParameters, ZoneLimit),
    outcomes=(Obligation, Export, AuctionResult),
    is_outcome=is_outcome,
    records=_records,
    warnings=_warnings,
    doubts=_doubts,
    shown_for=(AuctionParameters,),
    command="capledger auction {} --record",
    also_reads=_earlier_elections,
)
