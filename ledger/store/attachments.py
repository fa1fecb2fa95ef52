"""What events cite by its SHA-256: an import's files, and a version's derivations. Each is kept once."""

import gzip
import io
import zlib
from collections.abc import Callable, Collection
from functools import partial
from hashlib import file_digest, sha256
from typing import TYPE_CHECKING

from events.errors import LedgerError
from ledger.store.database import Database, Query

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A larger file is packed lightly, and on another core while it is being read.
_LARGE_BYTES = 250_000
_DAMAGE = (OSError, EOFError, zlib.error, TypeError)


class Attachments:
    """Contents that wait for the write that cites them."""

    def __init__(self) -> None:
        self._packed: dict[str, Callable[[], bytes]] = {}
        self._packer: Executor | None = None
        # Those that the write kept for events that were there before it.
        self.for_older_events: set[str] = set()

    def add(self, content: bytes, is_light: bool = True) -> str:
        digest = sha256(content).hexdigest()
        if digest in self._packed:
            return digest
        if is_light and len(content) > _LARGE_BYTES:
            from concurrent.futures import ThreadPoolExecutor

            self._packer = self._packer or ThreadPoolExecutor(1)
            self._packed[digest] = self._packer.submit(gzip.compress, content, 2, mtime=0).result
        else:
            self._packed[digest] = partial(gzip.compress, content, 6, mtime=0)
        return digest

    def count(self) -> int:
        return len(self._packed)

    def older(self, database: Database) -> set[str]:
        """Those that events already cite, if the ledger lacks any of them."""
        if not self._packed or not database.holds_ledger():
            return set()
        lacking = set(self._packed)
        if database.has_attachments():
            is_new_ledger = database.query("SELECT 1 FROM events WHERE position = 1 AND login IS NOT NULL")
            if is_new_ledger or not (lacking := lacking - held(database.query)):
                return set()
        cited = self._packed.keys() & cited_by_events(database)
        return cited if cited & lacking else set()

    def to_keep(self, database: Database, cited: Collection[str | None]) -> dict[str, bytes]:
        """Those that the new events or older ones cite, and that the ledger lacks."""
        is_there = database.holds_ledger()
        lacking = self._packed.keys() - (held(database.query) if database.has_attachments() else set())
        if (older := lacking.difference(cited)) and is_there:
            self.for_older_events = older & cited_by_events(database)
        return {
            digest: self._packed[digest]()
            for digest in sorted(lacking)
            if digest in cited or digest in self.for_older_events
        }


def held(query: Query) -> set[str]:
    return {digest for (digest,) in query("SELECT sha256 FROM attachments")}


def cited_by_events(database: Database) -> set[str]:
    return {digest for (digest,) in database.query("SELECT DISTINCT source_sha256 FROM events") if digest}


def packed(database: Database, digest: str) -> bytes | None:
    sql = "SELECT gzip FROM attachments WHERE sha256 = :digest"
    rows = database.query(sql, digest=digest) if database.has_attachments() else ()
    return rows[0][0] if rows else None


def is_intact(digest: str, content: bytes) -> bool:
    """`content` is packed, and is never unpacked whole."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            return file_digest(file, "sha256").hexdigest() == digest
    except _DAMAGE:
        return False


def unpacked(database: Database, digest: str) -> bytes | None:
    """None if the ledger does not hold it."""
    if (content := packed(database, digest)) is None:
        return None
    if not is_intact(digest, content):
        raise LedgerError(f"The kept file {digest[:12]} does not match its hash. Run `capledger verify`.")
    return gzip.decompress(content)
