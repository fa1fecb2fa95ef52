"""SMD days with their true hours, gridstatus's ISONEAPI frames, and the preliminary report."""

import pytest

from tests.market import table
from tests.sheets import Imported, refusal

HOUR = "2016-08-11 15:00:00-04:00,2016-08-11 16:00:00-04:00"
PRICES = table("Interval Start,Interval End,Location,Location Type,LMP", f"{HOUR},.H.INTERNAL_HUB,HUB,900")
LOADS = table(
    "Interval Start,Interval End,Location,Location Id,Load",
    f"{HOUR},.Z.MAINE,4001,1800",
    f"{HOUR},.H.INTERNAL_HUB,4000,0",
)


@pytest.mark.parametrize("labels", [[1, 2, *range(4, 25)], [1, *range(3, 25)], range(1, 24)])
def test_a_spring_day_of_23_rows_keeps_them_all(labels):
    rows = (f"2019-03-10,{label},2500,{place}" for place, label in enumerate(labels, 1))
    read = Imported("smd_CT.csv", table("Date,Hr_End,RT_Demand,RT_LMP", *rows))
    assert read.column("lmps", "price") == [str(n) for n in range(1, 24)]
    assert read.column("lmps", "hour_ending") == [str(n) for n in (1, *range(3, 25))]


def test_frames_without_a_market():
    read = Imported("rt_final.csv", PRICES)
    assert (read.column("lmps", "hour_ending"), read.column("lmps", "price")) == (["16"], ["900"])
    assert Imported("x.csv", LOADS, table="loads").column("loads", "mw") == ["1800"]


@pytest.mark.parametrize("content", [PRICES, LOADS])
def test_they_must_be_known_as_real_time_and_hourly(content):
    assert "does not say whether it is real-time" in refusal("x.csv", content)
    assert "day-ahead" in refusal("da_final.csv", content)
    assert "not an hour long" in refusal("rt.csv", content.replace("16:00:00", "15:05:00"))


def test_the_preliminary_report():
    rows = "H,Date,Hour Ending,Location,LMP", "H,Date,HE,String", "D,08/11/2016,16,.H.INTERNAL_HUB,20.5"
    read = Imported("x.csv", table("C,Real-Time Energy Market Hourly LMP Report", *rows, "T,1 lines"))
    assert read.column("lmps", "price") == ["20.5"]
    assert "preliminary prices" in read.said
