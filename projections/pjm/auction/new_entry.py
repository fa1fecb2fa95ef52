"""New Entry Pricing: an entrant that collapses its LDA's price is assured of its offer for two more years."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from events.calendar import Period
from events.fields import plain
from events.pjm import PjmCommitment, PjmInvestment, PjmOffer, PjmPlanning, PjmResource
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.money import CENT, rounded
from projections.core.report import figure
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, least, total
from projections.pjm.auction.book import Segment, by_resource, cell_of, curve
from projections.pjm.auction.market import NIL, is_above
from projections.pjm.auction.outcome import Outcome
from projections.pjm.ldas import net_cone, reliability_requirement
from projections.pjm.mitigation.units import unit_of
from projections.pjm.sections import NEW_ENTRY, PRICE_UNIT
from projections.pjm.tables import needed_row, row_of, rows, rows_by


class Assurance(NamedTuple):
    year: int
    price: Quantity
    # Why it does not hold; empty where it does.
    lapse: str


def _entrants(run: Run, period: Period, year: int) -> dict[str, Entry[PjmCommitment]]:
    entries = rows(run, PjmCommitment, period)
    return {entry.fact.resource: entry for entry in entries if entry.fact.new_entry_year == year}


def _is_by_first_year(run: Run, period: Period) -> bool:
    """Whether a later offer goes by the first year's Net CONE and commitment (Manual 18, 5.4.3)."""
    return run.is_on("new_entry.first_year_terms", period.first_day)


def _entire_mw(run: Run, period: Period, resource: str, first: Period) -> Term:
    unit = row_of(run, PjmResource, period, "resource", resource)
    is_known = unit and not _is_by_first_year(run, period)
    if unit and is_known and unit.fact.icap_mw and unit.fact.offer_eford is not None:
        unforced = Term(unit.fact.icap_mw) * (1 - Term(unit.fact.offer_eford))
        return unforced - run.number("must_offer.step_mw", period.first_day)
    committed = (entry.fact for entry in rows_by(run, PjmCommitment, first, "resource")[resource])
    opening = (fact for fact in committed if fact.is_base and fact.is_from_the_start)
    return total(Term(mw) for fact in opening for mw in (fact.mw, fact.make_whole_mw) if mw)


def _later_year(run: Run, period: Period, resource: str, year: int) -> Assurance:
    first = period.plus(1 - year)
    if resource not in _entrants(run, first, 1):
        raise lacking(f"pjm_commitments: supply the first year, {first}, of New Entry Pricing for", resource)
    price = _entrants(run, first, 1)[resource].number("new_entry_price", "First year's offer price", resource)
    own = by_resource(run, period).get(resource)
    if not own:
        return Assurance(year, price, "it has no offer")
    then = first if _is_by_first_year(run, period) else period
    planning = needed_row(run, PjmPlanning, then, "lda", own[0].lda.name)
    cone = planning.needed("net_cone", "Net CONE", f"{own[0].lda.name}, {then}")
    bound = run.number("new_entry.offer_share", period.first_day) * cone
    price = least(price, bound).named(
        "New Entry Pricing offer", PRICE_UNIT, NEW_ENTRY, f"{resource}, {period}"
    )
    if any((segment.price - price).value.copy_abs() >= CENT for segment in own):
        return Assurance(year, price, f"it had to offer at {rounded(price.value)}")
    if (total(segment.max_mw for segment in own) - _entire_mw(run, period, resource, first)).sign < 0:
        return Assurance(year, price, "it had to offer its entire capacity")
    return Assurance(year, price, "")


def _next_years(run: Run, period: Period) -> dict[str, int]:
    """Which year of New Entry Pricing this would be, for each resource that had it the year before."""
    earlier = (entry.fact for entry in rows(run, PjmCommitment, period.plus(-1)))
    return {fact.resource: fact.new_entry_year + 1 for fact in earlier if fact.new_entry_year}


@once
def later_years(run: Run, period: Period) -> dict[str, Assurance]:
    """The resources that had New Entry Pricing the year before, and have years of it left."""
    earlier = _next_years(run, period)
    if not earlier or not run.is_on("new_entry.enabled", period.first_day):
        return {}
    years = run.number("new_entry.years", period.first_day).value
    left = [resource for resource, year in earlier.items() if year <= years]
    return dict(
        zip(left, each(lambda name: _later_year(run, period, name, earlier[name]), left), strict=True)
    )


