"""A table's facts as they stand, in the columns that `import` takes."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from events.base import Fact, HourlyFact
from events.calendar import Month, hour_endings
from events.codec import cell
from ledger.readers.cells import column_type
from ledger.reports.templates import template_columns
from projections.core.facts import Facts
from projections.core.report import Cell, Report, Row


def _hourly_rows(facts: Facts, model: type[HourlyFact], first: Month, last: Month) -> list[Row]:
    kinds: list[Callable[[Any], Cell]] = [
        Decimal if column_type(model, name) is Decimal else str for name in model.value_columns
    ]
    rows: list[Row] = []
    for day in facts.whole_days(model, first, last):
        blank = (None,) * len(day.hours)
        columns = (day.values.get(name, blank) for name in model.value_columns)
        typed = [
            map(kind, own) if all(own) else [text and kind(text) for text in own]
            for kind, own in zip(kinds, columns, strict=True)
        ]
        labels = map(hour_endings(day.day).__getitem__, day.hours)
        rows += zip([day.subject] * len(blank), [str(day.day)] * len(blank), labels, *typed, strict=True)
    return rows


def facts_report(facts: Facts, model: type[Fact], first: Month, last: Month) -> Report:
    columns = tuple(template_columns(model))
    if issubclass(model, HourlyFact):
        return Report(columns, _hourly_rows(facts, model, first, last))
    values = ([getattr(entry.fact, name) for name in columns] for entry in facts.during(model, first, last))
    return Report(
        columns, [tuple(v if isinstance(v, Decimal) else cell(v) or None for v in own) for own in values]
    )
