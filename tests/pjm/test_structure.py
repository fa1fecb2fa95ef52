"""The Market Structure Test, and capping. Demand is 300 − price MW."""

import pytest

from ledger import LedgerWarning
from tests.rpm import YEAR, about, capped, curves, is_sourced, listed, offer, price, shown, won


def scores(ledger, lda="RTO"):
    found = shown(ledger, "pivotal", "lda supplier", "ratio", "result")
    return {name: (about(ratio), result) for (where, name), (ratio, result) in found.items() if where == lda}


# At $50, demand is 250 MW. Supply up to $75 is 490 MW, so FAR does not count.
SELLERS = [offer(name, mw, 50) for name, mw in zip("ABCDEFG", (100, 90, 70, 60, 50, 45, 40), strict=True)]
SELLERS += [offer("H", 35, 75), offer("FAR", 500, 76)]


def test_three_pivotal_suppliers():
    """Without A and B, 300 MW are left. So a third fails with 50 MW or more."""
    ledger = capped(*SELLERS)
    found = scores(ledger)
    assert [found[name] for name in "ABCEF"] == [("0.92", "fail")] * 3 + [("1.00", "fail"), ("1.02", "pass")]
    assert "FAR" not in found
    assert is_sourced(ledger.explain(YEAR, "pivotal", "RTO:E"))


def test_affiliates_and_contracts_count_as_one_supplier():
    ledger = capped(
        *SELLERS,
        kinds={"H": {"controlled_by": "G"}},
        affiliates=listed("seller,affiliate_of", "G,F", "F,TOP"),
    )
    assert shown(ledger, "pivotal", "supplier", "supply_mw")["TOP"] == 120
    assert scores(ledger)["TOP"] == ("0.72", "fail")


def test_only_generation_is_supply():
    ledger = capped(*SELLERS, kinds={"A": {"kind": "demand"}})
    assert set(shown(ledger, "pivotal", "supplier", "relevant_supply_mw").values()) == {390}


def test_a_pivotal_offer_is_capped_and_the_auction_clears_again():
    ledger = capped(offer("LOW", 150, 20), offer("HIGH", 200, 140), caps={"HIGH": 80, "LOW": 10})
    assert (price(ledger), price(ledger, rules="no-mitigation")) == (80, 140)
    # LOW is above its cap too, but does not raise the price.
    assert shown(ledger, "offer-caps", "resource", "mitigated") == {"LOW": "no", "HIGH": "yes"}
    tree = ledger.explain(YEAR, "clearing_price", "RTO")
    assert is_sourced(tree)
    assert "Mitigated offer price" in {node.name for node in tree.walk()}


def test_an_offer_that_becomes_marginal_is_capped_in_its_turn():
    offers = offer("MID", 170, 110), offer("HIGH", 100, 140)
    assert price(capped(*offers, caps={"HIGH": 30, "MID": 60})) == 60


def test_an_offer_whose_cap_would_not_move_the_price_stands():
    ledger = capped(offer("DEEP", 500, 50), offer("OUT", 10, 90), caps={"OUT": 40})
    assert won(ledger) == {"DEEP": 250}


def test_demand_resources_and_sellers_that_pass_are_not_capped():
    offers = offer("LOW", 150, 20), offer("HIGH", 200, 140)
    assert price(capped(*offers, caps={"HIGH": 80}, kinds={"HIGH": {"kind": "demand"}})) == 140
    many = [offer(f"S{n}", 40, 60) for n in range(10)]
    assert price(capped(*many, caps={each["resource"]: 50 for each in many})) == 60


def test_a_constrained_lda_is_tested_on_its_incremental_supply():
    """The region passes. A needs 100 MW beyond its 60 cheap ones, and only one seller has them."""
    outside = [offer(f"S{n}", 40, 30) for n in range(20)]
    ledger = capped(
        *outside,
        offer("CHEAP", 60, 10, lda="A"),
        offer("LOCAL", 120, 150, lda="A"),
        caps={"LOCAL": 70},
        ldas=listed("lda,parent,import_limit_mw", "RTO,,", "A,RTO,0"),
        demand_curves=curves("RTO,100,200", "RTO,300,0", "A,160,200"),
    )
    assert shown(ledger, "pivotal", "lda supplier", "supply_mw", "demand_mw", "result")["A", "LOCAL"] == (
        120,
        100,
        "fail",
    )
    assert (price(ledger), price(ledger, "A")) == (30, 70)


def test_a_cap_in_one_lda_does_not_bring_another_s_with_it():
    ledger = capped(
        offer("DEEP", 1000, 100),
        offer("OUT", 50, 200),
        offer("LOCAL", 150, 300, lda="A"),
        caps={"OUT": 50, "LOCAL": 150},
        ldas=listed("lda,parent,import_limit_mw", "RTO,,", "A,RTO,0"),
        demand_curves=curves("RTO,1000,400", "A,100,400"),
    )
    assert (price(ledger, "A"), won(ledger)) == (150, {"DEEP": 900, "LOCAL": 100})


def test_an_affiliate_that_joins_nobody_is_pointed_out():
    with pytest.warns(LedgerWarning, match="joins AA to no other seller"):
        capped(*SELLERS, affiliates=listed("seller,affiliate_of", "AA,B")).auction(YEAR)
