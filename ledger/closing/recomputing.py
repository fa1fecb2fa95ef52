"""Settling many issued versions again, with what their months have in common computed once."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace

from events.errors import LedgerError
from ledger.closing.versions import Version
from ledger.reports.statements import Amounts, amounts
from ledger.store.log import Log
from ledger.views.reads import Watcher, Writes
from ledger.views.view import View

# A view keeps all that it has computed.
_MOST_IN_A_VIEW = 24


class Recomputer:
    """Each version has its own position, but a later one serves as well where nothing that the month reads
    was written in between. A version's own record of its reads only suggests that position."""

    def __init__(self, log: Log, writes: Writes) -> None:
        self._log, self._writes = log, writes
        self._shared: tuple[Hashable, View, Watcher] | None = None
        self._settled = 0

    def _until(self, version: Version) -> int:
        issued = version.issued
        own = issued.facts_position
        return self._writes.untouched_until(issued.reads, own) if issued.reads else own

    def group(self, version: Version) -> tuple[str, str, bool, int]:
        """Those of one group should be asked for one after another."""
        issued = version.issued
        return issued.market, issued.rules_sha256, issued.portfolio, self._until(version)

    def amounts(self, version: Version) -> tuple[Amounts, bool]:
        """As its own facts and rules give them; and whether its record of reads misses a later event."""
        month, basis, until = version.issued.month, version.basis(), self._until(version)
        if self._shared is None or self._shared[0] != self.group(version) or self._settled == _MOST_IN_A_VIEW:
            watcher, self._settled = Watcher(self._log), 0
            self._shared = self.group(version), View(watcher, replace(basis, position=until)), watcher
        _, view, watcher = self._shared
        self._settled += 1
        with suppress(LedgerError):
            found = amounts(view.statements([month]))
            # These are the reads of all the view's months so far, and so hold this one's.
            if self._writes.untouched_until(watcher.reads, basis.position) >= until:
                return found, False
        self._shared, watcher = None, Watcher(self._log)
        found = amounts(View(watcher, basis).statements([month]))
        return found, self._writes.untouched_until(watcher.reads, basis.position) < until
