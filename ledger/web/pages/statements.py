"""The months, their statements and their lines. The docstrings are the JSON API's documentation."""

from typing import Annotated

from fastapi import Query
from pydantic import BaseModel, Field

from ledger.closing.approvals import Approval
from ledger.closing.status import AWAITING_APPROVAL
from ledger.closing.versions import Version
from ledger.reports.html.tables import Table
from ledger.reports.live_workbook import explained_workbook
from ledger.reports.statements import participant_totals
from ledger.views.date_ranges import one_month
from ledger.web.models import AsOf, File, IssuedNumber, Page
from ledger.web.pages.base import Base
from ledger.web.pages.derivations import Level, Node, Path, level
from ledger.web.pages.sums import paid_and_charged, sums_of
from ledger.web.tasks import Lane, route
from projections.core.derivation import Derivation
from projections.core.report import Report

IsForecast = Annotated[bool, Query(description="As the forecast has it")]
ReplacedBy = Annotated[int | None, Field(description="The latest version, if it is later than this")]


class IssuedVersion(BaseModel):
    version: int
    issued_at: str
    issued_by: str
    portfolio: bool
    revised_rules: list[str]
    is_final: bool = Field(description="False while it lacks approvals")
    signed_by: list[str] = Field(description="The fingerprints of the keys that signed it")


class Months(Page):
    months: dict[str, list[IssuedVersion]] = Field(description="Each month's issued versions, oldest first")
    auctions: list[str] = Field(description="The periods whose auctions can be cleared")

    def listed(self) -> dict[str, Table]:
        rows = [
            (month, *((own.version, own.issued_at, own.issued_by, _standing(own)) if own else (None,) * 4))
            for month, versions in sorted(self.months.items(), reverse=True)
            for own in [*versions[::-1]] or (None,)
        ]
        return {"versions": Table.of(Report(("month", "version", "issued_at", "issued_by", "remarks"), rows))}


def _standing(version: IssuedVersion) -> str:
    remarks = [AWAITING_APPROVAL] * (not version.is_final) + ["signed"] * bool(version.signed_by)
    return ", ".join(remarks + ["revised rules"] * bool(version.revised_rules))


class MonthPage(Page):
    month: str
    version: int | None = Field(description="The issued version shown; null for the facts now")
    versions: list[IssuedVersion]
    changed_lines: int | None = Field(description="How many lines differ now from the latest version")
    state: str | None = Field(description="As `status` gives it, once the month is issued")
    portfolio: bool = Field(description="False for a whole market")
    sums: Table = Field(description="Everyone's supply, net charge, other and total")
    totals: Table = Field(description="Each participant's supply, net charge, other and total")
    by_code: Table = Field(description="What was paid and charged under each line code")
    lines: Table = Field(description="In settle's columns")

    def main_table(self) -> str:
        return "lines"


class StatementPage(Page):
    month: str
    version: int | None
    replaced_by: ReplacedBy
    participant: str
    lines: Table = Field(description="In settle's columns")
    totals: Table


class LinePage(Level):
    month: str
    version: int | None
    replaced_by: ReplacedBy
    participant: str
    code: str
    subject: str
    forecast: bool


