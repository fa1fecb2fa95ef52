"""The home page: what needs attention, and how every month stands."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal
from typing import Annotated, cast

from fastapi import Query
from pydantic import BaseModel, Field

from events.calendar import Period, describe_months, local_month
from ledger.closing.status import AWAITING_APPROVAL, FAILS_VERIFY, OUT_OF_DATE, RESTATED
from ledger.reports.html.tables import Table, Value
from ledger.reports.statements import PARTS, lines_report
from ledger.views.date_ranges import one_period
from ledger.web.models import Page
from ledger.web.pages.standings import Standing, Standings
from ledger.web.pages.sums import in_all, parts_of
from ledger.web.tasks import Lane, route
from projections.core.money import EXACT
from projections.core.report import Report, Row

# The most pressing first.
_NEEDS = (
    *(FAILS_VERIFY, OUT_OF_DATE, RESTATED, "bill differs", "bill in doubt", "disputed", "new warnings"),
    *(AWAITING_APPROVAL, "missing data", "has warnings", "ready"),
)
_COLUMNS = "month state version amount change_now findings open_difference differing_lines open_disputes"


class Need(BaseModel):
    need: str = Field(description=f"One of: {', '.join(_NEEDS)}")
    months: dict[str, list[str]] = Field(description="The latest first, each with what is missing or doubted")


class Overview(Page):
    portfolio: bool = Field(description="If so, an amount is a month's total; otherwise what supply is paid")
    period: Period | None = Field(description="The period of the chart")
    period_amount: Value = Field(description="The sum of its months' amounts; null while one is not known")
    periods: list[str]
    needs: list[Need] = Field(description="What needs attention, the most pressing first")
    months: Table = Field(description="Each month's state, and the amount of its latest version, if any")
    latest_month: str | None = Field(description="The latest of the period that has lines")
    latest_totals: Table = Field(description="Its supply, net charge, other and total")
    latest_lines: Table | None = Field(description="Its lines, for a portfolio")

    auctions: list[str] = Field(description="The periods whose auctions can be cleared")

    def main_table(self) -> str:
        return "months"


def _needs_of(standing: Standing) -> Iterator[tuple[str, tuple[str, ...]]]:
    if (now := standing.now) is None:
        return
    # A month cannot be closed before it ends.
    if now.state in _NEEDS and (standing.issued or standing.month < local_month(datetime.now(UTC))):
        yield now.state, now.missing or now.new_warnings
    elif standing.issued and now.new_warnings:
        yield "new warnings", now.new_warnings
    if now.differing_lines:
        yield "bill differs", now.on_bills
    elif now.on_bills:
        yield "bill in doubt", now.on_bills
    if now.open_disputes:
        yield "disputed", ()


class Home(Standings):
    @route("/overview", Lane.HISTORIES)
    def overview(
        self,
        period: Annotated[str | None, Query(description="The period to chart; by default the latest")] = None,
    ) -> Overview:
        """What needs attention, and each month's state, amount, findings, open difference and disputes."""
        standings, basis = self._standings(), self._ledger.basis(self._now())
        is_own = self._only is not None or basis.portfolio or _issues_portfolios(standings)
        if self._only is None and not all(own.issued for own in standings):
            self._ledger.warnings += basis.caveats
        periods = sorted({own.month.period for own in standings})
        chosen = one_period(period) if period else next(reversed(periods), None)
        # A whole market's total is zero, which is not what a portfolio is paid.
        unlike = [
            own.month
            for own in standings
            if is_own and self._only is None and not (own.issued or basis).portfolio
        ]
        if unlike:
            self._ledger.warnings.append(
                f"{describe_months(unlike)}: Settled as a whole market, so no amount of yours is given. "
                "`capledger setup --portfolio` makes a portfolio of each month that is not issued."
            )
        charted = (own for own in standings if own.month.period == chosen and own.month not in unlike)
        latest = next((own for own in charted if own.lines), None)
        needs: dict[str, dict[str, list[str]]] = defaultdict(dict)
        for standing in standings:
            for need, details in _needs_of(standing):
                needs[need][standing.month] = list(details)
        rows = [self._row(own, is_own, own.month in unlike) for own in standings]
        amounts = [row[3] for row, own in zip(rows, standings, strict=True) if own.month.period == chosen]
        return Overview(
            portfolio=is_own,
            period=chosen,
            period_amount=None if None in amounts or not amounts else in_all(cast(list[Decimal], amounts)),
            periods=list(periods),
            auctions=self._once(self._auctions),
            needs=[Need(need=need, months=needs[need]) for need in _NEEDS if need in needs],
            months=Table.of(Report(tuple(_COLUMNS.split()), rows)),
            latest_month=latest.month if latest else None,
            latest_totals=Table.of(Report(PARTS, [parts_of(self._market, latest.lines)] if latest else [])),
            latest_lines=Table.of(lines_report(latest.lines or {}, None, ())) if latest and is_own else None,
        )

    def _row(self, standing: Standing, is_own: bool, is_unlike: bool) -> Row:
        at, now = PARTS.index("total" if is_own else "supply"), standing.now
        amount = None if is_unlike else parts_of(self._market, standing.lines)[at]
        row: Row = standing.month, standing.state, standing.version, amount
        if now is None:
            return *row, *(None,) * 5
        today = parts_of(self._market, now.lines)[at] if standing.issued and now.changed_lines else None
        change = None if today is None or amount is None else EXACT.subtract(today, amount)
        return *row, change, len(now.warnings), now.open_difference, now.differing_lines, now.open_disputes


def _issues_portfolios(standings: list[Standing]) -> bool:
    return next((own.issued.portfolio for own in standings if own.issued), False)
