"""What the auction reads and decides. Every settlement asks that, so the clearing is loaded only to clear."""

from datetime import date
from decimal import Decimal

from events.base import Fact
from events.calendar import Period
from events.isone import (
    AuctionParameters,
    AuctionResult,
    CapacityZone,
    CommitmentPeriod,
    Export,
    Interface,
    Obligation,
    Offer,
    Resource,
    ZoneLimit,
)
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


def record_id(offer: Offer) -> str:
    """Of the obligations and exports that an auction records for it."""
    return f"FCA {offer.period} {offer.resource} {offer.segment}"


def is_own_record(obligation: Obligation, period: Period) -> bool:
    return obligation.id.startswith(f"FCA {period} {obligation.resource} ")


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
    return is_own_record(fact, period) or any(
        offer.resource == fact.resource and offer.additional_periods for offer in offers
    )


def _award_in(fact: Fact, period: Period) -> tuple[str, Decimal] | None:
    if isinstance(fact, Obligation) and fact.first_month <= period.first_month:
        return fact.resource, fact.mw
    return None


def _also_reads(facts: Facts, period: Period) -> list[Reading]:
    def places(rows: list[Resource]) -> object:
        offered = {entry.fact.resource for entry in facts.during(Offer, period.first_month)}
        dated = sorted(rows, key=lambda row: row.effective_from or date.min)
        in_force = (row for row in dated if (row.effective_from or date.min) <= period.first_day)
        return {r.resource: (r.type, r.load_zone, r.interface) for r in in_force if r.resource in offered}

    def limits(rows: list[Interface]) -> object:
        given = {row.interface: (row.import_limit_mw, row.export_limit_mw) for row in rows}
        return {name: own for name, own in given.items() if own != (None, None)}

    return [
        Reading(Obligation, period, lambda fact: fact.cleared_period not in (None, period)),
        Reading(CapacityZone, period),
        Reading(Resource, period, taken=places),
        Reading(Interface, period, taken=limits),
        Reading(CommitmentPeriod, period, taken=lambda rows: {row.starting_price for row in rows} - {None}),
    ]


AUCTION = Auction(
    market="isone",
    inputs=(Offer, AuctionParameters, ZoneLimit),
    outcomes=(Obligation, Export, AuctionResult),
    is_outcome=is_outcome,
    records=_records,
    award_in=_award_in,
    warnings=_warnings,
    doubts=_doubts,
    shown_for=(AuctionParameters,),
    command="capledger auction {} --record",
    also_reads=_also_reads,
    telling_blanks=("prorated_price",),
)
