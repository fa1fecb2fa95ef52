"""What units retained for reliability are owed, and the network load that pays it."""

from typing import Literal

from events.base import MonthFact, MonthsFact
from events.fields import MW, Dollars, Name
from events.isone.fields import LoadZone


class ReliabilityAgreement(MonthsFact):
    """Dollars a month, as approved."""

    table = "reliability_agreements"

    resource: Name
    kind: Literal["cost_of_service", "going_forward", "capital"]
    amount: Dollars
    reliability_region: LoadZone | None = None


class StationCost(MonthsFact):
    """Going Forward Common Costs, in dollars a month. Its id is the `station` of its resources."""

    table = "station_costs"

    amount: Dollars
    # In a portfolio, of the units there that others own.
    other_unit_cleared: bool | None = None
    other_retained_mw: MW | None = None


class NetworkLoad(MonthFact):
    table = "network_loads"
    key_columns = ("month", "participant", "load_zone")

    participant: Name
    load_zone: LoadZone
    mw: MW
