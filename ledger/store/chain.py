"""Checking that no event was changed, removed or reordered."""

from collections.abc import Iterable
from dataclasses import dataclass

from events.record import NO_HASH, Event


@dataclass(frozen=True)
class Verification:
    events: int
    head_hash: str
    faults: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.faults


def check_chain(events: Iterable[Event]) -> Verification:
    faults = []
    count, expected, previous = 0, 1, NO_HASH
    for event in events:
        if event.position > expected:
            through = f" to {event.position - 1}" if event.position > expected + 1 else ""
            faults.append(f"position {expected}{through}: missing from the log")
        elif not _matches(event, previous):
            faults.append(f"position {event.position}: does not match its hash, so it was changed or moved")
        # Going on from the stored hash finds every altered event, not only the first.
        count, expected, previous = count + 1, event.position + 1, str(event.hash)
    return Verification(count, previous, tuple(faults))


def _matches(event: Event, previous: str) -> bool:
    try:
        return event.chained_hash(previous) == event.hash
    except TypeError:
        return False
