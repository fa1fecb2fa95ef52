"""A resource through a month's scarcity, for the markets that assess it by the interval."""

from collections.abc import Callable, Iterator, Mapping
from datetime import timedelta
from typing import Annotated, ClassVar

from fastapi import Query
from pydantic import Field

from events.calendar import INTERVAL_MINUTES, Month, clock_time
from events.errors import InputError, expected_among
from ledger.reports.html.tables import Table, Value
from ledger.views.date_ranges import one_month
from ledger.web.models import AsOf, Paged
from ledger.web.pages.base import Base
from ledger.web.tasks import route
from projections.core.course import Course
from projections.core.exposure import RATIO
from projections.core.report import Report, Row, dollars, figure
from projections.core.run import Run
from projections.core.terms import NOTHING, Term, greatest

_COLUMNS = "event interval_start obligation_mw provided_mw amount loss_so_far"


class EventPage(Paged):
    long = ("intervals",)

    month: str
    resource: str
    intervals: Table = Field(description="One page of its intervals, with the loss that the stop-loss limits")
    stop_loss: Value = Field(description="The most that it can lose in the month; null if none is known")
    room: Value = Field(description="How much more it could lose")
    resources: Table = Field(description="Every resource that is assessed, the largest such loss first")


class ExposurePage(Paged):
    long = ("resources",)

    month: str
    ratio: str
    resources: Table = Field(description="One page of show exposure, the largest cost first")


def _rows(course: Course) -> Iterator[Row]:
    """Intervals that follow each other are one event."""
    event, last = 0, None
    so_far: Term = NOTHING
    for own in course.intervals:
        event += last is None or own.start - last > timedelta(minutes=INTERVAL_MINUTES)
        last, so_far = own.start, Term((so_far + own.loss).value)
        mws = figure(own.obligation_mw), figure(own.provided_mw)
        yield event, clock_time(own.start), *mws, dollars(own.amount), dollars(so_far)


class Scarcity(Base):
    losses_in: ClassVar[Callable[[Run, Month], Mapping[str, Term]]]
    course_of: ClassVar[Callable[[Run, Month, str], Course]]

    @route("/months/{month}/event")
    def event(
        self,
        month: str,
        resource: Annotated[str | None, Query(description="By default the one that loses most")] = None,
        as_of: AsOf = None,
    ) -> EventPage:
        """A resource's MW against its obligation in each scarce interval, and its way to the stop-loss."""
        when, market, now = one_month(month), type(self), self._now(as_of)
        losses = self._ledger.computed("scarcity", when, lambda run: market.losses_in(run, when), now)
        ranked = sorted(losses, key=lambda name: losses[name].value, reverse=True)
        if not ranked:
            raise InputError(f"No resource is assessed for scarcity in {when}.")
        if (chosen := resource or ranked[0]) not in losses:
            raise InputError(f"{chosen!r} is not assessed in {when}. {expected_among(chosen, losses)}")
        course = self._ledger.computed("scarcity", when, lambda run: market.course_of(run, when, chosen), now)
        self._ledger.warnings += course.warnings
        return EventPage(
            month=month,
            resource=chosen,
            intervals=Table.of(Report(tuple(_COLUMNS.split()), list(_rows(course)))),
            stop_loss=None if course.stop_loss is None else dollars(course.stop_loss),
            room=None
            if course.stop_loss is None
            else dollars(greatest(course.stop_loss - losses[chosen], 0)),
            resources=Table.of(
                Report(("resource", "loss"), [(name, dollars(losses[name])) for name in ranked])
            ),
        )

    @route("/months/{month}/exposure")
    def exposure(
        self,
        month: str,
        ratio: Annotated[str, Query(description="The balancing ratio of that hour")] = "1",
        as_of: AsOf = None,
    ) -> ExposurePage:
        """What an hour of scarcity at no output would cost each resource, and how near its stop-loss is."""
        found = self._ledger.show("exposure", one_month(month), **self._now(as_of) | {"set": {RATIO: ratio}})
        table = Table.of(found.without("month"))
        rows = sorted(table.rows, key=lambda row: row["cost"], reverse=True)
        return ExposurePage(month=month, ratio=ratio, resources=table.with_rows(rows))
