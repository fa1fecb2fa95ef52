"""Bids that stay because the carry-forward rule raised their zone's price (III.13.2.5.2, III.13.2.7.9).

Reading: like those that an administered price drives out (III.13.2.5.2.7), they move no other result.
"""

from fractions import Fraction

from events.calendar import Period
from projections.core.run import Run, once
from projections.isone.auction.book import Segment, book
from projections.isone.auction.conditions import condition
from projections.isone.auction.market import NIL, price_of
from projections.isone.auction.results import outcome, zone_price


def _is_below_raised_price(run: Run, segment: Segment) -> bool:
    zone = segment.priced_in
    own, auction, result = zone_price(run, zone), book(run, zone.period), outcome(run, zone.period)
    block = auction.blocks.get(segment.key)
    if not own.is_carried_forward or segment.is_new or block is None or block.price is None:
        return False
    if segment.is_over_interface and result.prices[segment.area].cause != "parent":
        return False
    price, rate = Fraction(own.price.value), condition(run, zone).existing_rate
    is_paid_enough = rate is None or segment.offer.kind == "dynamic_delist" or block.price < rate.value
    is_running = segment.offer.resource not in result.displaced and not auction.is_too_large(segment)
    return is_running and is_paid_enough and max(block.price, result.prices[zone.name].value) < price


@once
def kept_by_carry_forward(run: Run, period: Period) -> dict[Segment, Fraction]:
    """Each with its share. Over an interface the lowest bids stay first, as far as its limit allows."""
    auction, result = book(run, period), outcome(run, period)
    blocks = {s: auction.blocks[s.key] for s in auction.segments if _is_below_raised_price(run, s)}
    held_mw, kept = dict(result.counted_mw), {}
    for segment, block in sorted(blocks.items(), key=lambda pair: (price_of(pair[1]), pair[1].rank)):
        area, before = auction.market.areas[block.area], result.shares.get(block.key, NIL)
        share = Fraction(1)
        if area.is_interface and area.most_mw is not None:
            share = min(share, before + (area.most_mw - held_mw[area.name]) / block.mw)
        if share > before and share * block.mw >= block.minimum_mw:
            held_mw[area.name] += (share - before) * block.mw
            kept[segment] = share * segment.bid_share + 1 - segment.bid_share
    return kept
