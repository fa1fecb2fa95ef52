"""Sharing what a pool's performance payments leave short or over (III.13.7.4)."""

from functools import partial
from typing import NamedTuple

from events.calendar import Month
from events.isone.locations import SYSTEM
from projections.core.missing import both, each, lacking
from projections.core.run import Run, once
from projections.core.statement import Pool
from projections.core.terms import NOTHING, Node, Quantity, Term, greatest, total
from projections.isone.codes import PERFORMANCE_ALLOCATION
from projections.isone.performance.conditions import covers, scored_cso
from projections.isone.performance.pools import SECTION, in_pool, members, pooled_areas
from projections.isone.performance.scores import earned, positive_mwh
from projections.isone.performance.stop_loss import after_stop_loss, room, spared
from projections.isone.portfolio.published import figures, published_pool
from projections.isone.supply.suppliers import Supplier


class Rounds(NamedTuple):
    """A pool's balance and its weight. A deficiency is negative."""

    # Before any resource's stop-loss is taken into account.
    first: Pool
    # What is left for the resources that no stop-loss touches.
    last: Pool


def _published(run: Run, month: Month, area: str, amount: str, weight: str) -> Pool:
    # A month with one pool may give its figures for the system, whatever was short.
    is_alone = pooled_areas(run, month) == [area] and (area, amount) not in figures(run, month)
    zone = SYSTEM if is_alone and (SYSTEM, amount) in figures(run, month) else area
    return published_pool(run, PERFORMANCE_ALLOCATION, zone, month, amount, weight)


def _share(pool: Pool, weight: Term) -> Term:
    if not pool.amount.sign:
        return pool.amount
    if pool.total_weight.sign <= 0:
        raise lacking(
            "published: a sum to share needs a weight above zero; correct",
            f"{pool.total_weight.name}, {pool.total_weight.about}",
        )
    return pool.amount * weight / pool.total_weight


@once
def overpayment(run: Run, month: Month, area: str) -> Pool:
    """What the pool pays out before any stop-loss, if that is above zero, and the positive scores."""
    if run.portfolio:
        return _published(run, month, area, "performance_overpayment", "performance_positive_mwh")
    about, pooled = f"{area}, {month}", members(run, month, area)
    paid = total(each(lambda found: in_pool(run, found, area, earned(run, found).in_all), pooled))
    mwh = total(in_pool(run, found, area, positive_mwh(run, found)) for found in pooled)
    return Pool(
        PERFORMANCE_ALLOCATION,
        area,
        greatest(paid, 0).named("Overpayment before stop-loss", "$", SECTION, about),
        mwh.named("All positive scores", "MWh", SECTION, about),
    )


def is_reallocated(run: Run, month: Month) -> bool:
    return run.is_on("performance.reallocate", month.first_day)


@once
def reallocation(run: Run, resource: Supplier, area: str) -> Quantity:
    """Its part of the overpayment. That uses none of its room under the stop-loss."""
    month = resource.month
    if not is_reallocated(run, month) or not positive_mwh(run, resource).sign:
        return NOTHING
    about = f"{resource.resource} in {area}"
    own_mwh = in_pool(run, resource, area, positive_mwh(run, resource))
    applies = run.choice("performance.reallocate", month.first_day)
    charge = -_share(overpayment(run, month, area), own_mwh)
    return charge.named("Charge on positive scores", "$", SECTION, about, given=[applies])


def _round(run: Run, month: Month, area: str, name: str, amount: Term, sharers: list[Supplier]) -> Pool:
    about = f"{area}, {month}"
    weight = total(scored_cso(run, found) for found in sharers).named(
        "CSO of those who share", "MW", SECTION, about
    )
    return Pool(PERFORMANCE_ALLOCATION, area, amount.named(name, "$", SECTION, about), weight)


def _sharers(run: Run, month: Month, area: str) -> list[Supplier]:
    return [found for found in members(run, month, area) if scored_cso(run, found).sign]


