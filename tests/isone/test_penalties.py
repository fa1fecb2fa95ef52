"""A's Annualized FCA Payment is $3,600,000, so a whole failure costs $180,000. Its caps are
$360,000 a day and $750,000 a month."""

from datetime import date, timedelta

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.market import (
    OBLIGATIONS,
    ONE_ZONE,
    TWO_ZONES,
    add,
    amounts,
    hourly,
    market,
    monthly_per,
    results,
    table,
)

AVAILABILITY = "resource,date,hour_ending,available_mw"
OUTAGES = "id,resource,start,end"


def failing(*events, base=ONE_ZONE, **tables):
    """A market in which A and C are out and B gives 200 MW. An event is (day, start, end)."""
    days = sorted({date.fromisoformat(day) + timedelta(days=n) for day, *_ in events for n in (0, 1)})
    out = hourly(AVAILABILITY, "AC", days, 0) + hourly("", "B", days, 200)
    rows = (f"{n},{day} {start},{day} {end}" for n, (day, start, end) in enumerate(events))
    return market(base, **({"shortages": table("id,start,end", *rows), "availability": out} | tables))


def daily(month, days):
    return [(f"{month}-{day:02}", "10:00", "11:00") for day in days]


def penalty(ledger, month, **options):
    return amounts(ledger, month, "availability_penalty", **options).get("A")


def note(ledger, month, **options):
    return ledger.explain(month, "availability_penalty", "A", **options).note


def test_the_score_is_weighted_by_minutes_capped_at_one_and_raised_by_exempt_mw():
    # (30 × 1 + 60 × 0.4 + 10 × 0.7) ÷ 100 = 0.61, and 180,000 × 0.39 = 70,200.
    hours = ("A,15,150,", "A,16,40,", "A,17,20,50", "B,15,200,", "B,16,200,", "B,17,200,")
    ledger = failing(
        ("2016-06-20", "14:30", "16:10"),
        availability=table(
            "date,resource,hour_ending,available_mw,exempt_mw", *(f"2016-06-20,{h}" for h in hours)
        ),
    )
    assert amounts(ledger, "2016-06", "availability_penalty") == {"A": "-70200.00"}
    assert note(ledger, "2016-06") == "No cap bound."
    # Credits go 210 : 600, without the exempt MW and with those above the CSO.
    assert amounts(ledger, "2016-06", "availability_credit") == {"A": "18200.00", "B": "52000.00"}


@pytest.mark.parametrize(
    ("end", "treatment", "expected"),
    [
        ("15:00", "round_up", "-180000.00"),
        ("15:01", "round_up", "-216000.00"),
        ("16:30", "round_up", "-252000.00"),
        ("16:30", "round_down", "-216000.00"),
        ("16:30", "prorate", "-234000.00"),
    ],
)
def test_the_factor_grows_after_five_hours(end, treatment, expected):
    ledger = failing(("2016-06-20", "10:00", end))
    assert penalty(ledger, "2016-06", set={"penalty.partial_hour": treatment}) == expected


def test_the_daily_cap():
    # 252,000 for seven hours, then 108,000 of the second event's 180,000.
    ledger = failing(("2016-06-20", "01:00", "08:00"), ("2016-06-20", "15:00", "16:00"))
    assert ledger.show("penalties", "2016-06").query("resource == 'A'").penalty.tolist() == [252000, 108000]
    assert note(ledger, "2016-06") == "The daily cap bound on 2016-06-20."


def test_the_monthly_cap():
    ledger = failing(*daily("2016-06", range(1, 7)))
    shown = ledger.show("penalties", "2016-06").query("resource == 'A'")
    assert shown.penalty.tolist() == [180000] * 4 + [30000, 0]
    assert note(ledger, "2016-06") == "The monthly cap bound on 2016-06-05, 2016-06-06."


ACROSS = [*daily("2016-06", (28, 29, 30)), ("2016-06-30", "15:00", "16:00"), *daily("2016-07", (1,))]


@pytest.mark.parametrize(
    ("start", "end", "july"),
    [
        ("06-28 00:00", "07-02 00:00", "-30000.00"),  # 750,000 less June's four
        ("06-27 23:59", "07-02 00:00", "-180000.00"),  # longer than 96 hours
        ("06-28 10:59", "07-02 00:00", "-30000.00"),  # the unit trips during the first event
        ("06-28 11:00", "07-02 00:00", "-180000.00"),  # the first event ends as it starts
        ("06-28 00:00", "07-01 10:00", "-180000.00"),  # July's event starts as it ends
    ],
)
def test_the_outage_cap(start, end, july):
    ledger = failing(*ACROSS, outages=table(OUTAGES, f"1,A,2016-{start},2016-{end}"))
    assert (penalty(ledger, "2016-06"), penalty(ledger, "2016-07")) == ("-720000.00", july)


