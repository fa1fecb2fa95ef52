"""Importing one pass's files, so that no file's fault stops the others."""

from dataclasses import replace

from events.errors import InputError, LedgerError
from ledger.api import PlainLedger
from ledger.intake.importing import ReasonNeededError
from ledger.scheduler.inbox import IMPORTED, REJECTED, Arrival, Inbox, message_of
from ledger.scheduler.journal import Entry, Journal
from ledger.scheduler.notices import Notices, described, log
from ledger.scheduler.reach import Preview, log_of, preview
from ledger.store.whole_files import write_whole

# One death may be a power cut, and no fault of the file's.
_MOST_TRIES = 2
_FATAL = "The program died twice while reading it, perhaps for want of memory."
_CUT_OFF = (
    "It does not end with a line break, so it may be half written. "
    "If it is whole, add one or import it by hand."
)
_AGAIN = (
    "It was imported before, and would now undo a later change. If that is what you want, import it by hand."
)


class Importer:
    def __init__(
        self, ledger: PlainLedger, inbox: Inbox, journal: Journal, reason: str | None, notices: Notices
    ) -> None:
        self._ledger, self._inbox, self._journal = ledger, inbox, journal
        self._reason, self._notices = reason, notices
        self._log = log_of(ledger)
        # The files that need a reason, and the later ones of their tables.
        self.waiting: dict[Arrival, Preview] = {}

    def take(self, arrival: Arrival) -> None:
        if not arrival.is_unchanged():
            return
        earlier = self._journal.get(arrival.path)
        if earlier and earlier.state == "reading" and self._was_appended(earlier):
            earlier = self._note_imported(arrival, earlier)
        if earlier and earlier.is_of(arrival) and earlier.state != "reading":
            entry: Entry | None = earlier
        else:
            entry = self._try(arrival, earlier)
        # A file that grew meanwhile stays, and its further rows come with the next pass.
        if entry and arrival.is_unchanged():
            self._move(arrival, entry)

    def _was_appended(self, entry: Entry) -> bool:
        """The program may have died between the ledger's write and the journal's."""
        return any(event.source_sha256 == entry.sha256 for event in self._log.scan(entry.position + 1))

    def _try(self, arrival: Arrival, earlier: Entry | None) -> Entry | None:
        """What became of it, or None if it must wait."""
        path = arrival.path
        tries = earlier.tries if earlier and earlier.is_of(arrival) else 0
        entry = Entry("reading", path.name, arrival.modified_ns, arrival.size, self._ledger.position)
        entry = replace(entry, imported_sha256=earlier.imported_sha256 if earlier else "")
        if tries >= _MOST_TRIES:
            return self._note_rejected(arrival, entry, _FATAL)
        try:
            entry = replace(entry, sha256=arrival.sha256())
            if earlier and earlier.imported_sha256 == entry.sha256:
                if preview(self._log, path).writes:
                    return self._note_rejected(arrival, entry, _AGAIN)
            elif arrival.is_cut_off():
                return self._note_rejected(arrival, entry, _CUT_OFF)
            else:
                self._journal.record({path: replace(entry, tries=tries + 1)})
                if not self._import(arrival):
                    self._journal.record({path: None})
                    return None
        except InputError as error:
            return self._note_rejected(arrival, entry, error)
        except (LedgerError, KeyboardInterrupt, SystemExit):
            # Not the file's fault, so it does not count as a try.
            if self._journal.get(path) != earlier:
                self._journal.record({path: replace(entry, tries=tries)})
            raise
        except BaseException as error:
            # A panic in a library is not even an Exception.
            return self._note_rejected(arrival, entry, described(error))
        return self._note_imported(arrival, entry)

    def _import(self, arrival: Arrival) -> bool:
        name, held = arrival.path.name, {table for own in self.waiting.values() for table in own.tables}
        ahead = preview(self._log, arrival.path) if held else None
        try:
            if ahead and ahead.tables & held:
                raise ReasonNeededError("An earlier file of the same table is held, and must come first.")
            report = self._ledger.import_files(arrival.path, reason=self._reason)
        except ReasonNeededError as error:
            self.waiting[arrival] = ahead or preview(self._log, arrival.path)
            self._notices.warn(f"Held {name} in the inbox. {error}")
            return False
        log.info(
            "Imported %s: %d new, %d unchanged, %d changed.",
            name,
            report.new,
            report.unchanged,
            report.changed,
        )
        for note in report.notes:
            log.info("%s", note)
        return True

    def _note_imported(self, arrival: Arrival, entry: Entry) -> Entry:
        """It takes the place of any rejected file of its name."""
        entry = replace(entry, state="imported", imported_sha256=entry.sha256, tries=0)
        mended = [
            file.path
            for file in self._inbox.rejected()
            if (own := self._journal.get(file.path)) is None or own.state == "rejected"
            if (own.name if own else file.path.name) == entry.name
        ]
        self._journal.record({arrival.path: entry, **dict.fromkeys(mended, replace(entry, state="replaced"))})
        for path in mended:
            log.info("%s takes the place of %s, which holds no month now.", entry.name, path)
        return entry

    def _note_rejected(self, arrival: Arrival, entry: Entry, why: str | InputError) -> Entry:
        message = f"Nothing was imported from {entry.name}. {why}" if isinstance(why, str) else str(why)
        entry = replace(entry, state="rejected", message=message)
        self._journal.record({arrival.path: entry})
        return entry

    def _move(self, arrival: Arrival, entry: Entry) -> None:
        """Where it cannot be moved, the journal keeps it from being read again, and each pass tries anew."""
        path, is_rejected = arrival.path, entry.state == "rejected"
        try:
            target = self._inbox.free_name(REJECTED if is_rejected else IMPORTED, path)
            if is_rejected:
                self._journal.record({target: entry})
            path.rename(target)
        except OSError as error:
            self._notices.warn(
                f"{path} was {entry.state}, but cannot be moved. {described(error)} "
                f"It will not be read again unless it changes. {entry.message}".rstrip()
            )
            return
        self._journal.record({path: None})
        if is_rejected:
            log.warning("Set aside %s. %s", target, entry.message)
            try:
                write_whole(message_of(target), f"{entry.message}\n".encode(errors="replace"))
            except LedgerError as error:
                log.warning("%s", error)
