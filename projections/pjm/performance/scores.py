"""Actual against Expected Performance, in one interval."""

from typing import NamedTuple

from projections.core.terms import NOTHING, Quantity, Term, greatest, least
from projections.pjm.performance.actual import Delivery
from projections.pjm.performance.intervals import ASSESSMENT


class Score(NamedTuple):
    delivery: Delivery
    expected_mw: Quantity
    shortfall_mw: Quantity
    bonus_mw: Quantity


def score(delivery: Delivery, expected_mw: Quantity, exempt_mw: Quantity = NOTHING) -> Score:
    actual, scheduled, about = delivery.actual_mw, delivery.scheduled_mw, delivery.about
    short: Term = NOTHING if expected_mw is NOTHING else greatest(expected_mw - actual - exempt_mw, 0)
    counted = actual if scheduled is NOTHING else least(actual, scheduled)
    return Score(
        delivery,
        expected_mw,
        short.named("Performance Shortfall", "MW", ASSESSMENT, about),
        greatest(counted - expected_mw, 0).named("Bonus Performance", "MW", ASSESSMENT, about),
    )
