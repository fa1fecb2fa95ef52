"""What each resource is awarded, and why (III.13.2.5)."""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from events.calendar import Period
from projections.core.money import decimal_of
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, stated, total
from projections.core.units import KW_PER_MW
from projections.isone.auction.book import Segment, book
from projections.isone.auction.carried_bids import kept_by_carry_forward
from projections.isone.auction.conditions import condition
from projections.isone.auction.elections import stale_elections
from projections.isone.auction.frame import PRICE
from projections.isone.auction.market import price_of
from projections.isone.auction.needs import cleared_share
from projections.isone.auction.results import carry_forward_warnings, clock_price, outcome, zone_price
from projections.isone.zones import Zone

_SECTIONS = {
    "new": "III.13.2.5.1",
    "permanent_delist": "III.13.2.5.2.1",
    "static_delist": "III.13.2.5.2.2",
    "export": "III.13.2.5.2.2",
    "dynamic_delist": "III.13.2.5.2.3",
    "administrative_export": "III.13.2.5.2.4",
}
_MINIMUM_AWARD = "III.13.2.7.6"


@dataclass(frozen=True)
class Award:
    segment: Segment
    share: Fraction
    mw: Quantity
    # Its interface's price, where that is apart from its zone's.
    interface_price: Quantity
    # A rejected bid that would have left is paid its own price; NOTHING for any other.
    retained_price: Quantity


@once
def interface_price(run: Run, period: Period, area: str) -> Quantity:
    own = clock_price(run, period, area)
    return own.price.named("Interface price", PRICE, "III.13.2.3.3(d)", area) if own else NOTHING


@once
def _final_round(run: Run, period: Period, area: str) -> Quantity:
    frame, end = book(run, period).frame, outcome(run, period).final_rounds[area]
    price = stated(
        decimal_of(end),
        "where the clock stopped, in steps of the {} from the {}",
        frame.round_step,
        frame.starting_price,
    )
    return price.named("End-of-Round Price of the final round", PRICE, _MINIMUM_AWARD, area)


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
    auction = book(run, period)
    if auction.is_too_large(segment):
        return "Even its minimum exceeds its interface's limit.", "III.13.2.7.3A"
    # The block's price, since emergency generation's is its bid before the emergency ratio.
    block_price = price_of(auction.blocks[segment.key])
    if share < 1 and (segment.price is None or block_price < auction.market.floor(segment.area)):
        how = "so it is rationed" if share else "and has no room for its minimum"
        return f"Its interface is full, {how}.", "III.13.2.7.3A"
    if segment.price is None:
        return "It is entered at any price.", section
    if share == 1 and block_price < outcome(run, period).final_rounds[segment.area]:
        return "It was still offered at the end of the final round, so it clears in full.", _MINIMUM_AWARD
    if 0 < share < 1:
        return "It was rationed.", "III.13.2.6"
    if share:
        return "The clearing price reaches its price.", section
    if segment.price > price.value or (segment.price == price.value and not segment.is_new):
        return "The clearing price is too low for it.", section
    if block_price > outcome(run, period).prices[segment.area].value:
        return "It had withdrawn before the auction concluded.", section
    return "Social surplus is greater without it, since blocks clear whole.", "III.13.2.7.4"


def _administered_rate(run: Run, segment: Segment) -> Quantity | None:
    """What takes the place of the clock's price for it, under III.13.2.8 or III.13.2.7.9."""
    rate, own = condition(run, segment.priced_in).existing_rate, zone_price(run, segment.priced_in)
    if rate and not segment.is_new:
        return rate
    return own.price if own.is_carried_forward else None


def _section_to_leave_by(run: Run, segment: Segment, rate: Quantity) -> str | None:
    """Where an administered rate is below the clock's price, and too low for what the clock took."""
    clocked = outcome(run, segment.zone.period).prices[segment.area].value
    if segment.price is None or segment.price < rate.value or Fraction(rate.value) >= clocked:
        return None
    if segment.is_new:
        return _SECTIONS["new"] if segment.price > rate.value else None
    if segment.offer.kind == "dynamic_delist":
        # It answers to the clearing price alone, and not to a payment rate.
        return _SECTIONS["dynamic_delist"] if zone_price(run, segment.priced_in).is_carried_forward else None
    return "III.13.2.5.2.7"


