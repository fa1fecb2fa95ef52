"""Seasonal commitments, which load pays for as their annual equivalent (Manual 18, 5.7 and 9.3.1)."""

from collections.abc import Iterable, Iterator

from events.calendar import Month, Period
from events.pjm import PjmCommitment, PjmResult
from projections.core.cautions import Caution, caution
from projections.core.facts import Entry
from projections.core.run import Run, once
from projections.core.statement import OPERATOR
from projections.core.terms import NOTHING, Quantity, Term, least, total
from projections.pjm import codes
from projections.pjm.daily import Daily, days_of, lump_sum
from projections.pjm.days import season_of
from projections.pjm.ldas import Lda, ldas, region
from projections.pjm.results import (
    SEASONS,
    clearing_price,
    make_whole_in,
    over_the_year,
    products,
    seasonal_make_whole,
)
from projections.pjm.sections import manual
from projections.pjm.supply.commitments import as_cleared, commitment_mw, commitments, daily_credits
from projections.pjm.tables import rows

Rows = list[Entry[PjmCommitment]]


@once
def seasonal_rows(run: Run, period: Period) -> Rows:
    return [entry for entry in as_cleared(run, period) if entry.fact.is_seasonal]


def base_rows(run: Run, period: Period, product: str | None = None) -> Rows:
    return [e for e in seasonal_rows(run, period) if e.fact.is_base and product in (None, e.fact.product)]


def within(held: Rows, lda: Lda) -> Rows:
    nest = {inner.name for inner in lda.nest()}
    return [entry for entry in held if entry.fact.lda in nest]


def matched_mw(held: Rows, lda: Lda) -> Term:
    """With its nested LDAs. What one season has beyond the other counts in the next LDA up."""
    inside = within(held, lda)
    summer, winter = (total(commitment_mw(e) for e in inside if e.fact.season == own) for own in SEASONS)
    return NOTHING if NOTHING in (summer, winter) else least(summer, winter)


def own_matched_mw(held: Rows, lda: Lda) -> Term:
    return matched_mw(held, lda) - total(matched_mw(held, child) for child in lda.children)


def paid_in(run: Run, held: Iterable[Entry[PjmCommitment]], season: str) -> Term:
    return total(amount for e in held if e.fact.season == season for amount in daily_credits(run, e))


def paid_over_the_year(run: Run, period: Period, held: Rows) -> Term:
    return over_the_year(period, *(paid_in(run, held, season) for season in SEASONS))


@once
def make_whole_paid(run: Run, period: Period, season: str) -> Quantity:
    """What the base auction's seasonal prices pay beyond those of the LDAs in which the MW were matched."""
    if not base_rows(run, period):
        return NOTHING
    at_clearing_prices = total(
        clearing_price(run, period, name, product) * own_matched_mw(base_rows(run, period, product), lda)
        for name, lda in ldas(run, period).items()
        for product in products(run, period)
    )
    beyond = paid_in(run, base_rows(run, period), season) - at_clearing_prices
    about = f"{season}, {period}"
    return beyond.named(
        "Make-whole within seasonal prices", "$/day", manual("9.3.3"), about
    ).involving_others()


def make_whole_unpaid(run: Run, period: Period, season: str) -> Term:
    due = total(make_whole_in(run, lda, season) for lda in ldas(run, period).values())
    return due - make_whole_paid(run, period, season)


def unclaimed_make_whole(run: Run, period: Period) -> dict[str, Term]:
    """By LDA. A price does not say in which LDA its make-whole arose, so the rest is the region's."""
    if not any(make_whole_paid(run, period, season).sign for season in SEASONS):
        return {name: seasonal_make_whole(run, lda) for name, lda in ldas(run, period).items()}
    unpaid = (make_whole_unpaid(run, period, season) for season in SEASONS)
    return {region(run, period).name: over_the_year(period, *unpaid)}


def balance_amounts(run: Run, month: Month) -> list[Daily]:
    """Load pays the same on each day, though one season costs more. The year's balances add up to zero."""
    held = seasonal_rows(run, month.period)
    balance = paid_over_the_year(run, month.period, held) - paid_in(run, held, season_of(month.first_day))
    if not balance.sign:
        return []
    return [lump_sum(OPERATOR, codes.SEASONAL_BALANCE, "market", days_of(month), balance)]


def _may_have_own_price(run: Run, fact: PjmCommitment) -> bool:
    """A lower price anywhere means that its LDA has an adder, which unmatched MW do not earn."""
    results = [e.fact for e in rows(run, PjmResult, fact.period) if e.fact.product == fact.product]
    return any(
        getattr(own, f"{fact.season}_make_whole")
        or any(o.clearing_price < own.clearing_price for o in results)
        for own in results
        if own.lda == fact.lda
    )


def season_warnings(run: Run, month: Month) -> Iterator[Caution]:
    """A whole market's prices are checked against its results instead."""
    for held in commitments(run, month).values() if run.portfolio else ():
        for fact in (entry.fact for entry, _ in held):
            if fact.is_seasonal and fact.price is None and _may_have_own_price(run, fact):
                yield caution(
                    "seasonal-price",
                    f"The {fact.season} commitment {fact.id} has no price, so it is paid that of {fact.lda}. "
                    "Seasonal matching or make-whole may have given it another: supply its price.",
                    {fact.seller},
                    owner=fact.seller,
                )
