"""Capacity that was left unoffered earns nothing, and meets no obligation (DD 6.6(h); Manual 18, 5.7.1).

Reading: the bar falls on the unoffered MW. What the rest of the unit cleared stands.
"""

from collections.abc import Iterator
from contextlib import suppress

from events.calendar import Month, Period
from events.pjm import PjmCommitment, PjmOffer, PjmResource
from events.pjm.fields import AUCTIONS, AuctionName
from projections.core.cautions import Caution, caution
from projections.core.facts import Entry
from projections.core.missing import GapError
from projections.core.money import ZERO
from projections.core.report import figure
from projections.core.run import Run, once
from projections.core.statement import OPERATOR
from projections.core.terms import NOTHING, Quantity, Term, greatest, stated
from projections.pjm import codes
from projections.pjm.auction.incremental_offers import incremental_offers
from projections.pjm.daily import Daily, lump_sum, per_day
from projections.pjm.days import stretches, year_of
from projections.pjm.mitigation.icap import (
    barred_mw,
    base_offer_mw,
    base_position,
    incremental_position,
    most_committed_mw,
    must_offer,
    uncommitted_mw,
)
from projections.pjm.mitigation.units import Unit, unit_of
from projections.pjm.tables import row_of, rows, rows_by

_SECTION = "DD 6.6(h)"


def _may_be_barred(fact: PjmCommitment) -> bool:
    """No table holds seasonal offers, so the lack of one in the base auction shows nothing."""
    return fact.mw >= 0 and not (fact.is_base and fact.is_seasonal)


def _sold(run: Run, unit: Unit, auction: AuctionName) -> list[Entry[PjmCommitment]]:
    own = rows_by(run, PjmCommitment, unit.period, "resource").get(unit.name, ())
    return [entry for entry in own if entry.fact.auction_name == auction and _may_be_barred(entry.fact)]


def _most_sold_mw(run: Run, unit: Unit, auction: AuctionName) -> Term:
    """On any day. An id's later row may move it to another resource."""
    by_id, sold = rows_by(run, PjmCommitment, unit.period, "id"), _sold(run, unit, auction)
    every = [entry for name in dict.fromkeys(entry.fact.id for entry in sold) for entry in by_id[name]]
    year = stretches(every, lambda fact: fact.id, year_of(unit.period))
    return most_committed_mw([entry for entry in in_force if entry in sold] for _, in_force in year)


def _eligible_mw(run: Run, unit: Unit, auction: AuctionName, sold: Term) -> tuple[Term, Quantity] | None:
    """The unforced MW that it could sell there, and the ICAP that it left unoffered, if there is any."""
    if auction == "base":
        offered = base_offer_mw(run, unit)
        if (sold - offered).sign <= 0:
            return None
        unoffered = base_position(run, unit).unoffered_mw
        return (offered, unoffered) if unoffered.sign else None
    barred = barred_mw(run, unit, auction)
    if not barred.sign:
        return None
    offer = incremental_offers(run, unit.period, auction).get(unit.name)
    if offer and any(entry.fact.icap_mw for entry in offer.entries):
        most = greatest(incremental_position(run, unit, offer).maximum_mw, 0)
        # The auction lets an offer round its available ICAP up by a step.
        step = run.number("must_offer.step_mw", unit.period.first_day)
        is_within = most.sign and figure(sold - (most + step) * offer.factor) <= 0
        return None if is_within else (most * offer.factor, barred)
    return greatest(uncommitted_mw(run, unit, auction) - barred, 0), barred


def _bound_unit(run: Run, period: Period, resource: str) -> Unit | None:
    """Without the year's offers, nothing shows that it made none."""
    entry = row_of(run, PjmResource, period, "resource", resource)
    if (
        entry
        and entry.fact.icap_mw
        and rows(run, PjmOffer, period)
        and must_offer(unit := unit_of(run, entry))
    ):
        return unit
    return None


@once
def _share(run: Run, unit: Unit, auction: AuctionName) -> Quantity | None:
    if not _sold(run, unit, auction):
        return None
    sold = _most_sold_mw(run, unit, auction)
    if not sold.sign or not (found := _eligible_mw(run, unit, auction, sold)):
        return None
    eligible, unoffered = found
    if figure(sold - eligible) <= 0 or not run.is_on("mitigation.enabled", unit.period.first_day):
        return None
    share = (
        stated(ZERO, "none, since it left {} unoffered", unoffered)
        if eligible is NOTHING
        else eligible / sold
    )
    return share.named(
        "Share that is not barred", "", _SECTION, f"{unit.about}, {auction}", given=[unoffered]
    )


def _unbarred_share(run: Run, fact: PjmCommitment) -> Quantity | None:
    """Of a commitment that rests on unoffered capacity. Where that cannot be told, a warning says so."""
    if _may_be_barred(fact) and (unit := _bound_unit(run, fact.period, fact.resource)):
        with suppress(GapError):
            return _share(run, unit, fact.auction_name)
    return None


def unbarred(run: Run, fact: PjmCommitment, mw: Term) -> Term:
    """The part of a commitment's MW that may meet an obligation (DD 6.6(h)(iii))."""
    share = _unbarred_share(run, fact)
    return mw if share is None else mw * share


def after_the_bar(run: Run, fact: PjmCommitment, amounts: list[Daily]) -> list[Daily]:
    """A whole market's results still charge load for the barred MW, so their credits go undistributed."""
    share = _unbarred_share(run, fact)
    if share is None:
        return amounts
    found = []
    for own in amounts:
        paid = per_day(own.amount * share, own.code, own.subject, own.days)
        found.append(own._replace(mw=own.mw and own.mw * share, amount=paid))
        if not run.portfolio:
            withheld = own.amount - paid
            found.append(lump_sum(OPERATOR, codes.UNCLAIMED, f"barred:{fact.resource}", own.days, withheld))
    return found


def bar_warnings(run: Run, month: Month) -> Iterator[Caution]:
    period = month.period
    for resource, own in rows_by(run, PjmCommitment, period, "resource").items():
        if unit := _bound_unit(run, period, resource):
            sellers = {entry.fact.seller for entry in own}
            try:
                if not any(_share(run, unit, auction) for auction in AUCTIONS):
                    continue
                text = (
                    f"{resource} is committed for capacity that it left unoffered, which is not paid "
                    f"({_SECTION}). Correct its commitments, or supply its offer or its exception."
                )
            except GapError as error:
                text = (
                    f"{resource} is paid in full, though it cannot be checked for unoffered capacity "
                    f"({_SECTION}). {'; '.join(error.problems())}."
                )
            yield caution("barred-capacity", text, sellers, owner=min(sellers) if len(sellers) == 1 else None)
