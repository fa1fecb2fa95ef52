"""From offers to bills: recording an auction, explaining it, and clearing it again."""

import json
from decimal import Decimal
from pathlib import Path

import pytest

from ledger import Ledger
from projections.isone.auction import records
from tests.auctions import CURVE, KNAPSACK, PERIOD, new, offer, old, part, tables
from tests.forging import next_release
from tests.market import OBLIGATIONS, amounts, monthly_per, peaks, rows, table, write

pytestmark = pytest.mark.filterwarnings("ignore::ledger.LedgerWarning")
MONTH = "2018-06"
LOAD = {"peak_contributions": peaks("BAY,NH,300", "SOUND,CT,100"), "published": monthly_per()}
OFFERS = old(900), part("A", 60, 5), part("B", 80, 7), part("C", 50, 9)


def load(run, *offers, reason=None, also=None, **options):
    run(
        "import",
        write(Path("input"), tables(*offers, **options) | LOAD | (also or {})),
        *(("--reason", reason) if reason else ()),
    )


def payments(month=MONTH, code="fca_payment", **options):
    with Ledger() as ledger:
        return amounts(ledger, month, code, **options)


def test_a_recorded_auction_is_settled_and_cites_its_offers(run, db):
    load(run, *OFFERS)
    assert "Recorded at positions" in run("auction", PERIOD, "--record").out
    assert payments() == {"OLD-NH": "6300000.00", "A": "420000.00", "B": "280000.00"}
    assert "already recorded" in run("auction", PERIOD, "--record").out
    with Ledger() as ledger:
        cited = {n.event.table: n.event for n in ledger.explain(MONTH, "fca_payment", "B").walk() if n.event}
        offered = ledger.log("offers", {"resource": "B"}).position.item()
    assert (cited["obligations"].file, cited["obligations"].row) == (f"auction {PERIOD}", offered)
    assert "under the rules" in cited["auction_results"].note
    run("verify")


def test_recording_again_needs_a_reason_and_withdraws_what_no_longer_clears(run):
    load(run, *OFFERS)
    run("auction", PERIOD, "--record")
    load(run, *OFFERS[:3], part("C", 50, 6), reason="typing error")
    with Ledger() as ledger:
        before = ledger.position
    assert "--reason" in run("auction", PERIOD, "--record", status=2).err
    with Ledger() as ledger:
        assert ledger.position == before
    run("auction", PERIOD, "--record", "--reason", "C's offer corrected")
    assert payments() == {"OLD-NH": "5400000.00", "A": "360000.00", "C": "240000.00"}
    assert payments(as_of=before)["B"] == "280000.00"


def test_months_warn_while_the_record_is_behind_the_offers(run):
    load(run, *OFFERS)
    run("auction", PERIOD, "--record")
    run("retract", "offers", "resource=C", "--reason", "not qualified")
    assert "changed after the auction of" in run("settle", MONTH).err
    run("auction", PERIOD, "--record")
    assert "auction" not in run("settle", MONTH).err


def test_obligations_already_imported_are_not_counted_twice(run):
    load(run, *OFFERS, also={"obligations": table(OBLIGATIONS, "7,A,fca,2018-06,2019-05,60")})
    assert "count twice" in run("auction", PERIOD, "--record", status=2).err


def test_an_unproved_optimum_is_recorded_only_with_its_warning_accepted(run):
    load(run, *KNAPSACK)
    command = ("auction", PERIOD, "--record", "--set", "auction.solver_nodes=1")
    assert "stopped short of proving the optimum" in run(*command, status=2).err
    assert "Recorded at" in run(*command, "--accept-warnings").out


