"""Units retained for reliability. A's 100 MW earn $300,000 in the market."""

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.market import (
    OBLIGATIONS,
    amounts,
    explained,
    market,
    obligations_with_a,
    results,
    rows,
    table,
    with_a,
)

NETWORK = table(
    "month,participant,load_zone,mw", "2016-06,WIRES,NH,300", "2016-06,TOWN,NH,100", "2016-06,HILL,VT,10"
)
AGREEMENTS = "id,first_month,last_month,resource,kind,amount"


def retained(**tables):
    return market(**({"network_loads": NETWORK} | tables))


def charges(ledger, **options):
    return amounts(ledger, "2016-06", "reliability_charge", by="participant", **options)


def test_a_rejected_de_list_bid_is_paid_by_network_load_and_stays_out_of_loads_price():
    ledger = retained(obligations=obligations_with_a({"mw": 100, "retained_price": 5}))
    assert amounts(ledger, "2016-06", "reliability_payment") == {"A": "200000.00"}
    assert charges(ledger) == {"WIRES": "-150000.00", "TOWN": "-50000.00"}
    assert amounts(ledger, "2016-06", "load_charge") == {"ROP": "-900000.00"}
    ledger.append(ledger.show("published", "2016-06"), table="published")
    assert charges(ledger, portfolio=True) == {"WIRES": "-150000.00", "TOWN": "-50000.00"}


def test_the_region_may_be_another_load_zone_and_needs_its_network_load():
    assert charges(
        retained(obligations=obligations_with_a({"mw": 100, "retained_price": 5, "reliability_region": "VT"}))
    ) == {"HILL": "-200000.00"}
    with pytest.raises(MissingDataError, match="network_loads: supply those of 2016-06 in: RI"):
        charges(
            retained(
                obligations=obligations_with_a({"mw": 100, "retained_price": 5, "reliability_region": "RI"})
            )
        )


def test_a_portfolio_warns_of_a_region_with_no_published_cost():
    ledger = retained(peak_contributions=None)
    with pytest.warns(LedgerWarning, match="No reliability_cost is published for (NH|VT)"):
        assert charges(ledger, portfolio=True) == {}


def test_rejected_proration_pays_the_whole_clearing_price():
    ledger = retained(
        auction_results=results("ROP,3,2.5", header="capacity_zone,clearing_price,prorated_price"),
        obligations=obligations_with_a({"mw": 100, "proration_rejected": "yes"}),
    )
    assert amounts(ledger, "2016-06", "fca_payment")["A"] == "250000.00"
    assert explained(ledger, "2016-06", "reliability_payment", "A", "Payment beyond the market's") == (
        50000,
        "III.13.2.7.3(b)(iv)",
    )


def test_cost_of_service_is_net_of_the_market_and_capital_is_not():
    agreed = table(
        AGREEMENTS, "1,2016-06,2017-05,A,cost_of_service,420000", "2,2016-06,2016-06,A,capital,80000"
    )
    ledger = retained(reliability_agreements=agreed)
    assert amounts(ledger, "2016-06", "reliability_payment") == {"A": "120000.00"}
    assert amounts(ledger, "2016-06", "capital_payment") == {"A": "80000.00"}
    assert charges(ledger) == {"WIRES": "-150000.00", "TOWN": "-50000.00"}


@pytest.mark.parametrize("other", [{"retained_price": 5}, {"proration_rejected": "yes"}])
def test_a_unit_has_one_basis_of_payment(other):
    ledger = retained(
        obligations=obligations_with_a({"mw": 100} | other),
        reliability_agreements=table(AGREEMENTS, "1,2016-06,2017-05,A,cost_of_service,420000"),
    )
    with pytest.raises(MissingDataError, match="one basis of payment"):
        ledger.settle("2016-06")


