"""The rest of a bill under Manual 18, and the rebate of Attachment DD 6.8. Amounts are by the day."""

from calendar import monthrange
from decimal import Decimal as D  # noqa: N817

import pytest

from ledger import InputError, MissingDataError
from tests.market import add, table
from tests.rpm import auction, is_sourced, listed, of_year, offer, pjm, quietly, shown
from tests.rpm_bills import (
    CHARGE,
    EVERYTHING,
    JUNE,
    MARKET,
    NOW,
    PUBLISHED,
    deals,
    exports,
    figures,
    held,
    market,
    now,
    prd,
    results,
)


class Bill(dict):
    """A month's lines for each of its days, by `PARTICIPANT code subject`."""

    def __init__(self, ledger, month=JUNE, **options):
        with quietly():
            frame = ledger.settle(month, **options)
        days = monthrange(*map(int, month.split("-")))[1]
        super().__init__(
            {f"{r.participant} {r.code} {r.subject}": r.amount / days for r in frame.itertuples()}
        )
        self.warnings = " ".join(frame.attrs["warnings"])
        assert options.get("portfolio") or frame.amount.sum() == 0

    def of(self, *keys):
        return [self.get(key, 0) for key in keys]


def zonal(ledger, *columns, **options):
    with quietly():
        return shown(ledger, "prices", "zone", *columns, period=NOW, **options)


# S lies in A, but is matched with W in the region. Its price is the region's $50, and $7.30 of make-whole.
SEASONS = {"commitments": held("3,S,SUN,A,50,,,57.3,summer", "4,W,WIND,RTO,50,,,,winter", g1=650)}


@pytest.mark.parametrize(
    ("month", "expected"),
    [
        ("2025-10", [2865, 0, -181]),
        ("2025-11", [0, 2500, 184]),
        ("2026-04", [0, 2500, 184]),
        ("2026-05", [2865, 0, -181]),
    ],
)
def test_a_season_is_paid_in_its_months_and_charged_over_the_year(month, expected):
    """$365 on 184 days is $184 on each day, or 18.4 cents a MW. And 184 × −181 + 181 × 184 is zero."""
    bill = Bill(market(**SEASONS, results=results(365)), month)
    assert (
        bill.of("SUN resource_credit S", "WIND resource_credit W", "ISO seasonal_balance market") == expected
    )
    assert bill[f"FARM {CHARGE} OUT"] == -600 * D("50.184")
    assert "undistributed" not in bill.warnings


def test_seasonal_make_whole_that_no_price_carries_is_undistributed():
    assert Bill(market(**SEASONS, results=results(730)))["ISO undistributed make_whole:RTO"] == 184


def test_a_winter_commitment_may_be_dated_from_november():
    rows = held("3,S,SUN,RTO,50,,,,summer", "4,W,WIND,RTO,50,,,,winter,2025-11-01", g1=650)
    assert Bill(market(commitments=rows))["SUN resource_credit S"] == 2500


def test_a_portfolio_is_warned_of_a_seasonal_price_that_may_differ():
    rows = held("3,S,SUN,A,50,,,,summer", "4,T,SUN,RTO,10,,,,summer")
    bill = Bill(pjm(commitments=rows, results=results()), portfolio=True)
    assert bill.of("SUN resource_credit S", "SUN resource_credit T") == [4000, 500]
    assert bill.warnings.count("[seasonal-price]") == 1


# PJM buys 250 MW: 300 are sold, and GEN replaces 50. A's adder is $10.
FIRST = ("3,G3,NEW,A,100,,first,30", "4,G4,NEW,RTO,200,,first,20", "5,G1,GEN,RTO,-50,,first,20")
MADE_WHOLE = held("3,G3,NEW,A,100,10,first,30", *FIRST[1:])


