import csv
from decimal import Decimal

import pytest

from ledger import Ledger, LedgerWarning, MissingDataError
from tests.market import OBLIGATIONS, TWO_ZONES, add, market, monthly_per, peaks, table
from tests.portfolios import portfolio_of

PUBLISHED = "month,zone,name,value"
# SOUND alone: 30 of CT's 90 MW of peak, and so 50 of its 150 MW.
SOUND = {"zones": TWO_ZONES["zones"], "peak_contributions": peaks("SOUND,CT,30")}
CT_FIGURES = (
    "2016-06,CT,net_regional_clearing_price,4.9",
    "2016-06,CT,capacity_requirement,150",
    "2016-06,CT,peak_contribution,90",
    "2016-06,CT,ctr_fund_balance,80000",
    "2016-06,CT,ctr_fund_mw,150",
)


def lines(ledger):
    return [(*line[2:4], str(line[4])) for line in ledger.settle("2016-06", portfolio=True).to_numpy()]


def test_load_needs_only_its_own_zones_figures_and_a_share_is_simply_rounded():
    ledger = market(SOUND, published=table(PUBLISHED, *CT_FIGURES))
    assert lines(ledger) == [("ctr_fund", "CT", "26666.67"), ("load_charge", "CT", "-245000.00")]


def test_credits_and_trades_change_only_the_holders_obligation():
    # 50 − 10 self-supplied − 25 shed = 15 MW.
    ledger = market(
        SOUND,
        published=table(PUBLISHED, *CT_FIGURES),
        self_supply_credits=table(
            "id,participant,capacity_zone,first_month,last_month,mw", "1,SOUND,CT,2016-06,2016-06,10"
        ),
        load_bilaterals=table(
            "id,from_participant,to_participant,capacity_zone,first_month,last_month,mw",
            "1,SOUND,BANK,CT,2016-06,2016-06,25",
        ),
    )
    assert lines(ledger) == [("ctr_fund", "CT", "8000.00"), ("load_charge", "CT", "-73500.00")]


def test_supply_with_a_one_sided_bilateral_and_a_published_emergency_ratio():
    ledger = market(
        resources=table("resource,type,load_zone,participant", "A,emergency_generation,NH,NORTH"),
        obligations=table(OBLIGATIONS, "1,A,fca,2016-06,2017-05,100"),
        cso_bilaterals=table("id,from_resource,first_month,last_month,mw,price", "1,A,2016-06,2016-06,100,2"),
        published=table(PUBLISHED, "2016-06,ROP,emergency_ratio,0.75"),
        peak_contributions=None,
    )
    assert lines(ledger) == [("bilateral", "A", "-200000.00"), ("fca_payment", "A", "225000.00")]


def test_every_missing_figure_is_listed():
    with pytest.raises(
        MissingDataError, match="for CT: capacity_requirement, net_regional_clearing_price, peak_con"
    ):
        lines(market(SOUND))


def test_a_lost_year_of_peak_contributions_is_warned_of():
    with pytest.warns(LedgerWarning, match="no row for 2015|no obligation, load or right"):
        lines(market(SOUND, peak_contributions=peaks("SOUND,CT,30", years=[2014])))


def test_without_the_flag_a_portfolio_says_that_it_looks_like_one():
    with pytest.raises(MissingDataError, match="looks like a portfolio"):
        market(SOUND, published=table(PUBLISHED, *CT_FIGURES)).settle("2016-06")
    with pytest.warns(LedgerWarning, match="looks like a portfolio"):
        market(published=monthly_per() + "2016-06,ROP,capacity_requirement,30000\n").settle("2016-06")
    assert (
        not market(published=monthly_per() + "2016-06,ROP,capacity_requirement,301\n").settle("2016-06").empty
    )


def test_a_portfolio_through_the_whole_close(tmp_path):
    ledger = market(SOUND, published=table(PUBLISHED, *CT_FIGURES))
    assert ledger.status(portfolio=True).state.tolist() == ["ready"]
    ledger.issue("2016-06", portfolio=True)
    ledger.statement("2016-06").to_csv("iso.csv", index=False)
    assert ledger.reconcile("iso.csv", portfolio=True).empty
    add(
        ledger,
        reason="resettled by the ISO",
        published=table(PUBLISHED, "2016-06,CT,net_regional_clearing_price,5"),
    )
    assert ledger.status().state.tolist() == ["out of date"]
    ((cause,),) = ledger.diff("2016-06").causes
    assert (cause["old"], cause["new"], cause["reason"]) == ("value=4.9", "value=5", "resettled by the ISO")
    assert ledger.issue("2016-06").adjustments.adjustment.tolist() == [-5000]
    assert ledger.explain("2016-06", "load_charge", "CT", version=1).value == -245000
    assert ledger.verify().ok


@pytest.mark.filterwarnings("ignore::ledger.LedgerWarning")
@pytest.mark.parametrize(
    ("case", "months"),
    [
        ("every-cap", "2016-06..2018-05"),
        ("every-line", "2016-06..2018-05"),
        ("today-deficiency", "2025-06"),
        ("today-excess", "2025-08"),
        ("today-2026", "2026-11"),
    ],
)
def test_each_participant_alone_agrees_with_the_whole_market(shared, case, months):
    folder = shared / "cases" / case
    whole = Ledger(":memory:")
    whole.import_files(folder / "input")
    figures, held = whole.show("published", months), whole.show("obligations", months)
    expected = {
        tuple(row[:4]): Decimal(row[4])
        for row in list(csv.reader((folder / "expected/settle.csv").read_text().splitlines()))[1:]
    }
    participants = {key[1] for key in expected} - {"ISO"}
    assert len(participants) > 10
    for participant in participants:
        alone = Ledger(":memory:")
        add(alone, **portfolio_of(participant, folder / "input", held))
        alone.append(figures, table="published")
        settled = alone.settle(months, portfolio=True, participant=participant)
        ours = {tuple(line[:4]): line[4] for line in settled.to_numpy()}
        wanted = {key: amount for key, amount in expected.items() if key[1] == participant}
        assert {
            key: (ours.get(key), wanted.get(key))
            for key in {*ours, *wanted}
            if abs(ours.get(key, 0) - wanted.get(key, 0)) > Decimal("0.01")
        } == {}
