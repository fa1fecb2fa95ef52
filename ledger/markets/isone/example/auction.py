"""A made-up auction among the same resources, with new ones, for a later period."""

from ledger.markets.isone.example.shape import (
    AUCTION_PERIOD,
    CONSTRAINED,
    LOAD_SHARES,
    REST_OF_POOL,
    Shape,
    Table,
    capacity_zone,
    decimal,
)
from ledger.markets.isone.example.supply import Unit

# As percentages of what the zone already has: NEMA needs new capacity, and Maine has too much.
_LIMITS = {"CT": 93, "NEMA": 108, "ME": 101}


def auction(shape: Shape, units: list[Unit]) -> dict[str, Table]:
    random, total_kw = shape.random("auction"), sum(unit.kw for unit in units)
    offers: Table = []
    for unit in units:
        own = {"period": AUCTION_PERIOD, "resource": unit.resource}
        kind = random.choices(
            ("existing", "static_delist", "dynamic_delist", "permanent_delist"), (55, 14, 28, 3)
        )[0]
        bid_kw = 0 if kind == "existing" else unit.kw * random.randint(10, 60) // 100
        offers.append(own | {"segment": 1, "kind": "existing", "mw": decimal(unit.kw - bid_kw, 3)})
        if bid_kw:
            price = random.randint(500, 3930) if kind == "dynamic_delist" else random.randint(3940, 11_000)
            offers.append(
                own | {"segment": 2, "kind": kind, "mw": decimal(bid_kw, 3), "price": decimal(price, 3)}
            )
    projects: Table = []
    for number in range(1, max(16, len(units) // 25) + 1):
        name, load_zone = f"N{number:03}", list(LOAD_SHARES)[number % len(LOAD_SHARES)]
        where = {"load_zone": load_zone, "participant": f"DEV{number % 7 + 1:03}"}
        projects.append({"resource": name, "name": f"Made-up project {number}", "type": "generator", **where})
        size = {
            "mw": decimal(random.randint(20_000, 260_000), 3),
            "price": decimal(random.randint(4000, 15_000), 3),
        }
        offers.append(
            {
                "period": AUCTION_PERIOD,
                "resource": name,
                "segment": 1,
                "kind": "new",
                **size,
                "rationable": "no" if number % 3 else "yes",
            }
        )
    zone_kw = {
        zone: sum(unit.kw for unit in units if capacity_zone(unit.load_zone) == zone) for zone in CONSTRAINED
    }
    curve = {
        name: decimal(total_kw * percent // 100, 3)
        for name, percent in (("net_icr_mw", 103), ("curve_top_mw", 100), ("curve_foot_mw", 111))
    }
    return {
        "resources": projects,
        "zones": [
            {
                "period": AUCTION_PERIOD,
                "capacity_zone": zone,
                "kind": kind,
                "load_zones": zone * (zone in CONSTRAINED),
            }
            for zone, kind in {REST_OF_POOL: "rest_of_pool", **CONSTRAINED}.items()
        ],
        "auction_parameters": [
            {
                "period": AUCTION_PERIOD,
                "cone": "14.04",
                "net_cone": "11.08",
                "dynamic_threshold": "3.94",
                **curve,
            }
        ],
        "zone_limits": [
            {"period": AUCTION_PERIOD, "capacity_zone": zone, "mw": decimal(kw * _LIMITS[zone] // 100, 3)}
            for zone, kw in zone_kw.items()
        ],
        "offers": offers,
        "published": [
            {"month": month, "zone": zone, "name": "monthly_per", "value": decimal(random.randint(0, 120), 3)}
            for month in map(AUCTION_PERIOD.first_month.plus, range(-12, 0))
            for zone in (REST_OF_POOL, *CONSTRAINED)
            if month not in shape.priced_months
        ],
    }
