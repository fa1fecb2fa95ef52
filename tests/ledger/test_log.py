import json
import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest

from events import Hqicc, upcasters
from ledger import InputError, Ledger, LedgerError, MissingDataError
from ledger.store import migrations, schema
from tests.market import OBLIGATIONS, ONE_ZONE, add, amounts, market, table

LMPS = "location,date,hour_ending,price"


def sql(*statements):
    with closing(sqlite3.connect("ledger.db", isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


@pytest.fixture
def stored():
    ledger = Ledger()
    add(ledger, **ONE_ZONE)
    return ledger


def test_the_same_facts_again_append_nothing():
    ledger = market()
    before = ledger.position
    report = add(ledger, obligations_again=ONE_ZONE["obligations"].replace(",100", ",100.00"))
    assert (report.new, report.unchanged, report.changed, ledger.position) == (0, 2, 0, before)


def test_a_changed_fact_needs_a_reason_and_the_old_version_stays():
    ledger = market()
    before, changed = (
        ledger.position,
        table(OBLIGATIONS, "1,A,fca,2012-06,2020-05,90", "9,A,fca,2016-06,2016-06,1"),
    )
    for blank in (None, " "):
        with pytest.raises(InputError, match="row 2: obligations id=1 first_month=2012-06: mw 100 → 90"):
            add(ledger, reason=blank, obligations=changed)
    assert ledger.position == before
    add(ledger, reason="audit", obligations=changed)
    assert amounts(ledger, "2016-06", "fca_payment")["A"] == "273000.00"
    assert amounts(ledger, "2016-06", "fca_payment", as_of=before)["A"] == "300000.00"
    versions = ledger.log("obligations", {"id": 1}).fillna("")
    assert versions[["action", "reason"]].to_numpy().tolist() == [["new", ""], ["correction", "audit"]]


def test_corrections_that_shorten_a_fact_reach_the_months_it_left():
    ledger = market()
    for last in ("2016-08", "2016-06"):
        add(ledger, reason="retired", obligations=table(OBLIGATIONS, f"1,A,fca,2012-06,{last},100"))
    assert [sorted(amounts(ledger, m, "fca_payment")) for m in ("2016-06", "2016-07", "2016-12")] == [
        ["A", "B"],
        ["B"],
        ["B"],
    ]


def test_a_fact_may_not_overlap_a_stored_one_of_its_id():
    with pytest.raises(InputError, match="first retract obligations id=1 first_month=2012-06"):
        add(market(), reason="moved", obligations=table(OBLIGATIONS, "1,A,fca,2016-06,2017-05,100"))


def test_part_of_a_day_merges_and_each_hour_keeps_its_row():
    ledger = Ledger(":memory:")
    add(ledger, lmps_morning=table(LMPS, "Hub,2016-08-11,2,20", "Hub,2016-08-11,1,10"))
    report = add(ledger, lmps_later=table(LMPS, "Hub,2016-08-11,2,20.0", "Hub,2016-08-11,3,30"))
    assert (report.new, report.unchanged, report.changed, ledger.position) == (1, 1, 0, 2)
    hours = ledger.log("lmps", {"location": "4000", "date": "2016-08-11"})
    assert hours[["values", "file", "row"]].to_numpy().tolist() == [
        ["price=10", "lmps_morning.csv", 3],
        ["price=20", "lmps_morning.csv", 2],
        ["price=30", "lmps_later.csv", 3],
    ]


def test_a_retracted_fact_is_gone_until_it_is_imported_again():
    ledger = market()
    assert ledger.retract("resources", {"resource": "A"}, reason="typo") == ["resources resource=A"]
    with pytest.raises(MissingDataError, match=r": A$"):
        ledger.settle("2016-06")
    with pytest.raises(InputError, match="any more"):
        ledger.retract("resources", {"resource": "A"}, reason="typo")
    assert (
        "stand again, after their retraction for 'typo': 1"
        in add(ledger, resources=ONE_ZONE["resources"]).notes[0]
    )
    assert amounts(ledger, "2016-06", "fca_payment")["A"] == "300000.00"


def test_a_retraction_takes_one_fact_or_one_day_unless_told_otherwise():
    ledger = Ledger(":memory:")
    add(ledger, lmps=table(LMPS, *(f"Hub,2016-08-{day},{hour},5" for day in (11, 12, 13) for hour in (1, 2))))
    with pytest.raises(InputError, match="6 facts match"):
        ledger.retract("lmps", {"location": "Hub"}, reason="wrong file")
    assert (
        len(ledger.retract("lmps", {"location": "Hub", "hour_start": "2016-08-11T05:00Z"}, reason="x")) == 1
    )
    assert len(ledger.retract("lmps", {"location": "Hub", "date": "2016-08-12"}, reason="x")) == 2
    assert len(ledger.retract("lmps", {"location": "Hub"}, reason="x", every=True)) == 3


@pytest.mark.parametrize(
    ("name", "key", "reason", "message"),
    [
        ("obligations", {"mw": 100}, "x", "expected a key column"),
        ("obligations", {}, "x", "by its key"),
        ("obligations", {"id": 1}, "", "needs a reason"),
        ("obligation", {"id": 1}, "x", "no table"),
        ("lmps", {"hour_ending": 1}, "x", "with a date"),
    ],
)
def test_bad_retractions(name, key, reason, message):
    with pytest.raises(InputError, match=message):
        market().retract(name, key, reason=reason)


def test_as_of_a_time():
    ledger = market()
    add(ledger, reason="audit", obligations=table(OBLIGATIONS, "1,A,fca,2012-06,2020-05,90"))
    first, second = ledger.log().recorded_at
    assert amounts(ledger, "2016-06", "fca_payment", as_of=first)["A"] == "300000.00"
    assert amounts(ledger, "2016-06", "fca_payment", as_of=second)["A"] == "270000.00"
    for as_of, message in (
        ("2016-01-01", "knew nothing"),
        (10**6, "no position"),
        (-1, "neither"),
        ("soon", "neither"),
    ):
        with pytest.raises(InputError, match=message):
            ledger.settle("2016-06", as_of=as_of)


def test_the_hash_can_be_checked_without_this_program(stored):
    previous = "0" * 64
    for *fields, recorded in sql("SELECT * FROM events ORDER BY position"):
        previous = sha256(json.dumps([previous, *fields], separators=(",", ":")).encode()).hexdigest()
        assert recorded == previous
    assert stored.verify().head_hash == previous


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE events SET body = '{}' WHERE position = 2",
        "DELETE FROM events",
        "INSERT OR REPLACE INTO events SELECT * FROM events WHERE position = 2",
    ],
)
def test_the_database_refuses_anything_but_an_append(stored, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(statement)


UNGUARD = ("DROP TRIGGER events_no_update", "DROP TRIGGER events_no_delete")


@pytest.mark.parametrize(
    "column", [column.name for column in schema.events.columns if column.name not in ("position", "hash")]
)
def test_verify_finds_a_change_in_any_column(stored, column):
    sql(*UNGUARD, f"UPDATE events SET {column} = 77 WHERE position = 5")
    assert [fault.split(":")[0] for fault in stored.verify().faults] == ["position 5"]


def test_verify_finds_removed_events(stored, run):
    sql(*UNGUARD, "DELETE FROM events WHERE position IN (1, 7, 8)")
    assert stored.verify().faults == (
        "position 1: missing from the log",
        "position 7 to 8: missing from the log",
    )
    assert "position 7" in run("verify", status=1).out


def test_an_unreadable_event_is_a_clear_error(stored):
    sql(*UNGUARD, "UPDATE events SET body = 'oops' WHERE kind = 'obligations'")
    with pytest.raises(LedgerError, match="cannot be read"):
        stored.settle("2016-06")


def test_an_old_schema_is_upcast_and_a_newer_one_refused(monkeypatch):
    ledger = Ledger(":memory:")
    ledger.append(Hqicc(id="1", participant="P", first_month="2016-06", last_month="2016-06", mw=1))
    monkeypatch.setattr(Hqicc, "schema_version", 2)
    monkeypatch.setitem(upcasters.UPCASTERS, ("hqicc", 1), lambda body: body | {"mw": "1000"})
    assert ledger.log("hqicc")["values"][0].endswith("mw=1000")
    monkeypatch.setattr(Hqicc, "schema_version", 0)
    with pytest.raises(LedgerError, match="newer"):
        ledger.log("hqicc")


def test_the_schema_is_the_latest_migrations(stored):
    assert migrations.revisions()[0] == schema.REVISION
    assert [row[1] for row in sql("PRAGMA table_info(events)")] == [
        column.name for column in schema.events.columns
    ]


@pytest.mark.parametrize(
    ("prepare", "message"),
    [
        (lambda: Path("ledger.db").write_text("a spreadsheet, perhaps" * 20), "not a ledger"),
        (lambda: sql("CREATE TABLE events (title)"), "another program's database"),
        (
            lambda: (add(Ledger(), **ONE_ZONE), sql("UPDATE capledger_version SET version_num = '9999'")),
            "newer",
        ),
    ],
)
def test_a_file_that_is_not_ours_is_left_alone(prepare, message):
    prepare()
    before = Path("ledger.db").read_bytes()
    with pytest.raises(LedgerError, match=message):
        add(Ledger(), **ONE_ZONE)
    assert Path("ledger.db").read_bytes() == before
