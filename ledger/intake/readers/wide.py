"""A table with hours, months, fuels or the like across its columns."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from events.base import Fact, HourlyFact
from events.tables import TABLES
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import PLAIN, column_reader, column_type, parse_hour_label, squeezed
from ledger.intake.readers.formats import known_formats
from ledger.intake.readers.headers import header_problems, required_columns, table_in_name
from ledger.intake.readers.headings import split_heading
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.seen import spread_across
from ledger.intake.readers.sheets import Cells, Sheet
from ledger.intake.readers.tables import notation_of, read_table
from ledger.intake.readers.totals import Roles, is_label, without_totals
from ledger.intake.readers.units import power_between


class Wide(NamedTuple):
    model: type[Fact]
    # The columns that the headings fill, and the one that the cells below them fill.
    across: tuple[str, ...]
    value: str
    # What each heading stands for, by its place.
    labels: dict[int, str]


def _label(model: type[Fact], column: str, heading: str) -> str | None:
    if column == "hour_ending":
        label = parse_hour_label(re.sub(r"(?i)^(hour|hr|he|h)[ _]*(ending)?[ _]*", "", heading))
        return label if re.fullmatch(r"(?i)[0-9]{1,2}|0?2x", label) else None
    name, unit = split_heading(heading)
    if unit and power_between(unit, dict(known_formats().units).get(squeezed(name), "")) != 0:
        return None
    with suppress(ValueError):
        column_reader(model, column)(name, PLAIN)
        return name
    return None


def _as_wide(model: type[Fact], sheet: Sheet, hints: Hints) -> Wide | None:
    lacking = [name for name in required_columns(model, sheet) if name not in sheet.columns]
    own = [name for name in lacking if name in model.model_fields]
    values = [name for name in own if column_type(model, name) is Decimal]
    keys = [name for name in own if name in model.key_columns] + ["hour_ending"] * ("hour_ending" in lacking)
    known = {"", *model.model_fields, *(("date", "hour_ending") if issubclass(model, HourlyFact) else ())}
    unknown = {n: sheet.headings[n] for n, name in enumerate(sheet.columns) if name not in known}
    for key in reversed(keys) if len(values) == 1 else ():
        # Where any text would do, a misspelt column would pass for a name.
        if _label(model, key, "any text"):
            continue
        if labels := {n: label for n, heading in unknown.items() if (label := _label(model, key, heading))}:
            is_run = key == "first_month" and "last_month" in lacking
            return Wide(model, (key, "last_month") if is_run else (key,), values[0], labels)
    return None


def _kept(sheet: Sheet, wide: Wide) -> list[int]:
    """The columns that hold for a whole row. One of totals across is not among them."""
    return [
        n
        for n, name in enumerate(sheet.columns)
        if sheet.headings[n]
        and n not in wide.labels
        and (name in wide.model.model_fields or not is_label(name))
    ]


def _header(sheet: Sheet, wide: Wide) -> Sheet:
    kept, added = _kept(sheet, wide), (*wide.across, wide.value)
    headings, columns = ([*(own[n] for n in kept), *added] for own in (sheet.headings, sheet.columns))
    return Sheet(sheet.source, [headings], [sheet.header_row], sheet.separator, 0, columns)


def wide_form(name: str, sheet: Sheet, hints: Hints) -> Wide | None:
    if named := table_in_name(name) or hints.table:
        return _as_wide(named, sheet, hints)
    forms = (wide for model in TABLES.values() if (wide := _as_wide(model, sheet, hints)))
    fitting = [wide for wide in forms if not header_problems(wide.model, _header(sheet, wide), hints)]
    # Fuels say what the cells below them are. Months and hours do not: they may as well head payments.
    if len(fitting) == 1 and _is_of_keywords(fitting[0]):
        return fitting[0]
    if fitting:
        tables = " or ".join(wide.model.table for wide in fitting)
        skip = "; or, to skip it, put Notes in its name" if sheet.source.sheet else ""
        raise UnreadableError(f"it may be {tables}, laid across: name it so, or give --table{skip}")
    return None


def _is_of_keywords(wide: Wide) -> bool:
    model, column = wide.model, wide.across[0]
    return column in model.model_fields and isinstance(column_type(model, column), tuple)


def read_wide(batch: Batch, sheet: Sheet, wide: Wide, hints: Hints) -> None:
    header, kept, places = _header(sheet, wide), _kept(sheet, wide), list(wide.labels)
    span = f"{sheet.headings[places[0]]} to {sheet.headings[places[-1]]}"
    reading = f"the columns {span} were read as {wide.value} for each {' and '.join(wide.across)}"
    if problems := header_problems(wide.model, header, hints):
        for heading, message in problems:
            batch.problem(sheet.source, f"{message}; {reading}", sheet.header_row, heading)
        return
    totals = [own for n, own in enumerate(sheet.headings) if own and n not in kept and n not in places]
    skipped = f", and {', '.join(totals)} was skipped" if totals else ""
    batch.remarks.append(f"{sheet.source.place()}: {reading}{skipped}.")
    sheet = spread_across(batch, sheet, lambda *two: set(two) <= wide.labels.keys())
    required = [n for n in kept if sheet.columns[n] in required_columns(wide.model, header)]
    # Its remarks come once, when the long form is read.
    notation = notation_of(Batch(), sheet, dict.fromkeys(places, Decimal), hints)
    sheet = without_totals(batch, sheet, sheet, Roles(places, places, required), notation)
    records = list(_long_rows(batch, sheet, wide, kept))
    long = replace(
        header,
        rows=[*header.rows, *(cells for _, cells in records)],
        numbers=[*header.numbers, *(number for number, _ in records)],
        layout=replace(sheet.layout, merged=[]),
        doubts=sheet.doubts,
    )
    read_table(batch, long, wide.model, hints, has_totals=False)


def _long_rows(batch: Batch, sheet: Sheet, wide: Wide, kept: list[int]) -> Iterator[tuple[int, Cells]]:
    for number, cells in sheet.records(batch):
        shared = [cells[n] for n in kept]
        for place, label in wide.labels.items():
            if cells[place] == "":
                batch.notes["Blank cells of a wide table, which give no fact"] += 1
            else:
                yield number, [*shared, *[label] * len(wide.across), cells[place]]
