"""The methods that list the rules, and settle again under revised ones."""

import functools
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, Unpack

from events.errors import InputError
from ledger.api.arguments import Options
from ledger.api.base import LedgerBase, Table
from ledger.views.comparison import compared
from ledger.views.date_ranges import months_in
from ledger.views.revised_rules import RuleFiles, Settings, revised_rules, rules_report

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from ledger.views.sweep import Sweep


class Replaying(LedgerBase[Table]):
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

    def rules(self, *, rules: RuleFiles = None, set: Settings = None) -> Table:
        """Every parameter with its dates, unit and tariff section."""
        return self._table(rules_report(revised_rules(self._market, rules, set)))
