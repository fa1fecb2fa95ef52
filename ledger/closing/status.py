"""Month by month: what is issued, what is out of date, and what data is still missing."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

from events.calendar import Month, local_month
from ledger.closing.versions import Version, issued_versions
from ledger.reports.statements import amounts, differing
from ledger.store.log import Log
from ledger.views.findings import a_few_of_each
from ledger.views.view import Basis, View
from projections.core.missing import MissingDataError
from projections.core.report import Report, Row


@dataclass(frozen=True)
class MonthStatus:
    month: Month
    latest: Version | None
    # None where the month cannot be settled now.
    changed_lines: int | None
    missing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def state(self) -> str:
        if self.latest:
            return "issued" if self.changed_lines == 0 else "out of date"
        return "missing data" if self.missing else "has warnings" if self.warnings else "ready"


def months_to_date(log: Log, basis: Basis) -> list[Month]:
    """Those that are issued, or that have begun and have something to settle."""
    today = local_month(datetime.now(UTC))
    issued = {version.issued.month for version in issued_versions(log, basis.market, basis.position)}
    return sorted(issued | {month for month in View(log, basis).months_covered() if month <= today})


def statuses(log: Log, basis: Basis, months: list[Month]) -> Iterator[MonthStatus]:
    """`basis` is for months not yet issued; an issued one keeps its own revisions and view."""
    latest = {version.issued.month: version for version in issued_versions(log, basis.market, basis.position)}
    views: dict[Hashable, View] = {}
    for month in months:
        version = latest.get(month)
        own = version.carried_to(basis.position) if version else basis
        if own.identity() not in views:
            views[own.identity()] = View(log, own)
        view = views[own.identity()]
        try:
            (statement,) = view.statements([month])
        except MissingDataError as error:
            yield MonthStatus(
                month, version, None, error.problems, tuple(a_few_of_each(view.findings(month)))
            )
            continue
        changed = len(differing(version.amounts() if version else {}, amounts([statement])))
        yield MonthStatus(month, version, changed, warnings=tuple(view.cautions(statement)))


def status_report(found: list[MonthStatus]) -> Report:
    rows: list[Row] = [
        (
            status.month,
            status.state,
            status.latest.issued.version if status.latest else None,
            status.latest.entry.event.recorded_at if status.latest else None,
            (status.changed_lines or None) if status.latest else None,
            "\n".join(status.missing),
            "\n".join(status.warnings),
        )
        for status in found
    ]
    return Report(("month", "state", "version", "issued_at", "changed_lines", "missing", "warnings"), rows)
