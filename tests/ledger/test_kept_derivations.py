"""A version shows what was issued under any later release, and only an earlier release is restated."""

import json
import warnings
from datetime import UTC, datetime
from pathlib import Path
from threading import Event

import httpx
import pytest

from events.calendar import Month
from ledger import Ledger, LedgerError, LedgerWarning, __version__
from ledger.api import PlainLedger
from ledger.closing import derivations, releases
from ledger.closing.derivations import KeptDerivations
from ledger.scheduler.routine import Policy, Routine
from ledger.web.pages import Pages
from ledger.web.records import Records
from projections.core import kept as kept_form
from projections.core.derivation import derive
from projections.core.missing import lacking
from projections.core.terms import total
from projections.isone import settlement
from projections.isone.shortages import penalties
from tests import forging
from tests.forging import edited_derivations, lines_with, next_release, next_version, of_first_format
from tests.market import OBLIGATIONS, market, spiked, table, write
from tests.pjm.test_statements import MARKET
from tests.postgresql import sql, unguard
from tests.sites import serving

JUNE = "2016-06"
PENALTY = JUNE, "availability_penalty", "A"
FIX = "resource,date,hour_ending,available_mw\nA,2016-06-20,16,85\n"


def state(run):
    return json.loads(run("status", JUNE, "--format", "json").out)[0]["state"]


def another_penalty(monkeypatch):
    """A's annualized payment becomes 13 months', so its penalty of 72,000 becomes 78,000."""
    monkeypatch.setattr(penalties, "MONTHS_PER_YEAR", 13)
    monkeypatch.setattr(releases, "_source_hash", lambda: "of the edited source")


def test_this_release_is_the_last_that_is_listed():
    assert list(releases.RELEASES)[-1] == __version__


def test_a_later_release_explains_a_version_as_it_was_issued(db, run, imported, monkeypatch):
    def shown():
        run("statement", JUNE, "--participant", "NORTH", "--output", "page.html")
        return run("explain", *PENALTY, "--version", 1, "--format", "json"), Path("page.html").read_text()

    live = run("explain", *PENALTY, "--format", "json")
    run("issue", JUNE)
    before = shown()
    assert (before[0], json.loads(live.out)["value"]) == (live, "-72000.00")
    another_penalty(monkeypatch)
    assert "no restatement: this release wrote it" in run("verify", status=1).out
    assert state(run) == "fails verify"
    ledger = PlainLedger(db)
    assert releases.fails_verify(ledger._log, ledger.version(JUNE, 1, None))
    next_release(monkeypatch)
    assert not releases.fails_verify(ledger._log, ledger.version(JUNE, 1, None))
    assert "-78,000.00" in run("explain", *PENALTY).out
    assert shown() == before
    assert "issued as -72000.00 and now -78000.00" in run("verify").out
    assert state(run) == "restated"
    assert "this program computes it differently" in run("diff", JUNE).out


def flattened(root):
    """Every node with all that is shown of it, and its inputs by their places in this list."""
    places = {node: place for place, node in enumerate(root.walk())}
    names = "name", "about", "value", "unit", "formula", "section", "note", "rule", "event"
    return [(*(getattr(n, name) for name in names), [places[below] for below in n.inputs]) for n in places]


def assert_kept_whole(ledger, month):
    ledger.issue(month, accept_warnings=True)
    (statement,) = ledger._view({}).statements([Month(month)])
    kept = KeptDerivations(ledger._log, ledger.version(month, None, None)).lines(
        own[:3] for own in statement.lines
    )
    trees = (
        derive(total(own.amount for own in lines).named("All", "$", "")) for lines in (kept, statement.lines)
    )
    assert flattened(next(trees)) == flattened(next(trees))
    assert ledger.verify().faults == ()


@pytest.mark.parametrize(
    ("case", "month"), [("every-line", "2016-08"), ("every-cap", "2017-01"), ("today-2026", "2026-11")]
)
def test_every_node_of_a_shared_case_comes_back_as_it_was_computed(shared, case, month):
    ledger = PlainLedger(":memory:")
    ledger.import_files(shared / "cases" / case / "input")
    assert_kept_whole(ledger, month)


