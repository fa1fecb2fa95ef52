"""The minimum award, ties, and imports and bids that stay, worked by hand on `tests/auctions.py`."""

from itertools import permutations

import pytest

from ledger import LedgerWarning
from projections.isone.auction import ties
from tests.auctions import ONE_ROUND, PERIOD, awarded, held, interface, new, offer, old, part, results
from tests.market import table

IMPORT = {"type": "import", "over": "NB"}


@pytest.mark.parametrize(
    ("offers", "expected", "optimum"),
    [
        ([part("A", 60, 2), new("B", 80, 7)], {"A": "60", "B": "80"}, {"A": "20", "B": "80"}),
        ([new("A", 30, 2), new("B", 100, 7)], {"A": "30", "B": "100"}, {"B": "100"}),
        ([part("A", 60, "5.999"), new("B", 80, 7)], {"A": "60", "B": "80"}, {"A": "20", "B": "80"}),
        ([part("A", 60, "6.001"), new("B", 80, 7)], {"A": "20", "B": "80"}, {"A": "20", "B": "80"}),
    ],
)
def test_what_is_offered_at_the_final_rounds_end_clears_in_full(offers, expected, optimum):
    # B sets $7 in the round from $8 to $6. Its block leaves little or no need for A.
    ledger = held(old(900), *offers)
    assert (awarded(ledger), awarded(ledger, set=ONE_ROUND)) == (expected, optimum)
    assert results(ledger, "clearing_price") == {"ROP": "7"}


def test_the_minimum_award_is_explained_by_the_final_round():
    tree = held(old(900), part("A", 60, 2), new("B", 80, 7)).explain(PERIOD, "award", "A")
    found = {node.name: node.value for node in tree.walk() if node.section == "III.13.2.7.6"}
    assert found["End-of-Round Price of the final round"] == 6


def test_a_block_that_a_zone_needs_lets_the_systems_clock_run_on():
    # With CT's 150 MW block the system has 1,050 MW, so its clock passes Z's $1 before it stops.
    offers = old(800), old(100, "CT"), new("N", 150, 12, at="CT"), part("A", 100, 5), part("Z", 30, 1)
    assert awarded(held(*offers, limits={"CT": 150})) == {"N": "150"}


@pytest.mark.parametrize(
    ("primary", "second", "winner"), [("6.5", 2, "SECOND"), ("6.5", "6.5", "PRIMARY"), ("5.5", 2, "PRIMARY")]
)
def test_a_primary_that_leaves_in_the_final_round_yields_only_to_a_cheaper_offer(primary, second, winner):
    offers = new("PRIMARY", 50, primary), new("SECOND", 50, second, conditional_on="PRIMARY")
    assert awarded(held(old(900), *offers, part("A", 200, 7))) == {winner: "50", "A": "50"}


@pytest.mark.parametrize(("large", "expected"), [("X", {"Y": "30", "Z": "30"}), ("YZ", {"X": "60"})])
def test_sets_of_blocks_at_one_cost_go_to_the_smaller_sponsor(large, expected):
    # 60 × 7 = 30 × 6.5 + 30 × 7.5.
    blocks = {"X": (60, 7), "Y": (30, "6.5"), "Z": (30, "7.5")}
    for names in permutations(blocks):
        offers = (new(name, *blocks[name], by="BIG" if name in large else None) for name in names)
        assert awarded(held(old(940, by="BIG"), *offers)) == expected


@pytest.mark.parametrize(("large", "winner"), [("PART", "WHOLE"), ("WHOLE", "PART")])
def test_a_whole_block_ties_with_one_that_may_be_rationed(large, winner):
    offers = [
        make(name, mw, 7, by="BIG" if name == large else None)
        for make, name, mw in ((new, "WHOLE", 50), (part, "PART", 80))
    ]
    assert awarded(held(old(950, by="BIG"), *offers)) == {winner: "50"}


