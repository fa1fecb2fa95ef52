"""Section III.13.2, worked by hand. `tests/auctions.py` gives the demand."""

import pytest

from ledger import LedgerError, LedgerWarning
from tests.auctions import (
    CURVE,
    KNAPSACK,
    PERIOD,
    awarded,
    held,
    interface,
    new,
    offer,
    old,
    part,
    plain,
    results,
    tables,
)
from tests.market import OBLIGATIONS, add, amounts, peaks, table

RATES = ("clearing_price", "condition", "existing_rate", "new_rate")


def test_a_fixed_requirement_is_met_in_order_of_price():
    ledger = held(old(900), part("A", 60, 5), part("B", 80, 7), part("C", 50, 9))
    assert (results(ledger), awarded(ledger)) == ({"ROP": "7 1000"}, {"A": "60", "B": "40"})


def test_the_curve_sets_the_price_between_two_offers():
    # 1,010 MW are worth 0.08 × 90 = $7.20, between $5 and $9.
    ledger = held(old(950), new("A", 60, 5), new("B", 50, 9), **CURVE)
    assert results(ledger, "clearing_price", "cleared_mw", "price_rule") == {"ROP": "7.2 1010 demand_curve"}
    assert results(ledger, set={"auction.sloped_demand": False}) == {"ROP": "5 1010"}


@pytest.mark.parametrize(
    ("parameters", "also", "price"),
    [
        ({}, {}, "16"),
        ({"cone": 17}, {}, "17"),
        ({}, {"periods": table("period,starting_price", f"{PERIOD},15")}, "15"),
    ],
)
def test_a_short_system_clears_at_the_starting_price(parameters, also, price):
    ledger = held(old(900), new("A", 50, 3), new("DEAR", 500, 18), also=also, **parameters)
    with pytest.warns(LedgerWarning, match="50.000 MW short"):
        assert results(ledger) == {"ROP": f"{price} 950"}


def test_each_round_reports_its_excess_supply():
    # The rounds end at 14, 12, 10, 8 and 6, where 925, 950, 975, 1,000 and 1,025 MW are wanted.
    ledger = held(old(950), new("A", 60, 5), new("B", 50, 9), **CURVE)
    found = [
        (plain(r.end_price), plain(r.system_excess_mw), r.concluded)
        for r in ledger.show("rounds", PERIOD).itertuples()
    ]
    assert found == [
        ("14", "135", "no"),
        ("12", "110", "no"),
        ("10", "85", "no"),
        ("8", "10", "no"),
        ("6", "-15", "yes"),
    ]


@pytest.mark.parametrize(("mw", "expected"), [(90, "7 1040"), (110, "12 950")])
def test_a_whole_block_clears_only_if_it_adds_surplus(mw, expected):
    # From 950 MW at $12, a block is worth on average 12 − 0.04 × MW: $8.40, or $7.60 against $7.70.
    ledger = held(old(950), new("A", mw, 7 if mw == 90 else "7.7"), **CURVE)
    assert results(ledger) == {"ROP": expected}


def test_a_cheaper_block_is_passed_over_where_a_smaller_one_costs_less():
    # 40 MW are needed: 200 × 5 = 1,000 against 40 × 8 = 320.
    ledger = held(old(960), new("BIG", 200, 5), new("FIT", 40, 8))
    assert (results(ledger), awarded(ledger)) == ({"ROP": "8 1000"}, {"FIT": "40"})
    assert "Social surplus is greater without it" in ledger.explain(PERIOD, "award", "BIG").note


def test_rationing_keeps_to_a_minimum_and_shares_pro_rata():
    assert awarded(held(old(970), part("A", 100, 5, minimum_mw=45))) == {"A": "45"}
    assert awarded(held(old(940), part("A", 100, 5), part("B", 50, 5))) == {"A": "40", "B": "20"}


def test_ties_go_to_new_capacity_and_then_to_the_smaller_sponsor():
    assert awarded(held(old(950), new("A", 50, 6), offer("B", "static_delist", 50, 6))) == {"A": "50"}
    assert awarded(held(old(950, by="BIG"), new("A", 50, 6, by="BIG"), new("B", 50, 6))) == {"B": "50"}


