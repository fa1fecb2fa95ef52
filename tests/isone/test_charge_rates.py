"""Charges to load from June 2022, by hand, on the market of `tests/today.py`."""

from decimal import Decimal

import pytest

from ledger import InputError, Ledger, LedgerWarning, MissingDataError
from tests.market import add, amounts, explained, market, monthly_per, rows, table, write
from tests.portfolios import portfolio_of
from tests.today import TODAY, YEAR, ZONES, obligations, prices, today

pytestmark = pytest.mark.filterwarnings("ignore:.*known-scarcity")
JUNE = "2025-06"
PUBLISHED, DAILY = "month,zone,name,value", "participant,load_zone,date,mw"
HQICC = rows({"id": "H", "participant": "BAY", **YEAR, "mw": 100})


def charged(ledger, month=JUNE, **options):
    return amounts(ledger, month, "load_charge", by="participant", **options)


def rates(ledger, charge, month=JUNE):
    """In the order of ZONES."""
    shown = ledger.show("load-charges", month)
    found = {row.capacity_zone: str(row.rate) for row in shown.itertuples() if row.charge == charge}
    return [found[zone] for zone in ZONES]


def traded(mw, **columns):
    """A sheds at $1, and S takes on at $3."""
    own = {"source": "reconfiguration", **columns}
    return obligations(
        {"resource": "A", "mw": -mw, "price": 1, **own}, {"resource": "S", "mw": mw, "price": 3, **own}
    )


def right(name, holder, load_zone, basis, mw, **columns):
    return {
        "id": name,
        "participant": holder,
        "load_zone": load_zone,
        "basis": basis,
        **YEAR,
        "mw": mw,
        **columns,
    }


def test_the_fca_cost_is_spread_by_prices_and_there_is_no_fund():
    ledger = today()
    assert charged(ledger) == {
        "BAY": "-240000.00",
        "HUB": "-480000.00",
        "HILL": "-45000.00",
        "PINE": "-30000.00",
    }
    assert set(ledger.settle(JUNE).code) == {"fca_payment", "load_charge"}
    assert explained(ledger, JUNE, "load_charge", "SENE", "Total Peak Load Allocator") == (
        1060,
        "III.13.7.5.1.1.1",
    )
    shown = ledger.show("zones", JUNE).set_index("capacity_zone").loc["ME"]
    assert (shown.within, shown.capacity_requirement_mw, shown.effective_charge_rate) == (
        "NNE",
        40,
        Decimal("0.75"),
    )


def test_an_annual_auction_is_spread_by_its_own_prices():
    """18 MW cost 36,000, over an allocator of 160 + 480 + 40 + 40."""
    ledger = today(obligations=traded(18, auction="ara1"), reconfiguration_results=prices("ara1", 1, 3, 1, 1))
    assert rates(ledger, "annual_reconfiguration") == ["0.05", "0.15", "0.05", "0.05"]
    with pytest.raises(MissingDataError, match="supply the ara2 price of 2025-26 for: ME, NNE, ROP, SENE"):
        today(obligations=traded(18, auction="ara2")).settle(JUNE)


def test_the_monthly_auction_is_spread_evenly_and_a_long_row_without_an_auction_warns():
    assert rates(today(obligations=traded(10, last_month=JUNE)), "monthly_reconfiguration") == ["0.05"] * 4
    assert rates(today(obligations=traded(10, auction="monthly")), "monthly_reconfiguration") == ["0.05"] * 4
    with pytest.warns(LedgerWarning, match=r"name no auction.*: X0, X1"):
        assert charged(today(obligations=traded(10)))["BAY"] == "-248000.00"


def test_hqiccs_are_worth_rest_of_pool_s_rate():
    """The obligations grow to 500 MW, so that rate is 1.2. The 120,000 fall on 400 MW of load."""
    ledger = today(hqicc=HQICC)
    assert rates(ledger, "hqicc") == ["0.3"] * 4
    assert charged(ledger) == {
        "BAY": "-150000.00",
        "HUB": "-540000.00",
        "HILL": "-60000.00",
        "PINE": "-45000.00",
    }


