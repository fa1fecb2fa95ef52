"""The market's frame: periods, zones, auction results and the figures that the ISO publishes."""

from decimal import Decimal
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from events.base import Fact, MonthFact, PeriodFact
from events.calendar import Month
from events.fields import Day, Factor, Name, Number, Positive, PositiveMW, Year
from events.isone.fields import CapacityPrice, LoadZones


class CommitmentPeriod(PeriodFact):
    table = "periods"
    key_columns = ("period",)

    peak_forecast_mw: PositiveMW | None = None
    starting_price: CapacityPrice | None = None
    # One plus the avoided peak losses: in transmission and distribution, and in distribution alone.
    loss_factor: Factor | None = None
    distribution_loss_factor: Factor | None = None


class CostIndex(Fact):
    """The Handy-Whitman Index of Public Utility Construction Costs in effect on December 31."""

    table = "handy_whitman"
    key_columns = ("year",)

    year: Year
    index: Positive


class CapacityZone(PeriodFact):
    table = "zones"
    schema_version = 2
    key_columns = ("period", "capacity_zone")

    capacity_zone: Name
    kind: Literal["rest_of_pool", "import_constrained", "export_constrained"]
    load_zones: LoadZones = Field(default=(), validate_default=True)
    # The capacity zone that it is nested in.
    within: Name | None = None

    @field_validator("within")
    @classmethod
    def _nested_in_another(cls, outer: str | None, info: ValidationInfo) -> str | None:
        if outer and (outer == info.data.get("capacity_zone") or info.data.get("kind") == "rest_of_pool"):
            raise ValueError("expected this only for a constrained zone that lies within another")
        return outer

    @field_validator("load_zones")
    @classmethod
    def _constrained_zone_has_some(cls, zones: tuple[str, ...], info: ValidationInfo) -> tuple[str, ...]:
        if not zones and info.data.get("kind", "rest_of_pool") != "rest_of_pool":
            raise ValueError("expected the load zones of a constrained zone, such as SEMA RI")
        return zones

    def clash(self, other: Self) -> str | None:
        if self.kind == other.kind == "rest_of_pool":
            return f"expected one rest_of_pool zone in {self.period}, but {other.capacity_zone} is one too"
        if shared := [zone for zone in self.load_zones if zone in other.load_zones]:
            is_nested = self.within == other.capacity_zone or other.within == self.capacity_zone
            return (
                f"expected each load zone in one zone, but {other.capacity_zone} holds {' '.join(shared)}"
                + ". A zone's load_zones leave out those of a zone within it" * is_nested
            )
        return None


class AuctionResult(PeriodFact):
    table = "auction_results"
    key_columns = ("period", "capacity_zone")

    capacity_zone: Name
    clearing_price: CapacityPrice
    prorated_price: CapacityPrice | None = None
    condition: Literal["normal", "inadequate_supply", "insufficient_competition"] = "normal"
    existing_rate: CapacityPrice | None = Field(default=None, validate_default=True)
    new_rate: CapacityPrice | None = None
    # Its price did not separate, so it is part of rest-of-pool for the period.
    merged: bool | None = None

    @field_validator("existing_rate")
    @classmethod
    def _given_unless_normal(cls, rate: Decimal | None, info: ValidationInfo) -> Decimal | None:
        if rate is None and info.data.get("condition", "normal") != "normal":
            raise ValueError(f"expected the rate for existing resources under {info.data['condition']}")
        return rate

    @model_validator(mode="after")
    def _rates_come_with_a_condition(self) -> Self:
        if "condition" not in self.model_fields_set and (self.existing_rate, self.new_rate) != (None, None):
            raise ValueError(
                "expected a condition, since existing_rate and new_rate do not apply under normal"
            )
        return self


class PublishedFigure(MonthFact):
    table = "published"
    schema_version = 2
    key_columns = ("month", "zone", "name", "date")
    added_key_column = "date"

    zone: Name
    name: Literal[
        "monthly_per",
        "net_regional_clearing_price",
        "capacity_requirement",
        "peak_contribution",
        "availability_penalties",
        "available_mw",
        "reliability_cost",
        "network_load",
        "ctr_fund_balance",
        "ctr_fund_mw",
        "demand_penalties",
        "demand_incentives",
        "emergency_ratio",
        "import_penalties",
        "load_obligation",
        "performance_balance",
        "performance_cso_mw",
        "total_cso_mw",
        "performance_excess",
        "performance_excess_cso_mw",
        "performance_overpayment",
        "performance_positive_mwh",
        "zonal_capacity_obligation",
        "daily_peak_contribution",
        "effective_charge_rate",
        "fca_rate",
        "annual_reconfiguration_rate",
        "monthly_reconfiguration_rate",
        "hqicc_rate",
        "self_supply_rate",
        "intermittent_rate",
        "multi_year_rate",
        "ctr_upgrade_rate",
        "ctr_pool_planned_rate",
        "failure_to_cover_rate",
        "export_charges",
    ]
    value: Number
    date: Day | None = Field(default=None, validate_default=True)

    @field_validator("date")
    @classmethod
    def _only_for_a_daily_figure(cls, day: Day | None, info: ValidationInfo) -> Day | None:
        if "name" in info.data and (day is None) == (info.data["name"] == "daily_peak_contribution"):
            raise ValueError("expected a date for daily_peak_contribution, and for no other figure")
        if day and Month.of(day) != info.data.get("month", Month.of(day)):
            raise ValueError(f"expected a date in {info.data['month']}")
        return day

    @field_validator("value")
    @classmethod
    def _is_not_negative(cls, value: Decimal, info: ValidationInfo) -> Decimal:
        if value < 0 and info.data.get("name") == "monthly_per":
            raise ValueError("expected a monthly_per of zero or more")
        if value < 0 and info.data.get("name") in ("zonal_capacity_obligation", "daily_peak_contribution"):
            raise ValueError("expected MW of zero or more, whatever sign the ISO's report gives load")
        return value
