"""Dates, times, months and periods as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal

from events.calendar import EASTERN, ONE_DAY, YEARS, Month, Period, check_year, to_utc
from ledger.intake.readers.options import DateOrder
from projections.core.money import EXACT

_NAMES = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTHS = {form: number for number, name in enumerate(_NAMES, 1) for form in (name, name[:3])} | {"sept": 9}
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{4})([0-9]{2})([0-9]{2})")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})")
_NAME_FIRST = re.compile(r"([a-z]+)\.?[- ]([0-9]{1,2}),?[- ]([0-9]{4})")
_NAME_SECOND = re.compile(r"([0-9]{1,2})[- ]([a-z]+)\.?,?[- ]([0-9]{4}|[0-9]{2})")
_CLOCK = re.compile(
    r"[t ]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(\.[0-9]{1,6})?)?"
    r" ?([ap]m)? ?(z|utc|e[sdp]?t|[-+][0-9]{2}(?::?[0-9]{2})?)?$"
)
_SERIAL = re.compile(r"[0-9]{5,6}([.,][0-9]{1,20})?")
_OFFSETS = {"z": "+00:00", "utc": "+00:00", "est": "-05:00", "edt": "-04:00", "et": "", "ept": ""}
# Spreadsheets count days from here.
_SERIAL_ZERO = datetime.combine(date(1899, 12, 30), time())


def _tidy(cell: str | Decimal) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(cell)[:80]).lower().replace("–", "-").split())


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= YEARS[0] % 100 else 2000)


def date_order_shown(texts: Iterable[str], month_texts: Iterable[str]) -> DateOrder | None:
    """A number above 12 can only be a day; and where a month is meant, the day is the first.
    Month first prevails, and the other dates are then refused."""
    shown: DateOrder | None = None
    for text, is_month in (*((text, False) for text in texts), *((text, True) for text in month_texts)):
        if match := _YEAR_LAST.match(text):
            first, second = int(match[1]), int(match[3])
            if second > 12 or (is_month and second == 1 and 1 < first <= 12):
                return "month-first"
            if first > 12 or (is_month and first == 1 and second > 1):
                shown = "day-first"
    return shown


def _day(text: str, order: DateOrder | None, years: range) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = (int(part) for part in match.groups() if part)
    elif match := _YEAR_LAST.fullmatch(text):
        year, month, day = _year(match[4]), int(match[1]), int(match[3])
        if order is None and match[2] == "." and month != day:
            raise ValueError(
                "a date with dots may be day first: say which with --dates day-first or --dates month-first"
            )
        if order == "day-first":
            month, day = day, month
        if month > 12:
            raise ValueError(
                f"expected a date that is {order or 'month-first'}, as the rest of the file (or give --dates)"
            )
    elif match := _NAME_FIRST.fullmatch(text):
        year, month, day = int(match[3]), _MONTHS.get(match[1], 0), int(match[2])
    elif match := _NAME_SECOND.fullmatch(text):
        year, month, day = _year(match[3]), _MONTHS.get(match[2], 0), int(match[1])
    else:
        year = month = day = 0
    try:
        found = date(year, month, day)
    except ValueError:
        raise ValueError("expected a date such as 2016-08-11 or 8/11/2016") from None
    check_year(year, years)
    return found


def parse_timestamp(cell: str | Decimal, order: DateOrder | None = None, years: range = YEARS) -> datetime:
    """It has a time zone only if the text gives one. A date alone is its midnight."""
    text = _tidy(cell)
    if _SERIAL.fullmatch(text):
        moment = _SERIAL_ZERO + timedelta(
            seconds=round(EXACT.multiply(Decimal(text.replace(",", ".")), 86_400))
        )
        check_year(moment.year, years)
        return moment
    clock = _CLOCK.search(text)
    if clock is None:
        if ":" in text:
            raise ValueError("expected a time such as 2016-08-11 14:25 or 2016-08-11T14:25-04:00")
        return datetime.combine(_day(text, order, years), time())
    day = _day(text[: clock.start()].rstrip(", "), order, years)
    hour, minute, second, fraction, half, zone = int(clock[1]), *clock.groups("")[1:]
    if half and 1 <= hour <= 12:
        hour, half = hour % 12 + 12 * (half == "pm"), ""
    if hour == 24 and not int(minute + second):
        day, hour = day + ONE_DAY, 0
    try:
        moment = datetime.fromisoformat(
            f"{day}T{hour:02}:{minute}:{second or '00'}{fraction}{half}{_OFFSETS.get(zone, zone)}"
        )
    except ValueError:
        raise ValueError("expected a time of day from 00:00 to 24:00") from None
    if zone in ("et", "ept"):
        return moment.replace(tzinfo=timezone(moment - to_utc(moment).replace(tzinfo=None)))
    return moment


def seasonal_doubt(text: str, order: DateOrder | None) -> str | None:
    """Many write EST all year for the clock's time, which in summer is an hour away."""
    if text[-2:].lower() not in ("st", "dt"):
        return None
    try:
        written = parse_timestamp(text, order)
    except ValueError:
        return None
    clock = written.astimezone(EASTERN)
    if clock.utcoffset() == written.utcoffset():
        return None
    return (
        f"{text} was read as written, which is {clock:%Y-%m-%d %H:%M %Z} on the clock; "
        f"if the clock's {written:%H:%M} was meant, write {written:%H:%M} {clock:%Z} or ET"
    )


