"""A workbook is read as a person sees it, and nothing in it counts or vanishes in silence."""

import struct
from datetime import datetime
from pathlib import Path

import pytest
import xlwt

from events.record import DOUBT
from tests.sheets import G1, G2, HEADER, Imported, filled, old_workbook, refusal, rewrite, workbook, zipped

SHEET = "xl/worksheets/sheet1.xml"


def test_a_merged_title_and_hidden_blanks_draw_no_remark():
    with workbook(["A title"], HEADER, G1, G2) as (_, sheet):
        sheet.merge_range("A1:G1", "# A title")
        sheet.set_row(9, options={"hidden": True})
        sheet.set_column("K:K", options={"hidden": True})
    said = Imported("book.xlsx").said
    assert "merged" not in said
    assert "hidden" not in said


def test_cells_merged_down_hold_for_each_row():
    with workbook(HEADER, G1, G2) as (_, sheet):
        sheet.merge_range("B2:B3", "G1")
        sheet.merge_range("G2:G3", 7)
        # A covered cell can keep a value that nobody sees.
        sheet.write("G3", 9)
    read = Imported("book.xlsx")
    assert read.column("obligations", "price") == ["7", "7"]
    assert read.column("obligations", "resource") == ["G1", "G1"]
    assert "merged cells: B2:B3, G2:G3" in read.said


def test_merged_mw_may_be_a_sum():
    with workbook(HEADER, G1, G2) as (_, sheet):
        sheet.merge_range("F2:F3", 150)
    read = Imported("book.xlsx")
    assert read.column("obligations", "mw") == ["150", "150"]
    assert (
        read.source_notes[1] == f"{DOUBT}the merged mw in F2:F3 was read as each row's, but may be their sum."
    )


def test_a_month_merged_across_is_first_and_last():
    with workbook(HEADER, G1, G2) as (_, sheet):
        sheet.merge_range("D2:E2", "2016-08")
        sheet.merge_range("A4:E4", "Total")
        sheet.write("F4", 150)
        sheet.merge_range("A6:G7", "Source: our records")
    assert Imported("book.xlsx").column("obligations", "last_month") == ["2016-08", "2017-05"]


def test_a_number_merged_across_unlike_columns_is_refused():
    with workbook(HEADER, G1) as (_, sheet):
        sheet.merge_range("F2:G2", 100)
    assert "row 2: expected a cell for each of mw and price, but F2:G2 is merged" in refusal("book.xlsx")


@pytest.mark.parametrize("is_merged", [True, False])
def test_a_header_of_two_rows(is_merged):
    upper, lower = [*HEADER[:3], "Month", None, *HEADER[5:]], [None] * 3 + ["first_month", "last_month"]
    with workbook(upper, lower, G1) as (_, sheet):
        for column in (0, 1, 2, 5, 6) if is_merged else ():
            sheet.merge_range(0, column, 1, column, HEADER[column])
    assert Imported("book.xlsx").column("obligations", "last_month") == ["2017-05"]


@pytest.mark.parametrize("hide", ["hide", "very_hidden"])
def test_a_hidden_sheet_is_skipped_and_listed(hide):
    with workbook(HEADER, G1) as (book, _):
        getattr(filled(book, "obligations draft", HEADER, G2), hide)()
    read = Imported("book.xlsx")
    assert read.column("obligations", "mw") == ["100"]
    assert "hidden sheets, so skipped: obligations draft" in read.said


def test_hidden_and_struck_cells_count_and_are_listed():
    with workbook(HEADER, G1, [*G2[:6], 4]) as (book, sheet):
        sheet.set_row(2, options={"hidden": True})
        sheet.set_column("G:G", options={"hidden": True})
        sheet.write("F2", 100, book.add_format({"font_strikeout": True}))
    read = Imported("book.xlsx")
    assert read.column("obligations", "price") == [None, "4"]
    assert "hidden or filtered rows were read like the others: 3" in read.said
    assert "hidden columns were read like the others: G (price)" in read.said
    assert "struck-out cells were read like the others: 2" in read.said


def test_a_total_of_only_the_visible_rows_is_refused():
    with workbook(HEADER, G1, G2, ["Total"]) as (_, sheet):
        sheet.set_row(2, options={"hidden": True})
        sheet.write_formula("F4", "=SUBTOTAL(109,F2:F3)", None, 100)
    assert "the sum of mw above it, 150; found 100" in refusal("book.xlsx")


