"""Each area's price, once it is known which MW clear (III.13.2.7.1 to III.13.2.7.4)."""

from fractions import Fraction
from itertools import groupby
from typing import Literal, NamedTuple

from projections.isone.auction.clock import Clock
from projections.isone.auction.market import NIL, SYSTEM, Block, Market, price_of
from projections.isone.auction.rationing import Cleared

Cause = Literal["demand_curve", "marginal_offer", "whole_block", "starting_price", "price_floor", "parent"]


class Price(NamedTuple):
    value: Fraction
    cause: Cause
    # The block whose price it is, if any.
    block: Block | None = None


def _is_under(block: Block, other: Block) -> bool:
    return block.resource == other.resource and price_of(block) < price_of(other)


class Pricing:
    """Reading: a price is the clock's, raised where whole blocks leave a dearer offer in, or demand unmet."""

    def __init__(self, market: Market, clock: Clock, cleared: Cleared) -> None:
        self._market, self._cleared, self._held = market, cleared, market.totals(cleared)
        self._taken = [block for block, mw in cleared.items() if mw and block.price is not None]
        # These were bought for a zone's own requirement, so they do not set the system's price.
        self._needed: set[Block] = set()
        kept_mw: dict[str, Fraction] = {}
        for name, area in market.areas.items():
            if area.least_mw is not None:
                local = self._taken_in(name)
                self._needed |= self._indispensable(local, self._held[name] - area.least_mw)
                if max(local, key=price_of, default=None) in self._needed:
                    kept_mw[name] = self._held[name]
        demand, total_mw = market.demand, self._held[SYSTEM]
        is_met = demand.is_fixed and total_mw >= demand.top_mw
        self._demand_price = NIL if is_met else demand.price_at(total_mw)
        # Where each area's clock stopped, given the whole blocks that zones needed.
        self.clock_prices = clock.prices(kept_mw)
        self._system_price = self.clock_prices[SYSTEM]
        self._local_prices = {name: clock.local_price(area) for name, area in market.areas.items()}

    def _taken_in(self, name: str) -> list[Block]:
        return [block for block in self._taken if self._market.holds(name, block.area)]

    def _indispensable(self, local: list[Block], spare_mw: Fraction) -> set[Block]:
        """Those that cannot be made any smaller, with the cheaper segments on top of which they clear."""
        cleared = self._cleared
        if spare_mw <= 0:
            return set(local)
        whole = {b for b in local if cleared[b] == b.minimum_mw and cleared[b] > spare_mw}
        return whole | {b for b in local if any(_is_under(b, dearer) for dearer in whole)}

    def cuts(self) -> dict[Block, Fraction]:
        """What is left of the blocks that III.13.2.7.4 cuts back. Once a zone has separated, it takes MW
        that are dearer than the system's price only as far as its own requirement needs them."""
        outer, left = max(self._system_price, self._demand_price), dict[Block, Fraction]()
        for name, required_mw in self._market.requirements().items():
            if (self._local_prices[name] or NIL) > outer:
                dear = [block for block in self._taken_in(name) if price_of(block) > outer]
                left |= self._cut_back(dear, self._held[name] - required_mw)
        return left | {b: NIL for b in self._cleared if any(_is_under(cut, b) for cut in left)}

    def _cut_back(self, blocks: list[Block], spare_mw: Fraction) -> Cleared:
        """From the dearest down: equals go pro rata towards their minimums, and then out if they can."""
        left = {block: self._cleared[block] for block in blocks}
        for _, group in groupby(sorted(blocks, key=price_of, reverse=True), price_of):
            if spare_mw <= 0:
                break
            equals = [b for b in group if not any(mw and _is_under(b, other) for other, mw in left.items())]
            if rationable_mw := sum((left[block] - block.minimum_mw for block in equals), NIL):
                share = min(Fraction(1), spare_mw / rationable_mw)
                left |= {b: left[b] - (left[b] - b.minimum_mw) * share for b in equals}
                spare_mw -= rationable_mw * share
            for block in sorted(equals, key=lambda block: -block.rank):
                if left[block] <= spare_mw:
                    spare_mw, left[block] = spare_mw - left[block], NIL
        return {block: mw for block, mw in left.items() if mw < self._cleared[block]}

    def prices(self) -> dict[str, Price]:
        market, for_the_system = self._market, [block for block in self._taken if block not in self._needed]
        prices = {SYSTEM: self._own_price(SYSTEM, self._system_price, for_the_system, self._demand_price)}
        for name, area in market.areas.items():
            if area.parent is None:
                continue
            outer, floor = prices[area.parent].value, market.floor(name)
            own = self._own_price(name, self._local_prices[name] or floor, self._taken_in(name))
            # An export limit only lowers a price, and a local requirement only raises it (III.13.2.7.1, .2).
            is_lower = area.most_mw is not None and own.value < outer
            if is_lower or (area.least_mw is not None and own.value > outer):
                prices[name] = own
            else:
                prices[name] = Price(floor, "price_floor") if floor > outer else Price(outer, "parent")
        return prices

    def _own_price(
        self, name: str, clocked: Fraction, taken: list[Block], demand_price: Fraction = NIL
    ) -> Price:
        market, dearest = self._market, max(taken, key=price_of, default=None)
        value = min(max(clocked, demand_price, price_of(dearest) if dearest else NIL), market.starting_price)
        if dearest and dearest.price == value:
            return Price(value, "marginal_offer" if value == clocked else "whole_block", dearest)
        if value == market.starting_price:
            return Price(value, "starting_price")
        last_out = next((b for b in market.blocks if b.price == value and market.holds(name, b.area)), None)
        if value == market.floor(name) and (value or not last_out):
            return Price(value, "price_floor")
        if last_out and value != demand_price:
            return Price(value, "marginal_offer", last_out)
        return Price(value, "demand_curve")