def test_the_price_and_an_award_are_explained(run):
    load(run, *OFFERS)
    assert (
        "At this price supply falls to what is demanded"
        in run("explain", PERIOD, "clearing_price", "ROP").out
    )
    tree = json.loads(
        run("explain", PERIOD, "clearing_price", "ROP", "--focus", "Marginal price", "--format", "json").out
    )
    assert (tree["event"]["file"], tree["event"]["row"]) == ("offers.csv", 4)
    assert "It was rationed" in run("explain", PERIOD, "award", "B").out
    assert "too low for it" in run("explain", PERIOD, "award", "C").out
    assert "no offer" in run("explain", PERIOD, "award", "Z", status=2).err


def test_a_replay_clears_again_only_when_asked(run):
    # The curve pays $7.20 for 1,010 MW. With the fixed requirement A's block sets $5.
    load(run, old(950), new("A", 60, 5), new("B", 50, 9), **CURVE)
    run("auction", PERIOD, "--record")
    revised = ("replay", MONTH, "--set", "auction.sloped_demand=false", "--format", "csv")
    unchanged = run(*revised)
    assert (len(unchanged.out.splitlines()), "--reclear" in unchanged.err) == (1, True)
    assert set(run(*revised, "--reclear").out.splitlines()[1:]) == {
        f"{MONTH},P-OLD-NH,fca_payment,OLD-NH,6840000.00,4750000.00,-2090000.00",
        f"{MONTH},P-A,fca_payment,A,432000.00,300000.00,-132000.00",
        f"{MONTH},BAY,load_charge,ROP,-5454000.00,-3787500.00,1666500.00",
        f"{MONTH},SOUND,load_charge,ROP,-1818000.00,-1262500.00,555500.00",
    }
    assert payments()["A"] == "432000.00"


def test_the_shipped_alternative_price_rule(run):
    load(
        run,
        old(850),
        offer("D", "dynamic_delist", 100, 2),
        new("OOM", 100, out_of_market="yes"),
        new("N", 50, 8),
    )
    run("auction", PERIOD, "--record")
    replayed = run("replay", MONTH, "--rules", "alternative-price-rule", "--reclear", "--format", "csv")
    assert f"{MONTH},P-OOM,fca_payment,OOM,200000.00,799000.00,599000.00" in replayed.out


def test_keeping_per_puts_it_back_into_net_cone(run):
    # The curve's top rises from 1.6 × 10 to 1.6 × 10.43 = 16.688, and 1,000 MW are worth half of it.
    load(run, old(1000), period="2019-20", **CURVE)
    assert (
        "2019-20,ROP,8.344,"
        in run("auction", "2019-20", "--rules", "keep-per-priced-in", "--format", "csv").out
    )


def test_merged_zones_and_the_prorated_floor_reach_the_bills(run):
    # The floor of $6 is prorated by 1,000 ÷ 1,200.
    load(run, old(900), old(300, "CT"), limits={"CT": 200}, period="2014-15")
    run("auction", "2014-15", "--record")
    assert payments("2014-06") == {"OLD-NH": "4500000.00", "OLD-CT": "1500000.00"}
    assert payments("2014-06", "load_charge", by="participant") == {
        "BAY": "-4500000.00",
        "SOUND": "-1500000.00",
    }


def test_special_rates_reach_the_bills(run):
    # CT lacks competition, so its existing capacity gets Net CONE. R's rejected bid is paid its own $8.
    offers = old(500), old(100, "CT"), part("A", 500, 3), part("N", 250, 12, at="CT")
    rejected = offer("R", "static_delist", 10, 8, rejected="yes")
    network = {"network_loads": rows({"month": MONTH, "participant": "BAY", "load_zone": "NH", "mw": 250})}
    load(run, *offers, rejected, offer("S", "self_supply", 40, by="BAY"), limits={"CT": 300}, also=network)
    run("auction", PERIOD, "--record")
    assert payments() == {
        "OLD-NH": "1500000.00",
        "OLD-CT": "1000000.00",
        "A": "450000.00",
        "N": "2400000.00",
        "R": "30000.00",
    }
    assert payments(code="reliability_payment") == {"R": "50000.00"}


