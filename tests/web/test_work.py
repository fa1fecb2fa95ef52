"""Long work runs off the request, and stops when its visitors leave."""

import asyncio
import os
import pickle
import signal
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import httpx
import pytest

from events.errors import LedgerError
from ledger import Ledger
from ledger.api import PlainLedger
from ledger.store.log import AlteredError
from ledger.views import progress
from ledger.web import app, work, worker
from ledger.web.pages import Pages
from ledger.web.pages.base import Base
from tests.market import OBLIGATIONS, ONE_ZONE, add, table
from tests.web.endless import endless
from tests.web.hosting import hosting, until

BROWSER = {"Accept": "text/html"}
TWO_MONTHS = table(OBLIGATIONS, "1,A,fca,2016-06,2016-07,100", "2,B,fca,2016-06,2016-07,200")


@pytest.fixture(scope="module")
def slow(folder):
    """The site, with workers that never finish."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(work, "compute_apart", endless)
        patch.setattr(work, "_GRACE_SECONDS", 0.3)
        patch.setattr(app, "_PATIENCE_SECONDS", 0.1)
        patch.setattr(os, "cpu_count", lambda: 2)
        with hosting(folder / "ledger.db", workers=True) as client:
            yield client


@pytest.fixture
def small():
    with Ledger() as ledger:
        add(ledger, **ONE_ZONE | {"obligations": TWO_MONTHS})
        yield ledger


@pytest.fixture
def working(folder):
    """Gives the workers that are alive."""

    def is_alive(pid):
        try:
            os.kill(pid, 0)
        except ProcessLookupError:
            return False
        return True

    return lambda: [pid for file in folder.glob("*.pid") if is_alive(pid := int(file.stem))]


def test_a_replay_shows_its_progress_holds_nobody_up_and_stops_when_it_is_left(slow, working):
    def asked(rules="no-per"):
        return slow.get("/replay", params={"rules": rules}, headers=BROWSER)

    until(lambda: "Settlements done: 3 of 8" in asked().text and working())
    assert (asked().status_code, len(working())) == (202, 1)
    assert "waiting for other work" in asked("heat-rate-16000").text
    assert slow.get("/api/months").json()["months"]["2016-09"]
    until(lambda: not working())


def test_dropped_requests_leave_no_work_behind(slow, working):
    for n in range(10):
        with suppress(httpx.ReadTimeout):
            slow.get("/api/replay", params={"key": "per.strike_adder", "value": n}, timeout=0.01)
    until(lambda: not slow.server.server_state.tasks)
    assert all(job.running.done() for job in slow.server.config.app.state.work._jobs.values())
    until(lambda: not working())


@pytest.mark.parametrize(("stop", "said"), [("SIGKILL", "calculation stopped"), ("SIGINT", "is stopping")])
def test_whoever_waits_is_told_when_a_worker_dies_or_meets_ctrl_c(slow, working, stop, said):
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(slow.get, "/api/replay", params={"rules": stop})
        until(working)
        os.kill(pid := working()[0], getattr(signal, stop))
        assert (waiting.result().status_code, said in waiting.result().text) == (503, True)
    with suppress(ProcessLookupError):
        os.kill(pid, signal.SIGKILL)
    until(lambda: not working())


def test_the_server_stops_without_finishing_the_work(small):
    async def never(task, progress):
        began.set()
        await asyncio.Event().wait()

    began = threading.Event()
    with ThreadPoolExecutor() as pool, hosting("ledger.db") as client:
        client.server.config.app.state.work.apart = never
        waiting = pool.submit(client.get, "/api/replay")
        began.wait(60)
        client.server.should_exit = True
        assert waiting.result().status_code == 503


def test_an_import_does_not_undo_the_work_of_a_visitor_who_waits(small, monkeypatch):
    settled, may_go_on, summary = [], threading.Event(), Base.summary

    def counted(self, month, as_of):
        settled.append(month)
        may_go_on.wait(60)
        return summary(self, month, as_of)

    def overview(self, period=None):
        # A later visitor comes once the months are settled, and before the page has read them.
        if len(settled) == 2:
            client.get("/api/months/2016-06", params={"version": 9})
        return real(self, period)

    counted.__name__, real = "summary", Pages.overview
    with hosting("ledger.db") as client, ThreadPoolExecutor() as pool:
        monkeypatch.setattr(Base, "summary", counted)
        monkeypatch.setattr(Pages, "overview", overview)
        waiting = pool.submit(client.get, "/api/overview")
        until(lambda: settled)
        add(small, reason="Audit", obligations=table(OBLIGATIONS, "1,A,fca,2016-06,2016-07,90"))
        may_go_on.set()
        # 300 MW at $3, and then 290 MW.
        assert (waiting.result().json()["period_amount"], len(settled)) == ("1800000.00", 2)
        assert client.get("/api/overview").json()["period_amount"] == "1740000.00"


def test_a_locked_ledger_and_a_fault_are_each_told_on_a_page(small, monkeypatch):
    monkeypatch.setenv("CAPLEDGER_LOCK_WAIT", "0")
    with hosting("ledger.db") as client:
        with closing(sqlite3.connect("ledger.db")) as other:
            other.execute("BEGIN EXCLUSIVE")
            assert client.get("/months").status_code == 503
        assert client.get("/months").status_code == 200
        monkeypatch.setattr(Pages, "files", lambda self: 1 / 0)
        reply = client.get("/files")
        # The script asks again for whatever has no <main>.
        assert (reply.status_code, "<main" in reply.text, "division" in reply.text) == (500, True, False)
        assert "content-security-policy" in reply.headers


def test_any_refusal_survives_the_way_back_from_a_worker(monkeypatch, tmp_path):
    def altered(site):
        raise AlteredError(["position 3"])

    monkeypatch.setattr(worker, "_pages_here", altered)
    with pytest.raises(LedgerError) as raised:
        worker.compute_apart(None, None, tmp_path / "progress")
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(AlteredError(["position 3"]))


def test_a_replay_counts_the_months_that_it_has_settled(folder):
    told = []
    with progress.reported_to(lambda *count: told.append(count)):
        progress.expect(4)
        PlainLedger(folder / "ledger.db").replay("2016-09..2016-10", rules="no-per")
    assert told == [(done, 4) for done in range(5)]
