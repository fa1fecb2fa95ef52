import pytest

from ledger import MissingDataError
from tests.market import OBLIGATIONS, ONE_ZONE, amounts, market, obligations_with_a, results, table, with_a

RESULT = "capacity_zone,clearing_price,prorated_price,condition,existing_rate,new_rate"
BILATERALS = "id,from_resource,to_resource,first_month,last_month,mw,price"
BY_STATUS = table(
    f"{OBLIGATIONS},status", "1,A,fca,2016-06,2017-05,100,existing", "2,B,fca,2016-06,2017-05,200,new"
)


@pytest.mark.parametrize(
    ("result", "existing", "new"),
    [
        ("3,,,,", "300000.00", "600000.00"),
        ("3,2.5,,,", "250000.00", "500000.00"),
        ("15,,insufficient_competition,7,", "700000.00", "3000000.00"),
        ("15,,insufficient_competition,7,16", "700000.00", "3200000.00"),
        ("15,2,inadequate_supply,7,17", "700000.00", "3400000.00"),
    ],
)
def test_payment_rates(result, existing, new):
    ledger = market(auction_results=results(f"ROP,{result}", header=RESULT), obligations=BY_STATUS)
    assert amounts(ledger, "2016-06", "fca_payment") == {"A": existing, "B": new}


def test_inadequate_supply_needs_the_new_rate():
    ledger = market(
        auction_results=results("ROP,15,,inadequate_supply,7,", header=RESULT), obligations=BY_STATUS
    )
    with pytest.raises(MissingDataError, match="new_rate"):
        ledger.settle("2016-06")


def test_administrative_pricing_needs_each_status():
    ledger = market(auction_results=results("ROP,15,,insufficient_competition,7,", header=RESULT))
    with pytest.raises(MissingDataError, match=r"status \(existing or new\) of: 1, 2"):
        ledger.settle("2016-06")


def test_a_line_is_rounded_once_over_all_its_obligations():
    # 0.001 MW at 1.005 is $1.005 each: twice that is 2.01, not 1.01 + 1.01.
    rows = ("1,A,fca,2016-06,2016-06,0.001,1.005", "2,A,fca,2016-06,2016-06,0.001,1.005")
    ledger = market(obligations=table(f"{OBLIGATIONS},price", *rows))
    assert amounts(ledger, "2016-06", "fca_payment") == {"A": "2.01"}


def test_trades_are_signed_and_self_supply_is_unpaid():
    rows = (
        "1,A,fca,2016-06,2017-05,100,",
        "2,A,reconfiguration,2016-07,2016-07,-30,1.5",
        "3,B,self_supply,2016-06,2017-05,200,",
    )
    ledger = market(
        obligations=table(f"{OBLIGATIONS},price", *rows),
        cso_bilaterals=table(BILATERALS, "1,A,B,2016-07,2016-08,20,2"),
    )
    assert amounts(ledger, "2016-07", "fca_payment") == {"A": "300000.00"}
    assert amounts(ledger, "2016-07", "reconfiguration") == {"A": "-45000.00"}
    assert amounts(ledger, "2016-07", "bilateral") == {"A": "-40000.00", "B": "40000.00"}
    assert ledger.show("obligations", "2016-06..2016-09").cso_mw.tolist() == [
        100,
        200,
        50,
        220,
        80,
        220,
        100,
        200,
    ]


def test_a_negative_cso_is_an_error():
    ledger = market(cso_bilaterals=table(BILATERALS, "1,A,B,2016-06,2016-06,100.5,2"))
    with pytest.raises(MissingDataError, match=r"cannot be negative.*A \(-0.5 MW\)"):
        ledger.settle("2016-06")


def test_the_owner_on_the_first_day_has_the_month():
    rows = ("A,,generator,NH,NORTH", "A,2016-07-02,generator,NH,SOUTH", "A,2016-09-01,generator,NH,WEST")
    ledger = market(
        resources=table("resource,effective_from,type,load_zone,participant", *rows),
        obligations=table(OBLIGATIONS, "1,A,fca,2016-06,2017-05,100"),
    )
    lines = ledger.settle("2016-07..2016-09").query("code == 'fca_payment'")
    assert lines.participant.tolist() == ["NORTH", "SOUTH", "WEST"]


def test_emergency_generation_is_scaled_by_the_auctions_mw():
    # 600 ÷ (700 + 100 self-supplied) = 0.75, whatever was shed later.
    rows = (
        "1,A,fca,2016-06,2017-05,700,",
        "2,A,self_supply,2016-06,2017-05,100,",
        "3,A,reconfiguration,2016-06,2016-06,-800,1",
    )
    ledger = market(
        resources=ONE_ZONE["resources"].replace("A,generator", "A,emergency_generation"),
        obligations=table(f"{OBLIGATIONS},price", *rows, "4,B,fca,2016-06,2017-05,200,"),
    )
    assert amounts(ledger, "2016-06", "fca_payment") == {"A": "1575000.00", "B": "600000.00"}


