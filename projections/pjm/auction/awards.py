"""What each segment won and why, and what a reader of the results should know."""

from collections.abc import Iterator

from events.calendar import Period
from events.pjm.fields import AuctionName
from projections.core.report import figure
from projections.core.run import Run, once
from projections.core.terms import Quantity
from projections.pjm.auction.book import Bid, Segment, book_warnings, demands
from projections.pjm.auction.eras import era_warnings
from projections.pjm.auction.market import is_above
from projections.pjm.auction.new_entry import new_entry_warnings
from projections.pjm.auction.outcome import Outcome, cleared_bid, cleared_part, price_of
from projections.pjm.mitigation.process import final_outcome, mitigation_warnings, rejections


def _reason(outcome: Outcome, segment: Segment) -> str:
    block, mw = outcome.blocks.get(segment), outcome.mw(segment)
    if segment not in outcome.offers:
        return "It was rejected (DD 6.5(a)(ii)(C))."
    if segment.why_cut and mw == segment.offer.max_mw:
        return segment.why_cut
    if block is None or mw == block.max_mw < segment.offer.max_mw:
        return "Its credit limit cut it." if segment in outcome.bounds else "It offered no MW."
    if block.firm_mw and mw == block.firm_mw:
        return "It clears at any price."
    if outcome.make_whole_mw(segment):
        return "The rest of its minimum block is made whole, which costs less than doing without it."
    if mw:
        return "It is marginal." if outcome.is_marginal(segment) else "It is below the clearing price."
    if is_above(block.price, outcome.price(segment)):
        return "It is above the clearing price."
    if block.couple and any(
        other.couple == block.couple and won for other, won in outcome.solution.cleared.items()
    ):
        return "Another product of its couple cleared."
    if block in outcome.solution.cleared:
        return "It is at the clearing price, and was not needed."
    return "Doing without it costs less than its minimum block."


def award(run: Run, outcome: Outcome, segment: Segment) -> Quantity:
    given = [
        outcome.offers.get(segment, segment.price),
        price_of(run, outcome, segment.lda, segment.offer.product),
    ]
    given.append(segment.min_mw)
    grounds = outcome.bounds.get(segment) or rejections(run, outcome.period, outcome.auction).get(segment)
    return cleared_part(run, outcome, segment).named(
        "Segment's award",
        "MW",
        outcome.section,
        segment.about,
        given=[*given, *filter(None, [grounds])],
        note=_reason(outcome, segment),
    )


def bid_award(run: Run, outcome: Outcome, bid: Bid) -> Quantity:
    """Negative for what it bought, as its commitment is."""
    mw, price = cleared_bid(run, outcome, bid), price_of(run, outcome, bid.lda, "annual")
    note = "The clearing price does not suit it."
    if mw.sign:
        note = "It is marginal." if (bid.mw - mw).sign else "It clears whole at the clearing price."
    elif not (bid.prices[0] - price).sign:
        note = "Nothing more could be matched with it at its price."
    signed = mw if bid.fact.release else -mw
    return signed.named(
        "Bid's award", "MW", outcome.section, bid.fact.id, given=[*bid.prices, price], note=note
    )


def _shortfalls(run: Run, outcome: Outcome) -> Iterator[str]:
    for demand in demands(run, outcome.period):
        short = demand.need.points[0][0] - outcome.solution.mw_in(demand.need.cell)
        if demand.product and (mw := figure(short)) > 0:
            yield f"{demand.lda.name} is {mw} MW short of its {demand.product} requirement."


def warnings_on(run: Run, period: Period, auction: AuctionName = "base") -> list[str]:
    return _warnings(run, final_outcome(run, period, auction))


@once
def _warnings(run: Run, outcome: Outcome) -> list[str]:
    period, found = outcome.period, list(era_warnings(run, outcome))
    if outcome.auction == "base":
        found += [*book_warnings(run, period), *_shortfalls(run, outcome), *new_entry_warnings(run, outcome)]
    if outcome.gap:
        found.append(
            f"The choice of blocks is not proved best: another may save up to ${outcome.gap:,.2f} a day. "
            "Raise auction.solver_rounds."
        )
    return [*found, *mitigation_warnings(run, period, outcome.auction)]
