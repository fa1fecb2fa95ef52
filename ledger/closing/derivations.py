"""An issued version's kept derivations: reading them, and checking them against its lines and the log."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from events.base import SeriesFact
from events.codec import SeriesDay, decode, decode_day, describe_cells, key_cells, step_key_cells, value_cells
from events.errors import LedgerError
from events.fields import plain
from events.record import Event
from events.tables import TABLES
from ledger.closing.versions import Version
from ledger.intake.fact_history import versions_in
from ledger.store.attachments import unpacked
from ledger.store.log import Log
from ledger.views.lines import Key
from projections.core.citing import cite
from projections.core.kept import DAMAGE, Kept
from projections.core.statement import Line
from projections.core.terms import Citation, Node, Quantity


class DerivationsError(LedgerError):
    """Its one problem says what is wrong with the version."""

    def __init__(self, version: Version, problem: str) -> None:
        super().__init__(f"{version} cannot be explained as issued. Run `capledger verify`.", [problem])


class _CitedEvent:
    """It makes nothing for each step of a series, since a month can cite half a million."""

    event: Event

    @cached_property
    def _day(self) -> tuple[type[SeriesFact], SeriesDay] | None:
        model = TABLES[self.event.kind]
        return (model, decode_day(model, self.event)) if issubclass(model, SeriesFact) else None

    @cached_property
    def _rows(self) -> list[tuple[dict[str, str], dict[str, str]]]:
        """Of any other event, the one fact's key and values."""
        fact = decode(TABLES[self.event.kind], self.event)
        return [(key_cells(fact), value_cells(fact))]

    def key(self, place: int) -> dict[str, str]:
        if self._day is None:
            return self._rows[place][0]
        model, day = self._day
        return step_key_cells(model, day.subject, day.day, day.steps[place])

    def holds(self, place: int, text: str) -> bool:
        if self._day is None:
            return any(text in cells.values() for cells in self._rows[place])
        return any(column[place] == text for column in self._day[1].values.values())


@dataclass(eq=False, slots=True)
class _CitedFact:
    within: _CitedEvent
    place: int

    @property
    def event(self) -> Event:
        return self.within.event

    def source(self) -> tuple[Event, int]:
        return self.event, self.place

    def citation(self) -> Citation:
        return cite(self.event, self.within.key(self.place), self.place)


class KeptDerivations:
    """Only for a version that `keeps_derivations`."""

    def __init__(self, log: Log, version: Version) -> None:
        self._log, self._version = log, version
        self._amounts = {key[1:]: amount for key, amount in version.amounts().items()}
        self._events: dict[int, _CitedEvent] = defaultdict(_CitedEvent)
        if (content := unpacked(log.database, version.entry.event.source_sha256 or "")) is None:
            raise DerivationsError(version, "its derivations are missing from the ledger")
        events = self._events
        with self._reading():
            self._kept = Kept(content, lambda position, place: _CitedFact(events[position], place))

    def amounts(self) -> dict[Key, Decimal]:
        """As issued, with the lines of 0.00."""
        return dict.fromkeys(self._kept.roots, Decimal(0)) | self._amounts

    def lines(self, keys: Iterable[Key]) -> list[Line]:
        """Each comes to its issued amount, and rests on events that match their hashes."""
        with self._reading():
            lines = [self._kept.line(key) for key in keys]
            unread = [at for at, cited in self._events.items() if not hasattr(cited, "event")]
            events = self._log.events_at(unread)
        self._log.check(events.values())
        for position in unread:
            if position not in events or events[position].kind not in TABLES:
                raise DerivationsError(
                    self._version, f"its derivations cite position {position}, which is no fact"
                )
            self._events[position].event = events[position]
        for line in lines:
            if line.amount.value != (issued := self._amounts.get(line[:3], 0)):
                problem = (
                    f"its derivation of {' '.join(line[:3])} comes to {line.amount.value}, and not {issued}"
                )
                raise DerivationsError(self._version, problem)
        return lines

    def check(self, changes: "Changes") -> None:
        """Every line's arithmetic, and every leaf."""
        self.lines(self.amounts())
        rules = {(setting.key, setting.value) for setting in self._version.issued.rules}
        with self._reading():
            for leaf in self._kept.leaves():
                if fault := self._fault_of(leaf, rules, changes):
                    problem = f"its derivations give {leaf.name} [{leaf.about}] as {leaf.value}, {fault}"
                    raise DerivationsError(self._version, problem)

    def _fault_of(self, leaf: Node, rules: set[tuple[str, str]], changes: "Changes") -> str | None:
        origin, text = leaf.origin, plain(leaf.value) if isinstance(leaf, Quantity) else leaf.value
        if not isinstance(origin, _CitedFact):
            return None if (origin, text) in rules else f"which is not its rule {origin}"
        key, position = origin.within.key(origin.place), origin.event.position
        if not changes.stood(origin.event, key, self._version.issued.facts_position):
            return f"from position {position}, which did not stand when it was issued"
        # A leaf in words sums up its row, so only its place can be checked.
        if isinstance(leaf, Quantity) and not origin.within.holds(origin.place, text):
            return f"which is not in the event at position {position}"
        return None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except DAMAGE as error:
            raise DerivationsError(self._version, f"its derivations cannot be read ({error})") from None


class Changes:
    """When each fact was corrected or withdrawn. Give it the events in order."""

    def __init__(self) -> None:
        self._events: dict[str, list[Event]] = defaultdict(list)
        self._positions: dict[str, dict[str, list[int]]] = {}

    def follow(self, event: Event) -> None:
        if event.action != "new":
            self._events[event.kind].append(event)

    def stood(self, event: Event, key: dict[str, str], position: int) -> bool:
        if event.position > position or event.action == "retraction":
            return False
        if event.kind not in self._events:
            return True
        changed = self._of_table(event.kind).get(describe_cells(key), [])
        return bisect_right(changed, event.position) == bisect_right(changed, position)

    def _of_table(self, table: str) -> dict[str, list[int]]:
        if table not in self._positions:
            found = self._positions[table] = defaultdict(list)
            for event in self._events[table]:
                for fact in versions_in(TABLES[table], event):
                    found[describe_cells(fact.key)].append(event.position)
        return self._positions[table]
