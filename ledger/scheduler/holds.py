"""The files that are not in the ledger, and the months that must wait for them."""

from datetime import UTC, datetime
from typing import NamedTuple

from events.calendar import Month
from events.errors import first_few
from ledger.api import PlainLedger
from ledger.api.arguments import Options
from ledger.intake.readers.cells import printable
from ledger.scheduler.inbox import REJECTED, Arrival, Inbox, message_of
from ledger.scheduler.journal import Entry, Journal
from ledger.scheduler.reach import Preview, log_of, reads_of
from ledger.scheduler.relevance import may_hold_facts
from ledger.views.reads import Span


class Pending(NamedTuple):
    # What is the matter with it, and how to release the month.
    advice: str
    # None where that cannot be known.
    writes: frozenset[Span] | None = None


class Holds:
    def __init__(
        self,
        ledger: PlainLedger,
        inbox: Inbox,
        journal: Journal,
        waiting: dict[Arrival, Preview],
        options: Options,
    ) -> None:
        self._ledger, self._inbox, self._journal = ledger, inbox, journal
        self._waiting, self._options = waiting, options
        self._log = log_of(ledger)
        self._imports: dict[str, int] | None = None
        # Each answer that `pending` has given.
        self.seen: set[tuple[Pending, ...]] = set()

    def on(self, month: Month) -> str | None:
        """Why the month must wait. The inbox is looked at anew, since a close can take minutes."""
        reads = reads_of(self._ledger, self._options, month) if self._waiting else set()
        advice = [
            f"  - {own.advice}"
            for own in self.pending()
            if own.writes is None or any(write.meets(read) for write in own.writes for read in reads)
        ]
        summary = "A file that is not in the ledger could change it."
        return "\n".join([summary, *first_few(advice, "  - ")]) if advice else None

    def pending(self) -> tuple[Pending, ...]:
        found = (*map(self._in_inbox, self._inbox.files()), *map(self._in_rejected, self._inbox.rejected()))
        self.seen.add(pending := tuple(own for own in found if own))
        return pending

    def _in_inbox(self, file: Arrival) -> Pending | None:
        if file in self._waiting:
            release = "To release the month, give --reason or remove the file."
            return Pending(f"{file.path} waits for a reason. {release}", self._waiting[file].writes)
        entry = self._journal.get(file.path)
        if entry and entry.is_of(file) and entry.state != "reading":
            return self._refused(file, entry)
        if not may_hold_facts(file.path):
            return None
        return Pending(
            f"{file.path} is still arriving. A pass after it is whole will release the month. "
            "If it was abandoned, remove it."
        )

    def _in_rejected(self, file: Arrival) -> Pending | None:
        if file.path == self._inbox.folder / REJECTED:
            return Pending(f"{file.path} cannot be listed. To release the month, make it readable.")
        if entry := self._journal.get(file.path):
            return self._refused(file, entry)
        try:
            seconds = message_of(file.path).stat().st_mtime
        except OSError:
            # With no message to date it, no earlier import can pass for its mending.
            return self._refused(file, _unrecorded(file, self._ledger.position))
        when = datetime.fromtimestamp(seconds, UTC)
        how = f"on {when:%Y-%m-%d}, probably by an earlier release, which held no month for a rejected file"
        return self._refused(file, _unrecorded(file, self._log.position_at(when)), f"was rejected {how}")

    def _refused(self, file: Arrival, entry: Entry, what: str = "was rejected") -> Pending | None:
        if entry.state != "rejected" or not may_hold_facts(file.path):
            return None
        if self._last_import(entry.name) > entry.position:
            return None
        return Pending(
            f"{file.path} {what}. To release the month, put a mended {entry.name} in the inbox, "
            "or remove the rejected file."
        )

    def _last_import(self, name: str) -> int:
        """A mended file may have been imported by hand."""
        if self._imports is None:
            parts = self._log.batches(self._ledger.position)
            # A file in an archive is cited as archive/file.
            self._imports = {(part.source_file or "").partition("/")[0]: part.batch for part in parts}
        return self._imports.get(printable(name), 0)


def _unrecorded(file: Arrival, position: int) -> Entry:
    return Entry("rejected", file.path.name, file.modified_ns, file.size, position)