def test_prices_and_ctrs_weigh_all_the_auctions():
    """(1,000 × 50 + 250 × 20) ÷ 1,250 is 44, and (300 × 30 + 100 × 10) ÷ 400 is 25. IN imports 100 MW."""
    ledger = market(commitments=held(*FIRST))
    columns = (
        "preliminary_price adjusted_price final_price final_ctr_credit_rate net_price final_obligation_mw"
    )
    assert zonal(ledger, *columns.split()) == {
        "OUT": (50, 44, 44, 0, 44, 750),
        "IN": (80, 69, 69, 4, 65, 500),
    }
    assert Bill(ledger).of(
        "GEN incremental_auction G1",
        "WIRE incremental_ctr_credit A",
        "CITY ctr_credit IN",
        f"CITY {CHARGE} IN",
    ) == [-50 * 20, 20 * 25, 375 * 4, -375 * 69]


def test_prices_are_adjusted_before_the_final_forecasts():
    ledger = market(commitments=held(*FIRST), final_zones=None)
    assert zonal(ledger, "adjusted_price", "net_price", "final_price")["IN"] == (69, 65, None)
    assert zonal(ledger, "ctr_mw", "ctr_value", "ctr_settlement_rate")["IN"] == (80, 80 * 25, 25)
    assert zonal(ledger, "adjusted_price", "net_price", portfolio=True)["IN"] == (80, 74)
    assert Bill(ledger)[f"FARM {CHARGE} OUT"] == -750 * 44


def test_the_ctrs_shown_are_those_billed_on_the_final_forecasts():
    """IN owes 410 MW and clears 300, and 20 MW of CTRs are WIRE's. The rest earn $30."""
    ledger = market(final_zones=now("zone,forecast_mw,peak_mw", "OUT,590,500", "IN,410,320"))
    assert zonal(ledger, "ctr_mw", "ctr_value")["IN"] == (90, 2700)
    assert sum(Bill(ledger).of("CITY ctr_credit IN", "TOWN ctr_credit IN")) == 2700


def test_a_replay_under_the_earlier_rule_keeps_the_base_auction_s_adder():
    ledger = market(commitments=held(*FIRST))
    with quietly():
        changes = ledger.replay(JUNE, set={"billing.manual_18": "false"}, participant="WIRE")
    assert changes.change.tolist() == [20 * (30 - 25) * 30]


def test_make_whole_mw_are_no_part_of_the_final_obligation():
    header = "lda,product,clearing_price,cleared_mw,make_whole_mw"
    ledger = market(
        results=now(header, "RTO,annual,50,1000,10", "A,annual,80,300,10"),
        commitments=held("3,G2,GEN,A,0,10"),
    )
    assert zonal(ledger, "final_obligation_mw", "final_price") == {"OUT": (600, 50), "IN": (400, 82)}


@pytest.mark.parametrize(("certified", "expected"), [(20, [300, 20 * 25, 68 * 25]), (150, [300, 88 * 25, 0])])
def test_upgrades_come_first_and_incremental_ctrs_are_cut(certified, expected):
    """The upgrade keeps 10 × $30, which at $25 takes 12 of the 100 MW imported."""
    rights = now("id,participant,lda,kind,mw", f"1,WIRE,A,incremental_ctr,{certified}", "2,WIRE,A,upgrade,10")
    bill = Bill(market(commitments=held(*FIRST), rights=rights))
    to_load = sum(bill.of("CITY ctr_credit IN", "TOWN ctr_credit IN"))
    assert [*bill.of("WIRE upgrade_credit A", "WIRE incremental_ctr_credit A"), to_load] == expected
    assert bill[f"FARM {CHARGE} OUT"] == -750 * 44


