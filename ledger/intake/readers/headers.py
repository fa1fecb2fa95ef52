"""Which table a sheet holds, and whether its header fits."""

import re
from collections import Counter
from typing import TYPE_CHECKING

from events.base import Fact, HourlyFact
from events.errors import InputError
from events.tables import TABLES
from ledger.intake.readers.cells import normal_name
from ledger.intake.readers.options import Hints, UnreadableError

if TYPE_CHECKING:
    from ledger.intake.readers.sheets import Sheet

HOUR_COLUMNS = ("date", "hour_ending")


def table_named(name: str) -> type[Fact]:
    wanted = normal_name(name)
    if wanted not in TABLES:
        raise InputError(f"There is no table {name!r}: expected one of {', '.join(TABLES)}.")
    return TABLES[wanted]


def required_columns(model: type[Fact], sheet: "Sheet") -> list[str]:
    required = [name for name, field in model.model_fields.items() if field.is_required()]
    if issubclass(model, HourlyFact) and "hour_start" not in sheet.columns:
        return [name for name in (*required, *HOUR_COLUMNS) if name != "hour_start"]
    return required


def header_problems(model: type[Fact], sheet: "Sheet", hints: Hints) -> list[tuple[str, str]]:
    """Each as (heading, what was expected)."""
    from difflib import get_close_matches

    allowed = [*model.model_fields, *(HOUR_COLUMNS if issubclass(model, HourlyFact) else ())]
    required = required_columns(model, sheet)
    present = set(sheet.columns) | ({"location"} if hints.location else set())
    problems = [
        (name, "expected this column once") for name, n in Counter(sheet.columns).items() if name and n > 1
    ]
    for heading, name in zip(sheet.headings, sheet.columns, strict=True):
        if name and name not in allowed:
            close = get_close_matches(name, [other for other in allowed if other not in present], n=1)
            hint = f"did you mean {close[0]}?" if close else f"expected only {', '.join(allowed)}"
            problems.append(
                (heading, f"{model.table} has no such column; {hint} (--ignore-column skips one)")
            )
    if "hour_start" in present and present & set(HOUR_COLUMNS):
        problems.append(("hour_start", "expected either this column, or date and hour_ending, not both"))
    return problems + [
        (name, f"expected this column in {model.table}") for name in required if name not in present
    ]


def tables_fitting(sheet: "Sheet", hints: Hints) -> list[type[Fact]]:
    # Wording a misfit is slow, so the plain ones are left out first.
    named = set(sheet.columns) - {"", *HOUR_COLUMNS}
    models = (model for model in TABLES.values() if named <= model.model_fields.keys())
    return [model for model in models if not header_problems(model, sheet, hints)]


def table_in_name(name: str) -> type[Fact] | None:
    """The table whose name starts a file's or a sheet's."""
    text = normal_name(name)
    # A pattern is slow to compile, and few tables need one.
    likely = (table for table in TABLES if text.startswith(table.partition("_")[0]))
    named = (TABLES[table] for table in likely if re.match(rf"{table.replace('_', '_?')}(?![a-z])", text))
    return next(named, None)


def recognise(name: str, sheet: "Sheet", hints: Hints) -> type[Fact]:
    """By the name, else by the header, else as the user chose."""
    chosen = hints.table
    fitting = tables_fitting(sheet, hints)
    if chosen and chosen in fitting:
        return chosen
    if named := table_in_name(name):
        return named
    if len(fitting) == 1:
        return fitting[0]
    if chosen:
        return chosen
    if fitting:
        raise UnreadableError(
            f"its columns fit {' and '.join(model.table for model in fitting)}: choose with --table"
        )
    if {"code", "subject", "amount"} <= set(sheet.columns):
        raise UnreadableError(
            "it is a statement: `capledger reconcile` compares one. If it is the ISO's bill, "
            "and you want it kept, start its name with bill or give --table bills"
        )
    closest = min(TABLES.values(), key=lambda model: len(header_problems(model, sheet, hints)))
    hint = f" To see how it differs from {closest.table}, the closest, use --table {closest.table}."
    raise UnreadableError(
        f"expected a table's name as the file's name, or its columns in row {sheet.header_row}; found "
        f"{', '.join(sheet.headings)[:200]}." + hint * bool(set(sheet.columns) & set(closest.model_fields))
    )
