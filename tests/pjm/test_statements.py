"""Monthly statements of daily amounts, and the close."""

import re
from decimal import Decimal as D  # noqa: N817
from pathlib import Path

import pytest

from ledger import LedgerWarning, MissingDataError
from ledger.markets.pjm.example import example
from tests.market import add, table, write
from tests.rpm import is_sourced, listed, of_year, offer, pjm

COMMITMENTS = "id,resource,seller,lda,product,mw,make_whole_mw,auction,price,effective_from"
LOADS = "participant,zone,peak_load_mw,effective_from"
# 1,000 MW clear, at $50 and in A at $80. IN's 400 MW leave 100 MW of CTRs, of which WIRE holds 20.
MARKET = {
    "ldas": listed("lda,parent", "RTO,", "A,RTO"),
    "parameters": listed("fpr", "1.25"),
    "results": listed("lda,product,clearing_price,cleared_mw", "RTO,annual,50,1000", "A,annual,80,300"),
    "commitments": listed(COMMITMENTS, "1,G1,GEN,RTO,annual,700,,,,", "2,G2,GEN,A,annual,300,,,,"),
    "zones": listed("zone,lda,forecast_mw,peak_mw", "OUT,RTO,600,500", "IN,A,400,320"),
    "final_zones": listed("zone,forecast_mw,peak_mw", "OUT,600,500", "IN,400,320"),
    "rights": listed("id,participant,lda,kind,mw", "1,WIRE,A,incremental_ctr,20"),
    "loads": listed(LOADS, "FARM,OUT,500,", "CITY,IN,320,"),
}
CHARGE = "locational_reliability_charge"


def lines(ledger, month="2014-06", **options):
    frame = ledger.settle(month, **options)
    return {(row.participant, row.code, row.subject): row.amount for row in frame.itertuples()}


def test_a_whole_month_by_hand():
    ledger = pjm(**MARKET)
    daily = {
        ("GEN", "resource_credit", "G1"): 700 * 50,
        ("GEN", "resource_credit", "G2"): 300 * 80,
        ("WIRE", "incremental_ctr_credit", "A"): 20 * 30,
        ("CITY", "ctr_credit", "IN"): 80 * 30,
        ("CITY", CHARGE, "IN"): -400 * 80,
        ("FARM", CHARGE, "OUT"): -600 * 50,
    }
    assert lines(ledger) == {key: amount * 30 for key, amount in daily.items()}
    assert lines(ledger, "2015-02") == {key: amount * 28 for key, amount in daily.items()}
    assert all(
        is_sourced(ledger.explain("2014-06", code, subject, participant=who)) for who, code, subject in daily
    )


def test_load_and_commitments_change_hands_by_the_day():
    loads = MARKET["loads"] + "2014-15,CITY,IN,240,2014-06-11\n2014-15,NEW,IN,80,2014-06-11\n"
    commitments = MARKET["commitments"] + "2014-15,2,G2,BUYER,A,annual,300,,,,2014-06-30\n"
    ledger = pjm(**MARKET | {"loads": loads, "commitments": commitments})
    found = lines(ledger)
    assert (found["CITY", CHARGE, "IN"], found["NEW", CHARGE, "IN"]) == (
        -(400 * 10 + 300 * 20) * 80,
        -100 * 20 * 80,
    )
    assert (found["GEN", "resource_credit", "G2"], found["BUYER", "resource_credit", "G2"]) == (
        24000 * 29,
        24000,
    )
    daily = ledger.show("daily", "2014-06").query(f"participant == 'CITY' and code == '{CHARGE}'")
    assert daily[["first_day", "days", "mw", "daily_amount"]].values.tolist() == [
        ["2014-06-01", 10, 400, -32000],
        ["2014-06-11", 20, 300, -24000],
    ]
    assert ("GEN", "resource_credit", "G2") not in lines(ledger, "2014-07")


