"""Deficiency and test charges, worked by hand. G has 100 MW at $200, so its rate is $240 a day."""

from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import InputError, LedgerWarning, MissingDataError
from tests.market import add, table
from tests.pjm.test_statements import MARKET
from tests.rpm import is_sourced, listed, pjm

YEAR, OLD = "2025-26", "2023-24"
HELD = "id,resource,seller,lda,product,mw,make_whole_mw,auction,price,kind,season"
G = "1,G,GEN,RTO,annual,100,,,,,"
POSITIONS = "resource,first_day,last_day,icap_mw,accredited_factor,frr_mw,unoffered_mw,seller"
REPLACEMENTS = "id,seller,from_resource,to_resource,first_day,last_day,mw,lda"
TESTS = "resource,test,effective_from,last_day,tested_mw,rating_mw,shortfall_mw,zone"
# 125 MW at 0.8 just cover G's commitment.
WHOLE = "G,2023-06-01,2026-05-31,125,0.8,,,"


def own(*positions, held=(G,), tests=(), price=200, period=YEAR, **tables):
    usual = {
        "ldas": listed("lda", "RTO", period=period),
        "results": listed("lda,product,clearing_price,cleared_mw", f"RTO,annual,{price},9000", period=period),
        "commitments": listed(HELD, *held, period=period),
        "positions": table(POSITIONS, *positions),
        "tests": listed(TESTS, *tests, period=period),
    }
    return pjm(**usual | tables)


def charges(ledger, month="2025-06", by="subject", **options):
    frame = ledger.settle(month, **{"portfolio": True} | options)
    kept = (row for row in frame.itertuples() if row.code.endswith("_charge") and row.code[:4] != "loca")
    return {(row.code.removesuffix("_charge"), getattr(row, by)): row.amount for row in kept}


@pytest.mark.parametrize(
    ("position", "price", "amount"),
    [
        ("G,2025-06-01,2025-06-10,100,0.8,,,", 200, 20 * 240 * 10),
        ("G,2025-06-21,2025-07-10,125,0.8,10,5,", 200, 12 * 240 * 10),
        ("G,2025-06-01,2025-06-01,0,0.8,,,", 50, 100 * 70),
        ("G,2025-06-01,2025-06-30,130,0.8,,,", 200, 0),
    ],
)
def test_a_shortage_pays_its_price_and_the_greater_adder(position, price, amount):
    ledger = own(position, price=price)
    assert charges(ledger) == ({("deficiency", "G"): -amount} if amount else {})
    assert not amount or is_sourced(ledger.explain("2025-06", "deficiency_charge", "G", portfolio=True))


def test_the_price_is_weighted_by_cleared_and_make_whole_mw_but_not_by_buy_bids():
    """(100 × 200 + 50 × 50) ÷ 150 is $150, on 80 + 20 + 50 − 30 − 100 MW."""
    held = (
        "1,G,GEN,RTO,annual,80,20,,,,",
        "2,G,GEN,RTO,annual,50,,first,50,,",
        "3,G,GEN,RTO,annual,-30,,third,9,,",
    )
    result = listed("auction,lda,clearing_price,make_whole", "third,RTO,9,0", period=YEAR)
    ledger = own("G,2025-06-01,2025-06-01,125,0.8,,,", held=held, incremental_results=result)
    assert charges(ledger) == {("deficiency", "G"): -20 * 180}
    assert charges(ledger, set={"deficiency.price_share": "0.5"}) == {("deficiency", "G"): -20 * 225}


def test_a_seasonal_commitment_is_short_only_in_its_season():
    ledger = own("G,2025-06-01,2026-05-31,0,1,,,", held=("1,G,GEN,RTO,annual,10,,,,,summer",))
    assert charges(ledger, "2025-10") == {("deficiency", "G"): -10 * 240 * 31}
    with pytest.warns(LedgerWarning, match="empty-portfolio"):
        assert charges(ledger, "2025-11") == {}


