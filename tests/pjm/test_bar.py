"""Unoffered capacity is not paid (DD 6.6(h)). All by hand."""

import pytest

from ledger import LedgerWarning
from tests.market import add
from tests.rpm import is_sourced, listed, of_year, offer, pjm, quietly

COMMITMENTS = "id,resource,seller,lda,product,mw,auction,price"
UNIT = {"kind": "existing", "lda": "RTO", "offer_eford": 0, "eford_1_year": 0, "eford_5_years": 0}


def market(*commitments, offered_mw=None, cleared_mw=1000, **columns):
    """V clears its 10 MW at $100. U has 100 MW."""
    own = [offer("U", offered_mw, 500)] if offered_mw else []
    return pjm(
        ldas=listed("lda", "RTO"),
        results=listed("lda,product,clearing_price,cleared_mw", f"RTO,annual,100,{cleared_mw}"),
        offers=of_year(offer("V", 10, 0), *own),
        resources=of_year(
            {"resource": "U", "icap_mw": 100} | UNIT | columns, {"resource": "V", "icap_mw": 10} | UNIT
        ),
        commitments=listed(COMMITMENTS, "v,V,S,RTO,annual,10,,", *commitments),
    )


def july(ledger, **options):
    return {row.subject: row.amount for row in ledger.settle("2014-07", **options).itertuples()}


SOLD_LATER = "u,U,S,RTO,annual,100,first,50"


@pytest.mark.parametrize(
    ("commitment", "offered_mw", "paid"),
    [
        (SOLD_LATER, None, 0),
        ("u,U,S,RTO,annual,100,,", None, 0),
        # 60 MW × $50 × 31 days.
        (SOLD_LATER, 60, 93_000),
    ],
)
@pytest.mark.parametrize("has_row", [True, False])
def test_unoffered_capacity_is_not_paid(commitment, offered_mw, paid, has_row):
    ledger = market(commitment, offered_mw=offered_mw)
    if has_row:
        header = "auction,resource,effective_eford,icap_mw,offer_eford,price"
        add(ledger, pjm_incremental_offers=listed(header, "first,U,0,100,0,0", "first,V,0,0,,"))
    with pytest.warns(LedgerWarning, match=r"U is committed for capacity .* \[barred-capacity\]"):
        found = july(ledger, portfolio=True)
    assert (found["V"], found.get("U", 0)) == (31_000, paid)


@pytest.mark.parametrize(
    "columns", [{"offered_mw": 100}, {"exception": "external_sale"}, {"external": "yes"}]
)
def test_capacity_that_was_offered_or_excused_is_paid(columns):
    assert july(market(SOLD_LATER, **columns), portfolio=True)["U"] == 155_000


def test_what_the_rest_of_a_unit_cleared_stands():
    assert july(market("u,U,S,RTO,annual,60,,", offered_mw=60), portfolio=True)["U"] == 186_000


def test_a_seasonal_commitment_is_paid_though_no_table_holds_its_offer():
    """40 MW × $100 × 31 days."""
    ledger = market()
    add(
        ledger,
        pjm_commitments=listed("id,resource,seller,lda,product,mw,season", "u,U,S,RTO,annual,40,summer"),
    )
    with pytest.warns(LedgerWarning, match="later-rule"):
        assert july(ledger, portfolio=True)["U"] == 124_000


def test_a_unit_that_cannot_be_checked_says_so():
    with pytest.warns(LedgerWarning, match="U is paid in full, .* supply the offer_eford"):
        assert july(market(SOLD_LATER, offered_mw=60, offer_eford=""), portfolio=True)["U"] == 155_000


def test_a_whole_market_still_closes():
    ledger = market(SOLD_LATER, offered_mw=60, cleared_mw=10)
    add(
        ledger,
        pjm_parameters=listed("fpr", "1"),
        pjm_zones=listed("zone,lda,forecast_mw,peak_mw", "Z,RTO,100,100"),
        pjm_final_zones=listed("zone,forecast_mw,peak_mw", "Z,100,100"),
        pjm_loads=listed("participant,zone,peak_load_mw", "CITY,Z,100"),
    )
    with quietly():
        assert july(ledger) == {"V": 31_000, "U": 93_000, "barred:U": 62_000, "Z": -186_000}
        assert is_sourced(ledger.explain("2014-07", "incremental_auction", "U"))
