"""The rows of five-minute series that lie in certain intervals, read as columns."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import TypeVar, cast

from events.base import unit_of
from projections.core.columns import Column, Same, Starts, abouts
from projections.core.series import Series, SeriesEntry
from projections.core.terms import NOTHING, Node, Premise, Quantity

T = TypeVar("T")


class Rows:
    """Some of one day's rows. They are alike in their blanks and words, so that one formula serves all."""

    def __init__(self, series: Series, places: Sequence[int], starts: Starts) -> None:
        self.series, self.places, self.starts = series, places, starts

    def text(self, column: str) -> str | None:
        """The first row's. That tells of all whether a column is blank, or which word it holds."""
        return self.series.text(column, self.places[0])

    def number(self, column: str, name: str) -> Column:
        """An optional column that was left blank is NOTHING."""
        return Same(self.starts, NOTHING) if self.text(column) is None else _Figures(self, column, name)

    def premise(self, column: str, name: str) -> Column:
        """Only for a quantity's `given`."""
        return _Words(self, column, name)

    def picked(self, whole_day: Sequence[T]) -> Sequence[T]:
        return whole_day if len(whole_day) == len(self.places) else [whole_day[n] for n in self.places]


class _Leaves(Column):
    def __init__(self, rows: Rows, column: str, name: str) -> None:
        self.starts, self._rows, self._column, self._name = rows.starts, rows, column, name

    def _entries(self) -> Iterable[tuple[SeriesEntry, str]]:
        """Each with what it is about."""
        series = self._rows.series
        entries = [SeriesEntry(series, place) for place in self._rows.places]
        return zip(entries, abouts(series.subject, self.starts), strict=True)


class _Figures(_Leaves):
    def _numbers(self) -> Sequence[Decimal]:
        return cast("Sequence[Decimal]", self._rows.picked(self._rows.series.figures(self._column)))

    def values(self) -> Sequence[Decimal]:
        return self._numbers()

    def _made(self) -> Iterable[Node]:
        name, unit = self._name, unit_of(self._rows.series.model, self._column)
        return [
            Quantity(figure, name, unit, "", about, entry)
            for figure, (entry, about) in zip(self._numbers(), self._entries(), strict=True)
        ]


class _Words(_Leaves):
    def _made(self) -> Iterable[Node]:
        word = self._rows.text(self._column) or ""
        return [Premise(word, self._name, entry, about=about) for entry, about in self._entries()]


class Window:
    """Some intervals, in which many subjects' rows are to be found."""

    def __init__(self, starts: Iterable[datetime]) -> None:
        # Rows are given these very objects, since times in different objects are slow to compare.
        self._starts = {start: start for start in starts}
        # Most subjects list the same steps of a day.
        self._found: dict[tuple[date, Sequence[int]], tuple[list[int], Starts]] = {}

    def _within(self, series: Series) -> tuple[list[int], Starts]:
        slot = series.day, series.steps
        if (found := self._found.get(slot)) is None:
            starts = list(map(self._starts.get, series.starts()))
            places = [place for place, start in enumerate(starts) if start]
            found = self._found[slot] = places, tuple(filter(None, starts))
        return found

    def meets(self, series: Series) -> bool:
        return bool(self._within(series)[0])

    def rows(self, series: Series) -> list[Rows]:
        """In groups of those that are alike."""
        places, starts = self._within(series)
        if not places:
            return []
        rows = Rows(series, places, starts)
        marks = [rows.picked(own) for own in _differences(series)]
        if not marks:
            return [rows]
        groups = defaultdict(list)
        for index, mark in enumerate(zip(*marks, strict=True)):
            groups[mark].append(index)
        return [
            Rows(series, [places[n] for n in own], tuple(starts[n] for n in own)) for own in groups.values()
        ]


def _differences(series: Series) -> Iterable[Sequence[object]]:
    """For each column in which the day's rows are not all alike, what sets them apart."""
    for name, texts in series.filled.items():
        if not unit_of(series.model, name):
            if len(set(texts)) > 1:
                yield texts
        elif not all(texts):
            yield list(map(bool, texts))
