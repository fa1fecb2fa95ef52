"""The most that a resource can lose in a month and in a period, and its payment after that (III.13.7.3)."""

from functools import cache
from typing import NamedTuple

from events.calendar import Month
from events.isone import ScarcityInterval
from projections.core.missing import Gap, GapError, both
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, least, total
from projections.core.units import KW_PER_MW, MONTHS_PER_YEAR
from projections.isone.auction.frame import starting_price
from projections.isone.performance.conditions import area_of, conditions, covers
from projections.isone.performance.provided import performance_rows
from projections.isone.performance.scores import earned
from projections.isone.supply.prices import auction_price
from projections.isone.supply.rates import elected_in, payment_rate
from projections.isone.supply.suppliers import Supplier, changed_hands, holdings, is_recorded, registered

_SECTION, _MONTHLY, _ANNUAL = "III.13.7.3", "III.13.7.3.1", "III.13.7.3.2"


class Limit(NamedTuple):
    amount: Quantity
    # `month` or `period`.
    scope: str
    annual_room: Quantity
    monthly: Quantity


def _monthly_price(run: Run, resource: Supplier) -> Quantity:
    older: list[tuple[Term, Quantity]] = []
    given: list[Node] = []
    for mw, entry in resource.obligations("fca"):
        cleared = elected_in(resource, entry)
        if cleared and mw.sign > 0 and run.is_on("performance.election_stop_loss", cleared.first_day):
            older.append((mw, payment_rate(run, resource, entry)))
            given.append(run.choice("performance.election_stop_loss", cleared.first_day))
    if not older:
        return starting_price(run, resource.month.period)
    # Reading: several such elections count by their MW.
    price = (
        older[0][1]
        if len(older) == 1
        else total(mw * rate for mw, rate in older) / total(mw for mw, _ in older)
    )
    return price.named("Election's stop-loss price", "$/kW-month", _MONTHLY, resource.about, given=given)


@once
def _monthly_limit(run: Run, resource: Supplier) -> Quantity:
    limit = _monthly_price(run, resource) * resource.cso_mw * KW_PER_MW
    return limit.named("Monthly stop-loss", "$", _MONTHLY, resource.about)


@cache
def _earlier(month: Month) -> tuple[Month, ...]:
    return tuple(month.period.first_month.through(month.plus(-1)))


@once
def _cso(run: Run, name: str, month: Month) -> Quantity:
    held = total(part.mw for part in holdings(run, month).get(name, ()))
    return held.named("CSO", "MW", "III.13.7", f"{name}, {month}")


def _annual_limit(run: Run, resource: Supplier) -> Quantity:
    month = resource.month
    earlier = (_cso(run, resource.resource, past) for past in _earlier(month))
    # Of equal months only the latest is cited.
    distinct = {mw.value: mw for mw in (*earlier, resource.cso_mw) if mw is not NOTHING}
    highest = greatest(*distinct.values()).named("Highest CSO so far", "MW", f"{_ANNUAL}(a)", resource.about)
    clearing = auction_price(run, resource.zone, "clearing_price")
    months = run.number("performance.stop_loss_months", month.first_day)
    price = months * (starting_price(run, month.period) - clearing) + clearing * MONTHS_PER_YEAR
    limit = highest.involving_others(changed_hands(run, resource)) * price * KW_PER_MW
    return limit.named("Annual stop-loss", "$", f"{_ANNUAL}(a)", resource.about)


@once
def _cumulated(run: Run, name: str, month: Month) -> Quantity:
    """What a month adds to the period's sum. The text limits it by the monthly stop-loss alone, and
    counts no allocation."""
    is_scored = conditions(run, month) and (
        _cso(run, name, month).sign or name in performance_rows(run, month)
    )
    if not is_scored:
        return NOTHING
    resource = registered(run, month, name)
    own = earned(run, resource)
    amount: Term = own.in_all
    if own.within_cso.sign < 0:
        amount = greatest(own.within_cso, -_monthly_limit(run, resource)) + own.above_cso
    return amount.named("Earlier performance payment", "$", f"{_ANNUAL}(b)", resource.about)


