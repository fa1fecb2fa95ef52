from datetime import date

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.market import ONE_ZONE, TWO_ZONES, amounts, hourly, market, monthly_per, results, table

HEADER = "id,start,end,capacity_zone,trigger"
ONE_ZONE_ALONE = pytest.mark.filterwarnings("ignore:.*alone, which spares")


def listed(day, *rows, month=None):
    """Rows are (start, end, zone, trigger), with clock times on the day unless they give their own date."""
    lines = [
        ",".join([str(n), *(t if len(t) > 5 else f"{day} {t}" for t in row[:2]), *row[2:]])
        for n, row in enumerate(rows)
    ]
    return market(TWO_ZONES, shortages=table(HEADER, *lines)).show("shortages", month or day[:7])


def counted(day, *rows, month=None):
    events = listed(day, *rows, month=month).query("counts == 'yes'")
    return [(event.capacity_zone, event.start[11:16], event.minutes) for event in events.itertuples()]


@ONE_ZONE_ALONE
def test_a_span_needs_thirty_minutes():
    shown = listed("2016-07-01", ("10:00", "10:29", "ROP", ""), ("15:00", "15:30", "ROP", "ten_minute"))
    assert shown[["counts", "reason"]].to_numpy().tolist() == [["no", "shorter than 30 minutes"], ["yes", ""]]


def test_only_rows_of_one_trigger_form_a_span():
    assert counted("2016-07-01", ("10:00", "10:20", "ROP", ""), ("10:20", "10:40", "ROP", "")) == [
        ("ROP", "10:00", 40)
    ]
    assert counted("2016-07-01", ("10:00", "10:20", "ROP", ""), ("10:20", "10:40", "ROP", "ten_minute")) == []


@ONE_ZONE_ALONE
def test_time_covered_twice_counts_once():
    rows = ("10:00", "11:00", "", ""), ("10:30", "11:30", "CT", "ten_minute")
    assert counted("2016-07-01", *rows) == [("CT", "10:00", 90), ("ROP", "10:00", 60)]


@ONE_ZONE_ALONE
@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2013-11-02", []),
        ("2013-11-04", [("ROP", "10:20", 40)]),
        ("2017-05-31", [("ROP", "10:20", 40)]),
        ("2017-06-01", [("ROP", "10:00", 60)]),
    ],
)
def test_thirty_minute_reserves_by_era(day, expected):
    rows = ("10:00", "11:00", "ROP", "thirty_minute"), ("10:20", "12:00", "ROP", "op4_action2")
    assert counted(day, *rows) == expected


@pytest.mark.parametrize(("day", "trigger"), [("2016-07-01", "ten_minute"), ("2017-07-01", "thirty_minute")])
def test_a_system_wide_trigger_in_one_zone_warns_of_those_that_it_spares(day, trigger):
    row = "10:00", "11:00", "ROP", trigger
    with pytest.warns(LedgerWarning, match="Shortage 0 names ROP alone, which spares CT"):
        assert counted(day, row) == [("ROP", "10:00", 60)]
    # Neither spares anything: CT has a row of its own, and 20 minutes are no event.
    assert len(counted(day, row, ("09:30", "11:00", "CT", "declared"))) == 2
    assert counted(day, ("10:00", "10:20", "ROP", trigger)) == []


def test_a_statement_warns_only_of_a_spared_zone_in_which_it_has_resources():
    short = {
        "shortages": table(HEADER, "1,2016-07-01 10:00,2016-07-01 11:00,ROP,ten_minute"),
        "availability": table(
            "resource,date,hour_ending,available_mw", "A,2016-07-01,11,0", "B,2016-07-01,11,200"
        ),
    }
    with pytest.warns(LedgerWarning, match="spares CT"):
        market(TWO_ZONES, **short).settle("2016-07")
    published = monthly_per() + "2016-07,ROP,availability_penalties,0\n"
    own = market(
        TWO_ZONES, **short, obligations=ONE_ZONE["obligations"], peak_contributions=None, published=published
    )
    assert amounts(own, "2016-07", "availability_penalty", portfolio=True)["A"] == "-180000.00"


def test_the_overlap_must_itself_be_long_enough():
    shown = listed(
        "2016-07-01", ("10:00", "11:00", "ROP", "thirty_minute"), ("10:31", "12:00", "ROP", "op4_action2")
    )
    assert shown.reason[0] == "the stretch that qualifies is shorter than 30 minutes"


