"""What one more hour of emergency at no output would add to a Non-Performance Charge (Manual 18, 8.4A)."""

from datetime import date
from functools import partial

from events.calendar import INTERVAL_MINUTES, Month, day_start
from projections.core.exposure import Exposure, StopLoss
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, least, total
from projections.core.units import MINUTES_PER_HOUR
from projections.pjm.deficiency.positions import committed_on, holdings_of
from projections.pjm.performance.actual import REDUCING
from projections.pjm.performance.charges import after_stop_loss, assessed, before_stop_loss, room
from projections.pjm.performance.expected import balancing_ratio, scores
from projections.pjm.performance.rates import charge_rate
from projections.pjm.performance.supposed import at_no_output
from projections.pjm.supply.committed import Holding, commitment_runs, holdings

_INTERVALS_PER_HOUR = MINUTES_PER_HOUR // INTERVAL_MINUTES


@once
def assessable_days(run: Run, month: Month) -> list[date]:
    return [day for day in month.days() if run.is_on("performance.enabled", day)]


@once
def exposed(run: Run, month: Month) -> dict[Holding, date]:
    """Each with the last day of its highest commitment in the month."""

    def peak_day(holding: Holding) -> date | None:
        runs = (own for own in commitment_runs(run, holding) if own[1].sign)
        days = [
            (mw.value, day) for span, mw in runs for day in assessable_days(run, month) if span.holds(day)
        ]
        return max(days)[1] if days else None

    held = [holding for own in holdings(run, month.period).values() for holding in own]
    return {holding: day for holding, day in zip(held, each(peak_day, held), strict=True) if day}


@once
def supposed(run: Run, month: Month) -> Run:
    """With an interval on each of those days, which assesses everything that is committed then."""
    names = holdings(run, month.period)
    days = set(exposed(run, month).values())
    return at_no_output(run, month, {day: [n for n in names if committed_on(run, n, day)] for day in days})


def _room(run: Run, resource: str, month: Month) -> Quantity:
    """`room` may take a month that lacks data at its worst, but every earlier charge moves the minutes."""
    earlier = month.period.first_month.through(month.plus(-1))
    charges = partial(each, partial(after_stop_loss, run, resource), earlier)
    return both(charges, lambda: room(run, resource, month))[1]


def exposure(run: Run, holding: Holding, month: Month) -> Exposure:
    """The hour follows the month's recorded intervals, and so has the room that they leave."""
    resource, day, idle = holding.resource, exposed(run, month)[holding], supposed(run, month)
    twin = next(own for own in holdings_of(idle, resource, month) if own.seller == holding.seller)
    delivery = next(
        own.delivery
        for own in scores(idle, resource, month)
        if own.delivery.holding is twin and own.delivery.interval.day == day
    )
    charges = before_stop_loss(idle, resource, month).get(day_start(day), {})
    loss = charges.get(twin, NOTHING) * _INTERVALS_PER_HOUR
    ratio = None if holding.kind in REDUCING else balancing_ratio(idle, delivery.interval)
    rate = charge_rate(idle, holding.lda, day) * _INTERVALS_PER_HOUR
    terms = resource, holding.seller, holding.lda, day, delivery.committed_mw, ratio, rate, loss
    if not loss.sign:
        return Exposure(*terms, (NOTHING, NOTHING), None)
    most, used = both(lambda: _room(idle, resource, month), lambda: after_stop_loss(run, resource, month))
    left, all_sellers = most - used, total(charges.values()) * _INTERVALS_PER_HOUR
    line = -total(assessed(run, holding, month).values())
    added = least(all_sellers, left) * loss / all_sellers
    return Exposure(*terms, (line, line - added), StopLoss(left, "period", all_sellers))
