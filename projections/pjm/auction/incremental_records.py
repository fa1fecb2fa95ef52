"""An incremental auction's results, as prices and commitments. PJM's own trades are the net of the latter."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial

from events.base import Fact
from events.calendar import Period
from events.pjm import (
    PjmAffiliate,
    PjmAuction,
    PjmCommitment,
    PjmCosts,
    PjmIncrementalBid,
    PjmIncrementalLimit,
    PjmIncrementalOffer,
    PjmIncrementalResult,
    PjmLda,
    PjmOffer,
    PjmPlanning,
    PjmResource,
    PjmResult,
    PjmTransaction,
)
from events.pjm.fields import AUCTIONS, AuctionName
from projections.core.auction import Auction, Reading, Record
from projections.core.facts import Entry, Facts
from projections.core.money import ZERO
from projections.core.report import figure
from projections.core.run import Run
from projections.core.terms import Term, greatest, total
from projections.pjm.auction.awards import warnings_on
from projections.pjm.auction.book import Bid, Segment
from projections.pjm.auction.outcome import Outcome, price_of
from projections.pjm.auction.transfers import transfers_among
from projections.pjm.ldas import check_ldas_named, ldas
from projections.pjm.mitigation.process import final_outcome
from projections.pjm.mitigation.units import commitment_kind
from projections.pjm.tables import rows_by


def _id(auction: AuctionName, source: Segment | Bid) -> str:
    number = AUCTIONS.index(auction)
    if isinstance(source, Bid):
        return f"IA{number}-bid {source.fact.id}"
    return f"IA{number} {source.offer.resource} {source.offer.segment}"


def _make_whole_terms(outcome: Outcome, commitments: list[PjmCommitment]) -> dict[str, Decimal]:
    """What shares it out (Manual 18, 5.8.3). PJM may both buy and sell, which the net does not show."""
    credits = total(Term(f.make_whole_mw) * Term(f.price) for f in commitments if f.make_whole_mw and f.price)
    if not figure(credits):
        # A blank would leave a portfolio's buy bids in doubt.
        return {"make_whole": ZERO}
    sold = total(Term(fact.mw) for fact in commitments if fact.mw > 0)
    bought = -total(Term(fact.mw) for fact in commitments if fact.mw < 0)
    released = total(Term(figure(outcome.bid_mw(bid))) for bid in outcome.bids if bid.fact.release)
    # All that was sold was bought, but each row is rounded.
    return {"make_whole": figure(credits), "buy_bid_mw": figure(greatest(sold + released, bought))}


def _results(run: Run, outcome: Outcome, commitments: list[PjmCommitment]) -> Iterator[PjmIncrementalResult]:
    """Load's prices need every LDA's price, even where nothing traded in it."""
    for name, lda in ldas(run, outcome.period).items() if outcome.has_trades else ():
        price = figure(price_of(run, outcome, lda, "annual"))
        row = {"period": outcome.period, "auction": outcome.auction, "lda": name, "clearing_price": price}
        terms = {} if lda.parent else _make_whole_terms(outcome, commitments)
        yield PjmIncrementalResult.model_validate({**row, **terms})


def _records(auction: AuctionName, run: Run, period: Period) -> list[Record]:
    outcome = final_outcome(run, period, auction)

    def record(source: Segment | Bid, **columns: object) -> Record:
        row = {"period": period, "auction": auction, "id": _id(auction, source), "product": "annual"}
        place = {"lda": source.lda.name, "price": figure(price_of(run, outcome, source.lda, "annual"))}
        return Record(PjmCommitment.model_validate({**row, **place, **columns}), source.entry.event.position)

    sold = [
        record(
            segment,
            resource=segment.offer.resource,
            seller=segment.offer.seller,
            mw=mw,
            make_whole_mw=figure(outcome.make_whole_mw(segment)) or None,
            kind=commitment_kind(run, segment.offer),
        )
        for segment in outcome.blocks
        if (mw := figure(outcome.mw(segment)))
    ]
    bought = [
        record(bid, resource=bid.fact.resource or bid.fact.id, seller=bid.fact.participant, mw=mw)
        for bid in outcome.bids
        if not bid.fact.is_from_pjm and (mw := figure(-outcome.bid_mw(bid)))
    ]
    rows = [*sold, *bought]
    commitments = [fact for fact, _ in rows if isinstance(fact, PjmCommitment)]
    return [*(Record(fact, None) for fact in _results(run, outcome, commitments)), *rows]


def _is_outcome(auction: AuctionName, facts: Facts, fact: Fact, period: Period) -> bool:
    if isinstance(fact, PjmIncrementalResult):
        return (fact.period, fact.auction) == (period, auction)
    if not isinstance(fact, PjmCommitment):
        return False
    return (fact.period, fact.auction) == (period, auction) and fact.is_from_the_start


def _transfers(auction: AuctionName, run: Run, period: Period, outcomes: list[Fact]) -> list[Fact]:
    """As those of the base auction, at the fresh prices. Purchases are shared apart from sales."""
    recorded = rows_by(run, PjmCommitment, period, "auction").get(auction, [])
    if all(entry.fact.is_from_the_start for entry in recorded):
        return []
    check_ldas_named(run, period, PjmCommitment)
    outcome = final_outcome(run, period, auction)
    fresh = [fact for fact in outcomes if isinstance(fact, PjmCommitment)]
    ids = {
        *(_id(auction, segment) for segment in outcome.offers),
        *(_id(auction, bid) for bid in outcome.bids),
    }
    bought = {fact.id for fact in (*(entry.fact for entry in recorded), *fresh) if fact.mw < 0}

    def unsigned(fact: PjmCommitment) -> PjmCommitment:
        return fact.model_copy(update={"mw": fact.mw.copy_abs()})

    def side(is_bought: bool) -> Iterator[Fact]:
        held = [Entry(unsigned(e.fact), e.event) for e in recorded if (e.fact.id in bought) == is_bought]
        cleared = [unsigned(fact) for fact in fresh if (fact.id in bought) == is_bought]
        for fact in transfers_among(period, held, cleared, ids):
            price = figure(price_of(run, outcome, ldas(run, period)[fact.lda], "annual"))
            yield fact.model_copy(
                update={"price": price, "mw": fact.mw.copy_negate() if is_bought else fact.mw}
            )

    return [*side(False), *side(True)]


def planning_read(period: Period) -> Reading:
    """No auction reads ICAP Net CONE, which often comes later, with an emergency."""

    def taken(planning: list[PjmPlanning]) -> dict[str, tuple[Decimal | None, ...]]:
        figures = {own.lda: (own.net_cone, own.reliability_requirement_mw, own.cetl_mw) for own in planning}
        return {lda: own for lda, own in figures.items() if set(own) != {None}}

    return Reading(PjmPlanning, period, taken=taken)


def _also_reads(
    auction: AuctionName, for_caps: Callable[[Facts, Period], list[Reading]], facts: Facts, period: Period
) -> list[Reading]:
    """Without mitigation, the base auction's rows only say whose a resource is, and where."""
    earlier = AUCTIONS[: AUCTIONS.index(auction)]
    if not facts.during(PjmResource, period.first_month):
        return [Reading(PjmOffer, period, taken=lambda own: {(o.resource, o.seller, o.lda) for o in own})]
    tables = PjmOffer, PjmResult, PjmAffiliate, PjmCosts, PjmAuction, PjmTransaction
    return [
        *(Reading(model, period) for model in tables),
        planning_read(period),
        Reading(PjmIncrementalOffer, period, lambda fact: fact.auction in earlier),
        Reading(PjmCommitment, period, lambda f: f.auction_name in earlier and f.is_from_the_start),
        *for_caps(facts, period),
    ]


def incremental_auction(
    base: Auction, auction: AuctionName, for_caps: Callable[[Facts, Period], list[Reading]]
) -> Auction:
    warnings = partial(warnings_on, auction=auction)
    return replace(
        base,
        name=auction,
        inputs=(PjmIncrementalBid, PjmIncrementalOffer, PjmIncrementalLimit, PjmLda, PjmResource),
        owns=lambda fact: getattr(fact, "auction", auction) == auction,
        outcomes=(PjmIncrementalResult, PjmCommitment),
        is_outcome=partial(_is_outcome, auction),
        records=partial(_records, auction),
        warnings=warnings,
        doubts=warnings,
        also_reads=partial(_also_reads, auction, for_caps),
        knock_ons=partial(_transfers, auction),
    )
