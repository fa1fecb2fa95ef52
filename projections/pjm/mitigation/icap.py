"""The offer requirement: available installed capacity, the maximum EFORd, and what was withheld (DD 6.6)."""

from collections.abc import Iterable
from typing import NamedTuple

from events.calendar import ONE_DAY
from events.pjm import PjmCommitment, PjmOffer, PjmTransaction
from events.pjm.fields import AUCTIONS, AuctionName
from projections.core.facts import Entry
from projections.core.missing import GapError, both, lacking
from projections.core.money import ZERO
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, stated, total
from projections.pjm.auction.incremental_offers import IncrementalOffer, incremental_offers
from projections.pjm.mitigation.units import Unit
from projections.pjm.results import SEASONS, products
from projections.pjm.sections import ICAP
from projections.pjm.tables import rows, rows_by

_SECTION = "DD 6.6"


class Position(NamedTuple):
    """A unit in one auction. Capacity is installed."""

    minimum_mw: Quantity
    current_mw: Quantity
    maximum_mw: Quantity
    offered_mw: Quantity
    unoffered_mw: Quantity
    eford: Quantity | None
    max_eford: Quantity | None


@once
def _owned_mw(run: Run, unit: Unit) -> Quantity:
    """On the day of the year that has least."""
    trades = rows_by(run, PjmTransaction, unit.period, "resource").get(unit.name, ())
    turns = {
        unit.period.first_day,
        *(d for t in trades for d in (t.fact.first_day, t.fact.last_day + ONE_DAY)),
    }
    days = [
        total(
            t.number("icap_mw", "Transaction", t.fact.id)
            for t in trades
            if t.fact.first_day <= day <= t.fact.last_day
        )
        for day in sorted(turns)
        if day <= unit.period.last_day
    ]
    owned = unit.needed("icap_mw", "Installed capacity") + min(days, key=lambda term: term.value)
    return owned.named("ICAP owned", "MW", ICAP, unit.about)


def _historical_efords(unit: Unit) -> tuple[Quantity, Quantity]:
    return both(
        lambda: unit.needed("eford_1_year", "EFORd over one year"),
        lambda: unit.needed("eford_5_years", "EFORd over five years"),
    )


@once
def _max_eford(run: Run, unit: Unit) -> Quantity:
    alternate = unit.entry.number("alternate_eford", "Alternate maximum EFORd", unit.about)
    most = greatest(*_historical_efords(unit)) if alternate is NOTHING else alternate
    return most.named("Maximum EFORd", "", f"{_SECTION}(b)", unit.about)


def most_committed_mw(groups: Iterable[list[Entry[PjmCommitment]]]) -> Term:
    """With make-whole MW, in the group and the season that have most."""
    sums = (
        total(
            entry.number(column, "Commitment", entry.fact.id)
            for entry in group
            if entry.fact.season in (None, "annual", season)
            for column in ("mw", "make_whole_mw")
        )
        for group in groups
        for season in SEASONS
    )
    return max(sums, key=lambda mw: mw.value)


def committed_before(run: Run, unit: Unit, auction: AuctionName) -> Quantity:
    """In the auctions before this one, in the season that has most."""
    # Until there are results, to have no commitment does not mean that nothing cleared.
    products(run, unit.period)
    earlier = AUCTIONS[: AUCTIONS.index(auction)]
    entries = rows_by(run, PjmCommitment, unit.period, "resource").get(unit.name, ())
    opening = [e for e in entries if e.fact.auction_name in earlier and e.fact.is_from_the_start]
    return most_committed_mw([opening]).named("Cleared UCAP", "MW", ICAP, unit.about)


def uncommitted_mw(run: Run, unit: Unit, auction: AuctionName) -> Term:
    return _owned_mw(run, unit) - committed_before(run, unit, auction)


def must_offer(unit: Unit) -> bool:
    """External and planned units need not (DD 6.6(a))."""
    return unit.kind == "existing" and not unit.fact.external


def _excepted_mw(run: Run, unit: Unit) -> Quantity:
    """An exception that gives no MW covers the whole unit."""
    excepted = unit.entry.number("exception_mw", "Excepted capacity", unit.about)
    return _owned_mw(run, unit) if unit.fact.exception and excepted is NOTHING else excepted


