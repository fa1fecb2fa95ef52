"""Each zone's Capacity Clearing Price, with its derivation (III.13.2.7)."""

from dataclasses import dataclass, replace
from fractions import Fraction

from events.calendar import Period
from events.isone import CapacityZone, Offer
from projections.core.money import cleared, decimal_of
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, least, stated, total
from projections.isone.auction.apr import Finding, below_last_withdrawal, constant_cost_price, finding
from projections.isone.auction.book import Book, book
from projections.isone.auction.clearing import Outcome, clear
from projections.isone.auction.frame import PRICE, zone_limit
from projections.isone.auction.market import SYSTEM
from projections.isone.auction.needs import cleared_share, clocked, most_nodes, needs
from projections.isone.zones import Zone, modelled_pool, modelled_zones

_CLEARING = "Capacity Clearing Price"


@dataclass(frozen=True)
class ZonePrice:
    price: Quantity
    rule: str
    # The carry-forward rule set the clock's price aside, even if another price then prevailed.
    is_carried_forward: bool = False


def _finding_in_force(run: Run, zone: Zone) -> Finding | None:
    is_on = run.is_on("apr.enabled", zone.period.first_day)
    return finding(run, zone.period, zone.name) if is_on else None


@once
def _constant_cost_floor(run: Run, zone: Zone) -> Quantity:
    """NOTHING unless APR-3 stops the zone's auction above its ordinary price."""
    found = _finding_in_force(run, zone)
    price = constant_cost_price(run, zone, found) if found and found.trigger == "APR-3" else NOTHING
    return price if Fraction(price.value) > clocked(run, zone.period).prices[zone.name].value else NOTHING


@once
def outcome(run: Run, period: Period) -> Outcome:
    """APR-3 stops the clock sooner, so bids below its price stay in."""
    market = book(run, period).market
    raised = {
        needs(run, zone).area: Fraction(floor.value)
        for zone in modelled_zones(run, period)
        if (floor := _constant_cost_floor(run, zone)) is not NOTHING
    }
    if not raised:
        return clocked(run, period)
    return clear(replace(market, floors={**market.floors, **raised}), most_nodes(run, period))


def _supply(auction: Book, result: Outcome, area: str) -> Quantity:
    kinds: dict[str, list[Quantity]] = {}
    for segment in auction.segments:
        if auction.market.holds(area, segment.area) and cleared_share(auction, result, segment):
            kinds.setdefault(segment.offer.kind.replace("_", " "), []).append(segment.mw())
    section, about = "III.13.2.3.3", area or "the system"
    parts = [
        total(own).named(f"Offered as {kind}", "MW", section, about) for kind, own in sorted(kinds.items())
    ]
    counted = stated(decimal_of(result.counted_mw[area]), "what cleared of these, within the limits")
    return counted.named("Capacity counted", "MW", section, about, given=parts or [auction.frame.net_icr_mw])


def clock_price(run: Run, period: Period, area: str) -> ZonePrice | None:
    """None where the area's own limit does not bind."""
    auction, result = book(run, period), outcome(run, period)
    frame, price = auction.frame, result.prices[area]
    if price.cause == "parent":
        return None
    supply_mw = _supply(auction, result, area)
    given: list[Node] = [supply_mw]
    if area == SYSTEM:
        given += frame.curve or [frame.net_icr_mw]
    elif area in frame.limits_mw:
        given.append(frame.limits_mw[area])
    value: Term
    if price.block:
        segment = next(s for s in auction.segments if s.key == price.block.key)
        value = segment.offered_price("Marginal price")
        if Fraction(value.value) != price.value:
            value = stated(
                decimal_of(price.value), "the price that pays the {} after the emergency ratio", value
            )
        is_whole = price.cause == "whole_block"
        note = (
            "A whole block was needed at this price."
            if is_whole
            else "At this price supply falls to what is demanded."
        )
        section = "III.13.2.7.4" if is_whole else "III.13.2.3.3"
    elif price.cause == "demand_curve" and frame.curve and not area:
        top_price, top_mw, foot_mw = frame.curve
        value = top_price * least(1, (foot_mw - supply_mw) / (foot_mw - top_mw))
        if (value - Term(decimal_of(price.value))).sign:
            value = stated(decimal_of(price.value), "where the demand curve meets supply")
        note, section = "The demand curve sets the price.", "III.13.2.2"
    elif price.cause == "starting_price":
        value, note, section = (
            frame.starting_price,
            "Supply was within demand from the start.",
            "III.13.2.3.3",
        )
    elif frame.floor is not NOTHING and Fraction(frame.floor.value) == price.value:
        value, note, section = frame.floor, "Supply still exceeded demand at the floor.", "III.13.2.7.3(b)"
    else:
        value, note, section = stated(decimal_of(price.value), "where the clock stopped"), "", "III.13.2.3.3"
    rule = "excess_supply" if price.cause == "price_floor" and not price.value else price.cause
    return ZonePrice(
        value.named("Price from the clock", PRICE, section, area or "the system", given=given, note=note),
        rule,
    )


