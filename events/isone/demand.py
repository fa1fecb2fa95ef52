"""What demand resources reduced: by the month, by the hour, and in audits."""

from decimal import Decimal
from typing import Literal

from pydantic import ValidationInfo, field_validator

from events.base import HourlyFact, MonthFact
from events.fields import MW, EnergyPrice, HourStart, Name, PositiveMW, Ratio, SignedMW


class DemandValue(MonthFact):
    table = "demand_values"
    key_columns = ("resource", "month")

    resource: Name
    reduction_mw: SignedMW
    # The part of the reduction that was output beyond the customer's own load.
    net_supply_mw: MW | None = None

    @field_validator("net_supply_mw")
    @classmethod
    def _is_a_part(cls, mw: Decimal | None, info: ValidationInfo) -> Decimal | None:
        if mw and mw > info.data.get("reduction_mw", mw):
            raise ValueError("expected no more than reduction_mw, of which it is a part")
        return mw


class DemandHour(HourlyFact):
    """An on-peak, seasonal peak or event hour; or an hour of an audit, which counts only for energy."""

    table = "demand_hours"
    schema_version = 2
    key_columns = ("resource", "hour_start")

    resource: Name
    hour_start: HourStart
    reduction_mw: SignedMW
    kind: Literal["event", "audit"] | None = None
    dispatch_mw: PositiveMW | None = None
    net_supply_mw: MW | None = None
    already_paid_mw: MW | None = None
    dispatch_zone_lmp: EnergyPrice | None = None
    delivery_point_mw: MW | None = None
    deviation_ratio: Ratio | None = None
    # Of the customer behind distributed generation, whose output is then the reduction.
    customer_load_mw: MW | None = None


class DemandAudit(MonthFact):
    """The month had no event or seasonal peak hours, and these are the audits that stand in for them."""

    table = "demand_audits"
    key_columns = ("resource", "month")

    resource: Name
    seasonal_audit_mw: MW | None = None
    asset_audits_mw: MW | None = None