def _at_worst(run: Run, name: str, month: Month) -> Quantity:
    if _cso(run, name, month).sign <= 0:
        return NOTHING
    resource = registered(run, month, name)
    note = "The month lacks data, but at its worst it still leaves more room than the monthly stop-loss."
    worst = -_monthly_limit(run, resource)
    return worst.named("Earlier payment at its worst", "$", f"{_ANNUAL}(b)", resource.about, note=note)


def _earlier_payments(run: Run, resource: Supplier, slack: Term) -> Term:
    """A month that lacks data is asked for only if the period's losses could pass the slack."""
    amounts, gaps = [], list[Gap]()
    for past in _earlier(resource.month):
        try:
            amounts.append(_cumulated(run, resource.resource, past))
        except GapError as error:
            gaps += error.gaps
            amounts.append(_at_worst(run, resource.resource, past))
    if gaps and (total(amounts) + slack).sign < 0:
        raise GapError(gaps)
    return total(amounts)


@once
def limit(run: Run, resource: Supplier) -> Limit:
    """The most that the resource can lose in its month."""
    monthly, annual = both(lambda: _monthly_limit(run, resource), lambda: _annual_limit(run, resource))
    so_far = _earlier_payments(run, resource, annual - monthly).named(
        "Cumulative performance payments", "$", f"{_ANNUAL}(b)", resource.about
    )
    if so_far is not NOTHING:
        left = greatest(annual + so_far.involving_others(changed_hands(run, resource)), 0)
        annual = left.named("Room under the annual stop-loss", "$", f"{_ANNUAL}(c)", resource.about)
    most = least(monthly, annual).named("Stop-loss", "$", _SECTION, resource.about)
    return Limit(most, "period" if (annual - monthly).sign < 0 else "month", annual, monthly)


def stopped(run: Run, resource: Supplier, within_cso: Term) -> Quantity:
    """The month's payment, where the MW within the CSO come to these dollars."""
    amount = greatest(within_cso, -limit(run, resource).amount) + earned(run, resource).above_cso
    return amount.named("Performance payment after stop-loss", "$", _SECTION, resource.about)


@once
def after_stop_loss(run: Run, resource: Supplier) -> Quantity:
    own = earned(run, resource)
    return own.in_all if own.within_cso.sign >= 0 else stopped(run, resource, own.within_cso)


@once
def spared(run: Run, resource: Supplier) -> Quantity:
    """What the stop-loss took off its charge. NOTHING unless it is stopped."""
    amount = after_stop_loss(run, resource) - earned(run, resource).in_all
    return (
        amount.named("Spared by the stop-loss", "$", "III.13.7.4(b)", resource.about)
        if amount.sign
        else NOTHING
    )


def bound_by(run: Run, resource: Supplier) -> str:
    return "" if spared(run, resource) is NOTHING else limit(run, resource).scope


def room(run: Run, resource: Supplier) -> Quantity:
    """How much more it can be charged."""
    most, own = both(lambda: limit(run, resource), lambda: earned(run, resource))
    left = greatest(most.amount + own.within_cso, 0)
    return left.named("Room under the stop-loss", "$", "III.13.7.4(a)", resource.about)


def unseen_months(run: Run, resource: Supplier, loss: Term) -> list[Month]:
    """Earlier scarce months for which the ledger has no obligation of the resource, such as an earlier
    owner's, if losses in them could have left too little room for this loss."""
    name = resource.resource
    unseen = [
        past
        for past in _earlier(resource.month)
        if name not in holdings(run, past)
        and (run.portfolio or not is_recorded(run, past, name))
        and any(covers(area_of(e.fact), resource.zone) for e in run.facts.during(ScarcityInterval, past))
    ]
    if not unseen or loss.sign <= 0:
        return []
    most = limit(run, resource)
    return unseen if (most.annual_room - most.monthly * len(unseen) - loss).sign < 0 else []
