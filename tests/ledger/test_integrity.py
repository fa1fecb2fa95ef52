"""The guards, the chain, and the backup, on both databases."""

import json
import shutil
from contextlib import nullcontext
from hashlib import sha256
from pathlib import Path

import pytest
from sqlalchemy import inspect
from sqlalchemy.exc import IntegrityError

from events.record import Event
from ledger import Ledger, LedgerError
from ledger.store import database, migrations, schema
from tests.market import OBLIGATIONS, add, table
from tests.postgresql import connection, sql, unguard

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"


def test_the_hash_can_be_checked_without_this_program(db, stored):
    previous = "0" * 64
    for *fields, recorded, login, role in sql(db, "SELECT * FROM events ORDER BY position"):
        previous = sha256(
            json.dumps([previous, *fields, login, role], separators=(",", ":")).encode()
        ).hexdigest()
        assert recorded == previous
    assert stored.verify().head_hash == previous


def test_the_database_refuses_anything_but_an_append(db, stored):
    again = "INTO events SELECT * FROM events WHERE position = 2"
    own = [f"INSERT OR REPLACE {again}"] if "sqlite" in db else ["TRUNCATE events", f"INSERT {again}"]
    for statement in ("UPDATE events SET body = '{}' WHERE position = 2", "DELETE FROM events", *own):
        with pytest.raises(IntegrityError, match="append-only"):
            sql(db, statement)


def test_verify_finds_a_change_in_any_column(db, stored):
    unguard(db)
    columns = [column for column in Event._fields[1:] if column != "hash"]
    sql(
        db,
        *(f"UPDATE events SET {column} = '77' WHERE position = {n}" for n, column in enumerate(columns, 1)),
    )
    assert [fault.split(":")[0] for fault in stored.verify().faults] == [
        f"position {n + 1}" for n in range(len(columns))
    ]


def test_verify_finds_removed_and_reordered_events(db, stored, run):
    unguard(db)
    swap = (
        f"UPDATE events SET position = {new} WHERE position = {old}"
        for old, new in ((20, -1), (21, 20), (-1, 21))
    )
    sql(db, "DELETE FROM events WHERE position IN (1, 7, 8)", *swap)
    assert [fault.split(":")[0] for fault in stored.verify().faults][:4] == [
        "position 1",
        "position 7 to 8",
        "position 20",
        "position 21",
    ]
    assert "position 7 to 8: missing" in run("verify", status=1).out
    assert "was altered" in run("export", "backup.jsonl", status=2).err
    assert not Path("backup.jsonl").exists()


def test_an_expected_hash_catches_a_log_cut_short_but_not_one_that_grew(db, stored, run):
    earlier = run("verify").out.split()[-1]
    run("issue", "2016-06")
    latest = run("verify", "--expect", earlier).out.split()[-1]
    unguard(db)
    sql(db, f"DELETE FROM events WHERE position = {stored.position}")
    run("verify")
    assert "cut short or rewritten" in run("verify", "--expect", latest, status=1).out
    run("verify", "--expect", "abc", status=2)


def test_an_unreadable_event_is_a_clear_error(db, stored):
    unguard(db)
    sql(db, "UPDATE events SET body = 'oops' WHERE kind = 'obligations'")
    with pytest.raises(LedgerError, match="cannot be read"):
        stored.settle("2016-06")


def test_the_schema_is_the_latest_migrations(db, stored):
    assert migrations.revisions()[0] == schema.REVISION
    with connection(db) as opened:
        assert [column["name"] for column in inspect(opened).get_columns("events")] == list(Event._fields)


@pytest.mark.parametrize("fails", [False, True])
def test_a_later_format_migrates_a_ledger_as_it_opens_whole_or_not_at_all(db, stored, monkeypatch, fails):
    head_hash = stored.verify().head_hash
    later = Path(shutil.copytree(Path(migrations.__file__).parent, "later")).resolve()
    (later / "versions/r9000_notes.py").write_text(
        f"from alembic import op\nrevision, down_revision = '9000', {schema.REVISION!r}\n"
        "def upgrade():\n    op.execute('CREATE TABLE notes (body text)')\n"
        + "    op.execute('SELECT * FROM nowhere')\n"
        * fails
    )
    with monkeypatch.context() as patch, Ledger(db) as ledger:
        patch.setattr(migrations, "__file__", str(later / "__init__.py"))
        patch.setattr(database, "REVISION", "9000")
        with pytest.raises(LedgerError, match="nowhere") if fails else nullcontext():
            assert ledger.verify().head_hash == head_hash
    with connection(db) as opened:
        assert inspect(opened).has_table("notes") != fails
    with Ledger(db) as ledger, nullcontext() if fails else pytest.raises(LedgerError, match="a newer"):
        assert ledger.verify().head_hash == head_hash


