"""In TWO_ZONES the prices are 3 and 5, the requirements 250 and 150 MW, and CT has 100 paid MW."""

import csv

import pytest

from ledger import LedgerWarning, MissingDataError
from tests.market import OBLIGATIONS, TWO_ZONES, amounts, market, monthly_per, peaks, results, table, zones

CTRS = "id,participant,load_zone,basis,first_month,last_month,mw,winter_mw"
TRADES = "id,from_participant,to_participant,capacity_zone,first_month,last_month,mw"
PEAKS = "peak_year,participant,load_zone,effective_from,mw"


def by_participant(ledger, code, month="2016-06"):
    return amounts(ledger, month, code, by="participant")


def load_obligations(ledger, month="2016-06"):
    shown = ledger.show("load-obligations", month)
    return {(row.participant, row.capacity_zone): row.load_obligation_mw for row in shown.itertuples()}


def test_the_price_counts_reconfigurations_and_per_but_no_bilateral_or_self_supply():
    # (900,000 + 100,000 − 400 MW × 100 of PER) ÷ 400 paid MW = 2.4
    rows = (
        "1,A,fca,2016-06,2017-05,300,",
        "2,B,reconfiguration,2016-06,2016-06,100,1",
        "3,B,self_supply,2016-06,2017-05,50,",
    )
    ledger = market(
        obligations=table(f"{OBLIGATIONS},price", *rows),
        cso_bilaterals=table(
            "id,from_resource,to_resource,first_month,last_month,mw,price", "1,A,B,2016-06,2016-06,20,9"
        ),
        published=monthly_per(m2016_01="1.2"),
    )
    # BAY owes all 450 MW; B's owner is credited its 50.
    assert by_participant(ledger, "load_charge") == {"BAY": "-1080000.00", "RIVER": "120000.00"}


def test_zones_divide_by_one_peak_and_participants_by_the_next():
    rows = (
        "2014,BAY,NH,,300",
        "2014,OLD,CT,,100",
        "2015,BAY,NH,,1",
        "2015,SOUND,CT,,30",
        "2015,SHORE,CT,,10",
    )
    shifts = ("2015,SOUND,CT,2016-09,10", "2015,SHORE,CT,2016-09,30")
    ledger = market(TWO_ZONES, peak_contributions=table(PEAKS, *rows, *shifts))
    assert load_obligations(ledger, "2016-08") == {
        ("BAY", "ROP"): 300,
        ("SOUND", "CT"): 75,
        ("SHORE", "CT"): 25,
    }
    assert load_obligations(ledger, "2016-09") == {
        ("BAY", "ROP"): 300,
        ("SOUND", "CT"): 25,
        ("SHORE", "CT"): 75,
    }


def test_hqiccs_trades_and_self_supply_adjust_the_obligation():
    # 400 + 40 self-supplied + 40 of HQICC = 480, split 300 : 180.
    ledger = market(
        TWO_ZONES,
        obligations_2=table(f"{OBLIGATIONS},for_participant", "4,C,self_supply,2016-06,2017-05,40,BAY"),
        hqicc=table("id,participant,first_month,last_month,mw", "1,SOUND,2016-06,2017-05,40"),
        load_bilaterals=table(TRADES, "1,SOUND,BANK,CT,2016-06,2016-06,30"),
    )
    assert load_obligations(ledger) == {
        ("BAY", "ROP"): 300,
        ("SOUND", "ROP"): -40,
        ("SOUND", "CT"): 150,
        ("BANK", "CT"): 30,
        ("BAY", "CT"): -40,
    }
    # The fund is 2 × (140 − 100) × 1000 = 80,000, shared 150 : 30 : −40.
    # The remainders are 4, 5 and 5 sevenths of a cent, and two cents are spare.
    assert by_participant(ledger, "ctr_fund") == {"SOUND": "85714.28", "BANK": "17142.86", "BAY": "-22857.14"}


