"""A table gives the same facts however it was saved; what is in doubt is refused, with the way out."""

import csv
import json
import os
import pty
import subprocess
import sys
import zipfile
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from events.isone.locations import LOAD_ZONES
from events.tables import TABLES
from ledger import InputError, Ledger
from ledger.intake.readers import archives, files
from ledger.intake.readers.cells import column_type
from ledger.intake.readers.dates import parse_date, parse_month, parse_period, parse_timestamp
from ledger.intake.readers.numbers import parse_number
from projections.markets import market_named
from tests.market import table

CLEAN = table("id,participant,first_month,last_month,mw", "007,Société,2016-06,2017-05,1234.5")
FACT = ["id=007 first_month=2016-06", "last_month=2017-05 participant=Société mw=1234.5"]


def load(name, content=None, **options):
    if content is not None:
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    ledger = Ledger(":memory:")
    return ledger, ledger.import_files(name, **options)


def facts(ledger, name):
    return ledger.log(name)[["key", "values"]].to_numpy().tolist()


def refusal(name, content=None, **options):
    with pytest.raises(InputError) as refused:
        load(name, content, **options)
    return str(refused.value)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("cp1252"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace("1234.5", "1.234,50"),
        "sep=;\n" + CLEAN.replace(",", ";").replace("1234.5", "1 234,5"),
        "Credits, as of June\n\n,,\n" + CLEAN.replace("first_month", "FirstMonth"),
        CLEAN.replace("1234.5", '"$1,234.50"').replace("2016-06", "Jun-16").replace("2017-05", "5/31/2017"),
        "," + CLEAN.replace("\n007", "\n0,007"),
        '{"ID":"007","participant":"Société","first_month":"2016-06","last_month":"2017-05","mw":1234.5}\n',
    ],
)
def test_text_files(content):
    assert facts(load("hqicc.csv", content)[0], "hqicc") == [FACT]


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("(12.5)", "point", "-12.5"),
        ("($1,234.50)", None, "-1234.5"),
        ("$(5)", "point", "-5"),
        ("-$5", "point", "-5"),
        ("−618.089", "point", "-618.089"),
        ("12.5-", "point", "-12.5"),
        ("1,234", "point", "1234"),
        ("1,234", "comma", "1.234"),
        ("1.234", "comma", "1234"),
        ("1,5E+3", "comma", "1500"),
        ("1,234,567", None, "1234567"),
    ],
)
def test_numbers(text, mark, number):
    assert parse_number(text, mark) == Decimal(number)


@pytest.mark.parametrize(
    "text", ["1,23", "12,34.5", "(5", "(-5)", "--5", "$", "-", "1 2", "5%", "1.2.3", ".", "9" * 101]
)
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="expected a number"):
        parse_number(text)


@pytest.mark.parametrize(
    "text",
    [
        "8/11/2016",
        "08-11-16",
        "2016/08/11",
        "20160811",
        "11 Aug 2016",
        "August 11, 2016",
        "11-Aug-16",
        "42593",
        "8/11/2016 0:00",
    ],
)
def test_dates(text):
    assert parse_date(text) == date(2016, 8, 11)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("8/11/2016 2:25 PM", "2016-08-11T14:25:00"),
        ("8/11/2016 12:05 am", "2016-08-11T00:05:00"),
        ("2016-08-10 24:00", "2016-08-11T00:00:00"),
        ("2016-11-06 01:30 EST", "2016-11-06T01:30:00-05:00"),
        ("42593.600694444", "2016-08-11T14:25:00"),
    ],
)
def test_times(text, expected):
    assert parse_timestamp(text).isoformat() == expected


def test_months_and_periods():
    assert {
        parse_month(text) for text in ("Aug-16", "august 2016", "8/2016", "2016/8", "8/1/2016", "201608")
    } == {"2016-08"}
    assert {parse_period(text) for text in ("2016/2017", "2016–17", "2016/17")} == {"2016-17"}
    for parse, text in ((parse_month, "2026-08-16"), (parse_month, "16-Aug"), (parse_period, "2016/2018")):
        with pytest.raises(ValueError, match="expected"):
            parse(text)


