"""Which files are bills, and which map reads each."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path

from events.bills import Bill, BilledAmount
from events.calendar import Month
from events.errors import InputError
from events.markets import MARKETS
from ledger.intake.bills.columns import fits
from ledger.intake.bills.keeping import kept_maps
from ledger.intake.bills.mapping import mapped_bills, version_of
from ledger.intake.bills.maps import NamedMap, joined, read_map, shipped_maps
from ledger.intake.bills.sections import Document, document_of, operators_report
from ledger.intake.readers.batch import Batch, ReadBill
from ledger.intake.readers.cells import normal_name
from ledger.intake.readers.files import open_file, read_paths
from ledger.intake.readers.formats import format_of
from ledger.intake.readers.headers import table_in_name, tables_fitting
from ledger.intake.readers.options import Hints, UnreadableError
from ledger.intake.readers.routing import reporting
from ledger.intake.readers.seen import remark_on_unseen
from ledger.intake.readers.sheets import Sheet
from ledger.intake.readers.statements import is_statement, statement_lines
from ledger.store.log import Log
from projections.markets import market_named

_NAMED_AS_BILL = re.compile(r"(bill|invoice)s?(?![a-z])")
_STATEMENT = "statement"
_DRAFT_A_MAP = "`capledger reconcile FILE --sections` drafts one"


@dataclass(frozen=True)
class BillReader:
    """It is offered each file, and takes those that are bills."""

    # For a statement whose codes do not say.
    market: Callable[[], str]
    # Those that earlier imports were given, each with its report's name, the latest last.
    kept_maps: Callable[[], Sequence[tuple[str, NamedMap]]]
    given: NamedMap | None = None
    # Whether the user has said that every file is one.
    takes_all: bool = False

    def __call__(self, batch: Batch, sheets: list[Sheet], name: str, hints: Hints) -> bool:
        bills = None
        with reporting(batch, sheets[0].source._replace(sheet=None)):
            if (bills := self._bills(batch, sheets, name, hints)) is None:
                return False
        batch.bills += bills or ()
        return True

    def _bills(self, batch: Batch, sheets: list[Sheet], name: str, hints: Hints) -> list[ReadBill] | None:
        if self.given:
            return self._mapped(batch, sheets, document_of(sheets), self.given, hints)
        if report := operators_report(sheets):
            known = [
                own for named, own in (*shipped_maps().items(), *self.kept_maps()) if named == report.name
            ]
            if not known:
                raise UnreadableError(
                    f"we have no map of {report.name} ({report.title}): give --map; {_DRAFT_A_MAP}"
                )
            return self._mapped(batch, sheets, report, joined(known), hints)
        if any(map(is_statement, sheets)):
            # A statement of our own may lie among the inputs, and must not pass for the operator's.
            is_bill = self.takes_all or _NAMED_AS_BILL.match(normal_name(name))
            return self._statement(batch, sheets, hints) if is_bill else None
        if not self.takes_all and _may_be_inputs(sheets, name, hints):
            return None
        if kept := self.kept_maps():
            document = document_of(sheets)
            fitting = [(report, own) for report, own in kept if fits(document, own)]
            if len(reports := sorted({report for report, _ in fitting})) > 1:
                raise UnreadableError(f"it fits the kept maps of {' and '.join(reports)}: give --map")
            if fitting:
                return self._mapped(batch, sheets, document, joined([own for _, own in fitting]), hints)
        if not self.takes_all:
            return None
        if any("code" in sheet.columns for sheet in sheets):
            return self._statement(batch, sheets, hints)
        raise UnreadableError(
            f"expected the columns month, participant, code, subject and amount, or --map; {_DRAFT_A_MAP}"
        )

    def _mapped(
        self, batch: Batch, sheets: list[Sheet], document: Document, named: NamedMap, hints: Hints
    ) -> list[ReadBill]:
        bills = mapped_bills(batch, document, named, hints)
        for sheet in sheets:
            remark_on_unseen(batch, sheet)
        if named in shipped_maps().values():
            return bills
        return [own._replace(bill=own.bill.model_copy(update={"map": named.text})) for own in bills]

    def _statement(self, batch: Batch, sheets: list[Sheet], hints: Hints) -> list[ReadBill]:
        grouped: dict[tuple[Month, str], list[BilledAmount]] = defaultdict(list)
        lines = statement_lines(batch, sheets, hints)
        for line, _, row in lines:
            own = BilledAmount(code=line.code, subject=line.subject, amount=line.amount, row=row)
            grouped[line.month, line.participant].append(own)
        codes = {line.code for line, _, _ in lines}
        known = [name for name in MARKETS if codes & market_named(name).codes.keys()]
        market = known[0] if len(known) == 1 else self.market()
        shared = {"market": market, "report": _STATEMENT, "version": version_of(sheets[0].source.sha256)}
        return [
            ReadBill(
                Bill.model_validate(shared | {"month": when, "customer": who, "amounts": own}), lines[0][1]
            )
            for (when, who), own in grouped.items()
        ]


def bill_reader(
    log: Log, market: Callable[[], str], map: str | PathLike[str] | None = None, takes_all: bool = False
) -> BillReader:
    given = None if map is None else read_map(Path(map))
    return BillReader(market, cache(lambda: kept_maps(log)), given, takes_all)


def _may_be_inputs(sheets: list[Sheet], name: str, hints: Hints) -> bool:
    return bool(hints.table or table_in_name(name)) or any(
        format_of(sheet) or table_in_name(sheet.source.sheet or "") or tables_fitting(sheet, hints)
        for sheet in sheets
    )


def read_bills(path: Path, reader: BillReader, hints: Hints) -> tuple[list[ReadBill], list[str]]:
    """With what the user should know of the reading."""
    batch = Batch(failure="Cannot reconcile.")
    read_paths(batch, [path], hints, reader)
    if batch.facts or batch.days:
        raise InputError(f"Cannot reconcile. {path.name} holds facts to import, and is not a statement.")
    batch.raise_problems()
    if not batch.bills:
        raise InputError(f"Cannot reconcile. {path.name} has no lines.")
    return batch.bills, batch.remarks


def read_document(path: Path, hints: Hints) -> Document:
    batch = Batch(failure="Cannot show its sections.")
    sheets = open_file(batch, path, hints)
    batch.raise_problems()
    if not sheets or not (document := document_of(sheets)).sections:
        raise InputError(f"{path.name} has no row of headings, and so no section.")
    return document
