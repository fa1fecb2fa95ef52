"""What an offer elects, followed through to the bills: proration at the floor, and further periods."""

import re
from decimal import Decimal

import pytest

from ledger import LedgerError, LedgerWarning
from tests.auctions import CURVE, PERIOD, awarded, held, interface, new, offer, old, part, results, tables
from tests.market import OBLIGATIONS, add, amounts, monthly_per, peaks, table

LOAD = {
    "peak_contributions": peaks("BAY,NH,400", years=range(2008, 2024)),
    "published": monthly_per(last="2024-05"),
    "handy_whitman": table("year,index", "2017,500", "2018,550"),
}
FLOOR_PERIOD = "2014-15"
NEXT_ZONES = {
    "zones": table("period,capacity_zone,kind", "2019-20,ROP,rest_of_pool"),
    "auction_results": table("period,capacity_zone,clearing_price", "2019-20,ROP,4"),
}


def recorded(*offers, period=PERIOD, also=None, **options):
    ledger = held(*offers, period=period, also=LOAD | (also or {}), **options)
    ledger.record_auction(period)
    return ledger


def obligations(ledger, resource):
    """The first month of each row that stands, with its MW."""
    latest = {row.key: row for row in ledger.log("obligations").itertuples()}
    own = (
        row for row in latest.values() if f"resource={resource} " in row.values and row.action != "retraction"
    )
    return {row.key[-7:]: Decimal(re.search(r" mw=(\S+)", row.values)[1]) for row in own}


@pytest.mark.parametrize(
    ("proration", "mw", "rate"), [("", "300", "5"), ("price", "300", "5"), ("mw", "250", "6")]
)
def test_the_floor_prorates_the_price_or_the_mw_for_one_payment(proration, mw, rate):
    # $6 × 1,000 ÷ 1,200 = $5, and 300 × 5 = 250 × 6.
    ledger = recorded(old(900), offer("K", "existing", 300, proration=proration), period=FLOOR_PERIOD)
    assert awarded(ledger, period=FLOOR_PERIOD) == {"K": mw}
    assert awarded(ledger, "payment_rate", period=FLOOR_PERIOD) == {"K": rate}
    assert obligations(ledger, "K") == {"2014-06": Decimal(mw)}
    assert amounts(ledger, "2014-06", "fca_payment") == {"OLD-NH": "4500000.00", "K": "1500000.00"}
    assert amounts(ledger, "2014-06", "load_charge") == {"ROP": "-6000000.00"}


def test_mw_are_not_prorated_above_the_floor():
    ledger = held(
        old(700), offer("K", "existing", 200, proration="mw"), part("A", 200, 7), period=FLOOR_PERIOD
    )
    assert awarded(ledger, period=FLOOR_PERIOD) == {"K": "200", "A": "100"}


def test_a_resource_whose_proration_is_rejected_keeps_its_mw_at_the_whole_floor():
    network = {"network_loads": table("month,participant,load_zone,mw", "2014-06,BAY,NH,250")}
    kept = offer("K", "existing", 300, proration="rejected")
    ledger = recorded(old(900), kept, period=FLOOR_PERIOD, also=network)
    paid = ledger.settle("2014-06")
    assert paid[paid.subject == "K"].amount.sum() == 300 * 6 * 1000
    assert amounts(ledger, "2014-06", "fca_payment")["OLD-NH"] == "4500000.00"


def test_an_election_keeps_its_prorated_mw():
    elects = new("N", 300, 1, proration="mw", additional_periods=2)
    ledger = recorded(old(900), elects, period=FLOOR_PERIOD)
    assert obligations(ledger, "N") == dict.fromkeys(["2014-06", "2015-06", "2016-06"], 250)


