"""Month by month: what is issued, what is out of date, and what data is still missing."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal

from events.base import ALL_MONTHS
from events.calendar import Month, local_month
from events.errors import InputError
from ledger.closing.approvals import signatures_of
from ledger.closing.bills.disputes import OPEN, standings
from ledger.closing.bills.ours import Issued, Ours
from ledger.closing.bills.reconcile import Comparison
from ledger.closing.bills.theirs import Received, received
from ledger.closing.releases import why_not_restated
from ledger.closing.seals import still_current
from ledger.closing.versions import Version, issued_versions
from ledger.reports.statements import Amounts, amounts, differing
from ledger.store.log import Log
from ledger.views.findings import a_few_of_each
from ledger.views.view import Basis, View
from projections.core.missing import MissingDataError
from projections.core.money import add_up, rounded
from projections.core.report import Report, Row

OUT_OF_DATE, RESTATED, FAILS_VERIFY, AWAITING_APPROVAL = (
    "out of date",
    "restated",
    "fails verify",
    "awaiting approval",
)
ON_BILLS = ("open_difference", "differing_lines", "open_disputes")


@dataclass(frozen=True)
class MonthStatus:
    month: Month
    latest: Version | None
    # None where the month cannot be settled now.
    changed_lines: int | None
    missing: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # Of the latest version.
    mismatch: str | None = None
    is_final: bool = True
    # Theirs less ours, for each line on which the latest kept bills differ. None without a comparison.
    differences: tuple[Decimal, ...] | None = None
    open_disputes: int = 0
    on_bills: tuple[str, ...] = ()
    # None where data is missing, or the latest version is known to be current.
    settled: Amounts | None = None

    @property
    def lines(self) -> Amounts | None:
        """As the facts give them now."""
        if self.settled is None and self.latest and self.changed_lines == 0:
            return self.latest.amounts()
        return self.settled

    @property
    def state(self) -> str:
        if self.latest:
            return self.mismatch or ("issued" if self.is_final else AWAITING_APPROVAL)
        return "missing data" if self.missing else "has warnings" if self.warnings else "ready"


def months_to_date(log: Log, basis: Basis) -> list[Month]:
    """Those that are issued or billed, or that have begun and have something to settle."""
    issued = {version.issued.month for version in issued_versions(log, basis.market, basis.position)}
    issued |= {own.bill.month for own in received(log, basis.market, basis.position, ALL_MONTHS)}
    return sorted(issued | months_begun(View(log, basis).months_covered()))


def months_begun(months: Iterable[Month]) -> set[Month]:
    today = local_month(datetime.now(UTC))
    return {month for month in months if month <= today}


def statuses(
    log: Log, basis: Basis, months: list[Month], view_of: Callable[[Basis], View] | None = None
) -> Iterator[MonthStatus]:
    """`basis` is for months not yet issued; an issued one keeps its own revisions and view."""
    if not months:
        return
    span = months[0], months[-1]
    latest = {own.issued.month: own for own in issued_versions(log, basis.market, basis.position, span)}
    wanted = [latest[month] for month in months if month in latest]
    final = {
        own.version.issued.month: own.approval().is_final
        for own in signatures_of(log, basis.position, wanted)
    }
    bills = received(log, basis.market, basis.position, span)
    cases = standings(log, basis.position, basis.market, months)
    disputed = Counter(case.dispute.month for case, now in cases if now.state == OPEN)
    views: dict[Hashable, View] = {}
    current = {own.issued.month for own in still_current(log, basis.position, wanted)}
    for month in months:
        version, billed = latest.get(month), [own for own in bills if own.bill.month == month]
        is_final = final.get(month, True)
        if version and month in current:
            differences, noted = _against_bills(Issued(log, version), billed) if billed else (None, ())
            yield MonthStatus(
                month,
                version,
                changed_lines=0,
                warnings=version.issued.warnings[: version.issued.on_the_month],
                is_final=is_final,
                differences=differences,
                open_disputes=disputed[month],
                on_bills=noted,
            )
            continue
        own = version.carried_to(basis.position) if version else basis
        if own.identity() not in views:
            views[own.identity()] = view_of(own) if view_of else View(log, own)
        with (view := views[own.identity()]).intact():
            try:
                (statement,) = view.statements([month])
            except MissingDataError as error:
                now, missing, warnings = None, error.problems, a_few_of_each(view.findings(month))
            else:
                now, missing, warnings = amounts([statement]), (), view.cautions(statement)
            ours = Ours(view, own.market, month, all(one.bill.codes is not None for one in billed))
            differences, noted = _against_bills(ours, billed) if billed else (None, ())
        issued = version.amounts() if version else {}
        changed = None if now is None else len(differing(issued, now))
        mismatch = _mismatch(log, version, now) if version and changed != 0 else None
        yield MonthStatus(
            month,
            version,
            changed,
            missing,
            tuple(warnings),
            mismatch,
            is_final,
            differences,
            disputed[month],
            noted,
            now,
        )


def _against_bills(ours: Ours, bills: list[Received]) -> tuple[tuple[Decimal, ...] | None, tuple[str, ...]]:
    try:
        compared = Comparison(bills, [ours], None)
    except MissingDataError:
        return None, (f"The bill of {ours.month} cannot be compared while data is missing.",)
    except InputError as error:
        return None, (str(error),)
    return tuple(own.amount for own in compared.differences()), tuple(compared.theirs.remarks(None))


def _mismatch(log: Log, version: Version, now: Amounts | None) -> str:
    """Why its lines are not those of now. Its own facts, under this program, tell which changed."""

    def computed(basis: Basis) -> Amounts | None:
        with (view := View(log, basis)).intact(), suppress(MissingDataError):
            return amounts(view.statements([version.issued.month]))
        return None

    then = computed(version.carried_to(version.issued.facts_position))
    if then == version.amounts():
        return OUT_OF_DATE
    if why_not_restated(version.entry) and computed(version.basis()) != version.amounts():
        return FAILS_VERIFY
    # Where this program cannot settle the facts of then, nothing shows that later ones made a difference.
    return RESTATED if then is None or then == now else OUT_OF_DATE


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
            None if status.differences is None else rounded(add_up(status.differences)),
            None if status.differences is None else len(status.differences),
            status.open_disputes or None,
        )
        for status in found
    ]
    columns = ("month", "state", "version", "issued_at", "changed_lines", "missing", "warnings", *ON_BILLS)
    return Report(columns, rows, tuple(text for status in found for text in status.on_bills))
