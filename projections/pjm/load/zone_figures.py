"""A zone's figures by the names of `show prices`, and how they differ from those that PJM published."""

from collections.abc import Callable, Collection
from contextlib import suppress
from decimal import Decimal

from events.calendar import Period
from events.fields import plain
from events.pjm import PjmPublished, PjmZone
from projections.core.missing import GapError, lacking
from projections.core.money import EXACT, rounded
from projections.core.run import Run
from projections.core.terms import Quantity
from projections.pjm.ldas import region
from projections.pjm.load import final
from projections.pjm.load.areas import preliminary_price
from projections.pjm.load.ctrs import constrained_areas, ctr_credit_rate, ctr_mw, ctr_value, ilr_price
from projections.pjm.load.era import follows_manual
from projections.pjm.load.final_obligations import final_obligation, final_scaling_factor, has_final_loads
from projections.pjm.load.obligations import Zone, base_obligation, base_scaling_factor, zone_named, zones
from projections.pjm.load.prd import adjusted_preliminary_price, prd_differences
from projections.pjm.load.published import FIGURES, published, step_of
from projections.pjm.load.weighted import is_adjusted, weighted_ctr_mw, weighted_ctr_value, weighted_price
from projections.pjm.sections import CTRS, FINAL_PRICES, PRICE_UNIT, manual
from projections.pjm.tables import rows

Figure = Callable[[Run, Zone], Quantity]


def _to_date(base: Figure, weighted: Figure) -> Figure:
    """The base auction's figure, until incremental auctions or the final forecasts adjust it."""

    def figure(run: Run, zone: Zone) -> Quantity:
        period = zone.period
        is_final = not run.portfolio and follows_manual(run, period) and has_final_loads(run, period)
        return (weighted if is_final or is_adjusted(run, period) else base)(run, zone)

    return figure


_adjusted_price = _to_date(adjusted_preliminary_price, weighted_price)
_ctr_mw = _to_date(ctr_mw, weighted_ctr_mw)
_ctr_value = _to_date(ctr_value, weighted_ctr_value)


def _ctr_settlement_rate(run: Run, zone: Zone) -> Quantity:
    mw = _ctr_mw(run, zone)
    rate = _ctr_value(run, zone) / mw if mw.sign else mw
    return rate.named("Zonal CTR Settlement Rate", PRICE_UNIT, CTRS, zone.about)


def _preliminary_net_price(run: Run, zone: Zone) -> Quantity:
    price = _adjusted_price(run, zone) - _to_date(ctr_credit_rate, final.final_ctr_credit_rate)(run, zone)
    return price.named("Preliminary Zonal Net Load Price", PRICE_UNIT, manual("5.9"), zone.about)


MAIN_FIGURES: dict[str, Figure] = {
    "obligation_mw": base_obligation,
    "preliminary_price": preliminary_price,
    "ctr_credit_rate": ctr_credit_rate,
}
FINAL_FIGURES: dict[str, Figure] = {
    "final_price": final.final_price,
    "net_price": final.net_price,
    "final_ctr_credit_rate": final.final_ctr_credit_rate,
    "final_obligation_mw": final_obligation,
    "final_scaling_factor": final_scaling_factor,
}
ZONE_FIGURES = (
    MAIN_FIGURES
    | FINAL_FIGURES
    | {
        "adjusted_price": _adjusted_price,
        "ilr_price": ilr_price,
        "scaling_factor": base_scaling_factor,
        "ctr_mw": _ctr_mw,
        "ctr_value": _ctr_value,
        "ctr_settlement_rate": _ctr_settlement_rate,
    }
)


def zone_figure(run: Run, zone: Zone, name: str) -> Quantity:
    if name in FINAL_FIGURES and (run.portfolio or not has_final_loads(run, zone.period)):
        given = published(run, zone.period, zone.name, name) if name in FIGURES else None
        if given is not None:
            return given
        if name == "net_price" and published(run, zone.period, zone.name, "final_price"):
            price = zone_figure(run, zone, "final_price") - zone_figure(run, zone, "final_ctr_credit_rate")
            return price.named("Net Load Price", PRICE_UNIT, FINAL_PRICES, zone.about)
        if name == "net_price" and follows_manual(run, zone.period):
            return _preliminary_net_price(run, zone)
        raise lacking(f"pjm_final_zones: supply the final figures of {zone.period} for", zone.name)
    return ZONE_FIGURES[name](run, zone)


def misplaced_figures(run: Run, period: Period) -> list[str]:
    """Published figures that nothing will read, as when a name is misspelt."""
    if not rows(run, PjmZone, period):
        return []
    found = []
    for entry in rows(run, PjmPublished, period):
        fact = entry.fact
        known: Collection[str] = zones(run, period)
        if fact.name == "total_credits":
            known = [region(run, period).name]
        elif fact.name == "incremental_ctr_credit_rate":
            known = constrained_areas(run, period)
        if fact.zone not in known:
            found.append(f"pjm_published gives {fact.name} for {fact.zone}; expected {' or '.join(known)}.")
    return found


def differences(run: Run, period: Period) -> list[str]:
    found = misplaced_figures(run, period)
    with suppress(GapError):
        found += prd_differences(run, period)
    for entry in rows(run, PjmPublished, period):
        fact = entry.fact
        with suppress(GapError):
            if fact.name in ZONE_FIGURES:
                ours = zone_figure(run, zone_named(run, period, fact.zone), fact.name).value
                step = step_of(fact.value, Decimal("0.1"))
                if EXACT.subtract(ours, fact.value).copy_abs() >= step:
                    found.append(
                        f"{period} {fact.zone} {fact.name}: PJM published {plain(fact.value)}, "
                        f"and ours is {plain(rounded(ours, step))}."
                    )
    return found
