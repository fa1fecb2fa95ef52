"""Each lettered case of III.13.7.1.1.3, .1.2, .1.4 and .1.1.4. A has a CSO of 100 MW, so each MW that it
lacks in a one-hour event costs $1,800."""

import pytest

from ledger import MissingDataError
from tests.market import ONE_ZONE, amounts, explained, market, obligations_with_a, rows, table, with_a

DAY = "2016-10-20"


def short_hour(day=DAY, **tables):
    usual = {
        "shortages": table("id,start,end", f"1,{day} 10:00,{day} 11:00"),
        "availability": table("resource,date,hour_ending,available_mw", f"B,{day},11,200"),
    }
    return market(**(usual | tables))


def with_status(name, status, day=DAY, **resource):
    record = {"resource": "A", "date": day, "hour_ending": 11, **status}
    return short_hour(day, **{name: rows(record)}, resources=with_a(**resource))


def available(ledger, day=DAY):
    return explained(ledger, day[:7], "availability_penalty", "A", "Available MW")


OFFLINE = {"status": "offline", "economic_max_mw": 90}


@pytest.mark.parametrize(
    ("status", "mw", "case"),
    [
        ({"status": "online", "economic_max_mw": 90, "metered_mw": 20}, 90, "a"),
        ({"status": "online", "economic_max_mw": 130}, 110, "a"),
        ({"status": "online", "economic_max_mw": 90, "metered_mw": 0}, 0, "a"),
        (OFFLINE | {"start_minutes": 30}, 90, "b"),
        (OFFLINE | {"start_minutes": 30, "metered_mw": 0}, 90, "b"),
        (OFFLINE | {"start_minutes": 30, "metered_mw": 5}, 0, "d"),
        (OFFLINE | {"start_minutes": 720, "offered_competitively": "yes"}, 90, "c"),
        (OFFLINE | {"start_minutes": 31, "offered_competitively": "no"}, 0, "d"),
        (OFFLINE | {"start_minutes": 721}, 0, "d"),
        ({"status": "unavailable"}, 0, "d"),
        ({"status": "not_following", "economic_max_mw": 90, "metered_mw": 20}, 20, "e"),
        ({"status": "transmission_outage", "economic_max_mw": 90}, 90, "f"),
        ({"status": "self_schedule_denied", "economic_max_mw": 90}, 90, "g"),
        ({"status": "online", "economic_max_mw": 90, "export_mw": 25}, 65, "a"),
        ({"status": "online", "economic_max_mw": 130, "export_mw": 25}, 85, "a"),
    ],
)
def test_a_generators_hour(status, mw, case):
    ledger = with_status("unit_status", status, cnr_capability_mw=110)
    assert available(ledger) == (mw, f"III.13.7.1.1.3({case})")
    assert amounts(ledger, "2016-10", "availability_penalty") == (
        {"A": f"{(mw - 100) * 1800}.00"} if mw < 100 else {}
    )


@pytest.mark.parametrize(
    ("day", "long_start", "mw"),
    [("2015-05-20", "yes", 90), ("2015-05-20", "no", 0), ("2015-06-20", "yes", 0)],
)
def test_sixteen_hours_in_the_first_five_periods(day, long_start, mw):
    status = OFFLINE | {"start_minutes": 960, "offered_competitively": "yes"}
    assert (
        available(with_status("unit_status", status, day, cnr_capability_mw=110, long_start=long_start), day)[
            0
        ]
        == mw
    )


def test_what_a_case_reads_must_be_there():
    with pytest.raises(MissingDataError) as refusal:
        with_status("unit_status", {"status": "online"}).settle("2016-10")
    assert refusal.value.problems == (
        "resources: supply the cnr_capability_mw of: A",
        "unit_status: supply the economic_max_mw of A for: 2016-10-20 hour ending 11",
    )


