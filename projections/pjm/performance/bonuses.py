"""Bonus Performance Credits: each interval's collected charges, shared by Bonus Performance."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from events.calendar import Month, clock_time, describe_intervals
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.pjm.deficiency.greater_of import collected
from projections.pjm.deficiency.positions import holdings_of
from projections.pjm.performance.actual import resources
from projections.pjm.performance.expected import scores
from projections.pjm.performance.intervals import ASSESSMENT, Interval
from projections.pjm.performance.scores import Score


class Totals(NamedTuple):
    """Of one interval, in all its areas."""

    charges: Quantity
    bonus_mw: Quantity


@once
def ledger_totals(run: Run, month: Month) -> dict[datetime, Totals]:
    """Of the resources in the ledger, for each interval that assesses any."""
    charges: dict[datetime, list[Quantity]] = defaultdict(list)
    bonuses: dict[datetime, list[Quantity]] = defaultdict(list)

    def add(resource: str) -> None:
        for own in scores(run, resource, month):
            bonuses[own.delivery.interval.start].append(own.bonus_mw)
        for holding in holdings_of(run, resource, month):
            for start, charge in collected(run, holding, month).items():
                charges[start].append(charge)

    def summed(terms: list[Quantity], name: str, unit: str, start: datetime) -> Quantity:
        named = total(terms).named(name, unit, ASSESSMENT, clock_time(start))
        return named if named is NOTHING else named.involving_others()

    each(add, resources(run, month))
    return {
        start: Totals(
            summed(charges[start], "Charges collected", "$", start),
            summed(own, "Total Bonus Performance", "MW", start),
        )
        for start, own in sorted(bonuses.items())
    }


@once
def totals(run: Run, interval: Interval) -> Totals:
    """The market's. A portfolio has them as published, and a blank is NOTHING."""
    if not run.portfolio:
        return ledger_totals(run, Month.of(interval.day)).get(interval.start, Totals(NOTHING, NOTHING))
    return Totals(
        interval.entry.number("total_charges", "Charges collected", interval.about),
        interval.entry.number("total_bonus_mw", "Total Bonus Performance", interval.about),
    )


def _check_published(resource: str, earning: list[Score]) -> None:
    facts = [own.delivery.interval.entry.fact for own in earning]
    if absent := [own.interval_start for own in facts if own.total_charges is None or not own.total_bonus_mw]:
        what = (
            f"pjm_assessment_intervals: {resource} has a bonus, so supply total_charges, and total_bonus_mw "
            "above zero, for"
        )
        raise lacking(what, describe_intervals(absent))


@once
def credits(run: Run, resource: str, month: Month) -> dict[Score, Quantity]:
    """Of its scores that have a bonus."""
    earning = [own for own in scores(run, resource, month) if own.bonus_mw.sign]
    if run.portfolio:
        _check_published(resource, earning)

    def credit(own: Score) -> Quantity:
        market = totals(run, own.delivery.interval)
        share: Term = market.charges * own.bonus_mw / market.bonus_mw
        return share.named("Interval's credit", "$", ASSESSMENT, own.delivery.about)

    return {own: credit(own) for own in earning}
