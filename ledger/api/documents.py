"""The methods that give statements as files to keep or send on."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from typing import Unpack

from events.calendar import Month
from events.errors import InputError, LedgerError
from ledger.api.arguments import AsOf, Options, position_at
from ledger.api.base import LedgerBase, Table
from ledger.closing.approvals import approval_of
from ledger.closing.releases import program_changed_for, why_it_differs
from ledger.closing.versions import Version
from ledger.reports.statements import LineKey, amounts, lines_report
from ledger.views.date_ranges import months_in, one_month
from ledger.views.garbage_collection import collection_paused
from ledger.views.view import Basis, check_participant
from projections.core.cautions import as_sent_to, by_month
from projections.core.derivation import derive_privately
from projections.core.report import Report
from projections.core.statement import OPERATOR, Line


def _only_participant(lines: Report) -> str:
    found = {str(row[1]) for row in lines.rows} - {OPERATOR}
    if len(found) != 1:
        raise InputError("--derivations writes one participant's lines: give --participant.")
    return found.pop()


class Documents(LedgerBase[Table]):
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
                return self._derivations(version).lines((key[1:] for key in keys), whole=True)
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
