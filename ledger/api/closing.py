"""The methods of the monthly close."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from events.calendar import Month
from events.errors import InputError, LedgerError
from ledger.api.arguments import (
    WHOLE_MARKET,
    AsOf,
    Options,
    accepted_ids,
    basis_from,
    clean_reason,
    position_at,
)
from ledger.api.base import FilePath, LedgerBase, Table
from ledger.closing import signing
from ledger.closing.approvals import Approval, approval_of
from ledger.closing.auctions import record_auction
from ledger.closing.findings import findings_report
from ledger.closing.issuing import Issued, issue
from ledger.closing.releases import program_changed_for, why_it_differs
from ledger.closing.status import months_to_date, status_report, statuses
from ledger.closing.versions import Version
from ledger.intake.importing import ImportReport
from ledger.reports.statements import LineKey, amounts, lines_report
from ledger.views.date_ranges import months_in, one_month, one_period
from ledger.views.garbage_collection import collection_paused
from ledger.views.view import Basis, check_participant
from projections.core.cautions import Caution, as_sent_to, by_month
from projections.core.derivation import derive_privately
from projections.core.report import Report
from projections.core.statement import OPERATOR, Line

if TYPE_CHECKING:
    from ledger.closing.ssh_keys import SigningKey


def _signing_key(file: FilePath) -> "SigningKey":
    from ledger.closing.ssh_keys import SigningKey

    return SigningKey(Path(file))


def _only_participant(lines: Report) -> str:
    found = {str(row[1]) for row in lines.rows} - {OPERATOR}
    if len(found) != 1:
        raise InputError("--derivations writes one participant's lines: give --participant.")
    return found.pop()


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

    def statement_page(
        self, month: str, participant: str, *, version: int | None = None, **options: Unpack[Options]
    ) -> str:
        """A participant's statement and derivations as one HTML file, with no other's own figures."""
        from ledger.reports.html.statement import dossier

        when = one_month(month)
        issued = None if version is None else self._issued_alone(month, version, options)
        basis = issued.basis() if issued else self._basis(options)
        lines, warnings = self._own_lines(when, participant, basis, issued)
        approval = approval_of(self._log, self._log.head(), issued) if issued else None
        posted = {(str(when), *line[:3]): line.amount.value for line in lines}
        return dossier(
            when,
            participant,
            issued.entry if issued else None,
            bool(approval and approval.is_final),
            approval.signed_by if approval else (),
            basis,
            self._log.hash_at(basis.position),
            lines_report(posted, participant, warnings),
            list(zip(lines, derive_privately(line.amount for line in lines), strict=True)),
        )

    def statement_workbook(
        self,
        months: str,
        participant: str | None = None,
        *,
        version: int | None = None,
        derivations: bool = False,
        partial: bool = False,
        remarks: Iterable[str] = (),
        **options: Unpack[Options],
    ) -> bytes:
        """The statements as an .xlsx file, with `remarks` among its warnings. With `derivations`, one
        participant's lines as live formulas too, and no other's own figures."""
        from ledger.reports.statement_workbook import Provenance, statement_workbook

        if partial and (derivations or version is not None):
            raise InputError(
                "--partial goes with neither --derivations nor a version. `explain` takes a part."
            )
        if version is None:
            basis, issued = self._basis(options), None
            lines, derived = self._settled_lines(months, participant, basis, derivations, partial)
        else:
            as_of = options.pop("as_of", None)
            self._version(months, version, as_of)
            issued = self._issued_alone(months, version, options)
            basis = issued.basis()
            lines, derived = self._issued_lines(issued, participant, derivations, as_of)
        source = Provenance(basis, self._log.events_at([basis.position]).get(basis.position))
        if issued:
            approval = approval_of(self._log, position_at(self._log, as_of), issued)
            source = replace(
                source, issued=issued.entry, is_final=approval.is_final, signed_by=approval.signed_by
            )
        lines = replace(lines, warnings=tuple(dict.fromkeys((*lines.warnings, *remarks))))
        with collection_paused():
            return statement_workbook(lines, derived, source, self._log.facts(basis.position), derivations)

    def _settled_lines(
        self, months: str, participant: str | None, basis: Basis, is_private: bool, partial: bool
    ) -> tuple[Report, dict[LineKey, Line]]:
        view, wanted = self._view_of(basis), months_in(months)
        if is_private:
            self._log.check_gapless()
        with view.intact() if is_private else nullcontext():
            lines = view.settle(months, participant, partial)
            statements = view.partial_statements(wanted, participant)
        self._warn_of(lines.warnings)
        if is_private:
            participant = participant or _only_participant(lines)
            sent = (own for statement in statements for own in view.own_warnings(statement, participant))
            lines = lines_report(amounts(statements), participant, tuple(sent))
        return lines, {(own.month, *line[:3]): line for own in statements for line in own.lines}

    def _issued_lines(
        self, version: Version, participant: str | None, is_private: bool, as_of: AsOf
    ) -> tuple[Report, dict[LineKey, Line]]:
        month, posted = version.issued.month, version.amounts()
        check_participant({key[1] for key in posted}, participant, str(version))
        lines = lines_report(posted, participant, tuple(self._notes_on(version, participant, as_of)))
        self._warn_of(lines.warnings)
        if is_private:
            participant = participant or _only_participant(lines)
            derived, warnings = self._own_lines(month, participant, version.basis(), version)
            lines = lines_report(posted, participant, warnings)
        else:
            try:
                derived = self._derived(version, [key for key in posted if participant in (None, key[1])])
            except LedgerError as error:
                # The issued amounts stand, whatever became of their derivations.
                derived, why = [], f"The workbook has no MW or rates. {error.summary}"
                self._warn(why)
                lines = replace(lines, warnings=(*lines.warnings, why))
        return lines, {(month, *line[:3]): line for line in derived}

    def _derived(self, version: Version, keys: list[LineKey]) -> list[Line]:
        """Those of these lines that still come to their issued amounts."""
        if version.keeps_derivations:
            with collection_paused():
                return self._derivations(version).lines(key[1:] for key in keys)
        month, posted = version.issued.month, version.amounts()
        (statement,) = self._view_of(version.basis()).statements([month])
        return [line for line in statement.lines if posted.get((month, *line[:3])) == line.amount.value]

    def _warn_of(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self._warn(warning)

    def _own_lines(
        self, month: Month, participant: str, basis: Basis, version: Version | None
    ) -> tuple[list[Line], tuple[str, ...]]:
        """With the warnings in the form in which they may be sent on."""
        if version and version.keeps_derivations:
            return self._kept_lines(version, participant)
        return self._computed_lines(month, participant, basis, version)

    def _kept_lines(self, version: Version, participant: str) -> tuple[list[Line], tuple[str, ...]]:
        kept = self._derivations(version)
        check_participant({key[0] for key in kept.amounts()}, participant, str(version))
        lines = kept.lines(key for key, amount in kept.amounts().items() if key[0] == participant and amount)
        return lines, by_month(
            {version.issued.month: as_sent_to(participant, version.issued.warnings_for(participant))}
        )

    def _computed_lines(
        self, month: Month, participant: str, basis: Basis, version: Version | None
    ) -> tuple[list[Line], tuple[str, ...]]:
        self._log.check_gapless()
        with (view := self._view_of(basis)).intact(), program_changed_for(version):
            settled = view.settle(month, participant)
            (statement,) = view.statements([month])
        if version and settled.rows != lines_report(version.amounts(), participant, ()).rows:
            raise InputError(
                f"{version} keeps no derivations. {why_it_differs(version)} See `capledger diff`."
            )
        self._warn_of(() if version else settled.warnings)
        lines = [line for line in statement.lines if line.participant == participant and line.amount.value]
        return lines, view.own_warnings(statement, participant)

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