def test_self_supply_forgoes_more_than_it_avoids_and_load_gets_the_difference():
    """S forgoes 200,000 and avoids 150,000. The other 350 MW get 1/7 of a dollar."""
    ledger = today(obligations=obligations(S={"source": "self_supply", "for_participant": "HUB"}))
    assert rates(ledger, "self_supply") == ["-0.142857143"] * 4
    assert charged(ledger)["HUB"] == "-314285.71"


def test_seasonal_mw_add_a_rate_and_no_obligation():
    winter = {"resource": "N", "source": "fca", "first_month": "2025-10", "mw": 40, "seasonal": "yes"}
    ledger = today(obligations=obligations(winter))
    assert rates(ledger, "intermittent", "2025-10") == ["0.15"] * 4
    assert charged(ledger, "2025-10")["BAY"] == "-264000.00"
    for slip in ({"first_month": "2025-09"}, {"resource": "A"}):
        with pytest.raises(MissingDataError, match=r"seasonal MW are an intermittent resource's.*: X0"):
            today(obligations=obligations(winter | slip)).settle("2025-09..2025-10")


def elected(cleared, **tables):
    """S is paid 5 × 1.12, which is 80,000 above its zone's price."""
    index = table("year,index", "2019,100", "2021,100", "2024,112")
    return today(
        obligations=obligations(S={"price": 5, "cleared_period": cleared}), handy_whitman=index, **tables
    )


def test_an_earlier_election_stays_in_its_zone():
    ledger = elected("2020-21")
    assert (rates(ledger, "multi_year"), rates(ledger, "fca")[0]) == (["0", "0.5", "0", "0"], "1.5")


def test_a_later_election_is_spread_by_the_prices_of_the_zones_as_they_were():
    """CT then cleared at $6 and the rest at $2, so today's ROP counts at $4: 160 × 4 + 240 × 2 = 1,120."""
    ledger = elected(
        "2022-23",
        zones=TODAY["zones"] + "2022-23,ROP,rest_of_pool,,\n2022-23,CT,import_constrained,CT,\n",
        auction_results=TODAY["auction_results"] + "2022-23,ROP,2\n2022-23,CT,6\n",
    )
    assert rates(ledger, "multi_year") == ["0.285714286", *["0.142857143"] * 3]


def test_an_upgrade_right_is_paid_by_the_zones_that_receive():
    """Maine's 36,000 fall on 360 MW, NNE's 32,000 on 320, and SENE's 16,000 on its own 160."""
    held = (
        right(where, "WIRE", where, "transmission_upgrade", mw)
        for where, mw in (("ME", 72), ("NH", 64), ("RI", 8), ("CT", 9))
    )
    ledger = today(ctrs=rows(*held))
    assert amounts(ledger, JUNE, "ctr_specific") == {"ME": "36000.00", "NNE": "32000.00", "SENE": "16000.00"}
    assert rates(ledger, "ctr_upgrade") == ["0.2", "0.3", "0.1", "0"]


UNITS = rows(
    right("1", "HUB", "NEMA", "pool_planned_unit", 25, unit_load_zone="ME"),
    right("2", "BAY", "CT", "pool_planned_unit", 10, unit_load_zone="ME"),
)


def test_a_pool_planned_unit_s_holder_does_not_pay_for_its_own_right():
    """25 MW × (4 − 1) over 375 MW. BAY, outside an import-constrained zone, has no right."""
    ledger = today(ctrs=UNITS)
    assert amounts(ledger, JUNE, "ctr_specific", by="participant") == {"HUB": "75000.00"}
    assert charged(ledger)["HUB"] == "-507000.00"
    shown = (
        ledger.show("load-charges", JUNE).set_index(["participant", "charge"]).loc["HUB", "ctr_pool_planned"]
    )
    assert (shown.mw, shown.rate, shown.amount) == (135, Decimal("0.2"), -27000)


FAILURE = table("month,resource,mw,rate", "2025-06,A,10,7.2")


def test_failure_to_cover_charges_go_back_to_load():
    """The allocator is 200 + 600 + 50 + 50. ROP's 16,000 go to the 100 MW that its HQICCs leave."""
    ledger = today(failure_to_cover=FAILURE, reconfiguration_results=prices("ara3", 1, 3, 1, 1), hqicc=HQICC)
    assert amounts(ledger, JUNE, "failure_to_cover") == {"A": "-72000.00"}
    assert rates(ledger, "failure_to_cover") == ["-0.16", "-0.24", "-0.08", "-0.08"]


