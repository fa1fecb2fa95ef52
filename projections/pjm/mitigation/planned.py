"""The screens for planned generation, which has no cap but can be rejected (DD 6.5(a)(ii))."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from events.calendar import Period
from events.pjm import PjmCommitment, PjmOffer, PjmPlanning, PjmResource
from events.pjm.fields import AUCTIONS, AuctionName
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, greatest, total
from projections.pjm.auction.book import Segment, can_clear, cell_of
from projections.pjm.auction.incremental_book import has_bids
from projections.pjm.ldas import Lda, import_limit, ldas, net_cone, reliability_requirement
from projections.pjm.mitigation.auctions import segments_in
from projections.pjm.mitigation.defaults import asset_class
from projections.pjm.mitigation.structure import structure_tests
from projections.pjm.mitigation.units import Unit, supplier_of, unit_of, units
from projections.pjm.results import cleared_mw, make_whole_mw
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.tables import needed_row, rows, rows_by

_SECTION = "DD 6.5(a)(ii)"


class Peer(NamedTuple):
    unit: Unit
    lda: str
    price: Quantity
    mw: Quantity


class Screening(NamedTuple):
    # competitive, not_screened, ferc_approved, within_threshold or rejected.
    result: str
    market: Lda | None = None
    threshold: Quantity | None = None


def _other_capacity(run: Run, lda: Lda, auction: AuctionName, planned: list[Segment]) -> Quantity:
    """Only one product of a coupled segment can clear, so the largest stands for them all."""
    largest: dict[Hashable, Segment] = {}
    for segment in sorted(segments_in(run, lda.period, auction), key=lambda segment: segment.offer.max_mw):
        if cell_of(lda).holds(segment.cell) and segment not in planned:
            largest[segment.couple or segment] = segment
    offered = total(segment.max_mw for segment in largest.values())
    return offered.named("Other capacity on offer", "MW", _SECTION, lda.about)


def _committed_mw(run: Run, lda: Lda, auction: AuctionName) -> Quantity:
    """In the auctions before this one."""
    if auction == "base":
        return NOTHING
    nest, earlier = {inner.name for inner in lda.nest()}, AUCTIONS[1 : AUCTIONS.index(auction)]
    since = (
        entry.number(column, "Commitment", entry.fact.id)
        for entry in rows(run, PjmCommitment, lda.period)
        if entry.fact.auction in earlier and entry.fact.is_from_the_start and entry.fact.lda in nest
        for column in ("mw", "make_whole_mw")
    )
    committed = cleared_mw(run, lda) + make_whole_mw(run, lda) + total(since)
    return committed.named("Capacity already committed", "MW", _SECTION, lda.about)


def _needed_entry(run: Run, lda: Lda, auction: AuctionName, planned: list[Segment]) -> Quantity:
    imports = import_limit(run, lda) if lda.parent else NOTHING
    if imports is None:
        raise lacking(
            f"pjm_ldas: in {lda.period}, supply the import_limit_mw, or the cetl_mw in pjm_planning, of",
            lda.name,
        )
    short = reliability_requirement(run, lda) - imports - _other_capacity(run, lda, auction, planned)
    short -= _committed_mw(run, lda, auction)
    return greatest(short, 0).named("New entry required", "MW", f"{_SECTION}(B)", lda.about)


def _exposed(run: Run, lda: Lda, auction: AuctionName, planned: list[Segment]) -> tuple[set[str], Quantity]:
    """The suppliers whose planned offers are not deemed competitive in a market, and its need for them."""
    day, offered = lda.period.first_day, defaultdict(list)
    for segment in planned:
        if segment.offer.max_mw and cell_of(lda).holds(segment.cell):
            offered[supplier_of(run, segment.offer)].append(segment.max_mw)
    needed, all_mw = (
        _needed_entry(run, lda, auction, planned),
        total(mw for own in offered.values() for mw in own),
    )
    is_ample = (all_mw - run.number("planned.supply_multiple", day) * needed).sign >= 0
    if not is_ample or len(offered) < run.number("planned.least_suppliers", day).value:
        return set(offered), needed
    return {name for name, own in offered.items() if (all_mw - total(own) - needed).sign < 0}, needed


def _class_of(unit: Unit, period: Period) -> str:
    return asset_class(unit.premise("technology", "Technology class").value, period)


def _base_offers(run: Run, then: Period) -> Iterator[Peer]:
    """Not those that PJM rejected, nor those that we reject in a year whose auction the ledger holds."""
    for entry in rows_by(run, PjmResource, then, "kind").get("planned", ()):
        offers = rows_by(run, PjmOffer, then, "resource").get(entry.fact.resource, ())
        if offers and (unit := unit_of(run, entry)).kind == "planned":
            screened = screenings(run, then, "base") if can_clear(run, then) else {}
            rejected = [segment.entry for segment, found in screened.items() if found.result == "rejected"]
            for own in offers:
                if not own.fact.rejected and own not in rejected:
                    about = f"{unit.about}, {own.fact.segment}"
                    price = own.number("price", "Offer price", about)
                    yield Peer(unit, own.fact.lda, price, own.number("max_mw", "Offered capacity", about))


def _peer(run: Run, segment: Segment) -> Peer:
    unit = units(run, segment.lda.period)[segment.offer.resource]
    return Peer(unit, segment.lda.name, segment.price, segment.max_mw)


def _earlier_in_the_year(run: Run, period: Period, auction: AuctionName) -> Iterator[Peer]:
    for earlier in AUCTIONS[: AUCTIONS.index(auction)]:
        if earlier == "base":
            yield from _base_offers(run, period)
        elif has_bids(run, period, earlier):
            screened = screenings(run, period, earlier).items()
            yield from (_peer(run, segment) for segment, found in screened if found.result != "rejected")


def _of_earlier_years(run: Run, period: Period) -> Iterator[Peer]:
    for then in sorted({entry.fact.period for entry in run.facts.ever(PjmResource)}):
        if then < period:
            yield from _base_offers(run, then)


def _benchmark(run: Run, auction: AuctionName, segment: Segment, standing: list[Segment]) -> Quantity:
    """Readings: a resource's own offers are no part of its benchmark, and the others count by their MW, so
    that it does not matter how they are cut into segments."""
    period, resource = segment.lda.period, segment.offer.resource
    own = units(run, period)[resource]

    def alike(peers: Iterable[Peer]) -> list[Peer]:
        others = [peer for peer in peers if peer.unit.name != resource and peer.mw.sign]
        return [peer for peer in others if _class_of(peer.unit, period) == _class_of(own, period)]

    this_year = chain((_peer(run, s) for s in standing), _earlier_in_the_year(run, period, auction))
    peers = alike(this_year) or alike(_of_earlier_years(run, period))
    if not peers:
        return net_cone(run, segment.lda)
    average = total(peer.price * peer.mw for peer in peers) / total(peer.mw for peer in peers)
    if any(peer.lda != segment.lda.name for peer in peers):
        sites = {p.unit.about: (p.unit.needed("icap_mw", "Installed capacity"), p.lda) for p in peers}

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
def screenings(run: Run, period: Period, auction: AuctionName) -> dict[Segment, Screening]:
    """Each planned offer is judged in the innermost market around it that failed the structure test.
    The dearest go first, so that a rejected offer lifts no other's benchmark."""
    known = units(run, period)
    planned = [s for s in segments_in(run, period, auction) if known[s.offer.resource].kind == "planned"]
    failed = [lda for lda, test in structure_tests(run, period, auction).items() if test.pivotal]
    markets = {s: next((lda for lda in reversed(s.lda.chain()) if lda in failed), None) for s in planned}
    exposed = {
        lda: _exposed(run, lda, auction, planned)
        for lda in ldas(run, period).values()
        if lda in markets.values()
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
        limit = run.number("planned.price_multiple", period.first_day) * _benchmark(
            run, auction, segment, standing
        )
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
