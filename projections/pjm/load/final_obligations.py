"""The zones' obligations and scaling factors after the incremental auctions."""

from events.calendar import Period
from events.pjm import PjmFinalZone, PjmPublished
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, total
from projections.pjm.ldas import region
from projections.pjm.load.era import MANUAL_18, follows_manual
from projections.pjm.load.obligations import (
    Zone,
    base_obligation,
    forecast_share,
    fpr,
    ilr_obligation,
    summer_peak,
    zone_named,
    zones,
)
from projections.pjm.load.published import published
from projections.pjm.results import cleared_mw, make_whole_mw
from projections.pjm.sections import OBLIGATIONS, manual
from projections.pjm.supply.incremental import incremental_mw, trades
from projections.pjm.tables import needed_row, row_of, rows_by


@once
def has_final_loads(run: Run, period: Period) -> bool:
    given = rows_by(run, PjmPublished, period, "name").get("final_obligation_mw", ())
    names = {*rows_by(run, PjmFinalZone, period, "zone"), *(entry.fact.zone for entry in given)}
    each(lambda name: zone_named(run, period, name), names)
    return bool(names)


@once
def _committed_mw(run: Run, period: Period) -> Quantity:
    """The examples count make-whole MW. Manual 18 counts only what PJM bought."""
    whole, traded = region(run, period), incremental_mw(run, period)
    if follows_manual(run, period):
        era = run.choice(MANUAL_18, period.first_day)
        bought = cleared_mw(run, whole) + traded
        return bought.named("Final RTO UCAP Obligation", "MW", manual("7.2.3"), period, given=[era])
    committed = cleared_mw(run, whole) + make_whole_mw(run, whole) + traded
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
    """Until any zone has final figures, the preliminary forecasts stand in."""
    period = zone.period
    obligation = published(run, period, zone.name, "final_obligation_mw")
    if not has_final_loads(run, period):
        if not trades(run, period) or not follows_manual(run, period):
            return base_obligation(run, zone)
        share = forecast_share(run, zone, _committed_mw(run, period))
        obligation = share.named("Updated Zonal UCAP Obligation", "MW", manual("7.2.3"), zone.about)
    elif obligation is None:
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
