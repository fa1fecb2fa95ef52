"""The ISO's statement against ours."""

from decimal import Decimal
from difflib import get_close_matches

from events.calendar import Month
from events.errors import expected_among
from ledger.closing.versions import Version, issued_versions
from ledger.reports.statements import LINE_COLUMNS, Amounts, amounts, differing
from ledger.store.log import Log
from ledger.views.view import Basis, View, check_participant
from projections.core.money import EXACT, ZERO
from projections.core.report import Report, Row
from projections.core.statement import ROUNDING, UNDISTRIBUTED


def reconcile(
    log: Log, theirs: Amounts, against: Basis | list[Version], tolerance: Decimal, participant: str | None
) -> Report:
    """Largest first. A `missing` line is absent from their statement, and an `extra` one from ours."""
    billed = {key[1] for key in theirs}
    alone = participant or (next(iter(billed)) if len(billed) == 1 else None)
    ours, warnings = _our_side(log, sorted({Month(key[0]) for key in theirs}), against, alone)
    settled = {key[1] for key in ours}
    check_participant(billed | settled, participant, "either statement")
    unbilled = {name.casefold(): name for name in sorted(settled - billed)}
    for name in sorted(billed - settled):
        for close in get_close_matches(name.casefold(), unbilled, n=1):
            warnings.append(f"{name} has no lines of ours. Did you mean {unbilled[close]}?")
    codes = (against if isinstance(against, Basis) else against[0]).market.codes
    for code in sorted({key[2] for key in theirs} - codes.keys() - {ROUNDING, UNDISTRIBUTED}):
        warnings.append(f"{code} is no code of ours. {expected_among(code, codes)}")
    # The ISO sends each participant only its own lines.
    if participant is None and len(billed) == 1 and billed < settled:
        (participant,) = billed
        warnings.append(f"The file holds only {participant}'s lines, so only those are compared.")
    found = []
    for key in differing(theirs, ours):
        difference = EXACT.subtract(theirs.get(key, ZERO), ours.get(key, ZERO))
        if difference.copy_abs() > tolerance and participant in (None, key[1]):
            status = "missing" if key not in theirs else "extra" if key not in ours else "differs"
            found.append((difference.copy_abs(), (*key, status, ours.get(key), theirs.get(key), difference)))
    rows: list[Row] = [row for _, row in sorted(found, key=lambda pair: pair[0], reverse=True)]
    return Report((*LINE_COLUMNS, "status", "ours", "theirs", "difference"), rows, tuple(warnings))


def _our_side(
    log: Log, months: list[Month], against: Basis | list[Version], participant: str | None
) -> tuple[Amounts, list[str]]:
    if isinstance(against, Basis):
        view = View(log, against)
        statements = view.statements(months)
        ours, warnings = amounts(statements), list(view.warnings(statements, participant))
        figures = view.differences_from_published(months)
        latest = {
            found.issued.month: found
            for found in issued_versions(log, against.market, against.position, (months[0], months[-1]))
        }
        warnings += [
            f"{found} was issued under other rules, or another view. --version compares with it."
            for month, found in latest.items()
            if month in months and found.carried_to(against.position).identity() != against.identity()
        ]
    else:
        ours, warnings = {key: amount for version in against for key, amount in version.amounts().items()}, []
        figures = [
            difference
            for version in against
            for difference in View(log, version.basis()).differences_from_published([version.issued.month])
        ]
    return ours, warnings + [
        f"A published figure differs, which is the usual cause. {figure}" for figure in figures
    ]
