"""Reading and recording a ledger's defaults."""

from events.setup import Setup
from ledger.store.drafts import Draft, fact_draft
from ledger.store.log import Log


def defaults_of(log: Log) -> Setup:
    """As they stand now, also for a result as of an earlier position."""
    entries = log.facts(log.head()).ever(Setup) if log.database.holds_ledger() else []
    return entries[0].fact if entries else Setup()


def record_defaults(log: Log, changes: dict[str, object], reason: str | None) -> None:
    def plan(position: int) -> list[Draft]:
        earlier = next(iter(log.facts(position).ever(Setup)), None)
        wanted = Setup.model_validate(dict(earlier.fact if earlier else Setup()) | changes)
        if earlier is None:
            return [fact_draft(wanted, "new", None)]
        return [] if wanted == earlier.fact else [fact_draft(wanted, "correction", earlier.event)]

    log.append(plan, reason)
