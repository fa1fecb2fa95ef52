"""PJM's own workbooks. What they should give is read from them with another library."""

from decimal import Decimal

import openpyxl
import pytest

from ledger import InputError, Ledger, LedgerWarning
from tests.rpm import about, shown

YEARS = {"2022-23": "2022-2023", "2023-24": "2023-2024", "2025-26": "2025-2026"}


def results(shared, period):
    if period == "2026-27":
        return shared / "data/pjm-recent/2026-2027-bra-results.xlsx"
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
    return imported(shared / "data/pjm", shared / "data/pjm-recent")


@pytest.mark.parametrize("period", [*YEARS, "2026-27"])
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
        "net_price",
    )
    ours = shown(every_year, "prices", "zone", *columns, period=period)
    assert len(ours) == 21
    for zone, figures in ours.items():
        theirs = *summary[zone][1:5], pricing[zone][8], pricing[zone][10], summary[zone][4]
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


def test_icap_net_cone_comes_from_the_row_that_names_the_lda(every_year):
    """The figures are from the sheets of Net CONE. For 2028/29, 776.14 − 450.4481 is 325.69."""
    held = {
        (period, lda): every_year.log("pjm_planning", {"period": period, "lda": lda}).to_string()
        for period in ("2022-23", "2026-27", "2028-29")
        for lda in ("RTO", "PL", "PSNORTH", "ATSI-CLEVELAND")
    }
    for key, figure in {
        ("2022-23", "PL"): "net_cone_icap=237.68",
        ("2026-27", "RTO"): "net_cone_icap=165.469",
        ("2026-27", "PSNORTH"): "net_cone_icap=288.04",
        ("2026-27", "ATSI-CLEVELAND"): "net_cone_icap=159.14",
        ("2028-29", "RTO"): "net_cone=325.69 ",
        ("2028-29", "PL"): "net_cone_icap=382.18",
    }.items():
        assert figure in held[key], key


def test_a_workbook_without_curves_says_so_and_where_its_net_cone_differs(shared, run):
    printed = run("import", next(shared.glob("data/pjm-recent/2028*")))
    said = printed.out + printed.err
    assert "no demand curves yet" in said
    assert "the Net CONE of MAAC is 422.07, but the planning parameters give 429.64" in said
    assert "pjm_demand_curves" not in said


@pytest.mark.parametrize(
    ("period", "cell", "message", "price"),
    [
        # Ours stands, which is what PJM's cell held.
        ("2026-27", "L47", "BGE prd_adjustment: PJM published 70.83, and ours is 0.26", "329.43"),
        ("2022-23", "L44", "raises 2,1.* dollars a day, but price-responsive demand is credited", "400.00"),
    ],
)
def test_a_wrong_adjustment_for_price_responsive_demand_is_pointed_out(shared, period, cell, message, price):
    path = altered(shared, lambda book: book["BRA Load Pricing Results"].__setitem__(cell, 400), period)
    with pytest.warns(LedgerWarning, match=message):
        assert about(shown(imported(path), "prices", "zone", "adjusted_price", period=period)["BGE"]) == price


def altered(shared, change, period="2022-23"):
    book = openpyxl.load_workbook(results(shared, period), data_only=True)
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
