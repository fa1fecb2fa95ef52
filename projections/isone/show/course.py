"""One resource through a month's Capacity Scarcity Conditions."""

from events.calendar import Month
from projections.core.course import Assessed, Course, course_to
from projections.core.missing import each
from projections.core.run import Run
from projections.core.terms import NOTHING, Term
from projections.isone.performance.conditions import scored_cso
from projections.isone.performance.scores import above_cso, earned, scores, under_conditions
from projections.isone.performance.stop_loss import limit
from projections.isone.performance.warnings import interval_warnings


def losses(run: Run, month: Month) -> dict[str, Term]:
    """The stop-loss limits only what the MW within the CSO lose."""
    return dict(each(lambda own: (own.resource, -earned(run, own).within_cso), under_conditions(run, month)))


def course(run: Run, month: Month, name: str) -> Course:
    resource = next(own for own in under_conditions(run, month) if own.resource == name)
    cso_mw, own, above = scored_cso(run, resource), scores(run, resource), above_cso(run, resource)
    paid_above = dict(zip(above.starts, above.terms(), strict=True))
    intervals = [
        Assessed(start, provided - score, provided, dollars, paid_above.get(start, NOTHING) - dollars)
        for start, provided, score, dollars in zip(
            own.mw.starts, own.provided_mw.terms(), own.mw.terms(), own.dollars.terms(), strict=True
        )
    ]
    return course_to(
        lambda: limit(run, resource).amount if cso_mw.sign else None,
        intervals,
        [*interval_warnings(run, month)],
    )