def test_an_election_is_recorded_for_each_period_and_season():
    wind = new("W", 20, 2, type="intermittent", winter_mw=50, additional_periods=1)
    ledger = recorded(
        old(900), wind, part("A", 200, 7, additional_periods=2), new("DEAR", 50, 9, additional_periods=2)
    )
    assert obligations(ledger, "W") == {"2018-06": 20, "2018-10": 50, "2019-06": 20, "2019-10": 50}
    assert obligations(ledger, "A") == dict.fromkeys(["2018-06", "2019-06", "2020-06"], 80)
    assert obligations(ledger, "DEAR") == {}
    before = ledger.position
    ledger.record_auction(PERIOD)
    assert ledger.position == before


def next_auction(ledger):
    """B's $4 meets the need only beside A's elected 100 MW."""
    add(ledger, **tables(old(850), part("B", 80, 4), part("C", 200, 9), period="2019-20"))


def test_the_next_auction_counts_an_election_which_keeps_its_own_price():
    ledger = recorded(old(900), part("A", 200, 7, additional_periods=1))
    next_auction(ledger)
    assert results(ledger, period="2019-20") == {"ROP": "4 1000"}
    ledger.record_auction("2019-20")
    # 100 MW × $7 × 550 ÷ 500.
    assert amounts(ledger, "2019-06", "fca_payment") == {
        "OLD-NH": "3400000.00",
        "B": "200000.00",
        "A": "770000.00",
    }
    assert ledger.verify().ok


def test_a_shorter_election_withdraws_its_later_periods_and_outdates_the_next_auction():
    ledger = recorded(old(900), part("A", 200, 7, additional_periods=2))
    next_auction(ledger)
    ledger.record_auction("2019-20")
    add(ledger, reason="no election", offers=tables(part("A", 200, 7, additional_periods=0))["offers"])
    with pytest.raises(LedgerError, match="no longer clear"):
        ledger.record_auction(PERIOD)
    ledger.record_auction(PERIOD, reason="no election")
    assert obligations(ledger, "A") == {"2018-06": 100}
    with pytest.warns(LedgerWarning, match="changed after the auction of 2019-20"):
        ledger.settle("2019-06")
    assert ledger.verify().ok


@pytest.mark.parametrize("elected", [1, ""])
def test_imported_later_periods_stand_unless_the_record_writes_them_too(elected):
    later = table(f"{OBLIGATIONS},cleared_period", f"7,A,fca,2019-06,2020-05,100,{PERIOD}")
    ledger = held(old(900), part("A", 200, 7, additional_periods=elected), also={"obligations": later})
    if elected:
        with pytest.raises(LedgerError, match="count twice"):
            ledger.record_auction(PERIOD)
    else:
        ledger.record_auction(PERIOD)
        assert obligations(ledger, "A") == {"2018-06": 100, "2019-06": 100}


def test_a_replay_carries_a_fresh_election_into_the_next_auction():
    # At $4 the curve wants 50 MW of A. The fixed requirement wants none, so next year C makes up for it.
    ledger = recorded(old(1000), part("A", 200, 4, additional_periods=1), **CURVE)
    add(ledger, **tables(old(900), part("C", 200, 3), period="2019-20"))
    ledger.record_auction("2019-20")
    assert ledger.replay("2019-05..2019-06", reclear=True).empty
    changed = ledger.replay("2019-05..2019-06", reclear=True, set={"auction.sloped_demand": False})
    june = changed[(changed.month == "2019-06") & (changed.code == "fca_payment")]
    assert dict(zip(june.subject, june.change, strict=True)) == {"A": -50 * 4400, "C": 50 * 3000}


def test_elections_alone_do_not_settle_a_later_period():
    ledger = recorded(old(900), part("A", 200, 7, additional_periods=1))
    with pytest.raises(LedgerError, match="only earlier elections stand"):
        ledger.settle("2019-06")
    add(ledger, obligations=table(OBLIGATIONS, "1,OLD-NH,fca,2019-06,2020-05,900"), **NEXT_ZONES)
    assert amounts(ledger, "2019-06", "fca_payment") == {"OLD-NH": "3600000.00", "A": "770000.00"}


