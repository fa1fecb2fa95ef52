"""Emergencies, and what resources delivered in them (Manual 18, 8.4A)."""

from events.base import FiveMinuteFact, SeriesFact
from events.calendar import ONE_INTERVAL
from events.fields import MW, Dollars, Name, NonNegative, SignedMW


class PjmAssessmentInterval(FiveMinuteFact):
    """A Performance Assessment Interval. It covers its LDA and those within it."""

    table = "pjm_assessment_intervals"
    key_columns = ("interval_start", "lda")

    lda: Name
    balancing_ratio: NonNegative | None = None
    net_imports_mw: SignedMW | None = None
    total_charges: Dollars | None = None
    total_bonus_mw: MW | None = None


class PjmPerformance(FiveMinuteFact, SeriesFact):
    table = "pjm_performance"
    key_columns = ("resource", "interval_start")
    step = ONE_INTERVAL
    steps_name = "intervals"

    resource: Name
    actual_mw: SignedMW
    exempt_mw: MW | None = None
    scheduled_mw: MW | None = None
    # Of a resource with no commitment.
    seller: Name | None = None
    lda: Name | None = None
