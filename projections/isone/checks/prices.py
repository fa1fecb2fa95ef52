"""Prices that no auction could have set, and fuel in the wrong unit."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from events.base import Fact
from events.calendar import Month, Period
from events.isone import (
    AuctionResult,
    CommitmentPeriod,
    CsoBilateral,
    FailureToCover,
    FuelPrice,
    Interface,
    Obligation,
    PublishedFigure,
    ReconfigurationResult,
    ReconfigurationTransaction,
)
from projections.core.cautions import Caution
from projections.core.checks import Check, as_kw, finding, limit, spelt, too_many_mw
from projections.core.facts import Entry
from projections.core.formulas import nodes_below
from projections.core.money import EXACT
from projections.core.run import Run
from projections.core.series import HourEntry
from projections.core.terms import Quantity
from projections.core.units import DAYS_PER_YEAR, GALLONS_PER_BARREL, KW_PER_MW, MONTHS_PER_YEAR
from projections.isone.checks.parties import owner_of
from projections.isone.per.adjustment import rents_used
from projections.isone.per.monthly import SCALING_FACTOR
from projections.isone.portfolio.published import FIGURES, figures

# An auction's own prices cannot pass its starting price.
_CLEARED: dict[type[Fact], tuple[str, ...]] = {
    AuctionResult: ("clearing_price", "prorated_price", "existing_rate", "new_rate"),
    Interface: ("clearing_price", "prorated_price"),
}
_OTHERS: dict[type[Fact], tuple[str, ...]] = {
    CommitmentPeriod: ("starting_price",),
    Obligation: ("price", "bid_price", "retained_price"),
    CsoBilateral: ("price",),
    ReconfigurationResult: ("clearing_price",),
    ReconfigurationTransaction: ("price",),
    FailureToCover: ("rate",),
}
_WHOLE_RATES = ("effective_charge_rate", "fca_rate")


def _slip(price: Decimal, most: Decimal) -> str:
    """The unit in which it would be within range."""
    by_day = EXACT.divide(EXACT.multiply(price, DAYS_PER_YEAR), MONTHS_PER_YEAR * KW_PER_MW)
    unit, ours = (
        ("$/MW-day", by_day) if by_day.copy_abs() <= most else ("$/MW-month", EXACT.divide(price, KW_PER_MW))
    )
    return f"If it is in {unit}, it is {spelt(ours)} $/kW-month."


def _starting(run: Run, period: Period) -> Entry[CommitmentPeriod] | None:
    return next(
        (e for e in run.facts.during(CommitmentPeriod, period.first_month) if e.fact.starting_price), None
    )


def _capacity_prices(run: Run, month: Month) -> Iterator[Caution]:
    highest, start = limit(run, month, "highest_price"), _starting(run, month.period)
    for model, columns in (_CLEARED | _OTHERS).items():
        most, what, beside = highest, "any real auction's starting price (at most {})", []
        if start and start.fact.starting_price and model in _CLEARED:
            most, what, beside = start.fact.starting_price, "the period's starting price of {}", [start]
        for entry in run.facts.during(model, month):
            for column in columns:
                if (price := entry.fact.__dict__[column]) and price.copy_abs() > most:
                    text = (
                        f"{column} is {spelt(price)}, above {what.format(spelt(most))}. {_slip(price, most)}"
                    )
                    owner = owner_of(run, month, getattr(entry.fact, "resource", None))
                    yield finding("price-range", text, entry, *beside, owner=owner)


def _published_prices(run: Run, month: Month) -> Iterator[Caution]:
    most = limit(run, month, "highest_price")
    rows = [e for e in run.facts.during(PublishedFigure, month) if e.fact.name != "monthly_per"]
    yield from filter(None, (_published_price(entry, most) for entry in rows))
    if run.is_on("per.enabled", month.first_day):
        rents = (e for e in _in_per_window(run, month, PublishedFigure) if e.fact.name == "monthly_per")
        yield from filter(None, (_published_price(entry, most) for entry in rents))


def _published_price(entry: Entry[PublishedFigure], most: Decimal) -> Caution | None:
    name, value = entry.fact.name, entry.fact.value
    if FIGURES[name][1] == "$/kW-month" and value.copy_abs() > most:
        return finding(
            "price-range",
            f"{name} is {spelt(value)}, above any real auction's starting price. {_slip(value, most)}",
            entry,
        )
    if name in _WHOLE_RATES and value < 0:
        return finding(
            "price-range",
            f"{name} is {spelt(value)}, so load would be paid. A charge rate is positive here.",
            entry,
        )
    return None


def _in_per_window(run: Run, month: Month, model: type[Fact]) -> list[Entry[Any]]:
    window = int(run.number("per.window_months", month.first_day).value)
    return [
        entry
        for past in month.plus(-window).through(month.plus(-1))
        for entry in run.facts.during(model, past)
    ]


def _per_inputs(run: Run, month: Month) -> Iterator[Caution]:
    if not run.is_on("per.enabled", month.first_day):
        return
    most = limit(run, month, "highest_oil_price")
    for entry in _in_per_window(run, month, FuelPrice):
        if entry.fact.fuel == "oil" and (price := entry.fact.price) > most:
            by_barrel = spelt(EXACT.divide(price, GALLONS_PER_BARREL))
            text = (
                f"oil is {spelt(price)} a gallon (at most {spelt(most)}). If that is a barrel's price, it "
                f"is {by_barrel}."
            )
            yield finding("price-range", text, entry)
    periods = run.facts.during(CommitmentPeriod, month.plus(-MONTHS_PER_YEAR), month.plus(-1))
    yield from too_many_mw(
        "load-mw", periods, ("peak_forecast_mw",), limit(run, month, "system_mw"), "all of New England"
    )


def _too_low_or_apart(run: Run, month: Month) -> Iterator[Caution]:
    """A zone's charge rate stays near its clearing price, which can be zero only in a made-up auction."""
    least, factor = limit(run, month, "lowest_price"), limit(run, month, "month_change_factor")
    results = {entry.fact.capacity_zone: entry for entry in run.facts.during(AuctionResult, month)}
    slip = "It may be a price for one day."
    for result in results.values():
        if 0 < (price := result.fact.clearing_price) < least:
            yield finding(
                "price-range", f"clearing_price is {spelt(price)}, below any real auction's. {slip}", result
            )
    for (zone, name), entry in figures(run, month).items():
        rate, cleared = entry.fact.value, results.get(zone)
        if name != "effective_charge_rate" or not 0 <= rate <= limit(run, month, "highest_price"):
            continue
        if rate < least:
            yield finding("price-range", f"{name} is {spelt(rate)}, below any real one. {slip}", entry)
        elif cleared and rate > EXACT.multiply(cleared.fact.clearing_price, factor):
            text = (
                f"{name} is {spelt(rate)}, though the zone cleared at {spelt(cleared.fact.clearing_price)}. "
                "A digit may have slipped."
            )
            yield finding("price-range", text, entry, cleared)