@once
def _emergency_ratio(run: Run, period: Period) -> Fraction:
    """Emergency generation's bids answer to the price after it (III.13.2.3.3(f))."""
    auction, result = book(run, period), outcome(run, period)
    own = (s for s in auction.segments if s.resource.type == "emergency_generation")
    mw = sum(Fraction(s.offer.mw) * cleared_share(auction, result, s) for s in own)
    limit_mw = Fraction(run.number("demand.emergency_limit_mw", period.first_day).value)
    return limit_mw / mw if 0 < limit_mw < mw else Fraction(1)


def _award(run: Run, period: Period, segment: Segment) -> Award:
    auction, offer = book(run, period), segment.offer
    share, paid = cleared_share(auction, outcome(run, period), segment), _administered_rate(run, segment)
    own_price = interface_price(run, period, segment.area) if segment.is_over_interface else NOTHING
    if paid and own_price.value > paid.value:
        # A full interface only lowers what an import is paid.
        own_price = NOTHING
    price = zone_price(run, segment.priced_in).price if own_price is NOTHING else own_price
    given: list[Node] = [price]
    if offer.price is not None or offer.floor_price is not None:
        given.insert(0, segment.offered_price("Its price"))
    note, section = _reason(run, segment, share, price)
    if section == _MINIMUM_AWARD:
        given.append(_final_round(run, period, segment.area))
    if segment in (kept := kept_by_carry_forward(run, period)):
        share, section = kept[segment], _SECTIONS[offer.kind]
        note = "The carry-forward price is above its bid, so it stays" + (
            ", as far as its interface allows." if share < 1 else "."
        )
    elif share and paid and (leaves_by := _section_to_leave_by(run, segment, paid)):
        share, given = 1 - segment.bid_share, [*given, paid]
        note, section = "The administered rate is too low for it, and it is not replaced.", leaves_by
    mw: Term = segment.mw()
    if share != 1:
        mw = stated(
            decimal_of(Fraction(offer.mw) * share), "the rationed part of {}" if share else "none of {}", mw
        )
    bid = segment.offered_price("Its price") if offer.rejected else NOTHING
    if offer.rejected and offer.kind == "administrative_export":
        # It is entered at the starting price (III.13.2.3.2(b)).
        bid = auction.frame.starting_price
    # It would otherwise have left. A dynamic bid answers to the price alone, and not to a payment rate.
    rate = paid if paid and own_price is NOTHING else price
    ratio = (
        _emergency_ratio(run, period) if bid.sign and segment.resource.type == "emergency_generation" else 1
    )
    asked = Fraction(bid.value) / ratio
    is_above = asked > rate.value and (offer.kind != "dynamic_delist" or asked >= price.value)
    is_retained = share and (is_above or bid.value == rate.value == auction.frame.floor.value)
    return Award(
        segment,
        share,
        mw.named("Segment's award", "MW", section, segment.about, given=given, note=note),
        own_price,
        bid if is_retained else NOTHING,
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


def doubts(run: Run, period: Period) -> list[str]:
    """What puts the result itself in question."""
    unproved = outcome(run, period).unproved
    if unproved is None:
        return []
    if not unproved:
        return ["The solver stopped short of settling a possible tie. Raise auction.solver_nodes."]
    more = f"up to ${unproved * KW_PER_MW:,.2f} a month more surplus may exist"
    return [f"The solver stopped short of proving the optimum: {more}. Raise auction.solver_nodes."]


def warnings_on(run: Run, period: Period) -> list[str]:
    auction, result = book(run, period), outcome(run, period)
    found = [*doubts(run, period), *auction.warnings, *carry_forward_warnings(run, period)]
    found += stale_elections(run, period)
    # What an administered rate drove out was counted, and is not replaced. What it kept in was not.
    left = {
        block: block.mw * (result.shares.get(block.key, 0) - (award.share if award.share > share else 0))
        for own in awards(run, period).values()
        for award in own
        if award.share != (share := cleared_share(auction, result, award.segment))
        and (block := auction.blocks[award.segment.key]).mw
    }
    left_mw = auction.market.totals(left)
    for name, required_mw in auction.market.requirements().items():
        if (short_mw := required_mw - result.counted_mw[name] + left_mw[name]) > 0:
            found.append(
                f"{name or 'The system'} is {decimal_of(short_mw):,.3f} MW short of its requirement."
            )
    return found
