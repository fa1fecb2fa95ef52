"""An empty table, with its columns explained."""

import csv
import io
import tomllib
from collections.abc import Mapping, Sequence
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
from ledger.intake.readers.statements import StatementLine
from ledger.reports.workbooks import HEADING, MOST_ROWS, workbook
from projections.core.report import Report, Row
from projections.markets import market_named

_FORMS: dict[object, str] = {
    bool: "yes or no",
    int: "a whole number",
    date: "such as 2026-08-12",
    datetime: "such as 2026-08-12 14:25",
    Month: "such as 2026-08",
    Period: "such as 2026-27",
}
# The most characters that Excel takes in a cell's tip, or in a drop-down list that is not a range.
_MOST_IN_RULE = 255
_NOTES = "Notes"
_HOW_TO_FILL = (
    "Fill in the sheets that apply to you, and leave the others empty.",
    "Every row needs the columns with a yellow heading. Click a heading to see what it means.",
    "The key columns tell rows apart. A row that you import again with the same key corrects the first.",
)


class Starter(NamedTuple):
    """Rows that a template comes with, and what the user should know of them."""

    rows: list[dict[str, object]]
    notes: tuple[str, ...]


_EMPTY = Starter([], ())


class Column(NamedTuple):
    name: str
    is_required: bool
    is_key: bool
    is_number: bool
    form: str
    meaning: str
    # The words of its drop-down list, each with its meaning if we have one.
    choices: Mapping[str, str]

    @property
    def need(self) -> str:
        return "key, " * self.is_key + ("required" if self.is_required else "optional")

    @property
    def has_long_list(self) -> bool:
        return len(",".join(self.choices)) > _MOST_IN_RULE


class Template(NamedTuple):
    name: str
    about: str
    columns: list[Column]
    starter: Starter = _EMPTY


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


def _column(model: type[Fact], name: str, meaning: str, listed: Mapping[str, str]) -> Column:
    """The `listed` words come first in its drop-down list."""
    field = model.model_fields.get(name)
    kind = column_type(model, name) if field else date if name == "date" else str
    form = " | ".join(kind) if isinstance(kind, tuple) else _FORMS.get(kind, "")
    if kind is Decimal:
        form = unit_of(model, name) or "a number"
    words = kind if isinstance(kind, tuple) else ("yes", "no") if kind is bool else ()
    return Column(
        name,
        is_required=field is None or field.is_required(),
        is_key=field is None or name in model.key_columns,
        is_number=kind in (Decimal, int),
        form=form,
        meaning=meaning,
        choices={word: listed.get(word, "") for word in (*listed, *words)},
    )


def table_template(model: type[Fact], starter: Starter = _EMPTY) -> Template:
    words = _market_words(model.table)
    meanings = _words("ledger.reports")["any"] | words.get("any", {}) | words[model.table]
    choices = words.get("choices", {})
    listed = choices.get("any", {}) | choices.get(model.table, {})
    columns = [_column(model, name, meanings[name], listed.get(name, {})) for name in template_columns(model)]
    return Template(model.table, meanings["about"], columns, starter)


def bill_template(market: str) -> Template:
    meanings = _words("ledger.reports")["bills"]
    listed = {"code": {code: own.name for code, own in market_named(market).codes.items()}}
    columns = [
        _column(StatementLine, name, meanings[name], listed.get(name, {}))
        for name in template_columns(StatementLine)
    ]
    return Template("bills", meanings["about"], columns, Starter([], tuple(meanings["notes"])))


def tables_report(market: str | None) -> Report:
    """One market's or all, with those that every month needs first."""
    rows: list[Row] = []
    for tables in [TABLES_BY_MARKET[market]] if market else TABLES_BY_MARKET.values():
        always = {name: name in _market_words(name)["always"] for name in tables}
        names = sorted(tables, key=lambda name: (not always[name], name))
        rows += [(name, _market_words(name)[name]["about"], "always" * always[name]) for name in names]
    return Report(("table", "holds", "needed"), rows)


def as_csv(template: Template) -> str:
    """The notes stand above the header, where an import skips them."""
    lines = [f"# {template.name}: {template.about}", *(f"# {note}" for note in template.starter.notes)]
    lines += [
        f"# {column.name} ({'; '.join(filter(None, (column.need, column.form)))}): {column.meaning}"
        for column in template.columns
    ]
    names, out = [column.name for column in template.columns], io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([*([line] for line in lines), names])
    csv.DictWriter(out, names, lineterminator="\n").writerows(template.starter.rows)
    return out.getvalue()


