"""Commitments that changed hands, when their auction is cleared again. Demand is 300 − price MW."""

import pytest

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
