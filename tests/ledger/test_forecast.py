"""Forecasts: what is carried forward and what is not, and how each assumption is shown."""

import io
import json
import warnings
from pathlib import Path

import openpyxl
import pytest

from events.errors import InputError
from ledger import LedgerWarning
from projections.core.missing import MissingDataError
from tests.market import (
    AUGUST,
    LMPS,
    OBLIGATIONS,
    ONE_ZONE,
    SPIKE,
    TWO_ZONES,
    add,
    hourly,
    market,
    monthly_per,
    peaks,
    quotes,
    spiked,
    table,
    write,
)
from tests.rpm import listed, pjm
from tests.today import TODAY

pytestmark = pytest.mark.filterwarnings("ignore::ledger.LedgerWarning")

PUBLISHED = "month,zone,name,value"
PEAKS = "peak_year,participant,load_zone,mw"
NETWORK = "month,participant,load_zone,mw"
ZONES = "period,capacity_zone,kind,load_zones"
# PINE has 2,400 × 50 ÷ 2,000 = 60 MW at $2.50/kW-month, which is $150,000 a month.
PINE = {
    "zones": table(
        ZONES,
        *(
            f"{p},{z}"
            for p in ("2025-26", "2026-27")
            for z in ("ROP,rest_of_pool,", "ME,export_constrained,ME")
        ),
    ),
    "auction_results": table(
        "period,capacity_zone,clearing_price",
        "2025-26,ROP,3",
        "2025-26,ME,2",
        "2026-27,ROP,5",
        "2026-27,ME,4",
    ),
    "peak_contributions": table(PEAKS, "2024,PINE,ME,50"),
    "published": table(
        PUBLISHED,
        "2025-11,ME,zonal_capacity_obligation,2400",
        "2025-11,ME,peak_contribution,2000",
        "2025-11,ME,effective_charge_rate,2.5",
    ),
}
# GEN is paid 10 MW × $3 = $30,000 a month.
GEN = {
    "resources": table("resource,type,load_zone,participant", "G,generator,CT,GEN"),
    "obligations": table(OBLIGATIONS, "1,G,fca,2025-06,2026-05,10"),
}


def portfolio(base=PINE, **tables):
    ledger = market(base, **tables)
    ledger.setup(portfolio=True)
    return ledger


def more(name, *rows, base=PINE):
    return base[name] + "".join(f"{row}\n" for row in rows)


def laid(**tables):
    return write(Path("with"), tables)


def expected(ledger, months, code="load_charge", **options):
    """The amounts, in order of month, participant and subject."""
    return [str(line.amount) for line in ledger.forecast(months, **options).itertuples() if line.code == code]


def assumed(ledger, months, *columns, **options):
    frame = ledger.assumptions(months, **options)
    columns = columns or ("months", "value", "carried_from")
    return [(row["key"], *(str(row[name]) for name in columns)) for row in frame.to_dict("records")]


def warned(ledger, months, id, **options):
    return [text for text in ledger.forecast(months, **options).attrs["warnings"] if text.endswith(f"[{id}]")]


def problems(ledger, months, **options):
    with pytest.raises(MissingDataError, match="Cannot forecast") as error:
        ledger.forecast(months, **options)
    return "\n".join(error.value.problems)


def test_published_figures_are_carried_and_each_is_listed_once():
    ledger = portfolio()
    before = ledger.position
    assert expected(ledger, "2025-11..2026-05") == ["-150000.00"] * 7
    assert assumed(ledger, "2025-11..2026-05", "months", "value", "carried_from", "file", "row") == [
        ("zone=ME name=effective_charge_rate", "2025-12..2026-05", "2.5", "2025-11", "published.csv", "4"),
        ("zone=ME name=peak_contribution", "2025-12..2026-05", "2000", "2025-11", "published.csv", "3"),
        (
            "zone=ME name=zonal_capacity_obligation",
            "2025-12..2026-05",
            "2400",
            "2025-11",
            "published.csv",
            "2",
        ),
    ]
    recorded = {
        node.event.position for node in ledger.explain("2025-11", "load_charge", "ME").walk() if node.event
    }
    assert set(ledger.assumptions("2026-01").position) < recorded
    (summary,) = warned(ledger, "2025-11..2026-05", "assumed")
    assert summary.startswith("2025-12..2026-05: ")
    assert ledger.position == before
    with pytest.raises(MissingDataError):
        ledger.issue("2025-12", accept_warnings=True)


