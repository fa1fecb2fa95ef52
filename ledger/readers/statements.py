"""A statement in `settle`'s columns, such as the ISO's."""

from decimal import Decimal
from pathlib import Path

from events.base import Fact
from events.calendar import Month
from events.errors import InputError
from events.fields import Name, Number
from ledger.readers.batch import Batch
from ledger.readers.cells import normal_name
from ledger.readers.files import read_file
from ledger.readers.tables import read_table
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


def read_statement(path: Path) -> dict[LineKey, Decimal]:
    batch = Batch(failure="Cannot reconcile.", takes_repeats=False)
    read_file(batch, path, lambda sheets: read_table(batch, sheets[0], StatementLine, None))
    batch.raise_problems()
    lines = {}
    for read in batch.facts.values():
        line = read.fact
        assert isinstance(line, StatementLine)
        cents = rounded(line.amount)
        key = str(line.month), line.participant, normal_name(line.code), line.subject
        lines[key] = cents if cents == line.amount else line.amount
    if not lines:
        raise InputError(f"Cannot reconcile. {path.name} has no lines.")
    return lines