def test_the_outage_cap_takes_a_month_without_a_cso_as_zero():
    ledger = failing(
        *ACROSS,
        outages=table(OUTAGES, "1,A,2016-06-28 00:00,2016-07-02 00:00"),
        obligations=ONE_ZONE["obligations"].replace("2020-05,100", "2016-06,100"),
    )
    assert penalty(ledger, "2016-06") == "-375000.00"
    assert note(ledger, "2016-06") == "The outage cap bound on 2016-06-30."


MAY = [*daily("2017-05", (29, 30, 31)), ("2017-05-31", "15:00", "16:00")]
INTO_JUNE = table(OUTAGES, "1,A,2017-05-29 00:00,2017-06-02 00:00")
THROUGH_MAY = ONE_ZONE["obligations"].replace("2020-05", "2017-05")


@pytest.mark.parametrize("elected", [[], ["3,B,fca,2017-06,2018-05,9,2016-17"]])
def test_an_outage_cap_that_binds_for_want_of_the_next_period_warns(elected):
    ledger = failing(*MAY, outages=INTO_JUNE, obligations=THROUGH_MAY)
    add(ledger, obligations=table(f"{OBLIGATIONS},cleared_period", *elected))
    with pytest.warns(
        LedgerWarning, match="counts no CSO for A in 2017-06, whose obligations the ledger lacks"
    ):
        assert penalty(ledger, "2017-05") == "-375000.00"
    add(ledger, obligations=table(OBLIGATIONS, "4,A,fca,2017-06,2017-06,0"))
    assert penalty(ledger, "2017-05") == "-375000.00"


def test_the_next_period_is_not_asked_for_where_the_cap_has_room():
    assert penalty(failing(*MAY[:2], outages=INTO_JUNE, obligations=THROUGH_MAY), "2017-05") == "-360000.00"


def test_an_outage_from_before_the_ledgers_first_month_warns():
    from_june = ONE_ZONE["obligations"].replace("2012-06", "2017-06")
    ledger = failing(*daily("2017-06", (1,)), outages=INTO_JUNE, obligations=from_june)
    with pytest.warns(LedgerWarning, match="counts no CSO for A in 2017-05"):
        assert penalty(ledger, "2017-06") == "-180000.00"


def test_the_period_cap_warns_only_if_months_that_the_ledger_lacks_could_have_used_it_up():
    # 3,600,000 − 180,000 is left, which is more than four months at 750,000, and less than five.
    events = [event for number in range(6, 12) for event in daily(f"2016-{number:02}", (1,))]
    from_november = ONE_ZONE["obligations"].replace("2012-06", "2016-11")
    assert penalty(failing(*events[1:], obligations=from_november), "2016-11") == "-180000.00"
    with pytest.warns(LedgerWarning, match="period cap counts no penalties in 2016-06..2016-10"):
        failing(*events, obligations=from_november).settle("2016-11")


def test_the_outage_cap_reaches_back_into_the_earlier_period():
    ledger = failing(*MAY, *daily("2017-06", (1,)), outages=INTO_JUNE)
    assert penalty(ledger, "2017-06") == "-30000.00"


def test_an_outage_of_an_unknown_resource_is_an_error():
    ledger = failing(*ACROSS, outages=table(OUTAGES, "1,a,2016-06-28 00:00,2016-07-02 00:00"))
    with pytest.raises(MissingDataError, match="which outages name: a"):
        ledger.settle("2016-07")


def test_the_period_cap_is_less_the_per_to_date_and_starts_again_in_june():
    # After four months at 750,000, October has 3,600,000 − 5 × 10,000 of PER − 3,000,000 left.
    months = ("2016-06", "2016-07", "2016-08", "2016-09", "2016-10", "2016-11", "2017-06")
    events = [event for month in months for event in daily(month, range(1, 6))]
    ledger = failing(*events, published=monthly_per(m2016_05="1.2"))
    assert [penalty(ledger, month) for month in months[3:]] == [
        "-750000.00",
        "-550000.00",
        None,
        "-750000.00",
    ]
    assert note(ledger, "2016-10").startswith("The period cap bound on 2016-10-04")


