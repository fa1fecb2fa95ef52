"""Checking that no event was changed, removed or reordered, and that what events cite is whole."""

from collections.abc import Callable

from events.record import NO_HASH, Event, chained_hash, ordered_json
from ledger.store.attachments import is_intact


def follows(event: Event, previous_hash: object) -> bool:
    try:
        return chained_hash(str(previous_hash), event.hashed_fields(), ordered_json) == event.hash
    except TypeError:
        return False


def changed(position: int) -> str:
    return f"position {position}: does not match its hash, so it was changed or moved"


class Chain:
    """Give it the events in order."""

    def __init__(self) -> None:
        self.events = 0
        self.head_hash = NO_HASH
        self.faults: list[str] = []
        self._next = 1
        self._has_logins = False

    def follow(self, event: Event) -> None:
        if event.position > self._next:
            through = f" to {event.position - 1}" if event.position > self._next + 1 else ""
            self.faults.append(f"position {self._next}{through}: missing from the log")
        elif event.position < self._next or not follows(event, self.head_hash):
            self.faults.append(changed(event.position))
        elif event.login is not None:
            self._has_logins = True
        elif self._has_logins:
            self.faults.append(f"position {event.position}: names no login, so no release wrote it here")
        # Going on from the stored hash finds every altered event, not only the first.
        self.events, self._next, self.head_hash = self.events + 1, event.position + 1, str(event.hash)


def _attachment_of(event: Event) -> str:
    return f"position {event.position}: its " + (
        f"file {event.source_file}" if event.source_file else "attachment"
    )


class Citations:
    """Give it the events in order. Only one of format 0001 may cite an attachment that is not there."""

    def __init__(self) -> None:
        self.faults: list[str] = []
        self.kept = 0
        # Files that only events of format 0001 cite, and that were not imported again.
        self.absent: set[str] = set()
        self._seen: set[str] = set()

    def follow(self, event: Event, fetch: Callable[[str], bytes | None]) -> bytes | None:
        """The attachment, packed, if this is the first event to cite it."""
        digest, content = event.source_sha256, None
        if digest is None:
            return None
        if digest not in self._seen:
            self._seen.add(digest)
            if (content := fetch(digest)) is None:
                self.absent.add(digest)
            elif is_intact(digest, content):
                self.kept += 1
            else:
                self.faults.append(f"{_attachment_of(event)} does not match its hash, so it was changed")
        if event.login is not None and digest in self.absent:
            self.absent.remove(digest)
            self.faults.append(f"{_attachment_of(event)} is missing from the ledger")
        return content
