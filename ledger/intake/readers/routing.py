"""Hands each sheet to its reader: a publisher's format, a wide table or a plain one."""

from collections.abc import Iterator
from contextlib import contextmanager

from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.blocks import blocks_of
from ledger.intake.readers.cells import printable
from ledger.intake.readers.formats import format_of, known_formats
from ledger.intake.readers.headers import recognise, table_in_name, tables_fitting
from ledger.intake.readers.near_tables import is_named_as_notes, nearly
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.seen import as_seen, remark_on_merged, remark_on_unseen
from ledger.intake.readers.sheets import Sheet, known_columns_in
from ledger.intake.readers.tables import read_table, without_ignored
from ledger.intake.readers.wide import read_wide, wide_form


@contextmanager
def reporting(batch: Batch, source: Source) -> Iterator[None]:
    """What cannot be read becomes one of the batch's problems, and the rest goes on."""
    try:
        yield
    except UnreadableError as error:
        batch.problem(source, str(error))


def read_sheet(batch: Batch, sheet: Sheet, name: str, hints: Hints) -> None:
    with reporting(batch, sheet.source):
        if known := format_of(sheet):
            known.read(batch, sheet, name, hints)
            return
        blocks = [without_ignored(block, hints) for block in blocks_of(sheet)]
        if len(blocks) > 1:
            rows = ", ".join(str(block.header_row) for block in blocks[:10]) + ", …" * (len(blocks) > 10)
            batch.remarks.append(
                f"{sheet.source.place()}: a table was read below each header, in rows {rows}"
            )
        for block in blocks:
            fitting = tables_fitting(block, hints)
            # One name cannot speak for several tables.
            is_another = len(blocks) > 1 and len(fitting) == 1
            if not fitting and (wide := wide_form(name, block, hints)):
                read_wide(batch, block, wide, hints)
            else:
                read_table(batch, block, fitting[0] if is_another else recognise(name, block, hints), hints)


def _is_table(sheet: Sheet, hints: Hints) -> bool:
    if format_of(sheet) or (sheet.rows and table_in_name(sheet.source.sheet or "")):
        return True
    if known_columns_in(sheet.headings) > max(1, sum(map(bool, sheet.columns)) / 2):
        return True
    try:
        return (
            not is_named_as_notes(sheet) and wide_form("", sheet, Hints(location=hints.location)) is not None
        )
    except UnreadableError:
        return True


def read_workbook(batch: Batch, sheets: list[Sheet], file_name: str, hints: Hints) -> None:
    """A sheet that has neither a table's name nor anything like its columns is taken for notes."""
    file = sheets[0].source._replace(sheet=None)
    with reporting(batch, file):
        for reader_for in known_formats().workbooks:
            if read := reader_for(batch, sheets):
                for sheet in sheets:
                    remark_on_unseen(batch, sheet)
                read()
                return
        _read_tables(batch, [as_seen(sheet) for sheet in sheets if sheet.rows], file, file_name, hints)


def _read_tables(batch: Batch, sheets: list[Sheet], file: Source, file_name: str, hints: Hints) -> None:
    tables = [sheet for sheet in sheets if _is_table(sheet, hints)]
    # The file's name or the user says what a lone sheet is, and its faults can then be named.
    if len(sheets) == 1 and (table_in_name(file_name) or hints.table):
        tables = sheets
    others = [sheet for sheet in sheets if not any(sheet is table for table in tables)]
    # A publisher's other sheets are not the user's tables.
    near = [] if any(map(format_of, tables)) else [(s.source, own) for s in others if (own := nearly(s))]
    for source, (row, message) in near:
        batch.problem(source, message, row)
    if not tables and not near:
        batch.problem(file, "expected a sheet that is not hidden, with a table's name or its columns")
    for sheet in tables:
        name, known = sheet.source.sheet or "", format_of(sheet)
        takes_file_name = (
            len(tables) == 1 and not table_in_name(name) and not (known and known.reads_name(name))
        )
        remark_on_merged(batch, sheet)
        remark_on_unseen(batch, sheet)
        read_sheet(batch, sheet, file_name if takes_file_name else name, hints)
    if others:
        names = ", ".join(printable(sheet.source.sheet or "") for sheet in others)
        batch.remarks.append(f"{file.file}: not tables, so skipped: {names}")
