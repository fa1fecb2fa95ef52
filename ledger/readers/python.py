"""Facts that a program hands over: models, or a DataFrame."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, cast

from pydantic import ValidationError

from events.base import Fact
from events.tables import TABLES
from ledger.readers.batch import Batch, Source
from ledger.readers.cells import column_at_fault, expectation
from ledger.readers.files import Hints, printable, read_sheet
from ledger.readers.sheets import UnreadableError, frame_sheet

if TYPE_CHECKING:
    import pandas as pd


def read_objects(
    batch: Batch, facts: "Fact | Iterable[Fact] | pd.DataFrame", name: str, hints: Hints
) -> None:
    name = printable(name)
    if hasattr(facts, "columns") and not isinstance(facts, Fact):
        sheet = frame_sheet(name, cast("pd.DataFrame", facts))
        try:
            read_sheet(batch, sheet, name, hints)
        except UnreadableError as error:
            batch.problem(sheet.source, str(error))
    else:
        for row, fact in enumerate([facts] if isinstance(facts, Fact) else facts, 1):
            _add_model(batch, fact, Source(name), row)


def _add_model(batch: Batch, fact: object, source: Source, row: int) -> None:
    if not isinstance(fact, Fact) or getattr(fact, "table", None) not in TABLES:
        batch.problem(source, f"expected a model from `events`; found {type(fact).__name__}", row)
        return
    try:
        # model_copy and model_construct skip validation, and the log must never hold what it cannot read.
        batch.add(TABLES[fact.table].model_validate(dict(fact)), source, row)
    except ValidationError as error:
        for detail in error.errors():
            batch.problem(source, expectation(detail), row, column_at_fault(detail))
