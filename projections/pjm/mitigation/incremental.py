"""Offer caps and the offer requirement in the incremental auctions (DD 6.4(d), 6.6(h))."""

from collections.abc import Iterator
from typing import NamedTuple

from events.calendar import Period
from events.pjm import PjmIncrementalOffer, PjmTransaction
from events.pjm.fields import AUCTIONS, AuctionName
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term
from projections.pjm.auction.incremental_offers import IncrementalOffer, incremental_offers
from projections.pjm.mitigation.caps import Cap, incremental_cap
from projections.pjm.mitigation.icap import (
    Position,
    barred_mw,
    base_position,
    findings,
    incremental_position,
    must_offer,
    row_lacking,
    uncommitted_mw,
)
from projections.pjm.mitigation.units import Unit, lda_of, units
from projections.pjm.results import clearing_price
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.tables import check_names, rows_by


class Standing(NamedTuple):
    auction: AuctionName
    position: Position
    findings: list[str]
    cap: Quantity | None = None


def elects_multiple(run: Run, offer: IncrementalOffer) -> bool:
    """Today only the third auction has that choice (Manual 18, 5.4.1)."""
    return offer.elects_alternative_cap and (
        offer.auction == "third" or run.is_on("cap.early_auction_election", offer.period.first_day)
    )


@once
def cap_in(run: Run, unit: Unit, offer: IncrementalOffer) -> Cap:
    if not elects_multiple(run, offer):
        return incremental_cap(run, unit, offer.eford)
    which = "third" if offer.auction == "third" else "early"
    multiple = run.number(f"cap.{which}_auction_multiple", unit.period.first_day)
    cap = multiple * clearing_price(run, unit.period, lda_of(run, unit).name, "annual")
    return Cap("alternative", cap.named("Market Seller Offer Cap", PRICE_UNIT, "DD 6.4(d)", offer.about))


def requirement_findings(run: Run, unit: Unit, offer: IncrementalOffer) -> list[str]:
    """An offer is barred where it reaches into capacity that was left unoffered before."""
    found = findings(run, unit, incremental_position(run, unit, offer))
    is_barred = barred_mw(run, unit, offer.auction).sign > 0
    return ["barred" if is_barred and name == "above_maximum_icap" else name for name in found]


def generators(run: Run, period: Period) -> list[Unit]:
    known = {name: unit for name, unit in units(run, period).items() if unit.fact.is_generation}
    what = f"pjm_resources: supply a generator's row of {period} for these, which {{}} name"
    check_names(run, period, (PjmTransaction,), "resource", known, what)
    check_names(
        run, period, (PjmIncrementalOffer,), "resource", units(run, period), what.replace("generator's ", "")
    )
    incremental = rows_by(run, PjmIncrementalOffer, period, "resource")
    return [unit for name, unit in known.items() if unit.kind == "existing" or name in incremental]


def standings(run: Run, unit: Unit) -> Iterator[Standing]:
    """In each auction that the ledger knows of."""
    position = base_position(run, unit)
    yield Standing("base", position, findings(run, unit, position))
    for auction in AUCTIONS[1:]:
        held = incremental_offers(run, unit.period, auction)
        if offer := held.get(unit.name):
            found, cap = requirement_findings(run, unit, offer), None
            prices = [entry.fact.price for entry in offer.entries if entry.fact.icap_mw and entry.fact.price]
            if unit.kind == "existing" and prices:
                cap = cap_in(run, unit, offer).price
                if (Term(max(prices)) - cap).sign > 0:
                    found.append("above_cap")
            yield Standing(auction, incremental_position(run, unit, offer), found, cap)
        elif held and must_offer(unit) and uncommitted_mw(run, unit, auction).sign > 0:
            raise row_lacking(unit, auction)
