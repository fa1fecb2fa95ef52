"""Capacity across New England's borders: exports, interface prices, and imports' offers and deliveries."""

from typing import Literal

from events.base import Fact, HourlyFact, PeriodFact
from events.calendar import Month
from events.fields import MW, Day, EnergyPrice, HourStart, Name
from events.isone.fields import CapacityPrice


class Export(PeriodFact):
    table = "exports"
    key_columns = ("id", "period")

    id: Name
    resource: Name
    interface_zone: Name
    mw: MW


class Interface(PeriodFact):
    """An external interface. It has prices only where its limit set it apart from its capacity zone."""

    table = "interfaces"
    key_columns = ("period", "interface")

    interface: Name
    new_york: bool
    import_limit_mw: MW | None = None
    export_limit_mw: MW | None = None
    clearing_price: CapacityPrice | None = None
    prorated_price: CapacityPrice | None = None


class ImportOffer(HourlyFact):
    """An hour in which an import may have fallen short of its duty to offer or deliver."""

    table = "import_offers"
    key_columns = ("resource", "hour_start")

    resource: Name
    hour_start: HourStart
    offer_price: EnergyPrice | None = None
    day_ahead_mw: MW | None = None
    real_time_mw: MW | None = None
    planned_outage_mw: MW | None = None
    requested_mw: MW | None = None
    delivered_mw: MW | None = None
    exception: (
        Literal[
            "interface_full",
            "minimum_generation",
            "ramping",
            "flow_constraint",
            "checkout_failure",
            "curtailment",
        ]
        | None
    ) = None
    new_york_day_ahead_price: EnergyPrice | None = None
    new_york_real_time_price: EnergyPrice | None = None
    external_node_price: EnergyPrice | None = None
    system_op4: bool | None = None


class OfferThreshold(Fact):
    table = "offer_thresholds"
    key_columns = ("date",)
    within_one_month = True

    date: Day
    price: EnergyPrice

    def months(self) -> tuple[Month, Month]:
        return Month.of(self.date), Month.of(self.date)