@pytest.mark.parametrize("value", [0, ""])
def test_a_formula_that_was_never_calculated_is_refused(value):
    with workbook(HEADER, G1) as (_, sheet):
        sheet.write_formula("G2", "=3+4", None, value)
    assert "row 2, column price" in (said := refusal("book.xlsx"))
    assert "never calculated" in said


def test_each_cell_of_an_uncalculated_array_is_refused():
    with workbook(HEADER, G1, G2) as (_, sheet):
        sheet.write_array_formula("G2:G3", "{=F2:F3/10}")
    assert "row 3, column price" in refusal("book.xlsx")


def test_a_calculated_zero_is_read_and_manual_calculation_is_named():
    with workbook(HEADER, G1) as (_, sheet):
        sheet.write_formula("F2", "=60-60")
    read = Imported(rewrite("xl/workbook.xml", b'fullCalcOnLoad="1"', b'calcMode="manual"'))
    assert read.column("obligations", "mw") == ["0"]
    assert "calculation is set to manual" in read.said


def test_a_format_that_changes_what_a_cell_says():
    with workbook(HEADER, G1) as (book, sheet):
        sheet.write("A2", 7, book.add_format({"num_format": "000"}))
    assert Imported("book.xlsx").column("obligations", "id") == ["007"]
    with workbook(HEADER, G1) as (book, sheet):
        sheet.write("F2", 0.5, book.add_format({"num_format": "0%"}))
    assert "column mw: expected a number such as 1234.5; found '50%'" in refusal("book.xlsx")


@pytest.mark.parametrize("heading", ["offer_eford", "offer_eford (%)"])
def test_a_cell_shown_as_a_percentage_is_not_divided_again(heading):
    rows = ["period", "resource", "kind", heading], ["2014-15", "U1", "existing"]
    with workbook(*rows, sheet="pjm_resources") as (book, sheet):
        sheet.write("D2", 0.1, book.add_format({"num_format": "0.0%"}))
    assert Imported("book.xlsx").column("pjm_resources", "offer_eford") == ["0.1"]


@pytest.mark.parametrize("form", ["[h]:mm", "h:mm"])
def test_hours_that_became_times(form):
    day = ["G1", "2016-08-11", None, 5]
    with workbook(["resource", "date", "hour_ending", "available_mw"], day, day, sheet="x") as (book, sheet):
        sheet.write_column("C2", [23 / 24, 1], book.add_format({"num_format": form}))
    read = Imported("book.xlsx")
    assert read.column("availability", "hour_ending") == ["23", "24"]
    assert "times up to 24:00" in read.said


def test_a_period_that_became_a_date():
    with workbook(["period", "peak_forecast_mw"], [None, 27000], sheet="periods") as (book, sheet):
        sheet.write("A2", datetime.fromisoformat("2011-12-01"), book.add_format({"num_format": "mmm-yy"}))
    assert "Excel made a date of the period 2011-12" in refusal("book.xlsx")


@pytest.mark.parametrize("serial", [2958465.999999, 2958466, 1e15, -1e9])
def test_a_far_date_harms_only_its_own_cell(serial):
    with workbook(HEADER, G1) as (book, _):
        book.add_worksheet("notes").write("A1", serial, book.add_format({"num_format": "yyyy-mm-dd hh:mm"}))
    assert Imported("book.xlsx").column("obligations", "mw") == ["100"]


@pytest.mark.parametrize("name", ["Shortage Events", "Sheet2"])
def test_a_sheet_that_nearly_is_a_table_is_refused(name):
    with workbook(HEADER, G1) as (book, _):
        filled(book, name, ["ID", "Start Time", "End Time"], ["S1", "2016-08-11 15:00", "2016-08-11 16:00"])
    assert f"[{name}], row 1: it looks like shortages, but lacks the columns start, end" in refusal(
        "book.xlsx"
    )


def test_a_sheet_of_workings_is_still_skipped():
    with workbook(HEADER, G1) as (book, _):
        filled(book, "Pivot", ["Row Labels", "Sum of mw"], ["G1", 100])
    assert "not tables, so skipped: Pivot" in Imported("book.xlsx").said


def cell(text, more=""):
    return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'


def row(values, last="", more=""):
    return f"<table:table-row {more}>{''.join(map(cell, values))}{last}</table:table-row>"


def ods(*rows):
    body = f'<table:table table:name="obligations">{row(HEADER)}{"".join(rows)}</table:table>'
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content>{body}</office:document-content>",
    }
    return zipped("book.ods", members)


