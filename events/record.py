"""An event as the log keeps it, and the hash that chains it to the one before."""

import json
from collections.abc import Callable
from functools import lru_cache
from hashlib import sha256
from typing import Literal, NamedTuple

from pydantic_core import to_json

Action = Literal["new", "correction", "retraction"]
NO_HASH = "0" * 64

canonical_json = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


def ordered_json(content: object) -> str:
    """The same text, several times as fast, for text and whole numbers whose keys are already in order."""
    try:
        text = to_json(content).decode()
    except ValueError:
        return canonical_json(content)
    # Beyond printable ASCII the two escape differently.
    return text if text.isascii() and "\x7f" not in text else canonical_json(content)


class Event(NamedTuple):
    position: int
    # The position of the first event that was appended with this one.
    batch: int
    recorded_at: str
    recorded_by: str
    reason: str | None
    kind: str
    schema_version: int
    key: str
    action: Action
    # Wide enough for every earlier version too: a correction also bears on the months that it takes away.
    first_month: str
    last_month: str
    body: str
    source_file: str | None
    # It names the event's attachment: its file or, for an issued version, its derivations.
    source_sha256: str | None
    source_sheet: str | None
    # A JSON list: the fact's row, or a row for each hour of a day.
    source_rows: str | None
    source_note: str | None
    hash: str
    # Null in format 0001. The user chooses neither, and SQLite has no roles.
    login: str | None = None
    db_role: str | None = None

    def hashed_fields(self) -> tuple[object, ...]:
        own, author = self[:_HASH_AT], self[_HASH_AT + 1 :]
        return own if author == (None, None) else own + author

    def row(self, index: int = 0) -> int | None:
        return int(_rows(self.source_rows)[index]) if self.source_rows else None


@lru_cache(256)
def _rows(listed: str) -> tuple[int, ...]:
    """A day's steps are cited one after another, and it can have 300."""
    return tuple(json.loads(listed))


_HASH_AT = Event._fields.index("hash")


def chained_hash(
    previous_hash: str, fields: tuple[object, ...], spell: Callable[[object], str] = canonical_json
) -> str:
    """SHA-256 over the previous hash and an event's other fields, in their order."""
    return sha256(spell([previous_hash, *fields]).encode()).hexdigest()


# A source_note that starts so is a reader's doubt about the fact, and a finding for as long as it stands.
DOUBT = "In doubt: "
