"""Mitigation from end to end: test, cap, and clear again (DD 6.2(b), 6.5)."""

from collections.abc import Iterator
from fractions import Fraction

from events.calendar import Period
from events.issued import RecordedAuction
from events.pjm import PjmCommitment
from events.pjm.fields import AUCTIONS, AuctionName
from projections.core.missing import both
from projections.core.money import rounded
from projections.core.report import figure
from projections.core.run import Run, once
from projections.core.terms import Quantity
from projections.pjm.auction.book import Segment, by_resource
from projections.pjm.auction.incremental_book import checked_unit, has_bids
from projections.pjm.auction.incremental_offers import incremental_offers
from projections.pjm.auction.market import is_above
from projections.pjm.auction.outcome import Outcome
from projections.pjm.mitigation.auctions import cleared_with, segments_in, unmitigated
from projections.pjm.mitigation.icap import base_position, findings, seems_available
from projections.pjm.mitigation.incremental import elects_multiple, requirement_findings
from projections.pjm.mitigation.investments import offer_limits
from projections.pjm.mitigation.planned import screenings
from projections.pjm.mitigation.structure import caps_below_offers, structure_tests
from projections.pjm.mitigation.units import (
    idle_affiliates,
    is_mitigated,
    perhaps_existing,
    supplier_of,
    units,
)
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.tables import rows_by


@once
def rejections(run: Run, period: Period, auction: AuctionName) -> dict[Segment, Quantity]:
    """Planned offers, each with the threshold that it exceeds."""
    screened = screenings(run, period, auction).items() if is_mitigated(run, period) else ()
    return {s: found.threshold for s, found in screened if found.threshold and found.result == "rejected"}


def _cappable(run: Run, period: Period, auction: AuctionName) -> dict[Segment, Quantity]:
    """Offers above their caps, whose supplier is pivotal in a market that holds them."""
    tests, found = structure_tests(run, period, auction), {}
    for segment, cap in caps_below_offers(run, period, auction).items():
        supplier = supplier_of(run, segment.offer)
        scores = (tests[lda].scores.get(supplier) for lda in segment.lda.chain() if lda in tests)
        if failed := [score.ratio for score in scores if score and score.fails]:
            given = [segment.price, *failed]
            found[segment] = cap.named(
                "Mitigated offer price", PRICE_UNIT, "DD 6.5(a)(i)", segment.about, given=given
            )
    return found


def _with_caps(run: Run, outcome: Outcome, cappable: dict[Segment, Quantity]) -> Outcome | None:
    """Cleared again with the caps that lower their own offer's price, if there are any."""
    raising = {
        segment: cap
        for segment, cap in cappable.items()
        if outcome.offers[segment] is not cap
        and outcome.is_marginal_or_uncleared(segment)
        and is_above(outcome.price(segment), Fraction(cap.value))
    }
    while raising:
        capped = cleared_with(run, outcome, {**outcome.offers, **raising})
        lowering = {s: cap for s, cap in raising.items() if is_above(outcome.price(s), capped.price(s))}
        if len(lowering) == len(raising):
            return capped
        raising = lowering
    return None


def final_outcome(run: Run, period: Period, auction: AuctionName = "base") -> Outcome:
    return _mitigated(run, period, auction)


@once
def _mitigated(run: Run, period: Period, auction: AuctionName) -> Outcome:
    """An offer is capped only where it would raise the price. One that the price passes over may come to
    do so as others are capped, so this goes on until none is left."""
    outcome = unmitigated(run, period, auction)
    if not is_mitigated(run, period):
        return outcome
    cappable, rejected = both(
        lambda: _cappable(run, period, auction), lambda: rejections(run, period, auction)
    )
    if rejected:
        outcome = cleared_with(
            run, outcome, {s: price for s, price in outcome.offers.items() if s not in rejected}
        )

    while capped := _with_caps(run, outcome, cappable):
        outcome = capped
    return outcome


def mitigation_warnings(run: Run, period: Period, auction: AuctionName) -> Iterator[str]:
    for segment, threshold in rejections(run, period, auction).items():
        yield (
            f"The planned offer {segment.about} is rejected, since it exceeds {rounded(threshold.value)} "
            "(DD 6.5(a)(ii)(C)). Its seller may correct it."
        )
    if not is_mitigated(run, period):
        return
    for seller in idle_affiliates(run, period):
        yield f"pjm_affiliates joins {seller} to no other seller that offers. Check the names."
    for name in dict.fromkeys(segment.offer.resource for segment in segments_in(run, period, auction)):
        if year := perhaps_existing(run, units(run, period)[name]):
            yield (
                f"{name} is taken as planned. It is existing if it cleared in {year} (DD 6.5(a)(ii)(A)), "
                "but pjm_commitments has none of that year to show it."
            )
    yield from _on_base_offers(run, period) if auction == "base" else _on_later_offers(run, period, auction)


def _on_later_offers(run: Run, period: Period, auction: AuctionName) -> Iterator[str]:
    offers = incremental_offers(run, period, auction)
    cut = {segment.offer.resource for segment in segments_in(run, period, auction) if segment.why_cut}
    for name in units(run, period):
        unit, offer = checked_unit(run, period, name), offers.get(name)
        if unit and offer and (found := requirement_findings(run, unit, offer)):
            effect = " Its offer is cut to its available ICAP." * (name in cut)
            yield f"{name} fails the offer requirement (DD 6.6): {', '.join(found)}.{effect}"
        elif unit and not offer and seems_available(run, unit, auction):
            yield f"{name} fails the offer requirement (DD 6.6): it has uncommitted capacity, and no offer."
        if offer and offer.elects_alternative_cap and not elects_multiple(run, offer):
            yield f"{name} has its own offer cap, since only a third auction has another (Manual 18, 5.4.1)."
    known = {
        *rows_by(run, PjmCommitment, period, "auction"),
        *rows_by(run, RecordedAuction, period, "auction"),
    }
    for earlier in AUCTIONS[1 : AUCTIONS.index(auction)]:
        if (
            has_bids(run, period, earlier)
            and earlier not in known
            and final_outcome(run, period, earlier).has_trades
        ):
            yield f"The {earlier} auction is not recorded, so the MW that it clears count as available."


def _on_base_offers(run: Run, period: Period) -> Iterator[str]:
    for name, unit in units(run, period).items():
        own = by_resource(run, period).get(name, ())
        for limit in offer_limits(run, unit) if own else ():
            if any((segment.price - limit).sign > 0 for segment in own):
                yield f"{name} is offered above its recovery option's limit, {figure(limit)} (DD 6.8(a))."
        is_checked = unit.kind == "existing" and unit.fact.icap_mw
        if is_checked and (found := findings(run, unit, base_position(run, unit))):
            yield f"{name} fails the offer requirement (DD 6.6): {', '.join(found)}. See `show must-offer`."
