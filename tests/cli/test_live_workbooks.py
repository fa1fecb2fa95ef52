"""What the workbooks of `explain`, `settle` and `statement` hold, before any spreadsheet computes them."""

import json
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from events.isone import Resource
from ledger import InputError, Ledger
from ledger.reports import live_sheet
from ledger.reports.live_workbook import derivation_workbook
from projections.core.derivation import derive, derive_privately
from tests.libreoffice import saved_rows
from tests.market import ONE_ZONE, market, table, with_a, write

PENALTY = ("explain", "2016-06", "availability_penalty", "A")
FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"


def rows_of(name):
    return saved_rows(Path(name).read_bytes())


def sheets_of(name):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(name, data_only=True)}


def named(rows, name):
    return [row for row in rows if row.name == name]


def test_the_amount_stands_above_formulas_and_inputs_that_name_their_rows(run, imported):
    assert run(*PENALTY, "--output", "a.xlsx").out == ""
    rows, cells = rows_of("a.xlsx"), openpyxl.load_workbook("a.xlsx").active["C"]
    assert rows[0][:4] == ("Availability penalty", "NORTH, A, 2016-06", -72000, "$")
    assert [row.value for row in named(rows, "Annualized FCA Payment")] == [3_600_000]
    assert [(row.value, row.words) for row in named(rows, "Available MW") if ".csv" in row.words] == [
        (100, "availability.csv row 2, available_mw"),
        (40, "availability.csv row 3, available_mw"),
    ]
    inputs = [row.name for row in rows].index("Inputs")
    constants = [row for row, cell in zip(rows[5:inputs], cells[5:], strict=False) if cell.data_type != "f"]
    assert {(row.name, row.note[:5]) for row in constants} == {
        ("Shortage Event length", "Fixed"),
        ("Minutes in the hour", "Fixed"),
    }


def test_explain_writes_what_it_would_print(run, imported):
    for kind in ("json", "csv"):
        run(*PENALTY, "--depth", 2, "--output", f"a.{kind}")
    assert json.loads(Path("a.json").read_text()) == json.loads(
        run(*PENALTY, "--depth", 2, "--format", "json").out
    )
    assert Path("a.csv").read_text("utf-8-sig") == run(*PENALTY, "--depth", 2, "--format", "csv").out
    assert "ends in .xlsx" in run(*PENALTY, "--output", "a.pdf", status=2).err
    assert "imported" in run(*PENALTY, "--output", imported / "zones.csv", status=2).err


def test_a_depth_or_a_focus_gives_a_part(run, imported, monkeypatch):
    monkeypatch.setattr(live_sheet, "MOST_ROWS", 20)
    assert "do not fit in a sheet" in run(*PENALTY, "--output", "a.xlsx", status=2).err
    assert not Path("a.xlsx").exists()
    run(*PENALTY, "--depth", 1, "--output", "a.xlsx")
    assert [(row.value, "--depth" in row.note) for row in named(rows_of("a.xlsx"), "Penalty")] == [
        (72000, True)
    ]
    run(*PENALTY, "--focus", "Resource A", "--output", "a.xlsx")
    assert rows_of("a.xlsx")[0].value == "NORTH's generator in NH"


@pytest.mark.parametrize(
    ("qualified_mw", "second", "cells"),
    [(80, "cnr_capability_mw", ["One"]), (90, "qualified_capacity_mw", ["One", "Other"])],
)
def test_a_figure_has_one_cell_whatever_reads_it_and_equal_figures_have_two(qualified_mw, second, cells):
    ledger = market(resources=with_a(cnr_capability_mw=90, qualified_capacity_mw=qualified_mw))
    entry = ledger._log.facts(ledger.position).ever(Resource)[0]
    read = entry.number("cnr_capability_mw", "One") + entry.number(second, "Other")
    rows = saved_rows(derivation_workbook(derive(read.named("Sum", "MW", "1"))))
    assert [row.name for row in rows if row.words.startswith("resources.csv row 2")] == cells


def test_an_input_shows_the_note_of_its_citation():
    root = market().explain("2016-06", "fca_payment", "A")
    mw = next(node for node in root.walk() if node.name == "FCA MW")
    mw.event = replace(mw.event, note="Not recorded.")
    assert [row.note for row in named(saved_rows(derivation_workbook(root)), "FCA MW")] == ["Not recorded."]


@pytest.mark.parametrize("command", ["settle", "statement"])
def test_a_participants_workbook_stops_at_others_figures_and_reconciles(run, imported, command):
    run("issue", "2016-06")
    run(command, "2016-06", "--participant", "NORTH", "--derivations", "--output", "north.xlsx")
    sheets, rows = sheets_of("north.xlsx"), rows_of("north.xlsx")
    assert list(sheets) == ["Derivations", "Lines", "Totals", "Details", "About"]
    # 300,000, less a penalty of 72,000, of which 140 ÷ 560 comes back.
    assert [row.value for row in (rows[0], *rows[5:8])] == [246000, 18000, -72000, 300000]
    assert [(row.value, row.words) for row in named(rows, "Available MW in the zone")] == [(560, "")]
    assert not re.search(r"RIVER|SOUND|\bB\b|210", str([*sheets.values()][:-1]))
    assert "Every line agrees" in run("reconcile", "north.xlsx", "--participant", "NORTH").out


