"""The types of the columns that facts are made of."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from events.calendar import Hour, check_year, to_utc

_MOST_WHOLE_DIGITS = 12
_MOST_DECIMALS = 40
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_SPREADSHEET_FAULTS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#ERROR!", "#UNCALCULATED!"}


@dataclass(frozen=True)
class Unit:
    symbol: str


def plain(number: Decimal) -> str:
    """The one spelling of a number, so that 1.5 and 1.50 are the same fact and hash alike."""
    text = format(number, "f")
    if "." in text:
        text = text.rstrip("0").rstrip(".")
    return "0" if text == "-0" else text


def check_size(number: Decimal) -> Decimal:
    if not number.is_finite() or not -_MOST_DECIMALS <= number.adjusted() < _MOST_WHOLE_DIGITS:
        raise ValueError(f"expected a number of a size from 1e-{_MOST_DECIMALS} to 1e{_MOST_WHOLE_DIGITS}")
    return number


def _not_float(value: object) -> object:
    if isinstance(value, float):
        raise ValueError("expected a Decimal, an int or text: a float is not exact")
    return value


def not_negative(number: Decimal) -> Decimal:
    if number < 0:
        raise ValueError("expected zero or more")
    return number


def _positive(number: Decimal) -> Decimal:
    if number <= 0:
        raise ValueError("expected more than zero")
    return number


def _at_least_one(number: Decimal) -> Decimal:
    if number < 1:
        raise ValueError("expected a factor of 1 or more, such as 1.08")
    return number


def _at_most_one(number: Decimal) -> Decimal:
    if number > 1:
        raise ValueError("expected a fraction from 0 to 1")
    return number


def _one_line(text: str) -> str:
    text = text.strip()
    if text in _SPREADSHEET_FAULTS:
        raise ValueError("expected text, not a spreadsheet's error")
    if not text or (not text.isprintable() and _CONTROL_CHARACTER.search(text)):
        raise ValueError("expected one line of text, without control characters")
    return text


def _sane_day(day: date) -> date:
    check_year(day.year)
    return day


def _hour_start(moment: datetime) -> datetime:
    if moment.tzinfo is None:
        raise ValueError("expected a timestamp with its UTC offset, such as 2016-08-11T14:00-04:00")
    moment = to_utc(moment)
    if Hour.containing(moment).start != moment:
        raise ValueError("expected the start of an hour")
    return moment


Name = Annotated[str, AfterValidator(_one_line)]
Year = Annotated[int, AfterValidator(check_year)]
Count = Annotated[int, Field(ge=0)]
Day = Annotated[date, AfterValidator(_sane_day)]
Instant = Annotated[datetime, AfterValidator(to_utc)]
HourStart = Annotated[datetime, AfterValidator(_hour_start)]

Number = Annotated[Decimal, BeforeValidator(_not_float), AfterValidator(check_size)]
SignedMW = Annotated[Number, Unit("MW")]
MW = Annotated[SignedMW, AfterValidator(not_negative)]
PositiveMW = Annotated[SignedMW, AfterValidator(_positive)]
EnergyPrice = Annotated[Number, Unit("$/MWh")]
Dollars = Annotated[Number, Unit("$"), AfterValidator(not_negative)]
Minutes = Annotated[Number, Unit("minutes"), AfterValidator(not_negative)]
Factor = Annotated[Number, AfterValidator(_at_least_one)]
Ratio = Annotated[Number, AfterValidator(not_negative), AfterValidator(_at_most_one)]
NonNegative = Annotated[Number, AfterValidator(not_negative)]
Positive = Annotated[Number, AfterValidator(_positive)]
