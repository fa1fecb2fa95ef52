"""An auction as plain fractions: blocks on offer, and the needs that they meet."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

NIL = Fraction(0)
# The largest denominator of a price or a quantity. A cap that does not terminate is met to within it.
FINEST = 10**12


def is_above(price: Fraction, other: Fraction) -> bool:
    return price - other > Fraction(100, FINEST)


class Cell(NamedTuple):
    """What has one price: an LDA, by its chain from the region down, and a product, by its rank."""

    chain: tuple[str, ...]
    rank: int

    def holds(self, other: "Cell") -> bool:
        return other.rank >= self.rank and other.chain[: len(self.chain)] == self.chain


@dataclass(frozen=True, eq=False)
class Block:
    cell: Cell
    price: Fraction
    max_mw: Fraction
    min_mw: Fraction = NIL
    # What clears at any price. It is zero, or at least the minimum.
    firm_mw: Fraction = NIL
    # At most one block of a couple clears.
    couple: Hashable = None
    # How much dearer its last MW is than its first. Such a block has no minimum.
    rise: Fraction = NIL
    # It is the part of a buy bid that goes unmet, so offers at its price clear before it.
    is_unmet_bid: bool = False

    def price_at(self, mw: Fraction) -> Fraction:
        return self.price + self.rise * mw / self.max_mw

    def cost(self, mw: Fraction) -> Fraction:
        return mw * (self.price_at(mw / 2) if self.rise else self.price)

    def mw_on_slope(self, price: Fraction) -> Fraction:
        return self.max_mw * min(max((price - self.price) / self.rise, NIL), Fraction(1))

    @property
    def is_whole(self) -> bool:
        return self.min_mw > self.firm_mw

    def make_whole_mw(self, cleared_mw: Fraction) -> Fraction:
        return max(self.min_mw - cleared_mw, NIL) if cleared_mw else NIL


@dataclass(frozen=True, eq=False)
class Need:
    """Demand for what a cell holds, at the cell's price. It is flat before its first point, and vertical
    after its last. A minimum requirement is a need with one point."""

    cell: Cell
    # MW and price.
    points: tuple[tuple[Fraction, Fraction], ...]
    imported_mw: Fraction = NIL

    @property
    def corners(self) -> list[tuple[Fraction, Fraction]]:
        return [(NIL, self.points[0][1]), *self.points]

    def price_at(self, mw: Fraction) -> Fraction:
        for (left, high), (right, low) in pairwise(self.corners):
            if mw <= right and left < right:
                return high + (low - high) * (mw - left) / (right - left)
        return NIL

    def mw_at(self, price: Fraction) -> Fraction:
        """The most that it takes."""
        for (left, high), (right, low) in pairwise(self.corners):
            if price > low:
                return left if price >= high else left + (right - left) * (high - price) / (high - low)
        return self.points[-1][0]

    def area_under(self, mw: Fraction) -> Fraction:
        area = NIL
        for (left, high), (right, low) in pairwise(self.corners):
            if (width := min(mw, right) - left) > 0:
                area += width * (high + (low - high) * width / (right - left) / 2)
        return area


@dataclass(frozen=True, eq=False)
class Solution:
    # Each need's part of the price of all that it holds. The region's is the System Marginal Price.
    adders: Mapping[Need, Fraction]
    cleared: Mapping[Block, Fraction]
    _prices: dict[Cell, Fraction] = field(default_factory=dict)

    def price(self, cell: Cell) -> Fraction:
        if cell not in self._prices:
            self._prices[cell] = sum((adder for n, adder in self.adders.items() if n.cell.holds(cell)), NIL)
        return self._prices[cell]

    def price_without(self, need: Need) -> Fraction:
        """What the other needs pay for the MW that meet this one."""
        return self.price(need.cell) - self.adders[need]

    def met_mw(self, need: Need, prices: "Solution") -> Fraction:
        """How much of a need is met, short of where its curve falls to what the others pay at `prices`."""
        return min(self.mw_in(need.cell) + need.imported_mw, need.mw_at(prices.price_without(need)))

    @cached_property
    def _mw_by_cell(self) -> dict[Cell, Fraction]:
        found: dict[Cell, Fraction] = defaultdict(Fraction)
        for block, mw in self.cleared.items():
            if mw:
                found[block.cell] += mw
        return found

    def mw_in(self, cell: Cell) -> Fraction:
        return sum((mw for own, mw in self._mw_by_cell.items() if cell.holds(own)), NIL)

    def make_whole_cost(self) -> Fraction:
        return sum(
            (block.price * block.make_whole_mw(mw) for block, mw in self.cleared.items() if block.min_mw), NIL
        )