def test_so_does_every_node_of_hourly_rents():
    ledger = PlainLedger(":memory:")
    spiked().export("log.jsonl")
    ledger.restore("log.jsonl")
    assert_kept_whole(ledger, "2016-09")


def test_so_does_every_node_of_pjm(tmp_path):
    ledger = PlainLedger(":memory:", market="pjm")
    ledger.import_files(write(tmp_path / "in", {f"pjm_{name}": text for name, text in MARKET.items()}))
    assert_kept_whole(ledger, "2014-07")


def test_an_issued_page_hides_what_a_computed_one_hides():
    ledger = market(
        obligations=table(OBLIGATIONS, "1,A,fca,2016-06,2017-05,100000", "2,B,fca,2016-06,2017-05,217")
    )
    with warnings.catch_warnings(action="ignore", category=LedgerWarning):
        ledger.issue(JUNE, accept="resource-mw")
    pages = [ledger.statement_page(JUNE, name, version=1) for name in ("NORTH", "BAY")]
    assert [("resource-mw" in page, "mw is 100,000" in page) for page in pages] == [
        (True, True),
        (True, False),
    ]
    assert ("obligation 2" in pages[1], "are not shown" in pages[1]) == (False, True)


def test_a_version_of_the_first_release_blames_the_program_and_never_the_facts(db, run, monkeypatch):
    of_first_format(db)
    another_penalty(monkeypatch)
    assert ("2 restated" in run("verify").out, state(run)) == (True, "restated")
    said = [
        run("statement", JUNE).err,
        run("explain", *PENALTY, "--version", 2).err,
        run("statement", JUNE, "--participant", "NORTHGEN", "--output", "page.html", status=2).err,
    ]
    assert [("program has changed since release 0.1.0" in own, "facts" in own) for own in said] == [
        (True, False)
    ] * 3
    Path("availability.csv").write_text(FIX)
    run("import", "availability.csv", "--reason", "meter re-read")
    assert state(run) == "out of date"


def test_so_does_one_that_this_release_cannot_settle(run, monkeypatch, tmp_path):
    def asks_for_more(run, month):
        raise lacking("published: supply", "a new figure")

    of_first_format(f"sqlite:///{tmp_path}/ledger.db")
    monkeypatch.setattr(settlement, "check_names", asks_for_more)
    assert state(run) == "restated"
    assert "program has changed" in run("explain", *PENALTY, "--version", 2, status=2).err


@pytest.mark.parametrize(
    ("writer", "why"),
    [("0.0.7", "no earlier release"), ("7.0", "no earlier release"), ("0.1.0", "did not write this form")],
)
def test_a_forged_version_is_not_restated(run, imported, tmp_path, writer, why):
    db = f"sqlite:///{tmp_path}/ledger.db"
    run("issue", JUNE)
    head_hash = run("verify").out.split()[-1]
    next_version(db, {"program_version": writer, "lines": lines_with(db, "999999.00")})
    said = run("verify", "--expect", head_hash, status=1).out
    assert (why in said, "Restated" in said, state(run)) == (True, False, "fails verify")
    assert "Run `capledger verify`" in run("statement", JUNE).err
    assert "and not 999999.00" in run("explain", JUNE, "load_charge", "ROP", "--version", 2, status=2).err


def test_no_command_passes_a_forged_version_on_in_silence(run, imported, tmp_path):
    db = f"sqlite:///{tmp_path}/ledger.db"
    run("issue", JUNE)
    next_version(db, {"program_version": "7.0", "lines": lines_with(db, "999999.00")})
    assert "Run `capledger verify`" in run("statement", JUNE, "--version", 2).err
    said = run("diff", JUNE).out
    assert ("fails verify" in said, "restated" in said) == (True, False)
    Path("inbox").mkdir()
    routine = Routine(
        PlainLedger(tmp_path / "ledger.db"),
        Policy(Path("inbox"), Path("reports"), first_month=Month(JUNE)),
        Event(),
    )
    routine.run(datetime(2016, 7, 10, tzinfo=UTC))
    assert {path.name for path in Path("reports", JUNE).iterdir()} == {"statement-v1.csv", "totals-v1.csv"}
    assert "[fails-verify]" in run("issue", JUNE, status=2).err


