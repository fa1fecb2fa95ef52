"""Excel formulas whose binary arithmetic comes to the same cents as our decimals.

Each expression carries a bound on how far a spreadsheet's result can lie from ours. A rounding first clears
that much noise, so that an exact half cent stays one.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Decimal
from typing import NamedTuple

from events.fields import plain
from projections.core.money import EXACT, cleared

VALUE_COLUMN = "C"
# Excel takes 255 arguments.
MOST_ARGUMENTS = 250

_SUM, _PRODUCT, _ATOM = range(3)
_SIGNS = {"+": ("+", _SUM), "−": ("-", _SUM), "×": ("*", _PRODUCT), "÷": ("/", _PRODUCT)}
_EPSILON = 2.0**-52
_MOST_PLACES = 9
_LONGEST_REFERENCE = len("C1048576,")
_HALF = Decimal("0.5")


@dataclass(eq=False)
class Place:
    """A cell of the value column. Its row is known only once the sheet is laid out."""

    row: int = 0


class Expression(NamedTuple):
    # Text, and runs of cells that are a function's arguments.
    parts: tuple[str | tuple[Place, ...], ...]
    # These two serve only to bound the noise. No amount comes from them.
    magnitude: float
    noise: float
    binding: int = _ATOM
    depth: int = 0

    @property
    def length(self) -> int:
        return sum(len(part) * (1 if isinstance(part, str) else _LONGEST_REFERENCE) for part in self.parts)

    @property
    def place(self) -> Place | None:
        """If it is nothing but one cell."""
        first = self.parts[0]
        return first[0] if len(self.parts) == 1 and isinstance(first, tuple) else None

    def places(self) -> list[Place]:
        return [place for part in self.parts if isinstance(part, tuple) for place in part]

    def text(self) -> str:
        return "".join(part if isinstance(part, str) else _ranges(part) for part in self.parts)


def _ranges(places: Iterable[Place]) -> str:
    runs: list[list[int]] = []
    for row in sorted(place.row for place in places):
        if runs and runs[-1][1] == row - 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    return ",".join(f"{VALUE_COLUMN}{a}" + f":{VALUE_COLUMN}{b}" * (a != b) for a, b in runs)


def _made(
    value: Decimal, noise: float, binding: int, *pieces: str | tuple[Place, ...] | Expression
) -> Expression:
    parts = [part for own in pieces for part in (own.parts if isinstance(own, Expression) else [own])]
    depth = max((own.depth + 1 for own in pieces if isinstance(own, Expression)), default=0)
    magnitude = abs(float(value))
    return Expression(tuple(parts), magnitude, noise + magnitude * _EPSILON, binding, depth)


def _within(operand: Expression, binding: int) -> Expression:
    return operand if operand.binding >= binding else operand._replace(parts=("(", *operand.parts, ")"))


def number(value: Decimal) -> Expression:
    """Excel keeps 15 digits of it."""
    short = Decimal(format(value, ".15g"))
    lost = abs(float(EXACT.subtract(value, short)))
    return _made(value, lost, _SUM if value < 0 else _ATOM, plain(short))


def reference(place: Place, held: Expression) -> Expression:
    return Expression(((place,),), held.magnitude, held.noise)


def negated(value: Decimal, operand: Expression) -> Expression:
    return _made(value, operand.noise, _SUM, "-", _within(operand, _PRODUCT))


def binary(value: Decimal, operator: str, left: Expression, right: Expression) -> Expression:
    if operator == "power":
        relative = right.magnitude * (left.noise / (left.magnitude or 1) + _EPSILON) + right.noise
        return _made(value, abs(float(value)) * relative, _ATOM, "POWER(", left, ",", right, ")")
    if operator == "×":
        noise = left.noise * right.magnitude + right.noise * left.magnitude
    elif operator == "÷":
        noise = (left.noise + right.noise * abs(float(value))) / (right.magnitude or 1)
    else:
        noise = left.noise + right.noise
    sign, binding = _SIGNS[operator]
    return _made(value, noise, binding, _within(left, binding), sign, _within(right, binding + 1))


def over_all(value: Decimal, operator: str, operands: Sequence[Expression]) -> Expression:
    """`sum`, `min` or `max`."""
    noise = max(own.noise for own in operands)
    if operator == "sum":
        adding = math.sqrt(len(operands)) * _EPSILON * sum(own.magnitude for own in operands)
        noise = sum(own.noise for own in operands) + adding
    arguments: list[tuple[Place, ...] | Expression] = [own for own in operands if not own.place]
    if places := tuple(own.place for own in operands if own.place):
        arguments.append(places)
    listed = [piece for argument in arguments for piece in (",", argument)][1:]
    return _made(value, noise, _ATOM, f"{operator.upper()}(", *listed, ")")


def tolerance(operand: Expression) -> Decimal:
    """A power of ten, within which a result has not moved."""
    return Decimal(1).scaleb(-_sure_places(operand))


def _sure_places(operand: Expression) -> int:
    return min(_MOST_PLACES, math.floor(-math.log10(8 * operand.noise))) if operand.noise else _MOST_PLACES


class Rounding(NamedTuple):
    opening: str
    closing: str
    places: int
    # Where the result steps, as a part of the last place.
    edge: Decimal

    def of(self, value: Decimal, operand: Expression) -> Expression:
        places = max(_sure_places(operand), self.places + 1)
        return _made(value, 0, _ATOM, f"{self.opening}ROUND(", operand, f",{places}){self.closing}")

    def is_sure(self, exact: Decimal, operand: Expression) -> bool:
        """False where the value lies so near an edge that a spreadsheet cannot tell which side it is on."""
        steps = EXACT.subtract(cleared(exact).scaleb(self.places, EXACT), self.edge)
        above = EXACT.subtract(steps, steps.to_integral_value(ROUND_FLOOR))
        distance = min(above, EXACT.subtract(1, above)).scaleb(-self.places, EXACT)
        return _sure_places(operand) > self.places and (not distance or distance > tolerance(operand))


CENTS = Rounding("ROUND(", ",2)", 2, _HALF)
ROUNDINGS = {
    "cents": CENTS,
    "round": Rounding("ROUND(", ",0)", 0, _HALF),
    "floor": Rounding("INT(", ")", 0, Decimal(0)),
    # Excel's CEILING and FLOOR treat negative numbers differently from one version to the next.
    "ceiling": Rounding("(-INT(-", "))", 0, Decimal(0)),
}


def while_unmoved(cell: Expression, exact: Decimal, value: Decimal, otherwise: Expression) -> Expression:
    """`value` as long as the cell holds `exact`."""
    # Twice the tolerance leaves room for the digits that Excel drops from the number.
    within = plain(EXACT.multiply(2, tolerance(cell)))
    moved = binary(Decimal(0), "−", cell, number(exact))
    return _made(value, 0, _ATOM, "IF(ABS(", moved, f")<{within},", number(value), ",", otherwise, ")")
