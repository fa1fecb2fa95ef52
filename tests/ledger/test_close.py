import csv
import json
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from events.calendar import Month
from ledger import LedgerWarning
from ledger.closing import issuing
from projections.isone.market import MARKET
from tests.market import LMPS, OBLIGATIONS, TWO_ZONES, add, market, monthly_per, quotes, spiked, table

FIX = "resource,date,hour_ending,available_mw\nA,2016-06-20,16,70\n"


def rows(result):
    return list(csv.reader(result.out.splitlines()))[1:]


def correct(run):
    """A's score becomes 0.8: its penalty 36,000, shared 170 : 420."""
    Path("fix.csv").write_text(FIX)
    run("import", "fix.csv", "--reason", "meter re-read")


def causes(ledger, month, code, subject, **options):
    (found,) = ledger.diff(month, **options).query("code == @code and subject == @subject").causes
    return [(cause["table"], cause["key"], cause["old"], cause["new"]) for cause in found]


def test_the_close_from_first_issue_to_resettlement(db, run, imported):
    settled = run("settle", "2016-06", "--format", "csv").out
    assert "has not been issued" in run("statement", "2016-06", status=2).err
    assert "Issued 2016-06 version 1" in run("issue", "2016-06").out
    log = run("log").out
    assert "Nothing changed" in run("issue", "2016-06").out
    assert run("log").out == log
    assert "No line changed" in run("diff", "2016-06").out

    correct(run)
    assert rows(run("status", "2016-06", "--format", "csv"))[0][:3] == ["2016-06", "out of date", "1"]
    pending = run("diff", "2016-06", "--format", "csv")
    assert rows(pending) == [
        ["2016-06", "NORTH", "availability_credit", "A", "18000.00", "10372.88", "-7627.12"],
        ["2016-06", "NORTH", "availability_penalty", "A", "-72000.00", "-36000.00", "36000.00"],
        ["2016-06", "RIVER", "availability_credit", "B", "54000.00", "25627.12", "-28372.88"],
    ]
    assert rows(run("issue", "2016-06", "--format", "csv")) == [
        ["2016-06", "2", "NORTH", "246000.00", "274372.88", "28372.88"],
        ["2016-06", "2", "RIVER", "1154000.00", "1125627.12", "-28372.88"],
    ]
    assert run("diff", "2016-06", "--from", 1, "--to", 2, "--format", "csv") == pending
    assert "available_mw=40 available_mw=70 meter re-read" in " ".join(
        run("diff", "2016-06", "--to", 2).out.split()
    )
    assert run("statement", "2016-06", "--version", 1, "--format", "csv").out == settled
    as_it_was = run("explain", "2016-06", "availability_penalty", "A", "--version", 1, "--format", "json")
    assert json.loads(as_it_was.out)["value"] == "-72000.00"
    assert "2 computed again, 0 restated" in run("verify").out
    assert "no version 3" in run("statement", "2016-06", "--version", 3, status=2).err
    assert (
        "give none with it"
        in run("explain", "2016-06", "fca_payment", "A", "--version", 1, "--portfolio", status=2).err
    )


def test_warnings_hold_a_month_and_stay_with_its_version(run, doubtful):
    assert "--accept-warnings" in run("issue", "2018-06", status=2).err
    assert rows(run("status", "2018-06", "--format", "csv"))[0][1] == "has warnings"
    run("issue", "2018-06", "--accept-warnings")
    assert "issued with this warning: shortages.csv row 2" in run("statement", "2018-06").err
    assert "Nothing changed" in run("issue", "2018-06").out


def test_a_version_keeps_its_rules_until_told_otherwise(run, imported):
    Path("low.toml").write_text("penalty.base_factor = 0.04")
    run("issue", "2016-06", "--rules", "low.toml")
    Path("low.toml").unlink()
    assert rows(run("status", "2016-06", "--format", "csv"))[0][1] == "issued"
    correct(run)
    run("issue", "2016-06")
    assert "A,-28800.00" in run("statement", "2016-06", "--format", "csv").out
    run("issue", "2016-06", "--built-in-rules")
    cause = rows(run("diff", "2016-06", "--to", 3, "--causes", "--format", "csv"))[0]
    assert cause[7:12] == ["rules", "penalty.base_factor", "0.04", "0.05", "built in"]
    run("verify")


