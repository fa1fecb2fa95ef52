"""What a user can say of files that do not say it themselves, and the limits on any file."""

from dataclasses import dataclass
from typing import Literal

from events.base import Fact

MOST_FILE_BYTES = 512 * 2**20
MOST_UNPACKED_BYTES = 2**30
MOST_SHEET_CELLS = 50_000_000
MOST_NUMBER_CHARACTERS = 100

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["month-first", "day-first"]


class UnreadableError(Exception):
    """The file or sheet as a whole cannot be read."""


@dataclass(frozen=True)
class Hints:
    table: type[Fact] | None = None
    location: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    ignore_columns: tuple[str, ...] = ()
