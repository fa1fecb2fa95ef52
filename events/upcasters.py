"""Brings a stored body up to its table's current schema. The log itself is never rewritten."""

import json
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from events.calendar import ONE_INTERVAL, local_day, step_containing
from events.errors import LedgerError
from events.record import Event, canonical_json, ordered_json

Body = dict[str, Any]

# Five-minute series that had an event for each row: the column of the subject, and the last such version.
_ONCE_BY_THE_ROW = {"performance": ("resource", 2)}


def _row_as_day(subject_column: str, row: Body) -> Body:
    day, elapsed = step_containing(datetime.fromisoformat(row.pop("interval_start")), ONE_INTERVAL)
    subject = row.pop(subject_column)
    values = {name: [("no", "yes")[own] if isinstance(own, bool) else own] for name, own in row.items()}
    return {"day": day.isoformat(), "intervals": [elapsed], "subject": subject, "values": values}


# To change a stored shape, raise the model's schema_version and add the step from the old one here.
# A new, optional column needs no step: the higher version only stops an older program from misreading it.
UPCASTERS: dict[tuple[str, int], Callable[[Body], Body]] = {
    (kind, version): partial(_row_as_day, column) for kind, (column, version) in _ONCE_BY_THE_ROW.items()
}


def current_key(event: Event) -> str:
    """The key that the event would have today, which it shares with the later versions of its facts."""
    if event.kind not in _ONCE_BY_THE_ROW or event.schema_version > _ONCE_BY_THE_ROW[event.kind][1]:
        return event.key
    try:
        subject, start = json.loads(event.key)
        return ordered_json([subject, local_day(datetime.fromisoformat(start)).isoformat()])
    except (ValueError, TypeError) as error:
        raise unreadable(event) from error


def unreadable(event: Event) -> LedgerError:
    return LedgerError(f"Event {event.position} cannot be read. Run `capledger verify`.")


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
