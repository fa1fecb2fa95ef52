"""The choice of whole blocks, as a program for HiGHS (III.13.2.7.4).

HiGHS takes no quadratic objective with whole blocks, so the area under the demand curve is bounded by
tangents. Tangents are added until the best choice, valued exactly, meets the solver's bound.
"""

import math
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import NamedTuple

from projections.core.program import Program
from projections.isone.auction.market import SYSTEM, Block, Market, price_of
from projections.isone.auction.rationing import Cleared, in_merit_order, is_allowed, ladders

# In $/kW-month × MW: ten cents a month, and above the solver's own tolerances.
PROOF = 1e-4
# How far below a surplus the search for ties reaches. With much less, HiGHS's presolve throws real ties out.
_NEARLY = 1e-3
MOST_ROUNDS = 200
# Columns, each with its weight.
Terms = dict[int, Fraction | float]


class Solution(NamedTuple):
    """The solver's choice of the blocks with a minimum, and what follows from it exactly."""

    chosen: frozenset[Block]
    cleared: Cleared
    # None where the solver's tolerances let a limit be passed.
    surplus: Fraction | None


class Result(NamedTuple):
    # None if there is none, or none was found in time.
    solution: Solution | None
    # No surplus is greater.
    bound: float
    is_done: bool


class Model:
    """Everything is measured from the relaxed solution, which keeps the solver's numbers small."""

    def __init__(self, market: Market, relaxed: Cleared, most_nodes: int) -> None:
        self._market, self._relaxed_mw = market, market.totals(relaxed)[SYSTEM]
        self._program = Program(PROOF / 10, mip_max_nodes=most_nodes)
        self._row = self._program.row
        priced = [block for block in market.blocks if block.price is not None]
        # A column is the share of its block that clears.
        self._share = {b: self._column(0, 1, float(price_of(b) * b.mw), b.minimum_mw == b.mw) for b in priced}
        self.switch = {b: self._switch(b) for b in priced if b.minimum_mw}
        for cheaper, dearer in ladders(priced):
            if dearer.minimum_mw:
                self._row({self._share[cheaper]: 1, self.switch[dearer]: -1}, 0, math.inf)
            else:
                self._row({self.switch[cheaper]: 1, self._share[dearer]: -1}, 0, math.inf)
        self._taken = market.totals({block: block.mw for block in market.blocks if block.price is None})
        for name, area in market.areas.items():
            if area.most_mw is not None:
                self._row(self._mw_in(name), -math.inf, area.most_mw - self._taken[name])
        for name, mw in market.requirements().items():
            short = self._column(0, math.inf, float(market.shortfall_price))
            self._row(self._mw_in(name) | {short: 1}, mw - self._taken[name], math.inf)
        self._offset = Fraction(0)
        if not market.demand.is_fixed:
            self._change, self._value = (
                self._column(-math.inf, math.inf, 0),
                self._column(-math.inf, math.inf, -1),
            )
            rest_mw = self._relaxed_mw - self._taken[SYSTEM]
            self._row(self._mw_in(SYSTEM) | {self._change: -1}, rest_mw, rest_mw)
            self._offset = market.demand.area_under(self._relaxed_mw)
            for step in (0, *(sign * 2**power for sign in (1, -1) for power in range(-2, 14))):
                self.add_tangent(self._relaxed_mw + Fraction(step))

    def _column(self, low: float, high: float, cost: float, is_whole: bool = False) -> int:
        column = self._program.column(low, high, cost)
        self._program.make_whole_numbers([column] if is_whole else [])
        return column

    def _switch(self, block: Block) -> int:
        share = self._share[block]
        if block.minimum_mw == block.mw:
            return share
        switch = self._column(0, 1, 0, is_whole=True)
        self._row({share: 1, switch: -1}, -math.inf, 0)
        self._row({share: 1, switch: -block.minimum_mw / block.mw}, 0, math.inf)
        return switch

    def mw_of(self, blocks: Iterable[Block]) -> Terms:
        return {self._share[block]: block.mw for block in blocks}

    def _mw_in(self, name: str) -> Terms:
        return self.mw_of(block for block in self._share if self._market.holds(name, block.area))

    def add_tangent(self, mw: Fraction) -> None:
        demand = self._market.demand
        if not demand.is_fixed:
            slope = demand.price_at(mw)
            height = demand.area_under(mw) - self._offset - slope * (mw - self._relaxed_mw)
            self._row({self._value: 1, self._change: -slope}, -math.inf, height)

    def solve(self) -> Result:
        values, _, least_cost, is_done = self._program.solve()
        bound = float(self._offset) - least_cost
        if values is None:
            return Result(None, bound, is_done)
        market = self._market
        chosen = frozenset(block for block, column in self.switch.items() if values[column] > 0.5)
        cleared = in_merit_order(market, chosen, self.switch.keys() - chosen)
        self.add_tangent(market.totals(cleared)[SYSTEM])
        if not market.demand.is_fixed:
            self.add_tangent(self._relaxed_mw + Fraction(values[self._change]))
        surplus = market.surplus(cleared) if is_allowed(market, cleared) else None
        return Result(Solution(chosen, cleared, surplus), bound, is_done)

    def require(self, terms: Terms, least: Fraction | float, most: Fraction | float = math.inf) -> None:
        self._row(terms, least, most)

    def keep_surplus(self, surplus: Fraction) -> None:
        costs: Terms = {column: cost for column, cost in self._program.costs.items() if cost}
        self._row(costs, -math.inf, float(self._offset - surplus) + _NEARLY)

    def differ_from(self, chosen: Collection[Block], among: Collection[Block]) -> None:
        """At least one of these blocks must be chosen otherwise."""
        terms: Terms = {self.switch[block]: -1 if block in chosen else 1 for block in among}
        self._row(terms, 1 - sum(block in chosen for block in among), math.inf)

    def maximise(self, terms: Terms) -> None:
        """In place of the surplus."""
        for column in self._program.costs:
            self._program.set_cost(column, -terms.get(column, 0.0))