def test_prices_that_are_all_zero_spread_a_cost_evenly():
    ledger = today(failure_to_cover=FAILURE, reconfiguration_results=prices("ara3", 0, 0, 0, 0))
    assert rates(ledger, "failure_to_cover") == ["-0.18"] * 4
    assert charged(ledger)["BAY"] == "-211200.00"


def test_a_zone_nested_in_an_import_zone_bears_the_outer_interface_s_rights_too():
    """20,000 over SENE's 160 MW and the 40 within it."""
    nested = TODAY["zones"].replace("export_constrained,ME,NNE", "import_constrained,ME,SENE")
    ledger = today(zones=nested, ctrs=rows(right("1", "WIRE", "RI", "transmission_upgrade", 10)))
    assert rates(ledger, "ctr_upgrade") == ["0", "0.1", "0", "0.1"]


EXPORTING = {
    "exports": table("id,period,resource,interface_zone,mw", "1,2025-26,N,SENE,10"),
    "load_bilaterals": rows(
        {
            "id": 1,
            "from_participant": "HUB",
            "to_participant": "BAY",
            "capacity_zone": "SENE",
            **YEAR,
            "mw": 40,
        }
    ),
}


def test_an_export_charge_is_credited_to_the_load_at_its_interface():
    """10 MW × (4 − 1.5), shared 120 : 40. The rates do not move."""
    ledger = today(**EXPORTING)
    assert amounts(ledger, JUNE, "export_charge") == {"N": "-25000.00"}
    assert amounts(ledger, JUNE, "export_credit", by="participant") == {"BAY": "6250.00", "HUB": "18750.00"}
    assert charged(ledger)["HUB"] == "-360000.00"


SHIFT = table(DAILY, "HUB,NEMA,2025-06-21,40", "NEW,RI,2025-06-21,40", "NEW,RI,2025-07-01,120")


def test_load_that_shifts_pays_by_the_day_until_its_next_row():
    """HUB has all 160 MW for 20 days, and half for 10. From July it has a quarter."""
    ledger = today(daily_peak_contributions=SHIFT)
    assert [charged(ledger, month)["HUB"] for month in (JUNE, "2025-07", "2026-05")] == [
        "-400000.00",
        *["-120000.00"] * 2,
    ]
    assert charged(ledger)["NEW"] == "-80000.00"
    assert (
        explained(ledger, JUNE, "load_charge", "SENE", "Daily peak contribution", participant="NEW")[0] == 40
    )


def test_the_days_of_a_line_add_up_to_it(run, tmp_path):
    run("import", write(tmp_path / "in", TODAY | {"daily_peak_contributions": SHIFT}))
    header, *days = run("show", "daily", JUNE, "--format", "csv").out.splitlines()
    assert header == "month,date,participant,code,subject,mw,amount"
    assert {
        "2025-06,2025-06-20,HUB,load_charge,SENE,160,-16000.00",
        "2025-06,2025-06-21,HUB,load_charge,SENE,80,-8000.00",
        "2025-06,2025-06-01,ACO,fca_payment,A,,13333.33",
        "2025-06,2025-06-02,ACO,fca_payment,A,,13333.34",
    } < set(days)
    assert sum(Decimal(day.split(",")[-1]) for day in days if ",ACO," in day) == 400_000
    assert sum(",NEW," in day for day in days) == 10
    charges = run("show", "load-charges", JUNE, "--format", "csv").out.splitlines()
    assert charges[:2] == [
        "month,participant,capacity_zone,charge,mw,rate,amount",
        "2025-06,BAY,ROP,fca,160,1.5,-240000.00",
    ]
    assert len(charges) == 1 + 5 * 10


def test_a_replay_that_keeps_per_gives_it_to_load():
    """$0.10 on the 340 MW that are not demand resources comes off the 795,000."""
    ledger = today(published=monthly_per(ZONES, "2024-06", "2025-05", m2025_01="1.2"))
    assert charged(ledger, rules="keep-per")["BAY"] == "-229735.85"


