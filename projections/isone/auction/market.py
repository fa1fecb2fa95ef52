"""An auction reduced to its arithmetic: blocks of capacity, nested areas with limits, and demand.

Numbers here are fractions, because pro-rata shares and the curve's slope must stay exact.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction

NIL = Fraction(0)
SYSTEM = ""
# A resource and one of its segments.
Key = tuple[str, str]
# What a MW short of a fixed requirement weighs, in starting prices. It only has to outweigh any offer.
_SHORTFALL_WEIGHT = 1000


@dataclass(frozen=True)
class Area:
    """The system, a capacity zone within it, or an external interface within a zone."""

    name: str
    parent: str | None
    least_mw: Fraction | None = None
    most_mw: Fraction | None = None

    @property
    def limit_mw(self) -> Fraction | None:
        """Its requirement or its limit, whichever it has."""
        return self.most_mw if self.least_mw is None else self.least_mw

    @property
    def is_interface(self) -> bool:
        return self.parent not in (None, SYSTEM)


class Claim(Enum):
    """To room on a full interface, the strongest first (III.13.2.7.3A)."""

    # An earlier auction obliged it, so nothing can ration it.
    OBLIGATED = auto()
    GRANDFATHERED = auto()
    ORDINARY = auto()


@dataclass(frozen=True, eq=False)
class Block:
    resource: str
    segment: str
    area: str
    # As counted towards demand.
    mw: Fraction
    # None for capacity that stays at any price.
    price: Fraction | None = None
    # The least of it that can clear, short of none: all of it, unless it may be rationed.
    minimum_mw: Fraction = NIL
    is_new: bool = False
    # Among equals the lower goes first: its sponsor's place by market share (III.13.2.7.7(d)).
    rank: int = 0
    claim: Claim = Claim.ORDINARY

    @property
    def key(self) -> Key:
        return self.resource, self.segment


def price_of(block: Block) -> Fraction:
    """Zero for capacity that stays at any price."""
    return block.price or NIL


@dataclass(frozen=True)
class Demand:
    """Flat up to `top_mw`, then straight down to zero at `foot_mw`. Equal ends are a fixed requirement."""

    top_mw: Fraction
    foot_mw: Fraction
    top_price: Fraction

    @property
    def is_fixed(self) -> bool:
        return self.top_mw == self.foot_mw

    def price_at(self, mw: Fraction) -> Fraction:
        """The highest price at which that much is wanted."""
        if mw <= self.top_mw or mw >= self.foot_mw:
            return self.top_price if mw <= self.top_mw else NIL
        return self.top_price * (self.foot_mw - mw) / (self.foot_mw - self.top_mw)

    def mw_at(self, price: Fraction) -> Fraction:
        if price > self.top_price:
            return NIL
        return self.foot_mw - (self.foot_mw - self.top_mw) * price / (self.top_price or 1)

    def area_under(self, mw: Fraction) -> Fraction:
        sloped_mw = max(NIL, min(mw, self.foot_mw) - self.top_mw)
        return (
            self.top_price * min(mw, self.top_mw)
            + sloped_mw * (self.top_price + self.price_at(self.top_mw + sloped_mw)) / 2
        )


@dataclass(frozen=True)
class Market:
    # Parents come before their children.
    areas: Mapping[str, Area]
    blocks: tuple[Block, ...]
    demand: Demand
    starting_price: Fraction
    # How far the price falls in each round.
    round_step: Fraction
    # The price below which an area's clock does not go; by default its parent's, and zero for the system.
    floors: Mapping[str, Fraction] = field(default_factory=dict)
    # A resource that counts only once another has withdrawn, with that other (III.13.2.3.2(e), (f)).
    yields_to: Mapping[str, str] = field(default_factory=dict)
    # Those of the others that only have a higher queue priority, and are no repowering.
    queued_first: frozenset[str] = frozenset()

    def upwards(self, name: str | None) -> Iterator[Area]:
        """An area, and each that holds it."""
        while name is not None:
            yield self.areas[name]
            name = self.areas[name].parent

    def holds(self, outer: str, inner: str) -> bool:
        return any(area.name == outer for area in self.upwards(inner))

    def is_too_large(self, block: Block) -> bool:
        """Whether even its minimum exceeds its interface's limit, so that it can never clear."""
        area = self.areas[block.area]
        return area.is_interface and area.most_mw is not None and block.minimum_mw > area.most_mw

    def floor(self, name: str) -> Fraction:
        return max(self.floors.get(area.name, NIL) for area in self.upwards(name))

    def final_rounds(self, prices: Mapping[str, Fraction]) -> dict[str, Fraction]:
        """By area: the End-of-Round Price of the round in which its clock reaches that price."""
        start, step = self.starting_price, self.round_step
        return {
            name: max(self.floor(name), start - step * max(1, math.ceil((start - price) / step)))
            for name, price in prices.items()
        }

    @property
    def shortfall_price(self) -> Fraction:
        return _SHORTFALL_WEIGHT * max(self.starting_price, Fraction(1))

    def requirements(self) -> dict[str, Fraction]:
        fixed = {SYSTEM: self.demand.top_mw} if self.demand.is_fixed else {}
        return {name: area.least_mw for name, area in self.areas.items() if area.least_mw is not None} | fixed

    def totals(self, cleared: Mapping[Block, Fraction]) -> dict[str, Fraction]:
        """Each area's MW, with those of the areas within it."""
        held = dict.fromkeys(self.areas, NIL)
        for block, mw in cleared.items():
            held[block.area] += mw
        for area in reversed(list(self.areas.values())):
            if area.parent is not None:
                held[area.parent] += held[area.name]
        return held

    def surplus(self, cleared: Mapping[Block, Fraction]) -> Fraction:
        held = self.totals(cleared)
        short_mw = sum(max(NIL, mw - held[name]) for name, mw in self.requirements().items())
        value = NIL if self.demand.is_fixed else self.demand.area_under(held[SYSTEM])
        return (
            value
            - sum(price_of(block) * mw for block, mw in cleared.items())
            - self.shortfall_price * short_mw
        )
