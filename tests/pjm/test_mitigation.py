"""Attachment DD, section 6, by hand. Demand is 300 − price MW."""

from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.market import add, rows, table
from tests.rpm import (
    YEAR,
    about,
    auction,
    curves,
    is_sourced,
    listed,
    of_year,
    offer,
    pjm,
    price,
    quietly,
    shown,
    won,
)


def capped(*offers, caps=None, kinds=None, period=YEAR, **tables):
    """Each offer is existing generation, whose agreed cap is its own price unless `caps` has another."""
    resources = (
        {"resource": name, "kind": "existing", "agreed_cap": (caps or {}).get(name, each["price"])}
        | (kinds or {}).get(name, {})
        for each in offers
        for name in [each["resource"]]
    )
    return auction(*offers, period=period, resources=of_year(*resources, period=period), **tables)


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


def unit(period=YEAR, revenue=3650, **columns):
    """One unit on its own, as a seller would ask."""
    tables = {
        name: columns.pop(name)
        for name in ("costs", "investments", "cost_indices", "planning", "demand_curves", "revenues")
        if name in columns
    }
    row = {"resource": "U", "kind": "existing", "technology": "hydro", "offer_eford": 0, "lda": "A"} | columns
    usual = {
        "ldas": listed("lda,parent", "RTO,", "A,RTO", period=period),
        "resources": of_year(row, period=period),
        "auctions": table("period,held_on", *(f"{each},2011-05-02" for each in {period, YEAR})),
        "revenues": table(
            "resource,year,net_revenue,comparable", *(f"U,{year},{revenue},yes" for year in range(2001, 2020))
        ),
    }
    return pjm(**usual | tables)


def cap(period=YEAR, **columns):
    tree = unit(period, **columns).explain(period, "offer_cap", "U")
    assert is_sourced(tree)
    return about(tree.value)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        # 83.93 − 3,650 ÷ 365, and the same over 0.8.
        ({}, "73.93"),
        ({"offer_eford": "0.2"}, "92.41"),
        ({"will_retire": "yes"}, "99.76"),
        ({"revenue": 40_000}, "0.00"),
        ({"period": "2013-14", "revenue": 0, "technology": "diesel"}, "29.92"),
        (
            {"period": "2015-16", "revenue": 0, "technology": "waste_coal_small", "will_retire": "yes"},
            "334.96",
        ),
        ({"period": "2016-17", "revenue": 0, "technology": "ct_aero_ft8"}, "33.93"),
        ({"agreed_cap": "12.5"}, "12.50"),
    ],
)
def test_default_rates(columns, expected):
    assert cap(**columns) == expected


def indices(**rates):
    """Up 2% a year, but for those given as y2013="0.05"."""
    value, lines = D(100), []
    for year in range(2000, 2016):
        value *= 1 + D(rates.get(f"y{year}", "0.02"))
        lines.append(f"{year},{value}")
    return table("year,value", *lines)


@pytest.mark.parametrize(
    ("period", "expected"),
    [
        # 136.91 × (1 + (0.02 + 0.12) ÷ 2) × 1.03⁴
        ("2017-18", "164.88"),
        # 136.91 × 1.07 × 1.22 × 1.05⁴
        ("2018-19", "217.24"),
    ],
)
def test_default_rates_are_escalated_from_2017(period, expected):
    series = indices(y2013="0.12", y2014="0.22")
    assert cap(period, revenue=0, technology="supercritical_coal", cost_indices=series) == expected


def costs(period=YEAR, **more):
    items = {"aoml": 10000, "aae": 2000, "ame": 3000, "ave": 1000, "atfi": 2500, "acc": 500, "acle": 1000}
    return of_year({"resource": "U", **items, **more}, period=period)


def test_a_unit_s_own_costs():
    # (1.15 × 20,000 + 730 − 3,650) ÷ 365
    assert cap(costs=costs(inflation_adjustment="0.05", arpir=730)) == "55.01"
    # ((1.1 + 1.02³ − 1) × 20,000 − 3,650) ÷ 365
    assert cap(costs=costs(), cost_indices=indices()) == "53.63"


