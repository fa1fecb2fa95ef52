"""Chooses whole blocks so as to maximise social surplus, with HiGHS (III.13.2.7.4).

HiGHS takes no quadratic objective with whole blocks, so the area under the demand curve is bounded by
tangents. Tangents are added until the best choice, valued exactly, meets the solver's bound.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

from events.errors import LedgerError
from projections.core.program import Program
from projections.isone.auction.market import SYSTEM, Block, Market, price_of
from projections.isone.auction.rationing import Cleared, in_merit_order, is_allowed, ladders

# In $/kW-month × MW: ten cents a month, and above the solver's own tolerances.
_PROOF = 1e-4
_MOST_ROUNDS = 200


@dataclass(frozen=True)
class Choice:
    cleared: Cleared
    # How much more surplus might be had, in $/kW-month × MW, if the solver stopped short of a proof.
    unproved: float | None = None


class _Model:
    """Everything is measured from the relaxed solution, which keeps the solver's numbers small."""

    def __init__(self, market: Market, relaxed: Cleared, most_nodes: int) -> None:
        self._market, self._relaxed_mw = market, market.totals(relaxed)[SYSTEM]
        self._program = Program(_PROOF / 10, mip_max_nodes=most_nodes)
        self._row = self._program.row
        priced = [block for block in market.blocks if block.price is not None]
        steps = ladders(priced)
        laddered = {block for pair in steps for block in pair}
        # A column is the share of its block that clears.
        self._share = {b: self._column(0, 1, float(price_of(b) * b.mw), b.minimum_mw == b.mw) for b in priced}
        self.switch = {b: self._switch(b) for b in priced if b.minimum_mw or b in laddered}
        for cheaper, dearer in steps:
            self._row({self._share[cheaper]: 1, self.switch[dearer]: -1}, 0, math.inf)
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

    def _mw_in(self, name: str) -> dict[int, Fraction | float]:
        return {
            column: block.mw for block, column in self._share.items() if self._market.holds(name, block.area)
        }

    def add_tangent(self, mw: Fraction) -> None:
        demand = self._market.demand
        if not demand.is_fixed:
            slope = demand.price_at(mw)
            height = demand.area_under(mw) - self._offset - slope * (mw - self._relaxed_mw)
            self._row({self._value: 1, self._change: -slope}, -math.inf, height)

    def solve(self) -> tuple[Cleared | None, float, bool]:
        """The exact MW of the solver's choice, its bound on the surplus, and whether it ran to its end."""
        values, _, least_cost, is_done = self._program.solve()
        bound = float(self._offset) - least_cost
        if values is None:
            return None, bound, False
        chosen = {block for block, column in self.switch.items() if values[column] > 0.5}
        cleared = in_merit_order(self._market, chosen, self.switch.keys() - chosen)
        self.add_tangent(self._market.totals(cleared)[SYSTEM])
        if not self._market.demand.is_fixed:
            self.add_tangent(self._relaxed_mw + Fraction(values[self._change]))
        return cleared if is_allowed(self._market, cleared) else None, bound, is_done

    def prefer_among_equals(self, surplus: Fraction) -> None:
        """Keeps the surplus, and prefers new offers in, de-list bids out, and smaller sponsors."""
        self._row(
            {c: cost for c, cost in self._program.costs.items() if cost},
            -math.inf,
            float(self._offset - surplus) + _PROOF / 10,
        )
        ranks = max(block.rank for block in self._share) + 1
        weights = {
            column: float(b.mw) * (b.rank / ranks + (-2 if b.is_new else 1))
            for b, column in self._share.items()
        }
        for column in self._program.costs:
            self._program.set_cost(column, weights.get(column, 0.0))


def choose(market: Market, most_nodes: int) -> Choice:
    relaxed = in_merit_order(market)
    if is_allowed(market, relaxed):
        return Choice(relaxed)
    model = _Model(market, relaxed, most_nodes)
    best: tuple[Fraction, Cleared] | None = None
    gap = math.inf
    for _ in range(_MOST_ROUNDS):
        cleared, bound, is_done = model.solve()
        if cleared is not None and (best is None or market.surplus(cleared) > best[0]):
            best = market.surplus(cleared), cleared
        gap = bound - float(best[0]) if best else math.inf
        if gap <= _PROOF or not is_done or market.demand.is_fixed:
            break
    if best is None:
        raise LedgerError("The solver stopped before it found any way to clear. Raise auction.solver_nodes.")
    if gap > _PROOF:
        return Choice(best[1], gap)
    return Choice(_pro_rata(market, set(model.switch), _break_ties(market, model, *best)))


def _pro_rata(market: Market, switched: set[Block], cleared: Cleared) -> Cleared:
    """A rationable block that the solver left out shares with its equals, where its minimum allows."""
    left_out = [block for block in market.blocks if block in switched and block.minimum_mw < block.mw]
    for price in sorted({price_of(block) for block, mw in cleared.items() if mw}):
        equals = sorted((b for b in left_out if b.price == price and not cleared[b]), key=lambda b: b.rank)
        for block in equals:
            chosen = {each for each in switched if cleared[each]} | {block}
            other = in_merit_order(market, chosen, switched - chosen)
            if is_allowed(market, other) and market.surplus(other) >= market.surplus(cleared):
                cleared = other
    return cleared


def _break_ties(market: Market, model: _Model, surplus: Fraction, cleared: Cleared) -> Cleared:
    """Ties need two blocks of one price, of which one was left out or cut."""
    prices = {block.price for block, mw in cleared.items() if mw}
    if not any(block.price in prices and mw < block.mw for block, mw in cleared.items() if block.minimum_mw):
        return cleared
    model.prefer_among_equals(surplus)
    for _ in range(_MOST_ROUNDS):
        other, _, is_done = model.solve()
        if other is not None and market.surplus(other) >= surplus:
            return other
        if not is_done or market.demand.is_fixed:
            break
    return cleared
