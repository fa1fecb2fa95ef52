"""The Daily Deficiency Rate (Manual 18, 9.1.3)."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import NamedTuple

from events.calendar import Period
from events.pjm import PjmCommitment
from events.pjm.fields import Season
from projections.core.facts import Entry
from projections.core.run import Run, once
from projections.core.terms import Quantity, greatest, total
from projections.pjm.days import Days, cut_at, edges_of
from projections.pjm.results import clearing_price
from projections.pjm.sections import PRICE_UNIT, manual
from projections.pjm.supply.commitments import commitment_price
from projections.pjm.supply.committed import Holding, cleared_figures, holdings

_SECTION = manual("9.1.3")


class Rate(NamedTuple):
    days: Days
    daily: Quantity
    # For want of any cleared MW of the seller's own.
    is_on_lda_price: bool


def _sold(entries: Iterable[Entry[PjmCommitment]]) -> tuple[Entry[PjmCommitment], ...]:
    """A buy bid's price is paid, and not received."""
    return tuple(own for own in entries if own.fact.mw > 0 or (own.fact.mw == 0 and own.fact.make_whole_mw))


@once
def _weighted(run: Run, entries: tuple[Entry[PjmCommitment], ...], name: str, about: str) -> Quantity:
    prices = [commitment_price(run, entry) for entry in entries]
    if len(set(prices)) == 1:
        return prices[0].named(name, PRICE_UNIT, _SECTION, about)
    weights = [total(cleared_figures(run, entry)) for entry in entries]
    paid = total(mw * price for mw, price in zip(weights, prices, strict=True))
    return (paid / total(weights)).named(name, PRICE_UNIT, _SECTION, about)


def _steady(held: Iterable[Holding], span: Days) -> list[Days]:
    """Runs over which the same rows of theirs are in force. A month lies within one season."""
    spans = (days for holding in held for _, days in holding.cleared)
    return cut_at(edges_of(spans), span)


@once
def _lda_prices(run: Run, period: Period, lda: str, span: Days) -> list[tuple[Days, Quantity]]:
    """A portfolio knows only the base auction's."""
    everyone = () if run.portfolio else (own for held in holdings(run, period).values() for own in held)
    local = [own for own in everyone if any(entry.fact.lda == lda for entry, _ in own.cleared)]

    def price(day: date) -> Quantity:
        name, about = "PJM Weighted Average Resource Clearing Price", f"{lda}, {day}"
        if entries := _sold(e for own in local for e in own.cleared_on(day) if e.fact.lda == lda):
            return _weighted(run, entries, name, about).involving_others()
        return clearing_price(run, period, lda, "annual").named(name, PRICE_UNIT, _SECTION, about)

    return [(days, price(days.first)) for days in _steady(local, span)]


def deficiency_rates(
    run: Run, holding: Holding, span: Days, pooled: Collection[Holding] = (), season: Season | None = None
) -> Iterator[Rate]:
    """On its own prices, or those of the pooled holdings, for one season if given. Else on the LDA's."""

    def rate(days: Days, price: Quantity) -> Quantity:
        share, floor = (run.number(f"deficiency.{key}", days.first) for key in ("price_share", "least_adder"))
        about = f"{holding.resource}, {days.first}"
        return (price + greatest(share * price, floor)).named(
            "Daily Deficiency Rate", PRICE_UNIT, _SECTION, about
        )

    held = pooled or [holding]
    for days in _steady(held, span):
        cleared = (entry for own in held for entry in own.cleared_on(days.first))
        if entries := _sold(own for own in cleared if season in (None, own.fact.season or "annual")):
            price = _weighted(run, entries, "Weighted Average Resource Clearing Price", holding.resource)
            yield Rate(days, rate(days, price), False)
        else:
            for part, price in _lda_prices(run, holding.period, holding.lda, days):
                yield Rate(part, rate(part, price), True)
