"""What a person sees in a workbook's sheet, beyond its cells' values."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from ledger.intake.readers.options import MOST_SHEET_CELLS, UnreadableError

# A row and a column, each from 0.
Place = tuple[int, int]
# The library gives both as blanks, which in an optional column would pass for "none".
ERROR, UNCALCULATED = "#ERROR!", "#UNCALCULATED!"


class Percent(Decimal):
    """A fraction that its cell shows as a percentage."""


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top + 1}:{letters(self.right)}{self.bottom + 1}"


@dataclass
class Layout:
    # From A1 to the last row and column.
    height: int = 0
    width: int = 0
    merged: list[Area] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    # Cells that hold no usable value.
    faults: dict[Place, str] = field(default_factory=dict)
    percents: list[Place] = field(default_factory=list)
    # Cells whose format adds zeros in front, with the digits that they show.
    padded: dict[Place, int] = field(default_factory=dict)
    struck: list[Place] = field(default_factory=list)
    # It has formulas, and does not calculate them by itself.
    is_stale: bool = False


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def check_cells(count: int) -> None:
    if count > MOST_SHEET_CELLS:
        raise UnreadableError(f"it spans more than {MOST_SHEET_CELLS:,} cells, which is the limit")
