"""What goes into the Base Residual Auction."""

from typing import Literal, Self

from pydantic import model_validator

from events.base import PeriodFact
from events.fields import MW, Dollars, Name, PositiveMW, Ratio
from events.pjm.fields import Price, Product


class PjmLda(PeriodFact):
    """A Locational Deliverability Area."""

    table = "pjm_ldas"
    key_columns = ("period", "lda")

    lda: Name
    parent: Name | None = None
    import_limit_mw: MW | None = None
    part_of_zone: Name | None = None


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
