"""Made-up load servers, with their peak contributions, credits and transfer rights."""

from ledger.markets.isone.example.shape import (
    CONSTRAINED,
    LOAD_SHARES,
    REST_OF_POOL,
    SYSTEM_PEAK_MW,
    Shape,
    Table,
    decimal,
    span,
)


def load_servers(shape: Shape) -> list[str]:
    return [f"LSE{number:03}" for number in range(1, shape.load_servers + 1)]


def peak_contributions(shape: Shape, years: range) -> Table:
    random, servers = shape.random("load"), load_servers(shape)
    sizes = {
        zone: {server: random.randint(1, 20) ** 3 for server in random.sample(servers, len(servers) // 3 + 1)}
        for zone in LOAD_SHARES
    }
    # Whatever the draw, every server has load somewhere.
    for server in servers:
        sizes[random.choice(list(LOAD_SHARES))].setdefault(server, random.randint(1, 20) ** 3)
    rows: Table = []
    for year in years:
        for zone, own in sizes.items():
            zone_kw = SYSTEM_PEAK_MW * 10 * LOAD_SHARES[zone]
            for server, size in sorted(own.items()):
                kw = zone_kw * size * random.randint(94, 106) // (100 * sum(own.values()))
                rows.append(
                    {"peak_year": year, "participant": server, "load_zone": zone, "mw": decimal(kw, 3)}
                )
    return rows


def credits_and_rights(shape: Shape) -> dict[str, Table]:
    random, servers = shape.random("rights"), load_servers(shape)
    hqicc: Table = []
    trades: Table = []
    rights: Table = []
    for period in shape.periods:
        year = period[:4]
        for server in random.sample(servers, min(6, len(servers))):
            mw = decimal(random.randint(40_000, 240_000), 3)
            hqicc.append({"id": f"{year}-{server}", "participant": server, **span(period), "mw": mw})
        for zone in (REST_OF_POOL, *CONSTRAINED):
            sheds, takes = random.sample(servers, 2)
            sides = {"from_participant": sheds, "to_participant": takes, "capacity_zone": zone}
            mw = decimal(random.randint(5_000, 40_000), 3)
            trades.append({"id": f"{year}-{zone}", **sides, **span(period, random.randrange(6)), "mw": mw})
        for zone in CONSTRAINED:
            for basis in ("pool_planned_unit", "transmission_upgrade"):
                kw = random.randint(10_000, 60_000)
                holder = {"participant": random.choice(servers), "load_zone": zone, "basis": basis}
                winter_mw = decimal(kw * 11 // 10, 3) if basis == "pool_planned_unit" else None
                size = {"mw": decimal(kw, 3), "winter_mw": winter_mw}
                rights.append({"id": f"{year}-{zone}-{basis}", **holder, **span(period), **size})
    return {"hqicc": hqicc, "load_bilaterals": trades, "ctrs": rights}


def network_loads(shape: Shape) -> Table:
    rows: Table = []
    for month in shape.obligation_months:
        random = shape.random(f"network {month}")
        for zone, share in LOAD_SHARES.items():
            for owner in ("WIRES1", "WIRES2"):
                mw = decimal(SYSTEM_PEAK_MW * share * random.randint(300, 450) // 100, 3)
                rows.append({"month": month, "participant": owner, "load_zone": zone, "mw": mw})
    return rows
