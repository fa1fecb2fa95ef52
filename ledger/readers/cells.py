"""A cell's text to a typed value. What is not plainly one thing is refused, never guessed."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from events.base import Fact, type_parts
from events.calendar import check_year

# Text as a file holds it. A Decimal comes only from Python, and is taken exactly.
Cell = str | Decimal

# A spreadsheet's 19.740000000000002 is 19.74.
_SPREADSHEET = Context(prec=15, rounding=ROUND_HALF_EVEN)
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_DATE = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})([T ]00:00(:00)?)?")
_TIMESTAMP = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
    r"([T ][0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,6})?)?(Z|[-+][0-9]{2}(:?[0-9]{2})?)?)?"
)


def normal_name(text: str) -> str:
    """A header or a keyword, whatever its case and spacing: `First Month` is first_month."""
    return re.sub(r"[\W_]+", "_", text.lower()).strip("_")


def parse_number(cell: Cell) -> Decimal:
    if isinstance(cell, Decimal):
        return cell
    try:
        if _NUMBER.fullmatch(cell):
            return _SPREADSHEET.create_decimal(cell)
    except InvalidOperation:
        pass
    raise ValueError("expected a plain number such as 1234.5")


def parse_whole(cell: Cell) -> int:
    if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", str(cell)):
        raise ValueError("expected a whole number")
    return int(Decimal(cell))


def parse_date(cell: Cell) -> date:
    match = _DATE.fullmatch(str(cell))
    try:
        day = date.fromisoformat(match[1] if match else "")
    except ValueError:
        raise ValueError("expected a date such as 2016-08-11") from None
    check_year(day.year)
    return day


def parse_timestamp(cell: Cell) -> datetime:
    try:
        if _TIMESTAMP.fullmatch(str(cell)):
            return datetime.fromisoformat(str(cell))
    except ValueError:
        pass
    raise ValueError("expected a time such as 2016-08-11 14:25 or 2016-08-11T14:25-04:00")


def parse_flag(cell: Cell) -> bool:
    word = normal_name(str(cell))
    if word not in ("yes", "y", "true", "1", "no", "n", "false", "0"):
        raise ValueError("expected yes or no")
    return word in ("yes", "y", "true", "1")


def _keyword(choices: tuple[str, ...]) -> Callable[[Cell], str]:
    def parse(cell: Cell) -> str:
        if (word := normal_name(str(cell))) not in choices:
            raise ValueError(f"expected one of {', '.join(choices)}")
        return word

    return parse


_PARSERS: dict[type, Callable[[Cell], Any]] = {
    Decimal: parse_number,
    bool: parse_flag,
    int: parse_whole,
    datetime: parse_timestamp,
    date: parse_date,
}


@cache
def cell_parser(model: type[Fact], column: str) -> Callable[[Cell], Any]:
    """Turns a cell into the column's Python type. The model then checks the value."""
    for part in type_parts(model, column):
        if get_origin(part) is Literal:
            return _keyword(get_args(part))
        if isinstance(part, type) and part in _PARSERS:
            return _PARSERS[part]
    return str


@cache
def column_reader(model: type[Fact], column: str) -> Callable[[Cell], Any]:
    """Parses and checks one column's cell, where no whole fact is built."""
    field, parse = model.model_fields[column], cell_parser(model, column)
    annotation: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    validate = TypeAdapter(annotation).validate_python

    def read(cell: Cell) -> Any:
        if cell == "":
            if field.is_required():
                raise ValueError("expected a value")
            return None
        try:
            return validate(parse(cell))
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
    return f"found {text if len(text) <= 60 else text[:60] + '…'!r}" if text else "found a blank"
