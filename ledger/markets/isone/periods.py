"""The periods' zones and published auction figures, as tables for the user to check and import."""

import tomllib
from importlib.resources import files
from typing import Any

from events.calendar import Period
from events.errors import InputError
from ledger.reports.templates import Starter

_PRICES = "These prices come from public compilations, and were not checked against the ISO's own reports."
_ZONES = "We compiled these zones, and did not check them against the ISO's own reports."
_INTERFACES = "An import whose interface cleared at its own price needs that price in the table interfaces."


def _zone_row(period: Period, name: str, zones: dict[str, Any]) -> dict[str, object]:
    nested = {held for other in zones.values() if other.get("within") == name for held in other["load_zones"]}
    own = " ".join(load_zone for load_zone in zones[name]["load_zones"] if load_zone not in nested)
    return {"period": period, "capacity_zone": name, **zones[name], "load_zones": own}


def period_tables(periods: list[Period]) -> dict[str, Starter]:
    shipped = tomllib.loads((files(__package__) / "periods.toml").read_text("utf-8"))
    known = shipped["periods"]
    if absent := [period for period in periods if period not in known]:
        raise InputError(
            f"--period: expected {min(known)} to {max(known)}; we have no figures for {absent[0]}."
        )
    zones: list[dict[str, object]] = []
    results: list[dict[str, object]] = []
    for period in periods:
        prices = known[period]["prices"]
        zones += [_zone_row(period, name, {own: shipped["zones"][own] for own in prices}) for name in prices]
        results += [
            {"period": period, "capacity_zone": name, "clearing_price": prices[name]} for name in prices
        ]
    starts: list[dict[str, object]] = [
        {"period": period, "starting_price": known[period]["starting_price"]} for period in periods
    ]
    years = ", ".join(str(period.first_month.year - 1) for period in periods)
    return {
        "zones": Starter(zones, (_ZONES,)),
        "auction_results": Starter(results, (_PRICES, _INTERFACES)),
        "periods": Starter(starts, (_PRICES,)),
        "peak_contributions": Starter(
            [], (f"A load server gives its own contributions to the peak of {years}.",)
        ),
        "published": Starter(
            [],
            (
                "From June 2022, a load server gives three figures for each month and zone: "
                "zonal_capacity_obligation, peak_contribution and effective_charge_rate.",
            ),
        ),
    }
