"""Facts that a program hands over: models, or a DataFrame."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, cast

from pydantic import ValidationError
from pydantic_core import to_json

from events.base import Fact
from events.errors import InputError
from events.tables import TABLES
from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.cells import Cell, column_at_fault, expectation, printable
from ledger.intake.readers.options import Hints
from ledger.intake.readers.routing import read_sheet
from ledger.intake.readers.sheets import Cells, Sheet, as_cell

if TYPE_CHECKING:
    import pandas as pd


def read_objects(
    batch: Batch, facts: "Fact | Iterable[Fact] | pd.DataFrame", name: str, hints: Hints
) -> None:
    name = printable(name)
    if hasattr(facts, "columns") and not isinstance(facts, Fact):
        read_sheet(batch, _frame_sheet(batch, name, cast("pd.DataFrame", facts)), name, hints)
    elif hints != Hints():
        raise InputError("Options such as table and location go with a DataFrame, and not with models.")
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


def _frame_sheet(batch: Batch, name: str, frame: "pd.DataFrame") -> Sheet:
    """The first row of data is row 1. It is kept as JSON, which `pd.read_json(orient="split")` reads."""
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    columns = [_cells(series) for _, series in frame.items()]
    rows: list[Cells] = [[str(heading) for heading in frame.columns], *zip(*columns, strict=True)]
    table = {"columns": rows[0], "data": rows[1:]}
    try:
        kept = to_json(table)
    except ValueError:
        # Text that is not Unicode, which its reader will name.
        kept = json.dumps(table, separators=(",", ":"), default=str).encode()
    return Sheet(Source(name, batch.files.add(kept)), rows, range(len(rows)), header_at=0)


def kept_frame(source: Source, content: bytes) -> Sheet | None:
    """No file of this shape can be imported, so it was a DataFrame."""
    if not content.startswith(b'{"columns":['):
        return None
    with suppress(ValueError):
        if list(table := json.loads(content)) == ["columns", "data"]:
            return Sheet(
                source, [table["columns"], *table["data"]], range(len(table["data"]) + 1), header_at=0
            )
    return None


def _cells(series: "pd.Series[Any]") -> list[Cell]:
    import pandas as pd

    if series.dtype == object:
        return ["" if blank else as_cell(v) for v, blank in zip(series.array, series.isna(), strict=True)]
    # In a column of one type, equal values are the same cell. A blank has the code −1.
    codes, distinct = series.factorize()
    return list(map([*map(as_cell, pd.Index(distinct).array), ""].__getitem__, codes.tolist()))
