"""The quick ways through long series give just what the plain ways give."""

import ast
import csv
import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from events.record import ordered_json
from events.tables import TABLES
from ledger import InputError, Ledger
from ledger.intake.fact_history import versions_in
from ledger.intake.readers import tables, text
from ledger.intake.readers.batch import Source
from ledger.markets.isone.formats import smd
from tests.market import market, table

ODD = [
    "0",
    "0.0",
    "-0",
    "-1.50",
    "10.",
    "100",
    "007",
    ".5",
    "1e2",
    "1.0e10",
    "19.740000000000002",
    "1.2.0",
    "",
    "x",
    "1234567890.1234567",
]
cells = st.sampled_from(["12.5", "30", "0.10", "999999999.999999", "200.000"] * 12 + ODD)
DAYS = ["2016-08-11", "2016-03-13", "2016-11-06", "8/12/2016"]


def outcome(name, content):
    Path(name).write_text(content)
    ledger = Ledger(":memory:")
    try:
        report = ledger.import_files(name)
    except InputError as error:
        return sorted(error.problems)
    versions = (v for event in ledger._log.scan() for v in versions_in(TABLES[event.kind], event))
    return (
        report.new,
        sorted(report.notes),
        sorted(str((v.event.kind, v.key, v.values, v.row, v.event.source_note)) for v in versions),
    )


@settings(max_examples=40)
@given(st.data(), st.sampled_from(["lmps", "loads", "availability", "smd"]))
def test_by_the_day_is_the_same_as_by_the_row(data, kind):
    days = data.draw(st.lists(st.sampled_from(DAYS), min_size=2, max_size=3, unique=True))
    rows = [
        [day, str(hour), "20.10", "3"]
        for day in days
        for hour in range(1, 25)
        if (day, hour) != (DAYS[1], 2) or kind == "smd"
    ]
    for _ in range(data.draw(st.integers(0, 4))):
        data.draw(st.sampled_from(rows))[data.draw(st.integers(2, 3))] = data.draw(
            cells | st.sampled_from(ODD)
        )
    rows += data.draw(st.lists(st.sampled_from(rows), max_size=1))
    if data.draw(st.booleans()):
        rows.sort(key=lambda row: int(row[1]))
    header, form = {
        "lmps": ("location,date,hour_ending,price", "CT,{},{},{}"),
        "loads": ("date,hour_ending,mw,location", "{},{},{},4001"),
        "availability": ("date,hour_ending,available_mw,exempt_mw,resource", "{},{},{},{},A"),
        "smd": ("Date,Hour,DA_LMP,RT_LMP,DEMAND,DryBulb", "{},{},9,{},{},70"),
    }[kind]
    file = f"{kind}_CT.csv", table(header, *(form.format(*row) for row in rows))
    quick = outcome(*file)
    with pytest.MonkeyPatch.context() as patch:
        for module in (smd, tables):
            patch.setattr(module, "take_days", lambda batch, sheet, *_: sheet)
        patch.setattr(text, "_PADDING", "0")
        assert quick == outcome(*file)


@pytest.mark.parametrize(
    ("header", "row", "problem"),
    [
        ("DA_LMP,RT_Demand,RT_LMP,", "2016-08-01,2,2,900,3000,31", "row 2: expected 5 cells"),
        (",RT_Demand,RT_LMP", "2016-08-01,2,2,900,31", "row 2: expected a heading above cell 3"),
        ("DA_LMP,RT_Demand,RT_LMP", ",,30,,", "row 2"),
    ],
)
def test_an_unused_column_still_shows_that_a_row_is_wrong(tmp_path, header, row, problem):
    (file := tmp_path / "smd_CT.csv").write_text(f"Date,Hr_End,{header}\n{row}\n")
    with pytest.raises(InputError, match=problem):
        Ledger(":memory:").import_files(file)


@given(
    st.lists(st.lists(st.sampled_from(["", "a", "12"]), min_size=2, max_size=4).map(",".join), max_size=12),
    st.sampled_from(["", "\n"]),
    st.integers(0, 30),
)
@example(["a,a", "a,a,a,a"], "\n", 30)
@example(["a,12,a"] * 12, "", 25)
def test_a_file_split_in_pieces_has_the_rows_that_csv_reads(lines, ending, piece):
    content = "\n".join(["location,date,price", *lines]) + ending
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_PIECE_CHARACTERS", piece)
        sheet = text.separated_sheet(Source("x"), content, lambda header: [])
    assert [list(row) for row in sheet.rows] == list(csv.reader(content.splitlines()))