def test_a_figure_prevails_over_a_status():
    ledger = short_hour(
        availability=table("resource,date,hour_ending,available_mw", f"A,{DAY},11,99", f"B,{DAY},11,200"),
        unit_status=table("resource,date,hour_ending,status", f"A,{DAY},11,unavailable"),
    )
    assert available(ledger)[0] == 99


@pytest.mark.parametrize(
    ("status", "mw", "case"),
    [
        ("delivering", 80, "a"),
        ("not_requested", 80, "b"),
        ("not_offered", 0, "c"),
        ("not_delivered", 0, "c"),
        ("interface_full", 80, "d"),
    ],
)
def test_an_imports_hour(status, mw, case):
    ledger = with_status(
        "import_status", {"status": status, "transaction_mw": 80, "planned_outage_mw": 5}, type="import"
    )
    assert available(ledger) == (mw, f"III.13.7.1.2({case})")
    assert amounts(ledger, "2016-10", "availability_penalty") == {"A": f"{(mw + 5 - 100) * 1800}.00"}


@pytest.mark.parametrize(
    ("day", "is_exempt"),
    [
        ("2016-05-31", True),
        ("2016-06-01", False),
        ("2016-09-15", False),
        ("2016-09-16", True),
        ("2016-12-01", False),
        ("2017-01-31", False),
        ("2017-02-01", True),
    ],
)
def test_a_settlement_only_resource_has_its_output_and_no_exemption_in_peak_seasons(day, is_exempt):
    ledger = with_status(
        "unit_status", {"metered_mw": 40, "planned_outage_mw": 50}, day, type="settlement_only"
    )
    assert available(ledger, day) == (40, "III.13.7.1.4.1")
    assert amounts(ledger, day[:7], "availability_penalty") == {
        "A": "-18000.00" if is_exempt else "-108000.00"
    }


def test_a_generators_planned_outage_is_exempt_in_any_season():
    ledger = with_status("unit_status", {"status": "unavailable", "planned_outage_mw": 90}, "2016-07-20")
    assert amounts(ledger, "2016-07", "availability_penalty") == {"A": "-18000.00"}


def supplemented(*trades, seller_mw=230):
    """A has 40 MW. S has no CSO, and 60 MW available."""
    hours = (f"{name},{DAY},11,{mw}" for name, mw in (("A", 40), ("B", seller_mw), ("S", 60)))
    return short_hour(
        resources=ONE_ZONE["resources"] + "S,generator,VT,SPARE\n",
        availability=table("resource,date,hour_ending,available_mw", *hours),
        supplemental_bilaterals=table(
            "id,start,end,from_resource,to_resource,mw",
            *(f"{n},{DAY} 00:00,{DAY} 23:00,{t}" for n, t in enumerate(trades)),
        ),
    )


@pytest.mark.parametrize(
    ("trades", "lacking_mw"),
    [(["B,A,20"], 40), (["B,A,50"], 30), (["B,A,40", "B,S,20"], 40), (["B,A,20", "S,A,10"], 30)],
)
def test_only_the_sellers_mw_above_its_cso_supplement(trades, lacking_mw):
    assert amounts(supplemented(*trades), "2016-10", "availability_penalty") == {
        "A": f"{-lacking_mw * 1800}.00"
    }


def test_a_seller_without_a_cso_earns_credits():
    # A lacks 50 MW: 90,000, shared 40 : 200 : 60.
    ledger = supplemented("S,A,10", seller_mw=200)
    assert amounts(ledger, "2016-10", "availability_credit") == {
        "A": "12000.00",
        "B": "60000.00",
        "S": "18000.00",
    }
    assert explained(ledger, "2016-10", "availability_credit", "S", "Supplemental MW") == (
        10,
        "III.13.7.1.1.4(a)",
    )


