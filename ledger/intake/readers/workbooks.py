"""Workbooks to sheets."""

import io
import re
from datetime import datetime, timedelta
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile
from zlib import error as ZlibError  # noqa: N812

from ledger.intake.readers.batch import Source
from ledger.intake.readers.cells import Cell
from ledger.intake.readers.options import MOST_SHEET_CELLS, MOST_UNPACKED_BYTES, UnreadableError
from ledger.intake.readers.sheets import Sheet, as_cell

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_REFERENCE = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]{1,3})([0-9]{1,8})[\"']")
# The reader gives both of these as blanks, which in an optional column would pass for "none".
_ERROR = re.compile(rb"<c (?=[^>]*\bt=\"e\")[^>]*?\br=\"([A-Z]{1,3})([0-9]{1,8})\"")
_UNCALCULATED = re.compile(
    rb"<c (?![^>]*\bt=\"str\")[^>]*?\br=\"([A-Z]{1,3})([0-9]{1,8})\"[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>"
)
Place = tuple[int, int]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def workbook_sheets(source: Source, content: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        faults = _inspect(content) if content.startswith(_ZIP) else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }
    except (
        CalamineError,
        BadZipFile,
        ZlibError,
        ElementTree.ParseError,
        KeyError,
        RuntimeError,
        EOFError,
    ) as error:
        raise UnreadableError(f"expected a workbook, but it is damaged or locked ({error})") from None
    sheets = []
    for name, grid in grids.items():
        rows = [[_cell(value) for value in row] for row in grid]
        for (row, column), text in faults.get(name, {}).items():
            if row < len(rows):
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = text
        sheets.append(Sheet.of(source._replace(sheet=name), rows))
    return sheets


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        # A time is kept as a fraction of a day, so 14:30 can come back a hair short.
        value = (value + timedelta(milliseconds=500)).replace(microsecond=0)
    return as_cell(value)


def _place(letters: bytes, digits: bytes) -> Place:
    column = 0
    for letter in letters:
        column = column * 26 + letter - ord("A") + 1
    return int(digits) - 1, column - 1


def _inspect(content: bytes) -> dict[str, dict[Place, str]]:
    """Refuses what is too large to unpack, and finds each sheet's cells that hold no usable value."""
    with ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > MOST_UNPACKED_BYTES:
            raise UnreadableError(f"it unpacks to {size:,} bytes; the limit is {MOST_UNPACKED_BYTES:,}")
        faults = {}
        for name, member in _sheet_members(archive).items():
            xml = archive.read(member)
            references = _REFERENCE.findall(xml)
            widest = max(
                {letters for letters, _ in references},
                key=lambda letters: (len(letters), letters),
                default=b"A",
            )
            rows, columns = _place(widest, b"%d" % max((int(digits) for _, digits in references), default=1))
            if (rows + 1) * (columns + 1) > MOST_SHEET_CELLS:
                raise UnreadableError(
                    f"the sheet {name!r} spans more than {MOST_SHEET_CELLS:,} cells, which is the limit"
                )
            faults[name] = {
                _place(*reference): text
                for pattern, sign, text in (
                    (_ERROR, b't="e"', "#ERROR!"),
                    (_UNCALCULATED, b"<f>", "#UNCALCULATED!"),
                )
                if sign in xml
                for reference in pattern.findall(xml)
            }
    return faults


def _sheet_members(archive: ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
        members[sheet.get("name", "")] = target.lstrip("/") if target.startswith("/") else f"xl/{target}"
    return members
