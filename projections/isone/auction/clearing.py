"""Clears a market: who is in the running, and what share of each offer clears (III.13.2.7)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

from projections.isone.auction.clock import Clock
from projections.isone.auction.market import NIL, Block, Key, Market, price_of
from projections.isone.auction.pricing import Price, Pricing
from projections.isone.auction.solver import choose


@dataclass(frozen=True)
class Outcome:
    # By resource and segment: the share of it that receives an obligation.
    shares: dict[Key, Fraction]
    prices: dict[str, Price]
    # As counted towards demand, by area.
    counted_mw: dict[str, Fraction]
    # The resources left out because the one that they yield to, or that yields to them, was in the running.
    displaced: frozenset[str]
    surplus: Fraction
    unproved: float | None


def clear(market: Market, most_nodes: int) -> Outcome:
    clock = Clock(market)
    prices, areas = clock.prices(), {block.resource: block.area for block in market.blocks}
    margins = {first: prices[areas[first]] - price for first, price in clock.withdrawal_prices.items()}
    withdrawn = frozenset(first for first, margin in margins.items() if margin < 0)
    best = _with_withdrawn(market, clock, withdrawn, most_nodes)
    # One that is just at the margin gives way only if the other does better (III.13.2.5.1, III.13.2.7.7(c)).
    for first in sorted(first for first, margin in margins.items() if not margin):
        other = _with_withdrawn(market, clock, withdrawn | {first}, most_nodes)
        if other.surplus > best.surplus:
            best, withdrawn = other, withdrawn | {first}
    return best


def _with_withdrawn(market: Market, clock: Clock, withdrawn: frozenset[str], most_nodes: int) -> Outcome:
    displaced = withdrawn | {
        name
        for name, first in market.yields_to.items()
        if first not in withdrawn and first in clock.withdrawal_prices
    }
    running = (
        b for b in market.blocks if b.resource not in displaced and b.mw and not market.is_too_large(b)
    )
    offered = [_at_the_floor(market, b) for b in running if price_of(b) <= market.starting_price]
    entered: dict[Key, Fraction] = {}
    blocks, rationed = _fitted(market, _cut(offered, _interface_cuts(market, offered), entered))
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
        return _with_withdrawn(market, clock, withdrawn | passed_over, most_nodes)
    shares = {b.key: mw / b.mw for b, mw in choice.cleared.items() if b.mw} | rationed
    return Outcome(
        shares | {key: shares.get(key, NIL) * share for key, share in entered.items()},
        pricing.prices(),
        market.totals(choice.cleared),
        displaced,
        fitted.surplus(choice.cleared),
        choice.unproved,
    )


def _at_the_floor(market: Market, block: Block) -> Block:
    """The clock never reaches a price below the floor. At the floor an offer clears, and a bid may leave."""
    floor = market.floor(block.area)
    stays = block.price is not None and (block.price < floor or (block.price == floor and block.is_new))
    return replace(block, price=None) if stays else block


def _cut(blocks: list[Block], left_mw: dict[Block, Fraction], entered: dict[Key, Fraction]) -> list[Block]:
    """Cuts blocks to the MW given, and keeps in `entered` the share of each that still takes part."""
    for block, mw in left_mw.items():
        entered[block.key] = entered.get(block.key, Fraction(1)) * mw / block.mw
    return [replace(b, mw=left_mw[b]) if b in left_mw else b for b in blocks if left_mw.get(b, 1)]


def _interface_cuts(market: Market, blocks: list[Block]) -> dict[Block, Fraction]:
    """No one import is rationed on more than its interface's limit (III.13.2.7.3A(b))."""
    so_far: dict[str, Fraction] = defaultdict(Fraction)
    cut = {}
    for block in sorted(blocks, key=price_of):
        area = market.areas[block.area]
        if area.is_interface and area.most_mw is not None and not block.is_grandfathered:
            room_mw = max(NIL, area.most_mw - so_far[block.resource])
            so_far[block.resource] += block.mw
            if room_mw < block.mw and (block.price is None or block.minimum_mw <= room_mw):
                cut[block] = room_mw
    return cut


def _fitted(market: Market, blocks: list[Block]) -> tuple[list[Block], dict[Key, Fraction]]:
    """Capacity that stays at any price may exceed a limit. It counts only up to the limit; and over an
    interface, only that much gets an obligation (III.13.2.7.3A). Also gives those blocks' shares."""
    shares: dict[Key, Fraction] = {}
    for area in reversed(list(market.areas.values())):
        if (room_mw := area.most_mw) is None:
            continue
        for is_grandfathered in (True, False):
            staying = {
                b
                for b in blocks
                if b.price is None
                and b.is_grandfathered == is_grandfathered
                and market.holds(area.name, b.area)
            }
            mw = sum((block.mw for block in staying), NIL)
            if mw > room_mw:
                share = room_mw / mw
                for block in staying:
                    shares.setdefault(block.key, share if area.is_interface else Fraction(1))
                blocks = [replace(b, mw=b.mw * share) if b in staying else b for b in blocks]
            room_mw = max(NIL, room_mw - mw)
    return blocks, shares