def test_replacement_moves_the_shortage_and_leaves_the_credit():
    """G is 20 MW short, and for five days H takes 15 of them, though it has only 10."""
    replaced = table(REPLACEMENTS, "1,GEN,G,H,2025-06-06,2025-06-10,15,RTO")
    ledger = own(
        "G,2025-06-01,2025-06-10,100,0.8,,,", "H,2025-06-01,2025-06-30,10,1,,,", replacements=replaced
    )
    with pytest.warns(LedgerWarning, match="base-price-only"):
        assert charges(ledger) == {
            ("deficiency", "G"): -(20 + 5) * 240 * 5,
            ("deficiency", "H"): -5 * 240 * 5,
        }
    add(ledger, "more", pjm_replacements=table(REPLACEMENTS, "1,GEN,G,,2025-06-06,2025-06-10,101,"))
    with pytest.raises(MissingDataError, match="cannot be negative"):
        charges(ledger)


def test_sellers_share_a_resource_s_position_unless_each_has_its_own():
    held = "1,G,GEN,RTO,annual,75,,,,,", "2,G,PAL,RTO,annual,25,,,,,"
    shared = own("G,2025-06-01,2025-06-01,100,0.8,,,", held=held)
    assert charges(shared, by="participant") == {
        ("deficiency", "GEN"): -15 * 240,
        ("deficiency", "PAL"): -5 * 240,
    }
    apart = own("G,2025-06-01,2025-06-01,100,0.8,,,GEN", "G,2025-06-01,2025-06-01,0,0.8,,,PAL", held=held)
    assert charges(apart, by="participant") == {("deficiency", "PAL"): -25 * 240}


def test_a_capability_test_counts_by_the_day_from_2025():
    """110 MW tested leave 15 of 125 short, or 12 unforced, until a test out of its period passes."""
    tests = "G,summer,,,110,,,", "G,summer,2025-10-11,,125,,,", "G,winter,,,120,,,"
    ledger = own(WHOLE, tests=tests)
    assert charges(ledger) == {("rating_test", "G"): -12 * 240 * 30}
    assert charges(ledger, "2025-10") == {("rating_test", "G"): -12 * 240 * 10}
    assert charges(ledger, "2025-11") == {("rating_test", "G"): -4 * 240 * 30}
    assert charges(ledger, "2026-05") == {}


def test_the_best_test_of_the_testing_period_holds_for_the_whole_season():
    """Summer's best is 115 MW, or 8 unforced short. Winter's is 120, until March's 100."""
    tests = ("summer,2025-07-10,,115", "summer,2025-08-31,,105", "winter,2026-02-28,,120")
    ledger = own(WHOLE, tests=[f"G,{row},,," for row in (*tests, "winter,2026-03-01,,100")])
    found = [
        charges(ledger, month)["rating_test", "G"] for month in ("2025-06", "2025-09", "2025-11", "2026-04")
    ]
    assert found == [-mw * 240 * 30 for mw in (8, 8, 4, 20)]


def test_an_owner_with_only_an_frr_commitment_counts_in_the_unit_s():
    """GEN's 125 MW and TOWN's 75 are 40 short, of which GEN's are 25, or 20 unforced."""
    positions = "G,2025-06-01,2026-05-31,125,0.8,,,GEN", "G,2025-06-01,2026-05-31,75,0.8,75,,TOWN"
    assert charges(own(*positions, tests=["G,summer,,,160,,,"])) == {("rating_test", "G"): -20 * 240 * 30}


def test_failed_retests_that_overlap_count_only_if_one_is_whole():
    part = "G,operational,2025-06-01,2025-06-02,,,6,"
    ledger = own(WHOLE, tests=[part, "G,operational,2025-06-02,2025-06-02,,,,"])
    assert charges(ledger) == {("operational_test", "G"): -(6 + 100) * 240}
    with pytest.raises(MissingDataError, match=r"retests of G overlap.*2025-06-02"):
        charges(own(WHOLE, tests=[part, "G,operational,2025-06-02,2025-06-03,,,9,"]))


