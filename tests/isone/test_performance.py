"""Pay-for-Performance by hand. The starting price is $10 and the clearing price $3, so 100 MW can lose
$1,000,000 in a month, and 100,000 × (3 × 7 + 12 × 3) = $5,700,000 in a period."""

from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from ledger import InputError, Ledger, LedgerWarning, MissingDataError
from tests.market import OBLIGATIONS, add, amounts, explained, market, peaks, rows, table

pytestmark = pytest.mark.filterwarnings("ignore:.*allocates cost to load by another method")
PERIODS = [f"{year}-{year - 1999}" for year in range(2016, 2027)]
PLACES = {"A": "NH", "B": "VT", "C": "CT", "D": "NH", "FREE": "NH"}


def short(start, count, provided, zone="", **columns):
    """The rows of both tables for a run of intervals. Twelve make an hour."""
    starts = [str(datetime.fromisoformat(start) + timedelta(minutes=5 * n)) for n in range(count)]
    return (
        [
            {"interval_start": when, "capacity_zone": zone} | (columns or {"balancing_ratio": 1})
            for when in starts
        ],
        [
            {"resource": name, "interval_start": when, "provided_mw": mw}
            for when in starts
            for name, mw in provided.items()
        ],
    )


def tables(*runs, held=None):
    held = {"A": 100, "B": 100} if held is None else held
    zones = ["ROP,rest_of_pool,", *["CT,import_constrained,CT"] * ("C" in held)]
    return {
        "zones": table("period,capacity_zone,kind,load_zones", *(f"{p},{z}" for p in PERIODS for z in zones)),
        "auction_results": table(
            "period,capacity_zone,clearing_price",
            *(f"{p},{z}" for p in PERIODS for z in ("ROP,3", "CT,5")[: len(zones)]),
        ),
        "periods": table("period,starting_price", *(f"{p},10" for p in PERIODS)),
        "resources": table(
            "resource,type,load_zone,participant",
            *(f"{name},generator,{zone},{name}CO" for name, zone in PLACES.items()),
        ),
        "obligations": table(
            OBLIGATIONS, *(f"{name},{name},fca,2016-06,2027-05,{mw}" for name, mw in held.items())
        ),
        "peak_contributions": peaks("BAY,NH,250", "BAY,CT,50", years=range(2014, 2027)),
        "scarcity_intervals": rows(*(row for own, _ in runs for row in own)),
        "performance": rows(*(row for _, own in runs for row in own)),
    }


def scarce(*runs, held=None, **others):
    return market(**tables(*runs, held=held) | others)


def paid(ledger, month, **options):
    return tuple(
        amounts(ledger, month, f"performance_{code}", **options) for code in ("payment", "allocation")
    )


STORM = short("2022-12-24 16:40", 17, {"A": 0, "B": 150}, balancing_ratio="0.67")


def test_the_check_by_hand():
    ledger = scarce(STORM)
    assert paid(ledger, "2022-12") == (
        {"A": "-332208.33", "B": "411541.67"},
        {"A": "-39666.67", "B": "-39666.67"},
    )
    assert explained(ledger, "2022-12", "performance_payment", "A", "Performance score")[0] == -67
    assert explained(ledger, "2022-12", "performance_allocation", "B", "Balance of performance payments")[
        0
    ] == Decimal("-79333.34")
    shown = ledger.show("performance", "2022-12").iloc[1]
    assert (round(shown.score_mwh, 3), str(shown.allocation)) == (Decimal("117.583"), "-39666.67")


@pytest.mark.parametrize(
    ("day", "rate"),
    [
        ("2018-06-01", 2000),
        ("2021-05-31", 2000),
        ("2021-06-01", 3500),
        ("2024-05-31", 3500),
        ("2024-06-01", 5455),
        ("2025-05-31", 5455),
        ("2025-06-01", 9337),
    ],
)
def test_the_rate_of_each_era(day, rate):
    ledger = scarce(short(f"{day} 23:00", 12, {"A": 99, "B": 101}))
    assert paid(ledger, day[:7]) == ({"A": f"-{rate}.00", "B": f"{rate}.00"}, {})
    assert set(ledger.show("scarcity", day[:7]).rate) == {rate}


def test_it_begins_in_june_2018_unless_replayed():
    ledger = scarce(short("2018-05-31 12:00", 12, {"A": 99, "B": 101}))
    with pytest.warns(LedgerWarning, match="scarcity_intervals rows, but no shortages"):
        assert paid(ledger, "2018-05") == ({}, {})
    assert paid(ledger, "2018-05", rules="pay-for-performance")[0] == {"A": "-2000.00", "B": "2000.00"}


