"""Which facts one participant may be shown."""

from collections.abc import Mapping

from events.codec import describe_cells
from events.tables import TABLES
from ledger.intake.fact_history import versions_in
from ledger.reports.statements import LineKey
from ledger.store.log import Log
from projections.core.derivation import derive_privately
from projections.core.market import Market
from projections.core.terms import Quantity


class OwnFacts:
    """Those that are public, that name it or a resource of its lines, or that its HTML statement cites."""

    def __init__(
        self, log: Log, market: Market, participant: str, *sides: Mapping[LineKey, Quantity]
    ) -> None:
        self._log, self._public, self._participant = log, market.public_tables, participant
        own = [(key, amount) for side in sides for key, amount in side.items() if key[1] == participant]
        self._subjects = {key[3] for key, _ in own}
        nodes = {node for root in derive_privately(amount for _, amount in own) for node in root.walk()}
        self._cited = {(node.event.table, node.event.key) for node in nodes if node.event}
        # By position, since one event holds a whole day of a series.
        self._own_keys: dict[int, set[str]] = {}

    def holds(self, table: str, key: str, position: int) -> bool:
        if table in self._public or (table, key) in self._cited:
            return True
        if position not in self._own_keys:
            self._own_keys[position] = self._own_keys_at(table, position)
        return key in self._own_keys[position]

    def _own_keys_at(self, table: str, position: int) -> set[str]:
        return {
            describe_cells(version.key)
            for version in versions_in(TABLES[table], self._log.events_at([position])[position])
            for column, text in (version.key | version.values).items()
            if column.endswith(("resource", "participant", "seller"))
            and (text in self._subjects if column.endswith("resource") else text == self._participant)
        }