def test_each_kind_of_bid_leaves_at_or_below_its_price():
    ledger = held(
        old(880),
        offer("SELF", "self_supply", 20),
        offer("RETIRES", "retirement", 100),
        offer("ADMIN", "administrative_export", 100),
        offer("PERMANENT", "permanent_delist", 100, 9),
        offer("STATIC", "static_delist", 100, 7),
        offer("EXPORT", "export", 100, 5),
        offer("REJECTED", "static_delist", 50, 8, rejected="yes"),
        offer("DYNAMIC", "dynamic_delist", 80, 3),
    )
    assert results(ledger) == {"ROP": "3 1000"}
    assert awarded(ledger) == {"SELF": "20", "REJECTED": "50", "DYNAMIC": "50"}


def test_an_offer_floor_holds_back_all_but_renewables():
    ledger = held(
        old(900),
        part("A", 200, 6),
        new("HELD", 30, floor_price=8),
        new("WIND", 30, floor_price=8, renewable="yes"),
    )
    assert awarded(ledger) == {"A": "70", "WIND": "30"}


@pytest.mark.parametrize(
    ("price", "expected"), [(5, {"NEXT": "80", "A": "20"}), (9, {"FIRST": "50", "A": "50"})]
)
def test_a_repowering_replaces_its_unit_until_it_withdraws(price, expected):
    offers = old(900), offer("FIRST", "existing", 50), new("NEXT", 80, price, repowers="FIRST")
    assert awarded(held(*offers, part("A", 200, 7))) == expected


@pytest.mark.parametrize(("price", "winner"), [(5, "PRIMARY"), (9, "SECOND")])
def test_a_conditional_resource_clears_only_once_its_primary_has_withdrawn(price, winner):
    offers = old(900), new("PRIMARY", 50, price), new("SECOND", 50, 2, conditional_on="PRIMARY")
    assert awarded(held(*offers, part("A", 200, 7))) == {winner: "50", "A": "50"}


def test_only_600_mw_of_emergency_generation_count():
    ledger = held(old(300), offer("DIESEL", "existing", 750, type="emergency_generation"), part("A", 200, 7))
    assert awarded(ledger) == {"DIESEL": "750", "A": "100"}


def test_an_import_zone_never_falls_below_rest_of_pool():
    ledger = held(old(600), old(300, "CT"), part("A", 200, 7), limits={"CT": 200})
    assert results(ledger) == {"ROP": "7 700", "CT": "7 300"}


@pytest.mark.parametrize(
    ("limit", "expected"), [(150, {"ROP": "7 850", "ME": "2 150"}), (250, {"ROP": "7 800", "ME": "7 200"})]
)
def test_an_export_zone_falls_below_only_at_its_limit(limit, expected):
    ledger = held(
        old(700), old(100, "ME"), part("M", 100, 2, at="ME"), part("A", 200, 7), limits={"ME": limit}
    )
    assert results(ledger) == expected


def test_a_full_interface_has_its_own_price():
    imports = [new(name, 60, price, type="import", over="NB") for name, price in (("I", 1), ("J", 3))]
    ledger = held(old(800), *imports, part("A", 200, 7), also=interface(import_limit_mw=100))
    assert awarded(ledger) == {"I": "60", "J": "40", "A": "100"}
    assert awarded(ledger, "payment_rate") == {"I": "3", "J": "3", "A": "7"}


def test_imports_that_stay_at_any_price_are_rationed_after_the_grandfathered():
    usual = {"type": "import", "over": "NB"}
    imports = (
        offer("G", "existing", 40, grandfathered="yes", **usual),
        offer("I", "existing", 80, **usual),
        offer("J", "existing", 40, **usual),
    )
    ledger = held(old(800), *imports, part("A", 200, 7), also=interface(import_limit_mw=100))
    assert awarded(ledger) == {"G": "40", "I": "40", "J": "20", "A": "100"}


