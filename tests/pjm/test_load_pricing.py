"""The 2009/2010 auction of PJM's examples, and small nests by hand."""

from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import LedgerWarning, MissingDataError
from projections.pjm.load.zone_figures import ZONE_FIGURES
from tests.market import add
from tests.rpm import YEAR, about, is_sourced, listed, pjm, shown

THEN = "2009-10"
RESULTS = "lda,product,clearing_price,cleared_mw"


def then(header, *lines):
    return listed(header, *lines, period=THEN)


# The examples give forecasts only for the LDAs and for PS, so each LDA's other zones stand as one:
# 120,792.2 − 68,795 = 51,997.2; 68,795 − 14,269 − 10,763 = 43,763. ILR likewise: the region's is
# 133,886.9 − 132,231.8 = 1,655.1, and PS's 156.4 × 1.0795 × 0.957 = 161.574.
AUCTION_2009 = {
    "ldas": then("lda,parent", "RTO,", "MAAC+APS,RTO", "SWMAAC,MAAC+APS"),
    "parameters": then("fpr,dr_factor", "1.0795,0.957"),
    "results": then(
        RESULTS, "RTO,annual,102.04,132231.8", "MAAC+APS,annual,191.32,72547.8", "SWMAAC,annual,237.33,9914.6"
    ),
    "zones": then(
        "zone,lda,forecast_mw,peak_mw,ilr_forecast_mw,ilr_obligation_mw",
        "WEST,RTO,51997.2,,,599.4",
        "EAST,MAAC+APS,43763,,,548.426",
        "PS,MAAC+APS,10763,10330,156.4,",
        "SW,SWMAAC,14269,,,345.7",
    ),
    "ctrs": then("lda,incremental_mw", "MAAC+APS,392"),
}
FINAL_2009 = then(
    "zone,name,value",
    "WEST,final_obligation_mw,56696.9",
    "EAST,final_obligation_mw,48738.6",
    "PS,final_obligation_mw,12245.7",
    "SW,final_obligation_mw,16205.7",
    "RTO,total_credits,21878594.17",
)


def column(ledger, name, what="prices", by="zone", places=2, period=THEN):
    found = shown(ledger, what, by, name, period=period)
    return {key: about(value, places) for key, value in found.items() if isinstance(value, D)}


def test_the_base_scaling_factor_and_obligation_of_ps():
    ledger = pjm(**AUCTION_2009)
    # 1.041917 × 1.014085. The examples multiply the two after rounding them, and get 1.05660.
    assert column(ledger, "scaling_factor", places=5) == {"PS": "1.05659"}
    assert column(ledger, "obligation_mw", places=1)["PS"] == "11943.9"
    nodes = {node.name: node.value for node in ledger.explain(THEN, "scaling_factor", "PS").walk()}
    assert about(nodes["Obligation Peak Load Scaling Factor"], 5) == "1.01409"


def test_adders_and_resource_credits_in_nested_ldas():
    ledger = pjm(**AUCTION_2009)
    assert column(ledger, "locational_adder", "ldas", "lda") == {"MAAC+APS": "89.28", "SWMAAC": "46.01"}
    # The examples print 6,090,165.56 and 11,982,964.69, which is 0.1 MW moved between the two LDAs:
    # (132,231.8 − 72,547.8) × 102.04 and (72,547.8 − 9,914.6) × 191.32 are these.
    credits = {"RTO": "6090155.36", "MAAC+APS": "11982983.82", "SWMAAC": "2353032.02"}
    assert column(ledger, "resource_credits", "ldas", "lda") == credits


def test_ctr_quantities_and_values():
    ledger = pjm(**AUCTION_2009)
    found = shown(ledger, "ctrs", "lda", "obligation_mw", "load_mw", "load_value", period=THEN)
    # The examples add zones that they have rounded to 0.1 MW, and give both 2,370.5 and 2,370.6.
    printed = {
        "MAAC+APS": ("76366.0", "2370.5", "211647.17", "89.28"),
        "SWMAAC": ("15966.1", "5705.8", "262523.86", "46.01"),
    }
    for lda, (obligation, mw, value, adder) in printed.items():
        assert abs(found[lda][0] - D(obligation)) < D("0.1")
        assert abs(found[lda][1] - D(mw)) < D("0.1")
        assert abs(found[lda][2] - D(value)) < D("0.2") * D(adder)


