"""The methods that list the rules, and settle again under revised ones."""

import functools
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack, get_args

from events.errors import InputError
from ledger.api.arguments import Options
from ledger.api.base import LedgerBase, Table
from ledger.views.comparison import Grouping, compared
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
        by: Grouping | None = None,
        sweep: "Sweep | None" = None,
        compare: RuleFiles = None,
        executor: "Executor | None" = None,
        **options: Unpack[Options],
    ) -> Table:
        """The lines that revised rules change, with their baseline, revised and change; or their sums.

        With `sweep`, the same for each of many rule sets, on all cores or on the executor. With `compare`,
        the amounts under each rule file, as a column beside the baseline.
        """
        if by not in (None, *get_args(Grouping)):
            raise InputError(f"--by: expected participant, code, zone or month; found {by!r}.")
        if sweep is not None and compare is not None:
            raise InputError(
                "--sweep gives rows for each rule set, and --compare a column: give one of them."
            )
        basis, wanted, zoned = self._basis(options), months_in(months), by == "zone"
        summarise = functools.partial(compared, months=months, participant=participant, by=by)
        if sweep is not None or compare is not None:
            from ledger.views.side_by_side import column_names, side_by_side
            from ledger.views.sweep import one_after_another, settle_each, variants

            rule_sets = variants(basis, column_names(compare) if sweep is None else sweep)
            outcomes = settle_each(
                self._log, basis, wanted, rule_sets, reclear=reclear, zoned=zoned, executor=executor
            )
            with closing(outcomes):
                if sweep is None:
                    report = side_by_side(outcomes, months, participant, by)
                else:
                    report = one_after_another(outcomes, summarise)
            return self._table(replace(report, warnings=(*basis.caveats, *report.warnings)))
        from ledger.views import many_months

        view = self._view_of(basis)
        # An auction is cleared once for all its months, and its solver's threads would not survive a fork.
        sides = (
            view.replay(wanted, True, zoned)
            if reclear
            else many_months.replay(self._log, view, basis, wanted, zoned)
        )
        report = summarise(*sides)
        if not basis.rules.revisions and not reclear and not basis.overlay:
            idle = "No rule is revised, so nothing changes. Give --set KEY=VALUE or --rules FILE."
            report = replace(report, warnings=(*report.warnings, idle))
        return self._table(report)

    def rules(self, *, rules: RuleFiles = None, set: Settings = None) -> Table:
        """Every parameter with its dates, unit and tariff section."""
        return self._table(rules_report(revised_rules(self._market, rules, set)))
