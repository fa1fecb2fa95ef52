"""Incremental auctions, by hand (Manual 18, 5.8; DD 6)."""

from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import InputError, LedgerError, LedgerWarning, MissingDataError
from tests.market import add, amounts
from tests.rpm import YEAR, auction, is_sourced, listed, of_year, offer, pjm, quietly, shown

FIRST, SECOND = f"{YEAR}:first", f"{YEAR}:second"
NESTED = listed("lda,parent,import_limit_mw", "RTO,,", "EAST,RTO,500", "CITY,EAST,100")


def sell(resource, mw, price, **columns):
    usual = {"auction": "first", "seller": resource, "lda": "RTO", "effective_eford": 0, "offer_eford": 0}
    return {"resource": resource, "icap_mw": mw, "price": price} | usual | columns


def buy(name, mw, price, **columns):
    return {
        "auction": "first",
        "id": name,
        "participant": name,
        "lda": "RTO",
        "mw": mw,
        "price": price,
    } | columns


def tables(*rows, period=YEAR):
    offers, bids = ([row for row in rows if column in row] for column in ("icap_mw", "mw"))
    return {
        "incremental_offers": of_year(*offers, period=period) if offers else None,
        "incremental_bids": of_year(*bids, period=period) if bids else None,
    }


def later(*rows, period=YEAR, **more):
    return pjm(**{"ldas": listed("lda", "RTO", period=period)} | tables(*rows, period=period) | more)


def bring(ledger, *rows, reason=None):
    add(ledger, reason, **{f"pjm_{name}": text for name, text in tables(*rows).items()})
    return ledger


def result(ledger, period=FIRST, **options):
    prices = shown(ledger, "auction", "lda", "clearing_price", period=period, **options)
    return prices, shown(ledger, "awards", "resource", "mw", period=period, **options)


@pytest.mark.parametrize(
    ("rows", "price", "awards"),
    [
        # An offer is marginal.
        ([sell("B", 40, 60), buy("X", 100, 90), buy("Y", 50, 40)], 60, {"A": 80, "B": 20, "X": -100}),
        # Supply ends, and is extended up to the bid; demand ends, and is extended down to the offer.
        ([buy("X", 100, 90)], 90, {"A": 80, "X": -80}),
        ([buy("X", 30, 90)], 20, {"A": 30, "X": -30}),
        # A bid at the offer's price trades, and equal bids share.
        ([buy("X", 50, 20)], 20, {"A": 50, "X": -50}),
        ([buy("X", 120, 90), buy("Y", 40, 90)], 90, {"A": 80, "X": -60, "Y": -20}),
        # PJM's bid falls $1 a MW from $150, so it stands at $70 where A ends.
        ([sell("B", 40, 100), buy("PJM", 100, 150, end_price=50)], 70, {"A": 80, "PJM": -80}),
        # PJM's offer rises $1 a MW from $10, and gives the 40 MW that A lacks.
        (
            [buy("X", 120, 90), buy("PJM", 100, 10, end_price=110, release="yes")],
            50,
            {"A": 80, "PJM": 40, "X": -120},
        ),
    ],
)
def test_supply_meets_demand(rows, price, awards):
    """A offers 100 MW of ICAP at an EFORd of 0.2."""
    ledger = later(sell("A", 100, 20, offer_eford="0.2"), *rows)
    assert result(ledger) == ({"RTO": price}, awards)
    assert is_sourced(ledger.explain(FIRST, "clearing_price", "RTO"))
    assert {name: ledger.explain(FIRST, "award", name).value for name in awards} == awards


@pytest.mark.parametrize("bid", [buy("X", 10, 19), buy("PJM", 10, 5, release="yes")])
def test_curves_that_do_not_meet_clear_nothing(bid):
    ledger = later(sell("A", 100, 20), bid)
    assert result(ledger) == ({"RTO": None}, {})
    assert len(ledger.record_auction(FIRST).positions) == 1
    assert not ledger.record_auction(FIRST).positions
    assert (ledger.verify().ok, ledger.verify().auctions) == (True, 1)


