"""The facts as the ledger knew them at one position: the latest version of each key."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any, Generic, TypeVar

from pydantic_core import from_json

from events.base import ALL_MONTHS, Fact, HourlyFact, unit_of
from events.calendar import Hour, Month, describe_hour
from events.codec import (
    HourlyDay,
    HourValues,
    day_key,
    decode,
    decode_day,
    describe_cells,
    hour_key_cells,
    key_cells,
)
from events.record import DOUBT, Event
from projections.core.missing import lacking
from projections.core.terms import NOTHING, Citation, Premise, Quantity

F = TypeVar("F", bound=Fact)

# A table's events that bear on any month from the first to the last, in order of position.
EventSource = Callable[[type[Fact], Month, Month], Iterable[Event]]


def cite(event: Event, key: dict[str, str], index: int = 0) -> Citation:
    return Citation(
        position=event.position,
        table=event.kind,
        key=describe_cells(key),
        file=event.source_file,
        sheet=event.source_sheet,
        row=event.row(index),
        sha256=event.source_sha256,
        note=event.source_note,
    )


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


@dataclass(eq=False, slots=True)
class Series:
    """The known hours of one subject and day, merged from every event that touched it."""

    model: type[HourlyFact]
    subject: str
    day: date
    values: dict[int, HourValues] = field(default_factory=dict)
    # In order of position, each with the hours that it lists.
    events: list[tuple[Event, tuple[int, ...]]] = field(default_factory=list)

    def apply(self, event: Event) -> None:
        content = decode_day(self.model, event)
        if event.action == "retraction":
            for elapsed in content.hours:
                self.values.pop(elapsed, None)
        else:
            self.values.update(content.by_hour(self.model))
        self.events.append((event, content.hours))

    def latest(self, elapsed: int) -> tuple[Event, int] | None:
        """The last event that lists the hour, and the hour's place in it."""
        for event, hours in reversed(self.events):
            if elapsed in hours:
                return event, hours.index(elapsed)
        return None

    def numbers(self) -> dict[int, Decimal]:
        """The first value column by the hour, untraced, for looking through many hours quickly."""
        return dict(zip(self.values, map(Decimal, map(itemgetter(0), self.values.values())), strict=True))

    def number(self, elapsed: int, column: str, name: str) -> Quantity:
        return HourEntry(self, elapsed).number(column, name)


@dataclass(eq=False, slots=True)
class HourEntry:
    """One hour of a series."""

    series: Series
    elapsed: int

    @property
    def hour(self) -> Hour:
        return Hour(self.series.day, self.elapsed)

    @property
    def about(self) -> str:
        return f"{self.series.subject}, {describe_hour(self.series.day, self.elapsed)}"

    def text(self, column: str) -> str | None:
        return self.series.values[self.elapsed][self.series.model.value_columns.index(column)]

    def number(self, column: str, name: str) -> Quantity:
        """An optional column that was left blank is NOTHING."""
        text = self.text(column)
        if text is None:
            return NOTHING
        return Quantity(Decimal(text), name, unit_of(self.series.model, column), "", self.about, self)

    def needed(self, column: str, name: str) -> Quantity:
        """An optional column that this calculation cannot do without."""
        self._require(column)
        return self.number(column, name)

    def premise(self, column: str, name: str) -> Premise:
        return Premise(self._require(column), name, self, about=self.about)

    def _require(self, column: str) -> str:
        text = self.text(column)
        if text is None:
            raise lacking(
                f"{self.series.model.table}: supply the {column} of {self.series.subject} for", self.hour
            )
        return text

    def source(self) -> tuple[Event, int]:
        found = self.series.latest(self.elapsed)
        assert found, self.about
        return found

    @property
    def event(self) -> Event:
        return self.source()[0]

    def citation(self) -> Citation:
        event, place = self.source()
        return cite(event, hour_key_cells(self.series.model, self.series.subject, self.hour), place)