def test_a_negative_adder_falls_on_load_alone():
    """(50,000 − 100 × 5) ÷ 900 is 55, and (9,000 − 100 × 100) ÷ 200 is −5. IN imports 360 − 200 MW."""
    ledger = market(
        commitments=held("3,G2,GEN,A,-100,,third,105"),
        incremental_results=now("auction,lda,clearing_price", "third,RTO,5"),
    )
    assert zonal(ledger, "final_price") == {"OUT": 55, "IN": 50}
    assert Bill(ledger).of("WIRE incremental_ctr_credit A", "CITY ctr_credit IN") == [0, 160 * -5 * 3 // 4]


def test_a_part_of_a_zone_is_weighted_over_the_zone():
    """(300 × 30 + 100 × 10) ÷ (400 + 100) is 20."""
    ledger = market(
        ldas=now("lda,parent,part_of_zone", "RTO,,", "A,RTO,IN"),
        zones=now("zone,lda,forecast_mw,peak_mw,cleared_mw", "OUT,RTO,600,500,", "IN,RTO,400,320,400"),
        commitments=held(*FIRST),
        rights=None,
    )
    assert zonal(ledger, "final_price") == {"OUT": 44, "IN": 64}


@pytest.mark.parametrize(("bids", "charge", "price"), [("", 50, D("69.5")), (400, D("37.5"), D("69.525"))])
def test_buy_bids_share_an_incremental_auction_s_make_whole(bids, charge, price):
    """$300 over 300 MW of bids, or over the 400 that PJM published. A's 500 MW of load pay PJM's share."""
    given = now("auction,lda,clearing_price,buy_bid_mw", f"first,RTO,20,{bids}")
    bill = Bill(market(commitments=MADE_WHOLE, incremental_results=given))
    assert bill.of("NEW make_whole G3", "GEN make_whole_charge G1") == [300, -charge]
    assert bill.of(f"TOWN {CHARGE} IN", f"FARM {CHARGE} OUT") == [-125 * price, -750 * 44]


def test_buy_bids_share_the_make_whole_within_a_seasonal_price():
    """100 × $3.65 on 184 days is $184 a day, over 100 MW of bids."""
    rows = "3,S,SUN,RTO,100,,first,23.65,summer", "4,W,WIND,RTO,100,,first,20,winter", FIRST[2]
    ledger = market(commitments=held(*rows))
    keys = "SUN incremental_auction S", "WIND incremental_auction W", "GEN make_whole_charge G1"
    assert (Bill(ledger).of(*keys), Bill(ledger, "2026-01").of(*keys)) == ([2365, 0, -92], [0, 2000, -92])


def test_a_portfolio_takes_the_auctions_totals_as_published_or_is_warned():
    ledger = market(commitments=held(FIRST[2]), loads=None)
    bill = Bill(ledger, portfolio=True)
    assert bill.of("GEN make_whole_charge G1", "WIRE incremental_ctr_credit A") == [0, 20 * 30]
    assert "no make_whole for the first auction" in bill.warnings
    assert "no incremental_ctr_credit_rate for A" in bill.warnings
    add(
        ledger,
        pjm_incremental_results=now(
            "auction,lda,clearing_price,buy_bid_mw,make_whole", "first,RTO,20,300,300"
        ),
        pjm_published=figures("A,incremental_ctr_credit_rate,25"),
    )
    bill = Bill(ledger, portfolio=True)
    assert bill.of("GEN make_whole_charge G1", "WIRE incremental_ctr_credit A") == [-50, 20 * 25]
    assert "pjm_" not in bill.warnings


def test_a_buy_bid_in_another_lda_does_not_move_the_resource_that_it_replaces():
    """G1 owes 700 − 50 MW and gives 640. The rate is 360 × 365 ÷ 30 ÷ 12."""
    ledger = pjm(
        ldas=MARKET["ldas"],
        results=results(),
        commitments=held("3,G1,GEN,A,-50,,first,30"),
        planning=now("lda,net_cone_icap", "RTO,360", "A,720"),
        assessment_intervals=table("interval_start,lda,balancing_ratio", "2025-06-10 17:00,RTO,1"),
        performance=table(
            "resource,interval_start,actual_mw", "G1,2025-06-10 17:00,640", "G2,2025-06-10 17:00,300"
        ),
    )
    assert round(Bill(ledger, portfolio=True)["GEN non_performance_charge G1"] * 30, 2) == -3650


def test_a_transaction_passes_the_mean_price_of_the_segments_for_its_days():
    """(30 × 60 + 10 × 80) ÷ 40 is 65, on 15 days. BANK sells 4 MW on for the last 6."""
    own = pjm(
        results=results(),
        commitments=held("3,S,SUN,A,30,,,60,summer", "4,S,SUN,A,10", "5,S,SUN,A,99,,first,1"),
        auction_transactions=deals(
            "1,S,SUN,BANK,20,2025-06-16,2025-12-31,,", "2,S,BANK,,4,2025-06-25,2025-06-30,,"
        ),
    )
    keys = "SUN transaction_charge S", "BANK transaction_credit S", "BANK transaction_charge S"
    assert Bill(own, portfolio=True).of(*keys) == [-650, 650, -52]
    with pytest.raises(MissingDataError, match=r"SUN sells more of S than it holds .* 2025-11-01"):
        own.settle("2025-11", portfolio=True)


def test_a_buyer_s_portfolio_needs_only_the_price():
    own = pjm(auction_transactions=deals("1,S,,BANK,20,2025-06-01,2025-06-30,,65"))
    assert Bill(own, portfolio=True) == {"BANK transaction_credit S": 1300}


EXPORT_LINES = "SHIP export_charge X", "SHIP export_credit X", "CITY export_distribution IN"


@pytest.mark.parametrize("imported", ["0.5,", ",100"])
def test_an_export_pays_the_difference_of_prices_and_load_gets_what_is_left(imported):
    """Half of 100 + 400 − 300 MW is imported, and a fifth of that is the exporter's. $2,400 are left."""
    bill = Bill(market(exports=exports(f"X,SHIP,OUT,IN,100,{imported}")))
    assert bill.of(*EXPORT_LINES, "TOWN export_distribution IN") == [-3000, 20 * 30, 1800, 600]


def test_an_export_towards_a_lower_price_pays_nothing():
    bill = Bill(market(exports=exports("X,SHIP,IN,OUT,100,,")))
    assert not any(amount for key, amount in bill.items() if "export" in key)
    assert "[export-price]" in bill.warnings


def test_a_portfolio_s_export_and_its_share_follow_the_published_figures():
    tables = {"exports": exports("X,SHIP,OUT,IN,100,,100")}
    with quietly():
        rates = shown(market(**tables), "published", "zone name", "value", period=NOW)
    assert rates["IN", "export_distribution_rate"] == 6
    own = pjm(
        **tables,
        parameters=MARKET["parameters"],
        loads=now("participant,zone,peak_load_mw", "CITY,IN,240"),
        published=figures(*PUBLISHED, "IN,final_obligation_mw,400", "OUT,final_price,50"),
    )
    assert "no export_distribution_rate for IN" in Bill(own, portfolio=True).warnings
    add(own, pjm_published=figures("IN,export_distribution_rate,6"))
    assert Bill(own, portfolio=True).of(*EXPORT_LINES) == [-3000, 600, 1800]


def test_what_a_whole_market_publishes_gives_a_portfolio_the_same_bill():
    """Half of 100 + 500 − 400 MW is imported, once the first auction has added 100 MW in A."""
    whole = market(commitments=held(*FIRST), exports=exports("X,SHIP,OUT,IN,100,0.5,"))
    with quietly():
        given = {"published": whole.show("published", NOW).to_csv(index=False)}
    own = market(**given, exports=exports("X,SHIP,OUT,IN,100,,100"))
    assert Bill(own, portfolio=True) == {
        key: mine for key, mine in Bill(whole).items() if "incremental_a" not in key
    }
    assert "imported_mw" not in Bill(own, portfolio=True).warnings
    unsure = market(**given, exports=exports("X,SHIP,OUT,IN,100,0.5,"))
    assert "Give its imported_mw" in Bill(unsure, portfolio=True).warnings


@pytest.mark.parametrize(
    ("tables", "found"),
    [
        ({"auction_transactions": deals("1,S,,BANK,20,2025-06-01,2025-06-30,,23725")}, "it is 65 $/MW-day"),
        ({"auction_transactions": deals("1,S,,BANK,200000,2025-06-01,2025-06-30,,65")}, "mw is 200,000"),
        ({"auction_transactions": deals("1,S,,city,20,2025-06-01,2025-06-30,,65")}, "[similar-names]"),
        ({"exports": exports("X,SHIP,OUT,IN,100000,,100")}, "reserved_mw is 100,000"),
        ({"prd": prd("FLEX,IN,40000,,")}, "base_mw is 40,000"),
    ],
)
def test_a_slip_of_units_or_names_is_found(tables, found):
    ledger = market(**tables, published=figures(*PUBLISHED, "IN,final_obligation_mw,400"))
    assert found in Bill(ledger, portfolio=True).warnings


def test_an_incremental_price_by_the_year_is_found():
    given = now("auction,lda,clearing_price", "first,RTO,7300")
    assert "it is 20 $/MW-day" in Bill(market(commitments=held(FIRST[0]), incremental_results=given)).warnings


def test_load_funds_the_credit_of_price_responsive_demand():
    """All load adds 50 × 40 ÷ 960, so OUT pays 31,250. IN pays the other 30,750 of the 62,000 in credits, on
    400 MW less the 50 that are credited."""
    ledger = market(prd=prd("FLEX,IN,40,,"))
    bill = Bill(ledger, "2026-02")
    assert bill[f"FARM {CHARGE} OUT"] == -31250
    assert round(bill["FLEX prd_credit IN"] * 28, 2) == 123000
    assert zonal(ledger, "adjusted_price")["IN"] == D("87.857142857")


def test_the_credit_of_days_without_a_registration_is_undistributed():
    bill = Bill(market(prd=prd("FLEX,IN,40,,2026-02-08")), "2026-02")
    amounts = bill.of("FLEX prd_credit IN", "ISO undistributed prd_credit:IN")
    assert [round(amount * 28, 2) for amount in amounts] == [92250, 30750]


def test_demand_from_the_third_auction_earns_that_auction_s_share_of_the_price():
    """(40 + 20 × 0.5) × 1.25 MW. In a whole market, the final price pays for it."""
    tables = {"prd": prd("FLEX,IN,40,20,"), "published": figures(*PUBLISHED, "IN,third_auction_share,0.5")}
    assert Bill(pjm(**tables, parameters=MARKET["parameters"]), portfolio=True) == {
        "FLEX prd_credit IN": 5000
    }
    bill = Bill(market(**tables))
    assert round(bill["FLEX prd_credit IN"] / bill[f"TOWN {CHARGE} IN"], 6) == D("-0.625")


def test_demand_in_a_constrained_lda_of_several_zones_warns():
    zones = now("zone,lda,forecast_mw,peak_mw", "OUT,RTO,600,500", "IN,A,300,240", "BY,A,100,80")
    loads = now("participant,zone,peak_load_mw", "FARM,OUT,500", "CITY,IN,240", "TOWN,BY,80")
    bill = Bill(market(zones=zones, final_zones=None, loads=loads, prd=prd("FLEX,IN,40,,")))
    assert "no rule for how PJM spreads" in bill.warnings
    assert bill[f"FARM {CHARGE} OUT"] == -31250


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"commitments": held("3,S,SUN,RTO,50,,,,summer", g1=650)}, "as many summer as winter MW"),
        (SEASONS, "give each seasonal commitment of 2025-26 its price.*summer"),
        ({"commitments": held(FIRST[0])}, "first auction's clearing price of 2025-26 for: RTO"),
        ({"commitments": held(*FIRST, "6,G6,NEW,A,1,,first,31")}, "two prices for: A"),
        (
            {
                "commitments": MADE_WHOLE,
                "incremental_results": now("auction,lda,clearing_price,buy_bid_mw", "first,RTO,20,299"),
            },
            "buy_bid_mw is less",
        ),
        (
            {"auction_transactions": deals("1,G2,GEN,,5,2025-06-01,2025-06-30,,")},
            "both the seller and the buyer",
        ),
        ({"auction_transactions": deals("1,G2,GEN,B,301,2025-06-01,2025-06-30,,")}, "GEN sells more of G2"),
        ({"exports": exports("X,SHIP,OUT,IN,100,,")}, "cetl_share or imported_mw of: X"),
        ({"exports": exports("X,SHIP,OUT,INN,100,1,")}, "pjm_zones: supply a row of 2025-26 for: INN"),
        ({"prd": prd("FLEX,IN,40,20,")}, "third_auction_share"),
        ({"prd": prd("FLEX,IN,400,,")}, "must be less than the load"),
        ({"rebates": now("resource,election", "G2,pay")}, "supply the daily_rebate of: G2"),
        ({"rebates": now("resource,election", "G9,pay")}, "no base auction commitment of 2025-26 names: G9"),
    ],
)
def test_what_is_missing_or_does_not_add_up_is_asked_for(tables, message):
    with pytest.raises(MissingDataError, match=message):
        market(**tables).settle(JUNE)


