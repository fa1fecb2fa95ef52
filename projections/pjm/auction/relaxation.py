"""The auction as a program for HiGHS, with tangents for the curves. No choice of blocks beats its optimum."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from projections.core.program import Answer, Program
from projections.pjm.auction.market import NIL, Block, Cell, Need, Solution, couples, is_above
from projections.pjm.auction.narrowing import by_price, narrow

_MOST_NODES = 500
_FIRST_TANGENTS = 8
_ESTIMATES = 6


class _Relaxation:
    """Each need's MW and area are measured from an origin near the answer. HiGHS's tolerances are absolute,
    so with whole areas in its rows it rejects sound solutions as infeasible."""

    def __init__(self, program: Program, origins_mw: Mapping[Need, Fraction]) -> None:
        self._program, self._origins_mw = program, origins_mw
        self._origin_areas = {need: need.area_under(mw) for need, mw in origins_mw.items()}
        self._met = {need: program.column(-mw, need.points[-1][0] - mw, 0) for need, mw in origins_mw.items()}
        self._area = {need: program.column(-math.inf, math.inf, -1) for need in origins_mw}
        self._offered: dict[Cell, list[int]] = defaultdict(list)
        self._slopes: dict[Block, tuple[int, int]] = {}
        for need in origins_mw:
            for (left, high), (right, low) in pairwise(need.corners):
                count = 1 if high == low else _FIRST_TANGENTS
                for n in range(count * (left < right)):
                    self._add_tangent(need, left + (right - left) * Fraction(2 * n + 1, 2 * count))

    def _add_tangent(self, need: Need, mw: Fraction) -> None:
        slope, area = need.price_and_area_at(mw)
        height = area - self._origin_areas[need] - slope * (mw - self._origins_mw[need])
        self._program.row({self._area[need]: 1, self._met[need]: -slope}, -math.inf, height)

    def _offer(self, cell: Cell, price: Fraction, least_mw: Fraction, most_mw: Fraction) -> int:
        self._offered[cell].append(column := self._program.column(least_mw, most_mw, price))
        return column

    def _offer_sloped(self, block: Block) -> int:
        mw = self._offer(block.cell, NIL, NIL, block.max_mw)
        self._slopes[block] = mw, self._program.column(0, math.inf, 1)
        for n in range(_FIRST_TANGENTS + 1):
            self._add_cost_tangent(block, block.max_mw * n / _FIRST_TANGENTS)
        return mw

    def _add_cost_tangent(self, block: Block, at_mw: Fraction) -> None:
        (mw, cost), slope = self._slopes[block], block.price_at(at_mw)
        self._program.row({cost: 1, mw: -slope}, block.cost(at_mw) - slope * at_mw, math.inf)

    def _balance(self, need: Need) -> int:
        supply = {column: 1 for cell, own in self._offered.items() if need.cell.holds(cell) for column in own}
        least_mw = self._origins_mw[need] - need.imported_mw
        return self._program.row(supply | {self._met[need]: -1}, least_mw, math.inf)

    def _refer_to(self, solution: Solution) -> None:
        for need, column in self._met.items():
            self._program.set_cost(column, solution.price_without(need))

    def _run(self) -> Answer:
        answer = self._program.solve()
        for need, column in self._met.items():
            if len(need.points) > 1 and answer.values:
                moved_mw = Fraction(answer.values[column]).limit_denominator(10**6)
                self._add_tangent(need, self._origins_mw[need] + moved_mw)
        for block, (column, _) in self._slopes.items():
            if answer.values:
                self._add_cost_tangent(block, Fraction(answer.values[column]).limit_denominator(10**6))
        return answer


class Flexible(_Relaxation):
    """Every block is flexible, and a couple's uses may be mixed."""

    def __init__(self, needs: Sequence[Need], blocks: Sequence[Block]) -> None:
        super().__init__(Program(), {need: need.points[0][0] for need in needs})
        self._mw = {
            b: self._offer_sloped(b) if b.rise else self._offer(b.cell, b.price, b.firm_mw, b.max_mw)
            for b in blocks
        }
        for couple in couples(blocks):
            self._program.row({self._mw[block]: 1 / block.max_mw for block in couple}, 0, 1)
        self._rows = {need: self._balance(need) for need in needs}

    def estimate(self) -> tuple[Mapping[Need, Fraction], list[Block]]:
        """The adders, nearly, and the blocks less each couple's lesser uses."""
        for _ in range(_ESTIMATES):
            found, duals, _, _ = self._run()
            adders = {
                need: Fraction(round(abs(duals[row]) * 10**4), 10**4) for need, row in self._rows.items()
            }
            self._refer_to(Solution(adders, {}))
        values = found or []
        used = {max(couple, key=lambda block: values[self._mw[block]]) for couple in couples(self._mw)}
        return adders, [block for block in self._mw if not block.couple or block in used]


