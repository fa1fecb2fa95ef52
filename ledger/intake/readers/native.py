"""The calls into the libraries that read workbooks and Parquet.

A damaged .xls or Parquet file can make its library abort the process, so `apart` runs this file as a
program of its own. It imports nothing of ours, and so starts at once.
"""

import io
import pickle
import struct
import sys
from contextlib import suppress
from typing import Any

_MOST_MEMORY = 8 * 2**30


class TooLargeError(Exception):
    pass


def workbook_grids(content: bytes, most_cells: int) -> list[tuple[str, Any, Any]]:
    """Each sheet's name, values and merged ranges. A hidden sheet has None for both."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    workbook, grids = CalamineWorkbook.from_filelike(io.BytesIO(content)), list[tuple[str, Any, Any]]()
    for about in workbook.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            grids.append((about.name, None, None))
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        bottom, right = sheet.end or (0, 0)
        if (most_cells := most_cells - (bottom + 1) * (right + 1)) < 0:
            raise TooLargeError
        grids.append((about.name, sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []))
    return grids


def xls_contents(content: bytes, most_cells: int) -> tuple[list[tuple[str, Any, Any]], dict[str, Any]]:
    """The grids, and what xlrd knows besides. Among its sheets, a hidden one is None."""
    import xlrd.compdoc

    grids, sheets = workbook_grids(content, most_cells), list[dict[str, Any] | None]()
    _refuse_loops(xlrd.compdoc.CompDoc(content, logfile=io.StringIO()))
    book: Any = xlrd.open_workbook(
        file_contents=content,
        # Its warnings would otherwise go to standard output, which carries the result.
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        # Some programs write a container with overlapping parts, whose values are read all the same.
        ignore_workbook_corruption=True,
    )
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        if sheet.visibility:
            sheets.append(None)
        elif (most_cells := most_cells - sum(map(sheet.row_len, range(sheet.nrows)))) < 0:
            raise TooLargeError
        else:
            sheets.append(_xls_sheet(sheet, xlrd.XL_CELL_ERROR))
        book.unload_sheet(index)
    codes = {key: own.format_str or "" for key, own in book.format_map.items()}
    struck = {font.font_index for font in book.font_list if font.struck_out}
    styles = [(codes.get(own.format_key, ""), own.font_index in struck) for own in book.xf_list]
    return grids, {"sheets": sheets, "styles": styles, "stream": book.mem[book.base :][: book.stream_len]}


def _refuse_loops(container: Any) -> None:
    """xlrd would follow a small workbook's chain of sectors round until the memory is full."""
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a loop")
                seen.add(sector)
                sector = container.SSAT[sector]


def _xls_sheet(sheet: Any, error: int) -> dict[str, Any]:
    """Heights are in points and widths in characters, and what is hidden has none."""
    types = [sheet.row_types(row) for row in range(sheet.nrows)]
    return {
        "heights": {
            row: 0 if own.hidden else own.height / 20
            for row, own in sheet.rowinfo_map.items()
            if own.hidden or not own.has_default_height
        },
        "widths": {column: 0 if own.hidden else own.width / 256 for column, own in sheet.colinfo_map.items()},
        "errors": [(row, n) for row, own in enumerate(types) for n, kind in enumerate(own) if kind == error],
        "styles": [[sheet.cell_xf_index(row, n) for n in range(len(own))] for row, own in enumerate(types)],
    }


def parquet_columns(content: bytes, most_cells: int, most_bytes: int) -> list[tuple[str, list[Any]]]:
    from arro3.core import DataType
    from arro3.io import read_parquet

    reader = read_parquet(io.BytesIO(content))
    columns = [(name, list[Any]()) for name in reader.schema.names]
    for part in reader:
        most_cells, most_bytes = most_cells - part.num_rows * len(columns), most_bytes - part.nbytes
        if min(most_cells, most_bytes) < 0:
            raise TooLargeError
        for place, (_, values) in enumerate(columns):
            column: Any = part.column(place)
            if DataType.is_dictionary(column.type):
                column = column.cast(column.type.value_type)
            values += (
                map(_narrow, column.to_pylist()) if DataType.is_float32(column.type) else column.to_pylist()
            )
    return columns


def _narrow(value: float | None) -> float | None:
    """The shortest number that is the same 32-bit float, so that 19.74 is not 19.7399997711182."""
    shorter = (float(f"{value:.{digits}g}") for digits in range(6, 10) if value)
    return next((own for own in shorter if struct.pack("f", own) == struct.pack("f", value)), value)


def apart(function: Any, content: bytes, *limits: int) -> Any:
    """Calls one of the functions above in another process."""
    import subprocess

    # Without -P, this folder's numbers.py would stand in for the standard library's.
    command = [sys.executable, "-P", __file__, function.__name__, *map(str, limits)]
    done = subprocess.run(command, input=content, capture_output=True, check=False)
    if done.returncode:
        raise ValueError("its reader gave up")
    result = pickle.loads(done.stdout)
    if result is None:
        raise TooLargeError
    if isinstance(result, str):
        raise ValueError(result)
    return result


def _serve(name: str, *limits: str) -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY, _MOST_MEMORY))
    try:
        result = globals()[name](sys.stdin.buffer.read(), *map(int, limits))
    except TooLargeError:
        result = None
    except Exception as error:
        result = str(error) or type(error).__name__
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
