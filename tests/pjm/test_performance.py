"""Non-Performance Charges and bonuses, worked by hand."""

import csv
import re
from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import Ledger, LedgerWarning, MissingDataError
from ledger.markets.pjm.example import example
from tests.emergencies import (
    AT,
    BONUS,
    CHARGE,
    JULY,
    LAST,
    PERFORMANCE,
    POSITIONS,
    THEN,
    YEAR,
    assessed,
    emergency,
    padded,
    portfolio,
)
from tests.market import add, table
from tests.rpm import is_sourced, listed, pjm, quietly

RATE = 365
TWO = ["G,GEN,RTO,100", "H,HYDRO,RTO,100"]


def own(ledger, month=JULY, **options):
    return assessed(ledger, month, portfolio=True, **options)


def idle(*starts, resource="G"):
    """Intervals with a ratio of 1, and a resource that gives nothing in them."""
    return [f"{start},RTO,1" for start in starts], [f"{resource},{start},0" for start in starts]


def whole_year(*rows):
    return padded(POSITIONS, *(row.replace(",", ",2026-06-01,2027-05-31,", 1) for row in rows))


def test_the_shared_case(shared):
    case, ledger = shared / "cases/pjm-emergency", Ledger(":memory:", market="pjm")
    ledger.import_files(case / "input")
    with quietly():
        found = ledger.settle("2026-12..2027-01", portfolio=True)
        findings = ledger.check("2026-12..2027-01", portfolio=True)
    with (case / "expected/settle.csv").open() as file:
        assert [list(map(str, row)) for row in found.values] == list(csv.reader(file))[1:]
    assert set(findings.id) <= {"not-begun"}


def test_charges_go_to_those_above_expectation_up_to_their_schedule():
    """80 MW are expected. G is 80 − 20 − 10 short, then 80. H counts 10 and W 30; then H 40 and W none."""
    rows = [f"G,{AT},20,10", f"H,{AT},120,,90", f"W,{AT},30,,,WIND,B"]
    rows += [f"G,{THEN},-5", f"H,{THEN},120,50"]
    ledger = emergency(TWO, [f"{AT},RTO,0.8", f"{THEN},RTO,0.8"], rows)
    assert assessed(ledger, by="participant") == {
        (CHARGE, "GEN"): -130 * RATE,
        (BONUS, "HYDRO"): (D("12.5") + 80) * RATE,
        (BONUS, "WIND"): D("37.5") * RATE,
    }
    assert is_sourced(ledger.explain(JULY, CHARGE, "G", participant="GEN"))
    assert is_sourced(ledger.explain(JULY, BONUS, "W", participant="WIND"))
    assert ledger.show("performance", JULY).values[0].tolist()[1:] == [
        *("G", "GEN", 2, D("10.833333333"), 0),
        *(-130 * RATE, D("1.5") * 50 * 365 * 100, -130 * RATE, -130 * RATE, 0),
    ]
    assert ledger.show("performance-intervals", JULY).values[0].tolist()[3:] == [
        *(f"{AT}-04:00", 100, D("0.8"), 80, 20, 10, 50, 0, -50 * RATE, 0)
    ]


@pytest.mark.parametrize(
    ("lda", "imports", "ratio"),
    [("RTO", 30, "0.75"), ("RTO", -30, "0.6"), ("RTO", 130, "1"), ("A", 30, "0.6")],
)
def test_the_ratio_counts_generation_imports_and_the_bonus_of_demand(lda, imports, ratio):
    """(0 + 90 + 20 uncommitted + imports + D's 50 − 40) ÷ 200. Efficiency and D's own 40 MW stay out."""
    ledger = emergency(
        ["G,GEN,A,100", "H,HYDRO,A,100,variable", "D,SHED,A,30,demand", "E,SAVE,A,10,efficiency"],
        [f"{AT},{lda},,{imports}"],
        [f"G,{AT},0", f"H,{AT},90", f"W,{AT},20,,,WIND,A", f"D,{AT},50", f"E,{AT},13"],
        positions=whole_year("D,40,0.75"),
    )
    assert assessed(ledger)[CHARGE, "G"] == -100 * D(ratio) * RATE
    assert ledger.show("scarcity", JULY).balancing_ratio.tolist() == [D(ratio)]


def test_a_ratio_without_its_imports_says_so():
    ledger = emergency(TWO, [f"{AT},RTO"], [f"G,{AT},20", f"H,{AT},100"])
    with pytest.warns(LedgerWarning, match=r"no imports for 2026-07-15 17:00.*\[net-imports\]"):
        assert assessed(ledger)[CHARGE, "G"] == -40 * RATE