def test_a_version_is_verified_under_the_built_in_rules_of_its_day(run, imported, monkeypatch):
    stored = issuing.stored_rules
    # As if an earlier program had lacked one parameter, and this one had changed another's value.
    monkeypatch.setattr(
        issuing, "stored_rules", lambda r: tuple(s for s in stored(r) if s.key != "demand.variances")
    )
    run("issue", "2016-06")
    today = MARKET.rule_book.built_in
    changed = [
        replace(s, value=Decimal("0.06")) if s.key == "penalty.base_factor" else s for s in today.built_in
    ]
    monkeypatch.setattr(MARKET.rule_book, "built_in", replace(today, built_in=tuple(changed)))
    assert "0 restated" in run("verify").out
    assert "0.05  0.06" in run("diff", "2016-06").out


def test_status_says_what_is_missing(run, imported):
    run("retract", "published", "month=2016-06", "zone=CT", "--reason", "withdrawn")
    shown = run("status", "2016-06..2016-08").out
    assert [line.split()[1] for line in shown.splitlines()[2:5]] == ["ready", "missing", "missing"]
    assert "2016-07..2016-08: lmps: supply the prices at CT" in shown
    assert [rows(run("status", "--format", "csv"))[end][0] for end in (0, -1)] == ["2012-06", "2020-05"]


def test_one_corrected_price_reaches_twelve_months_and_only_it_is_blamed():
    ledger = spiked()
    for month in Month("2016-08").through(Month("2017-09")):
        ledger.issue(month)
    add(ledger, reason="ISO notice", lmps=table(LMPS, "Hub,2016-08-11,16,697.736", "Hub,2016-08-12,3,31"))
    assert ledger.status("2016-08..2017-09").state.tolist() == ["issued", *["out of date"] * 12, "issued"]
    blamed = [("lmps", "location=Hub date=2016-08-11 hour_ending=16", "price=1197.736", "price=697.736")]
    assert causes(ledger, "2017-08", "per_adjustment", "A") == blamed
    assert causes(ledger, "2017-08", "load_charge", "ROP") == blamed


def test_each_line_has_its_own_causes():
    ledger = market(TWO_ZONES)
    ledger.issue("2016-06")
    add(ledger, obligations=table(f"{OBLIGATIONS},price", "9,A,reconfiguration,2016-06,2016-06,1,2"))
    add(ledger, reason="sold", resources=table("resource,type,load_zone,participant", "B,generator,VT,LAKE"))
    ledger.retract("obligations", {"id": "9"}, reason="void")
    add(ledger, reason="audit", obligations=table(OBLIGATIONS, "3,C,fca,2012-06,2020-05,90"))
    assert causes(ledger, "2016-06", "fca_payment", "C") == [
        ("obligations", "id=3 first_month=2012-06", "mw=100", "mw=90")
    ]
    assert causes(ledger, "2016-06", "fca_payment", "B", participant="LAKE") == [
        ("resources", "resource=B", "participant=RIVER", "participant=LAKE")
    ]


def test_one_participant_s_diff_shows_its_own_and_public_causes_but_no_other_s(run, imported):
    run("issue", "2016-06")
    correct(run)
    Path("auction_results.csv").write_text("period,capacity_zone,clearing_price\n2016-17,ROP,3.5\n")
    run("import", "auction_results.csv", "--reason", "ISO notice")
    for style in ("table", "csv", "json"):
        theirs, own = (
            "".join(run("diff", "2016-06", "--participant", name, "--format", style)[1:])
            for name in ("RIVER", "NORTH")
        )
        private = ("available_mw=70", "meter re-read", "fix.csv", "resource=A")
        assert [word for word in private if word in theirs] == []
        assert [word for word in private if word in own] == list(private)
        assert ("another participant's" in theirs, "ISO notice" in theirs) == (True, True)


def test_a_new_quote_that_lifts_the_strike_above_the_price_is_found():
    ledger = spiked(price="300", fuel_prices=quotes(gas=None) + "2016-08-09,gas,3\n")
    ledger.issue("2016-09")
    add(ledger, fuel_prices=table("date,fuel,price", "2016-08-10,gas,20"))
    assert causes(ledger, "2016-09", "per_adjustment", "A") == [
        ("fuel_prices", "date=2016-08-10 fuel=gas", "(none)", "price=20")
    ]


