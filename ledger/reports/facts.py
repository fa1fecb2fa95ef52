"""A table's facts as they stand, in the columns that `import` takes."""

from decimal import Decimal

from events.base import Fact, HourlyFact
from events.calendar import Month, hour_endings
from events.codec import cell
from ledger.intake.readers.by_column import ByColumn
from ledger.intake.readers.cells import column_type
from ledger.reports.templates import template_columns
from projections.core.facts import Facts
from projections.core.report import Cell, Report


def _hourly_rows(facts: Facts, model: type[HourlyFact], first: Month, last: Month) -> ByColumn[Cell]:
    subjects, dates, labels = list[Cell](), list[Cell](), list[Cell]()
    values: dict[str, list[Cell]] = {name: [] for name in model.value_columns}
    for day in facts.whole_days(model, first, last):
        subjects += [day.subject] * len(day.hours)
        dates += [str(day.day)] * len(day.hours)
        endings = hour_endings(day.day)
        labels += endings if len(day.hours) == len(endings) else [endings[n] for n in day.hours]
        for name, column in values.items():
            texts = day.column(name)
            column += [t and Decimal(t) for t in texts] if column_type(model, name) is Decimal else texts
    return ByColumn([subjects, dates, labels, *values.values()])


def facts_report(facts: Facts, model: type[Fact], first: Month, last: Month) -> Report:
    columns = tuple(template_columns(model))
    if issubclass(model, HourlyFact):
        return Report(columns, _hourly_rows(facts, model, first, last))
    values = ([getattr(entry.fact, name) for name in columns] for entry in facts.during(model, first, last))
    return Report(
        columns, [tuple(v if isinstance(v, Decimal) else cell(v) or None for v in own) for own in values]
    )
