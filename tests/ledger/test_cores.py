"""Several cores give what one does, and are used only where they were asked for and pay."""

import multiprocessing
import os
import sys
from contextlib import contextmanager
from threading import Event

import pytest

from ledger import LedgerError
from ledger.api import PlainLedger
from ledger.views import cores
from ledger.views.cores import on_cores, shared_out
from tests.forging import lines_with, next_version

MONTHS = "2018-03..2018-08"
forks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
# Other tests' threads may be alive in this process, and the helpers touch nothing of theirs.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


@pytest.fixture
def received(monkeypatch):
    """How many results came from each helper."""
    counts, helper = [], cores._helper

    @contextmanager
    def counted(*arguments):
        with helper(*arguments) as receive:
            results = receive()
            counts.append(len(results))
            yield lambda: results

    monkeypatch.setattr(cores, "_helper", counted)
    return counts


def always_by(monkeypatch, method):
    monkeypatch.setattr(cores, "_start_method", lambda log: method)
    monkeypatch.setattr(cores, "_ROWS_EACH", {method: 1})


def outcome(ask, count):
    ledger = PlainLedger()
    with on_cores(count):
        try:
            return ask(ledger), ledger.warnings
        except LedgerError as error:
            return type(error), str(error)


def replay(ledger):
    # One is never read, and one only by the last months.
    revised = {"apr.carry_forward_years": 1, "performance.reallocate": "false"}
    return ledger.replay(MONTHS, by="zone", set=revised)


@forks
@pytest.mark.parametrize(
    "ask",
    [
        lambda ledger: ledger.settle(MONTHS),
        lambda ledger: ledger.settle(MONTHS, participant="BAY"),
        lambda ledger: ledger.settle(MONTHS, participant="NOBODY"),
        lambda ledger: ledger.settle("2020-04..2020-09"),
        lambda ledger: ledger.replay("2020-04..2020-09"),
        replay,
    ],
)
def test_lines_warnings_and_gaps_are_the_same(doubtful, received, monkeypatch, ask):
    always_by(monkeypatch, "fork")
    assert outcome(ask, 3) == outcome(ask, 1)
    assert received == [2, 2]


def test_so_they_are_from_a_spawned_process(run, doubtful, received, monkeypatch, tmp_path):
    always_by(monkeypatch, "spawn")
    for month in ("2016-06", "2016-07", "2016-08"):
        run("issue", month)
    db = f"sqlite:///{tmp_path}/ledger.db"
    next_version(db, {"lines": lines_with(db, "999999.00")})
    for ask in (replay, PlainLedger.verify):
        assert outcome(ask, 2) == outcome(ask, 1)
    assert received == [3, 2]
    assert outcome(replay, 1)[1] and len(PlainLedger().verify().faults) == 1


@forks
def test_the_share_of_a_helper_that_dies_is_done_here(imported, received, monkeypatch):
    always_by(monkeypatch, "fork")
    here = os.getpid()
    found = shared_out(
        PlainLedger()._log, 2, lambda n: n if os.getpid() == here else os._exit(1), range(6), None
    )
    assert (found, received) == (list(range(6)), [0])


@forks
def test_an_error_here_ends_the_helpers(imported, monkeypatch):
    always_by(monkeypatch, "fork")
    before, never = set(multiprocessing.active_children()), Event()
    with pytest.raises(ZeroDivisionError):
        shared_out(PlainLedger()._log, 2, lambda n: never.wait(600) if n > 1 else 1 / (n - 1), range(4), None)
    for helper in set(multiprocessing.active_children()) - before:
        helper.join(60)
        assert not helper.is_alive()


def test_no_process_starts_unasked_for_little_work_or_in_memory(imported, received, monkeypatch):
    with on_cores(2):
        PlainLedger().settle(MONTHS)
    always_by(monkeypatch, "spawn")
    PlainLedger().settle(MONTHS)
    in_memory = PlainLedger(":memory:")
    in_memory.import_files(imported)
    with on_cores(2):
        in_memory.settle(MONTHS)
    assert received == []
