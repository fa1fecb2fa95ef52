"""Facts in which a month's emergencies give way to supposed ones, for settlement's own rules to price."""

import sys
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from itertools import count

from events.base import Fact
from events.calendar import Month, day_start
from events.codec import day_key, encode, encode_day, key_of
from events.pjm import PjmAssessmentInterval, PjmPerformance
from events.record import NO_HASH, Action, Event
from projections.core.exposure import RATIO
from projections.core.run import Run
from projections.pjm.ldas import region

_NO_OUTPUT = [("0" if column == "actual_mw" else None,) for column in PjmPerformance.value_columns]
_NO_SOURCE = None, None, None, None, None


def at_no_output(run: Run, month: Month, resources: Mapping[date, Collection[str]]) -> Run:
    """The month's only intervals are the first of each of these days, in the whole region. The day's
    resources deliver nothing in it."""
    area = region(run, month.period).name
    # Facts know an event by its position, and no log is as long as this.
    positions = count(sys.maxsize)

    def event(model: type[Fact], key: str, body: str, action: Action = "new") -> Event:
        what = model.table, model.schema_version, key
        return Event(
            next(positions), 0, "", "", None, *what, action, month, month, body, *_NO_SOURCE, NO_HASH
        )

    def first_row(name: str, day: date, action: Action) -> Event:
        body = encode_day(PjmPerformance, name, day, [0], _NO_OUTPUT)
        return event(PjmPerformance, day_key(name, day), body, action)

    def events() -> Iterator[Event]:
        for recorded in run.facts.during(PjmAssessmentInterval, month):
            yield event(PjmAssessmentInterval, recorded.event.key, encode(recorded.fact), "retraction")
        # Of the recorded rows, only those of the supposed intervals could still count.
        for series in run.facts.every_series(PjmPerformance, month):
            if series.day in resources and series.place_of(0) is not None:
                yield first_row(series.subject, series.day, "retraction")
        for day in sorted(resources):
            ratio = run.number(RATIO, day).value
            interval = PjmAssessmentInterval(interval_start=day_start(day), lda=area, balancing_ratio=ratio)
            yield event(PjmAssessmentInterval, key_of(interval), encode(interval))
            yield from (first_row(name, day, "new") for name in resources[day])

    return run.on(run.facts.followed_by(events()))