def test_a_portfolio_on_the_market_s_table_gets_the_market_s_lines():
    """The ratio is 150 ÷ 200, so G pays for 75 MW, and H has 45 of the 75 bonus MW."""
    whole = emergency(TWO, [f"{AT},RTO,,0"], [f"G,{AT},0", f"H,{AT},120", f"W,{AT},30,,,WIND,C"])
    mine = portfolio(TWO[1:], [], [f"H,{AT},120"])
    mine.append(whole.show("scarcity", JULY).drop(columns="month"), table="pjm_assessment_intervals")
    assert own(mine) == {(BONUS, "H"): 45 * RATE}
    assert assessed(whole)[BONUS, "H"] == 45 * RATE


def test_charges_without_a_bonus_are_undistributed():
    ledger = emergency(TWO[:1], [f"{AT},RTO,1", f"{THEN},RTO,1"], [f"G,{AT},90", f"G,{THEN},110"])
    with pytest.warns(LedgerWarning, match="no takers"):
        found = assessed(ledger)
    assert found == {(CHARGE, "G"): -10 * RATE, ("undistributed", "bonus_credit:RTO"): 10 * RATE}


def test_an_area_covers_those_within_it_and_the_wider_of_two_stands():
    """IN is 50 MW short in A alone, and then 90 by the region's ratio. OUT is assessed only then."""
    ledger = portfolio(
        ["IN,GEN,B,100", "OUT,GEN,C,100"],
        [f"{AT},A,0.5", f"{THEN},B,0.95", f"{THEN},RTO,0.9"],
        [f"IN,{AT},0", f"IN,{THEN},0", f"OUT,{THEN},0", f"W,{AT},30,,,GEN,C"],
    )
    assert own(ledger) == {(CHARGE, "IN"): -140 * RATE, (CHARGE, "OUT"): -90 * RATE}


@pytest.mark.parametrize(
    ("period", "rate", "stop_loss"),
    [
        ("2020-21", 730, D("1.5") * 720 * 365),
        ("2023-24", 732, D("1.5") * 720 * 366),
        ("2024-25", 730, D("1.5") * 720 * 365),
        ("2025-26", 730, D("1.5") * 50 * 365),
        ("2026-27", 365, D("1.5") * 50 * 365),
    ],
)
def test_each_year_s_rate_and_stop_loss(period, rate, stop_loss):
    month = f"{period[:4]}-07"
    ledger = portfolio(["G,GEN,A,10"], *idle(f"{month}-15 17:00"), period=period)
    assert own(ledger, month) == {(CHARGE, "G"): -10 * rate}
    assert ledger.show("performance", month, portfolio=True).stop_loss.tolist() == [10 * stop_loss]


def test_the_rate_of_pjm_s_planning_workbook():
    ledger = portfolio(
        ["G,GEN,A,1"], *idle(AT), planning=listed("lda,net_cone_icap", "RTO,165.469", period=YEAR)
    )
    assert own(ledger) == {(CHARGE, "G"): D("-167.77")}


# At $1 a MW-day, the stop-loss of $547.50 a MW is an interval and a half.
LOW = {"price": 1}
NO_RANGE = pytest.mark.filterwarnings(r"ignore:(?s).*\[(price-range|not-begun)\]")


@NO_RANGE
def test_the_stop_loss_takes_intervals_in_order_and_shrinks_their_bonuses():
    intervals, rows = idle(AT, THEN, LAST)
    rows += [f"W{n},{start},5,,,WIND,A" for n, start in enumerate((AT, THEN, LAST))]
    assert assessed(emergency(TWO[:1], intervals, rows, **LOW)) == {
        (CHARGE, "G"): -54750,
        (BONUS, "W0"): 36500,
        (BONUS, "W1"): 18250,
    }


@NO_RANGE
def test_the_stop_loss_runs_through_the_year_and_grows_with_the_commitment():
    """100 MW until 20 September, then 120, and 40 from October."""
    results = listed("lda,product,clearing_price,cleared_mw", "RTO,annual,1,9000", period=YEAR)
    held = [TWO[0], "G,GEN,RTO,120,,,2026-09-20", "G,GEN,RTO,40,,,2026-10-01"]
    months = [f"2026-{month:02}" for month in range(7, 11)]
    ledger = portfolio(held, *idle(*(f"{month}-15 17:00" for month in months)), results=results)
    assert [own(ledger, month).get((CHARGE, "G"), 0) for month in months] == [-36500, -18250, -10950, 0]


