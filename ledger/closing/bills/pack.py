"""What is sent to the operator with a dispute. It holds nothing of another participant's."""

import io
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from textwrap import fill
from zipfile import ZIP_DEFLATED, ZipFile

from events.codec import describe_cells
from events.errors import InputError
from events.tables import TABLES
from ledger import __version__
from ledger.closing.bills.disputes import Case
from ledger.closing.bills.ours import Ours
from ledger.closing.bills.theirs import Theirs
from ledger.intake.fact_history import versions_in
from ledger.reports.formats import as_csv_file
from ledger.reports.html.statement import dossier
from ledger.reports.statements import lines_report
from ledger.store.log import Log
from ledger.views.view import View
from projections.core.derivation import Derivation, derive_privately
from projections.core.money import EXACT, ZERO, rounded
from projections.core.report import Report, Row

_ANOTHER = "(another party)"
_CONTENTS = {
    "their-rows.csv": "the bill's rows for this line, as we read them",
    "derivation.html": "how our amount follows from the tariff, for a browser",
    "derivation.xlsx": "the same, as formulas that a spreadsheet recomputes",
    "our-rows/": "the rows that it rests on, by table, each with its file and row",
}


def dispute_pack(log: Log, case: Case) -> bytes:
    """As things stood when it was opened."""
    from ledger.reports.live_workbook import derivation_workbook

    dispute, basis = case.dispute, case.basis(log, case.dispute.facts_position)
    log.check_gapless()
    with (view := View(log, basis)).intact():
        ours = Ours(view, basis.market, dispute.month, may_be_partial=True)
        line, warnings = ours.line(case.key), view.own_warnings(ours.statement, dispute.participant)
    if ours.amount(case.key) != dispute.ours:
        raise InputError(
            f"This release computes that line otherwise than when dispute {dispute.id} was opened. "
            "Close it, and open another if the line still differs."
        )
    theirs = case.theirs(log, basis.position)
    files = {"their-rows.csv": as_csv_file(_their_rows(case, theirs))}
    head_hash = log.hash_at(basis.position)
    if line:
        (root,) = derive_privately([line.amount])
        own = tuple(text for text in warnings if not text.endswith("[partial]"))
        posted = lines_report({case.key: line.amount.value}, None, own)
        page = dossier(
            dispute.month, dispute.participant, None, False, (), basis, head_hash, posted, [(line, root)]
        )
        files |= {"derivation.html": page.encode(), "derivation.xlsx": derivation_workbook(root)}
        known = {
            dispute.participant,
            *(own.subject for own in ours.statement.lines if own[0] == dispute.participant),
        }
        files |= {f"our-rows/{table}.csv": as_csv_file(rows) for table, rows in _our_rows(log, root, known)}
    letter = "\r\n".join(_letter(case, theirs, head_hash, list(files)))
    out = io.BytesIO()
    with ZipFile(out, "w", ZIP_DEFLATED) as archive:
        for name, content in {"dispute.txt": letter.encode("utf-8-sig"), **files}.items():
            archive.writestr(name, content)
    return out.getvalue()


def _dollars(amount: Decimal | None) -> str:
    return "no such line" if amount is None else f"{rounded(amount):,}"


def _letter(case: Case, theirs: Theirs, head_hash: str, files: list[str]) -> Iterator[str]:
    dispute, market = case.dispute, case.market
    code = market.codes.get(dispute.code)
    yield from (f"Dispute {dispute.id}: {dispute.participant}, {dispute.month}, {market.title}", "")
    facts = [
        ("Line", f"{code.name} ({dispute.code})" if code else dispute.code),
        ("Subject", dispute.subject),
        *(("Bill", f"{own.bill.title}, in {own.file}") for own in theirs.covering(*case.key[:3])),
        ("Billed", _dollars(dispute.theirs)),
        ("Ours", _dollars(dispute.ours)),
        ("Difference", _dollars(EXACT.subtract(dispute.theirs or ZERO, dispute.ours or ZERO))),
        ("Opened", case.opened.recorded_at[:10]),
    ]
    yield from (f"{name + ':':<12}{value}" for name, value in facts)
    basis = (
        "Amounts are in dollars, and positive is paid to the participant. The difference is the billed "
        f"amount less ours. Computed by capacity-ledger {__version__} from the facts through position "
        f"{dispute.facts_position}, whose hash is {head_hash}."
    )
    for heading, text in (("Reason", case.opened.reason or ""), ("Cause", dispute.cause), ("Basis", basis)):
        yield from ("", heading, *fill(text, 100, break_long_words=False).splitlines())
    yield from ("", "Contents")
    yield from (
        f"{name}: {what}" for name, what in _CONTENTS.items() if any(f.startswith(name) for f in files)
    )


def _their_rows(case: Case, theirs: Theirs) -> Report:
    line = theirs.lines.get(case.key)
    rows: list[Row] = [
        (
            own.file,
            own.bill.version,
            a.row,
            str(a.day or ""),
            a.code,
            a.subject,
            a.amount,
            a.mw,
            a.rate,
            a.obligation_mw,
        )
        for own, a in (line.rows if line else ())
    ]
    return Report(
        ("file", "version", "row", "date", "code", "subject", "amount", "mw", "rate", "obligation_mw"), rows
    )


def _our_rows(log: Log, root: Derivation, own_names: set[str]) -> Iterator[tuple[str, Report]]:
    """As they were recorded. A file's row may hold others' figures in further columns, or private notes."""
    cited = {(node.event.position, node.event.key) for node in root.walk() if node.event}
    tables: dict[str, list[dict[str, str | int | None]]] = defaultdict(list)
    for position, event in sorted(log.events_at({position for position, _ in cited if position}).items()):
        for version in versions_in(TABLES[event.kind], event):
            if (position, describe_cells(version.key)) in cited:
                cells = {
                    column: _ANOTHER if text and _names_a_party(column) and text not in own_names else text
                    for column, text in (version.key | version.values).items()
                }
                source = {"file": event.source_file, "sheet": event.source_sheet, "row": version.row}
                source |= {"sha256": event.source_sha256}
                tables[event.kind].append(
                    {**cells, **{f"source_{name}": own for name, own in source.items()}}
                )
    for table, records in sorted(tables.items()):
        yield table, Report(tuple(records[0]), [tuple(map(_cell, record.values())) for record in records])


def _names_a_party(column: str) -> bool:
    return column.endswith(("resource", "participant", "seller"))


def _cell(text: str | int | None) -> Decimal | str | int | None:
    """A negative number must not be guarded as if it were a formula."""
    is_negative = isinstance(text, str) and text[:1] == "-" and text[1:].replace(".", "", 1).isdecimal()
    return Decimal(str(text)) if is_negative else text
