"""What the search for blocks need not consider.

At the flexible prices, each MW that clears above its cell's price, or is left out below it, loses the
difference. No choice that loses more than `room` in this way can beat the best one known.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from projections.pjm.auction.market import NIL, Block, Cell, Solution, exact_sum


class Supply(NamedTuple):
    cell: Cell
    price: Fraction
    least_mw: Fraction
    most_mw: Fraction


def narrow(flexible: Solution, blocks: Sequence[Block], room: Fraction) -> tuple[list[Block], list[Block]]:
    """The blocks that every better choice takes, and those still undecided."""
    taken, undecided = [], []
    for block in blocks:
        if not block.couple and (not block.is_whole or flexible.profit(block) > room):
            taken.append(block)
        elif block.firm_mw or (block.price - flexible.price(block.cell)) * block.min_mw <= room:
            undecided.append(block)
    return taken, undecided


def _reach(price: Fraction, outwards: Iterable[tuple[Fraction, Fraction]], room: Fraction) -> Fraction:
    """The furthest price at which a better choice can turn an offer, since nearer ones turn first."""
    furthest, loss = price, NIL
    for furthest, mw in outwards:
        loss += abs(furthest - price) * mw
        if loss > room:
            break
    return furthest


def _within_reach(
    price: Fraction, offered_mw: Mapping[Fraction, Fraction], room: Fraction
) -> tuple[Fraction, Fraction]:
    rising = sorted(offered_mw.items())
    cheaper = (step for step in reversed(rising) if step[0] < price)
    dearer = (step for step in rising if step[0] > price)
    return _reach(price, cheaper, room), _reach(price, dearer, room)


def by_price(flexible: Solution, taken: Sequence[Block], room: Fraction) -> tuple[list[Supply], Fraction]:
    """Each cell's MW at each price within reach, and as one lot those that always clear. Also gives the
    cost of that lot, and of the minimum and firm MW, which are paid for whether or not they are needed."""
    parts: dict[Cell, dict[Fraction, list[Fraction]]] = defaultdict(lambda: defaultdict(list))
    sunk_costs, supply = [], []
    for block in taken:
        rest_mw = block.max_mw
        if paid_mw := max(block.min_mw, block.firm_mw):
            parts[block.cell][NIL].append(paid_mw)
            sunk_costs.append(block.price * paid_mw)
            rest_mw -= paid_mw
        if rest_mw:
            parts[block.cell][block.price].append(rest_mw)
    for cell, own in parts.items():
        offered_mw = {price: exact_sum(mws) for price, mws in own.items()}
        low, high = _within_reach(flexible.price(cell), offered_mw, room)
        supply += [Supply(cell, price, NIL, mw) for price, mw in offered_mw.items() if low <= price <= high]
        certain = {price: mw for price, mw in offered_mw.items() if price < low}
        sunk_costs += [price * mw for price, mw in certain.items()]
        if certain_mw := exact_sum(certain.values()):
            supply.append(Supply(cell, NIL, certain_mw, certain_mw))
    return supply, exact_sum(sunk_costs)
