"""Clears a market: who is in the running, which MW clear, and each area's price (III.13.2.7)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from projections.isone.auction.clock import Clock
from projections.isone.auction.market import NIL, SYSTEM, Block, Market
from projections.isone.auction.rationing import Cleared
from projections.isone.auction.solver import choose

Cause = Literal["demand_curve", "marginal_offer", "whole_block", "starting_price", "price_floor", "parent"]
Key = tuple[str, str]


class Price(NamedTuple):
    value: Fraction
    cause: Cause
    # The block whose price it is, if any.
    block: Block | None = None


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
    running = (block for block in market.blocks if block.resource not in displaced and block.mw)
    offered = [_at_the_floor(market, b) for b in running if (b.price or 0) <= market.starting_price]
    blocks, entered = _within_interfaces(market, offered)
    blocks, rationed = _fitted(market, blocks)
    while True:
        fitted = replace(market, blocks=tuple(blocks))
        choice = choose(fitted, most_nodes)
        prices, unneeded = _prices(market, clock, choice.cleared)
        if not unneeded:
            break
        blocks = [block for block in blocks if block not in unneeded]
    cleared = {block.resource for block, mw in choice.cleared.items() if mw}
    if passed_over := clock.withdrawal_prices.keys() - withdrawn - cleared:
        return _with_withdrawn(market, clock, withdrawn | passed_over, most_nodes)
    shares = {(b.resource, b.segment): mw / b.mw for b, mw in choice.cleared.items() if b.mw} | rationed
    return Outcome(
        shares | {key: shares.get(key, NIL) * share for key, share in entered.items()},
        prices,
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


def _within_interfaces(market: Market, blocks: list[Block]) -> tuple[list[Block], dict[Key, Fraction]]:
    """No one import is rationed on more than its interface's limit (III.13.2.7.3A(b)). Also gives the shares
    that were entered of the blocks that it cuts."""
    so_far: dict[str, Fraction] = defaultdict(Fraction)
    cut = {}
    for block in sorted(blocks, key=lambda block: block.price or NIL):
        area = market.areas[block.area]
        if area.parent != SYSTEM and area.most_mw is not None and not block.is_grandfathered:
            room_mw = max(NIL, area.most_mw - so_far[block.resource])
            so_far[block.resource] += block.mw
            if room_mw < block.mw and (block.price is None or block.minimum_mw <= room_mw):
                cut[block] = room_mw
    kept = [replace(block, mw=cut[block]) if block in cut else block for block in blocks if cut.get(block, 1)]
    return kept, {(block.resource, block.segment): mw / block.mw for block, mw in cut.items()}


def _fitted(market: Market, blocks: list[Block]) -> tuple[list[Block], dict[Key, Fraction]]:
    """Capacity that stays at any price may exceed a limit. It counts only up to the limit; and over an
    interface, only that much gets an obligation (III.13.2.7.3A). Also gives those blocks' shares."""
    shares: dict[Key, Fraction] = {}
    for area in reversed(list(market.areas.values())):
        room_mw = area.most_mw
        for is_first in (True, False) if room_mw is not None else ():
            staying = {
                b
                for b in blocks
                if b.price is None and b.is_grandfathered == is_first and market.holds(area.name, b.area)
            }
            mw = sum((block.mw for block in staying), NIL)
            share = min(Fraction(1), (room_mw or NIL) / mw) if mw else Fraction(1)
            room_mw = (room_mw or NIL) - mw * share
            if share < 1:
                is_interface = area.parent != SYSTEM
                for block in staying:
                    shares.setdefault((block.resource, block.segment), share if is_interface else Fraction(1))
                blocks = [
                    replace(block, mw=block.mw * share) if block in staying else block for block in blocks
                ]
    return blocks, shares


def _dearest(blocks: list[Block]) -> Block | None:
    return max(blocks, key=lambda block: block.price or NIL, default=None)


def _prices(market: Market, clock: Clock, cleared: Cleared) -> tuple[dict[str, Price], set[Block]]:
    """Reading: a price is the clock's, raised where whole blocks leave a dearer offer in, or demand unmet.

    Also gives the blocks that III.13.2.7.4 rules out: dearer than the system's price, in a zone that has
    separated from it, and not needed for that zone's requirement."""
    held, taken = (
        market.totals(cleared),
        [block for block, mw in cleared.items() if mw and block.price is not None],
    )
    kept_mw: dict[str, Fraction] = {}
    needed: set[Block] = set()
    for name, area in market.areas.items():
        if area.least_mw is not None:
            spare_mw, local = (
                held[name] - area.least_mw,
                [block for block in taken if market.holds(name, block.area)],
            )
            vital = {
                b for b in local if spare_mw <= 0 or (cleared[b] == b.minimum_mw and cleared[b] > spare_mw)
            }
            needed |= vital
            if _dearest(local) in vital:
                kept_mw[name] = held[name]

    def settle(name: str, clocked: Fraction, blocks: list[Block], unmet: Fraction = NIL) -> Price:
        dearest = _dearest(blocks)
        value = min(max(clocked, unmet, (dearest and dearest.price) or NIL), market.starting_price)
        if dearest and dearest.price == value:
            return Price(value, "marginal_offer" if value == clocked else "whole_block", dearest)
        if value == market.starting_price:
            return Price(value, "starting_price")
        last_out = next((b for b in market.blocks if b.price == value and market.holds(name, b.area)), None)
        if value == market.floor(name) and (value or not last_out):
            return Price(value, "price_floor")
        return (
            Price(value, "marginal_offer", last_out)
            if last_out and value != unmet
            else Price(value, "demand_curve")
        )

    demand, total_mw = market.demand, held[SYSTEM]
    unmet = NIL if demand.is_fixed and total_mw >= demand.top_mw else demand.price_at(total_mw)
    clocked = clock.crossing(SYSTEM, demand.price_at, kept_mw)
    local_prices = {name: clock.local_price(area) for name, area in market.areas.items()}
    separated = [name for name in market.requirements() if (local_prices[name] or NIL) > max(clocked, unmet)]
    unneeded = {
        block
        for block in taken
        if block not in needed
        and (block.price or NIL) > max(clocked, unmet)
        and any(market.holds(name, block.area) for name in separated)
    }
    prices = {SYSTEM: settle(SYSTEM, clocked, [block for block in taken if block not in needed], unmet)}
    for name, area in market.areas.items():
        if area.parent is not None:
            outer = prices[area.parent].value
            own = settle(
                name,
                local_prices[name] or market.floor(name),
                [b for b in taken if market.holds(name, b.area)],
            )
            # An export limit only lowers a price, and a local requirement only raises it (III.13.2.7.1, .2).
            if (area.most_mw is not None and own.value < outer) or (
                area.least_mw is not None and own.value > outer
            ):
                prices[name] = own
            else:
                prices[name] = (
                    Price(market.floor(name), "price_floor")
                    if market.floor(name) > outer
                    else Price(outer, "parent")
                )
    return prices, unneeded