@pytest.mark.parametrize(
    ("tables", "months"), [(TWO_ZONES, "2016-05..2016-06"), (TODAY, "2025-06")], ids=["2016", "2025"]
)
def test_a_known_month_is_as_settled(tables, months):
    ledger = market(tables)
    assert ledger.forecast(months).equals(ledger.settle(months))
    assert ledger.assumptions(months).empty


def test_a_given_figure_overrides_and_is_then_the_latest():
    ledger, files = portfolio(), laid(published=table(PUBLISHED, "2026-01,ME,effective_charge_rate,3"))
    assert expected(ledger, "2025-12..2026-02", with_files=files) == [
        "-150000.00",
        "-180000.00",
        "-180000.00",
    ]
    rates = ledger.assumptions("2025-12..2026-02", with_files=files).query("unit == '$/kW-month'")
    assert list(zip(rates.months, rates.carried_from, rates.position.isna(), strict=True)) == [
        ("2025-12", "2025-11", False),
        ("2026-02", "2026-01", True),
    ]
    assert warned(ledger, "2026-02", "what-if-idle", with_files=files) == []
    assert len(warned(ledger, "2025-12", "what-if-idle", with_files=files)) == 1


def test_the_ledger_as_it_was_gives_the_forecast_of_then():
    ledger = portfolio()
    then = ledger.position
    add(ledger, published=table(PUBLISHED, "2025-12,ME,effective_charge_rate,2"))
    assert expected(ledger, "2026-01") == ["-120000.00"]
    assert expected(ledger, "2026-01", as_of=then) == ["-150000.00"]


def test_a_month_ends_on_its_last_daily_figures():
    ledger = portfolio(
        daily_peak_contributions=table("participant,load_zone,date,mw", "PINE,ME,2025-11-21,30")
    )
    add(ledger, published=table(f"{PUBLISHED},date", "2025-11,ME,daily_peak_contribution,1800,2025-11-21"))
    # 2,400 × 30 ÷ 1,800 = 40 MW, in this period and the next.
    assert expected(ledger, "2026-05..2026-06") == ["-100000.00"] * 2
    assert ("peak_year=2025 participant=PINE load_zone=ME", "2026-06", "30", "2025-11-21") in assumed(
        ledger, "2026-05..2026-06"
    )


def test_one_of_ten_rates_can_be_given_and_the_later_form_wins():
    names = "fca annual_reconfiguration monthly_reconfiguration hqicc self_supply intermittent multi_year"
    ten = (*names.split(), "ctr_upgrade", "ctr_pool_planned", "failure_to_cover")
    december = (f"2025-12,ME,{name}_rate,{2 if name == 'fca' else '0.1'}" for name in ten)
    later = ("2026-02,ME,fca_rate,3", "2026-04,ME,effective_charge_rate,2")
    ledger = portfolio(published=more("published", *december, *later))
    # 60 MW at 2 + 0.9, at 3 + 0.9 from February, and at 2 from April.
    assert expected(ledger, "2026-01..2026-05") == ["-174000.00", *["-234000.00"] * 2, *["-120000.00"] * 2]


def test_a_rate_of_another_auction_is_carried_with_a_warning():
    (warning,) = warned(portfolio(), "2026-05..2026-07", "earlier-period")
    assert warning.startswith("2026-06..2026-07: ")
    assert "from 2 to 4" in warning


def test_no_rate_is_carried_into_a_period_without_its_auction():
    ledger = portfolio(auction_results=None)
    said = problems(ledger, "2026-05..2026-06")
    assert "The auction of 2026-27 is not recorded" in said
    assert "The auction of 2025-26" not in said
    assert "2026-06 for ME: effective_charge_rate\n" in said
    files = laid(published=table(PUBLISHED, "2026-06,ME,effective_charge_rate,4"))
    assert expected(ledger, "2026-07", with_files=files) == ["-240000.00"]


def test_a_figure_with_no_earlier_value_is_missing():
    assert "2025-10 for ME: effective_charge_rate, peak_contribution" in problems(
        portfolio(), "2025-10..2025-12"
    )


