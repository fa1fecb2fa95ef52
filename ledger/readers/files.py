"""Finds the files of an import, and hands each to its reader."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from pathlib import Path

from events.base import Fact
from ledger.readers.batch import Batch, Source
from ledger.readers.fuel import is_gas, is_oil, read_gas, read_oil
from ledger.readers.headers import recognise
from ledger.readers.sheets import Sheet, UnreadableError, csv_sheet, workbook_sheets
from ledger.readers.smd import is_smd, read_smd
from ledger.readers.tables import read_table

_WORKBOOKS = (".xls", ".xlsx")
# In a folder these are tried as tables, and refused if they cannot be read: skipping one could lose facts.
_TABLE_SUFFIXES = (".csv", ".tsv", ".json", ".jsonl", ".xlsm", ".xlsb", ".ods", *_WORKBOOKS)


@dataclass(frozen=True)
class Hints:
    """What the user said of files that do not say it themselves."""

    table: type[Fact] | None = None
    location: str | None = None


def read_paths(batch: Batch, paths: Iterable[Path], hints: Hints) -> None:
    files = {file.resolve(): file for path in paths for file in _files(batch, path)}
    for file in files.values():
        read_file(batch, file, partial(_read_tables, batch, file, hints))


def read_file(batch: Batch, file: Path, read: Callable[[list[Sheet]], None]) -> None:
    """Hands a file's sheets to `read`. If it cannot be read, that is one of the batch's problems."""
    source = Source(printable(file.name))
    try:
        content = file.read_bytes()
        source = source._replace(sha256=sha256(content).hexdigest())
        read(
            workbook_sheets(source, content)
            if file.suffix.lower() in _WORKBOOKS
            else [csv_sheet(source, content)]
        )
    except OSError as error:
        batch.problem(Source(printable(str(file))), f"cannot be read: {error.strerror}")
    except UnreadableError as error:
        batch.problem(source, str(error))


def _read_tables(batch: Batch, file: Path, hints: Hints, sheets: list[Sheet]) -> None:
    if file.suffix.lower() in _WORKBOOKS:
        _read_workbook(batch, sheets)
    else:
        read_sheet(batch, sheets[0], file.stem, hints)


def printable(text: str) -> str:
    """Names from the system can hold bytes that no database or terminal accepts."""
    return "".join(
        character if character.isprintable() else "\N{REPLACEMENT CHARACTER}" for character in text
    )


def _files(batch: Batch, path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    inside = sorted(entry for entry in path.iterdir() if not entry.name.startswith((".", "~$")))
    tables = [entry for entry in inside if entry.suffix.lower() in _TABLE_SUFFIXES and not entry.is_dir()]
    if not tables:
        batch.problem(
            Source(printable(str(path))), "expected CSV files in this folder; its subfolders are not searched"
        )
    batch.skipped += [printable(str(entry)) for entry in inside if entry not in tables]
    yield from tables


def read_sheet(batch: Batch, sheet: Sheet, name: str, hints: Hints) -> None:
    if is_smd(sheet):
        read_smd(batch, sheet, name, hints.location)
    elif is_gas(sheet):
        read_gas(batch, sheet)
    else:
        model = recognise(name, sheet, hints.table, {"location"} if hints.location else set())
        read_table(batch, sheet, model, hints.location)


def _read_workbook(batch: Batch, sheets: list[Sheet]) -> None:
    known = [
        (read, sheet)
        for sheet in sheets
        for is_it, read in ((is_oil, read_oil), (is_gas, read_gas))
        if is_it(sheet)
    ]
    if not known:
        raise UnreadableError("expected the EIA's oil or gas prices; save any other table as CSV")
    for read, sheet in known:
        read(batch, sheet)
    if len(sheets) > len(known):
        batch.notes["Sheets of fuel workbooks with other series, skipped"] += len(sheets) - len(known)
