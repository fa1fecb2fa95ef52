"""An hour at no output. At $3,500/MWh and a ratio of 0.9, 100 MW lose $315,000. The starting price is $10 and
the clearing price $3, so they can lose $1,000,000 in a month, and $5,700,000 in a period."""

import json
from pathlib import Path

import pytest

from ledger import Ledger, LedgerWarning, MissingDataError
from tests.isone.test_performance import scarce, short, tables
from tests.market import OBLIGATIONS, add, rows, table, write

LIMITS = "cost_before_stop_loss", "cost", "stop_loss_room", "nearer_limit", "minutes_to_stop_loss"


def calm(*runs, **others):
    return scarce(*runs, **({} if runs else {"scarcity_intervals": None, "performance": None}) | others)


def shown(ledger, month="2023-12", ratio="0.9", columns=LIMITS, **options):
    frame = ledger.show("exposure", month, set={"exposure.balancing_ratio": ratio}, **options)
    return {row["resource"]: " ".join(str(row[name]) for name in columns) for row in frame.to_dict("records")}


def idle(*months, count=48):
    """Four hours of these cost A more than its monthly limit."""
    return [short(f"{month}-10 12:00", count, {"A": 0, "B": 100}) for month in months]


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        # 1,000,000 ÷ 315,000 × 60.
        ([], "315000.00 315000.00 1000000.00 month 190.5"),
        # 150 minutes at a ratio of 1 took 875,000.
        (idle("2023-12", count=30), "315000.00 125000.00 125000.00 month 23.8"),
        (idle("2023-12"), "315000.00 0.00 0.00 month 0.0"),
        # Five months took 5,000,000, and then an hour 350,000.
        (
            [*idle(*(f"2023-{n:02}" for n in range(6, 11))), *idle("2023-12", count=12)],
            "315000.00 315000.00 350000.00 period 66.7",
        ),
        # The 50 MW within the CSO earned 175,000, which makes room. The 20 MW above it make none.
        (
            [short("2023-12-10 12:00", 12, {"A": 120, "B": 50}, balancing_ratio="0.5")],
            "315000.00 315000.00 1175000.00 month 223.8",
        ),
    ],
)
def test_the_cost_is_what_settling_such_an_hour_takes(runs, expected):
    def payment():
        lines = ledger.settle("2023-12", participant="ACO", partial=True)
        return lines[lines.code == "performance_payment"].amount.sum()

    ledger = calm(*runs)
    assert shown(ledger)["A"] == expected
    before = payment()
    intervals, provided = short("2023-12-31 17:00", 12, {"A": 0, "B": 100}, balancing_ratio="0.9")
    add(ledger, scarcity_intervals=rows(*intervals), performance=rows(*provided))
    assert f"{before - payment():.2f}" == expected.split()[1]


def test_a_month_to_come_needs_no_load_and_no_published_pool():
    """100 MW × 0.9 × $9,337, and 1,000,000 ÷ 840,330 × 60."""
    ledger = calm(peak_contributions=None, published=None)
    for portfolio in (False, True):
        assert (
            shown(ledger, "2026-08", portfolio=portfolio)["A"] == "840330.00 840330.00 1000000.00 month 71.4"
        )
    with pytest.warns(LedgerWarning, match="filed-rate"):
        assert shown(ledger, "2027-05")["A"].startswith("315000.00")


def test_the_hour_falls_on_the_costliest_day_of_the_month_in_which_the_cap_began():
    columns = "day", "balancing_ratio", "cost"
    assert shown(calm(), "2025-07", "1.04", columns)["A"] == "2025-07-24 1.04 971048.00"
    assert shown(calm(), "2025-08", "1.04", columns)["A"] == "2025-08-31 1 933700.00"


def test_energy_efficiency_is_not_exposed_but_counts_in_the_limit():
    ledger = calm(
        resources=table("resource,type,load_zone,participant", "A,on_peak,NH,ACO", "B,on_peak,VT,BCO"),
        energy_efficiency=table(
            "resource,first_month,last_month,mw", "A,2023-06,2024-05,60", "B,2023-06,2024-05,100"
        ),
    )
    found = shown(ledger)
    assert found["A"] == "126000.00 126000.00 1000000.00 month 476.2"
    assert found["B"].startswith("0.00 0.00 None")


def test_an_earlier_month_is_asked_for_only_if_it_can_matter():
    def unmetered(*months):
        return calm(*(short(f"2023-{month}-10 12:00", 1, {"B": 100}) for month in months))

    assert shown(unmetered("06", "07", "08", "09"))["A"].endswith("1000000.00 month 190.5")
    for months in (("06", "07", "08", "09", "10"), ("12",)):
        with pytest.raises(MissingDataError, match="supply the provided_mw of A"):
            shown(unmetered(*months))


def test_what_may_have_used_the_limit_unseen_is_warned_of():
    bought = table(OBLIGATIONS, "A,A,fca,2023-12,2024-05,100")
    runs = [short(f"2023-{month:02}-10 12:00", 1, {"B": 0}) for month in range(6, 11)]
    with pytest.warns(LedgerWarning, match="months-not-imported"):
        shown(calm(*runs, obligations=bought), "2024-01", portfolio=True)
    with pytest.warns(LedgerWarning, match="known-scarcity"):
        shown(calm(), "2024-08")


def test_a_month_without_the_rule_or_without_obligations_says_so():
    with pytest.warns(LedgerWarning, match="2018-05: Pay-for-Performance does not apply"):
        assert shown(calm(), "2018-05") == {}
    assert shown(calm(), "2018-05", rules="pay-for-performance")["A"].startswith("180000.00")
    with pytest.raises(MissingDataError, match="obligations: supply those that cover: 2027-06"):
        shown(calm(), "2027-06")
    with pytest.warns(LedgerWarning, match="No resource has a CSO"):
        assert shown(calm(), "2027-06", portfolio=True) == {}


def test_the_command_and_its_mistakes(run):
    Ledger().import_files(write(Path("in"), tables() | {"scarcity_intervals": None, "performance": None}))
    command = "show", "exposure", "2023-01"
    assert run(*command, "--ratio", "0.9", "--format", "csv").out.splitlines()[:2] == [
        "month,resource,participant,zone,day,obligation_mw,balancing_ratio,rate,cost_before_stop_loss,cost,"
        "stop_loss_room,nearer_limit,minutes_to_stop_loss",
        "2023-01,A,ACO,ROP,2023-01-31,100,0.9,3500,315000.00,315000.00,1000000.00,month,190.5",
    ]
    assert json.loads(run(*command, "--format", "json").out)[0]["balancing_ratio"] == "1"
    for slip in ("104", "-0.9", "90%", "nan", ""):
        assert "--ratio: expected a number from 0 to 2" in run(*command, "--ratio", slip, status=2).err
    assert "give one" in run(*command, "--ratio", 1, "--set", "exposure.balancing_ratio=1", status=2).err
    assert "zones takes none" in run("show", "zones", "2023-01", "--ratio", 1, status=2).err
