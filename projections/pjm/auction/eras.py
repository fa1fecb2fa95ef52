"""Warnings of a year's clearing rules that are not built in, where they could change its result."""

from collections.abc import Iterator

from events.calendar import Period
from events.pjm import PjmCommitment, PjmOffer, PjmRequirement
from projections.core.run import Run
from projections.pjm.auction.collar import collar_warnings
from projections.pjm.auction.outcome import Outcome
from projections.pjm.mitigation.auctions import cap_of
from projections.pjm.mitigation.structure import structure_tests
from projections.pjm.mitigation.units import is_mitigated, supplier_of, units
from projections.pjm.tables import rows

_FIRST_YEAR = Period("2007-08")
# The examples' products end with the year before. DD 6 of 2013 still gives this year's offer caps.
_AFTER_THE_EXAMPLES = Period("2017-18")
# From here Manual 18 describes the auctions, which have one annual product.
_MANUAL = Period("2020-21")


def _has_products(run: Run, period: Period) -> bool:
    offers = (entry.fact for entry in rows(run, PjmOffer, period))
    return any(offer.product != "annual" and not offer.rejected for offer in offers)


def _on_products(run: Run, outcome: Outcome) -> Iterator[str]:
    period = outcome.period
    if _AFTER_THE_EXAMPLES < period < _MANUAL:
        yield (
            "This year lies in the transition to Capacity Performance, whose products and their limits are "
            "not built in. The auction is cleared without them."
        )
    elif outcome.auction != "base":
        if _has_products(run, period) and outcome.has_trades:
            yield (
                "This year has several products, and how they clear in an incremental auction is not built "
                "in. Every offer and bid is taken as annual."
            )
    elif period >= _AFTER_THE_EXAMPLES and (
        _has_products(run, period) or any(entry.fact.mw for entry in rows(run, PjmRequirement, period))
    ):
        yield (
            "The limited and extended summer products and the product requirements are cleared by the rules "
            "of 2016-17. This year's rules for capacity that is not annual are not built in."
        )


def _on_seasons(run: Run, outcome: Outcome) -> Iterator[str]:
    held = (entry.fact for entry in rows(run, PjmCommitment, outcome.period))
    if any(fact.is_seasonal and fact.auction_name == outcome.auction for fact in held):
        yield (
            "This auction has seasonal commitments, and seasonal offers are not built in. It is cleared "
            "without them, so its result lacks their MW and their credits."
        )


def _on_caps(run: Run, outcome: Outcome) -> Iterator[str]:
    """A cap matters only to a supplier that fails the test, and an agreed or elected one is still right."""
    period = outcome.period
    if period <= _AFTER_THE_EXAMPLES or not is_mitigated(run, period):
        return
    tests, known = structure_tests(run, period, outcome.auction), units(run, period)
    pivotal = {lda: test.pivotal for lda, test in tests.items()}
    doubted = {
        segment.offer.resource
        for segment, price in outcome.offers.items()
        if segment.offer.price
        and segment.offer.max_mw
        and known[segment.offer.resource].kind == "existing"
        and (price is not segment.price or outcome.is_marginal_or_uncleared(segment))
        and any(supplier_of(run, segment.offer) in pivotal.get(lda, ()) for lda in segment.lda.chain())
        and cap_of(run, segment).basis in ("default", "unit_specific")
    }
    if doubted:
        names = sorted(doubted)
        others = f" and {len(names) - 3:,} more" * (len(names) > 3)
        yield (
            f"This year's rules for offer caps are not built in, so those of {', '.join(names[:3])}{others} "
            "follow DD 6 of 2013. Give each its agreed_cap."
        )


def before_the_model(period: Period) -> Iterator[str]:
    if period < _FIRST_YEAR:
        yield f"The Reliability Pricing Model began in {_FIRST_YEAR}; earlier rules are not built in."


def era_warnings(run: Run, outcome: Outcome) -> Iterator[str]:
    yield from before_the_model(outcome.period)
    yield from _on_products(run, outcome)
    yield from _on_seasons(run, outcome)
    if outcome.auction == "base":
        yield from collar_warnings(run, outcome.period)
    yield from _on_caps(run, outcome)
