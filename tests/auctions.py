"""Small, made-up auctions.

By default CONE and Net CONE are $10, so the clock starts at $16, and 1,000 MW are required.
Under CURVE, demand is 1,100 MW − 12.5 × price: each MW short of 1,100 is worth $0.08.
"""

from decimal import Decimal

from tests.market import market, rows

PERIOD = "2018-19"
CURVE = {"curve_top_mw": 900, "curve_foot_mw": 1100}
# The only round ends at $0, so the minimum award holds nothing back from the optimum.
ONE_ROUND = {"auction.round_step": 100}
KINDS = {"CT": "import_constrained", "NEMA": "import_constrained", "ME": "export_constrained"}


def offer(resource, kind, mw, price="", at="NH", by=None, type="generator", over="", **columns):
    row = {"resource": resource, "segment": 1, "kind": kind, "mw": mw, "price": price} | columns
    where = {"type": type, "load_zone": at, "participant": by or f"P-{resource}", "interface": over}
    return row, {"resource": resource} | where


def old(mw, at="NH", **columns):
    return offer(f"OLD-{at}", "existing", mw, at=at, **columns)


def new(resource, mw, price="", **columns):
    return offer(resource, "new", mw, price, **columns)


def part(resource, mw, price="", **columns):
    """A new offer that may be rationed."""
    return new(resource, mw, price, rationable="yes", **columns)


# Whole blocks of one price, of which no few fit the need exactly: the optimum takes many branches to prove.
KNAPSACK = [old(500), *(new(f"N{n}", Decimal(37_000 + n**3 * 7919 % 41_000) / 1000, 5) for n in range(40))]


def tables(*offers, period=PERIOD, limits=None, **parameters):
    limits, within = limits or {}, {"period": period}
    zones = [{"capacity_zone": name, "kind": KINDS[name], "load_zones": name} for name in limits]
    return {
        "zones": rows(
            *(within | zone for zone in [{"capacity_zone": "ROP", "kind": "rest_of_pool"}, *zones])
        ),
        "zone_limits": rows(*(within | {"capacity_zone": z, "mw": mw} for z, mw in limits.items()))
        if limits
        else None,
        "auction_parameters": rows(
            within | {"cone": 10, "net_cone": 10, "net_icr_mw": 1000, "dynamic_threshold": 4} | parameters
        ),
        "resources": rows(*{resource["resource"]: resource for _, resource in offers}.values()),
        "offers": rows(*(within | row for row, _ in offers)),
    }


def interface(**limits):
    return {"interfaces": rows({"period": PERIOD, "interface": "NB", "new_york": "no", **limits})}


def held(*offers, also=None, **options):
    return market({}, **tables(*offers, **options) | (also or {}))


def plain(value):
    return value if value is None or isinstance(value, str) else format(value.normalize(), "f")


def results(ledger, *columns, period=PERIOD, **options):
    """By zone: its price and MW, or the columns named."""
    columns = columns or ("clearing_price", "cleared_mw")
    found = ledger.auction(period, **options).to_dict("records")
    return {row["capacity_zone"]: " ".join(str(plain(row[name])) for name in columns) for row in found}


def awarded(ledger, column="mw", period=PERIOD, **options):
    """By resource, without those made by `old`."""
    found = ledger.show("awards", period, **options).to_dict("records")
    return {row["resource"]: plain(row[column]) for row in found if not row["resource"].startswith("OLD")}
