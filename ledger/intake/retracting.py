"""Withdrawing facts by their key."""

from collections import defaultdict
from collections.abc import Mapping

from events.base import Fact, HourlyFact, SeriesFact
from events.calendar import step_containing
from events.codec import decode, describe_cells
from events.errors import InputError, first_few
from events.upcasters import current_key
from ledger.intake.fact_history import FactVersion, versions_of
from ledger.store.drafts import Draft, day_draft, fact_draft
from ledger.store.log import Log


def retract(log: Log, model: type[Fact], key: Mapping[str, object], reason: str, every: bool) -> list[str]:
    """Withdraws the one fact, or the one day of an hourly series, that the key selects, and lists them."""
    if not key:
        raise InputError(f"Name the fact to retract by its key: {', '.join(model.key_columns)}.")
    log.head()
    withdrawn: list[str] = []

    def plan(position: int) -> list[Draft]:
        latest = {describe_cells(version.key): version for version in versions_of(log, position, model, key)}
        standing = {
            label: version for label, version in latest.items() if version.event.action != "retraction"
        }
        withdrawn[:] = [f"{model.table} {label}" for label in standing]
        if not standing:
            asked = describe_cells({column: str(value) for column, value in key.items()})
            raise InputError(
                f"No fact of {model.table} has {asked}{' any more' * bool(latest)}. Nothing was retracted."
            )
        by_event_key = defaultdict(list)
        for version in standing.values():
            by_event_key[current_key(version.event)].append(version)
        drafts = [_retraction(model, versions) for _, versions in sorted(by_event_key.items())]
        if len(drafts if issubclass(model, HourlyFact) else standing) > 1 and not every:
            summary = f"{len(standing):,} facts match. Give more of the key, or --all. Nothing was retracted."
            raise InputError(summary, first_few(withdrawn))
        return drafts

    log.append(plan, reason)
    return withdrawn


def _retraction(model: type[Fact], versions: list[FactVersion]) -> Draft:
    """Its body is what it withdraws."""
    first = versions[0]
    if not issubclass(model, SeriesFact):
        return fact_draft(decode(model, first.event), "retraction", first.event)
    whose, start = model.key_columns
    steps = {
        step_containing(v.typed[start], model.step)[1]: tuple(text or None for text in v.values.values())
        for v in versions
    }
    return day_draft(
        model, first.typed[whose], first.typed["date"], dict(sorted(steps.items())), "retraction"
    )
