"""Exact arithmetic: rounding to the cent, and sharing a sum without losing one."""

from collections.abc import Iterable, Mapping
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import reduce

# Named in every operation, so that a caller's own decimal context changes nothing.
EXACT = Context(prec=60, rounding=ROUND_HALF_UP)
_ROOMY = Context(prec=999, rounding=ROUND_HALF_UP)
_NOISE = Decimal("1e-18")
CENT = Decimal("0.01")
ZERO = Decimal(0)
# Finding a context's method costs more than the arithmetic does.
add, subtract, multiply, divide = EXACT.add, EXACT.subtract, EXACT.multiply, EXACT.divide
_quantize = _ROOMY.quantize


def cleared(number: Decimal) -> Decimal:
    """Drop the noise of division, so that an exact half cent stays one."""
    return _quantize(number, _NOISE)


def rounded(number: Decimal, step: Decimal = CENT) -> Decimal:
    """To the cent, or another step, with halves away from zero."""
    result = _quantize(cleared(number), step)
    return result or result.copy_abs()


def add_up(numbers: Iterable[Decimal]) -> Decimal:
    return reduce(add, numbers, ZERO)


def share(amount: Decimal, weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Split whole cents by weights whose total is above zero.

    Each party gets the floor of its share. The cents left go to the largest remainders,
    and among equals to the id that sorts first.
    """
    cents = int(divide(amount.copy_abs(), CENT))
    total = add_up(weights.values())
    exact = {party: cleared(divide(multiply(cents, w), total)) for party, w in weights.items()}
    floors = {party: int(part.to_integral_value(ROUND_FLOOR)) for party, part in exact.items()}
    ranked = sorted(exact, key=lambda party: (subtract(floors[party], exact[party]), party))
    for party in ranked[: cents - sum(floors.values())]:
        floors[party] += 1
    sign = -1 if amount < 0 else 1
    return {party: multiply(sign * floors[party], CENT) for party in weights}


def decimal_of(fraction: Fraction) -> Decimal:
    return divide(fraction.numerator, fraction.denominator)
