"""Flexible self-scheduling: a load server's own resources clear as far as its obligation needs them."""

from collections import defaultdict
from fractions import Fraction

from events.calendar import Period
from events.pjm import PjmSelfSchedule
from events.pjm.fields import PRODUCTS
from projections.core.missing import Gap, GapError, each, lacking
from projections.core.run import Run
from projections.core.terms import Quantity, to_nearest
from projections.pjm.auction.book import Segment, by_resource
from projections.pjm.auction.market import NIL
from projections.pjm.auction.outcome import Outcome, cleared_in
from projections.pjm.ldas import region
from projections.pjm.load.obligations import obligation_at, zone_named
from projections.pjm.sections import SELF_SCHEDULING
from projections.pjm.tables import rows_by


def _scheduled(run: Run, period: Period) -> dict[tuple[str, str], list[Segment]]:
    """By seller and zone, where any segment is flexible."""
    found: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    for own in by_resource(run, period).values():
        zone = next((segment.offer.zone for segment in own if segment.offer.zone), "")
        found[own[0].offer.seller, zone] += [s for s in own if s.offer.schedule in ("self", "flexible")]
    flexible = {key: own for key, own in found.items() if any(s.offer.schedule == "flexible" for s in own)}
    if unplaced := [
        segment.offer.resource for seller, _ in flexible for segment in found.get((seller, ""), ())
    ]:
        what = f"pjm_offers: their seller has a flexible self-schedule in {period}, so supply the zone of"
        raise GapError(Gap(what, resource) for resource in unplaced)
    return flexible


def _target(run: Run, outcome: Outcome, seller: str, zone: str) -> Quantity:
    period, about = outcome.period, f"{seller}, {zone}"
    entries = rows_by(run, PjmSelfSchedule, period, "seller").get(seller, ())
    entry = next((entry for entry in entries if entry.fact.zone == zone), None)
    if entry is None:
        raise lacking(f"pjm_self_schedules: supply the factor of {period} in {zone} for", seller)
    cleared = cleared_in(run, outcome, region(run, period), PRODUCTS)
    mw = obligation_at(run, zone_named(run, period, zone), cleared) * entry.number(
        "factor", "Self-Schedule Factor", about
    )
    step = run.number("self_schedule.step_mw", period.first_day)
    return (to_nearest(mw / step) * step).named("Target Self-Schedule MW", "MW", SELF_SCHEDULING, about)


def needed_mw(run: Run, outcome: Outcome) -> dict[Segment, tuple[Fraction, Quantity]]:
    """At that outcome's obligations: each flexible segment's MW that must clear, with the target."""
    groups, found = _scheduled(run, outcome.period), {}
    for own, target in zip(
        groups.values(), each(lambda key: _target(run, outcome, *key), groups), strict=True
    ):
        rest = Fraction(target.value)
        taking_part = (segment for segment in own if segment in outcome.offers)
        for segment in sorted(taking_part, key=lambda s: (s.offer.schedule != "self", s.offer.price)):
            mw = Fraction(segment.offer.max_mw)
            # Self-scheduled segments clear in full, and count towards the target first.
            if segment.offer.schedule == "flexible" and (mw := min(max(rest, NIL), mw)):
                mw = max(mw, Fraction(segment.offer.min_mw or 0))
                found[segment] = mw, target
            rest -= mw
    return found
