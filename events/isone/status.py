"""Hourly records from which a resource's available MW is derived, and what adjusts its score."""

from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from events.base import HourlyFact, IntervalFact, MonthsFact, PeriodFact
from events.fields import MW, Count, Day, HourStart, Minutes, Name, Ratio
from events.isone.supply import two_resources


class UnitStatus(HourlyFact):
    """A generator's hour, or a Settlement Only Resource's, which needs only `metered_mw`."""

    table = "unit_status"
    key_columns = ("resource", "hour_start")

    resource: Name
    hour_start: HourStart
    status: (
        Literal[
            "online", "offline", "unavailable", "not_following", "transmission_outage", "self_schedule_denied"
        ]
        | None
    ) = None
    economic_max_mw: MW | None = None
    metered_mw: MW | None = None
    # Cold notification time plus cold start time.
    start_minutes: Minutes | None = None
    offered_competitively: bool | None = None
    export_mw: MW | None = None
    planned_outage_mw: MW | None = None


class ImportStatus(HourlyFact):
    table = "import_status"
    key_columns = ("resource", "hour_start")

    resource: Name
    hour_start: HourStart
    status: Literal["delivering", "not_requested", "not_offered", "not_delivered", "interface_full"]
    transaction_mw: MW | None = None
    planned_outage_mw: MW | None = None


class ResponseComponent(MonthsFact):
    """A Demand Response Resource: one of the parts of a Demand Response Capacity Resource."""

    table = "response_components"

    resource: Name
    audited_mw: MW
    largest_asset_mw: MW | None = None


class ResponseStatus(HourlyFact):
    table = "response_status"
    key_columns = ("component", "hour_start")

    component: Name
    hour_start: HourStart
    status: Literal["following", "not_following", "idle", "unavailable"]
    reduction_mw: MW | None = None
    dispatch_mw: MW | None = None
    minimum_mw: MW | None = None
    maximum_mw: MW | None = None
    baseline_mw: MW | None = None
    actual_load_mw: MW | None = None
    net_supply_mw: MW | None = None
    net_supply_limit_mw: MW | None = None
    offered_minutes: Minutes | None = None
    audited_minutes: Minutes | None = None
    adjusted_share: Ratio | None = None
    emergency_output_mw: MW | None = None
    planned_outage_mw: MW | None = None


class Curtailment(IntervalFact):
    table = "curtailments"

    component: Name
    kind: Literal["forced", "scheduled"]
    mw: MW
    audited_mw: MW
    notice_date: Day | None = Field(default=None, validate_default=True)
    interruptible_mw: MW | None = Field(default=None, validate_default=True)

    @field_validator("notice_date", "interruptible_mw")
    @classmethod
    def _given_if_scheduled(cls, value: object, info: ValidationInfo) -> object:
        if value is None and info.data.get("kind") == "scheduled":
            raise ValueError("expected a value for a scheduled curtailment")
        return value


class SupplementalBilateral(IntervalFact):
    """A Supplemental Availability Bilateral."""

    table = "supplemental_bilaterals"

    from_resource: Name | None = None
    to_resource: Name | None = Field(default=None, validate_default=True)
    mw: MW

    _two_sides = field_validator("to_resource")(two_resources)


class TransmissionDelay(MonthsFact):
    """A new unit that is built, but waits for transmission. `audited_mw` is blank if it cannot be audited."""

    table = "transmission_delays"

    resource: Name
    audited_mw: MW | None = None


class AnnualScore(PeriodFact):
    """For a period whose hours the ledger does not hold, or to record the ISO's finding of a remedy."""

    table = "annual_scores"
    key_columns = ("period", "resource")

    resource: Name
    score: Ratio | None = None
    failed_events: Count | None = Field(default=None, validate_default=True)
    remedied: bool = False

    @field_validator("failed_events")
    @classmethod
    def _comes_with_a_score(cls, events: int | None, info: ValidationInfo) -> int | None:
        if "score" in info.data and (events is None) != (info.data["score"] is None):
            raise ValueError("expected score and failed_events together")
        return events
