"""The shared inputs that once went wrong, with the right values that were worked by hand for them."""

from pathlib import Path

import pytest

from tests.market import table


@pytest.fixture
def fault(run, shared):
    return lambda name: run("import", shared / "faults/isone" / name)


def amounts(printed, code, subject):
    rows = (row.split(",") for row in printed.out.splitlines())
    return [row[4] for row in rows if row[2:4] == [code, subject]]


@pytest.mark.parametrize(
    ("name", "months", "line", "expected"),
    [
        ("import-rate", "2017-07", "fca_payment I", ["702500.00"]),
        ("dr-election", "2016-07", "demand_penalty D", ["-149990.00"]),
        ("outage-midevent", "2016-07..2016-08", "availability_penalty G1", ["-720000.00", "-30000.00"]),
        ("station-new", "2016-07", "reliability_payment OLD", ["400000.00"]),
        ("drcr-no-net-supply", "2017-07", "availability_penalty D", []),
    ],
)
def test_the_right_amount_with_no_warning(run, fault, name, months, line, expected):
    fault(name)
    settled = run("settle", months, "--format", "csv")
    assert (amounts(settled, *line.split()), settled.err) == (expected, "")


def test_distributed_generation_is_asked_for_its_loads_and_then_has_no_penalty(run, fault):
    fault("dg-monthly")
    assert "customer_load_mw" in run("issue", "2016-07", status=2).err
    header = "resource,date,hour_ending,reduction_mw,customer_load_mw"
    Path("demand_hours.csv").write_text(table(header, "D,2016-07-05,14,10,6", "D,2016-07-05,15,10,14"))
    run("import", "demand_hours.csv", "--reason", "with the loads")
    settled = run("settle", "2016-07", "--format", "csv")
    assert (amounts(settled, "demand_penalty", "D"), settled.err) == ([], "")


def test_a_cap_that_halves_for_want_of_the_next_period_is_not_issued(run, fault):
    fault("outage-june")
    assert "counts no CSO for G1 in 2017-06" in run("issue", "2017-05", status=2).err


def test_a_spared_zone_warns_and_a_unit_with_no_output_scores_nothing(run, fault):
    fault("ten-minute-zone")
    assert "spares CT" in run("show", "shortages", "2016-07").err
    settled = run("settle", "2016-07", "--format", "csv")
    assert (amounts(settled, "availability_penalty", "M"), "spares CT" in settled.err) == (
        ["-180000.00"],
        True,
    )


def test_a_bid_below_the_carry_forward_price_stays(run, fault):
    fault("carry-delist")
    assert "2018-19,D,CT,20,8.990" in run("show", "awards", "2018-19", "--format", "csv").out
