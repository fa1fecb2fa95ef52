"""What decides whether a resource keeps its commitment: replacements, positions and tests."""

from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from events.fields import MW, Day, Name, NonNegative, PositiveMW, SignedMW
from events.pjm.fields import DatedFact, DaysFact, Kind, Price


def _near_one(factor: Decimal) -> Decimal:
    if factor > 2:
        raise ValueError("expected a factor such as 0.75, and not a percentage")
    return factor


def _overlap(one: DaysFact, other: DaysFact) -> str | None:
    if one.first_day <= other.last_day and other.first_day <= one.last_day:
        return (
            f"expected the days not to overlap, but {one.first_day}..{one.last_day} overlaps "
            f"{other.first_day}..{other.last_day}"
        )
    return None


class PjmReplacement(DaysFact):
    """It moves a commitment, but not its credits (Manual 18, 8.8). A side is blank for Locational UCAP."""

    table = "pjm_replacements"
    key_columns = ("id",)

    id: Name
    seller: Name
    from_resource: Name | None = None
    to_resource: Name | None = None
    mw: PositiveMW
    # Of a `to_resource` that has no commitment of its own.
    lda: Name | None = None
    kind: Kind | None = None

    @model_validator(mode="after")
    def _has_two_sides(self) -> Self:
        if self.from_resource == self.to_resource:
            raise ValueError("expected a from_resource, a to_resource, or two that differ")
        return self


class PjmPosition(DaysFact):
    """What a resource can deliver (Manual 18, 8.2). Days without a row have no shortage."""

    table = "pjm_positions"
    key_columns = ("resource", "first_day", "seller")
    added_key_column = "seller"

    resource: Name
    icap_mw: MW
    accredited_factor: Annotated[NonNegative, AfterValidator(_near_one)]
    frr_mw: MW | None = None
    unoffered_mw: MW | None = None
    # Blank is the whole resource's.
    seller: Name | None = None

    @model_validator(mode="after")
    def _within_its_icap(self) -> Self:
        if Fraction(self.frr_mw or 0) + Fraction(self.unoffered_mw or 0) > self.icap_mw:
            raise ValueError("expected frr_mw and unoffered_mw to be no more than icap_mw")
        return self

    def clash(self, other: Self) -> str | None:
        are_apart = self.seller and other.seller and self.seller != other.seller
        return None if are_apart else _overlap(self, other)


class PjmTest(DatedFact):
    """A test's result: of capability (8.5), of operation (8.5A), or of a load reduction (8.7)."""

    table = "pjm_tests"
    key_columns = ("period", "resource", "test", "effective_from")

    resource: Name
    test: Literal["summer", "winter", "operational", "load"]
    tested_mw: MW | None = None
    rating_mw: MW | None = None
    shortfall_mw: SignedMW | None = None
    last_day: Day | None = None
    zone: Name | None = None

    @model_validator(mode="after")
    def _fits_its_test(self) -> Self:
        needed, allowed = {
            "summer": ({"tested_mw"}, {"effective_from"}),
            "winter": ({"tested_mw"}, {"effective_from", "rating_mw"}),
            "operational": ({"effective_from", "last_day"}, {"shortfall_mw"}),
            "load": ({"shortfall_mw", "zone"}, set[str]()),
        }[self.test]
        given = {column for column, value in self if value is not None} - {"period", "resource", "test"}
        if lacking := sorted(needed - given):
            raise ValueError(f"expected {' and '.join(lacking)} for a test that is {self.test}")
        if stray := sorted(given - needed - allowed):
            raise ValueError(f"expected no {' or '.join(stray)} for a test that is {self.test}")
        if self.last_day and self.effective_from:
            if not self.effective_from <= self.last_day <= self.period.last_day:
                raise ValueError(f"expected a last_day from effective_from to the end of {self.period}")
            if (self.shortfall_mw or 0) < 0:
                raise ValueError("expected a shortfall_mw of zero or more")
        return self


class PjmDeficiencyRate(DaysFact):
    """What each MW of load's obligation is credited of the market's deficiency charges (9.1.8)."""

    table = "pjm_deficiency_rates"
    key_columns = ("first_day",)

    credit_rate: Price
