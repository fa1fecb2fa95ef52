"""Offer caps and the offer requirement in the incremental auctions (DD 6.4(d), 6.6(h))."""

from collections.abc import Iterator
from typing import NamedTuple

from events.calendar import Period
from events.pjm import PjmIncrementalOffer, PjmTransaction
from events.pjm.fields import AUCTIONS, AuctionName
from projections.core.facts import Entry
from projections.core.missing import lacking
from projections.core.run import Run
from projections.core.terms import Quantity
from projections.pjm.mitigation.caps import incremental_cap
from projections.pjm.mitigation.icap import (
    Position,
    base_position,
    findings,
    incremental_offer,
    incremental_position,
    must_offer,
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


def _cap(run: Run, unit: Unit, entry: Entry[PjmIncrementalOffer], eford: Quantity) -> Quantity:
    if not entry.fact.alternative_cap:
        return incremental_cap(run, unit, eford).price
    which = "third" if entry.fact.auction == "third" else "early"
    multiple = run.number(f"cap.{which}_auction_multiple", unit.period.first_day)
    cap = multiple * clearing_price(run, unit.period, lda_of(run, unit).name, "annual")
    return cap.named(
        "Market Seller Offer Cap", PRICE_UNIT, "DD 6.4(d)", f"{unit.about}, {entry.fact.auction}"
    )


def generators(run: Run, period: Period) -> list[Unit]:
    known = {name: unit for name, unit in units(run, period).items() if unit.fact.is_generation}
    what = f"pjm_resources: supply a generator's row of {period} for these, which {{}} name"
    check_names(run, period, (PjmIncrementalOffer, PjmTransaction), "resource", known, what)
    incremental = rows_by(run, PjmIncrementalOffer, period, "resource")
    return [unit for name, unit in known.items() if unit.fact.kind == "existing" or name in incremental]


def standings(run: Run, unit: Unit) -> Iterator[Standing]:
    """In each auction that the ledger knows of. Once it has left capacity unoffered, it is barred."""
    position = base_position(run, unit)
    found = findings(run, unit, position)
    yield Standing("base", position, found)
    is_barred, held = "unoffered" in found, rows_by(run, PjmIncrementalOffer, unit.period, "auction")
    for auction in AUCTIONS[1:]:
        if entry := incremental_offer(run, unit, auction):
            position = incremental_position(run, unit, entry)
            found, cap = findings(run, unit, position), None
            price = entry.number("price", "Offer price", unit.about)
            if unit.fact.kind == "existing" and price.sign and position.eford:
                cap = _cap(run, unit, entry, position.eford)
                if (price - cap).sign > 0:
                    found.append("above_cap")
            if is_barred:
                found.append("barred")
            yield Standing(auction, position, found, cap)
            is_barred = is_barred or "unoffered" in found
        elif auction in held and must_offer(unit) and uncommitted_mw(run, unit, auction).sign > 0:
            what = f"pjm_incremental_offers: supply the {auction} auction's row, of 0 MW for no offer, for"
            raise lacking(what, unit.about)
