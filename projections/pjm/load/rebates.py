"""Billing the rebate of a resource that set a price with an unfinished project (DD 6.8(a))."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from events.calendar import Month, Period
from events.pjm import PjmCommitment, PjmInvestment, PjmLoad, PjmOffer, PjmRebate, PjmResource
from projections.core.cautions import Caution, caution
from projections.core.missing import GapError, each, lacking
from projections.core.run import Run, once
from projections.core.statement import OPERATOR
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.pjm import codes
from projections.pjm.auction.book import can_clear
from projections.pjm.daily import Daily, days_of, lump_sum
from projections.pjm.ldas import ldas
from projections.pjm.load.areas import areas
from projections.pjm.load.distribution import unpublished
from projections.pjm.load.final_obligations import final_obligation
from projections.pjm.load.obligations import Zone
from projections.pjm.load.published import published
from projections.pjm.mitigation.investments import SECTION, recoveries
from projections.pjm.mitigation.remedies import rebate
from projections.pjm.mitigation.units import unit_of, units
from projections.pjm.results import locational_adder
from projections.pjm.sections import PRICE_UNIT
from projections.pjm.supply.commitments import as_cleared, commitment_mw, commitment_price
from projections.pjm.supply.seasons import Rows
from projections.pjm.tables import row_of, rows_by

REBATE_RATE = "rebate_credit_rate"


class Owed(NamedTuple):
    # None where the ledger cannot tell whether it set a price.
    daily_amount: Quantity | None
    in_escrow: bool = False


def cleared_rows(run: Run, period: Period, resource: str) -> Rows:
    own = rows_by(run, PjmCommitment, period, "resource").get(resource, ())
    return [e for e in own if e.fact.is_base and e.fact.mw and e in as_cleared(run, period)]


def _completions(run: Run, period: Period, resource: str) -> list[date | None]:
    """Of the projects that its offer recovers."""
    entry = row_of(run, PjmResource, period, "resource", resource)
    if entry is None or unit_of(run, entry).kind != "existing":
        return []
    return [own.entry.fact.completed_on for own in recoveries(run, unit_of(run, entry))]


@once
def rebate_resources(run: Run, period: Period) -> list[str]:
    """Those with an election, and those that offered with a project unfinished."""
    offers = rows_by(run, PjmOffer, period, "resource")
    late = {
        fact.resource
        for fact in (entry.fact for entry in run.facts.ever(PjmInvestment))
        if fact.first_period <= period and not (fact.completed_on and fact.completed_on <= period.last_day)
    }
    return sorted({*rows_by(run, PjmRebate, period, "resource"), *(late & offers.keys())})


def _computed(run: Run, period: Period, resource: str) -> Quantity:
    offers = rows_by(run, PjmOffer, period, "resource").get(resource, ())
    prices = [commitment_price(run, entry).value for entry in cleared_rows(run, period, resource)]
    # An offer below the clearing price cannot have set it, which spares most months a clearing.
    if offers and all(offer.fact.price < price for offer in offers for price in prices):
        return NOTHING
    if offers and all(day and day <= period.last_day for day in _completions(run, period, resource)):
        return NOTHING
    if run.portfolio or not offers or not can_clear(run, period):
        what = f"pjm_rebates: without the whole auction of {period}, supply the daily_rebate of"
        raise lacking(what, resource)
    found = rebate(run, units(run, period)[resource])
    return found.daily_amount.involving_others() if found and found.daily_amount else NOTHING


@once
def _owed(run: Run, period: Period, resource: str) -> Owed:
    row = row_of(run, PjmRebate, period, "resource", resource)
    if row is None:
        try:
            return Owed(_computed(run, period, resource))
        except GapError:
            return Owed(None)
    if not cleared_rows(run, period, resource):
        raise lacking(f"pjm_rebates: no base auction commitment of {period} names", resource)
    in_escrow = row.fact.election == "escrow"
    if in_escrow and (days := _completions(run, period, resource)) and None not in days:
        # It is released if the project is done in the next year, and goes to load if that is missed.
        in_escrow = False
        if max(filter(None, days)) <= period.plus(1).last_day:
            return Owed(NOTHING)
    if row.fact.election == "invest":
        return Owed(NOTHING)
    given = row.number("daily_rebate", "Rebate payment", resource)
    return Owed(_computed(run, period, resource) if given is NOTHING else given, in_escrow)


def rebate_amounts(run: Run, month: Month, resource: str) -> list[Daily]:
    """Those who cleared it pay, whoever holds it later."""
    amount, in_escrow = _owed(run, month.period, resource)
    if amount is None or not amount.sign:
        return []
    held, days = cleared_rows(run, month.period, resource), days_of(month)
    found = []
    for entry in held:
        share = amount * commitment_mw(entry) / total(map(commitment_mw, held))
        found.append(lump_sum(entry.fact.seller, codes.REBATE_CHARGE, resource, days, -share))
    if in_escrow and not run.portfolio:
        subject = f"{codes.REBATE_CREDIT.code}:{resource}"
        found.append(lump_sum(OPERATOR, codes.UNCLAIMED, subject, days, amount))
    return found


def _relevant_zones(run: Run, period: Period, resource: str) -> tuple[Zone, ...]:
    """Of the widest LDA that shares the price which it set."""
    name = cleared_rows(run, period, resource)[0].fact.lda
    if name not in ldas(run, period):
        raise lacking(f"pjm_ldas: supply a row of {period} for", name)
    lda = ldas(run, period)[name]
    while lda.parent and not locational_adder(run, lda).sign:
        lda = lda.parent
    return next(area.zones for area in areas(run, period).values() if lda in area.ldas)


@once
def rebate_rate(run: Run, period: Period, zone: str) -> Quantity:
    if run.portfolio:
        return published(run, period, zone, REBATE_RATE) or NOTHING

    def rate(resource: str) -> Term:
        amount, in_escrow = _owed(run, period, resource)
        if amount is None or in_escrow or not amount.sign:
            return NOTHING
        relevant = _relevant_zones(run, period, resource)
        if all(own.name != zone for own in relevant):
            return NOTHING
        return amount / total(each(lambda own: final_obligation(run, own), relevant))

    rates = total(each(rate, rebate_resources(run, period)))
    return rates.named("Rebate credit rate", PRICE_UNIT, SECTION, f"{zone}, {period}").involving_others()


def rebate_warnings(run: Run, month: Month) -> Iterator[Caution]:
    period = month.period
    for resource in rebate_resources(run, period):
        amount, in_escrow = _owed(run, period, resource)
        sellers = sorted({entry.fact.seller for entry in cleared_rows(run, period, resource)})
        if amount is None:
            yield caution(
                "rebate-election",
                f"{resource} may have set a price with an unfinished project, but the ledger lacks the data "
                "to tell; see `show rebates`. Give its daily_rebate in pjm_rebates, or 0.",
                sellers if run.portfolio else None,
                owner=sellers[0],
            )
        elif amount.sign and not row_of(run, PjmRebate, period, "resource", resource):
            yield caution(
                "rebate-election",
                f"{resource} set a price with a project that was unfinished in {period}, and is billed the "
                "rebate. Give its seller's election in pjm_rebates, or the project's completed_on.",
                owner=sellers[0],
            )
        elif amount.sign and run.portfolio and not in_escrow:
            yield from unpublished(run, month, rows_by(run, PjmLoad, period, "zone"), REBATE_RATE)
