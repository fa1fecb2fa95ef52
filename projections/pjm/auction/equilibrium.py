"""The exact prices and MW at which given blocks, all taken as flexible, meet every need.

An LDA's price lies on its own demand curve, which no single objective expresses. So the adders are found
directly: each is zero, or its need is just met. Supply and demand are piecewise linear in price, and the
search follows them from piece to piece (Katzenelson's method), starting at the solver's estimate.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import gcd, isqrt, lcm
from operator import mul
from typing import NamedTuple

from events.errors import LedgerError
from projections.pjm.auction.curves import TRACE, Curve, Stack, demand_curve, sloped_curve
from projections.pjm.auction.market import FINEST, NIL, Block, Need, Solution

_LEVEL = Fraction(1, 10**20)
_MOST_PIECES = 200_000


class _Place:
    """Where the search stands on one curve."""

    def __init__(self, curve: Curve, feeds: list[int], priced_by: list[int]) -> None:
        # The needs that it counts towards, and those whose adders make up its price.
        self.curve, self.feeds, self.priced_by = curve, feeds, frozenset(priced_by)
        self.enter(0)

    def enter(self, piece: int) -> None:
        self.piece, self.slope = piece, self.curve.slope(piece)


class _Stop(NamedTuple):
    """Where a move must end: after `way` ÷ `pace` of it, over the search's denominator."""

    way: int
    pace: int
    # With a turn of 1 or -1, the curve that enters its next piece. With none, the need that starts or
    # ceases to bind, or -1 at the answer.
    which: int
    turn: int


def _nearer(one: _Stop, other: _Stop) -> _Stop:
    is_first = (one.way * other.pace, one.which, one.turn) < (other.way * one.pace, other.which, other.turn)
    return one if is_first else other