class Statements(Base):
    def _lines(self, month: str, version: int | None, as_of: str | None, participant: str | None) -> Report:
        if version:
            lines = self._ledger.statement(month, version=version, participant=participant)
            self._warn_if_false(month, version)
            return lines
        return self._ledger.settle(one_month(month), participant=participant, **self._now(as_of))

    def _derivation(
        self, month: str, key: tuple[str, str, str], version: int | None, as_of: str | None, forecast: bool
    ) -> Derivation:
        participant, code, subject = key
        root = self._ledger.explain(
            one_month(month),
            code,
            subject,
            participant=participant,
            version=version,
            forecast=forecast,
            **({} if version else self._now(as_of)),
        )
        if version:
            self._warn_if_false(month, version)
        return root

    def _replaced_by(self, month: str, version: int | None) -> int | None:
        latest = self._ledger.version(month, None, None).issued.version if version else None
        return None if latest == version else latest

    def _described(self, version: Version, approval: Approval) -> IssuedVersion:
        issued, event = version.issued, version.entry.event
        return IssuedVersion(
            version=issued.version,
            issued_at=event.recorded_at,
            issued_by=event.recorded_by,
            portfolio=issued.portfolio,
            revised_rules=[str(setting) for setting in version.basis().rules.revisions],
            is_final=approval.is_final,
            signed_by=list(approval.signed_by),
        )

    @route("/months", Lane.HISTORIES)
    def months(self) -> Months:
        """The months that can be settled, with their issued versions."""
        listed: dict[str, list[IssuedVersion]] = {month: [] for month in self._once(self.outline).months}
        for version, approval in self._ledger.versions():
            listed.setdefault(version.issued.month, []).append(self._described(version, approval))
        return Months(months=listed, auctions=self._once(self._auctions))

    @route("/months/{month}", Lane.STORED)
    def month(self, month: str, version: IssuedNumber = None, as_of: AsOf = None) -> MonthPage:
        """A month's lines, and their totals by participant and by line code."""
        lines = self._lines(month, version, as_of, None)
        versions = [self._described(*found) for found in self._ledger.versions(as_of, one_month(month))]
        now = self._aside(self.summary, month=one_month(month), as_of=as_of) if versions else None
        shown = next((own for own in versions if own.version == version), None)
        return MonthPage(
            month=month,
            version=version,
            versions=versions,
            changed_lines=now.changed_lines if now else None,
            state=now.state if now else None,
            portfolio=shown.portfolio if shown else self._ledger.basis(self._now(as_of)).portfolio,
            sums=sums_of(self._market, lines),
            totals=Table.of(participant_totals(self._market, lines).without("month")),
            by_code=paid_and_charged(lines),
            lines=Table.of(lines),
        )

    @route("/months/{month}/statement", Lane.STORED)
    def statement(
        self, month: str, participant: str, version: IssuedNumber = None, as_of: AsOf = None
    ) -> StatementPage:
        """One participant's lines."""
        lines = self._lines(month, version, as_of, participant)
        totals = Table.of(participant_totals(self._market, lines))
        return StatementPage(
            month=month,
            version=version,
            replaced_by=self._replaced_by(month, version),
            participant=participant,
            lines=Table.of(lines),
            totals=totals,
        )

    @route("/months/{month}/statement.xlsx")
    def statement_workbook(
        self, month: str, participant: str, version: IssuedNumber = None, as_of: AsOf = None
    ) -> File:
        self._lines(month, version, as_of, participant)
        content = self._ledger.statement_workbook(
            month,
            participant,
            version=version,
            derivations=True,
            remarks=filter(None, [self.why_false(month, version) if version else ""]),
            **({} if version else self._now(as_of)),
        )
        return File(f"{month} {participant}{_suffix(version)}", content)

    @route("/months/{month}/line", Lane.DERIVATIONS)
    def line(
        self,
        month: str,
        participant: str,
        code: str,
        subject: str,
        path: Path = "",
        version: IssuedNumber = None,
        as_of: AsOf = None,
        forecast: IsForecast = False,
    ) -> LinePage:
        """One level of a line's derivation."""
        root = self._derivation(month, (participant, code, subject), version, as_of, forecast)
        line = {"participant": participant, "code": code, "subject": subject, "forecast": forecast}
        issued = {"month": month, "version": version, "replaced_by": self._replaced_by(month, version)}
        return LinePage.model_validate(issued | line | self._level(root, path))

    def _level(self, root: Derivation, path: str) -> dict[str, list[Node]]:
        return level(root, path)

    @route("/months/{month}/line.xlsx")
    def line_workbook(
        self,
        month: str,
        participant: str,
        code: str,
        subject: str,
        version: IssuedNumber = None,
        as_of: AsOf = None,
        forecast: IsForecast = False,
    ) -> File:
        root = self._derivation(month, (participant, code, subject), version, as_of, forecast)
        content = explained_workbook(root, list(dict.fromkeys(self._ledger.warnings)))
        return File(f"{month} {code} {subject}{' forecast' * forecast}{_suffix(version)}", content)


def _suffix(version: int | None) -> str:
    return f" version {version}.xlsx" if version else ".xlsx"
