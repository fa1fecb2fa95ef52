"""Demand resources. A's CSO is 108 MW, which a reduction of 100 meets."""

from decimal import Decimal

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.market import amounts, explained, market, obligations_with_a, rows, table, with_a

RTDR, RTEG = "real_time_demand_response", "emergency_generation"
SUMMER = {"2016-06": 90, "2016-07": 100, "2016-08": 80}
LOSSES = table("period,distribution_loss_factor", "2016-17,1.05", "2017-18,1.05")


def demand(kind, values=None, **tables):
    usual = {
        "resources": with_a(type=kind, dispatch_zone="East"),
        "obligations": obligations_with_a({"mw": 108}),
    }
    if values:
        usual["demand_values"] = table(
            "resource,month,reduction_mw", *(f"A,{m},{mw}" for m, mw in values.items())
        )
    return market(**(usual | tables))


def shown(ledger, month, column="reduction_mw", **options):
    return ledger.show("demand", month, **options)[column][0]


def hours(*records, day="2016-07-20"):
    return rows(
        *({"resource": "A", "date": day, "hour_ending": 14 + n} | record for n, record in enumerate(records))
    )


def test_a_shortfall_is_charged_at_the_reference_price_and_lowers_loads_price():
    ledger = demand("on_peak", SUMMER)
    assert amounts(ledger, "2016-06", "demand_penalty") == {"A": "-32400.00"}
    assert amounts(ledger, "2016-06", "load_charge") == {"ROP": "-891600.00"}


@pytest.mark.parametrize(
    ("kind", "month", "mw"),
    [
        *((kind, "2016-09", 90) for kind in ("on_peak", "seasonal_peak", RTDR, RTEG)),
        ("on_peak", "2016-10", 90),
        ("seasonal_peak", "2016-10", 90),
        (RTDR, "2016-10", 70),
        (RTEG, "2016-10", 50),
        ("on_peak", "2017-03", 65),
        (RTDR, "2017-02", 45),
        (RTEG, "2017-02", 25),
        ("on_peak", "2017-05", 90),
    ],
)
def test_seasonal_values(kind, month, mw):
    assert (
        shown(demand(kind, SUMMER | {"2016-10": 50, "2016-12": 60, "2017-01": 70, "2017-02": 25}), month)
        == mw
    )


@pytest.mark.parametrize("kind", ["on_peak", "seasonal_peak", RTDR])
def test_a_missing_month_is_never_made_up(kind):
    with pytest.raises(MissingDataError, match=r"reduction of A .*: 2016-07$"):
        demand(kind, {"2016-06": 90, "2016-08": 80}).settle("2016-09")


@pytest.mark.parametrize(
    ("short_mw", "expected"),
    [(25, {"C": "32400.00", "D": "16200.00"}), (5, {"C": "10800.00", "D": "5400.00"}), (0, {})],
)
def test_incentives_are_limited_to_the_zones_penalties(short_mw, expected):
    names = {"A": 100 - short_mw, "C": 110, "D": 105}
    ledger = market(
        resources=table(
            "resource,type,load_zone,participant", *(f"{name},on_peak,NH,P{name}" for name in names)
        ),
        obligations=table(
            "id,resource,source,first_month,last_month,mw",
            *(f"{n},{n},fca,2016-06,2016-06,108" for n in names),
        ),
        demand_values=table(
            "resource,month,reduction_mw", *(f"{name},2016-06,{mw}" for name, mw in names.items())
        ),
    )
    assert amounts(ledger, "2016-06", "demand_incentive") == expected
    ledger.append(ledger.show("published", "2016-06"), table="published")
    assert amounts(ledger, "2016-06", "demand_incentive", portfolio=True) == expected


def test_emergency_generations_variance_is_scaled():
    # (1,080 − 1,200) × 3 × 600 ÷ 1,200
    ledger = demand(RTEG, {"2016-06": 1000}, obligations=obligations_with_a({"mw": 1200}))
    assert amounts(ledger, "2016-06", "demand_penalty") == {"A": "-180000.00"}


@pytest.mark.parametrize(
    ("month", "cleared", "mw"),
    [
        ("2010-06", "", "123.444"),  # 1.143 × 1.08
        ("2011-06", "", "125.388"),  # 1.161 × 1.08
        ("2012-06", "", "108"),
        ("2013-06", "2010-11", "123.444"),
        ("2013-06", "2011-12", "125.388"),
        ("2017-06", "", "106"),
        ("2017-06", "2016-17", "108"),  # The seventh auction's election keeps 1.08.
        ("2017-06", "2017-18", "106"),
    ],
)
def test_the_factors_are_those_of_the_auction_in_which_it_cleared(month, cleared, mw):
    ledger = demand(
        "on_peak",
        {month: 100},
        obligations=obligations_with_a({"mw": 108, "cleared_period": cleared}),
        periods=table("period,loss_factor", "2016-17,1.07", "2017-18,1.06", "2018-19,1.05"),
    )
    assert shown(ledger, month, "capacity_value_mw") == Decimal(mw)


