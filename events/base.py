"""What all facts share: a table, a natural key and the months that they bear on."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any, ClassVar, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

from events.calendar import (
    INTERVAL_MINUTES,
    ONE_HOUR,
    Hour,
    Month,
    Period,
    clock_time,
    day_start,
    local_day,
    local_month,
    step_containing,
)
from events.fields import Instant, Name, Unit

ALL_MONTHS = (Month("1000-01"), Month("9999-12"))


class Fact(BaseModel):
    """One row of an input table. A later fact with the same key corrects the earlier one."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # Stored with every event, so it never changes, whatever becomes of the class.
    table: ClassVar[str]
    schema_version: ClassVar[int] = 1
    key_columns: ClassVar[tuple[str, ...]]
    # A last key column that was added after release. A stored key omits it where it is blank.
    added_key_column: ClassVar[str | None] = None
    # Whether the key ties every version of the fact to a single month.
    within_one_month: ClassVar[bool] = False

    def months(self) -> tuple[Month, Month]:
        """The first and last month that the fact bears on."""
        return ALL_MONTHS

    def clash(self, other: Self) -> str | None:
        """Why the fact cannot stand beside another that shares its first key column, if it cannot."""
        return None


class PeriodFact(Fact):
    """A fact about one Capacity Commitment Period."""

    period: Period

    def months(self) -> tuple[Month, Month]:
        return self.period.first_month, self.period.last_month


class MonthFact(Fact):
    """A fact about one month."""

    within_one_month = True

    month: Month

    def months(self) -> tuple[Month, Month]:
        return self.month, self.month


class MonthRunFact(Fact):
    """A fact that holds for a run of months. What its first key column names may have several runs."""

    first_month: Month
    last_month: Month

    @field_validator("last_month")
    @classmethod
    def _in_order(cls, last: Month, info: ValidationInfo) -> Month:
        if last < info.data.get("first_month", last):
            raise ValueError(f"expected first_month ({info.data['first_month']}) or later")
        return last

    def months(self) -> tuple[Month, Month]:
        return self.first_month, self.last_month

    def clash(self, other: Self) -> str | None:
        if self.first_month <= other.last_month and other.first_month <= self.last_month:
            column = self.key_columns[0]
            return (
                f"expected the months of {column} {getattr(self, column)} not to overlap, but "
                f"{self.first_month}..{self.last_month} overlaps {other.first_month}..{other.last_month}"
            )
        return None


class _WithId(Fact):
    id: Name


class MonthsFact(MonthRunFact, _WithId):
    key_columns = ("id", "first_month")


class IntervalFact(Fact):
    """A fact that holds from its start up to, but not including, its end."""

    key_columns = ("id",)

    id: Name
    start: Instant
    end: Instant

    @field_validator("end")
    @classmethod
    def _in_order(cls, end: datetime, info: ValidationInfo) -> datetime:
        if "start" in info.data and end <= info.data["start"]:
            raise ValueError(f"expected a time after start ({clock_time(info.data['start'])})")
        return end

    def months(self) -> tuple[Month, Month]:
        return local_month(self.start), local_month(self.end - timedelta.resolution)

    def falls_on(self, day: date) -> bool:
        return local_day(self.start) <= day and day_start(day) < self.end


class FiveMinuteFact(Fact):
    """A fact about one five-minute interval."""

    within_one_month = True

    interval_start: Instant

    @field_validator("interval_start")
    @classmethod
    def _on_the_grid(cls, start: datetime) -> datetime:
        if start.minute % INTERVAL_MINUTES or start.second or start.microsecond:
            raise ValueError("expected the start of a five-minute interval, such as 16:40")
        return start

    def months(self) -> tuple[Month, Month]:
        month = local_month(self.interval_start)
        return month, month


class SeriesFact(Fact):
    """One step of a series. Its key is a subject and the step's start; the log keeps it by the day.

    A check across columns may ask whether a number is blank, but not how large it is: of a long file's rows
    that differ only in their numbers, just one is put to it.
    """

    within_one_month = True
    step: ClassVar[timedelta]
    # What the steps are called. Every event's body holds the word.
    steps_name: ClassVar[Literal["hours", "intervals"]]
    value_columns: ClassVar[tuple[str, ...]]

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        cls.value_columns = tuple(column for column in cls.model_fields if column not in cls.key_columns)

    def day_and_step(self) -> tuple[date, int]:
        return step_containing(getattr(self, self.key_columns[1]), self.step)

    def months(self) -> tuple[Month, Month]:
        month = Month.of(self.day_and_step()[0])
        return month, month


class HourlyFact(SeriesFact):
    """Its start is `hour_start`, which people know by its date and hour ending."""

    step = ONE_HOUR
    steps_name = "hours"

    @property
    def hour(self) -> Hour:
        return Hour(*self.day_and_step())


def type_parts(model: type[Fact], column: str) -> list[Any]:
    """Every type and marker in a column's annotation."""

    def walk(annotation: Any) -> Iterator[Any]:
        yield annotation
        for part in get_args(annotation):
            yield from walk(part)

    field = model.model_fields[column]
    return [*walk(field.annotation), *field.metadata]


@cache
def unit_of(model: type[Fact], column: str) -> str:
    return next((part.symbol for part in type_parts(model, column) if isinstance(part, Unit)), "")
