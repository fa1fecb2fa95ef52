"""The methods that look ahead. They write nothing, and nothing that they give can be issued."""

from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from ledger.api.arguments import Options
from ledger.api.base import LedgerBase, Table
from projections.core.report import Report

if TYPE_CHECKING:
    from ledger.views.forecast import ForecastView


class Forecasting(LedgerBase[Table]):
    _last_forecast: "tuple[Hashable, ForecastView] | None" = None

    def forecast(self, months: str, *, participant: str | None = None, **options: Unpack[Options]) -> Table:
        """The expected lines, in `settle`'s columns. A figure that is not yet known is carried forward."""
        return self._ahead(self._forecast_view(options).settle(months, participant))

    def assumptions(
        self, months: str, *, participant: str | None = None, **options: Unpack[Options]
    ) -> Table:
        """The carried figures that those lines rest on, each with the row that it comes from."""
        return self._ahead(self._forecast_view(options).assumptions(months, participant))

    def _ahead(self, report: Report) -> Table:
        """Whoever asked for a forecast need not be warned that it is one."""
        nature, *warnings = report.warnings
        self._note(nature.removesuffix(" [forecast]"))
        return self._table(replace(report, warnings=tuple(warnings)))

    def _forecast_view(self, options: Options) -> "ForecastView":
        """The last is kept, since a reader goes on from the lines to their assumptions and derivations."""
        from ledger.views.forecast import ForecastView

        basis, last = self._basis(options), self._last_forecast
        key = basis.identity(), basis.caveats, self._log.hash_at(basis.position)
        if last is None or last[0] != key:
            last = self._last_forecast = key, ForecastView(self._log, basis)
        return last[1]
