"""The Market Structure Test: whether three suppliers are jointly pivotal (DD 6.3)."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from events.calendar import Period
from events.pjm.fields import PRODUCTS, AuctionName
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.terms import Quantity, total
from projections.pjm.auction.book import Segment, cell_of
from projections.pjm.auction.market import is_above
from projections.pjm.auction.outcome import Outcome, cleared_part, price_of
from projections.pjm.ldas import Lda, ldas
from projections.pjm.mitigation.auctions import cap_of, cleared_with, segments_in, unmitigated
from projections.pjm.mitigation.units import supplier_of, units
from projections.pjm.sections import PRICE_UNIT

_SECTION = "DD 6.3"


class Score(NamedTuple):
    supply_mw: Quantity
    # The supply left without it and the largest others, over the demand. It fails at 1 or less.
    ratio: Quantity

    @property
    def fails(self) -> bool:
        return (self.ratio - 1).sign <= 0


class StructureTest(NamedTuple):
    demand_mw: Quantity
    supply_mw: Quantity
    scores: dict[str, Score]

    @property
    def pivotal(self) -> set[str]:
        return {supplier for supplier, score in self.scores.items() if score.fails}


@once
def caps_below_offers(run: Run, period: Period, auction: AuctionName) -> dict[Segment, Quantity]:
    """Only existing generation has caps (DD 6.5), and an offer at zero needs none."""
    known = units(run, period)
    priced = [
        s
        for s in segments_in(run, period, auction)
        if s.offer.price and s.offer.max_mw and known[s.offer.resource].kind == "existing"
    ]
    caps = each(lambda segment: cap_of(run, segment).price, priced)
    return {segment: cap for segment, cap in zip(priced, caps, strict=True) if (segment.price - cap).sign > 0}


@once
def at_cost(run: Run, period: Period, auction: AuctionName) -> Outcome:
    """With the lower of each offer and its cap (DD 6.3(c))."""
    caps, offered = caps_below_offers(run, period, auction), unmitigated(run, period, auction)
    return cleared_with(run, offered, {**offered.offers, **caps}) if caps else offered


def _is_incremental(offered: Outcome, lda: Lda, segment: Segment) -> bool:
    """Reading: what did not clear at the parent's price is what can solve the LDA's constraint."""
    if lda.parent is None:
        return True
    is_firm = segment in offered.blocks and offered.blocks[segment].firm_mw == segment.offer.max_mw
    outside = offered.solution.price(cell_of(lda.parent, segment.offer.product))
    return not is_firm and is_above(Fraction(segment.offer.price), outside)


def _test(run: Run, lda: Lda, auction: AuctionName) -> StructureTest:
    period, day = lda.period, lda.period.first_day
    offered, costed = unmitigated(run, period, auction), at_cost(run, period, auction)
    multiple = run.number("mitigation.supply_price_multiple", day)
    by_supplier, prices = defaultdict(list), {}
    for segment, offer_price in costed.offers.items():
        is_generation = units(run, period)[segment.offer.resource].fact.is_generation
        if (
            is_generation
            and segment.offer.max_mw
            and cell_of(lda).holds(segment.cell)
            and _is_incremental(offered, lda, segment)
        ):
            product = segment.offer.product
            if product not in prices:
                bound = multiple * price_of(run, costed, lda, product)
                prices[product] = bound.named(
                    "Price up to which supply counts", PRICE_UNIT, f"{_SECTION}(c)", lda.about
                )
            if (offer_price - prices[product]).sign <= 0 or costed.mw(segment):
                by_supplier[supplier_of(run, segment.offer)].append(segment)
    supplies = {
        name: total(s.max_mw for s in own).named("Supplier's relevant supply", "MW", _SECTION, name)
        for name, own in sorted(by_supplier.items())
    }
    supply = total(supplies.values()).named(
        "Relevant supply", "MW", _SECTION, lda.about, given=[*prices.values()]
    )
    needed = (cleared_part(run, costed, s) for own in by_supplier.values() for s in own if costed.mw(s))
    demand = total(needed).named("Demand for that supply", "MW", _SECTION, lda.about)
    count = run.number("mitigation.pivotal_suppliers", day)
    largest = sorted(supplies, key=lambda name: -supplies[name].value)[: int(count.value)]

    def score(name: str) -> Score:
        others = [supplies[other] for other in largest if other != name][: int(count.value) - 1]
        ratio = (supply - supplies[name] - total(others)) / demand
        about = f"{name}, {lda.about}"
        return Score(
            supplies[name], ratio.named("Residual supply index", "", f"{_SECTION}(b)", about, given=[count])
        )

    return StructureTest(demand, supply, {name: score(name) for name in supplies if demand.sign})


@once
def structure_tests(run: Run, period: Period, auction: AuctionName) -> dict[Lda, StructureTest]:
    """Of the whole region, and of each LDA that has an adder as offered (DD 6.2(b))."""
    price = unmitigated(run, period, auction).solution.price

    def has_adder(lda: Lda) -> bool:
        return lda.parent is None or any(
            price(cell_of(lda, product)) > price(cell_of(lda.parent, product)) for product in PRODUCTS
        )

    return {lda: _test(run, lda, auction) for lda in ldas(run, period).values() if has_adder(lda)}
