"""A warning appears only on a statement whose lines it can change."""

import re
import warnings

import pytest

from ledger import LedgerWarning, MissingDataError
from projections.core.missing import lacking
from tests.isone.test_performance import short, tables
from tests.market import OBLIGATIONS, TWO_ZONES, market, table, write
from tests.pjm.test_statements import LOADS, MARKET
from tests.rpm import listed, pjm
from tests.today import TODAY, obligations, today

MONTH = "2025-10"
# SENE's $4 a kW-month, typed in $/MW-day.
SLIPPED = TODAY["auction_results"].replace("SENE,4", "SENE,131.5")
HOURS = "resource,date,hour_ending,available_mw"


def said(ledger, month, participant=None, **options):
    with warnings.catch_warnings(action="ignore", category=LedgerWarning):
        return ledger.settle(month, participant=participant, **options).attrs["warnings"]


def reached(ledger, month, id, **options):
    with warnings.catch_warnings(action="ignore", category=LedgerWarning):
        everyone = set(ledger.settle(month, **options).participant) - {"ISO"}
    return {name for name in everyone if f"[{id}]" in " ".join(said(ledger, month, name, **options))}


def test_a_slip_in_another_zone_is_listed_by_check_but_does_not_stop_a_portfolio(run, tmp_path):
    figures = "zonal_capacity_obligation,40", "peak_contribution,20", "effective_charge_rate,0.75"
    maine = {
        "zones": TODAY["zones"],
        "auction_results": SLIPPED,
        "peak_contributions": table("peak_year,participant,load_zone,mw", "2024,PINE,ME,10"),
        "published": table("month,zone,name,value", *(f"{MONTH},ME,{figure}" for figure in figures)),
    }
    run("setup", "--portfolio")
    assert "[price-range]" in run("import", write(tmp_path / "in", maine)).out
    assert "[price-range]" in run("check", MONTH, status=1).out
    settled = run("settle", MONTH, "--format", "csv")
    # Half of 40 MW, at $0.75.
    assert (settled.out.split()[1:], settled.err) == (["2025-10,PINE,load_charge,ME,-15000.00"], "")
    assert "ready" in run("status", MONTH).out
    run("issue", MONTH)


def test_a_zone_s_price_reaches_its_suppliers_and_all_load_that_shares_the_cost():
    assert reached(today(auction_results=SLIPPED), MONTH, "price-range") == {
        "SCO",
        "BAY",
        "HUB",
        "HILL",
        "PINE",
    }


def test_a_slip_that_reaches_nobody_does_not_hide_a_jump():
    held = table(OBLIGATIONS, "1,A,fca,2025-06,2025-09,20", "1,A,fca,2025-10,2026-05,200")
    ledger = today(auction_results=SLIPPED, obligations=held, peak_contributions=None)
    assert re.findall(r"\[(.*?)\]", " ".join(said(ledger, MONTH, portfolio=True))) == ["month-change"]


def test_available_mw_reach_only_the_zone_that_shares_the_penalties():
    hours = table(HOURS, "A,2016-08-11,16,100000", "B,2016-08-11,16,9", "C,2016-08-11,16,9")
    resources = TWO_ZONES["resources"].replace("CT,RIVER", "CT,SHORE")
    shortages = table("id,start,end", "1,2016-08-11 15:00,2016-08-11 16:00")
    ledger = market(TWO_ZONES, resources=resources, shortages=shortages, availability=hours)
    # The slip may instead be in A's obligation, for which load pays.
    assert reached(ledger, "2016-08", "provided-mw") == {"NORTH", "RIVER", "BAY", "SOUND"}


def test_a_negative_cso_reaches_its_owner_and_the_load_that_pays():
    shed = {"resource": "S", "source": "reconfiguration", "mw": -60, "price": 1, "auction": "monthly"}
    ledger = today(obligations=obligations(shed | {"first_month": MONTH, "last_month": MONTH}))
    assert reached(ledger, MONTH, "negative-cso") == {"SCO", "BAY", "HUB", "HILL", "PINE"}


def test_a_slip_that_leaves_a_sum_without_takers_reaches_those_who_lost_their_shares():
    rights = table(
        "id,participant,load_zone,basis,first_month,last_month,mw",
        "1,TOWN,CT,pool_planned_unit,2016-06,2017-05,9000",
    )
    assert "SOUND" in reached(market(TWO_ZONES, ctrs=rights), "2016-08", "load-mw")


def test_a_slip_in_one_zone_s_load_spares_the_sellers_in_pjm():
    ledger = pjm(**MARKET | {"loads": listed(LOADS, "FARM,OUT,3000,", "CITY,IN,320,")})
    # The slip may instead be in the zone's forecast, which enters the other zone's obligation.
    assert reached(ledger, "2014-07", "load-mw", portfolio=True) == {"FARM", "CITY"}


def test_a_partial_statement_lists_only_what_its_participant_lacks():
    ledger = market(tables(short("2019-08-01 12:00", 12, {"A": 90})))
    left_out = {
        name: re.findall(r"Not computed: (.*?)\.", " ".join(said(ledger, "2019-08", name, partial=True)))
        for name in ("ACO", "BCO", "BAY")
    }
    assert left_out == {
        "ACO": ["performance_allocation for A"],
        "BCO": ["performance_payment for B", "performance_allocation for B"],
        "BAY": [],
    }
    (only,) = said(ledger, "2019-08", "BAY", partial=True)
    assert "a part of the month" in only


def test_a_warning_that_lacks_data_is_not_dropped_from_a_complete_statement(monkeypatch):
    def lacks(run, month):
        raise lacking("resources: supply", "Z")

    monkeypatch.setattr("projections.isone.warnings.negative_csos", lacks)
    with pytest.raises(MissingDataError, match="resources: supply: Z"):
        today().settle(MONTH)
