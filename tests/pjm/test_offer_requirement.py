"""Available ICAP and the offer requirement, by the examples and by hand."""

from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.market import add, table
from tests.rpm import YEAR, about, auction, is_sourced, listed, of_year, offer, pjm, quietly, shown

GENERATOR = {
    "kind": "existing",
    "icap_mw": 100,
    "eford_1_year": "0.2",
    "eford_5_years": "0.1",
    "offer_eford": "0.15",
}
INCREMENTAL = "auction,resource,effective_eford,icap_mw,offer_eford,price,alternative_cap"


def generator(mw=85, columns=None, **tables):
    ledger = auction(
        offer("G", mw, 0),
        offer("REST", 150, 0),
        resources=of_year(
            {"resource": "G"} | GENERATOR | (columns or {}), {"resource": "REST", "kind": "demand"}
        ),
        **tables,
    )
    with quietly():
        ledger.record_auction(YEAR, accept_warnings=True)
    return ledger


def test_the_examples_of_available_icap():
    ledger = generator(
        incremental_offers=listed(
            INCREMENTAL, "first,G,0.12,1,0.05,,", "second,G,0.16,0,,,", "third,G,0.1,4.4,0.1,,"
        )
    )
    add(
        ledger,
        pjm_commitments=listed(
            "id,resource,seller,lda,product,mw,auction,price", "1,G,G,RTO,annual,1,first,9"
        ),
    )
    names = (f"{name}_icap_mw" for name in ("minimum", "current", "maximum", "offered", "unoffered"))
    found = shown(ledger, "must-offer", "auction", *names, "findings")
    # 100 − 85 ÷ 0.8 is −6.25, which the examples round to −6.3.
    assert {name: " ".join(about(mw) for mw in row[:-1]) + row[-1] for name, row in found.items()} == {
        "base": "100.00 100.00 100.00 100.00 0.00",
        "first": "-6.25 3.41 15.00 1.00 0.00",
        "second": "-7.50 -2.38 14.00 0.00 0.00",
        "third": "4.44 4.44 4.44 4.40 0.00",
    }
    assert is_sourced(ledger.explain(YEAR, "unoffered_icap_mw", "G:second"))


@pytest.mark.parametrize(
    ("mw", "columns", "expected"),
    [
        (68, {}, (20, "unoffered")),
        (68, {"exception": "external_sale", "exception_mw": 15}, (5, "unoffered")),
        (68, {"exception": "physically_unable"}, (0, "")),
        (68, {"external": "yes"}, (20, "")),
        (75, {"offer_eford": "0.25"}, (0, "above_maximum_eford")),
        (75, {"offer_eford": "0.25", "alternate_eford": "0.25"}, (0, "")),
        (90, {}, (0, "above_maximum_icap")),
    ],
)
def test_the_offer_requirement(mw, columns, expected):
    with quietly():
        assert (
            shown(generator(mw, columns), "must-offer", "resource", "unoffered_icap_mw", "findings")["G"]
            == expected
        )


def test_the_day_with_least_icap_counts():
    trades = listed(
        "id,resource,first_day,last_day,icap_mw",
        "1,G,2014-06-01,2014-09-30,-30",
        "2,G,2014-06-01,2014-08-31,25",
    )
    assert shown(generator("59.5", transactions=trades), "must-offer", "resource", "current_icap_mw") == {
        "G": 70
    }


def test_withholding_is_weighed_and_bars_later_auctions():
    """Its 17 unoffered MW lift the price from 65 to 82."""
    ledger = generator(68, incremental_offers=listed(INCREMENTAL, "first,G,0.1,20,0.1,,"))
    with pytest.warns(LedgerWarning, match="raises the price in RTO from 65.00 to 82.00"):
        assert shown(ledger, "must-offer", "auction", "findings")["first"] == "barred"
    with pytest.warns(LedgerWarning, match="G fails the offer requirement"):
        ledger.auction(YEAR)


def test_caps_in_the_incremental_auctions():
    """The base price is 65."""
    offers = listed(
        INCREMENTAL, "first,G,0.1,1,0.1,66,yes", "second,G,0.1,1,0.1,50,no", "third,G,0.1,5.6,0.11,71.5,yes"
    )
    found = shown(
        generator(columns={"agreed_cap": 40}, incremental_offers=offers),
        "must-offer",
        "auction",
        "offer_cap",
        "findings",
    )
    assert [found[name] for name in ("first", "second", "third")] == [
        (D("65.65"), "above_cap"),
        (40, "above_cap"),
        (D("71.5"), "above_maximum_eford"),
    ]


def test_an_option_s_limit_is_for_the_base_auction_alone():
    """83.93 + 365,000 × 0.45 ÷ 365, against 90% of a Net CONE of 200."""
    ledger = generator(
        columns={"technology": "hydro", "fuel": "coal", "in_service": "1980-01-01"},
        incremental_offers=listed(INCREMENTAL, "first,G,0.1,1,0,250,"),
        investments=table(
            "id,resource,first_period,dollars_per_kw,option", f"P,G,{YEAR},365,mandatory_capex"
        ),
        planning=listed("lda,net_cone", "RTO,200"),
        auctions=listed("held_on", "2011-05-02"),
        revenues=table("resource,year,net_revenue", *(f"G,{year},0" for year in (2008, 2009, 2010))),
    )
    assert shown(ledger, "must-offer", "auction", "offer_cap", "findings")["first"] == (D("533.93"), "")
    assert shown(ledger, "offer-caps", "resource", "offer_cap") == {"G": 180}


def test_an_offer_rounded_down_to_a_tenth_is_whole():
    ledger = generator("92.6", {"offer_eford": "0.0735"})
    assert shown(ledger, "must-offer", "resource", "unoffered_icap_mw", "findings") == {"G": (0, "")}


def test_a_unit_cannot_be_left_out_of_an_incremental_auction():
    ledger = generator(incremental_offers=listed(INCREMENTAL, "first,NEW,0.1,5,0.1,,"))
    add(ledger, pjm_resources=of_year({"resource": "NEW"} | GENERATOR | {"kind": "planned"}))
    with pytest.raises(MissingDataError, match="the first auction's row, of 0 MW for no offer, for: G"):
        ledger.show("must-offer", YEAR)


def test_a_seller_can_check_its_own_units_without_the_market():
    ledger = auction(offer("G", 68, 0), resources=of_year({"resource": "G"} | GENERATOR), demand_curves=None)
    with pytest.warns(LedgerWarning, match="effect on prices is not tested"):
        assert shown(ledger, "must-offer", "resource", "unoffered_icap_mw") == {"G": 20}


def test_offers_that_the_ledger_lacks_are_not_withheld_ones():
    ledger = pjm(ldas=listed("lda", "RTO"), resources=of_year({"resource": "G"} | GENERATOR))
    with pytest.raises(MissingDataError, match="pjm_offers: supply those of: 2014-15"):
        ledger.explain(YEAR, "unoffered_icap_mw", "G")
    add(ledger, "Sold", pjm_resources=of_year({"resource": "G", "exception": "external_sale"} | GENERATOR))
    assert shown(ledger, "must-offer", "resource", "unoffered_icap_mw") == {"G": 0}