def test_an_obligation_ends_with_its_dates_and_its_owner_is_told():
    ledger = portfolio(**GEN)
    assert expected(ledger, "2026-05..2026-07", "fca_payment") == ["30000.00"]
    assert warned(ledger, "2026-05..2026-07", "not-carried") == [
        "2026-06..2026-07: The obligations of G end with 2026-05, and are not carried on. [not-carried]"
    ]
    assert warned(ledger, "2026-05..2026-07", "not-carried", participant="PINE") == []
    assert ledger.assumptions("2026-05", participant="GEN").empty


def test_a_whole_market_needs_the_next_auction():
    assert "The auction of 2026-27 is not recorded" in problems(market(TODAY), "2026-05..2026-06")


def test_a_portfolio_taken_for_the_market_is_still_doubted():
    ledger = market(PINE, **GEN, peak_contributions=more("peak_contributions", "2024,PINE,CT,10"))
    assert len(warned(ledger, "2026-02", "looks-like-portfolio")) == 1


def test_a_recorded_year_is_whole_but_given_rows_only_amend_the_last():
    ledger = portfolio(peak_contributions=more("peak_contributions", "2024,OAK,ME,10"))
    next_year = table(PEAKS, "2025,PINE,ME,100")
    # OAK keeps 12 MW, and PINE has 120.
    assert expected(ledger, "2026-06", with_files=laid(peak_contributions=next_year)) == [
        "-30000.00",
        "-300000.00",
    ]
    add(ledger, peak_contributions=next_year)
    assert expected(ledger, "2026-06") == ["-300000.00"]
    assert "none for OAK in ME" in warned(ledger, "2026-06", "not-carried")[0]


def test_load_that_is_not_counted_goes_with_its_contribution():
    pump = table("peak_year,participant,load_zone,asset,kind,mw", "2024,PINE,ME,P,pumping,10")
    # 2,400 × (50 − 10) ÷ 2,000 = 48 MW.
    assert expected(portfolio(peak_adjustments=pump), "2026-06") == ["-120000.00"]


def test_the_figures_of_an_event_are_not_carried():
    events = ("2025-11,ME,import_penalties,1000", "2025-11,ME,load_obligation,2400")
    ledger = portfolio(published=more("published", *events))
    # 1,000 × 60 ÷ 2,400, in November alone.
    assert expected(
        ledger, "2025-11..2025-12", "import_penalty_credit", set={"import.penalties": "true"}
    ) == ["25.00"]
    assert warned(ledger, "2025-12", "forecast") == []
    with pytest.warns(LedgerWarning, match="assumes no scarcity"):
        ledger.explain("2025-12", "load_charge", "ME", forecast=True)


def test_export_charges_last_until_a_month_is_published_without_them():
    exports = ("2025-11,ME,export_charges,4800", "2025-11,ME,load_obligation,2400")
    ledger = portfolio(published=more("published", *exports, "2026-01,ME,effective_charge_rate,2.5"))
    assert expected(ledger, "2025-11..2026-02", "export_credit") == ["120.00"] * 2


def test_a_reliability_cost_is_carried_within_its_period():
    ledger = portfolio(
        published=more("published", "2025-11,ME,reliability_cost,10000", "2025-11,ME,network_load,1000"),
        network_loads=table(NETWORK, "2025-11,PINE,ME,40", "2026-04,PINE,ME,50"),
    )
    assert expected(ledger, "2026-03..2026-06", "reliability_charge") == ["-400.00", "-500.00", "-500.00"]
    assert warned(ledger, "2026-03..2026-06", "no-reliability-cost")[0].startswith("2026-06: ")


def test_a_whole_market_carries_peaks_and_network_loads():
    ledger = market(
        peak_contributions=peaks("BAY,NH,200", "CAPE,NH,100", years=[2016]),
        reliability_agreements=table(
            "id,resource,kind,first_month,last_month,amount", "1,A,capital,2019-06,2019-07,4000"
        ),
        network_loads=table(NETWORK, "2019-05,BAY,NH,300", "2019-05,CAPE,NH,100"),
    )
    # $900,000 by 2 : 1, and $4,000 by 3 : 1 while the agreement lasts.
    assert expected(ledger, "2019-08") == ["-600000.00", "-300000.00"]
    assert expected(ledger, "2019-07..2019-08", "reliability_charge") == ["-3000.00", "-1000.00"]
    assert set(ledger.assumptions("2019-08").table) == {"peak_contributions"}