def parse_date(cell: str | Decimal, order: DateOrder | None = None, years: range = YEARS) -> date:
    moment = parse_timestamp(cell, order, years)
    if moment.time() != time():
        raise ValueError("expected a date without a time of day")
    return moment.date()


def parse_month(cell: str | Decimal, order: DateOrder | None = None) -> Month:
    text = _tidy(cell)
    if match := re.fullmatch(r"([0-9]{4})[-/]([0-9]{1,2})", text):
        return Month(f"{match[1]}-{int(match[2]):02}")
    if match := re.fullmatch(r"([0-9]{1,2})[-/.]([0-9]{4})", text):
        return Month(f"{match[2]}-{int(match[1]):02}")
    if (match := re.fullmatch(r"([a-z]+)\.?[-/ ]?([0-9]{4}|[0-9]{2})", text)) and match[1] in _MONTHS:
        return Month(f"{_year(match[2])}-{_MONTHS[match[1]]:02}")
    if re.fullmatch(r"20[0-9]{2}(0[1-9]|1[0-2])", text):
        return Month(f"{text[:4]}-{text[4:]}")
    try:
        day = parse_date(cell, order)
    except ValueError:
        raise ValueError("expected a month such as 2016-08 or Aug-16") from None
    # A spreadsheet turns a typed Aug-16 into August 16 of the year in which it was typed.
    if 1 not in (day.day, (day + ONE_DAY).day):
        raise ValueError("expected a month such as 2016-08, or its first or last day")
    return Month.of(day)


def parse_period(cell: str | Decimal) -> Period:
    match = re.fullmatch(r"([0-9]{4}) ?[-/] ?([0-9]{2}|[0-9]{4})", _tidy(cell))
    if match and (len(match[2]) == 2 or int(match[2]) == int(match[1]) + 1):
        return Period(f"{match[1]}-{match[2][-2:]}")
    expected = "expected a period such as 2016-17 or 2016/2017"
    try:
        month = parse_month(cell)
    except ValueError:
        raise ValueError(expected) from None
    # Only the periods 2000-01 to 2011-12 can also be taken for months.
    typed = f"the period {month}" if int(month[5:]) == (int(month[:4]) + 1) % 100 else "the period"
    raise ValueError(
        f"{expected}, but Excel made a date of {typed}: format the column as text, and retype it"
    )
