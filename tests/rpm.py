"""Small, made-up PJM markets. By default there is one LDA, whose curve falls $1 a MW from (100, $200)."""

import warnings
from decimal import Decimal

from ledger import Ledger, LedgerWarning
from tests.market import add, rows

YEAR = "2014-15"


def of_year(*records, period=YEAR):
    return rows(*({"period": period} | record for record in records))


def listed(header, *lines, period=YEAR):
    return "".join([f"period,{header}\n", *(f"{period},{line}\n" for line in lines)])


def offer(resource, mw, price, **columns):
    usual = {"segment": 1, "seller": resource, "lda": "RTO", "product": "annual"}
    return {"resource": resource, **usual, "max_mw": mw, "price": price} | columns


def curves(*points, period=YEAR):
    """Each as `LDA,MW,price`."""
    return listed("lda,mw,price,point", *(f"{point},{n}" for n, point in enumerate(points)), period=period)


def pjm(**tables):
    ledger = Ledger(":memory:", market="pjm")
    add(ledger, **{f"pjm_{name}": text for name, text in tables.items()})
    return ledger


def auction(*offers, period=YEAR, **tables):
    usual = {
        "ldas": listed("lda", "RTO", period=period),
        "demand_curves": curves("RTO,100,200", "RTO,300,0", period=period),
        "offers": of_year(*offers, period=period),
    }
    return pjm(**usual | tables)


def shown(ledger, what, by, *columns, period=YEAR, **options):
    """One or more columns of a table, by one or more others."""
    frame = ledger.show(what, period, **options)

    def cells(row, names):
        return row[names[0]] if len(names) == 1 else tuple(row[name] for name in names)

    return {cells(row, by.split()): cells(row, columns) for row in frame.to_dict("records")}


def price(ledger, lda="RTO", product="annual", **options):
    return shown(ledger, "auction", "lda product", "clearing_price", **options)[lda, product]


def won(ledger, **options):
    return shown(ledger, "awards", "resource", "mw", **options)


def quietly():
    return warnings.catch_warnings(action="ignore", category=LedgerWarning)


def about(value, places=2):
    return str(round(Decimal(value), places))


def is_sourced(tree):
    return all(bool(node.inputs) + bool(node.rule) + bool(node.event) == 1 for node in tree.walk())


def capped(*offers, caps=None, kinds=None, period=YEAR, **tables):
    """Each offer is existing generation, whose agreed cap is its own price unless `caps` has another."""
    resources = (
        {"resource": name, "kind": "existing", "agreed_cap": (caps or {}).get(name, each["price"])}
        | (kinds or {}).get(name, {})
        for each in offers
        for name in [each["resource"]]
    )
    return auction(*offers, period=period, resources=of_year(*resources, period=period), **tables)
