"""The made-up market as ordinary input files."""

import csv
import io

from events.tables import TABLES, TABLES_BY_MARKET
from ledger.markets.isone.example import auction, current_year, energy, load, supply
from ledger.markets.isone.example.shape import AUCTION_PERIOD, CURRENT_PERIOD, Shape, Table
from ledger.reports.templates import template_columns

_README = """\
Everything in this folder is made up: the participants, resources, prices, loads and shortages.
`capledger demo` generated it, from seed {shape.seed}.

The files that end in {period} hold that year, under today's rules. The others hold a market of 2016.
Copy a file, keep its name and header, and replace its rows with your own.
"""


def market_tables(shape: Shape) -> dict[str, Table]:
    units = supply.fleet(shape)
    lmps, loads = energy.prices_and_loads(shape)
    # The tables that this market does not use are written empty, as templates.
    tables: dict[str, Table] = {
        **{name: [] for name in TABLES_BY_MARKET["isone"]},
        **supply.market_frame(shape),
        "resources": supply.resources(units),
        **supply.obligations(shape, units, load.load_servers(shape)),
        "lmps": lmps,
        "loads": loads,
        "fuel_prices": energy.fuel_prices(shape),
        "shortages": energy.shortages(shape),
        **supply.availability(shape, units),
        "peak_contributions": load.peak_contributions(
            shape,
            range(shape.periods[0].first_month.year - 2, shape.billed_months[-1].period.first_month.year),
        ),
        **load.credits_and_rights(shape),
        "network_loads": load.network_loads(shape),
        **supply.demand_and_exports(shape, units),
    }
    later = auction.auction(shape, units) if AUCTION_PERIOD not in shape.periods else {}
    return tables | {name: [*tables[name], *rows] for name, rows in later.items()}


def market_files(shape: Shape) -> dict[str, bytes]:
    contents = {f"{name}.csv": _as_csv(name, rows) for name, rows in market_tables(shape).items()}
    current = current_year.tables(shape) if shape.has_current_year else {}
    contents |= {f"{name}-{CURRENT_PERIOD}.csv": _as_csv(name, rows) for name, rows in current.items()}
    return contents | {"README.txt": _README.format(shape=shape, period=CURRENT_PERIOD).encode()}


def _as_csv(table: str, rows: Table) -> bytes:
    """With every column of the table, so that the file serves as a template."""
    out = io.StringIO()
    writer = csv.DictWriter(out, template_columns(TABLES[table]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode()
