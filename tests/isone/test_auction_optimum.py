"""On small, seeded auctions the product agrees with brute force, whatever the order of the offers."""

from fractions import Fraction
from itertools import product
from random import Random

import pytest

from tests.auctions import CURVE, ONE_ROUND, PERIOD, held, new, old

LIMIT_MW = 130


def worth(mw):
    """The area under the curve from 900 MW: a triangle 200 MW wide and $16 high, less its unbought tip."""
    return 1600 - Fraction(4, 100) * max(0, 1100 - mw) ** 2


def surplus(blocks, taken, is_sloped):
    """None where the choice is not allowed."""
    mw, in_maine = 900 + sum(taken), sum(t for t, (*_, at) in zip(taken, blocks, strict=True) if at == "ME")
    if in_maine > LIMIT_MW or (not is_sloped and mw < 1000):
        return None
    return worth(mw) * is_sloped - sum(t * price for t, (_, price, *_) in zip(taken, blocks, strict=True))


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum(seed):
    # Prices are multiples of $0.08, so the best amount of the rationable offer is a whole number of MW.
    random, is_sloped = Random(seed), seed % 2
    sizes = [random.randint(15, 110) for _ in range(7)]
    blocks = [
        (mw, Fraction(8 * random.randint(30, 150), 100), mw, random.choice(["NH", "ME"])) for mw in sizes
    ]
    blocks.append((100, Fraction(8 * random.randint(60, 190), 100), random.choice([0, 40]), "NH"))
    offers = [old(900)] + [
        new(f"N{n}", mw, f"{float(price):.2f}", at=at, minimum_mw=least, rationable=least < mw)
        for n, (mw, price, least, at) in enumerate(blocks)
    ]
    choices = product(*({0, *range(least, mw + 1)} for mw, _, least, _ in blocks))
    best = max(found for taken in choices if (found := surplus(blocks, taken, is_sloped)) is not None)

    def cleared():
        ledger = held(*offers, limits={"ME": LIMIT_MW}, **(CURVE if is_sloped else {}))
        return ledger.show("awards", PERIOD, set=ONE_ROUND).to_dict("records")

    awards = cleared()
    mw = {row["resource"]: Fraction(row["mw"]) for row in awards}
    taken = [mw.get(f"N{n}", 0) for n in range(len(blocks))]
    assert surplus(blocks, taken, is_sloped) == best
    rates = {row["resource"]: row["payment_rate"] for row in awards}
    assert all(rates[f"N{n}"] >= price for n, (_, price, *_) in enumerate(blocks) if taken[n])
    random.shuffle(offers)
    assert cleared() == awards