def test_rounding_closes_the_month():
    ledger = market(
        obligations=table(f"{OBLIGATIONS},price", "1,A,fca,2016-06,2016-06,1,1"),
        peak_contributions=peaks("X,NH,1", "Y,NH,1", "Z,NH,1"),
    )
    assert set(by_participant(ledger, "load_charge").values()) == {"-333.33"}
    assert by_participant(ledger, "rounding") == {"ISO": "-0.01"}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"obligations": TWO_ZONES["obligations"].replace("C,fca", "C,self_supply")}, "no paid MW.*: CT"),
        (
            {"peak_contributions": TWO_ZONES["peak_contributions"].replace("2014,SOUND,CT,150\n", "")},
            "2014 .*: CT",
        ),
        (
            {
                "peak_contributions": TWO_ZONES["peak_contributions"].replace(
                    "2015,SOUND,CT,150", "2015,SOUND,CT,0"
                )
            },
            "nobody",
        ),
        ({"load_bilaterals": table(TRADES, "1,BAY,SOUND,NEMA,2016-06,2016-06,1")}, "rows that name: NEMA"),
        ({"zones": None}, "zones: supply"),
    ],
)
def test_what_stops_the_charge_to_load(tables, message):
    with pytest.raises(MissingDataError, match=message):
        market(TWO_ZONES, **tables).settle("2016-06")


def test_a_load_zone_with_only_one_of_the_two_peaks_is_warned_of():
    ledger = market(peak_contributions=peaks("BAY,NH,250") + "2014,HILL,VT,50\n")
    with pytest.warns(LedgerWarning, match="VT in 2014 but none in 2015"):
        ledger.settle("2016-06")


@pytest.mark.parametrize(
    ("month", "specific", "fund"),
    [
        ("2016-09", "20000.00", "80000.00"),
        ("2016-10", "60000.00", "40000.00"),
        ("2017-05", "60000.00", "40000.00"),
    ],
)
def test_a_right_takes_the_seasons_mw_from_the_fund(month, specific, fund):
    ledger = market(TWO_ZONES, ctrs=table(CTRS, "1,NORTH,CT,transmission_upgrade,2016-06,2017-05,10,30"))
    assert by_participant(ledger, "ctr_specific", month) == {"NORTH": specific}
    assert by_participant(ledger, "ctr_fund", month) == {"SOUND": fund}


def test_pool_planned_units_lower_the_holders_weight():
    # 100,000 − 50,000, shared (75 − 25) : 75.
    ledger = market(
        TWO_ZONES,
        peak_contributions=peaks("BAY,NH,250", "SOUND,CT,75", "TOWN,CT,75"),
        ctrs=table(
            CTRS,
            "1,TOWN,CT,pool_planned_unit,2016-06,2017-05,25,",
            "2,TOWN,NH,pool_planned_unit,2016-06,2017-05,9,",
        ),
    )
    assert by_participant(ledger, "ctr_specific") == {"TOWN": "50000.00"}
    assert by_participant(ledger, "ctr_fund") == {"TOWN": "20000.00", "SOUND": "30000.00"}


def test_rights_worth_more_than_the_fund_leave_load_a_charge():
    ledger = market(TWO_ZONES, ctrs=table(CTRS, "1,NORTH,CT,transmission_upgrade,2016-06,2017-05,80,"))
    assert by_participant(ledger, "ctr_fund") == {"SOUND": "-60000.00"}


def test_a_fund_whose_weights_cancel_is_undistributed():
    ledger = market(TWO_ZONES, ctrs=table(CTRS, "1,SOUND,CT,pool_planned_unit,2016-06,2017-05,150,"))
    with pytest.warns(LedgerWarning, match="no takers"):
        assert amounts(ledger, "2016-06", "undistributed") == {"ctr_fund:CT": "-200000.00"}


