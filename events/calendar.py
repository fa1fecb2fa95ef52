"""The market calendar: months, periods from June to May, and hours on the Eastern clock."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, lru_cache
from typing import Any, NamedTuple, Self, TypeVar
from zoneinfo import ZoneInfo

from pydantic_core import core_schema

EASTERN = ZoneInfo("America/New_York")
ONE_HOUR = timedelta(hours=1)
INTERVAL_MINUTES = 5
ONE_INTERVAL = timedelta(minutes=INTERVAL_MINUTES)
ONE_DAY = timedelta(days=1)
# A date outside these years is a typing error.
YEARS = range(1970, 2200)
REPEATED_HOUR = "02X"
_JUNE = 6

T = TypeVar("T", datetime, "Month", date, "Hour")


class _CheckedText(str):
    """Text that its constructor has checked, so it sorts, hashes and prints as text does."""

    __slots__ = ()

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_after_validator_function(cache(cls), core_schema.str_schema())


class Month(_CheckedText):
    """A calendar month, written 2016-08."""

    __slots__ = ()

    def __new__(cls, text: str) -> Self:
        if not re.fullmatch(r"[1-9][0-9]{3}-(0[1-9]|1[0-2])", text):
            raise ValueError("expected a month such as 2016-08")
        return super().__new__(cls, text)

    @staticmethod
    @cache
    def of(day: date) -> "Month":
        return Month(f"{day.year}-{day.month:02}")

    @property
    @cache
    def year(self) -> int:
        return int(self[:4])

    @property
    @cache
    def number(self) -> int:
        return int(self[5:])

    @property
    @cache
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @property
    @cache
    def period(self) -> "Period":
        return Period.starting(self.year - (self.number < _JUNE))

    @cache
    def plus(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month.of(date(year, index + 1, 1))

    def through(self, last: "Month") -> list["Month"]:
        count = (last.year - self.year) * 12 + last.number - self.number + 1
        return list(map(self.plus, range(count)))

    def days(self) -> list[date]:
        first, next_first = self.first_day.toordinal(), self.plus(1).first_day.toordinal()
        return list(map(date.fromordinal, range(first, next_first)))


class Period(_CheckedText):
    """A Capacity Commitment Period or Delivery Year, June to May, written 2016-17."""

    __slots__ = ()

    def __new__(cls, text: str) -> Self:
        if not re.fullmatch(r"[12][0-9]{3}-[0-9]{2}", text) or (int(text[:4]) + 1) % 100 != int(text[5:]):
            raise ValueError("expected a period such as 2016-17")
        return super().__new__(cls, text)

    @staticmethod
    @cache
    def starting(year: int) -> "Period":
        return Period(f"{year}-{(year + 1) % 100:02}")

    @property
    @cache
    def first_month(self) -> Month:
        return Month.of(date(int(self[:4]), _JUNE, 1))

    @property
    @cache
    def last_month(self) -> Month:
        return self.first_month.plus(11)

    @property
    def first_day(self) -> date:
        return self.first_month.first_day

    @property
    def last_day(self) -> date:
        return self.plus(1).first_day - ONE_DAY

    @property
    def day_count(self) -> int:
        return (self.plus(1).first_day - self.first_day).days

    def plus(self, years: int) -> "Period":
        return Period.starting(self.first_month.year + years)


def parse_months(text: str) -> list[Month]:
    """Read `2016-08` or `2016-06..2017-05`."""
    first, dots, last = text.strip().partition("..")
    try:
        ends = Month(first), Month(last if dots else first)
    except ValueError:
        raise ValueError("expected a month such as 2016-08, or a range such as 2016-06..2017-05") from None
    for end in ends:
        check_year(end.year)
    if ends[0] > ends[1]:
        raise ValueError("expected the earlier month first")
    return ends[0].through(ends[1])


def parse_periods(text: str) -> list[Period]:
    """Read `2018-19` or `2016-17..2018-19`."""
    first, dots, last = text.strip().partition("..")
    years = [check_year(Period(end).first_month.year) for end in (first, last if dots else first)]
    if years[0] > years[1]:
        raise ValueError("expected the earlier period first")
    return [Period.starting(year) for year in range(years[0], years[1] + 1)]


def describe_months(months: list[Month]) -> str:
    """The months with each unbroken run as a range: `2016-06..2016-08, 2017-01`."""
    runs = _runs(months, lambda month, following: month.plus(1) == following)
    return ", ".join(first if first == last else f"{first}..{last}" for first, last in runs)


def describe_days(days: list[date]) -> str:
    runs = _runs(days, lambda day, following: day + ONE_DAY == following)
    return ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in runs)


def _runs(items: list[T], follows: Callable[[T, T], bool]) -> list[tuple[T, T]]:
    """The first and last of each unbroken run."""
    runs: list[tuple[T, T]] = []
    for item in sorted(set(items)):
        runs.append((runs.pop()[0] if runs and follows(runs[-1][1], item) else item, item))
    return runs


def check_year(year: int, years: range = YEARS) -> int:
    if year not in years:
        raise ValueError(f"expected a year from {years[0]} to {years[-1]}")
    return year


def to_utc(moment: datetime) -> datetime:
    """A timestamp in UTC. One without an offset is Eastern clock time."""
    check_year(moment.year)
    if moment.tzinfo is not None:
        return moment.astimezone(UTC)
    first, second = (moment.replace(tzinfo=EASTERN, fold=fold).astimezone(UTC) for fold in (0, 1))
    if first != second:
        shown = "twice" if first < second else "at no time"
        raise ValueError(f"expected a UTC offset (-04:00 or -05:00): the Eastern clock shows this {shown}")
    return first


def local_day(moment: datetime) -> date:
    return moment.astimezone(EASTERN).date()


def local_month(moment: datetime) -> Month:
    return Month.of(local_day(moment))


def clock_time(moment: datetime) -> str:
    """Eastern clock time with its offset, which tells the two autumn hours apart."""
    whole_minute = not (moment.second or moment.microsecond)
    return moment.astimezone(EASTERN).isoformat(" ", "minutes" if whole_minute else "auto")


@cache
def day_start(day: date) -> datetime:
    return datetime.combine(day, time(), EASTERN).astimezone(UTC)


def step_containing(moment: datetime, step: timedelta) -> tuple[date, int]:
    """Its day, and the whole steps that have elapsed since that began."""
    day = local_day(moment)
    return day, (moment - day_start(day)) // step


@lru_cache(512)
def step_starts(day: date, step: timedelta) -> tuple[datetime, ...]:
    first = day_start(day)
    return tuple(first + n * step for n in range((day_start(day + ONE_DAY) - first) // step))


@lru_cache(512)
def step_times(day: date, step: timedelta) -> tuple[str, ...]:
    return tuple(map(clock_time, step_starts(day, step)))


@cache
def hour_endings(day: date) -> tuple[str, ...]:
    """The ISO's labels for the day's 23, 24 or 25 hours, in order of time."""
    labels = [str(number) for number in range(1, 25)]
    length = (day_start(day + ONE_DAY) - day_start(day)) // ONE_HOUR
    if length == 23:
        labels.remove("2")
    elif length == 25:
        labels.insert(2, REPEATED_HOUR)
    return tuple(labels)


class Hour(NamedTuple):
    """An hour of an Operating Day. Elapsed time keys it, since the autumn clock shows 01:00 twice."""

    day: date
    elapsed: int

    @classmethod
    def containing(cls, moment: datetime) -> Self:
        return cls(*step_containing(moment, ONE_HOUR))

    @classmethod
    def ending(cls, day: date, label: str) -> Self:
        labels = hour_endings(day)
        label = label.upper().lstrip("0")
        if label == REPEATED_HOUR.lstrip("0"):
            if REPEATED_HOUR not in labels:
                raise ValueError(f"expected 1 to 24: the clocks did not go back on {day}")
            label = REPEATED_HOUR
        elif label == "2" and label not in labels:
            label = "3"
        if label not in labels:
            raise ValueError("expected an hour ending from 1 to 24, or 02X")
        return cls(day, labels.index(label))

    @property
    def start(self) -> datetime:
        return day_start(self.day) + self.elapsed * ONE_HOUR

    @property
    def label(self) -> str:
        return hour_endings(self.day)[self.elapsed]

    def __str__(self) -> str:
        return describe_hour(*self)


@lru_cache(4096)
def describe_hour(day: date, elapsed: int) -> str:
    return f"{day} hour ending {Hour(day, elapsed).label}"


def describe_intervals(starts: Iterable[datetime]) -> str:
    """Five-minute intervals by their starts, with each unbroken run as a range."""
    runs = _runs(list(starts), lambda start, following: start + ONE_INTERVAL == following)
    return ", ".join(" to ".join(map(clock_time, dict.fromkeys(run))) for run in runs)


def describe_hours(hours: list[Hour]) -> str:
    """The hours with each unbroken run as a range."""
    runs = _runs(hours, lambda hour, following: hour.start + ONE_HOUR == following.start)
    return ", ".join(_describe_run(first, last) for first, last in runs)


def _describe_run(first: Hour, last: Hour) -> str:
    if first == last:
        return str(first)
    if first.elapsed == 0 and last.label == "24":
        return f"all of {first.day}" + ("" if first.day == last.day else f" to {last.day}")
    if first.day == last.day:
        return f"{first.day} hours ending {first.label} to {last.label}"
    return f"{first} to {last}"
