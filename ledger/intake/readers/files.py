"""Finds the files of an import, opens each, and hands its sheets to their readers."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePath, PurePosixPath

from ledger.intake.readers.archives import GZIP, ZIP, contents, gunzipped, open_zip
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.cells import printable
from ledger.intake.readers.formats import known_formats, needed_columns
from ledger.intake.readers.headers import table_in_name
from ledger.intake.readers.options import MOST_FILE_BYTES, Hints, UnreadableError
from ledger.intake.readers.parquet import PARQUET, parquet_sheet
from ledger.intake.readers.routing import read_sheet, read_workbook, reporting
from ledger.intake.readers.sheets import Sheet
from ledger.intake.readers.text import (
    decode,
    is_json,
    json_documents,
    nested_records,
    records_sheet,
    separated_sheet,
)
from ledger.intake.readers.workbooks import is_workbook, workbook_sheets

_WORKBOOKS = (".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")
# In a folder these are tried as tables, and refused if they cannot be read: skipping one could lose facts.
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".json", ".jsonl", ".ndjson", ".parquet", *_WORKBOOKS)
_NOT_THE_USERS = (".", "~$", "__MACOSX")
# A file's name without its suffix, and its sheets.
_Opened = tuple[str, list[Sheet]]
Taker = Callable[[Batch, list[Sheet], str, Hints], bool]
# That name, where it came from, its suffix and its bytes, unpacked.
_Content = tuple[str, Source, str, bytes]


def read_paths(batch: Batch, paths: Iterable[Path], hints: Hints, takes: Taker | None = None) -> None:
    """`takes` is offered each file first, and says whether it has read it."""
    files = {file.resolve(): file for path in paths for file in _files(batch, path)}
    for done, file in enumerate(files.values()):
        batch.on_progress("", done, len(files))
        for name, sheets in _opened(batch, file, hints):
            if sheets and takes and takes(batch, sheets, name, hints):
                continue
            if sheets and sheets[0].source.sheet is not None:
                read_workbook(batch, sheets, name, hints)
            elif sheets:
                read_sheet(batch, sheets[0], name, hints)
    batch.on_progress("", len(files), len(files))


def _unpacked(path: PurePath) -> PurePath:
    return PurePath(path.stem) if path.suffix.lower() == ".gz" else path


def _is_table(path: PurePath) -> bool:
    # Excel saves "Unicode text" as .txt, but so do people their notes.
    return _unpacked(path).suffix.lower() in _TABLE_SUFFIXES or bool(table_in_name(path.stem))


def _files(batch: Batch, path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    inside = sorted(entry for entry in path.iterdir() if not entry.name.startswith(_NOT_THE_USERS))
    files = [entry for entry in inside if not entry.is_dir()]
    # Beside tables, an archive is as likely an old copy of them, and is skipped like a subfolder.
    tables = list(filter(_is_table, files)) or [file for file in files if file.suffix.lower() == ".zip"]
    if not tables:
        batch.problem(
            Source(printable(str(path))), "expected tables in this folder; its subfolders are not searched"
        )
    for entry in (entry for entry in inside if entry not in tables):
        what = "An archive, so skipped unless it is named" if entry.suffix.lower() == ".zip" else ""
        batch.remarks.append(f"{what or 'Not a table, so skipped'}: {printable(str(entry))}")
    yield from tables


def open_file(batch: Batch, file: Path, hints: Hints) -> list[Sheet]:
    return [sheet for _, sheets in _opened(batch, file, hints) for sheet in sheets]


def _opened(batch: Batch, file: Path, hints: Hints) -> Iterator[_Opened]:
    """The file, or each one that it packs. Their facts cite the hash of the file as it was given."""
    source = Source(printable(file.name))
    with reporting(batch, source):
        try:
            content = _content(file)
        except OSError as error:
            batch.problem(Source(printable(str(file))), f"cannot be read: {error.strerror}")
            return
        source = source._replace(sha256=batch.files.add(content))
        for name, own, suffix, unpacked in _contents(batch, source, file, content):
            with reporting(batch, own):
                yield name, _sheets(batch, own, suffix, unpacked, hints)


def sheets_as_written(batch: Batch, cited: Source, content: bytes, hints: Hints) -> list[Sheet]:
    """Those of a kept file, or of the one within it that is cited, with all their columns."""
    file = cited.file.partition("/")[0]
    with reporting(batch, cited):
        for _, own, suffix, unpacked in _contents(batch, Source(file, cited.sha256), PurePath(file), content):
            if own.file == cited.file:
                return _sheets(batch, own, suffix, unpacked, hints, as_written=True)
    return []


def _contents(batch: Batch, source: Source, path: PurePath, content: bytes) -> Iterator[_Content]:
    name = _unpacked(path)
    if content.startswith(GZIP):
        content = gunzipped(content)
    if content.startswith(ZIP) and name.suffix.lower() not in _WORKBOOKS and not is_workbook(content):
        yield from _members(batch, source, name.stem, content)
    else:
        yield name.stem, source, name.suffix, content


def _members(batch: Batch, source: Source, name: str, content: bytes) -> Iterator[_Content]:
    """An archive is read as the folder that was packed."""
    archive = open_zip(content)
    paths = {own: PurePosixPath(own.replace("\\", "/")) for own in sorted(archive.namelist())}
    paths = {
        own: path
        for own, path in paths.items()
        if not own.endswith("/")
        and not any(
            part.startswith(_NOT_THE_USERS) for part in path.parts[-1:] + path.parts[:1] if part != ".."
        )
    }
    depth = min((len(path.parts) for path in paths.values() if _is_table(path)), default=0)
    tables = [own for own, path in paths.items() if len(path.parts) == depth and _is_table(path)]
    if not tables:
        raise UnreadableError("expected tables in this archive")
    if others := [printable(own) for own in paths if own not in tables]:
        batch.remarks.append(f"{source.file}: not tables, or in subfolders, so skipped: {', '.join(others)}")
    for member, unpacked in contents(archive, tables):
        own, path = source._replace(file=f"{source.file}/{printable(member)}"), _unpacked(paths[member])
        takes_archive_name = len(tables) == 1 and table_in_name(name) and not table_in_name(path.stem)
        yield name if takes_archive_name else path.stem, own, path.suffix, unpacked


def _sheets(
    batch: Batch, source: Source, suffix: str, content: bytes, hints: Hints, as_written: bool = False
) -> list[Sheet]:
    """By what it holds and not by its suffix. A publisher's JSON is read at once, unless `as_written`."""
    if is_workbook(content):
        return workbook_sheets(batch, source, content)
    if suffix.lower() in _WORKBOOKS and suffix.lower() != ".xls":
        raise UnreadableError("expected a workbook, but it is damaged or is something else")
    if content.startswith((ZIP, GZIP)):
        raise UnreadableError("expected a table, but it is an archive within another: unpack it first")
    if content.startswith(PARQUET) and (content.endswith(PARQUET) or suffix.lower() == ".parquet"):
        return [parquet_sheet(source, content)]
    text = decode(batch, source, content, hints.encoding)
    if not is_json(text):
        return [separated_sheet(source, text, (lambda header: []) if as_written else needed_columns)]
    documents = json_documents(text)
    for known in known_formats().documents if len(documents) == 1 else ():
        if known.fits(documents[0][1]):
            if as_written:
                return [records_sheet(source, nested_records(documents[0][1]))]
            known.read(batch, source, documents[0][1], hints)
            return []
    is_list = len(documents) == 1 and isinstance(documents[0][1], list)
    return [records_sheet(source, list(enumerate(documents[0][1], 1)) if is_list else documents)]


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
