"""What a market tells a forecast: the figures that it carries forward, and what it leaves out."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Generic, NamedTuple, TypeVar

from events.base import Fact
from events.calendar import Month, Period
from events.errors import first_few
from projections.core.cautions import Caution, caution
from projections.core.checks import Check
from projections.core.citing import NEVER_RECORDED
from projections.core.facts import Entry
from projections.core.formulas import nodes_below
from projections.core.missing import GapError
from projections.core.run import Run, once
from projections.core.terms import Cited, Quantity

K = TypeVar("K", bound=Hashable)


class Carried(NamedTuple):
    """A row that stands in for one that is not yet known."""

    fact: Fact
    source: Cited
    # The day, month, year or period that the source is of.
    since: str
    # Where the value is not simply the source's.
    note: str = ""
    # Why it is likely to be far off. Whoever's lines rest on the row is warned.
    caveat: str = ""


Carrier = Callable[[Run, Period], Iterable[Carried]]


class Outlook(NamedTuple):
    # They go by the period, so that a month's forecast is the same in every range.
    carriers: tuple[Carrier, ...] = ()
    # They are given the facts without the carried rows.
    warnings: tuple[Check, ...] = ()
    # The events that count only where they are recorded.
    never_assumed: str = "event"
    has_auction: Callable[[Run, Period], bool] = lambda run, period: True

    def carried(self, run: Run, period: Period) -> list[Carried]:
        """A carrier that lacks data stops where it is. Settling lists that data."""
        found: list[Carried] = []
        for carrier in self.carriers:
            with suppress(GapError):
                found.extend(carrier(run, period))
        return found


def moved(entry: Entry[Any], since: object, **columns: object) -> Carried:
    """The same row, under a later key."""
    return Carried(entry.fact.model_copy(update=columns), entry, str(since))


def largest_row(figure: Quantity, *models: type[Fact]) -> Cited:
    """The row to cite for a figure that was worked out from many of these tables."""
    tables = {model.table for model in models}
    rows = [
        (node.value, node.origin)
        for node in nodes_below([figure])
        if isinstance(node, Quantity)
        and not isinstance(node.origin, str | None)
        and node.origin.event.kind in tables
    ]
    return max(rows, key=lambda row: row[0])[1]


def is_recorded(entry: Entry[Any]) -> bool:
    """Whether the log has its key, though a laid row may have changed its value."""
    return entry.event.hash != NEVER_RECORDED or entry.event.action == "correction"


class Roll(NamedTuple, Generic[K]):
    """Those who have a figure at one time, such as a year's load servers, each with its last row."""

    rows: Mapping[K, Entry[Any]]
    # A recorded roll is whole, so whoever is not on it has left. Laid rows only amend the one before.
    is_whole: bool


def latest_on(rolls: Iterable[Roll[K]]) -> dict[K, Entry[Any]]:
    """Each one's latest row, given the rolls in order of time."""
    latest: dict[K, Entry[Any]] = {}
    for roll in rolls:
        latest = {**roll.rows} if roll.is_whole else {**latest, **roll.rows}
    return latest


def left_off(table: str, when: object, keys: Iterable[tuple[str, str]]) -> Iterator[Caution]:
    """For load, by participant and zone, that a recorded roll no longer has."""
    for participant, zone in keys:
        text = (
            f"{table} has rows of {when}, but none for {participant} in {zone}, so that load is not carried. "
            "Give 0 MW if it has gone."
        )
        yield caution("not-carried", text, [participant])


@once
def _spans(run: Run, model: type[Fact], column: str) -> dict[str, set[tuple[Month, Month]]]:
    found = defaultdict(set)
    for entry in run.facts.ever(model):
        found[getattr(entry.fact, column)].add(entry.fact.months())
    return found


def lapsed(
    run: Run,
    month: Month,
    model: type[Fact],
    column: str,
    owners: Callable[[str, Month], Collection[str]] | None = None,
) -> Iterator[Caution]:
    """Dated rows end where they end, but the next ones may only be waiting to be imported.

    `column` names their holder: a participant, or else a resource, whose `owners` are then given.
    """
    spans = _spans(run, model, column)
    held = {name for name, own in spans.items() if any(first <= month <= last for first, last in own)}
    # In a whole market, some holders leave every year.
    if held and not run.portfolio:
        return
    ends = {name: [last for _, last in own if last < month] for name, own in spans.items()}
    by_end: dict[tuple[Month, tuple[str, ...]], list[str]] = defaultdict(list)
    for name in sorted(name for name in spans.keys() - held if ends[name]):
        end = max(ends[name])
        if end.period >= month.period.plus(-1) or (owners and not held):
            whose = tuple(owners(name, end)) if owners else (name,)
            # What a whole market lacks moves everyone's lines.
            by_end[end, whose if run.portfolio else ()].append(name)
    for (end, reach), names in by_end.items():
        text = f"The {model.table} of {', '.join(first_few(names))} end with {end}, and are not carried on."
        yield caution("not-carried", text, reach or None)
