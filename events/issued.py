"""What the ledger itself records as final: a month's statements, and a cleared auction."""

from datetime import date
from hashlib import sha256
from typing import Any

from pydantic import BaseModel, ConfigDict

from events.base import MonthFact, PeriodFact
from events.record import canonical_json


class StoredSetting(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    key: str
    value: str
    first: date
    last: date
    revised_by: str
    source: str


def rules_hash(settings: tuple[StoredSetting, ...]) -> str:
    content: list[Any] = [setting.model_dump(mode="json") for setting in settings]
    return sha256(canonical_json(content).encode()).hexdigest()


class IssuedStatement(MonthFact):
    """One version, with all that it takes to compute it again. It cannot be imported or retracted."""

    table = "statements"
    schema_version = 2
    key_columns = ("market", "month", "version")

    market: str
    version: int
    # The last event that it took into account.
    facts_position: int
    portfolio: bool
    rules: tuple[StoredSetting, ...]
    rules_sha256: str
    program_version: str
    warnings: tuple[str, ...]
    # The ids of the warnings that were accepted, and for each warning those whose lines it could change.
    accepted: tuple[str, ...] = ()
    reach: tuple[tuple[str, ...] | None, ...] = ()
    # Participant, code, subject and amount.
    lines: tuple[tuple[str, str, str, str], ...]

    def warnings_for(self, participant: str | None) -> list[str]:
        reach = self.reach or (None,) * len(self.warnings)
        return [
            warning
            for warning, reached in zip(self.warnings, reach, strict=True)
            if participant is None or reached is None or participant in reached
        ]


class RecordedAuction(PeriodFact):
    """What the results and obligations appended with it were cleared from."""

    table = "auctions"
    key_columns = ("market", "period", "version")

    market: str
    version: int
    facts_position: int
    rules: tuple[StoredSetting, ...]
    rules_sha256: str
    program_version: str
    warnings: tuple[str, ...]
