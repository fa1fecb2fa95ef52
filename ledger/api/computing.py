"""The methods that compute from the facts, and write nothing."""

import functools
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, Unpack

from events.errors import InputError
from ledger.api.arguments import Options
from ledger.api.base import LedgerBase, Table
from ledger.views.date_ranges import months_in, one_month, one_period
from ledger.views.revised_rules import RuleFiles, Settings, revised_rules, rules_report
from ledger.views.view import compared
from projections.core.derivation import Derivation
from projections.core.missing import MissingDataError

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
        if code not in self._market.codes and code in self._market.determinants().quantities:
            if participant is not None or version is not None:
                raise InputError(f"{code} is a period's figure, which has no --participant or --version.")
            tree, doubts = self._view(options).explain_period(month, code, subject)
            for warning in doubts:
                self._warn(warning)
            return tree
        when = one_month(month)
        issued = None if version is None else self._issued_alone(month, version, options)
        view = self._view_of(issued.basis() if issued else self._basis(options))
        try:
            (statement,) = view.statements([when])
        except MissingDataError:
            (statement,) = view.partial_statements([when], participant)
            if not any(line[1:3] == (code, subject) for line in statement.lines):
                raise
        line, tree = view.explain(statement, code, subject, participant)
        noted = view.warnings([statement], line.participant)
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
        self._market.needed_auction()
        return self._table(self._view_of(self._auction_basis(options)).show("auction", one_period(period)))
