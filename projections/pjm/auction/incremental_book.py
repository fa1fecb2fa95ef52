"""An incremental auction's sell offers in unforced terms, and its buy bids (Manual 18, 5.5 and 5.8.1)."""

from dataclasses import dataclass

from events.calendar import Period
from events.pjm import PjmIncrementalBid, PjmIncrementalLimit, PjmIncrementalOffer, PjmOffer, PjmResource
from events.pjm.fields import AuctionName
from projections.core.missing import each, lacking
from projections.core.money import ZERO, cleared
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, least, stated
from projections.pjm.auction.book import Bid, Segment, in_order, place_in_book
from projections.pjm.auction.incremental_offers import IncrementalOffer, incremental_offers
from projections.pjm.ldas import check_ldas_named, ldas
from projections.pjm.mitigation.icap import findings, incremental_position
from projections.pjm.mitigation.units import Unit, is_mitigated, units
from projections.pjm.sections import manual
from projections.pjm.tables import row_of, rows_by

_SECTION = manual("5.4.1")


@dataclass(frozen=True, eq=False)
class IncrementalSegment(Segment):
    whole: IncrementalOffer
    least_mw: Quantity
    most_mw: Quantity
    is_cut: bool

    @property
    def max_mw(self) -> Quantity:
        return self.most_mw

    @property
    def min_mw(self) -> Quantity:
        return self.least_mw

    @property
    def why_cut(self) -> str:
        return "Its unit's available ICAP cut it (Manual 18, 5.8.1)." if self.is_cut else ""


def checked_unit(run: Run, period: Period, resource: str) -> Unit | None:
    """The generator, if its offers are held to its installed capacity."""
    if not is_mitigated(run, period):
        return None
    unit = units(run, period).get(resource)
    if unit is None:
        raise lacking(
            f"pjm_resources: supply a row of {period} for these, which pjm_incremental_offers name", resource
        )
    return unit if unit.kind == "existing" and unit.fact.icap_mw else None


def _described(run: Run, offer: IncrementalOffer, column: str) -> str:
    """Its seller or LDA, which the base auction's tables may give."""
    base = row_of(run, PjmOffer, offer.period, "resource", offer.resource)
    unit = row_of(run, PjmResource, offer.period, "resource", offer.resource)
    entries = (entry for entry in (offer.given(column), base, unit) if entry)
    names: list[str] = [name for entry in entries if (name := getattr(entry.fact, column, None))]
    if not names:
        raise lacking(f"pjm_incremental_offers: supply the {column} of", offer.about)
    if column == "lda" and offer.given(column) and len(names) > 1 and names[0] != names[1]:
        raise lacking("pjm_incremental_offers: give the LDA that it has in the base auction to", offer.about)
    return names[0]


def _available_mw(run: Run, offer: IncrementalOffer) -> Term | None:
    """In installed MW, where it offers more than that."""
    if unit := checked_unit(run, offer.period, offer.resource):
        position = incremental_position(run, unit, offer)
        if "above_maximum_icap" in findings(run, unit, position) or position.maximum_mw.sign <= 0:
            return greatest(position.maximum_mw, 0)
    return None


def _segments_of(run: Run, offer: IncrementalOffer) -> list[IncrementalSegment]:
    """Where ICAP is short, the cheapest keep their MW, and a block that does not fit drops out."""
    entries = [entry for entry in offer.entries if entry.fact.icap_mw]
    if not entries:
        return []
    seller, lda = each(lambda column: _described(run, offer, column), ("seller", "lda"))
    prices = {entry: entry.needed("price", "Offer price", offer.about).value for entry in entries}
    room, found = _available_mw(run, offer), []
    for entry in sorted(entries, key=lambda entry: (prices[entry], in_order(entry.fact.segment or ""))):
        name = entry.fact.segment or "1"
        about = f"{offer.resource}, segment {name}"
        icap: Term = offer.icap_mw(entry)
        block = entry.number("min_icap_mw", "Minimum installed capacity", about)
        is_cut = room is not None and (icap - room).sign > 0
        if room is not None:
            icap = least(icap, room)
            if (block - icap).sign > 0:
                icap, block = stated(ZERO, "none, since {} is more than {}", block, icap), NOTHING
            room -= icap
        least_mw = (block * offer.factor).named("Minimum block", "MW", _SECTION, about)
        most_mw = (icap * offer.factor).named("Offered capacity", "MW", _SECTION, about)
        unforced = PjmOffer.model_construct(
            period=offer.period,
            resource=offer.resource,
            segment=name,
            seller=seller,
            lda=lda,
            product="annual",
            min_mw=cleared(least_mw.value),
            max_mw=cleared(most_mw.value),
            price=prices[entry],
        )
        where = ldas(run, offer.period)[lda]
        found.append(IncrementalSegment(entry, where, unforced, offer, least_mw, most_mw, is_cut))
    return found


@once
def incremental_segments(run: Run, period: Period, auction: AuctionName) -> list[IncrementalSegment]:
    check_ldas_named(run, period, PjmIncrementalOffer, PjmOffer, PjmResource)
    offers = incremental_offers(run, period, auction).values()
    found = (segment for own in each(lambda offer: _segments_of(run, offer), offers) for segment in own)
    return sorted(found, key=place_in_book)


def has_bids(run: Run, period: Period, auction: AuctionName) -> bool:
    return auction in rows_by(run, PjmIncrementalBid, period, "auction")


@once
def bids(run: Run, period: Period, auction: AuctionName) -> list[Bid]:
    if not has_bids(run, period, auction):
        raise lacking("pjm_incremental_bids: supply those of", f"{period}:{auction}")
    check_ldas_named(run, period, PjmIncrementalBid, PjmIncrementalLimit)
    entries = rows_by(run, PjmIncrementalBid, period, "auction")[auction]
    found = (Bid(entry, ldas(run, period)[entry.fact.lda]) for entry in entries)
    return sorted(found, key=lambda bid: in_order(bid.fact.id))
