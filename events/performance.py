"""Shortages, and what resources could deliver during them."""

from typing import Literal

from events.base import HourlyFact, IntervalFact
from events.fields import MW, HourStart, Name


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