class Choices(_Relaxation):
    """The choices that fall short of the ceiling by no more than `room`. An undecided block has a switch."""

    def __init__(self, flexible: Solution, blocks: Sequence[Block], room: Fraction, gap: float) -> None:
        taken, undecided = narrow(flexible, blocks, room)
        # A looser tolerance only raises the bound, since each proposal is valued exactly.
        program = Program(gap, mip_max_nodes=_MOST_NODES, mip_feasibility_tolerance=1e-6)
        super().__init__(program, {need: flexible.met_mw(need, flexible) for need in flexible.adders})
        self._taken, self._switch = taken, {block: self._add_switch(block) for block in undecided}
        supply, self._sunk_cost = by_price(flexible, [block for block in taken if not block.rise], room)
        for offer in supply:
            self._offer(*offer)
        for block in taken:
            if block.rise:
                self._offer_sloped(block)
                self._add_cost_tangent(block, flexible.cleared[block])
        program.make_whole_numbers(self._switch.values())
        for couple in couples(undecided):
            program.row({self._switch[block]: 1 for block in couple}, 0, 1)
        twins = defaultdict(list)
        for block, switch in self._switch.items():
            if not block.couple:
                twins[block.cell, block.price, block.min_mw, block.max_mw].append(switch)
        for first, second in (pair for alike in twins.values() for pair in pairwise(alike)):
            program.row({first: 1, second: -1}, 0, math.inf)
        for need, origin_mw in self._origins_mw.items():
            self._balance(need)
            for step_mw in (0, *(sign * 4**power for sign in (1, -1) for power in range(5))):
                if len(need.points) > 1 and 0 < origin_mw + step_mw < need.points[-1][0]:
                    self._add_tangent(need, origin_mw + step_mw)
        self._refer_to(flexible)

    def _add_switch(self, block: Block) -> int:
        switch = self._program.column(0, 1, 0)
        mw = self._offer(block.cell, block.price, block.firm_mw, block.max_mw)
        self._program.row({mw: 1, switch: -block.max_mw}, -math.inf, 0)
        if block.is_whole:
            make_whole = self._program.column(0, block.min_mw, block.price)
            self._program.row({mw: 1, make_whole: 1, switch: -block.min_mw}, 0, math.inf)
        return switch

    def rule_out(self, solution: Solution) -> None:
        """Any choice clears alike unless it drops a block that cleared, or adds one that would."""
        allowed = {*self._taken, *self._switch}
        if any(block not in solution.cleared for block in self._taken) or any(
            mw and block not in allowed for block, mw in solution.cleared.items()
        ):
            # The switches cannot tell it from choices that have not been tried.
            return
        terms = {
            switch: -1 if solution.cleared.get(block) else 1
            for block, switch in self._switch.items()
            if solution.cleared.get(block)
            or (block not in solution.cleared and not is_above(block.price, solution.price(block.cell)))
        }
        self._program.row(terms, 1 - sum(sign < 0 for sign in terms.values()), math.inf)

    def propose(self) -> tuple[list[Block] | None, float]:
        """The next choice if one was found, and a bound on the worth of all that remain."""
        values, _, least_cost, is_done = self._run()
        bound = -least_cost - float(self._sunk_cost)
        if values is None:
            return None, -math.inf if is_done else bound
        return [*self._taken, *(b for b, switch in self._switch.items() if values[switch] > 0.5)], bound
