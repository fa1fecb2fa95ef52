"""What a recorded multi-year election means for the periods that it reaches."""

from events.calendar import Month, Period
from events.isone import Obligation, Offer
from events.issued import RecordedAuction
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.isone.auction.declaration import AUCTION, is_own_record


def _from_auctions(run: Run, month: Month) -> list[Obligation]:
    return [e.fact for e in run.facts.during(Obligation, month) if e.fact.source in ("fca", "self_supply")]


def _is_carried(obligation: Obligation, period: Period) -> bool:
    cleared = obligation.cleared_period
    return cleared is not None and cleared != period and is_own_record(obligation, cleared)


def check_own_auction(run: Run, month: Month) -> None:
    """Recorded elections alone are not the market, though they would settle as if they were."""
    period, held = month.period, _from_auctions(run, month)
    if held and all(_is_carried(own, period) for own in held) and not AUCTION.recorded(run.facts, period):
        what = "obligations: only earlier elections stand; import or record those of the auction for"
        raise lacking(what, period)


@once
def stale_elections(run: Run, period: Period) -> list[str]:
    """Warnings on the earlier auctions whose elections reach the period, or would if they were recorded."""

    def reaches(earlier: Period) -> bool:
        offers = (entry.fact for entry in run.facts.during(Offer, earlier.first_month))
        return any(own.cleared_period == earlier for own in _from_auctions(run, period.first_month)) or any(
            earlier.plus(offer.additional_periods or 0) >= period for offer in offers
        )

    recorded = {e.fact.period for e in run.facts.ever(RecordedAuction) if e.fact.market == AUCTION.market}
    stale = {
        earlier: AUCTION.staleness(run.facts, earlier) for earlier in sorted(recorded) if earlier < period
    }
    return [warning for earlier, own in stale.items() if own and reaches(earlier) for warning in own]
