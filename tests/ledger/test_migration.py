"""A ledger of format 0001 opens as it is, and its first write migrates it whole, on both databases."""

import signal
import sqlite3
from itertools import count
from pathlib import Path

import pytest
from sqlalchemy import inspect
from sqlalchemy.exc import DBAPIError

from events.record import Event
from ledger import Ledger
from tests import forging, processes
from tests.forging import FIXTURES, of_first_format, stored_format
from tests.market import add, table, write
from tests.postgresql import PASSWORD, connection, sql
from tests.processes import finish, start

RENT = table("month,zone,name,value", "2016-05,ROP,monthly_per,7")


def hashes(db):
    return [row[0] for row in sql(db, "SELECT hash FROM events ORDER BY position")]


def as_role(db, name, *rights):
    name += db.rpartition("/")[2]
    sql(db, f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'", *(f"GRANT {own} TO {name}" for own in rights))
    return db.replace("//analyst:", f"//{name}:"), name


def test_it_is_read_as_it_is_and_migrated_by_a_write_with_every_hash_unchanged(db):
    before = of_first_format(db)
    with Ledger(db) as ledger, Ledger(db) as already_open:
        assert (ledger.verify().ok, already_open.verify().ok, stored_format(db)) == (True, True, "0001")
        # A key of format 0001 is still the same key, though its table has gained a key column.
        assert add(ledger, reason="audit", published=RENT).changed == 1
        assert (stored_format(db), hashes(db)[:-1]) == ("0002", before)
        assert already_open.verify(expect=before[-1]).faults == ()
        assert already_open.source_file(len(before) + 1) == RENT.encode()


def test_an_export_of_it_comes_back_event_for_event(db, run):
    fixture = FIXTURES / "ledger-0001-markets.jsonl"
    run("restore", fixture)
    assert run("export").out.splitlines()[1:] == fixture.read_text().splitlines()[1:]


def test_a_read_only_one_still_opens(db, run, monkeypatch, tmp_path):
    of_first_format(db)
    if "sqlite" in db:
        # File modes do not stop the superuser, who may be running the tests.
        real = sqlite3.connect

        def read_only(*arguments, **options):
            opened = real(*arguments, **options)
            opened.execute("PRAGMA query_only = ON")
            return opened

        monkeypatch.setattr(sqlite3, "connect", read_only)
        monkeypatch.setattr(sqlite3.dbapi2, "connect", read_only)
    else:
        monkeypatch.setenv("CAPLEDGER_DB", as_role(db, "reader", "SELECT ON events, capledger_version")[0])
    assert "A,-72000.00" in run("statement", "2016-06", "--version", 1, "--format", "csv").out
    assert "-28,800.00" in run("explain", "2016-06", "availability_penalty", "A", "--version", 2).out
    for command in ("verify", "export", "log", "log statements", "status 2016-06", "setup"):
        run(*command.split())
    assert "does not keep" in run("source", 1, status=2).err
    said = run("import", write(tmp_path / "in", {"published": RENT}), "--reason", "audit", status=2).err
    assert ("read-only" if "sqlite" in db else "Its owner must make the first write") in said
    assert stored_format(db) == "0001"


def test_a_kill_at_any_step_leaves_one_format_or_the_other(db, tmp_path):
    before, seen = of_first_format(db), set()
    command = ["import", str(write(tmp_path / "in", {"published": RENT})), "--reason", "audit", "--db", db]
    for step in count():
        status = finish(start(processes.command_killed, command, step, None, "ALTER TABLE"))
        with Ledger(db) as ledger:
            # Opening it undoes what the killed process left unfinished.
            assert ledger.position == len(before) + (status == 0)
        with connection(db) as opened:
            shape = len(inspect(opened).get_columns("events")), inspect(opened).has_table("attachments")
        seen.add((stored_format(db), *shape))
        assert hashes(db)[: len(before)] == before
        if status != -signal.SIGKILL:
            break
    # Two columns, a table, its triggers, the format's number and the commit.
    assert (status, step >= 8) == (0, True)
    assert seen == {("0001", 18, False), ("0002", len(Event._fields), True)}
    with Ledger(db) as ledger:
        assert ledger.verify(expect=before[-1]).ok


def test_the_first_release_cannot_append_once_a_later_one_has(db, stored):
    with pytest.raises(DBAPIError, match="must name its login"):
        forging.append(db, forging.last_event(db), login=None, db_role=None)


def test_a_daily_user_keeps_its_rights_and_cannot_write_in_another_role_s_name(server, run, tmp_path):
    db = server.new_database()
    of_first_format(db)
    daily, role = as_role(db, "clerk", "SELECT ON events, capledger_version", "INSERT ON events")
    run("setup", "--whole-market", "--db", db)
    run("import", write(tmp_path / "in", {"published": RENT}), "--reason", "audit", "--db", daily)
    last = forging.last_event(db)
    assert last.db_role == role
    run("source", last.position, "--output", "back.csv", "--db", daily)
    assert Path("back.csv").read_text() == RENT
    with pytest.raises(DBAPIError, match="another role's name"):
        forging.append(daily, last, db_role="analyst")