def test_every_page_of_a_forged_version_says_so_even_once_it_is_replaced(run, imported, tmp_path):
    db = f"sqlite:///{tmp_path}/ledger.db"
    run("issue", JUNE)
    next_version(db, {"program_version": "7.0", "lines": lines_with(db, "999999.00")})
    run("issue", JUNE, "--accept", "fails-verify")
    ledger = Records(str(tmp_path / "ledger.db"), "isone")
    pages = Pages(ledger)
    false = [f"{JUNE} version 2: Its own facts do not give its lines. Run `capledger verify`."]
    for show in (
        lambda number: pages.month(JUNE, number),
        lambda number: pages.statement(JUNE, "BAY", number),
        lambda number: pages.line(JUNE, "NORTH", *PENALTY[1:], version=number),
        lambda number: pages.diff(JUNE, number),
        lambda number: pages.diff(JUNE, 1, number),
    ):
        for number, expected in ((1, []), (2, false), (3, [])):
            ledger.warnings.clear()
            show(number)
            assert [own for own in ledger.warnings if "[fails-verify]" not in own] == expected


def test_nor_is_one_in_the_first_format_that_does_not_close_at_zero(db, run):
    of_first_format(db)
    next_version(db, {"lines": lines_with(db, "999999.00")})
    assert "closed every whole market at zero" in run("verify", status=1).out


@pytest.mark.parametrize("action", ["new", "correction", "retraction"])
def test_no_event_replaces_or_withdraws_a_version(run, imported, tmp_path, action):
    db = f"sqlite:///{tmp_path}/ledger.db"
    run("issue", JUNE)
    issued = run("statement", JUNE)
    position = forging.append(
        db, forging.last_event(db), {"lines": lines_with(db, "999999.00")}, action=action
    )
    assert run("statement", JUNE) == issued
    assert f"position {position}: it repeats, alters or misnames" in run("verify", status=1).out


def columns_of(kept, name):
    return next(own["columns"] for own in kept["tables"] if own["name"] == name)


def spare_figure(kept):
    """B had more MW available than its CSO, so a few more change no amount."""
    for own in kept["tables"]:
        own["columns"]["figures"] = ["211" if text == "210" else text for text in own["columns"]["figures"]]


def other_rule(kept):
    next(own for own in kept["tables"] if own["rule"] == "penalty.base_factor")["rule"] = "penalty.daily_cap"


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda kept: columns_of(kept, "FCA MW")["figures"].__setitem__(0, "101"), "comes to"),
        (spare_figure, "as 211, which is not in the event"),
        (other_rule, "which is not its rule"),
        (lambda kept: columns_of(kept, "FCA MW")["positions"].__setitem__(0, 10**6), "which is no fact"),
        (lambda kept: kept["lines"].pop(0), "cannot be read"),
        (lambda kept: kept.update(tables=[]), "cannot be read"),
    ],
)
def test_verify_checks_the_kept_arithmetic_and_leaves(run, imported, tmp_path, edit, fault):
    db = f"sqlite:///{tmp_path}/ledger.db"
    run("issue", JUNE)
    next_version(db, source_sha256=edited_derivations(db, edit))
    assert fault in run("verify", status=1).out


@pytest.fixture
def summed(run, imported, tmp_path, monkeypatch):
    """A ledger whose version keeps the value of every node with two inputs or more."""
    monkeypatch.setattr(kept_form, "_MANY_INPUTS", 2)
    monkeypatch.setattr(kept_form, "_FULL", 2)
    run("issue", JUNE)
    return f"sqlite:///{tmp_path}/ledger.db"