@NO_RANGE
def test_an_earlier_month_is_asked_for_only_if_it_can_matter():
    intervals, rows = idle(AT, "2026-08-15 17:00")
    assert own(portfolio(TWO[:1], intervals, rows[1:]), "2026-08") == {(CHARGE, "G"): -36500}
    with pytest.raises(MissingDataError, match="supply the actual_mw of G for: 2026-07-15 17:00"):
        own(portfolio(TWO[:1], intervals, rows[1:], **LOW), "2026-08")


@NO_RANGE
def test_a_seasonal_commitment_has_its_season_s_limit_and_a_bonus_outside_it():
    winter = "2026-12-15 17:00"
    ledger = portfolio(
        ["S,GEN,RTO,100,,summer", "W,GEN,RTO,100,,winter"],
        [f"{AT},RTO,1", f"{winter},RTO,1,,50000,5000"],
        [f"S,{AT},0", f"S,{winter},30", f"W,{winter},0"],
        **LOW,
    )
    assert own(ledger) == {(CHARGE, "S"): -150 * 184}
    assert own(ledger, "2026-12") == {(CHARGE, "W"): -150 * 181, (BONUS, "S"): 300}


@NO_RANGE
def test_a_season_s_charges_use_its_own_limit_before_the_annual_one():
    """July's 150 MW cost 54,750, of which the summer's limit bears 1.5 × 184 × 50. That leaves 13,800."""
    held = [TWO[0], "G,GEN,RTO,50,,summer,,G2"]
    ledger = portfolio(held, *idle(AT, "2026-12-15 17:00"), **LOW)
    assert (own(ledger), own(ledger, "2026-12")) == ({(CHARGE, "G"): -54750}, {(CHARGE, "G"): -13800})


@NO_RANGE
def test_mw_taken_on_by_a_seasonal_resource_have_the_annual_limit():
    moved = table("id,seller,to_resource,mw,first_day,last_day", "1,GEN,G,20,2026-06-01,2027-05-31")
    ledger = portfolio(["G,GEN,RTO,100,,summer"], *idle(AT, THEN), replacements=moved, **LOW)
    assert own(ledger) == {(CHARGE, "G"): -(150 * 184 + 30 * 365)}


@NO_RANGE
def test_sellers_share_a_resource_s_performance_and_its_stop_loss():
    """It is 60 MW short, and then 100, of which 90 fit under the limit."""
    held = ["G,ONE,RTO,75", "G,TWO,RTO,25,,,,G2"]
    ledger = portfolio(held, idle(AT, THEN)[0], [f"G,{AT},30,10", f"G,{THEN},0"], **LOW)
    assert own(ledger, by="participant") == {(CHARGE, "ONE"): D("-41062.50"), (CHARGE, "TWO"): D("-13687.50")}


def test_owners_share_the_output_by_installed_capacity_where_it_is_known():
    """Each has half of the 80 MW: ONE is 75 − 40 short, and TWO is 40 − 25 over."""
    held = ["G,ONE,RTO,75", "G,TWO,RTO,25,,,,G2"]
    ledger = emergency(
        held, [f"{AT},RTO,1"], [f"G,{AT},80"], positions=whole_year("G,100,1,ONE", "G,100,1,TWO")
    )
    assert assessed(ledger, by="participant") == {(CHARGE, "ONE"): -35 * RATE, (BONUS, "TWO"): 35 * RATE}


def test_a_joint_owner_with_no_commitment_has_a_bonus():
    """G's 120 MW are 90 of GEN's, against its 100, and 30 of TOWN's."""
    positions = whole_year("G,150,1,GEN", "G,50,1,TOWN")
    ledger = emergency(TWO[:1], [f"{AT},RTO,1"], [f"G,{AT},120"], positions=positions)
    assert assessed(ledger, by="participant") == {(CHARGE, "GEN"): -10 * RATE, (BONUS, "TOWN"): 10 * RATE}


def test_owners_share_the_bonus_on_a_day_without_a_commitment():
    """Its 120 MW earn $10 each."""
    tables = {"positions": whole_year("G,150,1,GEN", "G,50,1,TOWN")}
    ledger = portfolio(["G,GEN,RTO,100,,winter"], [f"{AT},RTO,1,,50000,5000"], [f"G,{AT},120"], **tables)
    assert own(ledger, by="participant") == {(BONUS, "GEN"): 900, (BONUS, "TOWN"): 300}


