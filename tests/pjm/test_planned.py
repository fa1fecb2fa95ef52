"""The screens for planned generation, by hand."""

from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.market import add
from tests.rpm import YEAR, capped, curves, is_sourced, listed, of_year, offer, price, shown, won


def planned(*offers, requirement=200, more=None, **tables):
    """Existing capacity is 150 MW, so 50 MW of entry are needed. Net CONE is $100."""
    kinds = {
        each["resource"]: {"kind": "planned", "technology": "ct_frame_f", "icap_mw": each["max_mw"]}
        for each in offers
    }
    kinds = {name: columns | (more or {}).get(name, {}) for name, columns in kinds.items()}
    planning = listed("lda,net_cone,reliability_requirement_mw", f"RTO,100,{requirement}", "A,125,0")
    ldas = listed("lda,parent", "RTO,", "A,RTO")
    return capped(offer("OLD", 150, 0), *offers, kinds=kinds, planning=planning, ldas=ldas, **tables)


def screens(ledger):
    return {
        name: (result, cost if isinstance(cost, D) else None)
        for name, (result, cost) in shown(ledger, "planned", "resource", "result", "threshold").items()
    }


def test_ample_entry_from_several_suppliers_is_competitive():
    assert screens(planned(offer("X", 50, 100), offer("Y", 50, 190))) == dict.fromkeys(
        "XY", ("competitive", None)
    )


def test_a_pivotal_entrant_is_screened_against_its_class():
    ledger = planned(offer("X", 40, 100), offer("Y", 60, 141))
    assert screens(ledger) == {"X": ("competitive", None), "Y": ("rejected", 140)}
    assert (
        screens(planned(offer("X", 40, 100), offer("Y", 60, 141), more={"Y": {"ferc_approved": "yes"}}))["Y"][
            0
        ]
        == "ferc_approved"
    )


def test_a_lone_entrant_is_held_to_net_cone_and_drops_out():
    assert screens(planned(offer("X", 100, 140))) == {"X": ("within_threshold", 140)}
    ledger = planned(offer("X", 100, 141))
    with pytest.warns(LedgerWarning, match="X, segment 1 is rejected, since it exceeds 140.00"):
        assert (price(ledger), won(ledger)) == (150, {"OLD": 150})
        assert is_sourced(ledger.explain(YEAR, "award", "X"))


def test_the_benchmark_is_adjusted_for_location_and_falls_back_on_earlier_years():
    """1.4 × 100 × 100 ÷ 125, and then 1.4 × 60."""
    assert screens(planned(offer("X", 20, 100, lda="A"), offer("Y", 20, 110)))["Y"] == (
        "within_threshold",
        112,
    )
    ledger = planned(offer("X", 100, 85))
    earlier = {"resource": "E", "kind": "planned", "technology": "ct_frame_f"}
    add(
        ledger,
        pjm_resources=of_year(earlier, period="2013-14"),
        pjm_offers=of_year(offer("E", 9, 60), period="2013-14"),
    )
    assert screens(ledger) == {"X": ("rejected", 84)}


def test_an_offer_that_we_rejected_is_no_later_year_s_benchmark():
    ledger, later = planned(offer("X", 100, 900)), "2015-16"
    kinds = (
        {"resource": "OLD", "kind": "existing"},
        {"resource": "Y", "kind": "planned", "technology": "ct_frame_f"},
    )
    add(
        ledger,
        pjm_ldas=listed("lda", "RTO", period=later),
        pjm_demand_curves=curves("RTO,100,200", "RTO,300,0", period=later),
        pjm_planning=listed("lda,net_cone,reliability_requirement_mw", "RTO,100,200", period=later),
        pjm_offers=of_year(offer("OLD", 150, 0), offer("Y", 100, 800), period=later),
        pjm_resources=of_year(*kinds, period=later),
    )
    assert shown(ledger, "planned", "resource", "threshold", "result", period=later) == {
        "Y": (140, "rejected")
    }


def test_a_couple_counts_once_against_the_need_for_entry():
    """At most 30 MW of it can clear, so 20 MW of entry are needed and X's 15 are too few without Y."""
    couple = (
        offer(product, mw, 10, product=product, seller="CSP", couple="C")
        for product, mw in (("limited", 30), ("extended_summer", 25))
    )
    demand = {name: {"kind": "demand"} for name in ("limited", "extended_summer")}
    ledger = planned(offer("X", 15, 100), offer("Y", 60, 141), *couple, more=demand)
    assert screens(ledger) == {"X": ("competitive", None), "Y": ("rejected", 140)}


def test_the_need_for_entry_in_an_lda_takes_no_import_limit_for_granted():
    """A's own requirement gives it an adder, though it has no curve."""
    ledger = planned(offer("X", 100, 190, lda="A"), requirements=listed("lda,product,mw", "A,annual,50"))
    with pytest.raises(MissingDataError, match="or the cetl_mw in pjm_planning, of: A"):
        screens(ledger)
