"""The exact prices and MW at which given blocks, all taken as flexible, meet every need.

An LDA's price lies on its own demand curve, which no single objective expresses. So the adders are found
directly: each is zero, or its need is just met. Supply and demand are piecewise linear in price, and the
search follows them from piece to piece (Katzenelson's method), starting at the solver's estimate.

Steps are tilted by a trace, which makes the answer unique and settles every tie: equal offers share pro
rata, minimum blocks fill first, and where a range of prices would clear, the lowest holds. The trace is
rounded away at the end.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import isqrt

from events.errors import LedgerError
from projections.pjm.auction.market import FINEST, NIL, Block, Cell, Need, Solution

_TRACE = Fraction(1, 10**40)
_LEVEL = Fraction(1, 10**20)
_MOST_PIECES = 200_000
Point = tuple[Fraction, Fraction]


class _Curve:
    """MW against one cell's price, level beyond its ends."""

    def __init__(self, points: list[Point], feeds: list[int], priced_by: list[int]) -> None:
        self.prices, self.mws = [price for price, _ in points], [mw for _, mw in points]
        # The needs that it counts towards, and those whose adders make up its price.
        self.feeds, self.priced_by = feeds, priced_by
        self.piece = 0

    def slope(self) -> Fraction:
        n = self.piece
        if n in (0, len(self.prices)):
            return NIL
        return (self.mws[n] - self.mws[n - 1]) / (self.prices[n] - self.prices[n - 1])

    def start_at(self, price: Fraction) -> Fraction:
        self.piece = bisect_right(self.prices, price)
        left = max(self.piece - 1, 0)
        return self.mws[left] + self.slope() * (price - self.prices[left])

    def edge(self, is_rising: bool) -> Fraction | None:
        index = self.piece if is_rising else self.piece - 1
        return self.prices[index] if 0 <= index < len(self.prices) else None


def _steps(block: Block) -> Iterator[Point]:
    """The price at which each part starts to clear, and its MW."""
    least = max(block.min_mw, block.firm_mw)
    rest_from = block.price + (2 * _TRACE if block.is_unmet_bid else _TRACE)
    for price, mw in ((block.price, least - block.firm_mw), (rest_from, block.max_mw - least)):
        if mw and not block.rise:
            yield price, mw


def _supply(blocks: list[Block]) -> list[Point]:
    steps: dict[Fraction, Fraction] = defaultdict(Fraction)
    for block in blocks:
        for price, mw in _steps(block):
            steps[price] += mw
    mw = sum((block.firm_mw for block in blocks), NIL)
    points = {Fraction(-1): mw}
    for price in sorted(steps):
        points[price] = mw
        points[price + _TRACE] = mw = mw + steps[price]
    return list(points.items())


def _demand(need: Need) -> list[Point]:
    """As negative supply. It stands a trace higher than offers at its price, so that they clear."""
    corners = enumerate(reversed(need.corners), 3)
    return [(price + n * _TRACE, need.imported_mw - mw) for n, (mw, price) in corners]


def _solve(rows: list[list[Fraction]]) -> tuple[list[Fraction], int]:
    """Solves a system whose last column is its right side. Also gives the sign of its determinant."""
    sign = 1
    for n in range(len(rows)):
        first = next(index for index in range(n, len(rows)) if rows[index][n])
        rows[n], rows[first] = rows[first], rows[n]
        pivot = rows[n][n]
        sign *= (1 if first == n else -1) * (1 if pivot > 0 else -1)
        rows[n] = [cell / pivot for cell in rows[n]]
        for index, row in enumerate(rows):
            if index != n and row[n]:
                rows[index] = [cell - row[n] * above for cell, above in zip(row, rows[n], strict=True)]
    return [row[-1] for row in rows], sign


