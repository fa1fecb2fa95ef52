"""No file stops the close, and no month is issued past a file that could change it."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from threading import Event

import pytest

from events.calendar import Month
from ledger.api import PlainLedger
from ledger.scheduler.routine import Policy, Routine
from tests.forging import next_release
from tests.ledger.test_signatures import key_file
from tests.market import OBLIGATIONS, ONE_ZONE, add, monthly_per, peaks, table

ONCE = ("schedule", "--once", "--wait", "0", "--from", "2018-04")
BOTH = ["2018-04", "2018-05"]
CREDIT = "id,participant,first_month,last_month,mw\n1,BAY,2018-05,2018-05,{}\n"
GOOD, BAD = CREDIT.format(10), CREDIT.format("ten")
INBOX = Path("inbox")


@pytest.fixture(autouse=True)
def _two_months(_own_folder):
    INBOX.mkdir()
    with PlainLedger() as ledger:
        obligations = table(OBLIGATIONS, "1,A,fca,2018-04,2018-05,100", "2,B,fca,2018-04,2018-05,200")
        add(ledger, **ONE_ZONE | {"obligations": obligations, "published": monthly_per(first="2016-06")})


def send(name, text):
    """Each is newer than the last, however coarse the clock."""
    newest = max((path.stat().st_mtime_ns for path in INBOX.glob("[!.]*") if path.is_file()), default=10**18)
    (INBOX / name).write_text(text)
    os.utime(INBOX / name, ns=(newest + 10**9,) * 2)


def issued():
    with PlainLedger() as ledger:
        return sorted(version.issued.month for version, _ in ledger.versions())


def credits():
    with PlainLedger() as ledger:
        facts = ledger.facts("hqicc")
        return [int(row[facts.columns.index("mw")]) for row in facts.rows]


def failing(monkeypatch, owner, method, marked, error):
    real = getattr(owner, method)

    def fail(*arguments, **options):
        if any(marked in str(argument) for argument in arguments):
            raise error
        return real(*arguments, **options)

    monkeypatch.setattr(owner, method, fail)


def dying(after_import):
    """A pass in a process that ends outright at fatal.csv."""
    program = f"""
import os, sys
from ledger.api import PlainLedger
from ledger.cli import main
real = PlainLedger.import_files
def fatal(self, path, **options):
    report = real(self, path, **options) if {after_import} or path.name != "fatal.csv" else None
    return os._exit(9) if path.name == "fatal.csv" else report
