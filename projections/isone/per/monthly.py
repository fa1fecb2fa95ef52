"""Hourly and Monthly Peak Energy Rent of a zone (III.13.7.2.7.1.1.1)."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from events.calendar import Hour, Month, describe_hours, hour_endings
from events.isone import Lmp, Load
from events.isone.locations import HUB, SYSTEM
from projections.core.missing import Gap, GapError, both, each, lacking
from projections.core.money import ZERO
from projections.core.run import Run, once, once_for_the_facts
from projections.core.series import Series
from projections.core.terms import NOTHING, Deferred, Node, Quantity, greatest, least, stated, total
from projections.core.units import KW_PER_MW
from projections.isone.per.strike import strike
from projections.isone.periods import needed_period_figure
from projections.isone.portfolio.published import figures, published
from projections.isone.zones import Zone

SCALING_FACTOR = "Scaling Factor"
_HOURLY = "III.13.7.2.7.1.1.1(a)"
_MONTHLY = "III.13.7.2.7.1.1.2(a)"


class MonthlyPer(NamedTuple):
    month: Month
    rent: Quantity
    is_published: bool = False
    # Days that had PER while oil alone set the strike.
    days_without_gas: tuple[date, ...] = ()
    # Each Hourly PER above zero.
    hourly: tuple[Quantity, ...] = ()


class _DayOfPrices:
    """One location's LMPs of a day."""

    def __init__(self, series: Series) -> None:
        self._series = series
        self._highest = max(map(Decimal, filter(None, series.column("price"))))

    def hours_above(self, strike_price: Quantity) -> set[int]:
        if self._highest <= strike_price.value:
            return set()
        return {elapsed for elapsed, price in self._series.numbers().items() if price > strike_price.value}

    def highest_within(self, strike_price: Quantity) -> list[Quantity]:
        above = self.hours_above(strike_price)
        return self._highest_but_for(above) if above else self._highest_of_all

    @cached_property
    def _highest_of_all(self) -> list[Quantity]:
        return self._highest_but_for(set())

    def _highest_but_for(self, left_out: set[int]) -> list[Quantity]:
        """One for each event, so that all are cited. Among equals it is the last."""
        series, prices = self._series, self._series.numbers()
        left, highest = prices.keys() - left_out, []
        for _, hours in reversed(series.events):
            if own := left.intersection(hours):
                highest.append(max(sorted(own, reverse=True), key=prices.__getitem__))
                left -= own
        return [series.number(n, "price", "Highest LMP within the strike") for n in sorted(highest)]


class _DayOfRent(NamedTuple):
    day: date
    strike_price: Quantity
    prices: list[_DayOfPrices]
    hourly: list[Quantity]
    # The zone's LMPs that stayed within the strike, though a location's was above it.
    near_misses: list[Quantity]

    def grounds(self) -> list[Node]:
        """What shows that the other hours had no PER."""
        highest = (lmp for own in self.prices for lmp in own.highest_within(self.strike_price))
        return [self.strike_price, *highest, *self.near_misses]


def _locations(zone: Zone) -> tuple[str, ...]:
    return (HUB,) if zone.is_rest_of_pool else zone.load_zones


def monthly_per(run: Run, zone: Zone, month: Month) -> MonthlyPer:
    """Any month's PER, for the zone as its own period defines it."""
    return _monthly_per(run, zone.name, _locations(zone), month)


@once
def _monthly_per(run: Run, zone: str, locations: tuple[str, ...], month: Month) -> MonthlyPer:
    about = f"{zone}, {month}"
    unpriced = {place: hours for place in locations if (hours := _unpriced_hours(run, place, month))}
    if unpriced:
        if (zone, "monthly_per") not in figures(run, month):
            what = "lmps: supply the prices at {} (or a published monthly_per for {}) for"
            raise GapError(Gap(what.format(place, zone), hours) for place, hours in unpriced.items())
        rent = published(run, month, zone, "monthly_per")
        note = "The ledger lacks some of the month's LMPs, so the published figure serves."
        return MonthlyPer(month, rent.named("Monthly PER", "$/kW-month", _MONTHLY, about, note=note), True)

    days = each(lambda day: _day_of_rent(run, zone, locations, day), month.days())
    hourly = [rent for day in days for rent in day.hourly]
    return MonthlyPer(
        month,
        total([*hourly, _without_rent(days, about)]).named("Monthly PER", "$/kW-month", _MONTHLY, about),
        days_without_gas=tuple(day.day for day in days if day.hourly and strike(run, day.day).lacks_gas),
        hourly=tuple(hourly),
    )


