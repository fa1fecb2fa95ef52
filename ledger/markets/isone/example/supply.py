"""Made-up zones, auction results, resources, obligations and availability."""

from typing import NamedTuple

from events.calendar import Period
from ledger.markets.isone.example.energy import scarcities
from ledger.markets.isone.example.shape import (
    CONSTRAINED,
    LOAD_SHARES,
    REST_OF_POOL,
    SYSTEM_PEAK_MW,
    Shape,
    Table,
    capacity_zone,
    decimal,
    span,
)
from projections.isone.supply.suppliers import DEMAND_TYPES

# The places in the fleet of the unit retained for reliability, and of the exporter.
_RETAINED, _EXPORTER = 5, 1
_SYSTEM_CSO_KW = 33_000_000
# Import-constrained zones hold less capacity than load, and Maine more.
_SUPPLY_SHARES = {"ME": 12, "NH": 13, "VT": 3, "CT": 21, "RI": 7, "SEMA": 17, "WCMA": 16, "NEMA": 11}
_CLEARING_PRICES = {REST_OF_POOL: 3150, "CT": 4200, "NEMA": 14_999, "ME": 2500}
# Each type's share of the count, its relative size, and whether its availability is measured.
_TYPES = {
    "generator": (26, 60, True),
    "import": (2, 80, True),
    "settlement_only": (16, 2, True),
    "demand_response": (6, 5, True),
    "intermittent": (14, 5, False),
    "intermittent_settlement_only": (16, 1, False),
    "on_peak": (6, 6, False),
    "seasonal_peak": (3, 6, False),
    "real_time_demand_response": (7, 4, False),
    "emergency_generation": (4, 4, False),
}


class Unit(NamedTuple):
    resource: str
    type: str
    load_zone: str
    participant: str
    kw: int