def test_the_earlier_method_can_be_replayed():
    ledger = today(
        peak_contributions=TODAY["peak_contributions"]
        + TODAY["peak_contributions"].split("\n", 1)[1].replace("2024", "2023")
    )
    assert charged(ledger, set={"load.charge_rates": False})["HUB"] == "-640000.00"


@pytest.mark.parametrize(("outer", "wrong"), [("NEE", "ME"), ("NNE", "ME, NNE")])
def test_a_zone_must_lie_within_a_real_one(outer, wrong):
    nested = (
        TODAY["zones"].replace("ME,NNE", f"ME,{outer}").replace("NH VT,", "NH VT," + "ME" * (outer == "NNE"))
    )
    with pytest.raises(
        MissingDataError, match=f"within must name a zone of 2025-26 .*: ({wrong.replace(', ', '|')})"
    ):
        today(zones=nested).settle(JUNE)


def test_an_outer_zone_leaves_out_the_load_zones_of_a_nested_one():
    with pytest.raises(InputError, match="leave out those of a zone within it"):
        today(zones=TODAY["zones"].replace("NH VT", "ME NH VT"))


OWN = {
    "zones": TODAY["zones"],
    "peak_contributions": table("peak_year,participant,load_zone,mw", "2024,HUB,NEMA,20"),
}
SIZE = ("2025-06,SENE,zonal_capacity_obligation,160", "2025-06,SENE,peak_contribution,80")
EFFECTIVE = "2025-06,SENE,effective_charge_rate,3.2"
OTHER_NINE = (
    "annual_reconfiguration monthly_reconfiguration hqicc self_supply intermittent multi_year "
    "ctr_upgrade ctr_pool_planned failure_to_cover"
)
TEN = ("2025-06,SENE,fca_rate,2.3", *(f"2025-06,SENE,{name}_rate,0.1" for name in OTHER_NINE.split()))


@pytest.mark.parametrize(
    ("figures", "shown"), [([EFFECTIVE], 1), (TEN, 10), ([EFFECTIVE, *TEN], 10), ([EFFECTIVE, TEN[0]], 1)]
)
def test_a_portfolio_needs_three_figures_or_the_ten_rates(figures, shown):
    ledger = market(OWN, published=table(PUBLISHED, *SIZE, *figures))
    assert charged(ledger, portfolio=True) == {"HUB": "-128000.00"}
    assert len(ledger.show("load-charges", JUNE, portfolio=True)) == shown


@pytest.mark.parametrize(
    ("tables", "missing"),
    [
        ({}, "effective_charge_rate, peak_contribution, zonal_capacity_obligation"),
        ({"published": table(PUBLISHED, *SIZE, *TEN[:-1])}, "failure_to_cover_rate"),
        (
            {
                "published": table(PUBLISHED, *SIZE, EFFECTIVE),
                "ctrs": UNITS,
                "auction_results": TODAY["auction_results"],
            },
            "ctr_pool_planned_rate",
        ),
    ],
)
def test_a_portfolio_is_told_just_what_it_lacks(tables, missing):
    with pytest.raises(MissingDataError) as error:
        market(OWN, **tables).settle(JUNE, portfolio=True)
    assert error.value.problems == (f"published: supply these figures of 2025-06 for SENE: {missing}",)


def test_ten_rates_that_miss_their_published_sum_are_warned_of():
    ledger = market(OWN, published=table(PUBLISHED, *SIZE, *TEN, EFFECTIVE.replace("3.2", "3.3")))
    with pytest.warns(LedgerWarning, match="miss its effective_charge_rate by 0.1"):
        assert charged(ledger, portfolio=True) == {"HUB": "-132000.00"}


def test_a_portfolio_without_the_flag_says_that_it_looks_like_one():
    ledger = today(published=table(PUBLISHED, "2025-06,SENE,zonal_capacity_obligation,12000"))
    for compute in (lambda: ledger.settle(JUNE), lambda: ledger.show("load-charges", JUNE)):
        with pytest.warns(LedgerWarning, match="looks like a portfolio"):
            compute()


