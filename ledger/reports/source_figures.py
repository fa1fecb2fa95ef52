"""Which cell of its source row a derivation's leaf was read from."""

from collections.abc import Hashable
from decimal import Decimal
from typing import NamedTuple

from events.base import unit_of
from events.fields import plain
from events.tables import TABLES
from ledger.intake.fact_history import FactVersion, versions_in
from projections.core.derivation import Derivation
from projections.core.terms import Cited


class Figure(NamedTuple):
    # The same for all leaves that read one figure.
    identity: Hashable
    # Blank where the row does not show which.
    column: str


class SourceFigures:
    """A leaf knows only its row, so the column is the one that holds its value."""

    def __init__(self) -> None:
        self._facts: dict[Hashable, list[FactVersion]] = {}

    def of(self, leaf: Derivation, fact: Cited) -> Figure:
        event, place = fact.source()
        held, model = (event.position, event.kind, event.key), TABLES[event.kind]
        columns = []
        if isinstance(leaf.value, Decimal):
            if held not in self._facts:
                self._facts[held] = list(versions_in(model, event))
            text = plain(leaf.value)
            columns = [name for name, own in self._facts[held][place].values.items() if own == text]
            if len(columns) > 1:
                columns = [name for name in columns if unit_of(model, name) == leaf.unit]
        if len(columns) == 1:
            return Figure((held, place, columns[0]), columns[0])
        # Among equal figures of one row, different names are different columns.
        return Figure((held, place, leaf.name, leaf.value), "")
