"""What goes into New England's Forward Capacity Auction."""

from decimal import Decimal
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from events.base import PeriodFact
from events.fields import MW, Count, Name, PositiveMW, SignedMW, plain
from events.isone.fields import CapacityPrice

PRICED_BIDS = ("static_delist", "permanent_delist", "dynamic_delist", "export")
EXPORT_BIDS = ("export", "administrative_export")
_MOST_DECIMALS = 3


class AuctionParameters(PeriodFact):
    table = "auction_parameters"
    key_columns = ("period",)

    cone: CapacityPrice
    net_cone: CapacityPrice
    net_icr_mw: PositiveMW
    curve_top_mw: MW | None = None
    curve_foot_mw: MW | None = Field(default=None, validate_default=True)
    dynamic_threshold: CapacityPrice | None = None

    @field_validator("curve_foot_mw")
    @classmethod
    def _beyond_the_top(cls, foot: Decimal | None, info: ValidationInfo) -> Decimal | None:
        top = info.data.get("curve_top_mw")
        if (top is None) != (foot is None) or (top is not None and foot is not None and foot <= top):
            raise ValueError("expected both ends of the curve or neither, with its foot beyond its top")
        return foot


class ZoneLimit(PeriodFact):
    """A Local Sourcing Requirement or a Maximum Capacity Limit."""

    table = "zone_limits"
    key_columns = ("period", "capacity_zone")

    capacity_zone: Name
    mw: MW
    # For a previous auction whose offers the ledger does not hold.
    carried_by_rationing_mw: MW | None = None


class Offer(PeriodFact):
    """A segment of a resource's qualified capacity. A de-list segment leaves at or below its price."""

    table = "offers"
    schema_version = 2
    key_columns = ("period", "resource", "segment")

    resource: Name
    segment: Name
    kind: Literal[
        "existing",
        "new",
        "self_supply",
        "static_delist",
        "permanent_delist",
        "dynamic_delist",
        "export",
        "administrative_export",
        "retirement",
    ]
    mw: PositiveMW
    price: CapacityPrice | None = None
    rationable: bool | None = None
    minimum_mw: MW | None = None
    out_of_market: bool | None = None
    rejected: bool | None = None
    floor_price: CapacityPrice | None = None
    renewable: bool | None = None
    repowers: Name | None = None
    conditional_on: Name | None = None
    interface: Name | None = None
    interface_zone: Name | None = None
    grandfathered: bool | None = None
    for_participant: Name | None = None
    winter_mw: MW | None = None
    # What is prorated at the floor: its price if blank, its MW, or for reliability neither.
    proration: Literal["price", "mw", "rejected"] | None = None
    # Of a multi-year election.
    additional_periods: Count | None = None

    @field_validator("mw", "price", "minimum_mw")
    @classmethod
    def _to_three_places(cls, number: Decimal | None) -> Decimal | None:
        if number is not None and len(plain(number).partition(".")[2]) > _MOST_DECIMALS:
            raise ValueError("expected at most three decimal places (III.13.2.3.2(a)(i))")
        return number

    @model_validator(mode="after")
    def _keeps_the_rules(self) -> Self:
        kind, is_new = self.kind, self.kind == "new"
        is_below_floor = (
            self.price is not None and self.floor_price is not None and self.price < self.floor_price
        )
        for is_broken, expected in (
            (kind in PRICED_BIDS and self.price is None, f"a price for a {kind} bid (III.13.2.3.2(b), (d))"),
            (
                self.price and not is_new and kind not in PRICED_BIDS,
                f"no price, since {kind} capacity is entered whatever the price (III.13.2.3.2(b), (c))",
            ),
            (
                is_below_floor and not self.renewable,
                "no price below the offer floor, unless it is renewable (III.13.2.3.2(a)(iv))",
            ),
            (
                self.floor_price is not None and kind not in ("new", "self_supply"),
                "an offer floor only for new or newly self-supplied capacity (III.13.2.3.2(a)(iv), (c))",
            ),
            ((self.minimum_mw or 0) > self.mw, "a minimum_mw no greater than mw (III.13.2.6)"),
            (
                self.rejected and kind in ("existing", "new", "self_supply"),
                "only a de-list bid or a retirement to be rejected for reliability (III.13.2.5.2.5)",
            ),
            (
                (self.repowers or self.conditional_on)
                and (not is_new or self.resource in (self.repowers, self.conditional_on)),
                "repowers or conditional_on only on a new offer, naming another (III.13.2.3.2(e), (f))",
            ),
            (
                (self.interface or self.interface_zone) and kind not in EXPORT_BIDS,
                "an interface only on an export bid; an import's is in resources (III.13.2.3.3(e))",
            ),
            (
                self.additional_periods and not is_new,
                "additional_periods only on a new offer, since only new capacity can elect (III.13.2.3.2(d))",
            ),
            (
                self.proration in ("mw", "rejected") and kind == "self_supply",
                "no proration of self-supply, which is not paid (III.13.2.7.3(b), III.13.7.2.6)",
            ),
        ):
            if is_broken:
                raise ValueError(f"expected {expected}")
        return self


class AprHistory(PeriodFact):
    """For an auction whose offers the ledger does not hold."""

    table = "apr_history"
    key_columns = ("period", "capacity_zone")

    capacity_zone: Name
    new_capacity_required_mw: SignedMW
    permanent_delist_mw: MW
    out_of_market_mw: MW
    rejected_delist_mw: MW | None = None
    inadequate_supply: bool | None = None
