"""The methods that compute from the facts, and write nothing."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, Unpack

from events.calendar import Month
from events.errors import InputError
from ledger.api.arguments import Options
from ledger.api.base import LedgerBase, Table
from ledger.closing.releases import program_changed_for, why_it_differs
from ledger.views.date_ranges import months_in, one_auction, one_month
from ledger.views.garbage_collection import collection_paused
from ledger.views.lines import find_line
from ledger.views.revised_rules import RuleFiles, Settings, revised_rules, rules_report
from ledger.views.view import View, compared
from projections.core.derivation import Derivation, derive
from projections.core.missing import MissingDataError
from projections.core.statement import Line

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ledger.views.sweep import Sweep


class Computing(LedgerBase[Table]):
    def settle(
        self,
        months: str,
        *,
        participant: str | None = None,
        partial: bool = False,
        **options: Unpack[Options],
    ) -> Table:
        """The statement lines: month, participant, code, subject and amount. With `partial`, those that
        can be computed, and warnings that list the others."""
        return self._table(self._view(options).settle(months, participant, partial))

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
        compare = functools.partial(compared, months=months, participant=participant, by=by)
        if sweep is not None:
            from ledger.views.sweep import replay_each

            return self._table(replay_each(self._log, basis, wanted, sweep, reclear, compare, executor))
        report = compare(*self._view_of(basis).replay(wanted, reclear))
        if not basis.rules.revisions and not reclear and not basis.overlay:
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
        return self._explained(month, code, subject, participant, version, options)[0]

    def derivation_workbook(
        self,
        month: str,
        code: str,
        subject: str,
        *,
        participant: str | None = None,
        version: int | None = None,
        **options: Unpack[Options],
    ) -> bytes:
        """What `explain` gives, as an .xlsx file of live formulas. It shows other participants' figures."""
        from ledger.reports.live_workbook import explained_workbook

        return explained_workbook(*self._explained(month, code, subject, participant, version, options))

    def _explained(
        self,
        month: str,
        code: str,
        subject: str,
        participant: str | None,
        version: int | None,
        options: Options,
    ) -> tuple[Derivation, Sequence[str]]:
        """With the warnings that it gave."""
        if code not in self._market.codes and code in self._market.determinants().quantities:
            if participant is not None or version is not None:
                raise InputError(f"{code} is a period's figure, which has no --participant or --version.")
            with (view := self._view(options)).intact():
                tree, doubts = view.explain_period(month, code, subject)
            for warning in doubts:
                self._warn(warning)
            return tree, doubts
        when = one_month(month)
        issued = None if version is None else self._issued_alone(month, version, options)
        if issued and issued.keeps_derivations:
            kept = self._derivations(issued)
            with collection_paused():
                (line,) = kept.lines([find_line(kept.amounts(), when, code, subject, participant)])
            noted = self._notes_on(issued, line.participant)
        else:
            self._log.check_gapless()
            view = self._view_of(issued.basis() if issued else self._basis(options))
            with view.intact(), program_changed_for(issued):
                line, noted = _computed_line(view, when, code, subject, participant)
            if issued and (amount := issued.amounts().get((when, *line[:3]), 0)) != line.amount.value:
                noted.append(
                    f"{issued} has {amount} on this line. {why_it_differs(issued)} Shown is today's."
                )
        for warning in noted:
            self._warn(warning)
        return derive(line.amount, f"{line.participant}, {line.subject}, {when}"), noted

    def rules(self, *, rules: RuleFiles = None, set: Settings = None) -> Table:
        """Every parameter with its dates, unit and tariff section."""
        return self._table(rules_report(revised_rules(self._market, rules, set)))

    def auction(self, period: str, **options: Unpack[Options]) -> Table:
        """Each zone's result, cleared from the period's offers. `PERIOD:NAME` is a later auction."""
        self._market.needed_auction()
        return self._table(self._view_of(self._auction_basis(options)).show("auction", one_auction(period)))


def _computed_line(
    view: View, month: Month, code: str, subject: str, participant: str | None
) -> tuple[Line, list[str]]:
    """With its participant's warnings."""
    try:
        (statement,) = view.statements([month])
    except MissingDataError:
        (statement,) = view.partial_statements([month], participant)
        if not any(line[1:3] == (code, subject) for line in statement.lines):
            raise
    lines = {line[:3]: line for line in statement.lines}
    line = lines[
        find_line({key: own.amount.value for key, own in lines.items()}, month, code, subject, participant)
    ]
    return line, [*view.warnings([statement], line.participant)]