def test_ratios_come_from_load_and_the_higher_of_two_applies():
    """The system's is 240 ÷ 300 = 0.8, and CT's 90 ÷ 100 = 0.9."""
    ledger = scarce(
        short("2019-08-01 12:00", 12, {"A": 80, "B": 70, "C": 80}, load_mw=220, reserve_requirement_mw=20),
        short("2019-08-01 12:00", 12, {}, "CT", load_mw=85, reserve_requirement_mw=5),
        held={"A": 100, "B": 100, "C": 100},
    )
    assert paid(ledger, "2019-08") == (
        {"B": "-20000.00", "C": "-20000.00"},
        {"A": "13333.34", "B": "13333.33", "C": "13333.33"},
    )


def test_a_zonal_condition_concerns_its_zone_alone():
    ledger = scarce(
        short("2019-08-01 12:00", 12, {"C": 90, "A": 500}, "CT"), held={"A": 100, "B": 100, "C": 100}
    )
    assert paid(ledger, "2019-08") == ({"C": "-20000.00"}, {"C": "20000.00"})


def test_a_resource_without_a_cso_earns_and_shares_nothing():
    ledger = scarce(short("2019-08-01 12:00", 12, {"A": 100, "B": 100, "FREE": 3}))
    assert paid(ledger, "2019-08") == ({"FREE": "6000.00"}, {"A": "-3000.00", "B": "-3000.00"})


def test_a_shortfall_is_shared_again_as_more_reach_their_stop_loss():
    """In ten hours A would lose 2,000,000, and B loses 900,000. FREE earns 2,500,000, so 600,000 are short.
    B can bear only 100,000 of its 200,000, which leaves 500,000 for C and D."""
    provided = {"A": 0, "B": 55, "C": 150, "D": 50, "FREE": 125}
    ledger = scarce(short("2019-08-01 08:00", 120, provided), held={"A": 100, "B": 100, "C": 150, "D": 50})
    assert paid(ledger, "2019-08") == (
        {"A": "-1000000.00", "B": "-900000.00", "FREE": "2500000.00"},
        {"B": "-100000.00", "C": "-375000.00", "D": "-125000.00"},
    )
    assert ledger.explain("2019-08", "performance_payment", "A").note == "The month's stop-loss bound."
    assert (
        explained(ledger, "2019-08", "performance_allocation", "B", "Room under the stop-loss")[0] == 100_000
    )
    assert_portfolios_agree(
        ledger, "2019-08", short("2019-08-01 08:00", 120, provided), {"A": 100, "B": 100, "C": 150, "D": 50}
    )


def assert_portfolios_agree(whole, month, run, held):
    figures = whole.show("published", month).to_csv(index=False)
    payments, allocations = paid(whole, month)
    for name, mw in held.items():
        own = tables((run[0], [row for row in run[1] if row["resource"] == name]), held={name: mw})
        ledger = Ledger(":memory:")
        add(ledger, **own | {"peak_contributions": None, "published": figures})
        expected = tuple({name: side[name]} if name in side else {} for side in (payments, allocations))
        assert paid(ledger, month, portfolio=True) == expected


@pytest.mark.filterwarnings("ignore:.*no takers")
def test_what_nobody_can_bear_is_undistributed():
    run = short("2019-08-01 08:00", 120, {"A": 0, "B": 100, "FREE": 125})
    ledger = scarce(run)
    assert paid(ledger, "2019-08")[1] == {"B": "-1000000.00"}
    assert amounts(ledger, "2019-08", "undistributed") == {"performance_allocation:system": "-500000.00"}
    assert_portfolios_agree(ledger, "2019-08", run, {"A": 100, "B": 100})


def test_a_portfolio_takes_the_area_s_cso_from_published():
    run = short("2019-08-01 12:00", 12, {"A": 80, "B": 70}, load_mw=150, reserve_requirement_mw=10)
    assert_portfolios_agree(scarce(run), "2019-08", run, {"A": 100, "B": 100})
    with pytest.raises(
        MissingDataError, match="2019-08 for system: performance_balance, performance_cso_mw, total_cso_mw"
    ):
        scarce(run, peak_contributions=None).settle("2019-08", portfolio=True)


def failing(*months):
    """A would lose 1,200,000 in each, and B earns just what A can lose in a month."""
    return [short(f"{month}-02 08:00", 72, {"A": 0, "B": "183.3333333333"}) for month in months]


SUMMER = [f"2019-{month:02}" for month in range(6, 13)]


def test_the_stop_loss_needs_only_the_starting_price_of_an_auction():
    """1.6 × 5 is $8, so A can lose 800,000. CT's Local Sourcing Requirement has no bearing on that."""
    run = short("2019-06-02 08:00", 72, {"A": 0, "C": 150})
    parameters = table("period,cone,net_cone,net_icr_mw", "2019-20,7,5,200")
    ledger = scarce(run, held={"A": 100, "C": 100}, periods=None, auction_parameters=parameters)
    assert paid(ledger, "2019-06")[0]["A"] == "-800000.00"


