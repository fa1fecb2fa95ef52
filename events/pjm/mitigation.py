"""What the market monitor needs to test and cap offers (Attachment DD, section 6)."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from events.base import Fact, PeriodFact
from events.calendar import Period
from events.fields import MW, Day, Name, Positive, PositiveMW, Ratio, SignedMW, Unit, Year
from events.pjm.fields import Eford, IncrementalAuction, PastDay, Price, YearlyCost, YearlyRevenue

Technology = Literal[
    "pumped_storage",
    "hydro",
    "subcritical_coal",
    "supercritical_coal",
    "waste_coal_small",
    "waste_coal_large",
    "cc_2_on_1_frame_f",
    "cc_3_on_1_frame_e",
    "cc_3_on_1_frame_f",
    "cc_cogeneration",
    "ct_aero_ft4",
    "ct_frame_b",
    "ct_frame_e",
    "ct_aero_lm6000",
    "ct_aero_ft8",
    "ct_frame_f",
    "diesel",
    "oil_and_gas_steam",
    "ct_frame",
    "ct_aero",
    "coal",
    "combined_cycle",
    "nuclear",
    "wind",
    "other",
]


class PjmAuction(PeriodFact):
    table = "pjm_auctions"
    key_columns = ("period",)

    held_on: Day | None = None
    export_limit_mw: MW | None = None
    external_import_limit_mw: MW | None = None


class PjmResource(PeriodFact):
    table = "pjm_resources"
    key_columns = ("period", "resource")

    resource: Name
    kind: Literal["existing", "planned", "demand", "energy_efficiency"]
    technology: Technology | None = None
    fuel: Literal["coal", "oil", "gas", "other"] | None = None
    lda: Name | None = None
    external: bool | None = None
    controlled_by: Name | None = None
    in_service: PastDay | None = None
    in_pjm_since: PastDay | None = None
    icap_mw: PositiveMW | None = None
    offer_eford: Eford | None = None
    eford_1_year: Eford | None = None
    eford_5_years: Eford | None = None
    alternate_eford: Eford | None = None
    exception: Literal["physically_unable", "external_sale", "energy_resource", "part_year"] | None = None
    exception_mw: MW | None = None
    will_retire: bool | None = None
    paid_under_part_v: bool | None = None
    opportunity_cost: Price | None = None
    agreed_cap: Price | None = None
    ferc_approved: bool | None = None

    @property
    def is_generation(self) -> bool:
        return self.kind in ("existing", "planned")

    @model_validator(mode="after")
    def _exception_has_a_ground(self) -> Self:
        if self.exception_mw is not None and self.exception is None:
            raise ValueError("expected the exception that exception_mw falls under (DD 6.6(g))")
        return self


class PjmAffiliate(PeriodFact):
    table = "pjm_affiliates"
    key_columns = ("period", "seller")

    seller: Name
    affiliate_of: Name


class PjmCosts(PeriodFact):
    """A unit's own avoidable costs, by the names of DD 6.8(a)."""

    table = "pjm_costs"
    key_columns = ("period", "resource")

    resource: Name
    aoml: YearlyCost
    aae: YearlyCost
    ame: YearlyCost
    ave: YearlyCost
    atfi: YearlyCost
    acc: YearlyCost
    acle: YearlyCost
    arpir: YearlyCost | None = None
    inflation_adjustment: Ratio | None = None


class PjmInvestment(Fact):
    """A Project Investment, with the one-time election of how to recover it."""

    table = "pjm_investments"
    key_columns = ("id",)

    id: Name
    resource: Name
    first_period: Period
    dollars_per_kw: Annotated[Positive, Unit("$/kW")]
    option: Literal["mandatory_capex", "forty_plus"] | None = None
    next_highest: bool | None = None
    completed_on: Day | None = None


class PjmRevenue(Fact):
    table = "pjm_revenues"
    key_columns = ("resource", "year")

    resource: Name
    year: Year
    net_revenue: YearlyRevenue
    comparable: bool | None = None


class PjmCostIndex(Fact):
    """The July Handy-Whitman Index."""

    table = "pjm_cost_indices"
    key_columns = ("year",)

    year: Year
    value: Positive


class PjmTransaction(PeriodFact):
    """A unit-specific purchase, or a sale or Fixed Resource Requirement commitment as negative MW."""

    table = "pjm_transactions"
    key_columns = ("period", "id")

    id: Name
    resource: Name
    first_day: Day
    last_day: Day
    icap_mw: SignedMW

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.period.first_day <= self.first_day <= self.last_day <= self.period.last_day:
            raise ValueError(f"expected first_day and last_day in order, and within {self.period}")
        return self


class PjmIncrementalOffer(PeriodFact):
    """A resource's position and offer in an incremental auction. An icap_mw of 0 is no offer."""

    table = "pjm_incremental_offers"
    schema_version = 2
    key_columns = ("period", "auction", "resource", "segment")
    added_key_column = "segment"

    auction: IncrementalAuction
    resource: Name
    effective_eford: Eford | None = None
    icap_mw: MW
    offer_eford: Eford | None = None
    price: Price | None = None
    alternative_cap: bool | None = None
    segment: Name | None = None
    seller: Name | None = None
    lda: Name | None = None
    min_icap_mw: MW | None = None
    accredited_factor: Positive | None = None

    @model_validator(mode="after")
    def _keeps_the_rules(self) -> Self:
        if (self.min_icap_mw or 0) > self.icap_mw:
            raise ValueError("expected a min_icap_mw no greater than icap_mw")
        if self.accredited_factor and (self.effective_eford, self.offer_eford) != (None, None):
            raise ValueError("expected either an accredited_factor or EFORds")
        if (self.accredited_factor or 0) >= 2:
            raise ValueError("expected an accredited_factor such as 0.78")
        return self
