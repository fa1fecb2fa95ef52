from decimal import Decimal

import pytest

from events.errors import LedgerError
from projections.core.derivation import derive
from projections.core.statement import Code, close
from projections.core.terms import NOTHING, Quantity, greatest, least, to_the_cent, total


def leaf(name, value, about=""):
    return Quantity(Decimal(value), name, "", about=about, origin=f"rule.{name}")


A, B, C, X = leaf("a", 6), leaf("b", 3), leaf("c", 2), leaf("x", 1)


@pytest.mark.parametrize(
    ("term", "formula", "value"),
    [
        (A - (B - C), "a − (b − c)", 5),
        (A - B - C, "a − b − c", 1),
        ((A + B) * C, "(a + b) × c", 18),
        (A / (B * C), "a ÷ (b × c)", 1),
        (-(A + B), "−(a + b)", -9),
        (1 - least(A, greatest(0, C)), "1 − min(a, max(0, c))", -1),
        (total([A, -B, C]) * C, "(a − b + c) × c", 10),
        (total([leaf("x", 1), leaf("x", 2), A]), "Σ x + a", 9),
        (total([leaf("x", 1) * C, leaf("x", 2) * C]) / B, "Σ (x × c) ÷ b", 2),
        (total([total([X, X]) + A, X, total([X, X]), X + A]), "Σ x + Σ a", 18),
        (total([A - X, A - (X - C), -(B * C)]), "Σ a − Σ x + c − b × c", 6),
        (A - total([-X, -X]), "a − (−Σ x)", 8),
        (leaf("p", 5, "CT") - leaf("p", 3, "ROP"), "p [CT] − p [ROP]", 2),
        (to_the_cent(C / B), "c ÷ b, to the cent", Decimal("0.67")),
        (A - total([]) * B + NOTHING, "a", 6),
    ],
)
def test_the_formula_is_read_from_the_arithmetic(term, formula, value):
    node = derive(term.named("result", "", "1.1"))
    assert (node.formula, node.value) == (formula, value)


def test_inputs_are_the_nearest_named_quantities():
    inner = (A * B).named("product", "", "1.1")
    node = derive((inner + inner * C).named("result", "", "1.2"))
    assert [below.name for below in node.inputs] == ["product", "c"]
    assert [below.name for below in node.walk()] == ["result", "product", "a", "b", "c"]


def test_json_refers_to_a_node_that_stood_earlier():
    inner = (A * B).named("product", "", "1.1")
    data = derive((inner + A).named("result", "", "1.2")).to_dict()
    assert data["inputs"][1] == {"ref": data["inputs"][0]["inputs"][0]["id"]}


def test_json_says_what_a_depth_leaves_out():
    data = derive(((A * B).named("product", "", "1.1") + C).named("result", "", "1.2")).to_dict(depth=1)
    assert (data["inputs"][0]["inputs"], data["inputs"][0]["inputs_left_out"]) == ([], 2)


def test_rounding_takes_a_cent_a_line_and_no_more():
    code = Code("x", "X", "1.1", "supply")

    def lines(charge):
        return [code.post("P", "1", leaf("a", "10.00")), code.post("Q", "2", leaf("b", charge))]

    assert close("2016-06", lines("-9.98"), [], "1.1").lines[0].amount.value == Decimal("-0.02")
    with pytest.raises(LedgerError, match="more than rounding can explain"):
        close("2016-06", lines("-9.97"), [], "1.1")