def test_the_annual_stop_loss_and_its_new_start():
    ledger = scarce(*failing(*SUMMER, "2020-06"))
    lost = [paid(ledger, month)[0].get("A") for month in (*SUMMER[4:], "2020-06")]
    assert lost == ["-1000000.00", "-700000.00", None, "-1000000.00"]
    assert list(ledger.show("performance", "2019-11").stop_loss) == ["period", ""]
    assert explained(ledger, "2019-11", "performance_payment", "A", "Annual stop-loss")[0] == 5_700_000


def test_the_annual_stop_loss_follows_the_highest_cso_so_far():
    """Four more MW in July add 4,000 × 57, and cost 40,000 then. Those of December come too late."""
    more = "X,A,fca,2019-07,2019-07,4\nY,A,fca,2019-12,2019-12,50\n"
    ledger = scarce(*failing(*SUMMER[:6]), obligations=tables()["obligations"] + more)
    assert paid(ledger, "2019-11")[0]["A"] == "-888000.00"


def test_gains_and_shortfalls_count_towards_the_period_but_a_surplus_does_not():
    """In June, A earns 200,000 and bears half of it. In July it gets half of a surplus of 100,000."""
    early = (
        short("2019-06-02 08:00", 12, {"A": 200, "B": 100}),
        short("2019-07-02 08:00", 12, {"A": 100, "B": 50}),
    )
    ledger = scarce(*early, *failing(*SUMMER[2:], "2020-01"))
    assert paid(ledger, "2020-01")[0]["A"] == "-800000.00"


def test_the_two_autumn_hours_are_different_intervals():
    ledger = scarce(short("2019-11-03 01:30-04:00", 12, {"A": 99, "B": 101}))
    assert paid(ledger, "2019-11")[0] == {"A": "-2000.00", "B": "2000.00"}


def warned(ledger, month, **options):
    with pytest.warns(LedgerWarning) as caught:
        found = paid(ledger, month, **options)[0]
    return found, " ".join(str(warning.message) for warning in caught)


def test_the_undated_changes_warn_and_can_be_applied():
    run = short("2026-01-25 17:00", 12, {"A": 100, "B": 110}, balancing_ratio="1.05")
    ledger = scarce(run, short("2025-12-25 17:00", 12, {"A": 100, "B": 110}, balancing_ratio="1.05"))
    found, said = warned(ledger, "2026-01")
    assert (found["A"], "ratio-cap" in said, "rate-3500" in said) == ("-46685.00", True, True)
    found, said = warned(ledger, "2026-01", rules=["ratio-cap", "rate-3500"])
    assert (found, "--rules" in said) == ({"B": "35000.00"}, False)
    assert [("--rules" in warned(ledger, month)[1]) for month in ("2025-12", "2026-02")] == [False, False]


def test_load_lines_warn_from_june_2022():
    with pytest.warns(LedgerWarning, match="^2022-06..2022-07: From 2022-06 .* follow the earlier one"):
        scarce(STORM).settle("2022-05..2022-07")


@pytest.mark.parametrize(
    ("others", "message"),
    [
        (
            {"performance": rows(*STORM[1][:-5])},
            "provided_mw of B for: 2022-12-24 17:50-05:00 to 2022-12-24 18:00-05:00",
        ),
        ({"performance": rows(*STORM[1], STORM[1][0] | {"resource": "Z"})}, "resources: supply a row .*: Z"),
        ({"periods": None}, "supply the starting_price of: 2022-23"),
        (
            {"scarcity_intervals": rows(STORM[0][0] | {"capacity_zone": "NEMA"})},
            "correct the rows that name: NEMA",
        ),
    ],
)
def test_missing_data_is_never_zero(others, message):
    with pytest.raises(MissingDataError, match=message):
        scarce(STORM, **others).settle("2022-12")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2022-12-24 16:42,1,", "start of a five-minute interval"),
        ("2022-12-24 16:40,,5", "or both load_mw and"),
    ],
)
def test_a_bad_interval_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        scarce(STORM, scarcity_intervals=table("interval_start,balancing_ratio,load_mw", row))


def test_a_corrected_meter_is_named_as_the_cause():
    ledger = scarce(STORM)
    ledger.issue("2022-12", accept_warnings=True)
    add(ledger, "Meter", performance=rows(STORM[1][0] | {"provided_mw": 12}))
    changes = ledger.diff("2022-12")
    assert [str(change) for change in changes.change] == ["-1750.00", "3500.00", "-1750.00"]
    assert {cause["table"] for own in changes.causes for cause in own} == {"performance"}
    assert "A, 2022" not in ledger.statement_page("2022-12", "BCO")
