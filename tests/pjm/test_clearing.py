"""Clearing, by PJM's examples and by hand. Unless a test says otherwise, demand is 300 − price MW."""

import csv
import io
from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import InputError, LedgerWarning, MissingDataError
from tests.market import add, amounts, table
from tests.rpm import (
    YEAR,
    auction,
    capped,
    curves,
    is_sourced,
    listed,
    of_year,
    offer,
    price,
    quietly,
    shown,
    won,
)

NESTED = listed("lda,parent,import_limit_mw", "RTO,,", "A,RTO,20", "B,A,10")


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_shared_cases(run, shared, number):
    case = shared / "cases" / f"pjm-products-{number}"
    run("import", case / "input")
    done = run("auction", YEAR, "--market", "pjm", "--format", "csv")
    assert list(csv.reader(io.StringIO(done.out))) == list(
        csv.reader((case / "expected/auction.csv").read_text().splitlines())
    )
    assert not done.err


def test_the_adders_of_the_third_clearing_example(run, shared):
    run("import", shared / "cases/pjm-products-3/input")
    run("--market", "pjm", "auction", YEAR, "--record")
    assert "Recorded auctions: 1 cleared again, 0 restated." in run("verify").out
    assert not run("--market", "pjm", "auction", YEAR).err
    (row,) = csv.DictReader(io.StringIO(run("show", "ldas", YEAR, "--market", "pjm", "--format", "csv").out))
    assert [row[name] for name in ("clearing_price", "extended_summer_adder", "annual_adder")] == [
        "50",
        "10",
        "20",
    ]


def block(name, mw, cost, **columns):
    return offer(name, mw, cost, min_mw=mw, **columns)


BASE = offer("BASE", 180, 10)


@pytest.mark.parametrize(
    ("offers", "expected", "cleared"),
    [
        # Demand meets the rise between two offers, and sets the price.
        ([offer("DEAR", 50, 150)], 120, {"BASE": (180, 0)}),
        # The block would gain 20 × 20 ÷ 2 = 200, and cost 80 × 100 in make-whole. The dearer offer clears.
        ([block("BLOCK", 100, 100), offer("FLEX", 50, 105)], 105, {"BASE": (180, 0), "FLEX": (15, 0)}),
        # With no such offer, supply is extended up to demand.
        ([block("BLOCK", 100, 100)], 120, {"BASE": (180, 0)}),
        # It gains 90 × 90 ÷ 2 = 4,050, and costs 10 × 30.
        ([block("BLOCK", 100, 30)], 30, {"BASE": (180, 0), "BLOCK": (90, 10)}),
    ],
)
def test_the_first_four_intersections(offers, expected, cleared):
    ledger = auction(BASE, *offers)
    assert price(ledger) == expected
    assert shown(ledger, "awards", "resource", "mw", "make_whole_mw") == cleared
    assert all(is_sourced(ledger.explain(YEAR, "award", each["resource"])) for each in offers)


def test_the_fifth_intersection_on_the_vertical_part_of_demand():
    """The block gains 70 × (85 − 20), and costs 30 × 20. Supply sets the price."""
    ledger = auction(BASE, block("BLOCK", 100, 20), demand_curves=curves("RTO,100,200", "RTO,250,50"))
    assert price(ledger) == 20
    assert shown(ledger, "awards", "resource", "mw", "make_whole_mw")["BLOCK"] == (70, 30)


def test_a_cheaper_block_gives_way_where_a_larger_one_then_fits():
    """Beyond BASE, SMALL alone gains 30 × (105 − 39) = 1,980, and LARGE alone 80 × (80 − 40) = 3,200.
    Together they gain 3,230 less 30 × 40 of make-whole."""
    ledger = auction(BASE, block("SMALL", 30, 39), block("LARGE", 80, 40))
    assert (price(ledger), won(ledger)) == (40, {"BASE": 180, "LARGE": 80})


def test_an_unproved_choice_is_said_to_be_so():
    blocks = [block(f"B{mw}", mw, 60) for mw in (61, 62, 63, 64, 65, 66)]
    with pytest.warns(LedgerWarning, match="not proved best"):
        auction(BASE, *blocks).auction(YEAR, set={"auction.solver_rounds": 1})


