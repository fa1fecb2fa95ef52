"""Workbooks to sheets."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any
from zipfile import ZipFile

from ledger.intake.readers.archives import ZIP, member_content, open_zip
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.cells import Cell, printable
from ledger.intake.readers.layout import Area, Layout, check_cells
from ledger.intake.readers.native import TooLargeError, apart, workbook_grids, xls_contents
from ledger.intake.readers.ods import ods_layouts
from ledger.intake.readers.options import MOST_SHEET_CELLS, MOST_UNPACKED_BYTES, UnreadableError
from ledger.intake.readers.sheets import Sheet, as_cell
from ledger.intake.readers.xls import xls_layouts
from ledger.intake.readers.xlsx import xlsx_layouts

_OLE = b"\xd0\xcf\x11\xe0"
_XLSX, _XLSB, _ODS = "xl/workbook.xml", "xl/workbook.bin", "content.xml"
_HALF_SECOND = timedelta(milliseconds=500)


def is_workbook(content: bytes) -> bool:
    if content.startswith(ZIP):
        return not {_XLSX, _XLSB, _ODS}.isdisjoint(open_zip(content).namelist())
    return content.startswith(_OLE)


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """The libraries name no errors for a damaged file, and a panic in one is not even an Exception."""
    try:
        yield
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except TooLargeError:
        limits = f"{MOST_SHEET_CELLS:,} cells or {MOST_UNPACKED_BYTES:,} bytes"
        raise UnreadableError(f"it holds more than {limits}, which is the limit") from None
    except BaseException as error:
        cause = printable(str(error)[:200])
        raise UnreadableError(f"expected {kind}, but it is damaged or locked ({cause})") from None


def workbook_sheets(batch: Batch, source: Source, content: bytes) -> list[Sheet]:
    """Those that are visible."""
    with refusing_damage("a workbook"):
        if content.startswith(ZIP):
            layouts = _layouts(open_zip(content))
            check_cells(sum(layout.height * layout.width for layout in layouts.values()))
            read = workbook_grids(content, MOST_SHEET_CELLS)
        else:
            # This form cannot be measured before it is read.
            read, about = apart(xls_contents, content, MOST_SHEET_CELLS)
            layouts = xls_layouts([name for name, _, _ in read], about)
    grids, hidden = [], [printable(name) for name, grid, _ in read if grid is None]
    for name, grid, merged in read:
        if grid is not None:
            layout = layouts.get(name, Layout())
            layout.merged += [Area(*first, *last) for first, last in merged]
            grids.append((name, grid, layout))
    if not grids:
        raise UnreadableError("expected a sheet that is not hidden")
    if hidden:
        batch.remarks.append(f"{source.file}: hidden sheets, so skipped: {', '.join(hidden)}")
    return [_sheet(source._replace(sheet=name), grid, layout) for name, grid, layout in grids]


def _layouts(archive: ZipFile) -> dict[str, Layout]:
    """Read before the values, so that what is too large is never unpacked."""
    names = archive.namelist()
    if _XLSB in names:
        raise UnreadableError("an .xlsb workbook cannot be checked for faulty cells: save it as .xlsx")
    # This one can be as large as a sheet, and the library does not hold it to its declared size.
    if "xl/sharedStrings.xml" in names:
        member_content(archive, "xl/sharedStrings.xml")
    return xlsx_layouts(archive) if _XLSX in names else ods_layouts(archive)


def _sheet(source: Source, grid: list[list[Any]], layout: Layout) -> Sheet:
    rows = [[_cell(value) for value in row] for row in grid]
    if layout.faults:
        height, width = (1 + max(own) for own in zip(*layout.faults, strict=True))
        check_cells(height * width)
        rows += ([] for _ in range(height - len(rows)))
        width = max(width, len(rows[0]))
        for cells in rows:
            cells += [""] * (width - len(cells))
        for (row, column), text in layout.faults.items():
            rows[row][column] = text
    return Sheet(source, rows, range(1, len(rows) + 1), layout=layout)


def _cell(value: object) -> Cell:
    if isinstance(value, float | str):
        return as_cell(value)
    # A time is kept as a fraction of a day, so 14:30 can come back a hair short.
    if isinstance(value, datetime) and value.date() < date.max:
        value = (value + _HALF_SECOND).replace(microsecond=0)
    elif isinstance(value, time):
        value = (datetime.combine(date.min, value) + _HALF_SECOND).time().replace(microsecond=0)
    elif isinstance(value, timedelta) and value.days >= 0:
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return as_cell(value)
