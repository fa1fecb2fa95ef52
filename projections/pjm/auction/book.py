"""A Delivery Year's offers and demand, checked."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from events.calendar import Period
from events.fields import plain
from events.pjm import (
    PjmDemandPoint,
    PjmIncrementalBid,
    PjmOffer,
    PjmPlanning,
    PjmRegistration,
    PjmRequirement,
    PjmResource,
)
from events.pjm.fields import PRODUCTS, Product
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError, both, lacking
from projections.core.money import ZERO, add_up
from projections.core.run import Run, once
from projections.core.terms import Node, Quantity
from projections.pjm.auction.collar import collar
from projections.pjm.auction.market import NIL, Cell, Need
from projections.pjm.ldas import Lda, check_ldas_named, import_limit, ldas
from projections.pjm.tables import rows, rows_by


def cell_of(lda: Lda, product: Product = PRODUCTS[0]) -> Cell:
    return Cell(tuple(link.name for link in lda.chain()), PRODUCTS.index(product))


def commitment_id(offer: PjmOffer) -> str:
    return f"BRA {offer.resource} {offer.segment}"


@dataclass(frozen=True, eq=False)
class Segment:
    entry: Entry[Any]
    lda: Lda
    offer: PjmOffer

    @property
    def about(self) -> str:
        return f"{self.offer.resource}, segment {self.offer.segment}"

    @cached_property
    def cell(self) -> Cell:
        return cell_of(self.lda, self.offer.product)

    @property
    def couple(self) -> tuple[str, str] | None:
        """What it shares with the other products' segments, of which only one can clear."""
        return (self.offer.couple, self.offer.segment) if self.offer.couple else None

    @cached_property
    def price(self) -> Quantity:
        return self.entry.number("price", "Offer price", self.about)

    @property
    def max_mw(self) -> Quantity:
        return self._max_mw

    @cached_property
    def _max_mw(self) -> Quantity:
        return self.entry.number("max_mw", "Offered capacity", self.about)

    @property
    def min_mw(self) -> Quantity:
        return self.entry.number("min_mw", "Minimum block", self.about)

    @property
    def why_cut(self) -> str:
        """Where less of it takes part than its seller offered."""
        return ""


@dataclass(frozen=True, eq=False)
class Bid:
    """A buy bid in an incremental auction, or PJM's offer to release capacity."""

    entry: Entry[PjmIncrementalBid]
    lda: Lda

    @property
    def fact(self) -> PjmIncrementalBid:
        return self.entry.fact

    @cached_property
    def mw(self) -> Quantity:
        return self.entry.number("mw", "PJM's sell offer" if self.fact.release else "Buy bid", self.fact.id)

    @cached_property
    def prices(self) -> list[Quantity]:
        names = {"price": "Price of the first MW", "end_price": "Price of the last MW"}
        if self.fact.end_price is None:
            names = {"price": "Offer price" if self.fact.release else "Bid price"}
        return [self.entry.number(column, name, self.fact.id) for column, name in names.items()]


@dataclass(frozen=True, eq=False)
class Demand:
    """An LDA's demand curve, or with a product its minimum requirement."""

    lda: Lda
    product: Product | None
    need: Need
    grounds: tuple[Node, ...]
    floor: Fraction | None = None


def in_order(name: str) -> list[str | int]:
    """So that segment 10 follows segment 9."""
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"([0-9]{1,99})", name))]


def place_in_book(segment: Segment) -> tuple[str, list[str | int]]:
    return segment.offer.resource, in_order(segment.offer.segment)


def _couple_faults(run: Run, period: Period, couple: str, offers: list[PjmOffer]) -> Iterator[str]:
    if len({(offer.seller, offer.lda) for offer in offers}) > 1 or len({o.zone for o in offers} - {None}) > 1:
        yield "one seller, LDA and zone"
    if len({(offer.segment, offer.product) for offer in offers}) < len(offers):
        yield "each product once in a segment"
    approved = [entry.fact for entry in rows_by(run, PjmRegistration, period, "couple").get(couple, ())]
    for rank, product in enumerate(PRODUCTS if approved else ()):
        most = defaultdict(list)
        for offer in offers:
            if offer.product in PRODUCTS[rank:]:
                most[offer.segment].append(offer.max_mw)
        offered = add_up(map(max, most.values()))
        allowed = add_up(row.mw for row in approved if row.product in PRODUCTS[rank:])
        if offered > allowed:
            yield f"at most the {plain(allowed)} MW registered as {product} or better, not {plain(offered)}"


@once
def segments(run: Run, period: Period) -> list[Segment]:
    """Those that take part, in a fixed order."""
    if not rows(run, PjmOffer, period):
        raise lacking("pjm_offers: supply those of", period)
    check_ldas_named(run, period, PjmOffer)
    couples = rows_by(run, PjmOffer, period, "couple")
    gaps = [
        Gap(f"pjm_offers: amend these couples of {period} to have {fault}", couple)
        for couple, own in couples.items()
        if couple
        for fault in _couple_faults(run, period, couple, [e.fact for e in own if not e.fact.rejected])
    ]
    gaps += [
        Gap(f"pjm_offers: in {period}, give one seller, LDA, zone and credit limit to", resource)
        for resource, own in rows_by(run, PjmOffer, period, "resource").items()
        if any(
            len({getattr(entry.fact, column) for entry in own} - {None}) > 1
            for column in ("seller", "lda", "zone", "credit_limit")
        )
    ]
    if gaps:
        raise GapError(gaps)
    found = (
        Segment(e, ldas(run, period)[e.fact.lda], e.fact)
        for e in rows(run, PjmOffer, period)
        if not e.fact.rejected
    )
    return sorted(found, key=place_in_book)


