"""Commitments that changed hands, when their auction is cleared again. Demand is 300 − price MW."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.market import add
from tests.rpm import YEAR, auction, listed, of_year, offer

ROWS = "id,seller,mw,make_whole_mw,effective_from,resource,lda,product"
LOAD = {
    "parameters": listed("fpr", "1"),
    "zones": listed("zone,lda,forecast_mw,peak_mw", "Z,RTO,200,200"),
    "final_zones": listed("zone,forecast_mw,peak_mw", "Z,200,200"),
    "loads": listed("participant,zone,peak_load_mw", "CITY,Z,200"),
}


def passed(ledger, *rows):
    add(ledger, pjm_commitments=listed(ROWS, *(f"{row},G,RTO,annual" for row in rows)))
    return ledger


def daily_changes(ledger, **options):
    """To sellers' lines, in a month of 30 days."""
    changes = ledger.replay("2014-09", reclear=True, **options)
    return {(r.participant, r.code): r.change / 30 for r in changes.itertuples() if r.subject == "G"}


def sellers(ledger, month="2014-09"):
    """Daily changes without mitigation, by seller and resource, in a month of 30 days."""
    changes = ledger.replay(month, reclear=True, rules="no-mitigation").itertuples()
    return {f"{r.participant} {r.subject}": r.change / 30 for r in changes if r.code == "resource_credit"}


def two_segments(**tables):
    """Capped, they clear 100 and 120 MW at $80. As offered, they clear 100 and 60 MW at $140."""
    offers = offer("G", 100, 0), offer("G", 200, 140, segment=2)
    ledger = auction(*offers, **LOAD, **tables)
    add(ledger, pjm_resources=of_year({"resource": "G", "kind": "existing", "agreed_cap": 80}))
    return ledger


@pytest.mark.parametrize(
    ("rows", "buyer"),
    [
        # The first segment, which clears either way: 100 × (140 − 80).
        (["BRA G 1,BUYER,100,,2014-08-01"], 6000),
        # A quarter of the resource: 40 × 140 − 55 × 80.
        (["BRA G 1,G,45,,2014-08-01", "SOLD,BUYER,55,,2014-08-01"], 1200),
        (["BRA G 2,G,65,,2014-08-01", "SOLD,BUYER,55,,2014-08-01"], 1200),
    ],
)
def test_the_holders_of_a_resource_share_all_that_it_would_have_cleared(rows, buyer):
    """Together they gain 160 × 140 − 220 × 80."""
    ledger = two_segments()
    ledger.record_auction(YEAR)
    assert daily_changes(passed(ledger, *rows)) == {}
    found = daily_changes(ledger, rules="no-mitigation")
    assert (found["BUYER", "resource_credit"], sum(found.values())) == (buyer, 4800)


def test_a_commitment_under_an_id_of_the_user_s_stays_with_its_buyer():
    ledger = two_segments(results=listed("lda,product,clearing_price,cleared_mw", "RTO,annual,80,220"))
    passed(ledger, "PJM-7,G,220,,", "PJM-7,BUYER,220,,2014-08-01")
    assert daily_changes(ledger) == {}
    assert daily_changes(ledger, rules="no-mitigation") == {("BUYER", "resource_credit"): 4800}


def test_make_whole_stays_with_the_holder_that_kept_it():
    """At $50, 150 MW of the block of 160 clear."""
    ledger = auction(offer("BASE", 100, 0), offer("G", 160, 50, min_mw=160), **LOAD)
    ledger.record_auction(YEAR)
    assert daily_changes(passed(ledger, "BRA G 1,G,120,10,2014-08-01", "SOLD,BUYER,30,,2014-08-01")) == {}


def test_a_later_sale_does_not_reach_back():
    """The first segment gains 100 × (140 − 80). The second has 60 × 140 for 120 × 80; C a twelfth."""
    ledger = two_segments()
    ledger.record_auction(YEAR)
    passed(ledger, "BRA G 1,BUYER,100,,2014-08-01", "BRA G 2,G,110,,2014-11-01", "SOLD,C,10,,2014-11-01")
    assert sellers(ledger) == {"BUYER G": 6000, "G G": -1200}
    assert sellers(ledger, "2014-11") == {"BUYER G": 6000, "G G": -1100, "C G": -100}


