"""A small, made-up market that each test bends to its own case.

By default: one zone at $3/kW-month, generators A (100 MW) and B (200 MW), one load server, and no PER.
So A's Annualized FCA Payment is 3 × 100 × 1000 × 12 = $3,600,000.
"""

import tempfile
import textwrap
from datetime import date, timedelta
from pathlib import Path

from events.calendar import Month, hour_endings
from ledger import Ledger

PERIODS = [f"{year}-{year - 1999}" for year in range(2010, 2020)]
PER_ZONES = ("ROP", "CT", "ME")
OBLIGATIONS = "id,resource,source,first_month,last_month,mw"


def table(header, *rows):
    return "\n".join([header, *rows]) + "\n"


def monthly_per(zones=PER_ZONES, first="2009-06", last="2020-05", **rents):
    """Published figures: zero, but for those given as m2016_01="1.2"."""
    months = Month(first).through(Month(last))
    rows = (
        f"{m},{zone},monthly_per,{rents.get('m' + m.replace('-', '_'), 0)}" for m in months for zone in zones
    )
    return table("month,zone,name,value", *rows)


def hourly(header, subjects, days, usual, **unusual):
    """Every hour of the days. `unusual` maps a subject to {(day, hour ending): value}."""
    rows = (
        f"{subject},{day},{label},{unusual.get(subject, {}).get((str(day), label), usual)}"
        for subject in subjects
        for day in days
        for label in hour_endings(day)
    )
    return table(header, *rows)


def peaks(*rows, years=range(2008, 2020)):
    return table("peak_year,participant,load_zone,mw", *(f"{year},{row}" for year in years for row in rows))


def zones(*constrained):
    rows = ("ROP,rest_of_pool,", *constrained)
    return table("period,capacity_zone,kind,load_zones", *(f"{p},{row}" for p in PERIODS for row in rows))


def results(*rows, header="capacity_zone,clearing_price"):
    return table(f"period,{header}", *(f"{period},{row}" for period in PERIODS for row in rows))


ONE_ZONE = {
    "zones": zones(),
    "auction_results": results("ROP,3"),
    "resources": table("resource,type,load_zone,participant", "A,generator,NH,NORTH", "B,generator,VT,RIVER"),
    "obligations": table(OBLIGATIONS, "1,A,fca,2012-06,2020-05,100", "2,B,fca,2012-06,2020-05,200"),
    "peak_contributions": peaks("BAY,NH,250"),
    "published": monthly_per(),
}

# C (100 MW) stands in import-constrained CT, at $5. The 400 MW requirement splits 250 : 150.
TWO_ZONES = ONE_ZONE | {
    "zones": zones("CT,import_constrained,CT"),
    "auction_results": results("ROP,3", "CT,5"),
    "resources": ONE_ZONE["resources"] + "C,generator,CT,RIVER\n",
    "obligations": ONE_ZONE["obligations"] + "3,C,fca,2012-06,2020-05,100\n",
    "peak_contributions": peaks("BAY,NH,250", "SOUND,CT,150"),
}


def write(folder, tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in tables.items():
        if text is not None:
            (folder / f"{name}.csv").write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return folder


def add(ledger, reason=None, **tables):
    with tempfile.TemporaryDirectory() as folder:
        return ledger.import_files(write(Path(folder), tables), reason=reason)


def market(base=ONE_ZONE, **tables):
    """A ledger in memory. A table given as None is left out."""
    ledger, tables = Ledger(":memory:"), base | tables
    if tables.get("published") is ONE_ZONE["published"] and tables.get("zones"):
        # Most of the default rows would be the PER of zones that the market does not have.
        tables["published"] = monthly_per([zone for zone in PER_ZONES if zone in tables["zones"]])
    add(ledger, **tables)
    return ledger


def amounts(ledger, month, code, by="subject", **options):
    frame = ledger.settle(month, **options)
    return {getattr(line, by): str(line.amount) for line in frame.itertuples() if line.code == code}


SPIKE = ("2016-08-11", "16")
AUGUST = Month("2016-08").days()
LMPS, LOADS = "location,date,hour_ending,price", "location,date,hour_ending,mw"


def quotes(oil="1.165", gas="3", first=date(2016, 7, 25), days=40):
    """Oil at $1.165/gal is 1.165 × 42 ÷ 5.825 × 1.07 = $8.988/MMBtu, a strike of $197.736/MWh."""
    when = [first + timedelta(days=n) for n in range(days)]
    prices = {"oil": oil, "gas": gas}
    return table("date,fuel,price", *(f"{d},{fuel},{p}" for d in when for fuel, p in prices.items() if p))


def spiked(base=ONE_ZONE, price="1197.736", **tables):
    """One hour $1,000 above the strike, at 80% of the peak: 1000 × 0.8 × 0.95 ÷ 1000 = 0.76."""
    usual = {
        "lmps": hourly(LMPS, ["Hub"], AUGUST, 30, Hub={SPIKE: price}),
        "loads": table(LOADS, "system,2016-08-11,16,20000"),
        "fuel_prices": quotes(),
        "periods": table("period,peak_forecast_mw", "2016-17,25000"),
    }
    return market(base, **(usual | tables))


def rows(*records):
    """A table from dicts, which need not share their columns."""
    columns = list(dict.fromkeys(column for record in records for column in record))
    return table(
        ",".join(columns), *(",".join(str(record.get(c, "")) for c in columns) for record in records)
    )


def with_a(**columns):
    """The default resources, with A's row changed."""
    a = {"resource": "A", "type": "generator", "load_zone": "NH", "participant": "NORTH"}
    return rows(
        a | columns, {"resource": "B", "type": "generator", "load_zone": "VT", "participant": "RIVER"}
    )


def obligations_with_a(*own):
    """B's 200 MW, and these rows for A."""
    usual = {"source": "fca", "first_month": "2010-06", "last_month": "2020-05"}
    mine = ({"id": f"A{n}", "resource": "A", **usual, **row} for n, row in enumerate(own))
    return rows(*mine, {"id": "B", "resource": "B", **usual, "mw": 200})


def explained(ledger, month, code, subject, name, **options):
    """The value and section of the first quantity of that name. Every leaf must cite its source."""
    nodes = list(ledger.explain(month, code, subject, **options).walk())
    assert all(bool(node.inputs) + bool(node.rule) + bool(node.event) == 1 for node in nodes)
    return next((node.value, node.section) for node in nodes if node.name == name)
