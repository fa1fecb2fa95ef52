"""Exports, interface prices, and imports' penalties. In June, at $3.60, an import's day is worth
$120 a MW and its hour $5."""

import pytest

from ledger import MissingDataError
from tests.market import (
    OBLIGATIONS,
    TWO_ZONES,
    amounts,
    explained,
    market,
    obligations_with_a,
    peaks,
    results,
    rows,
    table,
    with_a,
)

INTERFACES = "period,interface,new_york,clearing_price,prorated_price"


@pytest.mark.parametrize(
    ("export", "ct_price", "charge", "ct_load"),
    [
        ("A,CT,10", 5, {"A": "-20000.00"}, "-720000.00"),  # CT's price falls to 480,000 ÷ 100 MW.
        ("A,CT,10", 2, {"A": "10000.00"}, "-315000.00"),
        ("A,ROP,10", 5, {}, "-750000.00"),
        ("C,ROP,10", 5, {}, "-750000.00"),
    ],
)
def test_export_charges(export, ct_price, charge, ct_load):
    ledger = market(
        TWO_ZONES,
        auction_results=results("ROP,3", f"CT,{ct_price}"),
        exports=table("id,period,resource,interface_zone,mw", f"1,2016-17,{export}"),
    )
    assert amounts(ledger, "2016-06", "export_charge") == charge
    assert amounts(ledger, "2016-06", "load_charge")["CT"] == ct_load


@pytest.mark.parametrize(
    ("prices", "payment"), [(",", "300000.00"), ("2,", "200000.00"), ("2,1.5", "150000.00")]
)
def test_an_import_is_paid_its_interfaces_price(prices, payment):
    ledger = market(
        resources=with_a(type="import", interface="HQ"),
        interfaces=table(INTERFACES, f"2016-17,HQ,no,{prices}"),
    )
    assert amounts(ledger, "2016-06", "fca_payment")["A"] == payment
    with pytest.raises(MissingDataError, match="interfaces: supply a row of 2017-18 for: HQ"):
        ledger.settle("2017-06")


@pytest.mark.parametrize(
    ("status", "price", "payment"),
    [("existing", 10, "702500.00"), ("existing", 5, "500000.00"), ("new", 10, "1000000.00")],
)
def test_an_interfaces_price_does_not_escape_the_administered_rate(status, price, payment):
    header = "capacity_zone,clearing_price,condition,existing_rate"
    ledger = market(
        auction_results=results("ROP,15,insufficient_competition,7.025", header=header),
        resources=with_a(type="import", interface="HQ"),
        obligations=table(f"{OBLIGATIONS},status", f"1,A,fca,2016-06,2017-05,100,{status}"),
        interfaces=table(INTERFACES, f"2016-17,HQ,no,{price},"),
    )
    assert amounts(ledger, "2016-06", "fca_payment") == {"A": payment}


def importing(*records, new_york="no", **tables):
    hours = (
        {"resource": "A", "date": "2016-06-20", "hour_ending": n} | record
        for n, record in enumerate(records, 1)
    )
    usual = {
        "resources": with_a(type="import", interface="X"),
        "interfaces": table(INTERFACES, f"2016-17,X,{new_york},3.6,"),
        "offer_thresholds": table("date,price", "2016-06-19,120", "2016-06-20,100"),
        "import_offers": rows(*hours),
    }
    return market(**(usual | tables))


def penalty(ledger):
    return amounts(ledger, "2016-06", "import_penalty").get("A")


@pytest.mark.parametrize(
    ("offer", "new_york", "expected"),
    [
        ({"offer_price": 121}, "no", "-12000.00"),
        ({"offer_price": 120}, "no", None),
        ({"offer_price": 121, "new_york_day_ahead_price": 121}, "yes", None),
        ({"offer_price": 121, "new_york_day_ahead_price": 50}, "yes", "-12000.00"),
    ],
)
def test_an_offer_above_both_thresholds_costs_a_day(offer, new_york, expected):
    assert penalty(importing(offer, offer, new_york=new_york)) == expected


def test_only_the_market_with_the_greater_shortfall_is_assessed():
    # Day-ahead lacks 40 + 0; real-time 10 + (50 − 30 on outage).
    ledger = importing(
        {"day_ahead_mw": 60, "real_time_mw": 90},
        {"day_ahead_mw": 130, "real_time_mw": 50, "planned_outage_mw": 30},
    )
    assert penalty(ledger) == "-200.00"


SHORT = {"requested_mw": 80, "delivered_mw": 50}
PRICED = SHORT | {"offer_price": 10, "new_york_real_time_price": 60, "external_node_price": 55}


@pytest.mark.parametrize(
    ("hour", "section"),
    [
        (SHORT, "1(c)"),
        (SHORT | {"exception": "interface_full"}, "2(a)"),
        (PRICED | {"system_op4": "no"}, "2(b)"),
        (PRICED | {"system_op4": "yes"}, "1(c)"),
        (PRICED | {"external_node_price": 60}, "1(c)"),
        *((SHORT | {"exception": kind}, "2(c)") for kind in ("minimum_generation", "ramping")),
        *(
            (SHORT | {"exception": kind}, "2(d)")
            for kind in ("flow_constraint", "checkout_failure", "curtailment")
        ),
    ],
)
def test_undelivered_energy_and_its_exceptions(hour, section):
    ledger = importing(hour, new_york="yes")
    assert penalty(ledger) == ("-150.00" if section == "1(c)" else None)
    assert (
        explained(ledger, "2016-06", "import_penalty", "A", "Undelivered energy")[1]
        == f"III.13.7.2.7.2.{section}"
    )


def test_a_days_penalties_stop_at_a_days_payment():
    ledger = importing(SHORT | {"offer_price": 500}, SHORT | {"date": "2016-06-21"})
    assert penalty(ledger) == "-12150.00"
    assert ledger.explain("2016-06", "import_penalty", "A").note == "The daily cap bound on 2016-06-20."


def test_under_insufficient_competition_the_existing_rate_limits_the_price():
    ledger = importing(
        SHORT,
        auction_results=results(
            "ROP,9,insufficient_competition,1.8",
            header="capacity_zone,clearing_price,condition,existing_rate",
        ),
        obligations=obligations_with_a({"mw": 100, "price": 1}).replace(",200,", ",200,1"),
    )
    assert penalty(ledger) == "-75.00"


def test_penalties_go_to_zones_by_payments_and_then_by_load():
    # 12,000 by 960,000 : 240,000 of payments; rest-of-pool's 9,600 by 3 : 1.
    ledger = importing(
        {"offer_price": 500},
        base=TWO_ZONES,
        resources=with_a(type="import", interface="X") + "C,generator,CT,RIVER,\n",
        auction_results=results("ROP,3", "CT,2.4"),
        peak_contributions=peaks("BAY,NH,150", "HILL,VT,50", "SOUND,CT,200"),
    )
    expected = {"BAY": "7200.00", "HILL": "2400.00", "SOUND": "2400.00"}
    assert amounts(ledger, "2016-06", "import_penalty_credit", by="participant") == expected
    ledger.append(ledger.show("published", "2016-06"), table="published")
    assert amounts(ledger, "2016-06", "import_penalty_credit", by="participant", portfolio=True) == expected
