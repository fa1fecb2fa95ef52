"""The form that all of the ISO's settlement reports share.

Each row starts with its kind: C a comment, H headings or units, D data, T the count of the data, and S or E
who may read it. A fourth comment gives the settlement date and the version.
"""

import re

from ledger.intake.bills.sections import Document, Section, headings_of
from ledger.intake.readers.cells import parse_text
from ledger.intake.readers.dates import parse_date, parse_timestamp
from ledger.intake.readers.sheets import HEADER_SEARCH_ROWS, Sheet, is_blank

_DATED = re.compile(r"Date: ?(\d\d?/\d\d?/\d{4}) and Version: ?(\d\d?/\d\d?/\d{4} \d\d?:\d\d:\d\d)")
_NAME = re.compile(r"(?i)([a-z]{2}_[a-z0-9_]+?)_\d{9}_\d{10}_\d{14}(?:_([^.]+))?")
_KINDS = ("C", "H", "D", "T", "S", "E")
# The security block lists users, of whom there may be many.
_OPENING_ROWS = 2000


def _comment(sheet: Sheet, index: int) -> str:
    """A name with a comma may not be quoted."""
    return ", ".join(parse_text(cell) for cell in sheet.rows[index][1:] if cell != "")


def _opening(sheet: Sheet) -> list[str]:
    comments: list[str] = []
    for index, cells in enumerate(sheet.rows[:_OPENING_ROWS]):
        if cells and (cells[0] in ("H", "D") or (not comments and index >= HEADER_SEARCH_ROWS)):
            break
        if cells and cells[0] == "C":
            comments.append(_comment(sheet, index))
    return comments


def settlement_report(sheet: Sheet) -> Document | None:
    comments = _opening(sheet)
    at, dated = next(((n, own) for n, text in enumerate(comments) if (own := _DATED.search(text))), (0, None))
    if dated is None:
        return None
    # The name on disk may have been changed.
    names = list(filter(None, map(_NAME.match, (*comments, sheet.source.file.rpartition("/")[2]))))
    title = next((text for text in comments[max(at - 3, 0) : at] if not _NAME.match(text)), "report")
    customer = comments[at - 1] if at and not _NAME.match(comments[at - 1]) else ""
    report = Document(
        sheet.source,
        [],
        name=(names[0][1] if names else title).upper(),
        title=title,
        customer=customer.removeprefix("Customer Name:").strip(),
    )
    _fill(report, sheet)
    report.subaccount = re.sub(
        r"^0+(?=\d)", "", next((own[2] for own in names if own[2]), _subaccount(report))
    )
    try:
        report.day = parse_date(dated[1], "month-first")
        report.version = f"{parse_timestamp(dated[2], 'month-first').isoformat()}Z"
    except ValueError:
        report.fault = f"expected a true date and version; found {dated[0]!r}"
    return report


def _subaccount(report: Document) -> str:
    """Only a report whose name ends in SUB has a file for each."""
    listed = {
        parse_text(cells[place])
        for section in (report.sections if report.name.endswith("SUB") else ())
        for place in section.places("Subaccount ID")
        for _, cells in section.rows
        if place < len(cells)
    }
    return listed.pop() if len(listed) == 1 else ""


def _fill(report: Document, sheet: Sheet) -> None:
    count, counted_at, before = 0, 0, ""
    for number, cells in zip(sheet.numbers, sheet.rows, strict=True):
        # A title or Excel's `sep=` may have been put on top.
        if is_blank(cells) or (not before and cells[0] not in _KINDS):
            continue
        kind, last = cells[0], report.sections[-1] if report.sections else None
        if kind not in _KINDS or (kind == "D" and last is None):
            report.fault = f"expected row {number} to start with C, H, D or T, and data below headings"
        elif counted_at and kind in ("H", "D"):
            report.fault = f"it goes on after its closing count in row {counted_at}: give each report a file"
        elif kind == "H" and last and before == "H" and not last.units and _are_units(headings_of(cells[1:])):
            last.units = headings_of(cells[1:])
        elif kind == "H":
            report.sections.append(Section(sheet.source, number, headings_of(cells[1:])))
        elif kind == "D" and last:
            count += 1
            if "no data exists" not in str(cells[1:2]).lower():
                last.rows.append((number, cells[1:]))
        elif kind == "T":
            counted_at, stated = number, re.match(r"\d{1,12}", "".join(map(parse_text, cells[1:2])))
            if not stated or int(stated[0]) != count:
                report.remarks.append(
                    f"{sheet.source.place(number)}: its closing count is {stated[0] if stated else 'blank'}, "
                    f"but it has {count:,} rows of data. Rows may have been lost or added."
                )
        before = str(kind)
    if not counted_at:
        report.fault = "it was cut off: it lacks the closing count, which starts with T. Download it again"


def _are_units(texts: list[str]) -> bool:
    """A section without rows or units is followed at once by the next one's headings."""
    known = r"(?i)string|number|date.*|hour end.*|.*[$%].*|[mk]wh?|"
    return sum(bool(re.fullmatch(known, text)) for text in texts) * 2 > len(texts)
