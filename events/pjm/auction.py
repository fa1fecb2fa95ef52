"""What goes into the Base Residual Auction, and what comes out."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from events.base import PeriodFact
from events.fields import MW, Dollars, Name, PositiveMW, Ratio, SignedMW
from events.pjm.fields import AuctionName, DailyDollars, DatedFact, Price, Product


class PjmLda(PeriodFact):
    """A Locational Deliverability Area."""

    table = "pjm_ldas"
    key_columns = ("period", "lda")

    lda: Name
    parent: Name | None = None
    import_limit_mw: MW | None = None
    part_of_zone: Name | None = None


class PjmPlanning(PeriodFact):
    table = "pjm_planning"
    key_columns = ("period", "lda")

    lda: Name
    net_cone: Price | None = None
    reliability_requirement_mw: MW | None = None
    cetl_mw: MW | None = None


class PjmDemandPoint(PeriodFact):
    """A point of a Variable Resource Requirement curve."""

    table = "pjm_demand_curves"
    key_columns = ("period", "lda", "point")

    lda: Name
    point: Name
    mw: MW
    price: Price


class PjmRequirement(PeriodFact):
    table = "pjm_requirements"
    key_columns = ("period", "lda", "product")

    lda: Name
    product: Product
    mw: MW


class PjmOffer(PeriodFact):
    table = "pjm_offers"
    key_columns = ("period", "resource", "segment")

    resource: Name
    segment: Name
    seller: Name
    lda: Name
    product: Product
    min_mw: MW | None = None
    max_mw: MW
    price: Price
    zone: Name | None = None
    schedule: Literal["regular", "self", "flexible"] | None = None
    couple: Name | None = None
    credit_limit: Dollars | None = None
    new_entry_pricing: bool | None = None
    rejected: bool | None = None

    @model_validator(mode="after")
    def _keeps_the_rules(self) -> Self:
        is_scheduled = self.schedule in ("self", "flexible")
        for is_broken, expected in (
            ((self.min_mw or 0) > self.max_mw, "a min_mw no greater than max_mw"),
            (self.schedule == "self" and self.price, "a price of 0 on a self-scheduled segment"),
            (self.schedule == "flexible" and not self.zone, "the zone of a flexible self-schedule"),
            (self.couple and self.credit_limit is not None, "no credit limit on a coupled offer"),
            (self.couple and (is_scheduled or self.new_entry_pricing), "a coupled offer to clear on price"),
            (is_scheduled and self.credit_limit is not None, "no credit limit on a self-schedule"),
        ):
            if is_broken:
                raise ValueError(f"expected {expected}")
        return self


class PjmRegistration(PeriodFact):
    """Demand that was approved for a coupled offer, with the best product that it can provide."""

    table = "pjm_registrations"
    key_columns = ("period", "id")

    id: Name
    couple: Name
    product: Product
    mw: PositiveMW


class PjmSelfSchedule(PeriodFact):
    table = "pjm_self_schedules"
    key_columns = ("period", "seller", "zone")

    seller: Name
    zone: Name
    factor: Ratio


class PjmResult(PeriodFact):
    """Its MW include those of nested LDAs. Its dollars do not."""

    table = "pjm_results"
    key_columns = ("period", "lda", "product")

    lda: Name
    product: Product
    clearing_price: Price
    cleared_mw: MW
    make_whole_mw: MW | None = None
    summer_make_whole: DailyDollars | None = None
    winter_make_whole: DailyDollars | None = None
    new_entry_make_whole: DailyDollars | None = None


class PjmCommitment(DatedFact):
    table = "pjm_commitments"
    key_columns = ("period", "id", "effective_from")

    id: Name
    resource: Name
    seller: Name
    lda: Name
    product: Product
    mw: SignedMW
    make_whole_mw: MW | None = None
    auction: AuctionName | None = None
    price: Price | None = None
    new_entry_year: Annotated[int, Field(ge=1)] | None = None
    new_entry_price: Price | None = None

    @property
    def is_base(self) -> bool:
        return self.auction in (None, "base")

    @model_validator(mode="after")
    def _fits_its_auction(self) -> Self:
        if self.is_base and (self.mw < 0 or self.price is not None):
            raise ValueError("expected a price, or negative MW, only from an incremental auction")
        if not self.is_base and (self.price is None or self.make_whole_mw or self.new_entry_year):
            raise ValueError("expected an incremental auction's price, and no make-whole or new entry")
        if (self.new_entry_year is None) != (self.new_entry_price is None):
            raise ValueError("expected both new_entry_year and new_entry_price, or neither")
        return self
