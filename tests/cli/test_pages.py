"""The site, in a real browser and as JSON."""

import html
import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlencode

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright

from ledger import Ledger
from tests.auctions import CURVE, PERIOD, new, old, tables
from tests.market import LMPS, ONE_ZONE, add, spiked, table

ODD = "<b>a/b?&"
LINE = {"participant": "NORTH", "code": "per_adjustment", "subject": "A"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """September is issued, corrected and issued again. In August, A misses two long events in one day."""
    folder = tmp_path_factory.mktemp("site")
    hours = (f"{name},2016-08-11,{hour},{mw}" for name, mw in (("A", 0), ("B", 200)) for hour in range(1, 25))
    spiked(
        resources=ONE_ZONE["resources"].replace("RIVER", ODD),
        shortages=table(
            "id,start,end", "1,2016-08-11 01:00,2016-08-11 08:00", "2,2016-08-11 15:00,2016-08-11 16:00"
        ),
        availability=table("resource,date,hour_ending,available_mw", *hours),
    ).export(folder / "log.jsonl")
    with Ledger(folder / "ledger.db") as ledger:
        ledger.restore(folder / "log.jsonl")
        ledger.issue("2016-09")
        add(ledger, reason="ISO notice", lmps=table(LMPS, "Hub,2016-08-11,16,697.736"))
        ledger.issue("2016-09")
        add(ledger, **tables(old(950), new("N1", 60, 5), new("N2", 50, 9), **CURVE))
    with serving(folder, "--allow-host", "audit.example") as address:
        yield address


@contextmanager
def serving(folder, *options):
    command = [sys.executable, "-m", "ledger", "serve", "--port", "0", "--db", "ledger.db", *options]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield server.stderr.readline().split()[1].rstrip("/")
        finally:
            server.send_signal(signal.SIGINT)
            assert "Traceback" not in server.communicate(timeout=30)[1]


@pytest.fixture
def client(site):
    with httpx.Client(base_url=site, trust_env=False, timeout=60) as opened:
        yield opened


@pytest.fixture
def page(site):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        if os.environ.get("CI"):
            pytest.fail("CI needs Chromium")
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=program).new_page(base_url=site)
        strays = []
        opened.on("request", lambda request: request.url.startswith(site) or strays.append(request.url))
        opened.on("console", lambda message: message.type == "error" and strays.append(message.text))
        yield opened
        assert strays == []


def follow(page, text):
    """By keyboard alone."""
    for _ in range(400):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.tagName == 'A' && document.activeElement.innerText") == text:
            with page.expect_navigation():
                page.keyboard.press("Enter")
            return
    pytest.fail(f"no link {text!r} can be reached at {page.url}")


def test_from_the_months_to_a_source_row_and_its_history_by_keyboard(page):
    page.goto("/")
    for text in ("September 2016", "NORTH", "PER Adjustment", "PER before its cap", "Average Monthly PER"):
        follow(page, text)
    page.get_by_role("row").filter(has_text="2016-08").get_by_role("link", name="Monthly PER").click()
    follow(page, "Hourly PER")
    page.goto(page.url)
    expect(page.locator(".focus")).to_contain_text("0.38 $/kW")
    follow(page, "lmps.csv row 2")
    expect(page.get_by_role("row").nth(1)).to_contain_text("price=1197.736")
    expect(page.get_by_role("row").nth(2)).to_contain_text("ISO notice")


def test_changes_the_replay_form_and_the_charts(page):
    page.goto("/months/2016-09?version=2")
    page.get_by_role("link", name=ODD).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(ODD)
    page.go_back()
    follow(page, "Changes in this version")
    expect(page.get_by_role("region", name="Causes")).to_contain_text("ISO notice")

    follow(page, "Replay")
    page.get_by_label("Months", exact=True).fill("2016-09")
    page.locator("select[name=key]").select_option("per.strike_adder")
    page.get_by_label("New value").fill("250")
    page.keyboard.press("Enter")
    # PER halves from 0.38: 0.19 ÷ 12 × 100,000.
    expect(page.get_by_role("row").filter(has_text="NORTH")).to_contain_text("1,583.34")

    for address, mark in (
        ("/per?months=2016-06..2017-05", "2016-08: 0.38"),
        ("/months/2016-08/prices", "16: 697.736"),
        ("/months/2016-08/penalties", "Penalty: 108,000.00"),
    ):
        page.goto(address)
        assert page.locator("svg rect").filter(has_text=mark).first.bounding_box()["height"] > 10


