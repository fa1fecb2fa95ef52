"""Final obligations, and the Final Zonal Capacity Price at which charges equal credits."""

from collections.abc import Iterator

from events.calendar import Period
from events.pjm import PjmCommitment, PjmFinalZone, PjmIlr, PjmPublished
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, total
from projections.pjm.ldas import ldas, region
from projections.pjm.load.areas import adjusted_price, area_adder, prd_adjustment
from projections.pjm.load.ctrs import RIGHTS, constrained_areas, ctr_value, ilr_price, rights_mw
from projections.pjm.load.obligations import (
    Zone,
    base_obligation,
    fpr,
    ilr_obligation,
    summer_peak,
    zone_named,
    zones,
)
from projections.pjm.load.published import published
from projections.pjm.results import cleared_mw, make_whole_cost, make_whole_mw, resource_credits
from projections.pjm.sections import CTRS, FINAL_PRICES, OBLIGATIONS, PRICE_UNIT
from projections.pjm.tables import needed_row, row_of, rows, rows_by


@once
def has_final_loads(run: Run, period: Period) -> bool:
    given = rows_by(run, PjmPublished, period, "name").get("final_obligation_mw", ())
    names = {*rows_by(run, PjmFinalZone, period, "zone"), *(entry.fact.zone for entry in given)}
    each(lambda name: zone_named(run, period, name), names)
    return bool(names)


@once
def incremental_totals(run: Run, period: Period) -> tuple[Quantity, Quantity]:
    """The net MW that the incremental auctions bought for load, and their net cost. Rows that start after
    the year's first day only pass these to other sellers."""
    trades = [
        (entry.number("mw", "Commitment", entry.fact.id), entry.number("price", "Price", entry.fact.id))
        for entry in rows(run, PjmCommitment, period)
        if not entry.fact.is_base and entry.fact.is_from_the_start
    ]
    mw = total(mw for mw, _ in trades).named("Net MW of incremental auctions", "MW", OBLIGATIONS, period)
    cost = total(mw * price for mw, price in trades)
    credits = cost.named("Net credits of incremental auctions", "$/day", FINAL_PRICES, period)
    return mw.involving_others(), credits.involving_others()


@once
def _committed_mw(run: Run, period: Period) -> Quantity:
    whole = region(run, period)
    committed = cleared_mw(run, whole) + make_whole_mw(run, whole) + incremental_totals(run, period)[0]
    return committed.named("RTO UCAP obligation satisfied", "MW", OBLIGATIONS, period)


@once
def _final_forecast(run: Run, zone: Zone) -> Quantity:
    entry = needed_row(run, PjmFinalZone, zone.period, "zone", zone.name)
    return entry.number("forecast_mw", "Final Zonal Peak Load Forecast", zone.about)


@once
def _regional_forecast(run: Run, period: Period) -> Quantity:
    forecasts = each(lambda zone: _final_forecast(run, zone), zones(run, period).values())
    return total(forecasts).named("RTO Final Peak Load Forecast", "MW", OBLIGATIONS, period)


@once
def final_obligation(run: Run, zone: Zone) -> Quantity:
    """Until any zone has final figures, the base obligation stands in."""
    period = zone.period
    if not has_final_loads(run, period):
        return base_obligation(run, zone)
    obligation = published(run, period, zone.name, "final_obligation_mw")
    if obligation is None:
        share = _committed_mw(run, period) * _final_forecast(run, zone) / _regional_forecast(run, period)
        entry = needed_row(run, PjmFinalZone, period, "zone", zone.name)
        ilr_mw = ilr_obligation(run, zone) + entry.number(
            "ilr_reallocation_mw", "ILR reallocation", zone.about
        )
        obligation = (share + ilr_mw).named("Final Zonal UCAP Obligation", "MW", OBLIGATIONS, zone.about)
    if obligation.sign <= 0:
        raise lacking(f"the final obligation of {period} must be above zero for", zone.name)
    return obligation


