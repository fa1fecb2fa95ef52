"""The shared cases, through the command line. Their figures come from a separate exact model."""

import json

import pytest

from ledger import Ledger
from ledger.views.date_ranges import months_in
from ledger.views.garbage_collection import collection_paused
from projections.core.derivation import derive
from projections.core.terms import total


def assert_same_rows(printed, expected):
    header, *rows = printed.splitlines()
    wanted_header, *wanted = expected.read_text().splitlines()
    assert header == wanted_header
    assert sorted(rows) == sorted(wanted)


@pytest.mark.parametrize(
    ("case", "months"),
    [("two-zones", "2016-06"), ("every-cap", "2016-06..2018-05"), ("every-line", "2016-06..2018-05")],
)
def test_made_up_cases(run, shared, case, months):
    run("import", shared / "cases" / case / "input")
    assert_same_rows(
        run("settle", months, "--format", "csv").out, shared / "cases" / case / "expected/settle.csv"
    )


TODAY = {"today-deficiency": "2025-06", "today-excess": "2025-08", "today-2026": "2026-11"}


@pytest.mark.parametrize("case", TODAY)
def test_today_s_cases(run, shared, case):
    run("import", shared / "cases" / case / "input")
    settled = run("settle", TODAY[case], "--format", "csv")
    lines = "\n".join(line for line in settled.out.splitlines() if ",rounding," not in line)
    assert_same_rows(lines, shared / "cases" / case / "expected/settle.csv")
    assert settled.err.count("Warning") == settled.err.count("We saw no order") == 2 * (case == "today-2026")


def test_a_market_reconciles_with_its_own_statement_and_figures_without_a_warning(run, shared):
    run("import", shared / "cases/today-excess/input")
    run("settle", "2025-08", "--output", "bill.csv")
    run("show", "published", "2025-08", "--output", "published.csv")
    run("import", "published.csv")
    assert run("reconcile", "bill.csv").err == ""


def test_five_years_of_real_prices(run, shared):
    case = shared / "cases/real-prices"
    imported = run("import", case / "input", shared / "data/smd", shared / "data/fuel")
    assert "did not exist, dropped: 45" in imported.out
    settled = run("settle", "2016-06..2019-12", "--format", "csv")
    assert_same_rows(settled.out, case / "expected/settle.csv")
    assert "rests on oil alone" in settled.err
    assert_same_rows(run("show", "per", "2016-06..2019-05", "--format", "csv").out, case / "expected/per.csv")
    replayed = run("replay", "2016-06..2017-08", "--set", "per.strike_adder=250", "--format", "csv")
    assert_same_rows(replayed.out, case / "expected/replay-strike-adder-250.csv")

    # The hour that the tree cites is the row of the file that holds that price.
    focus = ("--focus", "LMP Hub 2016-08-11 hour ending 16", "--format", "json")
    leaf = json.loads(run("explain", "2016-09", "per_adjustment", "R0002", *focus).out)
    lines = (shared / "data/smd" / leaf["event"]["file"]).read_text().splitlines()
    row = dict(zip(lines[0].split(","), lines[leaf["event"]["row"] - 1].split(","), strict=True))
    assert (row["Date"], row["Hour"], row["RT_LMP"]) == ("2016-08-11", "16", leaf["value"])


@pytest.mark.filterwarnings("ignore::ledger.LedgerWarning")
@pytest.mark.parametrize("case", ["every-cap", "every-line", *TODAY])
@collection_paused()
def test_every_line_of_a_case_is_explained_down_to_events_and_rules(shared, case):
    ledger = Ledger(":memory:")
    ledger.import_files(shared / "cases" / case / "input")
    notes = set()
    for statement in ledger._view({}).statements(months_in(TODAY.get(case, "2016-09..2017-06"))):
        # Most of a line's derivation is other lines' too, and is looked at once.
        together = total(line.amount for line in statement.lines).named("All lines", "$", "1")
        assert {own.value for own in derive(together).inputs} == {own.amount.value for own in statement.lines}
        for node in derive(together).walk():
            notes.add(node.note)
            assert bool(node.inputs) + bool(node.rule) + bool(node.event) == 1, node
            assert node.event.row and node.event.file if node.event else node.formula and node.section
    assert (
        case != "every-cap"
        or {f"The {scope} cap bound." for scope in ("daily", "monthly", "outage", "period", "PER")} <= notes
    )


@pytest.mark.parametrize(
    ("case", "command", "expected"),
    [
        ("auction-two-zones", "auction 2018-19", "auction.csv"),
        ("apr-roll-off", "show apr 2010-11..2029-30", "apr.csv"),
    ],
)
def test_auction_cases(run, shared, case, command, expected):
    run("import", shared / "cases" / case / "input")
    wanted = (shared / "cases" / case / "expected" / expected).read_text().splitlines()
    width = len(wanted[0].split(","))
    printed = run(*command.split(), "--format", "csv").out.splitlines()
    assert [",".join(line.split(",")[:width]) for line in printed] == wanted