def test_each_penalty_is_rounded_before_it_uses_up_room():
    # At 0.000003 MW each event costs $0.0054: a cent each, though together they are only $0.0108.
    ledger = failing(
        *daily("2016-06", (1, 2)), obligations=ONE_ZONE["obligations"].replace(",100", ",0.000003")
    )
    assert penalty(ledger, "2016-06") == "-0.02"


@pytest.mark.parametrize(
    ("condition", "expected"),
    [("insufficient_competition", "-540000.00"), ("inadequate_supply", "-421500.00")],
)
def test_the_penalty_price_under_administrative_pricing(condition, expected):
    # The existing rate, 9; but 7.025 in an import-constrained zone with inadequate supply.
    ledger = failing(
        *daily("2016-06", (1,)),
        base=TWO_ZONES,
        auction_results=results(
            f"ROP,15,{condition},9",
            f"CT,15,{condition},9",
            header="capacity_zone,clearing_price,condition,existing_rate",
        ),
        obligations=table(
            f"{OBLIGATIONS},status", *(f"{r},{r},fca,2016-06,2017-05,100,existing" for r in "ABC")
        ),
    )
    with pytest.warns(LedgerWarning, match="availability_credit:CT has no takers"):
        assert amounts(ledger, "2016-06", "availability_penalty") == {"A": "-540000.00", "C": expected}


def test_penalties_that_nobody_earned_are_undistributed():
    ledger = failing(*daily("2016-06", (1,)), base=TWO_ZONES)
    with pytest.warns(LedgerWarning, match=r"availability_credit:CT has no takers, so 300,000.00"):
        lines = ledger.settle("2016-06")
    assert lines.query("participant == 'ISO'").iloc[0, 2:].tolist() == [
        "undistributed",
        "availability_credit:CT",
        300000,
    ]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("import", "-180000.00"),
        ("settlement_only", "-180000.00"),
        ("demand_response", "-180000.00"),
        ("intermittent", None),
    ],
)
def test_which_types_are_measured(kind, expected):
    ledger = failing(
        *daily("2016-06", (1,)), resources=ONE_ZONE["resources"].replace("A,generator", f"A,{kind}")
    )
    assert penalty(ledger, "2016-06") == expected


def test_self_supply_is_measured():
    ledger = failing(
        *daily("2016-06", (1,)), obligations=ONE_ZONE["obligations"].replace("A,fca", "A,self_supply")
    )
    assert penalty(ledger, "2016-06") == "-180000.00"


@pytest.mark.filterwarnings("ignore:.*provided-mw")
def test_the_gap_in_an_event_needs_no_data_and_earns_no_credit():
    hours = ("A,11,0", "A,13,100", "B,11,200", "B,13,200", "B,12,9999")
    ledger = failing(
        ("2016-06-20", "10:00", "11:00"),
        ("2016-06-20", "12:00", "13:00"),
        availability=table("date,resource,hour_ending,available_mw", *(f"2016-06-20,{h}" for h in hours)),
    )
    assert amounts(ledger, "2016-06", "availability_credit") == {"A": "18000.00", "B": "72000.00"}


def test_an_hour_that_two_events_share_earns_credit_once():
    hours = ("A,11,100", "A,12,0", "A,13,0", "B,11,200", "B,12,200", "B,13,200")
    ledger = failing(
        ("2016-06-20", "10:00", "11:20"),
        ("2016-06-20", "11:40", "13:00"),
        availability=table("date,resource,hour_ending,available_mw", *(f"2016-06-20,{h}" for h in hours)),
    )
    # 180,000 × (0.25 + 1) = 225,000, shared 100 : 600.
    credits = amounts(ledger, "2016-06", "availability_credit", set={"shortage.separation_minutes": 10})
    assert credits == {"A": "32142.86", "B": "192857.14"}


@pytest.mark.filterwarnings("ignore:.*no scarcity_intervals")
def test_penalties_end_in_june_2018_and_then_need_no_availability():
    assert penalty(failing(*daily("2018-05", (31,))), "2018-05") == "-180000.00"
    assert penalty(failing(*daily("2018-06", (1,)), availability=None), "2018-06") is None
    assert penalty(failing(*daily("2018-06", (1,))), "2018-06", set={"penalty.enabled": True}) == "-180000.00"
