"""`Ledger`: the one way in. The command, the pages and the scheduler use its twin, `PlainLedger`."""

import sys
import warnings
from hashlib import sha256
from pathlib import Path
from traceback import walk_stack
from typing import TYPE_CHECKING

from events.base import ALL_MONTHS
from events.calendar import Month, Period
from events.record import NO_HASH, Event
from ledger.api.arguments import AsOf, Options, position_at
from ledger.api.base import FilePath, Table
from ledger.api.bills import Bills
from ledger.api.books import Books
from ledger.api.closing import Closing
from ledger.api.computing import Computing
from ledger.api.recording import Recording
from ledger.api.replaying import Replaying
from ledger.closing.approvals import Approval, signatures_of
from ledger.closing.releases import fails_verify
from ledger.closing.versions import Version, issued_versions
from ledger.reports.formats import as_frame, with_floats, without_totals
from ledger.reports.log import event_history
from ledger.views.date_ranges import one_auction
from ledger.views.view import Basis
from projections.core.market import Market
from projections.core.report import Report

if TYPE_CHECKING:
    import pandas as pd


class LedgerWarning(UserWarning):
    """The result stands, but rests on something that its reader should know."""


def _caller_level() -> int:
    """How far up the stack the user's own line is."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe(1)))
    return next((n for n, name in enumerate(modules, 1) if not name.startswith("ledger.")), 1)


class _Ledger(
    Recording[Table], Computing[Table], Replaying[Table], Closing[Table], Bills[Table], Books[Table]
):
    """Everything that a ledger does."""


class Ledger(_Ledger["pd.DataFrame"]):
    """A ledger at a path or URL; by default `$CAPLEDGER_DB`, else `./ledger.db`.

    The first import or append creates it. Months are written `2016-08` or `2016-06..2017-05`.
    Tables are DataFrames whose amounts are Decimals. `market` is the one computed, as for `--market`.
    With `floats` they are floats, for analysis. Without `totals`, no table has a Total row.
    """

    def __init__(
        self,
        db: FilePath | None = None,
        *,
        market: str | None = None,
        floats: bool = False,
        totals: bool = True,
    ) -> None:
        super().__init__(db, market=market)
        self._floats, self._totals = floats, totals

    def _convert(self, report: Report) -> "pd.DataFrame":
        frame = as_frame(report if self._totals else without_totals(report))
        return with_floats(frame) if self._floats else frame

    def _warn(self, warning: str) -> None:
        warnings.warn(warning, LedgerWarning, stacklevel=_caller_level())


class PlainLedger(_Ledger[Report]):
    """For the command, which should not wait for pandas to load. Its caller prints the warnings."""

    def __init__(self, db: FilePath | None = None, *, market: str | None = None) -> None:
        super().__init__(db, market=market)
        self.warnings: list[str] = []
        self.notes: list[str] = []
        # The hashes of the files that were laid over the facts.
        self._laid: set[str | None] = set()

    @property
    def market(self) -> Market:
        return self._market

    def versions(self, as_of: AsOf = None, month: Month | None = None) -> list[tuple[Version, Approval]]:
        position = position_at(self._log, as_of)
        issued = issued_versions(self._log, self._market, position, (month, month) if month else ALL_MONTHS)
        signed = signatures_of(self._log, position, issued)
        return [(own.version, own.approval()) for own in signed]

    def version(self, month: str, number: int | None, as_of: AsOf) -> Version:
        return self._version(month, number, as_of)

    def fails_verify(self, version: Version) -> bool:
        return fails_verify(self._log, version)

    def event_at(self, position: int) -> Event:
        return self._log.events_at([position])[position]

    def fact_history(self, position: int, key: str | None) -> tuple[Event, Report]:
        """An event, and every version of the facts that it touches, or of the one with that key."""
        return event_history(self._log, position, key)

    def head(self) -> tuple[int, str]:
        """The last position and its hash. Whatever is remembered of the ledger must go by the hash."""
        position = self.position
        return position, self._log.hash_at(position) if position else NO_HASH

    def position_at(self, as_of: AsOf) -> int:
        return position_at(self._log, as_of)

    def claim_on(self, path: Path, columns: tuple[str, ...]) -> str | None:
        from ledger.reports.protected_files import claim_on

        claim = claim_on(self._log, path, columns)
        if (
            not claim
            and self._laid
            and path.is_file()
            and sha256(path.read_bytes()).hexdigest() in self._laid
        ):
            return "one that --with reads"
        return claim

    def auction_to_record(self, period: str, options: Options) -> Report:
        """As `auction`, but with no warning of a recorded result, since this one is to replace it."""
        self._market.needed_auction()
        return self._table(
            self._view_of(self._auction_basis(options)).show(
                "auction", one_auction(period), beside_record=False
            )
        )

    def auction_periods(self) -> list[Period]:
        return self._view({}).auction_periods()

    def months_to_date(self) -> list[Month]:
        from ledger.closing.status import months_to_date

        return months_to_date(self._log, self._basis({}))

    def _basis(self, options: Options) -> Basis:
        basis = super()._basis(options)
        if basis.overlay:
            self._laid.update(digest for _, digest in basis.overlay.files)
        return basis

    def _note(self, text: str) -> None:
        self.notes.append(text)

    def _convert(self, report: Report) -> Report:
        return report

    def _warn(self, warning: str) -> None:
        self.warnings.append(warning)
