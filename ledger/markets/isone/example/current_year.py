"""The same made-up fleet and load servers in a year under today's rules."""

from datetime import datetime, timedelta
from decimal import Decimal

from events.calendar import INTERVAL_MINUTES
from ledger.markets.isone.example import load
from ledger.markets.isone.example.shape import (
    CURRENT_PERIOD,
    REST_OF_POOL,
    SCARCE_MONTH,
    Shape,
    Table,
    decimal,
    span,
)
from ledger.markets.isone.example.supply import Unit, fleet
from projections.core.money import EXACT

# Each zone's kind, load zones, outer zone and price in thousandths.
_ZONES = {
    REST_OF_POOL: ("rest_of_pool", "", "", 2600),
    "SENE": ("import_constrained", "NEMA RI SEMA", "", 3100),
    "NNE": ("export_constrained", "NH VT", "", 2450),
    "ME": ("export_constrained", "ME", "NNE", 2300),
}
# Each annual auction's prices, in hundredths of the Forward Capacity Auction's.
_ANNUAL_AUCTIONS = {"ara1": 80, "ara2": 95, "ara3": 120}
_ELECTED_FOR = CURRENT_PERIOD.plus(-5)
_ENDED_TYPES = ("real_time_demand_response", "emergency_generation")
# At $9,337/MWh and a ratio above 0.9, 95 minutes of nothing pass a stop-loss of $12.50/kW.
_SCARCE_FROM, _SCARCE_INTERVALS = datetime.fromisoformat(f"{SCARCE_MONTH}-11 17:20"), 19
_YEAR = span(CURRENT_PERIOD)


def tables(shape: Shape) -> dict[str, Table]:
    units = [unit for unit in fleet(shape) if unit.type not in _ENDED_TYPES]
    return _frame() | _supply(shape, units) | _scarcity(shape, units) | _load(shape)


