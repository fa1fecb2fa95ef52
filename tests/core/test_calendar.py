from datetime import UTC, date, datetime

import pytest

from events.calendar import Hour, Month, Period, describe_hours, describe_months, parse_months, to_utc
from events.isone.locations import find_location

SPRING, AUTUMN = date(2016, 3, 13), date(2016, 11, 6)


@pytest.mark.parametrize(
    ("day", "label", "utc_hour"),
    [
        (date(2016, 8, 11), "1", 4),
        (date(2016, 1, 11), "01", 5),
        (SPRING, "2", 6),
        (SPRING, "3", 6),
        (SPRING, "4", 7),
        (AUTUMN, "2", 5),
        (AUTUMN, "02X", 6),
        (AUTUMN, "3", 7),
    ],
)
def test_hours_ending(day, label, utc_hour):
    start = datetime(day.year, day.month, day.day, utc_hour, tzinfo=UTC)
    assert Hour.ending(day, label).start == start
    assert Hour.containing(start) == Hour.ending(day, label)


@pytest.mark.parametrize(("day", "label"), [(SPRING, "02X"), (AUTUMN, "25"), (AUTUMN, "0"), (AUTUMN, "")])
def test_hours_that_do_not_exist(day, label):
    with pytest.raises(ValueError, match="1 to 24"):
        Hour.ending(day, label)


@pytest.mark.parametrize(
    ("clock", "why"), [("2016-11-06 01:30", "twice"), ("2016-03-13 02:30", "at no time")]
)
def test_a_clock_time_must_be_shown_exactly_once(clock, why):
    with pytest.raises(ValueError, match=why):
        to_utc(datetime.fromisoformat(clock))


def test_periods_run_from_june():
    assert (Month("2016-05").period, Month("2016-06").period) == ("2015-16", "2016-17")
    assert Period("1999-00").last_month == "2000-05"
    with pytest.raises(ValueError, match="2016-17"):
        Period("2016-18")


@pytest.mark.parametrize("text", ["2016-13", "2016-8", "2017-01..2016-01", "2016-06..", "1066-10", ""])
def test_bad_months(text):
    with pytest.raises(ValueError, match="expected"):
        parse_months(text)


def test_runs_are_described_as_ranges():
    assert (
        describe_months([*parse_months("2016-11..2017-01"), Month("2017-03")]) == "2016-11..2017-01, 2017-03"
    )
    hours = [*(Hour(AUTUMN, n) for n in range(25)), Hour(SPRING, 1), Hour(SPRING, 2)]
    assert describe_hours(hours) == "2016-03-13 hours ending 3 to 4, all of 2016-11-06"


@pytest.mark.parametrize(
    ("name", "short"),
    [("4000", "Hub"), (".H.INTERNAL_HUB", "Hub"), (".Z.MAINE", "ME"), ("NEMASSBOST", "NEMA"), ("4009", None)],
)
def test_locations(name, short):
    assert find_location(name) == short