def test_equal_offers_share_pro_rata_after_minimum_blocks():
    ledger = auction(
        BASE, block("BLOCK", 30, 60), offer("ONE", 20, 60), offer("TWO", 40, 60, product="limited")
    )
    assert won(ledger) == {"BASE": 180, "BLOCK": 30, "ONE": 10, "TWO": 20}


@pytest.mark.parametrize(
    ("offers", "expected", "mw"),
    [
        ([offer("X", 60, 10)], 200, 60),
        ([offer("X", 500, 0)], 0, 300),
        ([offer("X", 500, 200)], 200, 100),
        ([offer("X", 9, 201)], 200, 0),
    ],
)
def test_the_ends_of_the_curve(offers, expected, mw):
    ledger = auction(*offers)
    assert shown(ledger, "auction", "product", "clearing_price", "cleared_mw")["annual"] == (expected, mw)
    assert is_sourced(ledger.explain(YEAR, "clearing_price", "RTO"))


def nested(*offers, **tables):
    """A wants 150 − price ÷ 2 MW, and B 60 − price ÷ 4."""
    points = curves("RTO,100,200", "RTO,300,0", "A,50,200", "A,150,0", "B,10,200", "B,60,0")
    return auction(*offers, **{"ldas": NESTED, "demand_curves": points} | tables)


def test_each_lda_s_price_lies_on_its_own_curve():
    """B has 10 + 10 MW at $160. A needs 100 − 20 − 10 at $100. The region takes 260 − 80 at $40."""
    ledger = nested(offer("R", 500, 40), offer("A1", 100, 100, lda="A"), offer("B1", 10, 5, lda="B"))
    found = shown(ledger, "auction", "lda product", "clearing_price", "cleared_mw")
    assert [found[lda, "annual"] for lda in ("RTO", "A", "B")] == [(40, 260), (100, 80), (160, 10)]
    tree = ledger.explain(YEAR, "clearing_price", "B")
    assert [(node.value, node.note) for node in tree.inputs] == [
        (40, "A marginal offer sets it."),
        (60, "A marginal offer sets it."),
        (60, "The demand curve sets it."),
    ]


def test_an_lda_with_enough_takes_its_parent_s_price():
    ledger = nested(offer("R", 500, 40), offer("B1", 150, 5, lda="B"))
    assert [price(ledger, lda) for lda in ("RTO", "A", "B")] == [40, 40, 40]


def test_a_requirement_and_an_import_limit_add_up():
    """Limited capacity prices the region at $20, and A at $60, where A needs 100 MW. Annual capacity earns
    $30 more in both, so A's annual offer at $85 clears."""
    offers = (
        offer("RL", 500, 20, product="limited"),
        offer("RA", 500, 50),
        offer("AL", 100, 60, lda="A", product="limited"),
        offer("AA", 30, 85, lda="A"),
        offer("B1", 50, 0, lda="B"),
    )
    ledger = nested(*offers, requirements=listed("lda,product,mw", "RTO,annual,200"))
    assert [price(ledger, "A", "limited"), price(ledger, "A"), price(ledger)] == [60, 90, 50]
    assert won(ledger) == {"RL": 60, "RA": 120, "AL": 20, "AA": 30, "B1": 50}


def test_a_requirement_that_cannot_be_met_pays_the_most_and_warns():
    offers = offer("L", 500, 20, product="limited"), offer("X", 50, 250)
    ledger = auction(*offers, requirements=listed("lda,product,mw", "RTO,annual,80"))
    with pytest.warns(LedgerWarning, match="RTO is 30 MW short of its annual requirement"):
        assert (price(ledger), price(ledger, product="limited"), won(ledger)["X"]) == (250, 20, 50)
    assert price(ledger, rules="one-product") == 20


def coupled(limited, summer, annual):
    """Deep marginal offers of each product fix the three prices."""
    products = {"limited": (100, 5, limited), "extended_summer": (80, 30, summer), "annual": (60, 60, annual)}
    offers = [
        offer(name, mw, cost, product=name, seller="CSP", couple="PECO")
        for name, (mw, cost, _) in products.items()
    ]
    offers += [offer(f"deep {name}", 5000, level, product=name) for name, (_, _, level) in products.items()]
    required = listed("lda,product,mw", "RTO,annual,1000", "RTO,extended_summer,2000")
    return auction(*offers, demand_curves=curves("RTO,3000,200"), requirements=required)


