"""Which of several ways to clear prevails, where they have the same surplus (III.13.2.7.7).

They are compared on one measure after another, and the first on which they differ decides. Each block with
a minimum is among the measures, so just one way is left, whichever the solver came upon first.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from projections.isone.auction.market import NIL, Block, Market, price_of
from projections.isone.auction.solver import MOST_ROUNDS, Model, Solution, Terms

# In MW: below any that offers can differ by, and above the solver's tolerances.
_SLACK = Fraction(1, 10**6)


class _OutOfStepsError(Exception):
    pass


class _Measure(NamedTuple):
    """The MW of some blocks together, of which more is better, up to `enough_mw`."""

    blocks: list[Block]
    enough_mw: Fraction
    # −1 where less is better.
    sign: int = 1
    # It asks only whether its one block is chosen.
    is_switch: bool = False

    def of(self, solution: Solution) -> Fraction:
        if self.is_switch:
            return Fraction(self.blocks[0] in solution.chosen)
        return min(self.enough_mw, self.sign * sum((solution.cleared[block] for block in self.blocks), NIL))

    def terms(self, model: Model) -> Terms:
        if self.is_switch:
            return {model.switch[self.blocks[0]]: 1}
        return {column: self.sign * mw for column, mw in model.mw_of(self.blocks).items()}


def _measures(market: Market, open_blocks: set[Block]) -> Iterator[_Measure]:
    """The most capacity that a sloped curve pays for. Then each offer's own: new offers before bids, which
    leave at their price (III.13.2.5); the smaller sponsor first (d); then by price and name."""
    priced = [block for block in market.blocks if block.price is not None]
    if not market.demand.is_fixed:
        staying_mw = sum(block.mw for block in market.blocks if block.price is None)
        yield _Measure(priced, market.demand.foot_mw - staying_mw)
    prices: set[Fraction] = set()
    for block in sorted(priced, key=lambda b: (not b.is_new, b.rank, price_of(b), b.key)):
        price = price_of(block)
        if price not in prices and (not price or block.minimum_mw < block.mw):
            prices.add(price)
            # Those that may be rationed go together, since they share pro rata (b).
            equals = [b for b in priced if b.price == price and (not price or b.minimum_mw < b.mw)]
            # A bid of zero costs nothing to keep, but stays only if it is needed.
            yield _Measure(equals, sum((b.mw for b in equals), NIL)) if price else _Measure(equals, NIL, -1)
        if block in open_blocks:
            yield _Measure([block], Fraction(1), is_switch=True)


class TieBreak:
    def __init__(self, market: Market, best: Solution, most_nodes: int) -> None:
        self.best, self._market, self._most_nodes = best, market, most_nodes

    def settle(self, model: Model) -> bool:
        """Leaves the way that prevails in `best`. False if the solver ran out of steps."""
        try:
            while True:
                surplus = self.best.surplus
                if open_blocks := self._open_blocks(model):
                    self._compare(open_blocks)
                # The optimum was proved only to a tolerance, so the search may have met a better one.
                if self.best.surplus == surplus:
                    return True
                model = self._new_model()
        except _OutOfStepsError:
            return False

    def _new_model(self) -> Model:
        return Model(self._market, self.best.cleared, self._most_nodes)

    def _next(self, model: Model) -> Iterator[Solution]:
        """What the model still allows, each once, unless it falls short of the best surplus."""
        for _ in range(MOST_ROUNDS):
            found, _, is_done = model.solve()
            if not is_done:
                break
            if found is None:
                return
            model.differ_from(found.chosen, model.switch)
            if found.surplus is not None and found.surplus >= (self.best.surplus or NIL):
                yield found
        raise _OutOfStepsError

    def _open_blocks(self, model: Model) -> set[Block]:
        """Those that some equally good way chooses otherwise. Most auctions have none."""
        model.keep_surplus(self.best.surplus or NIL)
        found: set[Block] = set()
        while others := [block for block in model.switch if block not in found]:
            model.differ_from(self.best.chosen, others)
            other = next(self._next(model), None)
            if other is None:
                break
            if other.surplus != self.best.surplus:
                self.best = other
                return set()
            found |= other.chosen ^ self.best.chosen
        return found

    def _compare(self, open_blocks: set[Block]) -> None:
        model, measures = self._new_model(), list(_measures(self._market, open_blocks))
        model.keep_surplus(self.best.surplus or NIL)
        for block, column in model.switch.items():
            if block not in open_blocks:
                model.require({column: 1}, block in self.best.chosen, block in self.best.chosen)

        def standing(solution: Solution, count: int | None = None) -> list[Fraction]:
            return [solution.surplus or NIL, *(measure.of(solution) for measure in measures[:count])]

        for settled, measure in enumerate(measures):
            terms = measure.terms(model)
            if measure.of(self.best) < measure.enough_mw:
                model.maximise(terms)
                for other in self._next(model):
                    self.best = max(self.best, other, key=standing)
                    if standing(other, settled) == standing(self.best, settled):
                        break
            reached = measure.of(self.best)
            if reached < measure.enough_mw:
                model.require(terms, reached - _SLACK, reached + _SLACK)
            else:
                model.require(terms, reached - _SLACK)