def test_an_ods_workbook_is_seen_alike():
    merged = row(G1[:6], cell(7, 'table:number-rows-spanned="2"'))
    read = Imported(ods(merged, row(G2[:6], "<table:covered-table-cell/>", 'table:visibility="filter"')))
    assert read.column("obligations", "price") == ["7", "7"]
    assert "hidden or filtered rows were read like the others: 3" in read.said
    assert "never calculated" in refusal(ods(row(G1[:6], '<table:table-cell table:formula="of:=3+4"/>')))


def test_small_files_that_span_too_much():
    repeated = row(
        [], cell(1, 'table:number-columns-repeated="16000"'), 'table:number-rows-repeated="999999"'
    )
    assert "50,000,000 cells" in refusal(ods(repeated))
    with workbook(HEADER, G1):
        pass
    unnumbered = b'<row r="1048576">' + b"<c><v>1</v></c>" * 100 + b"</row></sheetData>"
    assert "50,000,000 cells" in refusal(rewrite(SHEET, b"</sheetData>", unnumbered))


def test_an_xls_cell_in_the_farthest_corner_ends_in_a_message():
    content = (Path(__file__).resolve().parents[1] / "fixtures/hqicc.xls").read_bytes()
    # The last record of a text cell: its kind and length, and then its row and column.
    at = content.rindex(b"\xfd\x00\x0a\x00") + 4
    said = refusal("hqicc.xls", content[:at] + b"\xff" * 4 + content[at + 4 :])
    assert "damaged" in said or "which is the limit" in said


def record(kind, data=b""):
    return struct.pack("<HH", kind, len(data)) + data


def patch_xls(old, new):
    """For what xlwt cannot write. The length stays, so that no offset moves."""
    content = Path("book.xls").read_bytes()
    assert (content.count(old), len(old)) == (1, len(new))
    Path("book.xls").write_bytes(content.replace(old, new))


def sign_as_calculated():
    patch_xls(record(0x1AF, bytes(2)) + record(0x1BC, bytes(2)), record(0x1C1, b"\xc1\1\0\0\x80\x38\1\0"))


# A formula's stored result.
EMPTY_TEXT, ZERO, SEVEN = b"\3\0\0\0\0\0\xff\xff", bytes(8), struct.pack("<d", 7)
BAD_REFERENCE = b"\2\0\x17\0\0\0\xff\xff"


def xls_with_formula(result, calc_mode=1):
    with old_workbook(HEADER, G1) as (_, sheet):
        sheet.write(1, 6, xlwt.Formula("A1"))
        sheet.calc_mode = calc_mode
    patch_xls(EMPTY_TEXT, result)
    return "book.xls"


def test_a_plain_xls_draws_no_remark():
    with old_workbook(HEADER, G1, G2) as (_, sheet):
        sheet.row(9).hidden = sheet.col(10).hidden = True
        sheet.calc_mode = 0
    read = Imported("book.xls")
    assert read.column("obligations", "mw") == ["100", "50"]
    assert "book.xls" not in read.said


@pytest.mark.parametrize("is_dragged_shut", [False, True])
def test_hidden_and_struck_xls_cells_count_and_are_listed(is_dragged_shut):
    with old_workbook(HEADER, G1, [*G2[:6], 4]) as (_, sheet):
        sheet.write(1, 5, 100, xlwt.easyxf("font: struck_out on"))
        if is_dragged_shut:
            sheet.row(2).height, sheet.row(2).height_mismatch, sheet.col(6).width = 5, True, 20
        else:
            sheet.row(2).hidden = sheet.col(6).hidden = True
    read = Imported("book.xls")
    assert read.column("obligations", "price") == [None, "4"]
    assert "hidden or filtered rows were read like the others: 3" in read.said
    assert "hidden columns were read like the others: G (price)" in read.said
    assert "struck-out cells were read like the others: 2" in read.said


def test_each_xls_sheet_has_its_own_layout():
    with old_workbook(HEADER, G1, sheet="draft") as (book, draft):
        draft.visibility = 1
        draft.row(1).set_cell_error(6, "#REF!")
        sheet = book.add_sheet("obligations")
        for number, cells in enumerate([HEADER, G1, G2]):
            for column, value in enumerate(cells[: 6 if number else 7]):
                sheet.write(number, column, value)
        sheet.write_merge(1, 2, 6, 6, 7)
        sheet.row(2).hidden = True
    read = Imported("book.xls")
    assert read.column("obligations", "price") == ["7", "7"]
    assert "hidden sheets, so skipped: draft" in read.said
    assert "merged cells: G2:G3" in read.said
    assert "hidden or filtered rows were read like the others: 3" in read.said


