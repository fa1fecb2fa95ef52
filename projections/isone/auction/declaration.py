"""What the auction reads and decides. Every settlement asks that, so the clearing is loaded only to clear."""

from events.base import Fact
from events.calendar import Period
from events.isone import AuctionParameters, AuctionResult, Export, Obligation, Offer, ZoneLimit
from projections.core.auction import Auction, Record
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


def is_outcome(fact: Fact, period: Period) -> bool:
    """Whether a fact is of the kind that the period's auction decides."""
    if isinstance(fact, Obligation):
        from_auction = fact.source in ("fca", "self_supply") and fact.cleared_period in (None, period)
        return (
            from_auction and fact.first_month <= period.last_month and period.first_month <= fact.last_month
        )
    return isinstance(fact, AuctionResult | Export) and fact.period == period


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
)
