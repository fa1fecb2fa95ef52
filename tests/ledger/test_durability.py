"""Nothing is lost or half written, on either database."""

import resource
import signal
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

from ledger import Ledger, LedgerError
from tests import processes
from tests.market import OBLIGATIONS, ONE_ZONE, add, table, write
from tests.postgresql import PASSWORD, connection, sql
from tests.processes import credits, finish, start

KILLED = -signal.SIGKILL
DELAYS = (0, 0.001, 0.003, 0.009, 0.027)
SIZE = 400


def hqicc_file(name):
    rows = (f"{name}-{n},P,2030-06,2030-06,1" for n in range(SIZE))
    return str(
        write(Path(name), {"hqicc": table("id,participant,first_month,last_month,mw", *rows)}).resolve()
    )


def kill_at_every_moment(db, next_command):
    """Yields after each run: one killed at each step until it gets through, and then one for each delay."""
    for step in count():
        status = finish(start(processes.command_killed, [*next_command(), "--db", db], step, None))
        yield status
        if status != KILLED:
            # At the least it took the lock, found the head, inserted and committed.
            assert (status, step >= 4) == (0, True)
            break
    for delay in DELAYS:
        yield finish(start(processes.command_killed, [*next_command(), "--db", db], None, delay))


@pytest.mark.parametrize("is_first", [True, False])
def test_a_killed_import_leaves_all_or_none(db, empty, is_first):
    if not is_first:
        add(empty, **ONE_ZONE)
    names, before, outcomes = count(), empty.position, set()
    for status in kill_at_every_moment(db, lambda: ["import", hqicc_file(f"file{next(names)}")]):
        assert empty.position - before in ((0, SIZE) if status == KILLED else (SIZE,))
        outcomes.add(empty.position - before)
        before = empty.position
        if before or Path("ledger.db").exists():
            assert empty.verify().ok
    assert outcomes == {0, SIZE}


def test_a_killed_issue_leaves_all_or_none(db, stored):
    sizes, positions = count(101), []

    def correct_and_issue():
        add(stored, reason="audit", obligations=table(OBLIGATIONS, f"1,A,fca,2012-06,2020-05,{next(sizes)}"))
        positions.append(stored.position)
        return ["issue", "2016-06"]

    outcomes = set()
    for status in kill_at_every_moment(db, correct_and_issue):
        appended = stored.position - positions[-1]
        outcomes.add(appended)
        assert appended in ((0, 1) if status == KILLED else (1,))
        assert not appended or stored.statement("2016-06").equals(stored.settle("2016-06"))
        assert stored.verify().ok
    assert outcomes == {0, 1}


def test_eight_writers_leave_a_gapless_chain_and_a_reader_sees_no_half_import(db, empty):
    ready = processes.barrier(9)
    writers = [start(processes.append_batches, db, writer, 5, 25, ready) for writer in range(8)]
    ready.wait(60)
    seen = set()

    def are_writing():
        # A reader that never rests takes a core from the writers.
        time.sleep(0.002)
        return any(writer.is_alive() for writer in writers)

    # Connecting sooner would create SQLite's file, which the writers must race to do.
    while are_writing() and not empty.position:
        pass
    with connection(db) as reader:
        while are_writing():
            seen |= {empty.position, reader.exec_driver_sql("SELECT count(*) FROM events").scalar()}
    assert [finish(writer) for writer in writers] == [0] * 8
    assert seen
    assert all(size % 25 == 0 for size in seen)
    assert [row[0] for row in sql(db, "SELECT position FROM events ORDER BY position")] == list(
        range(1, 1001)
    )
    assert empty.verify().ok


def test_a_reader_sees_nothing_of_an_import_that_is_written_but_not_committed(db, stored):
    before, seen = stored.position, []

    def look(connection, cursor, statement, *_):
        if statement.startswith("INSERT INTO events"):
            with Ledger(db) as reader:
                seen.append((reader.position, len(reader.log("hqicc"))))

    event.listen(Engine, "after_cursor_execute", look)
    try:
        stored.append(credits(0, 0, 10))
    finally:
        event.remove(Engine, "after_cursor_execute", look)
    assert seen == [(before, 0)]


