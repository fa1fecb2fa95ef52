"""The facts as the ledger knew them at one position: the latest version of each key."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, Generic, TypeVar

from pydantic_core import from_json

from events.base import ALL_MONTHS, Fact, HourlyFact, SeriesFact, unit_of
from events.calendar import Hour, Month
from events.codec import day_key, decode, key_cells
from events.record import DOUBT, Event
from events.upcasters import current_key
from projections.core.citing import cite
from projections.core.missing import lacking
from projections.core.series import HourEntry, Series
from projections.core.terms import NOTHING, Citation, Premise, Quantity

F = TypeVar("F", bound=Fact)

# A table's events that bear on any month from the first to the last, in order of position.
EventSource = Callable[[type[Fact], Month, Month], Iterable[Event]]


@dataclass(eq=False, slots=True)
class Entry(Generic[F]):
    """A fact and the event that recorded it."""

    fact: F
    event: Event

    def number(self, column: str, name: str, about: str = "", unit: str = "") -> Quantity:
        """An optional column that was left blank is NOTHING."""
        value = getattr(self.fact, column)
        if value is None:
            return NOTHING
        unit = unit or unit_of(type(self.fact), column)
        return Quantity(Decimal(value), name, unit, "", about, self)

    def needed(self, column: str, name: str, about: str) -> Quantity:
        """An optional column that this calculation cannot do without."""
        if getattr(self.fact, column) is None:
            raise lacking(f"{self.fact.table}: supply the {column} of", about)
        return self.number(column, name, about)

    def premise(self, name: str, value: str, about: str = "") -> Premise:
        return Premise(value, name, self, about=about)

    def source(self) -> tuple[Event, int]:
        return self.event, 0

    def citation(self) -> Citation:
        return cite(self.event, key_cells(self.fact))


def _latest(events: Iterable[Event]) -> list[Event]:
    """Of each key, in their order, unless it was withdrawn."""
    latest = {event.key: event for event in events}
    return [event for key in sorted(latest) if (event := latest[key]).action != "retraction"]


def _loaded_with(model: type[Fact], first: Month, last: Month) -> tuple[Month, Month]:
    """Longer-lived rows are read once for a period, and not again for each of its months."""
    if first == last and not model.within_one_month:
        return first.period.first_month, first.period.last_month
    return first, last


class Facts:
    """A read-only view. It loads by table and month, so a month costs the same however long the history."""

    def __init__(self, source: EventSource) -> None:
        self._source = source
        # What runs have computed from these facts alone.
        self.results: dict[Hashable, dict[Hashable, Any]] = defaultdict(dict)
        self._entries: dict[int, Entry[Any]] = {}
        # By table, and then by the months that they were loaded for.
        self._events: dict[str, dict[tuple[Month, Month], list[Event]]] = defaultdict(dict)
        self._tables: dict[tuple[str, Month, Month], list[Entry[Any]]] = {}
        self._day_events: dict[tuple[str, Month], dict[str, list[Event]]] = {}
        self._series: dict[tuple[str, str, date], Series] = {}

    def followed_by(self, events: Iterable[Event]) -> "Facts":
        """The facts as they would stand after these events, whose positions must be the later ones."""
        later: dict[str, list[Event]] = defaultdict(list)
        for event in events:
            later[event.kind].append(event)

        def source(model: type[Fact], first: Month, last: Month) -> list[Event]:
            own = (e for e in later.get(model.table, ()) if e.first_month <= last and first <= e.last_month)
            return [*self._source(model, first, last), *own]

        return Facts(source)

    def during(self, model: type[F], first: Month, last: Month | None = None) -> list[Entry[F]]:
        """The facts that bear on a month or a run of months, in order of key."""
        last = last or first
        slot = model.table, first, last
        if slot not in self._tables:
            known = self._entries
            standing = self._standing(model, first, last)
            known |= {e.position: Entry(decode(model, e), e) for e in standing if e.position not in known}
            entries = [known[event.position] for event in standing]
            self._tables[slot] = [entry for entry in entries if _bears_on(entry.fact, first, last)]
        return self._tables[slot]

    def _standing(self, model: type[Fact], first: Month, last: Month) -> list[Event]:
        """They are picked from what is loaded already, if that covers these months."""
        loaded = self._events[model.table]
        span = next(((start, end) for start, end in loaded if start <= first and last <= end), None)
        if span is None:
            span = _loaded_with(model, first, last)
            loaded[span] = _latest(self._source(model, *span))
        return [event for event in loaded[span] if event.first_month <= last and first <= event.last_month]

    def holds(self, model: type[Fact], month: Month) -> bool:
        """Whether the table has any row that bears on the month."""
        if issubclass(model, SeriesFact):
            return any(self._series_of(model, key).steps for key in self._days(model, month))
        return bool(self.during(model, month))

    def doubted(self, model: type[Fact], month: Month) -> list[Event]:
        """The events on which a reader noted a doubt, and that nothing has corrected since."""
        if issubclass(model, SeriesFact):
            keys = (key for key, own in self._days(model, month).items() if any(map(_is_doubted, own)))
            days = (self._series_of(model, key) for key in sorted(keys))
            events = [entry.event for own in days for entry in own.first_of_each_event(own.steps)]
        else:
            events = self._standing(model, month, month)
        return [e for e in events if _is_doubted(e) and e.first_month <= month <= e.last_month]

    def changed_since(self, model: type[F], month: Month, position: int) -> list[F]:
        """What later events that bear on the month added, corrected or withdrew."""
        return [
            decode(model, event) for event in self._source(model, month, month) if event.position > position
        ]

    def as_they_stood(self, model: type[F], month: Month, position: int) -> list[F]:
        known = (event for event in self._source(model, month, month) if event.position <= position)
        facts = (decode(model, event) for event in _latest(known))
        return [fact for fact in facts if _bears_on(fact, month, month)]

    def ever(self, model: type[F]) -> list[Entry[F]]:
        return self.during(model, *ALL_MONTHS)

    def series(self, model: type[SeriesFact], subject: str, day: date) -> Series:
        slot = model.table, subject, day
        series = self._series.get(slot)
        if series is None:
            events = self._days(model, Month.of(day)).get(day_key(subject, day), ())
            series = self._series[slot] = Series(model, subject, day, events)
        return series

    def _series_of(self, model: type[SeriesFact], key: str) -> Series:
        return self.series(model, *_subject_and_day(key))

    def hour(self, model: type[HourlyFact], subject: str, hour: Hour) -> HourEntry | None:
        series = self.series(model, subject, hour.day)
        place = series.place_of(hour.elapsed)
        return None if place is None else HourEntry(series, place)

    def whole_days(self, model: type[SeriesFact], first: Month, last: Month) -> Iterator[Series]:
        """As `every_series`, but none is kept, so that each day's text can go before the next is decoded."""
        by_key = by_current_key(self._source(model, first, last))
        return (Series(model, *_subject_and_day(key), by_key[key]) for key in _in_order(model, by_key))

    def every_series(self, model: type[SeriesFact], month: Month) -> list[Series]:
        """By subject, and then in order of time."""
        return [self._series_of(model, key) for key in _in_order(model, self._days(model, month))]

    def hours(self, model: type[HourlyFact], month: Month) -> dict[str, list[HourEntry]]:
        """Every subject's hours of the month, in order of time."""
        found: dict[str, list[HourEntry]] = defaultdict(list)
        for series in self.every_series(model, month):
            found[series.subject] += [HourEntry(series, place) for place in range(len(series.steps))]
        return {subject: hours for subject, hours in found.items() if hours}

    def _days(self, model: type[SeriesFact], month: Month) -> dict[str, list[Event]]:
        slot = model.table, month
        if slot not in self._day_events:
            self._day_events[slot] = by_current_key(self._source(model, month, month))
        return self._day_events[slot]


def by_current_key(events: Iterable[Event]) -> dict[str, list[Event]]:
    by_key = defaultdict(list)
    for event in events:
        by_key[current_key(event)].append(event)
    return by_key


def _subject_and_day(key: str) -> tuple[str, date]:
    subject, day = from_json(key)
    return subject, date.fromisoformat(day)


def _in_order(model: type[SeriesFact], keys: Iterable[str]) -> list[str]:
    """Only hourly tables go by the name itself. All others go by the key's text, where `A 1` precedes `A`."""
    return sorted(keys, key=from_json) if issubclass(model, HourlyFact) else sorted(keys)


def _is_doubted(event: Event) -> bool:
    return bool(event.source_note and event.source_note.startswith(DOUBT))


def _bears_on(fact: Fact, first: Month, last: Month) -> bool:
    start, end = fact.months()
    return start <= last and first <= end
