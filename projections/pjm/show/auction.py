"""The auction's results, awards and curves."""

from collections.abc import Iterator
from itertools import accumulate

from events.calendar import Period
from events.pjm.fields import PRODUCTS, AuctionName
from projections.core.report import Row, dollars, figure
from projections.core.run import Run
from projections.pjm.auction.book import demands
from projections.pjm.auction.credit import credit_limited, exposure
from projections.pjm.auction.market import NIL
from projections.pjm.auction.outcome import cleared_in, price_of
from projections.pjm.ldas import ldas
from projections.pjm.mitigation.process import final_outcome


def results(run: Run, period: Period, auction: AuctionName = "base") -> Iterator[Row]:
    """An incremental auction has one product, and no price where nothing clears."""
    outcome = final_outcome(run, period, auction)
    has_prices = auction == "base" or outcome.has_trades
    for name, lda in ldas(run, period).items():
        for product in PRODUCTS if auction == "base" else PRODUCTS[-1:]:
            price, mw = price_of(run, outcome, lda, product), cleared_in(run, outcome, lda, (product,))
            yield name, product, figure(price) if has_prices else None, figure(mw)


def awards(run: Run, period: Period, auction: AuctionName = "base") -> Iterator[Row]:
    outcome = final_outcome(run, period, auction)
    limited = credit_limited(run, period) if auction == "base" else {}
    for segment, price in outcome.offers.items():
        offer = segment.offer
        if mw := outcome.mw(segment):
            yield (
                *(offer.resource, offer.segment, offer.seller, offer.lda, offer.product, figure(price)),
                *map(figure, (mw, outcome.make_whole_mw(segment), outcome.price(segment))),
                dollars(exposure(run, outcome, segment)) if offer.resource in limited else None,
            )
    for bid, block in outcome.bids.items():
        fact = bid.fact
        if mw := outcome.bid_mw(bid):
            yield (
                *(
                    fact.resource or fact.id,
                    fact.id,
                    fact.participant,
                    fact.lda,
                    "annual",
                    figure(fact.price),
                ),
                *map(figure, (mw if fact.release else -mw, NIL, outcome.solution.price(block.cell))),
                None,
            )


def curves(run: Run, period: Period) -> Iterator[Row]:
    """Supply at or below each price, against demand less the import limit. An offer stands lower by the
    adders that it earns on top of that price, so that the two cross where the auction cleared."""
    outcome = final_outcome(run, period)
    for demand in demands(run, period):
        need = demand.need
        if demand.product or (demand.lda.parent and not outcome.solution.adders[need]):
            continue
        steps = dict.fromkeys((NIL, *(price for _, price in need.points)), NIL)
        for block in outcome.blocks.values():
            if need.cell.holds(block.cell) and (not block.couple or block in outcome.solution.cleared):
                steps[NIL] += block.firm_mw
                premium = outcome.solution.price(block.cell) - outcome.solution.price(need.cell)
                price = max(block.price - premium, NIL)
                steps[price] = steps.get(price, NIL) + block.max_mw - block.firm_mw
        prices = sorted(price for price in steps if price <= need.points[0][1])
        for price, mw in zip(prices, accumulate(steps[price] for price in prices), strict=True):
            wanted = max(need.mw_at(price) - need.imported_mw, NIL)
            if demand.floor is not None and price <= demand.floor and not demand.lda.parent:
                # The floor has no end, so it is shown as far as the curve's points or the offers go.
                wanted = max(need.points[-2][0], sum(steps.values(), NIL))
            yield demand.lda.name, *map(figure, (price, mw, wanted))