PlainLedger.import_files = fatal
main(sys.argv[1:])
"""
    root = {"PYTHONPATH": str(Path(__file__).parents[2])}
    return subprocess.run([sys.executable, "-c", program, *ONCE], env=os.environ | root).returncode


@pytest.mark.parametrize("error", [KeyError(1), MemoryError(), RecursionError(), BaseException(), OSError()])
def test_a_file_that_crashes_its_reader_is_set_aside(run, monkeypatch, error):
    failing(monkeypatch, PlainLedger, "import_files", "crash", error)
    send("crash.csv", GOOD)
    send("good.csv", GOOD)
    run(*ONCE)
    assert type(error).__name__ in (INBOX / "rejected/crash.csv.error.txt").read_text()
    assert (credits(), issued()) == ([10], [])


def test_a_file_that_kills_the_process_is_set_aside_after_two_tries():
    send("fatal.csv", CREDIT.format(5))
    send("good.csv", GOOD)
    assert [dying(after_import=False) for _ in range(3)] == [9, 9, 0]
    assert "died twice" in (INBOX / "rejected/fatal.csv.error.txt").read_text()
    assert credits() == [10]


def test_a_death_just_after_an_import_does_not_repeat_it(run):
    send("fatal.csv", GOOD)
    assert dying(after_import=True) == 9
    with PlainLedger() as ledger:
        add(ledger, "by hand", hqicc=CREDIT.format(20))
    run(*ONCE, "--reason", "feed")
    assert (credits(), (INBOX / "imported/fatal.csv").exists()) == ([20], True)


def test_an_imported_file_that_cannot_be_moved_undoes_no_correction(run, monkeypatch):
    with monkeypatch.context() as locked:
        failing(locked, Path, "rename", "first", PermissionError(13, "In use"))
        send("first.csv", GOOD)
        assert "was imported, but cannot be moved" in run(*ONCE).err
        assert issued() == BOTH
        send("second.csv", CREDIT.format(20))
        for _ in range(2):
            run(*ONCE, "--reason", "feed")
    run(*ONCE, "--reason", "feed")
    assert (credits(), (INBOX / "imported/first.csv").exists()) == ([20], True)


def test_a_file_that_cannot_be_moved_undoes_nothing_when_it_is_touched(run):
    for name in ("imported", "rejected"):
        (INBOX / name).write_text("in the way\n")
    send("first.csv", GOOD)
    send("second.csv", CREDIT.format(20))
    run(*ONCE, "--reason", "feed")
    for _ in range(2):
        send("first.csv", GOOD)
        assert "would now undo a later change" in run(*ONCE, "--reason", "feed").err
    assert credits() == [20]


def test_a_bad_file_that_cannot_be_moved_holds_the_months_and_no_file(run):
    (INBOX / "rejected").write_text("in the way\n")
    send("bad.csv", BAD)
    send("good.csv", GOOD)
    for _ in range(2):
        assert "row 2, column mw" in run(*ONCE).err
    assert (credits(), issued()) == ([10], [])
    send("bad.csv", GOOD)
    run(*ONCE)
    assert issued() == BOTH


def test_a_file_that_could_not_be_read_does_not_come_in_after_a_later_one(run, monkeypatch):
    send("first.csv", GOOD)
    send("second.csv", CREDIT.format(20))
    with monkeypatch.context() as locked:
        for method in ("open", "rename"):
            failing(locked, Path, method, "first", PermissionError(13, "In use"))
        run(*ONCE, "--reason", "feed")
    run(*ONCE, "--reason", "feed")
    assert "In use" in (INBOX / "rejected/first.csv.error.txt").read_text()
    assert (credits(), issued()) == ([20], [])


def test_a_message_that_cannot_be_written_is_still_said(run):
    (INBOX / "rejected/bad.csv.error.txt").mkdir(parents=True)
    send("bad.csv", BAD)
    assert "row 2, column mw" in run(*ONCE).err
    assert (INBOX / "rejected/bad.csv").exists()


@pytest.mark.parametrize("name", ["hqicc.csv", "x" * 251 + ".csv"], ids=["short", "longest"])
def test_a_rejected_file_holds_the_months_until_it_is_mended(run, name):
    for _ in range(2):
        send(name, BAD)
        run(*ONCE)
    assert len(list(INBOX.glob("rejected/*.error.txt"))) == 2
    assert f"put a mended {name} in the inbox, or remove the rejected file" in run(*ONCE).err
    assert issued() == []
    send(name, GOOD)
    run(*ONCE)
    assert issued() == BOTH


@pytest.mark.parametrize("way", ["removed", "imported by hand", "mended with nothing new"])
def test_a_running_schedule_sees_a_release(way):
    with PlainLedger() as ledger:
        add(ledger, hqicc=GOOD)
        routine = Routine(ledger, Policy(INBOX, Path("reports"), quiet_seconds=0), Event())
        send("hqicc.csv", BAD)
        routine.run(datetime.now(UTC))
        assert issued() == []
        if way == "removed":
            (INBOX / "rejected/hqicc.csv").unlink()
        elif way == "imported by hand":
            add(ledger, "mended", hqicc=CREDIT.format(20))
        else:
            send("hqicc.csv", GOOD)
        routine.run(datetime.now(UTC))
    assert issued() == BOTH


def test_a_locked_ledger_rejects_no_file(run, monkeypatch):
    monkeypatch.setenv("CAPLEDGER_LOCK_WAIT", "0")
    send("good.csv", GOOD)
    with closing(sqlite3.connect("ledger.db")) as other:
        other.execute("BEGIN IMMEDIATE")
        for _ in range(3):
            assert "locked" in run(*ONCE, status=2).err
    run(*ONCE)
    assert (credits(), issued()) == ([10], BOTH)


def test_a_rejected_folder_that_cannot_be_listed_holds_the_months_and_no_file(run, monkeypatch):
    failing(monkeypatch, Path, "iterdir", "rejected", PermissionError(13, "Permission denied"))
    send("good.csv", GOOD)
    assert "make it readable" in run(*ONCE).err
    assert (credits(), issued()) == ([10], [])


def test_a_damaged_journal_stops_the_pass(run):
    (INBOX / ".capledger.json").write_text("{")
    assert "is damaged" in run(*ONCE, status=2).err


@pytest.mark.parametrize("method", ["status", "issue", "statement"])
def test_a_month_that_fails_stops_no_other(run, monkeypatch, method):
    failing(monkeypatch, PlainLedger, method, "2018-04", ZeroDivisionError())
    assert "Could not finish 2018-04. The program failed unexpectedly" in run(*ONCE, status=2).err
    assert Path("reports/2018-05/statement-v1.csv").exists()


def rent(month):
    return table("month,zone,name,value", f"{month},ROP,monthly_per,0.1")


@pytest.mark.parametrize(
    ("correction", "free"),
    [
        (rent("2018-05"), ["2018-04"]),
        (rent("2017-05"), []),
        (rent("2016-06"), BOTH),
        (rent("2018-09"), BOTH),
        (peaks("BAY,NH,260", years=[2016]), []),
        (peaks("BAY,NH,260", years=[2019]), BOTH),
    ],
)
def test_a_held_correction_holds_the_months_that_it_reaches(run, correction, free):
    send("correction.csv", correction)
    for _ in range(2):
        assert ("give --reason or remove the file" in run(*ONCE).err) == (free != BOTH)
    assert issued() == free
    run(*ONCE, "--reason", "feed")
    assert issued() == BOTH


@pytest.mark.parametrize(
    ("name", "text", "free"),
    [
        ("invoice.pdf", "%PDF-1.7\n1,2\n", BOTH),
        ("notes.txt", "Call Ann on 5 May, about the 1,000 MW.\n", BOTH),
        (".gitkeep", "", BOTH),
        ("export.txt", BAD, []),
        ("export", "resource,type,load_zone,participant\nA,generator\n", []),
        ("export.xlsx", "damaged", []),
        ("export.csv.part", "id,par", []),
        (".export.csv", "id,par", []),
    ],
)
def test_only_what_may_be_a_table_holds_a_month(run, name, text, free):
    send(name, text)
    run(*ONCE)
    assert issued() == free


def test_a_file_that_is_not_yet_quiet_holds_the_months(caplog):
    class Meanwhile(Event):
        def wait(self, timeout=None):
            send("hqicc.csv", GOOD)

    send("hqicc.csv", GOOD[:20])
    with PlainLedger() as ledger:
        Routine(ledger, Policy(INBOX, Path("reports"), first_month=Month("2018-05")), Meanwhile()).run(
            datetime.now(UTC)
        )
    assert "hqicc.csv is still arriving" in caplog.text
    assert issued() == []


def test_a_file_that_comes_during_the_close_holds_the_later_months(run, monkeypatch):
    real = PlainLedger.issue

    def issue(*arguments, **options):
        send("hqicc.csv", GOOD)
        return real(*arguments, **options)

    monkeypatch.setattr(PlainLedger, "issue", issue)
    run(*ONCE)
    assert issued() == ["2018-04"]


def test_what_an_earlier_release_rejected_is_explained_unless_it_was_mended(run):
    (INBOX / "rejected").mkdir()
    for name in ("old.csv", "old.csv.error.txt", "zones.csv", "zones.csv.error.txt"):
        (INBOX / "rejected" / name).write_text(BAD)
        os.utime(INBOX / "rejected" / name, (1_600_000_000,) * 2)
    said = run(*ONCE).err
    assert "old.csv was rejected on 2020-09-13, probably by an earlier release" in said
    assert ("zones.csv" in said, issued()) == (False, [])
    (INBOX / "rejected/old.csv").unlink()
    run(*ONCE)
    assert issued() == BOTH


def test_a_month_is_not_resettled_only_because_the_program_changed(run, monkeypatch):
    run(*ONCE)
    monkeypatch.setattr("projections.isone.supply.payments.KW_PER_MW", 1001)
    next_release(monkeypatch)
    assert "Held 2018-04. The program has changed" in run(*ONCE).err
    assert issued() == BOTH
    send("obligations.csv", table(OBLIGATIONS, "3,A,fca,2018-05,2018-05,5"))
    run(*ONCE)
    assert issued() == [*BOTH, "2018-05"]


def test_a_version_has_reports_only_once_it_is_final(run, monkeypatch):
    key_file("key")
    run("setup", "--approvals", 1)
    assert "Held 2018-04. 2018-04 version 1 is not final" in run(*ONCE).err
    monkeypatch.setenv("CAPLEDGER_USER", "controller")
    run("approve", "2018-05", "--sign", "key")
    run(*ONCE)
    assert (issued(), [path.name for path in Path("reports").iterdir()]) == (BOTH, ["2018-05"])
