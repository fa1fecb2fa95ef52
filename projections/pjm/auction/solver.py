"""Chooses minimum blocks and coupled offers for the lowest overall cost, with HiGHS.

A choice is worth the area under the demand curves up to what clears, less the offers' cost and the
make-whole. The first choices drop the blocks that the curves cut, as PJM's examples do. HiGHS then bounds
the worth from above, with tangents for the curves. Each choice that it proposes is cleared and valued
exactly, then ruled out, until none is left that could beat the best by more than the tolerance.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from projections.core.program import Answer, Program
from projections.pjm.auction.equilibrium import equilibrium
from projections.pjm.auction.market import Block, Need, Solution, is_above

# In $/day.
_LEAST_TOLERANCE = 0.01
_MOST_NODES = 500
_FIRST_TANGENTS = 8
_ESTIMATES = 6


class _Model:
    def __init__(self, needs: Sequence[Need], blocks: Sequence[Block]) -> None:
        self._needs, self._blocks, self._program = (
            needs,
            blocks,
            Program(_LEAST_TOLERANCE / 10, mip_max_nodes=_MOST_NODES),
        )
        program = self._program
        self._mw = {block: program.column(block.firm_mw, block.max_mw, block.price) for block in blocks}
        self._switch = {block: self._add_switch(block) for block in blocks if block.is_whole or block.couple}
        self._couples: dict[Hashable, list[Block]] = defaultdict(list)
        twins = defaultdict(list)
        for block in self._switch:
            if block.couple:
                self._couples[block.couple].append(block)
            else:
                twins[block.cell, block.price, block.min_mw, block.max_mw].append(self._switch[block])
        for couple in self._couples.values():
            program.row({self._switch[block]: 1 for block in couple}, 0, 1)
        for first, second in (pair for alike in twins.values() for pair in pairwise(alike)):
            program.row({first: 1, second: -1}, 0, math.inf)
        self._met = {need: program.column(0, need.points[-1][0], 0) for need in needs}
        # Measured from the whole area, which keeps the solver's numbers small.
        self._value = {need: program.column(-math.inf, 0, -1) for need in needs}
        self._whole_area = {need: need.area_under(need.points[-1][0]) for need in needs}
        self._rows = {}
        for need in needs:
            supply = {column: 1 for block, column in self._mw.items() if need.cell.holds(block.cell)}
            self._rows[need] = program.row(supply | {self._met[need]: -1}, -need.imported_mw, math.inf)
            for (left, high), (right, low) in pairwise(need.corners):
                count = 1 if high == low else _FIRST_TANGENTS
                for n in range(count * (left < right)):
                    self.add_tangent(need, left + (right - left) * Fraction(2 * n + 1, 2 * count))
        self._reference: Mapping[Need, Fraction] = {}

    def _add_switch(self, block: Block) -> int:
        switch, mw = self._program.column(0, 1, 0), self._mw[block]
        self._program.row({mw: 1, switch: -block.max_mw}, -math.inf, 0)
        if block.is_whole:
            make_whole = self._program.column(0, block.min_mw, block.price)
            self._program.row({mw: 1, make_whole: 1, switch: -block.min_mw}, 0, math.inf)
        return switch

    def add_tangent(self, need: Need, mw: Fraction) -> None:
        slope = need.price_at(mw)
        height = need.area_under(mw) - self._whole_area[need] - slope * mw
        self._program.row({self._value[need]: 1, self._met[need]: -slope}, -math.inf, height)

    def refer_to(self, solution: Solution) -> None:
        """A need is worth only what its curve adds to the price that the other needs already pay."""
        self._reference = {need: solution.price(need.cell) - solution.adders[need] for need in self._needs}
        for need, price in self._reference.items():
            self._program.set_cost(self._met[need], price)

    def _run(self) -> Answer:
        answer = self._program.solve()
        for need in self._needs:
            if len(need.points) > 1 and answer.values:
                self.add_tangent(need, Fraction(answer.values[self._met[need]]).limit_denominator(10**6))
        return answer

    def estimate(self) -> tuple[Mapping[Need, Fraction], list[Block]]:
        """With every block flexible: the adders, nearly, and the blocks less each couple's lesser uses."""
        for _ in range(_ESTIMATES):
            found, duals, _, _ = self._run()
            values = found or []
            adders = {
                need: Fraction(round(abs(duals[row]) * 10**4), 10**4) for need, row in self._rows.items()
            }
            self.refer_to(Solution(adders, {}))
        used = {max(couple, key=lambda block: values[self._mw[block]]) for couple in self._couples.values()}
        return adders, [block for block in self._blocks if not block.couple or block in used]

    def worth(self, solution: Solution) -> Fraction:
        worth = -solution.make_whole_cost() - sum(b.price * mw for b, mw in solution.cleared.items())
        for need, price in self._reference.items():
            mw = min(solution.mw_in(need.cell) + need.imported_mw, need.mw_at(price))
            worth += need.area_under(mw) - self._whole_area[need] - price * mw
        return worth

    def rule_out(self, solution: Solution) -> None:
        """Any choice clears alike unless it drops a block that cleared, or adds one that would."""
        prices = {cell: solution.price(cell) for cell in {block.cell for block in self._switch}}
        terms = {
            switch: -1 if solution.cleared.get(block) else 1
            for block, switch in self._switch.items()
            if solution.cleared.get(block)
            or (block not in solution.cleared and not is_above(block.price, prices[block.cell]))
        }
        self._program.row(terms, 1 - sum(sign < 0 for sign in terms.values()), math.inf)

    def ceiling(self, flexible: Solution) -> Fraction:
        """What no choice can exceed: the worth with no make-whole, had each couple taken its best use."""
        regrets = (
            max(_profit(flexible, block) for block in couple)
            - sum(_profit(flexible, block) for block in couple if block in flexible.cleared)
            for couple in self._couples.values()
        )
        return self.worth(flexible) + flexible.make_whole_cost() + sum(regrets)

    def narrow(self, flexible: Solution, room: Fraction, tolerance: float) -> None:
        """Settles the blocks that would, at the flexible prices, lose more than `room` by being turned."""
        self._program.make_whole_numbers(self._switch.values())
        self._program.set_gap(tolerance / 10)
        for block, switch in self._switch.items():
            if (block.price - flexible.price(block.cell)) * block.min_mw > room:
                self._program.fix(switch, 0)
            elif not block.couple and _profit(flexible, block) > room:
                self._program.fix(switch, 1)

    def propose(self) -> tuple[list[Block] | None, float]:
        """The next choice if one was found, and a bound on the worth of all that remain."""
        values, _, least_cost, is_done = self._run()
        if values is None:
            return None, -math.inf if is_done else -least_cost
        return [
            b for b in self._blocks if b not in self._switch or values[self._switch[b]] > 0.5
        ], -least_cost


