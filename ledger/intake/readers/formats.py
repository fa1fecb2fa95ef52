"""Files in their publishers' own forms. Each market declares those that it can read."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from ledger.intake.readers.batch import Batch, Source
from ledger.intake.readers.options import Hints
from ledger.markets import parts_of_all

if TYPE_CHECKING:
    from ledger.intake.bills.sections import Document
    from ledger.intake.readers.sheets import Sheet


class SheetFormat(NamedTuple):
    fits: Callable[["Sheet"], bool]
    # It is given the sheet's name, or else its file's.
    read: Callable[[Batch, "Sheet", str, Hints], None]
    # The places of the only columns that it reads, where leaving out the others saves time.
    needed_columns: Callable[["Sheet"], list[int]] = lambda header: []
    # Whether a sheet's own name tells its reader something, so that the file's must not replace it.
    reads_name: Callable[[str], object] = lambda name: False


class DocumentFormat(NamedTuple):
    """Of JSON."""

    fits: Callable[[Any], bool]
    read: Callable[[Batch, Source, Any, Hints], None]


class Formats(NamedTuple):
    sheets: tuple[SheetFormat, ...] = ()
    documents: tuple[DocumentFormat, ...] = ()
    # For workbooks that are read as a whole: each gives the reading, if the sheets are its own.
    workbooks: tuple[Callable[[Batch, list["Sheet"]], Callable[[], None] | None], ...] = ()
    # Headings by which a header is found below a title.
    columns: tuple[str, ...] = ()
    # Keywords that may head a wide table's columns, each with the unit of the numbers below it.
    units: tuple[tuple[str, str], ...] = ()
    # Each gives a sheet's sections, if it is a settlement report in its operator's own form.
    reports: tuple[Callable[["Sheet"], "Document | None"], ...] = ()


@cache
def known_formats() -> Formats:
    declared: list[Formats] = parts_of_all("formats", "FORMATS")
    return Formats._make(sum(field, ()) for field in zip(*declared, strict=True))


def format_of(sheet: "Sheet") -> SheetFormat | None:
    return next((known for known in known_formats().sheets if known.fits(sheet)), None)


def needed_columns(header: "Sheet") -> list[int]:
    """An empty list stands for all."""
    own = format_of(header)
    return own.needed_columns(header) if own else []
