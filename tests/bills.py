"""Made-up reports in the ISO's form, for June 2016 of the small market."""

import csv
from pathlib import Path

from tests.market import table

SUPPLY = "SR_FCMSUPPLYCREDITSUMSUB"
RESOURCES = (
    "Resource ID,Capacity Supply Obligation,FCA Payment,"
    "Net Capacity Supply Obligation Bilateral Credit or Charge,Net Reconfiguration Auction Credit or Charge,"
    "ART Payment"
)
OBLIGATION_ROWS = (
    "Resource ID,Obligation Source,Capacity Supply Obligation,"
    "Payment Rate,Adjusted Payment Rate,Credit/Charge"
)


def report(
    *sections, name=SUPPLY, customer="RIVER", day="06/01/2016", version="07/08/2016", sub="", count=None
):
    """Each section is its headings and then its rows. Gives the file's name."""
    stamps = [f"{own[6:]}{own[:2]}{own[3:5]}" for own in (day, version)]
    file = f"{name}_000000001_{stamps[0]}00_{stamps[1]}120000{sub and '_' + sub}.CSV"
    rows = [line for own in sections for line in (f"H,{own[0]}", *(f"D,{row}" for row in own[1:]))]
    count = sum(len(own) - 1 for own in sections) if count is None else count
    opening = f"C,{file}", f"C,{customer}", f"C,Date: {day} and Version: {version} 12:00:00 GMT"
    Path(file).write_text(table("C,A made-up report", *opening, *rows, f"T,{count} lines"))
    return file


def supply(*rows, detail=(), **about):
    """A row is a resource, its CSO and its FCA payment. RIVER is due 600,000 for B and 500,000 for C."""
    resources = (RESOURCES, *(f"{row},0,0,0" for row in rows))
    return report(resources, *([(OBLIGATION_ROWS, *detail)] if detail else ()), **about)


def rows(result):
    return list(csv.reader(result.out.splitlines()))[1:]


def saved(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name
