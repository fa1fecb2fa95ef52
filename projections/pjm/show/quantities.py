"""The quantities of a Delivery Year that `explain` can start from."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from events.calendar import Period
from events.errors import InputError, expected_among
from events.pjm.fields import PRODUCTS, AuctionName
from projections.core.run import Run
from projections.core.terms import Quantity, total
from projections.pjm.auction.awards import award, warnings_on
from projections.pjm.auction.book import by_resource
from projections.pjm.auction.outcome import cleared_in, price_of
from projections.pjm.ldas import ldas
from projections.pjm.load.obligations import zones
from projections.pjm.load.zone_figures import ZONE_FIGURES, differences, zone_figure
from projections.pjm.mitigation.caps import base_cap
from projections.pjm.mitigation.incremental import generators, standings
from projections.pjm.mitigation.process import final_outcome
from projections.pjm.mitigation.structure import structure_tests
from projections.pjm.mitigation.units import units
from projections.pjm.sections import CLEARING

T = TypeVar("T")


def among(known: Mapping[str, T], subject: str, where: Period | str) -> T:
    if subject not in known:
        raise InputError(f"{where} has no such figure for {subject!r}. {expected_among(subject, known)}")
    return known[subject]


def _clearing_price(run: Run, period: Period, subject: str) -> Quantity:
    cells = {name: (lda, PRODUCTS[-1]) for name, lda in ldas(run, period).items()}
    cells |= {f"{name}:{product}": (lda, product) for name, (lda, _) in cells.items() for product in PRODUCTS}
    return price_of(run, final_outcome(run, period), *among(cells, subject, period))


def _cleared_mw(run: Run, period: Period, subject: str) -> Quantity:
    cells = {name: (lda, PRODUCTS) for name, lda in ldas(run, period).items()}
    cells |= {
        f"{name}:{product}": (lda, (product,)) for name, (lda, _) in cells.items() for product in PRODUCTS
    }
    return cleared_in(run, final_outcome(run, period), *among(cells, subject, period))


def _award(run: Run, period: Period, subject: str) -> Quantity:
    own = among(by_resource(run, period), subject, period)
    awards = total(award(run, final_outcome(run, period), segment) for segment in own)
    return awards.named("Award", "MW", CLEARING, f"{subject}, {period}")


def _offer_cap(run: Run, period: Period, subject: str) -> Quantity:
    existing = {name: unit for name, unit in units(run, period).items() if unit.kind == "existing"}
    return base_cap(run, among(existing, subject, period)).price


def supply_ratios(run: Run, period: Period, auction: AuctionName) -> dict[str, Quantity]:
    tests = structure_tests(run, period, auction).items()
    return {f"{lda.name}:{name}": score.ratio for lda, test in tests for name, score in test.scores.items()}


def _pivotal(run: Run, period: Period, subject: str) -> Quantity:
    return among(supply_ratios(run, period, "base"), subject, period)


def _unoffered(run: Run, period: Period, subject: str) -> Quantity:
    known = {unit.name: unit for unit in generators(run, period)}
    name = subject if subject in known else subject.rpartition(":")[0] or subject
    found = {
        f"{name}:{s.auction}": s.position.unoffered_mw for s in standings(run, among(known, name, period))
    }
    return among({name: found[f"{name}:base"]} | found, subject, period)


Finder = Callable[[Run, Period, str], Quantity]
_OF_THE_AUCTION: dict[str, Finder] = {
    "clearing_price": _clearing_price,
    "cleared_mw": _cleared_mw,
    "award": _award,
}
_OF_MITIGATION: dict[str, Finder] = {
    "offer_cap": _offer_cap,
    "pivotal": _pivotal,
    "unoffered_icap_mw": _unoffered,
}
QUANTITIES = (*_OF_THE_AUCTION, *_OF_MITIGATION, *ZONE_FIGURES)


def quantity(run: Run, period: Period, code: str, subject: str) -> tuple[Quantity, list[str]]:
    if code in _OF_THE_AUCTION:
        return _OF_THE_AUCTION[code](run, period, subject), warnings_on(run, period)
    if code in _OF_MITIGATION:
        return _OF_MITIGATION[code](run, period, subject), []
    return zone_figure(run, among(zones(run, period), subject, period), code), differences(run, period)
