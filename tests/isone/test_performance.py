"""Pay-for-Performance by hand. The starting price is $10 and the clearing price $3, so 100 MW can lose
$1,000,000 in a month, and 100,000 × (3 × 7 + 12 × 3) = $5,700,000 in a period."""

import re
import warnings
from contextlib import nullcontext
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

from ledger import InputError, Ledger, LedgerWarning, MissingDataError
from tests.market import OBLIGATIONS, add, amounts, explained, market, peaks, rows, table, write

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
    assert amounts(ledger, "2022-12", "rounding") == {}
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
    """The system's is 240 ÷ 300 = 0.8, and CT's 90 ÷ 100 = 0.9. Half of C's 20,000 goes to each pool."""
    ledger = scarce(
        short("2019-08-01 12:00", 12, {"A": 80, "B": 70, "C": 80}, load_mw=220, reserve_requirement_mw=20),
        short("2019-08-01 12:00", 12, {}, "CT", load_mw=85, reserve_requirement_mw=5),
        held={"A": 100, "B": 100, "C": 100},
    )
    assert paid(ledger, "2019-08") == (
        {"B": "-20000.00", "C": "-20000.00"},
        {"A": "10000.00", "B": "10000.00", "C": "20000.00"},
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
        ledger.explain("2019-08", "performance_allocation", "B").inputs[0].note == "It reached its stop-loss."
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
        frame = {name: tables(held=held)[name] for name in ("zones", "auction_results")}
        add(ledger, **own | frame | {"peak_contributions": None, "published": figures})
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


def test_gains_count_towards_the_period_but_allocations_do_not():
    """In June, A earns 200,000 and bears half of it. In July it gets half of an excess of 100,000."""
    early = (
        short("2019-06-02 08:00", 12, {"A": 200, "B": 100}),
        short("2019-07-02 08:00", 12, {"A": 100, "B": 50}),
    )
    ledger = scarce(*early, *failing(*SUMMER[2:], "2020-01"))
    assert paid(ledger, "2020-01")[0]["A"] == "-900000.00"


def test_earlier_months_count_as_the_monthly_stop_loss_left_them():
    """III.13.7.3.2(b): six months count as 6,000,000, though the sixth cost only 700,000. December's gain
    of 500,000 then leaves 5,700,000 − 5,500,000."""
    ledger = scarce(*failing(*SUMMER[:6], "2020-01"), short("2019-12-02 08:00", 12, {"A": 350, "B": 100}))
    assert paid(ledger, "2020-01")[0]["A"] == "-200000.00"


def test_a_deficiency_stops_at_the_annual_stop_loss_too():
    """After five months A can lose 700,000 more. FREE earns 1,600,000, so B bears the other 900,000."""
    ledger = scarce(*failing(*SUMMER[:5]), short("2019-11-02 08:00", 12, {"A": 100, "B": 100, "FREE": 800}))
    assert paid(ledger, "2019-11")[1] == {"A": "-700000.00", "B": "-900000.00"}


@pytest.mark.parametrize(("minutes", "lost"), [(75, "-1203305.88"), (80, "-1240000.00")])
def test_the_iso_s_own_example_reaches_its_stop_loss_after_77_minutes(minutes, lost):
    """From FERC docket ER26-3047. An hour costs 103.1 MW × $9,337, so $1,240,000 takes 77.3 minutes."""
    run = short("2025-06-24 17:00", minutes // 5, {"A": 0, "B": 100}, balancing_ratio="1.031")
    ledger = scarce(run, periods=table("period,starting_price", "2025-26,12.40"))
    assert paid(ledger, "2025-06")[0]["A"] == lost


def test_output_above_the_cso_is_outside_the_stop_loss():
    """Six hours at nothing would cost 1,200,000. An hour at 150 MW earns 100,000 on top of the limit."""
    ledger = scarce(
        short("2019-08-01 08:00", 72, {"A": 0, "B": 100}), short("2019-08-02 08:00", 12, {"A": 150, "B": 100})
    )
    assert paid(ledger, "2019-08")[0] == {"A": "-900000.00"}
    shown = ledger.show("performance", "2019-08").iloc[0]
    assert (shown.within_cso, shown.above_cso, shown.spared) == (-1_200_000, 100_000, 200_000)


@pytest.mark.filterwarnings("ignore:.*no takers")
def test_output_above_the_cso_gives_no_room_for_a_deficiency():
    """B earns 2,400,000 above its CSO, and loses a net 100,000 within it. D earns 100,000 within its own."""
    run = short("2019-08-01 08:00", 12, {"B": 1300, "D": 100}, balancing_ratio="0.5")
    ledger = scarce(run, short("2019-08-02 08:00", 12, {"B": 0, "D": 100}), held={"B": 100, "D": 100})
    assert paid(ledger, "2019-08")[1] == {"B": "-900000.00", "D": "-1100000.00"}
    assert amounts(ledger, "2019-08", "undistributed") == {"performance_allocation:system": "-400000.00"}


@pytest.mark.parametrize(
    ("hours", "credits"),
    [
        # A's quarter of the 1,000,000 is cut by the 200,000 that it was spared, or wholly by 600,000.
        (6, {"A": "50000.00", "B": "316666.67", "D": "633333.33"}),
        (8, {"B": "333333.33", "D": "666666.67"}),
    ],
)
def test_a_stopped_resource_s_share_of_an_excess_is_cut(hours, credits):
    held = {"A": 100, "B": 100, "D": 200}
    run = short("2019-08-01 08:00", 12 * hours, held | {"A": 0})
    ledger = scarce(run, held=held)
    assert paid(ledger, "2019-08") == ({"A": "-1000000.00"}, credits)
    assert_portfolios_agree(ledger, "2019-08", run, held)


def efficient(mw, *runs):
    resources = tables()["resources"].replace("B,generator", "B,on_peak")
    measures = table("resource,first_month,last_month,mw", f"B,2019-06,2020-05,{mw}")
    return scarce(*runs, resources=resources, energy_efficiency=measures)


def test_energy_efficiency_is_out_of_the_ratio_the_score_and_the_shares():
    """The ratio is 126 ÷ 140 = 0.9. B is 6 MW short of 0.9 × 40, and the 12,000 go back 100 : 40."""
    ledger = efficient(
        60, short("2019-08-01 12:00", 12, {"A": 90, "B": 30}, load_mw=120, reserve_requirement_mw=6)
    )
    assert paid(ledger, "2019-08") == ({"B": "-12000.00"}, {"A": "8571.43", "B": "3428.57"})


def test_a_resource_that_is_all_energy_efficiency_needs_no_rows_and_should_have_none():
    assert paid(efficient(120, short("2019-08-01 12:00", 12, {"A": 90})), "2019-08") == (
        {"A": "-20000.00"},
        {"A": "20000.00"},
    )
    with pytest.warns(LedgerWarning, match="all its CSO is Energy Efficiency"):
        efficient(100, short("2019-08-01 12:00", 12, {"A": 90, "B": 100})).settle("2019-08")


@pytest.mark.parametrize(("cleared", "lost"), [("2017-18", "-440000.00"), ("2018-19", "-1000000.00")])
def test_an_election_before_the_ninth_auction_is_limited_by_its_indexed_price(cleared, lost):
    """$4 × 110 ÷ 100 on the whole 100 MW, though only 60 were elected."""
    own = {"source": "fca", "first_month": "2019-06", "last_month": "2020-05"}
    ledger = scarce(
        *failing("2019-08"),
        obligations=rows(
            {"id": 1, "resource": "A", **own, "mw": 60, "price": 4, "cleared_period": cleared},
            {"id": 2, "resource": "A", **own, "mw": 40},
            {"id": 3, "resource": "B", **own, "mw": 100},
        ),
        handy_whitman=table("year,index", "2016,100", "2017,105", "2018,110"),
    )
    assert paid(ledger, "2019-08")[0]["A"] == lost


THREE = {"A": 100, "B": 100, "C": 100}


def test_a_month_with_both_kinds_of_condition_is_split_by_duration():
    """CT is short for two hours, and the system for one. Of C's 60,000, 40,000 stay in CT."""
    system, zonal = (
        short("2019-08-01 12:00", 12, THREE | {"C": 70}),
        short("2019-08-02 12:00", 24, {"C": 100}, "CT"),
    )
    ledger = scarce(system, zonal, held=THREE)
    assert paid(ledger, "2019-08") == ({"C": "-60000.00"}, {"A": "6666.67", "B": "6666.67", "C": "46666.67"})
    assert (
        explained(ledger, "2019-08", "performance_allocation", "A", "Pool's share of the duration")[1]
        == "III.13.7.4"
    )
    assert_portfolios_agree(ledger, "2019-08", (system[0] + zonal[0], system[1] + zonal[1]), THREE)


def test_two_pools_together_stay_within_a_resource_s_stop_loss():
    """C earns 1,800,000 above its CSO, half in each pool. CT's 900,000 leave it room for 100,000 more."""
    system, zonal = short("2019-08-01 12:00", 12, THREE), short("2019-08-02 12:00", 12, {"C": 1000}, "CT")
    ledger = scarce(system, zonal, held=THREE)
    assert paid(ledger, "2019-08")[1] == {"A": "-400000.00", "B": "-400000.00", "C": "-1000000.00"}
    assert_portfolios_agree(ledger, "2019-08", (system[0] + zonal[0], system[1] + zonal[1]), THREE)


def test_a_zone_s_condition_covers_the_zone_nested_in_it():
    """The ratio is 100 ÷ 200. A, in NNE, is 10 MW short, and the excess is shared with C, inside it."""
    nested = (
        "2019-20,ROP,rest_of_pool,,",
        "2019-20,NNE,export_constrained,NH,",
        "2019-20,CT,import_constrained,CT,NNE",
    )
    ledger = scarce(
        short("2019-08-01 12:00", 12, {"A": 40, "C": 50}, "NNE", load_mw=90, reserve_requirement_mw=10),
        held=THREE,
        zones=table("period,capacity_zone,kind,load_zones,within", *nested),
        auction_results=table(
            "period,capacity_zone,clearing_price", "2019-20,ROP,3", "2019-20,NNE,3", "2019-20,CT,3"
        ),
        peak_contributions=peaks("BAY,NH,250", "BAY,CT,50", "BAY,VT,50"),
    )
    assert paid(ledger, "2019-08") == ({"A": "-20000.00"}, {"A": "10000.00", "C": "10000.00"})


def test_a_portfolio_s_only_pool_may_have_its_figures_under_system():
    figures = ("2019-08,system,performance_balance,30000", "2019-08,system,performance_cso_mw,300")
    ledger = scarce(
        short("2019-08-01 12:00", 12, {"C": 100}, "CT"),
        held={"C": 100},
        peak_contributions=None,
        published=table("month,zone,name,value", *figures),
    )
    assert paid(ledger, "2019-08", portfolio=True) == ({}, {"C": "10000.00"})


def by_parts(**parts):
    intervals, others = short("2019-08-01 12:00", 1, {"B": 100})
    return intervals, [*others, others[0] | {"resource": "A", "provided_mw": ""} | parts]


@pytest.mark.parametrize(
    ("parts", "mw"),
    [
        ({"output_mw": 70, "reserve_mw": 20}, 90),
        ({"output_mw": 70, "reserve_mw": 20, "dispatch_point_mw": 50}, 90),
        ({"output_mw": 70, "reserve_mw": 20, "dispatch_point_mw": 50, "transmission_limited": "yes"}, 70),
        ({"output_mw": 40, "dispatch_point_mw": 50, "transmission_limited": "yes", "export_mw": 15}, 25),
        ({"output_mw": -30, "reserve_mw": 50}, 20),
        ({"output_mw": 10, "export_mw": 15}, 0),
        ({"provided_mw": -5}, 0),
        ({"provided_mw": 90, "output_mw": 70, "reserve_mw": 20}, 90),
    ],
)
@pytest.mark.filterwarnings("ignore:.*Its sign may be turned")
def test_provided_mw_come_from_their_parts_and_are_never_below_zero(parts, mw):
    shown = scarce(by_parts(**parts)).show("performance-intervals", "2019-08").iloc[0]
    assert (shown.provided_mw, shown.score_mw) == (mw, mw - 100)


def test_parts_that_cannot_serve_are_pointed_out():
    with pytest.warns(
        LedgerWarning, match="provided_mw of A is used, but its parts give other MW for 2019-08-01 12:00"
    ):
        scarce(by_parts(provided_mw=70, output_mw=70, reserve_mw=20)).settle("2019-08")
    with pytest.raises(InputError, match="expected a dispatch_point_mw"):
        scarce(by_parts(output_mw=70, transmission_limited="yes"))
    with pytest.raises(InputError, match="expected provided_mw, or else output_mw"):
        scarce(by_parts(reserve_mw=20))
    imported = tables()["resources"].replace("A,generator", "A,import")
    with pytest.raises(MissingDataError, match=r"only a generator's MW .*: A"):
        scarce(by_parts(output_mw=70), resources=imported).settle("2019-08")


def test_the_intervals_are_shown_before_the_pool_is_published(run, tmp_path):
    own = tables(short("2022-12-24 16:40", 2, {"A": 40}, balancing_ratio="0.67"), held={"A": 100})
    run("import", write(tmp_path / "own", own | {"peak_contributions": None}))
    assert run(
        "show", "performance", "2022-12", "--intervals", "--portfolio", "--format", "csv"
    ).out.splitlines() == [
        "month,resource,participant,capacity_zone,interval_start,scored_cso_mw,provided_mw,balancing_ratio,score_mw,rate,amount",
        "2022-12,A,ACO,ROP,2022-12-24 16:40-05:00,100,40,0.67,-27,3500,-7875.00",
        "2022-12,A,ACO,ROP,2022-12-24 16:45-05:00,100,40,0.67,-27,3500,-7875.00",
    ]
    assert "Try performance." in run("show", "zones", "2022-12", "--intervals", status=2).err


def test_an_earlier_month_s_rows_are_asked_for_only_where_they_can_matter():
    """A has none for the earlier months. Four at their worst leave 1,700,000, and five only 700,000."""

    def november(count):
        earlier = (short(f"{month}-02 08:00", 1, {"B": 100}) for month in SUMMER[:count])
        return paid(scarce(*earlier, *failing("2019-11")), "2019-11")[0]["A"]

    assert november(4) == "-1000000.00"
    with pytest.raises(MissingDataError, match="provided_mw of A for: 2019-06-02"):
        november(5)


@pytest.mark.parametrize(("count", "warns"), [(4, False), (5, True)])
def test_a_buyer_is_told_where_the_earlier_owner_s_losses_could_matter(count, warns):
    earlier = (short(f"{month}-02 08:00", 1, {}) for month in SUMMER[:count])
    ledger = scarce(
        *earlier,
        short("2019-11-02 08:00", 72, {"A": 0}),
        obligations=table(OBLIGATIONS, "A,A,fca,2019-11,2020-05,100"),
        peak_contributions=None,
        published=table("month,zone,name,value", "2019-11,system,performance_balance,0"),
    )
    with pytest.warns(LedgerWarning, match="counts no loss in 2019-06..2019-10") if warns else nullcontext():
        assert paid(ledger, "2019-11", portfolio=True)[0] == {"A": "-1000000.00"}


def test_a_negative_cso_is_scored_as_zero_with_a_warning():
    """III.13.7.2.4. Before June 2018 it is refused."""
    ledger = scarce(short("2019-08-01 12:00", 12, {"A": 3, "B": 100}), held={"A": -1, "B": 100})
    with pytest.warns(LedgerWarning, match="A has a negative CSO of -1 MW"):
        assert paid(ledger, "2019-08") == ({"A": "6000.00"}, {"B": "-6000.00"})
    with pytest.raises(MissingDataError, match="a CSO cannot be negative"):
        ledger.settle("2018-05")


def test_an_unreadable_cell_is_one_problem():
    with pytest.raises(InputError) as error:
        scarce(by_parts(output_mw="n/a"))
    assert [problem.partition(", column ")[2][:9] for problem in error.value.problems] == ["output_mw"]


def test_the_two_autumn_hours_are_different_intervals():
    ledger = scarce(short("2019-11-03 01:30-04:00", 12, {"A": 99, "B": 101}))
    assert paid(ledger, "2019-11")[0] == {"A": "-2000.00", "B": "2000.00"}


def warned(ledger, month, **options):
    with pytest.warns(LedgerWarning) as caught:
        found = paid(ledger, month, **options)
    said = " ".join(dict.fromkeys(str(warning.message) for warning in caught))
    return found, re.findall(r"--rules ([\w-]+)", said)


def test_the_ratio_is_capped_from_july_25_2025():
    """A's 100 MW are 5 short of 1.05 × 100 on the 24th, and none short on the 25th."""
    ledger = scarce(
        *(short(f"2025-07-{day} 17:00", 12, {"A": 100, "B": 105}, balancing_ratio="1.05") for day in (24, 25))
    )
    assert paid(ledger, "2025-07")[0] == {"A": "-46685.00", "B": "46685.00"}
    assert paid(ledger, "2025-07", rules="no-ratio-cap")[0] == {"A": "-93370.00"}
    assert paid(ledger, "2025-07", rules="ratio-cap")[0] == {"B": "93370.00"}


def test_the_rate_is_cut_from_september_2026_with_a_warning_where_that_matters():
    ledger = scarce(
        *(short(f"{day} 23:00", 12, {"A": 99, "B": 101}) for day in ("2026-08-31", "2026-09-01")),
        short("2026-10-01 12:00", 12, {"A": 100, "B": 100}),
    )
    assert (
        paid(ledger, "2026-08")[0]
        == paid(ledger, "2026-09", rules="rate-9337")[0]
        == {"A": "-9337.00", "B": "9337.00"}
    )
    assert warned(ledger, "2026-09") == (({"A": "-3500.00", "B": "3500.00"}, {}), ["rate-9337"])
    assert paid(ledger, "2026-10") == paid(ledger, "2026-11") == ({}, {})


def test_the_rate_draws_no_warning_where_the_stop_loss_hides_it():
    ledger = scarce(short("2026-09-01 08:00", 120, {"A": 0, "B": 100}))
    assert paid(ledger, "2026-09") == ({"A": "-1000000.00"}, {"B": "1000000.00"})


def test_the_rate_draws_a_warning_where_it_moves_only_the_annual_room():
    """October's hour cost 350,000, and would have cost 933,700. December has 5,700,000 − 5,350,000 left."""
    stopped = (short(f"2026-{month:02}-02 08:00", 40, {"A": 0}) for month in (6, 7, 8, 9, 11))
    ledger = scarce(
        *stopped,
        short("2026-10-02 08:00", 12, {"A": 0}),
        short("2026-12-02 08:00", 40, {"A": 0}),
        held={"A": 100},
        peak_contributions=None,
        published=table("month,zone,name,value", "2026-12,system,performance_balance,0"),
    )
    assert warned(ledger, "2026-12", portfolio=True) == (({"A": "-350000.00"}, {}), ["rate-9337"])


@pytest.mark.filterwarnings("ignore:.*rate-9337")
def test_a_reallocation_that_changes_nothing_draws_no_warning():
    ledger = scarce(short("2026-10-01 12:00", 12, {"A": 110, "B": 110}))
    assert paid(ledger, "2026-10")[1] == {"A": "-35000.00", "B": "-35000.00"}


@pytest.mark.filterwarnings("ignore:.*rate-9337")
def test_from_october_2026_an_overpayment_is_first_charged_to_positive_scores():
    """In four hours at $3,500, A would lose 1,400,000, B earns 2,100,000 and FREE 700,000. The 1,400,000
    overpaid fall 3 : 1 on those two. The 400,000 that A was spared fall on B and D by their CSO."""
    held = {"A": 100, "B": 100, "D": 100}
    run = short("2026-10-01 12:00", 48, {"A": 0, "B": 250, "D": 100, "FREE": 50})
    ledger = scarce(run, held=held)
    (_, allocated), said = warned(ledger, "2026-10")
    assert allocated == {"B": "-1250000.00", "D": "-200000.00", "FREE": "-350000.00"}
    assert said == ["rate-9337", "no-reallocation"]
    assert paid(ledger, "2026-10", rules="no-reallocation")[1] == {"B": "-900000.00", "D": "-900000.00"}
    with warnings.catch_warnings(action="ignore"):
        assert_portfolios_agree(ledger, "2026-10", run, held)


@pytest.mark.filterwarnings("ignore:.*rate-9337")
def test_an_excess_is_not_reallocated_and_draws_no_warning_of_it():
    ledger = scarce(short("2026-10-01 12:00", 12, {"A": 90, "B": 106}))
    assert paid(ledger, "2026-10") == ({"A": "-35000.00", "B": "21000.00"}, {"A": "7000.00", "B": "7000.00"})


@pytest.mark.parametrize(
    ("others", "message"),
    [
        (
            {"performance": rows(*STORM[1][:-5])},
            "provided_mw of B for: 2022-12-24 17:50-05:00 to 2022-12-24 18:00-05:00",
        ),
        ({"performance": rows(*STORM[1], STORM[1][0] | {"resource": "Z"})}, "resources: supply a row .*: Z"),
        (
            {"scarcity_conditions": table("interval_start", "2022-12-24 18:00", "2022-12-24 18:05")},
            "lists system; supply its balancing_ratio for: 2022-12-24 18:05-05:00$",
        ),
        (
            {"energy_efficiency": table("resource,first_month,last_month,mw", "A,2022-12,2022-12,5")},
            "energy_efficiency: expected only resources of type on_peak or seasonal_peak; correct: A",
        ),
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
