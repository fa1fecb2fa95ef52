"""The years whose bills Manual 18 describes."""

from events.calendar import Period
from projections.core.run import Run

MANUAL_18 = "billing.manual_18"


def follows_manual(run: Run, period: Period) -> bool:
    return run.is_on(MANUAL_18, period.first_day)
