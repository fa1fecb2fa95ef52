"""Missing data stops a calculation. Independent ones still run, so that the user gets one whole list."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple, TypeVar

from events.calendar import Hour, Month, describe_days, describe_hours, describe_months
from events.errors import LedgerError

A = TypeVar("A")
B = TypeVar("B")
_AFTERWARDS = "With those mended"


class Gap(NamedTuple):
    """What to supply or mend. Gaps with the same `what` are listed as one."""

    what: str
    # Months, days and hours are listed as ranges.
    which: object

    @property
    def is_likely(self) -> bool:
        """Whether other gaps hide it, so that it is only likely."""
        return self.what.startswith(_AFTERWARDS)


class MissingDataError(LedgerError):
    """The facts do not suffice to settle. `problems` lists what to supply."""


class GapError(Exception):
    def __init__(self, gaps: Iterable[Gap]) -> None:
        self.gaps = tuple(gaps)

    def problems(self) -> list[str]:
        grouped = defaultdict(list)
        for gap in self.gaps:
            grouped[gap.what].append(gap.which)
        return [
            f"{what}: {_listed(grouped[what])}"
            for what in sorted(grouped, key=lambda what: (what.startswith(_AFTERWARDS), what))
        ]


def _listed(items: list[object]) -> str:
    ranges = (
        describe_months([item for item in items if isinstance(item, Month)]),
        describe_days([item for item in items if isinstance(item, date)]),
        describe_hours([item for item in items if isinstance(item, Hour)]),
    )
    others = sorted({str(item) for item in items if not isinstance(item, Month | date | Hour)})
    return ", ".join(filter(None, (*ranges, *others)))


def lacking(what: str, which: object) -> GapError:
    return GapError([Gap(what, which)])


def each(compute: Callable[[A], B], items: Iterable[A]) -> list[B]:
    """Compute for every item, or raise with the gaps of them all."""
    results = []
    gaps: list[Gap] = []
    for item in items:
        try:
            results.append(compute(item))
        except GapError as error:
            gaps += error.gaps
    if gaps:
        raise GapError(set(gaps))
    return results


def unless_lacking(question: Callable[[], bool]) -> bool:
    """The answer, or True where data is missing: whatever then needs that data will list it."""
    try:
        return question()
    except GapError:
        return True


def both(first: Callable[[], A], second: Callable[[], B]) -> tuple[A, B]:
    """Compute two things, or raise with the gaps of both."""
    try:
        result = first()
    except GapError as error:
        try:
            second()
        except GapError as other:
            raise GapError({*error.gaps, *other.gaps}) from None
        raise
    return result, second()


def names_in(gaps: Iterable[Gap]) -> set[str]:
    """Every word of theirs, among which are the tables and figures that they ask for."""
    return {word for gap in gaps for word in re.findall(r"\w+", f"{gap.what} {gap.which}")}


def likely_too(month: Month, needs: Iterable[str]) -> list[Gap]:
    """For what other gaps hide, and so cannot be asked for exactly."""
    return [Gap(f"{_AFTERWARDS}, {month} is likely to need these too", need) for need in needs]
