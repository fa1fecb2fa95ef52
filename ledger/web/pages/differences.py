"""What changed between versions, and how the operator's bill differs. The docstrings document the API."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Self, cast

from fastapi import Query
from pydantic import Field

from events.errors import InputError, expected_among
from ledger.closing.diff import numbered
from ledger.closing.waterfall import Step
from ledger.reports.html.tables import Table, Value
from ledger.views.date_ranges import one_month
from ledger.web.models import AsOf, IssuedNumber, Page, Paged, page_count, page_of
from ledger.web.pages.base import Base
from ledger.web.pages.sums import in_all
from ledger.web.tasks import Lane, route
from projections.core.money import EXACT
from projections.core.report import Report, Row


class DiffPage(Paged):
    long = ("lines",)

    month: str
    from_version: int | None
    to_version: int | None = Field(description="Null for the facts now")
    lines: Table = Field(description="One page, in replay's columns, with the numbers of each line's causes")
    causes: Table = Field(description="The causes of this page's lines")
    changed_lines: int
    version_count: int
    participant: str | None = Field(description="Whose total the waterfall follows; null for a portfolio's")
    portfolio: bool = Field(description="Whether the earlier version is a portfolio's")
    participants: list[str] = Field(description="Those with a changed line, the largest change first")
    before: Value = Field(description="That total in the earlier version")
    after: Value
    waterfall: Table = Field(description="What each cause changed in it, with those above it in place")
    _changes: Report

    def at(self, page: int) -> Self:
        pages = page_count(len(self._changes.rows), page)
        lines, causes = map(
            Table.of, numbered(replace(self._changes, rows=page_of(self._changes.rows, page)))
        )
        return self.model_copy(update={"page": page, "pages": pages, "lines": lines, "causes": causes})


class BillPage(Page):
    month: str
    differences: Table = Field(description="In the columns of reconcile --causes")
    open_difference: Value = Field(description="Theirs less ours, over all those lines")
    notes: list[str] = Field(description="What was not compared")
    bills: Table = Field(description="The month's kept bills")
    disputes: Table = Field(description="In the columns of dispute list")


class DisputesPage(Page):
    disputes: Table = Field(description="In the columns of dispute list")


def _by_size(changes: Report) -> list[str]:
    found = defaultdict(list)
    for row in changes.rows:
        found[str(row[1])].append(cast(Decimal, row[-2]))
    return sorted(found, key=lambda name: in_all(found[name]).copy_abs(), reverse=True)


def _waterfall(steps: list[Step], participant: str | None) -> Report:
    rows: list[Row] = []
    for step in steps:
        if own := [change for key, change in step.changes.items() if participant in (None, key[1])]:
            rows.append((step.cause, step.reason, step.position, len(own), in_all(own)))
    return Report(("cause", "reason", "position", "lines", "change"), rows)


class Differences(Base):
    @route("/months/{month}/diff")
    def diff(
        self,
        month: str,
        from_version: Annotated[
            int | None, Query(ge=1, description="By default the latest, or the one before")
        ] = None,
        to_version: IssuedNumber = None,
        participant: Annotated[
            str | None, Query(description="For the waterfall; by default the one whose total changed most")
        ] = None,
    ) -> DiffPage:
        """The lines that changed between two versions, largest first, with their causes."""
        changes, steps = self._once(self._changes, month, from_version, to_version)
        self._ledger.warnings += changes.warnings
        first = from_version or (to_version and to_version - 1)
        for number in (first, *filter(None, [to_version])):
            self._warn_if_false(month, number)
        earlier, moved = self._ledger.version(month, first, None), _by_size(changes)
        if participant and participant not in moved:
            raise InputError(f"No line of {participant!r} changed. {expected_among(participant, moved)}")
        # A whole market's total is always zero.
        whose = participant or (None if earlier.issued.portfolio else next(iter(moved), None))
        before = in_all(amount for key, amount in earlier.amounts().items() if whose in (None, key[1]))
        change = in_all(cast(Decimal, row[-2]) for row in changes.rows if whose in (None, row[1]))
        lines, causes = numbered(changes)
        page = DiffPage(
            month=month,
            from_version=first,
            to_version=to_version,
            lines=Table.of(lines),
            causes=Table.of(causes),
            changed_lines=len(changes.rows),
            version_count=len(self._ledger.versions(None, one_month(month))),
            participant=whose,
            portfolio=earlier.issued.portfolio,
            participants=moved,
            before=before,
            after=EXACT.add(before, change),
            waterfall=Table.of(_waterfall(steps, whose)),
        )
        page._changes = changes
        return page

    def _changes(self, month: str, first: int | None, last: int | None) -> tuple[Report, list[Step]]:
        changes = self._ledger.diff(month, from_version=first, to_version=last)
        rows = sorted(changes.rows, key=lambda row: cast(Decimal, row[-2]).copy_abs(), reverse=True)
        return replace(changes, rows=rows), self._ledger.waterfall(month, first, last, changes)

    @route("/months/{month}/bill")
    def bill(self, month: str, as_of: AsOf = None) -> BillPage:
        """The lines on which the latest kept bill differs from ours, with their causes and disputes."""
        when = one_month(month)
        # As in `status`, an issued month keeps its own view.
        options = self._now(as_of) if not self._ledger.versions(as_of, when) else {"as_of": as_of}
        differences = self._ledger.reconcile(str(when), causes=True, **options)
        bills: list[Row] = [
            (
                own.bill.title,
                own.bill.customer,
                own.file,
                own.position,
                in_all(a.amount for a in own.bill.amounts),
            )
            for own in reversed(self._ledger.bills(when, self._position_at(as_of)))
        ]
        return BillPage(
            month=month,
            differences=Table.of(differences),
            open_difference=in_all(cast(Decimal, row[-2]) for row in differences.rows),
            notes=list(self._ledger.notes),
            bills=Table.of(Report(("report", "customer", "file", "position", "amount"), bills)),
            disputes=Table.of(self._ledger.disputes(when, as_of=as_of)),
        )

    @route("/disputes", Lane.MONTH)
    def disputes(self, as_of: AsOf = None) -> DisputesPage:
        """Every dispute: open, closed, or settled by a later bill."""
        return DisputesPage(disputes=Table.of(self._ledger.disputes(as_of=as_of)))
