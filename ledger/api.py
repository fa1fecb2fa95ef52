"""`Ledger`: the one way in. The command and the scheduler call the same methods as a user's program."""

import os
import warnings
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Generic, Literal, Self, TypeVar, Unpack

from events.base import ALL_MONTHS, Fact
from events.calendar import Month, Period
from events.errors import InputError
from events.record import Event
from ledger import history
from ledger.arguments import (
    AsOf,
    FileOptions,
    Options,
    basis_from,
    clean_reason,
    hints_from,
    position_at,
    tolerance_of,
)
from ledger.closing.diff import diff
from ledger.closing.issuing import issue
from ledger.closing.reconcile import reconcile
from ledger.closing.recording import record_auction
from ledger.closing.status import months_to_date, status_report, statuses
from ledger.closing.verification import Verification, verify
from ledger.closing.versions import Version, find_version, issued_versions
from ledger.files import written_whole
from ledger.importing import ImportReport, import_batch
from ledger.memory import collection_paused
from ledger.readers.batch import Batch, Progress
from ledger.readers.headers import table_named
from ledger.reports.formats import as_frame
from ledger.reports.log import event_history, events_report, history_report, imports_report
from ledger.reports.statements import lines_report
from ledger.revising import RuleFiles, Settings, revised_rules, rules_report
from ledger.spans import months_in, one_month, one_period
from ledger.store import backup
from ledger.store.database import Database
from ledger.store.log import Log
from ledger.view import Basis, View, check_participant, compared
from projections.core.derivation import Derivation
from projections.core.market import Market
from projections.core.report import Report
from projections.markets import DEFAULT_MARKET, checked_name, market_named

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas as pd

    from ledger.sweep import Sweep

Table = TypeVar("Table")
FilePath = str | os.PathLike[str]


class LedgerWarning(UserWarning):
    """The result stands, but rests on something that its reader should know."""


@dataclass(frozen=True)
class Issued(Generic[Table]):
    version: int
    # False where nothing had changed, and the latest version stands.
    is_new: bool
    adjustments: Table


