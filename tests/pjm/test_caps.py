"""Offer caps, by hand."""

from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import MissingDataError
from tests.market import add, rows, table
from tests.rpm import YEAR, about, auction, capped, curves, is_sourced, listed, of_year, offer, pjm, shown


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


def test_a_misspelt_resource_is_not_passed_over():
    with pytest.raises(MissingDataError, match="which pjm_investments name: V"):
        recovery("1980-01-01", resource="V")


def test_an_option_that_has_run_out_asks_for_no_entitlement():
    assert (
        recovery(
            "1960-01-01", "gas", period="2015-16", option="forty_plus", more={"paid_under_part_v": "yes"}
        )
        == "0.00"
    )


EXPORTS = listed("held_on,export_limit_mw,external_import_limit_mw", "2011-05-02,120,120")


def test_a_rejected_offer_takes_up_no_exports():
    ledger = auction(
        offer("U", 100, 150),
        offer("U", 100, 150, segment=2, rejected="yes"),
        resources=of_year({"resource": "U", "kind": "existing", "opportunity_cost": 150}),
        auctions=EXPORTS,
    )
    assert shown(ledger, "offer-caps", "resource", "basis", "offer_cap") == {"U": ("opportunity_cost", 150)}


def test_an_opportunity_cost_is_not_accepted_for_unknown_mw():
    ledger = unit(opportunity_cost=90, icap_mw=500)
    add(ledger, "Limits", pjm_auctions=EXPORTS)
    with pytest.raises(MissingDataError, match="pjm_offers: supply those of: 2014-15"):
        ledger.explain(YEAR, "offer_cap", "U")


def test_no_rebate_is_owed_on_a_cap_that_has_no_investment_in_it():
    """Unmitigated, U sets the price at $100. Its opportunity cost would have given $80."""
    ledger = capped(
        offer("U", 120, 100),
        offer("REST", 100, 0),
        kinds={"U": {"agreed_cap": "", "opportunity_cost": 30, "in_service": "1970-01-01"}},
        auctions=EXPORTS,
        investments=table("id,resource,first_period,dollars_per_kw", f"P,U,{YEAR},73"),
    )
    assert shown(ledger, "rebates", "resource", "daily_rebate", rules="no-mitigation") == {}