def test_a_portfolio_with_only_the_earlier_figures_settles_by_that_method_until_it_has_the_later():
    earlier = ("net_regional_clearing_price,3", "capacity_requirement,160", "peak_contribution,80")
    ledger = market(
        OWN,
        zones=table("period,capacity_zone,kind", "2025-26,ROP,rest_of_pool"),
        published=table(PUBLISHED, *(f"2025-06,ROP,{figure}" for figure in earlier)),
    )
    with pytest.warns(
        LedgerWarning, match=r"ended in May 2022.*for ROP: effective_charge_rate, zonal_capacity_obligation"
    ):
        assert charged(ledger, portfolio=True) == {"HUB": "-120000.00"}
    add(ledger, published=table(PUBLISHED, "2025-06,ROP,effective_charge_rate,2"))
    with pytest.raises(MissingDataError, match="for ROP: zonal_capacity_obligation"):
        ledger.settle(JUNE, portfolio=True)
    add(ledger, published=table(PUBLISHED, "2025-06,ROP,zonal_capacity_obligation,160"))
    assert charged(ledger, portfolio=True) == {"HUB": "-80000.00"}


def test_a_whole_market_that_lacks_an_election_s_auction_settles_by_the_earlier_method():
    flat = {
        "zones": table(
            "period,capacity_zone,kind,load_zones",
            "2025-26,ROP,rest_of_pool,",
            "2025-26,SENE,import_constrained,NEMA",
        ),
        "peak_contributions": table(
            "peak_year,participant,load_zone,mw",
            *(f"{y},{row}" for y in (2023, 2024) for row in ("BAY,CT,120", "HUB,NEMA,80")),
        ),
    }
    with pytest.warns(LedgerWarning, match=r"ended in May 2022.*zones: supply .* 2022-23"):
        assert charged(elected("2022-23", **flat))["HUB"] == "-896000.00"
    with pytest.raises(MissingDataError, match="supply the ara3 price"):
        today(failure_to_cover=FAILURE, **flat).settle(JUNE)


def test_a_zone_s_total_that_changes_within_the_month_is_published_by_the_day():
    """20 MW of 80 for 20 days, and of 160 for 10: a mean obligation of 33⅓ MW."""
    dated = "2025-06,SENE,daily_peak_contribution,160,2025-06-21"
    ledger = market(
        OWN, published=table(f"{PUBLISHED},date", *(f"{row}," for row in (*SIZE, EFFECTIVE)), dated)
    )
    assert charged(ledger, portfolio=True) == {"HUB": "-106666.67"}
    ledger.retract("published", {"name": "daily_peak_contribution", "date": "2025-06-21"}, reason="misread")
    assert charged(ledger, portfolio=True) == {"HUB": "-128000.00"}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2025-06,SENE,daily_peak_contribution,160,", "expected a date for daily_peak_contribution"),
        ("2025-06,SENE,peak_contribution,160,2025-06-21", "and for no other figure"),
        ("2025-06,SENE,daily_peak_contribution,160,2025-07-21", "expected a date in 2025-06"),
        ("2025-06,SENE,zonal_capacity_obligation,-160,", "whatever sign"),
    ],
)
def test_a_bad_published_figure_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        market(OWN, published=table(f"{PUBLISHED},date", row))


def test_exports_and_credits_reach_each_participant_alone(tmp_path):
    folder = write(
        tmp_path / "in",
        TODAY | EXPORTING | {"daily_peak_contributions": SHIFT, "ctrs": UNITS, "hqicc": HQICC},
    )
    whole = Ledger(":memory:")
    whole.import_files(folder)
    for participant in ("BAY", "HUB", "NEW", "NCO"):
        alone = market(portfolio_of(participant, folder, whole.show("obligations", JUNE)))
        alone.append(whole.show("published", JUNE), table="published")
        assert alone.settle(JUNE, portfolio=True).equals(whole.settle(JUNE, participant=participant))


def test_a_statement_shows_no_other_participant_s_figures():
    page = today(daily_peak_contributions=SHIFT, ctrs=UNITS).statement_page(JUNE, "NEW")
    assert "Effective charge rate" in page
    assert [name for name in ("HUB", "BAY", "ACO") if name in page] == []
