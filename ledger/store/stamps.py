"""Who writes, and when."""

import getpass
import os
import sys
from datetime import UTC, datetime, timedelta

from events.calendar import ONE_DAY
from events.record import Event
from ledger.store.database import StoreError

# A ledger may lie idle for a year or two. Clocks that differ by less than a day are only a little wrong.
_LONGEST_PAUSE_YEARS = 3
_LONGEST_PAUSE = timedelta(days=365 * _LONGEST_PAUSE_YEARS + 1)


def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def wild_jump(before: str, after: str) -> str | None:
    """How the second time stands to the first, if a right clock is unlikely to have given both."""
    try:
        step = datetime.fromisoformat(after) - datetime.fromisoformat(before)
    except (ValueError, TypeError):
        return None
    if step > _LONGEST_PAUSE:
        return f"more than {_LONGEST_PAUSE_YEARS} years after"
    return "more than a day before" if step < -ONE_DAY else None


def time_of_writing(last: Event | None) -> str:
    moment = datetime.now(UTC)
    now = timestamp(moment)
    if last is None:
        return now
    if not (jump := wild_jump(last.recorded_at, now)):
        # Never earlier than the event before, if the clock is set back a little: --as-of relies on the order.
        return max(now, last.recorded_at)
    today = moment.astimezone().date().isoformat()
    # A date and not a switch, so that it cannot be left on.
    if os.environ.get("CAPLEDGER_TODAY", "").strip() != today:
        raise StoreError(
            f"Nothing was written. This computer's clock says {today}, which is {jump} the ledger's last "
            f"event of {last.recorded_at[:10]}. Set the clock. If it is right, set the environment variable "
            "CAPLEDGER_TODAY to today's date, written in the same way, and try again."
        )
    return now


def user_name() -> str:
    """The user may choose this one."""
    try:
        return os.environ.get("CAPLEDGER_USER") or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def login() -> str:
    """From the operating system, and never from the environment."""
    if sys.platform == "win32":
        return os.getlogin()
    import pwd

    try:
        return pwd.getpwuid(os.getuid()).pw_name
    except KeyError:
        return f"uid {os.getuid()}"