def test_credit_rates_settlement_rates_and_ilr_prices():
    ledger = pjm(**AUCTION_2009)
    by_zone = lambda *figures: dict(zip(("WEST", "EAST", "PS", "SW"), figures, strict=True))  # noqa: E731
    assert column(ledger, "preliminary_price") == by_zone("102.04", "191.32", "191.32", "237.33")
    # One slide misprints 211,647.17 ÷ 76,366 = 2.77 as 2.80.
    assert column(ledger, "ctr_credit_rate") == by_zone("0.00", "2.77", "2.77", "19.21")
    assert column(ledger, "ilr_price") == by_zone("102.04", "188.55", "188.55", "218.12")
    # 46.01 + 495.59 × 89.28 ÷ 5,705.75 = 53.7647. From their rounded MW the examples get 53.7653, or 53.77.
    assert column(ledger, "ctr_settlement_rate", places=3) == by_zone("0.000", "89.280", "89.280", "53.765")
    assert column(ledger, "ctr_mw", places=0)["PS"] == "371"


def test_dpl_s_ctr_dollars_are_a_misprint():
    """Its share is 5.98% of 76,366 MW. The table's 141.8 MW × 89.28 is 12,660, not its 12,863.47."""
    zones = AUCTION_2009["zones"].replace("43763", "39590") + f"{THEN},DPL,MAAC+APS,4173,,,\n"
    ledger = pjm(**AUCTION_2009 | {"zones": zones})
    assert column(ledger, "ctr_mw", places=1)["DPL"] == "141.8"
    assert column(ledger, "ctr_value", places=0)["DPL"] == "12660"


def test_the_final_zonal_capacity_prices():
    ledger = pjm(**AUCTION_2009, published=FINAL_2009)
    assert column(ledger, "final_price") == {
        "WEST": "104.82",
        "EAST": "196.53",
        "PS": "196.53",
        "SW": "243.79",
    }
    assert column(ledger, "final_ctr_credit_rate")["PS"] == "2.70"
    # 196.526 − 2.703. The examples' 193.83 subtracts the two after rounding them.
    assert column(ledger, "net_price")["PS"] == "193.82"
    nodes = {node.name: node.value for node in ledger.explain(THEN, "final_price", "PS").walk()}
    assert about(nodes["FZCP Scaling Factor"], 4) == "1.0272"


def test_the_final_obligation_and_scaling_factor_of_ps():
    """The other zones share 114,414.1 − 10,446 in a made-up way."""
    header = "zone,forecast_mw,peak_mw,ilr_reallocation_mw"
    finals = then(header, "PS,10446,10440,11", "WEST,50000,,", "EAST,40000,,", "SW,13968.1,,")
    ledger = pjm(**AUCTION_2009, final_zones=finals)
    with pytest.warns(LedgerWarning, match="final prices are blank. pjm_ilr: supply the certified ILR"):
        found = shown(ledger, "prices", "zone", "final_obligation_mw", "final_scaling_factor", period=THEN)
    # 132,231.8 × 10,446 ÷ 114,414.1 + 172.574 = 12,245.33. The examples give 12,245.4, and then divide
    # 12,245.7 for their 1.08658; 12,245.33 ÷ (10,440 × 1.0795) is 1.08654.
    assert (about(found["PS"][0]), about(found["PS"][1], 5)) == ("12245.33", "1.08654")


@pytest.mark.parametrize("name", ZONE_FIGURES)
def test_every_figure_is_explained_down_to_its_sources(name):
    ledger = pjm(**AUCTION_2009, published=FINAL_2009)
    assert is_sourced(ledger.explain(THEN, name, "PS"))
    assert "factor" in name or is_sourced(ledger.explain(THEN, name, "WEST"))


# 1,000 MW, of which zone IN takes 400.
NEST = {
    "ldas": listed("lda,parent", "RTO,", "A,RTO"),
    "zones": listed("zone,lda,forecast_mw", "OUT,RTO,600", "IN,A,400"),
}


