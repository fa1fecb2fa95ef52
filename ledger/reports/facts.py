"""A table's facts as they stand, in the columns that `import` takes."""

from decimal import Decimal

from events.base import Fact, HourlyFact, SeriesFact
from events.calendar import Month, hour_endings, step_times
from events.codec import cell
from ledger.intake.readers.by_column import ByColumn
from ledger.intake.readers.cells import column_type
from ledger.reports.templates import template_columns
from projections.core.facts import Facts
from projections.core.report import Cell, Report


def _series_rows(facts: Facts, model: type[SeriesFact], first: Month, last: Month) -> ByColumn[Cell]:
    is_hourly = issubclass(model, HourlyFact)
    subjects, dates, labels = list[Cell](), list[Cell](), list[Cell]()
    values: dict[str, list[Cell]] = {name: [] for name in model.value_columns}
    for series in facts.whole_days(model, first, last):
        day, steps = series.day, series.steps
        subjects += [series.subject] * len(steps)
        dates += [str(day)] * len(steps)
        every = hour_endings(day) if is_hourly else step_times(day, model.step)
        labels += every if len(steps) == len(every) else [every[n] for n in steps]
        for name, column in values.items():
            texts = series.column(name)
            column += [t and Decimal(t) for t in texts] if column_type(model, name) is Decimal else texts
    return ByColumn([subjects, *[dates] * is_hourly, labels, *values.values()])


def facts_report(facts: Facts, model: type[Fact], first: Month, last: Month) -> Report:
    columns = tuple(template_columns(model))
    if issubclass(model, SeriesFact):
        return Report(columns, _series_rows(facts, model, first, last))
    values = ([getattr(entry.fact, name) for name in columns] for entry in facts.during(model, first, last))
    return Report(
        columns, [tuple(v if isinstance(v, Decimal) else cell(v) or None for v in own) for own in values]
    )
