"""A report's sections as a table, and a first map of it for the user to finish."""

import json
import re
from collections.abc import Iterator

from ledger.intake.bills.maps import shipped_maps
from ledger.intake.bills.sections import Document, Section, is_date, is_figure
from ledger.intake.readers.cells import Cell, parse_text, squeezed
from projections.core.market import Market
from projections.core.report import Report, Row

_SUBJECTS = (
    "resource id",
    "asset id",
    "unit id",
    "resource",
    "zone",
    "location id",
    "asset",
    "unit",
    "lda",
    "region",
)
_DOLLARS = re.compile(r"(?i)amount|charge|credit|payment|dollars|penalty|settlement|\$")
_NOT_DOLLARS = re.compile(r"(?i)\brate\b|price|\$ ?/|\bmwh?\b")


def _example(section: Section, place: int) -> Cell:
    return next(
        (cells[place] for _, cells in section.rows if cells[place : place + 1] and cells[place] != ""), ""
    )


def _unit(section: Section, place: int) -> str:
    return section.units[place] if place < len(section.units) else ""


def sections_report(document: Document) -> Report:
    rows: list[Row] = [
        (
            *(number, section.source.sheet, section.header_row, len(section.rows)),
            *(heading, _unit(section, place), parse_text(_example(section, place))),
        )
        for number, section in enumerate(document.sections, 1)
        for place, heading in enumerate(section.headings)
        if heading
    ]
    faults = [f"{document.source.file}: {document.fault}."] if document.fault else []
    columns = ("section", "sheet", "header_row", "rows", "column", "unit", "example")
    return Report(columns, rows, (*faults, *document.remarks))


def _amounts(section: Section) -> list[str]:
    def is_amount(place: int, heading: str) -> bool:
        if unit := _unit(section, place):
            return unit.strip("()") == "$"
        is_named = _DOLLARS.search(heading) and not _NOT_DOLLARS.search(heading)
        return bool(is_named) and is_figure(_example(section, place))

    return [
        heading for place, heading in enumerate(section.headings) if heading and is_amount(place, heading)
    ]


def _subject(section: Section) -> str | None:
    names = [
        own
        for place, own in enumerate(section.headings)
        if not re.search(r"\$|MW", _unit(section, place)) and not _DOLLARS.search(own)
    ]
    return next((own for word in _SUBJECTS for own in names if word in own.casefold()), None)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def draft_map(document: Document, market: Market) -> str:
    """Only a column that bears a code's own name is mapped. The others wait, as comments, for their codes."""
    if shipped := shipped_maps().get(document.name):
        return shipped.text
    return "".join(f"{line}\n" for line in _draft(document, market))


def _draft(document: Document, market: Market) -> Iterator[str]:
    number, section = max(
        enumerate(document.sections, 1),
        key=lambda own: (bool(_amounts(own[1])), bool(own[1].rows), bool(_subject(own[1]))),
    )
    yield "# A draft. Check the section and the subject, and give each column that counts one of our codes."
    if document.name:
        yield f"report = {_quoted(document.name)}"
    yield f"section = {number}"
    yield f"subject = {_quoted(_subject(section) or next(filter(None, section.headings), ''))}"
    dated = [own for place, own in enumerate(section.headings) if own and is_date(_example(section, place))]
    if dated:
        yield f"{'# ' * bool(document.day)}date = {_quoted(dated[0])}"
    yield "# negate = true  # if the report shows what you pay as positive"
    codes = {squeezed(name): own.code for own in market.codes.values() for name in (own.code, own.name)}
    yield from ("", "[lines]")
    for heading in _amounts(section):
        code = codes.pop(squeezed(heading), None)
        yield f"{code or '# CODE'} = {_quoted(heading)}"
    yield '# CODE = { amount = "COLUMN", mw = "COLUMN", rate = "COLUMN" }'
    yield from ("", "[ids]", '# "THEIR ID" = "OUR ID"')
