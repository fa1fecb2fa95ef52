"""The forecast. The docstrings are the JSON API's documentation."""

from collections import defaultdict
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, cast

from fastapi import Query
from pydantic import Field

from events.calendar import local_month
from events.errors import InputError
from ledger.reports.html.tables import Table
from ledger.reports.statements import PARTS, Amounts, LineKey
from ledger.views import progress
from ledger.views.date_ranges import months_in
from ledger.web.models import AsOf, Paged
from ledger.web.pages.base import Base
from ledger.web.pages.sums import paid_and_charged, parts_of, sums_of
from ledger.web.tasks import Lane, route
from projections.core.report import Report

_MONTHS_AHEAD = 12


class ForecastPage(Paged):
    long = ("lines",)

    months: str
    participant: str | None
    portfolio: bool = Field(description="False for a whole market's lines, whose total is zero")
    notes: list[str] = Field(description="What no forecast assumes")
    sums: Table = Field(description="Supply, net charge, other and total")
    by_month: Table = Field(description="The same for each month")
    by_code: Table = Field(description="What is paid and charged under each line code")
    assumptions: Table = Field(description="In the columns of forecast --assumed")
    lines: Table = Field(description="One page, in settle's columns")


class Ahead(Base):
    def _coming(self) -> str:
        """From this month to the end of the ledger's obligations; or else its last period."""
        today, covered = local_month(datetime.now(UTC)), self._months_covered()
        if not covered:
            raise InputError("The ledger has no month to forecast yet.")
        first = next((month for month in covered if month >= today), None)
        if first is None and covered[-1].period < today.period:
            first = next(month for month in covered if month.period == covered[-1].period)
            return f"{first}..{first.period.last_month}"
        first = first or today
        last = max(month for month in (*covered, first) if month < first.plus(_MONTHS_AHEAD))
        return f"{first}..{max(last, first.period.last_month)}"

    @route("/forecast", Lane.STUDY)
    def forecast(
        self,
        months: Annotated[str | None, Query(description="By default, up to a year from this month")] = None,
        participant: Annotated[str | None, Query(description="By default, everyone")] = None,
        as_of: AsOf = None,
    ) -> ForecastPage:
        """The expected lines by month and in total, and the figures that are assumed."""
        months, participant, now = (
            self._range(months or self._coming()),
            participant or None,
            self._now(as_of),
        )
        progress.expect(len(months_in(months)))
        lines = self._ledger.forecast(months, participant=participant, **now)
        by_month: dict[str, Amounts] = defaultdict(dict)
        for row in lines.rows:
            by_month[str(row[0])][cast(LineKey, row[:4])] = cast(Decimal, row[4])
        totals = [(month, *parts_of(self._market, by_month[month])) for month in months_in(months)]
        return ForecastPage(
            months=months,
            participant=participant,
            portfolio=participant is not None or self._ledger.basis(now).portfolio,
            notes=list(self._ledger.notes),
            sums=sums_of(self._market, lines),
            by_month=Table.of(Report(("month", *PARTS), totals)),
            by_code=paid_and_charged(lines),
            assumptions=Table.of(self._ledger.assumptions(months, participant=participant, **now)),
            lines=Table.of(lines),
        )
