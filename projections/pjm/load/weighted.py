"""Zonal prices and CTRs after the incremental auctions (Manual 18, 5.9, 6.1 and 6.2).

Each auction's price is weighted by what it cleared for load: sell offers less participants' buy bids.
"""

from events.calendar import Period
from events.pjm import PjmCommitment
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, least, total
from projections.pjm.ldas import Lda, check_ldas_named
from projections.pjm.load.areas import Area, area_adder, area_obligation, areas_of, internal_mw
from projections.pjm.load.ctrs import (
    constrained_areas,
    has_ctrs,
    largest_allocation,
    left_to_load,
    or_zero,
    rights_mw,
    total_ctr_mw,
)
from projections.pjm.load.era import MANUAL_18, follows_manual
from projections.pjm.load.final_obligations import final_obligation
from projections.pjm.load.obligations import Zone
from projections.pjm.load.prd import prd_adjustment
from projections.pjm.results import cleared_mw, locational_adder, make_whole_cost, product_adder_cost
from projections.pjm.sections import PRICE_UNIT, manual
from projections.pjm.supply.incremental import auction_price, make_whole_to_load, net_mw, trades

_PRICES, _CTRS = manual("5.9.1"), manual("6.2")


def is_adjusted(run: Run, period: Period) -> bool:
    """Whether incremental auctions moved the year's prices. A portfolio has only its own part in them."""
    return not run.portfolio and bool(trades(run, period)) and follows_manual(run, period)


@once
def _traded(run: Run, lda: Lda) -> dict[str, Quantity]:
    """By auction."""
    check_ldas_named(run, lda.period, PjmCommitment)
    return {name: mw for name in trades(run, lda.period) if (mw := net_mw(run, name, lda)).sign}


def _earned(run: Run, lda: Lda) -> Term:
    """What its adders cost in all the auctions."""

    def in_auction(name: str) -> Term:
        own, *above = each(lambda at: auction_price(run, name, at), filter(None, (lda, lda.parent)))
        return (own - total(above)) * _traded(run, lda)[name]

    return total([locational_adder(run, lda) * cleared_mw(run, lda), *each(in_auction, _traded(run, lda))])


def traded_mw(run: Run, area: Area) -> Term:
    """A zone that is no LDA has only the trades of its parts, since a commitment names no zone."""
    outermost = [area.lda] if area.lda else [lda for lda in area.parts if lda.parent not in area.parts]
    return total(mw for lda in outermost for mw in _traded(run, lda).values())


@once
def weighted_adder(run: Run, area: Area) -> Quantity:
    """Over the next LDA up. The whole region's is the marginal value of system capacity."""
    if not any(_traded(run, lda) for lda in area.ldas):
        return area_adder(run, area)
    earned = total(each(lambda lda: _earned(run, lda), area.ldas))
    if earned.sign:
        mw = internal_mw(run, area) + traded_mw(run, area)
        if mw.sign <= 0:
            raise lacking(f"pjm_commitments: in {area.period}, buy bids leave no cleared MW in", area.name)
        earned /= mw
    name = "marginal value of system capacity" if area.is_region else "Locational Price Adder"
    return earned.named(f"Weighted average {name}", PRICE_UNIT, _PRICES, area.about).involving_others()


@once
def _obligation(run: Run, area: Area) -> Quantity:
    obligations = total(each(lambda zone: final_obligation(run, zone), area.zones))
    return obligations.named("Final LDA UCAP Obligation", "MW", _CTRS, area.about)


@once
def _adjustment(run: Run, area: Area) -> Quantity:
    kinds = make_whole_cost, make_whole_to_load, product_adder_cost
    costs = total(cost(run, lda) for lda in area.ldas for cost in kinds)
    return (costs / _obligation(run, area)).named(
        "Adjustment for make-whole", PRICE_UNIT, _PRICES, area.about
    )


@once
def weighted_price(run: Run, zone: Zone) -> Quantity:
    parts = each(lambda area: weighted_adder(run, area) + _adjustment(run, area), areas_of(run, zone))
    price, era = total(parts) + prd_adjustment(run, zone), run.choice(MANUAL_18, zone.period.first_day)
    return price.named("Adjusted Zonal Capacity Price", PRICE_UNIT, _PRICES, zone.about, given=[era])


@once
def _imported_mw(run: Run, area: Area) -> Quantity:
    """From the base auction's total, so that a published one stays net of grandfathered credits."""
    growth = _obligation(run, area) - area_obligation(run, area)
    imported = total_ctr_mw(run, area) + growth - traded_mw(run, area)
    return imported.named("Final Unforced Capacity Imported", "MW", _CTRS, area.about)


@once
def _upgrade_equivalent_mw(run: Run, area: Area) -> Quantity:
    if weighted_adder(run, area).sign <= 0:
        return NOTHING
    equivalent = rights_mw(run, area, "upgrade") * area_adder(run, area) / weighted_adder(run, area)
    return equivalent.named("Equivalent QTU import capability", "MW", _CTRS, area.about)


@once
def _incremental_ctr_mw(run: Run, area: Area) -> Quantity:
    """They need a positive adder, come after upgrades, and are cut where imports fall short."""
    held = rights_mw(run, area, "incremental_ctr")
    if not held.sign or weighted_adder(run, area).sign <= 0:
        return NOTHING
    room = greatest(_imported_mw(run, area) - _upgrade_equivalent_mw(run, area), 0)
    return least(held, room).named("Final Incremental CTRs", "MW", _CTRS, area.about)


@once
def incremental_ctr_rate(run: Run, area: Area) -> Quantity:
    """For each MW that was certified, so that a cut falls on all holders alike."""
    allowed, name = _incremental_ctr_mw(run, area), "Final Incremental CTR Credit Rate"
    rate = greatest(weighted_adder(run, area), 0)
    if allowed is not NOTHING:
        rate = rate * allowed / rights_mw(run, area, "incremental_ctr")
    return rate.named(name, PRICE_UNIT, manual("6.4"), area.about)


@once
def _load_ctr_mw(run: Run, area: Area) -> Quantity:
    rest = _imported_mw(run, area) - _upgrade_equivalent_mw(run, area) - _incremental_ctr_mw(run, area)
    return left_to_load(run, area, rest, "Final CTRs allocated to load", _CTRS)


@once
def _allocations(run: Run, zone: Zone) -> dict[Area, Quantity]:
    def allocation(area: Area) -> Quantity:
        share = _load_ctr_mw(run, area) * final_obligation(run, zone) / _obligation(run, area)
        return share.named("Final CTR allocation", "MW", manual("6.3"), f"{area.name} to {zone.about}")

    around = [area for area in areas_of(run, zone) if area.name in constrained_areas(run, zone.period)]
    holding = [area for area in around if has_ctrs(run, area) or weighted_adder(run, area).sign]
    return dict(zip(holding, each(allocation, holding), strict=True))


@once
def weighted_ctr_value(run: Run, zone: Zone) -> Quantity:
    worth = or_zero(
        total(mw * weighted_adder(run, area) for area, mw in _allocations(run, zone).items()), zone
    )
    return worth.named("Final economic value of the zone's CTRs", "$/day", manual("6.1.1"), zone.about)


def weighted_ctr_mw(run: Run, zone: Zone) -> Quantity:
    return largest_allocation(zone, list(_allocations(run, zone).values()))
