"""PJM's own pages. The docstrings are the JSON API's documentation."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

from pydantic import Field

from ledger.reports.html.tables import Table
from ledger.views.date_ranges import one_month, one_period
from ledger.web.models import Page
from ledger.web.pages import AsOf, PageNumber, Pages, paged, paged_table
from projections.core.missing import MissingDataError

_TABLES = ("auction", "curves", "prices", "ldas", "ctrs", "pivotal", "offer-caps", "awards")


class DeliveryYearPage(Page):
    period: str
    tables: dict[str, Table] = Field(description="By their names in show; awards and caps come by the page")
    page: int
    pages: int


class DailyPage(Page):
    month: str
    amounts: Table = Field(description="One page of show daily")
    page: int
    pages: int


class ScarcityPage(Page):
    month: str
    intervals: Table = Field(description="As show scarcity")
    resources: Table = Field(description="One page of show performance")
    page: int
    pages: int


class PjmPages(Pages):
    routes = Pages.routes | {
        "/months/{month}/daily": "daily",
        "/months/{month}/scarcity": "scarcity",
        "/auctions/{period}": "delivery_year",
    }
    of_month = (
        ("daily", "Daily amounts", "Daily amounts"),
        ("scarcity", "Emergencies", "Non-performance charges and bonuses"),
    )
    switches: ClassVar = {"scarcity": "performance.enabled"}

    def delivery_year(self, period: str, page: PageNumber = 1, as_of: AsOf = None) -> DeliveryYearPage:
        """A Delivery Year's auction, mitigation and zonal prices, as far as the ledger has their inputs."""
        reports, errors = {}, []
        for name in _TABLES:
            try:
                reports[name] = self._ledger.show(name, one_period(period), as_of=as_of).without("period")
            except MissingDataError as error:
                errors.append(error)
        if not reports:
            raise errors[0]
        long = reports.keys() & {"offer-caps", "awards"}
        shown, pages = paged(range(max((len(reports[name].rows) for name in long), default=0)), page)
        for name in long:
            reports[name] = replace(
                reports[name], rows=[reports[name].rows[n] for n in shown if n < len(reports[name].rows)]
            )
        tables = {name: Table.of(report) for name, report in reports.items()}
        return DeliveryYearPage(period=period, tables=tables, page=page, pages=pages)

    def daily(self, month: str, page: PageNumber = 1, as_of: AsOf = None) -> DailyPage:
        """The daily amounts that a month's lines add up."""
        report = self._ledger.show("daily", one_month(month), **self._now(as_of)).without("month")
        amounts, pages = paged_table(report, page)
        return DailyPage(month=month, amounts=amounts, page=page, pages=pages)

    def scarcity(self, month: str, page: PageNumber = 1, as_of: AsOf = None) -> ScarcityPage:
        """A month's Performance Assessment Intervals, and each resource's charge and bonus."""
        show = partial(self._ledger.show, **self._now(as_of))
        resources, pages = paged_table(show("performance", one_month(month)).without("month"), page)
        intervals = Table.of(show("scarcity", one_month(month)).without("month"))
        return ScarcityPage(month=month, intervals=intervals, resources=resources, page=page, pages=pages)


PAGES = PjmPages