@pytest.mark.parametrize("trigger", ["op4_action2", "op7"])
def test_operating_procedures_count_where_rest_of_pool_is_spared(trigger):
    # 10:00 to 10:20 is too short; 11:00 to 12:00 counts.
    rows = ("10:00", "12:00", "CT", trigger), ("10:20", "11:00", "ROP", trigger)
    assert counted("2016-07-01", *rows) == [("CT", "11:00", 60)]
    assert counted("2016-07-01", ("10:00", "12:00", "", trigger)) == []
    assert counted("2017-06-01", *rows) == []


def test_another_trigger_in_rest_of_pool_cuts_nothing():
    rows = ("10:00", "12:00", "CT", "op7"), ("10:00", "12:00", "ROP", "op4_action2")
    assert counted("2016-07-01", *rows) == [("CT", "10:00", 120)]


def test_local_reserves_count_in_import_zones_from_june_2017():
    row = ("10:00", "11:00", "", "local_thirty_minute")
    assert counted("2017-05-31", row) == []
    assert counted("2017-06-01", row) == [("CT", "10:00", 60)]


@pytest.mark.parametrize(
    ("second", "expected"),
    [("13:29", [("ROP", "10:00", 91)]), ("13:30", [("ROP", "10:00", 60), ("ROP", "13:30", 30)])],
)
def test_spans_less_than_150_minutes_apart_are_one_event_without_the_gap(second, expected):
    assert counted("2016-07-01", ("10:00", "11:00", "ROP", ""), (second, "14:00", "ROP", "")) == expected


def test_a_short_span_bridges_nothing():
    rows = ("10:00", "11:00", "ROP", ""), ("12:30", "12:40", "ROP", ""), ("14:00", "15:00", "ROP", "")
    assert len(counted("2016-07-01", *rows)) == 2


def test_only_a_days_first_two_events_count():
    shown = listed("2016-07-01", *((f"{hour}:00", f"{hour}:45", "ROP", "") for hour in (10, 14, 18)))
    assert shown.counts.tolist() == ["yes", "yes", "no"]
    assert "event 3 of its day" in shown.reason[2]


def test_an_event_belongs_to_the_month_in_which_it_starts():
    rows = ("23:00", "23:45", "ROP", ""), ("2017-06-01 01:00", "2017-06-01 02:00", "ROP", "")
    assert counted("2017-05-31", *rows) == [("ROP", "23:00", 105)]
    assert listed("2017-05-31", *rows, month="2017-06").reason.tolist() == [
        "belongs to 2017-05, where it starts"
    ]


def test_length_is_elapsed_time_across_the_clock_changes():
    assert counted("2016-11-06", ("00:30", "02:30", "ROP", "")) == [("ROP", "00:30", 180)]
    assert counted("2017-03-12", ("01:50", "03:10", "ROP", "")) == []


def test_a_zone_that_does_not_exist_is_an_error():
    ledger = market(TWO_ZONES, shortages=table(HEADER, "1,2016-07-01 10:00,2016-07-01 11:00,Conn,"))
    with pytest.raises(MissingDataError, match="CT, ROP; correct the rows that name: Conn"):
        ledger.settle("2016-07")


def test_a_stretch_takes_the_era_of_its_own_start():
    rows = ("23:00", "2017-06-01 02:00", "CT", "op7"), ("23:00", "2017-06-01 01:00", "ROP", "op7")
    assert counted("2017-05-31", *rows, month="2017-06") == []


@pytest.mark.parametrize(("in_may", "in_june"), [("CT", ""), ("", "SOUTH"), ("CT", "SOUTH")])
def test_an_event_over_a_redrawing_of_zones_is_charged_once(in_may, in_june):
    # One event of May, half missed: 6,000,000 × 0.05 × 0.5.
    missed = {("2017-06-01", "2"): 0}
    ledger = market(
        TWO_ZONES,
        zones=TWO_ZONES["zones"].replace(
            "2017-18,CT,import_constrained,CT", "2017-18,SOUTH,import_constrained,CT RI"
        ),
        auction_results=results("ROP,3", "CT,5", "SOUTH,5"),
        shortages=table(
            HEADER,
            f"1,2017-05-31 23:00,2017-06-01 00:00,{in_may},",
            f"2,2017-06-01 01:00,2017-06-01 02:00,{in_june},",
        ),
        availability=hourly(
            "resource,date,hour_ending,available_mw",
            "ABC",
            [date(2017, 5, 31), date(2017, 6, 1)],
            200,
            C=missed,
        ),
    )
    charged = [
        amounts(ledger, month, "availability_penalty", set={"per.enabled": False})
        for month in ("2017-05", "2017-06")
    ]
    assert charged == [{"C": "-150000.00"}, {}]
