"""The two ways in which a long sheet tells the time, each of which sorts its rows into days."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from events.base import SeriesFact
from events.calendar import Hour, hour_endings, step_containing, step_starts
from ledger.intake.readers.by_column import column_of, picked
from ledger.intake.readers.cells import Cell, Notation, column_reader, parse_hour_label
from ledger.intake.readers.dates import parse_date
from ledger.intake.readers.options import DateOrder
from ledger.intake.readers.sheets import Cells, Sheet

_USUAL_HOURS = 24


class Day(NamedTuple):
    """The rows of one subject and day. Its date or its steps are None unless they are plain."""

    # The rows' places, in order of time.
    members: Sequence[int]
    day: date | None
    steps: Sequence[int] | None


def _grouped(days: Iterable[Hashable], subjects: list[tuple[Cell, ...]]) -> Iterable[list[int]]:
    groups = defaultdict(list)
    for n, key in enumerate(zip(days, *subjects, strict=True) if subjects else days):
        groups[key].append(n)
    return groups.values()


def _as_range(places: list[int]) -> Sequence[int]:
    """If they are evenly spaced, as in any sorted file. Their cells are then a slice of each column."""
    if len(places) < 2 or places[1] < places[0]:
        return places
    even = range(places[0], places[-1] + 1, places[1] - places[0])
    return even if len(even) == len(places) and [*even] == places else places


@lru_cache(4096)
def _usual_day(given: Cell, order: DateOrder | None) -> date | None:
    """If it is a date, and has no clock change."""
    with suppress(ValueError):
        if len(hour_endings(day := parse_date(given, order))) == _USUAL_HOURS:
            return day
    return None


@lru_cache(4096)
def _hours(labels: tuple[Cell, ...]) -> tuple[int, ...] | None:
    """On a day with no clock change, if they rise."""
    if len(labels) > _USUAL_HOURS:
        return None
    try:
        hours = [Hour.ending(date(2001, 1, 1), parse_hour_label(label)).elapsed for label in labels]
    except ValueError:
        return None
    return tuple(hours) if hours == sorted(set(hours)) else None


class HourEndings(NamedTuple):
    """The `date` column, and the hour ending at this place."""

    place: int

    def days(
        self, sheet: Sheet, rows: Sequence[Cells], subjects: list[tuple[Cell, ...]], notation: Notation
    ) -> Iterator[Day]:
        dates, labels = column_of(rows, sheet.columns.index("date")), column_of(rows, self.place)
        for members in map(_as_range, _grouped(dates, subjects)):
            day = _usual_day(dates[members[0]], notation.dates)
            yield Day(members, day, _hours(picked(labels, members)))


class Starts(NamedTuple):
    """The column of each step's start. A start is one moment, so a clock change needs no mending."""

    model: type[SeriesFact]

    def days(
        self, sheet: Sheet, rows: Sequence[Cells], subjects: list[tuple[Cell, ...]], notation: Notation
    ) -> Iterator[Day]:
        name, step = self.model.key_columns[1], self.model.step
        cells, read = column_of(rows, sheet.columns.index(name)), column_reader(self.model, name)
        day_of, step_of = dict[Cell, date](), dict[Cell, int]()
        for given in set(cells):
            with suppress(ValueError):
                day, elapsed = step_containing(start := read(given, notation), step)
                if step_starts(day, step)[elapsed] == start:
                    day_of[given], step_of[given] = day, elapsed
        steps = tuple(map(step_of.get, cells, repeat(0)))
        for places in _grouped(map(day_of.get, cells), subjects):
            members = _as_range(sorted(places, key=steps.__getitem__))
            own = picked(steps, members)
            yield Day(members, day_of.get(cells[members[0]]), own if len(set(own)) == len(own) else None)


Clock = HourEndings | Starts
