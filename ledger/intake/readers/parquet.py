"""A Parquet file to a sheet."""

import io
import struct
from typing import Any

from ledger.intake.readers.archives import check_unpacked
from ledger.intake.readers.batch import Source
from ledger.intake.readers.cells import Cell
from ledger.intake.readers.layout import check_cells
from ledger.intake.readers.sheets import Cells, Sheet, as_cell
from ledger.intake.readers.workbooks import refusing_damage

PARQUET = b"PAR1"


def parquet_sheet(source: Source, content: bytes) -> Sheet:
    """The first row of data is row 1."""
    from arro3.io import read_parquet

    with refusing_damage("a Parquet file"):
        reader = read_parquet(io.BytesIO(content))
        # pandas stores an index that has no name as a column.
        names = reader.schema.names
        places = [n for n, name in enumerate(names) if not name.startswith("__index_level_")]
        rows: list[Cells] = [[names[n] for n in places]]
        size = 0
        for part in reader:
            check_cells((len(rows) + part.num_rows) * len(names))
            check_unpacked(size := size + part.nbytes)
            rows += zip(*(_cells(part.column(n)) for n in places), strict=True)
    return Sheet(source, rows, range(len(rows)), header_at=0)


def _cells(column: Any) -> list[Cell]:
    from arro3.core import DataType

    if DataType.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    values = column.to_pylist()
    if DataType.is_float32(column.type):
        values = [value and _narrow(value) for value in values]
    # NaN, which alone differs from itself, is pandas's blank.
    return [as_cell(value) if value == value else "" for value in values]


def _narrow(value: float) -> float:
    """The shortest number that is the same 32-bit float, so that 19.74 is not 19.7399997711182."""
    shorter = (float(f"{value:.{digits}g}") for digits in range(6, 10))
    return next((own for own in shorter if struct.pack("f", own) == struct.pack("f", value)), value)
