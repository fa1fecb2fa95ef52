"""Capacity Performance Scores, and what they earn or owe before any limit (III.13.7.2.4 to .2.6)."""

from itertools import chain
from typing import NamedTuple

from events.calendar import INTERVAL_MINUTES, Month, describe_intervals, local_day
from projections.core.columns import Column, Listed, OneOrMany, Same, Starts, joined, total
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity
from projections.core.units import MINUTES_PER_HOUR
from projections.core.windows import Rows, Window
from projections.isone.performance.conditions import area_of, conditions, covers, ratios, scored_cso
from projections.isone.performance.provided import performance_rows, provided_mw
from projections.isone.supply.suppliers import Supplier, registered, suppliers
from projections.isone.zones import Zone

_PAYMENT = "III.13.7.2.6"


class Scores(NamedTuple):
    """Of one resource's intervals in a month, in order of time."""

    rows: list[Rows]
    provided_mw: Column
    ratio: Column
    mw: Column
    rate: Column
    dollars: Column


_UNSCORED = Scores([], *[Same((), NOTHING)] * 5)


class Earned(NamedTuple):
    """A month's payments before any limit. The last two add up to the first."""

    in_all: Quantity
    within_cso: Quantity
    above_cso: Quantity


def over_an_interval(hourly: OneOrMany) -> OneOrMany:
    return hourly * INTERVAL_MINUTES / MINUTES_PER_HOUR


def score_mw(provided: OneOrMany, ratio: OneOrMany, cso_mw: Quantity) -> OneOrMany:
    return provided - ratio * cso_mw


@once
def under_conditions(run: Run, month: Month) -> list[Supplier]:
    """The resources in any area that was short, which hold a CSO or provided something."""
    areas = {area_of(condition.fact) for condition in conditions(run, month)}
    if not areas:
        return []
    names = {
        *performance_rows(run, month),
        *(found.resource for found in suppliers(run, month) if found.cso_mw.sign),
    }
    everyone = each(lambda name: registered(run, month, name), sorted(names))
    return [found for found in everyone if any(covers(area, found.zone) for area in areas)]


@once
def _faced(run: Run, month: Month, zone: Zone) -> Column:
    """The ratios of the zone's scarce intervals."""
    faced = ratios(run, month, zone)
    return Listed(tuple(faced), list(faced.values()))


@once
def _window(run: Run, month: Month, zone: Zone) -> Window:
    return Window(ratios(run, month, zone))


@once
def _hourly_rates(run: Run, starts: Starts) -> Column:
    return Listed(starts, [run.number("performance.rate", local_day(start)) for start in starts])


@once
def scores(run: Run, resource: Supplier) -> Scores:
    month, name = resource.month, resource.resource
    faced, cso_mw = both(lambda: _faced(run, month, resource.zone), lambda: scored_cso(run, resource))
    window, starts = _window(run, month, resource.zone), faced.starts
    rows = [own for day in performance_rows(run, month).get(name, ()) for own in window.rows(day)]
    if sum(len(own.starts) for own in rows) < len(starts):
        starts = tuple(sorted(chain.from_iterable(own.starts for own in rows)))
        if cso_mw.sign:
            absent = set(faced.starts).difference(starts)
            raise lacking(f"performance: supply the provided_mw of {name} for", describe_intervals(absent))
    if not starts:
        return _UNSCORED
    ratio, rate = faced.during(starts), _hourly_rates(run, starts)
    mw = joined(starts, [provided_mw(resource, own) for own in rows])
    score = score_mw(mw, ratio, cso_mw).named("Performance score", "MW", "III.13.7.2.4", name, given=[ratio])
    dollars = over_an_interval(score * rate).named("Interval's payment", "$", _PAYMENT, name)
    return Scores(rows, mw, ratio, score, rate, dollars)


def above_cso(run: Run, resource: Supplier) -> Column:
    """In the intervals in which it provided more."""
    own, cso_mw = scores(run, resource), scored_cso(run, resource)
    if not (provided := own.provided_mw.where_above(cso_mw)).starts:
        return _UNSCORED.dollars
    payment = over_an_interval((provided - cso_mw) * own.rate)
    return payment.named("Interval's payment above the CSO", "$", "III.13.7.3.1", resource.resource)


@once
def earned(run: Run, resource: Supplier) -> Earned:
    own, about = scores(run, resource), resource.about
    if own is _UNSCORED:
        return Earned(NOTHING, NOTHING, NOTHING)
    in_all = total(own.dollars).named("Performance payment before stop-loss", "$", _PAYMENT, about)
    above = total(above_cso(run, resource)).named("Payment for MW above the CSO", "$", "III.13.7.3.1", about)
    if above is NOTHING:
        return Earned(in_all, in_all, above)
    return Earned(
        in_all, (in_all - above).named("Payment for MW within the CSO", "$", "III.13.7.3.1", about), above
    )


@once
def positive_mwh(run: Run, resource: Supplier) -> Quantity:
    mwh = over_an_interval(total(scores(run, resource).mw.where_sign(1)))
    return mwh.named("Positive scores", "MWh", "III.13.7.4", resource.about)
