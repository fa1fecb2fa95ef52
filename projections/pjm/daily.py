"""An amount for each of a run of days. A month's line is the sum of these, rounded once."""

from typing import NamedTuple

from events.calendar import Month
from projections.core.statement import Code
from projections.core.terms import Quantity, Term
from projections.pjm.codes import RELIABILITY_CHARGE
from projections.pjm.days import Days


class Daily(NamedTuple):
    participant: str
    code: Code
    subject: str
    days: Days
    mw: Term | None
    rate: Term | None
    amount: Quantity


def daily(participant: str, code: Code, subject: str, days: Days, mw: Term, rate: Term) -> Daily:
    amount = -(mw * rate) if code is RELIABILITY_CHARGE else mw * rate
    return Daily(participant, code, subject, days, mw, rate, per_day(amount, code, subject, days))


def lump_sum(participant: str, code: Code, subject: str, days: Days, amount: Term) -> Daily:
    """An amount that is no product of MW and a rate."""
    return Daily(participant, code, subject, days, None, None, per_day(amount, code, subject, days))


def per_day(amount: Term, code: Code, subject: str, days: Days) -> Quantity:
    return amount.named("Daily amount", "$/day", code.section, f"{subject}, {days}")


def days_of(month: Month) -> Days:
    return Days(month.first_day, month.days()[-1])
