"""`Ledger`: the one way in, for programs and for the command."""

import os
import warnings
from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Self, cast

from pydantic import ValidationError

from events.base import Fact
from events.calendar import ONE_DAY, day_start, to_utc
from events.errors import InputError
from events.tables import TABLES
from ledger import history
from ledger.importing import ImportReport, import_batch
from ledger.readers.batch import Batch, Source
from ledger.readers.cells import expectation, parse_date, parse_timestamp
from ledger.readers.files import Hints, printable, read_paths, read_sheet
from ledger.readers.headers import table_named
from ledger.readers.sheets import UnreadableError, frame_sheet
from ledger.reports.formats import as_frame
from ledger.reports.log import events_report, history_report, imports_report
from ledger.revising import RuleFiles, Settings, revised_rules, rules_report
from ledger.store.chain import Verification, check_chain
from ledger.store.database import Database
from ledger.store.log import Log
from ledger.view import View
from projections.core.derivation import Derivation
from projections.core.report import Report

if TYPE_CHECKING:
    import pandas as pd

AsOf = int | str | datetime | date | None


class LedgerWarning(UserWarning):
    """The result stands, but rests on something that its reader should know."""


class Ledger:
    """A ledger at a path or URL; by default `$CAPLEDGER_DB`, else `./ledger.db`.

    The first import or append creates it. Months are written `2016-08` or `2016-06..2017-05`.
    `as_of` is a position or a time; `set` maps parameters to values for all dates; `rules` names rule files.
    """

    def __init__(self, db: str | os.PathLike[str] | None = None) -> None:
        self._log = Log(Database(os.environ.get("CAPLEDGER_DB") or "ledger.db" if db is None else db))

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

    def import_files(
        self,
        *paths: str | os.PathLike[str],
        reason: str | None = None,
        table: str | None = None,
        location: str | None = None,
        dry_run: bool = False,
    ) -> ImportReport:
        """Append files, or every table in a folder, all or nothing. A changed fact needs a reason."""
        batch = Batch()
        read_paths(batch, map(Path, paths), Hints(table_named(table) if table else None, location))
        return import_batch(self._log, batch, _reason(reason), dry_run)

    def append(
        self,
        facts: "Fact | Iterable[Fact] | pd.DataFrame",
        *,
        table: str | None = None,
        source: str = "Python",
        reason: str | None = None,
        dry_run: bool = False,
    ) -> ImportReport:
        """Append models from `events`, or a table as a DataFrame. `source` is cited as their file."""
        batch, source = Batch(), printable(source)
        if hasattr(facts, "columns") and not isinstance(facts, Fact):
            sheet = frame_sheet(source, cast("pd.DataFrame", facts))
            try:
                read_sheet(batch, sheet, source, Hints(table_named(table) if table else None))
            except UnreadableError as error:
                batch.problem(sheet.source, str(error))
        else:
            for row, fact in enumerate([facts] if isinstance(facts, Fact) else facts, 1):
                _add_model(batch, fact, Source(source), row)
        return import_batch(self._log, batch, _reason(reason), dry_run)

    def retract(
        self, table: str, key: Mapping[str, object], *, reason: str, every: bool = False
    ) -> list[str]:
        """Withdraw the fact with that key or, with `every`, all that match part of one. Lists them."""
        why = _reason(reason)
        if why is None:
            raise InputError("A retraction needs a reason.")
        return history.retract(self._log, table_named(table), key, why, every)

    def settle(
        self,
        months: str,
        *,
        participant: str | None = None,
        as_of: AsOf = None,
        rules: RuleFiles = None,
        set: Settings = None,
    ) -> "pd.DataFrame":
        """The statement lines: month, participant, code, subject and amount, a Decimal."""
        return _frame(self._view(as_of, rules, set).settle(months, participant))

    def show(
        self,
        determinant: str,
        months: str,
        *,
        as_of: AsOf = None,
        rules: RuleFiles = None,
        set: Settings = None,
    ) -> "pd.DataFrame":
        """A table of determinants, such as `per`, `zones`, `shortages` or `obligations`."""
        return _frame(self._view(as_of, rules, set).show(determinant, months))

    def replay(
        self,
        months: str,
        *,
        participant: str | None = None,
        as_of: AsOf = None,
        rules: RuleFiles = None,
        set: Settings = None,
    ) -> "pd.DataFrame":
        """The lines that revised rules change, with their baseline, revised and change."""
        return _frame(self._view(as_of, rules, set).replay(months, participant))

    def explain(
        self,
        month: str,
        code: str,
        subject: str,
        *,
        participant: str | None = None,
        as_of: AsOf = None,
        rules: RuleFiles = None,
        set: Settings = None,
    ) -> Derivation:
        """How a line was derived, down to rule parameters and source rows."""
        _, derivation, noted = self._view(as_of, rules, set).explain(month, code, subject, participant)
        for warning in noted:
            warnings.warn(warning, LedgerWarning, stacklevel=2)
        return derivation

    @staticmethod
    def rules(*, rules: RuleFiles = None, set: Settings = None) -> "pd.DataFrame":
        """Every parameter with its dates, unit and tariff section."""
        return _frame(rules_report(revised_rules(rules, set)))

    def log(
        self, table: str | None = None, key: Mapping[str, object] | None = None, *, as_of: AsOf = None
    ) -> "pd.DataFrame":
        """The imports; or a table's events; or, given a key, every version of the facts that have it."""
        return _frame(self._log_report(table, key, as_of))

    def verify(self) -> Verification:
        """Check the hash chain."""
        return check_chain(self._log.scan())

    # The command calls what follows, for the same results without the cost of loading pandas.

    def _view(self, as_of: AsOf, rules: RuleFiles, settings: Settings) -> View:
        revised = revised_rules(rules, settings)
        return View(self._log.facts(self._position(as_of)), revised)

    def _log_report(
        self, table: str | None, key: Mapping[str, object] | None, as_of: AsOf, events_from: int | None = None
    ) -> Report:
        position, model = self._position(as_of), table_named(table) if table else None
        if model and key:
            return history_report(self._log, position, model, key)
        if model or events_from is not None:
            return events_report(self._log.scan(events_from, position, model.table if model else None))
        return imports_report(self._log, position)

    def _position(self, as_of: AsOf) -> int:
        head = self._log.head()
        if as_of is None:
            return head
        text = str(as_of).strip()
        if text.isascii() and text.isdigit() and len(text) < 19:
            if int(text) > head:
                raise InputError(f"There is no position {text} yet: the log ends at {head}.")
            return int(text)
        position = self._log.position_at(_moment(text))
        if not position:
            raise InputError(
                f"The ledger knew nothing at {text}. `capledger log` shows when it learned what."
            )
        return position


def _moment(text: str) -> datetime:
    try:
        if len(text) <= len("2016-08-11"):
            # A date alone takes in all that was recorded on it.
            return day_start(parse_date(text) + ONE_DAY) - timedelta.resolution
        return to_utc(parse_timestamp(text))
    except ValueError as error:
        raise InputError(f"--as-of {text!r} is neither a position nor a time: {error}.") from None


def _reason(text: str | None) -> str | None:
    return printable(" ".join((text or "").split())) or None


def _add_model(batch: Batch, fact: object, source: Source, row: int) -> None:
    if not isinstance(fact, Fact) or getattr(fact, "table", None) not in TABLES:
        batch.problem(source, f"expected a model from `events`; found {type(fact).__name__}", row)
        return
    try:
        # model_copy and model_construct skip validation, and the log must never hold what it cannot read.
        batch.add(TABLES[fact.table].model_validate(dict(fact)), source, row)
    except ValidationError as error:
        for detail in error.errors():
            batch.problem(source, expectation(detail), row, str(detail["loc"][0]))


def _frame(report: Report) -> "pd.DataFrame":
    for warning in report.warnings:
        warnings.warn(warning, LedgerWarning, stacklevel=3)
    return as_frame(report)
