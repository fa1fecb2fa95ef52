"""A ledger's own defaults, and what a portfolio gets before it has every figure."""

import re
from itertools import combinations
from pathlib import Path

import pytest

from ledger import Ledger, MissingDataError
from tests.isone.test_performance import short, tables
from tests.market import ONE_ZONE, market, table, write
from tests.pjm.test_statements import MARKET
from tests.rpm import pjm

MONTH = "2019-08"
# A provides 90 of its 100 MW for an hour at $2,000, and bears a tenth of the pool's deficiency.
GENERATOR = tables(short("2019-08-01 12:00", 12, {"A": 90}), held={"A": 100}) | {"peak_contributions": None}
POOL = table(
    "month,zone,name,value",
    "2019-08,system,performance_balance,-50000",
    "2019-08,system,performance_cso_mw,1000",
)
OWN = ["2019-08,ACO,fca_payment,A,300000.00", "2019-08,ACO,performance_payment,A,-20000.00"]


def lines(result):
    return result.out.splitlines()[1:]


def test_a_portfolio_is_set_up_once_and_a_flag_still_overrides(db, run, tmp_path):
    assert "no ledger" in run("setup", status=2).err
    assert lines(run("setup", "--portfolio", "--format", "csv")) == [
        "market,isone",
        "portfolio,yes",
        "approvals,0",
    ]
    run("setup", "--portfolio")
    run("import", write(tmp_path / "in", GENERATOR | {"published": POOL}))
    settled = run("settle", MONTH, "--format", "csv")
    assert (lines(settled)[1], settled.err) == ("2019-08,ACO,performance_allocation,A,-5000.00", "")
    assert ",-5000.00," in run("show", "performance", MONTH, "--format", "csv").out
    assert "set up as a portfolio" in run("show", "performance", MONTH, "--whole-market").err
    run("issue", MONTH)
    assert [row.split(",")[4] for row in lines(run("log", "--format", "csv"))] == ["setup", "import", "issue"]
    assert "0 restated" in run("verify").out


def test_the_market_is_set_up_once_and_survives_a_backup(run, tmp_path):
    run("import", write(tmp_path / "in", {f"pjm_{name}": text for name, text in MARKET.items()} | ONE_ZONE))
    run("setup", "--market", "pjm")
    assert lines(run("setup", "--whole-market", "--format", "csv")) == [
        "market,pjm",
        "portfolio,no",
        "approvals,0",
    ]
    assert "resource_credit" in run("settle", "2014-06").out
    assert "fca_payment" in run("settle", "2014-06", "--market", "isone").out
    assert "per.enabled" not in run("rules").out
    run("export", "backup.jsonl")
    with Ledger("copy.db") as copy:
        assert "per.enabled" in set(copy.rules().key)
        copy.restore("backup.jsonl")
        assert "resource_credit" in set(copy.settle("2014-06").code)
    assert "no market" in run("setup", "--market", "nyiso", status=2).err


def test_a_ledger_that_issued_a_portfolio_says_when_it_computes_a_whole_market(db, run, tmp_path):
    run("import", write(tmp_path / "in", GENERATOR | {"published": POOL}))
    assert "[whole-market]" not in run("show", "performance", MONTH).err
    run("issue", MONTH, "--portfolio")
    assert "[whole-market]" in run("show", "performance", MONTH).err
    assert "[whole-market]" in run("settle", MONTH, status=2).err
    assert run("status", MONTH).err == run("diff", MONTH).err == run("statement", MONTH).err == ""
    run("import", write(tmp_path / "more", {"peak_contributions": tables()["peak_contributions"]}))
    assert "--accept whole-market" in run("issue", "2019-07", status=2).err
    run("issue", "2019-07", "--whole-market")
    run("setup", "--whole-market")
    assert run("settle", "2019-06").err == ""


