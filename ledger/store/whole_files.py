"""Writing a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from events.errors import LedgerError


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A hidden name beside the path, which is gone afterwards."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def written_whole(path: Path) -> Iterator[BinaryIO]:
    """The file takes its name only when it is complete and on the disk."""
    try:
        if path.exists() and not path.is_file():
            raise LedgerError(f"Cannot write {path}: it is not an ordinary file.")
        with draft_of(path) as draft:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        raise LedgerError(f"Cannot write {path}: {error.strerror}.") from None


def write_whole(path: Path, content: bytes) -> None:
    with written_whole(path) as file:
        file.write(content)
