import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.market import monthly_per, write


def words(text):
    return [line.split() for line in text.splitlines()]


def test_a_bad_import_or_a_dry_run_creates_nothing(run, inputs):
    assert "Dry run" in run("import", inputs, "--dry-run").out
    (inputs / "hqicc.csv").write_text("id,participant,first_month,last_month,mw\n1,P,2016-06,2016-06,lots\n")
    refusal = run("import", inputs, "absent.csv", status=2)
    assert "hqicc.csv, row 2, column mw" in refusal.err
    assert "absent.csv" in refusal.err
    assert refusal.out == ""
    assert not Path("ledger.db").exists()


@pytest.mark.parametrize(
    "command", [("settle", "2016-06"), ("log",), ("verify",), ("retract", "hqicc", "id=1", "--reason", "x")]
)
def test_only_an_import_creates_a_ledger(run, command):
    assert "There is no ledger" in run(*command, status=2).err
    assert not Path("ledger.db").exists()


def test_where_the_ledger_is(run, inputs, monkeypatch):
    monkeypatch.setenv("CAPLEDGER_DB", "variable.db")
    run("import", inputs)
    run("--db", "before.db", "import", inputs)
    run("import", inputs, "--db", "sqlite:///url.db")
    assert {path.name for path in Path().glob("*.db")} == {"variable.db", "before.db", "url.db"}


def test_settle_in_each_format(run, imported):
    assert run("settle", "2016-06", "--participant", "NORTH", "--format", "csv").out == (
        "month,participant,code,subject,amount\n"
        "2016-06,NORTH,availability_credit,A,18000.00\n"
        "2016-06,NORTH,availability_penalty,A,-72000.00\n"
        "2016-06,NORTH,fca_payment,A,300000.00\n"
    )
    assert json.loads(run("settle", "2016-06", "--format", "json").out)[0]["amount"] == "-750000.00"
    table = words(run("settle", "2016-06").out)
    # Supply, net charge, other and total: SOUND pays 150 MW × 5 and gets the fund's 100,000.
    assert ["2016-06", "SOUND", "0.00", "-650,000.00", "0.00", "-650,000.00"] in table
    assert ["2016-06", "NORTH", "246,000.00", "0.00", "0.00", "246,000.00"] in table


def test_a_correction_from_start_to_end(run, imported):
    position = list(csv.DictReader(run("log", "--format", "csv").out.splitlines()))[-1]["last_position"]
    Path("fix.csv").write_text("resource,date,hour_ending,available_mw\nA,2016-06-20,16,70\n")
    assert "available_mw 40 → 70" in run("import", "fix.csv", status=2).err
    assert "available_mw 40 → 70" in run("import", "fix.csv", "--dry-run").out
    assert "0 new, 0 unchanged, 1 changed" in run("import", "fix.csv", "--reason", "meter re-read").out
    assert "-36000.00" in run("settle", "2016-06", "--format", "csv").out
    assert "-72000.00" in run("settle", "2016-06", "--format", "csv", "--as-of", position).out
    run("retract", "availability", "resource=A", "date=2016-06-20", "hour_ending=16", "--reason", "disputed")
    assert "hour ending 16 of: A" in run("settle", "2016-06", status=2).err
    versions = json.loads(
        run("log", "availability", "resource=A", "hour_start=2016-06-20T15:00-04:00", "--format", "json").out
    )
    assert [(v["action"], v["values"], v["reason"]) for v in versions] == [
        ("new", "available_mw=40", None),
        ("correction", "available_mw=70", "meter re-read"),
        ("retraction", "available_mw=70", "disputed"),
    ]
    assert len(run("log", "--from", int(position) + 1).out.splitlines()) == 2 + 2
    assert "intact" in run("verify").out


