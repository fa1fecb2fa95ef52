"""The layout of an .xlsx file's sheets, which the library that reads their values does not give."""

import re
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from ledger.intake.readers.archives import member_content
from ledger.intake.readers.layout import ERROR, UNCALCULATED, Layout, Place, check_cells
from ledger.intake.readers.styles import SLIVER, Style

_CELL = re.compile(rb"<(?:\w+:)?c[\s>/](?:[^>]*?\br=[\"']([A-Z]{1,3})([0-9]{1,8})[\"'])?")
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,10})")
# A sheet with none of these is not worth a walk through its cells.
_SIGNS = (
    re.compile(rb"f(?<=[<:]f)[ />]"),
    re.compile(rb"hidden=[\"'][1t]"),
    re.compile(rb"ht(?<= ht)=[\"']0"),
    re.compile(rb"width=[\"']0"),
    re.compile(rb"t=[\"']e[\"']"),
)
_YES = ("1", "true")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


def xlsx_layouts(archive: ZipFile) -> dict[str, Layout]:
    """Of the visible sheets, by name."""
    book, styles = _part(archive, "xl/workbook.xml"), _styles(archive)
    links = _part(archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    calculation = next((own.attrib for own in book.iterfind("{*}calcPr")), {})
    layouts = {}
    for sheet in book.iterfind(".//{*}sheet"):
        if sheet.get("state", "visible") != "visible":
            continue
        target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
        xml = member_content(archive, target.lstrip("/") if target.startswith("/") else f"xl/{target}")
        layout = _plain_layout(xml, styles) or _Walk(styles, calculation).through(xml)
        layouts[sheet.get("name", "")] = layout
    return layouts


def _part(archive: ZipFile, name: str) -> ElementTree.Element:
    return ElementTree.fromstring(member_content(archive, name))


def _styles(archive: ZipFile) -> dict[str, Style]:
    """Those that change what a cell seems to say, by number."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = _part(archive, "xl/styles.xml")
    codes = _BUILT_IN_FORMATS | {
        own.get("numFmtId", ""): own.get("formatCode", "") for own in root.iterfind("{*}numFmts/{*}numFmt")
    }
    struck = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val", "1") in _YES for strike in font.iterfind("{*}strike"))
    }
    styles = {}
    for number, own in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(own.get("numFmtId", ""), "")
        if any(style := Style.of(code, own.get("fontId") in struck)):
            styles[str(number)] = style
    return styles


def _place(reference: str) -> Place:
    if not (match := _REFERENCE.fullmatch(reference)) or not int(match[2]):
        raise ValueError(f"no cell is called {reference[:20]!r}")
    column = 0
    for letter in match[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


def _plain_layout(xml: bytes, styles: dict[str, Style]) -> Layout | None:
    if any(sign.search(xml) for sign in _SIGNS):
        return None
    references = _CELL.findall(xml)
    columns = {column for column, _ in references}
    if not columns or b"" in columns:
        return None
    widest = max(columns, key=lambda column: (len(column), column)).decode()
    row, column = _place(f"{widest}{max(map(int, {digits for _, digits in references}))}")
    layout = Layout(row + 1, column + 1)
    if styles:
        numbers = "|".join(styles).encode()
        styled = re.findall(rb'<c r="([A-Z]+[0-9]+)" s="(%s)"' % numbers, xml)
        if len(styled) != len(re.findall(rb"s(?<= s)=[\"'](?:%s)[\"']" % numbers, xml)):
            return None
        for reference, number in styled:
            styles[number.decode()].mark(layout, _place(reference.decode()))
    return layout


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _YES or float(attributes.get(size, 1)) < SLIVER


class _Walk:
    def __init__(self, styles: dict[str, Style], calculation: dict[str, str]) -> None:
        self._layout, self._styles = Layout(), styles
        # A program that cannot calculate stores a zero for each formula, and asks the spreadsheet to do it.
        self._awaits_calculation = calculation.get("fullCalcOnLoad") in _YES
        self._is_manual = calculation.get("calcMode") == "manual"
        self._row = self._column = -1
        self._type, self._value = "", ""
        self._formula: dict[str, str] | None = None
        self._is_in_value = False
        self._spilt = 0

    def through(self, xml: bytes) -> Layout:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.Parse(xml, True)
        return self._layout

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._start_cell(attributes)
        elif tag in ("v", "t"):
            self._is_in_value = True
        elif tag == "f":
            self._formula = attributes
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if _is_hidden(attributes, "ht"):
                self._layout.hidden_rows.append(range(self._row, self._row + 1))
        elif tag == "col" and _is_hidden(attributes, "width"):
            self._layout.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))

    def _start_cell(self, attributes: dict[str, str]) -> None:
        layout = self._layout
        place = _place(attributes["r"]) if "r" in attributes else (max(self._row, 0), self._column + 1)
        self._row, self._column = place
        layout.height, layout.width = max(layout.height, place[0] + 1), max(layout.width, place[1] + 1)
        self._type, self._value, self._formula = attributes.get("t", ""), "", None
        if style := self._styles.get(attributes.get("s", "")):
            style.mark(layout, place)

    def _text(self, text: str) -> None:
        if self._is_in_value:
            self._value = text.strip() or self._value

    def _end(self, tag: str) -> None:
        self._is_in_value = False
        if tag != "c" and not tag.endswith(":c"):
            return
        if self._type == "e":
            self._layout.faults[self._row, self._column] = ERROR
        elif self._formula is not None:
            self._layout.is_stale = self._is_manual
            # A calculated formula may well give empty text.
            is_empty = not self._value and (self._type != "str" or self._awaits_calculation)
            if is_empty or (self._awaits_calculation and self._value in ("0", "0.0")):
                self._mark_uncalculated(self._formula)

    def _mark_uncalculated(self, formula: dict[str, str]) -> None:
        """An array's other cells hold no formula of their own."""
        last = self._row, self._column
        if formula.get("t") == "array" and "ref" in formula:
            last = _place(formula["ref"].rpartition(":")[2])
        rows, columns = range(self._row, last[0] + 1), range(self._column, last[1] + 1)
        self._spilt += len(rows) * len(columns)
        check_cells(self._spilt)
        self._layout.faults.update({(row, column): UNCALCULATED for row in rows for column in columns})
