"""The methods of the monthly close."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from events.errors import InputError
from ledger.api.arguments import WHOLE_MARKET, AsOf, Options, accepted_ids, basis_from, clean_reason
from ledger.api.base import FilePath, Table
from ledger.api.documents import Documents
from ledger.closing import signing
from ledger.closing.approvals import Approval, approval_of
from ledger.closing.auctions import record_auction
from ledger.closing.findings import findings_report
from ledger.closing.issuing import Issued, issue
from ledger.closing.versions import Version
from ledger.intake.importing import ImportReport
from ledger.reports.statements import lines_report
from ledger.views.date_ranges import months_in, one_month
from ledger.views.view import Basis, check_participant
from projections.core.cautions import Caution

if TYPE_CHECKING:
    from ledger.closing.ssh_keys import SigningKey


def _signing_key(file: FilePath) -> "SigningKey":
    from ledger.closing.ssh_keys import SigningKey

    return SigningKey(Path(file))


class Closing(Documents[Table]):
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
            self._log, period, self._view_of(basis), basis, accept_warnings, clean_reason(reason)
        )

    def issue(
        self,
        month: str,
        *,
        accept: str | Iterable[str] = (),
        accept_warnings: bool = False,
        reason: str | None = None,
        sign: FilePath | None = None,
        **options: Unpack[Options],
    ) -> Issued[Table]:
        """Record the month as final, in a new version if it changed. Unless told otherwise,
        a resettlement keeps the latest version's revised rules, and whether it is a portfolio.
        `accept` names the ids of warnings that may stand. `sign` is a private key's file; it signs
        the version that stands, even where nothing changed."""
        named, key = accepted_ids(accept), None if sign is None else _signing_key(sign)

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
            key,
        )
        version = self._version(month, done.version)
        if key and not done.is_new:
            signing.sign(self._log, version, key, "issue", clean_reason(reason))
        approval = approval_of(self._log, self._log.head(), version)
        return Issued(done.version, done.is_new, self._table(done.adjustments), approval.is_final)

    def approve(
        self, month: str, *, sign: FilePath, version: int | None = None, reason: str | None = None
    ) -> Approval:
        """Sign a version that another has issued, the latest by default, once it passes its checks."""
        key, found = _signing_key(sign), self._version(month, version)
        signing.sign(self._log, found, key, "approve", clean_reason(reason))
        return approval_of(self._log, self._log.head(), found)

    def statement(
        self, month: str, *, version: int | None = None, participant: str | None = None, as_of: AsOf = None
    ) -> Table:
        """An issued version, the latest by default, in `settle`'s columns."""
        found = self._version(month, version, as_of)
        lines = found.amounts()
        check_participant({key[1] for key in lines}, participant, str(found))
        return self._table(lines_report(lines, participant, tuple(self._notes_on(found, participant, as_of))))

    def check(self, months: str, **options: Unpack[Options]) -> Table:
        """The findings: facts that contradict each other or real markets, and lines that jumped."""
        return self._table(findings_report(self._view(options), months_in(months)))

    def status(self, months: str | None = None, **options: Unpack[Options]) -> Table:
        """Month by month: what is issued, what is out of date, and what data is missing."""
        from ledger.closing.status import months_to_date, status_report, statuses

        if options.get("with_files"):
            raise InputError("`status` is of the recorded facts, so it takes no --with. `replay` does.")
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
        report = status_report(found)
        return self._table(replace(report, warnings=(*caveats, *hints, *dict.fromkeys(report.warnings))))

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
        old, new = self._ends_of_diff(month, from_version, to_version, options)
        return self._table(diff(self._log, when, old, new, participant))

    def _ends_of_diff(
        self, month: str, from_version: int | None, to_version: int | None, options: Options
    ) -> tuple[Version, Version | Basis]:
        new = None if to_version is None else self._issued_alone(month, to_version, options)
        if new and from_version is None:
            from_version = new.issued.version - 1
            if not from_version:
                raise InputError(f"{new} is the first, so there is none before it to compare with.")
        old = self._version(month, from_version)
        latest = self._version(month, None)
        return old, new or basis_from(self._log, self._market, self._log.head(), latest, **options)
