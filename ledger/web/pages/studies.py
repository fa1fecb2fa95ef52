"""Replays, and why an auction cleared as it did. The docstrings are the JSON API's documentation."""

from typing import Annotated

from fastapi import Query
from pydantic import Field

from events.errors import InputError
from ledger.reports.html.tables import Table
from ledger.reports.statements import gains_and_losses
from ledger.views import progress
from ledger.views.date_ranges import months_in, one_period
from ledger.views.revised_rules import shipped_report
from ledger.web.models import AsOf, Page
from ledger.web.pages.base import Base
from ledger.web.pages.derivations import Level, Path, level
from ledger.web.tasks import Lane, route


class WhyPage(Level):
    period: str
    code: str
    subject: str


class ReplayPage(Page):
    months: str
    rules: str
    reclear: bool
    settings: list[str]
    rule_files: Table
    parameters: Table
    by_participant: Table | None = Field(description="Null until a rule is revised")
    by_code: Table | None
    by_month: Table | None


class Studies(Base):
    @route("/auctions/{period}/why")
    def why(
        self,
        period: str,
        code: Annotated[str, Query(description="Such as clearing_price or award")],
        subject: str,
        path: Path = "",
        as_of: AsOf = None,
    ) -> WhyPage:
        """One level of the derivation of a zone's price, or of a resource's award."""
        root = self._ledger.explain(one_period(period), code, subject, as_of=as_of)
        return WhyPage.model_validate(
            {"period": period, "code": code, "subject": subject} | level(root, path)
        )

    @route("/replay", Lane.STUDY)
    def replay(
        self,
        months: Annotated[str | None, Query(description="Such as 2016-06..2017-05")] = None,
        rules: Annotated[str, Query(description="The name of a rule file that ships with the program")] = "",
        key: Annotated[list[str] | None, Query(description="A parameter to revise; repeatable")] = None,
        value: Annotated[list[str] | None, Query(description="The value for each key")] = None,
        reclear: Annotated[
            bool, Query(description="Clear the auctions again under the revised rules")
        ] = False,
        as_of: AsOf = None,
    ) -> ReplayPage:
        """Gains and losses under revised rules."""
        shipped, months = shipped_report(self._market), self._range(months)
        # A visitor must not be able to name a file on the server.
        if rules and rules not in (row[0] for row in shipped.rows):
            raise InputError(f"rules: expected one of {', '.join(str(row[0]) for row in shipped.rows)}.")
        if len(key or ()) != len(value or ()):
            raise InputError("Expected a value for each key.")
        settings = [(name, text) for name, text in zip(key or (), value or (), strict=True) if name]
        sums: dict[str, Table] = {}
        if rules or settings:
            progress.expect(2 * len(months_in(months)))
            changes = self._ledger.replay(
                months, reclear=reclear, **self._now(as_of) | {"rules": rules or None, "set": settings}
            )
            sums = {by: Table.of(gains_and_losses(changes, by)) for by in ("participant", "code", "month")}
        return ReplayPage(
            months=months,
            rules=rules,
            reclear=reclear,
            settings=[f"{name}={text}" for name, text in settings],
            rule_files=Table.of(shipped),
            parameters=Table.of(self._ledger.rules()),
            by_participant=sums.get("participant"),
            by_code=sums.get("code"),
            by_month=sums.get("month"),
        )
