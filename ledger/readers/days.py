"""Reads a long hourly sheet by the column and the day, which is several times as fast as by the row.

It takes only days that are plainly in order. It leaves every other row to the reader of single rows,
which alone mends clock changes and reports problems.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache, partial
from operator import itemgetter
from typing import Any, NamedTuple

from events.base import HourlyFact
from events.calendar import Hour, hour_endings
from events.codec import cell
from ledger.readers.batch import Batch, ReadDay
from ledger.readers.cells import PLAIN, Cell, Notation, column_reader, column_type, parse_hour_label
from ledger.readers.dates import parse_date
from ledger.readers.sheets import BAD, Sheet

# Any line but a plain number of at most 15 digits that is not zero.
_UNUSUAL = re.compile(
    r"^(?!(?:[1-9][0-9]{0,8}+(?:\.[0-9]{0,6}+)?+|0\.(?=0*+[1-9])[0-9]{1,6}+)$).*", re.MULTILINE
)
_LEAST, _MOST = "0.000001", "999999999.999999"
_USUAL_HOURS = 24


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


def _values(model: type[HourlyFact], column: str, cells: Sequence[Any], notation: Notation) -> list[Any]:
    """As the log spells them, or BAD."""
    parse = column_reader(model, column)

    def read(given: Cell) -> object:
        value = _or_bad(parse, given, notation)
        return value if value is BAD else cell(value) or None

    # A number's checks are ranges, so one that passes both extremes passes all between them.
    is_number = column_type(model, column) is Decimal and notation.decimal != "comma"
    if is_number and BAD not in (read(_LEAST), read(_MOST)) and set(map(type, cells)) == {str}:
        lines = "\n".join(cells)
        if lines.count("\n") == len(cells) - 1:
            unusual = {text: read(text) for text in set(_UNUSUAL.findall(lines))}
            plain = [
                text.rstrip("0").rstrip(".") if text[-1:] in "0." and "." in text else text for text in cells
            ]
            return list(map(unusual.get, cells, plain)) if unusual else plain
    return list(map({given: read(given) for given in set(cells)}.__getitem__, cells))


_day = lru_cache(4096)(partial(_or_bad, parse_date))


@lru_cache(4096)
def _hours(labels: tuple[Cell, ...]) -> tuple[int, ...] | None:
    """On a day with no clock change, if they rise."""
    hours = [_or_bad(Hour.ending, date(2001, 1, 1), parse_hour_label(label)) for label in labels]
    return tuple(hour.elapsed for hour in hours) if BAD not in hours and hours == sorted(set(hours)) else None


def take_days(
    batch: Batch, sheet: Sheet, hour_place: int, targets: list[Target], notation: Notation
) -> Sheet:
    """Adds what it can to the batch, and gives the sheet with the rows that are left."""
    body, start = sheet.body, sheet.header_index + 1
    width = len(sheet.headings)
    fitting = range(len(body)) if sheet.is_regular else [n for n, row in enumerate(body) if len(row) == width]
    if not all(sheet.headings) or len(fitting) < _USUAL_HOURS:
        return sheet
    batch.on_progress(sheet.source.place(), 0, len(body))
    rows = body if len(fitting) == len(body) else [body[n] for n in fitting]
    numbers = list(sheet.numbers[start:]) if rows is body else [sheet.numbers[start + n] for n in fitting]

    def column(place: int) -> list[Any]:
        return list(map(itemgetter(place), rows))

    values = [
        [
            _values(model, name, column(places[name]), notation) if name in places else [None] * len(rows)
            for name in model.value_columns
        ]
        for model, _, places in targets
    ]
    named = [target.subject for target in targets if isinstance(target.subject, int)]
    groups: dict[Any, list[int]] = defaultdict(list)
    for n, key in enumerate(map(itemgetter(sheet.columns.index("date"), *named), rows)):
        groups[key].append(n)
    labels, left = column(hour_place), set() if rows is body else set(range(len(body))) - set(fitting)
    read_subject = cache(
        lambda model, given: _or_bad(column_reader(model, model.key_columns[0]), given, PLAIN)
    )
    for members in groups.values():
        first = rows[members[0]]
        day = _day(first[sheet.columns.index("date")], notation.dates)
        subjects = [s if isinstance(s, str) else read_subject(model, first[s]) for model, s, _ in targets]
        pick: Callable[[Sequence[Any]], tuple[Any, ...]] = itemgetter(*members)
        is_usual = len(members) > 1 and day is not BAD and len(hour_endings(day)) == _USUAL_HOURS
        hours = _hours(pick(labels)) if is_usual and BAD not in subjects else None
        picked = [tuple(map(pick, own)) for own in values] if hours else []
        if hours is None or any(BAD in cells for own in picked for cells in own):
            left.update(fitting[n] for n in members)
            continue
        for target, subject, columns in zip(targets, subjects, picked, strict=True):
            batch.add_day(target.model, subject, day, ReadDay(hours, columns, sheet.source, pick(numbers)))
    kept = [start - 1, *(start + n for n in sorted(left))]
    return replace(
        sheet, rows=[sheet.rows[n] for n in kept], numbers=[sheet.numbers[n] for n in kept], header_at=0
    )
