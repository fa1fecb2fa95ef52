"""PJM's own workbooks for a Base Residual Auction."""

from collections.abc import Callable
from functools import partial

from ledger.intake.readers.batch import Batch
from ledger.intake.readers.formats import Formats
from ledger.intake.readers.sheets import Sheet
from ledger.markets.pjm.formats.grid import Workbook
from ledger.markets.pjm.formats.planning import read_planning
from ledger.markets.pjm.formats.results import read_results

_TITLES = (
    (r"bra_(resource_clearing|load_pricing)_results", read_results),
    (r"base_residual_auction_planning_parameters", read_planning),
)


def _reader_for(batch: Batch, sheets: list[Sheet]) -> Callable[[], None] | None:
    """By a sheet's title, which starts with the Delivery Year."""
    for title, read in _TITLES:
        if book := Workbook.titled(batch, sheets, title):
            return partial(read, book)
    return None


FORMATS = Formats(workbooks=(_reader_for,))
