"""A report, through its map, to bills."""

from collections import defaultdict
from typing import Any

from events.bills import Bill
from events.calendar import Month
from ledger.intake.bills.amounts import Read, read_amounts, unread_rows, wrong_total
from ledger.intake.bills.columns import Columns, month_in, sections_for
from ledger.intake.bills.details import detailed, parts_by_subject
from ledger.intake.bills.maps import BillMap, NamedMap
from ledger.intake.bills.sections import Document
from ledger.intake.readers.batch import Batch, ReadBill
from ledger.intake.readers.options import Hints, UnreadableError
from projections.core.money import EXACT


def mapped_bills(batch: Batch, document: Document, named: NamedMap, hints: Hints) -> list[ReadBill]:
    given, source, read, remarks = named.map, document.source, list[Read](), [*document.remarks]
    if document.fault:
        raise UnreadableError(document.fault)
    if document.name and given.report and document.name != given.report.upper():
        raise UnreadableError(f"it is the report {document.name}, but the map is for {given.report}")
    for code, line in given.lines.items():
        for section in (sections := sections_for(document, line)):
            columns = Columns(batch, section, list(line.columns()), hints)
            read += read_amounts(columns, code, line, given.ids, remarks)
        remarks += unread_rows(document, sections, line)
    for heading, codes in given.totals.items():
        amounts = (own.amount for own in read if own.amount.code in codes)
        parts = [EXACT.minus(own.amount) if given.lines[own.code].negate else own.amount for own in amounts]
        for section in [own for own in document.sections if own.places(heading)][:1]:
            remarks += wrong_total(Columns(batch, section, [heading], hints), heading, codes, parts)
    if not read and not document.day:
        batch.raise_problems()
        raise UnreadableError("the map finds no amount in it")
    shared: dict[str, Any] = {
        "market": given.market,
        "report": document.name or given.report or named.name.removesuffix(".toml"),
        "subaccount": document.subaccount,
        # A month's report bears its first day.
        "day": document.day if document.day and document.day.day > 1 else None,
        "version": document.version or version_of(source.sha256),
        "codes": sorted(given.lines),
        "remarks": list(dict.fromkeys(remarks)),
    }
    return [
        ReadBill(
            Bill(month=month, customer=whose, amounts=tuple(own.amount for own in rows), **shared),
            rows[0].section.source if len({own.section.source for own in rows}) == 1 else source,
        )
        for (month, whose), rows in _grouped(
            document, given, _with_details(batch, document, given, read, hints)
        )
    ]


def _with_details(
    batch: Batch, document: Document, given: BillMap, read: list[Read], hints: Hints
) -> list[Read]:
    if not (detail := given.detail) or not given.subject:
        return read
    wanted = [given.subject, detail.group, detail.amount, detail.mw, *detail.rate]
    for section in (own for own in document.sections if all(map(own.places, wanted))):
        parts = parts_by_subject(Columns(batch, section, wanted, hints), given.subject, detail)
        ours = {given.ids.get(subject, subject): own for subject, own in parts.items()}
        read = [own._replace(amount=detailed(own.amount, ours.get(own.amount.subject, {}))) for own in read]
    return read


def _grouped(
    document: Document, given: BillMap, read: list[Read]
) -> list[tuple[tuple[Month, str], list[Read]]]:
    """By month and customer. An operator's report without rows still says that nothing is billed."""
    usual = given.customer or document.customer
    grouped: dict[tuple[Month, str], list[Read]] = defaultdict(list)
    for own in read:
        day, customer = own.amount.day or document.day, own.customer or usual
        sheet, file = own.section.source.sheet or "", document.source.file
        if (month := Month.of(day) if day else month_in(sheet) or month_in(file)) is None:
            raise UnreadableError(
                "its month is unknown: map its column as `date`, or put it in the file's name, as 2025-10"
            )
        grouped[month, given.ids.get(customer, customer)].append(own)
    if not read and document.day:
        grouped[Month.of(document.day), given.ids.get(usual, usual)] = []
    return sorted(grouped.items(), key=lambda item: item[0])


def version_of(sha256: str | None) -> str:
    """For a report that gives none, so that the same file is the same bill."""
    return f"file-{(sha256 or '')[:12]}"
