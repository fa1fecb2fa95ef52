"""The types that PJM's tables share."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, model_validator

from events.base import Fact, PeriodFact
from events.calendar import YEARS, Month
from events.fields import Day, Number, Ratio, Unit, not_negative

# From the most limited to the best. A better product counts towards a lesser one's requirement.
Product = Literal["limited", "extended_summer", "annual"]
PRODUCTS: tuple[Product, ...] = get_args(Product)
IncrementalAuction = Literal["first", "second", "third"]
AuctionName = Literal["base", "first", "second", "third"]
AUCTIONS: tuple[AuctionName, ...] = get_args(AuctionName)
# Blank is generation. A variable resource is generation that is exempt from capability tests.
Kind = Annotated[
    Literal["generation", "variable", "demand", "energy_efficiency", "efficiency", "der"],
    AfterValidator(lambda kind: "energy_efficiency" if kind == "efficiency" else kind),
]
# Blank is the whole year.
Season = Literal["annual", "summer", "winter"]


def _below_one(number: Decimal) -> Decimal:
    if number == 1:
        raise ValueError("expected a fraction below 1, such as 0.06")
    return number


# Plants are older than markets. The readers take such a range as the years that a column allows.
PastDay = Annotated[date, range(1880, YEARS.stop)]
SignedPrice = Annotated[Number, Unit("$/MW-day")]
Price = Annotated[SignedPrice, AfterValidator(not_negative)]
DailyDollars = Annotated[Number, Unit("$/day"), AfterValidator(not_negative)]
YearlyRevenue = Annotated[Number, Unit("$/MW-year")]
YearlyCost = Annotated[YearlyRevenue, AfterValidator(not_negative)]
Eford = Annotated[Ratio, AfterValidator(_below_one)]


class DaysFact(Fact):
    """It holds from its first day through its last."""

    first_day: Day
    last_day: Day

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.last_day < self.first_day:
            raise ValueError(f"expected a last_day of {self.first_day} or later")
        return self

    def months(self) -> tuple[Month, Month]:
        return Month.of(self.first_day), Month.of(self.last_day)


class DatedFact(PeriodFact):
    """It holds from its day, or its period's first, until a later row of the same subject."""

    effective_from: Day | None = None

    @property
    def is_from_the_start(self) -> bool:
        return self.effective_from in (None, self.period.first_day)

    @model_validator(mode="after")
    def _within_its_period(self) -> Self:
        if self.effective_from and not self.period.first_day <= self.effective_from <= self.period.last_day:
            raise ValueError(f"expected effective_from within {self.period}")
        return self
