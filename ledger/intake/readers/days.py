"""Reads a long hourly sheet by the column and the day, which is several times as fast as by the row.

It takes only days that are plainly in order. It leaves every other row to the reader of single rows,
which alone mends clock changes and reports problems.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from events.base import HourlyFact
from events.calendar import Hour, hour_endings
from events.codec import cell
from ledger.intake.readers.batch import Batch, ReadDay
from ledger.intake.readers.by_column import column_of
from ledger.intake.readers.cells import PLAIN, Cell, Notation, column_reader, column_type, parse_hour_label
from ledger.intake.readers.dates import parse_date
from ledger.intake.readers.options import DateOrder
from ledger.intake.readers.sheets import BAD, Cells, Sheet
from ledger.intake.readers.totals import is_label

# Any line but a number above zero, of at most 15 digits, that is spelt as the log spells it.
_NOT_AS_STORED = re.compile(r"\n(?!(?:[1-9][0-9]{0,8}+|0(?=\.))(?:\.[0-9]{1,6}+(?<!0))?+(?:\n|\Z))(.*)")
# Such a number of 1 or more, but for zeros at its end.
_PADDED = re.compile(r"[1-9][0-9]{0,8}\.[0-9]{0,6}")
_LEAST, _MOST = "0.000001", "999999999.999999"
_USUAL_HOURS = 24

T = TypeVar("T")


class Target(NamedTuple):
    """A table that the sheet feeds."""

    model: type[HourlyFact]
    # Its subject, or the place of the column that holds it.
    subject: str | int
    # The places of the value columns that the sheet has.
    places: Mapping[str, int]


def _or_bad(read: Callable[..., Any], *given: Any) -> Any:
    try:
        return read(*given)
    except ValueError:
        return BAD


def _values(
    model: type[HourlyFact], column: str, cells: tuple[Any, ...], notation: Notation
) -> tuple[tuple[Any, ...], bool]:
    """As the log spells them, or BAD; and whether any is BAD."""
    parse = column_reader(model, column)

    def read(given: Cell) -> object:
        value = _or_bad(parse, given, notation)
        return value if value is BAD else cell(value) or None

    # A number's checks are ranges, so one that passes both extremes passes all between them.
    is_number = column_type(model, column) is Decimal and notation.decimal != "comma"
    respelt: dict[Cell, object] | None = None
    if is_number and BAD not in (read(_LEAST), read(_MOST)) and set(map(type, cells)) == {str}:
        lines = "\n" + "\n".join(cells)
        if lines.count("\n") == len(cells):
            respelt = {
                text: text.rstrip("0").rstrip(".") if _PADDED.fullmatch(text) else read(text)
                for text in set(_NOT_AS_STORED.findall(lines))
            }
    if respelt is None:
        respelt = {given: read(given) for given in set(cells)}
    return tuple(map(respelt.get, cells, cells)) if respelt else cells, BAD in respelt.values()


@lru_cache(4096)
def _subject(model: type[HourlyFact], given: Cell) -> Any:
    if is_label(given):
        return BAD
    return _or_bad(column_reader(model, model.key_columns[0]), given, PLAIN)


@lru_cache(4096)
def _usual_day(given: Cell, order: DateOrder | None) -> date | None:
    """If it is a date, and has no clock change."""
    day = _or_bad(parse_date, given, order)
    return day if day is not BAD and len(hour_endings(day)) == _USUAL_HOURS else None


@lru_cache(4096)
def _hours(labels: tuple[Cell, ...]) -> tuple[int, ...] | None:
    """On a day with no clock change, if they rise."""
    if len(labels) > _USUAL_HOURS:
        return None
    hours = [_or_bad(Hour.ending, date(2001, 1, 1), parse_hour_label(label)) for label in labels]
    return tuple(hour.elapsed for hour in hours) if BAD not in hours and hours == sorted(set(hours)) else None


def _picked(items: Sequence[T], places: Sequence[int]) -> Sequence[T]:
    return items if len(places) == len(items) else [items[n] for n in places]


def _days_in(rows: Sequence[Cells], key_places: list[int]) -> Iterable[list[int]]:
    """The places of each day's rows."""
    days = defaultdict(list)
    for n, key in enumerate(zip(*(column_of(rows, place) for place in key_places), strict=True)):
        days[key].append(n)
    return days.values()


def take_days(
    batch: Batch, sheet: Sheet, hour_place: int, targets: list[Target], notation: Notation
) -> Sheet:
    """Adds what it can to the batch, and gives the sheet with the rows that are left."""
    body, start, width = sheet.body, sheet.header_index + 1, len(sheet.headings)
    fitting = range(len(body)) if sheet.is_regular else [n for n, row in enumerate(body) if len(row) == width]
    if not all(sheet.headings) or len(fitting) < _USUAL_HOURS:
        return sheet
    batch.on_progress(sheet.source.place(), 0, len(body))
    rows, numbers = _picked(body, fitting), tuple(_picked(sheet.numbers[start:], fitting))
    labels, bad = column_of(rows, hour_place), set[int]()

    def column(model: type[HourlyFact], name: str, place: int | None) -> tuple[Any, ...]:
        if place is None:
            return (None,) * len(rows)
        values, has_bad = _values(model, name, column_of(rows, place), notation)
        bad.update(n for n, value in enumerate(values if has_bad else ()) if value is BAD)
        return values

    values = [[column(m, name, places.get(name)) for name in m.value_columns] for m, _, places in targets]
    left = set() if sheet.is_regular else set(range(len(body))) - set(fitting)
    date_place = sheet.columns.index("date")
    for members in _days_in(rows, [date_place, *(s for _, s, _ in targets if isinstance(s, int))]):
        first, end = rows[members[0]], members[-1] + 1
        is_run = end - members[0] == len(members)
        pick: Callable[[Any], Any] = itemgetter(slice(members[0], end)) if is_run else itemgetter(*members)
        day, hours = _usual_day(first[date_place], notation.dates), _hours(pick(labels))
        subjects = [s if isinstance(s, str) else _subject(model, first[s]) for model, s, _ in targets]
        if not day or not hours or BAD in subjects or (bad and not bad.isdisjoint(members)):
            left.update(fitting[n] for n in members)
            continue
        for (model, _, _), subject, columns in zip(targets, subjects, values, strict=True):
            batch.add_day(
                model, subject, day, ReadDay(hours, [*map(pick, columns)], sheet.source, pick(numbers))
            )
    kept = [start - 1, *(start + n for n in sorted(left))]
    return replace(
        sheet, rows=[sheet.rows[n] for n in kept], numbers=[sheet.numbers[n] for n in kept], header_at=0
    )