def test_final_prices_recover_make_whole_ilr_and_incremental_auctions():
    """Credits are 59,000 + 800 (make-whole) + 3,000 (CTRs) + 760 (ILR at 82 − 6) + 400."""
    ledger = pjm(
        **MARKET
        | {
            "results": listed(
                "lda,product,clearing_price,cleared_mw,make_whole_mw",
                "RTO,annual,50,1000,10",
                "A,annual,80,300,10",
            ),
            "commitments": listed(
                COMMITMENTS,
                "1,G1,GEN,RTO,annual,700,,,,",
                "2,G2,GEN,A,annual,300,10,,,",
                "3,G3,LATE,RTO,annual,50,,second,10,",
                "4,G1,GEN,RTO,annual,-10,,second,10,",
            ),
            "ilr": listed("participant,zone,mw", "MILL,IN,10"),
        }
    )
    found = lines(ledger)
    assert [found["GEN", "make_whole", "G2"], found["MILL", "ilr_credit", "IN"]] == [800 * 30, 760 * 30]
    assert [found["LATE", "incremental_auction", "G3"], found["GEN", "incremental_auction", "G1"]] == [
        15000,
        -3000,
    ]
    # 1,050 MW are committed. OUT bears 630 × 50 of the preliminary 630 × 50 + 420 × 82, scaled to 63,960.
    assert found["FARM", CHARGE, "OUT"] == D("-916624.20")
    assert sum(found.values()) == 0


def test_credits_whose_holders_are_unknown_stand_as_undistributed():
    ledger = pjm(**MARKET, ctrs=listed("lda,incremental_mw,upgrade_mw", "A,25,4"))
    with pytest.warns(LedgerWarning, match="no takers"):
        found = lines(ledger)
    assert found["ISO", "undistributed", "incremental_ctr_credit:A"] == 5 * 30 * 30
    assert found["ISO", "undistributed", "upgrade_credit:A"] == 4 * 30 * 30
    assert found["CITY", "ctr_credit", "IN"] == 71 * 30 * 30


def test_peak_loads_that_miss_the_zone_s_peak_are_scaled_with_a_warning():
    ledger = pjm(**MARKET | {"loads": listed(LOADS, "FARM,OUT,500,", "CITY,IN,300,")})
    with pytest.warns(LedgerWarning, match="IN total 300 MW against its peak of 320"):
        assert lines(ledger)["CITY", CHARGE, "IN"] == -400 * 80 * 30


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"loads": listed(LOADS, "FARM,OUT,500,")}, "supply the load of IN on: 2014-06-01"),
        ({"loads": MARKET["loads"] + "2014-15,X,INN,1,\n"}, "pjm_zones: supply a row of 2014-15 for: INN"),
        ({"loads": MARKET["loads"] + "2014-15,CITY,IN,1,2014-06-01\n"}, "two rows that start on 2014-06-01"),
        (
            {"commitments": listed(COMMITMENTS, "1,G1,GEN,RTO,annual,700,,,,")},
            "add up to its results for: A annual",
        ),
        ({"final_zones": listed("zone,forecast_mw,peak_mw", "OUT,600,500")}, "pjm_final_zones: supply a row"),
        ({"ctrs": listed("lda,incremental_mw", "A,5")}, "more is held than"),
        ({"parameters": None}, "pjm_parameters: supply"),
    ],
)
def test_an_incomplete_market_is_not_settled(tables, message):
    with pytest.raises(MissingDataError, match=message):
        pjm(**MARKET | tables).settle("2014-06")


def test_a_portfolio_on_published_figures_gets_the_market_s_lines():
    figures = listed(
        "zone,name,value", "IN,final_scaling_factor,1", "IN,final_price,80", "IN,final_ctr_credit_rate,6"
    )
    assert pjm(**MARKET).show("published", "2014-15").query("zone == 'IN'").value.tolist() == [1, 80, 6]
    own = pjm(
        parameters=MARKET["parameters"],
        published=figures,
        loads=listed(LOADS, "CITY,IN,320,"),
        results=listed("lda,product,clearing_price,cleared_mw", "A,annual,80,300"),
        commitments=listed(COMMITMENTS, "2,G2,CITY,A,annual,5,,,,"),
    )
    assert lines(own, portfolio=True) == {
        ("CITY", "ctr_credit", "IN"): 72_000,
        ("CITY", CHARGE, "IN"): -960_000,
        ("CITY", "resource_credit", "G2"): 12_000,
    }
    own.retract("pjm_published", {"period": "2014-15", "zone": "IN", "name": "final_price"}, reason="test")
    with pytest.raises(MissingDataError, match="supply these figures of 2014-15 for IN: final_price"):
        own.settle("2014-06", portfolio=True)


