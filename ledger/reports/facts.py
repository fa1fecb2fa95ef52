"""A table's facts as they stand, in the columns that `import` takes."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import chain

from events.base import Fact, HourlyFact
from events.calendar import Month, hour_endings
from events.codec import cell
from ledger.readers.cells import column_type
from ledger.reports.templates import template_columns
from projections.core.facts import Facts
from projections.core.report import Cell, Report, Row


def _hourly_rows(facts: Facts, model: type[HourlyFact], first: Month, last: Month) -> list[Row]:
    days = facts.whole_days(model, first, last)
    columns: list[Iterable[Cell]] = [
        chain.from_iterable([day.subject] * len(day.hours) for day in days),
        chain.from_iterable([str(day.day)] * len(day.hours) for day in days),
        chain.from_iterable(map(hour_endings(day.day).__getitem__, day.hours) for day in days),
    ]
    for name in model.value_columns:
        texts = chain.from_iterable([day.column(name) for day in days])
        is_number = column_type(model, name) is Decimal
        columns.append([text and Decimal(text) for text in texts] if is_number else texts)
    return list(zip(*columns, strict=True))


def facts_report(facts: Facts, model: type[Fact], first: Month, last: Month) -> Report:
    columns = tuple(template_columns(model))
    if issubclass(model, HourlyFact):
        return Report(columns, _hourly_rows(facts, model, first, last))
    values = ([getattr(entry.fact, name) for name in columns] for entry in facts.during(model, first, last))
    return Report(
        columns, [tuple(v if isinstance(v, Decimal) else cell(v) or None for v in own) for own in values]
    )