@pytest.mark.parametrize("error", ["#N/A!", "#REF!", "#DIV/0!"])
def test_an_xls_error_in_an_optional_column_is_refused(error):
    with old_workbook(HEADER, G1) as (_, sheet):
        sheet.row(1).set_cell_error(6, error)
    assert "row 2, column price" in (said := refusal("book.xls"))
    assert "#ERROR!" in said


@pytest.mark.parametrize(
    ("result", "found"),
    [(BAD_REFERENCE, "#ERROR!"), (EMPTY_TEXT, "never calculated"), (ZERO, "never calculated")],
    ids=["error", "empty", "zero"],
)
def test_an_xls_formula_without_a_value_is_refused(result, found):
    assert "row 2, column price" in (said := refusal(xls_with_formula(result)))
    assert found in said


@pytest.mark.parametrize("is_manual", [False, True])
@pytest.mark.parametrize(
    ("result", "price"), [(EMPTY_TEXT, None), (ZERO, "0"), (SEVEN, "7")], ids=["empty", "zero", "seven"]
)
def test_a_calculated_xls_formula_is_read(result, price, is_manual):
    xls_with_formula(result, calc_mode=int(not is_manual))
    sign_as_calculated()
    read = Imported("book.xls")
    assert read.column("obligations", "price") == [price]
    assert ("calculation is set to manual" in read.said) == is_manual


def test_an_xls_sheet_that_asks_to_be_calculated_is_refused():
    xls_with_formula(ZERO)
    sign_as_calculated()
    patch_xls(record(0x0C, b"\x64\0"), record(0x5E, bytes(2)))
    assert "never calculated" in refusal("book.xls")


def test_an_xls_format_that_changes_what_a_cell_says():
    with old_workbook(HEADER, G1) as (_, sheet):
        sheet.write(1, 0, 7, xlwt.easyxf(num_format_str="000"))
    assert Imported("book.xls").column("obligations", "id") == ["007"]
    with old_workbook(HEADER, G1) as (_, sheet):
        sheet.write(1, 5, 0.5, xlwt.easyxf(num_format_str="0%"))
    assert "column mw: expected a number such as 1234.5; found '50%'" in refusal("book.xls")


def test_an_xls_whose_layout_is_damaged_is_refused():
    with old_workbook(HEADER, G1):
        pass
    # A column's record that is too short to say whether it is hidden.
    patch_xls(record(0x0C, b"\x64\0"), record(0x7D, bytes(2)))
    assert "expected a workbook, but it is damaged" in refusal("book.xls")


def small_xls(stream, is_loop):
    """Under 4,096 bytes, a workbook is kept in sectors of 64 bytes. xlwt pads its own to avoid that."""

    def table(*sectors):
        return struct.pack(f"<{len(sectors)}i", *sectors).ljust(512, b"\xff")

    def entry(name, kind, child, start, size):
        return struct.pack(
            "<64sHBx3i36xiI4x", name.encode("utf-16le"), 2 * len(name) + 2, kind, -1, -1, child, start, size
        )

    last = (len(stream) - 1) // 64
    head = struct.pack("<8s16x5H10x", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6)
    parts = (
        (head + table(1, 1, 0, 4096, 2, 1, -2, 0, 0))[:512],
        table(-3, -2, -2, *range(4, 11), -2),
        (entry("Root Entry", 5, 1, 3, 4096) + entry("Workbook", 2, -1, 0, len(stream))).ljust(512, b"\0"),
        table(*range(1, last + 1), last if is_loop else -2),
        stream.ljust(4096, b"\0"),
    )
    return b"".join(parts)


def test_an_xls_whose_sectors_form_a_loop_is_refused():
    with old_workbook(HEADER, G1) as (book, _):
        stream = book.get_biff_data()
    assert Imported("book.xls", small_xls(stream, is_loop=False)).column("obligations", "mw") == ["100"]
    assert "damaged" in refusal("book.xls", small_xls(stream, is_loop=True))


def test_an_xlsb_workbook_is_refused_with_the_way_out():
    assert "save it as .xlsx" in refusal(zipped("book.xlsb", {"xl/workbook.bin": b""}))
