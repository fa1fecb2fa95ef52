"""A cell to a column's typed value. What is not plainly one thing is refused, never guessed."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from events.base import Fact, type_parts
from events.calendar import Month, Period
from events.fields import check_size, plain
from ledger.intake.readers.dates import parse_date, parse_month, parse_period, parse_timestamp
from ledger.intake.readers.layout import UNCALCULATED
from ledger.intake.readers.numbers import parse_number
from ledger.intake.readers.options import DateOrder, DecimalMark

# Text as it was typed, or a number that its file or program already held as one.
Cell = str | Decimal


class Notation(NamedTuple):
    """How a sheet writes numbers and dates. None is where neither it nor the user has said."""

    decimal: DecimalMark | None = "point"
    dates: DateOrder | None = None


PLAIN = Notation()
# A spreadsheet keeps 24:00 as its calendar's first day.
_DAY_ONE = ("1900-01-01", "1899-12-31", "1/1/1900 0:00", "1/1/1900 12:00:00 AM", "1900-01-01 00:00:00")
Parser = Callable[[Cell, Notation], Any]


def normal_name(text: str) -> str:
    """A header or a keyword, whatever its case and spacing: `First Month` is first_month."""
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFKC", text).lower()).strip("_")


@lru_cache(4096)
def squeezed(text: str) -> str:
    return normal_name(text).replace("_", "")


def parse_text(cell: Cell, _: Notation = PLAIN) -> str:
    if isinstance(cell, Decimal):
        return plain(cell) if abs(cell.adjusted()) < 50 else str(cell)
    return cell


def parse_whole(cell: Cell, notation: Notation = PLAIN) -> int:
    try:
        number = check_size(parse_number(cell, notation.decimal))
        if number == number.to_integral_value():
            return int(number)
    except ValueError:
        pass
    raise ValueError("expected a whole number")


def is_midnight(cell: Cell) -> bool:
    """Whether it is hour 24, as a spreadsheet's time."""
    return cell == "24:00:00" or cell in _DAY_ONE


def parse_hour_label(cell: Cell) -> str:
    """`HE 15`, `15:00` and `15.0` are 15. What is no hour is left for the calendar to refuse."""
    if is_midnight(cell):
        return "24"
    text = re.sub(r"(?i)^he\s*|:00(:00)?$", "", parse_text(cell))
    try:
        return str(parse_whole(text.replace(",", ".")))
    except ValueError:
        return text


def _parse_flag(cell: Cell, _: Notation) -> bool:
    word = squeezed(parse_text(cell))
    if word not in ("yes", "y", "true", "1", "no", "n", "false", "0"):
        raise ValueError("expected yes or no")
    return word in ("yes", "y", "true", "1")


def _keyword(choices: tuple[str, ...]) -> Parser:
    known = {squeezed(choice): choice for choice in choices}

    def parse(cell: Cell, _: Notation) -> str:
        if (word := squeezed(parse_text(cell))) not in known:
            raise ValueError(f"expected one of {', '.join(choices)}")
        return known[word]

    return parse


_PARSERS: dict[type, Parser] = {
    Decimal: lambda cell, notation: parse_number(cell, notation.decimal),
    bool: _parse_flag,
    int: parse_whole,
    datetime: lambda cell, notation: parse_timestamp(cell, notation.dates),
    date: lambda cell, notation: parse_date(cell, notation.dates),
    Month: lambda cell, notation: parse_month(cell, notation.dates),
    Period: lambda cell, _: parse_period(cell),
}


@cache
def column_type(model: type[Fact], column: str) -> type | tuple[str, ...]:
    """The Python type of a column, or its keywords."""
    for part in type_parts(model, column):
        if get_origin(part) is Literal:
            return get_args(part)
        if isinstance(part, type) and part in _PARSERS:
            return part
    return str


@cache
def cell_parser(model: type[Fact], column: str) -> Parser:
    """Turns a cell into the column's Python type. The model then checks the value."""
    kind = column_type(model, column)
    if years := next((part for part in type_parts(model, column) if isinstance(part, range)), None):
        return lambda cell, notation: parse_date(cell, notation.dates, years)
    return _keyword(kind) if isinstance(kind, tuple) else _PARSERS.get(kind, parse_text)


@cache
def column_reader(model: type[Fact], column: str) -> Parser:
    """Parses and checks one column's cell, where no whole fact is built."""
    field, parse = model.model_fields[column], cell_parser(model, column)
    annotation: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    validate = TypeAdapter(annotation).validator.validate_python

    def read(cell: Cell, notation: Notation) -> Any:
        if cell == "":
            if field.is_required():
                raise ValueError("expected a value")
            return None
        try:
            return validate(parse(cell, notation))
        except ValidationError as error:
            raise ValueError(expectation(error.errors()[0])) from None

    return read


def column_at_fault(error: ErrorDetails) -> str:
    """Empty where the fault lies in the row as a whole."""
    return str(error["loc"][0]) if error["loc"] else ""


def expectation(error: ErrorDetails) -> str:
    if error["type"] == "missing":
        return "expected a value"
    return error["msg"].removeprefix("Value error, ")


def found(cell: Cell) -> str:
    text = str(cell)
    if text == UNCALCULATED:
        return f"found a formula that was never calculated ({text}): open the file in Excel, and save it"
    return f"found {text if len(text) <= 60 else text[:60] + '…'!r}" if text else "found a blank"


def printable(text: str) -> str:
    """Names from the system can hold bytes that no database or terminal accepts."""
    return "".join(
        character if character.isprintable() else "\N{REPLACEMENT CHARACTER}" for character in text
    )
