"""Issued versions as entries. By default NORTH is paid $300,000 for A, and BAY is charged $900,000."""

import csv
import io
import re
from base64 import b32encode
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal
from hashlib import sha256
from pathlib import Path

import pytest

from ledger import InputError, Ledger, LedgerWarning
from ledger.store import stamps
from tests.ledger.test_signatures import key_file
from tests.market import OBLIGATIONS, ONE_ZONE, add, market, table, with_a, write
from tests.pjm.test_statements import MARKET
from tests.rpm import pjm

JUNE = "2016-06"
DUE, FCA = "Due from or to ISO New England", "Capacity revenue:fca_payment"
SOLD, BOUGHT = "Capacity expense:reconfiguration", "Capacity revenue:reconfiguration"


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    def set_to(moment):
        now = datetime.fromisoformat(moment).replace(tzinfo=UTC)
        monkeypatch.setattr(stamps, "datetime", type("Clock", (datetime,), {"now": lambda zone: now}))

    set_to("2016-07-05 12:00")
    return set_to


def posted(frame):
    """Debits are positive."""
    sides = list(zip(frame.debit, frame.credit, strict=True))
    assert all(
        (debit is None) != (credit is None) and (debit or credit) > Decimal(0) for debit, credit in sides
    )
    signed = [debit or -credit for debit, credit in sides]
    assert sum(signed) == 0
    return list(zip(frame.account, signed, strict=True))


def resettle(ledger, *rows, **options):
    add(ledger, "audit", obligations=table(f"{OBLIGATIONS},price", *rows))
    ledger.issue(JUNE, accept_warnings=True, **options)


def traded(mw):
    return f"9,A,reconfiguration,2016-06,2016-06,{mw},2"


def north(ledger, version=None, **options):
    return ledger.journal(JUNE, participant="NORTH", version=version, **options)


@pytest.fixture
def issued():
    ledger = market()
    ledger.issue(JUNE)
    return ledger


def test_the_first_version_posts_its_lines_in_its_own_month(issued):
    assert posted(north(issued)) == [(FCA, -300000), (DUE, 300000)]
    bay = issued.journal(JUNE, participant="BAY")
    assert posted(bay) == [("Capacity expense:load_charge", 900000), (DUE, -900000)]
    digest = b32encode(sha256(b'["isone","2016-06","BAY",1]').digest()).decode()
    assert set(zip(bay.date, bay.entry, strict=True)) == {("2016-06-30", f"1606V1-{digest[:8]}")}
    assert bay.memo[0] == "BAY 2016-06 v1: Capacity Load Obligation charge, ROP"
    with pytest.raises(InputError, match="--participant: BAY, NORTH, RIVER"):
        issued.journal(JUNE)
    with pytest.raises(InputError, match="'NORTHS' has no lines"):
        issued.journal(JUNE, participant="NORTHS")


@pytest.mark.filterwarnings("ignore::ledger.LedgerWarning")
def test_later_versions_post_their_differences_when_they_are_issued(issued, clock):
    first = north(issued)
    # It is still October in New England.
    clock("2016-11-01 02:00")
    resettle(issued, traded(10))
    resettle(issued, traded(-5))
    issued.retract("obligations", {"id": "9"}, reason="void")
    resettle(issued, "1,A,fca,2012-06,2020-05,90,")
    entries = [north(issued, number) for number in (1, 2, 3, 4)]
    assert list(map(posted, entries[1:])) == [
        [(BOUGHT, -20000), (DUE, 20000)],
        [(BOUGHT, 20000), (SOLD, 10000), (DUE, -30000)],
        [(FCA, 30000), (SOLD, -10000), (DUE, -20000)],
    ]
    balances = Counter()
    for account, amount in (row for entry in entries for row in posted(entry)):
        balances[account] += amount
    assert balances == {FCA: -270000, BOUGHT: 0, SOLD: 0, DUE: 270000}
    assert [entry.date[0] for entry in entries] == ["2016-06-30", *["2016-10-31"] * 3]
    assert entries[2].memo[0].count("from 20000.00 in v2 to -10000.00") == 1
    assert len({entry.entry[0] for entry in entries}) == 4
    issued.export("backup.jsonl")
    restored = Ledger(":memory:")
    restored.restore("backup.jsonl")
    assert north(restored, 1).equals(first) and north(restored).equals(entries[-1])
    assert north(issued, as_of="2016-08-01").equals(first)


def test_a_participant_that_loses_its_lines_reverses_them(issued):
    add(issued, "sold", resources=with_a(participant="SOUTH"))
    issued.issue(JUNE)
    assert posted(north(issued)) == [(FCA, 300000), (DUE, -300000)]
    assert posted(issued.journal(JUNE, participant="SOUTH")) == [(FCA, -300000), (DUE, 300000)]
    with pytest.warns(LedgerWarning, match="nothing to post"):
        assert issued.journal(JUNE, participant="BAY").empty


def test_only_a_final_version_is_posted_and_a_late_approval_changes_no_entry(clock):
    ledger = market()
    for name in ("issuer", "controller", "second"):
        key_file(name)
    ledger.setup(approvals=1)
    ledger.issue(JUNE, sign="issuer")
    with pytest.raises(InputError, match=r"version 1 is not final\. Approvals: 0 of 1"):
        north(ledger)
    resettle(ledger, "1,A,fca,2012-06,2020-05,90,", sign="issuer")
    ledger.approve(JUNE, sign="controller")
    second = north(ledger)
    assert (posted(second), second.date[0]) == ([(FCA, -270000), (DUE, 270000)], "2016-06-30")
    ledger.approve(JUNE, sign="controller", version=1)
    assert north(ledger).equals(second)
    with pytest.raises(InputError, match="version 2 became final first"):
        north(ledger, 1)

    resettle(ledger, "1,A,fca,2012-06,2020-05,80,", sign="issuer")
    resettle(ledger, "1,A,fca,2012-06,2020-05,70,", sign="issuer")
    with pytest.raises(InputError, match="--version 2 gives the last"):
        north(ledger)
    for name, moment in (("controller", "2016-08-02 12:00"), ("second", "2016-09-02 12:00")):
        clock(moment)
        ledger.approve(JUNE, sign=name)
    assert (posted(north(ledger)), north(ledger).date[0]) == ([(FCA, 60000), (DUE, -60000)], "2016-08-02")


