"""The Daily Deficiency Rate (Manual 18, 9.1.3)."""

from collections.abc import Iterable
from datetime import date

from events.calendar import Period
from events.pjm import PjmCommitment
from projections.core.facts import Entry
from projections.core.run import Run, once
from projections.core.terms import Quantity, greatest, total
from projections.pjm.results import clearing_price
from projections.pjm.sections import PRICE_UNIT, manual
from projections.pjm.supply.commitments import commitment_price
from projections.pjm.supply.committed import Holding, cleared_figures, holdings

_SECTION = manual("9.1.3")


def sold(entries: Iterable[Entry[PjmCommitment]]) -> tuple[Entry[PjmCommitment], ...]:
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


@once
def _lda_price(run: Run, period: Period, lda: str, day: date) -> Quantity:
    """A portfolio knows only the base auction's."""
    name, about = "PJM Weighted Average Resource Clearing Price", f"{lda}, {day}"
    everyone = [] if run.portfolio else [own for held in holdings(run, period).values() for own in held]
    if entries := sold(e for own in everyone for e in own.cleared_on(day) if e.fact.lda == lda):
        return _weighted(run, entries, name, about).involving_others()
    return clearing_price(run, period, lda, "annual").named(name, PRICE_UNIT, _SECTION, about)


def deficiency_rate(
    run: Run, holding: Holding, day: date, entries: tuple[Entry[PjmCommitment], ...] | None = None
) -> Quantity:
    """On the prices of these rows, by default its own. Without any, it is on the LDA's."""
    entries = sold(holding.cleared_on(day)) if entries is None else entries
    if entries:
        price = _weighted(run, entries, "Weighted Average Resource Clearing Price", holding.resource)
    else:
        price = _lda_price(run, holding.period, holding.lda, day)
    adder = greatest(
        run.number("deficiency.price_share", day) * price, run.number("deficiency.least_adder", day)
    )
    return (price + adder).named("Daily Deficiency Rate", PRICE_UNIT, _SECTION, f"{holding.resource}, {day}")
