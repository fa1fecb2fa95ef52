"""An hour at no output. A MW short costs 12 × $365 = $4,380 an hour, so 100 MW at a ratio of 0.9 lose
$394,200. At $50 they can lose 1.5 × 365 × 50 × 100 = $2,737,500 in the year, and at $10, $547,500."""

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.emergencies import (
    AT,
    CHARGE,
    INTERVALS,
    JULY,
    LAST,
    PERFORMANCE,
    POSITIONS,
    THEN,
    assessed,
    emergency,
    padded,
    portfolio,
)
from tests.market import add, table

G = "G,GEN,RTO,100"
LIMITS = "cost_before_stop_loss", "cost", "stop_loss_room", "minutes_to_stop_loss"
JUNE = [f"2026-06-20 17:{minute:02}" for minute in range(0, 60, 5)]


def shown(ledger, month=JULY, ratio="0.9", columns=LIMITS, by="resource", **options):
    frame = ledger.show("exposure", month, set={"exposure.balancing_ratio": ratio}, **options)
    return {row[by]: " ".join(str(row[name]) for name in columns) for row in frame.to_dict("records")}


def idle(*starts, ratio=1):
    return [f"{start},RTO,{ratio}" for start in starts], [f"G,{start},0" for start in starts]


@pytest.mark.parametrize(
    ("held", "starts", "price", "expected"),
    [
        ([G], [], 50, {"GEN": "394200.00 394200.00 2737500.00 416.7"}),
        # Each interval took 36,500: twelve in June, and two in July.
        ([G], [*JUNE, AT, THEN], 10, {"GEN": "394200.00 36500.00 36500.00 5.6"}),
        ([G], [*JUNE, AT, THEN, LAST], 10, {"GEN": "394200.00 0.00 0.00 0.0"}),
        # The sellers share the last 109,500, and reach the limit together.
        (
            ["G,ONE,RTO,75", "G,TWO,RTO,25,,,,G2"],
            JUNE,
            10,
            {"ONE": "295650.00 82125.00 109500.00 16.7", "TWO": "98550.00 27375.00 109500.00 16.7"},
        ),
        # A summer's limit is 1.5 × 184 × 10 × 100.
        ([f"{G},,summer"], [], 10, {"GEN": "394200.00 276000.00 276000.00 42.0"}),
        # Efficiency owes 100 MW ÷ the FPR of 1.25, whatever the ratio.
        ([f"{G},energy_efficiency"], [], 50, {"GEN": "350400.00 350400.00 2737500.00 468.8"}),
    ],
)
def test_the_cost_is_what_settling_such_an_hour_charges(held, starts, price, expected):
    def charged(seller):
        return -assessed(ledger, by="participant", portfolio=True).get((CHARGE, seller), 0)

    ledger = portfolio(held, *idle(*starts), price=price)
    assert shown(ledger, by="participant", portfolio=True) == expected
    before = {seller: charged(seller) for seller in expected}
    intervals, output = idle(*(start.replace("06-20", "07-31") for start in JUNE), ratio="0.9")
    add(
        ledger,
        pjm_assessment_intervals=padded(INTERVALS, *intervals),
        pjm_performance=padded(PERFORMANCE, *output),
    )
    for seller, figures in expected.items():
        assert f"{charged(seller) - before[seller]:.2f}" == figures.split()[1]


def test_a_whole_market_counts_what_its_computed_ratio_has_charged():
    """The ratio was 150 ÷ 200, so G was 25 MW short: $9,125. The supposed 1.04 is capped at 1."""
    ledger = emergency([G, "H,HYDRO,A,100"], [f"{AT},RTO,,0"], [f"G,{AT},50", f"H,{AT},100"])
    assert shown(ledger, ratio="1.04", columns=("zone", "balancing_ratio", "rate", *LIMITS)) == {
        "G": "RTO 1 4380 438000.00 438000.00 2728375.00 373.8",
        "H": "A 1 4380 438000.00 438000.00 2737500.00 375.0",
    }


def test_the_hour_falls_on_the_last_day_of_the_highest_commitment():
    moved = table(
        "id,first_day,last_day,seller,from_resource,to_resource,mw,lda",
        "1,2026-07-11,2026-07-31,GEN,G,N,40,A",
    )
    ledger = portfolio([G], [], [], replacements=moved)
    assert shown(ledger, columns=("day", "obligation_mw", "cost"), portfolio=True) == {
        "G": "2026-07-10 100 394200.00",
        "N": "2026-07-31 40 157680.00",
    }
    assert list(shown(ledger, "2027-05", portfolio=True)) == ["G"]


def test_every_earlier_emergency_is_asked_for_since_it_moves_the_minutes():
    with pytest.raises(MissingDataError, match="supply the actual_mw of G for: 2026-06-20 17:00"):
        shown(portfolio([G], idle(JUNE[0])[0], []), portfolio=True)
    assert shown(portfolio([G], idle("2026-08-01 12:00")[0], []), portfolio=True)["G"].endswith("416.7")


def test_an_hour_that_costs_nothing_needs_no_limit():
    assert shown(portfolio([G], [], [], results=None), ratio=0, portfolio=True) == {
        "G": "0.00 0.00 None None"
    }


@pytest.mark.parametrize(
    ("held", "tables", "month", "warning"),
    [
        (G, {"positions": padded(POSITIONS, "G,2026-07-11,2026-07-31,0,1")}, JULY, "only the greater"),
        (f"{G},demand", {}, JULY, "committed-reduction"),
        (f"{G},,winter", {}, JULY, "No resource has a commitment"),
        (G, {"period": "2022-23"}, "2023-01", "counts 2022-12: .*known-scarcity"),
        (G, {"period": "2019-20"}, "2019-07", "no exposure to show"),
    ],
)
def test_what_the_figures_do_not_say_is_warned_of(held, tables, month, warning):
    with pytest.warns(LedgerWarning, match=warning):
        shown(portfolio([held], [], [], **tables), month, portfolio=True)


def test_a_whole_market_needs_the_year_s_commitments():
    with pytest.raises(MissingDataError, match="pjm_commitments: supply those of: 2027-28"):
        shown(emergency([G], [], []), "2027-07")