def test_winter_capacity_and_an_interfaces_price_reach_the_bills(run):
    wind = offer("W", "existing", 20, type="intermittent", winter_mw=50)
    interfaces = rows({"period": PERIOD, "interface": "NB", "new_york": "no", "import_limit_mw": 100})
    imported = new("I", 150, 3, type="import", over="NB")
    load(run, old(800), wind, imported, part("A", 200, 7), also={"interfaces": interfaces})
    run("auction", PERIOD, "--record")
    summer, winter = payments("2018-09"), payments("2018-10")
    assert (summer["W"], winter["W"], summer["I"]) == ("140000.00", "350000.00", "300000.00")


def test_an_export_through_an_import_zone_is_recorded_and_charged(run):
    # X leaves through CT, whose need rises by its 50 MW. It pays the difference: 50 × (12 − 3) × 1,000.
    export = offer("X", "export", 50, 14, interface_zone="CT")
    offers = old(500), old(100, "CT"), part("A", 500, 3), part("N", 400, 12, at="CT"), export
    load(run, *offers, limits={"CT": 300})
    run("auction", PERIOD, "--record")
    assert (payments()["N"], payments(code="export_charge")) == ("3000000.00", {"X": "-450000.00"})


def test_the_auction_warns_only_while_its_record_differs(run):
    load(run, *OFFERS)
    assert (
        run("auction", PERIOD).err
        == run("auction", PERIOD, "--record").err
        == run("auction", PERIOD).err
        == ""
    )
    load(run, *OFFERS[:3], part("C", 50, 6), reason="typing error")
    for command in (("auction", PERIOD), ("show", "awards", PERIOD)):
        warning = " ".join(run(*command).err.split())
        assert (
            "The recorded result, on which its months settle, differs from this one in 3 of its rows"
            in warning
        )
    assert run("auction", PERIOD, "--record", "--reason", "corrected").err == run("auction", PERIOD).err == ""


def test_a_row_corrected_after_the_record_is_a_warning_but_no_fault(run):
    load(run, *OFFERS)
    run("auction", PERIOD, "--record")
    prices = table("period,capacity_zone,clearing_price", f"{PERIOD},ROP,7.5")
    load(run, *OFFERS, also={"auction_results": prices}, reason="the ISO's price")
    assert "clearing_price" in run("auction", PERIOD).err
    assert "Recorded auctions: 1 cleared again, 0 restated." in run("verify").out


@pytest.mark.parametrize(
    ("price", "differs"), [("7.18", False), ("7.176", False), ("7.177", True), ("7.2", True)]
)
def test_an_imported_result_is_compared_to_its_own_places(run, price, differs):
    # 1,010.3 MW are worth 0.08 × 89.7 = $7.176.
    prices = table("period,capacity_zone,clearing_price", f"{PERIOD},ROP,{price}")
    load(run, old("1010.3"), also={"auction_results": prices}, **CURVE)
    assert ("differs from this one" in " ".join(run("auction", PERIOD).err.split())) == differs


def test_verify_clears_each_record_under_its_own_facts_and_rules(run, db):
    load(run, old(950), new("A", 60, 5), **CURVE)
    run("auction", PERIOD, "--record", "--set", "auction.sloped_demand=false")
    load(run, old(950), new("A", 70, 5), reason="larger", **CURVE)
    run("auction", PERIOD, "--record", "--reason", "larger")
    assert "Recorded auctions: 2 cleared again, 0 restated." in run("verify").out


def test_verify_finds_a_record_that_clears_differently(run, monkeypatch):
    load(run, *OFFERS)
    with monkeypatch.context() as faulty:
        faulty.setattr(
            records, "_figure", lambda term: Decimal(term.value + 1) if term and term.value else None
        )
        run("auction", PERIOD, "--record")
    found = run("verify", status=1).out
    assert f"auction {PERIOD} version 1 clears differently in 4 of its rows" in found
    next_release(monkeypatch)
    assert "1 cleared again, 1 restated" in run("verify").out
    with Ledger() as ledger:
        result = ledger.verify()
    assert (result.ok, result.auctions, len(result.restated_auctions), result.restated) == (True, 1, 1, ())


