"""Statements as a workbook: their lines and totals, what each line is for, and what they rest on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from events.calendar import Month
from events.issued import IssuedStatement
from events.record import Event
from ledger import __version__
from ledger.reports.live_rows import LiveRows
from ledger.reports.live_sheet import LiveSheet
from ledger.reports.statements import LineKey, participant_totals
from ledger.reports.workbooks import warnings_sheet, workbook, write_sheets
from ledger.views.view import Basis
from projections.core.billing import figures_of
from projections.core.derivation import derive_privately
from projections.core.facts import Entry, Facts
from projections.core.report import Report, Row, figure
from projections.core.run import Run
from projections.core.statement import Line

# `reconcile` takes any sheet with both `code` and `amount` for more lines, so here the code is `line`.
_DETAILS = ("month", "participant", "line", "title", "subject", "name", "mw", "rate", "rate_unit", "amount")


@dataclass(frozen=True)
class Provenance:
    basis: Basis
    # The last event that the statements take into account.
    last_event: Event | None
    issued: Entry[IssuedStatement] | None = None
    is_final: bool = False
    signed_by: Sequence[str] = ()

    def rows(self) -> Iterator[Row]:
        basis, issued = self.basis, self.issued
        yield "Market", basis.market.title
        yield "Version", str(issued.fact.version) if issued else "not an issued version"
        if issued:
            yield "Issued", _moment(issued.event)
            yield "Final", "yes" if self.is_final else "no: it awaits approval"
            yield "Hash of the version", issued.event.hash
            yield from (("Signed with the key", key) for key in self.signed_by)
        yield "Facts through position", str(basis.position)
        if self.last_event:
            yield "Last fact recorded", _moment(self.last_event)
            yield "Hash of the facts", self.last_event.hash
        for name, _ in sorted(basis.overlay.files, key=str) if basis.overlay else ():
            yield "With rows that are not recorded, from", name
        yield "Settled as", "a portfolio, on published figures" if basis.portfolio else "a whole market"
        yield "Rules", "; ".join(map(str, basis.rules.revisions)) or "built in"
        yield "Program", f"capacity-ledger {issued.fact.program_version if issued else __version__}"
        yield "Sign", "Positive amounts are paid to the participant."


def _moment(event: Event) -> str:
    return f"{event.recorded_at[:10]} {event.recorded_at[11:16]} UTC"


def _details(lines: Report, derived: Mapping[LineKey, Line], basis: Basis, facts: Facts) -> Report:
    market, run = basis.market, Run(facts, basis.rules)
    names = {month: market.resource_names(run, Month(str(month))) for month in {row[0] for row in lines.rows}}
    rows: list[Row] = []
    for row in lines.rows:
        key = month, participant, code, subject = cast(LineKey, row[:4])
        figures = figures_of(derived[key], Month(month)) if key in derived else {}
        mw, rate = figures.get("mw"), figures.get("rate")
        title = market.codes[code].name if code in market.codes else None
        billed = figure(mw) if mw else None, *((figure(rate), rate.unit) if rate else (None, None))
        rows.append((*key[:3], title, subject, names[month].get((participant, subject)), *billed, row[4]))
    return Report(_DETAILS, rows)


def _derivations(lines: Report, derived: Mapping[LineKey, Line]) -> LiveSheet:
    """One sheet for all the lines, so that an input that several read has one cell."""
    keys = [cast(LineKey, row[:4]) for row in lines.rows]
    rows = LiveRows(derive_privately(derived[key].amount for key in keys))
    for row, (month, _, _, subject) in zip(rows.roots, keys, strict=True):
        row.about = f"{subject}, {month}"
    return LiveSheet(rows.total("Total of the lines", keys[0][1] if keys else ""), rows.roots)


def statement_workbook(
    lines: Report, derived: Mapping[LineKey, Line], source: Provenance, facts: Facts, has_derivations: bool
) -> bytes:
    """A line that `derived` lacks has no MW or rate. Derivations stop where others' figures enter."""
    live = _derivations(lines, derived) if has_derivations else None
    sheets = {
        "Lines": lines,
        "Totals": participant_totals(source.basis.market, lines),
        **warnings_sheet(lines.warnings),
        "Details": _details(lines, derived, source.basis, facts),
        "About": Report(("item", "value"), list(source.rows())),
    }

    def write(book: Any) -> None:
        if live:
            live.write(book, "Derivations", len(lines.warnings))
        write_sheets(book, sheets)

    return workbook(write)
