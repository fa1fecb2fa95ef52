"""The screens for planned generation, which has no cap but can be rejected (DD 6.5(a)(ii))."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from events.calendar import Period
from events.pjm import PjmOffer, PjmPlanning, PjmResource
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, mean, total
from projections.pjm.auction.book import Segment, can_clear, cell_of, segments
from projections.pjm.ldas import Lda, import_limit, ldas, net_cone, reliability_requirement
from projections.pjm.mitigation.defaults import asset_class
from projections.pjm.mitigation.structure import structure_tests
from projections.pjm.mitigation.units import Unit, supplier_of, units
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.tables import needed_row, rows_by

_SECTION = "DD 6.5(a)(ii)"
Peer = tuple[Unit, Entry[PjmOffer]]


class Screening(NamedTuple):
    # competitive, not_screened, ferc_approved, within_threshold or rejected.
    result: str
    market: Lda | None = None
    threshold: Quantity | None = None


def _other_capacity(run: Run, lda: Lda, planned: list[Segment]) -> Quantity:
    """Only one product of a coupled segment can clear, so the largest stands for them all."""
    largest: dict[Hashable, Segment] = {}
    for segment in sorted(segments(run, lda.period), key=lambda segment: segment.offer.max_mw):
        if cell_of(lda).holds(segment.cell) and segment not in planned:
            offer = segment.offer
            largest[(offer.couple, offer.segment) if offer.couple else segment] = segment
    offered = total(segment.max_mw for segment in largest.values())
    return offered.named("Other capacity on offer", "MW", _SECTION, lda.about)


def _needed_entry(run: Run, lda: Lda, planned: list[Segment]) -> Quantity:
    imports = import_limit(run, lda) if lda.parent else NOTHING
    if imports is None:
        raise lacking(
            f"pjm_ldas: in {lda.period}, supply the import_limit_mw, or the cetl_mw in pjm_planning, of",
            lda.name,
        )
    short = reliability_requirement(run, lda) - imports - _other_capacity(run, lda, planned)
    return greatest(short, 0).named("New entry required", "MW", f"{_SECTION}(B)", lda.about)


def _exposed(run: Run, lda: Lda, planned: list[Segment]) -> tuple[set[str], Quantity]:
    """The suppliers whose planned offers are not deemed competitive in a market, and its need for them."""
    day, offered = lda.period.first_day, defaultdict(list)
    for segment in planned:
        if cell_of(lda).holds(segment.cell):
            offered[supplier_of(run, segment.offer)].append(segment.max_mw)
    needed, all_mw = _needed_entry(run, lda, planned), total(mw for own in offered.values() for mw in own)
    is_ample = (all_mw - run.number("planned.supply_multiple", day) * needed).sign >= 0
    if not is_ample or len(offered) < run.number("planned.least_suppliers", day).value:
        return set(offered), needed
    return {name for name, own in offered.items() if (all_mw - total(own) - needed).sign < 0}, needed


def _class_of(unit: Unit, period: Period) -> str:
    return asset_class(unit.premise("technology", "Technology class").value, period)


def _earlier_offers(run: Run, period: Period) -> Iterator[Peer]:
    """Not those that PJM rejected, nor those that we reject in a year whose auction the ledger holds."""
    for entry in run.facts.ever(PjmResource):
        then = entry.fact.period
        if then < period and entry.fact.kind == "planned":
            offers = rows_by(run, PjmOffer, then, "resource").get(entry.fact.resource, ())
            screened = screenings(run, then) if offers and can_clear(run, then) else {}
            rejected = [segment.entry for segment, found in screened.items() if found.result == "rejected"]
            yield from ((Unit(entry), o) for o in offers if not o.fact.rejected and o not in rejected)


def _benchmark(run: Run, segment: Segment, standing: list[Segment]) -> Quantity:
    """Reading: a resource's own offers are no part of its benchmark."""
    period, known = segment.lda.period, units(run, segment.lda.period)
    resource = segment.offer.resource

    def alike(peers: Iterator[Peer]) -> list[Peer]:
        others = [peer for peer in peers if peer[0].name != resource]
        return [peer for peer in others if _class_of(peer[0], period) == _class_of(known[resource], period)]

    peers = alike((known[s.offer.resource], s.entry) for s in standing) or alike(_earlier_offers(run, period))
    if not peers:
        return net_cone(run, segment.lda)
    average: Term = mean([e.number("price", "Offer price", f"{u.about}, {e.fact.segment}") for u, e in peers])
    if any(entry.fact.lda != segment.lda.name for _, entry in peers):
        sites = {unit.about: (unit.needed("icap_mw", "Installed capacity"), e.fact.lda) for unit, e in peers}

        def cone(name: str) -> Quantity:
            return needed_row(run, PjmPlanning, period, "lda", name).needed(
                "net_cone", "Net CONE", f"{name}, {period}"
            )

        weighted = total(mw * cone(name) for mw, name in sites.values()) / total(
            mw for mw, _ in sites.values()
        )
        average *= net_cone(run, segment.lda) / weighted if weighted.sign else 1
    return average.named(
        "Location-adjusted average of new plant offers", PRICE_UNIT, f"{_SECTION}(C)", resource
    )


@once
def screenings(run: Run, period: Period) -> dict[Segment, Screening]:
    """Each planned offer is judged in the innermost market around it that failed the structure test.
    The dearest go first, so that a rejected offer lifts no other's benchmark."""
    known = units(run, period)
    planned = [s for s in segments(run, period) if known[s.offer.resource].fact.kind == "planned"]
    failed = [lda for lda, test in structure_tests(run, period).items() if test.pivotal]
    markets = {s: next((lda for lda in reversed(s.lda.chain()) if lda in failed), None) for s in planned}
    exposed = {
        lda: _exposed(run, lda, planned) for lda in ldas(run, period).values() if lda in markets.values()
    }
    standing, found = list(planned), dict[Segment, Screening]()

    def screen(segment: Segment) -> Screening:
        market = markets[segment]
        if market is None:
            return Screening("not_screened")
        suppliers, needed = exposed[market]
        if supplier_of(run, segment.offer) not in suppliers:
            return Screening("competitive", market)
        if known[segment.offer.resource].fact.ferc_approved:
            return Screening("ferc_approved", market)
        limit = run.number("planned.price_multiple", period.first_day) * _benchmark(run, segment, standing)
        threshold = limit.named(
            "Threshold for a planned offer", PRICE_UNIT, f"{_SECTION}(C)", segment.about, given=[needed]
        )
        return Screening(
            "rejected" if (segment.price - threshold).sign > 0 else "within_threshold", market, threshold
        )

    while True:
        found |= zip(standing, each(screen, standing), strict=True)
        rejected = [segment for segment in standing if found[segment].result == "rejected"]
        if not rejected:
            return found
        standing.remove(max(rejected, key=lambda segment: segment.offer.price))