def test_a_ledger_moves_between_databases_with_its_hashes(db, run, inputs):
    run("import", inputs, "--db", "first.db")
    run("issue", "2016-06", "--db", "first.db")
    run("export", "backup.jsonl", "--db", "first.db")
    run("restore", "backup.jsonl")
    assert run("verify").out == run("verify", "--db", "first.db").out
    assert run("export").out == Path("backup.jsonl").read_text()
    assert "already holds events" in run("restore", "backup.jsonl", status=2).err
    with Ledger() as ledger:
        add(ledger, reason="audit", obligations=table(OBLIGATIONS, "1,A,fca,2012-06,2020-05,90"))
        assert (ledger.issue("2016-06").version, ledger.verify().ok) == (2, True)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: lines[:-1], "as its heading says"),
        (lambda lines: [*lines[:-1], lines[-1][:50]], "damaged or cut off"),
        (lambda lines: lines[1:], "expected the heading"),
        (lambda lines: [], "expected the heading"),
        (lambda lines: [*lines[:3], *lines[4:]], "line 4, position 3: missing"),
        (
            lambda lines: [*lines[:3], lines[3].replace('"new"', '"correction"'), *lines[4:]],
            "position 3: does not match",
        ),
        (lambda lines: [lines[0].replace(schema.REVISION, "9999"), *lines[1:]], "newer"),
    ],
)
def test_a_damaged_export_restores_nothing(run, imported, damage, message):
    Path("backup.jsonl").write_text("\n".join(damage(run("export").out.splitlines())))
    assert message in run("restore", "backup.jsonl", "--db", "new.db", status=2).err
    assert not Path("new.db").exists()


def test_an_export_never_replaces_the_ledger(run, imported):
    assert "the ledger itself" in run("export", "./ledger.db", status=2).err


@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("ledger-????.jsonl")), ids=lambda path: path.stem)
def test_every_stored_format_still_opens_and_verifies(db, run, fixture):
    """These files are never regenerated."""
    run("restore", fixture)
    assert (
        "0 restated"
        in run("verify", "--expect", json.loads(fixture.read_text().splitlines()[-1])["hash"]).out
    )
    # A scores (30 × 1 + 60 × 0.4) ÷ 90 in version 1; then 0.8, under a factor of 0.04.
    assert "A,-72000.00" in run("statement", "2016-06", "--version", 1, "--format", "csv").out
    assert "-28,800.00" in run("explain", "2016-06", "availability_penalty", "A", "--version", 2).out
    assert "meter re-read" in run("diff", "2016-06", "--to", 2).out
    assert len(run("log", "--events", "--format", "csv").out.splitlines()) == len(
        fixture.read_text().splitlines()
    )


def test_a_stored_ledger_keeps_its_evidence_bills_and_disputes(db, run):
    fixture = FIXTURES / "ledger-0002.jsonl"
    run("restore", fixture)
    verified = run("verify", "--signers", FIXTURES / "signers-0002.txt").out
    assert "4 computed again" in verified and "1 cleared again" in verified
    # B is 24 MW short for an hour, at $9,337/MWh. Its sum over the intervals is opened from a kept value.
    line = "explain", "2026-08", "performance_payment", "B", "--version", 1, "--format", "json"
    explained = run(*line).out
    assert "-224088.00" in explained and "performance.csv" in explained
    run("source", 60, "--output", "kept.csv")
    assert Path("kept.csv").read_text().splitlines()[1:] == ["A,2016-06-20,16,70"]
    assert "peak-year" in run("log", "statements").out
    assert "B,open,600000.00,597000.00,-3000.00" in run("dispute", "list", "--format", "csv").out
    # The books hold this id. The penalty fell from 72,000 to 28,800.
    entry = "1606V2-5QQN26Z6,Capacity expense:availability_penalty,,43200.00"
    assert entry in run("journal", "2016-06", "--participant", "NORTH", "--format", "csv").out
    assert "make_whole,GAS1,34100.00" in run("statement", "2014-07", "--market", "pjm", "--format", "csv").out
    assert run("export").out.splitlines()[1:] == fixture.read_text().splitlines()[1:]


def test_a_stored_ledger_of_both_markets_still_opens_and_verifies(db, run):
    run("restore", FIXTURES / "ledger-0001-markets.jsonl")
    assert "2 computed again, 0 restated" in run("verify").out
    assert "A,-332208.33" in run("statement", "2022-12", "--format", "csv").out
    assert "make_whole,GAS1,34100.00" in run("statement", "2014-07", "--market", "pjm", "--format", "csv").out
    assert "Nothing changed" in run("issue", "2014-07", "--market", "pjm").out