def test_revised_rules_and_warnings_reach_every_memo():
    ledger = market()
    with pytest.warns(LedgerWarning):
        ledger.issue(JUNE, set={"per.heat_rate": 16000}, accept_warnings=True)
    with pytest.warns(LedgerWarning):
        entry = north(ledger)
    *_, kept, revised = entry.attrs["warnings"]
    assert kept.endswith("[unread-revision]")
    assert revised == "2016-06 version 1 was issued under rules revised by --set."
    assert entry.memo.str.endswith("(issued under revised rules and with warnings)").tolist() == [True] * 2


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_accounts_go_by_subject_code_and_sign(encoding):
    ledger = market(obligations=table(f"{OBLIGATIONS},price", "1,A,fca,2016-06,2016-06,100,", traded(-5)))
    ledger.issue(JUNE)
    Path("own.toml").write_text(
        'counter = { paid = "Créances", charged = 2100 }\n'
        '[codes]\nfca_payment = "4010"\nother = { paid = "4090", charged = "5090" }\n'
        '[subjects.A]\nfca_payment = "4011"\n',
        encoding,
        newline="\r\n",
    )
    entry = north(ledger, accounts="own.toml")
    assert posted(entry) == [("4011", -300000), ("5090", 10000), ("Créances", 290000)]
    assert entry.entry[0] == north(ledger).entry[0]
    bay = ledger.journal(JUNE, participant="BAY", accounts="own.toml")
    assert bay.account.tolist() == ["5090", "2100"]


def test_gaps_in_the_accounts_are_said(issued):
    Path("own.toml").write_text('[subjects.a]\nother = "4011"\n')
    with pytest.warns(LedgerWarning):
        entry = north(issued, accounts="own.toml")
    assert posted(entry) == [(FCA, -300000), (DUE, 300000)]
    assert entry.attrs["warnings"] == [
        "own.toml has no account for fca_payment, counter, so the default is used.",
        "own.toml has accounts for 'a', which is the subject of no issued line.",
    ]


def test_a_bad_accounts_file_is_refused(issued):
    for content, message in {
        b'[codes]\nfca_paymnet = "1"': "codes.fca_paymnet: there is no such code.*closest are fca_payment",
        b'[accounts]\nx = "1"': "accounts: there is no such key. Expected one of codes, counter, subjects",
        b'fca_payment = "1"': "under the heading",
        b'[codes]\ncounter = "1"': "top of the file",
        b"counter = 4010.10": "counter: expected an account in quotes",
        b'counter = " "': "counter: expected an account",
        b'counter = { paid = "1" }': "expected paid and charged; found paid",
        b'[subjects]\nA = "1"': "subjects.A: expected a table",
        b"counter = ISO": "not valid TOML",
        b'counter = "Cr\xe9ances"': "Save it as UTF-8",
    }.items():
        Path("own.toml").write_bytes(content)
        with pytest.raises(InputError, match=message):
            north(issued, accounts="own.toml")
    with pytest.raises(InputError, match="Cannot read the accounts file"):
        north(issued, accounts="absent.toml")


def test_the_manuals_accounts_are_valid(run):
    manual = (Path(__file__).resolve().parents[2] / "docs/books.md").read_text("utf-8")
    Path("own.toml").write_text(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])
    run("import", write(Path("input"), ONE_ZONE))
    run("issue", JUNE)
    run("journal", JUNE, "--participant", "BAY", "--accounts", "own.toml", "--output", "entry.csv")
    header, *rows = csv.reader(io.StringIO(Path("entry.csv").read_text("utf-8-sig")))
    assert header == ["date", "entry", "account", "debit", "credit", "memo"]
    assert [row[2:5] for row in rows] == [["5010", "900000.00", ""], ["1210 ISO settlement", "", "900000.00"]]


def test_a_portfolio_posts_what_the_iso_billed(run, shared):
    """The figures are those of the case's second bill."""
    run("import", shared / "cases/iso-bill/input")
    run("issue", "2025-10", "--portfolio", "--accept-warnings")
    entry = csv.DictReader(io.StringIO(run("journal", "2025-10", "--format", "csv").out))
    assert [(row["account"], row["debit"], row["credit"]) for row in entry] == [
        (FCA, "", "678842.00"),
        (FCA, "", "103640.00"),
        (SOLD, "12500.00", ""),
        (DUE, "769982.00", ""),
    ]


def test_pjm_posts_to_an_account_of_its_own():
    """For 30 days, CITY has 80 MW of CTRs at $30, and is charged for 400 MW at $80."""
    ledger = pjm(**MARKET)
    ledger.issue("2014-06")
    entry = ledger.journal("2014-06", participant="CITY")
    assert posted(entry) == [
        ("Capacity revenue:ctr_credit", -72000),
        ("Capacity expense:locational_reliability_charge", 960000),
        ("Due from or to PJM", -888000),
    ]
    digest = b32encode(sha256(b'["pjm","2014-06","CITY",1]').digest()).decode()
    assert entry.entry[0] == f"1406V1-{digest[:8]}"
