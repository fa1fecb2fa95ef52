"""Why a statement changed: the corrected facts and revised rules behind each line."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from itertools import groupby
from typing import NamedTuple

from events.calendar import Month
from events.codec import describe_cells
from events.record import Event
from events.tables import TABLES
from events.upcasters import current_key
from ledger.closing.privacy import OwnFacts
from ledger.intake.fact_history import FactVersion, months_of_key, versions_in
from ledger.reports.statements import LineKey, amounts, differing
from ledger.store.log import Log
from ledger.views.view import Basis, View
from projections.core.changes import Comparison
from projections.core.facts import by_current_key
from projections.core.missing import MissingDataError
from projections.core.rules import Rules, spell
from projections.core.terms import Origin, Quantity

_CAN_TAKE_AWAY = {name for name, model in TABLES.items() if not model.within_one_month}
# Each costs a settlement.
_MOST_IMPORTS_SEARCHED = 24
# Every share of a pool rests on all its rows. Beyond this many for one line, they are counted by file.
_MOST_CAUSES = 1000


class Cause(NamedTuple):
    # A table's name, `rules`, or `program`.
    table: str
    key: str
    old: str
    new: str
    reason: str = ""
    position: int | None = None
    file: str | None = None
    row: int | None = None


@dataclass(frozen=True)
class Side:
    """One end of a comparison: an issued version, or the facts now."""

    name: str
    basis: Basis
    amounts: dict[LineKey, Decimal]
    # Whether an earlier release could have issued it.
    may_be_restated: bool = False


class _Differences:
    """The facts and rules that differ between two bases."""

    def __init__(self, log: Log, old: Basis, new: Basis) -> None:
        self._log, self._old, self._new = log, old, new
        self._first, self._last = sorted((old.position, new.position))
        self.events = [event for event in log.scan(self._first + 1, self._last) if event.kind in TABLES]
        self._touched = {(event.kind, current_key(event)): event for event in self.events}
        self.rules = {
            key: cause for key in new.rules.parameters if (cause := _rule_cause(key, old.rules, new.rules))
        }
        self._histories = cache(self._load_histories)
        self._in_key = cache(self._changed_facts)

    def cause_of(self, origin: Origin) -> Cause | None:
        if isinstance(origin, str):
            return self.rules.get(origin)
        event = origin.event
        key = event.kind, current_key(event)
        return self._in_key(*key).get(origin.citation().key) if key in self._touched else None

    def in_event(self, event: Event) -> set[Cause]:
        changed = self._in_key(event.kind, current_key(event))
        labels = (describe_cells(version.key) for version in versions_in(TABLES[event.kind], event))
        return {changed[label] for label in labels if label in changed}

    def _load_histories(self, kind: str, first: Month, last: Month) -> dict[str, list[Event]]:
        return by_current_key(self._log.bearing_on(TABLES[kind], first, last, self._last))

    def _changed_facts(self, kind: str, key: str) -> dict[str, Cause]:
        """By the fact's label. The key of a series is a day, and holds a fact for each step."""
        events = self._histories(kind, *months_of_key(self._touched[kind, key]))[key]
        history = defaultdict(list)
        for event in events:
            for version in versions_in(TABLES[kind], event):
                history[describe_cells(version.key)].append(version)
        return {
            label: cause for label, own in history.items() if (cause := self._fact_cause(kind, label, own))
        }

    def _fact_cause(self, kind: str, label: str, history: list[FactVersion]) -> Cause | None:
        def values_at(position: int) -> dict[str, str]:
            known = [version for version in history if version.event.position <= position]
            return known[-1].values if known and known[-1].event.action != "retraction" else {}

        old, new = values_at(self._old.position), values_at(self._new.position)
        if old == new:
            return None
        if old and new:
            columns = [column for column in new if old[column] != new[column]]
            old, new = ({column: side[column] or "(blank)" for column in columns} for side in (old, new))
        reasons = dict.fromkeys(
            v.event.reason for v in history if v.event.position > self._first and v.event.reason
        )
        last = history[-1]
        before, after = (describe_cells(side) or "(none)" for side in (old, new))
        return Cause(
            kind,
            label,
            before,
            after,
            "; ".join(reasons),
            last.event.position,
            last.event.source_file,
            last.row,
        )


def _rule_cause(key: str, old: Rules, new: Rules) -> Cause | None:
    turns = {first for rules in (old, new) for first, _, _ in rules.timeline(key)}
    pairs = dict.fromkeys((old.at(key, day), new.at(key, day)) for day in sorted(turns))
    unequal = [(before, after) for before, after in pairs if before.value != after.value]
    if not unequal:
        return None
    before, after = (
        "; ".join(dict.fromkeys(s.dated_value() for s in side)) for side in zip(*unequal, strict=True)
    )
    by = dict.fromkeys(setting.revised_by or "built in" for _, setting in unequal)
    return Cause("rules", key, before, after, ", ".join(by))


