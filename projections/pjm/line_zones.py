"""The zone or LDA that each line falls in."""

from events.calendar import Month
from events.pjm import PjmExport
from projections.core.line_zones import NO_ZONE, UNKNOWN_ZONE
from projections.core.run import Run
from projections.core.statement import ROUNDING, UNDISTRIBUTED, Line
from projections.pjm import codes
from projections.pjm.deficiency.positions import holdings_of
from projections.pjm.performance.actual import performance_rows
from projections.pjm.supply.commitments import commitments
from projections.pjm.tables import needed_row

# What is undistributed for these reasons is a resource's. For any other, it is an area's or the market's.
_UNPAID_OF_A_RESOURCE = ("barred", codes.REBATE_CREDIT.code)


def _lda_of(run: Run, month: Month, resource: str, seller: str) -> str:
    """The first kind of row that names any decides, and it must name just one."""
    in_force = [entry.fact for entry, _ in commitments(run, month).get(resource, ())]
    held = holdings_of(run, resource, month)
    trades = (entry.fact for own in held for entry in own.replacements)
    for names in (
        (fact.lda for fact in in_force if fact.seller == seller),
        (fact.lda for fact in in_force),
        (entry.fact.lda for own in held for entry, _ in own.cleared),
        (fact.lda for fact in trades if fact.to_resource == resource),
        (row.text("lda") for row in performance_rows(run, month).get(resource, {}).values()),
    ):
        if found := set(filter(None, names)):
            return found.pop() if len(found) == 1 else UNKNOWN_ZONE
    return UNKNOWN_ZONE


def zone_of(run: Run, month: Month, line: Line) -> str:
    """By its code, since a resource may bear the name of a zone."""
    code, subject = line.code, line.subject
    if code in (ROUNDING, codes.SEASONAL_BALANCE.code):
        return NO_ZONE
    if code in (codes.EXPORT_CHARGE.code, codes.EXPORT_CREDIT.code):
        return needed_row(run, PjmExport, month.period, "id", subject).fact.source_zone
    if code == UNDISTRIBUTED:
        reason, _, subject = subject.partition(":")
        if reason not in _UNPAID_OF_A_RESOURCE:
            return subject or NO_ZONE
    return subject if codes.CODES[code].subject == "area" else _lda_of(run, month, subject, line.participant)
