"""PJM's own workbooks. What they should give is read from them with another library."""

from decimal import Decimal

import openpyxl
import pytest

from ledger import InputError, Ledger, LedgerWarning
from tests.rpm import shown

YEARS = {"2022-23": "2022-2023", "2023-24": "2023-2024", "2025-26": "2025-2026"}


def results(shared, period):
    return shared / f"data/pjm/{YEARS[period]}-base-residual-auction-results.xlsx"


def zone_rows(sheet):
    rows = list(sheet.iter_rows(values_only=True))
    start = next(n for n, row in enumerate(rows) if row[0] == "AE")
    return {row[0].strip("* "): row for row in rows[start : start + 21]}


def imported(*paths):
    ledger = Ledger(":memory:", market="pjm")
    ledger.import_files(*paths)
    return ledger


@pytest.fixture(scope="module")
def every_year(shared):
    return imported(shared / "data/pjm")


@pytest.mark.parametrize("period", YEARS)
def test_every_zone_s_published_figures_are_reproduced(shared, every_year, period):
    book = openpyxl.load_workbook(results(shared, period), data_only=True)
    summary, pricing = zone_rows(book["Summary"]), zone_rows(book["BRA Load Pricing Results"])
    columns = (
        "obligation_mw",
        "adjusted_price",
        "ctr_credit_rate",
        "ilr_price",
        "scaling_factor",
        "preliminary_price",
    )
    ours = shown(every_year, "prices", "zone", *columns, period=period)
    assert len(ours) == 21
    for zone, figures in ours.items():
        theirs = *summary[zone][1:5], pricing[zone][8], pricing[zone][10]
        assert all(abs(a - Decimal(b)) < Decimal("1e-6") for a, b in zip(figures, theirs, strict=True)), zone


def test_a_price_cites_the_workbook_s_rows(every_year):
    tree = every_year.explain("2023-24", "preliminary_price", "DPL")
    cited = {(node.event.sheet, node.event.row) for node in tree.walk() if node.event}
    assert {("BRA Resource Clearing Results", 32), ("BRA Load Pricing Results", 50)} <= cited


def test_the_planning_parameters_give_curves_and_limits(every_year):
    def body(table, **key):
        return every_year.log(table, {"period": "2022-23", **key}).to_string()

    assert "mw=3150.4 price=354.27" in body("pjm_demand_curves", lda="DPLSOUTH", point="a1")
    assert "mw=5746.1 price=345.75" in body("pjm_demand_curves", lda="ATSI-CLEVELAND", point="a")
    assert "net_cone=223.63 reliability_requirement_mw=7102.1" in body("pjm_planning", lda="DEOK")


def altered(shared, change):
    book = openpyxl.load_workbook(results(shared, "2022-23"), data_only=True)
    change(book)
    book.save("altered.xlsx")
    return "altered.xlsx"


def test_tables_are_found_where_they_have_moved(shared, every_year):
    def move(book):
        for n, sheet in enumerate(book):
            for merged in list(sheet.merged_cells.ranges):
                sheet.unmerge_cells(str(merged))
            sheet.insert_rows(60)
            sheet.insert_rows(1, 30 + n)
            sheet.insert_cols(1, 2)
            sheet.insert_cols(6)
            sheet.title = f"Sheet {n}"
        book.move_sheet("Sheet 3", -3)

    assert (
        imported(altered(shared, move)).show("prices", "2022-23").equals(every_year.show("prices", "2022-23"))
    )


def test_the_outputs_are_computed_and_not_copied(shared):
    def change(book):
        book["BRA Resource Clearing Results"]["C19"] = 31.69
        book["BRA Load Pricing Results"]["J47"] = 1

    with pytest.warns(
        LedgerWarning, match="DEOK (obligation_mw|preliminary_price|ctr_credit_rate): PJM published"
    ):
        found = shown(
            imported(altered(shared, change)),
            "prices",
            "zone",
            "preliminary_price",
            "obligation_mw",
            period="2022-23",
        )
    assert (found["DEOK"][0], round(found["DEOK"][1], 2)) == (Decimal("81.69"), Decimal("5304.61"))


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "message"),
    [
        ("BRA Load Pricing Results", "G41", None, "row 41: expected a number as its forecast"),
        ("BRA Load Pricing Results", "G41", -5, "expected more than zero"),
        ("BRA Load Pricing Results", "A6", "FP", "expected the Forecast Pool Requirement"),
        ("BRA Resource Clearing Results", "A30", "XX", "a row for PS in the table of cleared MW"),
        ("BRA CTRs", "D4", "Something", "table of LDA CTRs"),
    ],
)
def test_a_damaged_workbook_is_refused_whole(shared, sheet, cell, value, message):
    with pytest.raises(InputError, match=message):
        imported(altered(shared, lambda book: book[sheet].__setitem__(cell, value)))
