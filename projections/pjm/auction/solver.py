"""Chooses minimum blocks and coupled offers for the lowest overall cost.

A choice is worth the area under the demand curves up to what clears, less the offers' cost and the
make-whole. The first choices drop the blocks that the curves cut, as PJM's examples do. HiGHS then bounds
the worth from above. Each choice that it proposes is cleared and valued exactly, then ruled out, until none
is left that could beat the best by more than the tolerance.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

from projections.pjm.auction.equilibrium import equilibrium
from projections.pjm.auction.market import Block, Need, Solution, couples
from projections.pjm.auction.relaxation import Choices, Flexible

# In $/day.
_LEAST_TOLERANCE = 0.01


def _worth(flexible: Solution, solution: Solution) -> Fraction:
    """A need's area counts from its flexible MW, and only above the price that the other needs pay there."""
    worth = -solution.make_whole_cost() - solution.offer_cost()
    for need in flexible.adders:
        mw, origin_mw = solution.met_mw(need, flexible), flexible.met_mw(need, flexible)
        area = need.area_under(mw) - need.area_under(origin_mw)
        worth += area - flexible.price_without(need) * (mw - origin_mw)
    return worth


def _ceiling(flexible: Solution, blocks: Sequence[Block]) -> Fraction:
    """What no choice can exceed: the worth with no make-whole, had each couple taken its best use."""
    regrets = (
        max(flexible.profit(block) for block in couple)
        - sum(flexible.profit(block) for block in couple if block in flexible.cleared)
        for couple in couples(blocks)
    )
    return _worth(flexible, flexible) + flexible.make_whole_cost() + sum(regrets)


def _dropping_cut_blocks(needs: Sequence[Need], solution: Solution) -> Iterator[Solution]:
    yield solution
    while cut := {block for block in solution.made_whole if block.price}:
        solution = equilibrium(
            needs, [block for block in solution.cleared if block not in cut], solution.adders
        )
        yield solution


def solve(
    needs: Sequence[Need], blocks: Sequence[Block], most_rounds: int, tolerated_share: float = 0
) -> tuple[Solution, float]:
    """The best choice, cleared; and how much better another may be, if the rounds ran out.
    The tolerance is that share of what the auction pays."""
    start, chosen = Flexible(needs, blocks).estimate()
    flexible = equilibrium(needs, chosen, start)
    if not flexible.make_whole_cost() and not any(block.couple for block in blocks):
        return flexible, 0
    worth = partial(_worth, flexible)
    tolerance = max(_LEAST_TOLERANCE, tolerated_share * float(flexible.payments()))
    tried = list(_dropping_cut_blocks(needs, flexible))
    most, best = max(((worth(solution), solution) for solution in tried), key=lambda pair: pair[0])
    ceiling = _ceiling(flexible, blocks)
    if ceiling - most <= tolerance:
        return best, 0
    choices = Choices(flexible, blocks, ceiling - most, tolerance / 10)
    bound = float(ceiling)
    for _ in range(most_rounds):
        for solution in tried:
            choices.rule_out(solution)
        proposed, remaining = choices.propose()
        bound = min(bound, remaining)
        if proposed is None or bound - most <= tolerance:
            break
        tried = list(_dropping_cut_blocks(needs, equilibrium(needs, proposed, best.adders)))
        for solution in tried:
            if (value := worth(solution)) > most:
                best, most = solution, value
        if bound - most <= tolerance:
            break
    return best, bound - most if bound - most > tolerance else 0
