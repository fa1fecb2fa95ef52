"""Brings a stored body up to its table's current schema. The log itself is never rewritten."""

import json
from collections.abc import Callable
from typing import Any

from events.errors import LedgerError
from events.record import Event, canonical_json

Body = dict[str, Any]

# To change a stored shape, raise the model's schema_version and add the step from the old one here.
# A new, optional column needs no step: the higher version only stops an older program from misreading it.
UPCASTERS: dict[tuple[str, int], Callable[[Body], Body]] = {}


def current_body(event: Event, schema_version: int) -> str:
    if event.schema_version == schema_version:
        return event.body
    if event.schema_version > schema_version:
        raise LedgerError(
            f"Event {event.position} was written by a newer capacity-ledger. Upgrade to read it."
        )
    steps = [UPCASTERS.get((event.kind, version)) for version in range(event.schema_version, schema_version)]
    if not any(steps):
        return event.body
    body = json.loads(event.body)
    for step in filter(None, steps):
        body = step(body)
    return canonical_json(body)