def test_a_portfolio_takes_anothers_supplement_as_counted():
    ledger = supplemented(",A,25")
    with pytest.raises(MissingDataError, match="supplemental_bilaterals: a whole market needs both"):
        ledger.settle("2016-10")
    assert ledger.show("penalties", "2016-10", portfolio=True).penalty[0] == 35 * 1800


def test_a_misspelt_party_is_an_error():
    with pytest.raises(MissingDataError, match=r"resources: supply a row .*: Z"):
        supplemented("B,Z,10").settle("2016-10")


@pytest.mark.parametrize(("audited_mw", "payment"), [("", None), (60, "180000.00"), (130, "300000.00")])
def test_a_unit_that_waits_for_transmission_has_no_per_and_no_penalty(audited_mw, payment):
    ledger = short_hour(
        published=ONE_ZONE["published"].replace("2016-01,ROP,monthly_per,0", "2016-01,ROP,monthly_per,1.2"),
        transmission_delays=table(
            "id,resource,first_month,last_month,audited_mw", f"1,A,2016-06,2016-10,{audited_mw}"
        ),
    )
    own = ledger.settle("2016-10").query("subject == 'A'")
    assert [(line.code, str(line.amount)) for line in own.itertuples()] == [("fca_payment", payment)] * bool(
        payment
    )
    assert amounts(ledger, "2016-11", "per_adjustment")["A"] == "-10000.00"


def test_a_waiting_unit_that_shed_is_paid_on_its_cso():
    ledger = short_hour(
        obligations=obligations_with_a({"mw": 100}, {"mw": -70, "source": "reconfiguration", "price": 1}),
        transmission_delays=table("id,resource,first_month,last_month,audited_mw", "1,A,2016-06,2016-10,60"),
    )
    assert amounts(ledger, "2016-10", "fca_payment")["A"] == "90000.00"


def record(*years, **tables):
    given = (
        {"period": f"{2009 + n}-{10 + n}", "resource": "A"} | year for n, year in enumerate(years, 1) if year
    )
    shown = market(annual_scores=rows(*given), **tables).show("annual-scores", "2010-06..2018-05")
    return "".join(shown.query("resource == 'A'").poorly_performing.str[0])


LOW, FAIR, GOOD = (
    {"score": score, "failed_events": failed} for score, failed in (("0.4", 3), ("0.41", 1), ("0.6", 0))
)


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        ((LOW, LOW, FAIR, LOW, GOOD, GOOD, GOOD, GOOD), "nnnyyynn"),
        ((LOW, LOW, GOOD, LOW, GOOD, GOOD, GOOD, GOOD), "nnnnnnnn"),  # only nine failed events
        ((LOW, FAIR, FAIR, LOW, LOW, GOOD, GOOD, GOOD), "nnnnnnnn"),  # never three low scores in four periods
        ((LOW, LOW, FAIR, LOW, GOOD, GOOD, FAIR, GOOD), "nnnyyyyy"),
        ((LOW, LOW, FAIR, LOW, LOW | {"remedied": "yes"}, LOW, LOW, GOOD), "nnnynnnn"),
    ],
)
def test_poorly_performing_resources(years, expected):
    assert record(*years) == expected


def test_the_annual_score_is_the_plain_mean_of_event_hours():
    # Hours of 0.4, 1 and 1, though the first holds only ten minutes.
    hours = (
        f"A,{DAY},11,40",
        f"A,{DAY},12,100",
        "A,2017-01-05,11,150",
        f"B,{DAY},11,200",
        f"B,{DAY},12,200",
        "B,2017-01-05,11,200",
    )
    ledger = market(
        shortages=table("id,start,end", f"1,{DAY} 10:50,{DAY} 12:00", "2,2017-01-05 10:00,2017-01-05 11:00"),
        availability=table("resource,date,hour_ending,available_mw", *hours),
    )
    shown = ledger.show("annual-scores", "2017-05")
    assert shown.iloc[0, :5].astype(str).tolist() == ["2016-17", "A", "3", "0.8", "1"]
