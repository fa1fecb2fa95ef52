"""What the market's operator billed, and our disputes of it. No result rests on either."""

from datetime import date

from pydantic import BaseModel, ConfigDict

from events.base import MonthFact
from events.fields import Name, Number

# The subject of an invoice's line that sums all of a participant's.
ALL_SUBJECTS = "*"


class BilledAmount(BaseModel):
    """What one row of a report gives for one line, in our codes, ids and signs."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    code: Name
    subject: Name
    amount: Number
    row: int
    day: date | None = None
    # The operator's own determinants, where the report has them.
    mw: Number | None = None
    rate: Number | None = None
    obligation_mw: Number | None = None


class Bill(MonthFact):
    """One version of a report, for one customer and month. A resettlement is a later version."""

    table = "bills"
    key_columns = ("market", "month", "report", "customer", "subaccount", "day", "version")

    market: str
    report: Name
    # As the report or its map names it. Blank where neither does.
    customer: str = ""
    subaccount: str = ""
    # Where each day has a report of its own.
    day: date | None = None
    # The operator's time of the version, in UTC; or else `file-` and the start of the file's hash.
    version: Name
    # The codes that it speaks for. None is all.
    codes: tuple[str, ...] | None = None
    amounts: tuple[BilledAmount, ...]
    # The text of the user's map, by which later reports of this name are read too.
    map: str | None = None
    # What its reader doubted, which every comparison repeats.
    remarks: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        parts = (
            self.report,
            self.subaccount and f"of subaccount {self.subaccount}",
            f"for {self.day or self.month},",
            f"version {self.version}" if self.is_versioned else self.version,
        )
        return " ".join(filter(None, parts))

    def billed_codes(self) -> set[str]:
        return {own.code for own in self.amounts}

    def days(self) -> list[date]:
        """Those for which it replaces an earlier version."""
        if dated := [own.day for own in self.amounts if own.day]:
            return [day for day in self.month.days() if min(dated) <= day <= max(dated)]
        return [self.day or self.month.first_day] if self.is_versioned else list(self.month.days())

    @property
    def is_versioned(self) -> bool:
        return not self.version.startswith("file-")


class Dispute(MonthFact):
    """A line of a bill that we contest, with both amounts as they stood then. Closing it is a correction."""

    table = "disputes"
    key_columns = ("id",)

    id: int
    market: str
    participant: str
    code: str
    subject: str
    # Blank where that side has no such line.
    ours: Number | None = None
    theirs: Number | None = None
    cause: str
    # The last event, of facts or of bills, that it took into account.
    facts_position: int
    portfolio: bool
    is_closed: bool = False