def test_no_mw_pays_twice():
    """Of 100 MW, 20 are deficient. A retest fails 6 on one day. The test is 8 short, less those."""
    tests = "G,summer,,,90,,,", "G,operational,2025-06-30,2025-07-02,,,6,"
    assert charges(own("G,2025-06-01,2026-05-31,100,0.8,,,", tests=tests)) == {
        ("deficiency", "G"): -20 * 240 * 30,
        ("operational_test", "G"): -6 * 240,
        ("rating_test", "G"): -(8 * 29 + 2) * 240,
    }
    all_failed = own("G,2025-06-01,2025-06-01,100,0.8,,,", tests=["G,operational,2025-06-01,2025-06-02,,,,"])
    assert charges(all_failed)["operational_test", "G"] == -(80 + 100) * 240


def test_the_frr_part_of_a_shortfall_is_left_out_and_said():
    """125 MW for RPM and 75 for FRR are 40 short, of which RPM's are 25, or 20 unforced."""
    with pytest.warns(LedgerWarning, match="frr-charge"):
        found = charges(own("G,2025-06-01,2026-05-31,200,0.8,75,,", tests=["G,summer,,,160,,,"]))
    assert found == {("rating_test", "G"): -20 * 240 * 30}


def test_through_2024_it_counts_on_the_year_s_mean():
    """125 MW for 183 days and 75 for 183 average 100. Summer is 10 short, and winter 95 − 80."""
    replaced = table(REPLACEMENTS, "1,GEN,G,,2023-12-01,2024-05-31,40,")
    ledger = own(WHOLE, tests=("G,summer,,,90,,,", "G,winter,,,80,95,,"), period=OLD, replacements=replaced)
    assert charges(ledger, "2023-11") == {("rating_test", "G"): -8 * 240 * 30}
    assert charges(ledger, "2024-05") == {("rating_test", "G"): -12 * 240 * 31}
    add(ledger, "retest", pjm_tests=listed(TESTS, "G,winter,,,99,,,", period=OLD))
    assert charges(ledger, "2024-04") == {("rating_test", "G"): -8 * 240 * 30}


def test_load_tests_are_netted_in_their_zone():
    """D's 9 MW and E's 3 less F's 4 leave 8, of which D bears 6. A third of D is for summer only."""
    held = (
        "1,D,DR,RTO,annual,20,,,,demand,",
        "2,D,DR,RTO,annual,10,,first,50,demand,summer",
        *(f"{name},{name},DR,RTO,annual,10,,,,demand," for name in "EFK"),
    )
    tests = "D,load,,,,,9,EAST", "E,load,,,,,3,EAST", "F,load,,,,,-4,EAST", "K,load,,,,,-9,WEST"
    ledger = own(held=held, tests=tests)
    assert charges(ledger) == {
        ("load_test", "D"): -(4 * 240 + 2 * 70) * 30,
        ("load_test", "E"): -2 * 240 * 30,
    }
    assert charges(ledger, "2025-11")["load_test", "D"] == -4 * 240 * 30


def test_a_load_test_s_rate_follows_the_zone_s_other_resources_by_the_day():
    """E's 10 MW at $100 are sold on 11 June, so the mean price rises from $150 to D's $200."""
    held = listed(
        "id,resource,seller,lda,product,mw,auction,price,kind,effective_from",
        "1,D,DR,RTO,annual,10,,,demand,",
        "2,E,DR,RTO,annual,10,first,100,demand,",
        "2,E,PAL,RTO,annual,10,first,100,demand,2025-06-11",
        period=YEAR,
    )
    ledger = own(commitments=held, tests=("D,load,,,,,2,EAST", "E,load,,,,,0,EAST"))
    assert charges(ledger) == {("load_test", "D"): -2 * (180 * 10 + 240 * 20)}


@pytest.mark.parametrize(("net_cone", "rate"), [(50, 96), (300, 300)])
def test_a_delayed_upgrade_pays_the_greater_rate(net_cone, rate):
    """A clears at $80. The upgrade is 15 MW short for ten days."""
    rights = listed("id,participant,lda,kind,mw", "Q,WIRE,A,upgrade,20")
    positions = table(POSITIONS, "Q,2014-06-01,2014-06-10,5,1,,,")
    ledger = pjm(
        **MARKET | {"rights": rights}, positions=positions, planning=listed("lda,net_cone", f"A,{net_cone}")
    )
    with pytest.warns(LedgerWarning, match="We have no text for 2014-15"):
        assert charges(ledger, "2014-06", portfolio=False) == {("upgrade_delay", "A"): -15 * rate * 10}


