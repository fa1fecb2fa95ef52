"""A command loads only what it needs, and loses nothing by that."""

import subprocess
import sys

import typer

from events.tables import MARKET_OF_TABLE, TABLES, TABLES_BY_MARKET
from ledger.cli import _COMMANDS, app_for


def commands(app):
    return list(typer.main.get_command(app).commands)


def loaded_by(*arguments):
    script = f"import sys, ledger.cli\ntry: ledger.cli.main({list(arguments)})\nfinally: print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(done.stdout.split())


def test_each_command_is_listed_under_its_module():
    for listed in _COMMANDS.values():
        assert set(commands(app_for(listed[0]))) == set(listed)


def test_any_other_word_gets_every_command():
    listed = {name for own in _COMMANDS.values() for name in own}
    assert listed | {"rights"} == set(commands(app_for("--db"))) == set(commands(app_for("setle")))


def test_a_command_loads_no_other_market_and_no_provision_that_it_does_not_compute(tmp_path):
    loaded = loaded_by("rules", "--market", "isone", "--db", str(tmp_path / "ledger.db"))
    assert "projections.isone.market" in loaded
    assert not {"events.pjm", "ledger.cli.serving", "projections.isone.settlement"} & loaded


def test_no_two_markets_share_the_name_of_a_table_or_a_model():
    """The log knows a fact by its table alone, and users import a model by its name alone."""
    count = sum(map(len, TABLES_BY_MARKET.values()))
    assert len(set(TABLES)) == len({model.__name__ for model in TABLES.values()}) == count


def test_a_table_is_found_in_any_market():
    assert (MARKET_OF_TABLE["lmps"], MARKET_OF_TABLE["pjm_performance"]) == ("isone", "pjm")
    assert "statements" not in TABLES