def _why_not(run: Run, outcome: Outcome, resource: str, own: list[Segment]) -> str:
    period, lda, day = outcome.period, own[0].lda, outcome.period.first_day
    unit = row_of(run, PjmResource, period, "resource", resource)
    if unit and unit_of(run, unit).kind != "planned":
        enough = run.number("new_entry.least_investment", day).value
        projects = (entry.fact for entry in run.facts.ever(PjmInvestment) if entry.fact.resource == resource)
        if not any(fact.first_period == period and fact.dollars_per_kw >= enough for fact in projects):
            return f"it is not planned, and first recovers no investment of ${plain(enough)}/kW (DD 6.8(a))"

    def committed_mw(segment: Segment) -> Fraction:
        """Make-whole MW count, the entrant's and all others' (Manual 18, 5.4.3)."""
        return outcome.mw(segment) + outcome.make_whole_mw(segment)

    demand, mw = curve(run, lda), sum(map(committed_mw, own))
    if not mw or demand is None:
        return f"{lda.name} has no demand curve" if mw else "it did not clear"
    within = (segment for segment in outcome.blocks if cell_of(lda).holds(segment.cell))
    with_it = sum(map(committed_mw, within), demand.need.imported_mw)
    if with_it - mw >= Fraction(reliability_requirement(run, lda).value):
        return f"{lda.name} meets its Reliability Requirement without it"
    price = demand.need.price_at(with_it)
    if with_it >= demand.need.points[-1][0]:
        price = min(price, outcome.solution.price(cell_of(lda)))
    price = max(price, demand.floor or NIL)
    threshold = run.number("new_entry.price_drop_share", day) * net_cone(run, lda)
    if price > Fraction(threshold.value):
        return f"the demand curve stays at {figure(price)}, above {figure(threshold)}"
    return ""


@once
def assurances(run: Run, outcome: Outcome) -> dict[str, Assurance]:
    found = dict(later_years(run, outcome.period))
    for resource, own in by_resource(run, outcome.period).items():
        elects = resource not in found and any(segment.offer.new_entry_pricing for segment in own)
        if elects and run.is_on("new_entry.enabled", outcome.period.first_day):
            # A capped offer stands at its cap (DD 6.5(a)(i)).
            prices = [outcome.offers[s] for s in own if outcome.mw(s)] or [s.price for s in own]
            dearest = max(prices, key=lambda price: price.value)
            found[resource] = Assurance(1, dearest, _why_not(run, outcome, resource, own))
    return found


def _untraced(run: Run, period: Period) -> set[str]:
    """Resources on offer whose assurance may run on, where last year's commitments are not there to say."""
    last, day = period.plus(-1), period.first_day
    if rows(run, PjmCommitment, last):
        return set()
    offers = (entry.fact for entry in rows(run, PjmOffer, last))
    years = {offer.resource: 2 for offer in offers if offer.new_entry_pricing and not offer.rejected}
    years |= {name: year + 1 for name, year in _next_years(run, last).items()}
    if not years or not run.is_on("new_entry.enabled", day):
        return set()
    most = run.number("new_entry.years", day).value
    return {name for name, year in years.items() if year <= most and name in by_resource(run, period)}


def _is_resubmitted_in_part(run: Run, outcome: Outcome, resource: str, assurance: Assurance) -> bool:
    """Whether today's rule would force through only the MW that cleared in its first year."""
    if assurance.year == 1 or not _is_by_first_year(run, outcome.period):
        return False
    own = by_resource(run, outcome.period)[resource]
    first = rows_by(run, PjmCommitment, outcome.period.plus(1 - assurance.year), "resource")[resource]
    cleared = total(Term(e.fact.mw) for e in first if e.fact.is_base and e.fact.is_from_the_start)
    is_passed_over = any(is_above(Fraction(s.offer.price), outcome.price(s)) for s in own)
    return is_passed_over and (total(segment.max_mw for segment in own) - cleared).sign > 0


def new_entry_warnings(run: Run, outcome: Outcome) -> Iterator[str]:
    last = outcome.period.plus(-1)
    for resource in sorted(_untraced(run, outcome.period)):
        yield f"{resource} may have New Entry Pricing, but pjm_commitments has none of {last} to show it."
    for resource, assurance in assurances(run, outcome).items():
        if assurance.lapse:
            yield f"{resource} does not have New Entry Pricing, since {assurance.lapse}."
        elif _is_resubmitted_in_part(run, outcome, resource, assurance):
            yield (
                f"{resource} clears whole under New Entry Pricing. The rule that assures only the MW that "
                "cleared in its first year, and makes the rest whole, is not built in (Manual 18, 5.4.3)."
            )
