"""Which files an output must not replace, since they may hold the only copy of a fact."""

from hashlib import file_digest
from pathlib import Path

from events.errors import LedgerError
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.files import open_file
from ledger.intake.readers.headers import tables_fitting
from ledger.intake.readers.options import Hints
from ledger.intake.readers.sheets import Sheet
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
    hints = Hints()
    sheets = (sheet for sheet in open_file(Batch(), path, hints) if sheet.body)
    held = {model for sheet in sheets for model in tables_fitting(sheet, hints)}
    if held.difference(tables_fitting(Sheet.of(Source(""), [columns]), hints)):
        return "an input table, with rows to import"
    return None
