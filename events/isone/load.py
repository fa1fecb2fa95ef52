"""What load owes capacity for, and the credits and rights that it holds."""

from datetime import date
from typing import Literal

from pydantic import Field, ValidationInfo, field_validator

from events.base import Fact, MonthsFact
from events.calendar import Month
from events.fields import MW, Day, Name, Year
from events.isone.fields import LoadZone, is_summer


class _AtThePeak(Fact):
    peak_year: Year
    participant: Name
    load_zone: LoadZone
    effective_from: Month | None = None
    mw: MW

    def months(self) -> tuple[Month, Month]:
        # Filed under the year of the peak: which Obligation Months look back to it is a rule.
        return Month.of(date(self.peak_year, 1, 1)), Month.of(date(self.peak_year, 12, 1))


class PeakContribution(_AtThePeak):
    table = "peak_contributions"
    key_columns = ("peak_year", "participant", "load_zone", "effective_from")


class DailyPeakContribution(Fact):
    """It holds from its date until the next row, or the end of the period."""

    table = "daily_peak_contributions"
    key_columns = ("participant", "load_zone", "date")

    participant: Name
    load_zone: LoadZone
    date: Day
    mw: MW

    def months(self) -> tuple[Month, Month]:
        return Month.of(self.date), Month.of(self.date).period.last_month


class PeakAdjustment(_AtThePeak):
    """One asset's part of a peak contribution, which is not counted, or only up to its nominated limit."""

    table = "peak_adjustments"
    key_columns = ("peak_year", "participant", "load_zone", "asset", "effective_from")

    asset: Name
    kind: Literal["pumping", "station_service", "regulation", "tie_line_losses", "dispatchable"]
    nominated_limit_mw: MW | None = Field(default=None, validate_default=True)

    @field_validator("nominated_limit_mw")
    @classmethod
    def _only_if_dispatchable(cls, mw: object, info: ValidationInfo) -> object:
        if "kind" in info.data and (mw is None) == (info.data["kind"] == "dispatchable"):
            raise ValueError("expected a limit for a dispatchable asset, and for no other")
        return mw


class Hqicc(MonthsFact):
    """Hydro-Québec Interconnection Capability Credits."""

    table = "hqicc"

    participant: Name
    mw: MW


class LoadBilateral(MonthsFact):
    table = "load_bilaterals"

    from_participant: Name
    to_participant: Name
    capacity_zone: Name
    mw: MW

    @field_validator("to_participant")
    @classmethod
    def _two_sides(cls, participant: str, info: ValidationInfo) -> str:
        if participant == info.data.get("from_participant"):
            raise ValueError("expected a participant other than from_participant")
        return participant


class SelfSupplyCredit(MonthsFact):
    """In a portfolio: self-supply from a resource that another participant owns."""

    table = "self_supply_credits"

    participant: Name
    capacity_zone: Name
    mw: MW


class Ctr(MonthsFact):
    """A specifically allocated Capacity Transfer Right."""

    table = "ctrs"
    schema_version = 2

    participant: Name
    load_zone: LoadZone
    basis: Literal["pool_planned_unit", "transmission_upgrade"]
    mw: MW
    winter_mw: MW | None = None
    # The right exists only while its load zone lies in a capacity zone of this kind.
    zone_kind: Literal["import_constrained", "export_constrained"] | None = None
    unit_load_zone: LoadZone | None = None

    @field_validator("unit_load_zone")
    @classmethod
    def _only_for_a_unit(cls, load_zone: str | None, info: ValidationInfo) -> str | None:
        if load_zone and info.data.get("basis") == "transmission_upgrade":
            raise ValueError("expected this only where the basis is pool_planned_unit")
        return load_zone

    def column_for(self, month: Month) -> str:
        """The column that holds the month's MW. `winter_mw` is for October to May."""
        return "mw" if self.winter_mw is None or is_summer(month) else "winter_mw"
