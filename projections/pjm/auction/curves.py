"""Supply and demand as MW against price, in straight pieces.

Steps are tilted by a trace, which makes the answer unique and settles every tie: equal offers share pro
rata, minimum blocks fill first, and where a range of prices would clear, the lowest holds. The trace is
rounded away at the end.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil, floor, lcm

from projections.pjm.auction.market import FINEST, NIL, Block, Need

TRACE = Fraction(1, 10**40)


class Curve:
    """MW against one cell's price, level beyond its ends. Its points are in `ticks` to the dollar and
    `grains` to the MW."""

    def __init__(self, points: Mapping[int, int] | Mapping[Fraction, Fraction], ticks: int, grains: int):
        self._prices: list[int | Fraction] = list(points)
        self._mws: list[int | Fraction] = list(points.values())
        self._ticks, self._grains = ticks, grains

    def piece_at(self, price: Fraction) -> int:
        return bisect_right(self._prices, price * self._ticks)

    def slope(self, piece: int) -> Fraction:
        if piece in (0, len(self._prices)):
            return NIL
        rise, run = (along[piece] - along[piece - 1] for along in (self._mws, self._prices))
        return Fraction(rise * self._ticks, run * self._grains)

    def mw_at(self, price: Fraction, piece: int) -> Fraction:
        left = max(piece - 1, 0)
        mw = Fraction(self._mws[left], self._grains)
        return mw + self.slope(piece) * (price - Fraction(self._prices[left], self._ticks))

    def edge(self, piece: int, is_rising: bool) -> Fraction | None:
        index = piece if is_rising else piece - 1
        return Fraction(self._prices[index], self._ticks) if 0 <= index < len(self._prices) else None


def demand_curve(need: Need) -> Curve:
    """As negative supply. It stands a trace higher than offers at its price, so that they clear."""
    corners = enumerate(reversed(need.corners), 3)
    return Curve({price + n * TRACE: need.imported_mw - mw for n, (mw, price) in corners}, 1, 1)


def sloped_curve(block: Block) -> Curve:
    return Curve({block.price: NIL, block.price + block.rise: block.max_mw}, 1, 1)


class Stack(Curve):
    """One cell's offers, but for the sloped ones. It counts in whole numbers, in a unit that all of them
    share, since it is built for every choice of blocks and fractions are slow to add and sort."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._ticks = lcm(TRACE.denominator, *{block.price.denominator for block in blocks})
        self._grains = lcm(*{block.parts.grains for block in blocks})
        self._trace = self._ticks // TRACE.denominator
        self._offers = {b: b.price.numerator * (self._ticks // b.price.denominator) for b in blocks}
        steps: dict[int, int] = defaultdict(int)
        for block in blocks:
            for price, mw in self._steps(block):
                steps[price] += mw
        mw = sum(block.parts.firm * (self._grains // block.parts.grains) for block in blocks)
        points = {-self._ticks: mw}
        for price in sorted(steps):
            points[price] = mw
            points[price + self._trace] = mw = mw + steps[price]
        super().__init__(points, self._ticks, self._grains)

    def _steps(self, block: Block) -> Iterator[tuple[int, int]]:
        """The price at which each part starts to clear, and its MW."""
        price, (grains, _, minimum, rest) = self._offers[block], block.parts
        if minimum:
            yield price, minimum * (self._grains // grains)
        if rest:
            yield price + self._trace * (2 if block.is_unmet_bid else 1), rest * (self._grains // grains)

    def _marginal_mw(self, block: Block, price: Fraction) -> Fraction:
        ticks = price * self._ticks
        parts = (
            mw * min(max((ticks - low) / self._trace, NIL), Fraction(1)) for low, mw in self._steps(block)
        )
        return (block.firm_mw + sum(parts, NIL) / self._grains).limit_denominator(FINEST)

    def cleared_at(self, price: Fraction) -> dict[Block, Fraction]:
        near, hair = price.limit_denominator(FINEST), Fraction(1, FINEST)
        low, high = ceil((near - hair) * self._ticks), floor((near + hair) * self._ticks)
        cleared = {}
        for block, offered in self._offers.items():
            if block.rise:
                cleared[block] = block.mw_on_slope(price).limit_denominator(FINEST)
            elif low <= offered <= high:
                cleared[block] = self._marginal_mw(block, price)
            else:
                cleared[block] = block.max_mw if offered < low else block.firm_mw
        return cleared
