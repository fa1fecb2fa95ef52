"""A period's offers, checked against the rules and laid out as a market (III.13.2.2 to III.13.2.5)."""

from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import groupby

from events.calendar import Period
from events.isone import Obligation, Offer, Resource
from projections.core.facts import Entry
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity
from projections.isone.auction.declaration import record_id
from projections.isone.auction.frame import Frame, frame
from projections.isone.auction.market import NIL, SYSTEM, Area, Block, Claim, Key, Market
from projections.isone.auction.offer_rules import check_offers
from projections.isone.periods import interface_named
from projections.isone.supply.suppliers import registered_row
from projections.isone.zones import Zone, modelled_zones


@dataclass(frozen=True, eq=False)
class Segment:
    """An offer with its resource; or capacity that an earlier multi-year election already obliges."""

    entry: Entry[Offer] | Entry[Obligation]
    offer: Offer
    resource: Resource
    zone: Zone
    # Whose price it clears against: its own zone, unless it is an export through another (III.13.2.3.3(e)).
    priced_in: Zone
    # The part of an export bid that its interface can carry (III.13.2.3.2(b)).
    bid_share: Fraction = Fraction(1)
    # Of an earlier election that prorated its MW: those before proration (III.13.2.7.3(b)(v)).
    unprorated_mw: Decimal | None = None

    @property
    def key(self) -> Key:
        return self.offer.resource, self.offer.segment

    @property
    def is_obligated(self) -> bool:
        return isinstance(self.entry.fact, Obligation)

    @property
    def claim(self) -> Claim:
        if self.is_obligated:
            return Claim.OBLIGATED
        return Claim.GRANDFATHERED if self.offer.grandfathered else Claim.ORDINARY

    @property
    def is_new(self) -> bool:
        return self.offer.kind == "new" or self.offer.floor_price is not None

    @property
    def always_leaves(self) -> bool:
        return self.offer.kind in ("administrative_export", "retirement") and not self.offer.rejected

    @property
    def price(self) -> Decimal | None:
        """Below this it is withdrawn. None where it stays at any price."""
        offer = self.offer
        if self.is_new and offer.price is None:
            return None if offer.renewable else offer.floor_price
        return None if offer.rejected or offer.kind in ("existing", "self_supply") else offer.price

    @property
    def is_routed(self) -> bool:
        return self.priced_in is not self.zone

    @property
    def is_over_interface(self) -> bool:
        return self.resource.type == "import" and self.resource.interface is not None

    @property
    def area(self) -> str:
        if self.is_over_interface:
            return f"{self.resource.interface} into {self.zone.name}"
        return self.priced_in.name

    @property
    def about(self) -> str:
        return " segment ".join(self.key)

    def offered_price(self, name: str) -> Quantity:
        """Its own price, else its offer floor; NOTHING if it has neither."""
        return self.entry.number("floor_price" if self.offer.price is None else "price", name, self.about)

    def mw(self) -> Quantity:
        return self.entry.number("mw", f"{self.offer.kind.replace('_', ' ').capitalize()} MW", self.about)


@dataclass(frozen=True)
class Book:
    frame: Frame
    segments: list[Segment]
    market: Market
    warnings: tuple[str, ...]

    @cached_property
    def blocks(self) -> dict[Key, Block]:
        return {block.key: block for block in self.market.blocks}

    def is_too_large(self, segment: Segment) -> bool:
        return segment.key in self.blocks and self.market.is_too_large(self.blocks[segment.key])


def _unprorated_mw(run: Run, held: Obligation) -> Decimal | None:
    """Only MW proration leaves an election fewer MW than it offered, at a price of its own."""
    cleared = held.cleared_period
    for entry in run.facts.during(Offer, cleared.first_month) if cleared and held.price is not None else ():
        if entry.fact.proration == "mw" and held.id == record_id(entry.fact) and held.mw < entry.fact.mw:
            return entry.fact.mw
    return None


