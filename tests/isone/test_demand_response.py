"""Each lettered case of III.13.7.1.5.10. The component was audited at 50 MW."""

from decimal import Decimal

import pytest

from ledger import MissingDataError
from tests.market import explained, market, rows, table, with_a

DAY = "2016-10-20"
TIMES = {"offered_minutes": 30, "audited_minutes": 30}
FOLLOWING = {
    "status": "following",
    "reduction_mw": 20,
    "minimum_mw": 10,
    "maximum_mw": 40,
    "baseline_mw": 60,
    **TIMES,
}
AT_MOST = FOLLOWING | {"dispatch_mw": 40, "reduction_mw": 70}
WITH_GENERATOR = {"audited_minutes": 15, "baseline_mw": 60, "emergency_output_mw": 70}
IDLE = {"status": "idle", "maximum_mw": 40, "actual_load_mw": 45, **TIMES}


def responding(status, day=DAY, start="10:00", qualified=100, largest=5, **tables):
    hours = range(int(start[:2]) + 1, 12)
    return market(
        resources=with_a(type="demand_response", qualified_capacity_mw=qualified),
        shortages=table("id,start,end", f"1,{day} {start},{day} 11:00"),
        availability=table("resource,date,hour_ending,available_mw", *(f"B,{day},{h},200" for h in hours)),
        response_components=table(
            "id,resource,first_month,last_month,audited_mw,largest_asset_mw",
            f"A1,A,2016-06,2017-05,50,{largest}",
        ),
        response_status=rows(*({"component": "A1", "date": day, "hour_ending": h, **status} for h in hours)),
        **tables,
    )


def found(ledger, name, day=DAY):
    return explained(ledger, day[:7], "availability_penalty", "A", name)


@pytest.mark.parametrize(
    ("status", "mw", "case"),
    [
        (FOLLOWING | {"dispatch_mw": 10}, 40, "a"),
        (FOLLOWING | {"dispatch_mw": 20, "baseline_mw": 25, "net_supply_limit_mw": 5}, 30, "a"),
        (FOLLOWING | {"dispatch_mw": 20, "reduction_mw": 44}, 44, "a"),
        (FOLLOWING | {"dispatch_mw": 40, "net_supply_mw": 3}, 23, "b"),
        (FOLLOWING | {"dispatch_mw": 9}, 20, "b"),
        ({"status": "not_following", "reduction_mw": 20, "dispatch_mw": 30}, 20, "c"),
        ({"status": "not_following", "reduction_mw": 55, "dispatch_mw": 30, **TIMES}, 50, "d"),
        (IDLE, 40, "e"),
        (IDLE | {"actual_load_mw": 30, "net_supply_limit_mw": 5}, 35, "e"),
        (IDLE | {"offered_minutes": 60, "audited_minutes": 60}, 0, "f"),
        # 15 of the hour's 60 minutes come after its 45: a quarter of 50 MW.
        (IDLE | {"offered_minutes": 45, "audited_minutes": 45}, Decimal("12.5"), "f"),
        (IDLE | {"offered_minutes": 721}, 0, "g"),
        ({"status": "unavailable"}, 0, "g"),
        # An emergency generator at the same delivery point made 65 of the 70 MW, which leaves 5.
        (AT_MOST | {"emergency_output_mw": 65, "net_supply_mw": 2}, 7, "b"),
        (AT_MOST | {"emergency_output_mw": 65, "net_supply_mw": 0}, 70, "b"),
        (AT_MOST | {"emergency_output_mw": 60}, 70, "b"),
    ],
)
def test_a_components_hour(status, mw, case):
    assert found(responding(status), "Available reduction") == (mw, f"III.13.7.1.5.10.1({case})")


def test_a_generator_above_the_baseline_needs_to_be_told_of_net_supply():
    with pytest.raises(MissingDataError, match="supply the net_supply_mw of A1"):
        responding(AT_MOST | {"emergency_output_mw": 65}).settle("2016-10")


def test_the_limit_of_adjustments_nets_the_generator_even_without_net_supply():
    # The generator's 10 MW beyond the baseline cut the maximum to 30, which leaves 20 of the audited 50.
    status = FOLLOWING | {
        "dispatch_mw": 40,
        "emergency_output_mw": 70,
        "net_supply_mw": 0,
        "planned_outage_mw": 30,
    }
    assert found(responding(status), "Limit of adjustments")[0] == 20


def test_a_slow_component_counts_fully_once_its_time_has_run():
    # Over three hours it gives 0, half of 50, and then its maximum of 40.
    tree = responding(IDLE | {"offered_minutes": 90, "audited_minutes": 90}, start="08:00").explain(
        "2016-10", "availability_penalty", "A"
    )
    assert [node.value for node in tree.walk() if node.name == "Available reduction"] == [0, 25, 40]