def test_imported_results_differ_by_a_missing_proration_or_by_a_resources_mw(run):
    imported = {
        "auction_results": table("period,capacity_zone,clearing_price", "2014-15,ROP,6"),
        "obligations": table(OBLIGATIONS, "1,K,fca,2014-06,2015-05,200", "2,K,fca,2014-06,2015-05,100"),
    }
    load(run, old(900), offer("K", "existing", 300), period="2014-15", also=imported)
    assert "1 of its rows" in (warning := " ".join(run("auction", "2014-15").err.split()))
    assert "prorated_price (blank) → 5" in warning
    imported["auction_results"] = table(
        "period,capacity_zone,clearing_price,prorated_price", "2014-15,ROP,6,5"
    )
    imported["obligations"] = imported["obligations"].replace(",100", ",110")
    run("import", write(Path("more"), imported), "--reason", "corrected")
    assert "the award of K: mw 310 → 300" in " ".join(run("auction", "2014-15").err.split())


RESOURCE = "resource,effective_from,type,load_zone,participant"


@pytest.mark.parametrize(
    ("name", "text", "is_stale"),
    [
        ("periods", table("period,starting_price", f"{PERIOD},6"), True),
        ("periods", table("period,peak_forecast_mw", f"{PERIOD},25000"), False),
        ("interfaces", table("period,interface,new_york,import_limit_mw", f"{PERIOD},NB,no,100"), True),
        ("interfaces", table("period,interface,new_york", f"{PERIOD},NB,no"), False),
        ("resources", table(RESOURCE, "A,2018-06-01,generator,VT,P-A"), True),
        ("resources", table(RESOURCE, "A,2018-06-01,generator,NH,BUYER", "Z,,generator,VT,P-A"), False),
        ("resources", table(RESOURCE, "A,2018-06-15,generator,VT,P-A"), False),
    ],
)
def test_months_warn_of_a_change_only_in_what_the_auction_read(run, name, text, is_stale):
    load(run, *OFFERS)
    run("auction", PERIOD, "--record")
    run("import", write(Path("more"), {name: text}), "--reason", "learnt later")
    assert (f"The {name} of {PERIOD} changed" in run("settle", MONTH).err) == is_stale


NETWORK = {"network_loads": table("month,participant,load_zone,mw", f"{MONTH},BAY,NH,250")}


def test_an_agreement_takes_the_place_of_a_recorded_bid(run):
    # R's 100 MW earn $400,000 in the market, of the $1,000,000 agreed.
    agreed = table(
        "id,first_month,last_month,resource,kind,amount", f"1,{MONTH},{MONTH},R,cost_of_service,1000000"
    )
    kept = offer("R", "permanent_delist", 100, 9, rejected="yes")
    load(run, old(800), kept, part("A", 200, 4), also=NETWORK | {"reliability_agreements": agreed})
    run("auction", PERIOD, "--record")
    assert payments(code="reliability_payment") == {"R": "600000.00"}


@pytest.mark.parametrize(
    ("bid", "beyond"), [(6, {"E": "300000.00"}), ("3.5", {"E": "50000.00"}), ("2.5", {})]
)
def test_retained_emergency_generation_is_judged_and_topped_up_from_its_effective_price(run, bid, beyond):
    # $4 × 600 ÷ 800 = $3.
    usual = {"type": "emergency_generation"}
    own = offer("D", "existing", 700, **usual), offer("E", "static_delist", 100, bid, rejected="yes", **usual)
    values = {"demand_values": table("resource,month,reduction_mw", f"D,{MONTH},700", f"E,{MONTH},100")}
    load(run, old(300), *own, part("A", 200, 4), also=NETWORK | values)
    run("auction", PERIOD, "--record")
    assert (payments()["E"], payments(code="reliability_payment")) == ("300000.00", beyond)
