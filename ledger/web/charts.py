"""Where a chart's marks go, in percent of its frame, so that it fits any width and its text keeps its size.

Floats here only place things on the screen; every figure that is shown is the exact one.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from events.calendar import Month

# How many characters of labels fit across a frame, for each width that the style sheet knows.
_CHARACTERS = {"narrow": 36, "medium": 60, "wide": 120}
_MONTHS_DRAWN = 24


@dataclass(frozen=True)
class Axis:
    """Round-numbered ticks. It runs upwards, or else to the right."""

    ticks: list[float]
    is_upright: bool

    def at(self, value: Decimal | float) -> float:
        share = (float(value) - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        return round(100 * (1 - share if self.is_upright else share), 2)

    def span(self, one: Decimal | float, other: Decimal | float = 0) -> tuple[float, float]:
        """Where a bar between them starts, and its length. One that is not nil can always be seen."""
        start, end = sorted((self.at(one), self.at(other)))
        return start, round(max(end - start, 0.3 * (one != other)), 2)

    def label(self, tick: float, unit: str = "") -> str:
        largest, text = max(map(abs, self.ticks)), f"{abs(tick):,.8g}"
        for size, suffix in ((1e3, "k"), (1e6, "M"), (1e9, "B")):
            if largest >= (10 if size == 1e3 else 1) * size and tick:
                text = f"{abs(tick) / size:,.6g}{suffix}"
        return "−" * (tick < 0) + "$" * unit.startswith("$") + text


def axis(values: Iterable[Decimal | None], is_upright: bool = True, from_zero: bool = True) -> Axis:
    known = [0.0] * from_zero + [float(value) for value in values if value is not None]
    low, high = min(known), max(known) + (min(known) == max(known))
    rough = (high - low) / 4
    step = next(
        size for m in (1, 2, 2.5, 5, 10) if (size := m * 10 ** math.floor(math.log10(rough))) >= rough
    )
    return Axis([n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)], is_upright)


def latest_months(months: Iterable[str]) -> list[Month]:
    """Up to two years, with a slot for each month between, so that a gap shows as one."""
    known = sorted(map(Month, months))
    return list(next(own for own in known if own > known[-1].plus(-_MONTHS_DRAWN)).through(known[-1]))


@dataclass(frozen=True)
class Bands:
    """An equal slot for each label, from left to right."""

    labels: Sequence[str]

    @property
    def width(self) -> float:
        return 100 / max(len(self.labels), 1)

    def at(self, index: float) -> float:
        """Where that slot starts."""
        return round(index * self.width, 3)

    def shown_when(self, index: int) -> str:
        """The widths of the frame at which its label has room."""
        needed = len(self.labels) * (max(map(len, self.labels)) + 1.5)
        return " ".join(name for name, room in _CHARACTERS.items() if index % math.ceil(needed / room) == 0)

    def steps(self, values: Sequence[Decimal | None], scale: Axis) -> str:
        """A path that is level across each slot, and broken where a value is unknown."""
        return " ".join(
            f"{'L' if index and values[index - 1] is not None else 'M'}{self.at(index)},{scale.at(value)} "
            f"H{self.at(index + 1)}"
            for index, value in enumerate(values)
            if value is not None
        )
