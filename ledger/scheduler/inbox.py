"""The folder in which files arrive."""

from itertools import count
from pathlib import Path
from threading import Event
from time import time
from typing import NamedTuple

from ledger.store.whole_files import write_whole

# Programs give a file such a name while they are still writing it.
_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart")
_TEXT = (".csv", ".tsv", ".txt", ".jsonl")
_LINE_ENDS = (b"\n", b"\r", b"\n\0", b"\r\0")


class Arrival(NamedTuple):
    """A file as it was seen. They sort oldest first, so that a correction follows what it corrects."""

    modified_ns: int
    path: Path
    size: int

    def is_unchanged(self) -> bool:
        return _look(self.path) == self

    def is_cut_off(self) -> bool:
        """Text that stops within a line may have lost the last digits of a number."""
        if self.path.suffix.lower() not in _TEXT:
            return False
        with self.path.open("rb") as file:
            file.seek(max(0, self.size - 2))
            return not file.read().endswith(_LINE_ENDS)


def _look(path: Path) -> Arrival | None:
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return Arrival(status.st_mtime_ns, path, status.st_size)


class Inbox:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def arrivals(self, quiet_seconds: int, stop: Event) -> list[Arrival]:
        """The files that have lain unchanged for a while. It waits that long for any that are fresh."""
        files = (path for path in self.folder.iterdir() if path.is_file())
        named = (
            p for p in files if not p.name.startswith((".", "~$")) and p.suffix.lower() not in _UNFINISHED
        )
        seen = sorted(arrival for path in named if (arrival := _look(path)))
        if seen:
            age = time() - seen[-1].modified_ns / 1e9
            stop.wait(min(quiet_seconds, max(0, quiet_seconds - age)))
        return [arrival for arrival in seen if arrival.is_unchanged()]

    def accept(self, arrival: Arrival) -> None:
        arrival.path.rename(self._free_name("imported", arrival.path))

    def set_aside(self, arrival: Arrival, message: str) -> Path:
        target = self._free_name("rejected", arrival.path)
        write_whole(target.with_name(f"{target.name}.error.txt"), f"{message}\n".encode())
        return arrival.path.rename(target)

    def _free_name(self, subfolder: str, path: Path) -> Path:
        folder = self.folder / subfolder
        folder.mkdir(exist_ok=True)
        names = (path.name if n == 1 else f"{path.stem} ({n}){path.suffix}" for n in count(1))
        return next(folder / name for name in names if not (folder / name).exists())