def recovery(in_service, fuel="coal", dollars=365, period=YEAR, more=None, **columns):
    """$365/kW makes the daily rate 1,000 times the factor."""
    project = {"id": "P", "resource": "U", "first_period": YEAR, "dollars_per_kw": dollars} | columns
    free = dict.fromkeys(("aoml", "aae", "ame", "ave", "atfi", "acc", "acle", "inflation_adjustment"), 0)
    tables = {"costs": costs(period, **free), "planning": listed("lda,net_cone", "A,2000", period=period)} | (
        more or {}
    )
    return cap(period, revenue=0, in_service=in_service, fuel=fuel, investments=rows(project), **tables)


@pytest.mark.parametrize(
    ("in_service", "columns", "expected"),
    [
        ("2010-06-01", {}, "107.00"),
        ("2010-05-31", {}, "114.00"),
        ("2002-01-01", {}, "125.00"),
        ("1997-01-01", {}, "146.00"),
        ("1990-06-01", {}, "198.00"),
        ("1980-01-01", {}, "363.00"),
        ("1980-01-01", {"next_highest": "yes"}, "198.00"),
        ("1999-06-01", {"option": "mandatory_capex"}, "450.00"),
        ("1999-06-01", {"option": "mandatory_capex", "next_highest": "yes"}, "363.00"),
        ("1971-05-02", {"option": "forty_plus", "fuel": "gas"}, "1100.00"),
        # The schedules of one, four and five years end.
        ("1971-05-02", {"option": "forty_plus", "fuel": "gas", "period": "2016-17"}, "0.00"),
        ("1999-06-01", {"option": "mandatory_capex", "period": "2017-18"}, "450.00"),
        ("1999-06-01", {"option": "mandatory_capex", "period": "2018-19"}, "0.00"),
        ("1980-01-01", {"period": "2018-19"}, "363.00"),
        # The options' limits are 90% and 100% of Net CONE.
        (
            "1999-06-01",
            {"option": "mandatory_capex", "more": {"planning": listed("lda,net_cone", "A,300")}},
            "270.00",
        ),
        (
            "1960-01-01",
            {"option": "forty_plus", "fuel": "oil", "more": {"planning": listed("lda,net_cone", "A,300")}},
            "300.00",
        ),
        # A coal unit of 50 years, in an LDA with its own curve, needs no $200/kW.
        (
            "1961-01-01",
            {"option": "mandatory_capex", "dollars": 73, "more": {"demand_curves": curves("A,1,1")}},
            "90.00",
        ),
    ],
)
def test_capital_recovery_factors(in_service, columns, expected):
    assert recovery(in_service, **columns) == expected


@pytest.mark.parametrize(
    ("in_service", "columns"),
    [
        ("1999-06-02", {"option": "mandatory_capex"}),
        ("1961-01-01", {"option": "mandatory_capex", "dollars": 199}),
        ("1971-05-03", {"option": "forty_plus", "fuel": "gas"}),
        ("1950-01-01", {"option": "forty_plus"}),
        ("1950-01-01", {"option": "forty_plus", "fuel": "gas", "more": {"paid_under_part_v": "yes"}}),
        ("2012-01-01", {"next_highest": "yes"}),
    ],
)
def test_an_election_that_the_unit_is_not_entitled_to(in_service, columns):
    with pytest.raises(MissingDataError, match="pjm_investments: the unit is"):
        recovery(in_service, **columns)


# A year's revenues are $365 for each year since 2000, so the cap falls by the mean of those counts.
RISING = table(
    "resource,year,net_revenue", *(f"U,{year},{365 * (year - 2000)}" for year in range(2001, 2012))
)


def test_projected_revenues_look_back_from_the_auction():
    assert cap(revenues=RISING) == "74.93"
    assert cap(revenues=RISING, in_pjm_since="2008-10-01") == "74.43"
    # (22,000 − 365 × 3.5) ÷ 365, over 2001 to 2006.
    assert cap("2009-10", revenues=RISING, costs=costs("2009-10", inflation_adjustment=0)) == "56.77"


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"revenues": None}, "supply the net revenues of 2008"),
        ({"in_service": "2009-03-01", "revenues": RISING}, "comparable units' net revenues"),
        ({"technology": "nuclear"}, "nuclear has no default rate"),
        ({"period": "2012-13"}, "no default rate in 2012-13"),
        ({"period": "2017-18"}, "pjm_cost_indices: supply the index of: 2003"),
        ({"offer_eford": ""}, "supply the offer_eford"),
        ({"opportunity_cost": 90}, "supply the export_limit_mw"),
    ],
)
def test_a_cap_is_never_guessed(columns, message):
    with pytest.raises(MissingDataError, match=message):
        cap(**columns)


