"""A market is a folder in each package and one line of registration."""

import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from click import unstyle

from events.markets import MARKETS
from projections.markets import market_named
from tests.contracts import market_of

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("events", "ledger", "projections")

# A made-up market that pays $2 for each MW.
TOY = {
    "events/toy/__init__.py": """
from events.base import MonthFact
from events.fields import MW, Name

class ToyUnit(MonthFact):
    table = "toy_units"
    key_columns = ("month", "participant")
    participant: Name
    mw: MW

__all__ = ["ToyUnit"]
""",
    "projections/toy/__init__.py": "",
    "projections/toy/rules.toml": '"toy.rate" = {name = "Rate", section = "1", range = [0, 9], value = 2}',
    "projections/toy/market.py": """
from events.toy import ToyUnit
from projections.core.market import Market
from projections.core.rules import RuleBook
from projections.core.statement import Code, statement_of

PAY = Code("payment", "Payment", "1", "supply")

def settle(run, month):
    rate, units = run.number("toy.rate", month.first_day), run.facts.during(ToyUnit, month)
    lines = [PAY.post(unit.fact.participant, "unit", unit.number("mw", "MW") * rate) for unit in units]
    return statement_of(month, lines, [])

MARKET = Market(
    name="toy",
    title="Toy",
    rule_book=RuleBook("projections.toy"),
    codes={PAY.code: PAY},
    settle=settle,
    months_covered=lambda run: sorted({unit.fact.month for unit in run.facts.ever(ToyUnit)}),
)
""",
    "ledger/markets/toy/__init__.py": 'SHOWS = "nothing"',
    "ledger/markets/toy/columns.toml": 'always = []\ntoy_units = {about = "", mw = "Its size"}',
}

USE = """
from pathlib import Path
from fastapi.testclient import TestClient
from events import ToyUnit
from ledger.api import PlainLedger
from ledger.cli import main
from ledger.web.app import create_app

Path("toy_units.csv").write_text("month,participant,mw\\n2020-01,A,21\\n")
for command in (
    "import toy_units.csv", "settle 2020-01 --format csv", "explain 2020-01 payment unit",
    "replay 2020-01 --set toy.rate=3 --format csv", "issue 2020-01", "status", "rules", "verify",
    "template toy_units", "auction 2019-20", "demo",
):
    try:
        main([*command.split(), "--market", "toy"])
    except SystemExit as stop:
        print(command, "gave", stop.code)
with TestClient(create_app(PlainLedger(market="toy")), base_url="http://localhost") as site:
    print(*(site.get(page).raise_for_status().text for page in ("/", "/months/2020-01", "/replay")))
"""


@pytest.fixture
def with_toy(tmp_path):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package)
    for name, text in TOY.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    registry = tmp_path / "events/markets.py"
    registry.write_text(re.sub(r"(?m)^(MARKETS = .*)\)$", r'\1, "toy")', registry.read_text()))


def python(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


def test_a_third_market_works_with_no_other_change(with_toy):
    done = python(USE)
    assert re.findall(r" gave (\d)", done.stdout) == [*"000000000", "2", "2"], done.stderr
    assert (done.returncode, "Toy has no auction" in done.stderr) == (0, True), done.stderr
    for expected in (
        "A,payment,unit,42.00\n",
        "42.00,63.00,21.00",
        "toy_units.csv row 2",
        "Its size",
        "Version 1",
    ):
        assert expected in done.stdout


def test_the_linter_keeps_a_third_market_apart(with_toy):
    shutil.copy(ROOT / "pyproject.toml", ".")
    Path("tests").mkdir()
    shutil.copy(ROOT / "tests/contracts.py", "tests")
    Path("ledger/views/stray.py").write_text("import projections.toy\nfrom events import ToyUnit")
    Path("projections/toy/stray.py").write_text("import events.pjm.load")
    done = python("from importlinter.cli import lint_imports_command; lint_imports_command()")
    assert (done.returncode, re.findall(r"(?m)^\S+ imports \S+$", unstyle(done.stdout))) == (
        1,
        [
            "ledger.views.stray imports events",
            "ledger.views.stray imports projections.toy",
            "projections.toy.stray imports events.pjm.load",
        ],
    )


def test_no_shared_file_names_a_market():
    files = (path.relative_to(ROOT) for package in PACKAGES for path in (ROOT / package).rglob("*.*"))
    shared = [path for path in files if path.suffix != ".pyc" and not market_of(".".join(path.parts))]
    names = re.compile("|".join([*MARKETS, "New England"]), re.IGNORECASE)
    naming = {path.as_posix() for path in shared if names.search((ROOT / path).read_text("utf-8"))}
    assert naming == {"events/markets.py", "events/__init__.py"}


@pytest.mark.parametrize("name", MARKETS)
def test_the_help_names_all_that_a_market_shows(name):
    offered, words = market_named(name).determinants(), import_module(f"ledger.markets.{name}").SHOWS
    listed = set(re.findall(r"[\w-]+", words)) - {"or", "for", "periods"}
    assert listed == {*offered.monthly_tables, *offered.period_tables}
