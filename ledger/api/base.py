"""What every method of a ledger starts from: its log, its market, and views of them."""

import os
from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import Generic, Self, TypeVar

from events.errors import InputError
from events.markets import checked_name
from ledger.api.arguments import WHOLE_MARKET, AsOf, Options, basis_from, position_at
from ledger.closing.approvals import approval_of, not_final
from ledger.closing.defaults import defaults_of
from ledger.closing.derivations import KeptDerivations
from ledger.closing.versions import Version, find_version
from ledger.store.database import Database
from ledger.store.log import Log
from ledger.views.date_ranges import one_month
from ledger.views.view import Basis, View
from projections.core.market import Market
from projections.core.report import Report
from projections.markets import market_named

Table = TypeVar("Table")
FilePath = str | os.PathLike[str]


class LedgerBase(ABC, Generic[Table]):
    """Subclasses choose the form of its tables and warnings."""

    _VIEWS_KEPT = 2

    def __init__(self, db: FilePath | None = None, *, market: str | None = None) -> None:
        self._market_name = None if market is None else checked_name(market)
        self._log = Log(Database(os.environ.get("CAPLEDGER_DB") or "ledger.db" if db is None else db))
        self._views: dict[Hashable, View] = {}
        self._kept: dict[str, KeptDerivations] = {}

    @cached_property
    def _default_market(self) -> str:
        return defaults_of(self._log).market

    @property
    def _market(self) -> Market:
        return market_named(self._market_name or self._default_market)

    @abstractmethod
    def _convert(self, report: Report) -> Table: ...

    @abstractmethod
    def _warn(self, warning: str) -> None: ...

    def _note(self, text: str) -> None:
        """What the command says beside a result, and a program has no use for."""

    def _table(self, report: Report) -> Table:
        for warning in report.warnings:
            self._warn(warning)
        return self._convert(report)

    def close(self) -> None:
        self._log.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def position(self) -> int:
        """The position of the last event, or 0 before the ledger is created."""
        return self._log.head() if self._log.database.holds_ledger() else 0

    def _basis(self, options: Options) -> Basis:
        return basis_from(self._log, self._market, self._log.head(), None, **options)

    def _auction_basis(self, options: Options) -> Basis:
        """An auction is always the whole market's, whatever the ledger holds."""
        basis = self._basis(options | {"portfolio": bool(options.get("portfolio"))})
        return replace(basis, caveats=tuple(own for own in basis.caveats if own.id != WHOLE_MARKET))

    def _view(self, options: Options) -> View:
        return self._view_of(self._basis(options))

    def _view_of(self, basis: Basis) -> View:
        """The latest few are kept. The facts under a hash never change, and an overlay goes by its
        content, so they never go stale."""
        key = basis.identity(), basis.caveats, self._log.hash_at(basis.position)
        view = self._views.pop(key, None) or View(self._log, basis)
        self._views = dict([*self._views.items(), (key, view)][-self._VIEWS_KEPT :])
        return view

    def _derivations(self, version: Version) -> KeptDerivations:
        """The last version's are kept, since a reader opens one line after another."""
        key = version.entry.event.hash
        kept = self._kept.get(key) or KeptDerivations(self._log, version)
        self._kept = {key: kept}
        return kept

    def _version(self, month: str, number: int | None, as_of: AsOf = None) -> Version:
        self._log.check_gapless()
        return find_version(self._log, self._market, position_at(self._log, as_of), one_month(month), number)

    def _notes_on(self, version: Version, participant: str | None, as_of: AsOf = None) -> list[str]:
        """What goes with its lines wherever they are shown."""
        notes = [
            f"{version} was issued with this warning: {own}"
            for own in version.issued.warnings_for(participant)
        ]
        approval = approval_of(self._log, position_at(self._log, as_of), version)
        return notes if approval.is_final else [*notes, not_final(version, approval)]

    def _issued_alone(self, month: str, version: int, options: Options) -> Version:
        found = self._version(month, version)
        asked = basis_from(self._log, self._market, found.issued.facts_position, found, **options)
        if asked.overlay:
            raise InputError(f"{found} rests on recorded facts alone: give --version or --with, not both.")
        if asked.identity() != found.carried_to(found.issued.facts_position).identity():
            raise InputError(f"{found} has its own position and rules: give none with it.")
        return found