def fleet(shape: Shape) -> list[Unit]:
    random = shape.random("fleet")
    load_zones, owners = list(LOAD_SHARES), max(2, shape.resources // 25)
    units = []
    for index in range(shape.resources):
        # Every load zone starts with a generator, so that even the smallest market has a price in each zone.
        first = index < len(load_zones)
        kind = "generator" if first else random.choices(list(_TYPES), [t[0] for t in _TYPES.values()])[0]
        zone = load_zones[index] if first else random.choices(load_zones, list(_SUPPLY_SHARES.values()))[0]
        size = _TYPES[kind][1] * random.randint(3, 30) ** 2
        units.append(Unit(f"R{index + 1:04}", kind, zone, f"GEN{random.randint(1, owners):03}", size))
    sizes = {zone: sum(unit.kw for unit in units if unit.load_zone == zone) for zone in load_zones}
    zone_kw = {zone: _SYSTEM_CSO_KW * share // 100 for zone, share in _SUPPLY_SHARES.items()}
    return [u._replace(kw=max(100, u.kw * zone_kw[u.load_zone] // sizes[u.load_zone])) for u in units]


def market_frame(shape: Shape) -> dict[str, Table]:
    kinds = {REST_OF_POOL: "rest_of_pool", **CONSTRAINED}
    priced = sorted({month.period for month in shape.priced_months})
    return {
        "periods": [{"period": period, "peak_forecast_mw": SYSTEM_PEAK_MW} for period in priced],
        "zones": [
            {
                "period": period,
                "capacity_zone": zone,
                "kind": kind,
                "load_zones": zone * (zone in CONSTRAINED),
            }
            for period in shape.periods
            for zone, kind in kinds.items()
        ],
        "auction_results": [_result(shape, period, zone) for period in shape.periods for zone in kinds],
    }


def _result(shape: Shape, period: Period, zone: str) -> dict[str, object]:
    price = _CLEARING_PRICES[zone] + 250 * shape.periods.index(period)
    row: dict[str, object] = {"period": period, "capacity_zone": zone, "clearing_price": decimal(price, 3)}
    if zone == "NEMA":
        return row | {"condition": "insufficient_competition", "existing_rate": decimal(price * 4 // 9, 3)}
    return row | {"prorated_price": decimal(price * 9 // 10, 3), "condition": "normal"}


def resources(units: list[Unit]) -> Table:
    return [
        {
            "resource": unit.resource,
            "name": f"Made-up {unit.type.replace('_', ' ')} {number}",
            "type": unit.type,
            "load_zone": unit.load_zone,
            "participant": unit.participant,
        }
        for number, unit in enumerate(units, 1)
    ]


def obligations(shape: Shape, units: list[Unit], load_servers: list[str]) -> dict[str, Table]:
    held: Table = []
    bilaterals: Table = []
    for period in shape.periods:
        random = shape.random(f"obligations {period}")
        for number, unit in enumerate(units):
            name = f"{period[:4]}-{unit.resource}"
            own = {"resource": unit.resource, "source": "fca", **span(period)}
            self_kw = unit.kw // 4 if number % 40 == 7 else 0
            status = "new" if random.randrange(20) == 0 else "existing"
            held.append({"id": name, **own, "mw": decimal(unit.kw - self_kw, 3), "status": status})
            if number == _RETAINED:
                held[-1] |= {"retained_price": decimal(5250, 3)}
            if self_kw:
                served = {"for_participant": random.choice(load_servers), "mw": decimal(self_kw, 3)}
                held.append({"id": f"{name}-self", **own, "source": "self_supply", **served})
            if number % 12 == 5:
                other = random.choice([u for u in units[: max(8, number)] if u is not unit])
                first = random.randrange(12)
                trade = {**span(period, first, random.randint(first, 11)), "mw": decimal(unit.kw // 5, 3)}
                trade["price"] = decimal(random.randint(600, 3000), 3)
                if number % 24 == 5:
                    sides = {"from_resource": unit.resource, "to_resource": other.resource}
                    bilaterals.append({"id": f"{name}-bilateral", **sides, **trade})
                else:
                    auction = {"source": "reconfiguration", **trade}
                    held.append({"id": f"{name}-shed", **own, **auction, "mw": decimal(-(unit.kw // 5), 3)})
                    held.append({"id": f"{name}-taken", **own, **auction, "resource": other.resource})
    return {"obligations": held, "cso_bilaterals": bilaterals}


def demand_and_exports(shape: Shape, units: list[Unit]) -> dict[str, Table]:
    values: Table = []
    for month in (month for month in shape.billed_months if month.number in (6, 7, 8, 12, 1)):
        random = shape.random(f"demand {month}")
        for unit in (unit for unit in units if unit.type in DEMAND_TYPES):
            reduction_mw = decimal(unit.kw * random.randint(70, 112) // 100, 3)
            values.append({"resource": unit.resource, "month": month, "reduction_mw": reduction_mw})
    export = {"resource": units[_EXPORTER].resource, "interface_zone": "CT", "mw": 100}
    return {
        "demand_values": values,
        "exports": [{"id": "X1", "period": period, **export} for period in shape.periods],
    }


def availability(shape: Shape, units: list[Unit]) -> dict[str, Table]:
    rows: Table = []
    outages: Table = []
    scarce = scarcities(shape.obligation_months)
    for day in sorted({hour.day for scarcity in scarce for hour in scarcity.hours()}):
        random = shape.random(f"availability {day}")
        zones = {hour: s.zone for s in scarce for hour in s.hours() if hour.day == day}
        for unit in (unit for unit in units if _TYPES[unit.type][2]):
            state = random.choices(("sound", "derated", "forced out", "planned out"), (78, 14, 5, 3))[0]
            # The first generator always fails, so that a market of any size has a penalty to explain.
            state = "forced out" if unit is units[0] else state
            if state == "forced out":
                when = {"start": f"{day} 06:00", "end": f"{day} 23:00"}
                outages.append({"id": f"{unit.resource}-{day}", "resource": unit.resource, **when})
            for hour in (
                hour for hour, zone in zones.items() if zone in (None, capacity_zone(unit.load_zone))
            ):
                percent = {"sound": random.randint(100, 112), "derated": random.randint(35, 95)}.get(state, 0)
                rows.append(
                    {
                        "resource": unit.resource,
                        "date": day,
                        "hour_ending": hour.label,
                        "available_mw": decimal(unit.kw * percent // 100, 3),
                        "exempt_mw": decimal(unit.kw, 3) if state == "planned out" else None,
                    }
                )
    return {"availability": rows, "outages": outages}
