"""Facts as the events that the log is asked to append."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from events.base import Fact, SeriesFact
from events.calendar import Month
from events.codec import StepValues, day_key, encode, encode_day, key_of
from events.record import Action, Event


class Draft(NamedTuple):
    """An event before the log has given it a position, a time and a hash."""

    kind: str
    schema_version: int
    key: str
    action: Action
    first_month: str
    last_month: str
    body: str
    source_file: str | None = None
    source_sha256: str | None = None
    source_sheet: str | None = None
    source_rows: str | None = None
    source_note: str | None = None


def as_if_appended(drafts: Iterable[Draft], position: int, hash: str = "") -> tuple[Event, ...]:
    """After that position, but with no time or author."""
    first = position + 1
    return tuple(Event(at, first, "", "", None, *draft, hash) for at, draft in enumerate(drafts, first))


def fact_draft(fact: Fact, action: Action, earlier: Event | None) -> Draft:
    first, last = map(str, fact.months())
    if earlier:
        first, last = min(first, earlier.first_month), max(last, earlier.last_month)
    return Draft(fact.table, fact.schema_version, key_of(fact), action, first, last, encode(fact))


def day_draft(
    model: type[SeriesFact], subject: str, day: date, steps: dict[int, StepValues], action: Action
) -> Draft:
    body = encode_day(model, subject, day, tuple(steps), zip(*steps.values(), strict=True))
    return encoded_day_draft(model, subject, day, body, action)


def encoded_day_draft(model: type[SeriesFact], subject: str, day: date, body: str, action: Action) -> Draft:
    month = str(Month.of(day))
    return Draft(model.table, model.schema_version, day_key(subject, day), action, month, month, body)