def prices(name="preliminary_price", **tables):
    return shown(pjm(**NEST | tables), "prices", "zone", name)


def test_make_whole_is_shared_over_the_lda_where_it_arises():
    """The region has 30 MW, of which A has 20: 10 × 50 ÷ 1,000 = 0.5, and 20 × 80 ÷ 400 = 4."""
    results = listed(f"{RESULTS},make_whole_mw", "RTO,annual,50,1000,30", "A,annual,80,300,20")
    assert prices(results=results) == {"OUT": D("50.5"), "IN": D("84.5")}


def test_product_adders_are_shared_likewise():
    """800 annual MW earn 10 more, or 8 a MW of load. A's 200 earn 6 beyond that, or 3 a MW of its load."""
    results = listed(
        RESULTS, "RTO,limited,50,200", "RTO,annual,60,800", "A,limited,70,100", "A,annual,86,200"
    )
    assert prices(results=results) == {"OUT": 58, "IN": 81}


PART = {
    "ldas": listed("lda,parent,part_of_zone", "RTO,,", "SOUTH,RTO,IN"),
    "results": listed(RESULTS, "RTO,annual,50,1000", "SOUTH,annual,90,50"),
}


def test_an_lda_that_is_part_of_a_zone_is_weighted_by_cleared_capacity():
    """40 × 50 ÷ 250 = 8, and the zone's 400 − 250 MW of CTRs earn 150 × 8 ÷ 400 = 3."""
    zones = listed("zone,lda,forecast_mw,cleared_mw", "OUT,RTO,600,", "IN,RTO,400,250")
    assert prices(**PART, zones=zones) == {"OUT": 50, "IN": 58}
    assert prices("ctr_credit_rate", **PART, zones=zones) == {"OUT": 0, "IN": 3}


def test_a_negative_balance_of_ctrs_is_charged_unless_revised():
    ledger = pjm(**NEST, results=listed(RESULTS, "RTO,annual,50,1000", "A,annual,70,440"))
    assert shown(ledger, "prices", "zone", "ctr_credit_rate")["IN"] == -2
    assert shown(ledger, "prices", "zone", "ctr_credit_rate", set={"ctr.negative_value": False})["IN"] == 0


def test_a_published_figure_that_differs_is_pointed_out():
    ledger = pjm(**NEST, results=listed(RESULTS, "RTO,annual,50,1000", "A,annual,70,300"))
    add(
        ledger, pjm_published=listed("zone,name,value", "IN,preliminary_price,70.25", "OUT,obligation_mw,600")
    )
    with pytest.warns(LedgerWarning) as caught:
        ledger.show("prices", YEAR)
    assert [str(w.message) for w in caught] == [
        "2014-15 IN preliminary_price: PJM published 70.25, and ours is 70."
    ]


BOTH = listed(RESULTS, "RTO,annual,50,1000", "A,annual,70,300")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, "pjm_results: supply PJM's result workbook"),
        ({"results": listed(RESULTS, "RTO,annual,50,1000")}, "supply the annual results of 2014-15 for: A"),
        ({"results": BOTH + f"{YEAR},B,annual,1,1\n"}, "which pjm_results name: B"),
        ({"results": listed(RESULTS, "RTO,annual,50,0", "A,annual,70,0")}, "nothing cleared"),
        (
            {"results": BOTH, "ldas": listed("lda,parent", "RTO,", "A,B", "B,A")},
            "leads to the whole region to: A, B",
        ),
        ({"results": BOTH, "ldas": listed("lda", "RTO", "A")}, "just one has no parent"),
        ({"results": BOTH, "zones": listed("zone,lda,forecast_mw", "OUT,RTO,1")}, "give zones, or else"),
        ({"results": BOTH, "ctrs": listed("lda,total_mw", "X,5")}, "pjm_ctrs: .* found: X"),
        (PART | {"zones": listed("zone,lda,forecast_mw", "IN,RTO,400")}, "supply the cleared_mw of: IN"),
    ],
)
def test_what_is_missing_or_contradictory_is_named(tables, message):
    with pytest.raises(MissingDataError, match=message):
        prices(**tables)
