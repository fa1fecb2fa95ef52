"""An auction's results as the facts that settlement starts from."""

from collections.abc import Iterator
from decimal import Decimal

from events.base import Fact
from events.calendar import Period
from events.isone import AuctionResult, Export, Obligation
from events.isone.auction import EXPORT_BIDS
from projections.core.auction import Record
from projections.core.report import figure
from projections.core.run import Run
from projections.core.terms import NOTHING, Term
from projections.isone.auction.awards import Award, awards
from projections.isone.auction.conditions import is_merged
from projections.isone.auction.rates import paid_rates, prorated_price
from projections.isone.auction.results import outcome, zone_price
from projections.isone.zones import modelled_pool, modelled_zones

_SUMMER_MONTHS = 4


def _figure(term: Term | None) -> Decimal | None:
    return None if term is None or term is NOTHING else figure(term)


def _of_award(period: Period, award: Award, merged: dict[str, str], is_displaced: bool) -> Iterator[Fact]:
    segment, offer = award.segment, award.segment.offer
    name = f"FCA {period} {offer.resource} {offer.segment}"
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
    terms: dict[str, object] = {"source": "self_supply", "for_participant": offer.for_participant}
    if offer.kind != "self_supply":
        terms = {
            "source": "fca",
            "status": "new" if segment.is_new else "existing",
            "price": _figure(award.interface_price),
            "retained_price": _figure(award.retained_price),
        }
    first, last = period.first_month, period.last_month
    seasons: list[tuple[object, object, Term]] = [(first, last, award.mw)]
    if offer.winter_mw is not None:
        # An intermittent resource's winter obligation follows its winter capacity (III.13.2.7.6).
        winter_mw = award.mw * Term(offer.winter_mw) / segment.mw()
        seasons = [
            (first, first.plus(_SUMMER_MONTHS - 1), award.mw),
            (first.plus(_SUMMER_MONTHS), last, winter_mw),
        ]
    for start, end, mw in seasons:
        span = {"first_month": start, "last_month": end, "mw": _figure(mw)}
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
        for fact in _of_award(period, award, merged, award.segment.offer.resource in displaced)
    ]