def test_sellers_must_agree_on_a_resource_s_kind():
    ledger = portfolio(["G,SHED,RTO,40,demand", "G,BUYER,RTO,40,,,2026-07-10"], *idle(AT))
    with pytest.raises(MissingDataError, match="give each seller the same kind for: G"):
        own(ledger)


def test_price_responsive_demand_in_the_area_warns():
    prd = listed("participant,zone,base_mw", "CITY,ZC,5", period=YEAR)
    with pytest.warns(LedgerWarning, match="Price-responsive demand in ZC"):
        emergency(TWO[:1], *idle(AT), prd=prd).show("performance", JULY)
    assert emergency(TWO[:1], [f"{AT},A,1"], [], prd=prd).show("performance", JULY).empty


def test_a_resource_that_never_cleared_follows_its_lda_s_price_by_the_day():
    """R is 10 MW short from 10 to 12 July. On the 12th, 100 MW at $20 join the 100 at $50."""
    moved = table(
        "id,seller,from_resource,to_resource,mw,first_day,last_day,lda",
        "1,GEN,G,R,10,2026-07-10,2026-07-12,RTO",
    )
    held = listed(
        "id,resource,seller,lda,product,mw,auction,price,effective_from",
        *("G,G,GEN,RTO,annual,100,,,", "H,H,HYDRO,RTO,annual,100,first,20,2026-07-12"),
        period=YEAR,
    )
    ledger = emergency(TWO[:1], [], [], commitments=held, replacements=moved, positions=whole_year("R,0,1"))
    with quietly():
        found = ledger.settle(JULY, partial=True)
    assert found[found.code == "deficiency_charge"].amount.tolist() == [-10 * (70 + 70 + 55)]


def test_a_late_upgrade_in_its_own_lda_s_emergency_warns():
    rights = listed("id,participant,lda,kind,mw", "LINE,WIRE,A,upgrade,20", period=YEAR)
    planning = listed("lda,net_cone,net_cone_icap", "RTO,400,360", "A,400,360", period=YEAR)
    tables = {"rights": rights, "planning": planning, "positions": whole_year("LINE,0,1")}
    with pytest.warns(LedgerWarning, match="upgrade-performance"):
        portfolio(TWO[:1], [f"{AT},A,1"], [], **tables).show("performance", JULY, portfolio=True)
    assert portfolio(TWO[:1], *idle(AT), **tables).show("performance", JULY, portfolio=True).size


@NO_RANGE
def test_a_buyer_takes_over_what_is_left_of_the_stop_loss():
    ledger = portfolio([TWO[0], "G,BUYER,RTO,100,,,2026-07-20"], *idle(AT, "2026-07-25 17:00"), **LOW)
    assert own(ledger, by="participant") == {(CHARGE, "GEN"): -36500, (CHARGE, "BUYER"): -18250}


def test_a_replacement_moves_what_is_expected():
    moved = table(
        "id,seller,from_resource,to_resource,mw,first_day,last_day,lda",
        "1,GEN,G,R,70,2026-07-15,2026-07-15,A",
    )
    ledger = portfolio(TWO[:1], [f"{AT},RTO,1"], [f"G,{AT},0", f"R,{AT},50"], replacements=moved)
    assert own(ledger) == {(CHARGE, "G"): -30 * RATE, (CHARGE, "R"): -20 * RATE}


@pytest.mark.parametrize(
    ("period", "kind", "short_mw"),
    [("2024-25", "demand", 48 - 10), ("2026-27", "demand", 80 - 10), ("2026-27", "efficiency", 48 - 10)],
)
def test_a_reduction_is_expected_in_installed_terms_whatever_the_ratio(period, kind, short_mw):
    """60 unforced MW, by an FPR of 1.25 or a class rating of 0.75."""
    start, positions = f"{period[:4]}-07-15 17:00", whole_year("D,80,0.75") if kind == "demand" else None
    ledger = portfolio(
        [f"D,SHED,RTO,60,{kind}"], [f"{start},RTO,0.5"], [f"D,{start},10"], period=period, positions=positions
    )
    assert own(ledger, start[:7]) == {(CHARGE, "D"): -short_mw * RATE}


