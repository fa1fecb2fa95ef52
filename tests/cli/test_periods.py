"""`template --period`: the shipped zones and auction figures."""

from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest


def add_rows(path, *rows):
    with Path(path).open("a") as file:
        file.writelines(f"{row}\n" for row in rows)


def test_a_load_server_adds_its_contribution_and_three_figures(run):
    assert "not checked against the ISO" in run("template", "--period", "2025-26", "--output", "mine").out
    assert "not checked against the ISO" in Path("mine/auction_results.csv").read_text("utf-8-sig")
    add_rows("mine/peak_contributions.csv", "2024,PINE,ME,,50")
    figures = ("zonal_capacity_obligation,,2500", "peak_contribution,,2000", "effective_charge_rate,,2.4")
    add_rows("mine/published.csv", *(f"2025-11,ME,{figure}" for figure in figures))
    run("import", "mine")
    settled = run("settle", "2025-11", "--portfolio", "--format", "csv")
    # 2,500 × 50 ÷ 2,000 = 62.5 MW.
    assert (settled.out.splitlines()[1:], settled.err) == (["2025-11,PINE,load_charge,ME,-150000.00"], "")
    assert run("facts", "zones", "--format", "csv").out.count("NH VT,") == 1


def test_a_workbook_holds_the_same_facts_as_a_folder(run):
    periods = ("template", "--period", "2025-26..2026-27", "--output")
    assert "not checked against the ISO" in run(*periods, "mine.xlsx").out
    book = openpyxl.load_workbook("mine.xlsx")
    assert "not checked against the ISO" in str(list(book["Notes"].values))
    assert ("performance" in book, "availability" in book) == (True, False)
    assert book["auction_results"]["C2"].value == 2.591
    assert "16 new" in run("import", "mine.xlsx").out
    run(*periods, "mine")
    assert "0 new, 16 unchanged" in run("import", "mine").out
    assert "does not exist yet" in run(*periods, "mine.xlsx", status=2).err


def test_the_prices_are_those_of_the_published_table(run, shared):
    run("template", "--period", "2020-21..2027-28", "--output", "all")
    run("import", "all")
    results, starts = (run("facts", name, "--format", "csv").out for name in ("auction_results", "periods"))
    lines = (shared / "isone-today.md").read_text("utf-8").splitlines()
    published = [
        [cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line.startswith("| 202")
    ]
    assert len(published) == 8
    for period, start, pool, others in published:
        apart = {
            zone.replace("Maine", "ME"): part.split()[-1]
            for part in filter(None, others.split("; "))
            for zone in part.split()[:-1:2]
        }
        ours = {
            row.split(",")[1]: row.split(",")[2] for row in results.splitlines() if row.startswith(period)
        }
        assert {zone: Decimal(price) for zone, price in ours.items()} == {
            zone: Decimal(apart.get(zone, pool)) for zone in {*ours, *apart}
        }
        assert f"{period},,{Decimal(start).normalize()}," in starts


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--period 2019-20 --output new", "expected 2020-21 to 2027-28"),
        ("--period 2025 --output new", "such as 20"),
        ("--period 2025-26", "expected --output FOLDER"),
        ("--period 2025-26 --output new.csv", "expected --output FOLDER"),
        ("--period 2019-20 --output new.xlsx", "expected 2020-21 to 2027-28"),
        ("zones --period 2025-26 --output new.xlsx", "and no TABLE"),
        ("zones --period 2025-26 --output new", "and no TABLE"),
        ("--period 2025-26 --output new --market pjm", "no figures are shipped"),
        ("--period 2025-26 --output .", "published.csv"),
    ],
)
def test_a_mistake_writes_nothing(run, arguments, message):
    Path("published.csv").write_text("mine")
    assert message in run("template", *arguments.split(), status=2).err
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("published.csv", "mine")]
