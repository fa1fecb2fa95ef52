"""The methods of the monthly close."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Unpack

from events.errors import InputError
from ledger.api.arguments import (
    WHOLE_MARKET,
    AsOf,
    FileOptions,
    Options,
    accepted_ids,
    basis_from,
    clean_reason,
    hints_from,
    tolerance_of,
)
from ledger.api.base import FilePath, LedgerBase, Table
from ledger.closing.auctions import record_auction
from ledger.closing.findings import findings_report
from ledger.closing.issuing import Issued, issue
from ledger.closing.reconcile import reconcile
from ledger.closing.status import months_to_date, status_report, statuses
from ledger.closing.versions import Version
from ledger.intake.importing import ImportReport
from ledger.reports.statements import lines_report
from ledger.views.date_ranges import months_in, one_month, one_period
from ledger.views.view import check_participant
from projections.core.cautions import Caution


class Closing(LedgerBase[Table]):
    def record_auction(
        self,
        period: str,
        *,
        accept_warnings: bool = False,
        reason: str | None = None,
        **options: Unpack[Options],
    ) -> ImportReport:
        """Append the auction's results and obligations, on which its months then settle."""
        basis = self._auction_basis(options)
        return record_auction(
            self._log, one_period(period), self._view_of(basis), basis, accept_warnings, clean_reason(reason)
        )

    def issue(
        self,
        month: str,
        *,
        accept: str | Iterable[str] = (),
        accept_warnings: bool = False,
        reason: str | None = None,
        **options: Unpack[Options],
    ) -> Issued[Table]:
        """Record the month as final, in a new version if it changed. Unless told otherwise,
        a resettlement keeps the latest version's revised rules, and whether it is a portfolio.
        `accept` names the ids of warnings that may stand."""
        named = accepted_ids(accept)

        def accepts(warning: Caution, latest: Version | None) -> bool:
            # A whole market that was asked for, now or for the latest version, is no oversight.
            is_chosen = warning.id == WHOLE_MARKET and (
                latest is not None or options.get("portfolio") is not None
            )
            return accept_warnings or warning.id in named or is_chosen

        done = issue(
            self._log,
            self._market,
            one_month(month),
            lambda position, latest: basis_from(self._log, self._market, position, latest, **options),
            accepts,
            clean_reason(reason),
        )
        return Issued(done.version, done.is_new, self._table(done.adjustments))

    def statement(
        self, month: str, *, version: int | None = None, participant: str | None = None, as_of: AsOf = None
    ) -> Table:
        """An issued version, the latest by default, in `settle`'s columns."""
        found = self._version(month, version, as_of)
        lines = found.amounts()
        check_participant({key[1] for key in lines}, participant, str(found))
        kept = tuple(
            f"{found} was issued with this warning: {warning}"
            for warning in found.issued.warnings_for(participant)
        )
        return self._table(lines_report(lines, participant, kept))

    def statement_page(
        self, month: str, participant: str, *, version: int | None = None, **options: Unpack[Options]
    ) -> str:
        """A participant's statement and derivations as one HTML file, with no other's own figures."""
        from ledger.reports.html.statement import dossier

        when = one_month(month)
        issued = None if version is None else self._issued_alone(month, version, options)
        basis = issued.basis() if issued else self._basis(options)
        view = self._view_of(basis)
        lines = view.settle(month, participant)
        if issued and lines.rows != lines_report(issued.amounts(), participant, ()).rows:
            raise InputError(
                f"This program restates {issued}, so it cannot derive it as issued. See `capledger diff`."
            )
        for warning in () if issued else lines.warnings:
            self._warn(warning)
        (head,) = self._log.scan(basis.position, basis.position)
        lines = replace(lines, warnings=view.own_warnings(when, participant))
        derivations = view.own_derivations(when, participant)
        return dossier(
            when, participant, issued.entry if issued else None, basis, head.hash, lines, derivations
        )

    def check(self, months: str, **options: Unpack[Options]) -> Table:
        """The findings: facts that contradict each other or real markets, and lines that jumped."""
        return self._table(findings_report(self._view(options), months_in(months)))

    def status(self, months: str | None = None, **options: Unpack[Options]) -> Table:
        """Month by month: what is issued, what is out of date, and what data is missing."""
        basis = self._basis(options)
        wanted = months_to_date(self._log, basis) if months is None else months_in(months)
        found = list(statuses(self._log, basis, wanted))
        # An issued month keeps its own view.
        caveats = (
            own
            for own in basis.caveats
            if own.id != WHOLE_MARKET or not all(status.latest for status in found)
        )
        hints = () if wanted else self._view_of(basis).hints()
        return self._table(replace(status_report(found), warnings=(*caveats, *hints)))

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
        from ledger.closing.diff import diff

        when = one_month(month)
        new = None if to_version is None else self._issued_alone(month, to_version, options)
        if new and from_version is None:
            from_version = new.issued.version - 1
            if not from_version:
                raise InputError(f"{new} is the first, so there is none before it to compare with.")
        old = self._version(month, from_version)
        latest = self._version(month, None)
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
        from ledger.intake.readers.statements import read_statement

        hints = hints_from(**reading or {})
        if hints.table or hints.location:
            raise InputError("reading: a statement has no table or location to choose.")
        remarks: list[str] = []
        theirs = read_statement(Path(file), hints, remarks)
        issued = (
            []
            if version is None
            else [self._issued_alone(month, version, options) for month in {k[0] for k in theirs}]
        )
        ours = issued or self._basis(options)
        report = reconcile(self._log, theirs, ours, tolerance_of(tolerance), participant)
        return self._table(replace(report, warnings=(*remarks, *report.warnings)))
