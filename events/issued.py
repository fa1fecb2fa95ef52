"""What the ledger itself records as final: a month's statements, their signatures, and a cleared auction."""

from base64 import b64decode, b64encode
from datetime import date
from hashlib import sha256
from itertools import zip_longest
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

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
    """One version, with all that it takes to compute it again. It cannot be imported or retracted.
    Its event's attachment holds its derivations."""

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
    # For each warning: null, or else who alone may read more than its id. That may be nobody, a blank.
    private_to: tuple[str | None, ...] = ()
    # How many of the warnings, from the first, are on the month itself, and not on how it was issued.
    on_the_month: int = 0
    # Each table, with a first and a last month, that its settlement and checks looked in.
    reads: tuple[tuple[str, str, str], ...] = ()
    # A hash of all the rest, of its derivations and of the program that wrote it.
    seal: str | None = None
    # Participant, code, subject and amount.
    lines: tuple[tuple[str, str, str, Annotated[str, Field(pattern=r"^-?\d+(\.\d+)?$")]], ...]

    def warnings_for(self, participant: str | None) -> dict[str, str | None]:
        """Each with its `private_to`."""
        return {
            warning: owner
            for warning, reached, owner in zip_longest(self.warnings, self.reach, self.private_to)
            if participant is None or reached is None or participant in reached
        }


class Signature(MonthFact):
    """Someone's word for a version, and so for every event up to it."""

    table = "signatures"
    key_columns = ("market", "month", "version", "public_key")

    market: str
    version: int
    act: Literal["issue", "approve"]
    # As in an OpenSSH .pub file, without the comment.
    public_key: Annotated[str, Field(pattern=r"^ssh-ed25519 [A-Za-z0-9+/]{68}$")]
    # What was signed, and OpenSSH's signature of it, so that `ssh-keygen -Y verify` can check them.
    message: str
    signature: str

    def fingerprint(self) -> str:
        """As `ssh-keygen -l` prints it."""
        digest = sha256(b64decode(self.public_key.partition(" ")[2])).digest()
        return f"SHA256:{b64encode(digest).decode().rstrip('=')}"


class RecordedAuction(PeriodFact):
    """What the results and obligations appended with it were cleared from."""

    table = "auctions"
    schema_version = 2
    key_columns = ("market", "period", "version", "auction")
    added_key_column = "auction"

    market: str
    version: int
    # Which of the period's later auctions it was. Blank is the main one.
    auction: str | None = None
    facts_position: int
    rules: tuple[StoredSetting, ...]
    rules_sha256: str
    program_version: str
    warnings: tuple[str, ...]

    @property
    def label(self) -> str:
        return auction_label(self.period, self.auction)


def auction_label(period: str, name: str | None) -> str:
    """As a command takes it."""
    return f"{period}:{name}" if name else period
