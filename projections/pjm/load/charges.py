"""Load servers' daily obligations, Locational Reliability Charges and CTR credits."""

from collections.abc import Iterator
from typing import NamedTuple

from events.calendar import Month, Period
from events.fields import plain
from events.pjm import PjmExport, PjmLoad, PjmPrd, PjmZone
from projections.core.cautions import Caution, caution
from projections.core.facts import Entry
from projections.core.missing import each, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, total
from projections.pjm import codes
from projections.pjm.daily import Daily, daily, days_of
from projections.pjm.days import Days, Stretch, stretches
from projections.pjm.load import final
from projections.pjm.load.ctrs import ctr_credit_rate
from projections.pjm.load.final_obligations import (
    final_obligation,
    final_peak,
    final_scaling_factor,
    has_final_loads,
)
from projections.pjm.load.obligations import base_obligation, fpr, summer_peak, zone_named
from projections.pjm.load.prd import adjusted_preliminary_price
from projections.pjm.load.published import BILLING_FIGURES, published
from projections.pjm.load.weighted import is_adjusted
from projections.pjm.sections import OBLIGATIONS
from projections.pjm.tables import rows_by


class Billing(NamedTuple):
    scaling_factor: Quantity
    price: Quantity
    ctr_credit_rate: Quantity


def _is_published(run: Run, period: Period, zone: str) -> bool:
    return any(published(run, period, zone, name) for name in BILLING_FIGURES)


@once
def billing(run: Run, period: Period, name: str) -> Billing:
    """A portfolio cannot know the market's credits. It takes PJM's final figures, else the base ones."""

    def needed(figure: str) -> Quantity:
        given = published(run, period, name, figure)
        if given is None:
            raise lacking(f"pjm_published: supply these figures of {period} for {name}", figure)
        return given

    if run.portfolio and _is_published(run, period, name):
        return Billing(*each(needed, BILLING_FIGURES))
    zone = zone_named(run, period, name)
    if run.portfolio:
        factor = base_obligation(run, zone) / (summer_peak(run, zone) * fpr(run, period))
        scaling = factor.named(
            "Zonal RPM Scaling Factor, on the base obligation", "", OBLIGATIONS, zone.about
        )
        return Billing(scaling, adjusted_preliminary_price(run, zone), ctr_credit_rate(run, zone))
    figures = final_scaling_factor, final.final_price, final.final_ctr_credit_rate
    return Billing(*each(lambda figure: figure(run, zone), figures))


def billed_price(run: Run, period: Period, name: str) -> Quantity:
    """For one who needs no other figure of the zone."""
    given = published(run, period, name, "final_price") if run.portfolio else None
    return given or billing(run, period, name).price


def billed_obligation(run: Run, period: Period, name: str) -> Quantity:
    if not run.portfolio:
        return final_obligation(run, zone_named(run, period, name))
    given = published(run, period, name, "final_obligation_mw")
    if given is None and not _is_published(run, period, name):
        return base_obligation(run, zone_named(run, period, name))
    if given is None or given.sign <= 0:
        raise lacking(f"pjm_published: supply these figures of {period} for {name}", "final_obligation_mw")
    return given


def base_priced_zones(run: Run, period: Period) -> list[str]:
    """Those on which a portfolio is billed, though their final figures are not published."""
    uses = (PjmLoad, "zone"), (PjmPrd, "zone"), (PjmExport, "source_zone"), (PjmExport, "interface_zone")
    names = {name for model, column in uses for name in rows_by(run, model, period, column)}
    return sorted(name for name in names if not _is_published(run, period, name))


def _loads(run: Run, month: Month, zone: str) -> list[Stretch[PjmLoad]]:
    entries = rows_by(run, PjmLoad, month.period, "zone").get(zone, ())
    return stretches(entries, lambda fact: fact.participant, days_of(month))


def _peak_load(entry: Entry[PjmLoad]) -> Quantity:
    return entry.number(
        "peak_load_mw", "Obligation Peak Load", f"{entry.fact.participant}, {entry.fact.zone}"
    )


def _zone_load(zone: str, days: Days, in_force: list[Entry[PjmLoad]]) -> Quantity:
    load = total(map(_peak_load, in_force)).named(
        "Peak loads in the zone", "MW", OBLIGATIONS, f"{zone}, {days}"
    )
    if load.sign <= 0:
        raise lacking(f"pjm_loads: use --portfolio, or supply the load of {zone} on", days.first)
    return load.involving_others()


@once
def zone_amounts(run: Run, month: Month, name: str) -> list[Daily]:
    period, found = month.period, []
    for days, in_force in _loads(run, month, name):
        if run.portfolio and not in_force:
            continue
        load = None if run.portfolio else _zone_load(name, days, in_force)
        terms = billing(run, period, name)
        factor: Term = terms.scaling_factor * fpr(run, period)
        if load:
            # So that the zone's obligation is charged once, even where its servers' loads miss its peak.
            peak = final_peak(run, zone_named(run, period, name))
            factor *= (peak / load).named("Daily zonal scaling factor", "", OBLIGATIONS, f"{name}, {days}")
        for entry in in_force:
            who = entry.fact.participant
            about = f"{who}, {name}, {days}"
            mw = (_peak_load(entry) * factor).named("Daily UCAP Obligation", "MW", OBLIGATIONS, about)
            found.append(daily(who, codes.RELIABILITY_CHARGE, name, days, mw, terms.price))
            found.append(daily(who, codes.CTR_CREDIT, name, days, mw, terms.ctr_credit_rate))
    return found


def zone_names(run: Run, period: Period) -> list[str]:
    listed = () if run.portfolio else rows_by(run, PjmZone, period, "zone")
    return sorted({*rows_by(run, PjmLoad, period, "zone"), *listed})


def load_amounts(run: Run, month: Month) -> list[Daily]:
    by_zone = each(lambda name: zone_amounts(run, month, name), zone_names(run, month.period))
    return [amount for own in by_zone for amount in own]


def load_warnings(run: Run, month: Month) -> Iterator[Caution]:
    period, names = month.period, zone_names(run, month.period)
    if run.portfolio:
        if early := base_priced_zones(run, period):
            yield caution(
                "no-final-figures",
                f"pjm_published has no final figures for {', '.join(early)}, "
                "so load is charged on the base obligation and the preliminary price.",
            )
        return
    if not has_final_loads(run, period):
        basis = "preliminary forecasts" if is_adjusted(run, period) else "base obligations"
        yield caution("no-final-figures", f"pjm_final_zones has no rows, so load is charged on the {basis}.")
    for name in names:
        peak = final_peak(run, zone_named(run, period, name))
        for days, in_force in _loads(run, month, name):
            load = _zone_load(name, days, in_force)
            if (load - peak).value.copy_abs() > run.number("load.tolerance_mw", days.first).value:
                yield caution(
                    "scaled-loads",
                    f"The peak loads of {name} total {plain(load.value)} MW against its peak of "
                    f"{plain(peak.value)} MW, and were scaled to it. If they are only yours, use "
                    "--portfolio.",
                    {entry.fact.participant for entry in in_force},
                )
