"""Mitigation from end to end: test, cap, and clear again (DD 6.2(b), 6.5)."""

from collections.abc import Iterator
from fractions import Fraction

from events.calendar import Period
from events.pjm import PjmResource
from projections.core.missing import both
from projections.core.money import rounded
from projections.core.report import figure
from projections.core.run import Run, once
from projections.core.terms import Quantity
from projections.pjm.auction.book import Segment, by_resource
from projections.pjm.auction.clearing import as_offered, clear
from projections.pjm.auction.market import is_above
from projections.pjm.auction.outcome import Outcome
from projections.pjm.mitigation.icap import base_position, findings
from projections.pjm.mitigation.investments import offer_limits
from projections.pjm.mitigation.planned import screenings
from projections.pjm.mitigation.structure import caps_below_offers, structure_tests
from projections.pjm.mitigation.units import idle_affiliates, supplier_of, units
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.tables import rows


def _applies(run: Run, period: Period) -> bool:
    """Without pjm_resources, the offers are taken as already mitigated."""
    return bool(rows(run, PjmResource, period)) and run.is_on("mitigation.enabled", period.first_day)


@once
def rejections(run: Run, period: Period) -> dict[Segment, Quantity]:
    """Planned offers, each with the threshold that it exceeds."""
    screened = screenings(run, period).items() if _applies(run, period) else ()
    return {s: found.threshold for s, found in screened if found.threshold and found.result == "rejected"}


def _cappable(run: Run, period: Period) -> dict[Segment, Quantity]:
    """Offers above their caps, whose supplier is pivotal in a market that holds them."""
    tests, found = structure_tests(run, period), {}
    for segment, cap in caps_below_offers(run, period).items():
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
        and (outcome.is_marginal(segment) or outcome.mw(segment) < segment.offer.max_mw)
        and is_above(outcome.price(segment), Fraction(cap.value))
    }
    while raising:
        capped = clear(run, outcome.period, {**outcome.offers, **raising})
        lowering = {s: cap for s, cap in raising.items() if is_above(outcome.price(s), capped.price(s))}
        if len(lowering) == len(raising):
            return capped
        raising = lowering
    return None


@once
def final_outcome(run: Run, period: Period) -> Outcome:
    """An offer is capped only where it would raise the price. One that the price passes over may come to
    do so as others are capped, so this goes on until none is left."""
    outcome = as_offered(run, period)
    if not _applies(run, period):
        return outcome
    cappable, rejected = both(lambda: _cappable(run, period), lambda: rejections(run, period))
    if rejected:
        outcome = clear(run, period, {s: price for s, price in outcome.offers.items() if s not in rejected})

    while capped := _with_caps(run, outcome, cappable):
        outcome = capped
    return outcome


def mitigation_warnings(run: Run, period: Period) -> Iterator[str]:
    for segment, threshold in rejections(run, period).items():
        yield (
            f"The planned offer {segment.about} is rejected, since it exceeds {rounded(threshold.value)} "
            "(DD 6.5(a)(ii)(C)). Its seller may correct it."
        )
    if not _applies(run, period):
        return
    for seller in idle_affiliates(run, period):
        yield f"pjm_affiliates joins {seller} to no other seller that offers. Check the names."
    for name, unit in units(run, period).items():
        own = by_resource(run, period).get(name, ())
        for limit in offer_limits(run, unit) if own else ():
            if any((segment.price - limit).sign > 0 for segment in own):
                yield f"{name} is offered above its recovery option's limit, {figure(limit)} (DD 6.8(a))."
        is_checked = unit.fact.kind == "existing" and unit.fact.icap_mw
        if is_checked and (found := findings(run, unit, base_position(run, unit))):
            yield f"{name} fails the offer requirement (DD 6.6): {', '.join(found)}. See `show must-offer`."
