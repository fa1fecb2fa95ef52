"""The price cap and floor of the Variable Resource Requirement curves (Manual 18, 3.4)."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from events.calendar import Period
from events.errors import InputError
from events.pjm import PjmDemandPoint
from projections.core.money import CENT
from projections.core.report import figure
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, to_the_cent
from projections.pjm.ldas import region
from projections.pjm.sections import PRICE_UNIT, manual
from projections.pjm.tables import rows_by

_SECTION = manual("3.4")
Points = tuple[tuple[Fraction, Fraction], ...]


class Collar(NamedTuple):
    cap: Quantity
    floor: Quantity

    def around(self, points: Points) -> Points:
        """The curve, held between the two prices, as far as its last point."""
        cap, floor = Fraction(self.cap.value), Fraction(self.floor.value)
        found = [points[0]]
        for (left, high), (right, low) in pairwise(points):
            for price in sorted({cap, floor}, reverse=True):
                if low < price < high:
                    found.append((left + (right - left) * (high - price) / (high - low), price))
            found.append((right, low))
        return tuple(dict.fromkeys((mw, min(max(price, floor), cap)) for mw, price in found))


def _ends(run: Run, period: Period) -> tuple[Quantity, Quantity]:
    """The highest and lowest prices of the region's curve."""
    name = region(run, period).name
    prices = [
        entry.number("price", "Demand curve's price", f"{name}, point {entry.fact.point}")
        for entry in rows_by(run, PjmDemandPoint, period, "lda")[name]
    ]
    return max(prices, key=lambda price: price.value), min(prices, key=lambda price: price.value)


def _era(run: Run, period: Period) -> str:
    return run.choice("auction.price_collar", period.first_day).value


@once
def collar(run: Run, period: Period) -> Collar | None:
    """To the cent, as PJM publishes them. Where the rules lack the rating, the curve's end implies it."""
    if _era(run, period) != "cap_and_floor":
        return None
    cap_icap, floor_icap, rating = (
        run.number(f"auction.{key}", period.first_day)
        for key in ("price_cap_icap", "price_floor_icap", "reference_rating")
    )
    cap: Term
    floor: Term
    if rating.sign:
        cap, floor = to_the_cent(cap_icap / rating), to_the_cent(floor_icap / rating)
    else:
        top, floor = _ends(run, period)
        if not floor_icap.sign or (floor - floor_icap).sign < 0:
            return None
        cap = to_the_cent(floor * cap_icap / floor_icap)
        # The floor was rounded, so the cap that it implies may miss the published one.
        if (top - cap).value.copy_abs() <= 2 * CENT:
            cap = top
        elif run.rules.at("auction.price_floor_icap", period.first_day).revised_by:
            raise InputError(
                f"The demand curve of {period} does not bear out the revised price floor, so it implies no "
                "rating to convert it by. Set auction.reference_rating."
            )
    if (floor - cap).sign > 0:
        raise InputError(
            f"Expected auction.price_floor_icap to be at most auction.price_cap_icap in {period}."
        )
    given = [run.choice("auction.price_collar", period.first_day)]
    return Collar(
        cap.named("Price cap", PRICE_UNIT, _SECTION, period, given=given),
        floor.named("Price floor", PRICE_UNIT, _SECTION, period, given=given),
    )


def collar_warnings(run: Run, period: Period) -> Iterator[str]:
    era, found, end = _era(run, period), collar(run, period), _ends(run, period)[1]
    if era == "unknown":
        yield (
            f"Whether a price cap and floor apply in this year is not built in ({_SECTION}), so the demand "
            "curves are taken as given, and end at their last points. Set auction.price_collar."
        )
    elif era == "cap_and_floor" and found is None:
        yield (
            f"This year's price cap and floor are not applied ({_SECTION}): the rating that converts them is "
            "not built in, and the demand curve does not end at a floor. Set auction.reference_rating."
        )
    elif found and (end - found.floor).value > CENT:
        yield (
            f"The demand curve ends at {figure(end)}, above the price floor of {figure(found.floor)} "
            f"({_SECTION}), so it is taken to fall straight to the floor."
        )
