import signal
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path
from threading import Event, Timer

import pytest

from events.calendar import Month
from ledger.api import PlainLedger
from ledger.scheduler.inbox import Inbox
from ledger.scheduler.routine import Policy, Routine
from tests.market import OBLIGATIONS, TWO_ZONES, table, write

ONCE = ("schedule", "--once", "--wait", "0", "--from", "2018-04")
CREDIT = "id,participant,first_month,last_month,mw\n{},BAY,2018-05,2018-05,10\n"


@pytest.fixture
def inputs(inputs):
    """The obligations end in July 2018, since every pass settles each held month again."""
    return write(inputs, {"obligations": TWO_ZONES["obligations"].replace("2020-05", "2018-07")})


@pytest.fixture
def inbox(run, imported):
    """Each month from June 2018 has an hour's shortage but no scarcity intervals, and so a warning."""
    hours = (f"{m},{m}-20 14:00,{m}-20 15:00" for m in Month("2018-06").through(Month("2020-05")))
    run("import", write(Path("doubtful"), {"shortages": table("id,start,end", *hours)}))
    Path("inbox").mkdir()
    return Path("inbox")


def reports():
    return sorted(f"{path.parent.name}/{path.name}" for path in Path("reports").glob("*/*"))


def issued():
    with PlainLedger() as ledger:
        return [(row[0], row[2]) for row in ledger.status().rows if row[2]]


def test_it_catches_up_holds_what_has_warnings_and_issues_nothing_twice(run, inbox):
    longer = write(Path("longer"), {"obligations": TWO_ZONES["obligations"].replace("2020-05", "2019-06")})
    run("import", longer, "--reason", "more than a period to catch up")
    said = run(*ONCE).err
    assert "Held 2018-06" in said
    assert "--accept-warnings" in said
    assert reports() == [
        f"{m}/{name}-v1.csv" for m in ("2018-04", "2018-05") for name in ("statement", "totals")
    ]
    assert (
        Path("reports/2018-05/statement-v1.csv").read_text("utf-8-sig")
        == run("statement", "2018-05", "--format", "csv").out
    )
    Path("reports/2018-05/statement-v1.csv").unlink()
    assert "Issued" not in run(*ONCE).err
    assert len(reports()) == 4
    run(*ONCE, "--accept-warnings")
    assert len(issued()) == 15
    assert "no scarcity_intervals" in Path("reports/2018-06/warnings-v1.txt").read_text()


def test_an_import_s_remarks_are_logged(run, inbox):
    (inbox / "hqicc.csv").write_text("id,participant,first_month,last_month,mw\n1,bay,2016-06,2016-06,10\n")
    assert "another participant than 'BAY'" in run(*ONCE).err


def test_a_bad_or_half_written_file_is_set_aside_and_the_rest_go_on(run, inbox):
    (inbox / "bad.csv").write_text(CREDIT.format(1).replace("10", "ten"))
    (inbox / "cut.csv").write_text(CREDIT.format(2)[:-2])
    (inbox / "good.csv").write_text(CREDIT.format(3))
    (inbox / "busy.csv.part").write_text("id,par")
    run(*ONCE)
    (inbox / "good.csv").write_text(CREDIT.format(4))
    run(*ONCE)
    assert sorted(path.name for path in inbox.glob("[!.]*")) == ["busy.csv.part", "imported", "rejected"]
    assert sorted(path.name for path in inbox.glob("imported/*")) == ["good (2).csv", "good.csv"]
    assert "row 2, column mw" in (inbox / "rejected/bad.csv.error.txt").read_text()
    assert "half written" in (inbox / "rejected/cut.csv.error.txt").read_text()
    assert [
        line.split(",")[5][:4] for line in run("log", "hqicc", "--format", "csv").out.splitlines()[1:]
    ] == ["id=3", "id=4"]


def test_a_file_that_is_still_growing_is_left(inbox):
    (inbox / "growing.csv").write_text("id\n")
    (inbox / "done.csv").write_text("id\n")

    class Meanwhile:
        def wait(self, seconds):
            (inbox / "growing.csv").write_text("id\n1\n")

    assert [arrival.path.name for arrival in Inbox(inbox).arrivals(5, Meanwhile())] == ["done.csv"]


