"""The ledger's own input tables."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from pydantic import ValidationError

from events.base import Fact, HourlyFact
from events.calendar import Hour
from events.codec import cell
from ledger.readers.batch import Batch
from ledger.readers.cells import (
    Cell,
    cell_parser,
    column_at_fault,
    column_reader,
    expectation,
    found,
    parse_date,
)
from ledger.readers.headers import header_problems
from ledger.readers.sheets import BAD, Sheet, UnreadableError

RowReader = Callable[[int, Sequence[Cell]], Any]


def read_table(batch: Batch, sheet: Sheet, model: type[Fact], location: str | None) -> None:
    if problems := header_problems(model, sheet, {"location"} if location else set()):
        for heading, message in problems:
            batch.problem(sheet.source, message, sheet.header_row, heading)
    elif issubclass(model, HourlyFact):
        _read_hours(batch, sheet, model, location)
    else:
        _read_facts(batch, sheet, model)


def _read_facts(batch: Batch, sheet: Sheet, model: type[Fact]) -> None:
    places = {name: index for index, name in enumerate(sheet.columns) if name}
    readers = {name: sheet.reader(batch, index, cell_parser(model, name)) for name, index in places.items()}
    for number, cells in sheet.records(batch):
        values = {name: read(number, cells) for name, read in readers.items() if cells[places[name]] != ""}
        try:
            fact = model.model_validate({name: value for name, value in values.items() if value is not BAD})
        except ValidationError as error:
            for detail in error.errors():
                name = column_at_fault(detail)
                if not name:
                    batch.problem(sheet.source, expectation(detail), number)
                elif values.get(name) is not BAD:
                    given = cells[places[name]] if name in places else ""
                    batch.problem(sheet.source, f"{expectation(detail)}; {found(given)}", number, name)
        else:
            if not any(value is BAD for value in values.values()):
                batch.add(fact, sheet.source, number)


def _read_hours(batch: Batch, sheet: Sheet, model: type[HourlyFact], location: str | None) -> None:
    """Long series are checked by the column: a model for each row would take most of an import's time."""
    subject_column = model.key_columns[0]
    if subject_column in sheet.columns:
        read_subject = sheet.reader(
            batch, sheet.columns.index(subject_column), column_reader(model, subject_column)
        )
    else:
        try:
            read_subject = partial(_constant, column_reader(model, subject_column)(location or ""))
        except ValueError as error:
            raise UnreadableError(f"--location: {error}; {found(location or '')}") from None
    read_hour = _hour_reader(batch, sheet, model)
    value_readers = [
        value_reader(batch, sheet, sheet.columns.index(name), model, name)
        if name in sheet.columns
        else partial(_constant, None)
        for name in model.value_columns
    ]
    for number, cells in sheet.records(batch):
        subject, hour = read_subject(number, cells), read_hour(number, cells)
        values = tuple([read(number, cells) for read in value_readers])
        if subject is not BAD and hour is not BAD and BAD not in values:
            batch.add_hour(model, subject, hour, values, sheet.source, number)


def _constant(value: Any, number: int, cells: Sequence[Cell]) -> Any:
    return value


def value_reader(batch: Batch, sheet: Sheet, index: int, model: type[HourlyFact], column: str) -> RowReader:
    read = column_reader(model, column)
    return sheet.reader(batch, index, lambda given: cell(read(given)) or None)


def _hour_reader(batch: Batch, sheet: Sheet, model: type[HourlyFact]) -> RowReader:
    if "hour_start" in sheet.columns:
        read_start = column_reader(model, "hour_start")
        return sheet.reader(
            batch, sheet.columns.index("hour_start"), lambda given: Hour.containing(read_start(given))
        )
    return hour_ending_reader(batch, sheet, sheet.columns.index("hour_ending"))


def hour_ending_reader(batch: Batch, sheet: Sheet, index: int) -> RowReader:
    read_day, ending = sheet.reader(batch, sheet.columns.index("date"), parse_date), cache(Hour.ending)

    def read(number: int, cells: Sequence[Cell]) -> Any:
        day = read_day(number, cells)
        try:
            return day if day is BAD else ending(day, str(cells[index]).removesuffix(".0"))
        except ValueError as error:
            batch.problem(sheet.source, f"{error}; {found(cells[index])}", number, sheet.headings[index])
            return BAD

    return read
