"""The price cap and floor, and the years whose clearing rules are not built in. All by hand."""

from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import InputError, LedgerWarning
from tests.market import table
from tests.rpm import auction, capped, curves, is_sourced, listed, offer, price, shown, won

YEAR = "2026-27"
# 256.75 ÷ 0.78 and 138.25 ÷ 0.78.
CAP, FLOOR = D("329.17"), D("177.24")
PLAIN = "RTO,1000,500", "RTO,1500,0"


def collared(*offers, points=PLAIN, period=YEAR, **tables):
    """Before its cap and floor, demand is 1,500 − price MW."""
    return auction(*offers, period=period, demand_curves=curves(*points, period=period), **tables)


def cleared(ledger, period=YEAR, **options):
    return price(ledger, period=period, **options), won(ledger, period=period, **options)


def test_the_floor_runs_on_past_the_published_curve():
    points = "RTO,134781.8,329.17", "RTO,136255.9,177.24", "RTO,136361.4,177.24", "RTO,140572.9,177.24"
    ledger = collared(offer("A", 141000, 0), offer("B", 1000, 100), points=points)
    assert cleared(ledger) == (FLOOR, {"A": 141000, "B": 1000})
    tree = ledger.explain(YEAR, "clearing_price", "RTO")
    assert is_sourced(tree)
    assert "The price floor sets it." in {node.note for node in tree.walk()}
    assert shown(ledger, "curves", "price", "demand_mw", period=YEAR)[FLOOR] == 142000


@pytest.mark.parametrize(
    ("offers", "expected"),
    [
        ([offer("A", 900, 0), offer("B", 100, 330)], (CAP, {"A": 900})),
        ([offer("A", 900, 0), offer("B", 500, CAP)], (CAP, {"A": 900, "B": D("270.83")})),
        ([offer("A", 1250, 0)], (250, {"A": 1250})),
        ([offer("A", 2000, 0), offer("B", 70, FLOOR), offer("C", 5, 178)], (FLOOR, {"A": 2000, "B": 70})),
        # A block below the floor clears whole, however far the curve's last point is passed.
        ([offer("A", 1400, 0), offer("B", 900, 170, min_mw=900)], (FLOOR, {"A": 1400, "B": 900})),
        # Above the floor it is cut. 100 MW are worth 25,000, against a cost of 22,000 or of 26,000.
        ([offer("A", 1200, 0), offer("B", 110, 200, min_mw=110)], (200, {"A": 1200, "B": 100})),
        ([offer("A", 1200, 0), offer("B", 130, 200, min_mw=130)], (300, {"A": 1200})),
    ],
)
def test_the_curve_is_held_between_the_two(offers, expected):
    assert cleared(collared(*offers)) == expected


@pytest.mark.parametrize(("inner_mw", "inner"), [(10, CAP), (100, 250), (400, FLOOR)])
def test_nested_ldas_have_them_too(inner_mw, inner):
    """B imports 25 MW, and its demand is 250 − price ÷ 2 MW. A is long."""
    ledger = collared(
        offer("WEST", 2000, 0),
        offer("MID", 900, 50, lda="A"),
        offer("IN", inner_mw, 50, lda="B"),
        points=(*PLAIN, "A,300,500", "A,800,0", "B,50,400", "B,250,0"),
        ldas=listed("lda,parent,import_limit_mw", "RTO,,", "A,RTO,20", "B,A,25", period=YEAR),
    )
    assert [price(ledger, lda, period=YEAR) for lda in ("RTO", "A", "B")] == [FLOOR, FLOOR, inner]
    assert won(ledger, period=YEAR) == {"WEST": 2000, "MID": 900, "IN": inner_mw}


def test_they_are_dated_and_can_be_revised():
    assert cleared(collared(offer("A", 2000, 0), period="2025-26"), "2025-26") == (0, {"A": 1500})
    ledger = collared(offer("A", 2000, 0))
    assert cleared(ledger, set={"auction.price_floor_icap": 78}) == (100, {"A": 2000})
    assert cleared(ledger, set={"auction.price_collar": "none"}) == (0, {"A": 1500})


def test_without_the_year_s_rating_the_curve_s_end_is_the_floor():
    """A floor of 138.25 ÷ 0.7 implies a cap of 256.75 ÷ 0.7."""
    year, points = "2027-28", ("RTO,1000,500", "RTO,1300,197.5")
    assert cleared(collared(offer("A", 2000, 0), points=points, period=year), year) == (
        D("197.5"),
        {"A": 2000},
    )
    assert price(collared(offer("A", 9, 0), points=points, period=year), period=year) == D("366.79")


def test_a_floor_that_is_not_the_curve_s_needs_the_rating():
    """The curve has 138.25 and 256.75 over 0.7. A floor of 140 over that is 200."""
    year, higher = "2027-28", {"auction.price_floor_icap": 140}
    ledger = collared(offer("A", 2000, 0), points=("RTO,1000,366.79", "RTO,1300,197.5"), period=year)
    with pytest.raises(InputError, match=r"Set auction\.reference_rating"):
        ledger.auction(year, set=higher)
    assert price(ledger, period=year, set=higher | {"auction.reference_rating": "0.7"}) == 200


def test_an_entrant_cannot_bring_the_price_below_the_floor():
    planning = listed("lda,net_cone,reliability_requirement_mw", "RTO,200,1100", period=YEAR)
    ledger = collared(offer("A", 1000, 0), offer("NEW", 900, 100, new_entry_pricing="yes"), planning=planning)
    with pytest.warns(LedgerWarning, match="stays at 177.24, above 80"):
        ledger.auction(YEAR)


@pytest.mark.parametrize(
    ("period", "product", "warning"),
    [
        ("2006-07", "annual", "began in 2007-08"),
        ("2016-17", "limited", None),
        ("2017-18", "annual", None),
        ("2017-18", "limited", "capacity that is not annual"),
        ("2018-19", "annual", "transition to Capacity Performance"),
        ("2020-21", "annual", None),
        ("2025-26", "limited", "capacity that is not annual"),
        ("2026-27", "annual", None),
        ("2027-28", "annual", "Set auction.reference_rating"),
        ("2028-29", "annual", "Set auction.price_collar"),
    ],
)
def test_a_year_warns_only_of_what_it_lacks(period, product, warning):
    ledger = collared(offer("A", 1250, 0, product=product), period=period)
    if warning:
        with pytest.warns(LedgerWarning, match=warning):
            ledger.auction(period)
    else:
        assert ledger.record_auction(period).positions


def test_a_cap_by_the_rules_of_2013_is_doubted_in_later_years():
    """G's costs give it a cap of 1.1 × 36,500 ÷ 365."""
    year = "2025-26"
    ledger = capped(
        offer("G", 300, 150),
        kinds={"G": {"agreed_cap": "", "offer_eford": 0}},
        period=year,
        costs=listed(
            "resource,aoml,aae,ame,ave,atfi,acc,acle,inflation_adjustment",
            "G,36500,0,0,0,0,0,0,0",
            period=year,
        ),
        auctions=listed("held_on", "2024-07-17", period=year),
        revenues=table("resource,year,net_revenue", *(f"G,{when},0" for when in (2021, 2022, 2023))),
    )
    with pytest.warns(LedgerWarning, match="those of G follow DD 6 of 2013"):
        assert price(ledger, period=year) == 110
    assert price(capped(offer("G", 300, 150), caps={"G": 110}, period=year), period=year) == 110
