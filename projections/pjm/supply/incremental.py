"""What the incremental auctions bought for load, and who pays their make-whole (Manual 18, 5.8)."""

from collections import defaultdict
from collections.abc import Iterator

from events.calendar import Month, Period
from events.pjm import PjmCommitment, PjmIncrementalResult
from projections.core.cautions import Caution, caution
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, total
from projections.pjm import codes
from projections.pjm.daily import Daily, daily
from projections.pjm.days import Days
from projections.pjm.ldas import Lda, check_ldas_named, ldas, region
from projections.pjm.load.era import follows_manual
from projections.pjm.sections import FINAL_PRICES, OBLIGATIONS, PRICE_UNIT, manual
from projections.pjm.supply.commitments import (
    as_cleared,
    commitment_mw,
    commitment_price,
    commitments,
    daily_credits,
    uncleared_mw,
)
from projections.pjm.supply.seasons import Rows, matched_mw, own_matched_mw, paid_over_the_year, within
from projections.pjm.tables import rows_by

_SECTION = manual("5.8.3")
_TABLE = PjmIncrementalResult.table


@once
def trades(run: Run, period: Period) -> dict[str, Rows]:
    """Participants' cleared sell offers and buy bids, by auction. PJM's own are the balance of these."""
    found = defaultdict(list)
    for entry in as_cleared(run, period):
        if not entry.fact.is_base:
            found[str(entry.fact.auction)].append(entry)
    return dict(found)


def _annual(run: Run, period: Period, auction: str) -> Rows:
    return [entry for entry in trades(run, period).get(auction, ()) if not entry.fact.is_seasonal]


def _seasonal(run: Run, period: Period, auction: str) -> Rows:
    return [entry for entry in trades(run, period).get(auction, ()) if entry.fact.is_seasonal]


def _about(auction: str, where: str) -> str:
    return f"{auction} auction, {where}"


def _results(run: Run, period: Period, auction: str) -> list[Entry[PjmIncrementalResult]]:
    return rows_by(run, PjmIncrementalResult, period, "auction").get(auction, [])


@once
def net_mw(run: Run, auction: str, lda: Lda) -> Quantity:
    """With its nested LDAs. Replacement capacity drops out, since its buy bid offsets it."""
    annual = total(map(commitment_mw, within(_annual(run, lda.period, auction), lda)))
    net = annual + matched_mw(_seasonal(run, lda.period, auction), lda)
    about = _about(auction, lda.about)
    return net.named(
        "Sell offers less participants' buy bids", "MW", manual("7.2.3"), about
    ).involving_others()


@once
def auction_price(run: Run, auction: str, lda: Lda) -> Quantity:
    """As published, or else as the LDA's own annual commitments have it."""
    period, about = lda.period, _about(auction, lda.about)
    check_ldas_named(run, period, PjmIncrementalResult)
    given = [entry for entry in _results(run, period, auction) if entry.fact.lda == lda.name]
    own = [entry for entry in _annual(run, period, auction) if entry.fact.lda == lda.name]
    prices = {entry.fact.clearing_price for entry in given} | {entry.fact.price for entry in own}
    if len(prices) > 1:
        raise lacking(f"pjm_commitments: the {auction} auction of {period} has two prices for", lda.name)
    if not prices:
        raise lacking(f"{_TABLE}: supply the {auction} auction's clearing price of {period} for", lda.name)
    if given:
        return given[0].number("clearing_price", "Resource Clearing Price", about)
    price = commitment_price(run, own[0])
    return price.named("Resource Clearing Price", PRICE_UNIT, manual("5.8.5"), about).involving_others()


def _seasonal_make_whole(run: Run, period: Period, auction: str) -> Term:
    held = _seasonal(run, period, auction)
    if not held:
        return NOTHING
    matched = [(lda, mw) for lda in ldas(run, period).values() if (mw := own_matched_mw(held, lda)).sign]
    at_clearing_prices = total(each(lambda pair: auction_price(run, auction, pair[0]) * pair[1], matched))
    beyond = paid_over_the_year(run, period, held) - at_clearing_prices
    if beyond.sign < 0:
        what = f"pjm_commitments: in {period}, seasonal prices are below the clearing prices of this auction"
        raise lacking(what, auction)
    return beyond


@once
def _make_whole_in(run: Run, auction: str, lda: Lda) -> Quantity:
    """Of the resources outside its nested LDAs. That within seasonal prices counts as the region's."""
    own = (e for e in _annual(run, lda.period, auction) if e.fact.lda == lda.name and e.fact.make_whole_mw)
    credits = total(uncleared_mw(entry) * commitment_price(run, entry) for entry in own)
    if lda.parent is None:
        credits += _seasonal_make_whole(run, lda.period, auction)
    return credits.named(
        "Make-whole credits", "$/day", _SECTION, _about(auction, lda.about)
    ).involving_others()


def _published(run: Run, period: Period, auction: str, column: str, name: str) -> Quantity | None:
    given = [entry for entry in _results(run, period, auction) if getattr(entry.fact, column) is not None]
    if len({getattr(entry.fact, column) for entry in given}) > 1:
        raise lacking(f"{_TABLE}: in {period}, give one {column}, the whole auction's, for", auction)
    return given[0].number(column, name, _about(auction, period)) if given else None


