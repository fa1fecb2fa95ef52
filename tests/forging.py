"""Ledgers as the first release left them, and events that no release would write."""

import gzip
import json
from hashlib import sha256
from pathlib import Path

from sqlalchemy import text

from events.record import Event, canonical_json
from ledger.closing import releases
from ledger.store import first_format
from tests.postgresql import connection, sql

FIXTURES = Path(__file__).resolve().parent / "fixtures"


def insert(opened, table, rows):
    names = list(rows[0])
    opened.execute(text(f"INSERT INTO {table} ({', '.join(names)}) VALUES (:{', :'.join(names)})"), rows)


def of_first_format(db, fixture="ledger-0001.jsonl"):
    """Gives its events' hashes."""
    events = [json.loads(line) for line in (FIXTURES / fixture).read_text().splitlines()[1:]]
    with connection(db) as opened:
        opened.exec_driver_sql("BEGIN")
        first_format.create(opened)
        insert(opened, "events", events)
        opened.exec_driver_sql("COMMIT")
    return [event["hash"] for event in events]


def next_release(monkeypatch):
    monkeypatch.setitem(releases.RELEASES, "99.0", "0002")
    monkeypatch.setattr(releases, "__version__", "99.0")


def stored_format(db):
    return sql(db, "SELECT version_num FROM capledger_version")[0][0]


def last_event(db, kind=None):
    where = f"WHERE kind = '{kind}'" if kind else ""
    return Event(*sql(db, f"SELECT * FROM events {where} ORDER BY position DESC LIMIT 1")[0])


def append(db, like, body=None, **changed):
    """A copy of an event, with changes to its body and columns, and a hash that follows the chain."""
    last = last_event(db)
    own = {"position": last.position + 1, "batch": last.position + 1, "recorded_at": last.recorded_at}
    event = like._replace(body=canonical_json(json.loads(like.body) | (body or {})), **own | changed)
    fields = {name: value for name, value in event._asdict().items() if name != "hash"}
    if event.login is None:
        del fields["login"], fields["db_role"]
    digest = sha256(canonical_json([last.hash, *fields.values()]).encode()).hexdigest()
    with connection(db) as opened:
        insert(opened, "events", [fields | {"hash": digest}])
    return event.position


def next_version(db, body=None, **changed):
    like = last_event(db, "statements")
    issued = json.loads(like.body)
    number = issued["version"] + 1
    key = canonical_json([issued["market"], issued["month"], number])
    return append(db, like, {"version": number} | (body or {}), **{"key": key} | changed)


def lines_with(db, *amounts):
    """The latest version's lines, with the first few amounts replaced."""
    lines = json.loads(last_event(db, "statements").body)["lines"]
    return [[*line[:3], amount] for line, amount in zip(lines, amounts, strict=False)] + lines[len(amounts) :]


def edited_derivations(db, edit):
    """Stores a copy of the latest version's, as `edit` leaves it, and gives its hash."""
    digest = last_event(db, "statements").source_sha256
    packed = sql(db, f"SELECT gzip FROM attachments WHERE sha256 = '{digest}'")[0][0]
    kept, *columns = map(json.loads, gzip.decompress(packed).splitlines())
    for table, own in zip(kept["tables"], columns, strict=True):
        table["columns"] = own
    edit(kept)
    columns = [table.pop("columns") for table in kept["tables"]]
    content = "\n".join(map(json.dumps, [kept, *columns])).encode()
    with connection(db) as opened:
        insert(
            opened, "attachments", [{"sha256": sha256(content).hexdigest(), "gzip": gzip.compress(content)}]
        )
    return sha256(content).hexdigest()
