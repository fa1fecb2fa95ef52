"""Facts in which a month's emergencies give way to supposed ones, for settlement's own rules to price."""

import sys
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from itertools import count

from events.base import Fact
from events.calendar import Month, day_start
from events.codec import day_key, encode, encode_day, key_of
from events.pjm import PjmAssessmentInterval, PjmPerformance
from events.record import NO_HASH, Event
from projections.core.exposure import RATIO
from projections.core.facts import Facts
from projections.core.run import Run
from projections.pjm.ldas import region

_NO_OUTPUT = [("0" if column == "actual_mw" else None,) for column in PjmPerformance.value_columns]
_NO_SOURCE = None, None, None, None, None


class _Supposed(Facts):
    def __init__(self, facts: Facts, month: Month, events: list[Event]) -> None:
        def source(model: type[Fact], first: Month, last: Month) -> list[Event]:
            recorded = list(facts._source(model, first, last))
            if model not in (PjmAssessmentInterval, PjmPerformance) or not first <= month <= last:
                return recorded
            others = (event for event in recorded if event.first_month != month)
            return [*others, *(event for event in events if event.kind == model.table)]

        super().__init__(source)


def at_no_output(run: Run, month: Month, resources: Mapping[date, Collection[str]]) -> Run:
    """The month's only intervals are the first of each of these days, in the whole region. The day's
    resources deliver nothing in it."""
    area = region(run, month.period).name
    # Facts know an event by its position, and no log is as long as this.
    positions = count(sys.maxsize)

    def event(model: type[Fact], key: str, body: str) -> Event:
        what = model.table, model.schema_version, key
        return Event(next(positions), 0, "", "", None, *what, "new", month, month, body, *_NO_SOURCE, NO_HASH)

    def events(day: date) -> Iterator[Event]:
        ratio = run.number(RATIO, day).value
        interval = PjmAssessmentInterval(interval_start=day_start(day), lda=area, balancing_ratio=ratio)
        yield event(PjmAssessmentInterval, key_of(interval), encode(interval))
        for name in resources[day]:
            body = encode_day(PjmPerformance, name, day, [0], _NO_OUTPUT)
            yield event(PjmPerformance, day_key(name, day), body)

    return run.on(_Supposed(run.facts, month, [own for day in sorted(resources) for own in events(day)]))
