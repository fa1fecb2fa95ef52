"""What demand and efficiency resources are expected to give, and the netting of demand (Manual 18, 8.6)."""

from collections import defaultdict
from datetime import date

from events.calendar import Month
from events.pjm import PjmParameters
from projections.core.missing import each
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, greatest, least, total
from projections.pjm.deficiency.positions import figures_in, row_on
from projections.pjm.load.obligations import fpr
from projections.pjm.performance.actual import Delivery, deliveries, kind_of, sellers_of
from projections.pjm.performance.intervals import ASSESSMENT, Interval
from projections.pjm.performance.scores import Score, score
from projections.pjm.sections import manual
from projections.pjm.supply.committed import Holding, committed_mw, holdings
from projections.pjm.tables import rows

_DEMAND = manual("8.6")


@once
def unforced_factor(run: Run, holding: Holding, day: date) -> Quantity | None:
    """What turned its load reduction into unforced MW (8.2.2, 8.2.3), if the ledger has it."""
    position = row_on(run, holding.resource, holding.seller, day)
    if position and position.fact.accredited_factor:
        return figures_in(run, position).factor
    by_fpr = holding.kind != "demand" or run.choice("performance.demand_factor", day).value == "fpr"
    return fpr(run, holding.period) if by_fpr and rows(run, PjmParameters, holding.period) else None


@once
def committed_reduction(run: Run, holding: Holding, day: date) -> Quantity:
    mw, factor = committed_mw(run, holding, day), unforced_factor(run, holding, day)
    note = "" if factor else "The ledger lacks its factor, so its unforced MW stand for its load reduction."
    about = f"{holding.resource}, {day}"
    return (mw / factor if factor else mw).named(
        "Committed load reduction", "MW", ASSESSMENT, about, note=note
    )


def _initial(run: Run, delivery: Delivery) -> Score:
    if delivery.holding is None:
        return score(delivery, NOTHING)
    expected = committed_reduction(run, delivery.holding, delivery.interval.day)
    if delivery.kind == "demand" and delivery.exempt_mw is not NOTHING:
        dispatched = greatest(expected - delivery.exempt_mw, 0)
        expected = dispatched.named("Expected Performance, as dispatched", "MW", _DEMAND, delivery.about)
    return score(delivery, expected)


def _netted(initial: list[Score], about: str) -> list[Score]:
    """A seller's resources in one area and interval. The scheduled MW cap a bonus, but not what is netted."""
    excesses = [
        greatest(own.delivery.actual_mw - own.expected_mw, 0).named(
            "Over-compliance", "MW", _DEMAND, own.delivery.about
        )
        for own in initial
    ]
    under = total(own.shortfall_mw for own in initial).named(
        "Seller's under-compliance", "MW", _DEMAND, about
    )
    over = total(excesses).named("Seller's over-compliance", "MW", _DEMAND, about)
    if not (under.sign and over.sign):
        return initial
    net = (under - over).named("Net Performance Shortfall of the area", "MW", _DEMAND, about)
    return [
        own._replace(
            shortfall_mw=(greatest(net, 0) * own.shortfall_mw / under).named(
                "Performance Shortfall after netting", "MW", _DEMAND, own.delivery.about
            ),
            bonus_mw=least(greatest(-net, 0) * excess / over, own.bonus_mw).named(
                "Bonus Performance after netting", "MW", _DEMAND, own.delivery.about
            ),
        )
        for own, excess in zip(initial, excesses, strict=True)
    ]


@once
def _of_seller(run: Run, seller: str, month: Month) -> dict[Delivery, Score]:
    """Those with no commitment on the day are netted too."""
    sold = (name for name in holdings(run, month.period) if seller in sellers_of(run, name, month))
    names = [name for name in sold if kind_of(run, name, month) == "demand"]
    together: dict[Interval, list[Score]] = defaultdict(list)
    for found in each(lambda name: deliveries(run, name, month), names):
        for delivery in found:
            if delivery.seller == seller:
                together[delivery.interval].append(_initial(run, delivery))
    netted = (_netted(own, f"{seller}, {interval.about}") for interval, own in together.items())
    return {own.delivery: own for found in netted for own in found}


def reduction_score(run: Run, delivery: Delivery) -> Score:
    if delivery.kind == "demand":
        return _of_seller(run, delivery.seller, Month.of(delivery.interval.day))[delivery]
    return _initial(run, delivery)
