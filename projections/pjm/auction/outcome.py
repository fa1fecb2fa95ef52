"""One clearing of the auction, and the derivation of its prices and MW."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache

from events.calendar import Period
from events.pjm.fields import PRODUCTS, AuctionName, Product
from projections.core.money import ZERO, decimal_of
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, all_of, stated, total
from projections.pjm.auction.book import Bid, Demand, Segment, cell_of
from projections.pjm.auction.market import NIL, Block, Solution, is_above
from projections.pjm.ldas import Lda
from projections.pjm.sections import CLEARING, PRICE_UNIT, manual

# The segments that take part, each with the price at which it does.
Offers = Mapping[Segment, Quantity]


@dataclass(frozen=True, eq=False)
class Outcome:
    period: Period
    offers: Offers
    blocks: Mapping[Segment, Block]
    solution: Solution
    # What cut a segment, or made it clear at any price.
    bounds: Mapping[Segment, Node]
    # In $/day: how much cheaper another choice of blocks may be, where the best is not proved.
    gap: float
    # The whole region's comes first.
    demands: Sequence[Demand]
    auction: AuctionName = "base"
    bids: Mapping[Bid, Block] = field(default_factory=dict)

    @property
    def section(self) -> str:
        return CLEARING if self.auction == "base" else manual("5.8.5")

    @property
    def has_trades(self) -> bool:
        return any(map(self.mw, self.blocks)) or any(map(self.bid_mw, self.bids))

    def bid_mw(self, bid: Bid) -> Fraction:
        """What it bought or released."""
        block = self.bids[bid]
        mw = self.solution.cleared[block]
        return block.max_mw - mw if block.is_unmet_bid else mw

    def mw(self, segment: Segment) -> Fraction:
        return self.solution.cleared.get(self.blocks[segment], NIL) if segment in self.blocks else NIL

    def make_whole_mw(self, segment: Segment) -> Fraction:
        return self.blocks[segment].make_whole_mw(self.mw(segment)) if segment in self.blocks else NIL

    def price(self, segment: Segment) -> Fraction:
        return self.solution.price(segment.cell)

    def is_marginal(self, segment: Segment) -> bool:
        mw = self.mw(segment)
        return (
            bool(mw)
            and mw > self.blocks[segment].firm_mw
            and not is_above(self.price(segment), self.blocks[segment].price)
        )

    def is_marginal_or_uncleared(self, segment: Segment) -> bool:
        """Any other clears whole below the price, and would do so under any cap."""
        return self.is_marginal(segment) or self.mw(segment) < segment.offer.max_mw


def _part(cleared_mw: Fraction, offered: Quantity) -> Term:
    mw = decimal_of(cleared_mw)
    return (
        all_of(offered) if mw == offered.value else stated(mw, "part of {}" if mw else "none of {}", offered)
    )


@once
def cleared_part(run: Run, outcome: Outcome, segment: Segment) -> Quantity:
    return _part(outcome.mw(segment), segment.max_mw).named(
        "Cleared MW", "MW", outcome.section, segment.about
    )


@once
def cleared_bid(run: Run, outcome: Outcome, bid: Bid) -> Quantity:
    return _part(outcome.bid_mw(bid), bid.mw).named("Cleared MW", "MW", outcome.section, bid.fact.id)


@once
def cleared_in(run: Run, outcome: Outcome, lda: Lda, products: tuple[Product, ...]) -> Quantity:
    """With its nested LDAs."""
    whole = cell_of(lda)
    held = [s for s in outcome.blocks if s.offer.product in products and whole.holds(s.cell)]
    parts = [cleared_part(run, outcome, segment) for segment in [s for s in held if outcome.mw(s)] or held]
    if PRODUCTS[-1] in products:
        releases = (bid for bid in outcome.bids if bid.fact.release and lda in bid.lda.chain())
        parts += [cleared_bid(run, outcome, bid) for bid in releases]
    about = ", ".join((lda.name, *(products if products != PRODUCTS else ())))
    if not parts:
        return stated(ZERO, "no offers").named(
            "Cleared capacity", "MW", outcome.section, about, given=[lda.entry.premise("LDA", lda.name)]
        )
    return total(parts).named("Cleared capacity", "MW", outcome.section, about).involving_others()


@once
def _adder(run: Run, outcome: Outcome, demand: Demand) -> Quantity:
    solution, need, lda = outcome.solution, demand.need, demand.lda
    is_region = demand is outcome.demands[0]
    if not solution.adders[need] and not is_region:
        return NOTHING
    inner = [
        n for n, adder in solution.adders.items() if adder and n.cell != need.cell and need.cell.holds(n.cell)
    ]
    sets_it = cache(lambda cell: need.cell.holds(cell) and not any(n.cell.holds(cell) for n in inner))
    marginal = [price for s, price in outcome.offers.items() if sets_it(s.cell) and outcome.is_marginal(s)]
    supply = cleared_in(run, outcome, lda, PRODUCTS[need.cell.rank :])
    if demand.product:
        name, words = f"Price adder for {demand.product}", "what lifts {} to the requirement"
    elif is_region:
        name, words = "System Marginal Price", "the price at which {} meets the demand curve"
    else:
        name, words = "Locational Price Adder", "what lifts {} and imports to the LDA's demand curve"
    note = "A marginal offer sets it." if marginal else "" if demand.product else "The demand curve sets it."
    if is_region and solution.adders[need] == demand.floor:
        note = "The price floor sets it."
    adder = stated(decimal_of(solution.adders[need]), words, supply)
    given = [*marginal, *demand.grounds]
    return adder.named(
        name, PRICE_UNIT, outcome.section, lda.about, given=given, note=note
    ).involving_others()


@once
def price_of(run: Run, outcome: Outcome, lda: Lda, product: Product) -> Quantity:
    cell = cell_of(lda, product)
    adders = (_adder(run, outcome, d) for d in outcome.demands if d.need.cell.holds(cell))
    return total(adders).named(
        "Resource Clearing Price", PRICE_UNIT, outcome.section, f"{lda.name}, {product}"
    )
