"""Looking facts up by their key: every version of one."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from events.base import ALL_MONTHS, Fact, HourlyFact, SeriesFact
from events.calendar import Hour, Month, local_day, step_starts
from events.codec import decode, decode_day, key_cells, step_key_cells, step_value_cells, value_cells
from events.errors import InputError
from events.record import Event, ordered_json
from events.tables import TABLES
from ledger.intake.readers.cells import PLAIN, column_reader, found, normal_name
from ledger.intake.readers.dates import parse_date
from ledger.intake.readers.headers import HOUR_COLUMNS
from ledger.store.log import Log


@dataclass(frozen=True)
class FactVersion:
    """One fact as one event recorded it. An event of a series holds a version for each of its steps."""

    event: Event
    key: dict[str, str]
    values: dict[str, str]
    row: int | None
    # What a selection is matched against: the key's typed values.
    typed: dict[str, Any]


def versions_in(model: type[Fact], event: Event) -> Iterator[FactVersion]:
    if issubclass(model, SeriesFact):
        day, (whose, start) = decode_day(model, event), model.key_columns
        starts = step_starts(day.day, model.step)
        for index, (elapsed, values) in enumerate(day.by_step(model).items()):
            typed = {whose: day.subject, start: starts[elapsed], "date": day.day}
            key = step_key_cells(model, day.subject, day.day, elapsed)
            yield FactVersion(event, key, step_value_cells(model, values), event.row(index), typed)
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
    events = log.bearing_on(model, first, last, position)
    if issubclass(model, SeriesFact) and (subject := wanted.get(model.key_columns[0])):
        # Every form of key starts with the subject, so other subjects' days need not be decoded.
        opening = ordered_json([subject]).removesuffix("]")
        events = [event for event in events if event.key.startswith(opening)]
    return [
        version
        for event in events
        for version in versions_in(model, event)
        if all(version.typed[column] == value for column, value in wanted.items())
    ]


def _selection(model: type[Fact], key: Mapping[str, object]) -> dict[str, Any]:
    if not isinstance(key, Mapping):
        raise InputError(f"key: expected a mapping of columns to values; found {key!r}.")
    is_series = issubclass(model, SeriesFact)
    allowed = [*model.key_columns, *(HOUR_COLUMNS if issubclass(model, HourlyFact) else ["date"] * is_series)]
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
            if is_series and column == model.key_columns[1]:
                wanted[column] = column_reader(model, column)(text, PLAIN)
                wanted.setdefault("date", local_day(wanted[column]))
            elif column == "hour_ending":
                if "date" not in wanted or "hour_start" in texts:
                    raise ValueError("expected it with a date, and without hour_start")
                wanted["hour_start"] = Hour.ending(wanted["date"], text).start
            elif column in model.model_fields:
                wanted[column] = column_reader(model, column)(text, PLAIN)
            else:
                wanted[column] = parse_date(text)
        except ValueError as error:
            problems.append(f"{column}: {error}; {found(text)}")
    if problems:
        raise InputError(f"That is not a key of {model.table}:", problems)
    return wanted
