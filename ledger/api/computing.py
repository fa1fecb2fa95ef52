"""The methods that compute from the facts, and write nothing."""

from collections.abc import Sequence
from typing import Unpack

from events.calendar import Month
from events.errors import InputError
from ledger.api.arguments import Options
from ledger.api.base import Table
from ledger.api.forecasting import Forecasting
from ledger.closing.releases import program_changed_for, why_it_differs
from ledger.closing.versions import Version, kept_version
from ledger.views.date_ranges import months_in, one_auction, one_month
from ledger.views.garbage_collection import collection_paused
from ledger.views.lines import find_line
from ledger.views.view import View
from projections.core.derivation import Derivation, derive
from projections.core.missing import MissingDataError
from projections.core.statement import Line


class Computing(Forecasting[Table]):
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
        view = self._view_of(basis := self._basis(options))
        if partial or len(months_in(months)) == 1:
            return self._table(view.settle(months, participant, partial))
        from ledger.views import many_months

        return self._table(many_months.settle(self._log, view, basis, months, participant))

    def show(self, determinant: str, months: str, **options: Unpack[Options]) -> Table:
        """A table of determinants, such as `per`, `zones`, `shortages` or `obligations`."""
        return self._table(self._view(options).show(determinant, months))

    def explain(
        self,
        month: str,
        code: str,
        subject: str,
        *,
        participant: str | None = None,
        version: int | None = None,
        forecast: bool = False,
        **options: Unpack[Options],
    ) -> Derivation:
        """How a line was derived, down to rules and source rows. With a version, as it was issued; with
        `forecast`, as it is expected."""
        return self._explained(month, code, subject, participant, version, options, forecast)[0]

    def derivation_workbook(
        self,
        month: str,
        code: str,
        subject: str,
        *,
        participant: str | None = None,
        version: int | None = None,
        forecast: bool = False,
        **options: Unpack[Options],
    ) -> bytes:
        """What `explain` gives, as an .xlsx file of live formulas. It shows other participants' figures."""
        from ledger.reports.live_workbook import explained_workbook

        return explained_workbook(
            *self._explained(month, code, subject, participant, version, options, forecast)
        )

    def _explained(
        self,
        month: str,
        code: str,
        subject: str,
        participant: str | None,
        version: int | None,
        options: Options,
        forecast: bool = False,
    ) -> tuple[Derivation, Sequence[str]]:
        """With the warnings that it gave."""
        if forecast and version is not None:
            raise InputError("A forecast is never issued: give --forecast or --version, not both.")
        if version is not None and (issued := self._plainly_issued(month, code, version, options)):
            return self._shown(issued.issued.month, *self._kept_line(issued, code, subject, participant))
        if code not in self._market.codes and code in self._market.determinants().quantities:
            if participant is not None or version is not None:
                raise InputError(f"{code} is a period's figure, which has no --participant or --version.")
            if forecast:
                raise InputError(f"{code} is a period's figure, and --forecast explains only a month's line.")
            with (view := self._view(options)).intact():
                tree, doubts = view.explain_period(month, code, subject)
            for warning in doubts:
                self._warn(warning)
            return tree, doubts
        when = one_month(month)
        issued = None if version is None else self._issued_alone(month, version, options)
        if issued and issued.keeps_derivations:
            line, noted = self._kept_line(issued, code, subject, participant)
        else:
            self._log.check_gapless()
            if forecast:
                view = self._forecast_view(options)
            else:
                view = self._view_of(issued.basis() if issued else self._basis(options))
            with view.intact(), program_changed_for(issued):
                line, noted = _computed_line(view, when, code, subject, participant)
            if issued and (amount := issued.amounts().get((when, *line[:3]), 0)) != line.amount.value:
                noted.append(
                    f"{issued} has {amount} on this line. {why_it_differs(issued)} Shown is today's."
                )
        return self._shown(when, line, noted)

    def _plainly_issued(self, month: str, code: str, number: int, options: Options) -> Version | None:
        """Where nothing is asked that only the market could judge. Loading its code and rules would take
        longer than reading the line."""
        if any(given is not None for name, given in options.items() if given or name != "set"):
            return None
        try:
            when = one_month(month)
        except InputError:
            return None
        self._log.check_gapless()
        found = kept_version(self._log, self._market_name or self._default_market, when, number)
        return found if found and any(line[1] == code for line in found.issued.lines) else None

    @collection_paused()
    def _kept_line(
        self, version: Version, code: str, subject: str, participant: str | None
    ) -> tuple[Line, list[str]]:
        kept = self._derivations(version)
        (line,) = kept.lines([find_line(kept.amounts(), version.issued.month, code, subject, participant)])
        return line, self._notes_on(version, line.participant)

    def _shown(self, month: Month, line: Line, warnings: list[str]) -> tuple[Derivation, list[str]]:
        for warning in warnings:
            self._warn(warning)
        return derive(line.amount, f"{line.participant}, {line.subject}, {month}"), warnings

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