def test_an_upgrade_s_position_under_another_s_name_is_said():
    rights = listed("id,participant,lda,kind,mw", "Q,WIRE,A,upgrade,20")
    ledger = pjm(
        **MARKET | {"rights": rights}, positions=table(POSITIONS, "Q,2014-06-01,2014-06-10,5,1,,,WYRE")
    )
    with pytest.warns(LedgerWarning, match="Q has no such commitment"):
        assert charges(ledger, "2014-06", portfolio=False) == {}


@pytest.mark.filterwarnings("ignore:.*outside-era")
def test_load_is_credited_by_its_daily_obligation_and_the_market_closes():
    """G2 is 50 MW short at $100 for ten days. FARM owes 600 MW, and CITY 400, half of them for six days."""
    loads = "FARM,OUT,500,", "CITY,IN,320,", "CITY,IN,160,2014-06-07", "TOWN,IN,160,2014-06-07"
    tables = {"loads": listed("participant,zone,peak_load_mw,effective_from", *loads)}
    ledger = pjm(**MARKET | tables, positions=table(POSITIONS, "G2,2014-06-01,2014-06-10,250,1,,,"))
    lines = ledger.settle("2014-06")
    credits = lines[lines.code == "deficiency_credit"]
    assert dict(zip(credits.participant, credits.amount, strict=True)) == {
        "FARM": 30000,
        "CITY": 16000,
        "TOWN": 4000,
    }
    assert (lines.amount.sum(), "rounding" in set(lines.code)) == (0, False)
    assert "G2" not in ledger.statement_page("2014-06", "FARM")


@pytest.mark.filterwarnings("ignore:.*outside-era")
def test_a_portfolio_takes_the_rate_of_its_credit_as_given():
    figures = ("final_scaling_factor,1", "final_price,80", "final_ctr_credit_rate,0")
    ledger = pjm(
        **MARKET | {"loads": listed("participant,zone,peak_load_mw", "CITY,IN,320")},
        published=listed("zone,name,value", *(f"IN,{own}" for own in figures)),
        positions=table(POSITIONS, "G2,2014-06-01,2014-06-10,250,1,,,"),
    )
    with pytest.warns(LedgerWarning, match=r"2014-06-01 to 2014-06-10.*no-deficiency-rate"):
        ledger.settle("2014-06", portfolio=True)
    header = "first_day,last_day,credit_rate"
    add(ledger, pjm_deficiency_rates=table(header, "2014-05-20,2014-06-10,0.5"))
    with pytest.warns(LedgerWarning, match="no rate for 2014-06-11 to 2014-06-30"):
        ledger.settle("2014-06", portfolio=True)
    add(ledger, pjm_deficiency_rates=table(header, "2014-06-11,2014-06-30,0"))
    lines = ledger.settle("2014-06", portfolio=True)
    assert list(lines[lines.code == "deficiency_credit"].amount) == [D(400 * 10) / 2]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"positions": ["GG,2025-06-01,2025-06-10,0,1,,,"]}, "GG has no such commitment"),
        ({"positions": ["G,2025-06-01,2025-06-10,0,1,,,GEM"]}, "G has no such commitment"),
        (
            {"tests": ["D,load,,,,,5,EAST"], "held": [G, "2,D,DR,RTO,annual,10,,,,der,winter"]},
            "no commitment from June to September",
        ),
        ({"tests": ["G,load,,,,,5,EAST"]}, "no commitment of the kind demand or der"),
        (
            {"tests": ["G,summer,,,0,,,"], "held": ["1,G,GEN,RTO,annual,100,,,,variable,"]},
            "of the kind generation",
        ),
    ],
)
def test_a_row_that_nothing_reads_is_said(tables, said):
    with pytest.warns(LedgerWarning, match=said):
        assert charges(own(*tables.pop("positions", ()), **tables)) == {}


