"""Daily credits for resources' commitments, and charges for their buy bids (Manual 18, 9.3.1 to 9.3.3)."""

from collections import defaultdict

from events.calendar import Month, Period
from events.pjm import PjmCommitment
from projections.core.facts import Entry
from projections.core.missing import each
from projections.core.run import Run, once, once_for_the_facts
from projections.core.terms import Quantity, Term, greatest
from projections.pjm import codes
from projections.pjm.daily import Daily, daily, days_of
from projections.pjm.days import Days, holds_on, season_turns, stretches, year_of
from projections.pjm.mitigation.bar import after_the_bar
from projections.pjm.results import clearing_price
from projections.pjm.sections import NEW_ENTRY, PRICE_UNIT
from projections.pjm.tables import rows, rows_by


@once
def commitment_price(run: Run, entry: Entry[PjmCommitment]) -> Quantity:
    """The clearing price that it is paid. A season's own includes its make-whole (Manual 18, 9.3.3)."""
    fact = entry.fact
    if fact.price is None:
        return clearing_price(run, fact.period, fact.lda, fact.product)
    name = "Seasonal Resource Clearing Price" if fact.is_base else "Incremental auction price"
    return entry.number("price", name, fact.id)


def commitment_mw(entry: Entry[PjmCommitment]) -> Quantity:
    return entry.number("mw", "Committed capacity", entry.fact.id)


def uncleared_mw(entry: Entry[PjmCommitment]) -> Quantity:
    return entry.number("make_whole_mw", "Uncleared part of the minimum block", entry.fact.id)


def credits_of(run: Run, entry: Entry[PjmCommitment], days: Days) -> list[Daily]:
    """A buy bid's is negative: its Auction Charge."""
    fact, mw, price = entry.fact, commitment_mw(entry), commitment_price(run, entry)
    code = codes.RESOURCE_CREDIT if fact.is_base else codes.INCREMENTAL_AUCTION
    found = [daily(fact.seller, code, fact.resource, days, mw, price)]
    if fact.make_whole_mw:
        found.append(daily(fact.seller, codes.MAKE_WHOLE, fact.resource, days, uncleared_mw(entry), price))
    if (fact.new_entry_year or 0) > 1:
        assured = entry.number("new_entry_price", "Assured price", fact.id)
        top_up = greatest(assured - price, 0).named(
            "New Entry Price Adjustment", PRICE_UNIT, NEW_ENTRY, fact.id
        )
        found.append(daily(fact.seller, codes.MAKE_WHOLE, fact.resource, days, mw, top_up))
    return found


def daily_credits(run: Run, entry: Entry[PjmCommitment]) -> list[Term]:
    """On a day of its season."""
    return [own.amount for own in credits_of(run, entry, year_of(entry.fact.period))]


@once
def resource_amounts(run: Run, month: Month, resource: str) -> list[Daily]:
    def paid(entry: Entry[PjmCommitment], days: Days) -> list[Daily]:
        return after_the_bar(run, entry.fact, credits_of(run, entry, days))

    return [
        amount for own in each(lambda pair: paid(*pair), commitments(run, month)[resource]) for amount in own
    ]


@once
def commitments(run: Run, month: Month) -> dict[str, list[tuple[Entry[PjmCommitment], Days]]]:
    """By resource, each with the days on which it is in force. A month lies within one season."""
    held = defaultdict(list)
    for own in rows_by(run, PjmCommitment, month.period, "id").values():
        for stretch in stretches(own, lambda fact: fact.id, days_of(month)):
            for entry in stretch.in_force:
                if holds_on(entry.fact.season, month.first_day):
                    held[entry.fact.resource].append((entry, stretch.days))
    return dict(held)


@once_for_the_facts
def as_cleared(run: Run, period: Period) -> list[Entry[PjmCommitment]]:
    """The rows in force on the first day of their season. Later ones only pass these to other sellers."""
    every = rows(run, PjmCommitment, period)
    found = [entry for entry in every if entry.fact.is_from_the_start and entry.fact.season != "winter"]
    if any(entry.fact.season == "winter" for entry in every):
        day = season_turns(period)[0]
        in_force = stretches(every, lambda fact: fact.id, Days(day, day))[0].in_force
        found += [entry for entry in in_force if entry.fact.season == "winter"]
    return found


def commitment_amounts(run: Run, month: Month) -> list[Daily]:
    by_resource = each(lambda resource: resource_amounts(run, month, resource), commitments(run, month))
    return [amount for own in by_resource for amount in own]