def test_today_s_offers_have_an_accredited_factor_and_segments():
    """50 × 0.8 at $10, and 20 MW of the next 50 × 0.8 at $30."""
    today = {"accredited_factor": "0.8", "effective_eford": "", "offer_eford": ""}
    offers = sell("A", 50, 10, segment=1, **today), sell("A", 50, 30, segment=2, **today)
    ledger = later(*offers, buy("X", 60, 90), period="2026-27")
    assert shown(ledger, "awards", "segment", "mw", "clearing_price", period="2026-27:first") == {
        "1": (40, 30),
        "2": (20, 30),
        "X": (-60, 30),
    }


def test_an_lda_imports_no_more_than_remains():
    """CITY imports 5 MW, and its bid sets its price. EAST needs 40 + 5, of which it imports 10."""
    rows = sell("W", 100, 20), sell("E", 50, 70, lda="EAST"), buy("R", 30, 50)
    ledger = later(*rows, buy("X", 40, 100, lda="EAST"), buy("C", 8, 200, lda="CITY"), ldas=NESTED)
    with pytest.raises(MissingDataError, match="import_limit_mw of 2014-15:first for: CITY, EAST"):
        ledger.auction(FIRST)
    add(ledger, pjm_incremental_limits=listed("auction,lda,import_limit_mw", "first,EAST,10", "first,CITY,5"))
    assert result(ledger) == (
        {"RTO": 20, "EAST": 70, "CITY": 200},
        {"W": 40, "E": 35, "R": -30, "X": -40, "C": -5},
    )
    assert is_sourced(ledger.explain(FIRST, "clearing_price", "CITY"))


def test_an_lda_with_a_price_of_its_own_needs_its_limit():
    """The ledger has the base auction's results, and not the limit that made them differ."""
    ledger = later(
        sell("W", 100, 20),
        buy("X", 40, 100, lda="EAST"),
        buy("Y", 10, 100, lda="FLAT"),
        ldas=listed("lda,parent", "RTO,", "EAST,RTO", "FLAT,RTO"),
        results=listed(
            "lda,product,clearing_price,cleared_mw", "RTO,annual,50,9", "EAST,annual,80,3", "FLAT,annual,50,3"
        ),
    )
    with pytest.raises(MissingDataError, match=r"import_limit_mw of 2014-15:first for: EAST$"):
        ledger.auction(FIRST)


def test_an_lda_that_exports_needs_no_limit():
    ledger = later(sell("E", 50, 10, lda="EAST"), buy("X", 10, 90, lda="EAST"), buy("R", 60, 30), ldas=NESTED)
    assert result(ledger) == (dict.fromkeys(("RTO", "EAST", "CITY"), 30), {"E": 50, "X": -10, "R": -40})


@pytest.mark.parametrize(
    ("bid", "price", "awards"),
    [
        # The block costs 50 × 40 = 2,000. 40 MW at $90 are worth 3,600, and 10 MW only 900.
        (buy("X", 100, 90), 40, {"A": (60, 0), "B": (40, 10), "X": (-100, 0)}),
        (buy("X", 70, 90), 90, {"A": (60, 0), "X": (-60, 0)}),
        # From 60 to 100 MW this bid is worth 40 × 60 = 2,400; the next, from 60 to 90 MW, 30 × 55 = 1,650.
        (buy("PJM", 140, 140, end_price=0), 40, {"A": (60, 0), "B": (40, 10), "PJM": (-100, 0)}),
        (buy("PJM", 130, 130, end_price=0), 70, {"A": (60, 0), "PJM": (-60, 0)}),
    ],
)
def test_a_minimum_block_is_made_whole_or_passed_over(bid, price, awards):
    ledger = later(sell("A", 60, 10), sell("B", 50, 40, min_icap_mw=50), bid)
    assert result(ledger)[0] == {"RTO": price}
    assert shown(ledger, "awards", "resource", "mw", "make_whole_mw", period=FIRST) == awards