@pytest.mark.parametrize(
    ("changes", "mw", "case"),
    [
        ({}, 50, "a"),
        ({"audited_minutes": 15}, 20, "b"),
        ({"offered_minutes": 6}, 8, "c"),
        # The generator's 10 MW beyond the baseline come off the maximum: 15 ÷ 30 × 30.
        (WITH_GENERATOR | {"net_supply_mw": 1}, 15, "b"),
        (WITH_GENERATOR | {"net_supply_mw": 0}, 20, "b"),
    ],
)
def test_the_adjusted_audited_reduction(changes, mw, case):
    assert found(responding(IDLE | changes), "Adjusted Audited Demand Reduction") == (
        mw,
        f"III.13.7.1.5.10.1.1({case})",
    )


def test_the_hourly_value_is_weighted_by_time():
    ledger = responding(IDLE | {"audited_minutes": 15, "adjusted_share": "0.25"})
    assert found(ledger, "Hourly Adjusted Audited Demand Reduction")[0] == Decimal("42.5")


@pytest.mark.parametrize(
    ("status", "qualified", "mw"),
    [
        (IDLE, 100, "43.2"),
        (IDLE, 41, "41"),
        (IDLE | {"actual_load_mw": 30, "net_supply_limit_mw": 5}, 100, "37.4"),
        (FOLLOWING | {"dispatch_mw": 40, "net_supply_mw": 3}, 100, "24.6"),
    ],
)
def test_losses_are_added_to_all_but_net_supply_up_to_the_qualified_capacity(status, qualified, mw):
    assert found(responding(status, qualified=qualified), "Available MW")[0] == Decimal(mw)


@pytest.mark.parametrize(
    ("day", "largest", "mw"), [("2016-07-20", 5, "8.64"), ("2016-07-20", "4.9", "0"), (DAY, "4.9", "8.64")]
)
def test_small_assets_outages_are_not_exempt_in_peak_seasons(day, largest, mw):
    ledger = responding(IDLE | {"planned_outage_mw": 8}, day, largest=largest)
    assert found(ledger, "Component's adjustment", day)[0] == Decimal(mw)


@pytest.mark.parametrize(
    ("status", "mw", "case"),
    [
        (FOLLOWING | {"dispatch_mw": 20, "reduction_mw": 44}, 6, "i"),
        (FOLLOWING | {"dispatch_mw": 20, "baseline_mw": 4}, 4, "i"),
        (IDLE, 10, "ii"),
        (IDLE | {"actual_load_mw": 2, "net_supply_limit_mw": 1}, 3, "ii"),
    ],
)
def test_the_limit_of_adjustments(status, mw, case):
    ledger = responding(status | {"planned_outage_mw": 30})
    assert found(ledger, "Limit of adjustments") == (mw, f"III.13.7.1.5.10.2(b)({case})")
    assert found(ledger, "Component's adjustment")[0] == mw * Decimal("1.08")


WHOLE_DAY = {
    "id": "C",
    "component": "A1",
    "start": f"{DAY} 00:00",
    "end": "2016-10-21 00:00",
    "mw": 7,
    "audited_mw": 9,
}
SCHEDULED = WHOLE_DAY | {"kind": "scheduled", "notice_date": "2016-10-13", "interruptible_mw": 4}


def earlier(days):
    return SCHEDULED | {
        "id": "D",
        "start": "2016-07-01 00:00",
        "end": f"2016-07-{days + 1} 00:00",
        "notice_date": "2016-06-01",
    }


@pytest.mark.parametrize(
    ("curtailments", "mw"),
    [
        ([WHOLE_DAY | {"kind": "forced"}], 7),
        ([WHOLE_DAY | {"kind": "forced", "mw": 12}], 9),
        ([WHOLE_DAY | {"kind": "forced", "start": f"{DAY} 10:30"}], Decimal("3.5")),
        ([SCHEDULED], 7),
        ([SCHEDULED | {"notice_date": "2016-10-14"}], 0),
        ([SCHEDULED | {"interruptible_mw": 5}], 0),
        ([SCHEDULED | {"interruptible_mw": 5, "notice_date": "2016-10-05"}], 7),
        ([SCHEDULED | {"end": f"{DAY} 23:00"}], 0),
        ([SCHEDULED, earlier(13)], 7),
        ([SCHEDULED, earlier(14)], 0),
    ],
)
def test_curtailments(curtailments, mw):
    assert found(responding(IDLE, curtailments=rows(*curtailments)), "Curtailment adjustment")[0] == mw


def test_every_component_needs_its_hour():
    more = table("id,resource,first_month,last_month,audited_mw", "A2,A,2016-06,2017-05,5")
    with pytest.raises(MissingDataError, match="status of A2 for: 2016-10-20 hour ending 11"):
        responding(IDLE, response_components_2=more).settle("2016-10")
