"""Clears a market: who is in the running, and what share of each offer clears (III.13.2.7)."""

from dataclasses import dataclass, replace
from fractions import Fraction

from projections.isone.auction.choice import choose
from projections.isone.auction.clock import Clock
from projections.isone.auction.limits import interface_cuts, within_limits
from projections.isone.auction.market import NIL, Block, Key, Market, price_of
from projections.isone.auction.pricing import Price, Pricing

# By area.
Prices = dict[str, Fraction]


@dataclass(frozen=True)
class Outcome:
    # By resource and segment: the share of it that receives an obligation.
    shares: dict[Key, Fraction]
    prices: dict[str, Price]
    # The End-of-Round Price of each area's final round.
    final_rounds: Prices
    # As counted towards demand, by area.
    counted_mw: dict[str, Fraction]
    # The resources left out because the one that they yield to, or that yields to them, was in the running.
    displaced: frozenset[str]
    surplus: Fraction
    unproved: float | None


def clear(market: Market, most_nodes: int) -> Outcome:
    """A whole block that a zone needs adds to the system's supply, so the clock may run a round more."""
    clock = Clock(market)
    ends = market.final_rounds(clock.prices())
    while True:
        found = _with_partners(market, clock, ends, most_nodes)
        later = {name: min(end, found.final_rounds[name]) for name, end in ends.items()}
        if later == ends:
            return replace(found, final_rounds=ends)
        ends = later


def _with_partners(market: Market, clock: Clock, ends: Prices, most_nodes: int) -> Outcome:
    prices, areas = clock.prices(), {block.resource: block.area for block in market.blocks}
    withdrawals = sorted(clock.withdrawal_prices.items())
    withdrawn = frozenset(first for first, price in withdrawals if price > prices[areas[first]])
    best = _with_withdrawn(market, clock, ends, withdrawn, most_nodes)
    for first, price in withdrawals:
        # One that the clock still reaches gives way only if the other does better: a repowering just at the
        # margin, and the first in a queue if it left by the final round's end (III.13.2.3.2(f), .7.7(c)).
        lowest = (ends if first in market.queued_first else prices)[areas[first]]
        if first not in withdrawn and price >= lowest:
            other = _with_withdrawn(market, clock, ends, withdrawn | {first}, most_nodes)
            if other.surplus > best.surplus:
                best, withdrawn = other, withdrawn | {first}
    return best


def _with_withdrawn(
    market: Market, clock: Clock, ends: Prices, withdrawn: frozenset[str], most_nodes: int
) -> Outcome:
    displaced = withdrawn | {
        name
        for name, first in market.yields_to.items()
        if first not in withdrawn and first in clock.withdrawal_prices
    }
    running = (
        b for b in market.blocks if b.resource not in displaced and b.mw and not market.is_too_large(b)
    )
    offered = [_as_the_clock_left(market, ends, b) for b in running if price_of(b) <= market.starting_price]
    entered: dict[Key, Fraction] = {}
    blocks, rationed, is_proved = within_limits(
        market, _cut(offered, interface_cuts(market, offered), entered), most_nodes
    )
    while True:
        fitted = replace(market, blocks=tuple(blocks))
        choice = choose(fitted, most_nodes)
        pricing = Pricing(market, clock, choice.cleared)
        if not (cuts := pricing.cuts()):
            break
        blocks = _cut(blocks, cuts, entered)
    cleared = {block.resource for block, mw in choice.cleared.items() if mw}
    # One that whole blocks passed over has withdrawn too, which lets its partner in.
    if passed_over := clock.withdrawal_prices.keys() - withdrawn - cleared:
        return _with_withdrawn(market, clock, ends, withdrawn | passed_over, most_nodes)
    shares = {b.key: mw / b.mw for b, mw in choice.cleared.items() if b.mw} | rationed
    # What was sure to clear still costs its own price.
    own_prices = {block.key: price_of(block) for block in market.blocks}
    sure_cost = sum(own_prices[b.key] * mw for b, mw in choice.cleared.items() if b.price is None)
    return Outcome(
        shares | {key: shares.get(key, NIL) * share for key, share in entered.items()},
        pricing.prices(),
        market.final_rounds(pricing.clock_prices),
        market.totals(choice.cleared),
        displaced,
        fitted.surplus(choice.cleared) - sure_cost,
        choice.unproved if is_proved else choice.unproved or 0,
    )


def _as_the_clock_left(market: Market, ends: Prices, block: Block) -> Block:
    """What is still offered at the final round's end clears in full, as if it had no price (III.13.2.7.6).
    At the floor itself an offer clears, and a bid may leave."""
    is_at_floor = block.is_new and block.price == market.floor(block.area)
    return replace(block, price=None) if is_at_floor or price_of(block) < ends[block.area] else block


def _cut(blocks: list[Block], left_mw: dict[Block, Fraction], entered: dict[Key, Fraction]) -> list[Block]:
    """Cuts blocks to the MW given, and keeps in `entered` the share of each that still takes part."""
    for block, mw in left_mw.items():
        entered[block.key] = entered.get(block.key, Fraction(1)) * mw / block.mw
    return [replace(b, mw=left_mw[b]) if b in left_mw else b for b in blocks if left_mw.get(b, 1)]
