"""A derivation as a workbook that a spreadsheet computes again."""

from collections.abc import Sequence
from typing import Any

from ledger.reports.live_rows import LiveRows
from ledger.reports.live_sheet import LiveSheet
from ledger.reports.workbooks import warnings_sheet, workbook, write_sheets
from ledger.views.garbage_collection import collection_paused
from projections.core.derivation import Derivation


def derivation_workbook(root: Derivation) -> bytes:
    """A quantity whose inputs the derivation withholds is an input here."""
    return explained_workbook(root, ())


@collection_paused()
def explained_workbook(root: Derivation, warnings: Sequence[str], depth: int | None = None) -> bytes:
    sheet = LiveSheet(LiveRows([root], depth).roots[0])

    def write(book: Any) -> None:
        sheet.write(book, "Derivation", len(warnings))
        write_sheets(book, warnings_sheet(warnings))

    return workbook(write)