@given(st.lists(st.none() | st.integers() | st.text(st.characters())))
def test_the_quick_json_is_the_canonical_one(content):
    assert ordered_json(content) == json.dumps(content, separators=(",", ":"))


def test_facts_come_back_as_they_went_in(run):
    ledger = market(
        lmps=table("location,date,hour_ending,price", "CT,2016-11-06,02X,0", "CT,2016-12-01,1,-3.5")
    )
    assert (
        ledger.facts("lmps").to_csv(index=False)
        == "location,date,hour_ending,price\nCT,2016-11-06,02X,0\nCT,2016-12-01,1,-3.5\n"
    )
    assert len(ledger.facts("lmps", "2016-12")) == 1
    assert ledger.facts("lmps", as_of=1).empty
    ledger.retract("obligations", {"id": "1"}, reason="test")
    assert ledger.facts("obligations")[["id", "mw"]].values.tolist() == [["2", 200]]
    for name in ("lmps", "obligations", "zones", "resources", "peak_contributions"):
        frame = ledger.facts(name)
        assert ledger.append(frame, table=name).unchanged == len(frame)


def test_the_facts_command_writes_files_that_import_unchanged(run, imported):
    for name in ("availability", "shortages", "zones"):
        run("facts", name, "--output", f"{name}.xlsx")
        assert "Nothing to append" in run("import", f"{name}.xlsx").out
    assert "A,2016-06-20,16,40," in run("facts", "availability", "2016-06", "--format", "csv").out


def test_a_frame_s_blanks_and_floats_survive_the_quick_way():
    frame = pd.DataFrame(
        {
            "resource": "A",
            "date": "2016-08-11",
            "hour_ending": range(1, 25),
            "available_mw": 19.740000000000002,
        }
    )
    frame["exempt_mw"] = pd.Series([1.1, None] * 12, dtype="float32")
    ledger = Ledger(":memory:")
    ledger.append(frame, table="availability")
    assert ledger.facts("availability").to_csv(index=False).splitlines()[1:3] == [
        "A,2016-08-11,1,19.74,1.1",
        "A,2016-08-11,2,19.74,",
    ]


def test_facts_merge_a_days_corrections_and_retractions(run):
    header = "location,date,hour_ending,price"
    ledger = market(lmps=table(header, "CT,2016-12-01,3,30", "CT,2016-12-01,1,10", "ME,2016-12-01,1,5"))
    Path("lmps.csv").write_text(table(header, "CT,2016-12-01,3,31", "CT,2016-12-01,2,20"))
    ledger.import_files("lmps.csv", reason="test")
    for location in ("CT", "ME"):
        ledger.retract("lmps", {"location": location, "date": "2016-12-01", "hour_ending": 1}, reason="test")
    assert ledger.facts("lmps").to_csv(index=False).split() == [
        header,
        "CT,2016-12-01,2,20",
        "CT,2016-12-01,3,31",
    ]


def test_a_repeated_hour_is_cited_at_its_first_row():
    # The early rows are out of order, so they are read one by one, after the whole day.
    early = ["CT,8/11/2016,2,20", "CT,8/11/2016,1,20"]
    day = [f"CT,2016-08-11,{hour},20" for hour in range(1, 25)]
    *_, versions = outcome("lmps.csv", table("location,date,hour_ending,price", *early, *day))
    assert sorted(ast.literal_eval(version)[3] for version in versions) == [2, 3, *range(6, 28)]


@pytest.mark.parametrize("lines", ["a b,c", " a,c", "a ,c", "a, c", "a,c ", "a,c \r\na,c", "a,c\n a,c"])
def test_a_space_is_kept_only_within_a_cell(lines):
    sheet = text.separated_sheet(Source("x"), f"location,price\n{lines}", lambda header: [])
    assert {tuple(row) for row in sheet.body} == {("a b" if "b" in lines else "a", "c")}