@once
def final_peak(run: Run, zone: Zone) -> Quantity:
    entry = row_of(run, PjmFinalZone, zone.period, "zone", zone.name)
    if entry is None:
        return summer_peak(run, zone)
    return entry.needed("peak_mw", "Zonal weather-normalized summer peak", zone.about)


@once
def final_scaling_factor(run: Run, zone: Zone) -> Quantity:
    factor = final_obligation(run, zone) / (final_peak(run, zone) * fpr(run, zone.period))
    return factor.named("Final Zonal RPM Scaling Factor", "", OBLIGATIONS, zone.about)


@once
def prd_credits(run: Run, period: Period) -> Quantity:
    """What the published price adjustments raise."""
    raised = (prd_adjustment(run, zone) * base_obligation(run, zone) for zone in zones(run, period).values())
    return total(raised).named("Credits to price-responsive demand", "$/day", FINAL_PRICES, period)


def _ilr_credits(run: Run, period: Period) -> Quantity:
    def credit(entry: Entry[PjmIlr]) -> Term:
        zone = zone_named(run, period, entry.fact.zone)
        return entry.number("mw", "Certified ILR", entry.fact.participant) * ilr_price(run, zone)

    credits = total(each(credit, rows(run, PjmIlr, period))).named(
        "ILR credits", "$/day", FINAL_PRICES, period
    )
    return credits.involving_others()


@once
def itemised_credits(run: Run, period: Period) -> Quantity:
    def parts() -> Iterator[Term]:
        for lda in ldas(run, period).values():
            yield from (resource_credits(run, lda), make_whole_cost(run, lda))
        yield from (ctr_value(run, zone) for zone in zones(run, period).values())
        for area in constrained_areas(run, period).values():
            held = total(rights_mw(run, area, kind) for kind in RIGHTS) * area_adder(run, area)
            yield held.named("Credits for upgrades and incremental CTRs", "$/day", CTRS, area.about)
        yield from (_ilr_credits(run, period), prd_credits(run, period), incremental_totals(run, period)[1])

    return total(parts()).named("Total credits", "$/day", FINAL_PRICES, period)


@once
def total_credits(run: Run, period: Period) -> Quantity:
    given = published(run, period, region(run, period).name, "total_credits")
    if given is not None:
        return given
    forecast = any(ilr_obligation(run, zone).sign for zone in zones(run, period).values())
    if forecast and not rows(run, PjmIlr, period):
        raise lacking(
            "pjm_ilr: supply the certified ILR, or else total_credits in pjm_published, for", period
        )
    return itemised_credits(run, period)


@once
def _price_scaling_factor(run: Run, period: Period) -> Quantity:
    charges = each(lambda z: final_obligation(run, z) * adjusted_price(run, z), zones(run, period).values())
    preliminary = total(charges).named(
        "Total Preliminary Locational Reliability Charges", "$/day", FINAL_PRICES, period
    )
    credits = total_credits(run, period)
    if not preliminary.sign and credits.sign:
        raise lacking("pjm_results: every price is zero, so none can be scaled to the credits of", period)
    # With neither charges nor credits there is nothing to scale, and the factor is 1.
    factor = credits / preliminary if preliminary.sign else credits + 1
    return factor.named("FZCP Scaling Factor", "", FINAL_PRICES, period)


@once
def final_price(run: Run, zone: Zone) -> Quantity:
    price = adjusted_price(run, zone) * _price_scaling_factor(run, zone.period)
    return price.named("Final Zonal Capacity Price", PRICE_UNIT, FINAL_PRICES, zone.about)


@once
def final_ctr_credit_rate(run: Run, zone: Zone) -> Quantity:
    rate = ctr_value(run, zone) / final_obligation(run, zone)
    return rate.named("Final Zonal CTR Credit Rate", PRICE_UNIT, CTRS, zone.about)


def net_price(run: Run, zone: Zone) -> Quantity:
    price = final_price(run, zone) - final_ctr_credit_rate(run, zone)
    return price.named("Net Load Price", PRICE_UNIT, FINAL_PRICES, zone.about)
