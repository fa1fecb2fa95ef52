"""Credit-limited offers: a planned resource clears only as far as its nominated credit covers."""

from fractions import Fraction

from events.calendar import Period
from projections.core.money import decimal_of
from projections.core.run import Run
from projections.core.terms import Quantity, Term, greatest, round_down, total
from projections.pjm.auction.book import Segment, by_resource
from projections.pjm.auction.market import NIL
from projections.pjm.auction.outcome import Outcome, price_of
from projections.pjm.sections import CREDIT, YEARLY_UNIT
from projections.pjm.tables import days_in


def credit_rate(run: Run, outcome: Outcome, segment: Segment) -> Quantity:
    day = outcome.period.first_day
    price = price_of(run, outcome, segment.lda, segment.offer.product)
    rate = greatest(run.number("credit.least_rate", day), run.number("credit.price_share", day) * price)
    return (rate * days_in(outcome.period)).named(
        "Post-auction credit rate", YEARLY_UNIT, CREDIT, segment.about
    )


def exposure(run: Run, outcome: Outcome, segment: Segment) -> Term:
    committed = outcome.mw(segment) + outcome.make_whole_mw(segment)
    return credit_rate(run, outcome, segment) * Term(decimal_of(committed))


def credit_limited(run: Run, period: Period) -> dict[str, Quantity]:
    """Each resource's Maximum Post-Auction Credit Exposure."""
    return {
        resource: segment.entry.number("credit_limit", "Maximum Post-Auction Credit Exposure", resource)
        for resource, own in by_resource(run, period).items()
        for segment in own
        if segment.offer.credit_limit is not None
    }


def cuts(run: Run, outcome: Outcome) -> dict[str, Quantity]:
    """The most MW of each resource that is over its limit. One resource's spare credit serves no other."""
    found = {}
    for resource, limit in credit_limited(run, outcome.period).items():
        own = [segment for segment in by_resource(run, outcome.period)[resource] if outcome.mw(segment)]
        if (total(exposure(run, outcome, segment) for segment in own) - limit).sign > 0:
            rate = max((credit_rate(run, outcome, segment) for segment in own), key=lambda rate: rate.value)
            step = run.number("credit.step_mw", outcome.period.first_day)
            most = round_down(limit / rate / step) * step
            found[resource] = most.named("Credit-limited MW", "MW", CREDIT, resource)
    return found


def within_limit(most_mw: Fraction, segments: list[Segment]) -> dict[Segment, Fraction]:
    """The cheapest segments keep their MW. A block that does not fit drops out."""
    found = {}
    for segment in sorted(segments, key=lambda segment: segment.offer.price):
        mw = min(most_mw, Fraction(segment.offer.max_mw))
        found[segment] = mw if mw >= (segment.offer.min_mw or 0) else NIL
        most_mw -= found[segment]
    return found
