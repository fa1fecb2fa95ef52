"""An auction's results as the facts that settlement starts from."""

from collections.abc import Iterator
from decimal import Decimal

from events.base import Fact
from events.calendar import Month, Period
from events.isone import AuctionResult, Export, Obligation
from events.isone.auction import EXPORT_BIDS
from projections.core.auction import Record
from projections.core.report import figure
from projections.core.run import Run
from projections.core.terms import NOTHING, Term
from projections.isone.auction.awards import Award, awards
from projections.isone.auction.conditions import is_merged
from projections.isone.auction.declaration import record_id
from projections.isone.auction.rates import obligation_mw, paid_rates, payment_rate, prorated_price, proration
from projections.isone.auction.results import outcome, zone_price
from projections.isone.zones import modelled_pool, modelled_zones

_SUMMER_MONTHS = 4


def _figure(term: Term | None) -> Decimal | None:
    return None if term is None or term is NOTHING else figure(term)


def _terms(run: Run, award: Award) -> dict[str, object]:
    """An obligation's columns that say how it is paid."""
    segment, offer, prorated = award.segment, award.segment.offer, proration(run, award)
    if offer.kind == "self_supply":
        status = "new" if segment.is_new else None
        return {"source": "self_supply", "status": status, "for_participant": offer.for_participant}
    return {
        "source": "fca",
        "status": "new" if segment.is_new else "existing",
        "price": _figure(payment_rate(run, award) if prorated == "mw" else award.interface_price),
        "retained_price": _figure(award.retained_price),
        "proration_rejected": prorated == "rejected" or None,
        "cleared_period": offer.period if offer.additional_periods else None,
    }


def _of_award(run: Run, award: Award, merged: dict[str, str], is_displaced: bool) -> Iterator[Fact]:
    segment, offer, period = award.segment, award.segment.offer, award.segment.zone.period
    name = record_id(offer)
    # A unit that its repowering replaces has nothing left to export (III.13.2.3.2(e)).
    if offer.kind in EXPORT_BIDS and offer.interface_zone and award.share < 1 and not is_displaced:
        through = merged.get(offer.interface_zone, offer.interface_zone)
        exported = {
            "resource": offer.resource,
            "interface_zone": through,
            "mw": _figure(segment.mw() - award.mw),
        }
        yield Export.model_validate({"id": name, "period": period, **exported})
    if not award.share or segment.is_obligated:
        return
    mw, terms = obligation_mw(run, award), _terms(run, award)
    # An election holds the same MW and price in each of its periods, prorated or not (III.13.2.7.3(b)(v)).
    for held in map(period.plus, range(1 + (offer.additional_periods or 0))):
        first, last = held.first_month, held.last_month
        if held != period:
            # A review for reliability is of one period's proration.
            terms.pop("proration_rejected", None)
        seasons: list[tuple[Month, Month, Term]] = [(first, last, mw)]
        if offer.winter_mw is not None:
            # An intermittent resource's winter obligation follows its winter capacity (III.13.2.7.6).
            seasons = [
                (first, first.plus(_SUMMER_MONTHS - 1), mw),
                (first.plus(_SUMMER_MONTHS), last, mw * Term(offer.winter_mw) / segment.mw()),
            ]
        for start, end, own_mw in seasons:
            span = {"first_month": start, "last_month": end, "mw": _figure(own_mw)}
            yield Obligation.model_validate({"id": name, "resource": offer.resource, **span, **terms})


def records(run: Run, period: Period) -> list[Record]:
    zones = modelled_zones(run, period)
    pool = modelled_pool(run, period).name
    merged = {zone.name: pool for zone in zones if is_merged(run, zone)}
    found = []
    for zone in zones:
        rates = paid_rates(run, zone)
        result = {
            "period": period,
            "capacity_zone": zone.name,
            "clearing_price": _figure(zone_price(run, zone).price),
            "prorated_price": _figure(prorated_price(run, zone)),
            "condition": rates.name,
            "existing_rate": _figure(rates.existing_rate),
            "new_rate": _figure(rates.new_rate),
            "merged": zone.name in merged or None,
        }
        found.append(Record(AuctionResult.model_validate(result), None))
    displaced = outcome(run, period).displaced
    listed = (award for own in awards(run, period).values() for award in own)
    return found + [
        Record(fact, award.segment.entry.event.position)
        for award in listed
        for fact in _of_award(run, award, merged, award.segment.offer.resource in displaced)
    ]