def find_causes(
    log: Log, month: Month, old: Side, new: Side, participant: str | None
) -> dict[LineKey, list[Cause]]:
    """For each line that differs. Given a participant, for its lines, and without others' figures."""
    changed = [key for key in differing(old.amounts, new.amounts) if participant in (None, key[1])]
    if not changed:
        return {}
    differences = _Differences(log, old.basis, new.basis)
    before, after = (_roots(log, month, side.basis) for side in (old, new))
    comparison = Comparison(list(before.values()), list(after.values()), differences.cause_of)
    search = _Search(log, month, new, differences)
    own = None if participant is None else OwnFacts(log, new.basis.market, participant, before, after)

    @cache
    def shown(cause: Cause) -> Cause:
        is_open = own is None or cause.position is None or own.holds(cause.table, cause.key, cause.position)
        return cause if is_open else Cause(cause.table, "(another participant's)", "", "")

    found, counted = {}, cache(_counted)
    for key in changed:
        whole = comparison.causes(before.get(key), after.get(key))
        causes = {*(whole if participant or len(whole) <= _MOST_CAUSES else counted(whole))}
        for side, roots in ((old, before), (new, after)):
            computed = roots[key].value if key in roots else 0
            if computed != side.amounts.get(key, 0):
                state, why = (
                    ("restated", "this program computes it differently")
                    if side.may_be_restated
                    else ("fails verify", "its own facts do not give this line")
                )
                causes.add(Cause("program", side.name, "as issued", state, why))
        if old.basis.portfolio != new.basis.portfolio:
            causes.add(Cause("rules", "--portfolio", spell(old.basis.portfolio), spell(new.basis.portfolio)))
        causes = set(map(shown, search.completed(key, causes)))
        found[key] = sorted(causes, key=lambda cause: (cause.position or 0, cause.row or 0, cause[:2]))
    return found


def _counted(causes: frozenset[Cause]) -> list[Cause]:
    by_file = defaultdict(list)
    for cause in causes:
        by_file[cause.table, cause.reason, cause.file].append(cause)
    return [
        cause
        for (table, reason, file), own in by_file.items()
        for first in [min(cause.position or 0 for cause in own)]
        for cause in (
            [Cause(table, f"{len(own):,} rows", "", "", reason, first, file)] if first and own[1:] else own
        )
    ]


def _roots(log: Log, month: Month, basis: Basis) -> dict[LineKey, Quantity]:
    try:
        (statement,) = View(log, basis).statements([month])
    except MissingDataError:
        return {}
    return {(str(month), *line[:3]): line.amount for line in statement.lines}


class _Search:
    """Some facts act by taking something away, as a row that cancels a shortage does, and stand in neither
    derivation. They are found by settling at positions in between, halving the distance each time."""

    def __init__(self, log: Log, month: Month, new: Side, differences: _Differences) -> None:
        self._log, self._month, self._new, self._differences = log, month, new, differences
        imports = (list(events) for _, events in groupby(differences.events, lambda event: event.batch))
        # Prices and other hourly figures stand in the derivation of whatever they move.
        self._imports = [
            events for events in imports if any(event.kind in _CAN_TAKE_AWAY for event in events)
        ][-_MOST_IMPORTS_SEARCHED:]
        self._amounts_at = cache(self._settle)

    def _settle(self, position: int) -> dict[LineKey, Decimal] | None:
        basis = replace(self._new.basis, position=position)
        try:
            return amounts(View(self._log, basis).statements([self._month]))
        except MissingDataError:
            return None

    def completed(self, key: LineKey, causes: set[Cause]) -> set[Cause]:
        """Adds a cause for each import that moved the line, but has none among those found."""
        blamed = {cause.position for cause in causes}
        for events in self._imports:
            ends = [self._amounts_at(position) for position in (events[0].position - 1, events[-1].position)]
            if None not in ends and not blamed & {event.position for event in events}:
                causes = causes | self._first_to_move(key, events)
        return (
            causes
            or self._first_to_move(key, self._differences.events)
            or {*self._differences.rules.values()}
        )

    def _first_to_move(self, key: LineKey, events: list[Event]) -> set[Cause]:
        def amount_at(position: int) -> object:
            lines = self._amounts_at(position)
            return "unsettled" if lines is None else lines.get(key)

        start = amount_at(events[0].position - 1) if events else None
        if not events or amount_at(events[-1].position) == start:
            return set()
        event = events[bisect_left(events, True, key=lambda event: amount_at(event.position) != start)]
        return self._differences.in_event(event)