@pytest.mark.filterwarnings("ignore:.*short of its requirement")
@pytest.mark.parametrize("first", [0, 1])
def test_a_tie_is_found_beside_the_great_cost_of_a_short_zone(first):
    # CT gives 30 MW, so 90 more are needed: R's 30, and the 60 of S or of T, whose sponsor is larger.
    offers = [
        old(880),
        new("S", 60, "6.5", by="SMALL"),
        part("R", 30, "7.5", by="SMALL", minimum_mw=10),
        new("T", 60, "6.5", by="P-OLD-NH"),
        offer("D", "dynamic_delist", 20, 3, at="CT"),
        new("N", 10, 12, at="CT"),
    ]
    ledger = held(*(offers if first else offers[::-1]), limits={"CT": 50})
    assert awarded(ledger) == {"S": "60", "R": "30", "D": "20", "N": "10"}


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ({}, {"I": "50", "J": "50"}),
        ({"minimum_mw": 40}, {"I": "50", "J": "50"}),
        ({"minimum_mw": 70}, {"I": "70", "J": "30"}),
        ({"rationable": "no"}, {"I": "80", "J": "20"}),
    ],
)
def test_an_import_at_any_price_is_not_rationed_below_its_minimum(own, expected):
    imports = offer("I", "existing", 80, **IMPORT, **own), offer("J", "existing", 80, **IMPORT)
    ledger = held(old(800), *imports, part("A", 200, 7), also=interface(import_limit_mw=100))
    assert awarded(ledger) == expected | {"A": "100"}


def test_where_two_minimums_do_not_fit_the_smaller_sponsors_import_stays():
    imports = (
        offer("I", "existing", 90, minimum_mw=60, by="BIG", **IMPORT),
        offer("J", "existing", 90, minimum_mw=60, **IMPORT),
    )
    ledger = held(old(800, by="BIG"), *imports, part("A", 200, 7), also=interface(import_limit_mw=100))
    assert awarded(ledger) == {"J": "90", "A": "110"}
    assert "no room for its minimum" in str(ledger.explain(PERIOD, "award", "I").to_dict())


def test_an_import_at_any_price_that_is_too_large_for_its_interface_gets_nothing():
    large = offer("I", "existing", 300, minimum_mw=150, **IMPORT)
    ledger = held(old(800), large, part("A", 300, 7), also=interface(import_limit_mw=100))
    assert awarded(ledger) == {"A": "200"}


def carried(*offers, **also):
    """CT needs 150 MW and has 160. The clock gives $3, and the carry-forward rule $8.99."""
    limits = table("period,capacity_zone,mw,carried_by_rationing_mw", f"{PERIOD},CT,150,20")
    usual = old(700), old(160, "CT"), part("A", 400, 3), new("N", 50, 9, at="CT")
    return held(*usual, *offers, limits={"CT": 150}, also={"zone_limits": limits} | also)


@pytest.mark.parametrize(("price", "stays"), [(5, True), ("8.989", True), ("8.99", False), (12, False)])
def test_a_bid_below_the_carry_forward_price_stays(price, stays):
    ledger = carried(offer("S", "static_delist", 5, price, at="CT"))
    assert results(ledger, "clearing_price", "price_rule")["CT"] == "8.99 carry_forward"
    assert awarded(ledger) == {"A": "140"} | ({"S": "5"} if stays else {})


def test_a_tie_that_the_solver_cannot_go_through_is_a_warning(monkeypatch):
    # Any 15 of the 30 like blocks meet the need, with 5 MW to spare.
    offers = old(855), *(new(f"N{n:02}", 10, 7) for n in range(30))
    assert list(awarded(held(*offers))) == [f"N{n:02}" for n in range(15)]
    monkeypatch.setattr(ties, "MOST_ROUNDS", 0)
    with pytest.warns(LedgerWarning, match="stopped short of settling a possible tie"):
        held(*offers).auction(PERIOD)
