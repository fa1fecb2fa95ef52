"""One participant's statement and its derivations as a single HTML file, to attach to a dispute."""

from collections.abc import Sequence

from events.calendar import Month
from events.issued import IssuedStatement
from ledger.reports.html.rendering import environment
from ledger.reports.html.tables import Table
from ledger.reports.statements import participant_totals
from ledger.views.view import Basis
from projections.core.derivation import Derivation
from projections.core.facts import Entry
from projections.core.report import Report
from projections.core.statement import Line


def dossier(
    month: Month,
    participant: str,
    issued: Entry[IssuedStatement] | None,
    is_final: bool,
    signed_by: Sequence[str],
    basis: Basis,
    head_hash: str,
    lines: Report,
    derivations: list[tuple[Line, Derivation]],
) -> str:
    return (
        environment()
        .get_template("dossier.html")
        .render(
            month=month,
            participant=participant,
            issued=issued,
            is_final=is_final,
            signed_by=signed_by,
            basis=basis,
            market=basis.market,
            head_hash=head_hash,
            warnings=lines.warnings,
            totals=Table.of(participant_totals(basis.market, lines)),
            derivations=derivations,
            # The number of each quantity already drawn, so that a second use links to the first.
            drawn={},
        )
    )
