"""Clears given offers, again and again until credit limits and self-schedules hold at the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from events.calendar import Period
from projections.core.run import Run, once
from projections.core.terms import Node, Quantity
from projections.pjm.auction.book import Segment, by_resource, demands, segments
from projections.pjm.auction.credit import cuts, within_limit
from projections.pjm.auction.market import NIL, Block, Need, Solution
from projections.pjm.auction.new_entry import later_years
from projections.pjm.auction.outcome import Offers, Outcome
from projections.pjm.auction.self_scheduling import needed_mw
from projections.pjm.auction.solver import solve

Needed = Mapping[Segment, tuple[Fraction, Quantity]]


def solved(
    run: Run, period: Period, needs: Sequence[Need], blocks: Sequence[Block]
) -> tuple[Solution, float]:
    rounds = int(run.number("auction.solver_rounds", period.first_day).value)
    tolerated = float(run.number("auction.solver_tolerance", period.first_day).value)
    return solve(needs, blocks, rounds, tolerated)


@once
def block_of(run: Run, segment: Segment, price: Decimal) -> Block:
    """Mitigation clears many times, and most blocks are the same each time."""
    offer = segment.offer
    sizes = Fraction(offer.max_mw), Fraction(offer.min_mw) if offer.min_mw else NIL
    return Block(segment.cell, Fraction(price), *sizes, NIL, segment.couple)


def _clear_once(
    run: Run,
    period: Period,
    offers: Offers,
    limits: Mapping[str, Quantity],
    needed: Needed,
    added: Sequence[Block],
) -> Outcome:
    needs = [demand.need for demand in demands(run, period)]
    most: dict[Segment, Fraction] = {}
    bounds: dict[Segment, Node] = {}
    for resource, limit in limits.items():
        own = [segment for segment in by_resource(run, period)[resource] if segment in offers]
        most |= within_limit(Fraction(limit.value), own)
        bounds |= dict.fromkeys(own, limit)
    blocks, assurances = {}, later_years(run, period)
    for segment, price in offers.items():
        block, firm_mw = block_of(run, segment, price.value), NIL
        most_mw, assured = most.get(segment, block.max_mw), assurances.get(segment.offer.resource)
        if segment.offer.schedule == "self":
            firm_mw, bounds[segment] = most_mw, segment.entry.premise("Schedule", "self", segment.about)
        elif assured and not assured.lapse:
            # To lower an offer until it clears comes to the same as taking it at any price.
            firm_mw, bounds[segment] = most_mw, assured.price
        elif segment in needed:
            firm_mw, bounds[segment] = needed[segment]
        if segment in bounds:
            block = replace(block, max_mw=most_mw, firm_mw=min(firm_mw, most_mw))
        if most_mw:
            blocks[segment] = block
    solution, gap = solved(run, period, needs, [*blocks.values(), *added])
    return Outcome(period, offers, blocks, solution, bounds, gap, demands(run, period))


def clear(run: Run, period: Period, offers: Offers, added: Sequence[Block] = ()) -> Outcome:
    limits: dict[str, Quantity] = {}
    needed: Needed = {}
    # Rounding can make a self-schedule's target alternate. It then stays where it first repeats.
    tried: list[dict[Segment, Fraction]] = [{}]
    while True:
        outcome = _clear_once(run, period, offers, limits, needed, added)
        over, wanted = cuts(run, outcome), needed_mw(run, outcome)
        sizes = {segment: mw for segment, (mw, _) in wanted.items()}
        if not over and sizes in tried:
            return outcome
        tried = [sizes] if over else [*tried, sizes]
        limits, needed = limits | over, wanted


@once
def as_offered(run: Run, period: Period) -> Outcome:
    demands(run, period)
    return clear(run, period, {segment: segment.price for segment in segments(run, period)})