def test_only_one_of_two_equal_blocks_is_made_whole():
    ledger = later(sell("A", 50, 40, min_icap_mw=50), sell("B", 50, 40, min_icap_mw=50), buy("X", 90, 90))
    found = shown(ledger, "awards", "resource", "mw", "make_whole_mw", period=FIRST)
    assert (found["A"], found["B"]) == ((50, 0), (40, 10))


def whole_market():
    """BASE clears 200 MW at $100. Then A sells 50 MW at $30: 20 to X, and 30 to PJM."""
    zones = listed("zone,lda,forecast_mw,peak_mw", "Z,RTO,200,200")
    loads = listed("participant,zone,peak_load_mw", "CITY,Z,200")
    ledger = auction(offer("BASE", 200, 0), parameters=listed("fpr", "1"), zones=zones, loads=loads)
    add(ledger, pjm_final_zones=listed("zone,forecast_mw,peak_mw", "Z,200,200"))
    ledger.record_auction(YEAR)
    bring(ledger, sell("A", 80, 30), buy("X", 20, 90), buy("PJM", 30, 60))
    ledger.record_auction(FIRST)
    return ledger


def test_a_record_settles_verifies_and_goes_stale():
    ledger = whole_market()
    assert amounts(ledger, "2014-06", "incremental_auction") == {"A": "45000.00", "X": "-18000.00"}
    # (200 × 100 + 30 × 30) × 30 days.
    assert amounts(ledger, "2014-06", "locational_reliability_charge") == {"Z": "-627000.00"}
    assert not ledger.record_auction(FIRST).positions
    bring(ledger, buy("Y", 5, 90, auction="second"))
    assert sum(ledger.settle("2014-06").amount) == 0
    bring(ledger, buy("X", 20, 25), reason="Mistyped")
    with pytest.warns(LedgerWarning, match="changed after the auction of 2014-15:first was recorded"):
        ledger.settle("2014-06")
    with pytest.warns(LedgerWarning, match="2014-15:first: The recorded result"):
        ledger.auction(FIRST)
    ledger.record_auction(FIRST, reason="Mistyped")
    assert amounts(ledger, "2014-06", "incremental_auction") == {"A": "27000.00"}
    assert (ledger.verify().ok, ledger.verify().auctions) == (True, 3)


def test_a_figure_that_no_auction_reads_leaves_the_record_fresh():
    ledger, header = whole_market(), "lda,net_cone,net_cone_icap"
    add(ledger, pjm_planning=listed(header, "RTO,,180"))
    assert not ledger.settle("2014-06").attrs["warnings"]
    add(ledger, "Published", pjm_planning=listed(header, "RTO,200,180"))
    with pytest.warns(LedgerWarning, match="pjm_planning of 2014-15 changed"):
        ledger.settle("2014-06")


def test_a_record_says_that_there_was_no_make_whole():
    """X pays 20 MW × $30 × 30 days, with no warning of a share that it may owe."""
    ledger = later(sell("A", 80, 30), buy("X", 20, 90), period="2024-25")
    ledger.record_auction("2024-25:first")
    assert ledger.settle("2024-06", portfolio=True, participant="X").amount.tolist() == [-18_000]


@pytest.mark.parametrize(("which", "label"), [(",", YEAR), ("first,30", FIRST)])
def test_a_clearing_says_that_it_leaves_out_the_seasons(which, label):
    ledger, header = whole_market(), "id,resource,seller,lda,product,mw,season,auction,price"
    seasons = (f"{name},{name},SUN,RTO,annual,5,{name},{which}" for name in ("summer", "winter"))
    add(ledger, pjm_commitments=listed(header, *seasons))
    with quietly():
        doubted = [
            own for own in (YEAR, FIRST) if "seasonal" in " ".join(ledger.auction(own).attrs["warnings"])
        ]
    assert doubted == [label]


