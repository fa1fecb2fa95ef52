"""The workbook of a month's tables, and text that no cell can hold."""

import io

import openpyxl
import pytest

from ledger import InputError
from ledger.reports.workbooks import as_workbook
from projections.core.report import Report
from tests.sheets import Imported


def test_a_months_workbook_imports_once_it_is_filled_in(run):
    run("template", "--output", "all.xlsx")
    book = openpyxl.load_workbook("all.xlsx")
    assert {"zones", "obligations", "published", "periods", "scarcity_intervals", "performance"} <= set(
        book.sheetnames
    )
    assert ("obligations", "mw", "required", "MW", "Negative sheds") in book["Notes"].values
    book["zones"].append(["2016-17", "ROP", "rest_of_pool"])
    book.save("all.xlsx")
    assert list(Imported("all.xlsx").report.by_table) == ["zones"]
    assert "does not exist yet" in run("template", "--output", "all.xlsx", status=2).err


def test_it_holds_the_chosen_markets_tables(run):
    run("template", "--market", "pjm", "--output", "all.xlsx")
    assert {name[:4] for name in openpyxl.load_workbook("all.xlsx").sheetnames} == {"Note", "pjm_"}
    assert Imported("all.xlsx").report.new == 0


def test_a_csv_file_cannot_hold_it(run):
    assert "A .csv file holds one table" in run("template", "--output", "all.csv", status=2).err


def test_text_is_never_cut():
    whole = as_workbook({"Lines": Report(("why",), [("x" * 32_767,)])})
    assert len(openpyxl.load_workbook(io.BytesIO(whole))["Lines"]["A2"].value) == 32_767
    with pytest.raises(InputError, match="Sheet Lines, row 2, column why: 32,768 characters"):
        as_workbook({"Lines": Report(("why",), [("x" * 32_768,)])})
