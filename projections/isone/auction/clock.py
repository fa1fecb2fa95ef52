"""The descending clock: what is offered at each price, and where each area concludes (III.13.2.3.3)."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from itertools import filterfalse

from projections.isone.auction.market import NIL, SYSTEM, Area, Demand, Market, price_of


class Clock:
    def __init__(self, market: Market) -> None:
        self._market = market

    @cached_property
    def withdrawal_prices(self) -> dict[str, Fraction]:
        """For each resource that another yields to: the price below which it offers nothing."""
        firsts, lowest = set(self._market.yields_to.values()), dict[str, Fraction]()
        for block in self._market.blocks:
            if block.resource in firsts:
                price = price_of(block)
                lowest[block.resource] = min(price, lowest.get(block.resource, price))
        return lowest

    @cached_property
    def _steps(self) -> list[tuple[Fraction, dict[str, Fraction]]]:
        """From zero to the starting price: how each area's own MW change just above each price."""
        market = self._market
        steps: dict[Fraction, dict[str, Fraction]] = defaultdict(lambda: defaultdict(Fraction))
        steps[NIL][SYSTEM] = NIL
        for block in filterfalse(market.is_too_large, market.blocks):
            enters = NIL if block.price is None or block.price < market.floor(block.area) else block.price
            displaced = self.withdrawal_prices.get(market.yields_to.get(block.resource, ""))
            if displaced is None or enters < displaced:
                steps[enters][block.area] += block.mw
                if displaced is not None:
                    steps[displaced][block.area] -= block.mw
        return sorted(step for step in steps.items() if step[0] <= market.starting_price)

    def curve(
        self, name: str, kept_mw: Mapping[str, Fraction] | None = None
    ) -> Iterator[tuple[Fraction, Fraction]]:
        """Rising prices, each with the area's supply just above it. An area within it counts up to its limit,
        and for no less than its `kept_mw`, since its own auction has concluded by then."""
        market, kept = self._market, self._requirements if kept_mw is None else kept_mw
        within = [
            area
            for area in reversed(list(market.areas.values()))
            if area.name != name and market.holds(name, area.name)
        ]
        own = dict.fromkeys([name, *(area.name for area in within)], NIL)
        for price, changes in self._steps:
            touched = [area for area in changes if area in own]
            for area_name in touched:
                own[area_name] += changes[area_name]
            if touched or not price:
                yield price, _rolled_up(own, within, kept)[name]

    def offered_mw(self, name: str, price: Fraction) -> Fraction:
        """Just above the price."""
        return [mw for step, mw in self.curve(name) if step <= price][-1]

    @cached_property
    def _requirements(self) -> dict[str, Fraction]:
        limits = {
            name: area.least_mw for name, area in self._market.areas.items() if area.least_mw is not None
        }
        return {
            name: min(mw, max(offered for _, offered in self.curve(name, {}))) for name, mw in limits.items()
        }

    def crossing(
        self,
        name: str,
        highest_price: Callable[[Fraction], Fraction],
        kept_mw: Mapping[str, Fraction] | None = None,
    ) -> Fraction:
        """The highest price at which supply is within demand, given the most that is paid for each MW.

        It is sought from below. Where a repowering's withdrawal adds supply, that gives the lower of two
        crossings, as III.13.2.7.5 asks."""
        market, reached = self._market, NIL
        for price, mw in self.curve(name, {**self._requirements, **(kept_mw or {})}):
            if reached < price:
                break
            reached = max(price, highest_price(mw))
        return min(max(reached, market.floor(name)), market.starting_price)

    def local_price(self, area: Area) -> Fraction | None:
        """Where the area's supply falls to its own requirement or limit."""
        limit_mw = area.limit_mw
        if limit_mw is None:
            return None
        return self.crossing(area.name, Demand(limit_mw, limit_mw, self._market.starting_price).price_at)

    def prices(self, kept_mw: Mapping[str, Fraction] | None = None) -> dict[str, Fraction]:
        """Each area's price if every offer could be rationed, but for what zones have kept."""
        found = {SYSTEM: self.crossing(SYSTEM, self._market.demand.price_at, kept_mw)}
        for area in self._market.areas.values():
            if area.parent is not None:
                local, outer = self.local_price(area), found[area.parent]
                bounded = outer if local is None else (min if area.least_mw is None else max)(local, outer)
                found[area.name] = max(bounded, self._market.floor(area.name))
        return found


def _rolled_up(
    own: Mapping[str, Fraction], within: list[Area], kept_mw: Mapping[str, Fraction]
) -> dict[str, Fraction]:
    held = dict(own)
    for area in within:
        mw = max(held[area.name], kept_mw.get(area.name, NIL))
        held[area.parent or SYSTEM] += mw if area.most_mw is None else min(mw, area.most_mw)
    return held
