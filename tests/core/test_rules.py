from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from ledger import InputError, Ledger, LedgerWarning
from ledger.views.revised_rules import revised_rules
from projections.isone.market import MARKET
from tests.market import market


def revision(text):
    Path("mine.toml").write_text(text)
    return "mine.toml"


def test_every_built_in_parameter_has_one_value_on_every_day():
    rules = MARKET.rule_book.built_in
    for key in rules.parameters:
        stretches = list(rules.timeline(key))
        assert (stretches[0][0], stretches[-1][1]) == (date.min, date.max)
        assert all((first, last) == (setting.first, setting.last) for first, last, setting in stretches)


def test_a_dated_revision_leaves_other_dates_and_the_built_in_rules_alone():
    file = revision("[[per.heat_rate]]\nvalue = 16000\nfrom = 2016-06-01\nthrough = 2016-06-30\n")
    listed = Ledger().rules(rules=file).query("key == 'per.heat_rate'").fillna("")
    assert listed[["value", "from", "through", "revised_by"]].to_numpy().tolist() == [
        ["22000", "", "2016-05-31", ""],
        ["16000", "2016-06-01", "2016-06-30", "mine.toml"],
        ["22000", "2016-07-01", "", ""],
    ]
    assert MARKET.rule_book.built_in.at("per.heat_rate", date(2016, 6, 15)).value == 22000


def test_a_rule_files_numbers_are_exact():
    rules = revised_rules(MARKET, revision("[per]\noil_markup = 0.1000000000000000001"), None)
    assert rules.at("per.oil_markup", date(2016, 6, 1)).value == Decimal("0.1000000000000000001")


@pytest.mark.parametrize(
    ("name", "key", "day", "value"),
    [
        ("heat-rate-16000", "per.heat_rate", date(2016, 6, 1), 16000),
        ("strike-adder-250", "per.strike_adder", date(2016, 6, 1), 250),
        ("no-per", "per.enabled", date(2016, 6, 1), False),
        ("keep-per", "per.enabled", date(2019, 6, 1), True),
    ],
)
def test_shipped_rule_files(name, key, day, value):
    assert revised_rules(MARKET, name, None).at(key, day).value == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("per.heatrate = 1", "Did you mean per.heat_rate?"),
        ("per.availability_factor = 1.5", "expected a number from 0 to 1, found '1.5'"),
        ("per.heat_rate = nan", "expected a number"),
        ("per.heat_rate = true", "expected a number"),
        ("per.window_months = 1.5", "expected a whole number"),
        ("per.enabled = 1", "expected true or false"),
        ("per.fuel = 'coal'", "expected higher or lower or oil or gas"),
        ("per.heat_rate = {value = 1, until = 2016-06-01}", "found value, until"),
        ("per.heat_rate = {value = 1, from = '2016-06'}", "expected a date"),
        ("per.heat_rate = {value = 1, from = 2017-01-01, through = 2016-01-01}", "no later than"),
        ("per.heat_rate = [{value = 1, through = 2016-06-01}, {value = 2, from = 2016-06-01}]", "overlap"),
        ("per.heat_rate = ", "not valid TOML"),
    ],
)
def test_bad_rule_files(text, message):
    with pytest.raises(InputError) as refusal:
        revised_rules(MARKET, revision(text), None)
    assert message in str(refusal.value)


def test_a_setting_may_not_overlap_a_rule_file():
    with pytest.raises(InputError, match="overlap"):
        revised_rules(MARKET, "no-per", {"per.enabled": True})


def test_a_revision_that_was_never_read_is_warned_of():
    with pytest.warns(LedgerWarning, match="penalty.base_factor = 0.1 .* never read"):
        assert market().replay("2016-06", set={"penalty.base_factor": "0.1"}).empty