@once
def _room(run: Run, resource: Supplier, area: str) -> Quantity:
    """Less what narrower pools have charged it."""
    areas = pooled_areas(run, resource.month)
    earlier = (
        allocation(run, resource, other)
        for other in areas[: areas.index(area)]
        if covers(other, resource.zone)
    )
    charged = total(amount for amount in earlier if amount.sign < 0)
    if charged is NOTHING:
        return room(run, resource)
    return (room(run, resource) + charged).named(
        "Room left", "$", f"{SECTION}(a)", f"{resource.resource} in {area}"
    )


def _is_beyond(run: Run, pool: Pool, resource: Supplier, area: str) -> bool:
    """Whether its share of a deficiency would pass its stop-loss."""
    left = _room(run, resource, area)
    return not pool.total_weight.sign or (_share(pool, scored_cso(run, resource)) + left).sign < 0


def _reduced_credit(run: Run, first: Pool, resource: Supplier, area: str) -> Term:
    """A stopped resource's share of an excess."""
    return greatest(
        _share(first, scored_cso(run, resource)) - in_pool(run, resource, area, spared(run, resource)), 0
    )


@once
def rounds(run: Run, month: Month, area: str) -> Rounds:
    """For a whole market."""
    paid = total(
        each(lambda found: in_pool(run, found, area, after_stop_loss(run, found)), members(run, month, area))
    )
    if is_reallocated(run, month) and overpayment(run, month, area).amount.sign:
        paid -= overpayment(run, month, area).amount
    left = _sharers(run, month, area)
    pool = first = _round(run, month, area, "Balance of performance payments", -paid, left)
    if first.amount.sign > 0 and (stopped := [found for found in left if spared(run, found).sign]):
        credited = total(_reduced_credit(run, first, found, area) for found in stopped)
        left = [found for found in left if not spared(run, found).sign]
        pool = _round(run, month, area, "Excess left to share", first.amount - credited, left)
    while pool.amount.sign < 0 and any(beyond := each(partial(_is_beyond, run, pool, area=area), left)):
        borne = total(_room(run, found, area) for found, is_full in zip(left, beyond, strict=True) if is_full)
        left = [found for found, is_full in zip(left, beyond, strict=True) if not is_full]
        pool = _round(run, month, area, "Deficiency left to share", pool.amount + borne, left)
    return Rounds(first, pool)


def _first_round(run: Run, month: Month, area: str) -> Pool:
    if run.portfolio:
        return _published(run, month, area, "performance_excess", "performance_excess_cso_mw")
    return rounds(run, month, area).first


def last_round(run: Run, month: Month, area: str) -> Pool:
    if run.portfolio:
        return _published(run, month, area, "performance_balance", "performance_cso_mw")
    return rounds(run, month, area).last


@once
def allocation(run: Run, resource: Supplier, area: str) -> Quantity:
    """Each round raises the rate for those left, so whoever reached a stop-loss is beyond it at the last."""
    month, cso_mw = resource.month, scored_cso(run, resource)
    if not cso_mw.sign:
        return NOTHING
    pool, unpaid = both(lambda: last_round(run, month, area), lambda: spared(run, resource))
    about, note = f"{resource.resource} in {area}", ""
    # In a whole market, who is left to share rests on these too.
    given: list[Node] = [] if run.portfolio else [pool.amount, pool.total_weight]
    if pool.amount.sign >= 0:
        if pool.amount.sign and unpaid.sign:
            given = []
            amount = _reduced_credit(run, _first_round(run, month, area), resource, area)
            note = "It is cut by what the stop-loss spared."
        else:
            amount, given = _share(pool, cso_mw), given[:1]
        return amount.named("Share of the excess", "$", f"{SECTION}(b)", about, given=given, note=note)
    left = _room(run, resource, area)
    if pool.total_weight.sign:
        amount, given = greatest(_share(pool, cso_mw), -left), given and [*given, left]
    else:
        amount, given = -left, [pool.amount]
    note = "It reached its stop-loss." if _is_beyond(run, pool, resource, area) else ""
    return amount.named("Share of the deficiency", "$", f"{SECTION}(a)", about, given=given, note=note)