@pytest.mark.parametrize(
    ("prices", "winner"),
    [((65, 65, 65), {"limited": 100}), ((75, 75, 100), {"limited": 100}), ((10, 35, 100), {"annual": 60})],
)
def test_the_most_profitable_product_of_a_couple_clears(prices, winner):
    ledger = coupled(*prices)
    assert tuple(price(ledger, product=name) for name in ("limited", "extended_summer", "annual")) == prices
    assert {name: mw for name, mw in won(ledger).items() if "deep" not in name} == winner
    assert "couple" in ledger.explain(YEAR, "award", "extended_summer").inputs[0].note


def peco_couple(limited, summer, annual):
    prices = {"limited": (5, 35, 50, 70), "extended_summer": (30, 70, 80), "annual": (60, 90)}
    offers = (
        offer(name, mw, prices[name][n], segment=n + 1, product=name, seller="CSP", couple="PECO")
        for name, sizes in zip(prices, (limited, summer, annual), strict=True)
        for n, mw in enumerate(sizes)
    )
    approved = ("1,annual,30", "2,annual,30", "3,extended_summer,20", "4,limited,10", "5,limited,10")
    return auction(
        *offers, registrations=listed("id,product,mw,couple", *(f"{row},PECO" for row in approved))
    )


def test_each_coupled_segment_clears_on_its_own():
    ledger = peco_couple((30, 30, 20, 20), (30, 30, 20), (30, 30))
    assert shown(ledger, "awards", "segment", "product", "mw") == {
        str(n): ("limited", mw) for n, mw in enumerate((30, 30, 20, 20), 1)
    }


def test_a_couple_beyond_its_registration_must_be_amended():
    with pytest.raises(MissingDataError, match="at most the 100 MW registered as limited or better, not 110"):
        peco_couple((50, 20, 10, 20), (50, 20, 10), (60,)).auction(YEAR)


def test_the_example_of_credit_limits():
    """PECO needs 500 MW. Without 38 of the limited offer's, it reaches the offer at $220."""
    ldas = listed("lda,parent,import_limit_mw", "RTO,,", "MAAC,RTO,0", "EMAAC,MAAC,0")
    ledger = auction(
        *(
            offer(name, 100, cost, lda=lda, credit_limit=1_000_000)
            for name, cost, lda in (("COMED", 5, "RTO"), ("PPL", 30, "MAAC"), ("PECO", 60, "EMAAC"))
        ),
        *(offer("R", 5000, 10), offer("M", 5000, 100, lda="MAAC")),
        *(offer("E", 410, 200, lda="EMAAC"), offer("F", 500, 220, lda="EMAAC")),
        ldas=ldas,
        demand_curves=curves("RTO,3000,400", "MAAC,1000,400", "EMAAC,500,400"),
    )
    found = shown(ledger, "awards", "resource", "clearing_price", "mw", "credit_exposure")
    assert [found[name] for name in ("COMED", "PPL", "PECO")] == [
        (10, 100, 730_000),
        (100, 100, 730_000),
        (220, 62, 995_720),
    ]
    tree = ledger.explain(YEAR, "award", "PECO")
    assert is_sourced(tree)
    assert 16_060 in [node.value for node in tree.walk() if node.name == "Post-auction credit rate"]


def self_scheduled(factor):
    """The examples' ten segments. Other capacity prices 3,000 MW at $5."""
    prices = (0, 0, 11, "10.5", "9.8", "6.5", "8.4", "20.51", "25.92", "31.18")
    kinds = ["self"] * 2 + ["flexible"] * 5 + ["regular"] * 3
    offers = (
        offer("G", "8.9" if n == 10 else 10, cost, segment=n, schedule=kind, zone="AECO", min_mw=10 * (n < 3))
        for n, (cost, kind) in enumerate(zip(prices, kinds, strict=True), 1)
    )
    return auction(
        *offers,
        offer("REST", 5000, 5),
        demand_curves=curves("RTO,3000,200"),
        zones=listed("zone,lda,forecast_mw", "AECO,RTO,2700"),
        self_schedules=factor and listed("seller,zone,factor", f"G,AECO,{factor}"),
    )


