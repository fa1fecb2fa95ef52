import html
import re
from pathlib import Path

import openpyxl
import pytest

from ledger import Ledger
from tests.market import TWO_ZONES, write

NAMES = {"NORTH": "=1+1", "RIVER": "[red]<b>", "BAY": "'@x"}


@pytest.fixture
def odd_names(run):
    tables = {
        name: re.sub("|".join(NAMES), lambda match: NAMES[match[0]], text) for name, text in TWO_ZONES.items()
    }
    run("import", write(Path("input"), tables))


def test_a_workbook_has_real_numbers_formats_and_totals(run, odd_names):
    run("settle", "2016-06", "--participant", "[red]<b>", "--output", "out.xlsx")
    sheet = openpyxl.load_workbook("out.xlsx")["Lines"]
    assert [cell.value for cell in sheet["E"]] == ["amount", 600000, 500000, "=ROUND(SUBTOTAL(9,E2:E3),2)"]
    assert sheet["E2"].number_format.startswith("#,##0.00")
    saved = openpyxl.load_workbook("out.xlsx", data_only=True)
    assert (saved["Lines"]["E4"].value, saved["Totals"]["C2"].value) == (1100000, 1100000)


@pytest.mark.parametrize("name", ["out.xlsx", "out.csv", "out.json"])
def test_names_stay_text_and_reconcile_reads_the_file_back(run, odd_names, name):
    assert run("settle", "2016-06", "--output", name).out == ""
    assert "Every line agrees" in run("reconcile", name).out
    if name == "out.xlsx":
        cells = openpyxl.load_workbook(name)["Lines"]["B"][1:-1]
        assert {(cell.value, cell.data_type) for cell in cells} >= {(text, "s") for text in NAMES.values()}
    elif name == "out.csv":
        assert "2016-06,'=1+1,fca_payment,A,300000.00\n" in Path(name).read_text("utf-8-sig")
        assert ",-750000.00\n" in Path(name).read_text("utf-8-sig")


def test_standard_output_keeps_names_verbatim(run, odd_names, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert "2016-06,=1+1,fca_payment" in run("settle", "2016-06", "--format", "csv").out
    assert "[red]<b>'s generator" in run("explain", "2016-06", "fca_payment", "B").out


@pytest.mark.parametrize(
    ("asked", "has_colour"), [("", False), ("FORCE_COLOR", True), ("FORCE_COLOR NO_COLOR", False)]
)
def test_a_tree_in_a_pipe_has_colour_only_if_asked(run, imported, monkeypatch, asked, has_colour):
    for name in ("FORCE_COLOR", "NO_COLOR"):
        monkeypatch.setenv(name, "1" * (name in asked.split()))
    assert ("\x1b[1mFCA" in run("explain", "2016-06", "fca_payment", "B").out) is has_colour


def test_a_replay_and_a_reconciliation_as_workbooks(run, imported):
    run("replay", "2016-06", "--set", "penalty.enabled=false", "--output", "replay.xlsx")
    book = openpyxl.load_workbook("replay.xlsx", data_only=True)
    assert book.sheetnames == ["Lines", "By participant", "By code"]
    assert [cell.value for cell in book["By participant"][4]] == ["Total", 72000, -72000, 0]
    Path("iso.csv").write_text(
        run("settle", "2016-06", "--format", "csv").out.replace("-72000.00", "-70000.00")
    )
    run("reconcile", "iso.csv", "--output", "differences.xlsx", status=1)
    assert openpyxl.load_workbook("differences.xlsx")["Lines"]["H2"].value == 2000


@pytest.mark.parametrize(
    ("options", "message"),
    [(("out.pdf",), ".xlsx"), (("out.html",), "--participant"), (("absent/out.csv",), "Cannot write")],
)
def test_bad_outputs(run, imported, options, message):
    assert message in run("settle", "2016-06", "--output", *options, status=2).err


def test_an_issued_statement_as_one_page(run, imported):
    run("issue", "2016-06")
    run("statement", "2016-06", "--participant", "NORTH", "--output", "north.html")
    page = Path("north.html").read_text("utf-8")
    for expected in ("version 1", "−$72,000.00", "availability.csv row 3", "Available MW in the zone"):
        assert expected in page
    assert not re.search(r"RIVER|SOUND|\bB\b|<script|https?:|<link", page)


def test_a_page_escapes_names(run, odd_names):
    run("settle", "2016-06", "--participant", "[red]<b>", "--output", "page.html")
    assert "<b>" not in Path("page.html").read_text("utf-8")


@pytest.mark.filterwarnings("ignore::ledger.LedgerWarning")
@pytest.mark.parametrize("case", ["every-cap", "every-line"])
def test_a_page_shows_no_other_participants_own_figures(shared, case):
    ledger = Ledger(":memory:")
    ledger.import_files(shared / "cases" / case / "input")
    owners = ledger.show("obligations", "2016-06..2017-04")
    for month in ("2016-10", "2017-04"):
        lines = ledger.settle(month)
        for participant in set(lines.participant) - {"ISO"}:
            page = html.unescape(ledger.statement_page(month, participant))
            own = set(owners.query("participant == @participant and month == @month").resource)
            assert set(re.findall(r"\b(?:GEN|LSE)[0-9]\b", page)) <= {participant}
            # Another's resource may be named only as the source of self-supply for this participant.
            for resource in set(re.findall(r"R00[0-9]{2}(?=,)", page)) - own:
                assert set(re.findall(rf">([\w -]+) <span class=\"soft\">{resource},", page)) == {
                    "Self-supply credit"
                }
            earlier = owners.query("resource in @own and participant != @participant and month < @month")
            assert not [row for row in earlier.itertuples() if f"{row.resource}, {row.month}<" in page]
