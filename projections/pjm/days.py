"""Rows that take effect on a day, as runs of days on which nothing changes."""

from collections.abc import Callable, Hashable, Iterable
from datetime import date
from typing import Generic, NamedTuple, TypeVar

from events.calendar import ONE_DAY, Period
from events.pjm.fields import DatedFact, Season
from projections.core.facts import Entry
from projections.core.missing import lacking

D = TypeVar("D", bound=DatedFact)
_SUMMER_MONTHS = range(5, 11)


class Days(NamedTuple):
    first: date
    last: date

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    def holds(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __str__(self) -> str:
        return str(self.first) if self.length == 1 else f"{self.first} to {self.last}"


def year_of(period: Period) -> Days:
    return Days(period.first_day, period.last_day)


def season_turns(period: Period) -> tuple[date, date]:
    """The first day of winter, and the day on which summer resumes."""
    year = period.first_day.year
    return date(year, _SUMMER_MONTHS.stop, 1), date(year + 1, _SUMMER_MONTHS.start, 1)


def season_of(day: date) -> Season:
    """Summer is June to October and the following May (Manual 18, 9.3.1)."""
    return "summer" if day.month in _SUMMER_MONTHS else "winter"


def holds_on(season: Season | None, day: date) -> bool:
    return season in (None, "annual", season_of(day))


def cut_at(turns: Iterable[date], span: Days) -> list[Days]:
    """The span in runs, of which each of these days begins one."""
    firsts = sorted({span.first, *(day for day in turns if span.first < day <= span.last)})
    ends = [*firsts[1:], span.last + ONE_DAY]
    return [Days(first, end - ONE_DAY) for first, end in zip(firsts, ends, strict=True)]


def edges_of(spans: Iterable[Days]) -> list[date]:
    """The days on which each begins, and those after each ends."""
    return [day for span in spans for day in (span.first, span.last + ONE_DAY)]


class Stretch(NamedTuple, Generic[D]):
    days: Days
    in_force: list[Entry[D]]


def stretches(entries: Iterable[Entry[D]], subject: Callable[[D], Hashable], span: Days) -> list[Stretch[D]]:
    """A subject's row holds until its next. Before its first, the subject has nothing."""
    starting: dict[date, dict[Hashable, Entry[D]]] = {span.first: {}}
    for entry in entries:
        fact = entry.fact
        day = fact.effective_from or fact.period.first_day
        if starting.setdefault(day, {}).setdefault(subject(fact), entry) is not entry:
            raise lacking(f"{fact.table}: retract one of the two rows that start on {day} for", subject(fact))
    turns = sorted(day for day in starting if day <= span.last)
    found, in_force = [], dict[Hashable, Entry[D]]()
    for day, following in zip(turns, [*turns[1:], span.last + ONE_DAY], strict=True):
        in_force |= starting[day]
        if day >= span.first:
            found.append(Stretch(Days(day, following - ONE_DAY), list(in_force.values())))
    return found