class _Ledger(ABC, Generic[Table]):
    """Everything that a ledger does. Subclasses choose the form of its tables and warnings."""

    _VIEWS_KEPT = 2

    def __init__(self, db: FilePath | None = None, *, market: str = DEFAULT_MARKET) -> None:
        self._market_name = checked_name(market)
        self._log = Log(Database(os.environ.get("CAPLEDGER_DB") or "ledger.db" if db is None else db))
        self._views: dict[Hashable, View] = {}

    @property
    def _market(self) -> Market:
        return market_named(self._market_name)

    @abstractmethod
    def _convert(self, report: Report) -> Table: ...

    @abstractmethod
    def _warn(self, warning: str) -> None: ...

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

    # Recording

    def import_files(
        self,
        *paths: FilePath,
        reason: str | None = None,
        dry_run: bool = False,
        progress: Progress | None = None,
        **hints: Unpack[FileOptions],
    ) -> ImportReport:
        """Append files, or every table in a folder, all or nothing. A changed fact needs a reason."""
        from ledger.readers.files import read_paths

        batch = Batch(on_progress=progress) if progress else Batch()
        with collection_paused():
            read_paths(batch, map(Path, paths), hints_from(**hints))
            return import_batch(self._log, batch, clean_reason(reason), dry_run)

    def append(
        self,
        facts: "Fact | Iterable[Fact] | pd.DataFrame",
        *,
        source: str = "Python",
        reason: str | None = None,
        dry_run: bool = False,
        **hints: Unpack[FileOptions],
    ) -> ImportReport:
        """Append models from `events`, or a table as a DataFrame. `source` is cited as their file."""
        from ledger.readers.python import read_objects

        batch = Batch()
        with collection_paused():
            read_objects(batch, facts, source, hints_from(**hints))
            return import_batch(self._log, batch, clean_reason(reason), dry_run)

    def retract(
        self, table: str, key: Mapping[str, object], *, reason: str, every: bool = False
    ) -> list[str]:
        """Withdraw the fact with that key or, with `every`, all that match part of one. Lists them."""
        why = clean_reason(reason)
        if why is None:
            raise InputError("A retraction needs a reason.")
        return history.retract(self._log, table_named(table), key, why, every)

    # Computing

    def settle(self, months: str, *, participant: str | None = None, **options: Unpack[Options]) -> Table:
        """The statement lines: month, participant, code, subject and amount."""
        return self._table(self._view(options).settle(months, participant))

    def show(self, determinant: str, months: str, **options: Unpack[Options]) -> Table:
        """A table of determinants, such as `per`, `zones`, `shortages` or `obligations`."""
        return self._table(self._view(options).show(determinant, months))

    def replay(
        self,
        months: str,
        *,
        participant: str | None = None,
        reclear: bool = False,
        by: Literal["participant", "code"] | None = None,
        sweep: "Sweep | None" = None,
        executor: "Executor | None" = None,
        **options: Unpack[Options],
    ) -> Table:
        """The lines that revised rules change, with their baseline, revised and change; or their sums.

        With `sweep`, the same for each of many rule sets, on all cores or on the executor.
        """
        if by not in (None, "participant", "code"):
            raise InputError(f"--by: expected participant or code; found {by!r}.")
        basis, wanted = self._basis(options), months_in(months)
        compare = partial(compared, months=months, participant=participant, by=by)
        if sweep is not None:
            from ledger.sweep import replay_each

            return self._table(replay_each(self._log, basis, wanted, sweep, reclear, compare, executor))
        report = compare(*self._view_of(basis).replay(wanted, reclear))
        if not basis.rules.revisions and not reclear:
            idle = "No rule is revised, so nothing changes. Give --set KEY=VALUE or --rules FILE."
            report = replace(report, warnings=(*report.warnings, idle))
        return self._table(report)

    def explain(
        self,
        month: str,
        code: str,
        subject: str,
        *,
        participant: str | None = None,
        version: int | None = None,
        **options: Unpack[Options],
    ) -> Derivation:
        """How a line was derived, down to rules and source rows. With a version, as it was issued."""
        if code in self._market.quantities:
            tree, doubts = self._view(options).explain_period(month, code, subject)
            for warning in doubts:
                self._warn(warning)
            return tree
        when = one_month(month)
        issued = None if version is None else self._issued_alone(month, version, options)
        view = self._view_of(issued.basis() if issued else self._basis(options))
        line, tree = view.explain(when, code, subject, participant)
        noted = view.warnings(view.statements([when]))
        if issued and (amount := issued.amounts().get((when, *line[:3]), 0)) != line.amount.value:
            noted += (f"{issued} has {amount} on this line. This program restates it as shown.",)
        for warning in noted:
            self._warn(warning)
        return tree

    def rules(self, *, rules: RuleFiles = None, set: Settings = None) -> Table:
        """Every parameter with its dates, unit and tariff section."""
        return self._table(rules_report(revised_rules(self._market, rules, set)))

    def auction(self, period: str, **options: Unpack[Options]) -> Table:
        """Each zone's result, cleared from the period's offers."""
        return self.show("auction", one_period(period), **options)

    # Closing

    def record_auction(
        self,
        period: str,
        *,
        accept_warnings: bool = False,
        reason: str | None = None,
        **options: Unpack[Options],
    ) -> ImportReport:
        """Append the auction's results and obligations, on which its months then settle."""
        basis = self._basis(options)
        return record_auction(
            self._log, one_period(period), self._view_of(basis), basis, accept_warnings, clean_reason(reason)
        )

    def issue(
        self,
        month: str,
        *,
        accept_warnings: bool = False,
        reason: str | None = None,
        **options: Unpack[Options],
    ) -> Issued[Table]:
        """Record the month as final, in a new version if it changed. Unless told otherwise,
        a resettlement keeps the latest version's revised rules, and whether it is a portfolio."""
        done = issue(
            self._log,
            self._market,
            one_month(month),
            lambda position, latest: basis_from(self._log, self._market, position, latest, **options),
            accept_warnings,
            clean_reason(reason),
        )
        return Issued(done.version, done.is_new, self._table(done.adjustments))

    def statement(
        self, month: str, *, version: int | None = None, participant: str | None = None, as_of: AsOf = None
    ) -> Table:
        """An issued version, the latest by default, in `settle`'s columns."""
        found = find_version(
            self._log, self._market, position_at(self._log, as_of), one_month(month), version
        )
        lines = found.amounts()
        check_participant({key[1] for key in lines}, participant, str(found))
        kept = tuple(f"{found} was issued with this warning: {warning}" for warning in found.issued.warnings)
        return self._table(lines_report(lines, participant, kept))

    def statement_page(
        self, month: str, participant: str, *, version: int | None = None, **options: Unpack[Options]
    ) -> str:
        """A participant's statement and derivations as one HTML file, with no other's own figures."""
        from ledger.web.dossier import dossier

        when = one_month(month)
        issued = None if version is None else self._issued_alone(month, version, options)
        basis = issued.basis() if issued else self._basis(options)
        view = self._view_of(basis)
        lines = view.settle(month, participant)
        if issued and lines.rows != lines_report(issued.amounts(), participant, ()).rows:
            raise InputError(
                f"This program restates {issued}, so it cannot derive it as issued. See `capledger diff`."
            )
        (head,) = self._log.scan(basis.position, basis.position)
        return dossier(
            when, participant, issued, basis, head.hash, lines, view.own_derivations(when, participant)
        )

    def status(self, months: str | None = None, **options: Unpack[Options]) -> Table:
        """Month by month: what is issued, what is out of date, and what data is missing."""
        basis = self._basis(options)
        wanted = months_to_date(self._log, basis) if months is None else months_in(months)
        return self._table(status_report(list(statuses(self._log, basis, wanted))))

    def diff(
        self,
        month: str,
        *,
        from_version: int | None = None,
        to_version: int | None = None,
        participant: str | None = None,
        **options: Unpack[Options],
    ) -> Table:
        """The changed lines with their causes. By default, the latest version against the facts now."""
        when = one_month(month)
        new = None if to_version is None else self._issued_alone(month, to_version, options)
        if new and from_version is None:
            from_version = new.issued.version - 1
            if not from_version:
                raise InputError(f"{new} is the first, so there is none before it to compare with.")
        old = find_version(self._log, self._market, self._log.head(), when, from_version)
        latest = find_version(self._log, self._market, self._log.head(), when, None)
        now = new or basis_from(self._log, self._market, self._log.head(), latest, **options)
        return self._table(diff(self._log, when, old, now, participant))

    def reconcile(
        self,
        file: FilePath,
        *,
        tolerance: Decimal | str | int = 0,
        participant: str | None = None,
        version: int | None = None,
        reading: FileOptions | None = None,
        **options: Unpack[Options],
    ) -> Table:
        """The lines of the ISO's statement that differ from ours, or that either lacks, largest first."""
        from ledger.readers.statements import read_statement

        theirs = read_statement(Path(file), hints_from(**reading or {}))
        issued = (
            []
            if version is None
            else [self._issued_alone(month, version, options) for month in {k[0] for k in theirs}]
        )
        ours = issued or self._basis(options)
        return self._table(reconcile(self._log, theirs, ours, tolerance_of(tolerance), participant))

    # The log

    def facts(self, table: str, months: str | None = None, *, as_of: AsOf = None) -> Table:
        """A table's facts as they stand, or those that bear on some months, as `import` takes them."""
        from ledger.reports.facts import facts_report

        facts, span = (
            self._log.facts(position_at(self._log, as_of)),
            months_in(months) if months else ALL_MONTHS,
        )
        with collection_paused():
            return self._table(facts_report(facts, table_named(table), span[0], span[-1]))

    def log(
        self,
        table: str | None = None,
        key: Mapping[str, object] | None = None,
        *,
        first: int | None = None,
        as_of: AsOf = None,
    ) -> Table:
        """The imports; the events of a table or from a position; or every version of a key's facts."""
        position, model = position_at(self._log, as_of), table_named(table) if table else None
        if model and key:
            return self._table(history_report(self._log, position, model, key))
        if model or first is not None:
            return self._table(events_report(self._log.scan(first, position, model.table if model else None)))
        return self._table(imports_report(self._log, position))

    def verify(self, *, expect: str | None = None) -> Verification:
        """Check the hash chain, and compute every issued version again. `expect` is an earlier head hash."""
        return verify(self._log, expect)

    def export(self, file: FilePath | BinaryIO) -> str:
        """Write the whole log as JSON Lines. Gives the head hash."""
        if not isinstance(file, str | os.PathLike):
            return backup.export(self._log, file).head_hash
        if self._is_own_file(Path(file)):
            raise InputError("That file is the ledger itself. Name another for the export.")
        with written_whole(Path(file)) as out:
            return backup.export(self._log, out).head_hash

    def restore(self, file: FilePath | BinaryIO) -> str:
        """Fill a new ledger from an export. Gives the head hash."""
        if not isinstance(file, str | os.PathLike):
            return backup.restore(self._log, file, "the input").head_hash
        try:
            with Path(file).open("rb") as lines:
                return backup.restore(self._log, lines, os.fspath(file)).head_hash
        except OSError as error:
            raise InputError(f"Cannot read {os.fspath(file)}: {error.strerror}.") from None

    def _is_own_file(self, path: Path) -> bool:
        own = self._log.database.file
        return own is not None and path.resolve() == own.resolve()

    def _basis(self, options: Options) -> Basis:
        basis = basis_from(self._log, self._market, self._log.head(), None, **options)
        if split := self._log.import_across(basis.position):
            self._warn(
                f"Position {basis.position} is within an import, so only part of that import counts. "
                f"The ledger stood at {split[0] - 1}, and then at {split[-1]}."
            )
        return basis

    def _view(self, options: Options) -> View:
        return self._view_of(self._basis(options))

    def _view_of(self, basis: Basis) -> View:
        """The latest few are kept. A position's facts never change, so they never go stale."""
        view = self._views.pop(basis.identity(), None) or View(self._log, basis)
        self._views = dict([*self._views.items(), (basis.identity(), view)][-self._VIEWS_KEPT :])
        return view

    def _issued_alone(self, month: str, version: int, options: Options) -> Version:
        found = find_version(self._log, self._market, self._log.head(), one_month(month), version)
        if basis_from(self._log, self._market, found.issued.facts_position, found, **options).identity() != (
            found.carried_to(found.issued.facts_position).identity()
        ):
            raise InputError(f"{found} has its own position and rules: give none with it.")
        return found