def test_a_generator_sees_its_payment_before_the_pool_is_published(run, tmp_path):
    run("setup", "--portfolio")
    run("import", write(tmp_path / "in", GENERATOR))
    run("settle", MONTH, status=2)
    part = run("settle", MONTH, "--partial", "--format", "csv")
    assert lines(part) == OWN
    assert "Not computed: performance_allocation for A." in part.err
    assert "for system: performance_balance, performance_cso_mw" in part.err
    assert "-20,000.00" in run("explain", MONTH, "performance_payment", "A").out
    assert "performance_balance" in run("explain", MONTH, "performance_allocation", "A", status=2).err
    run("issue", MONTH, "--accept-warnings", status=2)
    run("settle", MONTH, "--partial", "--participant", "ACO", "--output", "part.html", status=2)
    Path("published.csv").write_text(POOL)
    run("import", "published.csv")
    assert run("settle", MONTH, "--partial") == run("settle", MONTH)


def test_one_resource_s_gap_leaves_the_other_s_lines():
    ledger = market(tables(short("2019-08-01 12:00", 12, {"A": 90})))
    with pytest.warns(match="partial") as caught:
        part = ledger.settle(MONTH, partial=True)
    assert [line for line in zip(part.code, part.subject, strict=True) if "performance" in line[0]] == [
        ("performance_payment", "A")
    ]
    assert (len(part), "performance_payment for B" in str(caught[0].message)) == (4, True)


def test_a_fault_that_could_make_any_line_wrong_leaves_no_part():
    trade = table("id,from_resource,first_month,last_month,mw,price", "1,A,2016-06,2016-06,10,2")
    with pytest.raises(MissingDataError, match="a whole market needs both"):
        market(cso_bilaterals=trade).settle("2016-06", partial=True)


def test_a_month_of_which_nothing_can_be_computed_is_an_error():
    with pytest.raises(MissingDataError, match="zones: supply"):
        market(zones=None).settle("2016-06", partial=True)


def test_a_pjm_seller_sees_its_credits_without_its_zone():
    ledger = pjm(**{name: MARKET[name] for name in ("ldas", "results", "commitments", "loads")})
    with pytest.warns(match="partial") as caught:
        part = ledger.settle("2014-06", partial=True, portfolio=True)
    assert list(part.amount) == [700 * 50 * 30, 300 * 80 * 30]
    assert "load charges and CTR credits for IN, OUT" in str(caught[0].message)


SUPPLIER_OF_2016 = ONE_ZONE | {
    "shortages": table("id,start,end", "1,2016-06-20 15:00,2016-06-20 16:00"),
    "availability": table(
        "resource,date,hour_ending,available_mw", "A,2016-06-20,16,50", "B,2016-06-20,16,200"
    ),
}


@pytest.mark.parametrize(
    ("complete", "month", "portfolio", "needed"),
    [
        (
            GENERATOR | {"published": POOL},
            MONTH,
            True,
            "zones auction_results resources periods performance published",
        ),
        (
            SUPPLIER_OF_2016,
            "2016-06",
            False,
            "zones auction_results resources peak_contributions availability published",
        ),
    ],
)
def test_one_attempt_names_every_table_that_is_missing(complete, month, portfolio, needed):
    for absent in (*combinations(needed.split(), 2), needed.split()):
        with pytest.raises(MissingDataError) as error:
            market(complete | dict.fromkeys(absent)).settle(month, portfolio=portfolio)
        assert set(re.findall(r"\w+", str(error.value))) & set(needed.split()) >= set(absent), absent


@pytest.mark.parametrize("portfolio", [False, True])
def test_one_attempt_names_every_table_that_pjm_lacks(portfolio):
    with pytest.raises(MissingDataError) as error:
        pjm(commitments=MARKET["commitments"], loads=MARKET["loads"]).settle("2014-06", portfolio=portfolio)
    assert {"pjm_ldas", "pjm_parameters", "pjm_results", "pjm_zones"} <= set(
        re.findall(r"\w+", str(error.value))
    )
