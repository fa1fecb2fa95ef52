"""The manual's examples run, and its lists are complete."""

import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import ledger
from events.tables import TABLES
from ledger.intake.bills.maps import parsed_map
from ledger.views.revised_rules import revised_rules
from projections.isone.codes import CODES
from projections.isone.market import MARKET
from projections.markets import market_named

ROOT = Path(__file__).resolve().parents[2]
DEMO_LEDGER = "capledger-demo/ledger.db"
# The walk-throughs start these commands as programs, so a line that needs no shell can spare the start.
# A sweep starts workers, and --output loads libraries of its own.
PLAIN_LINE = re.compile(
    r"^capledger (?!.*--(?:sweep|output))"
    r"((?!schedule|serve|demo)[\w .,=/\"-]*)$",
    re.MULTILINE,
)


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page(name), re.DOTALL | re.MULTILINE)


def shell(script):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "CAPLEDGER_DB": DEMO_LEDGER}
    done = subprocess.run(["bash", "-ec", script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, (script, done.stderr)
    return done.stdout


def test_the_examples_run_on_the_demo(run, monkeypatch):
    run("demo", "--resources", 40, "--load-servers", 6)
    monkeypatch.setenv("CAPLEDGER_DB", DEMO_LEDGER)
    scripts = [
        blocks("README.md", "sh")[1].replace(". .venv/bin/activate", ""),
        *blocks("docs/commands.md", "sh"),
        *blocks("docs/checks.md", "sh"),
        *blocks("docs/close.md", "sh"),
        *blocks("docs/books.md", "sh"),
        *blocks("docs/auctions.md", "sh"),
        *blocks("docs/evidence.md", "sh"),
        *blocks("docs/operations.md", "sh"),
    ]
    for script in scripts:
        for number, part in enumerate(PLAIN_LINE.split(script)):
            if number % 2:
                run(*shlex.split(part))
            elif part.strip():
                shell(part)
    for number, example in enumerate(blocks("docs/python.md", "python")):
        Path(f"example{number}.py").write_text(example)
        shell(f"python example{number}.py")


@pytest.mark.parametrize(
    "name",
    [
        "docs/start.md",
        "docs/bills.md",
        "docs/portfolio.md",
        "docs/load.md",
        "docs/pay-for-performance.md",
        "docs/forecast.md",
    ],
)
def test_a_walk_through_prints_what_it_says(name):
    assert blocks(name, "csv")[0] in shell("\n".join(blocks(name, "sh")))


def test_the_pjm_example_runs_from_offers_to_an_issued_statement():
    assert "Issued 2014-07 version 1." in shell(*blocks("docs/pjm.md", "sh"))


def test_the_pjm_emergency_is_shown_and_explained():
    assert "Non-Performance Charge" in shell(*blocks("docs/pjm-performance.md", "sh"))


def test_the_example_rule_file_is_valid():
    (example,) = blocks("docs/rules.md", "toml")
    Path("example.toml").write_text(example)
    assert len(revised_rules(MARKET, "example.toml", None).revisions) == 2


def test_the_example_map_is_valid():
    assert parsed_map("example", *blocks("docs/bills.md", "toml")).map.market == "pjm"


def test_every_table_column_and_line_code_is_documented():
    rows = {
        row.split("`")[1]: row
        for row in "".join(
            page(f"docs/{name}.md")
            for name in (
                "load",
                "pjm",
                "pjm-auctions",
                "pjm-performance",
                "pay-for-performance",
                "auctions",
                "provisions",
                "inputs",
            )
        ).splitlines()
        if row.startswith("| `")
    }
    for name, model in TABLES.items():
        assert set(model.model_fields) - {"hour_start"} <= set(re.findall(r"\w+", rows[name])), name
    assert all(f"`{code}`" in page("docs/commands.md") for code in CODES)
    assert all(f"`{code}`" in page("docs/pjm.md") for code in market_named("pjm").codes)


def test_the_table_of_modules_names_real_ones():
    modules = re.findall(r"`([\w/]+\.py)`", page("docs/design.md").partition("## From section")[2])
    assert len(modules) > 20
    assert [name for name in modules if not (ROOT / "projections/isone" / name).exists()] == []


def test_the_public_api_is_what_the_manual_lists():
    manual = page("docs/python.md")
    assert [name for name in ledger.__all__ if f"`{name}" not in manual] == []
    for name, member in inspect.getmembers(ledger.Ledger):
        if not name.startswith("_"):
            assert re.search(rf"`{name}\b", manual), name
            arguments = set(inspect.signature(member).parameters if callable(member) else ()) - {
                "self",
                "options",
                "hints",
            }
            assert arguments <= set(re.findall(r"\w+", manual)), name


def test_every_link_leads_to_a_page_and_a_heading():
    for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for name, anchor in re.findall(r"\]\(([\w./]*)#?([\w-]*)\)", path.read_text("utf-8")):
            target = path.parent / name if name else path
            assert target.exists(), (path.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
