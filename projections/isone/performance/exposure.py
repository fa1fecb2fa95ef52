"""What one more hour of scarcity at no output would take from a performance payment (III.13.7.2, .3)."""

from datetime import date

from events.calendar import Month
from projections.core.exposure import RATIO, Exposure, StopLoss
from projections.core.missing import both
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity
from projections.isone.performance.conditions import capped_ratio, scored_cso
from projections.isone.performance.scores import earned, score_mw
from projections.isone.performance.stop_loss import after_stop_loss, limit, room, stopped
from projections.isone.supply.suppliers import Supplier


@once
def _costliest_day(run: Run, month: Month) -> tuple[date, Quantity, Quantity]:
    """With its ratio and rate, either of which can change within a month. Of equal days, the last."""
    days = (
        (day, capped_ratio(run, run.number(RATIO, day), day, str(day)), run.number("performance.rate", day))
        for day in reversed(month.days())
    )
    return max(days, key=lambda own: (own[1] * own[2]).value)


def exposure(run: Run, resource: Supplier) -> Exposure:
    (day, ratio, rate), cso_mw = _costliest_day(run, resource.month), scored_cso(run, resource)
    loss = -(score_mw(NOTHING, ratio, cso_mw) * rate)
    terms = resource.resource, resource.participant, resource.zone.name, day, cso_mw, ratio, rate, loss
    if not loss.sign:
        return Exposure(*terms, (NOTHING, NOTHING), None)
    most, so_far = both(lambda: limit(run, resource), lambda: earned(run, resource))
    amounts = after_stop_loss(run, resource), stopped(run, resource, so_far.within_cso - loss)
    return Exposure(*terms, amounts, StopLoss(room(run, resource), most.scope, loss))