def test_the_earlier_method_is_carried_but_not_into_the_later_one():
    figures = ("net_regional_clearing_price,4", "capacity_requirement,150", "peak_contribution,90")
    ledger = portfolio(
        zones=table(ZONES, "2021-22,ROP,rest_of_pool,", "2022-23,ROP,rest_of_pool,"),
        auction_results=table("period,capacity_zone,clearing_price", "2021-22,ROP,4", "2022-23,ROP,3"),
        peak_contributions=table(PEAKS, "2020,PINE,ME,30"),
        published=table(PUBLISHED, *(f"2022-03,ROP,{figure}" for figure in figures)),
    )
    # 150 × 30 ÷ 90 = 50 MW at $4.
    assert expected(ledger, "2022-05") == ["-200000.00"]
    assert "effective_charge_rate, zonal_capacity_obligation" in problems(ledger, "2022-06")


def test_published_per_is_carried_into_the_average():
    ledger = market(published=monthly_per(["ROP"], last="2016-07", m2016_07="0.12"))
    # One, two and three months of 0.12 in twelve, on A's 100 MW.
    assert expected(ledger, "2016-08..2016-10", "per_adjustment", participant="NORTH") == [
        "-1000.00",
        "-2000.00",
        "-3000.00",
    ]
    assert assumed(ledger, "2016-08..2016-10") == [
        ("zone=ROP name=monthly_per", "2016-08..2016-09", "0.12", "2016-07")
    ]


def test_per_from_hourly_prices_is_carried_and_follows_the_rules():
    ledger = spiked(published=monthly_per(["ROP"], last="2016-07"))
    # August's 0.76 stands for September and October too: 3 × 0.76 ÷ 12 on 100 MW.
    assert expected(ledger, "2016-11", "per_adjustment", participant="NORTH") == ["-19000.00"]
    # The spike is the 16th hour of the 11th day, under the header.
    assert assumed(ledger, "2016-11", "value", "file", "row") == [
        ("zone=ROP name=monthly_per", "0.76", "lmps.csv", str(10 * 24 + 16 + 1))
    ]
    revised = {"participant": "NORTH", "set": {"per.availability_factor": "0.5"}}
    assert expected(ledger, "2016-11", "per_adjustment", **revised) == ["-10000.00"]


def test_a_partly_priced_month_has_at_least_its_per_so_far():
    ledger = spiked(
        published=monthly_per(["ROP"], last="2016-07"),
        lmps=hourly(LMPS, ["Hub"], AUGUST[:12], 30, Hub={SPIKE: "1197.736"}),
        fuel_prices=quotes(),
    )
    # August has 0.76 already, and September takes July's nothing: 0.76 ÷ 12 on 100 MW.
    assert expected(ledger, "2016-09..2016-10", "per_adjustment", participant="NORTH") == ["-6333.33"] * 2


DEMAND = {
    "resources": ONE_ZONE["resources"] + "D,on_peak,NH,SAVER\n",
    "obligations": ONE_ZONE["obligations"] + "3,D,fca,2016-06,2017-05,10\n",
    "periods": table("period,loss_factor", "2016-17,1"),
}


def test_a_demand_value_is_carried_only_within_its_season():
    values = table("resource,month,reduction_mw", "D,2016-06,7", "D,2016-07,4")
    ledger = market(**DEMAND, demand_values=values)
    # August is 6 MW short at $3, and September has the mean of 7, 4 and 4.
    assert expected(ledger, "2016-08..2016-09", "demand_penalty") == ["-18000.00", "-15000.00"]
    assert "the reduction of D (or its demand_hours) for: 2016-12" in problems(ledger, "2016-12")
    add(ledger, demand_values=table("resource,month,reduction_mw", "D,2016-01,9"))
    assert expected(ledger, "2017-02", "demand_penalty") == ["-3000.00"]


def test_a_demand_value_is_carried_from_hours():
    hours = table("resource,date,hour_ending,reduction_mw", "D,2016-06-20,14,6", "D,2016-06-20,15,8")
    ledger = market(**DEMAND, demand_hours=hours)
    assert expected(ledger, "2016-07", "demand_penalty") == ["-9000.00"]
    assert assumed(ledger, "2016-07", "value", "file") == [("resource=D", "7", "demand_hours.csv")]