def _price(zone: str, auction: str) -> object:
    return decimal(_ZONES[zone][3] * _ANNUAL_AUCTIONS[auction] // 100, 3)


def _zone_of(unit: Unit) -> str:
    return next((zone for zone, own in _ZONES.items() if unit.load_zone in own[1].split()), REST_OF_POOL)


def _frame() -> dict[str, Table]:
    period = {"period": CURRENT_PERIOD}
    return {
        "periods": [{**period, "starting_price": decimal(12_500, 3)}],
        "zones": [
            {**period, "capacity_zone": zone, "kind": kind, "load_zones": load_zones, "within": within}
            for zone, (kind, load_zones, within, _) in _ZONES.items()
        ],
        "auction_results": [
            {**period, "capacity_zone": zone, "clearing_price": decimal(own[3], 3)}
            for zone, own in _ZONES.items()
        ],
        "reconfiguration_results": [
            {**period, "auction": auction, "capacity_zone": zone, "clearing_price": _price(zone, auction)}
            for auction in _ANNUAL_AUCTIONS
            for zone in _ZONES
        ],
        "handy_whitman": [
            {"year": _ELECTED_FOR.first_month.year - 1, "index": 720},
            {"year": CURRENT_PERIOD.first_month.year - 1, "index": 880},
        ],
    }


def _supply(shape: Shape, units: list[Unit]) -> dict[str, Table]:
    random, servers = shape.random("current supply"), load.load_servers(shape)
    held: Table = []

    def hold(unit: Unit, name: str, source: str, kw: int, **terms: object) -> None:
        own = {
            "id": f"{CURRENT_PERIOD[:4]}-{unit.resource}{name}",
            "resource": unit.resource,
            "source": source,
        }
        held.append({**own, **_YEAR, "mw": decimal(kw, 3), **terms})

    for number, unit in enumerate(units):
        self_kw = unit.kw // 4 if number % 40 == 7 else 0
        election = {"price": decimal(4600, 3), "cleared_period": _ELECTED_FOR} if number % 90 == 3 else {}
        hold(unit, "", "fca", unit.kw - self_kw, **election)
        if self_kw:
            hold(unit, "-self", "self_supply", self_kw, for_participant=random.choice(servers))
        if unit.type == "intermittent":
            hold(unit, "-winter", "fca", unit.kw // 3, **span(CURRENT_PERIOD, 4), seasonal="yes")
        if number % 24 == 5:
            auction, kw = random.choice(list(_ANNUAL_AUCTIONS)), unit.kw // 5
            for party, name, signed in ((unit, "-shed", -kw), (units[number - 1], "-taken", kw)):
                hold(
                    party,
                    name,
                    "reconfiguration",
                    signed,
                    auction=auction,
                    price=_price(_zone_of(party), auction),
                )
    retiring, sponsored, late = units[1], units[2], units[6]
    swapped = {"price": decimal(1200, 3)}
    hold(retiring, "-retired", "substitution", -(retiring.kw // 10), **swapped, bid_price=decimal(800, 3))
    hold(sponsored, "-sponsored", "substitution", retiring.kw // 10, **swapped)
    sides = {
        "from_resource": units[5].resource,
        "to_resource": units[4].resource,
        "capacity_zone": _zone_of(units[5]),
    }
    return {
        "obligations": held,
        "reconfiguration_transactions": [
            {
                "period": CURRENT_PERIOD,
                "id": "T1",
                "auction": "ara3",
                **sides,
                "mw": 10,
                "price": decimal(3000, 3),
            }
        ],
        "failure_to_cover": [
            {
                "month": SCARCE_MONTH,
                "resource": late.resource,
                "mw": decimal(late.kw // 20, 3),
                "rate": decimal(3120, 3),
            }
        ],
        "energy_efficiency": [
            {"resource": unit.resource, **_YEAR, "mw": decimal(unit.kw * 3 // 4, 3)}
            for unit in units
            if unit.type == "on_peak"
        ],
    }


def _scarcity(shape: Shape, units: list[Unit]) -> dict[str, Table]:
    random = shape.random("scarcity")
    starts = [
        f"{_SCARCE_FROM + timedelta(minutes=INTERVAL_MINUTES * n):%Y-%m-%d %H:%M}"
        for n in range(_SCARCE_INTERVALS)
    ]
    provided: Table = []
    for unit in units:
        # The first generator always fails, so that a market of any size reaches a stop-loss.
        usual = 0 if unit is units[0] else random.choices((100, 92, 60, 0), (62, 26, 9, 3))[0]
        kw = unit.kw // 4 if unit.type == "on_peak" else unit.kw
        for start in starts:
            mw = decimal(kw * usual * random.randint(97, 106) // 10_000, 3)
            provided.append({"resource": unit.resource, "interval_start": start, "provided_mw": mw})
    return {
        "scarcity_intervals": [
            {"interval_start": start, "balancing_ratio": decimal(random.randint(905, 945), 3)}
            for start in starts
        ],
        "performance": provided,
    }


def _load(shape: Shape) -> dict[str, Table]:
    random, servers = shape.random("current load"), load.load_servers(shape)
    year = CURRENT_PERIOD.first_month.year - 1
    peaks = load.peak_contributions(shape, range(year, year + 1))
    # In each load zone, a tenth of one server's customers move to the next in the middle of the month.
    shifted: Table = []
    for load_zone in dict.fromkeys(row["load_zone"] for row in peaks):
        own = [row for row in peaks if row["load_zone"] == load_zone]
        if len(own) > 1:
            kw = [int(Decimal(str(row["mw"])).scaleb(3, EXACT)) for row in own[:2]]
            when = {"load_zone": load_zone, "date": f"{SCARCE_MONTH}-{random.randint(5, 25):02}"}
            for row, moved_kw in zip(own, (kw[0] - kw[0] // 10, kw[1] + kw[0] // 10), strict=False):
                shifted.append({"participant": row["participant"], **when, "mw": decimal(moved_kw, 3)})
    holder = {"participant": random.choice(servers), **_YEAR}
    return {
        "peak_contributions": peaks,
        "daily_peak_contributions": shifted,
        "hqicc": [{"id": f"{year + 1}-HQ", **holder, "mw": 900}],
        "ctrs": [
            {
                "id": f"{year + 1}-upgrade",
                **holder,
                "load_zone": "ME",
                "basis": "transmission_upgrade",
                "mw": 120,
            },
            {
                "id": f"{year + 1}-unit",
                **holder,
                "load_zone": "NEMA",
                "basis": "pool_planned_unit",
                "mw": 40,
                "unit_load_zone": "NH",
            },
        ],
    }