@pytest.mark.parametrize(("before", "after"), [(1, 0), (0, 1)])
def test_a_later_period_warns_while_an_election_that_reaches_it_is_not_recorded(before, after):
    ledger = recorded(old(900), part("A", 200, 7, additional_periods=before))
    next_auction(ledger)
    ledger.record_auction("2019-20")
    add(ledger, reason="mistyped", offers=tables(part("A", 200, 7, additional_periods=after))["offers"])
    for compute in (lambda: ledger.settle("2019-06"), lambda: ledger.auction("2019-20")):
        with pytest.warns(LedgerWarning, match=f"offers of {PERIOD} changed after the auction of {PERIOD}"):
            compute()


def test_a_later_period_does_not_warn_of_an_auction_that_cannot_reach_it():
    ledger = recorded(old(900), part("A", 200, 7))
    next_auction(ledger)
    ledger.record_auction("2019-20")
    add(ledger, reason="mistyped", offers=tables(part("A", 200, 8))["offers"])
    assert amounts(ledger, "2019-06", "fca_payment")["B"] == "720000.00"


FLAT_INDEX = {"handy_whitman": table("year,index", "2013,500", "2014,500")}


def test_the_next_floor_pays_just_the_requirement_beside_prorated_mw():
    # N's 100 MW became 80, at the whole $6. The other 1,150 MW share the other 920: $4.80.
    elects = new("N", 100, 1, proration="mw", additional_periods=1)
    ledger = recorded(old(1150), elects, period=FLOOR_PERIOD, also=FLAT_INDEX)
    add(ledger, **tables(old(1150), period="2015-16"))
    ledger.record_auction("2015-16")
    assert amounts(ledger, "2015-06", "fca_payment") == {"OLD-NH": "5520000.00", "N": "480000.00"}


@pytest.mark.parametrize(("mw", "is_refused"), [(50, False), ("59.091", True)])
def test_mw_that_an_election_prorated_away_cannot_be_offered_again(mw, is_refused):
    # 100 of N's 150 MW cleared, and were prorated to 90.909.
    elects = new("N", 100, 1, proration="mw", additional_periods=1)
    ledger = recorded(old(1000), elects, period=FLOOR_PERIOD)
    rest = offer("N", "existing", mw)
    rest[1]["qualified_capacity_mw"] = 150
    add(ledger, reason="qualified", **tables(old(1000), rest, period="2015-16"))
    if is_refused:
        with pytest.raises(LedgerError, match="add up to qualified capacity"):
            ledger.auction("2015-16")
    else:
        assert results(ledger, "cleared_mw", period="2015-16") == {"ROP": "1140.909090909"}


def test_a_rejection_of_proration_is_for_one_period():
    elects = new("N", 300, 1, proration="rejected", additional_periods=1)
    ledger = recorded(old(900), elects, period=FLOOR_PERIOD, also=FLAT_INDEX)
    add(ledger, **tables(old(600), part("A", 200, 7), period="2015-16"))
    ledger.record_auction("2015-16")
    paid = ledger.settle("2015-06")
    assert paid[paid.subject == "N"].amount.sum() == 300 * 5 * 1000


def test_an_elected_import_keeps_its_place_before_a_grandfathered_one():
    usual, limit = {"type": "import", "over": "NB"}, interface(import_limit_mw=100)
    ledger = recorded(old(800), new("I", 80, 1, additional_periods=1, **usual), part("A", 200, 7), also=limit)
    offers = old(800), offer("G", "existing", 60, grandfathered="yes", **usual), part("A", 200, 7)
    add(
        ledger, **tables(*offers, period="2019-20"), interfaces=limit["interfaces"].replace(PERIOD, "2019-20")
    )
    assert awarded(ledger, period="2019-20") == {"G": "20", "A": "100"}