def test_from_an_auctions_curves_to_why_an_offer_failed(page):
    page.goto("/")
    follow(page, f"Auction for {PERIOD}")
    assert page.locator("svg path.supply").bounding_box()["width"] > 50
    follow(page, "ROP")
    expect(page.locator(".focus")).to_contain_text("7.2")
    page.go_back()
    page.get_by_label("Any resource that offered").fill("N2")
    page.keyboard.press("Enter")
    expect(page.locator("section.card")).to_contain_text("too low for it")


def test_each_page_is_also_documented_json(client):
    paths = client.get("/api/openapi.json").json()["paths"]
    assert len(paths) >= 10
    for path in paths:
        examples = {
            "month": "2016-08" if path.endswith("prices") else "2016-09",
            "position": 1,
            "period": PERIOD,
        }
        query = {"code": "award", "subject": "N1"} if path.endswith("why") else LINE | {"months": "2016-09"}
        assert client.get(path.format(**examples), params=query).json()["position"] > 0, path
        assert client.get(path.format(**examples).removeprefix("/api"), params=query).status_code == 200, path
        assert f"GET {path}" in client.get("/api").text
    line = client.get("/api/months/2016-09/line", params=LINE | {"version": 1}).json()
    assert (line["trail"][0]["value"], line["inputs"][1]["value"]) == ("-6333.33", "300000.00")


@pytest.mark.parametrize(
    ("address", "status", "message"),
    [
        ("/months/2030-01", 409, "obligations: supply"),
        ("/months/June", 400, "expected a month"),
        ("/months/2016-09?version=9", 400, "no version 9"),
        ("/months/2016-09?version=x", 400, "version"),
        (f"/months/2016-09/line?{urlencode(LINE)}&path=9.9", 400, "nothing at 9.9"),
        ("/facts/99999999999999999999", 400, "no fact"),
        ("/replay?rules=/etc/hostname", 400, "rules: expected one of"),
        ("/replay?months=1970-01..2100-01", 400, "at most 120"),
        ("/nowhere", 404, "no such page"),
    ],
)
def test_refusals(client, address, status, message):
    for reply in (client.get(address), client.get(f"/api{address}")):
        assert (reply.status_code, message in reply.text) == (status, True)


def test_it_is_read_only_and_checks_the_host(client):
    assert client.post("/replay").status_code == 405
    statuses = [
        client.get("/", headers={"Host": host}).status_code
        for host in ("localhost:1", "audit.example", "other.example")
    ]
    assert statuses == [200, 200, 400]
    assert "default-src 'none'" in client.get("/").headers["content-security-policy"]


def test_every_link_of_pjm_s_pages_leads_somewhere(run, tmp_path):
    run("demo", tmp_path, "--market", "pjm")
    run("issue", "2014-07", "--market", "pjm")
    with (
        serving(tmp_path, "--market", "pjm") as address,
        httpx.Client(base_url=address, trust_env=False) as client,
    ):
        texts, starts = {}, ("/months/2014-07", "/months/2014-07/daily", "/auctions/2014-15")
        for start in starts:
            for link in re.findall(r'href="(/[^"]*)"', client.get(start).text):
                texts[link] = client.get(html.unescape(link)).raise_for_status().text
        assert "Locational Reliability Charge" in texts[starts[0]]
        assert "Locational Price Adder" in next(
            text for link, text in texts.items() if "EAST%3Aannual" in link
        )
        year = client.get("/api/auctions/2014-15").json()["tables"]
        assert year["auction"]["rows"][-1] == {
            "lda": "EAST",
            "product": "annual",
            "clearing_price": "180",
            "cleared_mw": "330",
        }
        assert client.get("/per").status_code == 404
        assert "/scarcity" in client.get("/months/2026-07").text
        assert "/scarcity" not in texts[starts[0]]
        links = re.findall(r'href="(/months/2026-07/line[^"]*)"', client.get("/months/2026-07/scarcity").text)
        lines = [client.get(html.unescape(link)).raise_for_status().text for link in links]
        assert sum("Charges after the stop-loss" in text for text in lines) == 2
        assert sum("code=bonus_credit" in link for link in links) == 4
        # Without the cap, EAST takes 50 MW fewer and the region clears at 150: 630 MW × 40 × 31 days.
        replay = client.get(
            "/api/replay", params={"months": "2014-07", "rules": "no-mitigation", "reclear": True}
        )
        assert {
            "participant": "PRAIRIE",
            "gains": "781200.00",
            "losses": "0.00",
            "net": "781200.00",
        } in replay.json()["by_participant"]["rows"]


@pytest.mark.parametrize(
    ("month", "linked"), [("2016-08", ["prices", "penalties"]), ("2019-08", ["performance"])]
)
def test_a_month_links_only_to_the_pages_of_its_own_rules(client, month, linked):
    for path in ("/", f"/months/{month}"):
        assert re.findall(rf'href="/months/{month}/(p\w+)"', client.get(path).text) == linked