def test_a_zones_demand_pool_is_carried_only_within_its_season():
    ledger = portfolio(
        ONE_ZONE | DEMAND,
        peak_contributions=None,
        demand_values=table("resource,month,reduction_mw", "D,2016-01,12", "D,2016-06,12"),
        published=ONE_ZONE["published"]
        + "2016-06,ROP,demand_penalties,1000\n2016-06,ROP,demand_incentives,12000\n",
    )
    # 2 MW over at $3 is half of the zone's incentives.
    assert expected(ledger, "2016-11", "demand_incentive") == ["500.00"]
    assert "2016-12 for ROP: demand_incentives, demand_penalties" in problems(ledger, "2016-12")


def test_the_cost_index_is_carried():
    ledger = portfolio(
        resources=GEN["resources"],
        obligations=table(f"{OBLIGATIONS},price,cleared_period", "1,G,fca,2024-06,2027-05,10,6,2024-25"),
        handy_whitman=table("year,index", "2023,100", "2024,110"),
    )
    assert expected(ledger, "2026-06", "fca_payment", participant="GEN") == ["66000.00"]
    assert assumed(ledger, "2026-06", participant="GEN") == [("year=2025", "2026-06", "110", "2024")]


def test_real_findings_show_once_and_the_clock_does_not():
    ledger = portfolio(published=PINE["published"].replace("2.5", "2500"))
    found = warned(ledger, "2025-11..2026-02", "price-range")
    assert [text.partition(" (")[0] for text in found] == ["2025-11..2026-02: published.csv row 4"]
    distant = portfolio(
        {name: text.replace("2025-26", "2095-96") for name, text in PINE.items()}, published=None
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        distant.settle("2095-06")
    assert any("[not-begun]" in str(own.message) for own in caught)
    add(distant, published=PINE["published"].replace("2025-11", "2095-06"))
    assert warned(distant, "2095-06", "not-begun") == []


def test_a_forecast_line_is_explained_down_to_the_row_that_was_carried():
    ledger = portfolio()
    tree = ledger.explain("2026-07", "load_charge", "ME", forecast=True)
    assert str(tree.value) == "-150000.00" == expected(ledger, "2025-11..2027-05")[8]
    rate = next(node.event for node in tree.walk() if node.name == "Published effective charge rate")
    assert (rate.file, rate.row, rate.position) == ("published.csv", 4, None)
    assert rate.note.startswith("Assumed: carried from 2025-11 (position ")
    book = openpyxl.load_workbook(
        io.BytesIO(ledger.derivation_workbook("2026-07", "load_charge", "ME", forecast=True))
    )
    cells = [str(cell) for sheet in book for row in sheet.values for cell in row]
    assert sum("Assumed: carried from" in cell for cell in cells) == 4
    with pytest.raises(InputError, match="never issued"):
        ledger.explain("2026-07", "load_charge", "ME", forecast=True, version=1)


def lse(**tables):
    """LSE has 100 MW, and 80 from March, × 1.05 × 1.1 at $200 less a CTR credit of $10."""
    figures = ("final_scaling_factor,1.05", "final_price,200", "final_ctr_credit_rate,10")
    usual = {
        "parameters": listed("fpr", "1.1", period="2025-26"),
        "loads": listed(
            "participant,zone,effective_from,peak_load_mw",
            "LSE,PECO,,100",
            "LSE,PECO,2026-03-01,80",
            period="2025-26",
        ),
        "published": listed("zone,name,value", *(f"PECO,{own}" for own in figures), period="2025-26"),
    }
    ledger = pjm(**usual | tables)
    ledger.setup(portfolio=True)
    return ledger


CHARGE = "locational_reliability_charge"


def test_pjm_holds_within_its_year_and_carries_no_price_beyond():
    ledger = lse()
    # 92.4 MW × $200 × 30 days.
    assert expected(ledger, "2026-04", CHARGE) == ["-554400.00"]
    assert ledger.assumptions("2026-04").empty
    assert "The auction of 2026-27 is not recorded" in problems(ledger, "2026-05..2026-06")


def test_pjm_carries_load_and_factors_to_a_given_price():
    ledger = lse()
    files = laid(pjm_published=listed("zone,name,value", "PECO,final_price,300", period="2026-27"))
    assert expected(ledger, "2026-06", CHARGE, with_files=files) == ["-831600.00"]
    assert expected(ledger, "2026-06", "ctr_credit", with_files=files) == ["27720.00"]
    assert [row[1:] for row in assumed(ledger, "2026-06", "value", "carried_from", with_files=files)] == [
        ("80", "2026-03-01"),
        ("1.1", "2025-26"),
        ("10", "2025-26"),
        ("1.05", "2025-26"),
    ]
    assert len(warned(ledger, "2026-06", "earlier-period", with_files=files)) == 1


def pjm_year(period, price):
    return {
        "ldas": listed("lda", "RTO", period=period),
        "results": listed("lda,product,clearing_price,cleared_mw", f"RTO,annual,{price},110", period=period),
        "zones": listed("zone,lda,forecast_mw,peak_mw", "PECO,RTO,100,100", period=period),
        "commitments": listed("id,resource,seller,lda,product,mw", "1,G,GEN,RTO,annual,110", period=period),
    }


@pytest.mark.parametrize("is_portfolio", [False, True])
def test_pjm_prices_carried_load_at_the_new_auction(is_portfolio):
    loads = listed("participant,zone,peak_load_mw", "ONE,PECO,60", "TWO,PECO,40", period="2025-26")
    ledger = pjm(**pjm_year("2026-27", 300), loads=loads, parameters=listed("fpr", "1.1", period="2025-26"))
    # 66 and 44 MW × $300 × 30 days.
    assert expected(ledger, "2026-06", CHARGE, portfolio=is_portfolio) == ["-594000.00", "-396000.00"]


def test_a_pjm_commitment_ends_with_its_year_and_never_in_silence():
    ledger, asked = pjm(**pjm_year("2025-26", 200)), "2026-05..2026-06"
    assert expected(ledger, asked, "resource_credit", portfolio=True) == ["682000.00"]
    assert "of G end with 2026-05" in warned(ledger, asked, "not-carried", portfolio=True)[0]
    assert warned(ledger, asked, "no-auction", portfolio=True)[0].startswith("2026-06: ")


@pytest.fixture
def pine(run):
    run("setup", "--portfolio")
    run("import", write(Path("input"), PINE | GEN))


def test_the_command_lays_out_months_totals_and_assumptions(run, pine):
    result = run("forecast", "2025-11..2025-12")
    rows = [line.split() for line in result.out.splitlines()]
    assert rows[0] == ["participant", "code", "subject", "2025-11", "2025-12", "total"]
    assert ["PINE", "load_charge", "ME", "-150,000.00", "-150,000.00", "-300,000.00"] in rows
    assert ["Total", "-120,000.00", "-120,000.00", "-240,000.00"] in rows
    assert "published.csv row 4" in result.out
    assert result.err.count("[assumed]") == 1
    year = run("forecast", "2025-11..2026-10", "--participant", "PINE").out
    assert "-1,800,000.00" in year
    assert max(map(len, year.partition("assumed")[0].splitlines())) <= 120
    assert "Assumed: carried from" in run("explain", "2025-12", "load_charge", "ME", "--forecast").out
    assert "has no lines" in run("forecast", "2025-12", "--participant", "PIN", status=2).err
    assert "Cannot forecast 2025-10" in run("forecast", "2025-10", status=2).err


def test_the_command_writes_plain_tables_and_a_workbook(run, pine):
    assert run("forecast", "2025-12", "--participant", "PINE", "--format", "csv").out == (
        "month,participant,code,subject,amount\n2025-12,PINE,load_charge,ME,-150000.00\n"
    )
    figures = json.loads(run("forecast", "2025-12", "--assumed", "--format", "json").out)
    assert [own["value"] for own in figures] == ["2.5", "2000", "2400"]
    run("forecast", "2025-11..2025-12", "--output", "ahead.xlsx")
    book = openpyxl.load_workbook("ahead.xlsx", data_only=True)
    assert book.sheetnames == ["Lines", "By month", "Totals", "Assumptions", "Warnings"]
    assert list(book["By month"].values)[-1][3:] == (-120000, -120000, -240000)
    assert book["Assumptions"].max_row == 4