def can_clear(run: Run, period: Period) -> bool:
    """A seller may hold only its own offers, and no demand."""
    return bool(rows(run, PjmOffer, period) and rows(run, PjmDemandPoint, period))


@once
def by_resource(run: Run, period: Period) -> dict[str, list[Segment]]:
    found = defaultdict(list)
    for segment in segments(run, period):
        found[segment.offer.resource].append(segment)
    return dict(found)


def _all_capacity_mw(run: Run, period: Period) -> Fraction:
    """With what was withheld, which a test of its effect offers too."""
    offered = add_up(entry.fact.max_mw for entry in rows(run, PjmOffer, period))
    return Fraction(offered) + Fraction(
        add_up(e.fact.icap_mw or ZERO for e in rows(run, PjmResource, period))
    )


@once
def curve(run: Run, lda: Lda) -> Demand | None:
    entries = rows_by(run, PjmDemandPoint, lda.period, "lda").get(lda.name, ())
    limit = import_limit(run, lda)
    if lda.parent is None and not entries:
        raise lacking(f"pjm_demand_curves: supply the curve of {lda.period} for", lda.name)
    if not entries or (lda.parent and limit is None):
        return None
    entries = sorted(entries, key=lambda entry: (entry.fact.mw, -entry.fact.price))
    points = tuple((Fraction(entry.fact.mw), Fraction(entry.fact.price)) for entry in entries)
    if any(left[1] < right[1] for left, right in pairwise(points)) or not points[-1][0]:
        raise lacking(
            f"pjm_demand_curves: in {lda.period}, expected MW, at prices that never rise, for", lda.name
        )
    grounds = [
        entry.number(column, f"Demand curve's {words}", f"{lda.name}, point {entry.fact.point}")
        for entry in entries
        for column, words in (("mw", "quantity"), ("price", "price"))
    ]
    if lda.parent:
        # The collar is read from the region's curve, so that one must be there.
        curve(run, lda.chain()[0])
    floor = None
    if bounds := collar(run, lda.period):
        points, floor = bounds.around(points), Fraction(bounds.floor.value)
        grounds += bounds
        # The floor has no end. The region's runs past all supply, and so holds up every LDA's price.
        if lda.parent is None:
            last_mw = points[-1][0]
            beyond = (last_mw, floor), (last_mw + _all_capacity_mw(run, lda.period), floor)
            points = tuple(dict.fromkeys((*points, *beyond)))
    need = Need(cell_of(lda), points, Fraction(limit.value) if limit else NIL)
    return Demand(lda, None, need, (*grounds, *filter(None, [limit])), floor)


def _requirement(run: Run, entry: Entry[PjmRequirement]) -> Demand:
    """Reading: if every offer cannot meet it, it pays the dearest of them, or the demand curves' top."""
    fact = entry.fact
    lda = ldas(run, fact.period)[fact.lda]
    cell = cell_of(lda, fact.product)
    tops = [found.need.points[0][1] for link in lda.chain() if (found := curve(run, link))]
    top = max(
        *tops, NIL, *(Fraction(s.offer.price) for s in segments(run, fact.period) if cell.holds(s.cell))
    )
    mw = entry.number("mw", "Minimum requirement", f"{fact.lda}, {fact.product}")
    switch = run.choice("auction.product_requirements", fact.period.first_day)
    return Demand(lda, fact.product, Need(cell, ((Fraction(fact.mw), top),)), (mw, switch))


@once
def demands(run: Run, period: Period) -> list[Demand]:
    """The whole region's curve comes first."""
    check_ldas_named(run, period, PjmDemandPoint, PjmRequirement, PjmPlanning)
    curves, _ = both(
        lambda: [found for lda in ldas(run, period).values() if (found := curve(run, lda))],
        lambda: segments(run, period),
    )
    required = [entry for entry in rows(run, PjmRequirement, period) if entry.fact.mw]
    if required and not run.is_on("auction.product_requirements", period.first_day):
        return curves
    return curves + [_requirement(run, entry) for entry in required]


def book_warnings(run: Run, period: Period) -> Iterator[str]:
    curves = rows_by(run, PjmDemandPoint, period, "lda")
    for name, lda in ldas(run, period).items():
        if lda.parent and (name in curves) != (import_limit(run, lda) is not None):
            yield f"{name} lacks either a demand curve or an import limit, so it takes its parent's price."
    for couple in sorted(
        rows_by(run, PjmRegistration, period, "couple").keys() - rows_by(run, PjmOffer, period, "couple")
    ):
        yield f"pjm_registrations names the couple {couple}, which has no offer."
