"""The check that a whole market's commitments are, on every day, what its results say."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from events.calendar import Month, Period
from events.pjm import PjmCommitment
from projections.core.missing import Gap, GapError
from projections.core.run import Run
from projections.core.terms import Term, total
from projections.pjm import codes
from projections.pjm.daily import days_of
from projections.pjm.days import Days, holds_on, season_of, stretches
from projections.pjm.ldas import check_ldas_named, ldas
from projections.pjm.results import SEASONS, make_whole_cost, own_mw, products, seasonal_make_whole
from projections.pjm.supply.commitments import as_cleared, commitment_mw, credits_of
from projections.pjm.supply.incremental import charges_of
from projections.pjm.supply.seasons import (
    Rows,
    base_rows,
    make_whole_paid,
    make_whole_unpaid,
    own_matched_mw,
    seasonal_rows,
)
from projections.pjm.tables import rows

# In MW or $/day. Results are recorded to nine places, and a cent a month is about this much.
_TOLERANCE = Decimal("1e-6")
Sums = dict[tuple[str, str], list[Term]]


def _sums(run: Run, held: Rows, days: Days) -> Sums:
    """Annual MW and make-whole by LDA, and the dollars of the rest."""
    sums: Sums = defaultdict(list)
    for entry in held:
        fact = entry.fact
        if not holds_on(fact.season, days.first):
            continue
        for own in (*credits_of(run, entry, days), *charges_of(run, entry, days)):
            if not fact.is_base:
                sums["", codes.INCREMENTAL_AUCTION.code].append(own.amount)
            elif fact.is_seasonal:
                sums["", season_of(days.first)].append(own.amount)
            elif own.code is codes.RESOURCE_CREDIT:
                sums[fact.lda, fact.product].append(Term(fact.mw))
            else:
                sums[fact.lda, own.code.code].append(own.amount)
    return sums


def _due(run: Run, month: Month) -> dict[tuple[str, str], Term]:
    period = month.period
    others = [entry for entry in as_cleared(run, period) if entry.fact.is_seasonal or not entry.fact.is_base]
    due = {key: total(own) for key, own in _sums(run, others, days_of(month)).items()}
    for name, lda in ldas(run, period).items():
        due[name, codes.MAKE_WHOLE.code] = make_whole_cost(run, lda) - seasonal_make_whole(run, lda)
        for product in products(run, period):
            matched = own_matched_mw(base_rows(run, period, product), lda)
            due[name, product] = own_mw(run, lda, product, "cleared_mw") - matched
    return due


def _seasonal_gaps(run: Run, period: Period) -> Iterator[Gap]:
    excess: dict[str, list[Term]] = defaultdict(list)
    for entry in seasonal_rows(run, period):
        mw = commitment_mw(entry)
        excess[entry.fact.auction_name].append(mw if entry.fact.season == "summer" else -mw)
    what = f"pjm_commitments: use --portfolio, or give as many summer as winter MW in {period} for"
    if unequal := [name for name, own in excess.items() if total(own).value.copy_abs() > _TOLERANCE]:
        yield from (Gap(what, f"the {name} auction") for name in unequal)
        return
    what = (
        f"pjm_commitments: give each seasonal commitment of {period} its price, so that together they are "
        "paid the clearing prices where they were matched, and at most the make-whole in pjm_results, in"
    )
    for season in SEASONS:
        if (
            min(part(run, period, season).value for part in (make_whole_paid, make_whole_unpaid))
            < -_TOLERANCE
        ):
            yield Gap(what, season)


def check_commitments(run: Run, month: Month) -> None:
    period = month.period
    products(run, period)
    check_ldas_named(run, period, PjmCommitment)
    gaps, due = set(_seasonal_gaps(run, period)), _due(run, month)
    what = f"pjm_commitments: use --portfolio, or make those of {period} add up to its results for"
    for days, in_force in stretches(rows(run, PjmCommitment, period), lambda fact: fact.id, days_of(month)):
        sums = _sums(run, in_force, days)
        gaps |= {
            Gap(what, " ".join(key).strip())
            for key in {*due, *sums}
            if (total(sums[key]) - due.get(key, 0)).value.copy_abs() > _TOLERANCE
        }
    if gaps:
        raise GapError(gaps)
