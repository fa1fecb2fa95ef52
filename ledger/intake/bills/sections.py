"""Any report as sections: each a row of headings, and the rows below it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from ledger.intake.readers.batch import Source
from ledger.intake.readers.cells import Cell, parse_text, squeezed
from ledger.intake.readers.dates import parse_timestamp
from ledger.intake.readers.formats import known_formats
from ledger.intake.readers.numbers import decimal_mark_shown, is_accounting_zero
from ledger.intake.readers.seen import as_seen
from ledger.intake.readers.sheets import Cells, Sheet, is_blank

_DIGITS = re.compile(r"[-+($\s]*\d+[)-]?")
_UNIT = re.compile(r"(?i)\(?(\$(/[\w-]+)?|%|[mk]wh?|string|number|date|text)\)?")


@dataclass(eq=False)
class Section:
    source: Source
    header_row: int
    headings: list[str]
    units: list[str] = field(default_factory=list)
    # Each with the number that the user knows it by.
    rows: list[tuple[int, Cells]] = field(default_factory=list)

    def places(self, heading: str) -> list[int]:
        """Case and spacing do not matter. Signs do, where only they tell two headings apart."""
        alike = [n for n, own in enumerate(self.headings) if own and squeezed(own) == squeezed(heading)]
        return [n for n in alike if self.headings[n].casefold() == heading.strip().casefold()] or alike


@dataclass
class Document:
    source: Source
    sections: list[Section]
    # These are known only from an operator's own form.
    name: str = ""
    title: str = "report"
    customer: str = ""
    subaccount: str = ""
    day: date | None = None
    version: str = ""
    remarks: list[str] = field(default_factory=list)
    # Why it cannot be read as a bill, though its sections can be shown.
    fault: str | None = None


def headings_of(cells: Cells) -> list[str]:
    texts = [" ".join(parse_text(cell).split()) for cell in cells]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def operators_report(sheets: list[Sheet]) -> Document | None:
    found = [own for sheet in sheets for read in known_formats().reports if (own := read(sheet))]
    if len(found) > 1:
        found[0].fault = "it holds several reports, one on each sheet: save each as a file"
    return found[0] if found else None


def document_of(sheets: list[Sheet]) -> Document:
    sections = (section for sheet in sheets for section in _sections(as_seen(sheet)))
    return operators_report(sheets) or Document(sheets[0].source._replace(sheet=None), list(sections))


def is_figure(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    if not any(map(str.isdigit, cell)):
        return is_accounting_zero(cell)
    return bool(_DIGITS.fullmatch(re.sub(r"[.,']", "", cell)) or decimal_mark_shown([cell]))


def is_date(cell: Cell) -> bool:
    try:
        return not is_figure(cell) and bool(parse_timestamp(cell, "month-first"))
    except ValueError:
        return False


def _sections(sheet: Sheet) -> Iterator[Section]:
    """A row of words alone starts one after a blank row, or where it is wider than the header above.
    Elsewhere it is data, so that a word in place of an amount is refused, and hides no rows."""
    found: list[Section] = []
    is_apart = True
    for number, cells in zip(sheet.numbers, sheet.rows, strict=True):
        filled = [cell for cell in cells if cell != ""]
        last = found[-1] if found else None
        if len(filled) < 2 and not (filled and last and is_figure(filled[0])):
            is_apart = is_apart or is_blank(cells) or not (last and last.rows)
            # A subject with nothing beside it is no amount, and a title or a footer is no row.
            continue
        is_words = not any(is_figure(cell) or is_date(cell) for cell in filled)
        if str(filled[0]).endswith(":") and not (last and last.rows):
            continue
        if last and is_words and not last.rows and all(_UNIT.fullmatch(str(cell)) for cell in filled):
            last.units = headings_of(cells)
        elif last and headings_of(cells) == last.headings:
            pass
        elif is_words and (not last or is_apart or len(filled) > sum(map(bool, last.headings))):
            found.append(Section(sheet.source, number, headings_of(cells)))
        elif last:
            last.rows.append((number, cells))
        is_apart = False
    return (own for own in found if own.rows or own is found[-1])
