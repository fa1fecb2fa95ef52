"""An import keeps its files, and `source` shows them again."""

import gzip
import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from sqlalchemy.exc import IntegrityError

from events import Hqicc
from events.record import NO_HASH, chained_hash
from ledger import InputError, Ledger
from tests.market import table
from tests.postgresql import sql, unguard

HEADER = "id,participant,first_month,last_month,mw"
CREDITS = table(HEADER, "1,BAY,2016-06,2017-05,5.50", "2,MILL,2016-06,2017-05,7")
SECOND_ROW = {"id": "2", "participant": "MILL", "first_month": "2016-06", "last_month": "2017-05", "mw": "7"}


def kept(db):
    return sql(db, "SELECT count(*) FROM attachments")[0][0]


def test_a_file_outlives_its_original_and_a_backup(db, run):
    original = f"Our credits\r\n{CREDITS}".encode("utf-16")
    Path("hqicc.csv").write_bytes(original)
    run("import", "hqicc.csv")
    Path("hqicc.csv").unlink()
    run("export", "backup.jsonl")
    run("restore", "backup.jsonl", "--db", "copy.db")
    for where in ((), ("--db", "copy.db")):
        shown = run("source", 1, "--format", "csv", *where)
        assert shown.out == f"row,{HEADER}\n3,1,BAY,2016-06,2017-05,5.50\n"
        assert "hqicc.csv, SHA-256" in shown.err
        run("source", 2, "--output", "back.csv", *where)
        assert Path("back.csv").read_bytes() == original
    assert "no position 3" in run("source", 3, status=2).err


def test_each_file_is_kept_once_and_only_if_an_event_cites_it(db, run):
    Path("hqicc.csv").write_text(CREDITS)
    Path("hqicc copy.csv").write_text(CREDITS + "\n")
    run("setup", "--whole-market")
    run("import", "hqicc.csv", "--dry-run")
    assert kept(db) == 0
    for name in ("hqicc.csv", "hqicc.csv", "hqicc copy.csv"):
        run("import", name)
    Path("hqicc.csv").write_text(CREDITS.replace("5.50", "6"))
    run("import", "hqicc.csv", status=2)
    assert kept(db) == 1
    assert "that file is an input table" in run("source", 2, "--output", "hqicc.csv", status=2).err


def test_importing_an_older_event_s_file_attaches_it_and_appends_nothing(db, run):
    Path("hqicc.csv").write_text(CREDITS)
    run("import", "hqicc.csv", "--db", "first.db")
    Path("old.jsonl").write_text(as_of_first_format(run("export", "--db", "first.db").out))
    run("restore", "old.jsonl")
    assert "Import that same file again" in run("source", 2, status=2).err
    before = run("verify").out
    assert "does not keep: 1." in before
    assert "now keeps: 1" in run("import", "hqicc.csv").out
    after = run("verify").out
    assert ("does not keep" in after, after.split()[-1]) == (False, before.split()[-1])
    assert json.loads(run("source", 2, "--format", "json").out) == [{"row": 3} | SECOND_ROW]
    assert '"attachment"' in run("export").out


@pytest.mark.parametrize("names", [["hqicc.csv"], ["hqicc.csv", "hqicc fix.csv"]])
def test_attaching_a_file_undoes_no_later_correction_or_retraction(run, names):
    Path("hqicc.csv").write_text(CREDITS)
    Path("hqicc fix.csv").write_text(table(HEADER, "1,BAY,2016-06,2017-05,6"))
    for command in (["import", "hqicc.csv"], ["import", "hqicc fix.csv"], ["retract", "hqicc", "id=2"]):
        run(*command, "--reason", "audit", "--db", "first.db")
    Path("old.jsonl").write_text(as_of_first_format(run("export", "--db", "first.db").out))
    run("restore", "old.jsonl")
    assert f"now keeps: {len(names)}" in run("import", *names).out
    assert run("facts", "hqicc", "--format", "csv").out.splitlines()[1:] == ["1,2016-06,2017-05,BAY,6"]
    assert "5.50" in run("source", 1).out
    assert "need a --reason" in run("import", "hqicc.csv", status=2).err


@pytest.mark.parametrize("beside", [[], ["3,BAY,2016-06,2017-05,7"]])
def test_nor_does_attaching_it_beside_an_empty_table_or_a_new_file(run, beside):
    Path("in").mkdir()
    Path("in/hqicc.csv").write_text(CREDITS)
    Path("hqicc fix.csv").write_text(table(HEADER, "1,BAY,2016-06,2017-05,6"))
    for command in (["import", "in"], ["import", "hqicc fix.csv"], ["retract", "hqicc", "id=2"]):
        run(*command, "--reason", "audit", "--db", "first.db")
    Path("old.jsonl").write_text(as_of_first_format(run("export", "--db", "first.db").out))
    run("restore", "old.jsonl")
    Path("in/hqicc more.csv").write_text(table(HEADER, *beside))
    said = run("import", "in").out
    assert ("now keeps: 1" in said, "were not imported: 2." in said) == (True, True)
    standing = ["1,2016-06,2017-05,BAY,6", *["3,2016-06,2017-05,BAY,7"] * len(beside)]
    assert run("facts", "hqicc", "--format", "csv").out.splitlines()[1:] == standing


