"""The whole log as JSON Lines: a heading, then each event with its hash."""

import json
from collections import deque
from collections.abc import Iterable
from typing import BinaryIO, Literal

from pydantic import BaseModel, ValidationError

from events.errors import InputError, LedgerError
from events.record import Event
from ledger.store.chain import Chain
from ledger.store.log import Log
from ledger.store.schema import REVISION

_LONGEST_HEADING = 1000
_TYPES = {name: str if name == "action" else kind for name, kind in Event.__annotations__.items()}


class _Heading(BaseModel):
    format: Literal["capacity-ledger"]
    revision: str
    # The count is what shows a file that was cut off between two lines.
    events: int


def export(log: Log, out: BinaryIO) -> Chain:
    head, chain = log.head(), Chain()
    out.write(
        _Heading(format="capacity-ledger", revision=REVISION, events=head).model_dump_json().encode() + b"\n"
    )
    for event in log.scan(last=head):
        chain.follow(event)
        if chain.faults:
            raise LedgerError("The log was altered, so it is not exported:", chain.faults)
        out.write(json.dumps(event._asdict(), separators=(",", ":")).encode() + b"\n")
    return chain


def restore(log: Log, lines: Iterable[bytes], name: str) -> Chain:
    """Checks the whole file first, and then writes all of it or none."""
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    refusal = f"Nothing was restored from {name}:"
    try:
        heading = _Heading.model_validate_json(next(numbered, (0, b""))[1])
    except ValidationError:
        raise InputError(refusal, ["line 1: expected the heading that `capledger export` writes"]) from None
    if heading.revision > REVISION:
        raise InputError(refusal, [f"a newer capacity-ledger wrote it (format {heading.revision}). Upgrade."])
    events, chain = [], Chain()
    for number, line in numbered:
        event = _event(line)
        if event is None:
            raise InputError(refusal, [f"line {number}: expected an event; the file is damaged or cut off"])
        chain.follow(event)
        if chain.faults:
            raise InputError(refusal, [f"line {number}, {chain.faults[0]}"])
        events.append(event)
    if len(events) != heading.events:
        raise InputError(
            refusal, [f"expected {heading.events:,} events, as its heading says; found {len(events):,}"]
        )
    log.fill(events)
    return chain


def last_exported(file: BinaryIO) -> Event | None:
    """The last whole event, if the file is an export."""
    try:
        _Heading.model_validate_json(file.readline(_LONGEST_HEADING))
    except ValidationError:
        return None
    # The very last line may have been cut off.
    return next(filter(None, map(_event, reversed(deque(filter(bytes.strip, file), maxlen=2)))), None)


def _event(line: bytes) -> Event | None:
    try:
        event = Event(**json.loads(line))
    except (ValueError, TypeError, RecursionError):
        return None
    return event if all(isinstance(value, _TYPES[name]) for name, value in event._asdict().items()) else None
