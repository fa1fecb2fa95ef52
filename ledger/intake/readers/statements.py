"""A statement in `settle`'s columns, such as the ISO's."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from events.base import Fact
from events.calendar import Month
from events.errors import InputError
from events.fields import Name, Number
from ledger.intake.readers.batch import Batch
from ledger.intake.readers.cells import normal_name
from ledger.intake.readers.files import open_file, reporting
from ledger.intake.readers.options import Hints
from ledger.intake.readers.sheets import Sheet
from ledger.intake.readers.tables import read_table, without_ignored
from ledger.reports.formats import TOTAL, unguarded
from ledger.reports.statements import LineKey
from projections.core.money import rounded


class StatementLine(Fact):
    table = "a statement"
    key_columns = ("month", "participant", "code", "subject")

    month: Month
    participant: Name
    code: Name
    subject: Name
    amount: Number


def _without_total(sheet: Sheet) -> Sheet:
    """Our own workbooks end in a row of totals, and so may a bill."""
    cells = [str(cell).casefold() for own in sheet.body[-1:] for cell in own if cell != ""]
    if len(cells) == 2 and cells[0].rstrip("s:") == TOTAL.casefold():
        return replace(sheet, rows=sheet.rows[:-1], numbers=sheet.numbers[:-1])
    return sheet


def read_statement(path: Path, hints: Hints) -> dict[LineKey, Decimal]:
    batch = Batch(failure="Cannot reconcile.", takes_repeats=False)
    sheets = open_file(batch, path, hints)
    if batch.facts:
        raise InputError(f"Cannot reconcile. {path.name} holds facts to import, and is not a statement.")
    for sheet in [sheet for sheet in sheets if {"code", "amount"} <= set(sheet.columns)] or sheets[:1]:
        with reporting(batch, sheet.source):
            read_table(batch, _without_total(without_ignored(sheet, hints)), StatementLine, hints)
    batch.raise_problems()
    unguard = unguarded if path.suffix.lower() == ".csv" else str
    lines = {}
    for read in batch.facts.values():
        line = read.fact
        assert isinstance(line, StatementLine)
        cents = rounded(line.amount)
        key = str(line.month), unguard(line.participant), normal_name(line.code), unguard(line.subject)
        lines[key] = cents if cents == line.amount else line.amount
    if not lines:
        raise InputError(f"Cannot reconcile. {path.name} has no lines.")
    return lines
