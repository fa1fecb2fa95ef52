"""Checking every step and leaf of a version's kept derivations against its lines, its rules and the log."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from math import inf

from events.codec import describe_cells
from events.fields import plain
from events.record import Event
from events.tables import TABLES
from ledger.closing.derivations import (
    CitedEvent,
    DerivationsError,
    check_amount,
    fact_at,
    issued_amounts,
    reading,
    tables_of,
)
from ledger.closing.versions import Version
from ledger.intake.fact_history import versions_in
from ledger.store.log import Log
from projections.core.kept import Columns, Shape


class _Changes:
    """When each fact was corrected or withdrawn."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._events: dict[str, list[Event]] = defaultdict(list)
        for event in events:
            self._events[event.kind].append(event)
        self._positions: dict[str, dict[str, list[int]]] = {}

    def end_of(self, cited: CitedEvent, place: int) -> float:
        """The first position at which the fact no longer stood."""
        event = cited.event
        if event.action == "retraction":
            return 0
        if event.kind not in self._events:
            return inf
        changed = self._of_table(event.kind).get(describe_cells(cited.key(place)), [])
        later = bisect_right(changed, event.position)
        return changed[later] if later < len(changed) else inf

    def _of_table(self, table: str) -> dict[str, list[int]]:
        if table not in self._positions:
            found = self._positions[table] = defaultdict(list)
            for event in self._events[table]:
                for fact in versions_in(TABLES[table], event):
                    found[describe_cells(fact.key)].append(event.position)
        return self._positions[table]


class DerivationChecker:
    """For a log whose hashes are checked. Versions share most leaves, and it looks each up once."""

    def __init__(self, log: Log, changes: Iterable[Event]) -> None:
        """`changes` are the corrections and retractions, in order."""
        self._log, self._changes = log, _Changes(changes)
        self._events: dict[int, CitedEvent] = {}
        # By position, place and figure, the leaves that are in their events, and when each ceased to stand.
        self._ends: dict[tuple[int, int, str | None], float] = {}

    def check(self, version: Version) -> None:
        tables = tables_of(self._log, version)
        with reading(version):
            found = tables.amounts()
            unread = set().union(*(own.positions for own in tables.decoded.values())) - self._events.keys()
            events = self._log.events_at(unread)
            self._events |= {at: fact_at(version, at, events.get(at)) for at in sorted(unread)}
            for key, issued in issued_amounts(version, tables).items():
                check_amount(version, key, found[key], issued)
            for table, shape in enumerate(tables.shapes):
                check_leaves = self._fault_in_rules if shape.rule else self._fault_in_facts
                own = tables.columns(table)
                if shape.formula is None and (fault := check_leaves(version, shape, own)):
                    row, why = fault
                    leaf = f"{shape.name} [{tables.about(table, row)}] as {own.figures[row]}"
                    raise DerivationsError(version, f"its derivations give {leaf}, {why}")

    def _fault_in_rules(self, version: Version, shape: Shape, own: Columns) -> tuple[int, str] | None:
        values = {setting.value for setting in version.issued.rules if setting.key == shape.rule}
        for row, figure in enumerate(own.figures):
            if (figure if shape.unit is None else plain(Decimal(figure))) not in values:
                return row, f"which is not its rule {shape.rule}"
        return None

    def _fault_in_facts(self, version: Version, shape: Shape, own: Columns) -> tuple[int, str] | None:
        # A leaf in words sums up its row, so only its place can be checked.
        figures = [None] * len(own.figures) if shape.unit is None else own.figures
        ends, issued_at = self._ends, version.issued.facts_position
        for row, leaf in enumerate(zip(own.positions, own.places, figures, strict=True)):
            position, place, figure = leaf
            if (end := ends.get(leaf)) is None:
                cited = self._events[position]
                if not cited.holds(place, None if figure is None else plain(Decimal(figure))):
                    return row, f"which is not in the event at position {position}"
                end = ends[leaf] = self._changes.end_of(cited, place)
            if not position <= issued_at < end:
                return row, f"from position {position}, which did not stand when it was issued"
        return None