def test_make_whole_is_shared_by_all_that_bought():
    """X buys 20 MW and PJM 40, of which PJM releases 20. So X pays a third of 10 MW × $40."""
    year = "2024-25"
    first = f"{year}:first"
    ledger = auction(
        offer("BASE", 200, 0),
        period=year,
        ldas=listed("lda,parent", "RTO,", "EAST,RTO", period=year),
        parameters=listed("fpr", "1", period=year),
        zones=listed("zone,lda,forecast_mw,peak_mw", "Z,EAST,200,200", period=year),
        final_zones=listed("zone,forecast_mw,peak_mw", "Z,200,200", period=year),
        loads=listed("participant,zone,peak_load_mw", "CITY,Z,200", period=year),
    )
    ledger.record_auction(year)
    release = buy("OUT", 20, 5, participant="PJM", release="yes")
    rows = sell("B", 50, 40, min_icap_mw=50), buy("X", 20, 90), buy("PJM", 40, 90), release
    add(ledger, **{f"pjm_{name}": text for name, text in tables(*rows, period=year).items()})
    ledger.record_auction(first)
    with quietly():
        found = {(row.participant, row.code): row.amount for row in ledger.settle("2024-06").itertuples()}
    # Load pays for 200 MW at $100, a net 20 MW at $40, and the rest of the make-whole.
    assert found == {
        ("BASE", "resource_credit"): 600_000,
        ("B", "incremental_auction"): 48_000,
        ("B", "make_whole"): 12_000,
        ("X", "incremental_auction"): -24_000,
        ("X", "make_whole_charge"): -4_000,
        ("CITY", "locational_reliability_charge"): -632_000,
    }


def test_a_replay_clears_it_again_and_transfers_follow():
    """At $40, A sells 50 MW and X buys 20, as before. Both passed theirs on from June 16."""
    ledger = whole_market()
    header = "id,resource,seller,lda,product,mw,auction,price,effective_from"
    moved = (
        "IA1 A 1,A,HEIR,RTO,annual,50,first,30,2014-06-16",
        "IA1-bid X,X,NEXT,RTO,annual,-20,first,30,2014-06-16",
    )
    add(ledger, pjm_commitments=listed(header, *moved))
    bring(ledger, sell("A", 80, 40), reason="Dearer")
    with quietly():
        changes = ledger.replay("2014-06", reclear=True)
    assert dict(zip(changes.participant, changes.change, strict=True)) == {
        "A": 7500,
        "HEIR": 7500,
        "X": -3000,
        "NEXT": -3000,
        "CITY": -9000,
    }


