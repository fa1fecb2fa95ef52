"""An event as the log keeps it, and the hash that chains it to the one before."""

import json
from hashlib import sha256
from typing import Literal, NamedTuple

Action = Literal["new", "correction", "retraction"]
NO_HASH = "0" * 64

canonical_json = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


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
    source_sha256: str | None
    source_sheet: str | None
    # A JSON list: the fact's row, or a row for each hour of a day.
    source_rows: str | None
    source_note: str | None
    hash: str

    def chained_hash(self, previous_hash: str) -> str:
        """SHA-256 over the previous hash and every other field, in the order above."""
        return sha256(canonical_json([previous_hash, *self[:-1]]).encode()).hexdigest()

    def row(self, index: int = 0) -> int | None:
        return int(json.loads(self.source_rows)[index]) if self.source_rows else None