def _need_mw(run: Run, zone: Zone) -> Quantity:
    own = needs(run, zone)
    need_mw = own.required_mw + own.permanent_delist_mw
    return need_mw.named("Capacity needed", "MW", "III.13.2.7.9.1", zone.name)


def _may_carry_forward(run: Run, zone: Zone) -> bool:
    return _need_mw(run, zone).sign <= 0 and run.is_on("auction.carry_forward", zone.period.first_day)


def carry_forward_warnings(run: Run, period: Period) -> list[str]:
    """For zones that the previous auction modelled, where the ledger cannot tell what it left over."""
    before = period.plus(-1)
    if run.facts.during(Offer, before.first_month):
        return []
    earlier = (entry.fact for entry in run.facts.during(CapacityZone, before.first_month))
    names = {fact.capacity_zone for fact in earlier if fact.kind == "import_constrained"}
    return [
        f"Nothing was carried forward in {zone.name} (III.13.2.7.9), since the ledger lacks the offers of "
        f"{before}. Supply them, or carried_by_rationing_mw in zone_limits."
        for zone in modelled_zones(run, period)
        if zone.is_import_constrained
        and zone.name in names
        and zone_limit(run, zone).fact.carried_by_rationing_mw is None
        and _may_carry_forward(run, zone)
    ]


def _carry_forward(run: Run, zone: Zone) -> Quantity:
    """The price under III.13.2.7.9; NOTHING unless the rule is triggered."""
    if not _may_carry_forward(run, zone):
        return NOTHING
    need_mw, section = _need_mw(run, zone), "III.13.2.7.9"
    carried_mw = zone_limit(run, zone).number(
        "carried_by_rationing_mw", "Capacity carried forward by rationing", zone.name
    )
    before = zone.period.plus(-1)
    if carried_mw is NOTHING and run.facts.during(Offer, before.first_month):
        auction, result = book(run, before), clocked(run, before)
        # Only a zone that set its own price bought beyond its requirement for want of a smaller block.
        area = auction.market.areas.get(zone.name)
        if area and area.least_mw is not None and result.prices[zone.name].block:
            required_mw: Term = auction.frame.limits_mw[zone.name]
            # What it bought for exports through it is no result of rationing (III.13.2.3.3(e)(i)).
            required_mw += total(s.mw() for s in auction.segments if s.is_routed and s.area == zone.name)
            excess = greatest(0, _supply(auction, result, zone.name) - required_mw)
            carried_mw = excess.named(
                "Capacity carried forward by rationing", "MW", f"{section}.1(c)", f"{zone.name}, {before}"
            )
    if (need_mw + carried_mw).sign <= 0:
        return NOTHING
    price = below_last_withdrawal(run, zone, book(run, zone.period).frame.net_cone)
    return price.named("Carry-forward price", PRICE, f"{section}.2", zone.name, given=[need_mw, carried_mw])


@once
def zone_price(run: Run, zone: Zone) -> ZonePrice:
    """The carry-forward price replaces the clock's; the APR only raises it; rest-of-pool's bounds both."""
    period = zone.period
    own = clock_price(run, period, SYSTEM if zone.is_rest_of_pool else zone.name)
    candidates = [own] if own else []
    if not zone.is_rest_of_pool:
        pool = zone_price(run, modelled_pool(run, period)).price
        section = "III.13.2.7.1" if zone.is_import_constrained else "III.13.2.7.2"
        if zone.is_import_constrained or not own:
            follows = pool.named(
                "Rest-of-pool's price",
                PRICE,
                section,
                zone.name,
                given=[book(run, period).frame.limits_mw[zone.name]],
            )
            candidates.insert(0, ZonePrice(follows, "rest_of_pool"))
    carried = _carry_forward(run, zone) if zone.is_import_constrained else NOTHING
    if carried is not NOTHING:
        candidates[1:] = [ZonePrice(carried, "carry_forward")]
    found = _finding_in_force(run, zone)
    if found and found.trigger and found.trigger != "APR-3":
        alternative = below_last_withdrawal(run, zone, book(run, period).frame.cone)
        candidates.append(
            ZonePrice(
                alternative.named(
                    f"{found.trigger} price", PRICE, "APR design B.2", zone.name, given=found.grounds
                ),
                found.trigger,
            )
        )
    if (floor := _constant_cost_floor(run, zone)) is not NOTHING:
        candidates.insert(0, ZonePrice(floor, "APR-3"))
    highest = max(candidates, key=lambda candidate: cleared(candidate.price.value))
    price: Term = highest.price
    if candidates[1:]:
        price = least(greatest(*(c.price for c in candidates)), book(run, period).frame.starting_price)
    note = f"{highest.price.name} prevails." if candidates[1:] else ""
    price = price.named(_CLEARING, PRICE, "III.13.2.7", f"{zone.name}, {period}", note=note)
    return ZonePrice(price, highest.rule, carried is not NOTHING)
