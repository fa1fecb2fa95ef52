"""Daily credits to resources, certified ILR and the holders of rights."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from events import PjmCommitment, PjmIlr, PjmRight
from events.calendar import Month, Period
from projections.core.facts import Entry
from projections.core.missing import Gap, GapError, each, lacking
from projections.core.run import Run
from projections.core.statement import OPERATOR
from projections.core.terms import Term, greatest, total
from projections.pjm import codes
from projections.pjm.areas import area_adder
from projections.pjm.ctrs import RIGHTS, constrained_areas, held_mw, ilr_price, rights_mw
from projections.pjm.daily import Daily, daily, days_of, per_day
from projections.pjm.days import Days, stretches
from projections.pjm.final import incremental_totals, itemised_credits, prd_credits, total_credits
from projections.pjm.ldas import check_ldas_named, ldas
from projections.pjm.obligations import zone_named
from projections.pjm.results import clearing_price, make_whole_cost, own_mw, products, seasonal_make_whole
from projections.pjm.sections import NEW_ENTRY, PRICE_UNIT
from projections.pjm.tables import rows, rows_by

_RIGHT_CODES = {"upgrade": codes.UPGRADE_CREDIT, "incremental_ctr": codes.INCREMENTAL_CTR_CREDIT}
# In MW or $/day. Results are recorded to nine places, and a cent a month is about this much.
_TOLERANCE = Decimal("1e-6")


def _of_commitment(run: Run, entry: Entry[PjmCommitment], days: Days) -> list[Daily]:
    fact = entry.fact
    mw = entry.number("mw", "Committed capacity", fact.id)
    if not fact.is_base:
        price = entry.number("price", "Incremental auction price", fact.id)
        return [daily(fact.seller, codes.INCREMENTAL_AUCTION, fact.resource, days, mw, price)]
    price = clearing_price(run, fact.period, fact.lda, fact.product)
    found = [daily(fact.seller, codes.RESOURCE_CREDIT, fact.resource, days, mw, price)]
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


def commitment_amounts(run: Run, month: Month) -> list[Daily]:
    held = [
        (entry, stretch.days)
        for own in rows_by(run, PjmCommitment, month.period, "id").values()
        for stretch in stretches(own, lambda fact: fact.id, days_of(month))
        for entry in stretch.in_force
    ]
    return [amount for own in each(lambda pair: _of_commitment(run, *pair), held) for amount in own]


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


def ilr_amounts(run: Run, month: Month) -> list[Daily]:
    def amount(entry: Entry[PjmIlr]) -> Daily:
        fact = entry.fact
        price = ilr_price(run, zone_named(run, month.period, fact.zone))
        mw = entry.number("mw", "Certified ILR", f"{fact.participant}, {fact.zone}")
        return daily(fact.participant, codes.ILR_CREDIT, fact.zone, days_of(month), mw, price)

    return each(amount, rows(run, PjmIlr, month.period))


def right_amounts(run: Run, month: Month) -> list[Daily]:
    def amount(entry: Entry[PjmRight]) -> Daily:
        fact = entry.fact
        adder = area_adder(run, constrained_areas(run, month.period)[fact.lda])
        mw = entry.number("mw", "Right held", fact.id)
        return daily(fact.participant, _RIGHT_CODES[fact.kind], fact.lda, days_of(month), mw, adder)

    return each(amount, rows(run, PjmRight, month.period))


def _unclaimed(run: Run, period: Period) -> Iterator[tuple[str, Term]]:
    for name, area in constrained_areas(run, period).items():
        for kind in RIGHTS:
            rest = rights_mw(run, area, kind) - held_mw(run, area, kind)
            if rest.sign < 0:
                raise lacking(f"pjm_rights: in {period}, more is held than pjm_ctrs gives for", name)
            yield f"{_RIGHT_CODES[kind].code}:{name}", rest * area_adder(run, area)
    for name, lda in ldas(run, period).items():
        yield f"{codes.MAKE_WHOLE.code}:{name}", seasonal_make_whole(run, lda)
    yield "prd_credit", prd_credits(run, period)
    yield "other_credits", total_credits(run, period) - itemised_credits(run, period)


def unclaimed_amounts(run: Run, month: Month) -> list[Daily]:
    """Credits that load pays for, which the ledger knows only as totals."""
    days, code = days_of(month), codes.UNCLAIMED
    return [
        Daily(OPERATOR, code, subject, days, None, None, per_day(amount, code, subject, days))
        for subject, amount in _unclaimed(run, month.period)
        if amount.sign
    ]
