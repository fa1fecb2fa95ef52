"""An auction's results as the facts that load pricing and settlement start from."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from events.base import Fact
from events.calendar import Period
from events.pjm import (
    PjmAffiliate,
    PjmAuction,
    PjmCommitment,
    PjmCostIndex,
    PjmCosts,
    PjmDemandPoint,
    PjmInvestment,
    PjmLda,
    PjmOffer,
    PjmParameters,
    PjmRegistration,
    PjmRequirement,
    PjmResource,
    PjmResult,
    PjmRevenue,
    PjmSelfSchedule,
    PjmTransaction,
    PjmZone,
)
from events.pjm.fields import AUCTIONS, PRODUCTS
from projections.core.auction import Auction, Reading, Record
from projections.core.facts import Facts
from projections.core.report import figure
from projections.core.run import Run
from projections.core.terms import Term, greatest, total
from projections.pjm.auction.awards import warnings_on
from projections.pjm.auction.book import commitment_id
from projections.pjm.auction.incremental_records import incremental_auction, planning_read
from projections.pjm.auction.new_entry import assurances
from projections.pjm.auction.outcome import Outcome, price_of
from projections.pjm.auction.transfers import transfers
from projections.pjm.ldas import ldas
from projections.pjm.mitigation.process import final_outcome
from projections.pjm.mitigation.units import commitment_kind, earlier_years
from projections.pjm.results import RECORD_COMMAND


def _commitments(run: Run, outcome: Outcome) -> Iterator[tuple[PjmCommitment, int]]:
    for segment in outcome.blocks:
        offer = segment.offer
        assured = assurances(run, outcome).get(offer.resource)
        terms = {}
        if assured and not assured.lapse:
            terms = {"new_entry_year": assured.year, "new_entry_price": figure(assured.price)}
        if figure(outcome.mw(segment)):
            row = offer.model_dump(include={"period", "resource", "seller", "lda", "product"}) | {
                "id": commitment_id(offer),
                "mw": figure(outcome.mw(segment)),
                "make_whole_mw": figure(outcome.make_whole_mw(segment)) or None,
                "kind": commitment_kind(run, offer),
            }
            yield PjmCommitment.model_validate(row | terms), segment.entry.event.position


def records(run: Run, period: Period) -> list[Record]:
    """The results add up the commitments as recorded, so that the two agree to the last place."""
    outcome = final_outcome(run, period)
    commitments, results = list(_commitments(run, outcome)), []
    for lda in ldas(run, period).values():
        nest = {inner.name for inner in lda.nest()}
        for product in PRODUCTS:
            held = [fact for fact, _ in commitments if fact.product == product and fact.lda in nest]
            price = figure(price_of(run, outcome, lda, product))
            top_ups = total(
                greatest(Term(fact.new_entry_price) - Term(price), 0) * Term(fact.mw)
                for fact in held
                if fact.lda == lda.name and fact.new_entry_price is not None and fact.new_entry_year != 1
            )
            result = PjmResult(
                period=period,
                lda=lda.name,
                product=product,
                clearing_price=price,
                cleared_mw=figure(total(Term(fact.mw) for fact in held)),
                make_whole_mw=figure(total(Term(f.make_whole_mw) for f in held if f.make_whole_mw)) or None,
                new_entry_make_whole=figure(top_ups) or None,
            )
            results.append(Record(result, None))
    return results + [Record(*pair) for pair in commitments]


def _award_in(fact: Fact, period: Period) -> tuple[str, Decimal] | None:
    return (fact.resource, fact.mw) if isinstance(fact, PjmCommitment) else None


def is_outcome(facts: Facts, fact: Fact, period: Period) -> bool:
    """A commitment's later rows pass it to another seller, and are no part of the auction."""
    if isinstance(fact, PjmCommitment):
        return fact.period == period and fact.is_base and fact.is_from_the_start
    return isinstance(fact, PjmResult) and fact.period == period


def _benchmarks(facts: Facts, period: Period) -> list[Reading]:
    """Earlier years' planned offers, against which this year's may be screened (DD 6.5(a)(ii)(C))."""
    planned = {(e.fact.period, e.fact.resource) for e in facts.ever(PjmResource) if e.fact.kind == "planned"}
    years = {year for year, _ in planned}
    return [
        Reading(model, year, lambda fact: (fact.period, fact.resource) in planned)
        for year in sorted(years)
        if year < period and period in years
        for model in (PjmOffer, PjmResource)
    ]


def _first_clearings(facts: Facts, period: Period) -> list[Reading]:
    """Earlier years' commitments, which make a planned unit an existing one (DD 6.5(a)(ii)(A))."""
    planned = {
        e.fact.resource for e in facts.during(PjmResource, period.first_month) if e.fact.kind == "planned"
    }

    def cleared(commitments: list[PjmCommitment]) -> set[str]:
        return planned & {fact.resource for fact in commitments if fact.mw > 0 and fact.is_from_the_start}

    years = earlier_years(facts, period) if planned else []
    return [Reading(PjmCommitment, year, lambda fact: fact.resource in planned, cleared) for year in years]


def _for_mitigation(facts: Facts, period: Period) -> list[Reading]:
    days = [entry.fact.held_on for entry in facts.during(PjmAuction, period.first_month)]
    held_in = next(filter(None, days), period.first_day).year
    return [
        Reading(PjmRevenue, period, lambda fact: fact.year < held_in),
        Reading(PjmCostIndex, period, lambda fact: fact.year <= held_in),
        Reading(PjmInvestment, period, lambda fact: fact.first_period <= period),
        *_benchmarks(facts, period),
        *_first_clearings(facts, period),
    ]


def _also_reads(facts: Facts, period: Period) -> list[Reading]:
    offers = facts.during(PjmOffer, period.first_month)
    is_flexible = any(entry.fact.schedule == "flexible" for entry in offers)
    return [
        planning_read(period),
        *_for_mitigation(facts, period),
        Reading(PjmCommitment, period.plus(-1), lambda fact: bool(fact.new_entry_year)),
        *(Reading(model, period) for model in (PjmZone, PjmParameters) if is_flexible),
    ]


_BASE = Auction(
    market="pjm",
    inputs=(
        PjmOffer,
        PjmLda,
        PjmDemandPoint,
        PjmRequirement,
        PjmSelfSchedule,
        PjmResource,
        PjmAffiliate,
        PjmCosts,
        PjmAuction,
        PjmRegistration,
        PjmTransaction,
    ),
    outcomes=(PjmResult, PjmCommitment),
    is_outcome=is_outcome,
    records=records,
    award_in=_award_in,
    warnings=warnings_on,
    doubts=warnings_on,
    shown_for=(PjmLda,),
    command=RECORD_COMMAND,
    also_reads=_also_reads,
    knock_ons=transfers,
    describing=("kind",),
)
AUCTION = replace(
    _BASE, later=tuple(incremental_auction(_BASE, name, _for_mitigation) for name in AUCTIONS[1:])
)
