"""Each page's data, from `Ledger`'s methods. The docstrings are the JSON API's documentation."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, ClassVar, TypeVar, cast

from fastapi import Query

from events.calendar import Month, describe_months
from events.errors import InputError
from ledger.api import PlainLedger
from ledger.api.arguments import Options
from ledger.closing.approvals import Approval
from ledger.closing.diff import numbered
from ledger.closing.releases import fails_verify, why_it_differs
from ledger.closing.status import AWAITING_APPROVAL
from ledger.closing.versions import Version
from ledger.reports.html.tables import Table
from ledger.reports.statements import gains_and_losses, participant_totals
from ledger.views.date_ranges import months_in, one_month, one_period
from ledger.views.revised_rules import shipped_report
from ledger.web import models
from ledger.web.models import Node
from projections.core.derivation import Derivation
from projections.core.report import Report

T = TypeVar("T")

_PAGE_SIZE = 100
_MOST_MONTHS = 120
IssuedNumber = Annotated[int | None, Query(ge=1, description="An issued version; by default the facts now")]
AsOf = Annotated[str | None, Query(description="A position or a time; by default now")]
Path = Annotated[str, Query(description="Which input to follow at each level, such as 0.2")]
PageNumber = Annotated[int, Query(ge=1, description=f"Long lists come {_PAGE_SIZE} at a time")]


def paged(items: Sequence[T], page: int) -> tuple[Sequence[T], int]:
    """One page's items, and the number of pages."""
    pages = max(1, -(-len(items) // _PAGE_SIZE))
    if page > pages:
        raise InputError(f"There is no page {page}: the last is {pages}.")
    return items[(page - 1) * _PAGE_SIZE : page * _PAGE_SIZE], pages


def paged_table(report: Report, page: int) -> tuple[Table, int]:
    rows, pages = paged(report.rows, page)
    return Table.of(replace(report, rows=rows)), pages


def _level(node: Derivation, path: str, page: int) -> models.Level:
    if not re.fullmatch(r"([0-9]{1,7}(\.[0-9]{1,7}){0,200})?", path):
        raise InputError("path: expected numbers with dots between them, such as 0.2.")
    steps, trail = [int(step) for step in path.split(".") if step], [Node.of(node, [])]
    for depth, step in enumerate(steps, 1):
        if step >= len(node.inputs):
            raise InputError(f"This derivation has nothing at {path}.")
        node = node.inputs[step]
        trail.append(Node.of(node, steps[:depth]))
    listed, pages = paged(list(enumerate(node.inputs)), page)
    inputs = [Node.of(below, [*steps, index]) for index, below in listed]
    return models.Level(trail=trail, inputs=inputs, page=page, pages=pages)


def _described(version: Version, approval: Approval) -> models.IssuedVersion:
    issued, event = version.issued, version.entry.event
    return models.IssuedVersion(
        version=issued.version,
        issued_at=event.recorded_at,
        issued_by=event.recorded_by,
        portfolio=issued.portfolio,
        revised_rules=[str(setting) for setting in version.basis().rules.revisions],
        is_final=approval.is_final,
        signed_by=list(approval.signed_by),
    )


class Pages:
    """Those that every market has."""

    # Each address, with the name of its method and of its template.
    routes: ClassVar[dict[str, str]] = {
        "/months": "months",
        "/months/{month}": "month",
        "/months/{month}/statement": "statement",
        "/months/{month}/line": "line",
        "/months/{month}/diff": "diff",
        "/auctions/{period}/why": "why",
        "/facts/{position}": "fact",
        "/replay": "replay",
    }
    # A market's own pages: in the site's menu, and for each month by its address, short name and title.
    menu: ClassVar[tuple[tuple[str, str], ...]] = ()
    of_month: ClassVar[tuple[tuple[str, str, str], ...]] = ()
    # For some of those paths, the rule that must be switched on.
    switches: ClassVar[Mapping[str, str]] = {}

    def __init__(self, ledger: PlainLedger, portfolio: bool | None) -> None:
        self._ledger, self._portfolio = ledger, portfolio
        # By the hash of each version that was shown, since finding out costs a settlement.
        self._fails: dict[str, bool] = {}

    def _now(self, as_of: str | None = None) -> Options:
        return {"as_of": as_of, "portfolio": self._portfolio}

    def _lines(
        self, month: str, version: int | None, as_of: str | None, participant: str | None = None
    ) -> Report:
        if version:
            self._warn_if_false(month, version)
            return self._ledger.statement(month, version=version, participant=participant)
        return self._ledger.settle(one_month(month), participant=participant, **self._now(as_of))

    def _warn_if_false(self, month: str, number: int | None) -> None:
        version = self._ledger.version(month, number, None)
        if (key := version.entry.event.hash) not in self._fails:
            self._fails[key] = fails_verify(self._ledger._log, version)
        if self._fails[key]:
            self._ledger.warnings.append(f"{version}: {why_it_differs(version)}")

    def links_of(self, month: str) -> list[tuple[str, str, str]]:
        """Those of `of_month` that the month's rules give something to show."""
        rules, day = self._ledger.market.rule_book.built_in, one_month(month).first_day
        return [
            own
            for own in self.of_month
            if own[0] not in self.switches or rules.at(self.switches[own[0]], day).value
        ]

    def _range(self, months: str | None, is_wanted: Callable[[Month], bool] = lambda month: True) -> str:
        """By default the latest unbroken run, of up to 24 months."""
        if not months:
            known = self._ledger.months_to_date()
            if not known:
                raise InputError("The ledger has no month to settle yet.")
            latest = describe_months((list(filter(is_wanted, known)) or known)[-24:]).rpartition(", ")[2]
            return latest if ".." in latest else f"{latest}..{latest}"
        if len(months_in(months)) > _MOST_MONTHS:
            raise InputError(f"The pages take at most {_MOST_MONTHS} months at once. The command takes more.")
        return months

    def months(self) -> models.Months:
        """The months that can be settled, with their issued versions."""
        listed: dict[str, list[models.IssuedVersion]] = {month: [] for month in self._ledger.months_to_date()}
        for version, approval in self._ledger.versions():
            listed[version.issued.month].append(_described(version, approval))
        return models.Months(months=listed, auctions=[*self._ledger.auction_periods()])

    def month(self, month: str, version: IssuedNumber = None, as_of: AsOf = None) -> models.MonthPage:
        """A month's totals by participant and by line code."""
        lines = self._lines(month, version, as_of)
        versions = [_described(*found) for found in self._ledger.versions(as_of, one_month(month))]
        (status,) = Table.of(self._ledger.status(month, as_of=as_of)).rows if versions else [{}]
        is_current = status.get("state") in ("issued", AWAITING_APPROVAL)
        by_code = gains_and_losses(lines, "code")
        return models.MonthPage(
            month=month,
            version=version,
            versions=versions,
            changed_lines=0 if is_current else cast(int | None, status.get("changed_lines")),
            state=cast(str | None, status.get("state")),
            totals=Table.of(participant_totals(self._ledger.market, lines).without("month")),
            by_code=Table.of(replace(by_code, columns=("code", "paid", "charged", "net"))),
        )

    def statement(
        self, month: str, participant: str, version: IssuedNumber = None, as_of: AsOf = None
    ) -> models.StatementPage:
        """One participant's lines."""
        lines = self._lines(month, version, as_of, participant)
        totals = Table.of(participant_totals(self._ledger.market, lines))
        return models.StatementPage(
            month=month, version=version, participant=participant, lines=Table.of(lines), totals=totals
        )

    def line(
        self,
        month: str,
        participant: str,
        code: str,
        subject: str,
        path: Path = "",
        page: PageNumber = 1,
        version: IssuedNumber = None,
        as_of: AsOf = None,
    ) -> models.LinePage:
        """One level of a line's derivation."""
        options = Options() if version else self._now(as_of)
        root = self._ledger.explain(
            one_month(month), code, subject, participant=participant, version=version, **options
        )
        if version:
            self._warn_if_false(month, version)
        line = {
            "month": month,
            "version": version,
            "participant": participant,
            "code": code,
            "subject": subject,
        }
        return models.LinePage.model_validate(line | dict(_level(root, path, page)))

    def why(
        self,
        period: str,
        code: Annotated[str, Query(description="Such as clearing_price or award")],
        subject: str,
        path: Path = "",
        page: PageNumber = 1,
        as_of: AsOf = None,
    ) -> models.WhyPage:
        """One level of the derivation of a zone's price, or of a resource's award."""
        root = self._ledger.explain(one_period(period), code, subject, as_of=as_of)
        return models.WhyPage.model_validate(
            {"period": period, "code": code, "subject": subject} | dict(_level(root, path, page))
        )

    def fact(
        self,
        position: int,
        key: Annotated[str | None, Query(description="One hour of a day's event, by its key")] = None,
    ) -> models.FactPage:
        """An event's source, and the history of its facts."""
        event, history = self._ledger.fact_history(position, key)
        return models.FactPage(
            table=event.kind,
            key=key,
            event_position=event.position,
            file=event.source_file,
            sheet=event.source_sheet,
            sha256=event.source_sha256,
            note=event.source_note,
            hash=event.hash,
            history=Table.of(history),
        )

    def diff(
        self,
        month: str,
        from_version: Annotated[
            int | None, Query(ge=1, description="By default the latest, or the one before")
        ] = None,
        to_version: IssuedNumber = None,
        page: PageNumber = 1,
    ) -> models.DiffPage:
        """The lines that changed between two versions, largest first, with their causes."""
        changes = self._ledger.diff(month, from_version=from_version, to_version=to_version)
        for number in (from_version or (to_version and to_version - 1), *filter(None, [to_version])):
            self._warn_if_false(month, number)
        rows, pages = paged(sorted(changes.rows, key=lambda row: -abs(cast(Decimal, row[-2]))), page)
        lines, causes = numbered(replace(changes, rows=rows))
        return models.DiffPage(
            month=month,
            from_version=from_version or (to_version and to_version - 1),
            to_version=to_version,
            lines=Table.of(lines),
            causes=Table.of(causes),
            changed_lines=len(changes.rows),
            page=page,
            pages=pages,
        )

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
    ) -> models.ReplayPage:
        """Gains and losses under revised rules."""
        shipped, months = shipped_report(self._ledger.market), self._range(months)
        # A visitor must not be able to name a file on the server.
        if rules and rules not in (row[0] for row in shipped.rows):
            raise InputError(f"rules: expected one of {', '.join(str(row[0]) for row in shipped.rows)}.")
        if len(key or ()) != len(value or ()):
            raise InputError("Expected a value for each key.")
        settings = [(name, text) for name, text in zip(key or (), value or (), strict=True) if name]
        sums: dict[str, Table] = {}
        if rules or settings:
            changes = self._ledger.replay(
                months, reclear=reclear, **self._now(as_of) | {"rules": rules or None, "set": settings}
            )
            sums = {column: Table.of(gains_and_losses(changes, column)) for column in ("participant", "code")}
        return models.ReplayPage(
            months=months,
            rules=rules,
            reclear=reclear,
            settings=[f"{name}={text}" for name, text in settings],
            rule_files=Table.of(shipped),
            parameters=Table.of(self._ledger.rules()),
            by_participant=sums.get("participant"),
            by_code=sums.get("code"),
        )