class Ledger(_Ledger["pd.DataFrame"]):
    """A ledger at a path or URL; by default `$CAPLEDGER_DB`, else `./ledger.db`.

    The first import or append creates it. Months are written `2016-08` or `2016-06..2017-05`.
    Tables are DataFrames whose amounts are Decimals. `market` is the one computed: `isone` or `pjm`.
    """

    def _convert(self, report: Report) -> "pd.DataFrame":
        return as_frame(report)

    def _warn(self, warning: str) -> None:
        warnings.warn(warning, LedgerWarning, stacklevel=4)


class PlainLedger(_Ledger[Report]):
    """For the command, which should not wait for pandas to load. Its caller prints the warnings."""

    def __init__(self, db: FilePath | None = None, *, market: str = DEFAULT_MARKET) -> None:
        super().__init__(db, market=market)
        self.warnings: list[str] = []

    @property
    def market(self) -> Market:
        return self._market

    def versions(self, as_of: AsOf = None) -> list[Version]:
        return issued_versions(self._log, self._market, position_at(self._log, as_of))

    def fact_history(self, position: int, key: str | None) -> tuple[Event, Report]:
        """An event, and every version of the facts that it touches, or of the one with that key."""
        return event_history(self._log, position, key)

    def position_at(self, as_of: AsOf) -> int:
        return position_at(self._log, as_of)

    def holds(self, path: Path) -> bool:
        """Whether the path is the ledger's own file, which no output may replace."""
        return self._is_own_file(path)

    def auction_periods(self) -> list[Period]:
        return self._view({}).auction_periods()

    def months_to_date(self) -> list[Month]:
        return months_to_date(self._log, self._basis({}))

    def _convert(self, report: Report) -> Report:
        return report

    def _warn(self, warning: str) -> None:
        self.warnings.append(warning)
