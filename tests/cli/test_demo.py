from pathlib import Path

from events.tables import TABLES
from ledger.markets.isone.example.files import market_tables
from ledger.markets.isone.example.shape import Shape
from ledger.markets.isone.example.supply import fleet

SMALL = ("--resources", 40, "--load-servers", 6)


def test_the_demo_does_the_main_job_on_files_that_are_templates(run, monkeypatch):
    monkeypatch.setenv("CAPLEDGER_DB", "real.db")
    printed = run("demo", "try", *SMALL).out
    assert not Path("real.db").exists()
    assert printed.endswith("give each --db try/ledger.db\n")
    for expected in (
        "made up",
        "$ capledger settle",
        "The daily cap bound",
        "$ capledger replay",
        "per_adjustment",
        "$ capledger auction",
        "Price from the clock",
    ):
        assert expected in printed
    assert (
        printed.index("settle 2026-08")
        < printed.index("The month's stop-loss bound")
        < printed.index("settle 2016-08")
    )
    assert run("settle", "2026-06..2026-11", "--totals", "--db", "try/ledger.db").err == ""
    assert ("Finding" in printed, run("check", "2016-06..2017-05", "--db", "try/ledger.db").out) == (
        False,
        "No findings.\n",
    )
    assert {file.stem.removesuffix("-2026-27") for file in Path("try/input").glob("*.csv")} == {
        name for name in TABLES if not name.startswith("pjm_")
    }
    assert "Nothing to append" in run("import", "try/input", "--db", "try/ledger.db").out

    edited = Path("try/input/hqicc.csv")
    edited.write_text("mine")
    assert "hqicc.csv" in run("demo", "try", *SMALL, status=2).err
    assert edited.read_text() == "mine"


def test_it_ends_with_a_command_that_powershell_has_too(run):
    assert run("demo", "my demo", "--market", "pjm").out.endswith("\n  cd 'my demo'\n")


def test_made_up_facts_stay_out_of_a_ledger_that_holds_others(run, imported):
    before = Path("ledger.db").read_bytes()
    assert "holds other facts" in run("demo", "--db", "ledger.db", *SMALL, status=2).err
    assert Path("ledger.db").read_bytes() == before


def test_the_generator_is_seeded_and_takes_other_sizes():
    def tables(seed):
        return market_tables(Shape(resources=30, load_servers=5, months=2, history_months=1, seed=seed))

    first = tables(1)
    assert first == tables(1)
    assert first["obligations"] != tables(2)["obligations"]
    assert len({row["resource"] for row in first["obligations"]}) == 30
    assert len({unit.type for unit in fleet(Shape())}) == 10
    assert len({row["participant"] for row in first["peak_contributions"]}) == 5
    assert len(first["lmps"]) == 9 * 24 * (31 + 30 + 31)
