"""A small, made-up market of 2025-26, with Maine nested in Northern New England.

Supply is paid $795,000 a month for 400 MW. The zones' obligations are 160, 160, 40 and 40 MW, which at their
prices of $2, $4, $1.50 and $1 make an allocator of 1,060. So each zone's FCA rate is 0.75 × its price.
"""

from tests.market import market, rows, table

ZONES = ("ROP", "SENE", "NNE", "ME")
YEAR = {"first_month": "2025-06", "last_month": "2026-05"}
HELD = {"A": 200, "S": 50, "N": 90, "M": 60}


def obligations(*more, **changed):
    """Each resource's row, with the columns given under its name, and further rows."""
    usual = (
        {"id": name, "resource": name, "source": "fca", **YEAR, "mw": mw} | changed.get(name, {})
        for name, mw in HELD.items()
    )
    return rows(*usual, *({"id": f"X{n}", **YEAR} | row for n, row in enumerate(more)))


def prices(auction, *by_zone):
    listed = (f"2025-26,{auction},{zone},{price}" for zone, price in zip(ZONES, by_zone, strict=True))
    return table("period,auction,capacity_zone,clearing_price", *listed)


TODAY = {
    "zones": table(
        "period,capacity_zone,kind,load_zones,within",
        "2025-26,ROP,rest_of_pool,,",
        "2025-26,SENE,import_constrained,NEMA SEMA RI,",
        "2025-26,NNE,export_constrained,NH VT,",
        "2025-26,ME,export_constrained,ME,NNE",
    ),
    "auction_results": table(
        "period,capacity_zone,clearing_price",
        "2025-26,ROP,2",
        "2025-26,SENE,4",
        "2025-26,NNE,1.5",
        "2025-26,ME,1",
    ),
    "resources": table(
        "resource,type,load_zone,participant",
        "A,generator,CT,ACO",
        "S,generator,NEMA,SCO",
        "N,intermittent,NH,NCO",
        "M,on_peak,ME,MCO",
    ),
    "obligations": obligations(),
    "peak_contributions": table(
        "peak_year,participant,load_zone,mw",
        "2024,BAY,CT,40",
        "2024,BAY,WCMA,40",
        "2024,HUB,NEMA,80",
        "2024,HILL,NH,20",
        "2024,PINE,ME,20",
    ),
}


def today(**tables):
    return market(TODAY, **tables)