@pytest.mark.parametrize(
    ("days", "options", "expected"),
    [
        (["8/11/2016"], {}, ["2016-08-11"]),
        (["8/11/2016", "13/11/2016"], {}, ["2016-11-08", "2016-11-13"]),
        (["8.11.2016"], {"dates": "day-first"}, ["2016-11-08"]),
    ],
)
def test_dates_are_month_first_unless_the_file_shows_otherwise(days, options, expected):
    ledger, _ = load(
        "fuel_prices.csv", table("date,fuel,price", *(f"{day},Oil,1" for day in days)), **options
    )
    assert [key[5:15] for key, _ in facts(ledger, "fuel_prices")] == expected


@pytest.mark.parametrize(
    ("content", "message", "option", "value"),
    [
        (
            CLEAN.replace(",", ";").replace("1234.5", "1,234"),
            "--decimal comma",
            {"decimal": "comma"},
            "mw=1.234",
        ),
        (
            CLEAN.replace("Société", "Энергия").encode("cp1251"),
            "--encoding",
            {"encoding": "cp1251"},
            "Энергия",
        ),
        (
            CLEAN.replace("2016-06", "01.06.2016").replace("2017-05", "13.05.2017"),
            "first or last day",
            None,
            "",
        ),
        (
            CLEAN.replace("mw", "mw,Trader").replace(".5", ".5,fine"),
            "--ignore-column",
            {"ignore_columns": ["trader"]},
            "mw=1234.5",
        ),
        (CLEAN + '8,P,2016-06,2017-05,"1,5"\n', "with a decimal point as the rest of the file", None, ""),
        (CLEAN.replace("Société", "#N/A"), "spreadsheet's error", None, ""),
    ],
)
def test_a_doubt_names_its_cause_and_the_option(content, message, option, value):
    assert message in refusal("hqicc.csv", content)
    assert not option or value in facts(load("hqicc.csv", **option)[0], "hqicc")[0][1]


def book(name, **sheets):
    with xlsxwriter.Workbook(name, {"default_date_format": "yyyy-mm-dd hh:mm"}) as workbook:
        for title, rows in sheets.items():
            sheet = workbook.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return name


def as_a_spreadsheet_holds(column, text):
    if column in ("start", "end", "date") or column.endswith("month"):
        return datetime.fromisoformat(text + "-01" * (len(text) == 7))
    return float(text) if text.replace(".", "").isdigit() else text


@pytest.mark.parametrize("form", ["xlsx", "jsonl", "tsv"])
def test_a_whole_market_in_another_form_holds_the_same_facts(inputs, form):
    tables = {file.stem: list(csv.reader(file.read_text().splitlines())) for file in inputs.iterdir()}
    Path("other").mkdir()
    typed = {
        name: [rows[0], *(list(map(as_a_spreadsheet_holds, rows[0], row)) for row in rows[1:])]
        for name, rows in tables.items()
    }
    if form == "xlsx":
        book(
            "other/market.xlsx",
            Notes=[["Made up."]],
            **{name.title(): [["A title"], [], *rows] for name, rows in typed.items()},
        )
    for name, rows in tables.items():
        if form == "jsonl":
            lines = (json.dumps(dict(zip(rows[0], row, strict=True)), default=str) for row in typed[name][1:])
            Path(f"other/{name}.jsonl").write_text("\n".join(lines))
        elif form == "tsv":
            Path(f"other/{name}.tsv").write_text("\n".join("\t".join(row) for row in rows))
    ledger, first = load("other")
    again = ledger.import_files(inputs)
    assert (again.new, again.changed, again.unchanged) == (0, 0, first.new)


def test_an_old_xls_workbook_is_a_table_too():
    ledger, _ = load(str(Path(__file__).resolve().parents[1] / "fixtures/hqicc.xls"))
    assert facts(ledger, "hqicc") == [FACT]