def test_a_fact_that_acts_by_taking_an_event_away_is_found():
    shortage = "id,start,end,capacity_zone,trigger\n{},2016-06-20 10:00,2016-06-20 11:00,{},op7\n"
    available = table("resource,date,hour_ending,available_mw", "C,2016-06-20,11,50")
    ledger = market(TWO_ZONES, shortages=shortage.format(1, "CT"), availability=available)
    ledger.issue("2016-06")
    add(ledger, fuel_prices=quotes())
    add(ledger, shortages=shortage.format(2, "ROP"))
    add(ledger, fuel_prices=quotes(days=50))
    assert [cause[:3] for cause in causes(ledger, "2016-06", "availability_penalty", "C")] == [
        ("shortages", "id=2", "(none)")
    ]


def theirs(run, *edits):
    text = run("settle", "2016-06", "--format", "csv").out
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    Path("iso.csv").write_text(text)
    return "iso.csv"


def test_reconcile_lists_the_largest_first(run, imported):
    assert "Every line agrees" in run("reconcile", theirs(run, ("300000.00", "300000"))).out
    file = theirs(run, ("-72000.00", "-72000.01"), ("ctr_fund,CT,100000.00", "ctr_specific,CT,5"))
    assert [row[2:] for row in rows(run("reconcile", file, "--format", "csv", status=1))] == [
        ["ctr_fund", "CT", "missing", "100000.00", "", "-100000.00"],
        ["ctr_specific", "CT", "extra", "", "5.00", "5.00"],
        ["availability_penalty", "A", "differs", "-72000.00", "-72000.01", "-0.01"],
    ]
    assert len(rows(run("reconcile", file, "--tolerance", "0.01", "--format", "csv", status=1))) == 2
    run("reconcile", file, "--participant", "RIVER")


def test_reconcile_one_participants_bill_against_an_issued_version(run, imported):
    run("issue", "2016-06")
    Path("iso.csv").write_text(run("statement", "2016-06", "--participant", "NORTH", "--format", "csv").out)
    correct(run)
    run("reconcile", "iso.csv", status=1)
    assert "only NORTH's lines" in run("reconcile", "iso.csv", "--version", 1).err


def test_reconcile_names_the_published_figures_that_differ(run, imported):
    figures = (
        "CT,net_regional_clearing_price,5.001",
        "ROP,net_regional_clearing_price,3",
        "CT,capacity_requirement,150",
    )
    Path("published.csv").write_text(
        table("month,zone,name,value", *(f"2016-06,{figure}" for figure in figures))
    )
    run("import", "published.csv")
    said = run("reconcile", theirs(run, ("CT,-750000.00", "CT,-750150.00")), status=1).err
    assert said.count("published figure differs") == 1
    assert "CT net_regional_clearing_price: the ISO published 5.001, and ours is 5." in said


def test_reconcile_compares_published_per_with_ours():
    Path("iso.csv").write_text(
        "month,participant,code,subject,amount\n2016-09,NORTH,fca_payment,A,300000\n2016-09,X,bilateral,z,1\n"
    )
    with pytest.warns(
        LedgerWarning, match="2016-08 ROP monthly_per: the ISO published 0.8, and ours is 0.76"
    ):
        spiked(published=monthly_per(m2016_08="0.8")).reconcile("iso.csv")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("-72000.00", "n/a"), "row 4, column amount"),
        (("amount", "total"), "column amount"),
        (("availability_credit,A,18000.00", "availability_penalty,A,-72000.00"), "expected each key once"),
    ],
)
def test_a_bad_statement_is_refused(run, imported, edit, message):
    assert message in run("reconcile", theirs(run, edit), status=2).err


def test_a_fact_that_takes_away_is_found_beside_one_that_the_line_read():
    ledger = market(published=monthly_per(m2016_01="1.2"))
    ledger.issue("2016-06")
    add(ledger, reason="revised", published=monthly_per(m2016_01="2.4"))
    add(ledger, transmission_delays=table("id,resource,first_month,last_month", "1,A,2016-06,2016-06"))
    assert [cause[0] for cause in causes(ledger, "2016-06", "per_adjustment", "A")] == [
        "published",
        "transmission_delays",
    ]
    assert [cause[0] for cause in causes(ledger, "2016-06", "per_adjustment", "B")] == ["published"]


def test_reconcile_says_when_the_month_was_issued_under_other_rules(run, imported):
    run("issue", "2016-06", "--set", "penalty.base_factor=0.04")
    run("statement", "2016-06", "--output", "iso.csv")
    assert "--version compares with it" in run("reconcile", "iso.csv", status=1).err
    assert "is the first" in run("diff", "2016-06", "--to", 1, status=2).err