def _position(
    run: Run,
    unit: Unit,
    auction: AuctionName,
    limits: list[Term],
    offered: Term,
    eford: Quantity | None,
    max_eford: Quantity | None,
) -> Position:
    """`limits` are its minimum, current and maximum available ICAP."""
    about = f"{unit.about}, {auction}"
    minimum, current, maximum = (
        mw.named(f"{name} Available ICAP", "MW", ICAP, about)
        for name, mw in zip(("Minimum", "Current", "Maximum"), limits, strict=True)
    )
    if offered is NOTHING:
        offered = stated(ZERO, "none of {}", current)
    offered = offered.named("Offered ICAP", "MW", ICAP, about)
    step = run.number("must_offer.step_mw", unit.period.first_day)
    unoffered = greatest(minimum - offered - _excepted_mw(run, unit), 0)
    if (unoffered * (1 - (eford or NOTHING)) - step).sign < 0:
        unoffered = stated(ZERO, "none, since {} is less than an offer's step of {}", unoffered, step)
    return Position(
        minimum,
        current,
        maximum,
        offered,
        unoffered.named("Unoffered ICAP", "MW", f"{_SECTION}(a)", about),
        eford,
        max_eford,
    )


def base_offer_mw(run: Run, unit: Unit) -> Term:
    entries = rows_by(run, PjmOffer, unit.period, "resource").get(unit.name, ())
    return total(
        e.number("max_mw", "Offered capacity", e.fact.segment) for e in entries if not e.fact.rejected
    )


@once
def base_position(run: Run, unit: Unit) -> Position:
    ucap = base_offer_mw(run, unit)
    if ucap is NOTHING:
        position = _position(run, unit, "base", [_owned_mw(run, unit)] * 3, NOTHING, None, None)
        if must_offer(unit) and position.unoffered_mw.sign and not rows(run, PjmOffer, unit.period):
            raise lacking("pjm_offers: supply those of", unit.period)
        return position
    eford, most = both(lambda: unit.needed("offer_eford", "Sell Offer EFORd"), lambda: _max_eford(run, unit))
    return _position(run, unit, "base", [_owned_mw(run, unit)] * 3, ucap / (1 - eford), eford, most)


def seems_available(run: Run, unit: Unit, auction: AuctionName) -> bool:
    """Whether a unit that has no row for the auction had capacity to offer, at its base offer's EFORd."""
    factor = 1 - unit.entry.number("offer_eford", "Sell Offer EFORd", unit.about)
    left = (_owned_mw(run, unit) - _excepted_mw(run, unit) - barred_mw(run, unit, auction)) * factor
    step = run.number("must_offer.step_mw", unit.period.first_day)
    return must_offer(unit) and (left - committed_before(run, unit, auction) - step).sign >= 0


def row_lacking(unit: Unit, auction: AuctionName) -> GapError:
    what = f"pjm_incremental_offers: supply the {auction} auction's row, of 0 MW for no offer, for"
    return lacking(what, unit.about)


@once
def barred_mw(run: Run, unit: Unit, auction: AuctionName) -> Quantity:
    """The ICAP that it left unoffered in the auctions before this one (DD 6.6(h); Manual 18, 5.8.1)."""
    if not must_offer(unit):
        return NOTHING
    parts = [base_position(run, unit).unoffered_mw]
    for earlier in AUCTIONS[1 : AUCTIONS.index(auction)]:
        held = incremental_offers(run, unit.period, earlier)
        if unit.name in held:
            parts.append(incremental_position(run, unit, held[unit.name]).unoffered_mw)
        elif held and seems_available(run, unit, earlier):
            raise row_lacking(unit, earlier)
    barred = total(mw for mw in parts if mw.sign)
    return barred.named("Barred ICAP", "MW", f"{_SECTION}(h)", f"{unit.about}, {auction}")


@once
def incremental_position(run: Run, unit: Unit, offer: IncrementalOffer) -> Position:
    auction = offer.auction
    owned, committed = (
        _owned_mw(run, unit) - barred_mw(run, unit, auction),
        committed_before(run, unit, auction),
    )
    offered = total(offer.icap_mw(entry) for entry in offer.entries)
    if offer.given("accredited_factor"):
        return _position(
            run, unit, auction, [owned - committed / offer.factor] * 3, offered, offer.eford, None
        )
    effective = offer.needed("effective_eford", "Effective EFORd")
    current = owned - committed / (1 - effective)
    eford = offer.eford if offered.sign else None
    if auction == "third":
        return _position(run, unit, auction, [current] * 3, offered, eford, effective)
    worst = greatest(
        *_historical_efords(unit), unit.entry.number("offer_eford", "Base offer's EFORd", unit.about)
    )
    limits = [owned - committed / (1 - worst), current, owned - committed]
    return _position(run, unit, auction, limits, offered, eford, _max_eford(run, unit))


def findings(run: Run, unit: Unit, position: Position) -> list[str]:
    step = run.number("must_offer.step_mw", unit.period.first_day)
    checks = {
        "unoffered": must_offer(unit) and position.unoffered_mw.sign > 0,
        "above_maximum_icap": (position.offered_mw - greatest(position.maximum_mw, 0) - step).sign > 0,
        "above_maximum_eford": position.eford
        and position.max_eford
        and (position.eford - position.max_eford).sign > 0,
    }
    return [name for name, is_found in checks.items() if is_found]
