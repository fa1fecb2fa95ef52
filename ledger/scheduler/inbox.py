"""The folder in which files arrive."""

import os
from hashlib import file_digest
from itertools import count
from pathlib import Path
from stat import S_ISREG
from threading import Event
from time import time
from typing import NamedTuple

IMPORTED, REJECTED, MESSAGE = "imported", "rejected", ".error.txt"
# Ours, and what office programs and macOS keep beside a file.
_BOOKKEEPING = (".capledger", "..capledger", "~$", ".~", "._", ".DS_Store")
# A name has 255 bytes, and needs room for a number, and for its message's ending and draft.
_MOST_STEM_BYTES, _MOST_SUFFIX_BYTES = 190, 20
# Programs give a file such a name while they are still writing it.
UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart")
_TEXT = (".csv", ".tsv", ".txt", ".jsonl")
_LINE_ENDS = (b"\n", b"\r", b"\n\0", b"\r\0")


class Arrival(NamedTuple):
    """A file as it was seen. They sort oldest first, so that a correction follows what it corrects."""

    modified_ns: int
    path: Path
    size: int

    def is_unchanged(self) -> bool:
        return _look(self.path) == self

    def is_unfinished(self) -> bool:
        return self.path.name.startswith(".") or self.path.suffix.lower() in UNFINISHED

    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return file_digest(file, "sha256").hexdigest()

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
    except OSError:
        # It is there, and reading it will say what is wrong.
        return Arrival(0, path, 0)
    return Arrival(status.st_mtime_ns, path, status.st_size) if S_ISREG(status.st_mode) else None


def _files_in(folder: Path) -> list[Arrival]:
    named = (path for path in folder.iterdir() if not path.name.startswith(_BOOKKEEPING))
    return sorted(arrival for path in named if (arrival := _look(path)))


def message_of(path: Path) -> Path:
    return path.with_name(path.name + MESSAGE)


class Inbox:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def files(self) -> list[Arrival]:
        """All that are there now, whole or not."""
        return [own for own in _files_in(self.folder) if own.path.name not in (IMPORTED, REJECTED)]

    def arrivals(self, quiet_seconds: int, stop: Event) -> list[Arrival]:
        """The files that have lain unchanged for a while. It waits that long for any that are fresh."""
        seen = [arrival for arrival in self.files() if not arrival.is_unfinished()]
        if seen:
            age = time() - seen[-1].modified_ns / 1e9
            stop.wait(min(quiet_seconds, max(0, quiet_seconds - age)))
        return [arrival for arrival in seen if arrival.is_unchanged()]

    def rejected(self) -> list[Arrival]:
        try:
            return [own for own in _files_in(self.folder / REJECTED) if not own.path.name.endswith(MESSAGE)]
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError:
            # The folder stands for whatever it holds.
            return [Arrival(0, self.folder / REJECTED, 0)]

    def free_name(self, subfolder: str, path: Path) -> Path:
        folder = self.folder / subfolder
        folder.mkdir(exist_ok=True)
        stem, suffix = _shortened(path.stem, _MOST_STEM_BYTES), _shortened(path.suffix, _MOST_SUFFIX_BYTES)
        names = (folder / (f"{stem}{suffix}" if n == 1 else f"{stem} ({n}){suffix}") for n in count(1))
        return next(own for own in names if not own.exists())


def _shortened(text: str, most_bytes: int) -> str:
    while len(os.fsencode(text)) > most_bytes:
        text = text[:-1]
    return text
