"""What mitigation needs of an auction, be it the base or an incremental one (DD 6.2(b))."""

from collections.abc import Sequence

from events.calendar import Period
from events.pjm.fields import AuctionName
from projections.core.run import Run
from projections.pjm.auction.book import Segment, segments
from projections.pjm.auction.clearing import as_offered, clear
from projections.pjm.auction.incremental_book import IncrementalSegment, incremental_segments
from projections.pjm.auction.incremental_clearing import clear_incremental, incremental_as_offered
from projections.pjm.auction.outcome import Offers, Outcome
from projections.pjm.mitigation.caps import Cap, base_cap
from projections.pjm.mitigation.incremental import cap_in
from projections.pjm.mitigation.units import units


def segments_in(run: Run, period: Period, auction: AuctionName) -> Sequence[Segment]:
    return segments(run, period) if auction == "base" else incremental_segments(run, period, auction)


def unmitigated(run: Run, period: Period, auction: AuctionName) -> Outcome:
    return as_offered(run, period) if auction == "base" else incremental_as_offered(run, period, auction)


def cleared_with(run: Run, outcome: Outcome, offers: Offers) -> Outcome:
    if outcome.auction == "base":
        return clear(run, outcome.period, offers)
    return clear_incremental(run, outcome.period, outcome.auction, offers)


def cap_of(run: Run, segment: Segment) -> Cap:
    unit = units(run, segment.lda.period)[segment.offer.resource]
    return (
        cap_in(run, unit, segment.whole) if isinstance(segment, IncrementalSegment) else base_cap(run, unit)
    )
