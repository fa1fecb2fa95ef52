"""Looking facts up by their key: every version of one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from events.base import ALL_MONTHS, Fact, HourlyFact
from events.calendar import Hour, Month
from events.codec import decode, decode_day, hour_key_cells, hour_value_cells, key_cells, value_cells
from events.errors import InputError
from events.record import Event
from events.tables import TABLES
from ledger.intake.readers.cells import PLAIN, column_reader, found, normal_name
from ledger.intake.readers.dates import parse_date
from ledger.intake.readers.headers import HOUR_COLUMNS
from ledger.store.log import Log


@dataclass(frozen=True)
class FactVersion:
    """One fact as one event recorded it. An event of a series holds a version for each of its hours."""

    event: Event
    key: dict[str, str]
    values: dict[str, str]
    row: int | None
    # What a selection is matched against: the key's typed values.
    typed: dict[str, Any]


def versions_in(model: type[Fact], event: Event) -> Iterator[FactVersion]:
    if issubclass(model, HourlyFact):
        day = decode_day(model, event)
        for index, (elapsed, values) in enumerate(day.by_hour(model).items()):
            hour = Hour(day.day, elapsed)
            typed = {model.key_columns[0]: day.subject, "date": day.day, "hour": hour}
            key = hour_key_cells(model, day.subject, hour)
            yield FactVersion(event, key, hour_value_cells(model, values), event.row(index), typed)
    else:
        fact = decode(model, event)
        typed = {column: getattr(fact, column) for column in model.key_columns}
        yield FactVersion(event, key_cells(fact), value_cells(fact), event.row(), typed)


def months_of_key(event: Event) -> tuple[Month, Month]:
    """The months within which every version of the event's key lies."""
    month = Month(event.first_month)
    return (month, month) if TABLES[event.kind].within_one_month else ALL_MONTHS


def versions_of(log: Log, position: int, model: type[Fact], key: Mapping[str, object]) -> list[FactVersion]:
    """Every version, oldest first, of the facts whose key has these values."""
    wanted = _selection(model, key)
    day = wanted.get("date")
    first, last = (Month.of(day), Month.of(day)) if isinstance(day, date) else ALL_MONTHS
    return [
        version
        for event in log.bearing_on(model, first, last, position)
        for version in versions_in(model, event)
        if all(version.typed[column] == value for column, value in wanted.items())
    ]


def _selection(model: type[Fact], key: Mapping[str, object]) -> dict[str, Any]:
    if not isinstance(key, Mapping):
        raise InputError(f"key: expected a mapping of columns to values; found {key!r}.")
    allowed = [*model.key_columns, *(HOUR_COLUMNS if issubclass(model, HourlyFact) else ())]
    texts = {
        normal_name(column): "" if value is None else str(value).strip() for column, value in key.items()
    }
    wanted: dict[str, Any] = {}
    problems = []
    # The date comes first, since an hour ending is read against it.
    for column, text in sorted(texts.items(), key=lambda item: item[0] != "date"):
        try:
            if column not in allowed:
                raise ValueError(f"expected a key column of {model.table}: {', '.join(allowed)}")
            if column == "hour_start":
                wanted["hour"] = Hour.containing(column_reader(model, column)(text, PLAIN))
                wanted.setdefault("date", wanted["hour"].day)
            elif column == "hour_ending":
                if "date" not in wanted or "hour_start" in texts:
                    raise ValueError("expected it with a date, and without hour_start")
                wanted["hour"] = Hour.ending(wanted["date"], text)
            elif column in model.model_fields:
                wanted[column] = column_reader(model, column)(text, PLAIN)
            else:
                wanted[column] = parse_date(text)
        except ValueError as error:
            problems.append(f"{column}: {error}; {found(text)}")
    if problems:
        raise InputError(f"That is not a key of {model.table}:", problems)
    return wanted
