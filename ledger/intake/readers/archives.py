"""Files that are packed as .gz or .zip. None is unpacked beyond the limits, or onto the disk."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from gzip import GzipFile
from lzma import LZMAError
from zipfile import BadZipFile, ZipFile

from ledger.intake.readers.options import MOST_FILE_BYTES, MOST_UNPACKED_BYTES, UnreadableError

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
# What the standard library raises for a damaged, locked or unusual archive.
DAMAGE = (BadZipFile, zlib.error, LZMAError, EOFError, OSError, RuntimeError, ValueError, OverflowError)


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        cause = "it needs a password" if "password" in str(error) else error
        raise UnreadableError(
            f"expected a workbook or an archive, but it is damaged or locked ({cause})"
        ) from None


def check_unpacked(size: int, limit: int | None = None) -> None:
    if size > (limit := limit or MOST_UNPACKED_BYTES):
        raise UnreadableError(f"it unpacks to more than {limit:,} bytes, which is the limit; split it")


def gunzipped(content: bytes) -> bytes:
    pieces, size = [], 0
    with _unpacking(), GzipFile(fileobj=io.BytesIO(content)) as packed:
        while piece := packed.read(2**20):
            pieces.append(piece)
            check_unpacked(size := size + len(piece), MOST_FILE_BYTES)
    return b"".join(pieces)


def _size(archive: ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def open_zip(content: bytes) -> ZipFile:
    with _unpacking():
        archive = ZipFile(io.BytesIO(content))
    check_unpacked(_size(archive))
    if len(set(archive.namelist())) < len(archive.namelist()):
        raise UnreadableError("expected each name once in the archive, but it holds two files of one name")
    return archive


def member_content(archive: ZipFile, name: str) -> bytes:
    """No more is unpacked than the archive declares, whatever it holds."""
    with _unpacking(), archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)


def contents(archive: ZipFile, names: list[str]) -> Iterator[tuple[str, bytes]]:
    """Workbooks and .gz files within it count towards its limit as they unpack."""
    size = _size(archive)
    for name in names:
        check_unpacked(archive.getinfo(name).file_size, MOST_FILE_BYTES)
        content = member_content(archive, name)
        if content.startswith(GZIP):
            size += len(content := gunzipped(content))
        if content.startswith(ZIP):
            size += _size(open_zip(content))
        check_unpacked(size)
        yield name, content
