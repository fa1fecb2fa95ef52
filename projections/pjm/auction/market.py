"""An auction as plain fractions: blocks on offer, and the needs that they meet."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import inf, lcm
from typing import NamedTuple

NIL = Fraction(0)
# The largest denominator of a price or a quantity. A cap that does not terminate is met to within it.
FINEST = 10**12
_HAIR = Fraction(100, FINEST)


def is_above(price: Fraction, other: Fraction) -> bool:
    return price - other > _HAIR


def exact_sum(values: Iterable[Fraction]) -> Fraction:
    """Offers have few denominators between them, so this is several times as quick as `sum`."""
    numerators: dict[int, int] = defaultdict(int)
    for value in values:
        numerator, denominator = value.as_integer_ratio()
        numerators[denominator] += numerator
    return sum((Fraction(numerator, denominator) for denominator, numerator in numerators.items()), NIL)


class Cell(NamedTuple):
    """What has one price: an LDA, by its chain from the region down, and a product, by its rank."""

    chain: tuple[str, ...]
    rank: int

    def holds(self, other: "Cell") -> bool:
        return other.rank >= self.rank and other.chain[: len(self.chain)] == self.chain


class Parts(NamedTuple):
    """A block's level MW in the order in which they clear, as whole numbers of `grains` to the MW."""

    grains: int
    firm: int
    minimum: int
    rest: int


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

    @cached_property
    def full_cost(self) -> Fraction:
        return self.cost(self.max_mw)

    @cached_property
    def parts(self) -> Parts:
        sizes = [mw.as_integer_ratio() for mw in (self.firm_mw, self.min_mw, self.max_mw)]
        grains = lcm(*[denominator for _, denominator in sizes])
        firm, least, most = [numerator * grains // denominator for numerator, denominator in sizes]
        least = max(least, firm)
        return Parts(grains, firm, 0, 0) if self.rise else Parts(grains, firm, least - firm, most - least)

    def mw_on_slope(self, price: Fraction) -> Fraction:
        return self.max_mw * min(max((price - self.price) / self.rise, NIL), Fraction(1))

    @property
    def is_whole(self) -> bool:
        return self.min_mw > self.firm_mw

    def make_whole_mw(self, cleared_mw: Fraction) -> Fraction:
        return max(self.min_mw - cleared_mw, NIL) if cleared_mw else NIL


def couples(blocks: Iterable[Block]) -> list[list[Block]]:
    found = defaultdict(list)
    for block in blocks:
        if block.couple:
            found[block.couple].append(block)
    return list(found.values())


class _Piece(NamedTuple):
    left_mw: Fraction
    right_mw: Fraction | float
    left_price: Fraction
    slope: Fraction
    area_before: Fraction


@dataclass(frozen=True, eq=False)
class Need:
    """Demand for what a cell holds, at the cell's price. It is flat before its first point, and vertical
    after its last. A minimum requirement is a need with one point."""

    cell: Cell
    # MW and price.
    points: tuple[tuple[Fraction, Fraction], ...]
    imported_mw: Fraction = NIL

    @cached_property
    def corners(self) -> list[tuple[Fraction, Fraction]]:
        return [(NIL, self.points[0][1]), *self.points]

    @cached_property
    def _pieces(self) -> list[_Piece]:
        pieces, area = [], NIL
        for (left, high), (right, low) in pairwise(self.corners):
            if left < right:
                pieces.append(_Piece(left, right, high, (low - high) / (right - left), area))
                area += (right - left) * (high + low) / 2
        return [*pieces, _Piece(self.points[-1][0], inf, NIL, NIL, area)]

    def price_and_area_at(self, mw: Fraction) -> tuple[Fraction, Fraction]:
        left, _, high, slope, area = next(piece for piece in self._pieces if mw <= piece.right_mw)
        width = mw - left
        price = high + slope * width
        return price, (area + width * (high + price) / 2 if width > 0 else area)

    def mw_at(self, price: Fraction) -> Fraction:
        """The most that it takes."""
        for (left, high), (right, low) in pairwise(self.corners):
            if price > low:
                return left if price >= high else left + (right - left) * (high - price) / (high - low)
        return self.points[-1][0]

    def price_at(self, mw: Fraction) -> Fraction:
        return self.price_and_area_at(mw)[0]

    def area_under(self, mw: Fraction) -> Fraction:
        return self.price_and_area_at(mw)[1]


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

    def profit(self, block: Block) -> Fraction:
        return max(self.price(block.cell) - block.price, NIL) * block.max_mw

    def price_without(self, need: Need) -> Fraction:
        """What the other needs pay for the MW that meet this one."""
        return self.price(need.cell) - self.adders[need]

    def met_mw(self, need: Need, prices: "Solution") -> Fraction:
        """How much of a need is met, short of where its curve falls to what the others pay at `prices`."""
        return min(self.mw_in(need.cell) + need.imported_mw, need.mw_at(prices.price_without(need)))

    @cached_property
    def _mw_by_cell(self) -> dict[Cell, Fraction]:
        found = defaultdict(list)
        for block, mw in self.cleared.items():
            found[block.cell].append(mw)
        return {cell: exact_sum(own) for cell, own in found.items()}

    def mw_in(self, cell: Cell) -> Fraction:
        return exact_sum(mw for own, mw in self._mw_by_cell.items() if cell.holds(own))

    def payments(self) -> Fraction:
        return exact_sum(self.price(cell) * mw for cell, mw in self._mw_by_cell.items())

    def offer_cost(self) -> Fraction:
        return exact_sum(
            b.full_cost if mw is b.max_mw else b.cost(mw) for b, mw in self.cleared.items() if mw
        )

    @cached_property
    def made_whole(self) -> dict[Block, Fraction]:
        """The blocks that were cut, with the MW by which each is short of its minimum."""
        short = ((b, b.make_whole_mw(mw)) for b, mw in self.cleared.items() if mw is not b.max_mw)
        return {block: mw for block, mw in short if mw}

    def make_whole_cost(self) -> Fraction:
        return exact_sum(block.price * mw for block, mw in self.made_whole.items())
