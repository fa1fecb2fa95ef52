"""Each area's price, once it is known which MW clear (III.13.2.7.1 to III.13.2.7.4)."""

from fractions import Fraction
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
        self._system_price = clock.crossing(SYSTEM, demand.price_at, kept_mw)
        self._local_prices = {name: clock.local_price(area) for name, area in market.areas.items()}

    def _taken_in(self, name: str) -> list[Block]:
        return [block for block in self._taken if self._market.holds(name, block.area)]

    def _indispensable(self, local: list[Block], spare_mw: Fraction) -> set[Block]:
        cleared = self._cleared
        return {b for b in local if spare_mw <= 0 or (cleared[b] == b.minimum_mw and cleared[b] > spare_mw)}

    def unneeded(self) -> set[Block]:
        """The blocks that III.13.2.7.4 rules out: dearer than the system's price, in a zone that has
        separated from it, and not needed for that zone's requirement."""
        outer = max(self._system_price, self._demand_price)
        return {
            block
            for name in self._market.requirements()
            if (self._local_prices[name] or NIL) > outer
            for block in self._taken_in(name)
            if block not in self._needed and price_of(block) > outer
        }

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