def test_only_the_highest_export_bids_fit_a_full_interface():
    # X takes 60 MW of the 100, so 20 MW of Y are never entered, and stay.
    bids = offer("X", "export", 60, 12, interface="NB"), offer("Y", "export", 60, 11, interface="NB")
    assert awarded(held(old(900), *bids, part("A", 200, 7), also=interface(export_limit_mw=100))) == {
        "Y": "20",
        "A": "80",
    }


@pytest.mark.parametrize(
    ("period", "expected"),
    [("2014-15", "6 1200 5"), ("2016-17", "3.15 1200 2.625"), ("2018-19", "0 1200 None")],
)
def test_the_floor_is_prorated_over_the_excess(period, expected):
    # The floor is 0.6 × CONE, then $3.15, then gone. 1,000 ÷ 1,200 of it is paid.
    ledger = held(old(1200), offer("D", "static_delist", 50, 8), period=period)
    assert results(ledger, "clearing_price", "cleared_mw", "prorated_price", period=period) == {
        "ROP": expected
    }


@pytest.mark.parametrize(
    ("period", "expected"), [("2015-16", {"ROP": "7 1000"}), ("2016-17", {"ROP": "7 700", "CT": "7 300"})]
)
def test_zones_at_one_price_merge_through_2015_16(period, expected):
    ledger = held(old(600), old(300, "CT"), part("A", 200, 7), limits={"CT": 200}, period=period)
    assert results(ledger, period=period) == expected


def short_ct(*offers, zone="CT", **options):
    """The zone needs 200 MW more, and rest-of-pool clears at $3."""
    return held(old(500), old(100, zone), part("A", 500, 3), *offers, limits={zone: 300}, **options)


@pytest.mark.filterwarnings("ignore:.*short of its requirement")
def test_inadequate_supply():
    assert results(short_ct(new("N", 150, 5, at="CT")), *RATES)["CT"] == "16 inadequate_supply 10 16"


@pytest.mark.parametrize(
    ("sizes", "test"),
    [((100, 100, 50), "(i)"), ((150, 100, 100), "(ii)"), ((300, 100, 50), "(iii)"), ((150, 150, 100), None)],
)
def test_insufficient_competition(sizes, test):
    ledger = short_ct(*(part(f"N{n}", mw, 12, at="CT") for n, mw in enumerate(sizes)))
    assert results(ledger, *RATES)["CT"] == (
        "12 insufficient_competition 10 12" if test else "12 normal None None"
    )
    if test:
        assert ledger.explain(PERIOD, "existing_rate", "CT").note.endswith(f"test {test}.")


@pytest.mark.parametrize(
    ("period", "zone", "rate"),
    [("2016-17", "NEMA", "6.661"), ("2017-18", "CT", "7.025"), ("2017-18", "NEMA", "10")],
)
def test_the_rates_that_the_tariff_fixes(period, zone, rate):
    ledger = short_ct(part("N", 250, 12, at=zone), zone=zone, period=period)
    assert results(ledger, "existing_rate", period=period)[zone] == rate


@pytest.mark.parametrize(
    ("need", "price", "expected"),
    [(350, 8, "7.99 carry_forward"), (350, 13, "10 carry_forward"), (300, 8, "3 rest_of_pool")],
)
def test_a_block_bought_beyond_the_need_carries_forward(need, price, expected):
    # Last year a 300 MW block met a need of 200. That excess hides this year's need, if it is above 300.
    ledger = short_ct(new("LUMP", 300, 9, at="CT"), period="2017-18")
    offers = old(500), old(400, "CT"), part("A", 500, 3), new("N", 50, price, at="CT")
    add(ledger, **tables(*offers, limits={"CT": need}))
    assert results(ledger, "clearing_price", "price_rule")["CT"] == expected


