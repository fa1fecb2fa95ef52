"""What a replay changes."""

from dataclasses import replace
from typing import Literal, cast

from ledger.reports.statements import LINE_COLUMNS, LineKey, changes_report, gains_and_losses
from ledger.views.view import Settled, check_participant
from projections.core.report import Report, Row

Grouping = Literal["participant", "code", "zone", "month"]


def group_of(line: LineKey, by: Grouping, baseline: Settled, revised: Settled) -> str:
    """A line whose zone a revision moves stays in the baseline's, so that its change is not split in two."""
    if by == "zone":
        return baseline.zones.get(line) or revised.zones[line]
    return line[LINE_COLUMNS.index(by)]


def compared(
    baseline: Settled, revised: Settled, *, months: str, participant: str | None, by: Grouping | None
) -> Report:
    """The changed lines, or their sums."""
    check_participant(baseline.participants | revised.participants, participant, months)
    warnings = tuple(dict.fromkeys((*baseline.warnings, *revised.warnings)))
    changes = changes_report(baseline.amounts, revised.amounts, participant, warnings)
    if by is None:
        return changes
    rows: list[Row] = [
        (group_of(cast(LineKey, row[: len(LINE_COLUMNS)]), by, baseline, revised), row[-1])
        for row in changes.rows
    ]
    return replace(gains_and_losses(Report((by, "change"), rows), by), warnings=warnings)
