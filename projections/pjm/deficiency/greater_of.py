"""Over an unbroken run of days with a daily charge, only the greater stands: those charges, or the
non-performance charges within it (Manual 18, 9.1.3, 9.1.5 and 9.1.5A)."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from events.calendar import ONE_DAY, Month, local_day
from events.pjm import PjmAssessmentInterval
from projections.core.missing import each
from projections.core.money import ZERO
from projections.core.run import Run, once
from projections.core.statement import Code
from projections.core.terms import Node, Quantity, Term, stated, times_days, total
from projections.pjm import codes
from projections.pjm.days import Days
from projections.pjm.deficiency.assessed import Charge, daily_charges, is_assessed
from projections.pjm.deficiency.positions import months_of
from projections.pjm.performance.charges import assessed
from projections.pjm.supply.committed import Holding

_RIVALS = (codes.DEFICIENCY_CHARGE, codes.OPERATIONAL_TEST, codes.RATING_TEST)


@dataclass(eq=False)
class _Spell:
    """An unbroken run of days with one kind of charge."""

    code: Code
    days: Days
    daily_total: Quantity
    intervals: dict[datetime, Quantity]


@dataclass
class _Verdict:
    spell: _Spell
    # Of the intervals that no other kind of charge has displaced.
    rival_total: Quantity
    stands: bool
    rule: Node

    @property
    def grounds(self) -> list[Node]:
        return [self.spell.daily_total, self.rival_total, self.rule]

    def displace(self, amount: Term) -> Term:
        greater = self.spell.daily_total if self.stands else self.rival_total
        return stated(ZERO, "none of the {}, since only the {} stand", amount, greater)


def _spells_in(run: Run, holding: Holding, code: Code, month: Month) -> Iterator[Days]:
    """Each with the days of the months around into which it runs."""
    year = set(months_of(holding.period))

    def charged(when: Month) -> set[Days]:
        found = daily_charges(run, holding, when) if when in year else ()
        return {own.days for own in found if own.code is code}

    for days in sorted(charged(month)):
        while earlier := [
            d for d in charged(Month.of(days.first - ONE_DAY)) if d.last + ONE_DAY == days.first
        ]:
            days = Days(earlier[0].first, days.last)
        while later := [d for d in charged(Month.of(days.last + ONE_DAY)) if d.first - ONE_DAY == days.last]:
            days = Days(days.first, later[0].last)
        yield days


@once
def _spell(run: Run, holding: Holding, code: Code, days: Days) -> _Spell:
    months = Month.of(days.first).through(Month.of(days.last))
    charges = (own for month in months for own in daily_charges(run, holding, month) if own.code is code)
    summed = total(times_days(own.daily, own.days.length) for own in charges if days.holds(own.days.first))
    by_month = each(lambda month: assessed(run, holding, month), months)
    within = {
        start: own for found in by_month for start, own in found.items() if days.holds(local_day(start))
    }
    about = f"{holding.resource}, {days}"
    return _Spell(code, days, summed.named("Daily charges of the run", "$", code.section, about), within)


def _contested(run: Run, holding: Holding, month: Month) -> list[_Spell]:
    """The month's runs that hold a non-performance charge, and all that share a month with one of those."""
    found: dict[_Spell, None] = {}
    waiting, seen = [month], {month}
    while waiting:
        when = waiting.pop()
        for code in _RIVALS:
            for spell in (_spell(run, holding, code, days) for days in _spells_in(run, holding, code, when)):
                if any(own.sign for own in spell.intervals.values()):
                    found[spell] = None
                    waiting += (fresh := {Month.of(local_day(start)) for start in spell.intervals} - seen)
                    seen |= fresh
    return sorted(found, key=lambda spell: (_RIVALS.index(spell.code), spell.days))


@once
def _verdicts(run: Run, holding: Holding, month: Month) -> list[_Verdict]:
    """Reading: each kind of charge is compared on its own, and a tie goes to the daily charges. Intervals
    that one kind displaces no longer count against another."""
    if not is_assessed(run, holding) or not any(
        run.facts.holds(PjmAssessmentInterval, m) for m in months_of(holding.period)
    ):
        return []
    waiting, decided, gone = _contested(run, holding, month), list[_Verdict](), set[datetime]()
    if not waiting or not run.is_on("deficiency.greater_of", month.first_day):
        return []

    def judged(spell: _Spell) -> _Verdict:
        left = total(own for start, own in spell.intervals.items() if start not in gone)
        about = f"{holding.resource}, {spell.days}"
        rival = left.named("Non-Performance Charges within the run", "$", spell.code.section, about)
        rule = run.choice("deficiency.greater_of", month.first_day)
        return _Verdict(spell, rival, (spell.daily_total - rival).sign >= 0, rule)

    while standing := next((own for own in map(judged, waiting) if own.stands), None):
        decided.append(standing)
        waiting.remove(standing.spell)
        gone |= standing.spell.intervals.keys()
    return [*decided, *map(judged, waiting)]


def standing_amount(run: Run, holding: Holding, charge: Charge) -> Quantity:
    """What it owes for each of the charge's days."""
    for own in _verdicts(run, holding, Month.of(charge.days.first)):
        if own.spell.code is charge.code and own.spell.days.holds(charge.days.first):
            amount = charge.daily if own.stands else own.displace(charge.daily)
            name, about = "Daily charge that stands", charge.daily.about
            return amount.named(name, "$/day", charge.code.section, about, given=own.grounds)
    return charge.daily


@once
def collected(run: Run, holding: Holding, month: Month) -> dict[datetime, Quantity]:
    """Each interval's non-performance charge. One that daily charges displace is zero."""
    charges = assessed(run, holding, month)
    verdicts = _verdicts(run, holding, month) if charges else []

    def stands(start: datetime, amount: Quantity) -> Quantity:
        # Those whose daily charges stand come first.
        if (own := next((own for own in verdicts if start in own.spell.intervals), None)) is None:
            return amount
        left = own.displace(amount) if own.stands else amount
        section = own.spell.code.section
        return left.named("Non-Performance Charge that stands", "$", section, amount.about, given=own.grounds)

    return {start: stands(start, own) for start, own in charges.items()} if verdicts else charges