# One slide shows the factor as .1, but 3,000 × .01 is the example's 30 MW. 3,000 × .01234 rounds to 37.0.
@pytest.mark.parametrize(
    ("factor", "more"), [("0.01", {"6": 10}), ("0.01234", {"6": 10, "7": 7}), ("0.001", {})]
)
def test_flexible_segments_clear_up_to_the_target_cheapest_first(factor, more):
    ledger = self_scheduled(factor)
    found = shown(ledger, "awards", "resource segment", "mw")
    assert {segment: mw for (name, segment), mw in found.items() if name == "G"} == {"1": 10, "2": 10} | more
    assert price(ledger) == 5
    assert is_sourced(ledger.explain(YEAR, "award", "G"))


def test_a_flexible_self_schedule_needs_its_factor():
    with pytest.raises(MissingDataError, match="pjm_self_schedules: supply the factor"):
        self_scheduled(None).auction(YEAR)


def year_of(period, *offers, net_cone=200, requirement=200):
    return {
        "pjm_ldas": listed("lda", "RTO", period=period),
        "pjm_demand_curves": curves("RTO,100,200", "RTO,300,0", period=period),
        "pjm_planning": listed(
            "lda,net_cone,reliability_requirement_mw", f"RTO,{net_cone},{requirement}", period=period
        ),
        "pjm_offers": of_year(*offers, period=period),
    }


def entrant(mw=50, **parameters):
    """It takes the LDA from 180 MW to 230, where demand is $70: within 40% of a Net CONE of $200."""
    offers = BASE, offer("NEW", mw, 65, new_entry_pricing="yes")
    return auction(*offers, planning=year_of(YEAR, BASE, **parameters)["pjm_planning"])


def test_new_entry_pricing_assures_the_offer_for_two_more_years():
    ledger = entrant()
    ledger.record_auction(YEAR)
    cheap = offer("CHEAP", 500, 20)
    # In the third year, 90% of Net CONE is below its first offer.
    for period, cone, cost in (("2015-16", 200, 65), ("2016-17", 60, 54), ("2017-18", 200, 65)):
        add(ledger, **year_of(period, cheap, offer("NEW", 50, cost), net_cone=cone))
        ledger.record_auction(period)
    with quietly():
        paid = [amounts(ledger, f"{year}-06", "make_whole", portfolio=True) for year in range(2014, 2018)]
        assert amounts(ledger, "2015-06", "resource_credit", portfolio=True) == {
            "CHEAP": "138000.00",
            "NEW": "30000.00",
        }
    # 50 MW × 30 days × (65 − 20), and then × (54 − 20).
    assert paid == [{}, {"NEW": "67500.00"}, {"NEW": "51000.00"}, {}]
    assert "NEW" not in won(ledger, period="2017-18")
    assert "NEW" not in won(ledger, period="2015-16", set={"new_entry.enabled": False})


def test_an_assurance_that_a_replay_takes_away_is_gone_from_the_next_year_too():
    """Its $70 is not within 30% of Net CONE. So in the second year it is passed over, and CHEAP has all."""
    ledger = entrant()
    ledger.record_auction(YEAR)
    add(ledger, **year_of("2015-16", offer("CHEAP", 500, 20), offer("NEW", 50, 65)))
    ledger.record_auction("2015-16")
    with quietly():
        changes = ledger.replay(
            "2015-05..2015-06", reclear=True, portfolio=True, set={"new_entry.price_drop_share": "0.3"}
        )
    # 50 MW × 30 days × $20, and × (65 − 20).
    assert {(row.code, row.subject): row.change for row in changes.itertuples()} == {
        ("resource_credit", "CHEAP"): 30_000,
        ("resource_credit", "NEW"): -30_000,
        ("make_whole", "NEW"): -67_500,
    }


@pytest.mark.parametrize(
    ("ledger", "why"),
    [
        (lambda: entrant(requirement=180), "meets its Reliability Requirement without it"),
        (lambda: entrant(mw=39), "stays at 81, above 80"),
    ],
)
def test_an_entrant_that_does_not_move_the_price_enough_has_no_assurance(ledger, why):
    with pytest.warns(LedgerWarning, match=why):
        ledger().auction(YEAR)


@pytest.mark.parametrize(
    ("later", "why"), [(offer("NEW", 50, 66), "offer at 65.00"), (offer("NEW", 40, 65), "entire capacity")]
)
def test_the_assurance_lapses_with_another_offer(later, why):
    ledger = entrant()
    ledger.record_auction(YEAR)
    add(ledger, **year_of("2015-16", offer("CHEAP", 500, 20), later))
    with pytest.warns(LedgerWarning, match=why):
        assert won(ledger, period="2015-16") == {"CHEAP": 280}


