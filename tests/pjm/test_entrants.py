"""New Entry Pricing with minimum blocks, and when a planned unit becomes an existing one. All by hand."""

import pytest

from ledger import Ledger, LedgerWarning
from tests.market import add, amounts
from tests.rpm import YEAR, auction, capped, curves, listed, of_year, offer, price, quietly, shown, won

NEXT = "2015-16"
POINTS = "RTO,9700,450", "RTO,10100,300", "RTO,10500,60", "EAST,970,450", "EAST,1010,300", "EAST,1050,60"


def east(period, *offers, net_cone=300):
    old = offer("WEST", 9600, 0), offer("OLD", 700, 0, lda="EAST")
    planning = f"RTO,{net_cone},10000", f"EAST,{net_cone},1000"
    return {
        "pjm_ldas": listed("lda,parent,import_limit_mw", "RTO,,", "EAST,RTO,200", period=period),
        "pjm_demand_curves": curves(*POINTS, period=period),
        "pjm_planning": listed("lda,net_cone,reliability_requirement_mw", *planning, period=period),
        "pjm_offers": of_year(*old, *offers, period=period),
    }


def two_years(first, second, **changes):
    """NEW clears 120 MW of its 150. With its make-whole EAST has 1,050 MW, where demand is $60."""
    ledger, new = Ledger(":memory:", market="pjm"), offer("NEW", 150, 240, lda="EAST", min_mw=150)
    add(ledger, **east(first, new | {"new_entry_pricing": "yes"}))
    ledger.record_auction(first)
    add(ledger, **east(second, new, offer("CHEAP", 140, 100, lda="EAST"), **changes))
    return ledger


def test_make_whole_mw_count_towards_new_entry_pricing():
    ledger = two_years(YEAR, NEXT)
    ledger.record_auction(NEXT)
    # 150 MW for 30 days at $90, and at $240 − $90: $36,000 a day.
    paid = [
        amounts(ledger, "2015-06", code, portfolio=True)["NEW"] for code in ("resource_credit", "make_whole")
    ]
    assert paid == ["405000.00", "675000.00"]


def test_today_a_later_offer_goes_by_the_first_year_s_net_cone():
    """90% of 300 allows its $240, where 90% of 200 would not."""
    ledger = two_years("2023-24", "2024-25", net_cone=200)
    with pytest.warns(LedgerWarning, match="only the MW that cleared in its first year"):
        assert won(ledger, period="2024-25")["NEW"] == 150


@pytest.mark.parametrize("segments", [[(100, 200)], [("99.9", 200), ("0.1", 0)], [(100, 200), (0, 0)]])
def test_a_benchmark_weighs_offers_by_their_mw(segments):
    """1.4 × $199.80 is above A's $250."""
    rival = (offer("B", mw, cost, segment=n) for n, (mw, cost) in enumerate(segments))
    plants = ({"resource": name, "kind": "planned", "technology": "ct_frame_f"} for name in "AB")
    ledger = auction(
        offer("O", 800, 0),
        offer("A", 200, 250),
        *rival,
        demand_curves=curves("RTO,1000,450", "RTO,1100,0"),
        planning=listed("lda,net_cone,reliability_requirement_mw", "RTO,300,1050"),
        resources=of_year({"resource": "O", "kind": "existing"}, *plants),
    )
    assert price(ledger) == 250


def entrant(in_service="", **tables):
    """As planned it sets the price at its $360, and as existing at its cap of $45."""
    return capped(
        offer("O", 800, 0),
        offer("N", 200, 360),
        caps={"N": 45},
        kinds={"N": {"kind": "planned", "technology": "ct_frame_f", "in_service": in_service}},
        period=NEXT,
        demand_curves=curves("RTO,900,450", "RTO,1000,0", period=NEXT),
        planning=listed("lda,net_cone,reliability_requirement_mw", "RTO,300,950", period=NEXT),
        **tables,
    )


@pytest.mark.parametrize(
    ("period", "row", "expected"),
    [
        (YEAR, "200,,", 45),
        ("2012-13", "200,third,9", 45),
        (YEAR, "-5,third,9", 360),
        ("2016-17", "200,,", 360),
    ],
)
def test_a_unit_that_cleared_for_an_earlier_year_is_existing(period, row, expected):
    header = "id,resource,seller,lda,product,mw,auction,price"
    ledger = entrant(commitments=listed(header, f"c,N,S,RTO,annual,{row}", period=period))
    assert price(ledger, period=NEXT) == expected
    assert ("N" in shown(ledger, "offer-caps", "resource", "offer_cap", period=NEXT)) == (expected == 45)


def test_so_is_one_that_is_in_service_at_the_auction():
    assert (
        price(entrant("2012-01-01", auctions=listed("held_on", "2012-05-07", period=NEXT)), period=NEXT) == 45
    )


def test_an_earlier_year_that_is_not_recorded_warns_and_then_makes_the_record_stale():
    ledger = entrant()
    earlier = {
        "ldas": listed("lda", "RTO"),
        "demand_curves": curves("RTO,300,9"),
        "offers": of_year(offer("N", 9, 0)),
    }
    add(ledger, **{f"pjm_{name}": text for name, text in earlier.items()})
    with pytest.warns(LedgerWarning, match="N is taken as planned. It is existing if it cleared in 2014-15"):
        ledger.auction(NEXT)
    with quietly():
        ledger.record_auction(NEXT, accept_warnings=True)
    ledger.record_auction(YEAR)
    with pytest.warns(LedgerWarning, match="pjm_commitments of 2014-15 changed after the auction of 2015-16"):
        ledger.settle("2015-08", portfolio=True)