def _published_make_whole(run: Run, period: Period, auction: str) -> Quantity | None:
    return _published(run, period, auction, "make_whole", "Make-whole credits of the auction")


@once
def _make_whole(run: Run, period: Period, auction: str) -> Quantity:
    given = _published_make_whole(run, period, auction)
    if run.portfolio:
        return given or NOTHING
    own = total(each(lambda lda: _make_whole_in(run, auction, lda), ldas(run, period).values()))
    if given and abs((own - given).value) * 100 >= 1:
        what = f"pjm_commitments: use --portfolio, or make those of {period} add up to the make_whole of"
        raise lacking(what, f"the {auction} auction")
    return own.named("Make-whole credits of the auction", "$/day", _SECTION, _about(auction, period))


def _participants_bids_mw(run: Run, period: Period, auction: str) -> Quantity:
    bids = -total(commitment_mw(entry) for entry in _annual(run, period, auction) if entry.fact.mw < 0)
    return bids.named("Participants' buy bids", "MW", _SECTION, _about(auction, period)).involving_others()


@once
def _buy_bids_mw(run: Run, period: Period, auction: str) -> Quantity:
    """Unless its total is published, PJM is taken to have only bought or only sold."""
    name = "Cleared buy bids of participants and PJM"
    given, bids = (
        _published(run, period, auction, "buy_bid_mw", name),
        _participants_bids_mw(run, period, auction),
    )
    if not run.portfolio:
        bids = (bids + greatest(net_mw(run, auction, region(run, period)), 0)).named(
            name, "MW", _SECTION, _about(auction, period)
        )
    elif given is None:
        raise lacking(f"{_TABLE}: supply the buy_bid_mw of {period} for", auction)
    if given and (given - bids).sign < 0:
        raise lacking(f"{_TABLE}: in {period}, buy_bid_mw is less than pjm_commitments imply for", auction)
    return given or bids


@once
def _make_whole_rate(run: Run, period: Period, auction: str) -> Quantity:
    credits = _make_whole(run, period, auction)
    if not credits.sign or not _buy_bids_mw(run, period, auction).sign:
        return NOTHING
    rate = credits / _buy_bids_mw(run, period, auction)
    return rate.named("Make-whole charge rate", PRICE_UNIT, _SECTION, _about(auction, period))


def _charged_to_bids(run: Run, period: Period, auction: str) -> Term:
    return _make_whole_rate(run, period, auction) * _participants_bids_mw(run, period, auction)


@once
def make_whole_to_load(run: Run, lda: Lda) -> Quantity:
    """The share of PJM's own buy bids, in the LDA of the resource that is made whole."""
    period = lda.period
    shares = (
        own * (1 - _charged_to_bids(run, period, auction) / _make_whole(run, period, auction))
        for auction in trades(run, period)
        if (own := _make_whole_in(run, auction, lda)).sign
    )
    return total(shares).named("Make-whole of PJM's buy bids", "$/day", _SECTION, lda.about)


@once
def incremental_mw(run: Run, period: Period) -> Quantity:
    """What PJM bought for load, less what it sold back."""
    net = total(net_mw(run, auction, region(run, period)) for auction in trades(run, period))
    return net.named("Net MW of incremental auctions", "MW", OBLIGATIONS, period).involving_others()


@once
def incremental_credits(run: Run, period: Period) -> Quantity:
    """What participants' buy bids leave for load to pay."""

    def cost(auction: str) -> Term:
        annual = total(amount for e in _annual(run, period, auction) for amount in daily_credits(run, e))
        seasonal = paid_over_the_year(run, period, _seasonal(run, period, auction))
        return annual + seasonal - _charged_to_bids(run, period, auction)

    credits = total(each(cost, trades(run, period)))
    return credits.named(
        "Net credits of incremental auctions", "$/day", FINAL_PRICES, period
    ).involving_others()


def charges_of(run: Run, entry: Entry[PjmCommitment], days: Days) -> list[Daily]:
    fact = entry.fact
    if fact.mw >= 0 or not (rate := _make_whole_rate(run, fact.period, str(fact.auction))).sign:
        return []
    return [daily(fact.seller, codes.MAKE_WHOLE_CHARGE, fact.resource, days, commitment_mw(entry), rate)]


def buy_bids(run: Run, month: Month) -> list[tuple[Entry[PjmCommitment], Days]]:
    return [(e, days) for held in commitments(run, month).values() for e, days in held if e.fact.mw < 0]


def make_whole_charges(run: Run, month: Month) -> list[Daily]:
    return [own for found in each(lambda bid: charges_of(run, *bid), buy_bids(run, month)) for own in found]


def bid_warnings(run: Run, month: Month) -> Iterator[Caution]:
    for entry, _ in buy_bids(run, month) if run.portfolio else ():
        fact = entry.fact
        if not _published_make_whole(run, fact.period, str(fact.auction)) and follows_manual(
            run, fact.period
        ):
            yield caution(
                "no-market-figure",
                f"{_TABLE} has no make_whole for the {fact.auction} auction, so its buy bids are charged no "
                "share of it. Give 0 if it had none.",
                {fact.seller},
            )
