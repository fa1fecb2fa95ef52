"""Long work runs off the request, and stops when its visitors leave."""

import os
import socket
import threading
import time
from pathlib import Path

import httpx
import pytest
import uvicorn

from ledger.api import PlainLedger
from ledger.views import progress
from ledger.web import app, work
from tests.sites import client_of, endless

BROWSER = {"Accept": "text/html"}


@pytest.fixture
def slow(folder, monkeypatch):
    """The site, with replays that never end."""
    monkeypatch.setattr(work, "compute_apart", endless)
    monkeypatch.setattr(work, "_GRACE_SECONDS", 0.5)
    monkeypatch.setattr(app, "_PATIENCE_SECONDS", 0.1)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    config = uvicorn.Config(app.create_app(PlainLedger(folder / "ledger.db")), log_level="error", ws="none")
    server = uvicorn.Server(config)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        with client_of(f"http://127.0.0.1:{listener.getsockname()[1]}") as client:
            yield client
        server.should_exit = True
        thread.join()


def until(holds):
    for _ in range(1200):
        if holds():
            return
        time.sleep(0.05)
    pytest.fail("it never came to that")


def replaying():
    def is_alive(pid):
        try:
            os.kill(pid, 0)
        except ProcessLookupError:
            return False
        return True

    return [pid for file in Path().glob("*.pid") if is_alive(pid := int(file.stem))]


def test_a_replay_shows_its_progress_holds_nobody_up_and_stops_when_it_is_left(slow):
    def asked(rules="no-per"):
        return slow.get("/replay", params={"rules": rules}, headers=BROWSER)

    until(lambda: "Settlements done: 3 of 8" in asked().text)
    assert (asked().status_code, len(replaying())) == (202, 1)
    assert "waiting for other work" in asked("heat-rate-16000").text
    assert "$267,150.00" in slow.get("/months/2016-09/statement?participant=NORTH&version=2").text
    until(lambda: not replaying())


def test_dropped_requests_leave_no_work_behind(slow):
    for n in range(10):
        with pytest.raises(httpx.ReadTimeout):
            slow.get("/api/replay", params={"key": "per.strike_adder", "value": n}, timeout=0.05)
    # A forecast takes its turn among the replays, so it would never come if one of them went on.
    assert slow.get("/api/forecast?months=2016-10").json()["sums"]["rows"][0]["total"] == "0.00"
    assert replaying() == []


def test_a_replay_counts_the_months_that_it_has_settled(folder):
    told = []
    with progress.reported_to(lambda *count: told.append(count)):
        progress.expect(4)
        PlainLedger(folder / "ledger.db").replay("2016-09..2016-10", rules="no-per")
    assert told == [(done, 4) for done in range(5)]
