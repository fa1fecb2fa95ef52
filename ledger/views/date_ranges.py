"""Months and periods as the user writes them."""

from collections.abc import Callable
from typing import TypeVar

from events.calendar import Month, Period, parse_months, parse_periods
from events.errors import InputError

T = TypeVar("T")


def _several(parse: Callable[[str], list[T]], noun: str, text: str) -> list[T]:
    try:
        return parse(str(text))
    except ValueError as error:
        raise InputError(f"Cannot read the {noun}s {str(text)!r}: {error}.") from None


def _one(found: list[T], noun: str, text: str) -> T:
    if len(found) > 1:
        raise InputError(f"Expected one {noun}, such as {found[0]}; found {text!r}.")
    return found[0]


def months_in(text: str) -> list[Month]:
    return _several(parse_months, "month", text)


def periods_in(text: str) -> list[Period]:
    return _several(parse_periods, "period", text)


def one_month(text: str) -> Month:
    return _one(months_in(text), "month", text)


def one_period(text: str) -> Period:
    return _one(periods_in(text), "period", text)


def split_auction(text: str) -> tuple[str, str | None]:
    """`2026-27:first` names one of that period's later auctions."""
    periods, colon, name = str(text).partition(":")
    return periods, name.strip().lower() if colon else None


def one_auction(text: str) -> str:
    periods, name = split_auction(text)
    return one_period(periods) + ("" if name is None else f":{name}")