def _latest(events: Iterable[Event]) -> list[Event]:
    """Of each key, in their order, unless it was withdrawn."""
    latest = {event.key: event for event in events}
    return [event for _, event in sorted(latest.items()) if event.action != "retraction"]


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
        self.results: dict[Hashable, dict[Hashable, Any]] = {}
        self._entries: dict[int, Entry[Any]] = {}
        self._events: dict[tuple[str, Month, Month], list[Event]] = {}
        self._tables: dict[tuple[str, Month, Month], list[Entry[Any]]] = {}
        self._day_events: dict[tuple[str, Month], dict[str, list[Event]]] = {}
        self._series: dict[tuple[str, str, date], Series] = {}

    def during(self, model: type[F], first: Month, last: Month | None = None) -> list[Entry[F]]:
        """The facts that bear on a month or a run of months, in order of key."""
        last = last or first
        slot = model.table, first, last
        if slot not in self._tables:
            standing = self._standing(model, *_loaded_with(model, first, last))
            entries = (
                self._entry(model, e) for e in standing if e.first_month <= last and first <= e.last_month
            )
            self._tables[slot] = [entry for entry in entries if _bears_on(entry.fact, first, last)]
        return self._tables[slot]

    def _standing(self, model: type[Fact], first: Month, last: Month) -> list[Event]:
        slot = model.table, first, last
        if slot not in self._events:
            self._events[slot] = _latest(self._source(model, first, last))
        return self._events[slot]

    def holds(self, model: type[Fact], month: Month) -> bool:
        """Whether the table has any row that bears on the month."""
        if issubclass(model, HourlyFact):
            return any(series.values for series in self.every_series(model, month))
        return bool(self.during(model, month))

    def doubted(self, model: type[Fact], month: Month) -> list[Event]:
        """The events on which a reader noted a doubt, and that nothing has corrected since."""
        if issubclass(model, HourlyFact):
            days = self._days(model, month).values()
            events = [
                e
                for own in days
                for n, e in enumerate(own)
                if all(later.action == "new" for later in own[n + 1 :])
            ]
        else:
            events = self._standing(model, *_loaded_with(model, month, month))
        return [
            e
            for e in events
            if e.source_note and e.source_note.startswith(DOUBT) and e.first_month <= month <= e.last_month
        ]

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

    def series(self, model: type[HourlyFact], subject: str, day: date) -> Series:
        slot = model.table, subject, day
        series = self._series.get(slot)
        if series is None:
            series = Series(model, subject, day)
            for event in self._days(model, Month.of(day)).get(day_key(subject, day), ()):
                series.apply(event)
            self._series[slot] = series
        return series

    def hour(self, model: type[HourlyFact], subject: str, hour: Hour) -> HourEntry | None:
        series = self.series(model, subject, hour.day)
        return HourEntry(series, hour.elapsed) if hour.elapsed in series.values else None

    def whole_days(self, model: type[HourlyFact], first: Month, last: Month) -> Iterator[HourlyDay]:
        """Untraced, by subject and then in order of time. Most days are one event, with nothing to merge."""
        by_key: dict[str, list[Event]] = defaultdict(list)
        for event in self._source(model, first, last):
            by_key[event.key].append(event)
        # One at a time, so that each day's text can go before the next is decoded.
        for key in sorted(by_key, key=from_json):
            events = by_key[key]
            day = decode_day(model, events[0])
            if len(events) > 1 or list(day.hours) != sorted(day.hours):
                series = Series(model, day.subject, day.day)
                for event in events:
                    series.apply(event)
                hours = tuple(sorted(series.values))
                columns = zip(*map(series.values.__getitem__, hours), strict=True)
                values = dict(zip(model.value_columns, columns, strict=bool(hours)))
                day = day.model_copy(update={"hours": hours, "values": values})
            yield day

    def every_series(self, model: type[HourlyFact], month: Month) -> list[Series]:
        """By subject, and then in order of time."""
        named = sorted(map(from_json, self._days(model, month)))
        return [self.series(model, subject, date.fromisoformat(day)) for subject, day in named]

    def hours(self, model: type[HourlyFact], month: Month) -> dict[str, list[HourEntry]]:
        """Every subject's hours of the month, in order of time."""
        found: dict[str, list[HourEntry]] = defaultdict(list)
        for series in self.every_series(model, month):
            found[series.subject] += [HourEntry(series, elapsed) for elapsed in sorted(series.values)]
        return {subject: hours for subject, hours in found.items() if hours}

    def _entry(self, model: type[F], event: Event) -> Entry[F]:
        if event.position not in self._entries:
            self._entries[event.position] = Entry(decode(model, event), event)
        return self._entries[event.position]

    def _days(self, model: type[HourlyFact], month: Month) -> dict[str, list[Event]]:
        slot = model.table, month
        if slot not in self._day_events:
            by_key = defaultdict(list)
            for event in self._source(model, month, month):
                by_key[event.key].append(event)
            self._day_events[slot] = by_key
        return self._day_events[slot]


def _bears_on(fact: Fact, first: Month, last: Month) -> bool:
    start, end = fact.months()
    return start <= last and first <= end
