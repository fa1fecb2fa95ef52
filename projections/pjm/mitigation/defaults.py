"""Default Avoidable Cost Rates, and their escalation by the Handy-Whitman Index (DD 6.7(c))."""

from itertools import pairwise

from events.calendar import Period
from events.pjm import PjmCostIndex
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, mean, power
from projections.pjm.mitigation.units import Unit
from projections.pjm.sections import PRICE_UNIT

_SECTION = "DD 6.7(c)"
_FIRST_TABLE, _FIRST_ESCALATED = Period("2013-14"), Period("2017-18")
_BASE_YEAR = 2011
# The index of 2013 is the latest that the auction for 2017/18 knew.
_INDEX_LAG = 4
_CLASSES = {
    "ct_frame": ("ct_frame_b", "ct_frame_e", "ct_frame_f"),
    "ct_aero": ("ct_aero_ft4", "ct_aero_lm6000", "ct_aero_ft8"),
    "coal": ("subcritical_coal", "supercritical_coal", "waste_coal_small", "waste_coal_large"),
    "combined_cycle": ("cc_2_on_1_frame_f", "cc_3_on_1_frame_e", "cc_3_on_1_frame_f", "cc_cogeneration"),
}


def asset_class(technology: str, period: Period) -> str:
    """The table from 2017/18 has fewer, broader classes."""
    broad = (name for name, members in _CLASSES.items() if technology in members)
    return next(broad, technology) if period >= _FIRST_ESCALATED else technology


@once
def _index(run: Run, year: int) -> Quantity:
    for entry in run.facts.ever(PjmCostIndex):
        if entry.fact.year == year:
            return entry.number("value", "Handy-Whitman Index", f"July {year}")
    raise lacking("pjm_cost_indices: supply the index of", year)


@once
def _average_change(run: Run, first: int, last: int) -> Quantity:
    """Reading: the plain mean of each year's change."""
    indices = each(lambda year: _index(run, year), range(first, last + 1))
    changes = [
        (later / earlier - 1).named("Rate of change", "", _SECTION, later.about)
        for earlier, later in pairwise(indices)
    ]
    return mean(changes).named("Average annual rate of change", "", _SECTION, f"{first} to {last}")


def growth(run: Run, period: Period, last_year: int, years: Term) -> Term:
    """At the ten-year average that ends with that year's index."""
    span = run.number("acr.average_years", period.first_day)
    rate = _average_change(run, last_year - int(span.value), last_year)
    factor = 1 + rate.named("Long-run rate of change", "", _SECTION, period, given=[span])
    return power(factor, years)


@once
def _escalation(run: Run, period: Period) -> Quantity:
    first, last = (p.first_month.year - _INDEX_LAG for p in (_FIRST_ESCALATED, period))
    spans = [(_BASE_YEAR, first), *((year - 1, year) for year in range(first + 1, last + 1))]
    changes, factor = both(
        lambda: each(lambda span: _average_change(run, *span), spans),
        lambda: growth(run, period, last, run.number("acr.escalation_years", period.first_day)),
    )
    for change in changes:
        factor *= 1 + change
    return factor.named("Escalation from 2011", "", _SECTION, period)


def default_acr(run: Run, unit: Unit) -> Quantity:
    """In $/MW-day of installed capacity. The retirement rate needs an officer's statement (DD 6.7(e))."""
    period, technology = unit.period, unit.premise("technology", "Technology class")
    is_escalated = period >= _FIRST_ESCALATED
    kind = "retirement" if unit.fact.will_retire else "mothball"
    table = f"base_{kind}_acr" if is_escalated else f"{kind}_acr"
    key = f"{table}.{asset_class(technology.value, period)}"
    if period < _FIRST_TABLE or key not in run.rules.parameters:
        what = f"pjm_costs: {technology.value} has no default rate in {period}, so supply the costs of"
        raise lacking(what, unit.name)
    rate: Term = run.number(key, period.first_day)
    if is_escalated:
        rate *= _escalation(run, period)
    return rate.named(f"Default {kind} rate", PRICE_UNIT, _SECTION, unit.about, given=[technology])
