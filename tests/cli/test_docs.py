"""The manual's examples run, and its lists are complete.

A page is followed from top to bottom, as its reader would follow it:

- An `sh` block is run. A line that ends in `# finds a difference` must exit 1.
- Each line of a `text` block must be in what the last `sh` block printed, whatever its spacing.
- A table or block after "sheet `NAME`:" fills that sheet of the last template that has it.
- One after "as `FILE`:" is saved.
- A table after "in `FILE`:" must be in that workbook.
"""

import inspect
import os
import re
import runpy
import shlex
from datetime import datetime
from functools import partial
from pathlib import Path

import openpyxl
import pytest

import ledger
from events.tables import TABLES
from ledger.intake.bills.maps import parsed_map
from projections.isone.codes import CODES
from projections.markets import market_named

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted(path.stem for path in ROOT.glob("docs/*.md"))
PART = re.compile(
    r"(?:\b(?P<verb>sheet|as|in)\s`(?P<name>[\w.-]+)`:\n\n)?"
    r"(?:^```(?P<language>\w*)\n(?P<block>(?s:.*?))^```$|(?P<table>(?:^\|.*\n)+))",
    re.MULTILINE,
)
SMALL_DEMO = ("--resources", 8, "--load-servers", 2)
# Each walk follows its pages in one folder.
WALKS = {
    "generator": (
        *("generator", "audit", "replay", "corrections", "bills"),
        *("checks", "close", "books", "evidence", "operations"),
    ),
    "load server": ("load-server", "forecast"),
    "pjm": ("pjm", "pjm-performance"),
}
ON_THE_DEMO = ("install", "auctions")


def page(name):
    return (ROOT / f"docs/{name}.md").read_text(encoding="utf-8")


def blocks(name, language):
    return [part["block"] for part in PART.finditer(page(name)) if part["language"] == language]


def cells(table):
    header, _, *rows = ([cell.strip() for cell in row.split("|")[1:-1]] for row in table.splitlines())
    return header, rows


def squeezed(text):
    return " ".join(text.split())


def fill(template, name, table):
    """Types under the template's own headings, in place of the sheet's earlier rows."""
    header, rows = cells(table)
    book = openpyxl.load_workbook(template)
    sheet = book[name]
    columns = [cell.value for cell in sheet[1]]
    assert header == [column for column in columns if column in header]
    sheet.delete_rows(2, sheet.max_row)
    for number, row in enumerate(rows, 2):
        for column, value in zip(header, row, strict=True):
            sheet.cell(number, columns.index(column) + 1, value)
    book.save(template)


def as_excel_takes(text):
    """A new workbook's cells are not text, so Excel makes numbers and dates of what is typed."""
    if re.fullmatch(r"-?[\d.]+", text):
        return float(text)
    if re.match(r"\d{4}-\d\d", text):
        return datetime.fromisoformat(text if len(text) > 7 else f"{text}-01")
    return text


def save(name, table):
    header, rows = cells(table)
    book = openpyxl.Workbook()
    for row in (header, *rows):
        book.active.append([as_excel_takes(cell) for cell in row])
    book.save(name)


def check_workbook(name, table):
    header, rows = cells(table)
    columns, *written = openpyxl.load_workbook(name, data_only=True).worksheets[0].values
    shown = [
        [f"{cell:,.2f}" if isinstance(cell, int | float) else cell or "" for cell in row] for row in written
    ]
    assert [[row[columns.index(column)] for column in header] for row in shown] == rows


class Reader:
    def __init__(self, run):
        self.run = run
        self.templates = {}
        self.printed = ""

    def follow(self, name):
        for part in PART.finditer(page(name)):
            match part["verb"], part["language"]:
                case "sheet", None:
                    fill(self.templates[part["name"]], part["name"], part["table"])
                case "in", None:
                    check_workbook(part["name"], part["table"])
                case "as", None:
                    save(part["name"], part["table"])
                case "as", _:
                    Path(part["name"]).write_text(part["block"], encoding="utf-8")
                case _, "sh":
                    self.printed = squeezed(" ".join(map(self.type, part["block"].splitlines())))
                case _, "text":
                    for line in part["block"].splitlines():
                        assert squeezed(line) in self.printed, name
                case _, None:
                    for command in re.findall(r"\| `(capledger [^`]*)` \|$", part["table"], re.MULTILINE):
                        self.type(command)

    def type(self, line):
        match shlex.split(line, comments=True):
            case ["mkdir", folder]:
                Path(folder).mkdir()
                return ""
            case ["cd", folder]:
                os.chdir(folder)
                return ""
            case ["capledger", "demo"] as words:
                words += SMALL_DEMO
            case words:
                assert words[0] == "capledger"
        result = self.run(*words[1:], status=int(line.endswith("# finds a difference")))
        if words[1] == "template":
            self.templates |= dict.fromkeys(openpyxl.load_workbook(words[-1]).sheetnames, words[-1])
        return f"{result.out} {result.err}"


@pytest.fixture
def reader(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    return Reader(run)


@pytest.mark.parametrize("walk", WALKS)
def test_a_walk_through_prints_what_it_says(reader, walk):
    for name in WALKS[walk]:
        reader.follow(name)


def test_the_examples_run_on_the_demo(reader, monkeypatch):
    from dask import distributed

    for name in ON_THE_DEMO:
        reader.follow(name)
    # Workers in threads spare the start of a process for each.
    monkeypatch.setattr(
        distributed, "Client", partial(distributed.Client, processes=False, protocol="inproc")
    )
    for example in blocks("python", "python"):
        Path("example.py").write_text(example, encoding="utf-8")
        runpy.run_path("example.py", run_name="__main__")


def test_every_page_with_commands_is_followed():
    followed = {*ON_THE_DEMO, *(name for walk in WALKS.values() for name in walk)}
    assert {name for name in PAGES if blocks(name, "sh")} - {"design", "speed"} == followed


def test_the_commands_read_the_same_in_powershell_and_bash():
    for name in set(PAGES) - {"design", "speed"}:
        for line in "".join(blocks(name, "sh")).splitlines():
            assert re.fullmatch(r'(?:[\w ./=:#-]|"[\w .,=:-]*")+', line), (name, line)


def test_the_example_map_is_valid():
    assert parsed_map("example", *blocks("maps", "toml")).map.market == "pjm"


def test_every_table_column_and_line_code_is_documented():
    rows = {
        row.split("`")[1]: row
        for name in PAGES
        for row in page(name).splitlines()
        if re.match(r"\| `\w+` \| [^|]*\*\*\w+\*\*", row)
    }
    for name, model in TABLES.items():
        assert set(model.model_fields) - {"hour_start"} <= set(re.findall(r"\w+", rows[name])), name
    assert [code for code in CODES if f"`{code}`" not in page("commands")] == []
    assert [code for code in market_named("pjm").codes if f"`{code}`" not in page("pjm")] == []


def test_the_table_of_modules_names_real_ones():
    modules = re.findall(r"`([\w/]+\.py)`", page("design").partition("## From section")[2])
    assert len(modules) > 20
    assert [name for name in modules if not (ROOT / "projections/isone" / name).exists()] == []


def test_the_public_api_is_what_the_manual_lists():
    manual = page("python")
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


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [name for name in PAGES if f"(docs/{name}.md)" not in readme] == []


def test_every_link_leads_to_a_page_and_a_heading():
    broken = []
    for path in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for name, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", path.read_text("utf-8")):
            target = path.parent / name if name else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((path.name, name, anchor))
    assert broken == []


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
