"""Zones, their load, and the rights that load's charges fund."""

from typing import Literal, Self

from pydantic import model_validator

from events.base import PeriodFact
from events.fields import MW, Name, Number, Positive, PositiveMW, Ratio, SignedMW
from events.pjm.fields import DatedFact, SignedPrice


class PjmParameters(PeriodFact):
    table = "pjm_parameters"
    key_columns = ("period",)

    fpr: Positive
    dr_factor: Ratio | None = None


class PjmZone(PeriodFact):
    table = "pjm_zones"
    schema_version = 2
    key_columns = ("period", "zone")

    zone: Name
    lda: Name
    forecast_mw: PositiveMW
    peak_mw: PositiveMW | None = None
    ilr_forecast_mw: MW | None = None
    ilr_obligation_mw: MW | None = None
    cleared_mw: MW | None = None
    prd_adjustment: SignedPrice | None = None
    prd_mw: MW | None = None
    load_adjustment_mw: SignedMW | None = None

    @model_validator(mode="after")
    def _one_ilr_forecast(self) -> Self:
        if self.ilr_forecast_mw is not None and self.ilr_obligation_mw is not None:
            raise ValueError("expected ilr_forecast_mw or ilr_obligation_mw, not both")
        if self.load_adjustment_mw is not None and self.load_adjustment_mw >= self.forecast_mw:
            raise ValueError("expected a load_adjustment_mw below forecast_mw, which includes it")
        return self


class PjmFinalZone(PeriodFact):
    """A zone's figures after the last incremental auction."""

    table = "pjm_final_zones"
    key_columns = ("period", "zone")

    zone: Name
    forecast_mw: PositiveMW
    peak_mw: PositiveMW | None = None
    ilr_reallocation_mw: SignedMW | None = None


class PjmLoad(DatedFact):
    """A load server's Obligation Peak Load."""

    table = "pjm_loads"
    key_columns = ("period", "participant", "zone", "effective_from")

    participant: Name
    zone: Name
    peak_load_mw: MW


class PjmCtrTotal(PeriodFact):
    """What PJM published of an LDA's Capacity Transfer Rights."""

    table = "pjm_ctrs"
    key_columns = ("period", "lda")

    lda: Name
    total_mw: SignedMW | None = None
    upgrade_mw: MW | None = None
    incremental_mw: MW | None = None


class PjmRight(PeriodFact):
    """A holder's incremental CTRs, or its cleared Qualifying Transmission Upgrade."""

    table = "pjm_rights"
    key_columns = ("period", "id")

    id: Name
    participant: Name
    lda: Name
    kind: Literal["incremental_ctr", "upgrade"]
    mw: MW


class PjmIlr(PeriodFact):
    """Certified Interruptible Load for Reliability."""

    table = "pjm_ilr"
    key_columns = ("period", "participant", "zone")

    participant: Name
    zone: Name
    mw: MW


class PjmPublished(PeriodFact):
    table = "pjm_published"
    schema_version = 2
    key_columns = ("period", "zone", "name")

    zone: Name
    name: Literal[
        "obligation_mw",
        "preliminary_price",
        "ctr_credit_rate",
        "final_obligation_mw",
        "final_scaling_factor",
        "final_price",
        "final_ctr_credit_rate",
        "total_credits",
        "incremental_ctr_credit_rate",
        "export_distribution_rate",
        "rebate_credit_rate",
        "third_auction_share",
    ]
    value: Number