def test_a_first_look_fits_the_screen_and_depth_opens_more(run, imported, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")
    first = run("explain", "2016-06", "availability_penalty", "A").out
    assert len(first.splitlines()) <= 24
    assert max(map(len, first.splitlines())) <= 80
    assert "-72,000.00 $" in first
    assert "No cap bound." in first
    assert "availability.csv" not in first
    monkeypatch.setenv("COLUMNS", "200")
    assert (
        "= 40 MW  ← availability.csv row 3"
        in run("explain", "2016-06", "availability_penalty", "A", "--depth", 5).out
    )
    focused = run("explain", "2016-06", "availability_penalty", "A", "--focus", "hourly score 16").out
    assert focused.splitlines()[0] == "Hourly availability score [A, 2016-06-20 hour ending 16] = 0.4"


def test_long_sums_are_folded_unless_all_is_asked_for(run, imported):
    command = ("explain", "2016-06", "per_adjustment", "A", "--focus", "Average Monthly PER")
    assert "and 9 more" in run(*command).out
    assert run(*command, "--all").out.count("← published.csv") == 12


def test_explain_as_json(run, imported):
    root = json.loads(run("explain", "2016-06", "ctr_fund", "CT", "--format", "json").out)
    assert root["value"] == "100000.00"
    seen, waiting = set(), [root]
    while waiting:
        node = waiting.pop()
        if "ref" in node:
            assert node["ref"] in seen
            continue
        seen.add(node["id"])
        assert {"name", "value", "unit", "formula", "section", "inputs"} <= node.keys()
        assert node["inputs"] or "rule" in node or {"position", "file", "row"} <= node["event"].keys()
        waiting += reversed(node["inputs"])
    assert (
        len(run("explain", "2016-06", "ctr_fund", "CT", "--format", "csv").out.splitlines()) == len(seen) + 1
    )


def test_replay_sums_gains_and_losses(run, imported):
    run("import", write(Path("fix"), {"published": monthly_per(m2016_01="1.2")}), "--reason", "late figure")
    table = words(run("replay", "2016-06", "--rules", "no-per").out)
    assert ["RIVER", "30,000.00", "0.00", "30,000.00"] in table
    assert ["load_charge", "0.00", "-40,000.00", "-40,000.00"] in table
    assert ["Total", "40,000.00", "-40,000.00", "0.00"] in table
    lines = run(
        "replay", "2016-06", "--set", "per.enabled=false", "--participant", "NORTH", "--format", "csv"
    ).out
    assert lines.splitlines()[1:] == ["2016-06,NORTH,per_adjustment,A,-10000.00,0.00,10000.00"]


def test_rules_need_no_ledger(run):
    assert ["per.heat_rate", "22000", "Btu/kWh", "III.13.7.2.7.1.1.1(b)(iii)"] in words(run("rules").out)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (("settle", "June"), "expected a month"),
        (("settle", "2016-06", "--participant", "NROTH"), "NORTH"),
        (("settle", "2016-06", "--set", "per.enabled"), "KEY=VALUE"),
        (("settle", "2016-06", "--rules", "absent.toml"), "Shipped: alternative-price-rule, "),
        (("settle", "2011-06"), "obligations: supply"),
        (("show", "prices", "2016-06"), "expected one of per"),
        (("explain", "2016-06..2016-07", "fca_payment", "A"), "one month"),
        (("explain", "2016-06", "fca", "A"), "fca_payment"),
        (("explain", "2016-06", "fca_payment", "Z"), "one of A, B, C"),
        (("explain", "2016-06", "fca_payment", "A", "--focus", "strike"), "Nothing in this derivation"),
        (("log", "obligations", "id=1", "id=2"), "once"),
        (("settle", "2016-06", "--db", "mysql://localhost/x"), "cannot be kept in mysql"),
    ],
)
def test_mistakes_get_status_2_and_a_message(run, imported, command, message):
    assert message in run(*command, status=2).err


def test_a_shared_subject_needs_a_participant(run, imported):
    Path("more.csv").write_text("peak_year,participant,load_zone,mw\n2015,SHORE,CT,50\n")
    run("import", "more.csv")
    assert "--participant: SHORE, SOUND" in run("explain", "2016-06", "load_charge", "CT", status=2).err
    assert "-187,500.00" in run("explain", "2016-06", "load_charge", "CT", "--participant", "SHORE").out


def test_settling_does_not_load_the_heavy_libraries(imported):
    script = (
        "import sys, ledger.cli\ntry: ledger.cli.main(['settle', '2016-06'])\nfinally: print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "sqlite3" in loaded
    assert not {"pandas", "alembic", "sqlalchemy", "highspy"} & set(loaded)


def test_an_import_of_empty_tables_creates_an_empty_ledger(run):
    Path("hqicc.csv").write_text("id,participant,first_month,last_month,mw\n")
    assert "Nothing to append" in run("import", "hqicc.csv").out
    assert "0 events" in run("verify").out


def test_a_position_within_an_import_is_warned_of(run, imported):
    before = int(run("log", "--format", "csv").out.splitlines()[1].split(",")[1])
    Path("hqicc.csv").write_text(
        "id,participant,first_month,last_month,mw\n1,P,2016-06,2016-06,1\n2,Q,2016-06,2016-06,1\n"
    )
    run("import", "hqicc.csv")
    assert (
        f"stood at {before}, and then at {before + 2}" in run("settle", "2016-06", "--as-of", before + 1).err
    )
    assert run("settle", "2016-06", "--as-of", before).err == ""
