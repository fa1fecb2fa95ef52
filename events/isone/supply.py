"""Resources and their Capacity Supply Obligations."""

from decimal import Decimal
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from events.base import ALL_MONTHS, Fact, MonthFact, MonthRunFact, MonthsFact, PeriodFact
from events.calendar import Month, Period
from events.fields import MW, Day, Name, SignedMW
from events.isone.fields import CapacityPrice, LoadZone, TradePrice

AnnualAuction = Literal["ara1", "ara2", "ara3"]
_SOURCES_OF_COLUMN = {
    "retained_price": ("fca",),
    "proration_rejected": ("fca",),
    "cleared_period": ("fca",),
    "auction": ("reconfiguration",),
    "bid_price": ("substitution",),
    "seasonal": ("fca", "substitution"),
}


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
    cnr_capability_mw: MW | None = None
    qualified_capacity_mw: MW | None = None
    # Its notification and start-up took more than 12 hours on 2006-06-16.
    long_start: bool | None = None
    dispatch_zone: Name | None = None
    interface: Name | None = None
    station: Name | None = None

    def months(self) -> tuple[Month, Month]:
        return (Month.of(self.effective_from), ALL_MONTHS[1]) if self.effective_from else ALL_MONTHS


class Obligation(MonthsFact):
    table = "obligations"
    schema_version = 2

    resource: Name
    source: Literal["fca", "self_supply", "reconfiguration", "intermittent_reduction", "substitution"]
    mw: SignedMW
    price: TradePrice | None = Field(default=None, validate_default=True)
    status: Literal["existing", "new"] | None = None
    for_participant: Name | None = None
    retained_price: CapacityPrice | None = None
    reliability_region: LoadZone | None = None
    proration_rejected: bool | None = None
    # For a multi-year election: the period in whose auction it cleared.
    cleared_period: Period | None = None
    auction: Literal["ara1", "ara2", "ara3", "monthly"] | None = None
    bid_price: TradePrice | None = None
    # An intermittent resource's extra winter MW.
    seasonal: bool | None = None

    @field_validator("mw")
    @classmethod
    def _reduction_sheds(cls, mw: Decimal, info: ValidationInfo) -> Decimal:
        if mw > 0 and info.data.get("source") == "intermittent_reduction":
            raise ValueError("expected negative MW, since a reduction sheds")
        return mw

    @field_validator(*_SOURCES_OF_COLUMN)
    @classmethod
    def _fits_the_source(cls, value: object, info: ValidationInfo) -> object:
        sources = _SOURCES_OF_COLUMN[info.field_name or ""]
        if value not in (None, False) and info.data.get("source", sources[0]) not in sources:
            raise ValueError(f"expected this only where the source is {' or '.join(sources)}")
        return value

    @field_validator("price")
    @classmethod
    def _later_auction_has_one(cls, price: Decimal | None, info: ValidationInfo) -> Decimal | None:
        if price is None and info.data.get("source") in ("reconfiguration", "substitution"):
            raise ValueError(f"expected the price of the {info.data['source']} auction")
        return price


def two_resources(resource: str | None, info: ValidationInfo) -> str | None:
    if "from_resource" in info.data and resource == info.data["from_resource"]:
        raise ValueError("expected two different resources in from_resource and to_resource")
    return resource


class CsoBilateral(MonthsFact):
    table = "cso_bilaterals"

    from_resource: Name | None = None
    to_resource: Name | None = Field(default=None, validate_default=True)
    mw: MW
    price: TradePrice

    _two_sides = field_validator("to_resource")(two_resources)


class ReconfigurationResult(PeriodFact):
    table = "reconfiguration_results"
    key_columns = ("period", "auction", "capacity_zone")

    auction: AnnualAuction
    capacity_zone: Name
    clearing_price: CapacityPrice


class ReconfigurationTransaction(PeriodFact):
    """An Annual Reconfiguration Transaction (III.13.5.4). It moves money, and no obligation."""

    table = "reconfiguration_transactions"
    key_columns = ("period", "id")

    id: Name
    auction: AnnualAuction
    capacity_zone: Name
    from_resource: Name | None = None
    to_resource: Name | None = Field(default=None, validate_default=True)
    mw: MW
    price: TradePrice

    _two_sides = field_validator("to_resource")(two_resources)


class FailureToCover(MonthFact):
    table = "failure_to_cover"
    key_columns = ("month", "resource")

    resource: Name
    mw: MW
    rate: CapacityPrice


class EnergyEfficiency(MonthRunFact):
    """The part of a resource's CSO that is Energy Efficiency measures."""

    table = "energy_efficiency"
    key_columns = ("resource", "first_month")

    resource: Name
    mw: MW
