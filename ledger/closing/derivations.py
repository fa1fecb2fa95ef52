"""Reading an issued version's kept derivations, and checking whatever is opened."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from events.base import SeriesFact
from events.codec import SeriesDay, decode, decode_day, key_cells, step_key_cells, value_cells
from events.errors import LedgerError
from events.record import Event
from events.tables import TABLES
from ledger.closing.versions import Version
from ledger.store.address import MEMORY
from ledger.store.attachments import unpacked
from ledger.store.log import Log
from ledger.views.lines import Key
from projections.core.citing import cite
from projections.core.formulas import nodes_below
from projections.core.kept_reading import DAMAGE, Kept, Tables, WrongValueError
from projections.core.statement import Line
from projections.core.terms import Citation

# A reader who needs more queries than this is going through everything, and is served by the table.
_SINGLE_READS = 30


class DerivationsError(LedgerError):
    """Its one problem says what is wrong with the version."""

    def __init__(self, version: Version, problem: str) -> None:
        super().__init__(f"{version} cannot be explained as issued. Run `capledger verify`.", [problem])


@contextmanager
def reading(version: Version) -> Iterator[None]:
    try:
        yield
    except WrongValueError as error:
        raise DerivationsError(version, f"its derivation of {error}") from None
    except DAMAGE as error:
        raise DerivationsError(version, f"its derivations cannot be read ({error})") from None


def tables_of(log: Log, version: Version) -> Tables:
    if (content := unpacked(log.database, version.entry.event.source_sha256 or "")) is None:
        raise DerivationsError(version, "its derivations are missing from the ledger")
    with reading(version):
        return Tables(content)


def issued_amounts(version: Version, tables: Tables) -> dict[Key, Decimal]:
    """With the lines of 0.00."""
    posted = {(who, code, subject): Decimal(amount) for who, code, subject, amount in version.issued.lines}
    return dict.fromkeys(tables.roots, Decimal(0)) | posted


def check_amount(version: Version, key: Key, found: Decimal, issued: Decimal) -> None:
    if found != issued:
        raise DerivationsError(
            version, f"its derivation of {' '.join(key)} comes to {found}, and not {issued}"
        )


def fact_at(version: Version, position: int, event: Event | None) -> "CitedEvent":
    if event is None or event.kind not in TABLES:
        raise DerivationsError(version, f"its derivations cite position {position}, which is no fact")
    return CitedEvent(event)


class CitedEvent:
    """It makes nothing for each step of a series, since a month can cite half a million."""

    def __init__(self, event: Event) -> None:
        self.event = event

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

    def holds(self, place: int, text: str | None) -> bool:
        """Whether it has a fact at that place, and with that text in a cell, if one is given."""
        if self._day is None:
            return place == 0 and (text is None or any(text in cells.values() for cells in self._rows[0]))
        day = self._day[1]
        return place < len(day.steps) and (
            text is None or any(own[place] == text for own in day.values.values())
        )


@dataclass(eq=False, slots=True)
class _CitedFact:
    # It is filled before any reader is given the fact.
    events: dict[int, CitedEvent]
    position: int
    place: int

    @property
    def event(self) -> Event:
        return self.events[self.position].event

    def source(self) -> tuple[Event, int]:
        return self.event, self.place

    def citation(self) -> Citation:
        return cite(self.event, self.events[self.position].key(self.place), self.place)


class KeptDerivations:
    """Only for a version that `keeps_derivations`."""

    def __init__(self, log: Log, version: Version) -> None:
        self._log, self._version = log, version
        self._tables = tables_of(log, version)
        self._amounts = issued_amounts(version, self._tables)
        self._kept = Kept(self._tables, self._cited, self._opening)
        self._events: dict[int, CitedEvent] = {}
        self._unread: set[int] = set()
        self._reads, self._is_opening = 0, False

    def amounts(self) -> dict[Key, Decimal]:
        """As issued, with the lines of 0.00."""
        return self._amounts

    def lines(self, keys: Iterable[Key], whole: bool = False) -> list[Line]:
        """Each comes to its issued amount. Unless `whole`, what lies below a kept value is read when it is
        opened, which raises if it does not come to that value, or rests on an event that fails its hash."""
        self._reads = 0
        with self._opening():
            lines = [self._kept.line(key) for key in keys]
            # A ledger in memory is gone once it is closed, and a derivation may outlive it.
            if whole or self._log.database.name == MEMORY:
                nodes_below(line.amount for line in lines)
        for line in lines:
            check_amount(self._version, line[:3], line.amount.value, self._amounts[line[:3]])
        return lines

    def _cited(self, position: int, place: int) -> _CitedFact:
        if position not in self._events:
            self._unread.add(position)
        return _CitedFact(self._events, position, place)

    @contextmanager
    def _opening(self) -> Iterator[None]:
        """The events of all that is opened within it are read together, at its end."""
        is_outermost, self._is_opening = not self._is_opening, True
        try:
            with reading(self._version):
                yield
                if is_outermost and self._unread:
                    self._read_events()
        finally:
            self._is_opening = not is_outermost

    def _read_events(self) -> None:
        self._reads += 1
        wanted, own = set(self._unread), self._version.entry.event
        if self._reads > _SINGLE_READS:
            wanted.update(*(columns.positions for columns in self._tables.decoded.values()))
        events = self._log.events_at(wanted - self._events.keys())
        if self._log.hash_at(own.position) != own.hash:
            raise LedgerError(f"The ledger was replaced while {self._version} was being read. Ask again.")
        self._log.check(events.values())
        for position in sorted(self._unread | events.keys()):
            self._events[position] = fact_at(self._version, position, events.get(position))
        self._unread.clear()