def test_a_cell_with_an_error_or_an_uncalculated_formula_is_not_a_blank():
    header = ["period", "capacity_zone", "clearing_price", "prorated_price"]
    with xlsxwriter.Workbook("auction_results.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, header)
        sheet.write_row(1, 0, ["2016-17", "CT", 5])
        sheet.write_formula(1, 3, "=1/0", None, "#DIV/0!")
    assert "[Sheet1], row 2, column prorated_price" in refusal("auction_results.xlsx")
    unsaved = openpyxl.Workbook()
    for row in (header, ["2016-17", "CT", 5, "=C2*0.9"]):
        unsaved.active.append(row)
    unsaved.save("auction_results.xlsx")
    assert "#UNCALCULATED!" in refusal("auction_results.xlsx")


def test_limits(monkeypatch):
    with xlsxwriter.Workbook("sparse.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for place in ("A1", "XFD1048576"):
            sheet.write(place, 1)
    assert "50,000,000 cells" in refusal("sparse.xlsx")
    with Path("huge.csv").open("wb") as file:
        file.truncate(files.MOST_FILE_BYTES + 1)
    assert "536,870,912 bytes" in refusal("huge.csv")
    assert "at most 100 characters" in refusal("hqicc.csv", CLEAN.replace("1234.5", "1" * 5000))
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(book("padded.xlsx", hqicc=[["id"]]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2 * 10**6))
    assert "unpacks to" in refusal("padded.xlsx")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_every_template_explains_its_columns_and_imports(run, suffix):
    Path("empty").mkdir()
    for name in TABLES:
        run("template", name, "--output", f"empty/{name}.{suffix}")
    assert "0 new" in run("import", "empty").out
    assert "does not exist yet" in run("template", "hqicc", "--output", f"empty/hqicc.{suffix}", status=2).err


def test_a_filled_template_imports(run):
    printed = run("template", "hqicc").out
    assert "# mw (required; MW): The holder's credit" in printed
    assert facts(load("mine.csv", printed + "007,2016-06,2017-05,Société,1234.5\n")[0], "hqicc") == [FACT]


def drop_down(book, sheet, column):
    cell = next(cell for cell in book[sheet][1] if cell.value == column).offset(row=1)
    (rule,) = (rule for rule in book[sheet].data_validations.dataValidation if cell.coordinate in rule.sqref)
    name, is_range, cells = rule.formula1.partition("!")
    return [row[0].value for row in book[name][cells]] if is_range else name.strip('"').split(",")


def test_a_templates_numbers_take_formulas_and_its_words_have_lists(run):
    run("template", "--output", "all.xlsx")
    book = openpyxl.load_workbook("all.xlsx")
    sheet = book["cso_bilaterals"]
    # Neighbours of one width and format are stored as one.
    formats = [
        own.number_format for own in sheet.column_dimensions.values() for _ in range(own.min, own.max + 1)
    ]
    assert formats == ["@"] * 5 + ["General"] * 2
    assert drop_down(book, "obligations", "status") == ["existing", "new"]
    assert drop_down(book, "obligations", "seasonal") == ["yes", "no"]
    assert drop_down(book, "resources", "load_zone") == list(LOAD_ZONES)
    names = drop_down(book, "published", "name")
    assert sorted(names) == sorted(column_type(TABLES["published"], "name"))


@pytest.mark.parametrize("market", ["isone", "pjm"])
def test_a_bills_template_lists_its_markets_codes_and_imports(run, market):
    run("template", "bills", "--market", market, "--output", "bill.xlsx")
    book = openpyxl.load_workbook("bill.xlsx")
    codes = drop_down(book, "bills", "code")
    assert codes == list(market_named(market).codes)
    book["bills"].append(["2026-08", "PINE", codes[0], "007", -12.5])
    book.save("bill.xlsx")
    assert "is a bill" in run("import", "bill.xlsx").out
    Path("bill.csv").write_text(run("template", "bills").out + f"2026-09,PINE,{codes[0]},007,-12.5\n")
    assert "is a bill" in run("import", "bill.csv").out


def test_a_misspelt_template_is_given_the_closest_names(run):
    assert "the closest are obligations, " in run("template", "obligation", status=2).err


def test_progress_shows_only_on_a_terminal(run, inputs):
    assert run("import", inputs).err == ""
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "ledger", "import", inputs]
    subprocess.run(
        command, stderr=terminal, stdout=subprocess.DEVNULL, env=os.environ | {"TERM": "xterm"}, check=True
    )
    assert b"Files read" in os.read(screen, 65536)
    for descriptor in (screen, terminal):
        os.close(descriptor)
