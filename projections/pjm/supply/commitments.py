"""Daily credits for resources' commitments, and the check that these add up to the auction's results."""

from collections import defaultdict
from decimal import Decimal

from events.calendar import Month
from events.pjm import PjmCommitment
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError, each
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, greatest, total
from projections.pjm import codes
from projections.pjm.daily import Daily, daily, days_of
from projections.pjm.days import Days, stretches
from projections.pjm.ldas import check_ldas_named, ldas
from projections.pjm.load.final import incremental_totals
from projections.pjm.results import clearing_price, make_whole_cost, own_mw, products, seasonal_make_whole
from projections.pjm.sections import NEW_ENTRY, PRICE_UNIT
from projections.pjm.tables import rows, rows_by

# In MW or $/day. Results are recorded to nine places, and a cent a month is about this much.
_TOLERANCE = Decimal("1e-6")


@once
def commitment_price(run: Run, entry: Entry[PjmCommitment]) -> Quantity:
    """The clearing price that it is paid. A season's own includes its make-whole (Manual 18, 9.3.3)."""
    fact = entry.fact
    if fact.price is None:
        return clearing_price(run, fact.period, fact.lda, fact.product)
    name = "Seasonal Resource Clearing Price" if fact.is_base else "Incremental auction price"
    return entry.number("price", name, fact.id)


def _of_commitment(run: Run, entry: Entry[PjmCommitment], days: Days) -> list[Daily]:
    fact = entry.fact
    mw, price = entry.number("mw", "Committed capacity", fact.id), commitment_price(run, entry)
    code = codes.RESOURCE_CREDIT if fact.is_base else codes.INCREMENTAL_AUCTION
    found = [daily(fact.seller, code, fact.resource, days, mw, price)]
    if fact.make_whole_mw:
        uncleared = entry.number("make_whole_mw", "Uncleared part of the minimum block", fact.id)
        found.append(daily(fact.seller, codes.MAKE_WHOLE, fact.resource, days, uncleared, price))
    if (fact.new_entry_year or 0) > 1:
        assured = entry.number("new_entry_price", "Assured price", fact.id)
        top_up = greatest(assured - price, 0).named(
            "New Entry Price Adjustment", PRICE_UNIT, NEW_ENTRY, fact.id
        )
        found.append(daily(fact.seller, codes.MAKE_WHOLE, fact.resource, days, mw, top_up))
    return found


@once
def resource_amounts(run: Run, month: Month, resource: str) -> list[Daily]:
    return [
        amount
        for own in each(lambda pair: _of_commitment(run, *pair), commitments(run, month)[resource])
        for amount in own
    ]


@once
def commitments(run: Run, month: Month) -> dict[str, list[tuple[Entry[PjmCommitment], Days]]]:
    """By resource, each with the days on which it is in force."""
    held = defaultdict(list)
    for own in rows_by(run, PjmCommitment, month.period, "id").values():
        for stretch in stretches(own, lambda fact: fact.id, days_of(month)):
            for entry in stretch.in_force:
                held[entry.fact.resource].append((entry, stretch.days))
    return dict(held)


def commitment_amounts(run: Run, month: Month) -> list[Daily]:
    by_resource = each(lambda resource: resource_amounts(run, month, resource), commitments(run, month))
    return [amount for own in by_resource for amount in own]


def check_commitments(run: Run, month: Month) -> None:
    """A whole market's commitments are, on every day, what its results say."""
    period = month.period
    products(run, period)
    check_ldas_named(run, period, PjmCommitment)
    gaps = set()
    what = f"pjm_commitments: use --portfolio, or make those of {period} add up to its results for"
    for days, in_force in stretches(rows(run, PjmCommitment, period), lambda fact: fact.id, days_of(month)):
        sums: dict[tuple[str, str], list[Term]] = defaultdict(list)
        for entry in in_force:
            fact = entry.fact
            for amount in _of_commitment(run, entry, days):
                if amount.code is codes.RESOURCE_CREDIT:
                    sums[fact.lda, fact.product].append(Term(fact.mw))
                else:
                    sums[fact.lda if fact.is_base else "", amount.code.code].append(amount.amount)
        expected: dict[tuple[str, str], Term] = {
            ("", codes.INCREMENTAL_AUCTION.code): incremental_totals(run, period)[1]
        }
        for name, lda in ldas(run, period).items():
            expected[name, codes.MAKE_WHOLE.code] = make_whole_cost(run, lda) - seasonal_make_whole(run, lda)
            expected |= {(name, p): own_mw(run, lda, p, "cleared_mw") for p in products(run, period)}
        gaps |= {
            Gap(what, " ".join(key).strip())
            for key, due in expected.items()
            if (total(sums[key]) - due).value.copy_abs() > _TOLERANCE
        }
    if gaps:
        raise GapError(gaps)
