"""Rows that take effect on a day, as runs of days on which nothing changes."""

from collections.abc import Callable, Hashable, Iterable
from datetime import date
from typing import Generic, NamedTuple, TypeVar

from events.calendar import ONE_DAY
from events.pjm.fields import DatedFact
from projections.core.facts import Entry
from projections.core.missing import lacking

D = TypeVar("D", bound=DatedFact)


class Days(NamedTuple):
    first: date
    last: date

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    def __str__(self) -> str:
        return str(self.first) if self.length == 1 else f"{self.first} to {self.last}"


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
