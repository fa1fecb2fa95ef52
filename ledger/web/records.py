"""The ledger as the pages read it."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from events.base import Fact, SeriesFact
from events.calendar import Month
from events.tables import MARKET_OF_TABLE, TABLES
from ledger.api import PlainLedger
from ledger.api.arguments import Options
from ledger.closing.bills.theirs import Received, received
from ledger.closing.status import MonthStatus, statuses
from ledger.closing.versions import Version
from ledger.closing.waterfall import Step, steps_between
from ledger.reports.log import files_report
from ledger.store.log import Log
from ledger.views.forecast import ForecastView
from ledger.views.view import Basis, View
from ledger.web.tasks import NeedsSettlementError
from projections.core.facts import Entry
from projections.core.report import Report
from projections.core.run import Run
from projections.core.statement import Line

T = TypeVar("T")
F = TypeVar("F", bound=Fact)


class Records(PlainLedger):
    """Without `settles`, it reads only what is stored, and so is quick."""

    def __init__(self, db: str, market: str, settles: bool = True) -> None:
        super().__init__(db, market=market)
        self._settles = settles

    @property
    def log_itself(self) -> Log:
        return self._log

    def _view_of(self, basis: Basis) -> View:
        if not self._settles:
            raise NeedsSettlementError
        return super()._view_of(basis)

    def _forecast_view(self, options: Options) -> ForecastView:
        if not self._settles:
            raise NeedsSettlementError
        return super()._forecast_view(options)

    def basis(self, options: Options) -> Basis:
        return self._basis(options)

    def forget_settlements(self) -> None:
        self._views.clear()

    def month_status(self, month: Month, options: Options) -> MonthStatus:
        return next(statuses(self._log, self._basis(options), [month], self._view_of))

    def computed(self, what: str, month: Month, rule: Callable[[Run], T], options: Options) -> T:
        view = self._view(options)
        self._warn_of(view.basis_warnings())
        return view.computed(f"show {what} for", month, rule)

    def own_lines(
        self, month: Month, participant: str, version: Version | None, options: Options
    ) -> tuple[list[Line], tuple[str, ...]]:
        """Those of its HTML statement, with that statement's warnings."""
        return self._own_lines(
            month, participant, version.basis() if version else self._basis(options), version
        )

    def kept_line(self, version: Version, key: tuple[str, str, str]) -> Line:
        return self._derivations(version).lines([key])[0]

    def waterfall(self, month: str, first: int | None, last: int | None, changes: Report) -> list[Step]:
        """`changes` is what `diff` gave for the same versions."""
        return steps_between(self._log, Month(month), *self._ends_of_diff(month, first, last, {}), changes)

    def bills(self, month: Month, position: int) -> list[Received]:
        return received(self._log, self._market, position, (month, month))

    def files(self, position: int) -> Report:
        return files_report(self._log, position)

    def ever(self, model: type[F], position: int) -> list[Entry[F]]:
        return self._log.facts(position).ever(model)

    def participants(self) -> Iterator[str]:
        """Whoever a fact names as one, perhaps many times."""
        facts = self._log.facts(self.position)
        for table, model in TABLES.items():
            columns = [
                name for name in model.model_fields if name.endswith(("participant", "seller", "buyer"))
            ]
            if not columns or MARKET_OF_TABLE[table] != self._market.name:
                continue
            if issubclass(model, SeriesFact):
                months = map(Month, self._log.months_with(table))
                days = (day for month in months for day in facts.every_series(model, month))
                named = (own for day in days for name in columns for own in set(day.column(name)))
            else:
                named = (getattr(entry.fact, name) for entry in facts.ever(model) for name in columns)
            yield from filter(None, named)
