"""One subject's day of a series, merged from its events, and the steps of it that a rule reads."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from events.base import HourlyFact, SeriesFact, unit_of
from events.calendar import Hour, describe_hour, step_starts, step_times
from events.codec import SeriesDay, StepValues, decode_day, step_key_cells
from events.record import Event
from projections.core.citing import cite
from projections.core.missing import lacking
from projections.core.terms import NOTHING, Citation, Premise, Quantity

Texts = tuple[str | None, ...]


class Series:
    """The known steps, in order of time. It is kept by the column, so that a step costs only its text."""

    def __init__(self, model: type[SeriesFact], subject: str, day: date, events: Sequence[Event]) -> None:
        self.model, self.subject, self.day = model, subject, day
        contents = [decode_day(model, event) for event in events]
        # In order of position, each with the steps that it lists.
        self.events = [(event, own.steps) for event, own in zip(events, contents, strict=True)]
        # Most days are one event, with nothing to merge.
        self._is_one_event = len(events) == 1 and list(contents[0].steps) == sorted(contents[0].steps)
        self.steps, self._columns = (
            (contents[0].steps, contents[0].values)
            if self._is_one_event
            else _merged(model, events, contents)
        )
        self._figures: dict[str, Sequence[Decimal | None]] = {}

    def column(self, name: str) -> Texts:
        return self._columns.get(name) or (None,) * len(self.steps)

    @property
    def filled(self) -> Mapping[str, Texts]:
        """The columns by name, but for those that are blank throughout."""
        return self._columns

    def figures(self, column: str) -> Sequence[Decimal | None]:
        """A column's numbers, untraced. They are kept, since the rules and the checks both read them all."""
        if column not in self._figures:
            texts = self.column(column)
            figures = list(map(Decimal, filter(None, texts)))
            if len(figures) == len(texts):
                self._figures[column] = figures
            else:
                filled = iter(figures)
                self._figures[column] = [next(filled) if text else None for text in texts]
        return self._figures[column]

    def text(self, column: str, place: int) -> str | None:
        texts = self._columns.get(column)
        return texts[place] if texts else None

    @cached_property
    def values(self) -> dict[int, StepValues]:
        rows = zip(*map(self.column, self.model.value_columns), strict=True)
        return dict(zip(self.steps, rows, strict=True))

    @cached_property
    def _latest(self) -> dict[int, tuple[Event, int]]:
        return {n: (event, index) for event, steps in self.events for index, n in enumerate(steps)}

    def latest(self, elapsed: int) -> tuple[Event, int] | None:
        """The last event that lists the step, and the step's index in it."""
        return self._latest.get(elapsed)

    def source(self, place: int) -> tuple[Event, int]:
        return (self.events[0][0], place) if self._is_one_event else self._latest[self.steps[place]]

    def numbers(self) -> dict[int, Decimal]:
        """The first value column by the step, untraced, for looking through many hours quickly."""
        texts = filter(None, self.column(self.model.value_columns[0]))
        return dict(zip(self.steps, map(Decimal, texts), strict=True))

    def starts(self) -> list[datetime]:
        return list(map(step_starts(self.day, self.model.step).__getitem__, self.steps))

    def place_of(self, elapsed: int) -> int | None:
        place = bisect_left(self.steps, elapsed)
        return place if place < len(self.steps) and self.steps[place] == elapsed else None

    def entry(self, elapsed: int) -> "SeriesEntry":
        """Of a step that is known."""
        place = self.place_of(elapsed)
        assert place is not None, (self.subject, self.day, elapsed)
        return (HourEntry if issubclass(self.model, HourlyFact) else SeriesEntry)(self, place)

    def number(self, elapsed: int, column: str, name: str) -> Quantity:
        return self.entry(elapsed).number(column, name)

    def first_of_each_event(self, steps: Sequence[int]) -> list["SeriesEntry"]:
        """Enough of these known steps, which are in order, to cite every event behind them."""
        firsts: Iterable[int] = steps[:1]
        if not self._is_one_event:
            firsts = sorted({self._latest[n][0].position: n for n in reversed(steps)}.values())
        return list(map(self.entry, firsts))


def _merged(
    model: type[SeriesFact], events: Sequence[Event], contents: list[SeriesDay]
) -> tuple[tuple[int, ...], dict[str, Texts]]:
    known: dict[int, StepValues] = {}
    for event, content in zip(events, contents, strict=True):
        if event.action == "retraction":
            for elapsed in content.steps:
                known.pop(elapsed, None)
        else:
            known.update(content.by_step(model))
    steps = tuple(sorted(known))
    columns = zip(model.value_columns, zip(*map(known.__getitem__, steps), strict=True), strict=bool(steps))
    return steps, {name: texts for name, texts in columns if any(texts)}


@dataclass(eq=False, slots=True)
class SeriesEntry:
    """One step of a series."""

    series: Series
    # Among the known steps.
    place: int

    @property
    def elapsed(self) -> int:
        return self.series.steps[self.place]

    @property
    def about(self) -> str:
        return f"{self.series.subject}, {step_times(self.series.day, self.series.model.step)[self.elapsed]}"

    def text(self, column: str) -> str | None:
        return self.series.text(column, self.place)

    def number(self, column: str, name: str, about: str = "") -> Quantity:
        """An optional column that was left blank is NOTHING."""
        text = self.series.text(column, self.place)
        if text is None:
            return NOTHING
        return Quantity(
            Decimal(text), name, unit_of(self.series.model, column), "", about or self.about, self
        )

    def source(self) -> tuple[Event, int]:
        return self.series.source(self.place)

    @property
    def event(self) -> Event:
        return self.source()[0]

    def citation(self) -> Citation:
        series, (event, index) = self.series, self.source()
        return cite(event, step_key_cells(series.model, series.subject, series.day, self.elapsed), index)


class HourEntry(SeriesEntry):
    __slots__ = ()

    @property
    def hour(self) -> Hour:
        return Hour(self.series.day, self.elapsed)

    @property
    def about(self) -> str:
        return f"{self.series.subject}, {describe_hour(self.series.day, self.elapsed)}"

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
