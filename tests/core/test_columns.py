from datetime import UTC, datetime
from decimal import Decimal, localcontext

import pytest

from projections.core import terms
from projections.core.columns import Listed, Same, greatest, joined, least, total
from projections.core.derivation import derive
from projections.core.formulas import nodes_below
from projections.core.terms import NOTHING, Quantity

STARTS = tuple(datetime(2022, 12, 24, 21, minute, tzinfo=UTC) for minute in (40, 45, 50))


def leaf(name, value):
    return Quantity(Decimal(value), name, "", origin=f"rule.{name}")


def column(name, *values):
    return Listed(STARTS, [leaf(name, value) for value in values])


A, B, C, BLANK = column("a", 6, -3, 12), column("b", 2, 4, 12), leaf("c", 3), Same(STARTS, NOTHING)


@pytest.mark.parametrize(
    ("worked", "formula", "values"),
    [
        (A + B, "a + b", [8, 1, 24]),
        (A - B * C, "a − b × c", [0, -15, -24]),
        (A * 5 / 60, "a × 5 ÷ 60", ["0.5", "-0.25", 1]),
        (greatest(least(A, B), 0), "max(min(a, b), 0)", [2, 0, 12]),
        (BLANK + A - BLANK * B - B * NOTHING + BLANK / C, "a", [6, -3, 12]),
        (BLANK - A, "−a", [-6, 3, -12]),
        ((A.where_above(C) - C) * B, "(a − c) × b", [6, 108]),
        (A.where_sign(-1) + BLANK + B, "a + b", [1]),
    ],
)
def test_the_numbers_and_their_explanations_come_from_the_same_steps(worked, formula, values):
    named = worked.named("result", "", "1.1", "A")
    expected = list(map(Decimal, values))
    assert list(named.values()) == expected
    assert [(own.formula, own.value) for own in map(derive, named.terms())] == [
        (formula, value) for value in expected
    ]


def test_each_term_is_about_its_interval_and_rests_on_what_was_given_then():
    last = A.where_above(C).named("result", "MW", "1.1", "A", given=[B]).terms()[1]
    assert (last.about, last.unit, last.section) == ("A, 2022-12-24 16:50-05:00", "MW", "1.1")
    assert (*last.operands, *last.given) == (A.terms()[2], B.terms()[2])


def test_a_total_has_sixty_digits_whatever_the_callers_context():
    with localcontext(prec=3):
        thirds = column("x", 1, 1, 2) / C
        assert str(thirds.values()[2]) == "0." + "6" * 59 + "7"
        assert str(total(thirds).value) == "1." + "3" * 59 == str(terms.total(thirds.terms()).value)


def test_a_total_of_one_term_is_that_term_and_of_none_is_nothing():
    assert total(A.where_sign(-1)) is A.terms()[1]
    assert total(B.where_sign(-1)) is total(BLANK.named("result", "", "1.1", "A")) is NOTHING


def test_the_noise_of_division_has_no_sign():
    noise = column("x", "4e-19", "-4e-19", "5e-19")
    assert (noise.where_sign(1).starts, noise.where_sign(-1).starts) == (STARTS[2:], ())


def test_joined_parts_fall_in_order_and_the_later_holds():
    whole = joined(STARTS, [B.during(STARTS[2:]), A.during(STARTS[:2]), A.where_sign(-1) * C])
    assert list(whole.values()) == [term.value for term in whole.terms()] == [6, -9, 12]


def test_totals_share_the_quantities_of_a_column():
    named = (A - B).named("result", "", "1.1", "A")
    assert total(named.where_above(leaf("floor", -1))).operands[1] is total(named).operands[2]


def test_no_term_is_made_for_a_total(monkeypatch):
    monkeypatch.setattr(terms.Term, "named", None)
    summed = total((A.where_above(C) * B - C).named("result", "", "1.1", "A"))
    assert summed.value == 9 + 141
    monkeypatch.undo()
    leaves = {node for node in nodes_below([summed.named("sum", "", "1.1")]) if node.origin}
    assert leaves == {*A.terms()[::2], *B.terms()[::2], C}
