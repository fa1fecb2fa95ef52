"""New England's own pages. The docstrings are the JSON API's documentation."""

from collections import Counter
from typing import Annotated

from fastapi import Query
from pydantic import Field

from events.errors import InputError
from events.isone import Resource, ScarcityInterval
from ledger.reports.html.tables import Table
from ledger.views.date_ranges import one_month, one_period
from ledger.web.models import AsOf, Page, Paged
from ledger.web.pages import Pages
from ledger.web.pages.base import Tab
from ledger.web.pages.scarcity import Scarcity
from ledger.web.tasks import route
from projections.isone.show.course import course, losses


class AuctionPage(Paged):
    long = ("awards",)

    period: str
    results: Table = Field(description="In the columns of auction")
    curves: Table = Field(description="Supply just above each price, and demand there")
    rounds: Table
    awards: Table = Field(description="One page of show awards")


class PerPage(Page):
    months: str
    per: Table = Field(description="In the columns of show per")


class DayPage(Page):
    month: str
    day: str
    spike_days: list[str] = Field(description="The month's days with any PER")
    hours: Table = Field(description="The day's rows of show hourly-per")


class PenaltiesPage(Paged):
    long = ("penalties",)

    month: str
    events: Table = Field(description="In the columns of show shortages")
    penalties: Table = Field(description="One page of show penalties, largest before caps first")
    capped: int = Field(description="How many penalties a cap cut")


class PerformancePage(Paged):
    long = ("resources",)

    month: str
    intervals: Table = Field(description="In the columns of show scarcity")
    resources: Table = Field(description="One page of show performance")


class NewEnglandPages(Scarcity, Pages):
    menu = (*Pages.menu, ("/per", "Peak Energy Rent", "per.enabled"))
    tabs = (
        *Pages.tabs,
        Tab("prices", "Prices against the strike", "per.enabled"),
        Tab("penalties", "Penalties", "penalty.enabled"),
        Tab("performance", "Pay-for-Performance", "performance.enabled"),
        Tab("event", "Scarcity event", "performance.enabled", "scarce"),
        Tab("exposure", "Exposure", "performance.enabled"),
    )
    scarcity_table, losses_in, course_of = ScarcityInterval, losses, course

    @route("/auctions/{period}")
    def auction(self, period: str, as_of: AsOf = None) -> AuctionPage:
        """An auction's results, with supply against demand."""
        results, curves, rounds, awards = (
            self._ledger.show(name, one_period(period), as_of=as_of).without("period")
            for name in ("auction", "curves", "rounds", "awards")
        )
        return AuctionPage(
            period=period,
            results=Table.of(results),
            curves=Table.of(curves),
            rounds=Table.of(rounds),
            awards=Table.of(awards),
        )

    @route("/per")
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

    @route("/months/{month}/prices")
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
            hours=hours.with_rows([row for row in hours.rows if row["date"] == day]),
        )

    @route("/months/{month}/penalties")
    def penalties(self, month: str, as_of: AsOf = None) -> PenaltiesPage:
        """A month's Shortage Events, and its penalties against their caps."""
        events = self._ledger.show("shortages", one_month(month), **self._now(as_of)).without("month")
        table = Table.of(self._ledger.show("penalties", month, **self._now(as_of)).without("month"))
        assessed = sorted(
            (row for row in table.rows if row["before_caps"]), key=lambda row: -row["before_caps"]
        )
        return PenaltiesPage(
            month=month,
            events=Table.of(events),
            penalties=table.with_rows(assessed),
            capped=sum(bool(row["cap"]) for row in assessed),
        )

    @route("/months/{month}/performance")
    def performance(self, month: str, as_of: AsOf = None) -> PerformancePage:
        """A month's scarcity intervals, and each resource's payment against its stop-loss."""
        intervals, resources = (
            self._ledger.show(name, one_month(month), **self._now(as_of)).without("month")
            for name in ("scarcity", "performance")
        )
        return PerformancePage(month=month, intervals=Table.of(intervals), resources=Table.of(resources))


PAGES, REGISTERS = NewEnglandPages, (Resource,)