def test_a_correction_waits_for_a_reason_and_then_resettles(run, inbox):
    run(*ONCE)
    (inbox / "obligations.csv").write_text(table(OBLIGATIONS, "1,A,fca,2012-06,2018-07,90"))
    assert "Held obligations.csv" in run(*ONCE).err
    assert (inbox / "obligations.csv").exists()
    assert "resettling is switched off" in run(*ONCE, "--reason", "ISO feed", "--no-resettle").err
    assert issued() == [("2018-04", 1), ("2018-05", 1)]
    run(*ONCE)
    assert issued() == [("2018-04", 2), ("2018-05", 2)]
    assert "mw=100,mw=90,ISO feed" in Path("reports/2018-05/changes-v2.csv").read_text()


def test_a_month_with_missing_data_is_held(run, inbox):
    run("retract", "published", "month=2018-04", "zone=CT", "--reason", "withdrawn")
    assert "Held 2018-05. Cannot settle 2018-05" in run(*ONCE).err
    assert issued() == [("2018-04", 1)]


@pytest.mark.parametrize(
    ("day", "midnight", "month"),
    [
        (12, "2017-03-12T05:00Z", "2017-02"),
        (13, "2017-03-13T04:00Z", "2017-02"),
        (6, "2016-11-06T04:00Z", "2016-10"),
    ],
)
def test_a_month_closes_once_on_its_day_whatever_the_clocks_do(inbox, day, midnight, month):
    with PlainLedger() as ledger:
        before, start = ledger.position, datetime.fromisoformat(midnight)
        counts = []
        for minutes in (-1, 0, 60, 90, 120, 150, 1500):
            routine = Routine(ledger, Policy(inbox, Path("reports"), day, month), Event())
            routine.run(start + timedelta(minutes=minutes))
            counts.append(ledger.position - before)
    assert counts == [0, 1, 1, 1, 1, 1, 1]


def spawn(*arguments):
    return subprocess.Popen([sys.executable, "-m", "ledger", *arguments], stderr=subprocess.PIPE, text=True)


def test_two_at_once_issue_nothing_twice(db, inbox):
    (inbox / "hqicc.csv").write_text(CREDIT.format(1))
    both = [spawn(*ONCE) for _ in range(2)]
    said = "".join(process.communicate(timeout=120)[1] for process in both)
    assert [process.returncode for process in both] == [0, 0]
    assert (said.count("Imported hqicc.csv"), said.count("Issued 2018-05")) == (1, 1)
    assert issued() == [("2018-04", 1), ("2018-05", 1)]


def test_it_keeps_watching_and_stops_cleanly_on_sigterm(run, inbox):
    with spawn("schedule", "--poll", "1", "--wait", "0", "--from", "2018-05") as service:
        watchdog = Timer(120, service.kill)
        watchdog.start()
        try:
            assert any("Issued 2018-05 version 1" in line for line in service.stderr)
            Path("arriving.csv").write_text(CREDIT.format(1))
            Path("arriving.csv").rename(inbox / "hqicc.csv")
            assert any("Issued 2018-05 version 2" in line for line in service.stderr)
            service.send_signal(signal.SIGTERM)
            rest = service.stderr.read()
        finally:
            watchdog.cancel()
    assert (service.returncode, rest.split()[-1]) == (0, "Stopped.")
    run("verify")


def test_a_wrong_address_or_folder_stops_the_start(run, inbox):
    assert "There is no ledger" in run(*ONCE, "--db", "typo.db", status=2).err
    assert "--inbox" in run(*ONCE, "--inbox", "absent", status=2).err


def test_a_later_file_does_not_overtake_a_held_one(run, inbox):
    for name, mw in (("1.csv", 90), ("2.csv", 100)):
        (inbox / name).write_text(table(OBLIGATIONS, f"1,A,fca,2012-06,2018-07,{mw}"))
    (inbox / "3.csv").write_text(CREDIT.format(1))
    assert "Imported 3.csv" in run(*ONCE).err
    run(*ONCE, "--reason", "ISO feed")
    assert "A,300000.00" in run("statement", "2018-05", "--format", "csv").out


def test_another_ledgers_report_is_neither_replaced_nor_passed_off(run, inbox):
    Path("reports/2018-05").mkdir(parents=True)
    Path("reports/2018-05/statement-v1.csv").write_text("older")
    assert "another ledger's report" in run(*ONCE).err
    assert Path("reports/2018-05/statement-v1.csv").read_text() == "older"
