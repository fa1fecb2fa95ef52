"""A statement in `settle`'s columns, such as the ISO's."""

from events.base import Fact
from events.calendar import Month
from events.fields import Name, Number
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.blocks import blocks_of
from ledger.intake.readers.cells import normal_name
from ledger.intake.readers.options import Hints
from ledger.intake.readers.routing import reporting
from ledger.intake.readers.seen import as_seen, remark_on_merged, remark_on_unseen
from ledger.intake.readers.sheets import Sheet
from ledger.intake.readers.tables import read_table, without_ignored
from ledger.reports.formats import unguarded


class StatementLine(Fact):
    table = "a statement"
    key_columns = ("month", "participant", "code", "subject")

    month: Month
    participant: Name
    code: Name
    subject: Name
    amount: Number


def is_statement(sheet: Sheet) -> bool:
    return {"code", "amount"} <= set(sheet.columns)


def statement_lines(
    batch: Batch, sheets: list[Sheet], hints: Hints
) -> list[tuple[StatementLine, Source, int]]:
    """They are no facts, so the batch gets only their problems and remarks."""
    own = batch.apart()
    sheets = [as_seen(sheet) for sheet in sheets]
    for sheet in list(filter(is_statement, sheets)) or sheets[:1]:
        remark_on_merged(own, sheet)
        remark_on_unseen(own, sheet)
        with reporting(own, sheet.source):
            for block in blocks_of(sheet):
                read_table(own, without_ignored(block, hints), StatementLine, hints, is_bill=True)
    lines = []
    for line, source, row in own.facts.values():
        assert isinstance(line, StatementLine)
        unguard = unguarded if source.file.lower().endswith(".csv") else str
        names = {"participant": unguard(line.participant), "subject": unguard(line.subject)}
        lines.append((line.model_copy(update=names | {"code": normal_name(line.code)}), source, row))
    return lines