@pytest.mark.parametrize("row", ["3,G,B,RTO,-5,1,first,9", "3,G,B,RTO,-5,,first,9,winter", "3,G,B,RTO,5,,,9"])
def test_a_commitment_that_no_auction_gives_is_refused(row):
    with pytest.raises(InputError, match=r"buy bid|only from an incremental auction"):
        pjm(commitments=held(row))


def test_every_line_is_explained_and_a_page_shows_no_other_s_figures():
    ledger = market(**EVERYTHING)
    with quietly():
        for who, code, subject in map(str.split, Bill(ledger)):
            assert is_sourced(ledger.explain(JUNE, code, subject, participant=who))
        page = ledger.statement_page(JUNE, "CITY")
    assert "Export distribution rate" in page
    assert not [
        name for name in ("SHIP", "FLEX", "pjm_commitments", "pjm_rebates", "pjm_prd") if name in page
    ]


def test_a_partial_month_has_the_lines_that_need_no_load():
    ledger = market(**EVERYTHING | {"loads": None, "zones": None})
    with quietly():
        codes = set(ledger.settle(JUNE, partial=True).code)
    assert {"make_whole_charge", "transaction_credit", "rebate_charge"} <= codes
    assert not {"export_charge", "prd_credit"} & codes


def test_a_year_that_the_manual_does_not_describe_warns():
    own = pjm(auction_transactions=deals("1,S,,BANK,20,2020-05-01,2020-06-30,,65"))
    assert ["[later-rule]" in Bill(own, m, portfolio=True).warnings for m in ("2020-05", "2020-06")] == [
        True,
        False,
    ]


