"""Looking up a Delivery Year's rows."""

from collections import defaultdict
from collections.abc import Container, Iterable
from decimal import Decimal
from typing import Any

from events.base import Fact
from events.calendar import Period
from projections.core.facts import Entry, F
from projections.core.missing import Gap, GapError, lacking
from projections.core.run import Run, once
from projections.core.terms import Term


@once
def _index(run: Run, model: type[F], period: Period, column: str) -> dict[Any, list[Entry[Any]]]:
    found = defaultdict(list)
    for entry in rows(run, model, period):
        found[getattr(entry.fact, column)].append(entry)
    return dict(found)


def rows(run: Run, model: type[F], period: Period) -> list[Entry[F]]:
    return run.facts.during(model, period.first_month)


def rows_by(run: Run, model: type[F], period: Period, column: str) -> dict[Any, list[Entry[F]]]:
    return _index(run, model, period, column)


def row_of(run: Run, model: type[F], period: Period, column: str, value: object) -> Entry[F] | None:
    return next(iter(rows_by(run, model, period, column).get(value, ())), None)


def needed_row(run: Run, model: type[F], period: Period, column: str, value: object) -> Entry[F]:
    entry = row_of(run, model, period, column, value)
    if entry is None:
        what = "a row for" if column == "period" else f"a row of {period} for"
        raise lacking(f"{model.table}: supply {what}", value)
    return entry


def check_names(
    run: Run, period: Period, models: Iterable[type[Fact]], column: str, known: Container[str], what: str
) -> None:
    """A row with a misspelt name would otherwise be lost in silence. In `what`, {} is the row's table."""
    if gaps := [
        Gap(what.format(model.table), name)
        for model in models
        for name in rows_by(run, model, period, column)
        if name is not None and name not in known
    ]:
        raise GapError(gaps)


def days_in(period: Period) -> Term:
    return Term(Decimal(period.day_count))
