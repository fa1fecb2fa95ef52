"""The tests, caps, screens and checks of market power."""

from collections.abc import Iterator
from decimal import Decimal

from events.calendar import Period
from events.pjm import PjmOffer
from events.pjm.fields import AuctionName
from projections.core.missing import GapError, each
from projections.core.report import Row, dollars, figure
from projections.core.run import Run
from projections.core.terms import Term
from projections.pjm.auction.book import by_resource, can_clear
from projections.pjm.mitigation.caps import base_cap
from projections.pjm.mitigation.incremental import generators, standings
from projections.pjm.mitigation.planned import screenings
from projections.pjm.mitigation.process import final_outcome
from projections.pjm.mitigation.remedies import rebate
from projections.pjm.mitigation.structure import structure_tests
from projections.pjm.mitigation.units import Unit, supplier_of, units
from projections.pjm.tables import rows


def _cell(term: Term | None) -> Decimal | None:
    return figure(term) if term else None


def pivotal(run: Run, period: Period, auction: AuctionName = "base") -> Iterator[Row]:
    for lda, test in structure_tests(run, period, auction).items():
        for supplier, score in test.scores.items():
            figures = map(figure, (score.supply_mw, test.supply_mw, test.demand_mw, score.ratio))
            yield lda.name, supplier, *figures, "fail" if score.fails else "pass"


def offer_caps(run: Run, period: Period) -> list[Row]:
    """A seller can ask with only its own units, so the auction is cleared only where demand is known."""
    offers = by_resource(run, period) if rows(run, PjmOffer, period) else {}

    def row(unit: Unit) -> Row:
        own = offers.get(unit.name, [])
        supplier = supplier_of(run, own[0].offer) if own else None
        highest = max((segment.offer.price for segment in own), default=None)
        try:
            cap = base_cap(run, unit)
        except GapError:
            # Only a priced offer needs a cap, and a unit that is excepted makes none.
            if highest or not (own or unit.fact.exception):
                raise
            return unit.name, supplier, *[None] * 4, highest, None
        mitigated = None
        if can_clear(run, period) and not run.portfolio:
            in_force = final_outcome(run, period).offers
            mitigated = "yes" if any(in_force[segment] is not segment.price for segment in own) else "no"
        figures = map(_cell, (cap.acr, cap.revenues, cap.price))
        return unit.name, supplier, cap.basis, *figures, highest, mitigated

    return each(row, [unit for unit in units(run, period).values() if unit.kind == "existing"])


def planned(run: Run, period: Period, auction: AuctionName = "base") -> Iterator[Row]:
    for segment, found in screenings(run, period, auction).items():
        offer, market = segment.offer, found.market.name if found.market else None
        supplier = supplier_of(run, offer)
        yield (
            offer.resource,
            offer.segment,
            supplier,
            market,
            offer.price,
            _cell(found.threshold),
            found.result,
        )


def must_offer(run: Run, period: Period) -> Iterator[Row]:
    listed = generators(run, period)
    for unit, own in zip(listed, each(lambda unit: list(standings(run, unit)), listed), strict=True):
        for found in own:
            yield (
                found.auction,
                unit.name,
                *map(_cell, (*found.position, found.cap)),
                " ".join(found.findings),
            )


def rebates(run: Run, period: Period) -> Iterator[Row]:
    for name, unit in units(run, period).items():
        if unit.kind == "existing" and (found := rebate(run, unit)):
            due = dollars(found.daily_amount) if found.daily_amount else Decimal("0.00")
            yield name, *map(figure, (found.price, found.price_without, found.mw)), due
