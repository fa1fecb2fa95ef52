from datetime import date
from decimal import Decimal

import pytest

from events.calendar import Month
from ledger import LedgerWarning, MissingDataError
from tests.market import (
    AUGUST,
    LMPS,
    LOADS,
    OBLIGATIONS,
    SPIKE,
    TWO_ZONES,
    add,
    amounts,
    hourly,
    market,
    monthly_per,
    quotes,
    results,
    spiked,
    table,
    zones,
)


def rent(ledger, zone="ROP", month="2016-08", **options):
    (value,) = ledger.show("per", month, **options).query("capacity_zone == @zone").monthly_per
    return value


def test_hourly_per_reaches_the_next_twelve_months():
    ledger = spiked()
    assert rent(ledger) == Decimal("0.76")
    # 0.76 ÷ 12 × 100 MW × 1000 = 6,333.33
    lines = ledger.settle("2016-08..2017-09").query("code == 'per_adjustment' and subject == 'A'")
    assert lines.month.tolist() == Month("2016-09").through(Month("2017-08"))
    assert set(lines.amount) == {Decimal("-6333.33")}


def test_the_scaling_factor_stops_at_one():
    assert rent(spiked(loads=table(LOADS, "system,2016-08-11,16,26000"))) == Decimal("0.95")


@pytest.mark.filterwarnings("ignore:.*cannot follow revised rules")
@pytest.mark.parametrize(
    ("revised", "gas", "expected"),
    [
        ({}, "20", "0.57587936"),  # (1197.736 − 440) × 0.00076
        ({"per.fuel": "lower"}, "3", "0.86011936"),  # strike 66
        ({"per.fuel": "gas"}, "3", "0.86011936"),
        ({"per.fuel": "oil"}, "20", "0.76"),
        ({"per.strike_adder": 250}, "3", "0.57"),
        ({"per.heat_rate": 16000}, "3", "0.80098528"),  # strike 143.808
        ({"per.oil_markup": 0}, "3", "0.76983136"),  # strike 184.8
        ({"per.availability_factor": 1}, "3", "0.8"),
    ],
)
def test_the_strike_price(revised, gas, expected):
    assert rent(spiked(fuel_prices=quotes(gas=gas)), set=revised) == Decimal(expected)


@pytest.mark.filterwarnings("ignore:.*cannot follow revised rules")
@pytest.mark.parametrize(("first", "expected"), [("2016-08-11", "0.57"), ("2016-08-12", "0.76")])
def test_a_parameter_is_that_of_the_hours_day(tmp_path, first, expected):
    (tmp_path / "dated.toml").write_text(f"per.strike_adder = {{ value = 250, from = {first} }}")
    assert rent(spiked(), rules="dated.toml") == Decimal(expected)


@pytest.mark.parametrize(("traded", "expected"), [("08-04", "0.57587936"), ("08-10", "0.57587936")])
def test_a_quote_serves_for_the_seven_days_after_its_trade(traded, expected):
    assert rent(spiked(fuel_prices=quotes(gas=None) + f"2016-{traded},gas,20\n")) == Decimal(expected)


@pytest.mark.parametrize("traded", ["08-03", "08-11"])
def test_without_gas_oil_sets_the_cost_with_a_warning(traded):
    ledger = spiked(fuel_prices=quotes(gas=None) + f"2016-{traded},gas,20\n")
    with pytest.warns(LedgerWarning, match="2016-08-11 rests on oil alone"):
        assert amounts(ledger, "2016-09", "per_adjustment")["A"] == "-6333.33"


def test_a_day_without_gas_or_per_needs_no_warning_load_or_forecast():
    ledger = spiked(price="197.736", fuel_prices=quotes(gas=None), loads=None, periods=None)
    assert amounts(ledger, "2016-09", "per_adjustment") == {}


@pytest.mark.parametrize(
    ("tables", "revised", "message"),
    [
        ({"fuel_prices": quotes(days=30)}, {}, "quote for oil from the 7 days before each of: 2016-08-31$"),
        ({"fuel_prices": quotes(gas=None)}, {"per.fuel": "lower"}, "quote for gas"),
        ({"loads": None}, {}, "load of system for: 2016-08-11 hour ending 16"),
        ({"periods": None}, {}, "peak_forecast_mw of: 2016-17"),
    ],
)
def test_missing_data_is_never_zero(tables, revised, message):
    with pytest.raises(MissingDataError, match=message):
        spiked(**tables).settle("2016-09", set=revised)


def test_a_gap_in_prices_needs_a_published_figure():
    ledger = spiked(published=monthly_per(last="2016-07"))
    ledger.retract("lmps", {"location": "Hub", "date": "2016-08-02", "hour_ending": 7}, reason="suspect")
    with pytest.raises(MissingDataError, match=r"prices at Hub .*: 2016-08-02 hour ending 7$"):
        ledger.settle("2016-09")
    with pytest.warns(LedgerWarning, match="left blank"):
        assert rent(ledger) is None
    add(ledger, published=table("month,zone,name,value", "2016-08,ROP,monthly_per,1.2"))
    assert amounts(ledger, "2016-09", "per_adjustment")["A"] == "-10000.00"