@pytest.mark.parametrize(
    ("positions", "tests", "message"),
    [
        (["G,2025-06-01,2025-06-10,100,80,,,"], [], "not a percentage"),
        (["G,2025-06-01,2025-06-10,100,1,90,11,"], [], "no more than icap_mw"),
        (["G,2025-06-01,2025-06-10,9,1,,,", "G,2025-06-10,2025-06-11,9,1,,,GEN"], [], "not to overlap"),
        ([], ["G,summer,,,,,5,"], "expected tested_mw"),
        ([], ["G,operational,2025-06-02,2025-06-01,,,,"], "expected a last_day"),
    ],
)
def test_bad_rows_are_refused(positions, tests, message):
    with pytest.raises(InputError, match=message):
        own(*positions, tests=tests)


def test_a_position_in_kw_is_found_though_it_leaves_no_line():
    found = own("G,2025-06-01,2025-06-10,100000,0.8,,,").check("2025-06", portfolio=True)
    assert list(found.id) == ["resource-mw"]
    assert "If it is in kW, it is 100 MW." in found.finding[0]


def test_a_load_test_s_shortfall_in_kw_is_found_however_small():
    ledger = own(held=["1,D,DR,RTO,annual,10,,,,demand,"], tests=["D,load,,,,,500,EAST"])
    assert "If it is in kW, it is 0.5 MW." in ledger.check("2025-06", portfolio=True).finding[0]


def test_a_test_needs_its_resource_s_factor():
    with pytest.raises(MissingDataError, match="pjm_positions: supply the ICAP and factor of G"):
        charges(own(tests=["G,summer,,,110,,,"]))


INTERVALS = "interval_start,lda,balancing_ratio"
PERFORMANCE = "resource,interval_start,actual_mw"


def emergency(*positions, days=("2025-06-05",), tests=()):
    """At a Net CONE of $360, giving nothing in an interval costs 100 × 360 × 365 ÷ 30 ÷ 12 = $36,500."""
    return own(
        *positions,
        tests=tests,
        planning=listed("lda,net_cone_icap", "RTO,360", period=YEAR),
        assessment_intervals=table(INTERVALS, *(f"{day} 17:00,RTO,1" for day in days)),
        performance=table(PERFORMANCE, *(f"G,{day} 17:00,0" for day in days)),
    )


@pytest.mark.parametrize(
    ("shortage", "standing"),
    [
        (["06-01,2025-06-07"], {"non_performance": 36500}),
        (["06-01,2025-06-08"], {"deficiency": 38400}),
        # Two rows make one run, unless a day lies between them.
        (["06-01,2025-06-05", "06-06,2025-06-08"], {"deficiency": 38400}),
        (["06-01,2025-06-05", "06-07,2025-06-09"], {"non_performance": 36500, "deficiency": 14400}),
        (["06-06,2025-06-06"], {"non_performance": 36500, "deficiency": 4800}),
    ],
)
def test_only_the_greater_stands_over_a_run(shortage, standing):
    """Each day's shortage of 20 MW costs $4,800."""
    ledger = emergency(*(f"G,2025-{days},100,0.8,,," for days in shortage))
    assert charges(ledger) == {(code, "G"): -amount for code, amount in standing.items()}


def test_a_run_is_judged_whole_across_months():
    ledger = emergency("G,2025-06-27,2025-07-03,100,0.8,,,", days=["2025-07-02"])
    assert (charges(ledger), charges(ledger, "2025-07")) == ({}, {("non_performance", "G"): -36500})
    tree = ledger.explain("2025-06", "deficiency_charge", "G", portfolio=True)
    assert {node.name: node.value for node in tree.walk()}["Daily charges of the run"] == 33600
    assert charges(ledger, set={"deficiency.greater_of": "false"}) == {("deficiency", "G"): -19200}


def test_an_interval_that_one_charge_displaces_does_not_displace_another():
    """The summer's rating charge of 8 MW a day is the greater, so the three days' deficiency stands too."""
    positions = "G,2025-06-01,2025-06-03,125,0.8,,,", "G,2025-06-04,2025-06-06,120,0.8,,,"
    ledger = emergency(*positions, "G,2025-06-07,2026-05-31,125,0.8,,,", tests=["G,summer,,,115,,,"])
    assert charges(ledger) == {
        ("rating_test", "G"): -(8 * 27 + 4 * 3) * 240,
        ("deficiency", "G"): -4 * 3 * 240,
    }
