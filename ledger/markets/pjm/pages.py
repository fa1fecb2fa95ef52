"""PJM's own pages. The docstrings are the JSON API's documentation."""

from collections.abc import Mapping

from pydantic import Field

from events.pjm import PjmAssessmentInterval, PjmCommitment, PjmResource
from ledger.reports.html.tables import Table
from ledger.views.date_ranges import one_month, one_period
from ledger.web.models import AsOf, Paged
from ledger.web.pages import Pages
from ledger.web.pages.base import Tab
from ledger.web.pages.scarcity import Scarcity
from ledger.web.tasks import Lane, route
from projections.core.missing import MissingDataError
from projections.pjm.show.course import course, losses

_TABLES = ("auction", "curves", "prices", "ldas", "ctrs", "pivotal", "offer-caps", "awards")


class DeliveryYearPage(Paged):
    long = ("awards", "offer-caps")

    period: str
    tables: dict[str, Table] = Field(description="By their names in show; awards and caps come by the page")

    def listed(self) -> dict[str, Table]:
        return self.tables

    def holding(self, tables: Mapping[str, Table]) -> Mapping[str, object]:
        return {"tables": {**self.tables, **tables}}


class DailyPage(Paged):
    long = ("amounts",)

    month: str
    amounts: Table = Field(description="One page of show daily")


class ScarcityPage(Paged):
    long = ("resources",)

    month: str
    intervals: Table = Field(description="As show scarcity")
    resources: Table = Field(description="One page of show performance")


class PjmPages(Scarcity, Pages):
    tabs = (
        *Pages.tabs,
        Tab("daily", "Daily amounts"),
        Tab("scarcity", "Non-performance", "performance.enabled"),
        Tab("event", "Emergency", "performance.enabled", "scarce"),
        Tab("exposure", "Exposure", "performance.enabled"),
    )
    scarcity_table, losses_in, course_of = PjmAssessmentInterval, losses, course

    @route("/auctions/{period}", Lane.STUDY)
    def delivery_year(self, period: str, as_of: AsOf = None) -> DeliveryYearPage:
        """A Delivery Year's auction, mitigation and zonal prices, as far as the ledger has their inputs."""
        tables, errors = {}, []
        for name in _TABLES:
            try:
                tables[name] = Table.of(
                    self._ledger.show(name, one_period(period), as_of=as_of).without("period")
                )
            except MissingDataError as error:
                errors.append(error)
        if not tables:
            raise errors[0]
        return DeliveryYearPage(period=period, tables=tables)

    @route("/months/{month}/daily")
    def daily(self, month: str, as_of: AsOf = None) -> DailyPage:
        """The daily amounts that a month's lines add up."""
        report = self._ledger.show("daily", one_month(month), **self._now(as_of)).without("month")
        return DailyPage(month=month, amounts=Table.of(report))

    @route("/months/{month}/scarcity")
    def scarcity(self, month: str, as_of: AsOf = None) -> ScarcityPage:
        """A month's Performance Assessment Intervals, and each resource's charge and bonus."""
        resources, intervals = (
            Table.of(self._ledger.show(name, one_month(month), **self._now(as_of)).without("month"))
            for name in ("performance", "scarcity")
        )
        return ScarcityPage(month=month, intervals=intervals, resources=resources)


PAGES, REGISTERS = PjmPages, (PjmCommitment, PjmResource)
