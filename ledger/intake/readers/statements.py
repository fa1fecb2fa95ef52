"""A statement in `settle`'s columns, such as the ISO's."""

from decimal import Decimal
from pathlib import Path

from events.base import Fact
from events.calendar import Month
from events.errors import InputError
from events.fields import Name, Number
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.blocks import blocks_of
from ledger.intake.readers.cells import normal_name
from ledger.intake.readers.files import open_file
from ledger.intake.readers.options import Hints
from ledger.intake.readers.routing import reporting
from ledger.intake.readers.seen import as_seen, remark_on_merged, remark_on_unseen
from ledger.intake.readers.tables import read_table, without_ignored
from ledger.reports.formats import unguarded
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


def read_statement(path: Path, hints: Hints, remarks: list[str] | None = None) -> dict[LineKey, Decimal]:
    """What the user should know of the reading is added to `remarks`."""
    batch = Batch(failure="Cannot reconcile.", takes_repeats=False)
    sheets = open_file(batch, path, hints)
    if batch.facts:
        raise InputError(f"Cannot reconcile. {path.name} holds facts to import, and is not a statement.")
    with reporting(batch, Source(path.name)):
        sheets = [as_seen(sheet) for sheet in sheets]
    for sheet in [sheet for sheet in sheets if {"code", "amount"} <= set(sheet.columns)] or sheets[:1]:
        remark_on_merged(batch, sheet)
        remark_on_unseen(batch, sheet)
        with reporting(batch, sheet.source):
            for block in blocks_of(sheet):
                read_table(batch, without_ignored(block, hints), StatementLine, hints, is_bill=True)
    batch.raise_problems()
    if remarks is not None:
        remarks += batch.remarks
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