def test_a_private_derivation_gives_nothing_that_it_withholds(imported):
    whole = Ledger().explain("2016-06", "availability_credit", "A")
    (private,) = derive_privately([whole._node])
    values = [{row.value for row in saved_rows(derivation_workbook(root))} for root in (whole, private)]
    assert [210 in own for own in values] == [True, False]


def test_a_statement_has_names_mw_rates_and_its_version(run, tmp_path):
    run("import", write(tmp_path / "input", ONE_ZONE | {"resources": with_a(name="=Falls 1")}))
    run("issue", "2016-06")
    run("statement", "2016-06", "--output", "june.xlsx")
    sheets = sheets_of("june.xlsx")
    assert sheets["Lines"][0] == ("month", "participant", "code", "subject", "amount")
    assert [row[4:] for row in sheets["Details"] if row[1] == "NORTH"] == [
        ("A", "=Falls 1", 100, 3, "$/kW-month", 300000)
    ]
    issued = json.loads(run("export").out.splitlines()[-1])
    about = dict(sheets["About"])
    assert (about["Version"], about["Hash of the version"]) == ("1", issued["hash"])
    assert about["Issued"].startswith(issued["recorded_at"][:10])
    assert "Every line agrees" in run("reconcile", "june.xlsx").out
    run("settle", "2016-06", "--output", "june.xlsx")
    assert dict(sheets_of("june.xlsx")["About"])["Version"] == "not an issued version"


def test_the_commands_warnings_are_in_the_workbook(run, imported, tmp_path):
    said = re.findall("Warning: (.*)", run(*PENALTY, "--set", "per.heat_rate=1", "--output", "a.xlsx").err)
    assert "never read" in said[-1] and [row[0] for row in sheets_of("a.xlsx")["Warnings"][1:]] == said
    assert rows_of("a.xlsx")[1].words.startswith(f"Warnings: {len(said)}.")

    run("issue", "2016-06")
    prices = table("period,capacity_zone,clearing_price", "2016-17,ROP,3.1")
    run("import", write(tmp_path / "later", {"auction_results": prices}), "--reason", "corrected")
    said = run("statement", "2016-06", "--participant", "NORTH", "--derivations", "--output", "n.xlsx").err
    assert (
        said.count("facts have changed")
        == str(sheets_of("n.xlsx")["Warnings"]).count("facts have changed")
        == 1
    )
    assert rows_of("n.xlsx")[0].value == 246000


def test_a_statement_names_the_files_that_are_not_recorded(run, imported):
    Path("auction_results.csv").write_text(table("period,capacity_zone,clearing_price", "2016-17,ROP,3.1"))
    run("settle", "2016-06", "--with", "auction_results.csv", "--output", "if.xlsx")
    assert ("With rows that are not recorded, from", "auction_results.csv") in sheets_of("if.xlsx")["About"]


def test_a_version_that_kept_no_derivations_is_computed_again(run):
    run("restore", FIXTURES / "ledger-0001-markets.jsonl")
    month = json.loads(run("log", "statements", "--format", "json").out)
    month = next(row["month"] for row in month if row["month"].startswith("2014"))
    line = json.loads(run("statement", month, "--market", "pjm", "--format", "json").out)[0]
    own = ("--market", "pjm", "--participant", line["participant"])
    run("statement", month, *own, "--derivations", "--output", "old.xlsx")
    assert Decimal(str(rows_of("old.xlsx")[5].value)) == Decimal(line["amount"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--output", "a.xlsx"), "give --participant"),
        (("--participant", "NORTH"), "--output FILE.xlsx"),
        (("--participant", "NORTH", "--output", "a.html"), "--output FILE.xlsx"),
        (("--participant", "NORTH", "--output", "a.xlsx", "--totals"), "no --totals"),
        (("--participant", "NORTH", "--output", "a.xlsx", "--partial"), "--partial"),
        (("--participant", "NORT", "--output", "a.xlsx"), "has no lines"),
    ],
)
def test_derivations_need_one_participant_and_a_workbook(run, imported, options, message):
    assert message in run("settle", "2016-06", "--derivations", *options, status=2).err
    assert not list(Path().glob("a.*"))


def test_a_portfolio_of_one_participant_need_not_name_it():
    ledger = market(
        resources=table(
            "resource,type,load_zone,participant", "A,generator,NH,NORTH", "B,generator,VT,NORTH"
        ),
        peak_contributions=None,
    )
    rows = saved_rows(ledger.statement_workbook("2016-06..2016-07", derivations=True, portfolio=True))
    assert rows[0][1:3] == ("NORTH", 2 * 900_000)
    assert [row.value for row in named(rows, "FCA MW")] == [100, 200]
    with pytest.raises(InputError, match="has not been issued"):
        ledger.statement_workbook("2016-06", version=1)
