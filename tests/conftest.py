import gc
import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from ledger import Ledger
from ledger.cli import main
from tests import postgresql
from tests.market import ONE_ZONE, TWO_ZONES, add, table, write

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_configure():
    """Every write to a ledger waits for the disk, so the tests keep theirs in memory where there is room."""
    memory = Path("/dev/shm")
    if os.access(memory, os.W_OK) and shutil.disk_usage(memory).free > 2**31:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", str(memory))


def pytest_collection_finish():
    """Spares the garbage collector from searching the libraries and the tests again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def shared():
    """The real files and the cases, which lie beside the checkout."""
    if not (SHARED / "data").is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"CI needs the shared files in {SHARED}")
        pytest.skip("../shared is absent")
    return SHARED


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CAPLEDGER_DB", raising=False)
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.setenv("LINES", "32")


@pytest.fixture(scope="session")
def server():
    if postgresql.programs() is None:
        if os.environ.get("CI"):
            pytest.fail("CI needs PostgreSQL's server programs")
        pytest.skip("PostgreSQL's server is not installed")
    with postgresql.throwaway_server() as running:
        yield running


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, monkeypatch, tmp_path, _own_folder):
    """The address of a new database of each kind, which is also the default ledger."""
    is_sqlite = request.param == "sqlite"
    address = (
        f"sqlite:///{tmp_path}/ledger.db" if is_sqlite else request.getfixturevalue("server").new_database()
    )
    monkeypatch.setenv("CAPLEDGER_DB", address)
    return address


@pytest.fixture
def empty(db):
    with Ledger(db) as ledger:
        yield ledger


@pytest.fixture
def stored(empty):
    add(empty, **ONE_ZONE)
    return empty


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys):
    """Runs the command, and checks its exit status."""

    def command(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        result = Result(stop.value.code or 0, *capsys.readouterr())
        assert result.status == status, result
        return result

    return command


@pytest.fixture
def inputs(tmp_path):
    """Two zones, with a shortage in which A scores (30 × 1 + 60 × 0.4) ÷ 90 = 0.6."""
    hours = ("A,15,100", "A,16,40", "B,15,210", "B,16,210", "C,15,100", "C,16,100")
    shortage = {
        "shortages": table("id,start,end", "1,2016-06-20 14:30,2016-06-20 16:00"),
        "availability": table(
            "date,resource,hour_ending,available_mw", *(f"2016-06-20,{row}" for row in hours)
        ),
    }
    return write(tmp_path / "input", TWO_ZONES | shortage)


@pytest.fixture
def imported(run, inputs):
    run("import", inputs)
    return inputs


@pytest.fixture
def doubtful(run, imported, tmp_path):
    """Each month from June 2018 has a shortage but no scarcity intervals, and so a warning."""
    shortages = table("id,start,end", "9,2018-06-20 14:00,2020-05-20 15:00")
    run("import", write(tmp_path / "doubtful", {"shortages": shortages}))