def test_a_whole_market_needs_both_sides_of_a_bilateral():
    with pytest.raises(MissingDataError, match="needs both resources"):
        market(cso_bilaterals=table(BILATERALS, "1,A,,2016-06,2016-06,1,2")).settle("2016-06")


def test_one_attempt_lists_everything_that_is_missing():
    ledger = market(
        obligations=ONE_ZONE["obligations"] + "3,GHOST,fca,2016-06,2016-06,1\n",
        shortages=table("id,start,end", "1,2016-06-20 14:00,2016-06-20 15:00"),
        auction_results=None,
        peak_contributions=None,
        published=None,
    )
    with pytest.raises(MissingDataError) as refusal:
        ledger.settle("2016-06")
    tables = [problem.split(":")[0] for problem in refusal.value.problems]
    assert tables == ["auction_results", "availability", "lmps", "peak_contributions", "resources"]
    assert "2016-06-20 hour ending 15 of: A, B" in refusal.value.problems[1]
    assert refusal.value.problems[3].endswith("2014, 2015")
    assert refusal.value.problems[4].endswith("GHOST")


INDEX = table("year,index", "2011,400", "2013,600", "2015,660")


@pytest.mark.parametrize(
    ("election", "payment"),
    [
        ({"cleared_period": "2014-15", "price": 4}, "440000.00"),
        ({"cleared_period": "2012-13"}, "330000.00"),  # That auction's 2 × 660 ÷ 400
        ({"cleared_period": "2016-17"}, "300000.00"),
    ],
)
def test_a_multi_year_election_is_indexed(election, payment):
    ledger = market(
        auction_results=results("ROP,3").replace("2012-13,ROP,3", "2012-13,ROP,2"),
        obligations=obligations_with_a({"mw": 100} | election),
        handy_whitman=INDEX,
    )
    assert amounts(ledger, "2016-06", "fca_payment")["A"] == payment


@pytest.mark.parametrize(
    ("cleared", "message"),
    [
        ("2011-12", "ends 4 periods after"),
        ("2017-18", "ends 4 periods after"),
        ("2015-16", "December 31 of: 2014"),
    ],
)
def test_what_stops_an_election(cleared, message):
    with pytest.raises(MissingDataError, match=message):
        market(
            obligations=obligations_with_a({"mw": 100, "cleared_period": cleared}), handy_whitman=INDEX
        ).settle("2016-06")


@pytest.mark.parametrize(("price", "payment"), [("", "320000.00"), (5, "300000.00")])
def test_an_intermittent_reduction_nets_to_zero(price, payment):
    # 50 MW at 3 and 50 at 5; 20 MW go back at the mean of 4, or at their own price.
    reduction = {"mw": -20, "source": "intermittent_reduction", "price": price}
    held = obligations_with_a({"mw": 50}, {"mw": 50, "price": 5}, reduction)
    ledger = market(resources=with_a(type="intermittent"), obligations=held)
    assert amounts(ledger, "2016-06", "fca_payment")["A"] == payment
    assert ledger.show("zones", "2016-06")[["paid_mw", "capacity_requirement_mw"]].to_numpy().tolist() == [
        [280, 280]
    ]
    with pytest.raises(MissingDataError, match="only an intermittent"):
        market(obligations=held).settle("2016-06")


def test_a_reduction_counts_once_for_a_unit_that_waits_for_transmission():
    ledger = market(
        resources=with_a(type="intermittent"),
        obligations=obligations_with_a({"mw": 100}, {"mw": -20, "source": "intermittent_reduction"}),
        transmission_delays=table("id,resource,first_month,last_month,audited_mw", "1,A,2016-06,2016-06,100"),
    )
    assert amounts(ledger, "2016-06", "fca_payment")["A"] == "240000.00"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("demand_values", "resource,month,reduction_mw\na,2016-06,1\n", "which demand_values name: a"),
        ("demand_audits", "resource,month\na,2016-06\n", "which demand_audits name: a"),
        (
            "response_components",
            "id,resource,first_month,last_month,audited_mw\n1,a,2016-06,2016-06,1\n",
            "name: a",
        ),
        (
            "curtailments",
            "id,start,end,component,kind,mw,audited_mw\n1,2016-06-01,2016-06-02,c,forced,1,1\n",
            "name: c",
        ),
        (
            "peak_adjustments",
            "peak_year,participant,load_zone,asset,kind,mw\n2014,BAY,NH,p,pumping,250\n",
            "no load at all",
        ),
        (
            "demand_hours",
            "resource,date,hour_ending,reduction_mw,net_supply_mw\nA,2016-06-01,1,50,500\n",
            "is a part of",
        ),
    ],
)
def test_rows_that_would_be_lost_or_absurd_stop_the_month(name, text, message):
    with pytest.raises(MissingDataError, match=message):
        market(**{name: text}).settle("2016-06")