def test_a_reduction_without_its_factor_says_so():
    ledger = portfolio(["D,SHED,RTO,60,demand"], [f"{AT},RTO"], [f"D,{AT},10"])
    with pytest.warns(LedgerWarning, match=r"accredited_factor.*\[committed-reduction\]"):
        assert own(ledger) == {(CHARGE, "D"): -50 * RATE}


@pytest.mark.parametrize(
    ("third", "expected"),
    [
        # 30 + 10 under and 20 over leave 20, shared three to one.
        ("60", {(CHARGE, "D1"): -15 * RATE, (CHARGE, "D2"): -5 * RATE}),
        # 50 over leave a bonus of 10 MW, at $7 each.
        ("90", {(BONUS, "D3"): 70}),
        # A schedule caps the bonus, but all 50 MW are netted.
        ("90,,44", {(BONUS, "D3"): 28}),
        # With 25 MW not dispatched, 15 are expected, and it is 20 over.
        ("35,25", {(CHARGE, "D1"): -15 * RATE, (CHARGE, "D2"): -5 * RATE}),
    ],
)
def test_a_seller_s_demand_is_netted_within_the_area(third, expected):
    """Neither its generator, nor its demand outside the area, nor another seller's demand takes part."""
    held = ["D1,SHED,A,40,demand", "D2,SHED,B,40,demand", "D3,SHED,A,40,demand", "D4,SHED,C,40,demand"]
    held += ["G,SHED,A,10", "X,RIVAL,A,40,demand"]
    rows = [f"D1,{AT},10", f"D2,{AT},30", f"D3,{AT},{third}", f"D4,{AT},99", f"G,{AT},0", f"X,{AT},39"]
    positions = whole_year(*(f"{name},40,1" for name in ("D1", "D2", "D3", "D4", "X")))
    ledger = portfolio(held, [f"{AT},A,1,,70000,10000"], rows, positions=positions)
    assert own(ledger) == expected | {(CHARGE, "G"): -10 * RATE, (CHARGE, "X"): -RATE}


def test_demand_with_no_commitment_on_the_day_is_netted_too():
    """S is committed only in summer. Its 25 MW leave D 5 short, and earn no bonus."""
    winter, held = "2026-11-15 17:00", ["D,SHED,A,40,demand", "S,SHED,A,40,demand,summer"]
    rows = [f"D,{winter},10", f"S,{winter},25"]
    ledger = portfolio(held, [f"{winter},A,1,,70000,10000"], rows, positions=whole_year("D,40,1"))
    assert own(ledger, "2026-11") == {(CHARGE, "D"): -5 * RATE}


def test_a_charge_that_a_deficiency_displaces_pays_no_bonus():
    """G's deficiency of 100 MW × (50 + 20) for ten days is more than its 36,500. H's charge stands."""
    ledger = emergency(
        TWO,
        [f"{AT},RTO,1"],
        [f"G,{AT},0", f"H,{AT},90", f"W,{AT},5,,,WIND,A"],
        positions=padded(POSITIONS, "G,2026-07-11,2026-07-20,0,1"),
    )
    assert assessed(ledger) == {(CHARGE, "H"): -10 * RATE, (BONUS, "W"): 10 * RATE}


def test_a_bonus_on_a_unit_with_an_frr_commitment_is_in_doubt():
    ledger = portfolio(
        TWO[:1], [f"{AT},RTO,1,,1000,100"], [f"G,{AT},150"], positions=whole_year("G,200,1,,50")
    )
    with pytest.warns(LedgerWarning, match=r"G has FRR.*\[frr-performance\]"):
        assert own(ledger) == {(BONUS, "G"): 500}


@pytest.mark.parametrize(
    ("start", "bills"),
    [
        ("2026-12-15 17:00", {"2027-03": D("-121.67"), "2027-04": D("-121.67"), "2027-05": D("-121.66")}),
        ("2027-02-15 17:00", {"2027-05": -RATE}),
        ("2027-04-15 17:00", {"2027-07": -RATE}),
    ],
)
@NO_RANGE
def test_instalments_run_from_the_third_month_through_may(start, bills):
    found = portfolio(["G,GEN,RTO,1"], *idle(start)).show("billing", start[:7], portfolio=True)
    assert dict(zip(found.billing_month, found.amount, strict=True)) == bills


def test_the_two_autumn_hours_are_assessed_apart():
    ledger = portfolio(TWO[:1], *idle("2026-11-01 01:30-04:00", "2026-11-01 01:30-05:00"))
    assert own(ledger, "2026-11") == {(CHARGE, "G"): -200 * RATE}


