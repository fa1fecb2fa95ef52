"""One resource through a month's intervals of scarcity, in the terms that the markets share."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

from projections.core.missing import GapError
from projections.core.terms import Term


class Assessed(NamedTuple):
    start: datetime
    # Its share of what the market needed then.
    obligation_mw: Term
    provided_mw: Term
    # Before any stop-loss. Positive is paid.
    amount: Term
    # What counts towards the stop-loss. Positive is lost.
    loss: Term


class Course(NamedTuple):
    intervals: Sequence[Assessed]
    # The most that it can lose in the month.
    stop_loss: Term | None
    warnings: Sequence[str]


def course_to(
    stop_loss: Callable[[], Term | None], intervals: Sequence[Assessed], warnings: Sequence[str]
) -> Course:
    """The intervals stand even where the stop-loss lacks data."""
    try:
        return Course(intervals, stop_loss(), warnings)
    except GapError as error:
        lacking = (f"The stop-loss is not known. {problem}" for problem in error.problems())
        return Course(intervals, None, [*warnings, *lacking])
