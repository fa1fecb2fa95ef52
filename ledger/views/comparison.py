"""What a replay changes."""

from dataclasses import replace

from ledger.reports.statements import changes_report, gains_and_losses
from ledger.views.view import Settled, check_participant
from projections.core.report import Report


def compared(
    baseline: Settled, revised: Settled, *, months: str, participant: str | None, by: str | None
) -> Report:
    """The changed lines, or their sums by participant or by code."""
    check_participant(baseline.participants | revised.participants, participant, months)
    warnings = tuple(dict.fromkeys((*baseline.warnings, *revised.warnings)))
    changes = changes_report(baseline.amounts, revised.amounts, participant, warnings)
    return replace(gains_and_losses(changes, by), warnings=warnings) if by else changes
