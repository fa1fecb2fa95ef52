"""The PER Proxy Unit's fuel cost and Strike Price (III.13.7.2.7.1.1.1)."""

from datetime import date
from typing import NamedTuple

from events.calendar import ONE_DAY, Month
from events.isone import FuelPrice
from projections.core.facts import Entry
from projections.core.missing import both, lacking
from projections.core.run import Run, once
from projections.core.terms import Quantity, Term, greatest, least
from projections.core.units import GALLONS_PER_BARREL, KW_PER_MW

_FUEL_SECTION = "III.13.7.2.7.1.1.1(b)(i)"


class Strike(NamedTuple):
    price: Quantity
    # Oil alone set the cost, for want of a gas quote.
    lacks_gas: bool


@once
def _quotes(run: Run, month: Month) -> dict[tuple[str, date], Entry[FuelPrice]]:
    return {(entry.fact.fuel, entry.fact.date): entry for entry in run.facts.during(FuelPrice, month)}


def _latest_quote(run: Run, fuel: str, day: date) -> Entry[FuelPrice] | None:
    for age in range(1, int(run.number("per.fuel_quote_days", day).value) + 1):
        traded = day - age * ONE_DAY
        if quote := _quotes(run, Month.of(traded)).get((fuel, traded)):
            return quote
    return None


def _cost_of(run: Run, fuel: str, day: date) -> Quantity:
    quote = _latest_quote(run, fuel, day)
    if quote is None:
        days = run.number("per.fuel_quote_days", day).value
        raise lacking(f"fuel_prices: supply a quote for {fuel} from the {days} days before each of", day)
    traded = f"traded {quote.fact.date}"
    if fuel == "gas":
        return quote.number("price", "Gas price", traded, "$/MMBtu")
    per_barrel = quote.number("price", "Oil price", traded, "$/gal") * GALLONS_PER_BARREL
    cost = per_barrel / run.number("per.oil_mmbtu_per_barrel", day) * (1 + run.number("per.oil_markup", day))
    return cost.named("Oil cost", "$/MMBtu", _FUEL_SECTION, str(day))


@once
def strike(run: Run, day: date) -> Strike:
    marginal = run.choice("per.fuel", day)
    lacks_gas = marginal.value == "higher" and _latest_quote(run, "gas", day) is None
    cost: Term
    if lacks_gas or marginal.value in ("oil", "gas"):
        cost = _cost_of(run, "oil" if lacks_gas else marginal.value, day)
    else:
        costs = both(lambda: _cost_of(run, "oil", day), lambda: _cost_of(run, "gas", day))
        cost = greatest(*costs) if marginal.value == "higher" else least(*costs)
    cost = cost.named(
        "Fuel cost",
        "$/MMBtu",
        _FUEL_SECTION,
        str(day),
        given=[marginal, run.number("per.fuel_quote_days", day)],
        note="No gas quote is recent enough, so oil alone sets the cost." if lacks_gas else "",
    )
    price = run.number("per.heat_rate", day) / KW_PER_MW * cost + run.number("per.strike_adder", day)
    return Strike(price.named("Strike Price", "$/MWh", "III.13.7.2.7.1.1.1(a)", str(day)), lacks_gas)