def test_a_portfolio_on_pjm_s_workbook_warns_that_it_is_preliminary(shared):
    """PJM's figures for BGE: 100 × 5,968.59389 ÷ 6,200 MW, at 471.204637 and 164.223688, for 30 days."""
    ledger = pjm(loads=listed(LOADS, "CITY,BGE,100,", period="2025-26"))
    ledger.import_files(shared / "data/pjm/2025-2026-base-residual-auction-results.xlsx")
    with pytest.warns(LedgerWarning) as caught:
        found = lines(ledger, "2025-06", portfolio=True)
    assert found == {("CITY", CHARGE, "BGE"): D("-1360852.80"), ("CITY", "ctr_credit", "BGE"): D("474282.82")}
    # Capacity Performance cannot change a load server's lines.
    assert ["preliminary price" in str(warning.message) for warning in caught] == [True]


def test_a_participant_s_page_shows_no_other_s_figures():
    ledger = pjm(
        **MARKET | {"loads": listed(LOADS, "FARM,OUT,500,", "CITY,IN,300,", "RIVAL,IN,20,")},
        ilr=listed("participant,zone,mw", "MILL,IN,10"),
    )
    page = ledger.statement_page("2014-06", "CITY")
    assert "Final Zonal Capacity Price" in page
    assert not [name for name in ("RIVAL", "MILL", "WIRE", "pjm_rights", "pjm_commitments") if name in page]


def test_two_markets_close_side_by_side_in_one_ledger(run, imported, tmp_path):
    later = {f"pjm_{name}": text.replace("2014-15", "2016-17") for name, text in MARKET.items()}
    run("import", write(tmp_path / "pjm", later))
    assert "version 1" in run("issue", "2016-06").out
    assert "version 1" in run("issue", "2016-06", "--market", "pjm", "--accept-warnings").out
    run(
        "import",
        write(tmp_path / "fix", {"pjm_rights": later["pjm_rights"].replace(",20\n", ",30\n")}),
        "--reason",
        "Recount",
    )
    assert "No line changed" in run("diff", "2016-06").out
    changes = run("diff", "2016-06", "--market", "pjm", "--causes", "--format", "csv").out
    assert "WIRE,incremental_ctr_credit,A,18000.00,27000.00,9000.00,pjm_rights" in changes
    assert "fca_payment" not in run("statement", "2016-06", "--market", "pjm").out
    Path("inbox").mkdir()
    run("schedule", "--once", "--market", "pjm", "--accept-warnings", "--from", "2017-05", "--wait", "0")
    assert Path("reports/pjm/2017-05/statement-v1.csv").exists()
    assert "3 computed again" in run("verify").out


def test_the_example_runs_from_offers_to_a_statement(run, tmp_path):
    """STEAM1 is capped at (1.2 × 50,000 − 870) ÷ 365 ÷ 0.9 = 180, where EAST takes 360 MW. At $110 the region
    takes 1,190 MW, which is 140 of GAS1's block of 150."""
    run("import", *example().write(tmp_path / "input"))
    assert "give --market pjm" in run("auction", "2014-15", status=2).err
    assert (
        "auction 2014-15 --market pjm --record" in run("settle", "2014-07", "--market", "pjm", status=2).err
    )
    run("auction", "2014-15", "--market", "pjm", "--record")
    printed = run("settle", "2014-07", "--market", "pjm", "--format", "csv").out
    for line in (
        "HARBOR,resource_credit,STEAM1,334800.00",
        "RIDGE,resource_credit,GAS1,477400.00",
        "RIDGE,make_whole,GAS1,34100.00",
    ):
        assert line in printed
    replay = ("replay", "2014-07", "--market", "pjm", "--reclear", "--format", "csv")
    assert len(run(*replay).out.splitlines()) == 1
    # 270 MW × 31 days, at 180 and at 280.
    assert "GAS3,1506600.00,2343600.00" in run(*replay, "--rules", "no-mitigation").out


