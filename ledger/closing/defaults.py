"""Reading and recording a ledger's defaults."""

from events.base import ALL_MONTHS
from events.codec import decode
from events.setup import Setup
from ledger.store.drafts import Draft, fact_draft
from ledger.store.log import Log
from projections.core.facts import Entry


def defaults_over_time(log: Log) -> list[Entry[Setup]]:
    events = log.bearing_on(Setup, *ALL_MONTHS, log.head()) if log.database.holds_ledger() else []
    log.check(events)
    return [Entry(decode(Setup, event), event) for event in events]


def defaults_of(log: Log) -> Setup:
    """As they stand now, also for a result as of an earlier position."""
    entries = defaults_over_time(log)
    return entries[-1].fact if entries else Setup()


def record_defaults(log: Log, changes: dict[str, object], reason: str | None) -> None:
    def plan(position: int) -> list[Draft]:
        earlier = next(reversed(defaults_over_time(log)), None)
        wanted = Setup.model_validate(dict(earlier.fact if earlier else Setup()) | changes)
        if earlier is None:
            return [fact_draft(wanted, "new", None)]
        return [] if wanted == earlier.fact else [fact_draft(wanted, "correction", earlier.event)]

    log.append(plan, reason)