def test_an_export_zones_fund_goes_to_load_everywhere_else():
    # ME has 200 paid MW at 1 and owes 100: (1 − 3) × (100 − 200) = 200,000. The right takes 20 × 2,000.
    ledger = market(
        TWO_ZONES,
        zones=zones("CT,import_constrained,CT", "ME,export_constrained,ME"),
        auction_results=results("ROP,3", "CT,3", "ME,1"),
        resources=TWO_ZONES["resources"].replace("B,generator,VT", "B,generator,ME"),
        peak_contributions=peaks("BAY,NH,225", "SOUND,CT,75", "PINE,ME,100"),
        ctrs=table(CTRS, "1,NORTH,ME,transmission_upgrade,2016-06,2017-05,20,"),
    )
    assert by_participant(ledger, "ctr_specific") == {"NORTH": "40000.00"}
    assert by_participant(ledger, "ctr_fund") == {"BAY": "120000.00", "SOUND": "40000.00"}
    maine = ledger.show("zones", "2016-06").set_index("capacity_zone").loc["ME"]
    assert maine[["net_regional_clearing_price", "ctr_fund_portion", "ctr_fund_balance"]].tolist() == [
        1,
        200000,
        160000,
    ]


ADJUSTMENTS = "peak_year,participant,load_zone,asset,kind,mw,nominated_limit_mw"


@pytest.mark.parametrize(
    ("asset", "hill_mw"),
    [
        *((f"{kind},50,", 100) for kind in ("pumping", "station_service", "regulation", "tie_line_losses")),
        ("dispatchable,80,30", 100),
        ("dispatchable,80,90", 150),
    ],
)
def test_load_that_is_not_counted_at_the_peak(asset, hill_mw):
    # HILL's 100 MW become 50, against BAY's 100.
    ledger = market(
        peak_contributions=peaks("BAY,NH,100", "HILL,NH,100"),
        peak_adjustments=table(ADJUSTMENTS, f"2015,HILL,NH,X,{asset}"),
    )
    assert load_obligations(ledger) == {("HILL", "ROP"): hill_mw, ("BAY", "ROP"): 300 - hill_mw}


@pytest.mark.parametrize(
    ("row", "message"), [("BAY,NH,X,pumping,251,", "exceed"), ("HILL,NH,X,pumping,1,", "holds the asset: X")]
)
def test_an_adjustment_must_be_part_of_a_contribution(row, message):
    with pytest.raises(MissingDataError, match=message):
        market(peak_adjustments=table(ADJUSTMENTS, f"2015,{row}")).settle("2016-06")


def test_the_tariffs_own_rights_import_as_printed(run, tmp_path):
    printed = run("rights")
    assert "printed winter totals" in printed.err
    ledger = market(
        TWO_ZONES,
        ctrs=printed.out,
        zones=zones("CT,import_constrained,NEMA", "ME,export_constrained,ME VT"),
        auction_results=results("ROP,3", "CT,5", "ME,2"),
        resources=TWO_ZONES["resources"].replace("generator,CT", "generator,NEMA"),
        peak_contributions=peaks("BAY,NH,25", "SOUND,NEMA,370", "PINE,ME,5"),
    )
    paid = {
        (line.participant, line.subject): str(line.amount)
        for line in ledger.settle("2016-10").query("code == 'ctr_specific'").itertuples()
    }
    assert paid["Casco Bay", "ME"] == "325000.00"
    assert paid["Danvers", "CT"] == "127460.00"
    # Only its 0.033% of Wyman 4's 608.575 MW: its other rights need an import-constrained zone.
    assert paid["Vermont Public Power Supply Authority", "ME"] == "200.83"


def test_the_rights_are_the_tariffs_totals(run, shared):
    text = (shared / "tariffs/isone-III.13.7-settlement.txt").read_text()
    printed = [line.split("\t") for line in text.splitlines() if line.count("%\t") == 8]
    ours = {
        row["participant"]: row
        for row in csv.DictReader(run("rights").out.splitlines())
        if row["id"].startswith("PPU")
    }
    assert len(printed) == len(ours) == 31
    assert all([ours[row[0]]["mw"], ours[row[0]]["winter_mw"]] == row[9:11] for row in printed)
