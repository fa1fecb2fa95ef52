"""Where a chart's marks go. The templates draw them as SVG, so the pages need no scripts.

Floats here only place things on the screen; every figure that is shown is the exact one.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

WIDTH, HEIGHT = 720, 280
LEFT, RIGHT, TOP, BOTTOM = 76, 16, 14, 44
_CHARACTER_WIDTH = 9


@dataclass(frozen=True)
class Axis:
    """Round-numbered ticks, spread between two pixels."""

    ticks: list[float]
    start: float
    end: float

    def at(self, value: Decimal | float) -> float:
        share = (float(value) - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(self.start + share * (self.end - self.start), 1)

    def label(self, tick: float) -> str:
        for size, suffix in ((1e6, "M"), (1e3, "k")):
            if self.ticks[-1] >= 10 * size and tick:
                return f"{tick / size:,.6g}{suffix}"
        return f"{tick:,.8g}"


def axis(
    values: Iterable[Decimal | None], start: float = HEIGHT - BOTTOM, end: float = TOP, from_zero: bool = True
) -> Axis:
    known = [0.0] * from_zero + [float(value) for value in values if value is not None]
    low, high = min(known), max(known) + (min(known) == max(known))
    rough = (high - low) / 5
    step = next(
        size for m in (1, 2, 2.5, 5, 10) if (size := m * 10 ** math.floor(math.log10(rough))) >= rough
    )
    return Axis([n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)], start, end)


@dataclass(frozen=True)
class Bands:
    """Equal slots from left to right."""

    count: int

    @property
    def width(self) -> float:
        return (WIDTH - LEFT - RIGHT) / max(self.count, 1)

    def middle(self, index: int) -> float:
        return round(LEFT + (index + 0.5) * self.width, 1)

    def is_labelled(self, index: int, labels: Sequence[str]) -> bool:
        return index % math.ceil((max(map(len, labels)) + 2) * _CHARACTER_WIDTH / self.width) == 0

    def path(self, values: Sequence[Decimal | None], scale: Axis) -> str:
        """A line through the values, broken where one is unknown."""
        steps = (
            f"{'L' if index and values[index - 1] is not None else 'M'}{self.middle(index)},{scale.at(value)}"
            for index, value in enumerate(values)
            if value is not None
        )
        return " ".join(steps)