def test_opportunity_costs_are_accepted_highest_first_within_the_export_limit():
    claims = {"P": 150, "Q": 140, "R": 130}
    usual = {"kind": "existing", "technology": "hydro", "offer_eford": 0}
    ledger = auction(
        *(offer(name, 50, cost) for name, cost in claims.items()),
        resources=of_year(
            *({"resource": name, "opportunity_cost": cost} | usual for name, cost in claims.items())
        ),
        auctions=listed("held_on,export_limit_mw,external_import_limit_mw", "2011-05-02,500,120"),
        revenues=table("resource,year,net_revenue", *(f"R,{year},0" for year in (2008, 2009, 2010))),
    )
    assert shown(ledger, "offer-caps", "resource", "offer_cap") == {"P": 150, "Q": 140, "R": D("83.93")}


def planned(*offers, requirement=200, more=None, **tables):
    """Existing capacity is 150 MW, so 50 MW of entry are needed. Net CONE is $100."""
    kinds = {
        each["resource"]: {"kind": "planned", "technology": "ct_frame_f", "icap_mw": each["max_mw"]}
        for each in offers
    }
    kinds = {name: columns | (more or {}).get(name, {}) for name, columns in kinds.items()}
    planning = listed("lda,net_cone,reliability_requirement_mw", f"RTO,100,{requirement}", "A,125,0")
    ldas = listed("lda,parent", "RTO,", "A,RTO")
    return capped(offer("OLD", 150, 0), *offers, kinds=kinds, planning=planning, ldas=ldas, **tables)


def screens(ledger):
    return {
        name: (result, cost if isinstance(cost, D) else None)
        for name, (result, cost) in shown(ledger, "planned", "resource", "result", "threshold").items()
    }


def test_ample_entry_from_several_suppliers_is_competitive():
    assert screens(planned(offer("X", 50, 100), offer("Y", 50, 190))) == dict.fromkeys(
        "XY", ("competitive", None)
    )


def test_a_pivotal_entrant_is_screened_against_its_class():
    ledger = planned(offer("X", 40, 100), offer("Y", 60, 141))
    assert screens(ledger) == {"X": ("competitive", None), "Y": ("rejected", 140)}
    assert (
        screens(planned(offer("X", 40, 100), offer("Y", 60, 141), more={"Y": {"ferc_approved": "yes"}}))["Y"][
            0
        ]
        == "ferc_approved"
    )


def test_a_lone_entrant_is_held_to_net_cone_and_drops_out():
    assert screens(planned(offer("X", 100, 140))) == {"X": ("within_threshold", 140)}
    ledger = planned(offer("X", 100, 141))
    with pytest.warns(LedgerWarning, match="X, segment 1 is rejected, since it exceeds 140.00"):
        assert (price(ledger), won(ledger)) == (150, {"OLD": 150})
        assert is_sourced(ledger.explain(YEAR, "award", "X"))


def test_the_benchmark_is_adjusted_for_location_and_falls_back_on_earlier_years():
    """1.4 × 100 × 100 ÷ 125, and then 1.4 × 60."""
    assert screens(planned(offer("X", 20, 100, lda="A"), offer("Y", 20, 110)))["Y"] == (
        "within_threshold",
        112,
    )
    ledger = planned(offer("X", 100, 85))
    earlier = {"resource": "E", "kind": "planned", "technology": "ct_frame_f"}
    add(
        ledger,
        pjm_resources=of_year(earlier, period="2013-14"),
        pjm_offers=of_year(offer("E", 9, 60), period="2013-14"),
    )
    assert screens(ledger) == {"X": ("rejected", 84)}


GENERATOR = {
    "kind": "existing",
    "icap_mw": 100,
    "eford_1_year": "0.2",
    "eford_5_years": "0.1",
    "offer_eford": "0.15",
}
INCREMENTAL = "auction,resource,effective_eford,icap_mw,offer_eford,price,alternative_cap"


