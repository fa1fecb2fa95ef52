"""Checking that no event was changed, removed or reordered."""

from events.record import NO_HASH, Event, chained_hash


class Chain:
    """Give it the events in order."""

    def __init__(self) -> None:
        self.events = 0
        self.head_hash = NO_HASH
        self.faults: list[str] = []
        self._next = 1

    def follow(self, event: Event) -> None:
        if event.position > self._next:
            through = f" to {event.position - 1}" if event.position > self._next + 1 else ""
            self.faults.append(f"position {self._next}{through}: missing from the log")
        elif event.position < self._next or not self._matches(event):
            self.faults.append(
                f"position {event.position}: does not match its hash, so it was changed or moved"
            )
        # Going on from the stored hash finds every altered event, not only the first.
        self.events, self._next, self.head_hash = self.events + 1, event.position + 1, str(event.hash)

    def _matches(self, event: Event) -> bool:
        try:
            return chained_hash(self.head_hash, event[:-1]) == event.hash
        except TypeError:
            return False