def _without_rent(days: list[_DayOfRent], about: str) -> Quantity:
    """Only an explanation reads its grounds, which are most of a month's nodes."""
    labels = "Hours without PER", "$/kW", _HOURLY, about

    def in_full() -> Quantity:
        hours = sum(len(hour_endings(day.day)) - len(day.hourly) for day in days)
        none = stated(ZERO, f"the LMP is at or below the Strike Price in {hours} hours")
        return none.named(*labels, given=[node for day in days for node in day.grounds()])

    return Deferred(ZERO, *labels, "", in_full)


@once_for_the_facts
def _unpriced_hours(run: Run, location: str, month: Month) -> str:
    days = [run.facts.series(Lmp, location, day) for day in month.days()]
    if not any(series.steps for series in days):
        return month
    partial = (series for series in days if len(series.steps) < len(hour_endings(series.day)))
    hours = [Hour(s.day, n) for s in partial for n in range(len(hour_endings(s.day))) if n not in s.steps]
    return describe_hours(hours)


def hour_against_strike(run: Run, zone: Zone, hour: Hour) -> tuple[Quantity, Quantity, Quantity]:
    """An hour's LMP, Strike Price and Hourly PER."""
    locations = _locations(zone)
    if any(run.facts.hour(Lmp, place, hour) is None for place in locations):
        raise lacking(f"lmps: supply the prices at {', '.join(locations)} for", hour)
    lmp, strike_price = both(
        lambda: _zone_lmp(run, zone.name, locations, hour), lambda: strike(run, hour.day).price
    )
    return lmp, strike_price, _hourly_per(run, zone.name, hour, lmp)


def _hourly_per(run: Run, zone: str, hour: Hour, lmp: Quantity) -> Quantity:
    """NOTHING where the price is at or below the strike."""
    margin = lmp - strike(run, hour.day).price
    if margin.sign <= 0:
        return NOTHING
    # The floor never binds here, but does in a workbook whose LMP is lowered.
    rent = greatest(0, margin) * _scaling_factor(run, hour) * run.number("per.availability_factor", hour.day)
    return (rent / KW_PER_MW).named("Hourly PER", "$/kW", _HOURLY, f"{zone}, {hour}")


def _day_of_rent(run: Run, zone: str, locations: tuple[str, ...], day: date) -> _DayOfRent:
    strike_price = strike(run, day).price
    prices = [_prices(run, location, day) for location in locations]
    result = _DayOfRent(day, strike_price, prices, [], [])
    # A weighted mean cannot exceed all its parts, so the other hours need no loads.
    candidates = {elapsed for own in prices for elapsed in own.hours_above(strike_price)}

    def look_at(hour: Hour) -> None:
        lmp = _zone_lmp(run, zone, locations, hour)
        if (rent := _hourly_per(run, zone, hour, lmp)) is NOTHING:
            result.near_misses.append(lmp)
        else:
            result.hourly.append(rent)

    each(look_at, [Hour(day, elapsed) for elapsed in sorted(candidates)])
    return result


@once_for_the_facts
def _prices(run: Run, location: str, day: date) -> _DayOfPrices:
    return _DayOfPrices(run.facts.series(Lmp, location, day))


def _zone_lmp(run: Run, zone: str, locations: tuple[str, ...], hour: Hour) -> Quantity:
    prices = [
        run.facts.series(Lmp, place, hour.day).number(hour.elapsed, "price", "LMP") for place in locations
    ]
    if len(prices) == 1:
        return prices[0]
    loads = each(lambda place: _load(run, place, hour, "Load"), locations)
    if not total(loads).sign:
        raise lacking(f"loads: the load of {zone} is zero, so its LMPs have no weights; correct", hour)
    mean = total(price * load for price, load in zip(prices, loads, strict=True)) / total(loads)
    return mean.named("Load-weighted LMP", "$/MWh", "III.13.7.2.7.1.1", f"{zone}, {hour}")


def _load(run: Run, location: str, hour: Hour, name: str) -> Quantity:
    series = run.facts.series(Load, location, hour.day)
    if hour.elapsed not in series.steps:
        raise lacking(f"loads: supply the load of {location} for", hour)
    return series.number(hour.elapsed, "mw", name)


@once
def _scaling_factor(run: Run, hour: Hour) -> Quantity:
    load_mw, peak_mw = both(
        lambda: _load(run, SYSTEM, hour, "System load"),
        lambda: needed_period_figure(run, Month.of(hour.day).period, "peak_forecast_mw"),
    )
    return least(1, load_mw / peak_mw).named(SCALING_FACTOR, "", _HOURLY, str(hour))