def as_of_first_format(export):
    heading, *lines = map(json.loads, export.splitlines())
    events, previous = [heading | {"revision": "0001"}], NO_HASH
    for event in lines:
        fields = dict(list(event.items())[:17])
        previous = chained_hash(previous, tuple(fields.values()))
        events.append(fields | {"hash": previous})
    return "\n".join(map(json.dumps, events))


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on the credits"])
    sheet = book.create_sheet("hqicc")
    for line in CREDITS.splitlines():
        sheet.append(line.split(","))
    book.save(content)
    return content.getvalue()


def archive():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as packed:
        packed.writestr("june/hqicc.csv", CREDITS)
        packed.writestr("june/outages.csv", "id,resource,start,end\n")
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "row"),
    [
        ("month.xlsx", workbook, 3),
        ("month.zip", archive, 3),
        ("hqicc.csv.gz", lambda: gzip.compress(CREDITS.encode()), 3),
        ("hqicc.json", lambda: json.dumps([SECOND_ROW | {"id": "1"}, SECOND_ROW]).encode(), 2),
        ("stacked.csv", lambda: f"year,index\n2015,100\n\n{CREDITS}".encode(), 6),
    ],
)
def test_the_cited_row_stands_under_its_own_header(name, content, row):
    Path(name).write_bytes(original := content())
    ledger = Ledger(":memory:")
    ledger.import_files(name)
    position = ledger.log("hqicc").position.iloc[-1]
    assert ledger.source(position).to_dict("records") == [{"row": row} | SECOND_ROW]
    assert ledger.source_file(position) == original


def test_a_day_of_a_series_shows_all_its_rows_and_no_other(run):
    hours = ("Hub,2016-08-11,1,30", "Hub,2016-08-12,1,31", "Hub,2016-08-11,2,32")
    Path("lmps.csv").write_text(table("location,date,hour_ending,price", *hours))
    run("import", "lmps.csv")
    assert run("source", 1, "--format", "csv").out.splitlines()[1:] == [f"2,{hours[0]}", f"4,{hours[2]}"]


def test_a_reply_of_the_iso_shows_its_record(run):
    lmp = {"Location": {"@LocId": "4000", "$": ".H.INTERNAL_HUB"}, "LmpTotal": 30}
    records = [lmp | {"BeginDate": f"2016-08-{day}T00:00:00.000-04:00"} for day in (11, 12)]
    Path("rt_final.json").write_text(json.dumps({"HourlyLmps": {"HourlyLmp": records}}))
    run("import", "rt_final.json")
    (shown,) = json.loads(run("source", 2, "--format", "json").out)
    assert (shown["row"], shown["Location/@LocId"], shown["BeginDate"][:10]) == (2, "4000", "2016-08-12")


def test_a_code_page_is_named_again(run):
    Path("hqicc.csv").write_bytes(CREDITS.replace("MILL", "МЕЛЬНИЦА").encode("cp1251"))
    run("import", "hqicc.csv", "--encoding", "cp1251")
    assert "--encoding" in run("source", 2, status=2).err
    assert "МЕЛЬНИЦА" in run("source", 2, "--encoding", "cp1251").out


def test_a_data_frame_is_kept_but_a_model_has_no_file():
    ledger = Ledger(":memory:")
    ledger.append(pd.read_csv(io.StringIO(CREDITS), dtype=str), table="hqicc")
    assert ledger.source(2).to_dict("records") == [{"row": 2} | SECOND_ROW]
    assert list(pd.read_json(io.BytesIO(ledger.source_file(1)), orient="split").mw) == [5.5, 7]
    ledger.append(Hqicc(**SECOND_ROW | {"id": "3"}), source="our script")
    with pytest.raises(InputError, match="It came from our script"):
        ledger.source(3)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ("UPDATE attachments SET gzip = 'x'", "does not match its hash"),
        ("DELETE FROM attachments", "is missing"),
    ],
)
def test_a_file_that_was_changed_or_removed_fails_verify(db, run, change, fault):
    Path("hqicc.csv").write_text(CREDITS)
    run("import", "hqicc.csv")
    with pytest.raises(IntegrityError, match="append-only"):
        sql(db, change)
    unguard(db, "attachments")
    sql(db, change)
    assert f"position 1: its file hqicc.csv {fault}" in run("verify", status=1).out
    run("source", 1, "--output", "back.csv", status=2)
    run("export", "backup.jsonl", status=2)
    assert not Path("back.csv").exists()


@pytest.mark.parametrize("carried", [None, "H4sIAAAAAAAAA6sAAIMW3IwBAAAA", "not base64", 7])
def test_an_export_whose_file_was_changed_or_removed_restores_nothing(run, carried):
    Path("hqicc.csv").write_text(CREDITS)
    run("import", "hqicc.csv")
    heading, first, second = map(json.loads, run("export").out.splitlines())
    del first["attachment"]
    lines = heading, first | ({"attachment": carried} if carried else {}), second
    Path("backup.jsonl").write_text("\n".join(map(json.dumps, lines)))
    assert "line 2" in run("restore", "backup.jsonl", "--db", "new.db", status=2).err
    assert not Path("new.db").exists()