def test_a_replay_revises_the_rate():
    ledger = portfolio(["G,GEN,A,10"], *idle(AT))
    changes = ledger.replay(JULY, portfolio=True, set={"performance.rate_area": "lda"})
    assert changes[["code", "change"]].values.tolist() == [[CHARGE, -10 * RATE]]


def test_a_correction_restates_an_issued_month():
    ledger = emergency(TWO, [f"{AT},RTO,,0"], [f"G,{AT},20", f"H,{AT},100"])
    ledger.issue(JULY)
    add(ledger, reason="Meter data", pjm_performance=padded(PERFORMANCE, f"G,{AT},60"))
    assert assessed(ledger) == {(CHARGE, "G"): -20 * RATE, (BONUS, "H"): 20 * RATE}
    assert ledger.explain(JULY, BONUS, "H", participant="HYDRO", version=1).value == 40 * RATE


@pytest.mark.parametrize(
    ("intervals", "rows", "tables", "message"),
    [
        ([f"{AT},RTO,1", f"{THEN},RTO,1"], [f"G,{AT},0"], {}, "actual_mw of G for: 2026-07-15 17:05"),
        ([f"{AT},RTO"], [f"G,{AT},0"], {}, "a portfolio needs the balancing_ratio of RTO for: 2026-07-15"),
        ([f"{AT},RTO,1,,5"], [f"G,{AT},101"], {}, "G has a bonus, so supply total_charges"),
        ([f"{AT},RTO,1,,5,0"], [f"G,{AT},101"], {}, "total_bonus_mw above zero"),
        ([f"{AT},MAD,1"], [f"G,{AT},0"], {}, "which pjm_assessment_intervals name: MAD"),
        ([f"{AT},RTO,1"], [f"G,{AT},0", f"g,{AT},5"], {}, "correct the name, or supply the lda.*: g"),
        ([f"{AT},RTO,1"], [f"G,{AT},0", f"W,{AT},5,,,,A"], {}, "supply the seller.*: W"),
        ([f"{AT},RTO,1"], [f"G,{AT},0", f"W,{AT},5,,,GEN,AA"], {}, "which pjm_performance name: AA"),
        ([f"{AT},RTO,1"], [f"G,{AT},0"], {"planning": None}, "supply the net_cone_icap of 2026-27 for: RTO"),
    ],
)
def test_missing_data_is_asked_for(intervals, rows, tables, message):
    with pytest.raises(MissingDataError, match=message):
        own(portfolio(TWO[:1], intervals, rows, **tables))


def test_a_partial_month_has_the_charges_that_can_be_computed():
    ledger = emergency(TWO, [f"{AT},RTO,1"], [f"G,{AT},0", f"W,{AT},5,,,WIND,A"])
    with pytest.warns(LedgerWarning) as caught:
        assert assessed(ledger, partial=True) == {(CHARGE, "G"): -100 * RATE}
    (left_out,) = [text for own in caught if "Not computed: bonus_credit" in (text := str(own.message))]
    assert re.findall(r"\b[GHW]\b", left_out) == ["H", "W"]


@pytest.mark.parametrize(
    ("period", "id"),
    [("2015-16", "outside-era"), ("2016-17", "capacity-performance"), ("2019-20", "capacity-performance")],
)
def test_years_whose_rules_we_lack_warn_and_charge_nothing(period, id):
    month = f"{period[:4]}-07"
    with pytest.warns(LedgerWarning, match=id):
        assert own(portfolio(TWO[:1], *idle(f"{month}-15 17:00"), period=period), month) == {}


def test_the_example_s_emergency(tmp_path):
    """The ratio is 945 ÷ 1,050, and the rate 182.50. GAS3 is 3 × 138 + 3 × 243 MW short, and COAL1 6 × 12.
    ATOM1 has 75 of each interval's 150 bonus MW. COAL1 lacks 20 MW for ten days, at 250 + 50."""
    ledger = pjm(**{path.stem.removeprefix("pjm_"): path.read_text() for path in example().write(tmp_path)})
    found = ledger.settle(JULY).groupby(["code", "subject"]).amount.sum()
    assert (found[CHARGE, "GAS3"], found[CHARGE, "COAL1"]) == (D("-208597.50"), -13140)
    assert (found[BONUS, "ATOM1"], found["deficiency_charge", "COAL1"]) == (D("110868.75"), -60000)
    assert ledger.check("2026-06..2026-08").empty
