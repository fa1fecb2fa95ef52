"""What `show` and `explain` give for an incremental auction."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from events.calendar import Period
from events.errors import InputError
from events.pjm.fields import AUCTIONS, AuctionName
from projections.core.market import Determinants
from projections.core.report import Row
from projections.core.run import Run
from projections.core.terms import Quantity, total
from projections.pjm.auction.awards import award, bid_award, warnings_on
from projections.pjm.auction.outcome import Outcome, cleared_in, price_of
from projections.pjm.ldas import Lda, ldas
from projections.pjm.mitigation.auctions import cap_of, segments_in
from projections.pjm.mitigation.process import final_outcome
from projections.pjm.mitigation.units import units
from projections.pjm.show import PERIOD_TABLES
from projections.pjm.show.auction import awards, results
from projections.pjm.show.mitigation import pivotal, planned
from projections.pjm.show.quantities import among, supply_ratios

# By subject. Each is computed only when it is asked for.
Figures = dict[str, Callable[[], Quantity]]


def _places(run: Run, period: Period) -> dict[str, Lda]:
    return {name + product: lda for name, lda in ldas(run, period).items() for product in ("", ":annual")}


def _prices(run: Run, outcome: Outcome) -> Figures:
    if not outcome.has_trades:
        raise InputError(f"Nothing clears in {outcome.period}:{outcome.auction}, so it has no price.")
    places = _places(run, outcome.period).items()
    return {name: partial(price_of, run, outcome, lda, "annual") for name, lda in places}


def _cleared(run: Run, outcome: Outcome) -> Figures:
    places = _places(run, outcome.period).items()
    return {name: partial(cleared_in, run, outcome, lda, ("annual",)) for name, lda in places}


def _awards(run: Run, outcome: Outcome) -> Figures:
    parts: dict[str, list[Callable[[], Quantity]]] = defaultdict(list)
    for segment in segments_in(run, outcome.period, outcome.auction):
        parts[segment.offer.resource].append(partial(award, run, outcome, segment))
    for bid in outcome.bids:
        for name in {bid.fact.id, bid.fact.resource or bid.fact.id}:
            parts[name].append(partial(bid_award, run, outcome, bid))

    def whole(name: str) -> Quantity:
        about = f"{name}, {outcome.period}, {outcome.auction}"
        return total(part() for part in parts[name]).named("Award", "MW", outcome.section, about)

    return {name: partial(whole, name) for name in parts}


def _caps(run: Run, outcome: Outcome) -> Figures:
    known = units(run, outcome.period)
    existing = (s for s in outcome.offers if known[s.offer.resource].kind == "existing")
    return {s.offer.resource: partial(lambda own: cap_of(run, own).price, s) for s in existing}


def _ratios(run: Run, outcome: Outcome) -> Figures:
    ratios = supply_ratios(run, outcome.period, outcome.auction)
    return {name: partial(ratios.__getitem__, name) for name in ratios}


_FIGURES = {
    "clearing_price": _prices,
    "cleared_mw": _cleared,
    "award": _awards,
    "offer_cap": _caps,
    "pivotal": _ratios,
}
_ROWS: dict[str, Callable[[Run, Period, AuctionName], Iterable[Row]]] = {
    "auction": results,
    "awards": awards,
    "pivotal": pivotal,
    "planned": planned,
}


def incremental_determinants(name: str) -> Determinants:
    """Its tables have the columns of the base auction's."""
    auction = next(own for own in AUCTIONS if own == name)

    def warnings(run: Run, period: Period) -> list[str]:
        return [f"{period}:{auction}: {warning}" for warning in warnings_on(run, period, auction)]

    def rows(table: str, run: Run, period: Period) -> Iterable[Row]:
        return _ROWS[table](run, period, auction)

    def quantity(run: Run, period: Period, code: str, subject: str) -> tuple[Quantity, list[str]]:
        known = _FIGURES[code](run, final_outcome(run, period, auction))
        return among(known, subject, f"{period}:{auction}")(), warnings_on(run, period, auction)

    tables = {
        table: replace(PERIOD_TABLES[table], rows=partial(rows, table), warnings=warnings) for table in _ROWS
    }
    return Determinants({}, tables, tuple(_FIGURES), quantity)
