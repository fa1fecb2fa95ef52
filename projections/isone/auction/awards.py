"""What each resource is awarded and paid, and why (III.13.2.5, III.13.2.7.3)."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from events.calendar import Period
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, stated, total
from projections.isone.auction.book import Segment, book
from projections.isone.auction.frame import PRICE
from projections.isone.auction.market import NIL
from projections.isone.auction.needs import cleared_share, exact
from projections.isone.auction.results import clock_price, condition, outcome, zone_price
from projections.isone.units import KW_PER_MW
from projections.isone.zones import Zone, modelled_zones

_SECTIONS = {
    "new": "III.13.2.5.1",
    "permanent_delist": "III.13.2.5.2.1",
    "static_delist": "III.13.2.5.2.2",
    "export": "III.13.2.5.2.2",
    "dynamic_delist": "III.13.2.5.2.3",
    "administrative_export": "III.13.2.5.2.4",
}


@dataclass(frozen=True)
class Award:
    segment: Segment
    share: Fraction
    mw: Quantity
    # Its interface's price, where that is apart from its zone's.
    interface_price: Quantity
    # A rejected bid that would have left is paid its own price.
    is_retained: bool


@once
def interface_price(run: Run, period: Period, area: str) -> Quantity:
    own = clock_price(run, period, area)
    return own.price.named("Interface price", PRICE, "III.13.2.3.3(d)", area) if own else NOTHING


def _reason(run: Run, segment: Segment, share: Fraction, price: Quantity) -> tuple[str, str]:
    """Why the segment got that share, and the section."""
    offer, period = segment.offer, segment.zone.period
    section = _SECTIONS.get(offer.kind, "III.13.2.3.2(c)")
    if offer.resource in outcome(run, period).displaced and not (
        segment.price and segment.price > price.value
    ):
        return "The resource that it is paired with was in the running instead.", "III.13.2.3.2(e), (f)"
    if offer.rejected:
        return "Its bid was rejected for reliability, so it stays.", "III.13.2.5.2.5"
    if segment.always_leaves:
        return "It leaves whatever the price.", _SECTIONS.get(offer.kind, "III.13.2.5.2.5")
    if segment.price is None:
        return (
            ("It is entered at any price.", section)
            if share == 1
            else ("Its interface is full, so it is rationed.", "III.13.2.7.3A")
        )
    if 0 < share < 1:
        return "It was rationed.", "III.13.2.6"
    if share:
        return "The clearing price reaches its price.", section
    if segment.price > price.value or (segment.price == price.value and not segment.is_new):
        return "The clearing price is too low for it.", section
    if (
        Fraction(segment.price) > outcome(run, period).prices[segment.area].value
    ) or segment.resource.type == "emergency_generation":
        return "It had withdrawn before the auction concluded.", section
    return "Social surplus is greater without it, since blocks clear whole.", "III.13.2.7.4"


def _award(run: Run, period: Period, segment: Segment) -> Award:
    auction, offer = book(run, period), segment.offer
    share = cleared_share(auction, outcome(run, period), segment)
    own_price = (
        NOTHING if segment.area == segment.priced_in.name else interface_price(run, period, segment.area)
    )
    price = zone_price(run, segment.priced_in).price if own_price is NOTHING else own_price
    about = " segment ".join(segment.key)
    given: list[Node] = [price]
    if offer.price is not None or offer.floor_price is not None:
        given.insert(
            0, segment.entry.number("floor_price" if offer.price is None else "price", "Its price", about)
        )
    note, section = _reason(run, segment, share, price)
    paid = condition(run, segment.priced_in).existing_rate
    is_bid = offer.kind in ("static_delist", "permanent_delist", "export") and offer.price is not None
    if is_bid and paid and share and not offer.rejected and (offer.price or 0) >= paid.value:
        share, given = 1 - segment.bid_share, [*given, paid]
        note, section = (
            "The rate for existing resources is too low for it, and it is not replaced.",
            "III.13.2.5.2.7",
        )
    mw: Term = segment.mw()
    if share != 1:
        mw = stated(
            exact(Fraction(offer.mw) * share), "the rationed part of {}" if share else "none of {}", mw
        )
    is_retained = bool(
        share and offer.rejected and offer.price is not None and offer.price > (paid or price).value
    )
    return Award(
        segment,
        share,
        mw.named("Segment's award", "MW", section, about, given=given, note=note),
        own_price,
        is_retained,
    )


@once
def awards(run: Run, period: Period) -> dict[str, list[Award]]:
    """By resource, for every segment, whether or not it cleared."""
    found = defaultdict(list)
    for segment in book(run, period).segments:
        found[segment.offer.resource].append(_award(run, period, segment))
    return dict(sorted(found.items()))


@once
def cleared_mw(run: Run, zone: Zone) -> Quantity:
    own = (
        award.mw
        for listed in awards(run, zone.period).values()
        for award in listed
        if award.segment.zone is zone
    )
    return total(own).named("Cleared MW", "MW", "III.13.2.5", f"{zone.name}, {zone.period}")


@once
def prorated_price(run: Run, zone: Zone) -> Quantity:
    """NOTHING unless the zone ended at the floor with more than is required (III.13.2.7.3(b)).

    Reading: the zones at the floor share what the others leave of the requirement."""
    frame, zones = book(run, zone.period).frame, modelled_zones(run, zone.period)
    at_floor = [
        each
        for each in zones
        if frame.floor is not NOTHING and zone_price(run, each).price.value == frame.floor.value
    ]
    if zone not in at_floor:
        return NOTHING
    if any(each.is_rest_of_pool for each in at_floor):
        required_mw = greatest(
            0, frame.net_icr_mw - total(cleared_mw(run, each) for each in zones if each not in at_floor)
        )
        supplied_mw = total(cleared_mw(run, each) for each in at_floor)
    else:
        required_mw, supplied_mw = frame.limits_mw[zone.name], cleared_mw(run, zone)
    if (supplied_mw - required_mw).sign <= 0:
        return NOTHING
    return (frame.floor * required_mw / supplied_mw).named(
        "Prorated price", PRICE, "III.13.2.7.3(b)", zone.name
    )


def payment_rate(run: Run, award: Award) -> Quantity:
    """Before any emergency ratio or reliability payment. NOTHING for self-supply."""
    segment = award.segment
    if segment.offer.kind == "self_supply":
        return NOTHING
    if award.interface_price is not NOTHING:
        return award.interface_price
    found = condition(run, segment.zone)
    special = found.new_rate if segment.is_new else found.existing_rate
    prorated = prorated_price(run, segment.zone)
    return special or (zone_price(run, segment.zone).price if prorated is NOTHING else prorated)


def doubts(run: Run, period: Period) -> list[str]:
    """What puts the result itself in question."""
    unproved = outcome(run, period).unproved
    if unproved is None:
        return []
    more = f"up to ${unproved * KW_PER_MW:,.2f} a month more surplus may exist"
    return [f"The solver stopped short of proving the optimum: {more}. Raise auction.solver_nodes."]


def warnings_on(run: Run, period: Period) -> list[str]:
    auction, result = book(run, period), outcome(run, period)
    found = [*doubts(run, period), *auction.warnings]
    for name, required_mw in auction.market.requirements().items():
        if (short_mw := max(NIL, required_mw - result.counted_mw[name])) > 0:
            found.append(f"{name or 'The system'} is {exact(short_mw):,.3f} MW short of its requirement.")
    return found
