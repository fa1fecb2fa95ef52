"""The Non-Performance Charge Rate, and the most that a resource can be charged in a Delivery Year."""

from datetime import date
from decimal import Decimal

from events.calendar import INTERVAL_MINUTES, Month, Period
from events.pjm import PjmPlanning
from events.pjm.fields import Season
from projections.core.missing import lacking
from projections.core.run import Run, once
from projections.core.terms import NOTHING, Quantity, Term, greatest, total
from projections.core.units import MINUTES_PER_HOUR
from projections.pjm.daily import days_of
from projections.pjm.days import Days, cut_at, holds_on
from projections.pjm.deficiency.positions import committed_on, holdings_of, months_of
from projections.pjm.ldas import region
from projections.pjm.performance.intervals import ASSESSMENT
from projections.pjm.results import clearing_price
from projections.pjm.supply.committed import Holding, cleared_figures, commitment_runs
from projections.pjm.tables import days_in, row_of


@once
def _net_cone(run: Run, period: Period, lda: str) -> Quantity:
    entry = row_of(run, PjmPlanning, period, "lda", lda)
    if entry is None or entry.fact.net_cone_icap is None:
        raise lacking(f"pjm_planning: supply the net_cone_icap of {period} for", lda)
    return entry.number("net_cone_icap", "ICAP Net CONE", f"{lda}, {period}")


@once
def charge_rate(run: Run, lda: str, day: date) -> Quantity:
    period, basis = Month.of(day).period, run.choice("performance.rate_area", day)
    area = lda if basis.value == "lda" else region(run, period).name
    hourly = _net_cone(run, period, area) * days_in(period) / run.number("performance.rate_hours", day)
    return (hourly / (MINUTES_PER_HOUR // INTERVAL_MINUTES)).named(
        "Non-Performance Charge Rate", "$/MW-interval", ASSESSMENT, f"{lda}, {day}", given=[basis]
    )


def _part_of(run: Run, holding: Holding, mw: Quantity, day: date, season: Season) -> Term:
    """The MW of a day's commitment that are annual, or seasonal. Replacement changes the annual MW first."""
    if not (rows := [own for own in holding.cleared_on(day) if own.fact.is_seasonal]):
        return mw if season == "annual" else NOTHING
    seasonal = total(part for own in rows for part in cleared_figures(run, own))
    if (mw - seasonal).sign <= 0:
        return NOTHING if season == "annual" else mw
    return mw - seasonal if season == "annual" else seasonal


def _highest(run: Run, resource: str, month: Month, season: Season) -> Quantity:
    held = holdings_of(run, resource, month)
    turns = [days.first for holding in held for days, _ in commitment_runs(run, holding)]
    daily = (
        total(_part_of(run, own, mw, day, season) for own, mw in committed_on(run, resource, day).items())
        for day, _ in cut_at(turns, Days(month.period.first_day, days_of(month).last))
        if holds_on(season, day)
    )
    # Of equal days only the latest is cited.
    distinct = list({mw.value: mw for mw in daily if mw is not NOTHING}.values())
    highest = greatest(*distinct) if len(distinct) > 1 else total(distinct)
    named = highest.named(f"Highest {season} commitment so far", "MW", ASSESSMENT, f"{resource}, {month}")
    return named if named is NOTHING else named.involving_others(len(held) > 1)


@once
def stop_loss(run: Run, resource: str, lda: str, month: Month, season: Season) -> Quantity:
    """Of its annual commitments, or of those for one season alone, as it stands at the month's end."""
    highest, period = _highest(run, resource, month, season), month.period
    if highest is NOTHING:
        return NOTHING
    basis = run.choice("performance.stop_loss_price", month.first_day)
    is_by_cone = basis.value == "net_cone"
    price = _net_cone(run, period, lda) if is_by_cone else clearing_price(run, period, lda, "annual")
    months = (own for own in months_of(period) if holds_on(season, own.first_day))
    days = Term(Decimal(sum(len(own.days()) for own in months)))
    most = run.number("performance.stop_loss_factor", month.first_day) * price * days * highest
    return most.named(
        f"{season.capitalize()} stop-loss", "$", ASSESSMENT, f"{resource}, {month}", given=[basis]
    )