def test_the_command_names_an_auction_after_a_colon(run, tmp_path):
    for name, text in (tables(sell("A", 80, 30), buy("X", 20, 90)) | {"ldas": listed("lda", "RTO")}).items():
        (tmp_path / f"pjm_{name}.csv").write_text(text)
    run("import", *tmp_path.glob("pjm_*.csv"))
    assert (
        "2014-15,RTO,annual,30,20"
        in run("auction", FIRST, "--market", "pjm", "--record", "--format", "csv").out
    )
    assert "1 cleared again, 0 restated" in run("verify").out


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda ledger: ledger.auction(f"{YEAR}:fourth"), "one of first, second, third"),
        (lambda ledger: ledger.show("prices", FIRST), "expected one of auction, awards, pivotal, planned"),
        (lambda ledger: ledger.explain(FIRST, "final_price", "Z"), "expected one of clearing_price"),
        (lambda ledger: bring(ledger, buy("Y", 5, 9, end_price=1)), "only from PJM"),
        (lambda ledger: bring(ledger, buy("PJM", 5, 9, end_price=10)), "no higher than the price"),
        (lambda ledger: bring(ledger, sell("B", 5, 9, min_icap_mw=6)), "no greater than icap_mw"),
    ],
)
def test_bad_input_is_refused(ask, message):
    with pytest.raises(InputError, match=message):
        ask(later(sell("A", 80, 30), buy("X", 20, 90)))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([sell("A", 8, 3)], "pjm_incremental_bids: supply those of: 2014-15:first"),
        ([sell("A", 8, ""), buy("X", 2, 9)], "supply the price of: A"),
        ([sell("A", 8, 3, seller=""), buy("X", 2, 9)], "supply the seller of: A"),
        ([sell("A", 8, 3), sell("A", 8, 4, segment=2), buy("X", 2, 9)], "the row without a segment of: A"),
        ([sell("A", 8, 3), buy("X", 2, 9, lda="EAST")], "which pjm_incremental_bids name: EAST"),
    ],
)
def test_what_is_lacking_is_named(rows, message):
    with pytest.raises(MissingDataError, match=message):
        later(*rows).auction(FIRST)


UNIT = {"kind": "existing", "icap_mw": 100, "offer_eford": 0, "eford_1_year": 0, "eford_5_years": 0}


def after_base(*resources, offers=(), period=YEAR, **more):
    """Demand resources set the base price at $50, and leave every offer above it uncleared."""
    described = of_year({"resource": "DR", "kind": "demand"}, *resources, period=period)
    ledger = auction(offer("DR", 250, 0), *offers, resources=described, period=period, **more)
    with quietly():
        ledger.record_auction(period, accept_warnings=True)
    return ledger


@pytest.mark.parametrize(
    ("which", "elects", "price"), [("first", "no", 60), ("first", "yes", D("50.5")), ("third", "yes", 55)]
)
def test_a_pivotal_supplier_is_capped(which, elects, price):
    """At its own cap, or at 1.01 or 1.1 times the base price."""
    ledger = after_base({"resource": "G", "agreed_cap": 60} | UNIT, offers=[offer("G", 100, 60)])
    bring(ledger, sell("G", 100, 80, auction=which, alternative_cap=elects), buy("X", 30, 90, auction=which))
    label = f"{YEAR}:{which}"
    assert result(ledger, label) == ({"RTO": price}, {"G": 30, "X": -30})
    assert ledger.explain(label, "offer_cap", "G").value == price
    assert result(ledger, label, set={"mitigation.enabled": False})[0] == {"RTO": 80}


def test_today_only_the_third_auction_has_an_alternative_cap():
    year = "2024-25"
    ledger = after_base({"resource": "G", "agreed_cap": 60} | UNIT, offers=[offer("G", 100, 60)], period=year)
    rows = tables(sell("G", 100, 80, alternative_cap="yes"), buy("X", 30, 90), period=year)
    add(ledger, **{f"pjm_{name}": text for name, text in rows.items()})
    with pytest.warns(LedgerWarning, match="only a third auction"):
        assert result(ledger, f"{year}:first")[0] == {"RTO": 60}


@pytest.mark.parametrize(("bid_mw", "verdict", "price"), [(19, "pass", 80), (20, "fail", 60)])
def test_the_structure_test_counts_the_auction_s_own_supply(bid_mw, verdict, price):
    """Five suppliers of 10 MW leave 20 without any three."""
    names = "ABCDE"
    ledger = after_base(*({"resource": name, "kind": "existing", "agreed_cap": 60} for name in names))
    bring(ledger, *(sell(name, 10, 80) for name in names), buy("X", bid_mw, 90))
    assert set(shown(ledger, "pivotal", "supplier", "result", period=FIRST).values()) == {verdict}
    assert result(ledger)[0] == {"RTO": price}


