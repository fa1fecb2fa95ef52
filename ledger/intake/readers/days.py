"""Reads a long sheet of a series by the column and the day, which is several times as fast as by the row.

It takes only days that are plainly in order. It leaves every other row to the reader of single rows,
which alone mends clock changes, keeps doubts and reports problems.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import Any, NamedTuple

from events.base import SeriesFact
from events.calendar import day_start
from events.codec import cell, encode_day
from ledger.intake.readers.batch import Batch, ReadDay
from ledger.intake.readers.by_column import column_of, picked
from ledger.intake.readers.cells import PLAIN, Cell, Notation, column_reader, column_type
from ledger.intake.readers.clocks import Clock
from ledger.intake.readers.sheets import BAD, Sheet
from ledger.intake.readers.totals import is_label

# Any line but a number above zero, of at most 15 digits, that is spelt as the log spells it.
_NOT_AS_STORED = re.compile(r"\n(?!(?:[1-9][0-9]{0,8}+|0(?=\.))(?:\.[0-9]{1,6}+(?<!0))?+(?:\n|\Z))(.*)")
# Such a number of 1 or more, but for zeros at its end.
_PADDED = re.compile(r"[1-9][0-9]{0,8}\.[0-9]{0,6}")
_LEAST, _MOST = "0.000001", "999999999.999999"
_FEWEST_ROWS = 24
_ANY_NUMBER = "1"
_BLANK_OR_BAD = {None: None, BAD: BAD}


class Target(NamedTuple):
    """A table that the sheet feeds."""

    model: type[SeriesFact]
    # Its subject, or the place of the column that holds it.
    subject: str | int
    # The places of the value columns that the sheet has.
    places: Mapping[str, int]


def _or_bad(read: Callable[..., Any], *given: Any) -> Any:
    try:
        return read(*given)
    except ValueError:
        return BAD


def _as_lines(cells: tuple[Any, ...]) -> str | None:
    """Each after a line's end, if each is one line of text."""
    try:
        lines = "\n" + "\n".join(cells)
    except TypeError:
        return None
    return lines if lines.count("\n") == len(cells) else None


def _values(
    model: type[SeriesFact], column: str, cells: tuple[Any, ...], notation: Notation
) -> tuple[tuple[Any, ...], bool]:
    """As the log spells them, or BAD; and whether any is BAD."""
    parse = column_reader(model, column)

    def read(given: Cell) -> object:
        value = _or_bad(parse, given, notation)
        return value if value is BAD else cell(value) or None

    # A number's checks are ranges, so one that passes both extremes passes all between them.
    is_number = column_type(model, column) is Decimal and notation.decimal != "comma"
    respelt: dict[Cell, object]
    if is_number and BAD not in (read(_LEAST), read(_MOST)) and (lines := _as_lines(cells)):
        respelt = {
            text: text.rstrip("0").rstrip(".") if _PADDED.fullmatch(text) else read(text)
            for text in set(_NOT_AS_STORED.findall(lines))
        }
    else:
        respelt = {given: read(given) for given in set(cells)}
    return tuple(map(respelt.get, cells, cells)) if respelt else cells, BAD in respelt.values()


@lru_cache(4096)
def _subject(model: type[SeriesFact], given: Cell) -> Any:
    if is_label(given):
        return BAD
    return _or_bad(column_reader(model, model.key_columns[0]), given, PLAIN)


def _unsound(model: type[SeriesFact], columns: list[tuple[Any, ...]]) -> Iterable[int]:
    """The places of the rows that fail the model's checks across columns."""
    if not model.__pydantic_decorators__.model_validators:
        return ()
    named = dict(zip(model.value_columns, columns, strict=True))

    def shapes() -> Iterable[tuple[Any, ...]]:
        """All that such a check may ask."""
        telling = [
            map(_BLANK_OR_BAD.get, own, repeat(_ANY_NUMBER)) if column_type(model, name) is Decimal else own
            for name, own in named.items()
        ]
        return zip(*telling, strict=True)

    def is_sound(shape: tuple[Any, ...]) -> bool:
        key = dict(zip(model.key_columns, ("any", day_start(date(2001, 1, 1))), strict=True))
        return _or_bad(model.model_validate, key | dict(zip(named, shape, strict=True))) is not BAD

    failing = {shape for shape in set(shapes()) if BAD not in shape and not is_sound(shape)}
    return (n for n, shape in enumerate(shapes() if failing else ()) if shape in failing)


def take_days(batch: Batch, sheet: Sheet, clock: Clock, targets: list[Target], notation: Notation) -> Sheet:
    """Adds what it can to the batch, and gives the sheet with the rows that are left."""
    given, start, width = sheet.body, sheet.header_index + 1, len(sheet.headings)
    every = range(len(given))
    fitting = every if sheet.is_regular else [n for n in every if len(given[n]) == width]
    if not all(sheet.headings) or len(fitting) < _FEWEST_ROWS:
        return sheet
    batch.on_progress(sheet.source.place(), 0, len(given))
    rows, numbers = picked(given, fitting), picked(sheet.numbers[start:], fitting)
    bad = {n for n, number in enumerate(numbers if sheet.doubts else ()) if number in sheet.doubts}

    def column(model: type[SeriesFact], name: str, place: int | None) -> tuple[Any, ...]:
        if place is None:
            return (None,) * len(rows)
        values, has_bad = _values(model, name, column_of(rows, place), notation)
        bad.update(n for n, value in enumerate(values if has_bad else ()) if value is BAD)
        return values

    values = [[column(m, name, places.get(name)) for name in m.value_columns] for m, _, places in targets]
    left = set() if sheet.is_regular else set(every) - set(fitting)
    for (model, _, _), columns in zip(targets, values, strict=True):
        bad.update(_unsound(model, columns))
    named = {s: column_of(rows, s) for _, s, _ in targets if isinstance(s, int)}
    for members, day, steps in clock.days(sheet, rows, [*named.values()], notation):
        subjects = [
            s if isinstance(s, str) else _subject(model, named[s][members[0]]) for model, s, _ in targets
        ]
        if not day or not steps or BAD in subjects or (bad and not bad.isdisjoint(members)):
            left.update(fitting[n] for n in members)
            continue
        cited = picked(numbers, members)
        for (model, _, _), subject, columns in zip(targets, subjects, values, strict=True):
            body = encode_day(model, subject, day, steps, [picked(own, members) for own in columns])
            batch.add_day(model, subject, day, ReadDay(body, sheet.source, cited))
    kept = [start - 1, *(start + n for n in sorted(left))]
    return replace(
        sheet, rows=[sheet.rows[n] for n in kept], numbers=[sheet.numbers[n] for n in kept], header_at=0
    )
