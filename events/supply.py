"""Resources and their Capacity Supply Obligations."""

from decimal import Decimal
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from events.base import ALL_MONTHS, Fact, MonthsFact
from events.calendar import Month
from events.fields import MW, CapacityPrice, Day, LoadZone, Name, SignedMW, TradePrice


class Resource(Fact):
    table = "resources"
    key_columns = ("resource", "effective_from")

    resource: Name
    effective_from: Day | None = None
    name: Name | None = None
    type: Literal[
        "generator",
        "import",
        "settlement_only",
        "intermittent",
        "intermittent_settlement_only",
        "demand_response",
        "on_peak",
        "seasonal_peak",
        "real_time_demand_response",
        "emergency_generation",
    ]
    load_zone: LoadZone
    participant: Name

    def months(self) -> tuple[Month, Month]:
        return (Month.of(self.effective_from), ALL_MONTHS[1]) if self.effective_from else ALL_MONTHS


class Obligation(MonthsFact):
    table = "obligations"

    resource: Name
    source: Literal["fca", "self_supply", "reconfiguration"]
    mw: SignedMW
    price: TradePrice | None = Field(default=None, validate_default=True)
    status: Literal["existing", "new"] | None = None
    for_participant: Name | None = None
    retained_price: CapacityPrice | None = None
    reliability_region: LoadZone | None = None

    @field_validator("price")
    @classmethod
    def _reconfiguration_has_one(cls, price: Decimal | None, info: ValidationInfo) -> Decimal | None:
        if price is None and info.data.get("source") == "reconfiguration":
            raise ValueError("expected the price of the reconfiguration auction")
        return price


class CsoBilateral(MonthsFact):
    table = "cso_bilaterals"

    from_resource: Name | None = None
    to_resource: Name | None = Field(default=None, validate_default=True)
    mw: MW
    price: TradePrice

    @field_validator("to_resource")
    @classmethod
    def _two_sides(cls, resource: str | None, info: ValidationInfo) -> str | None:
        if "from_resource" in info.data and resource == info.data["from_resource"]:
            raise ValueError("expected two different resources in from_resource and to_resource")
        return resource