def test_a_replay_says_that_published_months_cannot_follow():
    with pytest.warns(LedgerWarning, match="2015-09..2016-07 is the published figure"):
        changes = spiked().replay("2016-09", participant="NORTH", set={"per.strike_adder": 250})
    # 0.57 ÷ 12 × 100,000 = 4,750
    assert changes.iloc[0, -3:].tolist() == [Decimal("-6333.33"), Decimal("-4750.00"), Decimal("1583.33")]


def test_a_zones_lmp_is_weighted_by_load_and_a_new_zone_has_a_history():
    # (1497.736 × 1000 + 197.736 × 3000) ÷ 4000 is 325 above the strike: 0.247, and ÷ 12 × 100,000 = 2,058.33.
    prices = {"CT": {SPIKE: "1497.736"}, "RI": {SPIKE: "197.736"}}
    ledger = spiked(
        TWO_ZONES,
        zones=zones("CT,import_constrained,CT").replace(
            "2017-18,CT,import_constrained,CT", "2017-18,CT,import_constrained,CT RI"
        ),
        lmps=hourly(LMPS, ["CT", "RI"], AUGUST, 30, **prices),
        loads=table(LOADS, "system,2016-08-11,16,20000", "CT,2016-08-11,16,1000", "RI,2016-08-11,16,3000"),
    )
    assert amounts(ledger, "2017-06", "per_adjustment") == {"C": "-2058.33"}
    # In its own period the zone was CT alone: 1300 × 0.00076.
    assert rent(ledger, "CT") == Decimal("0.988")


def test_both_autumn_hours_earn_rent():
    twice = {("2016-11-06", "2"): "1197.736", ("2016-11-06", "02X"): "697.736"}
    ledger = spiked(
        lmps=hourly(LMPS, ["Hub"], Month("2016-11").days(), 30, Hub=twice),
        loads=table(LOADS, "system,2016-11-06,2,20000", "system,2016-11-06,02X,10000"),
        fuel_prices=quotes(first=date(2016, 10, 25)),
    )
    assert rent(ledger, month="2016-11") == Decimal("0.95")  # 0.76 + 500 × 0.4 × 0.00095


@pytest.mark.filterwarnings("ignore:.*price-range")
def test_self_supply_and_the_cap():
    # Average PER is 4. The caps are 300,000 for A, and 600,000 − 50 × 3,000 for B.
    rows = (
        "1,A,fca,2016-06,2017-05,100,",
        "2,A,self_supply,2016-06,2017-05,70,",
        "3,B,fca,2016-06,2017-05,200,",
    )
    ledger = market(
        obligations=table(f"{OBLIGATIONS},price", *rows, "4,B,reconfiguration,2016-06,2016-06,-50,9"),
        published=monthly_per(m2016_01="48"),
    )
    assert amounts(ledger, "2016-06", "per_adjustment") == {"A": "-300000.00", "B": "-450000.00"}
    assert ledger.explain("2016-06", "per_adjustment", "A").note == "The PER cap bound."
    add(ledger, reason="revised", published=monthly_per(m2016_01="12"))
    assert amounts(ledger, "2016-06", "per_adjustment") == {"A": "-100000.00", "B": "-150000.00"}


@pytest.mark.filterwarnings("ignore:.*price-range")
def test_the_cap_prices_trades_at_the_reference_price_and_stops_at_zero():
    # The reference price is 7. A: 100 × 1 − 50 × 7 < 0. B: 200 × 1 + 50 × 7 = 550.
    ledger = market(
        auction_results=results(
            "ROP,15,insufficient_competition,7", header="capacity_zone,clearing_price,condition,existing_rate"
        ),
        obligations=table(
            f"{OBLIGATIONS},price", "1,A,fca,2016-06,2017-05,100,1", "2,B,fca,2016-06,2017-05,200,1"
        ),
        cso_bilaterals=table(
            "id,from_resource,to_resource,first_month,last_month,mw,price", "1,A,B,2016-06,2016-06,50,2"
        ),
        published=monthly_per(m2016_01="48"),
    )
    assert amounts(ledger, "2016-06", "per_adjustment") == {"B": "-550000.00"}


def test_per_ends_in_june_2019_unless_it_is_kept():
    ledger = market(published=monthly_per(m2019_01="1.2"))
    assert amounts(ledger, "2019-05", "per_adjustment")["A"] == "-10000.00"
    assert amounts(ledger, "2019-06", "per_adjustment") == {}
    assert amounts(ledger, "2019-06", "per_adjustment", rules="keep-per")["A"] == "-10000.00"
    assert amounts(market(published=None), "2019-06", "fca_payment")["A"] == "300000.00"


def test_the_window_is_a_parameter():
    ledger = market(published=monthly_per(m2016_01="1.2"))
    assert amounts(ledger, "2016-06", "per_adjustment", set={"per.window_months": 5})["A"] == "-24000.00"
    assert amounts(ledger, "2016-06", "per_adjustment", set={"per.window_months": 4}) == {}
