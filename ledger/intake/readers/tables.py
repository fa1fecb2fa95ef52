"""The ledger's own input tables."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial
from typing import Any

from pydantic import ValidationError

from events.base import Fact, HourlyFact, SeriesFact, unit_of
from events.calendar import Hour, Month
from events.codec import cell
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import (
    PLAIN,
    Notation,
    cell_parser,
    column_at_fault,
    column_reader,
    column_type,
    expectation,
    found,
    is_midnight,
    parse_hour_label,
    squeezed,
)
from ledger.intake.readers.clocks import HourEndings, Starts
from ledger.intake.readers.dates import date_order_shown, parse_date, seasonal_doubt
from ledger.intake.readers.days import Target, take_days
from ledger.intake.readers.headers import header_problems, required_columns
from ledger.intake.readers.headings import is_notes
from ledger.intake.readers.numbers import decimal_mark_shown
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.seen import merged_quantities, spread_across
from ledger.intake.readers.sheets import BAD, Cells, RowReader, Sheet, is_blank
from ledger.intake.readers.totals import Roles, without_totals
from ledger.intake.readers.units import in_our_units

_SLASHED = re.compile(r"[0-9]{1,2}[-/][0-9]{1,2}[-/]")


def without_ignored(sheet: Sheet, hints: Hints) -> Sheet:
    ignored = {squeezed(name) for name in hints.ignore_columns}
    if not ignored:
        return sheet
    named = zip(sheet.headings, sheet.columns, strict=True)
    return replace(sheet, renamed=["" if squeezed(heading) in ignored else name for heading, name in named])


def notation_of(batch: Batch, sheet: Sheet, types: Mapping[int, object], hints: Hints) -> Notation:
    """From the user, else from what the columns of those types show."""

    def texts(*kinds: type) -> Iterator[str]:
        return (text for index, kind in types.items() if kind in kinds for text in sheet.texts(index))

    def distinct(*kinds: type) -> set[str]:
        return {text for n, kind in types.items() if kind in kinds for text in sheet.distinct_texts(n)}

    days = distinct(date, datetime)
    decimal = hints.decimal or decimal_mark_shown(texts(Decimal))
    dates = hints.dates or date_order_shown(days, distinct(Month))
    for shown, given, what in (
        (decimal == "comma", hints.decimal, "decimal commas"),
        (dates == "day-first", hints.dates, "the day first"),
    ):
        if shown and not given:
            batch.remarks.append(f"{sheet.source.place()} shows {what}, and was read so.")
    if (
        decimal is None
        and sheet.separator == ";"
        and (point := next((t for t in texts(Decimal) if "." in t), None))
    ):
        batch.remarks.append(
            f"{sheet.source.place()}: the point in {point} was read as a decimal point. See --decimal."
        )
    if dates is None and (slashed := next((text for text in sorted(days) if _SLASHED.match(text)), None)):
        batch.remarks.append(
            f"{sheet.source.place()}: dates such as {slashed} were read month first. See --dates."
        )
    # Where commas separate the cells, or nothing does, a comma within a number marks thousands.
    return Notation(decimal or ("point" if sheet.separator == "," else None), dates)


def read_table(
    batch: Batch,
    sheet: Sheet,
    model: type[Fact],
    hints: Hints,
    has_totals: bool = True,
    is_bill: bool = False,
) -> None:
    if problems := header_problems(model, sheet, hints):
        for heading, message in problems:
            batch.problem(sheet.source, message, sheet.header_row, heading)
        return
    types = {
        i: column_type(model, name) if name in model.model_fields else date if name == "date" else str
        for i, name in enumerate(sheet.columns)
    }
    notation, roles = notation_of(batch, sheet, types, hints), _roles(sheet, model, types)
    _check_above(batch, sheet, model, notation)
    ignored = set(map(squeezed, hints.ignore_columns))
    if notes := [own for own in sheet.headings if is_notes(own) and squeezed(own) not in ignored]:
        batch.remarks.append(f"{sheet.source.place()}: columns of notes, so skipped: {', '.join(notes)}")
    # Only where a blank would be refused can a merged cell not mean one.
    kinds = {n: (types[n], types[n] is Decimal and unit_of(model, sheet.columns[n])) for n in roles.required}
    sheet = spread_across(batch, sheet, lambda one, other: one in kinds and kinds[one] == kinds.get(other))
    sheet = sheet.doubting(batch, merged_quantities(sheet, roles.quantities))
    sheet = in_our_units(batch, sheet, model, notation)
    sheet = sheet.doubting(batch, _seasonal_doubts(sheet, types, notation))

    def facts_in(rest: Sheet) -> Sheet:
        return without_totals(batch, sheet, rest, roles, notation, is_bill) if has_totals else rest

    if issubclass(model, HourlyFact):
        _read_hours(batch, sheet, model, notation, hints.location, facts_in)
    elif issubclass(model, SeriesFact):
        target = _target(sheet, model, sheet.columns.index(model.key_columns[0]))
        _read_facts(
            batch, facts_in(take_days(batch, sheet, Starts(model), [target], notation)), model, notation
        )
    else:
        _read_facts(batch, facts_in(sheet), model, notation)


def _roles(sheet: Sheet, model: type[Fact], types: Mapping[int, object]) -> Roles:
    numbers, required = [n for n, kind in types.items() if kind is Decimal], required_columns(model, sheet)
    return Roles(
        numbers,
        [n for n in numbers if unit_of(model, sheet.columns[n]) in ("MW", "$")],
        [n for n, name in enumerate(sheet.columns) if name in required],
        frozenset(squeezed(word) for kind in types.values() if isinstance(kind, tuple) for word in kind),
    )


def _check_above(batch: Batch, sheet: Sheet, model: type[Fact], notation: Notation) -> None:
    """A title is skipped. A row of the table is not, and sorting can put some above the header."""
    required = required_columns(model, sheet)
    readers = {
        n: column_reader(model, name)
        for n, name in enumerate(sheet.columns if sheet.header_index else ())
        if name in required and name in model.model_fields
    }

    def is_data(cells: Cells) -> bool:
        try:
            values = [read(cells[n], notation) for n, read in readers.items()]
        except (ValueError, IndexError):
            return False
        return len(values) > 1 and any(type(value) is not str for value in values)

    for number, cells in zip(sheet.numbers, sheet.rows[: sheet.header_index], strict=False):
        if is_blank(cells) or str(cells[0]).startswith("# "):
            continue
        if is_data(cells):
            batch.problem(
                sheet.source, f"expected this row below the header, in row {sheet.header_row}", number
            )
        else:
            batch.notes["Rows above a header, skipped"] += 1


def _seasonal_doubts(sheet: Sheet, types: Mapping[int, object], notation: Notation) -> dict[int, str]:
    places = [n for n, kind in types.items() if kind is datetime]
    texts = (text for n in places for text in sheet.distinct_texts(n))
    doubts: dict[object, str] = {
        own: doubt for own in texts if (doubt := seasonal_doubt(own, notation.dates))
    }
    rows = zip(sheet.numbers[sheet.header_index + 1 :], sheet.body, strict=True) if doubts else ()
    return {
        number: ". ".join(own)
        for number, cells in rows
        if (own := [doubts[cells[n]] for n in places if n < len(cells) and cells[n] in doubts])
    }


def _read_facts(batch: Batch, sheet: Sheet, model: type[Fact], notation: Notation) -> None:
    places = {name: index for index, name in enumerate(sheet.columns) if name}
    readers = {
        name: sheet.reader(batch, index, cell_parser(model, name), notation) for name, index in places.items()
    }
    for number, cells in sheet.records(batch):
        values = {name: read(number, cells) for name, read in readers.items() if cells[places[name]] != ""}
        readable = {name: value for name, value in values.items() if value is not BAD}
        is_read = len(readable) == len(values)
        try:
            fact = model.model_validate(readable)
        except ValidationError as error:
            for detail in error.errors():
                name = column_at_fault(detail)
                # A cell that could not be read has its own problem, and is not blank as well.
                if not name and is_read:
                    batch.problem(sheet.source, expectation(detail), number)
                elif name and values.get(name) is not BAD:
                    given = cells[places[name]] if name in places else ""
                    batch.problem(sheet.source, f"{expectation(detail)}; {found(given)}", number, name)
        else:
            if is_read:
                batch.add(fact, sheet.source_of(number), number)


def _target(sheet: Sheet, model: type[SeriesFact], subject: str | int) -> Target:
    return Target(
        model, subject, {name: n for n, name in enumerate(sheet.columns) if name in model.value_columns}
    )


def _read_hours(
    batch: Batch,
    sheet: Sheet,
    model: type[HourlyFact],
    notation: Notation,
    location: str | None,
    facts_in: Callable[[Sheet], Sheet],
) -> None:
    """Long series are checked by the column: a model for each row would take most of an import's time."""
    columns, subject_column = sheet.columns, model.key_columns[0]
    parse_subject = column_reader(model, subject_column)
    subject: str | int
    if subject_column in columns:
        subject = columns.index(subject_column)
        read_subject = sheet.reader(batch, subject, parse_subject, notation)
    else:
        try:
            subject = parse_subject(location or "", PLAIN)
            read_subject = partial(_constant, subject)
        except ValueError as error:
            raise UnreadableError(f"--location: {error}; {found(location or '')}") from None
    if "hour_start" in columns:
        sheet = take_days(batch, sheet, Starts(model), [_target(sheet, model, subject)], notation)
        start = column_reader(model, "hour_start")
        read_hour = sheet.reader(
            batch, columns.index("hour_start"), lambda *given: Hour.containing(start(*given)), notation
        )
    else:
        if sheet.source.sheet and any(map(is_midnight, sheet.distinct_texts(columns.index("hour_ending")))):
            batch.remarks.append(f"{sheet.source.place()}: times up to 24:00 were read as hours ending.")
        clock = HourEndings(columns.index("hour_ending"))
        sheet = take_days(batch, sheet, clock, [_target(sheet, model, subject)], notation)
        read_hour = hour_ending_reader(batch, sheet, columns.index("hour_ending"), notation)
    value_readers = [
        value_reader(batch, sheet, columns.index(name), model, name, notation)
        if name in columns
        else partial(_constant, None)
        for name in model.value_columns
    ]
    sheet = facts_in(sheet)
    for number, cells in sheet.records(batch):
        whose, hour = read_subject(number, cells), read_hour(number, cells)
        values = tuple([read(number, cells) for read in value_readers])
        if whose is not BAD and hour is not BAD and BAD not in values:
            batch.add_step(model, whose, hour, values, sheet.source_of(number), number)


def _constant(value: Any, number: int, cells: Cells) -> Any:
    return value


def value_reader(
    batch: Batch, sheet: Sheet, index: int, model: type[HourlyFact], column: str, notation: Notation
) -> RowReader:
    read = column_reader(model, column)
    return sheet.reader(batch, index, lambda *given: cell(read(*given)) or None, notation)


def hour_ending_reader(batch: Batch, sheet: Sheet, index: int, notation: Notation) -> RowReader:
    read_day = sheet.reader(
        batch, sheet.columns.index("date"), lambda given, own: parse_date(given, own.dates), notation
    )
    label, ending = cache(parse_hour_label), cache(Hour.ending)

    def read(number: int, cells: Cells) -> Any:
        day = read_day(number, cells)
        try:
            return day if day is BAD else ending(day, label(cells[index]))
        except ValueError as error:
            batch.problem(sheet.source, f"{error}; {found(cells[index])}", number, sheet.headings[index])
            return BAD

    return read
