"""The ISO's own formats. The figures here are made up, except in the tests of the real files."""

import json
from pathlib import Path

import pandas as pd
import pytest

from ledger import InputError, Ledger

REPORT = """\
"C","Real-Time Energy Market Hourly LMP Report"
"C","Report for: 11/06/2016"
"H","Date","Hour Ending","Location ID","Location Name","Type","Locational Marginal Price","Energy"
"H","Date","HE","String","String","String","$/MWh","$/MWh"
"D","11/06/2016","02","4000",".H.INTERNAL_HUB","HUB",20.5,1
"D","11/06/2016","02X","4000",".H.INTERNAL_HUB","HUB",-3,1
"D","11/06/2016","02","321","UN.A NODE","NETWORK NODE",99,1
"T","3 lines"
"""
HOURS = [
    ("2016-11-06T01:00:00.000-04:00", "4000", 20.5),
    ("2016-11-06T01:00:00.000-05:00", "4000", -3),
    ("2016-11-06T01:00:00.000-04:00", "321", 99),
]
REPLY = json.dumps(
    {
        "HourlyLmps": {
            "HourlyLmp": [
                {"BeginDate": start, "Location": {"@LocId": place, "$": "x"}, "LmpTotal": price}
                for start, place, price in HOURS
            ]
        }
    }
)


def frame(market="REAL_TIME_HOURLY", minutes=60):
    starts = pd.to_datetime([start for start, _, _ in HOURS], utc=True).tz_convert("US/Eastern")
    return pd.DataFrame(
        {
            "Time": starts,
            "Interval Start": starts,
            "Interval End": starts + pd.Timedelta(minutes=minutes),
            "Market": market,
            "Location": [".H.INTERNAL_HUB", ".H.INTERNAL_HUB", "UN.A NODE"],
            "LMP": [price for _, _, price in HOURS],
            "Energy": 1.0,
        }
    )


def load(name, content, **options):
    ledger = Ledger(":memory:")
    if isinstance(content, pd.DataFrame):
        return ledger, ledger.append(content)
    Path(name).write_text(content)
    return ledger, ledger.import_files(name, **options)


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("report.csv", REPORT, {}),
        ("padded.csv", REPORT.replace('"', "").replace("lines", "lines,,,"), {}),
        ("hourlylmp_rt_final.json", REPLY, {}),
        ("reply.json", REPLY, {"table": "lmps"}),
        ("", frame(), {}),
        ("gridstatus.csv", frame().to_csv(), {}),
    ],
    ids=range(6),
)
def test_hourly_prices(name, content, options):
    ledger, report = load(name, content, **options)
    hours = ledger.log("lmps", {"location": "Hub"})
    assert [(key.split("=")[-1], value) for key, value in hours[["key", "values"]].to_numpy()] == [
        ("2", "price=20.5"),
        ("02X", "price=-3"),
    ]
    assert "Prices at locations that settlement never uses, skipped: 1" in report.notes


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("lmps.csv", REPORT.replace("Real-Time", "Day-Ahead"), "day-ahead"),
        ("lmps.csv", REPORT.replace("Energy Market Hourly", "Five-Minute"), "five-minute"),
        ("lmps.csv", REPORT.replace('"T","3 lines"\n', ""), "cut off"),
        ("lmps.csv", REPORT.replace("3 lines", "4 lines"), "cut off"),
        ("lmps.csv", REPORT.replace(",20.5,", ",,"), "row 5, column Locational Marginal Price"),
        ("rt.json", REPLY[:-20], "cut off"),
        ("rt.json", REPLY.replace("Hourly", "FiveMin"), "FiveMinLmps"),
        ("lmp_da_final.json", REPLY, "day-ahead"),
        ("reply.json", REPLY, "--table lmps"),
        ("", frame("DAY_AHEAD_HOURLY"), "DAY_AHEAD_HOURLY"),
        ("", frame("REAL_TIME_5_MIN", 5), "REAL_TIME_5_MIN"),
        ("", frame(minutes=5), "not an hour long"),
        ("", frame().drop(columns="Market"), "Market"),
    ],
    ids=range(13),
)
def test_what_is_not_a_whole_hourly_real_time_report(name, content, message):
    with pytest.raises(InputError, match=message):
        load(name, content)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("empty.csv", REPORT.split('"H"')[0] + "No data exists for this period.\n"),
        ("rt.json", '{"HourlyLmps": ""}'),
    ],
)
def test_an_empty_day_says_so(name, content):
    report = load(name, content)[1]
    assert (report.new, len(report.notes)) == (0, 1)


def test_the_real_reports(shared):
    folder, ledger = shared / "data/reports", Ledger(":memory:")
    names = (
        "rt_hourlysysload_20181002_20181009.csv",
        "hourlysysload_day_20240310.json",
        "hourlysysload_day_20241103.json",
    )
    assert [ledger.import_files(folder / name).new for name in names] == [168, 23, 25]
    record = json.loads((folder / names[2]).read_text())["HourlySystemLoads"]["HourlySystemLoad"][2]
    repeated = ledger.log("loads", {"location": "system", "date": "2024-11-03", "hour_ending": "02X"})
    assert repeated["values"].tolist() == [f"mw={record['Load']}"]
    with pytest.raises(InputError, match="Load Obligation Report"):
        ledger.import_files(*folder.glob("sd_rtload*"))


def test_the_real_workbook_and_its_later_revision(shared):
    ledger = Ledger(":memory:")
    first = ledger.import_files(shared / "data/smd-first-settled")
    assert (first.by_table["lmps"].new, first.by_table["loads"].new) == (9 * 59 * 24, 9 * 59 * 24)
    revised = shared / "data/smd/2019_smd_hourly_ISONE CA.csv"
    with pytest.raises(InputError, match="--reason"):
        ledger.import_files(revised)
    assert ledger.import_files(revised, reason="resettled").by_table["loads"].changed > 1000
