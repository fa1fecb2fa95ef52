"""The energy market's prices and loads, and the fuel quotes behind the strike price."""

from typing import Literal

from events.base import Fact, HourlyFact
from events.calendar import Month
from events.fields import MW, Day, EnergyPrice, HourStart, Number
from events.isone.fields import LoadLocation, PriceLocation


class Lmp(HourlyFact):
    """A real-time Locational Marginal Price."""

    table = "lmps"
    key_columns = ("location", "hour_start")

    location: PriceLocation
    hour_start: HourStart
    price: EnergyPrice


class Load(HourlyFact):
    table = "loads"
    key_columns = ("location", "hour_start")

    location: LoadLocation
    hour_start: HourStart
    mw: MW


class FuelPrice(Fact):
    """A quote by its trade date: oil in $/gal, gas in $/MMBtu."""

    table = "fuel_prices"
    key_columns = ("date", "fuel")
    within_one_month = True

    date: Day
    fuel: Literal["oil", "gas"]
    price: Number

    def months(self) -> tuple[Month, Month]:
        return Month.of(self.date), Month.of(self.date)
