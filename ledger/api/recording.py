"""The methods that write facts to the log, read them back, and keep it safe."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, Unpack

from events.base import ALL_MONTHS, Fact
from events.codec import cell
from events.errors import InputError
from events.issued import IssuedStatement
from events.markets import checked_name
from ledger.api.arguments import AsOf, FileOptions, clean_reason, hints_from, position_at
from ledger.api.base import FilePath, LedgerBase, Table
from ledger.closing.defaults import defaults_of, record_defaults
from ledger.store.whole_files import written_whole
from ledger.views.date_ranges import months_in
from ledger.views.garbage_collection import collection_paused
from projections.core.report import Report

if TYPE_CHECKING:
    import pandas as pd

    from ledger.closing.verification import Verification
    from ledger.intake.importing import ImportReport
    from ledger.intake.readers.batch import Batch, Progress

_MOST_APPROVALS = 99
_BILLS, _DISPUTES = "bills", "disputes"


def _is_named(given: str | None, table: str) -> bool:
    return (given or "").strip().lower() == table


class Recording(LedgerBase[Table]):
    @collection_paused()
    def import_files(
        self,
        *paths: FilePath,
        reason: str | None = None,
        dry_run: bool = False,
        progress: "Progress | None" = None,
        map: FilePath | None = None,
        **hints: Unpack[FileOptions],
    ) -> "ImportReport":
        """Append files, or every table in a folder, all or nothing. A changed fact needs a reason.
        Bills are kept too, and `map` reads every file as one."""
        from ledger.intake.bills.reading import bill_reader
        from ledger.intake.readers.batch import Batch
        from ledger.intake.readers.files import read_paths

        batch = Batch(on_progress=progress) if progress else Batch()
        are_bills = _is_named(hints.get("table"), _BILLS)
        reader = bill_reader(self._log, lambda: self._market.name, map, are_bills)
        reading = hints_from(**(hints | {"table": None} if are_bills else hints))
        read_paths(batch, [Path(path) for path in paths], reading, reader)
        # One file may serve several locations.
        is_plain = not (clean_reason(reason) or dry_run or hints.get("location"))
        if is_plain and (older := batch.files.older(self._log.database)):
            from ledger.intake.sources import attach

            return attach(self._log, batch, older, lambda rest: self._import(rest, None, False))
        return self._import(batch, reason, dry_run)

    @collection_paused()
    def append(
        self,
        facts: "Fact | Iterable[Fact] | pd.DataFrame",
        *,
        source: str = "Python",
        reason: str | None = None,
        dry_run: bool = False,
        **hints: Unpack[FileOptions],
    ) -> "ImportReport":
        """Append models from `events`, or a table as a DataFrame. `source` is cited as their file."""
        from ledger.intake.readers.batch import Batch
        from ledger.intake.readers.python import read_objects

        batch = Batch()
        read_objects(batch, facts, source, hints_from(**hints))
        return self._import(batch, reason, dry_run)

    def _import(self, batch: "Batch", reason: str | None, dry_run: bool) -> "ImportReport":
        from ledger.closing.findings import findings_on
        from ledger.intake.importing import import_batch

        review = partial(findings_on, self._log)
        if batch.bills:
            from ledger.intake.bills.keeping import import_with_bills

            return import_with_bills(self._log, batch, clean_reason(reason), dry_run, review)
        return import_batch(self._log, batch, clean_reason(reason), dry_run, review=review)

    def setup(
        self,
        *,
        portfolio: bool | None = None,
        market: str | None = None,
        approvals: int | None = None,
        reason: str | None = None,
    ) -> Table:
        """Record the ledger's defaults, where any are given, and give them all."""
        if approvals is not None and (type(approvals) is not int or not 0 <= approvals <= _MOST_APPROVALS):
            raise InputError(
                f"--approvals: expected a number from 0 to {_MOST_APPROVALS}; found {approvals!r}."
            )
        market = None if market is None else checked_name(market)
        given = {"portfolio": portfolio, "market": market, "approvals": approvals}
        if changes := {name: value for name, value in given.items() if value is not None}:
            record_defaults(self._log, dict(changes), clean_reason(reason))
            vars(self).pop("_default_market", None)
        self._log.head()
        now = defaults_of(self._log)
        listed = {
            "market": now.market,
            "portfolio": cell(bool(now.portfolio)),
            "approvals": cell(now.approvals),
        }
        return self._table(Report(("setting", "value"), list(listed.items())))

    def retract(
        self, table: str, key: Mapping[str, object], *, reason: str, every: bool = False
    ) -> list[str]:
        """Withdraw the fact with that key or, with `every`, all that match part of one. Lists them."""
        from ledger.intake.readers.headers import table_named
        from ledger.intake.retracting import retract

        why = clean_reason(reason)
        if why is None:
            raise InputError("A retraction needs a reason.")
        if _is_named(table, _BILLS):
            from ledger.intake.bills.keeping import retract_bills

            return retract_bills(self._log, key, why, every)
        return retract(self._log, table_named(table), key, why, every)

    @collection_paused()
    def facts(self, table: str, months: str | None = None, *, as_of: AsOf = None) -> Table:
        """A table's facts as they stand, or those that bear on some months, as `import` takes them."""
        from ledger.intake.readers.headers import table_named
        from ledger.reports.facts import facts_report

        facts = self._log.facts(position_at(self._log, as_of))
        span = months_in(months) if months else ALL_MONTHS
        return self._table(facts_report(facts, table_named(table), span[0], span[-1]))

    def log(
        self,
        table: str | None = None,
        key: Mapping[str, object] | None = None,
        *,
        first: int | None = None,
        as_of: AsOf = None,
    ) -> Table:
        """The imports; the events of a table or from a position; or every version of a key's facts.
        The table `statements` gives the issued versions; `bills` and `disputes` are tables too."""
        from ledger.closing.listing import versions_report
        from ledger.intake.readers.headers import table_named
        from ledger.reports.log import events_report, history_report, imports_report

        if kind := next((own for own in (_BILLS, _DISPUTES) if _is_named(table, own)), None):
            if key:
                raise InputError(f"The log of {kind} takes no key.")
            return self._table(events_report(self._log.scan(first, position_at(self._log, as_of), kind)))
        if _is_named(table, IssuedStatement.table):
            return self._table(versions_report(self._log, position_at(self._log, as_of), key or {}, first))
        position, model = position_at(self._log, as_of), table_named(table) if table else None
        if key and (not model or first is not None):
            raise InputError("A key goes with its table, and not with --from or --events.")
        if model and key:
            return self._table(history_report(self._log, position, model, key))
        if model or first is not None:
            return self._table(events_report(self._log.scan(first, position, model.table if model else None)))
        return self._table(imports_report(self._log, position))

    def source(self, position: int, *, encoding: str | None = None) -> Table:
        """The rows that an event cites, under their header, from the file as the ledger keeps it."""
        from ledger.intake.sources import cited_file, cited_rows

        return self._table(cited_rows(*cited_file(self._log, position), encoding))

    def source_file(self, position: int) -> bytes:
        """That file, byte for byte as it was imported."""
        from ledger.intake.sources import cited_file

        return cited_file(self._log, position)[1]

    @collection_paused()
    def verify(self, *, expect: str | None = None, signers: FilePath | None = None) -> "Verification":
        """Check the hash chain and the kept files, and compute every issued version again. `expect` is an
        earlier head hash. `signers` lists the public keys that must have signed the versions."""
        from ledger.closing.verification import verify

        if signers is None:
            return verify(self._log, expect, None)
        from ledger.closing.ssh_keys import trusted_signers

        return verify(self._log, expect, trusted_signers(Path(signers)))

    def export(self, file: FilePath | BinaryIO) -> str:
        """Write the whole log as JSON Lines. Gives the head hash."""
        from ledger.reports.protected_files import claim_on
        from ledger.store import backup

        if not isinstance(file, str | os.PathLike):
            return backup.export(self._log, file).head_hash
        if claim := claim_on(self._log, Path(file)):
            raise InputError(f"That file is {claim}. Name another for the export.")
        with written_whole(Path(file)) as out:
            return backup.export(self._log, out).head_hash

    def restore(self, file: FilePath | BinaryIO) -> str:
        """Fill a new ledger from an export. Gives the head hash."""
        from ledger.store import backup

        vars(self).pop("_default_market", None)
        if not isinstance(file, str | os.PathLike):
            return backup.restore(self._log, file, "the input").head_hash
        try:
            with Path(file).open("rb") as opened:
                return backup.restore(self._log, opened, os.fspath(file)).head_hash
        except OSError as error:
            raise InputError(f"Cannot read {os.fspath(file)}: {error.strerror}.") from None
