"""Clears an incremental auction with the base auction's solver (Manual 18, 5.8.5).

Every buy bid is first taken as bought. The right to leave it unmet then competes with the sell offers, as
supply at the bid's price. So each LDA needs all the MW that are bid within it, less what it may import.
"""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

from events.calendar import Period
from events.pjm import PjmIncrementalLimit, PjmResult
from events.pjm.fields import AuctionName
from projections.core.missing import Gap, GapError, both
from projections.core.run import Run, once
from projections.core.terms import Quantity
from projections.pjm.auction.book import Bid, Demand, cell_of
from projections.pjm.auction.clearing import block_of, solved
from projections.pjm.auction.incremental_book import bids, incremental_segments
from projections.pjm.auction.market import NIL, Block, Need, Solution, is_above
from projections.pjm.auction.outcome import Offers, Outcome
from projections.pjm.ldas import Lda, available_limit, import_limit, ldas
from projections.pjm.tables import rows_by


def _bid_block(bid: Bid) -> Block:
    prices = [Fraction(price.value) for price in bid.prices]
    return Block(
        cell_of(bid.lda, "annual"),
        min(prices),
        Fraction(bid.fact.mw),
        rise=max(prices) - min(prices),
        is_unmet_bid=not bid.fact.release,
    )


@once
def _import_limit(run: Run, lda: Lda, auction: AuctionName) -> Quantity | None:
    for entry in rows_by(run, PjmIncrementalLimit, lda.period, "lda").get(lda.name, ()):
        if entry.fact.auction == auction and lda.parent:
            limit = entry.number("import_limit_mw", "Remaining import capability", lda.about)
            return available_limit(run, lda, limit)
    return None


def _buying_in(run: Run, lda: Lda, auction: AuctionName) -> list[Bid]:
    return [bid for bid in bids(run, lda.period, auction) if not bid.fact.release and lda in bid.lda.chain()]


def _bid_mw(buying: Iterable[Bid]) -> Fraction:
    return sum((Fraction(bid.fact.mw) for bid in buying), NIL)


def _demands(run: Run, period: Period, auction: AuctionName, top: Fraction) -> list[Demand]:
    found = []
    for lda in ldas(run, period).values():
        buying, limit = _buying_in(run, lda, auction), _import_limit(run, lda, auction)
        if lda.parent is None or (buying and limit):
            need = Need(cell_of(lda), ((_bid_mw(buying), top),), Fraction(limit.value) if limit else NIL)
            grounds = (*(node for bid in buying for node in (bid.mw, *bid.prices)), *filter(None, [limit]))
            releases = (
                bid for bid in bids(run, period, auction) if bid.fact.release and lda in bid.lda.chain()
            )
            found.append(Demand(lda, None, need, (*grounds, *(p for bid in releases for p in bid.prices))))
    return found


def _with_one_block_cut(solution: Solution) -> Solution:
    """An LDA's equal blocks fill in turn, since only one of them may be made whole (Manual 18, 5.8.3)."""
    cleared, alike = dict(solution.cleared), defaultdict(list)
    for block in solution.made_whole:
        alike[block.cell, block.price].append(block)
    for blocks in alike.values():
        left = sum((cleared[block] for block in blocks), NIL)
        for block in blocks:
            cleared[block] = min(left, block.min_mw)
            left -= cleared[block]
    return Solution(solution.adders, cleared)


def _had_a_limit(run: Run, lda: Lda) -> bool:
    """In the base auction. A price above its parent's shows one, even where the ledger lacks its MW."""
    by_lda = rows_by(run, PjmResult, lda.period, "lda")
    own, above = (
        [entry.fact.clearing_price for entry in by_lda.get(at.name, ())] for at in (lda, lda.parent or lda)
    )
    return bool(import_limit(run, lda) or (own and above and max(own) > max(above)))


def _check_imports(run: Run, outcome: Outcome) -> None:
    """An LDA that had a limit in the base auction needs its remaining one, but only if it would import."""
    what = f"pjm_incremental_limits: supply the import_limit_mw of {outcome.period}:{outcome.auction} for"
    if gaps := [
        Gap(what, name)
        for name, lda in ldas(run, outcome.period).items()
        if _import_limit(run, lda, outcome.auction) is None
        and is_above(_bid_mw(_buying_in(run, lda, outcome.auction)), outcome.solution.mw_in(cell_of(lda)))
        and _had_a_limit(run, lda)
    ]:
        raise GapError(gaps)


def clear_incremental(run: Run, period: Period, auction: AuctionName, offers: Offers) -> Outcome:
    blocks = {s: block_of(run, s, price.value) for s, price in offers.items() if s.offer.max_mw}
    bid_blocks = {bid: _bid_block(bid) for bid in bids(run, period, auction)}
    supply = [*blocks.values(), *bid_blocks.values()]
    demands = _demands(run, period, auction, max(block.price + block.rise for block in supply) + 1)
    needs = [demand.need for demand in demands]
    solution, gap = Solution(dict.fromkeys(needs, NIL), dict.fromkeys(supply, NIL)), 0.0
    if any(block.is_unmet_bid for block in supply):
        solution, gap = solved(run, period, needs, supply)
    outcome = Outcome(
        period, offers, blocks, _with_one_block_cut(solution), {}, gap, demands, auction, bid_blocks
    )
    _check_imports(run, outcome)
    return outcome


@once
def incremental_as_offered(run: Run, period: Period, auction: AuctionName) -> Outcome:
    segments, _ = both(lambda: incremental_segments(run, period, auction), lambda: bids(run, period, auction))
    return clear_incremental(run, period, auction, {segment: segment.price for segment in segments})
