"""What an area needed and was offered, for III.13.2.7.9, III.13.2.8 and the Alternative Price Rule."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from events.calendar import Period
from projections.core.money import ZERO, decimal_of
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, stated, total
from projections.isone.auction.book import Book, Segment, book
from projections.isone.auction.clearing import Outcome, clear
from projections.isone.auction.market import NIL, SYSTEM, price_of
from projections.isone.zones import Zone

_SUPPLY = "III.13.2.8.1.1"


def most_nodes(run: Run, period: Period) -> int:
    return int(run.number("auction.solver_nodes", period.first_day).value)


@once
def clocked(run: Run, period: Period) -> Outcome:
    """Before any price is set administratively."""
    return clear(book(run, period).market, most_nodes(run, period))


def cleared_share(auction: Book, outcome: Outcome, segment: Segment) -> Fraction:
    """Before any price is set administratively."""
    block = auction.blocks.get(segment.key)
    if block is None or segment.offer.resource in outcome.displaced:
        return NIL
    share = outcome.shares.get(segment.key, NIL)
    if not block.mw and segment.resource.type == "emergency_generation":
        # Beyond the limit it adds nothing to supply, and simply stays while the price is high enough.
        margin = outcome.prices[segment.area].value - price_of(block)
        share = Fraction(block.price is None or margin > 0 or (margin == 0 and segment.is_new))
    return share * segment.bid_share + (1 - segment.bid_share)


def _mw(segments: Iterable[Segment]) -> Fraction:
    return sum((Fraction(segment.offer.mw) for segment in segments), NIL)


class Needs:
    """For an import-constrained zone; or, given rest-of-pool, for the whole system."""

    def __init__(self, run: Run, zone: Zone) -> None:
        self._run, self.zone = run, zone
        self._book, self._outcome = book(run, zone.period), clocked(run, zone.period)
        self.area = SYSTEM if zone.is_rest_of_pool else zone.name
        self._about = f"{'the system' if zone.is_rest_of_pool else zone.name}, {zone.period}"
        self.segments = [s for s in self._book.segments if zone.is_rest_of_pool or s.zone is zone]
        frame = self._book.frame
        self.requirement_mw = frame.net_icr_mw if zone.is_rest_of_pool else frame.limits_mw[zone.name]
        self._existing = [
            s
            for s in self.segments
            if not s.is_new
            and not (s.offer.kind == "retirement" and s.always_leaves)
            and not self._book.is_too_large(s)
        ]
        existing_mw = self._usable(
            self._existing, self._beyond_interfaces(self._existing), "Existing capacity"
        )
        self.required_mw = (self.requirement_mw - existing_mw).named(
            "New Capacity Required", "MW", _SUPPLY, self._about
        )
        self._offers = [
            s
            for s in self.segments
            if s.is_new and (s.price or 0) <= frame.starting_price.value and not self._book.is_too_large(s)
        ]
        self.new_mw = self._usable(self._offers, self._unusable_mw(self._offers), "New capacity offered")
        self.is_inadequate = self.new_mw.value < self.required_mw.value

    def _sum(self, segments: Iterable[Segment], name: str, section: str) -> Quantity:
        return total(segment.mw() for segment in segments).named(name, "MW", section, self._about)

    def _beyond_interfaces(self, segments: list[Segment]) -> Fraction:
        return sum(
            (
                max(NIL, _mw(s for s in segments if s.area == name) - area.most_mw)
                for name, area in self._book.market.areas.items()
                if area.is_interface and area.most_mw is not None
            ),
            NIL,
        )

    def _unusable_mw(self, offers: list[Segment]) -> Fraction:
        """How much less than their MW these new offers would add to the existing capacity."""
        offering, yields_to = {s.offer.resource for s in offers}, self._book.market.yields_to
        running = [s for s in self._existing + offers if yields_to.get(s.offer.resource) not in offering]
        displaced_mw = _mw(self._existing + offers) - _mw(running)
        crowded_mw = self._beyond_interfaces(running) - self._beyond_interfaces(self._existing)
        return max(NIL, min(displaced_mw + crowded_mw, _mw(offers)))

    def _usable(
        self, segments: list[Segment], unusable_mw: Fraction, name: str, section: str = _SUPPLY
    ) -> Quantity:
        offered_mw = self._sum(segments, name, section)
        if unusable_mw <= 0:
            return offered_mw
        formula = "what interface limits and paired resources leave of {}"
        usable_mw = stated(decimal_of(_mw(segments) - unusable_mw), formula, offered_mw)
        return usable_mw.named(f"{name} that can clear", "MW", section, self._about)

    def _share(self, segment: Segment) -> Fraction:
        return cleared_share(self._book, self._outcome, segment)

    def _part(self, segment: Segment, share: Fraction) -> Term:
        if share in (0, 1):
            return segment.mw() if share else NOTHING
        return stated(decimal_of(Fraction(segment.offer.mw) * share), "the rationed part of {}", segment.mw())

    @property
    def permanent_delist_mw(self) -> Quantity:
        bids = (
            self._part(s, 1 - self._share(s)) for s in self.segments if s.offer.kind == "permanent_delist"
        )
        return total(bids).named("Permanent de-list bids that cleared", "MW", "III.13.2.5.2.1", self._about)

    def _held_back(self) -> list[Segment]:
        """The rejected bids that would otherwise have left."""
        rejected = (
            s for s in self.segments if s.offer.rejected and s.offer.resource not in self._outcome.displaced
        )
        return [
            s
            for s in rejected
            if s.offer.price is None or Fraction(s.offer.price) >= self._outcome.prices[s.area].value
        ]

    @property
    def rejected_mw(self) -> Quantity:
        return self._sum(self._held_back(), "De-list bids rejected for reliability", "III.13.2.5.2.5")

    @property
    def out_of_market_mw(self) -> Quantity:
        retained = {s for s in self._held_back() if s.offer.kind in ("permanent_delist", "retirement")}
        counted = (
            s
            for s in self.segments
            if s.offer.out_of_market or s in retained or (s.offer.kind == "self_supply" and s.is_new)
        )
        return total(self._part(s, self._share(s)) for s in counted).named(
            "Out-of-Market Capacity", "MW", "APR design B.3.d", self._about
        )

    def last_withdrawal(self) -> Quantity:
        """The lowest price at which a new offer withdrew; NOTHING if none did."""
        left = [
            s
            for s in self._offers
            if s.price is not None
            and self._share(s) < 1
            and Fraction(s.price) >= self._outcome.prices[s.area].value
        ]
        if not left:
            return NOTHING
        last = min(left, key=lambda segment: segment.price or ZERO)
        return last.offered_price("Price of the last new offer to withdraw")

    def lack_of_competition(self) -> tuple[str, list[Node]] | None:
        """Which test of III.13.2.8.2(b) it fails, with the figures."""
        if self.is_inadequate or self.required_mw.sign <= 0:
            return None
        day, section = self.zone.period.first_day, "III.13.2.8.2(b)"
        local_mw = self._sum(
            (s for s in self._offers if s.resource.type != "import"),
            "New generation and demand offered",
            section,
        )
        least_mw, multiple = (
            self._run.number(f"auction.competition_{key}", day) for key in ("mw", "multiple")
        )
        if local_mw.value < least_mw.value:
            return "(i)", [self.required_mw, local_mw, least_mw]
        if (local_mw - multiple * self.required_mw).sign < 0:
            return "(ii)", [self.required_mw, local_mw, multiple]
        by_sponsor = defaultdict(list)
        for segment in self._offers:
            by_sponsor[segment.resource.participant].append(segment)
        for sponsor, own in sorted(by_sponsor.items()):
            name = f"New capacity of {sponsor}"
            own_mw = self._sum(own, name, section)
            if self._is_pivotal(own_mw):
                # `new_mw` holds only what can clear, so the sponsor's part of it may be less than it offered.
                others = [s for s in self._offers if s.resource.participant != sponsor]
                unusable_mw = self._unusable_mw(self._offers) - self._unusable_mw(others)
                if self._is_pivotal(own_mw := self._usable(own, unusable_mw, name, section)):
                    return "(iii)", [self.required_mw, self.new_mw, own_mw]
        return None

    def _is_pivotal(self, own_mw: Quantity) -> bool:
        return (self.new_mw - own_mw - self.required_mw).sign < 0


@once
def needs(run: Run, zone: Zone) -> Needs:
    return Needs(run, zone)