def _profit(solution: Solution, block: Block) -> Fraction:
    return max(solution.price(block.cell) - block.price, Fraction(0)) * block.max_mw


def _dropping_cut_blocks(needs: Sequence[Need], solution: Solution) -> Iterator[Solution]:
    while cut := {block for block, mw in solution.cleared.items() if block.price and block.make_whole_mw(mw)}:
        solution = equilibrium(
            needs, [block for block in solution.cleared if block not in cut], solution.adders
        )
        yield solution


def solve(
    needs: Sequence[Need], blocks: Sequence[Block], most_rounds: int, tolerated_share: float = 0
) -> tuple[Solution, float]:
    """The best choice, cleared; and how much better another may be, if the rounds ran out.
    The tolerance is that share of what the auction pays."""
    model = _Model(needs, blocks)
    start, chosen = model.estimate()
    flexible = latest = equilibrium(needs, chosen, start)
    if not flexible.make_whole_cost() and not any(block.couple for block in blocks):
        return flexible, 0
    model.refer_to(flexible)
    paid = sum(flexible.price(block.cell) * mw for block, mw in flexible.cleared.items())
    tolerance = max(_LEAST_TOLERANCE, tolerated_share * float(paid))
    best = max((flexible, *_dropping_cut_blocks(needs, flexible)), key=model.worth)
    most, ceiling = model.worth(best), model.ceiling(flexible)
    model.narrow(flexible, ceiling - most, tolerance)
    bound = float(ceiling)
    for _ in range(most_rounds):
        if bound - most <= tolerance:
            break
        model.rule_out(latest)
        proposed, remaining = model.propose()
        bound = min(bound, remaining)
        if proposed is None or bound - most <= tolerance:
            break
        latest = equilibrium(needs, proposed, best.adders)
        if (worth := model.worth(latest)) > most:
            best, most = latest, worth
    return best, bound - most if bound - most > tolerance else 0
