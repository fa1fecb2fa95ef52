"""Shortages, and what resources could deliver during them."""

from typing import Literal, Self

from pydantic import model_validator

from events.base import FiveMinuteFact, HourlyFact, IntervalFact, SeriesFact
from events.calendar import ONE_INTERVAL
from events.fields import MW, HourStart, Name, NonNegative, SignedMW


class Shortage(IntervalFact):
    """A condition that the ISO recorded. Whether it is a Shortage Event is for the rules to say."""

    table = "shortages"

    capacity_zone: Name | None = None
    trigger: Literal[
        "declared", "ten_minute", "thirty_minute", "local_thirty_minute", "op4_action2", "op7"
    ] = "declared"


class Availability(HourlyFact):
    table = "availability"
    key_columns = ("resource", "hour_start")

    resource: Name
    hour_start: HourStart
    available_mw: MW
    exempt_mw: MW | None = None


class Outage(IntervalFact):
    table = "outages"

    resource: Name


class ScarcityInterval(FiveMinuteFact):
    """A Capacity Scarcity Condition in one zone or, where that is blank, in the whole system."""

    table = "scarcity_intervals"
    key_columns = ("interval_start", "capacity_zone")

    capacity_zone: Name | None = None
    balancing_ratio: NonNegative | None = None
    load_mw: MW | None = None
    reserve_requirement_mw: MW | None = None

    @model_validator(mode="after")
    def _gives_its_ratio(self) -> Self:
        if self.balancing_ratio is None and None in (self.load_mw, self.reserve_requirement_mw):
            raise ValueError("expected a balancing_ratio, or both load_mw and reserve_requirement_mw")
        return self


class ScarcityCondition(FiveMinuteFact):
    """An interval that the ISO lists as scarce, without its ratio. It needs a `ScarcityInterval`."""

    table = "scarcity_conditions"
    key_columns = ("interval_start", "capacity_zone")

    capacity_zone: Name | None = None


class Performance(FiveMinuteFact, SeriesFact):
    """Actual Capacity Provided, or a generator's parts of it (III.13.7.2.2(a))."""

    table = "performance"
    schema_version = 3
    key_columns = ("resource", "interval_start")
    step = ONE_INTERVAL
    steps_name = "intervals"

    resource: Name
    provided_mw: SignedMW | None = None
    output_mw: SignedMW | None = None
    reserve_mw: MW | None = None
    dispatch_point_mw: SignedMW | None = None
    transmission_limited: bool | None = None
    export_mw: MW | None = None

    @model_validator(mode="after")
    def _gives_its_mw(self) -> Self:
        if self.provided_mw is None and self.output_mw is None:
            raise ValueError("expected provided_mw, or else output_mw")
        if self.transmission_limited and self.output_mw is not None and self.dispatch_point_mw is None:
            raise ValueError("expected a dispatch_point_mw, since transmission limited the output")
        return self
