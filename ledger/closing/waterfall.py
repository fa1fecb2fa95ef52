"""How much each cause moved the lines, found by putting the causes in place one after another.

Where two act on one line, what they do together falls to the later.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from events.calendar import Month
from events.errors import first_few
from events.record import Event
from events.tables import TABLES
from ledger.closing.causes import Side
from ledger.closing.diff import causes_in, sides
from ledger.closing.versions import Version
from ledger.reports.statements import Amounts, amounts, differing
from ledger.store.log import Log
from ledger.views.view import Basis, View
from projections.core.missing import MissingDataError
from projections.core.money import EXACT, ZERO
from projections.core.report import Report

# Each costs a settlement.
_MOST_STEPS = 12


class Step(NamedTuple):
    cause: str
    reason: str
    # Of its first event.
    position: int | None
    changes: Amounts


def steps_between(log: Log, month: Month, old: Version, new: Version | Basis, changes: Report) -> list[Step]:
    """`changes` is their diff. The steps add up to it, line by line."""
    if not changes.rows:
        return []
    before, after = sides(log, month, old, new)
    if before.basis.position <= after.basis.position:
        return list(_steps(log, month, before, after, changes))
    backwards = reversed(list(_steps(log, month, after, before, changes)))
    return [
        own._replace(changes={key: EXACT.minus(by) for key, by in own.changes.items()}) for own in backwards
    ]


def _steps(log: Log, month: Month, before: Side, after: Side, changes: Report) -> Iterator[Step]:
    causes = {cause for row in changes.rows for cause in causes_in(row)}
    restated = {cause.key: cause.reason for cause in causes if cause.table == "program"}
    rules = sorted({cause.key for cause in causes if cause.table == "rules"})
    blamed = {cause.position for cause in causes}

    def settled(basis: Basis) -> Amounts | None:
        with suppress(MissingDataError):
            return amounts(View(log, basis).statements([month]))
        return None

    # Each cause, and the basis once it is in place.
    stages: list[tuple[Step, Basis]] = []
    if before.name in restated:
        stages.append((Step(f"The program of {before.name}", restated[before.name], None, {}), before.basis))
    for events in _grouped(log, before.basis.position, after.basis.position, blamed):
        stages.append((_imported(events, blamed), replace(before.basis, position=events[-1].position)))
    if replace(before.basis, position=after.basis.position).identity() != after.basis.identity():
        stages.append((Step("Revised rules", ", ".join(first_few(rules)), None, {}), after.basis))
    if after.name in restated or not stages:
        stages.append(
            (Step(f"The program of {after.name}", restated.get(after.name, ""), None, {}), after.basis)
        )
    lines, waiting = before.amounts, list[Step]()
    for number, (step, basis) in enumerate(stages, 1):
        waiting.append(step)
        # A correction may make sense only with the next.
        if (then := after.amounts if number == len(stages) else settled(basis)) is not None:
            moved = {
                key: EXACT.subtract(then.get(key, ZERO), lines.get(key, ZERO))
                for key in differing(lines, then)
            }
            if moved:
                reasons = dict.fromkeys(own.reason for own in waiting if own.reason)
                yield Step(
                    ", with ".join(own.cause for own in waiting),
                    "; ".join(reasons),
                    waiting[0].position,
                    moved,
                )
            lines, waiting = then, []


def _grouped(log: Log, first: int, last: int, blamed: set[int | None]) -> list[list[Event]]:
    """Each table of an import that holds a cause stands alone. What lies between them goes together."""
    events = (event for event in log.scan(first + 1, last) if event.kind in TABLES)
    tables = (list(own) for _, own in groupby(events, lambda event: (event.batch, event.kind)))
    groups: list[list[Event]] = []
    for is_blamed, run in groupby(tables, lambda own: any(event.position in blamed for event in own)):
        found = list(run)
        groups += found if is_blamed else [[event for own in found for event in own]]
    rest = [event for own in groups[_MOST_STEPS - 1 :] for event in own]
    return [*groups[: _MOST_STEPS - 1], *filter(None, [rest])]


def _imported(events: list[Event], blamed: set[int | None]) -> Step:
    if not (own := [event for event in events if event.position in blamed]):
        return Step("Other imports", "", None, {})
    files = dict.fromkeys(
        f"{event.kind} withdrawn" if event.action == "retraction" else f"{event.kind} in {event.source_file}"
        for event in own
    )
    reasons = dict.fromkeys(event.reason for event in own if event.reason)
    return Step(", ".join(first_few(list(files))), "; ".join(reasons), own[0].position, {})
