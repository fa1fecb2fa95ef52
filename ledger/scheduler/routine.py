"""One pass of the close. It works from the state of the inbox, the ledger and the reports,
not from a memory of past runs, so it can be repeated, interrupted or late."""

import logging
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from threading import Event
from typing import cast

from filelock import FileLock, Timeout

from events.calendar import Month, local_day
from events.errors import InputError
from events.markets import DEFAULT_MARKET
from ledger.api import PlainLedger
from ledger.api.arguments import Options
from ledger.closing.diff import one_row_per_cause
from ledger.closing.issuing import UnacceptedWarningsError
from ledger.intake.importing import ReasonNeededError
from ledger.reports.formats import as_csv_file
from ledger.reports.statements import participant_totals
from ledger.scheduler.inbox import Arrival, Inbox
from ledger.store.whole_files import write_whole
from projections.core.missing import MissingDataError

log = logging.getLogger("capledger.schedule")

_CUT_OFF = (
    "It does not end with a line break, so it may be half written. "
    "If it is whole, add one or import it by hand."
)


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
        self._inbox = Inbox(policy.inbox)
        self._lock = FileLock(policy.inbox / ".capledger.lock")
        # These only spare a long-running process from repeating work and messages.
        self._closed_at: tuple[int, Month] | None = None
        self._held: dict[str, str] = {}
        self._tables: dict[Arrival, set[str]] = {}

    def run(self, now: datetime) -> None:
        while not self._stop.is_set():
            try:
                with self._lock.acquire(timeout=1):
                    self._pass(now)
                return
            except Timeout:
                continue

    def _pass(self, now: datetime) -> None:
        waiting: set[str] = set()
        for arrival in self._inbox.arrivals(self._policy.quiet_seconds, self._stop):
            if self._stop.is_set():
                return
            self._import(arrival, waiting)
        state = self._ledger.position, self._policy.last_due(now)
        if state != self._closed_at and not self._stop.is_set():
            self._close_through(state[1])
            self._closed_at = state
        self._ledger.warnings.clear()

    def _import(self, arrival: Arrival, waiting: set[str]) -> None:
        """`waiting` has the tables of held files. A later file of the same table must not overtake one."""
        name = arrival.path.name
        if not arrival.is_unchanged():
            return
        try:
            if arrival.is_cut_off():
                raise InputError(f"Nothing was imported from {name}. {_CUT_OFF}")
            if waiting and waiting & self._tables_in(arrival):
                raise ReasonNeededError("An earlier file of the same table is held, and must come first.")
            report = self._ledger.import_files(arrival.path, reason=self._policy.reason)
        except ReasonNeededError as error:
            waiting |= self._tables_in(arrival)
            self._hold(f"{name} in the inbox", str(error))
        except (InputError, PermissionError) as error:
            if arrival.is_unchanged():
                log.warning("Set aside %s. %s", self._inbox.set_aside(arrival, str(error)), error)
        else:
            log.info(
                "Imported %s: %d new, %d unchanged, %d changed.",
                name,
                report.new,
                report.unchanged,
                report.changed,
            )
            for note in report.notes:
                log.info("%s", note)
            # A file that grew meanwhile stays, and its further rows come with the next pass.
            if arrival.is_unchanged():
                self._inbox.accept(arrival)

    def _tables_in(self, arrival: Arrival) -> set[str]:
        if arrival not in self._tables:
            self._tables[arrival] = set(self._ledger.import_files(arrival.path, dry_run=True).by_table)
        return self._tables[arrival]

    def _close_through(self, last: Month) -> None:
        policy = self._policy
        due = [
            month for month in self._ledger.months_to_date() if (policy.first_month or month) <= month <= last
        ]
        for row in self._ledger.status(f"{due[0]}..{due[-1]}", **policy.options).rows if due else ():
            month, state, version = Month(str(row[0])), row[1], cast(int | None, row[2])
            if self._stop.is_set():
                return
            if month not in due:
                continue
            if state == "out of date" and not policy.resettle:
                self._hold(month, "It is out of date, and resettling is switched off.")
            elif state != "issued":
                version = self._issue(month, version) or version
            for number in range(1, (version or 0) + 1):
                self._write_reports(month, number)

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

    def _hold(self, what: str, why: str) -> None:
        if self._held.get(what) != why:
            self._held[what] = why
            log.warning("Held %s. %s", what, why)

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
