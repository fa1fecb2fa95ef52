"""Performance payments after stop-loss, and the sharing of what they leave over or short."""

from functools import partial
from typing import NamedTuple

from events.calendar import Month
from events.isone.locations import SYSTEM
from projections.core.missing import both, each
from projections.core.run import Run, once
from projections.core.statement import Line, Pool
from projections.core.terms import NOTHING, Quantity, Term, greatest, least, total
from projections.isone.codes import PERFORMANCE_ALLOCATION, PERFORMANCE_PAYMENT
from projections.isone.performance import SECTION
from projections.isone.performance.scores import before_limits, under_conditions
from projections.isone.performance.stop_loss import monthly_limit, period_limit
from projections.isone.portfolio.published import published_pool
from projections.isone.supply.suppliers import Supplier, changed_hands


class Limit(NamedTuple):
    """The most that a resource can still lose in its month."""

    amount: Quantity
    # `month` or `period`.
    scope: str


@once
def _counted(run: Run, month: Month) -> dict[str, list[Quantity]]:
    """By resource: its payment, and its share of a shortfall. Reading: one of a surplus does not count."""
    found: dict[str, list[Quantity]] = {}
    for line in performance_lines(run, month):
        if line.code == PERFORMANCE_PAYMENT.code or (
            line.code == PERFORMANCE_ALLOCATION.code and line.amount.sign < 0
        ):
            named = line.amount.named(
                f"Earlier {line.amount.name.lower()}", "$", SECTION, f"{line.subject}, {month}"
            )
            found.setdefault(line.subject, []).append(named)
    return found


@once
def limit(run: Run, resource: Supplier) -> Limit:
    month = resource.month
    monthly, annual = both(lambda: monthly_limit(run, resource), lambda: period_limit(run, resource))
    earlier = each(lambda past: _counted(run, past), month.period.first_month.through(month.plus(-1)))
    so_far = total(amount for own in earlier for amount in own.get(resource.resource, ())).named(
        "Net performance payments so far", "$", SECTION, resource.about
    )
    if so_far is not NOTHING:
        left = greatest(annual + so_far.involving_others(changed_hands(run, resource)), 0)
        annual = left.named("Room under the annual stop-loss", "$", SECTION, resource.about)
    most = least(monthly, annual).named("Stop-loss", "$", SECTION, resource.about)
    return Limit(most, "period" if (annual - monthly).sign < 0 else "month")


def bound_by(run: Run, resource: Supplier) -> str:
    earned = before_limits(run, resource)
    is_cut = earned.sign < 0 and (earned + limit(run, resource).amount).sign < 0
    return limit(run, resource).scope if is_cut else ""


@once
def payment(run: Run, resource: Supplier) -> Line:
    amount: Term = before_limits(run, resource)
    if amount.sign < 0:
        amount = greatest(amount, -limit(run, resource).amount)
    scope = bound_by(run, resource)
    applies = run.choice("performance.enabled", resource.month.first_day)
    note = f"The {scope}'s stop-loss bound." if scope else ""
    return resource.post(PERFORMANCE_PAYMENT, amount, applies, note=note)


@once
def _room(run: Run, resource: Supplier) -> Quantity:
    room = limit(run, resource).amount + payment(run, resource).amount
    return room.named("Room under the stop-loss", "$", SECTION, resource.about)


def _pool(month: Month, amount: Term, sharers: list[Supplier], again: bool = False) -> Pool:
    name = "Shortfall left to share" if again else "Balance of performance payments"
    weight = total(found.cso_mw for found in sharers).named("CSO of those who share", "MW", SECTION, month)
    return Pool(PERFORMANCE_ALLOCATION, SYSTEM, amount.named(name, "$", SECTION, month), weight)


def _sharers(run: Run, month: Month) -> list[Supplier]:
    return [found for found in under_conditions(run, month) if found.cso_mw.sign]


def _is_beyond(run: Run, pool: Pool, resource: Supplier) -> bool:
    """Whether its share of a shortfall would pass its stop-loss."""
    if pool.amount.sign >= 0:
        return False
    if pool.total_weight.sign <= 0:
        return True
    return (pool.amount * resource.cso_mw / pool.total_weight + _room(run, resource)).sign < 0


@once
def last_pool(run: Run, month: Month) -> Pool:
    """What is left for those who do not reach their stop-loss, and their CSO. The ISO's figures for a
    portfolio are these two."""
    if run.portfolio:
        names = "performance_balance", "performance_cso_mw"
        return published_pool(run, PERFORMANCE_ALLOCATION, SYSTEM, month, *names)
    paid = each(lambda found: payment(run, found).amount, under_conditions(run, month))
    sharers = _sharers(run, month)
    pool = _pool(month, -total(paid), sharers)
    while any(beyond := each(partial(_is_beyond, run, pool), sharers)):
        borne = total(_room(run, found) for found, is_full in zip(sharers, beyond, strict=True) if is_full)
        sharers = [found for found, is_full in zip(sharers, beyond, strict=True) if not is_full]
        pool = _pool(month, pool.amount + borne, sharers, again=True)
    return pool


@once
def allocations(run: Run, month: Month) -> dict[Supplier, Line]:
    """Each round raises the rate for those left, so whoever reached a stop-loss is beyond it at the last."""
    sharers = _sharers(run, month)
    if not sharers:
        return {}
    pool = last_pool(run, month)
    beyond = dict(zip(sharers, each(lambda found: _is_beyond(run, pool, found), sharers), strict=True))
    shares = pool.share({found.resource: found.cso_mw for found in sharers if not beyond[found]})

    def line(found: Supplier) -> Line:
        if beyond[found]:
            return found.post(
                PERFORMANCE_ALLOCATION,
                -_room(run, found),
                pool.amount,
                pool.total_weight,
                note="It reached its stop-loss.",
            )
        room = [_room(run, found)] if pool.amount.sign < 0 else []
        return found.post(PERFORMANCE_ALLOCATION, shares.get(found.resource, NOTHING), *room)

    return {found: line(found) for found in sharers}


@once
def performance_lines(run: Run, month: Month) -> list[Line]:
    resources = under_conditions(run, month)
    if not resources:
        return []
    paid, shared = both(
        lambda: each(lambda found: payment(run, found), resources), lambda: allocations(run, month)
    )
    unshared = [] if run.portfolio else last_pool(run, month).undistributed()
    return [line for line in (*paid, *shared.values(), *unshared) if line.amount is not NOTHING]
