"""New England's own pages. The docstrings are the JSON API's documentation."""

from collections import Counter
from typing import Annotated, ClassVar

from fastapi import Query
from pydantic import Field

from events.errors import InputError
from ledger.reports.html.tables import Table
from ledger.views.date_ranges import one_month, one_period
from ledger.web.models import Page
from ledger.web.pages import AsOf, PageNumber, Pages, paged, paged_table


class AuctionPage(Page):
    period: str
    results: Table = Field(description="In the columns of auction")
    curves: Table = Field(description="Supply just above each price, and demand there")
    rounds: Table
    awards: Table = Field(description="One page of show awards")
    page: int
    pages: int


class PerPage(Page):
    months: str
    per: Table = Field(description="In the columns of show per")


class DayPage(Page):
    month: str
    day: str
    spike_days: list[str] = Field(description="The month's days with any PER")
    hours: Table = Field(description="The day's rows of show hourly-per")


class PenaltiesPage(Page):
    month: str
    events: Table = Field(description="In the columns of show shortages")
    penalties: Table = Field(description="One page of show penalties, largest before caps first")
    capped: int = Field(description="How many penalties a cap cut")
    page: int
    pages: int


class PerformancePage(Page):
    month: str
    intervals: Table = Field(description="In the columns of show scarcity")
    resources: Table = Field(description="One page of show performance")
    page: int
    pages: int


class NewEnglandPages(Pages):
    routes = Pages.routes | {
        "/months/{month}/prices": "prices",
        "/months/{month}/penalties": "penalties",
        "/months/{month}/performance": "performance",
        "/auctions/{period}": "auction",
        "/per": "per",
    }
    menu = (("/per", "Peak Energy Rent"),)
    of_month = (
        ("prices", "Prices", "Prices against the strike"),
        ("penalties", "Penalties", "Penalties against their caps"),
        ("performance", "Performance", "Pay-for-Performance"),
    )
    switches: ClassVar = {
        "prices": "per.enabled",
        "penalties": "penalty.enabled",
        "performance": "performance.enabled",
    }

    def auction(self, period: str, page: PageNumber = 1, as_of: AsOf = None) -> AuctionPage:
        """An auction's results, with supply against demand."""
        results, curves, rounds, awards = (
            self._ledger.show(name, one_period(period), as_of=as_of).without("period")
            for name in ("auction", "curves", "rounds", "awards")
        )
        shown, pages = paged_table(awards, page)
        return AuctionPage(
            period=period,
            results=Table.of(results),
            curves=Table.of(curves),
            rounds=Table.of(rounds),
            awards=shown,
            page=page,
            pages=pages,
        )

    def per(
        self,
        months: Annotated[
            str | None, Query(description="By default the latest run of up to 24 with PER")
        ] = None,
        as_of: AsOf = None,
    ) -> PerPage:
        """Monthly and rolling Peak Energy Rent."""
        rules = self._ledger.market.rule_book.built_in
        months = self._range(months, lambda month: bool(rules.at("per.enabled", month.first_day).value))
        return PerPage(months=months, per=Table.of(self._ledger.show("per", months, **self._now(as_of))))

    def prices(
        self,
        month: str,
        day: Annotated[str | None, Query(description="By default the day with the most PER")] = None,
        as_of: AsOf = None,
    ) -> DayPage:
        """A day's hourly prices against the strike."""
        hours = Table.of(
            self._ledger.show("hourly-per", one_month(month), **self._now(as_of)).without("month")
        )
        rents: Counter[str] = Counter()
        for row in hours.rows:
            rents[row["date"]] += row["hourly_per"]
        day = day or rents.most_common(1)[0][0]
        if day not in rents:
            raise InputError(f"day: expected a date in {month}.")
        return DayPage(
            month=month,
            day=day,
            spike_days=[date for date, rent in rents.items() if rent],
            hours=Table.model_construct(
                columns=hours.columns, rows=[row for row in hours.rows if row["date"] == day]
            ),
        )

    def penalties(self, month: str, page: PageNumber = 1, as_of: AsOf = None) -> PenaltiesPage:
        """A month's Shortage Events, and its penalties against their caps."""
        events = self._ledger.show("shortages", one_month(month), **self._now(as_of)).without("month")
        table = Table.of(self._ledger.show("penalties", month, **self._now(as_of)).without("month"))
        assessed = sorted(
            (row for row in table.rows if row["before_caps"]), key=lambda row: -row["before_caps"]
        )
        rows, pages = paged(assessed, page)
        return PenaltiesPage(
            month=month,
            events=Table.of(events),
            penalties=Table.model_construct(columns=table.columns, rows=list(rows)),
            capped=sum(bool(row["cap"]) for row in assessed),
            page=page,
            pages=pages,
        )

    def performance(self, month: str, page: PageNumber = 1, as_of: AsOf = None) -> PerformancePage:
        """A month's scarcity intervals, and each resource's payment against its stop-loss."""
        intervals, resources = (
            self._ledger.show(name, one_month(month), **self._now(as_of)).without("month")
            for name in ("scarcity", "performance")
        )
        shown, pages = paged_table(resources, page)
        return PerformancePage(
            month=month, intervals=Table.of(intervals), resources=shown, page=page, pages=pages
        )


PAGES = NewEnglandPages