def test_a_block_s_entire_capacity_includes_what_was_made_whole():
    """At $65, 55 MW of its 60 clear."""
    offers = BASE, offer("NEW", 60, 65, min_mw=60, new_entry_pricing="yes")
    ledger = auction(*offers, planning=year_of(YEAR, BASE)["pjm_planning"])
    ledger.record_auction(YEAR)
    add(ledger, **year_of("2015-16", offer("CHEAP", 500, 20), offer("NEW", 55, 65)))
    with pytest.warns(LedgerWarning, match="entire capacity"):
        assert won(ledger, period="2015-16") == {"CHEAP": 280}


def test_a_capped_unit_is_assured_of_its_cap_and_not_of_its_offer():
    """It has the Multi-Year Pricing Option. Capped at $65, it clears 55 MW."""
    ledger = capped(
        BASE,
        offer("NEW", 100, 110, new_entry_pricing="yes"),
        caps={"NEW": 65},
        kinds={"NEW": {"in_service": "1980-01-01"}},
        investments=table("id,resource,first_period,dollars_per_kw", f"P,NEW,{YEAR},450"),
        planning=year_of(YEAR, BASE)["pjm_planning"],
    )
    ledger.record_auction(YEAR)
    add(ledger, **year_of("2015-16", offer("CHEAP", 500, 20), offer("NEW", 100, 110)))
    with pytest.warns(LedgerWarning, match="had to offer at 65.00"):
        assert won(ledger, period="2015-16") == {"CHEAP": 280}


@pytest.mark.parametrize(("skipped", "later"), [(YEAR, "2015-16"), ("2015-16", "2016-17")])
def test_an_assurance_is_not_dropped_in_silence_for_want_of_last_year_s_results(skipped, later):
    ledger = entrant()
    if skipped != YEAR:
        ledger.record_auction(YEAR)
    add(ledger, **year_of(later, offer("CHEAP", 500, 20), offer("NEW", 50, 65)))
    with pytest.warns(LedgerWarning, match=f"NEW may have New Entry Pricing, .* has none of {skipped}"):
        ledger.auction(later)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"min_mw": 11}, "min_mw no greater"),
        ({"schedule": "self"}, "price of 0"),
        ({"schedule": "flexible"}, "the zone"),
        ({"couple": "C", "credit_limit": 5}, "no credit limit on a coupled offer"),
    ],
)
def test_an_offer_that_breaks_a_rule_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        auction(offer("X", 10, 10, **columns))


@pytest.mark.parametrize(
    ("offers", "tables", "message"),
    [
        ([offer("X", 1, 1, lda="MAC")], {}, "which pjm_offers name: MAC"),
        ([BASE], {"demand_curves": None}, "pjm_demand_curves: supply"),
        ([BASE], {"demand_curves": curves("RTO,1,5", "RTO,2,6")}, "never rise"),
        ([offer(name, 1, 1, seller="S", couple="C") for name in "XY"], {}, "each product once"),
    ],
)
def test_an_auction_that_cannot_be_cleared_says_why(offers, tables, message):
    with pytest.raises(MissingDataError, match=message):
        auction(*offers, **tables).auction(YEAR)


def test_a_price_is_exact():
    ledger = auction(offer("X", 200, 0), demand_curves=curves("RTO,100,100", "RTO,400,0"))
    assert ledger.explain(YEAR, "clearing_price", "RTO").value == D("66.666666666666666667")


def test_the_region_s_curves_cross_where_it_cleared():
    """A's offer at $100 earns an adder of $60, so it stands at $40."""
    ledger = nested(offer("R", 500, 40), offer("A1", 100, 100, lda="A"), offer("B1", 10, 5, lda="B"))
    found = shown(ledger, "curves", "area price", "supply_mw", "demand_mw")
    assert [found["RTO", 0], found["RTO", 40]] == [(10, 300), (610, 260)]


def test_a_self_schedule_beside_a_flexible_one_needs_its_zone():
    ledger = self_scheduled("0.01")
    add(ledger, pjm_offers=of_year(offer("OTHER", 20, 0, seller="G", schedule="self")))
    with pytest.raises(MissingDataError, match="supply the zone of: OTHER"):
        ledger.auction(YEAR)
