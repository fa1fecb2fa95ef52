"""What an award is paid, after any proration at the floor (III.13.2.7.3(b))."""

from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, total
from projections.isone.auction.awards import Award, awards, cleared_mw
from projections.isone.auction.book import book
from projections.isone.auction.conditions import Condition, condition
from projections.isone.auction.frame import PRICE
from projections.isone.auction.results import zone_price
from projections.isone.zones import Zone, modelled_zones


def _paid_mw(run: Run, zone: Zone) -> Term:
    """Emergency generation beyond its limit adds nothing to what is paid (III.13.2.3.3(f))."""
    listed = (award for own in awards(run, zone.period).values() for award in own if award.share)
    emergency = [award for award in listed if award.segment.resource.type == "emergency_generation"]
    if not emergency:
        return cleared_mw(run, zone)
    all_mw = total(award.mw for award in emergency).named("Emergency generation", "MW", "III.13.2.3.3(f)")
    limit_mw = run.number("demand.emergency_limit_mw", zone.period.first_day)
    own_mw = total(award.mw for award in emergency if award.segment.zone is zone)
    return cleared_mw(run, zone) - own_mw * greatest(0, all_mw - limit_mw) / all_mw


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
    required_mw: Term
    if any(each.is_rest_of_pool for each in at_floor):
        others_mw = total(_paid_mw(run, each) for each in zones if each not in at_floor)
        sharing, required_mw = at_floor, greatest(0, frame.net_icr_mw - others_mw)
    else:
        sharing, required_mw = [zone], frame.limits_mw[zone.name]
    supplied_mw = total(_paid_mw(run, each) for each in sharing)
    # An election that prorated its MW is paid the whole floor on them, so it leaves both sides.
    segments = book(run, zone.period).segments
    elected_mw = total(s.mw() for s in segments if s.unprorated_mw and s.zone in sharing)
    if elected_mw is not NOTHING:
        required_mw, supplied_mw = greatest(0, required_mw - elected_mw), supplied_mw - elected_mw
    if (supplied_mw - required_mw).sign <= 0:
        return NOTHING
    return (frame.floor * required_mw / supplied_mw).named(
        "Prorated price", PRICE, "III.13.2.7.3(b)", zone.name
    )


def paid_rates(run: Run, zone: Zone) -> Condition:
    """A special rate that is just the floor is prorated like it (III.13.2.7.3(b)(ii))."""
    found, prorated, floor = (
        condition(run, zone),
        prorated_price(run, zone),
        book(run, zone.period).frame.floor,
    )
    existing, new = (
        prorated if rate and prorated is not NOTHING and rate.value == floor.value else rate
        for rate in (found.existing_rate, found.new_rate)
    )
    return Condition(found.name, existing, new)


def _usual_rate(run: Run, award: Award) -> Quantity:
    segment = award.segment
    if segment.offer.kind == "self_supply":
        return NOTHING
    for own in (award.retained_price, award.interface_price):
        if own is not NOTHING:
            return own
    found = paid_rates(run, segment.zone)
    special = found.new_rate if segment.is_new else found.existing_rate
    prorated = prorated_price(run, segment.zone)
    return special or (zone_price(run, segment.zone).price if prorated is NOTHING else prorated)


def proration(run: Run, award: Award) -> str | None:
    """How the floor's proration falls on it, if at all: on its `price` or its `mw`, or `rejected`."""
    prorated = prorated_price(run, award.segment.zone)
    is_prorated = prorated is not NOTHING and award.share and _usual_rate(run, award) is prorated
    return award.segment.offer.proration or "price" if is_prorated else None


def payment_rate(run: Run, award: Award) -> Quantity:
    """With any reliability payment, and before the emergency ratio. NOTHING for self-supply."""
    if proration(run, award) in ("mw", "rejected"):
        return zone_price(run, award.segment.zone).price
    return _usual_rate(run, award)


def obligation_mw(run: Run, award: Award) -> Quantity:
    """What cleared; or as much of it as earns the same payment at the whole floor price."""
    if proration(run, award) != "mw":
        return award.mw
    segment = award.segment
    mw = award.mw * prorated_price(run, segment.zone) / zone_price(run, segment.zone).price
    given, note = (
        [segment.entry.premise("Proration", "mw", segment.about)],
        "Its MW are prorated, and not its price.",
    )
    return mw.named("Prorated MW", "MW", "III.13.2.7.3(b)(iii)", segment.about, given=given, note=note)
