"""A Parquet file to a sheet."""

from ledger.intake.readers.batch import Source
from ledger.intake.readers.native import apart, parquet_columns
from ledger.intake.readers.options import MOST_SHEET_CELLS, MOST_UNPACKED_BYTES
from ledger.intake.readers.sheets import Cells, Sheet, as_cell
from ledger.intake.readers.workbooks import refusing_damage

PARQUET = b"PAR1"


def parquet_sheet(source: Source, content: bytes) -> Sheet:
    """The first row of data is row 1."""
    with refusing_damage("a Parquet file"):
        stored = apart(parquet_columns, content, MOST_SHEET_CELLS, MOST_UNPACKED_BYTES)
    # pandas stores an index that has no name as a column. Its blank is NaN, which differs from itself.
    columns = [
        [name, *(as_cell(value) if value == value else "" for value in values)]
        for name, values in stored
        if not name.startswith("__index_level_")
    ]
    rows: list[Cells] = list(zip(*columns, strict=True))
    return Sheet(source, rows, range(len(rows)), header_at=0)
