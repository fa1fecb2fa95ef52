from pathlib import Path

import pytest
import xlsxwriter

from ledger import InputError, Ledger
from tests.market import OBLIGATIONS, table

CLEAN = table("id,participant,first_month,last_month,mw", "007,Société,2016-06,2017-05,1.5")
LMPS = "location,date,hour_ending,price"
SMD = "Date,Hr_End,DA_Demand,RT_Demand,DA_LMP,RT_LMP,System_Load"


def imported(name, content, **options):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    ledger = Ledger(":memory:")
    return ledger, ledger.import_files(name, **options)


def problems(name, content, **options):
    with pytest.raises(InputError) as refusal:
        imported(name, content, **options)
    return refusal.value.problems


def values(ledger, name, **key):
    return {row.key: (row.values, row.row) for row in ledger.log(name, key).itertuples()}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n\n,,,\n"),
        CLEAN.replace("first_month", " First Month").replace("mw", "MW"),
        CLEAN.replace("1.5", ' "1.50"'),
        CLEAN.replace("1.5", "15e-1"),
        CLEAN.replace("1.5", "1.5000000000000002"),
    ],
)
def test_the_same_fact_however_it_was_saved(content):
    ledger, _ = imported("hqicc.csv", content)
    assert ledger.log("hqicc")[["key", "values"]].to_numpy().tolist() == [
        ["id=007 first_month=2016-06", "last_month=2017-05 participant=Société mw=1.5"]
    ]


@pytest.mark.parametrize("name", ["hqicc.csv", "HQICC 2016.csv", "credits.csv"])
def test_a_table_is_known_by_its_name_or_its_header(name):
    assert list(imported(name, CLEAN)[1].by_table) == ["hqicc"]


def test_table_and_location_supply_what_a_file_lacks():
    ledger, _ = imported(
        "x.csv", "date,hour_ending,price\n2016-08-11,1,-5\n", table="lmps", location=".Z.MAINE"
    )
    assert values(ledger, "lmps", location="ME") == {
        "location=ME date=2016-08-11 hour_ending=1": ("price=-5", 2)
    }


def test_every_problem_is_listed_with_its_file_row_column_and_expectation():
    rows = (
        "1,A,auction,2016-06,2017-05,ten",
        "",
        "2,,fca,2016-13,2017-05,1",
        "3,A,reconfiguration,2016-06,2016-05,1",
        "4,A",
    )
    assert problems("obligations.csv", table(OBLIGATIONS, *rows)) == (
        "obligations.csv, row 2, column source: expected one of fca, self_supply, reconfiguration,"
        " intermittent_reduction, substitution; found 'auction'",
        "obligations.csv, row 2, column mw: expected a number such as 1234.5; found 'ten'",
        "obligations.csv, row 4, column first_month: expected a month such as 2016-08; found '2016-13'",
        "obligations.csv, row 4, column resource: expected a value; found a blank",
        "obligations.csv, row 5, column last_month: expected first_month (2016-06) or later; found '2016-05'",
        "obligations.csv, row 5, column price: expected the price of the reconfiguration auction;"
        " found a blank",
        "obligations.csv, row 6: expected 6 cells, as the header has; found 2",
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        *(
            ("hqicc.csv", CLEAN.replace("1.5", bad), "column mw: expected")
            for bad in ("NaN", "inf", "1_000", "1e99", "-1", "")
        ),
        ("hqicc.csv", CLEAN.replace("1.5", "1,500"), "expected 5 cells"),
        ("hqicc.csv", CLEAN.replace("participant", "partcipant"), "did you mean participant?"),
        ("hqicc.csv", CLEAN.replace("mw", "mw,MW").replace("1.5", "1,2"), "expected this column once"),
        (
            "hqicc.csv",
            CLEAN.replace("id,", "id,,").replace("007,", "007,x,"),
            "expected a heading above cell 2",
        ),
        ("hqicc.csv", CLEAN.replace("007", "0\x1b7"), "control characters"),
        ("hqicc.csv", CLEAN.replace("007", '"007'), "cannot be read"),
        (
            "hqicc.csv",
            CLEAN + "007,Société,2016-06,2017-05,2\n",
            "row 2 also gives id=007 first_month=2016-06 (mw 1.5 → 2)",
        ),
        ("hqicc.csv", CLEAN + "007,Société,2017-05,2017-06,2\n", "overlaps 2016-06..2017-05"),
        ("hqicc.csv", "", "empty"),
        ("notes.csv", "a,b\n1,2\n", "expected a table's name"),
        ("prices.xlsx", b"not a workbook", "expected a workbook"),
        ("lmps.csv", table(LMPS, "4009,2016-08-11,1,5"), "column location: expected one of Hub, ME"),
        ("lmps.csv", table(LMPS, "Hub,2016-08-11,02X,5"), "did not go back on 2016-08-11"),
        ("lmps.csv", table(LMPS, "Hub,2016-02-30,1,5"), "column date: expected a date"),
        ("lmps.csv", table(LMPS, "Hub,2016-08-11,1,"), "column price: expected a value"),
        ("lmps.csv", table(LMPS, "Hub,2016-03-13,2,5", "Hub,2016-03-13,3,6"), "expected each key once"),
        ("lmps.csv", "location,hour_start,price\nHub,2016-08-11T14:00,5\n", "UTC offset"),
        ("lmps.csv", "location,hour_start,price\nHub,2016-08-11T14:05Z,5\n", "the start of an hour"),
        ("shortages.csv", "id,start,end\n1,2016-11-06 01:30,2016-11-06 03:00\n", "shows this twice"),
        ("shortages.csv", "id,start,end\n1,2016-11-07 03:00,2016-11-07 03:00\n", "a time after start"),
        ("zones.csv", "period,capacity_zone,kind\n2016-17,CT,import_constrained\n", "column load_zones"),
        (
            "zones.csv",
            "period,capacity_zone,kind\n2016-17,A,rest_of_pool\n2016-17,B,Rest of Pool\n",
            "one rest_of_pool",
        ),
        (
            "auction_results.csv",
            "period,capacity_zone,clearing_price,condition\n2016-17,CT,9,inadequate_supply\n",
            "existing_rate",
        ),
        ("smd_hourly.csv", table(SMD, "2016-08-11,1,1,2,3,4,5"), "give --location"),
    ],
)
def test_bad_input(name, content, message):
    assert message in "\n".join(problems(name, content))


