"""Facts to and from the canonical JSON that the log keeps."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

from pydantic import AliasChoices, BaseModel, ConfigDict, Field

from events.base import Fact, HourlyFact, SeriesFact
from events.calendar import clock_time, hour_endings, step_times
from events.fields import plain
from events.record import Event, canonical_json, ordered_json
from events.upcasters import current_body, unreadable

F = TypeVar("F", bound=Fact)
M = TypeVar("M", bound=BaseModel)

# The value columns of one step of a series, each spelt by `cell`, so that equal facts are equal text.
StepValues = tuple[str | None, ...]
# A series has the same subjects and steps day after day.
_recurring_json = lru_cache(4096)(ordered_json)


class SeriesDay(BaseModel):
    """Steps of one subject and day, such as those that a single event adds, corrects or withdraws."""

    model_config = ConfigDict(frozen=True, extra="forbid", cache_strings="keys")

    subject: str
    day: date
    # Each is the number of steps that have elapsed since the day began.
    steps: tuple[int, ...] = Field(validation_alias=AliasChoices("hours", "intervals"))
    values: dict[str, tuple[str | None, ...]]

    def column(self, name: str) -> tuple[str | None, ...]:
        return self.values.get(name) or (None,) * len(self.steps)

    def by_step(self, model: type[SeriesFact]) -> dict[int, StepValues]:
        return dict(zip(self.steps, zip(*map(self.column, model.value_columns), strict=True), strict=True))


def stored(value: object) -> object:
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
        return [part.model_dump(mode="json") for part in value]
    return value.isoformat() if isinstance(value, date) else value


def encode(content: BaseModel) -> str:
    return canonical_json({column: stored(value) for column, value in content if value is not None})


def encode_day(
    model: type[SeriesFact],
    subject: str,
    day: date,
    steps: Sequence[int],
    columns: Iterable[Sequence[str | None]],
) -> str:
    """The body that `SeriesDay` reads. A column that is blank throughout is left out."""
    named = sorted(zip(model.value_columns, columns, strict=True))
    values = ",".join([f'"{name}":{ordered_json(own)}' for name, own in named if any(own)])
    when = f'"day":"{day.isoformat()}","{model.steps_name}":{_recurring_json(tuple(steps))}'
    return f'{{{when},"subject":{_recurring_json(subject)},"values":{{{values}}}}}'


def key_of(fact: Fact) -> str:
    key = [stored(getattr(fact, column)) for column in fact.key_columns]
    return ordered_json(key[:-1] if fact.added_key_column and key[-1] is None else key)


def day_key(subject: str, day: date) -> str:
    return f'[{_recurring_json(subject)},"{day.isoformat()}"]'


def step_values(fact: SeriesFact) -> StepValues:
    return tuple(cell(getattr(fact, column)) or None for column in fact.value_columns)


def decode(model: type[F], event: Event) -> F:
    return decode_as(model, event, model.schema_version)


def decode_day(model: type[SeriesFact], event: Event) -> SeriesDay:
    return decode_as(SeriesDay, event, model.schema_version)


def decode_as(shape: type[M], event: Event, schema_version: int) -> M:
    try:
        return shape.model_validate_json(current_body(event, schema_version))
    except (ValueError, TypeError, KeyError) as error:
        raise unreadable(event) from error


def cell(value: object) -> str:
    """A value as an input table would spell it."""
    if isinstance(value, datetime):
        return clock_time(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return " ".join(value)
    return "" if value is None else str(stored(value))


def key_cells(fact: Fact) -> dict[str, str]:
    return {column: cell(getattr(fact, column)) for column in fact.key_columns}


def value_cells(fact: Fact) -> dict[str, str]:
    return {column: cell(value) for column, value in fact if column not in fact.key_columns}


def describe_fact(fact: Fact) -> str:
    return f"{fact.table} {describe_cells(key_cells(fact))}"


def step_key_cells(model: type[SeriesFact], subject: str, day: date, elapsed: int) -> dict[str, str]:
    whose, start = model.key_columns
    if issubclass(model, HourlyFact):
        return {whose: subject, "date": day.isoformat(), "hour_ending": hour_endings(day)[elapsed]}
    return {whose: subject, start: step_times(day, model.step)[elapsed]}


def step_value_cells(model: type[SeriesFact], values: StepValues) -> dict[str, str]:
    return {column: value or "" for column, value in zip(model.value_columns, values, strict=True)}


def describe_cells(cells: Mapping[str, str]) -> str:
    """`id=1 first_month=2016-06`: the form that `retract` and `log` take."""
    return " ".join(f"{column}={text}" for column, text in cells.items() if text)


def describe_change(old: Mapping[str, str], new: Mapping[str, str]) -> str:
    changed = (column for column in new if old[column] != new[column])
    return ", ".join(f"{c} {old[c] or '(blank)'} → {new[c] or '(blank)'}" for c in changed)