def hours_with_rent(run: Run, month: Month) -> Iterator[Caution]:
    """Other hours' prices and loads move no line, and there are too many to look at."""
    most_mw, factor = limit(run, month, "system_mw"), limit(run, month, "supply_to_peak_factor")
    hours = (hour for past in rents_used(run, month) for hour in past.hourly)
    for node, inputs in nodes_below(hours).items():
        if not isinstance(node, Quantity):
            continue
        if isinstance(node.origin, HourEntry):
            if node.unit == "$/MWh" and node.value > (most := limit(run, month, "highest_lmp")):
                text = f"price is {spelt(node.value)}, above any real LMP (at most {spelt(most)})."
                yield finding("price-range", f"{text} Its point may have slipped.", node.origin)
            elif node.unit == "MW" and node.value > most_mw:
                text = f"mw is {spelt(node.value)}, more than all of New England. {as_kw(node.value)}"
                yield finding("load-mw", text, node.origin)
        elif node.name == SCALING_FACTOR and EXACT.multiply(node.value, factor) < 1:
            load, peak = inputs
            if isinstance(load.origin, HourEntry) and Decimal(peak.value) <= most_mw:
                text = f"the system's load is {load.value} MW, against a peak forecast of {peak.value} MW."
                yield finding("load-mw", f"{text} It may be in GW, or one zone's.", load.origin)


CHECKS: tuple[Check, ...] = (_too_low_or_apart, _capacity_prices, _published_prices, _per_inputs)