def test_net_supply_gets_no_uplift():
    given = demand(
        "on_peak", demand_values=table("resource,month,reduction_mw,net_supply_mw", "A,2016-07,100,25")
    )
    hourly = demand(
        "seasonal_peak",
        demand_hours=hours(
            {"reduction_mw": 80, "net_supply_mw": 5}, {"reduction_mw": 120, "net_supply_mw": 45}
        ),
    )
    assert [shown(ledger, "2016-07", "capacity_value_mw") for ledger in (given, hourly)] == [106, 106]


@pytest.mark.parametrize(
    ("second", "value"),
    [
        # The first hour is 40 MW above the customer's load. Net supply is 0, then 15: 85 × 1.08 + 15.
        ({"customer_load_mw": 150}, "108"),
        ({"customer_load_mw": 110}, "106.8"),
        ({"customer_load_mw": 110, "net_supply_mw": 0}, "106.8"),
        ({"net_supply_mw": 10}, "106"),
    ],
)
def test_net_supply_is_tested_on_the_months_averages(second, value):
    output = {"reduction_mw": 100}
    ledger = demand("on_peak", demand_hours=hours(output | {"customer_load_mw": 60}, output | second))
    assert shown(ledger, "2016-07", "capacity_value_mw") == Decimal(value)


def test_a_dispatched_generators_energy_takes_each_hours_own_net_supply():
    # 40 MW of net supply, then none: (60 × 1.05 + 40 + 100 × 1.05) × $10. The month has none.
    hour = {"reduction_mw": 100, "dispatch_mw": 200}
    ledger = demand(
        RTEG,
        demand_hours=hours(hour | {"customer_load_mw": 60}, hour | {"customer_load_mw": 150}),
        periods=LOSSES,
        lmps=table("location,date,hour_ending,price", "NH,2016-07-20,14,10", "NH,2016-07-20,15,10"),
    )
    assert amounts(ledger, "2016-07", "demand_energy") == {"A": "2080.00"}
    # Deviations of 0 and −100: 108 × (1 + 0.5) ÷ 2.
    assert shown(ledger, "2016-07", "capacity_value_mw") == 81


def test_hours_that_cannot_show_the_average_warn_in_each_month_that_uses_them():
    mixed = hours({"reduction_mw": 100, "net_supply_mw": 40}, {"reduction_mw": 100})
    ledger = demand("on_peak", {"2016-06": 90, "2016-08": 80}, demand_hours=mixed)
    ledger.settle("2016-08")
    for month in ("2016-07", "2016-10"):
        with pytest.warns(LedgerWarning, match="net supply of A in 2016-07 may be too high"):
            ledger.settle(month)


def test_net_supply_must_agree_with_the_customers_load():
    ledger = demand(
        "on_peak", demand_hours=hours({"reduction_mw": 10, "net_supply_mw": 4, "customer_load_mw": 9})
    )
    with pytest.raises(MissingDataError, match="above customer_load_mw; correct: A, 2016-07-20"):
        ledger.settle("2016-07")


@pytest.mark.parametrize(("status", "value"), [("new", "108"), ("", "108"), ("existing", "105")])
def test_an_election_keeps_the_tariffs_loss_factor_in_its_first_period_too(status, value):
    ledger = demand(
        "on_peak",
        SUMMER,
        periods=table("period,loss_factor", "2016-17,1.05"),
        obligations=obligations_with_a({"mw": 108, "cleared_period": "2016-17", "status": status}),
    )
    assert shown(ledger, "2016-07", "capacity_value_mw") == Decimal(value)


def test_an_election_prices_the_variance_at_its_indexed_rate():
    # Half at 4 × 660 ÷ 600 and half at 3: 3.7 × 10.8 MW.
    ledger = demand(
        "on_peak",
        SUMMER,
        obligations=obligations_with_a({"mw": 54, "cleared_period": "2014-15", "price": 4}, {"mw": 54}),
        handy_whitman=table("year,index", "2013,600", "2015,660"),
    )
    assert amounts(ledger, "2016-06", "demand_penalty") == {"A": "-39960.00"}


def test_performance_values_allow_thirty_minutes_at_the_start_of_each_run():
    # Deviations of 20 − 25, 40 − 50 and, after an audit, 15 − 25: 100 × (0.9 + 0.8 + 0.8) ÷ 3.
    run = [{"reduction_mw": mw, "dispatch_mw": 50} for mw in (20, 40)]
    later = [{"reduction_mw": 1, "kind": "audit"}, {"reduction_mw": 15, "dispatch_mw": 50}]
    assert shown(demand(RTDR, demand_hours=hours(*run, *later)), "2016-07", "capacity_value_mw") == 90