def test_a_planned_offer_is_screened_against_the_year_s_earlier_ones():
    """1.4 × the $100 that OTHER asked in the base auction."""
    plants = ({"resource": name, "kind": "planned", "technology": "ct_frame_f"} for name in ("NEW", "OTHER"))
    planning = listed("lda,net_cone,reliability_requirement_mw", "RTO,300,260")
    ledger = after_base(*plants, offers=[offer("OTHER", 10, 100)], planning=planning)
    bring(ledger, sell("NEW", 20, 141), buy("X", 10, 200))
    with pytest.warns(LedgerWarning, match="NEW, segment 1 is rejected, since it exceeds 140.00"):
        assert result(ledger)[1] == {}


@pytest.mark.parametrize(("base_mw", "sold"), [(0, {}), (70, {"G": 70, "X": -70})])
def test_what_was_not_offered_in_the_base_auction_is_barred(base_mw, sold):
    ledger = after_base({"resource": "G", "agreed_cap": 60} | UNIT, offers=[offer("G", base_mw, 60)])
    bring(ledger, sell("G", 100, 0), buy("X", 200, 90))
    with pytest.warns(LedgerWarning, match="barred. Its offer is cut"):
        assert result(ledger)[1] == sold
        assert is_sourced(ledger.explain(FIRST, "award", "G"))


def test_what_was_not_offered_in_one_incremental_auction_is_barred_from_the_next():
    """Of 100 MW, it offers 60 and sells 25. That leaves it 35."""
    ledger = after_base({"resource": "G", "agreed_cap": 60} | UNIT, offers=[offer("G", 100, 60)])
    bring(ledger, sell("G", 60, 0), buy("X", 25, 90))
    bring(ledger, sell("G", 75, 0, auction="second"), buy("Y", 200, 90, auction="second"))
    with pytest.raises(LedgerError, match="The first auction is not recorded"):
        ledger.record_auction(SECOND)
    with pytest.warns(LedgerWarning, match=r"G fails the offer requirement \(DD 6.6\): unoffered"):
        ledger.auction(FIRST)
    with quietly():
        ledger.record_auction(FIRST, accept_warnings=True)
        assert result(ledger, SECOND)[1] == {"G": 35, "Y": -35}


def test_an_offer_within_a_step_of_its_available_icap_is_paid_in_full():
    """It may offer 69.96 MW, and rounds that to 70. They earn $90 for 30 days."""
    ledger = after_base({"resource": "G", "agreed_cap": 60} | UNIT, offers=[offer("G", "69.96", 60)])
    bring(ledger, sell("G", 70, 0), buy("X", 200, 90)).record_auction(FIRST)
    assert ledger.settle("2014-06", portfolio=True, participant="G").amount.tolist() == [189_000]


def test_a_summer_and_a_winter_commitment_use_the_same_capacity():
    """Of 100 MW, 40 are committed in summer and 30 in winter. That leaves 60 all year."""
    ledger = after_base({"resource": "G", "agreed_cap": 60} | UNIT, offers=[offer("G", 100, 60)])
    seasons = "s,G,G,RTO,annual,40,summer", "w,G,G,RTO,annual,30,winter"
    add(ledger, pjm_commitments=listed("id,resource,seller,lda,product,mw,season", *seasons))
    assert result(bring(ledger, sell("G", 60, 0), buy("X", 200, 90)))[1] == {"G": 60, "X": -60}


def test_a_unit_with_capacity_left_must_offer_it():
    ledger = after_base({"resource": "G", "agreed_cap": 60} | UNIT, offers=[offer("G", 100, 60)])
    bring(ledger, sell("DR", 10, 5), buy("X", 5, 90))
    with pytest.warns(LedgerWarning, match="G fails .* it has uncommitted capacity, and no offer"):
        ledger.record_auction(FIRST, accept_warnings=True)
        ledger.auction(FIRST)
    assert set(ledger.facts("pjm_commitments").query("resource == 'DR'").kind) == {"demand"}
