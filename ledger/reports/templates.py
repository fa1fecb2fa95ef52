"""An empty table, with its columns explained."""

import csv
import io
import tomllib
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from events.base import Fact, HourlyFact, unit_of
from events.calendar import Month, Period
from events.tables import MARKET_OF_TABLE, TABLES_BY_MARKET
from ledger.intake.readers.cells import column_type
from ledger.intake.readers.headers import HOUR_COLUMNS
from ledger.reports.workbooks import as_workbook
from projections.core.report import Report, Row

_FORMS: dict[object, str] = {
    bool: "yes or no",
    int: "a whole number",
    date: "such as 2016-08-11",
    datetime: "such as 2016-08-11 14:25",
    Month: "such as 2016-08",
    Period: "such as 2016-17",
}


class Starter(NamedTuple):
    """Rows that a template comes with, and what the user should know of them."""

    rows: list[dict[str, object]]
    notes: tuple[str, ...]


_EMPTY = Starter([], ())


@cache
def _words(package: str) -> dict[str, Any]:
    return tomllib.loads((files(package) / "columns.toml").read_text("utf-8"))


def _market_words(table: str) -> dict[str, Any]:
    return _words(f"ledger.markets.{MARKET_OF_TABLE[table]}")


def template_columns(model: type[Fact]) -> list[str]:
    columns = list(dict.fromkeys([*model.key_columns, *model.model_fields]))
    if issubclass(model, HourlyFact):
        columns[1:2] = HOUR_COLUMNS
    return columns


def _notes(model: type[Fact]) -> tuple[str, Report]:
    """What the table is for, and a row for each column."""
    words = _market_words(model.table)
    meanings = _words("ledger.reports")["any"] | words.get("any", {}) | words[model.table]
    rows: list[Row] = []
    for column in template_columns(model):
        field = model.model_fields.get(column)
        kind = column_type(model, column) if field else date if column == "date" else str
        form = " | ".join(kind) if isinstance(kind, tuple) else _FORMS.get(kind, "")
        if kind is Decimal:
            form = unit_of(model, column) or "a number"
        need = "required" if field is None or field.is_required() else "optional"
        is_key = field is None or column in model.key_columns
        rows.append((column, f"key, {need}" if is_key else need, form, meanings[column]))
    return meanings["about"], Report(("column", "need", "form", "meaning"), rows)


def tables_report(market: str | None) -> Report:
    """One market's or all, with those that every month needs first."""
    rows: list[Row] = []
    for tables in [TABLES_BY_MARKET[market]] if market else TABLES_BY_MARKET.values():
        always = {name: name in _market_words(name)["always"] for name in tables}
        names = sorted(tables, key=lambda name: (not always[name], name))
        rows += [(name, _market_words(name)[name]["about"], "always" * always[name]) for name in names]
    return Report(("table", "holds", "needed"), rows)


def csv_template(model: type[Fact], starter: Starter = _EMPTY) -> str:
    """The notes stand above the header, where an import skips them."""
    about, notes = _notes(model)
    lines = [f"# {model.table}: {about}", *(f"# {note}" for note in starter.notes)]
    lines += [
        f"# {column} ({'; '.join(filter(None, map(str, kind)))}): {meaning}"
        for column, *kind, meaning in notes.rows
    ]
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([*([line] for line in lines), template_columns(model)])
    csv.DictWriter(out, template_columns(model), lineterminator="\n").writerows(starter.rows)
    return out.getvalue()


def workbook_template(model: type[Fact]) -> bytes:
    """Its columns are formatted as text, so that a spreadsheet leaves 007 and 2016-08 as typed."""
    about, notes = _notes(model)
    explained = Report(notes.columns, [*notes.rows, ("", "", "", about)])
    return as_workbook({model.table: Report(tuple(template_columns(model)), []), "Notes": explained})


def month_template(market: str) -> bytes:
    """A sheet for each table that a month needs, or often does. One that stays empty imports nothing."""
    tables, words = TABLES_BY_MARKET[market], _words(f"ledger.markets.{market}")
    needs = dict.fromkeys(words["always"], "for a whole market") | dict.fromkeys(
        words.get("often", ()), "if it applies"
    )
    rows: list[Row] = [("", "", "", "", "Fill in the sheets that apply to you, and leave the others empty.")]
    for name, need in needs.items():
        about, notes = _notes(tables[name])
        rows += [("",) * 5, (name, "", need, "", about), *((name, *row) for row in notes.rows)]
    sheets = {name: Report(tuple(template_columns(tables[name])), []) for name in needs}
    return as_workbook({"Notes": Report(("sheet", "column", "need", "form", "meaning"), rows), **sheets})
