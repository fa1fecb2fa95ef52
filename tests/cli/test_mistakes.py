"""A newcomer's slips lose nothing, and draw a hint."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from ledger import Ledger
from tests.market import OBLIGATIONS, ONE_ZONE, table, write

BILL = "month,participant,code,subject,amount"
HEADERS = {name: content.partition("\n")[0] for name, content in ONE_ZONE.items()} | {
    "availability": "resource,date,hour_ending,available_mw",
    "shortages": "id,start,end",
    "pjm_zones": "period,zone,lda,forecast_mw",
}
NOON = "2016-07-01 12:00,2016-07-01 13:00"


def correct(run):
    fixed = write(Path("fix"), {"obligations": table(OBLIGATIONS, "1,A,fca,2012-06,2020-05,90")})
    run("import", fixed, "--reason", "audit")


def test_an_output_replaces_neither_a_source_nor_the_bill(run, imported):
    source, bill = imported / "obligations.csv", Path("bill.csv")
    bill.write_text(table(BILL, "2016-06,NORTH,fca_payment,A,1"))
    before = source.read_text(), bill.read_text()
    assert "the ledger imported" in run("settle", "2016-06", "-o", source, status=2).err
    assert "the bill itself" in run("reconcile", bill, "-o", "./bill.csv", status=2).err
    assert (source.read_text(), bill.read_text()) == before
    run("settle", "2016-06", "-o", bill)
    assert bill.read_text("utf-8-sig") == run("settle", "2016-06", "--format", "csv").out


def test_an_edited_input_gives_way_only_to_its_own_table(run, imported):
    source = imported / "obligations.csv"
    edited = source.read_text() + "4,C,fca,2020-06,2021-05,7\n"
    source.write_text(edited)
    for command in (("settle", "2016-06", "-o"), ("facts", "zones", "-o"), ("export",)):
        assert "an input table" in run(*command, source, status=2).err
    assert source.read_text() == edited
    run("facts", "obligations", "-o", source)
    assert "2021-05" not in source.read_text()


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_a_report_named_like_a_table_is_replaced(run, imported, suffix):
    for month in ("2016-06", "2016-07"):
        run("show", "zones", month, "-o", f"zones.{suffix}")
        run("show", "published", month, "-o", f"published.{suffix}")
    run("facts", "zones", "-o", f"zones.{suffix}")
    assert "an input table" in run("show", "zones", "2016-06", "-o", f"zones.{suffix}", status=2).err


def test_an_export_replaces_only_what_it_holds_again(run, imported):
    run("export", "early.jsonl")
    run("restore", "early.jsonl", "--db", "other.db")
    correct(run)
    run("export", "late.jsonl")
    Path("cut.jsonl").write_bytes(Path("late.jsonl").read_bytes() + b'{"posi')
    for file, db, why in (
        ("other.db", "ledger.db", "perhaps another ledger"),
        (imported / "zones.csv", "ledger.db", "the ledger imported"),
        ("late.jsonl", "other.db", "events that this ledger lacks"),
        ("cut.jsonl", "other.db", "events that this ledger lacks"),
    ):
        before = Path(file).read_bytes()
        assert why in run("export", file, "--db", db, status=2).err
        assert Path(file).read_bytes() == before
    run("export", "early.jsonl")
    assert Path("early.jsonl").read_bytes() == Path("late.jsonl").read_bytes()


def test_availability_without_a_shortage_is_pointed_out(run, inputs):
    unused = "no shortage falls on 2016-06-20"
    assert unused in run("import", inputs / "availability.csv", "--dry-run").out
    assert unused not in run("import", inputs).out
    assert unused not in run("import", inputs / "availability.csv").out


@pytest.mark.parametrize(
    ("name", "rows", "remark"),
    [
        ("availability", "a,2016-06-20,16,80", "row 2: resources has no 'a' yet. Did you mean 'A'?"),
        ("availability", "A,2016-06-21,16,80", "no shortage falls on its days"),
        ("availability", table(*(f"Z{n},2016-06-20,16,8" for n in range(7))), "resource names: 2"),
        ("published", "2016-05,RoP,monthly_per,1", "no 'RoP' yet. Did you mean 'ROP'?"),
        ("auction_results", "2016-17,Pool,4", "zones has no 'Pool' yet.\n"),
        ("peak_contributions", "2015,Bay,NH,9", "'Bay' counts as another participant than 'BAY'"),
        ("resources", "b,generator,VT,RIVER", "another resource than 'B'"),
        ("shortages", f"E1,{NOON}\ne 1,{NOON}", "another id than 'E1'"),
        ("pjm_zones", "2014-15,X,RTO,1\n2014-15,Y,rto,1", "row 3: 'rto' counts as another LDA"),
    ],
)
def test_a_row_that_would_count_for_nothing_or_twice_draws_a_remark(run, imported, name, rows, remark):
    assert remark in run("import", write(Path("fix"), {name: table(HEADERS[name], rows)})).out


def test_well_spelt_rows_draw_no_remark(run, inputs):
    figures = table("month,zone,name,value", "2018-06,system,total_cso_mw,400", "2018-06,NH,network_load,9")
    again = table("id,start,end", f"a,{NOON}")
    more = write(Path("more"), {"published": figures, "shortages": again})
    with Ledger() as ledger:
        assert [ledger.import_files(folder).notes for folder in (inputs, more)] == [(), ()]


def test_a_statement_says_when_it_is_out_of_date(run, imported):
    run("issue", "2016-06")
    assert not run("statement", "2016-06").err
    correct(run)
    assert "capledger diff 2016-06" in run("statement", "2016-06").err
    assert not run("statement", "2016-06", "--version", 1).err


def test_issuing_from_older_facts_must_be_accepted(run, imported):
    position = run("log", "--format", "csv").out.splitlines()[1].split(",")[1]
    correct(run)
    run("issue", "2016-06")
    assert "undoes later corrections" in run("issue", "2016-06", "--as-of", position, status=2).err
    assert "version 2" in run("issue", "2016-06", "--as-of", position, "--accept-warnings").out
    assert "undoes later corrections" in run("statement", "2016-06", "--version", 2).err


def test_half_an_import_is_not_taken_in_silence(run, imported):
    with Ledger() as ledger:
        half = ledger.position + 1
    rows = ("1,A,fca,2012-06,2020-05,90", "2,B,fca,2012-06,2020-05,190")
    run("import", write(Path("fix"), {"obligations": table(OBLIGATIONS, *rows)}), "--reason", "audit")
    assert "within an import" in run("issue", "2016-06", "--as-of", half, status=2).err
    run("issue", "2016-06")
    sweep = "replay", "2016-06", "--sweep", "per.heat_rate=16000", "--workers", 1
    page = "settle", "2016-06", "--participant", "BAY", "-o", "page.html"
    for command in (("diff", "2016-06"), ("status", "2016-06"), ("show", "zones", "2016-06"), sweep, page):
        assert run(*command, "--as-of", half).err.count("within an import") == 1, command
    assert "within an import" in run("settle", "2016-06", "--as-of", 2, status=2).err


def test_a_statement_says_that_its_rules_were_revised(run, imported):
    run("issue", "2016-06", "--rules", "no-per")
    assert "revised by no-per" in run("statement", "2016-06..2016-06").err


def test_a_misspelt_code_is_questioned_and_our_own_statement_is_no_bill(run, imported):
    Path("june.csv").write_text(table(BILL, "2016-06,BAY,load_chrge,ROP,1"))
    assert "load_chrge is no code of ours" in run("reconcile", "june.csv", status=1).err
    assert "capledger reconcile" in run("import", "june.csv", status=2).err


def test_a_bill_s_total_is_skipped_and_its_misspelt_name_questioned(run, imported):
    Path("bill.csv").write_text(table(BILL, "2016-06,North,fca_payment,A,300000", ",,,TOTAL,300000"))
    assert "North has no lines of ours. Did you mean NORTH?" in run("reconcile", "bill.csv", status=1).err


def test_other_hints(run, imported):
    assert "capledger retract" in run("import", imported, "--reason", "a row is gone").out
    assert "not 1,000" in run("replay", "2016-06", "--sweep", "per.strike_adder=500,1,000", status=2).err
    assert "with --participant" in run("explain", "2016-06", "load_charge", "BAY", status=2).err
    assert "give --market isone" in run("status", "--market", "pjm").err
    listed = run("template", "--market", "pjm").out.splitlines()[2:]
    assert all(row.startswith("pjm_") for row in listed)
    assert listed[0].endswith("always")


def test_an_address_through_a_link_is_one_file(run, inputs):
    Path("real/sub").mkdir(parents=True)
    Path("link").symlink_to("real/sub")
    run("import", inputs, "--db", "link/../x.db")
    assert "fca_payment" in run("settle", "2016-06", "--db", "real/x.db").out
    assert not Path("x.db").exists()


@pytest.mark.parametrize(
    ("command", "status"),
    [("verify 2>&-", 0), ("verify >&-", 0), ("settle 1999-01 2>&-", 2), ("verify", 2), ("log --events", 2)],
)
def test_a_closed_stream_is_not_taken_for_a_difference(run, inputs, command, status):
    run("import", inputs, "--db", "x.db")
    unread, pipe = os.pipe()
    os.close(unread)
    line = f"{shlex.quote(sys.executable)} -m ledger --db x.db {command}"
    done = subprocess.run(line, shell=True, stdout=subprocess.DEVNULL if "&" in command else pipe)
    os.close(pipe)
    assert done.returncode == status
