"""Auction Specific MW Transactions, which pass a resource's auction credits to a buyer (Manual 18, 9.3.5)."""

from collections import defaultdict

from events.calendar import Month
from events.pjm import PjmAuctionTransaction
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.money import add_up
from projections.core.run import Run, once
from projections.core.terms import Quantity, total
from projections.pjm import codes
from projections.pjm.daily import Daily, daily, days_of
from projections.pjm.days import Days, cut_at, edges_of
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.supply.commitments import commitment_mw, commitment_price, commitments
from projections.pjm.supply.seasons import Rows

Deal = Entry[PjmAuctionTransaction]
_TABLE = PjmAuctionTransaction.table


@once
def transactions(run: Run, month: Month) -> dict[str, list[Deal]]:
    """By resource."""
    found = defaultdict(list)
    for entry in run.facts.during(PjmAuctionTransaction, month):
        found[entry.fact.resource].append(entry)
    return dict(found)


def _check_held(run: Run, deal: Deal, beside: list[Deal], cleared: Rows, days: Days) -> None:
    """Nobody sells more than it cleared or bought. A portfolio may hold neither, and give the price."""
    fact = deal.fact
    if not run.portfolio and not (fact.seller and fact.buyer):
        raise lacking(f"{_TABLE}: use --portfolio, or supply both the seller and the buyer of", fact.id)
    held = [entry.fact.mw for entry in cleared if entry.fact.seller == fact.seller]
    held += [other.fact.mw for other in beside if other.fact.buyer == fact.seller]
    sold = add_up(other.fact.mw for other in beside if other.fact.seller == fact.seller)
    if fact.seller and (held or not run.portfolio) and sold > add_up(held):
        what = f"{_TABLE}: {fact.seller} sells more of {fact.resource} than it holds from that auction on"
        raise lacking(what, days.first)


def _price(run: Run, deal: Deal, cleared: Rows) -> Quantity:
    """Of the seller's segments, or in a resale of all the resource's."""
    fact, name = deal.fact, "Weighted average Resource Clearing Price"
    if fact.price is not None:
        return deal.number("price", name, fact.id)
    own = [entry for entry in cleared if entry.fact.seller == fact.seller] or cleared
    if not own:
        raise lacking(f"{_TABLE}: supply the price, or the commitments that were sold, of", fact.id)
    credits = total(each(lambda entry: commitment_mw(entry) * commitment_price(run, entry), own))
    price = credits / total(map(commitment_mw, own))
    return price.named(name, PRICE_UNIT, codes.TRANSACTION_CHARGE.section, fact.id).involving_others()


@once
def transaction_amounts(run: Run, month: Month, resource: str) -> list[Daily]:
    held, deals = commitments(run, month).get(resource, []), transactions(run, month)[resource]
    terms = {deal: Days(deal.fact.first_day, deal.fact.last_day) for deal in deals}
    spans = [*terms.values(), *(days for _, days in held)]
    runs = cut_at(edges_of(spans), days_of(month))

    def amounts(deal: Deal, days: Days) -> list[Daily]:
        fact, auction = deal.fact, deal.fact.auction or "base"
        cleared = [
            entry
            for entry, span in held
            if span.holds(days.first) and entry.fact.mw > 0 and entry.fact.auction_name == auction
        ]
        beside = [d for d in deals if terms[d].holds(days.first) and (d.fact.auction or "base") == auction]
        _check_held(run, deal, beside, cleared, days)
        mw, price = deal.number("mw", "Transaction amount", fact.id), _price(run, deal, cleared)
        sides = (fact.seller, codes.TRANSACTION_CHARGE, -mw), (fact.buyer, codes.TRANSACTION_CREDIT, mw)
        return [daily(who, code, resource, days, signed, price) for who, code, signed in sides if who]

    pairs = [(deal, days) for deal in deals for days in runs if terms[deal].holds(days.first)]
    return [own for found in each(lambda pair: amounts(*pair), pairs) for own in found]