def generator(mw=85, columns=None, **tables):
    ledger = auction(
        offer("G", mw, 0),
        offer("REST", 150, 0),
        resources=of_year(
            {"resource": "G"} | GENERATOR | (columns or {}), {"resource": "REST", "kind": "demand"}
        ),
        **tables,
    )
    with quietly():
        ledger.record_auction(YEAR, accept_warnings=True)
    return ledger


def test_the_examples_of_available_icap():
    ledger = generator(
        incremental_offers=listed(
            INCREMENTAL, "first,G,0.12,1,0.05,,", "second,G,0.16,0,,,", "third,G,0.1,4.4,0.1,,"
        )
    )
    add(
        ledger,
        pjm_commitments=listed(
            "id,resource,seller,lda,product,mw,auction,price", "1,G,G,RTO,annual,1,first,9"
        ),
    )
    names = (f"{name}_icap_mw" for name in ("minimum", "current", "maximum", "offered", "unoffered"))
    found = shown(ledger, "must-offer", "auction", *names, "findings")
    # 100 − 85 ÷ 0.8 is −6.25, which the examples round to −6.3.
    assert {name: " ".join(about(mw) for mw in row[:-1]) + row[-1] for name, row in found.items()} == {
        "base": "100.00 100.00 100.00 100.00 0.00",
        "first": "-6.25 3.41 15.00 1.00 0.00",
        "second": "-7.50 -2.38 14.00 0.00 0.00",
        "third": "4.44 4.44 4.44 4.40 0.00",
    }
    assert is_sourced(ledger.explain(YEAR, "unoffered_icap_mw", "G:second"))


@pytest.mark.parametrize(
    ("mw", "columns", "expected"),
    [
        (68, {}, (20, "unoffered")),
        (68, {"exception": "external_sale", "exception_mw": 15}, (5, "unoffered")),
        (68, {"exception": "physically_unable"}, (0, "")),
        (68, {"external": "yes"}, (20, "")),
        (75, {"offer_eford": "0.25"}, (0, "above_maximum_eford")),
        (75, {"offer_eford": "0.25", "alternate_eford": "0.25"}, (0, "")),
        (90, {}, (0, "above_maximum_icap")),
    ],
)
def test_the_offer_requirement(mw, columns, expected):
    with quietly():
        assert (
            shown(generator(mw, columns), "must-offer", "resource", "unoffered_icap_mw", "findings")["G"]
            == expected
        )


def test_the_day_with_least_icap_counts():
    trades = listed(
        "id,resource,first_day,last_day,icap_mw",
        "1,G,2014-06-01,2014-09-30,-30",
        "2,G,2014-06-01,2014-08-31,25",
    )
    assert shown(generator("59.5", transactions=trades), "must-offer", "resource", "current_icap_mw") == {
        "G": 70
    }


def test_withholding_is_weighed_and_bars_later_auctions():
    """Its 17 unoffered MW lift the price from 65 to 82."""
    ledger = generator(68, incremental_offers=listed(INCREMENTAL, "first,G,0.1,20,0.1,,"))
    with pytest.warns(LedgerWarning, match="raises the price in RTO from 65.00 to 82.00"):
        assert shown(ledger, "must-offer", "auction", "findings")["first"] == "barred"
    with pytest.warns(LedgerWarning, match="G fails the offer requirement"):
        ledger.auction(YEAR)


def test_caps_in_the_incremental_auctions():
    """The base price is 65."""
    offers = listed(
        INCREMENTAL, "first,G,0.1,1,0.1,66,yes", "second,G,0.1,1,0.1,50,no", "third,G,0.1,5.6,0.11,71.5,yes"
    )
    found = shown(
        generator(columns={"agreed_cap": 40}, incremental_offers=offers),
        "must-offer",
        "auction",
        "offer_cap",
        "findings",
    )
    assert [found[name] for name in ("first", "second", "third")] == [
        (D("65.65"), "above_cap"),
        (40, "above_cap"),
        (D("71.5"), "above_maximum_eford"),
    ]