@pytest.mark.parametrize(
    ("offers", "rule"),
    [
        ([offer("X", "static_delist", 10)], "III.13.2.3.2(b)"),
        ([offer("X", "existing", 10, 5)], "entered whatever the price"),
        ([new("X", 10, "5.0001")], "III.13.2.3.2(a)(i)"),
        ([new("X", 10, 5, floor_price=6)], "III.13.2.3.2(a)(iv)"),
        ([part("X", 10, 5, minimum_mw=11)], "III.13.2.6"),
        ([new("X", 10, 5, rejected="yes")], "III.13.2.5.2.5"),
        ([new("X", 10, 5, additional_periods=7)], "at most 6 additional periods"),
        ([offer("X", "existing", 10, additional_periods=1)], "only new capacity can elect"),
        ([offer("X", "self_supply", 10, proration="mw")], "no proration of self-supply"),
        ([offer("X", "existing", 10, winter_mw=5)], "only an intermittent resource"),
        ([new("X", 10, 5, repowers="NOBODY")], "III.13.2.3.2(e)"),
        ([new("P", 10, 5), *(new(name, 10, 2, conditional_on="P") for name in "XY")], "paired with one"),
        ([new("P", 10, 5), new("X", 10, 2, conditional_on="P", repowers="OLD-NH")], "paired with one"),
        ([offer("X", "dynamic_delist", 10, 4)], "Dynamic De-List Bid Threshold"),
        ([offer("X", "dynamic_delist", 10, 3), offer("X", "export", 10, 3, segment=2)], "different prices"),
    ],
)
def test_an_offer_that_breaks_a_rule_is_refused_by_name(offers, rule):
    with pytest.raises(LedgerError) as refusal:
        held(old(1000), *offers).auction(PERIOD)
    assert rule in " ".join([str(refusal.value), *refusal.value.problems])


def test_a_solver_that_stops_short_says_so():
    with pytest.warns(LedgerWarning, match="stopped short of proving the optimum"):
        held(*KNAPSACK).auction(PERIOD, set={"auction.solver_nodes": 1})


def test_a_new_offer_whose_price_is_blank_is_pointed_out():
    with pytest.warns(LedgerWarning, match="entered at any price: A"):
        assert results(held(old(900), new("A", 40), part("B", 100, 7))) == {"ROP": "7 1000"}


def test_an_earlier_election_is_part_of_qualified_capacity():
    def with_k(mw):
        k = offer("K", "existing", mw)
        k[1]["qualified_capacity_mw"] = 150
        elected = table(f"{OBLIGATIONS},cleared_period", "1,K,fca,2017-06,2022-05,100,2017-18")
        return held(old(800), k, part("A", 200, 4), also={"obligations": elected})

    assert awarded(with_k(50)) == {"K": "50", "A": "50"}
    with pytest.raises(LedgerError, match="add up to qualified capacity"):
        with_k(150).auction(PERIOD)


@pytest.mark.parametrize("cheaper", [[], [new("N", 50, 12, at="CT")]])
def test_the_carry_forward_price_may_be_lower_and_what_is_above_it_leaves(cheaper):
    # The clock takes the bid at $14, or the offer at $12, but Net CONE caps the price at $10.
    limits = table("period,capacity_zone,mw,carried_by_rationing_mw", f"{PERIOD},CT,150,20")
    offers = old(1000), old(100, "CT"), offer("S", "static_delist", 60, 14, at="CT"), *cheaper
    with pytest.warns(LedgerWarning, match="CT is 50.000 MW short"):
        assert results(held(*offers, limits={"CT": 150}, also={"zone_limits": limits}))["CT"] == "10 100"


def test_the_eighth_auctions_rate_reaches_rest_of_pool():
    ledger = short_ct(part("N", 250, 12, at="CT"), period="2017-18")
    assert results(ledger, *RATES, period="2017-18")["ROP"] == "3 insufficient_competition 7.025 3"


