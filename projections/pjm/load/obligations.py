"""Zones, their scaling factors and their base unforced capacity obligations."""

from dataclasses import dataclass

from events.calendar import Period
from events.pjm import PjmParameters, PjmZone
from projections.core.facts import Entry
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, total
from projections.pjm.ldas import Lda, check_ldas_named, ldas, region
from projections.pjm.results import cleared_mw
from projections.pjm.sections import OBLIGATIONS
from projections.pjm.tables import needed_row, rows


@dataclass(frozen=True, eq=False)
class Zone:
    entry: Entry[PjmZone]
    # The innermost LDA that holds all of it.
    lda: Lda

    @property
    def name(self) -> str:
        return self.entry.fact.zone

    @property
    def period(self) -> Period:
        return self.entry.fact.period

    @property
    def about(self) -> str:
        return f"{self.name}, {self.period}"


@once
def zones(run: Run, period: Period) -> dict[str, Zone]:
    entries = rows(run, PjmZone, period)
    if not entries:
        raise lacking("pjm_zones: supply PJM's result workbook, or the zones of", period)
    check_ldas_named(run, period, PjmZone)
    return {entry.fact.zone: Zone(entry, ldas(run, period)[entry.fact.lda]) for entry in entries}


def zone_named(run: Run, period: Period, name: str) -> Zone:
    if name not in zones(run, period):
        raise lacking(f"pjm_zones: supply a row of {period} for", name)
    return zones(run, period)[name]


@once
def fpr(run: Run, period: Period) -> Quantity:
    entry = needed_row(run, PjmParameters, period, "period", period)
    return entry.number("fpr", "Forecast Pool Requirement", period)


@once
def _forecast(run: Run, zone: Zone) -> Quantity:
    return zone.entry.number("forecast_mw", "Preliminary Zonal Peak Load Forecast", zone.about)


@once
def _regional_forecast(run: Run, period: Period) -> Quantity:
    forecasts = total(_forecast(run, zone) for zone in zones(run, period).values())
    return forecasts.named("RTO Preliminary Peak Load Forecast", "MW", OBLIGATIONS, period)


@once
def ilr_obligation(run: Run, zone: Zone) -> Quantity:
    forecast = zone.entry.number("ilr_forecast_mw", "Zonal ILR Forecast", zone.about)
    if forecast is NOTHING:
        return zone.entry.number("ilr_obligation_mw", "Zonal Forecast ILR Obligation", zone.about)
    parameters = needed_row(run, PjmParameters, zone.period, "period", zone.period)
    obligation = forecast * fpr(run, zone.period) * parameters.needed("dr_factor", "DR Factor", zone.period)
    return obligation.named("Zonal Forecast ILR Obligation", "MW", OBLIGATIONS, zone.about)


def forecast_share(run: Run, zone: Zone, regional_mw: Term) -> Term:
    """The examples go by way of the scaling factor, whose peak and FPR then cancel out."""
    return regional_mw * _forecast(run, zone) / _regional_forecast(run, zone.period) + ilr_obligation(
        run, zone
    )


def obligation_at(run: Run, zone: Zone, regional_mw: Term) -> Quantity:
    share = forecast_share(run, zone, regional_mw)
    return share.named("Base Zonal UCAP Obligation", "MW", OBLIGATIONS, zone.about)


@once
def base_obligation(run: Run, zone: Zone) -> Quantity:
    obligation = obligation_at(run, zone, cleared_mw(run, region(run, zone.period)))
    if obligation.sign <= 0:
        raise lacking("pjm_results: load cannot be priced, since nothing cleared in", zone.period)
    return obligation


@once
def summer_peak(run: Run, zone: Zone) -> Quantity:
    """A load adjustment is no growth of the zone's other load: it joins the peak, in that summer's terms."""
    peak = zone.entry.needed("peak_mw", "Zonal weather-normalized summer peak", zone.about)
    added = zone.entry.number("load_adjustment_mw", "Load adjustment", zone.about)
    if added is NOTHING:
        return peak
    adjusted = peak * _forecast(run, zone) / (_forecast(run, zone) - added)
    return adjusted.named("Summer peak with the load adjustment", "MW", OBLIGATIONS, zone.about)


@once
def pool_scaling_factor(run: Run, period: Period) -> Quantity:
    of_pool = cleared_mw(run, region(run, period)) / (_regional_forecast(run, period) * fpr(run, period))
    return of_pool.named("Obligation Peak Load Scaling Factor", "", OBLIGATIONS, period)


@once
def base_scaling_factor(run: Run, zone: Zone) -> Quantity:
    factor = _forecast(run, zone) / summer_peak(run, zone) * pool_scaling_factor(run, zone.period)
    return factor.named("Base Zonal RPM Scaling Factor", "", OBLIGATIONS, zone.about)