@pytest.fixture
def recorded(tmp_path):
    ledger = pjm(**{path.stem.removeprefix("pjm_"): path.read_text() for path in example().write(tmp_path)})
    ledger.record_auction("2014-15")
    return ledger


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("pjm_ldas", listed("lda,parent,import_limit_mw", "EAST,RTO,210")),
        ("pjm_revenues", table("resource,year,net_revenue", "STEAM1,2008,30565")),
        ("pjm_investments", table("id,resource,first_period,dollars_per_kw", "1,STEAM1,2014-15,50")),
    ],
)
def test_a_month_warns_when_its_auction_s_inputs_changed(recorded, name, text):
    add(recorded, pjm_revenues=table("resource,year,net_revenue", "STEAM1,2011,5"))
    assert not recorded.settle("2014-07").attrs["warnings"]
    add(recorded, "Correction", **{name: text})
    with pytest.warns(LedgerWarning) as caught:
        recorded.settle("2014-07")
    assert re.search(
        f"{name} of .* changed after the auction of 2014-15 was recorded", str(caught[0].message)
    )


def test_a_transfer_follows_its_commitment_when_the_auction_is_cleared_again(recorded):
    """For 16 days NEWCO has 60 MW at 180. Without the cap it would have 10 MW at 280."""
    add(
        recorded,
        pjm_commitments=listed(COMMITMENTS, "BRA STEAM1 1,STEAM1,NEWCO,EAST,annual,60,,,,2014-07-16"),
    )
    changes = recorded.replay("2014-07", reclear=True, rules="no-mitigation", participant="NEWCO")
    assert changes.change.tolist() == [-128_000]


def test_part_of_an_incremental_commitment_changes_hands_once():
    rows = (
        "I1,G3,ONE,RTO,annual,10,,first,9,",
        "I1,G3,ONE,RTO,annual,6,,first,9,2015-01-01",
        "I2,G3,TWO,RTO,annual,4,,first,9,2015-01-01",
    )
    ledger = pjm(**MARKET)
    add(ledger, pjm_commitments=listed(COMMITMENTS, *rows))
    assert ledger.show("prices", "2014-15").final_obligation_mw.sum() == 1010
    assert lines(ledger, "2015-01")["TWO", "incremental_auction", "G3"] == 4 * 9 * 31


def test_a_published_figure_that_nothing_reads_is_pointed_out():
    ledger = pjm(**MARKET, published=listed("zone,name,value", "PJM,total_credits,5"))
    with pytest.warns(LedgerWarning) as caught:
        ledger.settle("2014-06", portfolio=True)
    assert any("total_credits for PJM; expected RTO" in str(own.message) for own in caught)
    # A whole market's lines would not read it under the right name either.
    assert not ledger.settle("2014-06").attrs["warnings"]


def test_a_month_warns_when_the_benchmark_of_its_planned_offers_changed(recorded):
    def earlier(resource, kind):
        return {
            "pjm_resources": of_year({"resource": resource, "kind": kind}, period="2013-14"),
            "pjm_offers": of_year(offer(resource, 9, 60), period="2013-14"),
        }

    add(recorded, pjm_resources=of_year({"resource": "NEW", "kind": "planned"}))
    recorded.record_auction("2014-15")
    add(recorded, **earlier("OLD", "existing"))
    assert not recorded.settle("2014-07").attrs["warnings"]
    add(recorded, **earlier("PEER", "planned"))
    with pytest.warns(LedgerWarning, match=r"pjm_(offers|resources) of .* changed after"):
        recorded.settle("2014-07")