def as_xlsx(template: Template) -> bytes:
    def write(book: Any) -> None:
        sheet = book.add_worksheet(template.name)
        notes = _Notes(book, ("column", "need", "form", "meaning"))
        _write_table(book, sheet, template, notes)
        for line in (template.about, *template.starter.notes):
            notes.add(line)

    return workbook(write)


def month_template(market: str, starters: Mapping[str, Starter]) -> bytes:
    """A sheet for each table that a month needs, or often does. One that stays empty imports nothing."""
    tables, words = TABLES_BY_MARKET[market], _words(f"ledger.markets.{market}")
    needs = words.get("workbook") or dict.fromkeys(words["always"], "always")
    retired = words.get("retired", ()) if starters else ()

    def write(book: Any) -> None:
        notes = _Notes(book, ("sheet", "column", "need", "form", "meaning"))
        for line in _HOW_TO_FILL:
            notes.add(line)
        for name in (name for name in needs if name not in retired):
            template = table_template(tables[name], starters.get(name, _EMPTY))
            notes.add()
            notes.add(name, "", needs[name], "", template.about, is_title=True)
            for line in template.starter.notes:
                notes.add(line)
            _write_table(book, book.add_worksheet(name), template, notes)

    return workbook(write)


class _Notes:
    """The sheet that explains the others."""

    def __init__(self, book: Any, headings: Sequence[str]) -> None:
        self._sheet, self._headings = book.add_worksheet(_NOTES), headings
        wrapped = {"text_wrap": True, "valign": "top"}
        self._plain, self._title = book.add_format(wrapped), book.add_format(HEADING | wrapped)
        for index, heading in enumerate(headings):
            self._sheet.set_column(index, index, {"form": 34, "meaning": 80}.get(heading, 26))
        self._sheet.freeze_panes(1, 0)
        self._rows = 0
        self.add(*headings, is_title=True)

    def add(self, *cells: str, is_title: bool = False) -> None:
        """The cells end in the last column. Any that come before the first column are dropped."""
        for index, cell in zip(reversed(range(len(self._headings))), reversed(cells), strict=False):
            if cell:
                self._sheet.write_string(self._rows, index, cell, self._title if is_title else self._plain)
        self._rows += 1

    def explain(self, table: str, column: Column) -> str | list[str]:
        """Returns its drop-down list. A long one is a range of this sheet, with a row for each word."""
        from xlsxwriter.utility import xl_range_abs

        form = "one of these:" if column.has_long_list else column.form
        self.add(table, column.name, column.need, form, column.meaning)
        if not column.has_long_list:
            return list(column.choices)
        first, index = self._rows, self._headings.index("form")
        for word, meaning in column.choices.items():
            self.add(word, meaning)
        return f"={_NOTES}!{xl_range_abs(first, index, self._rows - 1, index)}"


def _write_table(book: Any, sheet: Any, template: Template, notes: _Notes) -> None:
    """Only numbers are not text, so that Excel calculates their formulas but leaves 007 and 2026-08 alone."""
    for index, column in enumerate(template.columns):
        style = book.add_format({"num_format": "General" if column.is_number else "@"})
        width = max(len(text) + 4 for text in (column.name, *column.choices))
        sheet.set_column(index, index, max(width, 12 if column.is_number else 17), style)
        heading = book.add_format(HEADING | ({"bg_color": "#FFE699"} if column.is_required else {}))
        sheet.write_string(0, index, column.name, heading)
        tip = f"{column.meaning} ({column.form})" if column.form and not column.choices else column.meaning
        sheet.data_validation(0, index, 0, index, {"validate": "any", "input_message": tip[:_MOST_IN_RULE]})
        if choices := notes.explain(template.name, column):
            # Excel only warns of another word, since an import takes other spellings, such as Maine.
            rule = {"validate": "list", "source": choices, "error_type": "warning"}
            sheet.data_validation(1, index, MOST_ROWS, index, rule | {"error_message": "That is not listed."})
        for number, row in enumerate(template.starter.rows, 1):
            if cell := str(row.get(column.name, "")):
                if column.is_number:
                    sheet.write_number(number, index, Decimal(cell), style)
                else:
                    sheet.write_string(number, index, cell, style)
    sheet.freeze_panes(1, 0)
