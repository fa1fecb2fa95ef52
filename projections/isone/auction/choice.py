"""The way to clear that has the greatest social surplus (III.13.2.7.4)."""

import math
from dataclasses import dataclass
from fractions import Fraction

from events.errors import LedgerError
from projections.isone.auction.market import Market
from projections.isone.auction.rationing import Cleared, in_merit_order, is_allowed
from projections.isone.auction.solver import MOST_ROUNDS, PROOF, Model, Solution
from projections.isone.auction.ties import TieBreak


@dataclass(frozen=True)
class Choice:
    cleared: Cleared
    # How much more surplus might be had, in $/kW-month × MW, if the solver stopped short of a proof. Zero
    # where it proved the optimum, but could not go through all that ties with it.
    unproved: float | None = None


def choose(market: Market, most_nodes: int) -> Choice:
    relaxed = in_merit_order(market)
    if is_allowed(market, relaxed):
        return Choice(relaxed)
    model = Model(market, relaxed, most_nodes)
    best: tuple[Fraction, Solution] | None = None
    gap = math.inf
    for _ in range(MOST_ROUNDS):
        found, bound, is_done = model.solve()
        if found and found.surplus is not None and (best is None or found.surplus > best[0]):
            best = found.surplus, found
        gap = bound - float(best[0]) if best else math.inf
        if gap <= PROOF or not (found and is_done) or market.demand.is_fixed:
            break
    if best is None:
        raise LedgerError("The solver stopped before it found any way to clear. Raise auction.solver_nodes.")
    if gap > PROOF:
        return Choice(best[1].cleared, gap)
    ties = TieBreak(market, best[1], most_nodes)
    is_settled = ties.settle(model)
    return Choice(ties.best.cleared, None if is_settled else 0)