def test_a_flood_of_problems_is_counted():
    listed = problems("lmps.csv", table(LMPS, *["Hub,2016-08-11,1,x"] * 100))
    assert (len(listed), listed[-1]) == (26, "lmps.csv: and 75 more")


@pytest.mark.parametrize(
    ("sheet", "priced", "loaded"),
    [("ISO NE CA", "Hub", "system"), ("CTx", "CT", "CT"), ("WCMASS", "WCMA", "WCMA")],
)
def test_smd_takes_the_real_time_columns_at_the_location_that_ends_its_name(sheet, priced, loaded):
    ledger, _ = imported(
        f"2017_smd_hourly_{sheet}.csv", table(SMD, "2017-08-11,1,1,2,3,19.740000000000002,5")
    )
    assert list(values(ledger, "lmps", location=priced).values()) == [("price=19.74", 2)]
    assert list(values(ledger, "loads", location=loaded).values()) == [("mw=2", 2)]


@pytest.mark.parametrize(
    ("day", "expected", "note"),
    [
        ("2016-03-13", {"1": "10", "3": "30", "20": "200"}, "dropped"),
        ("2016-11-06", {"1": "10", "2": "25", "02X": "25", "3": "30", "20": "200"}, "given to both"),
        (
            "2015-11-01",
            {"1": "10", "2": "12.5", "02X": "12.5", "3": "30", "20": "200"},
            "each was given half",
        ),
    ],
)
def test_smd_clock_changes(day, expected, note):
    rows = (f"{day},{hour},0,{value},0,{value},0" for hour, value in ((1, 10), (2, 25), (3, 30), (20, 200)))
    ledger, report = imported("smd_CT.csv", table(SMD, *rows))
    for name in ("lmps", "loads"):
        read = values(ledger, name, location="CT")
        assert {key.split("=")[-1]: value.split("=")[1] for key, (value, _) in read.items()} == expected
    assert note in report.notes[0]


def workbook(name, rows):
    with xlsxwriter.Workbook(name) as book:
        sheet = book.add_worksheet("Data 5")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    ledger = Ledger(":memory:")
    ledger.import_files(name)
    return ledger


def test_oil_is_found_by_its_series_and_a_blank_is_no_quote():
    head = [["Back"], ["Sourcekey", "OTHER", "EER_EPD2DXL0_PF4_Y35NY_DPG"], ["Date", "Gulf", "New York"]]
    ledger = workbook("oil.xlsx", [*head, ["2016-08-10", 9, 1.25], ["2016-08-11", 9, None]])
    assert values(ledger, "fuel_prices", fuel="oil") == {"date=2016-08-10 fuel=oil": ("price=1.25", 4)}


def test_gas_is_algonquins_average_by_trade_date():
    head = ["Price hub", "Trade date", "Delivery start date", "High price $/MMBtu", "Wtd avg price $/MMBtu"]
    rows = [
        ["Henry", "2016-08-10", "2016-08-11", 9, 8],
        ["Algonquin Citygates", "2016-08-10", "2016-08-11", 7, 6.1],
    ]
    assert values(workbook("gas.xlsx", [head, *rows]), "fuel_prices", fuel="gas") == {
        "date=2016-08-10 fuel=gas": ("price=6.1", 3)
    }


def test_a_folder_says_what_it_skipped_and_refuses_what_might_hold_facts(tmp_path):
    (tmp_path / "hqicc.csv").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "README.md").write_text("notes")
    assert "README.md" in Ledger(":memory:").import_files(tmp_path).notes[0]
    (tmp_path / "prices.json").write_text("{}")
    with pytest.raises(InputError, match=r"prices\.json"):
        Ledger(":memory:").import_files(tmp_path)


def test_location_never_overrides_the_one_in_a_files_name():
    assert (
        "its name says CT" in problems("smd_CT.csv", table(SMD, "2016-08-11,1,1,2,3,4,5"), location="Hub")[0]
    )


def test_rates_without_a_condition_are_refused():
    content = "period,capacity_zone,clearing_price,existing_rate\n2016-17,CT,5,2\n"
    assert "row 2: expected a condition" in problems("auction_results.csv", content)[0]
