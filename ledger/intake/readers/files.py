"""Finds the files of an import, opens each, and hands its sheets to their readers."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path

from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.cells import printable
from ledger.intake.readers.formats import format_of, known_formats, needed_columns
from ledger.intake.readers.headers import recognise, table_in_name
from ledger.intake.readers.options import MOST_FILE_BYTES, Hints, UnreadableError
from ledger.intake.readers.sheets import Sheet, known_columns_in
from ledger.intake.readers.tables import read_table, without_ignored
from ledger.intake.readers.text import decode, is_json, json_documents, records_sheet, separated_sheet
from ledger.intake.readers.workbooks import is_workbook, workbook_sheets

_WORKBOOKS = (".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")
# In a folder these are tried as tables, and refused if they cannot be read: skipping one could lose facts.
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".json", ".jsonl", ".ndjson", *_WORKBOOKS)


@contextmanager
def reporting(batch: Batch, source: Source) -> Iterator[None]:
    """What cannot be read becomes one of the batch's problems, and the rest goes on."""
    try:
        yield
    except UnreadableError as error:
        batch.problem(source, str(error))


def read_paths(batch: Batch, paths: Iterable[Path], hints: Hints) -> None:
    files = {file.resolve(): file for path in paths for file in _files(batch, path)}
    for done, file in enumerate(files.values()):
        batch.on_progress("", done, len(files))
        sheets = open_file(batch, file, hints)
        if sheets and sheets[0].source.sheet is not None:
            _read_workbook(batch, sheets, file.stem, hints)
        elif sheets:
            read_sheet(batch, sheets[0], file.stem, hints)
    batch.on_progress("", len(files), len(files))


def _files(batch: Batch, path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    inside = sorted(entry for entry in path.iterdir() if not entry.name.startswith((".", "~$")))
    # Excel saves "Unicode text" as .txt, but so do people their notes.
    named = (
        entry for entry in inside if entry.suffix.lower() in _TABLE_SUFFIXES or table_in_name(entry.stem)
    )
    tables = [entry for entry in named if not entry.is_dir()]
    if not tables:
        batch.problem(
            Source(printable(str(path))), "expected tables in this folder; its subfolders are not searched"
        )
    batch.remarks += [
        f"Not a table, so skipped: {printable(str(entry))}" for entry in inside if entry not in tables
    ]
    yield from tables


def open_file(batch: Batch, file: Path, hints: Hints) -> list[Sheet]:
    """Its sheets, by what it holds and not by its suffix. A publisher's JSON is read at once."""
    source = Source(printable(file.name))
    with reporting(batch, source):
        try:
            content = _content(file)
        except OSError as error:
            batch.problem(Source(printable(str(file))), f"cannot be read: {error.strerror}")
            return []
        source = source._replace(sha256=sha256(content).hexdigest())
        if is_workbook(content):
            return workbook_sheets(source, content)
        if file.suffix.lower() in _WORKBOOKS and file.suffix.lower() != ".xls":
            raise UnreadableError("expected a workbook, but it is damaged or is something else")
        text = decode(batch, source, content, hints.encoding)
        if not is_json(text):
            return [separated_sheet(source, text, needed_columns)]
        documents = json_documents(text)
        for known in known_formats().documents if len(documents) == 1 else ():
            if known.fits(documents[0][1]):
                known.read(batch, source, documents[0][1], hints)
                return []
        is_list = len(documents) == 1 and isinstance(documents[0][1], list)
        return [records_sheet(source, list(enumerate(documents[0][1], 1)) if is_list else documents)]
    return []


def _content(file: Path) -> bytes:
    too_large = UnreadableError(f"it is larger than {MOST_FILE_BYTES:,} bytes, which is the limit; split it")
    if (size := file.stat().st_size) > MOST_FILE_BYTES:
        raise too_large
    with file.open("rb") as opened:
        # A pipe has no size to look at first.
        content = opened.read() if size else opened.read(MOST_FILE_BYTES + 1)
    if len(content) > MOST_FILE_BYTES:
        raise too_large
    return content


def read_sheet(batch: Batch, sheet: Sheet, name: str, hints: Hints) -> None:
    with reporting(batch, sheet.source):
        if known := format_of(sheet):
            known.read(batch, sheet, name, hints)
        else:
            sheet = without_ignored(sheet, hints)
            read_table(batch, sheet, recognise(name, sheet, hints), hints)


def _read_workbook(batch: Batch, sheets: list[Sheet], file_name: str, hints: Hints) -> None:
    """A sheet that has neither a table's name nor mostly known columns is taken for notes."""
    for reader_for in known_formats().workbooks:
        if read := reader_for(batch, sheets):
            with reporting(batch, sheets[0].source._replace(sheet=None)):
                read()
            return
    tables = [
        sheet
        for sheet in sheets
        if format_of(sheet)
        or (sheet.rows and table_in_name(sheet.source.sheet or ""))
        or known_columns_in(sheet.headings) > max(1, sum(map(bool, sheet.headings)) / 2)
    ]
    if not tables:
        batch.problem(
            sheets[0].source._replace(sheet=None), "expected a sheet with a table's name or its columns"
        )
    for sheet in tables:
        name, known = sheet.source.sheet or "", format_of(sheet)
        takes_file_name = (
            len(tables) == 1 and not table_in_name(name) and not (known and known.reads_name(name))
        )
        read_sheet(batch, sheet, file_name if takes_file_name else name, hints)
    if others := [
        printable(s.source.sheet or "") for s in sheets if s.rows and not any(s is table for table in tables)
    ]:
        batch.remarks.append(f"{sheets[0].source.file}: not tables, so skipped: {', '.join(others)}")
