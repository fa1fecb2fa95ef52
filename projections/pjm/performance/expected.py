"""The Balancing Ratio, and each resource's scores against what that expects of it."""

from collections import defaultdict

from events.calendar import Month, describe_intervals
from projections.core.missing import Gap, GapError, each
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, greatest, least, total
from projections.pjm.performance.actual import REDUCING, Delivery, deliveries, resources
from projections.pjm.performance.demand import reduction_score
from projections.pjm.performance.intervals import ASSESSMENT, Interval, intervals
from projections.pjm.performance.scores import Score, score


@once
def delivered_in(run: Run, month: Month) -> dict[Interval, list[Delivery]]:
    found = defaultdict(list)
    for own in each(lambda resource: deliveries(run, resource, month), resources(run, month)):
        for delivery in own:
            found[delivery.interval].append(delivery)
    return dict(found)


@once
def computed_ratio(run: Run, interval: Interval) -> Quantity:
    """Of a whole market. It is NOTHING where no generation is committed, since nothing then needs it."""
    everyone, about = delivered_in(run, Month.of(interval.day)).get(interval, []), interval.about
    generation = [own for own in everyone if own.kind not in REDUCING]
    demand = [reduction_score(run, own) for own in everyone if own.kind == "demand"]
    output, demand_bonus, committed = (
        total(terms).named(name, "MW", ASSESSMENT, about)
        for name, terms in (
            ("Actual Performance of all generation", [own.actual_mw for own in generation]),
            ("Bonus Performance of all demand", [own.bonus_mw for own in demand]),
            ("Commitments of all generation", [own.committed_mw for own in generation]),
        )
    )
    if committed is NOTHING:
        return NOTHING
    supplied = output + demand_bonus
    if interval.area.parent is None and interval.entry.fact.net_imports_mw is not None:
        supplied += greatest(interval.entry.number("net_imports_mw", "Net Energy Imports", about), 0)
    return (supplied / committed).named("Balancing Ratio", "", ASSESSMENT, about).involving_others()


@once
def _unknown_ratios(run: Run, month: Month, area: str) -> Gap:
    own = (found for found in intervals(run, month) if found.area.name == area)
    starts = [found.start for found in own if found.entry.fact.balancing_ratio is None]
    what = f"pjm_assessment_intervals: a portfolio needs the balancing_ratio of {area} for"
    return Gap(what, describe_intervals(starts))


@once
def balancing_ratio(run: Run, interval: Interval) -> Quantity:
    """Of an interval in which some generation is committed."""
    ratio = interval.entry.number("balancing_ratio", "Balancing Ratio", interval.about)
    if ratio is NOTHING:
        if run.portfolio:
            raise GapError([_unknown_ratios(run, Month.of(interval.day), interval.area.name)])
        ratio = computed_ratio(run, interval)
    capped = least(ratio, run.number("performance.ratio_cap", interval.day))
    return capped.named("Capped Balancing Ratio", "", ASSESSMENT, interval.about)


@once
def scores(run: Run, resource: str, month: Month) -> list[Score]:
    """In order of time, with one for each of its sellers."""

    def of(delivery: Delivery) -> Score:
        if delivery.kind in REDUCING:
            return reduction_score(run, delivery)
        if delivery.holding is None:
            return score(delivery, NOTHING)
        expected = delivery.committed_mw * balancing_ratio(run, delivery.interval)
        named = expected.named("Expected Performance", "MW", ASSESSMENT, delivery.about)
        return score(delivery, named, delivery.exempt_mw)

    return each(of, deliveries(run, resource, month))