@pytest.mark.parametrize(
    ("rows", "changes"),
    [
        # The second segment, whole: 60 × 140 − 120 × 80.
        (["BRA G 2,BUYER,120,,2014-08-01,H"], {"G G": 6000, "BUYER H": -1200}),
        # A quarter of the resource: 40 × 140 − 55 × 80.
        (["BRA G 2,G,65,,2014-08-01,G", "NEW,BUYER,55,,2014-08-01,H"], {"G G": 3600, "BUYER H": 1200}),
        # And back again.
        (
            [
                "BRA G 2,G,65,,2014-07-01,G",
                "NEW,BUYER,55,,2014-07-01,H",
                "BRA G 2,G,120,,2014-08-01,G",
                "NEW,BUYER,0,,2014-08-01,H",
            ],
            {"G G": 4800},
        ),
    ],
)
def test_a_commitment_that_moves_to_another_resource_follows_the_one_that_cleared(rows, changes):
    ledger = two_segments()
    ledger.record_auction(YEAR)
    add(ledger, pjm_commitments=listed(ROWS, *(f"{row},RTO,annual" for row in rows)))
    assert ledger.replay("2014-09", reclear=True).empty
    assert sellers(ledger) == changes


def test_a_resource_that_replaces_another_keeps_its_own_result():
    """H's 20 MW clear either way. G clears 200 MW at $80, or 140 at $140; a tenth of it moves to H."""
    ledger = auction(offer("G", 100, 0), offer("G", 200, 140, segment=2), offer("H", 20, 0), **LOAD)
    add(ledger, pjm_resources=of_year(*({"resource": r, "kind": "existing", "agreed_cap": 80} for r in "GH")))
    ledger.record_auction(YEAR)
    moved = "BRA G 2,G,80,,2014-08-01,G,RTO,annual", "NEW,BUYER,20,,2014-08-01,H,RTO,annual"
    add(ledger, pjm_commitments=listed(ROWS, *moved))
    assert sellers(ledger) == {"H H": 20 * 60, "BUYER H": 14 * 140 - 20 * 80, "G G": 126 * 140 - 180 * 80}


SALES = st.tuples(st.integers(0, 9), st.sampled_from([1, 2, 4]), st.sampled_from("GHK"), st.booleans())


@settings(max_examples=15)
@given(st.lists(SALES, min_size=1, max_size=4))
def test_sales_change_who_gains_and_never_how_much(sales):
    """Capped, 220 MW clear at $80. As offered, 160 MW clear at $140."""
    offers = offer("G", 100, 0), offer("G", 200, 140, segment=2), offer("H", 20, 0)
    ledger = auction(*offers, **LOAD)
    add(ledger, pjm_resources=of_year(*({"resource": r, "kind": "existing", "agreed_cap": 80} for r in "GH")))
    ledger.record_auction(YEAR)
    held, rows = {"BRA G 1": (100, "G", "G"), "BRA G 2": (100, "G", "G"), "BRA H 1": (20, "H", "H")}, []
    for day, (pick, parts, target, keeps_id) in enumerate(sales, 1):
        mw, seller, resource = held[name := sorted(held)[pick % len(held)]]
        kept, sold = (mw - mw / parts, seller, resource), (mw / parts, f"B{day}", target)
        held |= (sale := {name: sold, f"N{day}": kept} if keeps_id else {name: kept, f"N{day}": sold})
        rows += [f"{n},{s},{mw},,2014-08-0{day},{r},RTO,annual" for n, (mw, s, r) in sale.items()]
    add(ledger, pjm_commitments=listed(ROWS, *rows))
    assert ledger.replay("2014-08..2014-09", reclear=True).empty
    assert abs(sum(sellers(ledger).values()) - 4800) < 0.01
