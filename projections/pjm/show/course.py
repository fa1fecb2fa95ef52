"""One resource through a month's Performance Assessment Intervals, with all its sellers together."""

from itertools import groupby

from events.calendar import Month
from projections.core.course import Assessed, Course, course_to
from projections.core.missing import each
from projections.core.run import Run
from projections.core.terms import Term, total
from projections.pjm.performance.actual import owed_in, resources
from projections.pjm.performance.charges import before_stop_loss, room
from projections.pjm.performance.expected import scores
from projections.pjm.performance.warnings import assumptions, era_warnings


def losses(run: Run, month: Month) -> dict[str, Term]:
    def charged(name: str) -> tuple[str, Term]:
        return name, total(
            own for found in before_stop_loss(run, name, month).values() for own in found.values()
        )

    return {name: own for name, own in each(charged, resources(run, month)) if scores(run, name, month)}


def course(run: Run, month: Month, name: str) -> Course:
    """A bonus is a share of what others are charged, so an interval's amount is only its charge."""
    charges, intervals = before_stop_loss(run, name, month), []
    for start, group in groupby(scores(run, name, month), lambda own: own.delivery.interval.start):
        sellers, charge = list(group), total(charges.get(start, {}).values())
        expected, actual = (
            total(own.expected_mw for own in sellers),
            total(own.delivery.actual_mw for own in sellers),
        )
        intervals.append(Assessed(start, expected, actual, -charge, charge))
    warnings = [*era_warnings(run, month), *assumptions(run, month)]
    return course_to(
        lambda: room(run, name, month) if owed_in(run, name, month) else None, intervals, warnings
    )