def _segments(run: Run, period: Period) -> list[Segment]:
    month, zones = period.first_month, {zone.name: zone for zone in modelled_zones(run, period)}
    offers: list[tuple[Entry[Offer] | Entry[Obligation], Offer]] = [
        (e, e.fact) for e in run.facts.during(Offer, month)
    ]
    if not offers:
        raise lacking("offers: supply those of", period)
    for entry in run.facts.during(Obligation, month):
        fact = entry.fact
        if fact.cleared_period not in (None, period) and fact.mw > 0:
            # Unchecked, since an obligation's MW may have more places than an offer's.
            standing = Offer.model_construct(
                period=period,
                resource=fact.resource,
                segment=f"obligation {fact.id}",
                kind="existing",
                mw=fact.mw,
            )
            offers.append((entry, standing))

    def segment(pair: tuple[Entry[Offer] | Entry[Obligation], Offer]) -> Segment:
        entry, offer = pair
        found = registered_row(run, month, offer.resource)
        if offer.interface_zone not in (None, *zones):
            raise lacking(f"offers: {period} has no such interface_zone; correct", offer.interface_zone)
        home = next(zone for zone in zones.values() if found.fact.load_zone in zone.load_zones)
        through = zones.get(offer.interface_zone or "", home)
        is_elsewhere = through.is_import_constrained or (
            through.is_rest_of_pool and home.is_export_constrained
        )
        before_mw = _unprorated_mw(run, entry.fact) if isinstance(entry.fact, Obligation) else None
        priced_in = through if is_elsewhere else home
        return Segment(entry, offer, found.fact, home, priced_in, unprorated_mw=before_mw)

    return each(segment, offers)


def _within_export_limits(run: Run, period: Period, segments: list[Segment]) -> list[Segment]:
    """Over a full interface only the highest bids are entered; the rest stays as existing capacity."""
    shares: dict[Segment, Fraction] = {}
    for name in sorted({s.offer.interface for s in segments if s.offer.interface}):
        limit_mw = interface_named(run, period, name).fact.export_limit_mw
        over = [s for s in segments if s.offer.interface == name and not s.offer.rejected]
        room_mw = Fraction(limit_mw or 0) - sum(Fraction(s.offer.mw) for s in over if s.always_leaves)
        bids = [s for s in over if not s.always_leaves] if limit_mw is not None else []
        for price in sorted({s.offer.price or 0 for s in bids}, reverse=True):
            equals = [s for s in bids if s.offer.price == price]
            mw = sum(Fraction(s.offer.mw) for s in equals)
            shares |= dict.fromkeys(equals, min(Fraction(1), max(NIL, room_mw) / mw))
            room_mw -= mw
    return [replace(s, bid_share=shares[s]) if s in shares else s for s in segments]


def _areas(run: Run, period: Period, given: Frame, segments: list[Segment]) -> dict[str, Area]:
    areas = {SYSTEM: Area(SYSTEM, None)}
    routed = [s for s in segments if s.is_routed]
    for zone in modelled_zones(run, period):
        limit_mw = None if zone.is_rest_of_pool else Fraction(given.limits_mw[zone.name].value)
        # An export through an import zone adds to that zone's need, and takes up its own zone's limit.
        if limit_mw is not None and zone.is_import_constrained:
            limit_mw += sum(Fraction(s.offer.mw) for s in routed if s.priced_in is zone)
            areas[zone.name] = Area(zone.name, SYSTEM, least_mw=limit_mw)
        else:
            used_mw = sum(Fraction(s.offer.mw) for s in routed if s.zone is zone)
            areas[zone.name] = Area(
                zone.name, SYSTEM, most_mw=None if limit_mw is None else max(NIL, limit_mw - used_mw)
            )
    imports = {s.area: s for s in segments if s.area not in areas}
    if len({s.resource.interface for s in imports.values()}) < len(imports):
        raise lacking("resources: an interface lands in one capacity zone; correct the imports of", period)
    interfaces = each(
        lambda s: interface_named(run, period, s.resource.interface or "").fact, imports.values()
    )
    for name, interface in zip(imports, interfaces, strict=True):
        most_mw = None if interface.import_limit_mw is None else Fraction(interface.import_limit_mw)
        areas[name] = Area(name, imports[name].zone.name, most_mw=most_mw)
    return areas