@pytest.mark.parametrize(
    ("dollars", "completed", "expected"),
    [
        (73, "", {"U": (D("156.53"), D("83.93"), D("3155.92"))}),
        (10, "", {"U": (D("93.88"), D("83.93"), 0)}),
        (73, "2015-05-31", {}),
    ],
)
def test_an_unfinished_project_that_set_the_price_owes_a_rebate(dollars, completed, expected):
    """73,000 × 0.363 ÷ 365 = 72.60 on 300 − 156.53 − 100 = 43.47 MW. At $10/kW it is 9.945…, under $10."""
    row = {
        "resource": "U",
        "kind": "existing",
        "technology": "hydro",
        "offer_eford": 0,
        "in_service": "1970-01-01",
    }
    ledger = auction(
        offer("U", 300, 190),
        offer("REST", 100, 0),
        resources=of_year(row, {"resource": "REST", "kind": "existing"}),
        auctions=listed("held_on", "2011-05-02"),
        revenues=table("resource,year,net_revenue", *(f"U,{year},0" for year in (2008, 2009, 2010))),
        investments=table(
            "id,resource,first_period,dollars_per_kw,completed_on", f"P,U,{YEAR},{dollars},{completed}"
        ),
    )
    found = shown(ledger, "rebates", "resource", "clearing_price", "price_without_apir", "daily_rebate")
    assert {name: (round(row[0], 2), *row[1:]) for name, row in found.items()} == expected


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


def test_an_offer_that_we_rejected_is_no_later_year_s_benchmark():
    ledger, later = planned(offer("X", 100, 900)), "2015-16"
    kinds = (
        {"resource": "OLD", "kind": "existing"},
        {"resource": "Y", "kind": "planned", "technology": "ct_frame_f"},
    )
    add(
        ledger,
        pjm_ldas=listed("lda", "RTO", period=later),
        pjm_demand_curves=curves("RTO,100,200", "RTO,300,0", period=later),
        pjm_planning=listed("lda,net_cone,reliability_requirement_mw", "RTO,100,200", period=later),
        pjm_offers=of_year(offer("OLD", 150, 0), offer("Y", 100, 800), period=later),
        pjm_resources=of_year(*kinds, period=later),
    )
    assert shown(ledger, "planned", "resource", "threshold", "result", period=later) == {
        "Y": (140, "rejected")
    }


def test_misspelt_names_are_not_passed_over():
    with pytest.raises(MissingDataError, match="which pjm_investments name: V"):
        recovery("1980-01-01", resource="V")
    with pytest.warns(LedgerWarning, match="joins AA to no other seller"):
        capped(*SELLERS, affiliates=listed("seller,affiliate_of", "AA,B")).auction(YEAR)


def test_an_option_that_has_run_out_asks_for_no_entitlement():
    assert (
        recovery(
            "1960-01-01", "gas", period="2015-16", option="forty_plus", more={"paid_under_part_v": "yes"}
        )
        == "0.00"
    )


def test_an_option_s_limit_is_for_the_base_auction_alone():
    """83.93 + 365,000 × 0.45 ÷ 365, against 90% of a Net CONE of 200."""
    ledger = generator(
        columns={"technology": "hydro", "fuel": "coal", "in_service": "1980-01-01"},
        incremental_offers=listed(INCREMENTAL, "first,G,0.1,1,0,250,"),
        investments=table(
            "id,resource,first_period,dollars_per_kw,option", f"P,G,{YEAR},365,mandatory_capex"
        ),
        planning=listed("lda,net_cone", "RTO,200"),
        auctions=listed("held_on", "2011-05-02"),
        revenues=table("resource,year,net_revenue", *(f"G,{year},0" for year in (2008, 2009, 2010))),
    )
    assert shown(ledger, "must-offer", "auction", "offer_cap", "findings")["first"] == (D("533.93"), "")
    assert shown(ledger, "offer-caps", "resource", "offer_cap") == {"G": 180}


def test_an_offer_rounded_down_to_a_tenth_is_whole():
    ledger = generator("92.6", {"offer_eford": "0.0735"})
    assert shown(ledger, "must-offer", "resource", "unoffered_icap_mw", "findings") == {"G": (0, "")}


def test_a_unit_cannot_be_left_out_of_an_incremental_auction():
    ledger = generator(incremental_offers=listed(INCREMENTAL, "first,NEW,0.1,5,0.1,,"))
    add(ledger, pjm_resources=of_year({"resource": "NEW"} | GENERATOR | {"kind": "planned"}))
    with pytest.raises(MissingDataError, match="the first auction's row, of 0 MW for no offer, for: G"):
        ledger.show("must-offer", YEAR)