@pytest.mark.parametrize(
    ("day", "other_zone", "other_mw", "value"),
    [
        ("2016-07-20", "East", 20, "118.8"),  # A is 20 over and B 5 short: 108 × (1 + 5 ÷ 50)
        ("2016-07-20", "East", 0, "151.2"),
        ("2016-07-20", "West", 0, "108"),
        ("2010-07-20", "West", 20, "118.8"),  # Before June 2011 the load zone nets them.
    ],
)
def test_over_performance_counts_only_against_others_shortfalls(day, other_zone, other_mw, value):
    usual = {"load_zone": "NH", "participant": "P"}
    ledger = demand(
        RTDR,
        resources=rows(
            {"resource": "A", "type": RTDR, "dispatch_zone": "East"} | usual,
            {"resource": "B", "type": RTEG, "dispatch_zone": other_zone} | usual,
        ),
        demand_hours=hours(
            {"reduction_mw": 45, "dispatch_mw": 50},
            {"resource": "B", "hour_ending": 14, "reduction_mw": other_mw, "dispatch_mw": 50},
            day=day,
        ),
    )
    assert shown(ledger, day[:7], "capacity_value_mw") == Decimal(value)


def test_a_portfolio_takes_the_deviation_ratio_as_published():
    ledger = demand(
        RTDR, demand_hours=hours({"reduction_mw": 45, "dispatch_mw": 50, "deviation_ratio": "0.25"})
    )
    assert shown(ledger, "2016-07", "capacity_value_mw", portfolio=True) == Decimal("118.8")


BOTH = {"seasonal_audit_mw": 61, "asset_audits_mw": 62}


@pytest.mark.parametrize(
    ("kind", "values", "audits", "month", "mw"),
    [
        *(
            (kind, {"2016-06": 90}, {"2016-07": BOTH}, "2016-07", 90)
            for kind in ("seasonal_peak", RTDR, RTEG)
        ),
        *((kind, {}, {"2016-06": BOTH}, "2016-06", 61) for kind in ("seasonal_peak", RTDR, RTEG)),
        (RTDR, {}, {"2016-12": {"asset_audits_mw": 62}}, "2016-12", 62),
        (RTEG, {"2016-06": 90}, {"2016-07": {}, "2016-08": BOTH}, "2016-08", 62),
        ("seasonal_peak", {}, {"2016-12": BOTH, "2017-01": {}}, "2017-01", 61),
        ("seasonal_peak", SUMMER, {"2017-06": {}}, "2017-06", 90),
    ],
)
def test_a_month_without_hours(kind, values, audits, month, mw):
    listed = rows(*({"resource": "A", "month": when} | audit for when, audit in audits.items()))
    assert shown(demand(kind, values, demand_audits=listed), month) == mw


def test_hours_of_another_type_of_resource_are_an_error():
    with pytest.raises(MissingDataError, match="demand_hours: expected only resources of type"):
        market(demand_hours=hours({"reduction_mw": 1})).settle("2016-07")


@pytest.mark.parametrize(
    ("kind", "day", "hour", "amount", "section"),
    [
        (RTDR, "2016-07-20", {}, "4200.00", "3"),
        (RTDR, "2016-07-20", {"reduction_mw": -10}, "-1050.00", "3"),
        (RTDR, "2016-07-20", {"kind": "audit", "net_supply_mw": 10, "already_paid_mw": 20}, "2050.00", "3"),
        (RTEG, "2016-07-20", {"net_supply_mw": 10, "delivery_point_mw": 30}, "4150.00", "4"),
        (RTEG, "2017-07-20", {"dispatch_zone_lmp": 200}, "8400.00", "4"),
        # Of the 30 MW measured, 10 are net supply and 20 get losses: 31 MWh.
        (
            RTEG,
            "2017-07-20",
            {"dispatch_zone_lmp": 200, "net_supply_mw": 10, "delivery_point_mw": 30},
            "6200.00",
            "4.1",
        ),
    ],
)
def test_energy_is_paid_at_the_lmp_with_distribution_losses(kind, day, hour, amount, section):
    ledger = demand(
        kind,
        {day[:7]: 100},
        demand_hours=hours({"reduction_mw": 40} | hour, day=day),
        lmps=table("location,date,hour_ending,price", f"NH,{day},14,100"),
        periods=LOSSES,
    )
    assert amounts(ledger, day[:7], "demand_energy") == {"A": amount}
    assert amounts(ledger, day[:7], "energy_market") == {"demand_energy": str(-Decimal(amount))}
    assert (
        explained(ledger, day[:7], "demand_energy", "A", "Energy with losses")[1] == f"III.13.7.2.5.{section}"
    )