def _blocks(segment: Segment, rank: int) -> list[Block]:
    offer, mw = segment.offer, Fraction(segment.offer.mw)
    if segment.always_leaves:
        return []
    # III.13.2.6. An export bid that its interface cuts is rationed whatever it elected.
    by_default = offer.kind == "export" or segment.is_over_interface
    is_rationable = by_default if offer.rationable is None else offer.rationable
    is_rationable = is_rationable or offer.kind == "dynamic_delist" or segment.bid_share < 1
    minimum_mw = Fraction(offer.minimum_mw or 0) if is_rationable else mw
    price = None if segment.price is None else Fraction(segment.price)
    bid_mw = mw * segment.bid_share
    block = Block(
        *segment.key,
        segment.area,
        bid_mw,
        price,
        min(minimum_mw, bid_mw),
        segment.is_new,
        rank,
        segment.claim,
    )
    return (
        [block]
        if bid_mw == mw
        else [block, Block(offer.resource, f"{offer.segment} (not entered)", segment.area, mw - bid_mw)]
    )


def _within_emergency_limit(blocks: list[Block], emergency: set[str], limit_mw: Fraction) -> list[Block]:
    """Only the limit's MW count, and a bid is judged by the price that it would get (III.13.2.3.3(f))."""
    own = sorted(
        (block for block in blocks if block.resource in emergency),
        key=lambda block: -1 if block.price is None else block.price,
    )
    so_far, changed = NIL, {}
    for price, group in groupby(own, lambda block: block.price):
        equals = list(group)
        mw = sum(block.mw for block in equals)
        share, so_far = min(Fraction(1), max(NIL, limit_mw - so_far) / mw), so_far + mw
        if price is not None and limit_mw:
            price *= max(Fraction(1), so_far / limit_mw)
        for block in equals:
            changed[block] = replace(
                block, mw=block.mw * share, price=price, minimum_mw=block.minimum_mw * share
            )
    return [changed.get(block, block) for block in blocks]


def _ranks(segments: list[Segment]) -> dict[str, int]:
    """Each sponsor's place by its MW in the auction, from the smallest (III.13.2.7.7(d))."""
    mw: dict[str, Fraction] = defaultdict(Fraction)
    for segment in segments:
        mw[segment.resource.participant] += Fraction(segment.offer.mw)
    return {name: rank for rank, name in enumerate(sorted(mw, key=lambda name: (mw[name], name)))}


@once
def book(run: Run, period: Period) -> Book:
    given, segments = both(lambda: frame(run, period), lambda: _segments(run, period))
    warnings = check_offers(
        [s.offer for s in segments if not s.is_obligated],
        [(s.offer.resource, s.unprorated_mw or s.offer.mw) for s in segments if s.is_obligated],
        {s.offer.resource: s.resource for s in segments},
        given,
        run.number("election.additional_periods", period.first_day),
    )
    segments = _within_export_limits(run, period, segments)
    ranks = _ranks(segments)
    blocks = [block for s in segments for block in _blocks(s, ranks[s.resource.participant])]
    if emergency := {s.offer.resource for s in segments if s.resource.type == "emergency_generation"}:
        limit_mw = run.number("demand.emergency_limit_mw", period.first_day)
        blocks = _within_emergency_limit(blocks, emergency, Fraction(limit_mw.value))
    yields_to = {s.offer.repowers: s.offer.resource for s in segments if s.offer.repowers}
    yields_to |= {s.offer.resource: s.offer.conditional_on for s in segments if s.offer.conditional_on}
    floors = {SYSTEM: Fraction(given.floor.value)}
    market = Market(
        _areas(run, period, given, segments),
        tuple(blocks),
        given.demand,
        Fraction(given.starting_price.value),
        Fraction(given.round_step.value),
        floors,
        yields_to,
        frozenset(s.offer.conditional_on for s in segments if s.offer.conditional_on),
    )
    return Book(given, segments, market, tuple(warnings))
