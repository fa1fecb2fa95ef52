"""Running the routine once, or until a signal stops it."""

import signal
from datetime import UTC, datetime
from threading import Event, Thread

from apscheduler.schedulers.background import BackgroundScheduler

from events.errors import InputError, LedgerError
from ledger.api import PlainLedger
from ledger.scheduler.notices import log
from ledger.scheduler.routine import Policy, Routine


def serve(ledger: PlainLedger, policy: Policy, poll_seconds: int | None) -> None:
    """Without `poll_seconds`, one pass. A signal lets the file or month in hand finish."""
    if not policy.inbox.is_dir():
        raise InputError(f"--inbox: expected a folder; found none at {policy.inbox}.")
    if policy.reports.resolve() == policy.inbox.resolve():
        raise InputError("--reports: expected a folder other than the inbox.")
    # A wrong address or rule should stop the start, not every pass.
    ledger.months_to_date()
    ledger.rules(rules=policy.options.get("rules"), set=policy.options.get("set"))
    stop, signalled = Event(), []
    routine = Routine(ledger, policy, stop)

    def on_signal(number: int, _: object) -> None:
        signalled.append(number)
        # From a thread, because the main one may hold the event's lock at this very moment.
        Thread(target=stop.set).start()

    previous = {number: signal.signal(number, on_signal) for number in (signal.SIGTERM, signal.SIGINT)}
    try:
        if poll_seconds is None:
            routine.run(datetime.now(UTC))
        else:
            _poll(routine, poll_seconds, stop)
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    if signalled:
        log.info("Stopped.")


def _poll(routine: Routine, seconds: int, stop: Event) -> None:
    def one_pass() -> None:
        try:
            routine.run(datetime.now(UTC))
        except (LedgerError, OSError) as error:
            log.error("This pass failed, and the next will try again. %s", error)

    # An interval in UTC has no clock changes, and a late pass still runs, once.
    scheduler = BackgroundScheduler(timezone=UTC)
    scheduler.add_job(
        one_pass,
        "interval",
        seconds=seconds,
        next_run_time=datetime.now(UTC),
        coalesce=True,
        misfire_grace_time=None,
    )
    scheduler.start()
    log.info("Watching the inbox every %d s.", seconds)
    while not stop.wait(1):
        pass
    scheduler.shutdown(wait=True)