def station(*of_b, kept=(("A", 350000),), b_type="generator"):
    """A and B stand at one station, whose common costs are $90,000."""
    usual = {"source": "fca", "first_month": "2016-06", "last_month": "2017-05"}
    own = ({"id": f"B{n}", "resource": "B", "mw": 200 // len(of_b)} | row for n, row in enumerate(of_b))
    where = {"load_zone": "NH", "participant": "P", "station": "Mill"}
    ledger = retained(
        resources=rows(
            {"resource": "A", "type": "generator"} | where, {"resource": "B", "type": b_type} | where
        ),
        obligations=rows(*(usual | row for row in ({"id": "A", "resource": "A", "mw": 100}, *own))),
        reliability_agreements=table(
            AGREEMENTS, *(f"{n},2016-06,2017-05,{n},going_forward,{cost}" for n, cost in kept)
        ),
        station_costs=table("id,first_month,last_month,amount", "Mill,2016-06,2017-05,90000"),
        handy_whitman=table("year,index", "2014,100", "2015,100"),
    )
    return amounts(ledger, "2016-06", "reliability_payment")


def test_retained_units_divide_the_common_costs():
    assert station({}, kept=(("A", 350000), ("B", 610000))) == {"A": "80000.00", "B": "70000.00"}


@pytest.mark.parametrize(
    ("of_b", "b_type", "is_paid"),
    [
        ([{"status": "existing"}], "generator", False),
        ([{"status": "existing"}], "intermittent", False),
        ([{"status": "existing"}], "demand_response", True),
        ([{"status": "new"}], "generator", True),
        ([{"cleared_period": "2016-17"}], "generator", True),
        ([{"status": "new", "cleared_period": "2015-16"}], "generator", False),
        ([{"source": "self_supply"}], "generator", False),
        ([{"source": "reconfiguration", "price": 3}], "generator", True),
        ([{"retained_price": 4}], "generator", True),
        ([{"retained_price": 4}, {"status": "existing"}], "generator", False),
    ],
)
def test_only_an_existing_generator_that_cleared_cancels_the_common_costs(of_b, b_type, is_paid):
    assert station(*of_b, b_type=b_type)["A"] == ("140000.00" if is_paid else "50000.00")


def test_a_blank_status_that_cancels_the_common_costs_warns():
    with pytest.warns(LedgerWarning, match="Give the status of B0"):
        assert station({}) == {"A": "50000.00"}


@pytest.mark.parametrize(("result", "expected"), [("15,,6", {}), ("3,2.5,2.5", {"A": "50000.00"})])
def test_rejected_proration_does_not_lift_an_administered_rate(result, expected):
    header = "capacity_zone,condition,clearing_price,prorated_price,existing_rate"
    ledger = retained(
        auction_results=results(f"ROP,insufficient_competition,{result}", header=header),
        obligations=table(
            f"{OBLIGATIONS},status,proration_rejected", "1,A,fca,2016-06,2017-05,100,existing,yes"
        ),
    )
    assert amounts(ledger, "2016-06", "reliability_payment") == expected


def test_rejected_proration_keeps_the_emergency_ratio():
    # 600 of its 800 MW are paid the $0.50 more.
    ledger = retained(
        auction_results=results("ROP,3,2.5", header="capacity_zone,clearing_price,prorated_price"),
        resources=with_a(type="emergency_generation"),
        obligations=obligations_with_a({"mw": 800, "proration_rejected": "yes"}),
        demand_values=table("resource,month,reduction_mw", "A,2016-06,800"),
    )
    assert amounts(ledger, "2016-06", "reliability_payment") == {"A": "300000.00"}


@pytest.mark.parametrize(
    ("columns", "own", "expected"),
    [({"type": "import", "interface": "X"}, {}, "20000.00"), ({}, {"cleared_period": "2014-15"}, "55000.00")],
)
def test_rejected_proration_is_measured_where_and_when_the_resource_cleared(columns, own, expected):
    ledger = retained(
        auction_results=results("ROP,3,2.5", header="capacity_zone,clearing_price,prorated_price").replace(
            "2016-17,ROP,3,2.5", "2016-17,ROP,7,"
        ),
        resources=with_a(**columns),
        interfaces=table("period,interface,new_york,clearing_price,prorated_price", "2016-17,X,no,2,1.8"),
        handy_whitman=table("year,index", "2013,100", "2015,110"),
        obligations=obligations_with_a({"mw": 100, "proration_rejected": "yes"} | own),
    )
    assert amounts(ledger, "2016-06", "reliability_payment") == {"A": expected}


@pytest.mark.parametrize(("others", "expected"), [("yes,", "100000.00"), ("no,200", "130000.00")])
def test_a_portfolio_is_told_of_other_owners_at_the_station(others, expected):
    ledger = market(
        resources=with_a(station="Mill"),
        peak_contributions=None,
        reliability_agreements=table(AGREEMENTS, "1,2016-06,2017-05,A,going_forward,400000"),
        station_costs=table(
            "id,first_month,last_month,amount,other_unit_cleared,other_retained_mw",
            f"Mill,2016-06,2017-05,90000,{others}",
        ),
    )
    assert amounts(ledger, "2016-06", "reliability_payment", portfolio=True) == {"A": expected}


DELAYS, RETAINED = "id,first_month,last_month,resource,audited_mw", {"mw": 100, "retained_price": 9}


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"transmission_delays": table(DELAYS, "1,2016-07,2016-07,A,")}, {}),
        ({"transmission_delays": table(DELAYS, "1,2016-07,2016-07,A,40")}, {"A": "240000.00"}),
        (
            {
                "resources": with_a(type="intermittent"),
                "obligations": obligations_with_a(RETAINED, {"source": "intermittent_reduction", "mw": -75}),
            },
            {"A": "150000.00"},
        ),
    ],
)
def test_mw_that_earn_no_capacity_payment_earn_none_for_reliability(tables, expected):
    # Each MW that is paid gets $9 − $3.
    network = table("month,participant,load_zone,mw", "2016-07,BAY,NH,250")
    ledger = market(**{"obligations": obligations_with_a(RETAINED), "network_loads": network} | tables)
    assert amounts(ledger, "2016-07", "reliability_payment") == expected