@pytest.mark.parametrize(("resource", "expected"), [("G2", [0, 750, 250]), ("G1", [600, 300, 100])])
def test_a_rebate_goes_to_the_load_of_the_lda_whose_price_was_set(resource, expected):
    bill = Bill(market(rebates=now("resource,election,daily_rebate", f"{resource},pay,1000")))
    assert bill[f"GEN rebate_charge {resource}"] == -1000
    assert bill.of("FARM rebate_credit OUT", "CITY rebate_credit IN", "TOWN rebate_credit IN") == expected


@pytest.mark.parametrize(
    ("election", "completed", "expected"),
    [
        (None, "", [-1, 1, 0]),
        (None, "2015-05-31", [0, 0, 0]),
        ("pay", "2015-06-01", [-1, 1, 0]),
        ("invest", "", [0, 0, 0]),
        ("escrow", "", [-1, 0, 1]),
        ("escrow", "2016-05-31", [0, 0, 0]),
        ("escrow", "2016-06-01", [-1, 1, 0]),
    ],
)
def test_an_unfinished_project_is_billed_as_its_seller_elects(election, completed, expected):
    """73,000 × 0.363 ÷ 365 is $72.60, on 43.47 MW."""
    unit = {"resource": "U", "kind": "existing", "technology": "hydro", "offer_eford": 0}
    ledger = auction(
        offer("U", 300, 190),
        offer("REST", 100, 0),
        resources=of_year(unit | {"in_service": "1970-01-01"}, {"resource": "REST", "kind": "existing"}),
        auctions=listed("held_on", "2011-05-02"),
        revenues=table("resource,year,net_revenue", *(f"U,{year},0" for year in (2008, 2009, 2010))),
        investments=table(
            "id,resource,first_period,dollars_per_kw,completed_on", f"P,U,2014-15,73,{completed}"
        ),
        parameters=listed("fpr", "1"),
        zones=listed("zone,lda,forecast_mw,peak_mw", "Z,RTO,100,100"),
        loads=listed("participant,zone,peak_load_mw", "CITY,Z,100"),
        rebates=election and listed("resource,election", f"U,{election}"),
    )
    ledger.record_auction("2014-15")
    bill = Bill(ledger, "2014-06")
    found = bill.of("U rebate_charge U", "CITY rebate_credit Z", "ISO undistributed rebate_credit:U")
    assert found == [sign * D("3155.922") for sign in expected]
    assert ("[rebate-election]" in bill.warnings) == (not election and not completed)
    if not election and not completed:
        assert "may have set a price" in Bill(ledger, "2014-06", portfolio=True).warnings
