"""The rules that an offer can break only together with other facts. Its model checks the rest."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from events.isone import Offer, Resource
from events.isone.auction import PRICED_BIDS
from projections.core.missing import Gap, GapError
from projections.core.money import add_up
from projections.core.terms import NOTHING, Quantity
from projections.isone.auction.frame import Frame

# A rationed obligation has more places than an offer may.
_LEAST_OFFER_MW = Decimal("0.001")


def check_offers(
    offers: list[Offer],
    obligated_mw: list[tuple[str, Decimal]],
    resources: Mapping[str, Resource],
    frame: Frame,
    most_periods: Quantity,
) -> list[str]:
    """Refuses what breaks a rule, and gives warnings on what cannot be checked."""
    by_resource = defaultdict(list)
    for offer in offers:
        by_resource[offer.resource].append(offer)
    partners = {
        name: {other for o in own for other in (o.repowers, o.conditional_on) if other}
        for name, own in by_resource.items()
    }
    named = Counter(other for own in partners.values() for other in own)
    threshold, gaps, unchecked = frame.dynamic_threshold, set(), []
    for name, own in by_resource.items():
        bids = {(offer.price, offer.kind) for offer in own if offer.kind in PRICED_BIDS}
        earlier = [mw for resource, mw in obligated_mw if resource == name]
        if earlier and resources[name].qualified_capacity_mw is None:
            unchecked.append(f"{name}'s offers count on top of its obligation from an earlier auction.")
        qualified_mw = resources[name].qualified_capacity_mw
        all_mw = add_up([*(offer.mw for offer in own), *earlier])
        for is_broken, rule in (
            (
                any(offer.winter_mw is not None for offer in own)
                and not resources[name].type.startswith("intermittent"),
                "only an intermittent resource has a winter_mw (III.13.2.7.6)",
            ),
            (
                qualified_mw is not None and abs(all_mw - qualified_mw) >= _LEAST_OFFER_MW,
                "segments and earlier obligations add up to qualified capacity (III.13.2.3.2(a)(ii), (c))",
            ),
            (
                threshold is not NOTHING
                and any(kind == "dynamic_delist" and (price or 0) >= threshold.value for price, kind in bids),
                "a dynamic de-list bid is below the Dynamic De-List Bid Threshold (III.13.2.3.2(d))",
            ),
            (
                any((offer.additional_periods or 0) > most_periods.value for offer in own),
                f"an election is for at most {most_periods.value} additional periods (III.13.7.2.1.1(a))",
            ),
            (
                len({price for price, _ in bids}) < len(bids),
                "one resource's different kinds of bid have different prices (III.13.2.3.2(d))",
            ),
            (
                any(partner not in by_resource for partner in partners[name]),
                "a repowering or conditional offer names another offer (III.13.2.3.2(e), (f))",
            ),
            (
                len(partners[name]) > 1 or named[name] > 1 or any(map(partners.get, partners[name])),
                "this program clears a repowering or conditional offer only if paired with one other offer",
            ),
        ):
            if is_broken:
                gaps.add(Gap(f"offers: {rule}; correct those of", name))
    if gaps:
        raise GapError(gaps)
    return [*unchecked, *_doubts(offers, frame)]


def _doubts(offers: list[Offer], frame: Frame) -> Iterator[str]:
    if frame.dynamic_threshold is NOTHING and any(offer.kind == "dynamic_delist" for offer in offers):
        yield "auction_parameters has no dynamic_threshold, so dynamic de-list bids were not checked."
    unpriced = {
        offer.resource
        for offer in offers
        if offer.kind == "new"
        and offer.price is None
        and offer.floor_price is None
        and not offer.out_of_market
    }
    if unpriced:
        yield f"New offers without a price are entered at any price: {', '.join(sorted(unpriced))}."