@pytest.mark.filterwarnings("ignore:.*short of its requirement")
@pytest.mark.parametrize(
    "extra",
    [
        [new("N", 250, 6, at="CT", repowers="OLD-CT")],
        [new("N", 150, 6, at="CT"), new("M", 150, 6, at="CT", conditional_on="N")],
        [offer("I", "existing", 300, at="CT", type="import", over="NB")],
        [new("I", 300, 2, at="CT", type="import", over="NB")],
        [new("N", 150, 6, at="CT"), new("I", 300, 2, at="CT", type="import", over="NB", rationable="no")],
    ],
)
def test_capacity_that_cannot_clear_is_no_supply(extra):
    ledger = short_ct(*extra, also=interface(import_limit_mw=100))
    assert results(ledger, "condition")["CT"] == "inadequate_supply"


def test_ties_stay_pro_rata_beside_whole_blocks():
    tied = [part(name, 100, 5, minimum_mw=10) for name in "AB"]
    ledger = held(old(720), old(100, "CT"), *tied, new("N", 80, 12, at="CT"), limits={"CT": 150})
    assert awarded(ledger) == {"A": "50", "B": "50", "N": "80"}


def test_equal_bids_of_emergency_generation_are_prorated():
    bids = [offer(name, "dynamic_delist", 400, 3, type="emergency_generation") for name in "AB"]
    # 600 of their 800 MW count, and half of those are needed. $4 × 600 ÷ 800 pays their $3.
    ledger = held(old(700), *bids)
    assert (results(ledger, "clearing_price"), awarded(ledger)) == ({"ROP": "4"}, {"A": "200", "B": "200"})


def test_the_floor_pays_just_the_requirement():
    # $6 × 1,000 ÷ 1,250 MW; and ÷ the 600 + 600 MW that are paid in full.
    period = "2015-16"
    ledger = held(old(1070), old(100, "CT"), new("N", 80, 1, at="CT"), limits={"CT": 150}, period=period)
    assert results(ledger, *RATES, period=period)["CT"] == "6 insufficient_competition 4.8 4.8"
    ledger = held(old(600), offer("DIESEL", "existing", 900, type="emergency_generation"), period=period)
    assert results(ledger, "prorated_price", period=period) == {"ROP": "5"}


@pytest.mark.parametrize(("kind", "price"), [("existing", ""), ("new", 3)])
def test_no_import_is_rationed_on_more_than_its_interface(kind, price):
    imports = [
        offer(name, kind, mw, price, type="import", over="NB") for name, mw in (("I", 300), ("J", 100))
    ]
    ledger = held(old(800), *imports, part("A", 200, 7), also=interface(import_limit_mw=100))
    assert awarded(ledger) == {"I": "50", "J": "50", "A": "100"}


def test_a_rejected_bid_is_paid_its_own_price():
    bids = (
        offer("S", "static_delist", 50, 9, rejected="yes"),
        offer("X", "administrative_export", 50, rejected="yes"),
    )
    assert awarded(held(old(800), *bids, part("A", 200, 4)), "payment_rate") == {
        "S": "9",
        "X": "16",
        "A": "4",
    }


def test_a_needed_block_keeps_the_cheaper_segment_under_it():
    # CT needs 200 MW. The 160 MW block clears only on top of all the first 100.
    ledger = short_ct(part("N", 100, 8, at="CT"), new("N", 160, 12, at="CT", segment=2))
    assert results(ledger) == {"ROP": "3 640", "CT": "12 360"}


