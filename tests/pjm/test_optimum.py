"""Seeded auctions of every kind, against the conditions of an equilibrium and against brute force."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest

from projections.pjm.auction.equilibrium import equilibrium
from projections.pjm.auction.market import NIL, Block, Cell, Need, Solution
from projections.pjm.auction.narrowing import by_price
from projections.pjm.auction.solver import solve

CHAINS = [("R",), ("R", "A"), ("R", "A", "B"), ("R", "C"), ("R", "A", "D")]
HAIR = Fraction(1, 10**9)


def made_up(seed, most_ldas, most_blocks, has_requirements):
    draw = random.Random(seed)
    chains, blocks, needs = CHAINS[: draw.randint(1, most_ldas)], [], []
    for n in range(draw.randint(3, most_blocks)):
        mw, cost = (
            Fraction(draw.randint(1, 10) * 10),
            Fraction(draw.choice([0, 50, *draw.sample(range(200), 3)])),
        )
        cell, couple = (
            Cell(draw.choice(chains), draw.choice([0, 1, 2, 2])),
            f"c{n // 2}" * (draw.random() < 0.2),
        )
        blocks.append(Block(cell, cost, mw, mw * draw.choice([0, 1, Fraction(1, 2)]), NIL, couple or None))
    for cell in (Cell(chain, rank) for chain in chains for rank in range(3)):
        mw = Fraction(int(sum(b.max_mw for b in blocks if cell.holds(b.cell)) * draw.uniform(0.2, 0.9)) + 1)
        if not cell.rank:
            points = (mw, Fraction(150)), (mw + 20, Fraction(100)), (mw + 100, Fraction(draw.choice([0, 40])))
            needs.append(Need(cell, points, Fraction(20 * (len(cell.chain) > 1))))
        elif has_requirements and draw.random() < 0.3:
            needs.append(Need(cell, ((mw, Fraction(200)),)))
    return needs, blocks


@pytest.mark.parametrize("seed", range(30))
def test_every_offer_and_need_is_content_with_its_price(seed):
    needs, blocks = made_up(seed, 5, 14, True)
    solution, gap = solve(needs, blocks, 200)
    assert not gap
    for block, mw in solution.cleared.items():
        price = solution.price(block.cell)
        assert mw == block.max_mw if block.price < price - HAIR else mw == 0 or block.price <= price + HAIR
    for need in needs:
        price, mw = solution.price(need.cell), solution.mw_in(need.cell) + need.imported_mw
        assert mw >= need.mw_at(price + HAIR)
        assert not solution.adders[need] or mw <= need.mw_at(price - HAIR)
    couples = [block.couple for block, mw in solution.cleared.items() if mw and block.couple]
    assert len(couples) == len(set(couples))


def every_choice(blocks):
    for switches in product(*([True, False] if b.min_mw or b.couple else [True] for b in blocks)):
        choice = [block for block, is_on in zip(blocks, switches, strict=True) if is_on]
        if len({block.couple or block for block in choice}) == len(choice):
            yield choice


def cost(solution):
    return sum(block.price * max(mw, block.min_mw) for block, mw in solution.cleared.items() if mw)


@pytest.mark.parametrize("seed", range(20))
def test_no_other_choice_of_blocks_costs_less(seed):
    (need,), blocks = made_up(seed, 1, 6, False)

    def worth(solution):
        return need.area_under(sum(solution.cleared.values())) - cost(solution)

    best = max(worth(equilibrium([need], choice, {need: NIL})) for choice in every_choice(blocks))
    assert abs(worth(solve([need], blocks, 200)[0]) - best) < Fraction(1, 100)


@pytest.mark.parametrize("seed", range(4))
def test_nor_among_many_small_offers_of_which_few_are_within_reach(seed):
    draw, cell = random.Random(seed), Cell(("R",), 2)
    small = [Block(cell, Fraction(n, 3), Fraction(draw.randint(1, 20), 10)) for n in range(300)]
    sizes = [Fraction(draw.randint(20, 60)) for _ in range(5)]
    blocks = [*small, *(Block(cell, Fraction(draw.randint(45, 55)), mw, mw) for mw in sizes)]
    need = Need(Cell(("R",), 0), ((Fraction(220), Fraction(150)), (Fraction(260), NIL)))

    def worth(solution):
        return need.area_under(sum(solution.cleared.values())) - cost(solution)

    found, gap = solve([need], blocks, 200)
    best = max(worth(equilibrium([need], choice, found.adders)) for choice in every_choice(blocks))
    assert not gap
    assert abs(worth(found) - best) < Fraction(1, 100)


def test_offers_beyond_reach_are_one_lot_or_left_out():
    """At $50, turning the nearest two on either side loses 10 + 20, which is more than there is room for."""
    cell = Cell(("R",), 0)
    blocks = [Block(cell, Fraction(price), Fraction(10)) for price in range(46, 55)]
    flexible = Solution({Need(cell, ((Fraction(45), Fraction(100)),)): Fraction(50)}, {})
    supply, sunk_cost = by_price(flexible, blocks, Fraction(25))
    assert [offer[1:] for offer in supply] == [*((price, 0, 10) for price in range(48, 53)), (0, 20, 20)]
    assert sunk_cost == 10 * (46 + 47)


@pytest.mark.parametrize("seed", range(15))
def test_nor_does_one_with_nested_ldas_in_a_market_of_real_size(seed):
    """Each LDA has 40,000 MW more at no price, and wants as much more."""
    small, blocks = made_up(seed, 4, 7, True)
    blocks = [replace(block, couple=None) for block in blocks]
    bases = [Block(Cell(n.cell.chain, 2), NIL, Fraction(40_000)) for n in small if not n.cell.rank]
    needs = []
    for need in small:
        more_mw = sum(base.max_mw for base in bases if need.cell.holds(base.cell))
        needs.append(replace(need, points=tuple((mw + more_mw, price) for mw, price in need.points)))
    flexible = equilibrium(needs, blocks + bases, dict.fromkeys(needs, NIL))

    def worth(solution):
        total = -cost(solution)
        for need in needs:
            paid = flexible.price(need.cell) - flexible.adders[need]
            mw = min(solution.mw_in(need.cell) + need.imported_mw, need.mw_at(paid))
            total += need.area_under(mw) - paid * mw
        return total

    best = max(worth(equilibrium(needs, choice, flexible.adders)) for choice in every_choice(blocks + bases))
    found, gap = solve(needs, blocks + bases, 200)
    assert not gap
    assert abs(worth(found) - best) < Fraction(1, 100)


def test_a_dense_stack_of_blocks_is_settled_within_the_rounds():
    """Every second offer is a block, and neighbours differ by cents, so many choices are nearly best."""
    draw, cell = random.Random(1), Cell(("R",), 2)
    sizes = [Fraction(draw.randint(1, 120)) for _ in range(1500)]
    blocks = [
        Block(cell, Fraction(draw.randrange(25_000), 100), mw, mw * (n % 2)) for n, mw in enumerate(sizes)
    ]
    need = Need(Cell(("R",), 0), ((Fraction(60_000), Fraction(400)), (Fraction(66_000), Fraction(40))))
    solution, gap = solve([need], blocks, 40, 1e-5)
    assert not gap
    assert solution.mw_in(cell) == need.mw_at(solution.price(cell))