@pytest.mark.parametrize("command", ["issue", "import"])
def test_racing_commands_append_once(db, stored, command):
    before, ready = stored.position, processes.barrier(4)
    arguments = [command, "2016-06" if command == "issue" else hqicc_file("same"), "--db", db]
    assert [finish(p) for p in [start(processes.command_when_ready, arguments, ready) for _ in range(4)]] == [
        0
    ] * 4
    assert stored.position - before == (1 if command == "issue" else SIZE)


def test_a_locked_ledger_is_a_clear_error(db, stored, run, monkeypatch):
    monkeypatch.setenv("CAPLEDGER_LOCK_WAIT", "0")
    with connection(db) as other:
        for statement in (
            ["BEGIN IMMEDIATE"] if "sqlite" in db else ["BEGIN", "LOCK events IN EXCLUSIVE MODE"]
        ):
            other.exec_driver_sql(statement)
        assert "locked by another program" in run("import", hqicc_file("late"), status=2).err
        run("settle", "2016-06")
    run("import", "late")


def test_a_full_disk_is_a_clear_error(db, stored):
    """SQLite is held to its present size; PostgreSQL raises its disk_full error halfway through."""
    before = stored.position

    def limit(driver_connection, _):
        if "sqlite" in db:
            driver_connection.execute("PRAGMA max_page_count = 1")

    if "sqlite" not in db:
        sql(
            db,
            "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'",
            f"CREATE TRIGGER fail AFTER INSERT ON events FOR EACH ROW WHEN (NEW.position > {before + 200})"
            " EXECUTE FUNCTION fail()",
        )
    event.listen(Engine, "connect", limit)
    try:
        with pytest.raises(LedgerError, match="the disk is full"):
            stored.append(credits(0, 0, SIZE))
    finally:
        event.remove(Engine, "connect", limit)
    assert (stored.position, stored.verify().ok) == (before, True)


def test_a_write_that_the_system_refuses_leaves_the_ledger_and_an_older_export_whole(run, imported):
    run("export", "backup.jsonl")
    files = {path: path.read_bytes() for path in (Path("ledger.db"), Path("backup.jsonl"))}

    def with_room_for(size, *arguments):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

        command = [sys.executable, "-B", "-m", "ledger", *arguments]
        return subprocess.run(command, preexec_fn=limit, capture_output=True, text=True)

    refused = with_room_for(len(files[Path("ledger.db")]) + 8192, "import", hqicc_file("big"))
    assert (refused.returncode, "the disk is full" in refused.stderr) == (2, True)
    refused = with_room_for(4096, "export", "backup.jsonl")
    assert (refused.returncode, "Cannot write backup.jsonl" in refused.stderr) == (2, True)
    run("verify")
    assert all(path.read_bytes() == content for path, content in files.items())
    assert not list(Path().glob(".*"))


def test_a_foreign_or_newer_database_is_left_alone(db, run, inputs):
    sql(db, "CREATE TABLE events (title text)")
    assert "another program's database" in run("import", inputs, status=2).err
    sql(db, "DROP TABLE events")
    run("import", inputs)
    sql(db, "UPDATE capledger_version SET version_num = '9999'")
    for command in (("import", inputs), ("settle", "2016-06"), ("verify",)):
        assert "a newer capacity-ledger wrote it" in run(*command, status=2).err


def test_a_file_that_is_no_database_is_left_alone(run, inputs):
    Path("ledger.db").write_text("a spreadsheet, perhaps" * 20)
    assert "not a ledger" in run("import", inputs, status=2).err
    assert Path("ledger.db").read_text() == "a spreadsheet, perhaps" * 20


def test_no_password_appears_in_a_message_or_the_log(server, run, inputs):
    address = server.new_database()
    wrong = [
        address,
        address + "_absent",
        address.replace(PASSWORD, PASSWORD + "x"),
        address.replace(f":{PASSWORD}", "") + f"_absent?password={PASSWORD}",
        address.replace(PASSWORD, f"x@{PASSWORD}"),
        address.replace("://", ":/"),
        address.replace("postgresql", "mysql"),
        address.split("@")[0],
        f"host=127.0.0.1 password={PASSWORD}",
    ]
    said = [run("settle", "2016-06", "--db", each, status=2) for each in wrong]
    said += [
        run(*command, "--db", address) for command in (("import", inputs), ("log",), ("export",), ("verify",))
    ]
    assert not [result for result in said if PASSWORD in result.out + result.err]
    assert "authentication failed" in said[2].err
