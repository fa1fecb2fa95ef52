"""What became of files, where their folder cannot show it. It is kept in the inbox, to outlast a restart."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

from events.errors import LedgerError
from ledger.scheduler.inbox import Arrival, Inbox
from ledger.store.whole_files import write_whole


@dataclass(frozen=True)
class Entry:
    state: Literal["reading", "imported", "rejected", "replaced"]
    # The name that it arrived with, which a move may change.
    name: str
    modified_ns: int
    size: int
    # The ledger's, when the file was taken up.
    position: int
    sha256: str = ""
    # Of what was last imported from it, for as long as it cannot be moved.
    imported_sha256: str = ""
    # The readings that began and never ended.
    tries: int = 0
    message: str = ""

    def is_of(self, arrival: Arrival) -> bool:
        return (self.modified_ns, self.size) == (arrival.modified_ns, arrival.size)


class JournalError(LedgerError):
    pass


class Journal:
    def __init__(self, inbox: Inbox) -> None:
        self._folder, self._file = inbox.folder, inbox.folder / ".capledger.json"
        try:
            self._entries = {key: Entry(**own) for key, own in json.loads(self._file.read_bytes()).items()}
        except FileNotFoundError:
            self._entries = {}
        except (ValueError, TypeError, AttributeError):
            raise JournalError(
                f"{self._file} is damaged. Take any file that was already imported out of the inbox, "
                "and then remove this one."
            ) from None
        if self._entries:
            there = {self._key(own.path) for own in (*inbox.files(), *inbox.rejected())}
            self.record({self._folder / key: None for key in self._entries.keys() - there})

    def _key(self, path: Path) -> str:
        return path.relative_to(self._folder).as_posix()

    def get(self, path: Path) -> Entry | None:
        return self._entries.get(self._key(path))

    def record(self, changes: dict[Path, Entry | None]) -> None:
        """All at once. None forgets a file."""
        merged = self._entries | {self._key(path): entry for path, entry in changes.items()}
        entries = {key: entry for key, entry in merged.items() if entry}
        if entries != self._entries:
            try:
                write_whole(self._file, json.dumps({k: asdict(own) for k, own in entries.items()}).encode())
            except LedgerError as error:
                raise JournalError(f"{error} The inbox must be writable.") from None
            self._entries = entries
