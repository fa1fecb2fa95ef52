"""A table of results, with what the reader should know about it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from events.fields import plain
from projections.core.money import decimal_of, rounded
from projections.core.terms import Term

NINE_PLACES = Decimal("1e-9")
# For figures that a portfolio multiplies up, where fewer would lose cents.
TWELVE_PLACES = Decimal("1e-12")

# A list holds records of their own, such as a changed line's causes.
Cell = Decimal | str | int | list[dict[str, Any]] | None
Row = tuple[Cell, ...]


@dataclass(frozen=True)
class Report:
    columns: tuple[str, ...]
    rows: Sequence[Row]
    warnings: tuple[str, ...] = ()
    # Columns of dollars that the user has named, so that their names cannot tell what they hold.
    dollar_columns: tuple[str, ...] = ()

    def without(self, *columns: str) -> "Report":
        kept = [index for index, name in enumerate(self.columns) if name not in columns]
        rows = [tuple(row[index] for index in kept) for row in self.rows]
        return replace(self, columns=tuple(self.columns[index] for index in kept), rows=rows)


def figure(number: Term | Fraction | Decimal, step: Decimal = NINE_PLACES) -> Decimal:
    """Rounded, and without trailing zeros."""
    value = (
        number.value
        if isinstance(number, Term)
        else decimal_of(number)
        if isinstance(number, Fraction)
        else number
    )
    return Decimal(plain(rounded(value, step)))


def dollars(term: Term) -> Decimal:
    return rounded(term.value)