def test_kept_values_and_small_tables_change_nothing_that_is_shown(run, summed, monkeypatch):
    monkeypatch.setattr(derivations, "_SINGLE_READS", 2)
    line = "explain", JUNE, "availability_credit", "B", "--format", "json"
    assert run(*line, "--version", 1) == run(*line)
    run("verify")


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda kept: columns_of(kept, "FCA MW")["figures"].__setitem__(0, "101"), "comes to"),
        (lambda kept: columns_of(kept, "FCA MW")["positions"].__setitem__(0, 10**6), "which is no fact"),
        (lambda kept: columns_of(kept, "FCA MW")["figures"].pop(), "do not fit together"),
        (lambda kept: columns_of(kept, "CSO")["input_rows"].__setitem__(0, -1), "has no place"),
        (lambda kept: columns_of(kept, "CSO")["input_tables"].__setitem__(0, -1), "cannot be read"),
    ],
)
def test_what_lies_below_a_kept_value_is_checked_when_it_is_opened(run, summed, edit, fault):
    next_version(summed, source_sha256=edited_derivations(summed, edit))
    line = "explain", JUNE, "load_charge", "ROP", "--version", 2, "--format", "json"
    run(*line, "--depth", 0)
    refused = run(*line, status=2)
    assert (fault in refused.err, refused.out) == (True, "")
    assert fault in run("verify", status=1).out


def test_so_are_its_events_however_often_it_is_tried(summed):
    unguard(summed)
    sql(summed, "UPDATE events SET source_rows = '[99]' WHERE kind = 'obligations'")
    root = PlainLedger(summed).explain(JUNE, "load_charge", "ROP", version=1)
    for _ in range(2):
        with pytest.raises(LedgerError, match="The log was altered"):
            root.to_dict()


def test_a_derivation_is_never_opened_from_another_ledger(run, inputs, summed):
    root = PlainLedger(summed).explain(JUNE, "load_charge", "ROP", version=1)
    run("import", inputs, "--db", "other.db")
    Path("other.db").replace("ledger.db")
    with pytest.raises(LedgerError, match="The ledger was replaced"):
        root.to_dict()


def test_a_leaf_must_have_stood_when_its_version_was_issued(run, imported, tmp_path):
    db = f"sqlite:///{tmp_path}/ledger.db"
    run("issue", JUNE)
    Path("resources.csv").write_text("resource,name,type,load_zone,participant\nB,Falls,generator,VT,RIVER\n")
    run("import", "resources.csv", "--reason", "named")
    run("verify")
    next_version(db, {"facts_position": forging.last_event(db).position})
    assert "which did not stand when it was issued" in run("verify", status=1).out


def test_a_version_without_derivations_fails(run, imported, tmp_path):
    run("issue", JUNE)
    next_version(f"sqlite:///{tmp_path}/ledger.db", source_sha256=None)
    assert "derivations are missing" in run("verify", status=1).out


@pytest.mark.parametrize(
    "change",
    [
        """UPDATE events SET body = replace(body, '"mw":"100"', '"mw":"900"') WHERE kind = 'obligations'""",
        "UPDATE events SET body = replace(body, '-72000.00', '-2000.00') WHERE kind = 'statements'",
        "DELETE FROM events WHERE kind = 'shortages'",
    ],
)
def test_events_that_fail_their_hashes_are_refused(db, run, imported, change):
    run("issue", JUNE)
    unguard(db)
    sql(db, change)
    commands = [
        ("issue", JUNE),
        ("issue", "2016-07"),
        ("statement", JUNE),
        ("explain", *PENALTY, "--version", 1),
    ]
    for command in commands + [("explain", *PENALTY)] * ("statements" not in change):
        refused = run(*command, status=2)
        assert ("The log was altered" in refused.err, refused.out) == (True, "")
    assert "position" in run("log", "--events").out


def test_an_open_ledger_follows_a_restored_backup(run, imported):
    """The two logs are equally long."""
    run("export", "backup.jsonl")
    run("restore", "backup.jsonl", "--db", "other.db")
    for db, mw in (("ledger.db", 90), ("other.db", 80)):
        Path("obligations.csv").write_text(table(OBLIGATIONS, f"1,A,fca,2012-06,2020-05,{mw}"))
        run("import", "obligations.csv", "--reason", "audit", "--db", db)
    with Ledger() as ledger, serving(".") as site:

        def paid():
            page = httpx.get(
                f"{site}/api/months/{JUNE}/line?participant=NORTH&code=fca_payment&subject=A",
                trust_env=False,
                timeout=60,
            ).json()
            return page["trail"][0]["value"], str(ledger.explain(JUNE, "fca_payment", "A").value)

        assert paid() == ("270000.00",) * 2
        Path("other.db").replace("ledger.db")
        assert paid() == ("240000.00",) * 2
