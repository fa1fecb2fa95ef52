from decimal import Decimal, localcontext
from fractions import Fraction
from math import floor

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from projections.core.money import EXACT, rounded, share
from tests.market import market


def shares(amount, **weights):
    split = share(Decimal(amount), {party: Decimal(weight) for party, weight in weights.items()})
    return {party: str(part) for party, part in split.items()}


@pytest.mark.parametrize(
    ("exact", "cents"),
    [("0.005", "0.01"), ("-0.005", "-0.01"), ("0.025", "0.03"), ("0.00499999", "0.00"), ("-0.001", "0.00")],
)
def test_halves_round_away_from_zero(exact, cents):
    assert str(rounded(Decimal(exact))) == cents


def test_a_half_cent_survives_division():
    third = EXACT.divide(Decimal("0.055"), 3)
    assert EXACT.multiply(third, 3) < Decimal("0.055")
    assert rounded(EXACT.multiply(third, 3)) == Decimal("0.06")


def test_spare_cents_go_to_the_largest_remainders():
    # 100 cents by 1 : 2 : 4 are 14.29, 28.57 and 57.14.
    assert shares("1.00", a=1, b=2, c=4) == {"a": "0.14", "b": "0.29", "c": "0.57"}


def test_ties_go_to_the_id_that_sorts_first_as_text():
    assert shares("0.04", P9=1, P10=1, P2=1) == {"P10": "0.02", "P2": "0.01", "P9": "0.01"}


def test_remainders_tie_whatever_the_size_of_the_shares():
    # 1/3, 1000/3 and 1/3 of a cent: equal remainders, which division leaves to different places.
    assert shares("3.34", a=1, b=1000, c=1) == {"a": "0.01", "b": "3.33", "c": "0.00"}


def test_the_sign_is_applied_after_sharing():
    assert shares("-0.04", a=1, b=1, c=1) == {"a": "-0.02", "b": "-0.01", "c": "-0.01"}


def test_a_negative_weight_is_floored_downwards():
    # 133.33 and -33.33 floor to 133 and -34; the spare cent goes to the remainder 0.67.
    assert shares("1.00", a=4, b=-1) == {"a": "1.33", "b": "-0.33"}


@given(st.integers(-(10**12), 10**12), st.lists(st.integers(-(10**6), 10**7), min_size=1, max_size=9))
def test_sharing_agrees_with_rational_arithmetic(cents, thousandths):
    assume(sum(thousandths) > 0)
    exact = {str(i): Fraction(abs(cents) * weight, sum(thousandths)) for i, weight in enumerate(thousandths)}
    expected = {party: floor(part) for party, part in exact.items()}
    for party in sorted(exact, key=lambda p: (expected[p] - exact[p], p))[
        : abs(cents) - sum(expected.values())
    ]:
        expected[party] += 1
    split = share(Decimal(cents) / 100, {str(i): Decimal(w) / 1000 for i, w in enumerate(thousandths)})
    assert {party: part * (100 if cents >= 0 else -100) for party, part in split.items()} == expected


def test_the_callers_decimal_context_changes_nothing():
    obligations = "id,resource,source,first_month,last_month,mw\n1,A,fca,2016-06,2016-06,123.456789\n"
    with localcontext(prec=3):
        ledger = market(obligations=obligations)
        paid = ledger.settle("2016-06", participant="NORTH").amount[0]
        change = ledger.replay("2016-06", set={"per.enabled": False})
    assert str(paid) == "370370.37"
    assert change.empty
