"""Non-Performance Charges, taken in order of time up to the resource's stop-loss."""

from collections import defaultdict
from datetime import datetime

from events.calendar import Month, clock_time
from events.pjm.fields import Season
from projections.core.missing import Gap, GapError, each
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, least, total
from projections.pjm.days import season_of
from projections.pjm.deficiency.positions import committed_on, holdings_of
from projections.pjm.performance.actual import REDUCING, owed_in
from projections.pjm.performance.demand import committed_reduction
from projections.pjm.performance.expected import scores
from projections.pjm.performance.intervals import ASSESSMENT
from projections.pjm.performance.rates import charge_rate, stop_loss
from projections.pjm.performance.scores import Score
from projections.pjm.supply.committed import Holding

# By the interval's start, in order of time.
Charges = dict[datetime, dict[Holding, Quantity]]


@once
def before_stop_loss(run: Run, resource: str, month: Month) -> Charges:
    """Of the intervals with a shortfall."""
    found: Charges = defaultdict(dict)

    def add(own: Score) -> None:
        delivery = own.delivery
        if delivery.holding and own.shortfall_mw.sign:
            charge = own.shortfall_mw * charge_rate(run, delivery.holding.lda, delivery.interval.day)
            named = charge.named("Interval's charge", "$", ASSESSMENT, delivery.about)
            found[delivery.interval.start][delivery.holding] = named

    each(add, scores(run, resource, month) if owed_in(run, resource, month) else ())
    return dict(found)


def _of_resource(run: Run, resource: str, month: Month, amount: Term, name: str, note: str = "") -> Quantity:
    named = amount.named(name, "$", ASSESSMENT, f"{resource}, {month}", note=note)
    return named if named is NOTHING else named.involving_others(len(holdings_of(run, resource, month)) > 1)


@once
def _in_full(run: Run, resource: str, month: Month) -> Quantity:
    charges = (charge for own in before_stop_loss(run, resource, month).values() for charge in own.values())
    return _of_resource(run, resource, month, total(charges), "Charges before the stop-loss")


def _at_worst(run: Run, resource: str, month: Month) -> Quantity:
    worst = total(
        (committed_reduction(run, holding, interval.day) if holding.kind in REDUCING else mw)
        * greatest(run.number("performance.ratio_cap", interval.day), 1)
        * charge_rate(run, holding.lda, interval.day)
        for interval in owed_in(run, resource, month)
        for holding, mw in committed_on(run, resource, interval.day).items()
    )
    note = "The month lacks data, but even at its worst it leaves room for the later charges."
    return _of_resource(run, resource, month, worst, "Earlier charges at their worst", note)


def _limits(run: Run, resource: str, month: Month) -> dict[Season, Quantity]:
    lda = next(iter(committed_on(run, resource, owed_in(run, resource, month)[0].day))).lda
    seasons: tuple[Season, ...] = ("annual", "summer", "winter")
    return {season: stop_loss(run, resource, lda, month, season) for season in seasons}


def stop_loss_in(run: Run, resource: str, month: Month) -> Term:
    """The limit that applies in a month with a shortfall, before any earlier charge."""
    limits = _limits(run, resource, month)
    return limits["annual"] + limits[season_of(month.first_day)]


@once
def room(run: Run, resource: str, month: Month) -> Quantity:
    """The most that a month with a shortfall can be charged. A season's charges use its own limit first.

    An earlier month that lacks data is asked for only if it could change this month's charges."""
    earlier: dict[Season, list[Quantity]] = {"summer": [], "winter": []}
    gaps: list[Gap] = []
    for past in month.period.first_month.through(month.plus(-1)):
        try:
            charged = after_stop_loss(run, resource, past)
        except GapError as error:
            gaps += error.gaps
            charged = _at_worst(run, resource, past)
        earlier[season_of(past.first_day)].append(charged)
    limits, now = _limits(run, resource, month), season_of(month.first_day)
    used: Term = NOTHING
    for season, charges in earlier.items():
        is_apart = season != now and limits[season] is not NOTHING and total(charges) is not NOTHING
        used += greatest(total(charges) - limits[season], 0) if is_apart else total(charges)
    so_far = _of_resource(run, resource, month, used, "Earlier charges of the Delivery Year")
    left = greatest(stop_loss_in(run, resource, month) - so_far, 0)
    if gaps and (left - _in_full(run, resource, month)).sign < 0:
        raise GapError(gaps)
    return _of_resource(run, resource, month, left, "Room under the stop-loss")


@once
def after_stop_loss(run: Run, resource: str, month: Month) -> Quantity:
    """Of all its sellers together."""
    in_full = _in_full(run, resource, month)
    if in_full is NOTHING:
        return NOTHING
    amount = least(in_full, room(run, resource, month))
    return _of_resource(run, resource, month, amount, "Charges after the stop-loss")


@once
def _up_to_stop_loss(run: Run, resource: str, month: Month) -> Charges:
    """Sellers share the last interval's room by their charges."""
    found: Charges = {}
    taken: list[Quantity] = []
    charges = before_stop_loss(run, resource, month)
    left: Term = room(run, resource, month) if charges else NOTHING
    for start, own in charges.items():
        due = total(own.values())
        if (left - due).sign < 0:
            about = f"{resource}, {clock_time(start)}"
            rest = room(run, resource, month) - total(taken).named(
                "Month's charges so far", "$", ASSESSMENT, about
            )
            last = _of_resource(run, resource, month, least(due, rest), "Last charges within the stop-loss")
            for holding, charge in own.items() if last.sign else ():
                part = (
                    last
                    if len(own) == 1
                    else last * charge / _of_resource(run, resource, month, due, "Last charges in full")
                )
                named = part.named("Interval's charge after the stop-loss", "$", ASSESSMENT, charge.about)
                found.setdefault(start, {})[holding] = named
            break
        found[start], left = own, Term((left - due).value)
        taken += own.values()
    return found


@once
def assessed(run: Run, holding: Holding, month: Month) -> dict[datetime, Quantity]:
    """Each interval's charge in positive dollars after the stop-loss, by its start, where it has one."""
    charges = _up_to_stop_loss(run, holding.resource, month)
    return {start: own[holding] for start, own in charges.items() if holding in own}
