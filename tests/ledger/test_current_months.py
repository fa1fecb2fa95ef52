"""`status` settles an issued month only if something bears on it, and gives what settling would."""

import json
import warnings

import pytest

from events.issued import IssuedStatement
from ledger import Ledger, LedgerError, LedgerWarning
from ledger.closing import releases, seals, status
from ledger.views import findings
from ledger.views.view import View
from projections.core.rules import Rules
from projections.isone.market import MARKET
from tests.bills import supply
from tests.forging import last_event, lines_with, next_version
from tests.market import LMPS, OBLIGATIONS, ONE_ZONE, add, market, peaks, spiked, table
from tests.postgresql import sql, unguard

JUNE, SEPTEMBER = "2016-06", "2016-09"


@pytest.fixture(autouse=True)
def _quietly():
    with warnings.catch_warnings(action="ignore", category=LedgerWarning):
        yield


def found(ledger, month, **options):
    """Its state, and whether it was settled for that. The row is the same as if it had been."""
    settled, statement = [], View.statement
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(View, "statement", lambda view, when: settled.append(when) or statement(view, when))
        quick, was_settled = ledger.status(month, **options), bool(settled)
        patch.setattr(status, "still_current", lambda *_: [])
        assert quick.equals(ledger.status(month, **options))
    return quick.state[0], was_settled


def test_later_months_and_issues_cost_no_settlement(stored):
    stored.issue(JUNE)
    add(
        stored,
        obligations=table(OBLIGATIONS, "3,A,fca,2016-07,2016-07,5"),
        lmps=table(LMPS, "Hub,2016-07-01,1,30"),
    )
    stored.issue("2016-07", accept_warnings=True)
    assert found(stored, JUNE) == ("issued", False)
    assert stored.verify().ok


def test_nor_does_a_bill(run, imported):
    run("issue", JUNE)
    run("import", supply("B,200,600000", "C,100,500001"))
    with Ledger() as ledger:
        assert found(ledger, JUNE) == ("issued", False)
        assert ledger.status(JUNE).differing_lines[0] == 1


@pytest.mark.parametrize(
    "tables",
    [
        {"lmps": table(LMPS, "Hub,2016-08-11,16,2000")},
        {"published": table("month,zone,name,value", "2015-09,ROP,monthly_per,1")},
        {"peak_contributions": peaks("NEW,NH,50", years=[2015])},
        {"obligations": table(OBLIGATIONS, "2,B,fca,2012-06,2016-05,200")},
        {"shortages": table("id,start,end", "1,2016-09-20 14:30,2016-09-20 16:00")},
    ],
    ids=["last month's hour", "a year ago", "an earlier peak year", "cut short", "an empty table"],
)
def test_whatever_a_month_read_puts_it_out_of_date(tables):
    ledger = spiked(published=ONE_ZONE["published"].replace("2016-08,ROP,monthly_per,0\n", ""))
    ledger.issue(SEPTEMBER, accept_warnings=True)
    before = ledger.position
    add(ledger, "corrected", **tables)
    assert found(ledger, SEPTEMBER) == ("out of date", True)
    assert found(ledger, SEPTEMBER, as_of=before) == ("issued", False)
    assert ledger.verify().ok


def test_so_does_a_retraction(run, imported):
    run("issue", JUNE)
    run("retract", "shortages", "id=1", "--reason", "never was")
    with Ledger() as ledger:
        assert found(ledger, JUNE) == ("out of date", True)


def test_so_does_a_fact_from_before_it_was_issued_that_it_left_out():
    ledger = market()
    before = ledger.position
    add(ledger, obligations=table(OBLIGATIONS, "3,A,fca,2016-06,2016-06,5"))
    ledger.issue(JUNE, as_of=before, accept_warnings=True)
    assert found(ledger, JUNE) == ("out of date", True)


def test_the_warnings_are_the_months_own_and_follow_what_only_the_checks_read():
    ledger = market(
        obligations=table(OBLIGATIONS, "1,A,fca,2016-06,2017-05,100000", "2,B,fca,2016-06,2017-05,217")
    )
    ledger.issue("2016-07", accept_warnings=True, set={"apr.carry_forward_years": 1})
    assert found(ledger, "2016-07") == ("issued", False)
    said = ledger.status("2016-07").warnings[0]
    assert ("resource-mw" in said, "unread-revision" in said) == (True, False)
    add(ledger, obligations=table(OBLIGATIONS, "3,B,fca,2016-06,2016-06,900"))
    assert found(ledger, "2016-07") == ("issued", True)
    assert ledger.status("2016-07").warnings[0] != said


def test_a_month_that_has_since_begun_loses_that_warning(monkeypatch):
    ledger = market()
    with monkeypatch.context() as patch:
        patch.setattr(findings, "local_month", lambda _: "2016-05")
        ledger.issue(JUNE, accept="not-begun")
    assert found(ledger, JUNE) == ("issued", True)


def test_another_program_or_built_in_rule_settles_it(monkeypatch):
    ledger, rules = market(), MARKET.rule_book.built_in
    ledger.issue(JUNE)
    for where, name, value in (
        (releases, "__version__", "99.0"),
        (releases, "_source_hash", lambda: "of the edited source"),
        (MARKET.rule_book, "built_in", Rules(rules.parameters, rules.built_in[::-1])),
    ):
        with monkeypatch.context() as patch:
            patch.setattr(where, name, value)
            assert found(ledger, JUNE) == ("issued", True)


def resealed(db, **body):
    like = last_event(db, "statements")
    issued = json.loads(like.body)
    forged = IssuedStatement.model_validate(issued | {"version": issued["version"] + 1} | body)
    next_version(db, body | {"seal": seals.sealed(forged, like.source_sha256).seal})


def test_an_edited_version_fails_and_only_verify_finds_one_that_was_sealed_again(db, stored):
    stored.issue(JUNE)
    next_version(db, {"lines": lines_with(db, "999999.00")})
    assert found(stored, JUNE) == ("fails verify", True)
    resealed(db)
    assert stored.status(JUNE).state[0] == "issued"
    assert "version 3 computes differently" in stored.verify().faults[-1]


def test_verify_finds_a_false_list_of_reads_once_it_hides_a_change(db, stored):
    stored.issue(JUNE)
    resealed(db, reads=[["zones", JUNE, JUNE]])
    add(stored, obligations=table(OBLIGATIONS, "3,A,fca,2016-06,2016-06,5"))
    (fault,) = stored.verify().faults
    assert "version 2 leaves a fact that has since changed out" in fault


def test_a_log_with_a_gap_is_refused(db, stored):
    stored.issue(JUNE)
    unguard(db)
    sql(db, "DELETE FROM events WHERE kind = 'obligations'")
    with pytest.raises(LedgerError, match="The log was altered"):
        stored.status(JUNE)