class _Search:
    """A need's coordinate is its adder where it binds, and minus its spare MW where it does not."""

    def __init__(self, needs: Sequence[Need], curves: list[_Curve], start: Mapping[Need, Fraction]) -> None:
        self._curves = curves
        # A broader need's adder weighs far more, so it is the first to be kept low.
        self._weights = [_TRACE * _LEVEL ** (len(need.cell.chain) + need.cell.rank - 1) for need in needs]
        # Uneven offsets keep the path clear of corners, where it could circle.
        self.at = [
            (start[need] or -1) + Fraction(isqrt((n * n + 2 * n + 2) * 10**20), 10**17)
            for n, need in enumerate(needs)
        ]
        self.binding = {n for n, value in enumerate(self.at) if value > 0}
        self._excess = [
            value * (self._weights[n] if n in self.binding else 1) for n, value in enumerate(self.at)
        ]
        for curve in curves:
            mw = curve.start_at(self._along(curve, self.at))
            for n in curve.feeds:
                self._excess[n] += mw

    def _along(self, curve: _Curve, values: list[Fraction]) -> Fraction:
        return sum((values[n] for n in curve.priced_by if n in self.binding), NIL)

    def _direction(self) -> tuple[list[Fraction], int]:
        """The move that would remove every excess, if the present pieces went on for ever."""
        binding = sorted(self.binding)
        slopes = [{k: self._weights[n] * (k == n) for k in binding} for n in range(len(self.at))]
        for curve in self._curves:
            if slope := curve.slope():
                for n in curve.feeds:
                    for k in self.binding.intersection(curve.priced_by):
                        slopes[n][k] += slope
        moves, sign = _solve([[*slopes[n].values(), -self._excess[n]] for n in binding])
        solved = dict(zip(binding, moves, strict=True))
        return [
            sign * (solved[n] if n in solved else -excess - sum(slopes[n][k] * solved[k] for k in binding))
            for n, excess in enumerate(self._excess)
        ], sign

    def advance(self) -> bool:
        """Moves to the end of a piece, or to the answer. Says which."""
        moves, sign = self._direction()
        stops: list[tuple[Fraction, int, int]] = [(Fraction(1), -1, 0)] if sign > 0 else []
        for n, move in enumerate(moves):
            if move and (move < 0) == (n in self.binding):
                stops.append((-self.at[n] / move, n, 0))
        for n, curve in enumerate(self._curves):
            move = self._along(curve, moves)
            if move and (edge := curve.edge(move > 0)) is not None:
                stops.append(((edge - self._along(curve, self.at)) / move, n, 1 if move > 0 else -1))
        length, which, turn = min(stops)
        self.at = [value + length * move for value, move in zip(self.at, moves, strict=True)]
        self._excess = [excess * (1 - sign * length) for excess in self._excess]
        if turn:
            self._curves[which].piece += turn
        elif which >= 0:
            self.binding ^= {which}
        return which < 0


def equilibrium(needs: Sequence[Need], blocks: Sequence[Block], start: Mapping[Need, Fraction]) -> Solution:
    def holding(cell: Cell) -> list[int]:
        return [n for n, need in enumerate(needs) if need.cell.holds(cell)]

    by_cell = defaultdict(list)
    for block in blocks:
        by_cell[block.cell].append(block)
    curves = [_Curve(_supply(own), holding(cell), holding(cell)) for cell, own in by_cell.items()]
    curves += [
        _Curve([(b.price, NIL), (b.price + b.rise, b.max_mw)], holding(b.cell), holding(b.cell))
        for b in blocks
        if b.rise
    ]
    curves += [_Curve(_demand(need), [n], holding(need.cell)) for n, need in enumerate(needs)]
    search = _Search(needs, curves, start)
    if not any(search.advance() for _ in range(_MOST_PIECES)):
        raise LedgerError(
            "The auction's prices were not found. This is a fault in capacity-ledger: please report it."
        )
    adders = [max(value, NIL) for value in search.at]
    cleared = {}
    for cell, own in by_cell.items():
        price = sum((adders[n] for n in holding(cell)), NIL)
        near = price.limit_denominator(FINEST)
        for block in own:
            if block.rise:
                cleared[block] = block.mw_on_slope(price).limit_denominator(FINEST)
            elif abs(block.price - near) > Fraction(1, FINEST):
                cleared[block] = block.max_mw if block.price < near else block.firm_mw
            else:
                parts = (mw * min(max((price - low) / _TRACE, NIL), Fraction(1)) for low, mw in _steps(block))
                cleared[block] = sum(parts, block.firm_mw).limit_denominator(FINEST)
    return Solution({need: adders[n].limit_denominator(FINEST) for n, need in enumerate(needs)}, cleared)
