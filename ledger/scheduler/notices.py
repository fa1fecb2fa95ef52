"""What the schedule says."""

import logging

from events.errors import LedgerError

log = logging.getLogger("capledger.schedule")


class Notices:
    """A warning is given once for as long as it lasts, and not by every pass."""

    def __init__(self) -> None:
        self._before: set[str] = set()
        self._now: set[str] = set()

    def warn(self, text: str) -> None:
        if text not in self._before and text not in self._now:
            log.warning("%s", text)
        self._now.add(text)

    def next_pass(self) -> None:
        self._before, self._now = self._now, set()

    def keep(self) -> None:
        """For a pass that has nothing to look at again."""
        self._now |= self._before


def described(error: BaseException) -> str:
    if isinstance(error, LedgerError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return f"The program failed unexpectedly, with {error!r:.300}."
