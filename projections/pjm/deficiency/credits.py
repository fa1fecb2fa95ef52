"""Load's credit from the day's deficiency and test charges, by its daily obligation (Manual 18, 9.1.8)."""

from datetime import date

from events.calendar import Month
from events.pjm import PjmDeficiencyRate
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.statement import OPERATOR
from projections.core.terms import NOTHING, Quantity, total
from projections.pjm import codes
from projections.pjm.daily import Daily, daily, days_of, lump_sum
from projections.pjm.days import Days, cut_at, edges_of
from projections.pjm.deficiency.charges import deficiency_amounts
from projections.pjm.deficiency.positions import span_of
from projections.pjm.load.charges import load_amounts
from projections.pjm.sections import PRICE_UNIT

_CODE = codes.DEFICIENCY_CREDIT


def _obligations(run: Run, month: Month) -> list[Daily]:
    return [own for own in load_amounts(run, month) if own.code is codes.RELIABILITY_CHARGE]


def _runs(month: Month, spans: list[Days]) -> list[Days]:
    return cut_at(edges_of(spans), days_of(month))


def _credited(loads: list[Daily], days: Days, rate: Quantity) -> list[Daily]:
    return [
        daily(own.participant, _CODE, own.subject, days, own.mw, rate)
        for own in loads
        if own.days.holds(days.first) and own.mw
    ]


def _of_the_market(run: Run, month: Month) -> list[Daily]:
    if not (charges := [own for own in deficiency_amounts(run, month) if own.amount.sign]):
        return []
    loads, found = _obligations(run, month), []
    for days in _runs(month, [own.days for own in (*charges, *loads)]):
        due = -total(own.amount for own in charges if own.days.holds(days.first))
        if due is NOTHING:
            continue
        pool = due.named("Deficiency and test charges", "$/day", _CODE.section, str(days)).involving_others()
        mw = total(own.mw for own in loads if own.days.holds(days.first) and own.mw)
        if mw.sign > 0:
            in_all = mw.named("All Daily UCAP Obligations", "MW", _CODE.section, str(days)).involving_others()
            rate = (pool / in_all).named("Deficiency credit rate", PRICE_UNIT, _CODE.section, str(days))
            found += _credited(loads, days, rate)
        else:
            found.append(lump_sum(OPERATOR, codes.UNCLAIMED, _CODE.code, days, pool))
    return found


def _of_a_portfolio(run: Run, month: Month) -> list[Daily]:
    if not (given := run.facts.during(PjmDeficiencyRate, month)):
        return []
    spans = {entry: span_of(entry.fact) for entry in given}
    rates = {
        entry: entry.number("credit_rate", "Deficiency credit rate", str(own)) for entry, own in spans.items()
    }
    loads, found = _obligations(run, month), []
    for days in _runs(month, [*spans.values(), *(own.days for own in loads)]):
        in_force = [rates[entry] for entry, own in spans.items() if own.holds(days.first)]
        if len(in_force) > 1:
            raise lacking("pjm_deficiency_rates: retract one of the rows that overlap on", days)
        found += [own for rate in in_force for own in _credited(loads, days, rate)]
    return found


def days_without_rate(run: Run, month: Month) -> list[date]:
    """Those on which a portfolio's load may lack a credit: any, in a month that has some rates, and else
    those on which the portfolio itself is charged."""
    given = [span_of(own.fact) for own in run.facts.during(PjmDeficiencyRate, month)]
    due = (
        [days_of(month)] if given else [own.days for own in deficiency_amounts(run, month) if own.amount.sign]
    )
    served = [own.days for own in _obligations(run, month)] if due else []

    def within(spans: list[Days]) -> set[date]:
        return {day for day in month.days() if any(own.holds(day) for own in spans)}

    return sorted((within(due) & within(served)) - within(given))


@once
def credit_amounts(run: Run, month: Month) -> list[Daily]:
    return (_of_a_portfolio if run.portfolio else _of_the_market)(run, month)
