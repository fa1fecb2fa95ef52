"""The whole log as JSON Lines: a heading, then each event with its hash.

The first event that cites an attachment carries it, packed and in base64.
"""

import io
import json
from base64 import b64decode, b64encode
from collections import deque
from functools import partial
from typing import BinaryIO, Literal

from pydantic import BaseModel, ValidationError

from events.errors import InputError, LedgerError
from events.record import Event
from ledger.store.attachments import packed
from ledger.store.chain import Chain, Citations
from ledger.store.log import Log
from ledger.store.schema import REVISION
from ledger.store.text_files import lines_of

_MOST_HEADING_BYTES = 1000
_ATTACHMENT = "attachment"
_TYPES = {name: str if name == "action" else kind for name, kind in Event.__annotations__.items()}


class _Heading(BaseModel):
    format: Literal["capacity-ledger"]
    revision: str
    # The count is what shows a file that was cut off between two lines.
    events: int


def _heading_in(line: str) -> _Heading | None:
    try:
        # PowerShell may put a byte-order mark of its own before one that it passes on.
        return _Heading.model_validate_json(line.lstrip("\N{BYTE ORDER MARK}"))
    except ValidationError:
        return None


def export(log: Log, out: BinaryIO) -> Chain:
    head, chain = log.head(), Chain()
    out.write(
        _Heading(format="capacity-ledger", revision=REVISION, events=head).model_dump_json().encode() + b"\n"
    )
    cited = Citations()
    for event in log.scan(last=head):
        chain.follow(event)
        content = cited.follow(event, partial(packed, log.database))
        if faults := chain.faults + cited.faults:
            raise LedgerError("The log was altered, so it is not exported:", faults)
        fields = event._asdict()
        if event.login is None:
            # As format 0001 spelt it.
            del fields["login"], fields["db_role"]
        if content is not None:
            fields[_ATTACHMENT] = b64encode(content).decode()
        out.write(json.dumps(fields, separators=(",", ":")).encode() + b"\n")
    return chain


def restore(log: Log, file: BinaryIO, name: str) -> Chain:
    """Checks the whole file first, and then writes all of it or none."""
    numbered = ((number, line) for number, line in enumerate(lines_of(file), 1) if line.strip())
    refusal = f"Nothing was restored from {name}:"
    if (heading := _heading_in(next(numbered, (0, ""))[1])) is None:
        raise InputError(refusal, ["line 1: expected the heading that `capledger export` writes"])
    if heading.revision > REVISION:
        raise InputError(refusal, [f"a newer capacity-ledger wrote it (format {heading.revision}). Upgrade."])
    events, files, chain, cited = [], {}, Chain(), Citations()
    for number, line in numbered:
        event, carried = _read(line)
        if event is None:
            raise InputError(refusal, [f"line {number}: expected an event; the file is damaged or cut off"])
        chain.follow(event)
        if content := cited.follow(event, {event.source_sha256: carried}.get):
            files[str(event.source_sha256)] = content
        if faults := chain.faults + cited.faults:
            raise InputError(refusal, [f"line {number}, {faults[0]}"])
        events.append(event)
    if len(events) != heading.events:
        raise InputError(
            refusal, [f"expected {heading.events:,} events, as its heading says; found {len(events):,}"]
        )
    log.fill(events, files)
    return chain


def last_exported(file: BinaryIO) -> Event | None:
    """The last whole event, if the file is an export."""
    # Another file may be long and have no line ends.
    if not _heading_in(next(lines_of(io.BytesIO(file.read(_MOST_HEADING_BYTES))), "")):
        return None
    file.seek(0)
    # The very last line may have been cut off.
    last_lines = reversed(deque(filter(str.strip, lines_of(file)), maxlen=2))
    return next((event for event, _ in map(_read, last_lines) if event), None)


def _read(line: str) -> tuple[Event | None, bytes | None]:
    try:
        fields = dict(json.loads(line))
        carried = b64decode(fields.pop(_ATTACHMENT), validate=True) if _ATTACHMENT in fields else None
        event = Event(**fields)
    except (ValueError, TypeError, RecursionError):
        return None, None
    is_typed = all(isinstance(value, _TYPES[name]) for name, value in event._asdict().items())
    return event if is_typed else None, carried
