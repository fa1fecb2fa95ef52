"""Which MW clear (III.13.2.6, III.13.2.7.4, III.13.2.7.7).

The solver only chooses which blocks are in. Their MW then follow exactly, in order of price.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from fractions import Fraction
from itertools import groupby, permutations

from projections.isone.auction.market import NIL, SYSTEM, Block, Market, price_of

Cleared = dict[Block, Fraction]


def ladders(blocks: Iterable[Block]) -> list[tuple[Block, Block]]:
    """Pairs of one resource's blocks, of which the dearer clears only on top of all the cheaper. The
    order of price sees to that where neither has a minimum."""
    by_resource = defaultdict(list)
    for block in blocks:
        if block.price is not None:
            by_resource[block.resource, block.area].append(block)
    return [
        (cheaper, dearer)
        for own in by_resource.values()
        for cheaper, dearer in permutations(own, 2)
        if price_of(cheaper) < price_of(dearer) and (cheaper.minimum_mw or dearer.minimum_mw)
    ]


class _Filling:
    def __init__(self, market: Market, cleared: Cleared) -> None:
        self._market, self.cleared = market, cleared
        self.held = market.totals(cleared)
        self._above = {name: list(market.upwards(name)) for name in market.areas}

    def raise_by(self, equals: list[Block], wanted_mw: Fraction) -> None:
        """Blocks of one price rise to the same share of their MW, each as far as its areas' limits allow."""
        while wanted_mw > 0:
            shares = {block: self.cleared[block] / block.mw for block in equals if self._has_room(block)}
            if not shares:
                return
            lowest = min(shares.values())
            rising = {block: block.mw for block, share in shares.items() if share == lowest}
            rates = self._market.totals(rising)
            limits = [
                (area.most_mw - self.held[name]) / rates[name]
                for name, area in self._market.areas.items()
                if area.most_mw is not None and rates[name]
            ]
            next_share = min((share for share in shares.values() if share > lowest), default=Fraction(1))
            step = min(next_share - lowest, wanted_mw / rates[SYSTEM], *limits)
            for block in rising:
                self.cleared[block] += step * block.mw
            for name, rate in rates.items():
                self.held[name] += step * rate
            wanted_mw -= step * rates[SYSTEM]

    def _has_room(self, block: Block) -> bool:
        is_full = any(
            area.most_mw is not None and self.held[area.name] >= area.most_mw
            for area in self._above[block.area]
        )
        return self.cleared[block] < block.mw and not is_full


def in_merit_order(
    market: Market, chosen: Collection[Block] = (), refused: Collection[Block] = ()
) -> Cleared:
    """The best MW, given that the chosen blocks reach their minimum and the refused stay out."""
    start = {
        block: block.mw if block.price is None else block.minimum_mw * (block in chosen)
        for block in market.blocks
    }
    pairs = ladders(market.blocks)
    start |= {cheaper: cheaper.mw for cheaper, dearer in pairs if dearer in chosen}
    refused = {*refused, *(dearer for cheaper, dearer in pairs if cheaper in refused)}
    filling = _Filling(market, start)
    free = sorted(
        (block for block in market.blocks if block.price is not None and block not in refused), key=price_of
    )
    for name, area in market.areas.items():
        local = (block for block in free if market.holds(name, block.area)) if area.least_mw else ()
        for _, equals in groupby(local, price_of):
            filling.raise_by(list(equals), (area.least_mw or NIL) - filling.held[name])
    for price, equals in groupby(free, price_of):
        filling.raise_by(list(equals), market.demand.mw_at(price) - filling.held[SYSTEM])
    return filling.cleared


def is_allowed(market: Market, cleared: Cleared) -> bool:
    held = market.totals(cleared)
    return (
        all(not mw or mw >= block.minimum_mw or block.price is None for block, mw in cleared.items())
        and all(
            not cleared[dearer] or cleared[cheaper] == cheaper.mw
            for cheaper, dearer in ladders(market.blocks)
        )
        and all(area.most_mw is None or held[name] <= area.most_mw for name, area in market.areas.items())
    )
