"""Which files an output must not replace, since they may hold the only copy of a fact."""

from collections.abc import Iterable
from hashlib import file_digest
from pathlib import Path

from events.errors import LedgerError
from events.tables import TABLES
from ledger.readers.batch import Batch, Source
from ledger.readers.files import open_file
from ledger.readers.headers import header_problems
from ledger.readers.options import Hints
from ledger.readers.sheets import Sheet
from ledger.store.backup import last_exported
from ledger.store.log import Log

_SQLITE = b"SQLite format 3\0"


def claim_on(log: Log, path: Path, columns: tuple[str, ...] = ()) -> str | None:
    """What the file is, if it must stay. `columns` are the output's, where that is a table."""
    own = log.database.file
    if own is not None and path.resolve() == own.resolve():
        return "the ledger itself"
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            if file.read(len(_SQLITE)) == _SQLITE:
                return "a database, perhaps another ledger (--db chooses the ledger to read)"
            file.seek(0)
            if last := last_exported(file):
                is_held = 0 < last.position <= log.head() and last in log.scan(last.position, last.position)
                return None if is_held else "an export with events that this ledger lacks"
            file.seek(0)
            if log.has_source(file_digest(file, "sha256").hexdigest()):
                return "one that the ledger imported, and cites"
    except OSError as error:
        raise LedgerError(f"Cannot write {path}: {error.strerror}.") from None
    held = _tables_in(sheet for sheet in open_file(Batch(), path, Hints()) if sheet.body)
    if held - _tables_in([Sheet.of(Source(""), [columns])]):
        return "an input table, with rows to import"
    return None


def _tables_in(sheets: Iterable[Sheet]) -> set[str]:
    return {
        table
        for sheet in sheets
        for table, model in TABLES.items()
        if not header_problems(model, sheet, Hints())
    }
