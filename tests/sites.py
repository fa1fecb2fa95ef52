"""Serving a ledger's pages, and reading them as a program does."""

import html
import re
import signal
import subprocess
import sys
from contextlib import chdir, contextmanager

import httpx

from ledger import Ledger
from tests.auctions import CURVE, new, old, tables
from tests.bills import supply
from tests.market import LMPS, OBLIGATIONS, add, monthly_per, spiked, table

ODD = "<b>a/b?&"
LINE = {"participant": "NORTH", "code": "per_adjustment", "subject": "A"}
SCARCE = ("2018-09-03 16:00", "2018-09-03 16:05", "2018-09-03 18:00")


def build(folder):
    """In 2016, July is out of date; in August, A misses two long events in one day; September is issued,
    corrected twice and issued again; and October's bill is short, and disputed. In September 2018, A is short
    in two events."""
    hours = (f"{name},2016-08-11,{hour},{mw}" for name, mw in (("A", 0), ("B", 200)) for hour in range(1, 25))
    provided = (
        f"{name},{at},{mw}"
        for name, own in (("A", (20, 110, 50)), ("B", [200] * 3))
        for at, mw in zip(SCARCE, own, strict=True)
    )
    spiked(
        resources=table(
            "resource,name,type,load_zone,participant",
            "A,Alder Falls,generator,NH,NORTH",
            f"B,=Birch Point,generator,VT,{ODD}",
        ),
        obligations=table(
            OBLIGATIONS,
            *(
                f"{n},{name},fca,{months},{mw}"
                for n, (name, mw) in enumerate((("A", 100), ("B", 200)), 1)
                for months in ("2016-06,2017-05", "2018-06,2019-05")
            ),
        ),
        published=monthly_per(["ROP"]).replace("2016-08,ROP,monthly_per,0\n", ""),
        periods=table("period,peak_forecast_mw,starting_price", "2016-17,25000,", "2018-19,,15"),
        shortages=table(
            "id,start,end", "1,2016-08-11 01:00,2016-08-11 08:00", "2,2016-08-11 15:00,2016-08-11 16:00"
        ),
        availability=table("resource,date,hour_ending,available_mw", *hours),
        scarcity_intervals=table("interval_start,balancing_ratio", *(f"{at},0.8" for at in SCARCE)),
        performance=table("resource,interval_start,provided_mw", *provided),
    ).export(folder / "log.jsonl")
    with Ledger(folder / "ledger.db") as ledger:
        ledger.restore(folder / "log.jsonl")
        ledger.issue("2016-07")
        ledger.issue("2016-09")
        add(ledger, reason="ISO notice", lmps=table(LMPS, "Hub,2016-08-11,16,697.736"))
        add(ledger, reason="Audit", obligations=table(OBLIGATIONS, "1,A,fca,2016-06,2017-05,90"))
        ledger.issue("2016-09")
        add(ledger, **tables(old(950), new("N1", 60, 5), new("N2", 50, 9), **CURVE) | {"periods": None})
        with chdir(folder):
            ledger.import_files(
                supply("A,88,264000", customer="NORTH", day="10/01/2016", version="11/07/2016")
            )
        ledger.open_dispute("2016-10", "fca_payment", "A", reason="Our CSO is 90 MW")


@contextmanager
def serving(folder, *options):
    command = [sys.executable, "-m", "ledger", "serve", "--port", "0", "--db", "ledger.db", *options]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield server.stderr.readline().split()[1].rstrip("/")
        finally:
            server.send_signal(signal.SIGINT)
            assert "Traceback" not in (said := server.communicate(timeout=30)[1]), said


def client_of(address, **options):
    return httpx.Client(base_url=address, trust_env=False, timeout=60, **options)


def links_in(text):
    return [html.unescape(link).partition("#")[0] for link in re.findall(r'href="(/[^"]*)"', text)]


def crawl(client, *starts):
    """One reply for each kind of link: its path, whether it is issued, and whether it is a workbook."""
    replies, waiting, seen = {}, list(starts), set()
    while waiting:
        link = httpx.URL(waiting.pop(0))
        kind = (
            re.sub(r"[0-9-]+", "", link.path),
            "version" in link.params,
            link.params.get("download") == "xlsx",
        )
        if str(link) in starts or kind not in seen:
            seen.add(kind)
            if str(link) not in replies:
                replies[str(link)] = reply = client.get(link)
                assert reply.status_code == 200, (str(link), reply.text[-1500:])
                waiting += links_in(reply.text) if "html" in reply.headers["content-type"] else []
    return replies