def _in_whole_numbers(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """Their numerators over a common denominator, and that denominator."""
    common = lcm(*(value.denominator for value in values))
    return [value.numerator * (common // value.denominator) for value in values], common


def _solve(rows: list[list[int]]) -> tuple[list[int], int]:
    """Solves a system whose last column is its right side, without fractions (Bareiss's method). Gives the
    unknowns times the determinant, and the determinant."""
    sign = pivot = 1
    for n in range(len(rows)):
        first = next(index for index in range(n, len(rows)) if rows[index][n])
        rows[n], rows[first] = rows[first], rows[n]
        sign *= 1 if first == n else -1
        earlier, pivot = pivot, rows[n][n]
        for row in (*rows[:n], *rows[n + 1 :]):
            for k in range(n + 1, len(row)):
                row[k] = (row[k] * pivot - row[n] * rows[n][k]) // earlier
    return [sign * row[-1] for row in rows], sign * pivot


class _Search:
    """A need's coordinate is its adder where it binds, and minus its spare MW where it does not.

    The trace makes numbers of hundreds of digits, and reducing each as a fraction would take most of the
    time. So the coordinates are whole numbers over one denominator."""

    def __init__(self, needs: Sequence[Need], places: list[_Place], start: Mapping[Need, Fraction]) -> None:
        self._places = places
        # A broader need's adder weighs far more, so it is the first to be kept low.
        self._weights = [TRACE * _LEVEL ** (len(need.cell.chain) + need.cell.rank - 1) for need in needs]
        # Uneven offsets keep the path clear of corners, where it could circle.
        at = [
            (start[need] or -1) + Fraction(isqrt((n * n + 2 * n + 2) * 10**20), 10**17)
            for n, need in enumerate(needs)
        ]
        self._at, self._denominator = _in_whole_numbers(at)
        self._binding = {n for n, value in enumerate(at) if value > 0}
        # Every excess shrinks alike along the path. These are the first, and the share of them that is left.
        self._excess = [value * (self._weights[n] if value > 0 else 1) for n, value in enumerate(at)]
        self._left = Fraction(1)
        for place in places:
            price = Fraction(self._along(place, self._at), self._denominator)
            place.enter(place.curve.piece_at(price))
            mw = place.curve.mw_at(price, place.piece)
            for n in place.feeds:
                self._excess[n] += mw

    @property
    def adders(self) -> list[Fraction]:
        return [Fraction(max(value, 0), self._denominator) for value in self._at]

    def _along(self, place: _Place, values: list[int]) -> int:
        return sum(values[n] for n in place.priced_by & self._binding)

    def _direction(self) -> tuple[list[int], int]:
        """A move, and the share of the first excesses that it removes on the present pieces. Where the path
        turns back, that is negative."""
        binding = sorted(self._binding)
        slopes = [{k: self._weights[n] if k == n else NIL for k in binding} for n in range(len(self._at))]
        for place in self._places:
            if place.slope:
                for n in place.feeds:
                    for k in place.priced_by & self._binding:
                        slopes[n][k] += place.slope
        rows = [_in_whole_numbers([*own.values(), -self._excess[n]]) for n, own in enumerate(slopes)]
        solved, share = _solve([rows[n][0] for n in binding])
        scale = lcm(*(common for n, (_, common) in enumerate(rows) if n not in binding))
        moves = []
        for n, (row, common) in enumerate(rows):
            if n in binding:
                moves.append(solved[binding.index(n)] * scale)
            else:
                moves.append((row[-1] * share - sum(map(mul, row, solved))) * (scale // common))
        common = gcd(share * scale, *moves)
        return [move // common for move in moves], share * scale // common

    def _stops(self, moves: list[int], share: int) -> Iterator[_Stop]:
        if share > 0:
            yield _Stop(self._left.numerator * self._denominator, self._left.denominator * share, -1, 0)
        for n, move in enumerate(moves):
            if move and (move < 0) == (n in self._binding):
                yield _Stop(abs(self._at[n]), abs(move), n, 0)
        for n, place in enumerate(self._places):
            move = self._along(place, moves)
            if move and (edge := place.curve.edge(place.piece, move > 0)) is not None:
                way = edge.numerator * self._denominator - edge.denominator * self._along(place, self._at)
                yield _Stop(abs(way), abs(move) * edge.denominator, n, 1 if move > 0 else -1)

    def advance(self) -> bool:
        """Moves to the end of a piece, or to the answer. Says which."""
        moves, share = self._direction()
        way, pace, which, turn = reduce(_nearer, self._stops(moves, share))
        at = [value * pace + move * way for value, move in zip(self._at, moves, strict=True)]
        denominator = self._denominator * pace
        self._left -= Fraction(share * way, denominator)
        common = gcd(denominator, *at)
        self._at, self._denominator = [value // common for value in at], denominator // common
        if turn:
            self._places[which].enter(self._places[which].piece + turn)
        elif which >= 0:
            self._binding ^= {which}
        return which < 0


def equilibrium(needs: Sequence[Need], blocks: Sequence[Block], start: Mapping[Need, Fraction]) -> Solution:
    by_cell = defaultdict(list)
    for block in blocks:
        by_cell[block.cell].append(block)
    stacks = {cell: Stack(own) for cell, own in by_cell.items()}
    holding = {
        cell: [n for n, need in enumerate(needs) if need.cell.holds(cell)]
        for cell in (*stacks, *(need.cell for need in needs))
    }
    supply = [*stacks.items(), *((block.cell, sloped_curve(block)) for block in blocks if block.rise)]
    places = [_Place(curve, holding[cell], holding[cell]) for cell, curve in supply]
    places += [_Place(demand_curve(need), [n], holding[need.cell]) for n, need in enumerate(needs)]
    search = _Search(needs, places, start)
    if not any(search.advance() for _ in range(_MOST_PIECES)):
        raise LedgerError(
            "The auction's prices were not found. This is a fault in capacity-ledger: please report it."
        )
    adders = search.adders
    cleared: dict[Block, Fraction] = {}
    for cell, stack in stacks.items():
        cleared |= stack.cleared_at(sum((adders[n] for n in holding[cell]), NIL))
    return Solution({need: adders[n].limit_denominator(FINEST) for n, need in enumerate(needs)}, cleared)
