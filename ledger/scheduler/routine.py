"""One pass of the close. It works from the state of the inbox, the ledger and the reports,
all of which are on the disk, so it can be repeated, interrupted or late."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from threading import Event
from typing import cast

from filelock import FileLock, Timeout

from events.calendar import Month, describe_months, local_day
from events.errors import LedgerError
from events.markets import DEFAULT_MARKET
from ledger.api import PlainLedger
from ledger.api.arguments import Options
from ledger.closing.approvals import not_final
from ledger.closing.diff import one_row_per_cause
from ledger.closing.issuing import UnacceptedWarningsError
from ledger.closing.releases import why_it_differs
from ledger.closing.status import AWAITING_APPROVAL, FAILS_VERIFY, OUT_OF_DATE, RESTATED
from ledger.reports.formats import as_csv_file
from ledger.reports.statements import participant_totals
from ledger.scheduler.holds import Holds, Pending
from ledger.scheduler.importer import Importer
from ledger.scheduler.inbox import Inbox
from ledger.scheduler.journal import Journal
from ledger.scheduler.notices import Notices, described, log
from ledger.store.database import StoreError
from ledger.store.whole_files import write_whole
from projections.core.missing import MissingDataError


@dataclass(frozen=True)
class Policy:
    inbox: Path
    reports: Path
    day: int = 5
    first_month: Month | None = None
    accept_warnings: bool = False
    reason: str | None = None
    resettle: bool = True
    quiet_seconds: int = 5
    # For a month's first version. Later ones keep that version's.
    options: Options = field(default_factory=Options)
    # The ids of the warnings that hold no month.
    accept: tuple[str, ...] = ()

    def last_due(self, now: datetime) -> Month:
        """Only the market's date matters, so a clock change neither skips nor repeats a close."""
        today = local_day(now)
        return Month.of(today).plus(-1 if today.day >= self.day else -2)


class Routine:
    def __init__(self, ledger: PlainLedger, policy: Policy, stop: Event) -> None:
        self._ledger, self._policy, self._stop = ledger, policy, stop
        self._inbox, self._notices = Inbox(policy.inbox), Notices()
        self._lock = FileLock(policy.inbox / ".capledger.lock")
        # It only spares a long-running process from repeating work.
        self._closed_at: tuple[tuple[int, str], Month, set[tuple[Pending, ...]]] | None = None

    def run(self, now: datetime) -> None:
        while not self._stop.is_set():
            try:
                with self._lock.acquire(timeout=1):
                    self._pass(now)
                return
            except Timeout:
                continue

    def _pass(self, now: datetime) -> None:
        self._ledger.warnings.clear()
        self._notices.next_pass()
        journal = Journal(self._inbox)
        importer = Importer(self._ledger, self._inbox, journal, self._policy.reason, self._notices)
        for arrival in self._inbox.arrivals(self._policy.quiet_seconds, self._stop):
            if self._stop.is_set():
                return
            importer.take(arrival)
        holds = Holds(self._ledger, self._inbox, journal, importer.waiting, self._policy.options)
        holds.pending()
        # A file that comes or goes during the close adds to `seen`, so that the next pass looks again.
        state = self._ledger.head(), self._policy.last_due(now), holds.seen
        if state == self._closed_at:
            self._notices.keep()
        elif not self._stop.is_set():
            self._closed_at = None
            self._close_through(state[1], holds)
            self._closed_at = state

    def _close_through(self, last: Month, holds: Holds) -> None:
        first = self._policy.first_month
        due = [month for month in self._ledger.months_to_date() if (first or month) <= month <= last]
        try:
            together = self._states(due)
        except StoreError:
            raise
        except Exception:
            # Each month is then asked alone, which tells whose fault it is.
            together = {}
        failed = []
        for month in due:
            if self._stop.is_set():
                return
            try:
                self._close(month, *(together or self._states([month]))[month], holds)
            except StoreError:
                raise
            except Exception as error:
                failed.append(month)
                self._notices.warn(f"Could not finish {month}. {described(error)}")
        if failed:
            raise LedgerError(f"Could not finish {describe_months(failed)}. No other month was kept waiting.")

    def _states(self, months: list[Month]) -> dict[Month, tuple[str, int | None]]:
        rows = (
            self._ledger.status(f"{months[0]}..{months[-1]}", **self._policy.options).rows if months else ()
        )
        return {Month(str(row[0])): (str(row[1]), cast(int | None, row[2])) for row in rows}

    def _close(self, month: Month, state: str, version: int | None, holds: Holds) -> None:
        if state in (RESTATED, FAILS_VERIFY):
            cause = why_it_differs(self._ledger.version(month, None, None))
            self._hold(month, f"{cause} `capledger diff {month}` shows how, and `issue` resettles it.")
        elif state == OUT_OF_DATE and not self._policy.resettle:
            self._hold(month, "It is out of date, and resettling is switched off.")
        elif state not in ("issued", AWAITING_APPROVAL):
            if why := holds.on(month):
                self._hold(month, why)
            else:
                version = self._issue(month, version) or version
        # Reports are what gets sent on, so a version that is not final has none.
        for issued, approval in self._ledger.versions(month=month) if version else ():
            if approval.is_final:
                self._write_reports(month, approval.version)
            elif approval.version == version:
                self._hold(month, not_final(issued, approval))

    def _issue(self, month: Month, latest: int | None) -> int | None:
        options = Options() if latest else self._policy.options
        try:
            issued = self._ledger.issue(
                month, accept=self._policy.accept, accept_warnings=self._policy.accept_warnings, **options
            )
        except (MissingDataError, UnacceptedWarningsError) as error:
            self._hold(month, str(error))
            return None
        if issued.is_new:
            log.info("Issued %s version %d.", month, issued.version)
            if (other := self._statement_file(month, issued.version)).exists():
                log.warning(
                    "%s is another ledger's report. Move it away, and this one's will be written.", other
                )
            for warning in issued.adjustments.warnings:
                log.warning("%s: %s", month, warning)
        return issued.version

    def _hold(self, month: Month, why: str) -> None:
        self._notices.warn(f"Held {month}. {why}")

    def _statement_file(self, month: Month, version: int) -> Path:
        # Another market's reports have a folder of their own, so that two schedules can share one.
        market = self._ledger.market.name
        folder = self._policy.reports / ("" if market == DEFAULT_MARKET else market)
        return folder / month / f"statement-v{version}.csv"

    def _write_reports(self, month: Month, version: int) -> None:
        last = self._statement_file(month, version)
        folder = last.parent
        if last.exists():
            return
        if self._ledger.fails_verify(issued := self._ledger.version(month, version, None)):
            self._notices.warn(f"Wrote no reports of {issued}. {why_it_differs(issued)}")
            return
        lines = self._ledger.statement(month, version=version)
        texts = {f"totals-v{version}.csv": as_csv_file(participant_totals(self._ledger.market, lines))}
        if lines.warnings:
            texts[f"warnings-v{version}.txt"] = "".join(f"{warning}\n" for warning in lines.warnings).encode()
        if version > 1:
            texts[f"changes-v{version}.csv"] = as_csv_file(
                one_row_per_cause(self._ledger.diff(month, to_version=version))
            )
        folder.mkdir(parents=True, exist_ok=True)
        # The statement is written last: where it exists, so do the others.
        for name, text in (*texts.items(), (last.name, as_csv_file(lines))):
            write_whole(folder / name, text)
        log.info("Wrote the reports of %s version %d to %s.", month, version, folder)