@pytest.mark.parametrize("names", ["S", "ST"])
def test_a_separated_zone_keeps_the_part_of_a_block_that_it_needs(names):
    # 20 MW more at $12 would spare the system the 80 MW block at $6, but CT may take only its own 20.
    bids = (offer(name, "static_delist", 80, 12, at="CT", rationable="yes") for name in names)
    ledger = held(old(780), old(180, "CT"), *bids, new("N", 80, 6), limits={"CT": 200})
    assert results(ledger) == {"ROP": "6 860", "CT": "12 200"}
    assert awarded(ledger) == {"N": "80", **dict.fromkeys(names, str(20 // len(names)))}


@pytest.mark.filterwarnings("ignore:.*short of its requirement")
def test_an_offer_above_the_starting_price_is_no_supply_for_the_system():
    # CT has 100 MW, not its 300, so the system has 500 + 100 + 300 + 300 MW against 1,000.
    offers = old(500), old(100, "CT"), part("A", 300, 3), part("B", 300, 6), new("DEAR", 500, 18, at="CT")
    ledger = held(*offers, limits={"CT": 300})
    assert results(ledger, "clearing_price", "price_rule")["ROP"] == "6 marginal_offer"
    assert plain(ledger.show("rounds", PERIOD).system_excess_mw[0]) == "200"


def test_a_marginal_bid_stays_where_the_administered_rate_is_the_clearing_price():
    # CT needs 30 MW of the bid. Its $8 is below Net CONE, so insufficient competition changes no rate.
    ledger = short_ct(new("N", 170, 5, at="CT"), offer("S", "static_delist", 50, 8, at="CT"))
    assert results(ledger, *RATES, "cleared_mw")["CT"] == "8 insufficient_competition 8 8 320"


def test_an_existing_import_is_paid_no_more_than_the_administered_rate():
    # The interface fills at $12 and CT clears at $14, but existing capacity there is paid Net CONE.
    usual = {"at": "CT", "type": "import", "over": "NB"}
    offers = offer("I", "existing", 50, **usual), new("J", 80, 12, **usual), part("N", 200, 14, at="CT")
    ledger = short_ct(*offers, also=interface(import_limit_mw=100))
    assert awarded(ledger, "payment_rate") == {"A": "3", "I": "10", "J": "12", "N": "14"}


@pytest.mark.parametrize(("mw", "condition"), [(150, "normal"), (90, "insufficient_competition")])
def test_a_sponsor_is_pivotal_only_by_what_can_clear(mw, condition):
    # 200 MW are required. Without I's 100 that can clear, the others offer 500 or 440. Without N they have
    # 100 + 150, or 100 + 90.
    local = part("N", 350, 12, at="CT"), part("M", mw, 12, at="CT")
    imported = new("I", 500, 13, at="CT", type="import", over="NB")
    ledger = short_ct(*local, imported, also=interface(import_limit_mw=100))
    assert results(ledger, "condition")["CT"] == condition


def test_what_was_bought_for_an_export_does_not_carry_forward():
    # Last year CT bought exactly its 300 MW and the export's 50, so rationing left nothing over.
    export = offer("X", "administrative_export", 50, interface_zone="CT")
    ledger = short_ct(part("LAST", 400, 9, at="CT"), export, period="2017-18")
    offers = old(500), old(320, "CT"), part("A", 500, 3), new("N", 50, 8, at="CT")
    add(ledger, **tables(*offers, limits={"CT": 300}))
    assert results(ledger, "clearing_price", "price_rule")["CT"] == "3 rest_of_pool"


def test_a_repowered_unit_keeps_no_part_of_its_export_bid():
    unit = offer("X", "export", 150, 9, interface="NB", interface_zone="ROP")
    offers = old(800), unit, new("N", 150, 2, repowers="X"), part("A", 200, 7)
    ledger = held(*offers, also=interface(export_limit_mw=100))
    assert awarded(ledger) == {"N": "150", "A": "50"}
    ledger.record_auction(PERIOD)
    assert ledger.log("exports").empty


def test_a_floor_is_no_higher_than_the_starting_price():
    ledger, options = held(old(1000), period="2016-17"), {"set": {"auction.floor_price": 20}}
    assert results(ledger, period="2016-17", **options) == {"ROP": "16 1000"}
    assert list(ledger.show("rounds", "2016-17", **options).concluded) == ["yes"]


def test_an_imports_penalty_follows_the_interface_price_that_was_recorded():
    # I clears 60 MW at the interface's $3, not the zone's $7. June has 720 hours: 60 × 3,000 ÷ 720 = $250.
    imports = [new(name, 60, price, type="import", over="NB") for name, price in (("I", 1), ("J", 3))]
    unoffered = table("resource,date,hour_ending,day_ahead_mw", "I,2018-06-05,10,0", "K,2018-06-05,10,0")
    also = interface(import_limit_mw=100) | {
        "import_offers": unoffered,
        "peak_contributions": peaks("BAY,NH,900"),
    }
    ledger = held(old(800), *imports, part("A", 200, 7), also=also)
    ledger.record_auction(PERIOD)
    # K cleared nothing, but takes on 30 MW over the same interface.
    add(
        ledger,
        resources=table("resource,type,load_zone,participant,interface", "K,import,NH,P-K,NB"),
        cso_bilaterals=table(
            "id,first_month,last_month,from_resource,to_resource,mw,price", "1,2018-06,2018-06,A,K,30,1"
        ),
    )
    found = amounts(ledger, "2018-06", "import_penalty", set={"per.enabled": False, "import.penalties": True})
    assert found == {"I": "-250.00", "K": "-125.00"}


def test_a_bid_leaves_also_where_rest_of_pool_bounds_the_carry_forward_price():
    # The clock stops at the bid's $14. The rule gives $10, which rest-of-pool raises to $11.
    limits = table("period,capacity_zone,mw,carried_by_rationing_mw", f"{PERIOD},CT,150,20")
    offers = old(800), old(100, "CT"), offer("S", "static_delist", 60, 14, at="CT"), part("A", 200, 11)
    with pytest.warns(LedgerWarning, match="short of its requirement"):
        assert results(held(*offers, limits={"CT": 150}, also={"zone_limits": limits}))["CT"] == "11 100"


def test_a_bid_of_zero_beyond_the_emergency_limit_leaves_at_zero():
    usual = {"type": "emergency_generation"}
    offers = old(500), offer("E", "existing", 600, **usual), offer("D", "dynamic_delist", 100, 0, **usual)
    assert awarded(held(*offers)) == {"E": "600"}


def test_an_import_too_large_for_its_interface_sets_no_price():
    # Were its 300 MW at $2 counted up to the limit of 200, the clock would run on down to $2.
    large = new("I", 300, 2, type="import", over="NB", rationable="no")
    ledger = held(old(800), large, part("A", 500, 7), also=interface(import_limit_mw=200))
    assert (results(ledger), awarded(ledger)) == ({"ROP": "7 1000"}, {"A": "200"})
    assert "exceeds its interface's limit" in str(ledger.explain(PERIOD, "award", "I").to_dict())


def test_an_unknown_carry_forward_is_not_taken_as_zero_in_silence():
    offers = old(500), old(400, "CT"), part("A", 500, 3)
    ledger = held(*offers, limits={"CT": 300})
    add(ledger, zones=tables(*offers, limits={"CT": 300}, period="2017-18")["zones"])
    with pytest.warns(LedgerWarning, match="Nothing was carried forward in CT"):
        ledger.auction(PERIOD)
    known = table("period,capacity_zone,mw,carried_by_rationing_mw", f"{PERIOD},CT,300,0")
    add(ledger, reason="now known", zone_limits=known)
    assert results(ledger)["CT"] == "3 400"


def test_an_import_too_large_for_its_interface_is_not_rationed_into_it():
    # In a period with a floor, whose blocks below it would otherwise stay at any price.
    large = new("I", 300, 2, type="import", over="NB", rationable="no")
    offers = old(800), large, part("A", 500, 7)
    also = {"interfaces": interface(import_limit_mw=200)["interfaces"].replace(PERIOD, "2016-17")}
    ledger = held(*offers, period="2016-17", also=also)
    assert (results(ledger, period="2016-17"), awarded(ledger, period="2016-17")) == (
        {"ROP": "7 1000"},
        {"A": "200"},
    )


def test_a_nested_zone_is_refused():
    nested = (
        "2018-19,ROP,rest_of_pool,,",
        "2018-19,NNE,export_constrained,VT,",
        "2018-19,ME,export_constrained,ME,NNE",
    )
    ledger = held(old(800), also={"zones": table("period,capacity_zone,kind,load_zones,within", *nested)})
    with pytest.raises(LedgerError, match="cannot clear a nested zone: ME"):
        ledger.auction(PERIOD)
