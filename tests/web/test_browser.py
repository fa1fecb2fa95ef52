"""The site in a real browser, at a desk and on a phone."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.auctions import PERIOD
from tests.sites import ODD


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        if os.environ.get("CI"):
            pytest.fail("CI needs Chromium")
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def context(browser, site):
    return browser.new_context(base_url=site)


@pytest.fixture
def page(context, site):
    opened, strays = context.new_page(), []
    opened.on("request", lambda request: request.url.startswith(site) or strays.append(request.url))
    opened.on("console", lambda message: message.type == "error" and strays.append(message.text))
    opened.on("pageerror", strays.append)
    yield opened
    opened.close()
    assert strays == []


def ready(page, address=None):
    if address:
        page.goto(address)
    page.wait_for_selector("main:not([data-pending])")


def follow(page, text, row=""):
    """By keyboard."""
    ready(page)
    within = page.get_by_role("row").filter(has_text=row) if row else page
    with page.expect_navigation():
        within.get_by_role("link", name=text, exact=True).first.press("Enter")
    ready(page)


def test_from_the_overview_to_a_source_row_and_its_history(page):
    page.goto("/")
    expect(page.locator("#needs li").first).to_contain_text("Out of date July 2016 (−$30,000.00)")
    for text in ("September 2016", "NORTH", "PER Adjustment", "PER before its cap", "Average Monthly PER"):
        follow(page, text)
    follow(page, "Monthly PER", "2016-08")
    follow(page, "Hourly PER")
    expect(page.locator(".focus")).to_contain_text("$0.38/kW")
    follow(page, "lmps.csv row 2")
    expect(page.locator("tr.marked")).to_contain_text("697.736")
    page.go_back()
    follow(page, "history", "lmps.csv row 2")
    expect(page.get_by_role("row").nth(1)).to_contain_text("price=1197.736")
    expect(page.get_by_role("row").nth(2)).to_contain_text("ISO notice")


def test_search_and_then_filter_sort_and_download_a_table(page):
    ready(page, "/months")
    page.keyboard.press("/")
    page.keyboard.type("alder")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    follow(page, "Alder Falls A")
    lines = page.locator("#lines")
    lines.get_by_label("Filter Lines").fill("2016 penalty")
    expect(lines.locator("tbody tr")).to_have_count(1)
    with page.expect_download() as saved:
        lines.get_by_role("link", name="CSV").click()
    # 5% and then 5% more of 3 × 90 × 1000 × 12, cut to the day's cap of 10%.
    assert saved.value.path().read_text("utf-8-sig").splitlines()[1:] == [
        "2016-08,NORTH,availability_penalty,A,-324000.00,,Alder Falls"
    ]
    lines.get_by_label("Filter Lines").fill("")
    expect(lines.locator("tbody tr")).to_have_count(20)
    for _ in range(2):
        follow(page, "Amount")
    expect(lines.locator("tbody tr").first).to_contain_text("−$324,000.00")


def test_changes_the_replay_form_and_the_charts(page):
    ready(page, "/months/2016-09?version=2")
    follow(page, ODD)
    expect(page.get_by_role("heading", level=1)).to_have_text(ODD)
    page.go_back()
    follow(page, "Changes in this version")
    expect(page.get_by_role("region", name="Causes")).to_contain_text("ISO notice")
    assert page.locator("figure rect.up").first.bounding_box()["width"] > 10

    follow(page, "Replay")
    page.get_by_label("Months", exact=True).fill("2016-09")
    page.locator("select[name=key]").select_option("per.strike_adder")
    page.get_by_label("New value").fill("250")
    page.keyboard.press("Enter")
    # PER halves from 0.38: 0.19 ÷ 12 × 90,000.
    expect(page.get_by_role("row").filter(has_text="NORTH")).to_contain_text("$1,425.00")

    for address, mark in (
        ("/?period=2016-17", "June 2016: $870,000.00"),
        ("/per?months=2016-06..2017-05", "2016-08: $0.38"),
        ("/months/2016-08/prices", "16: $697.736"),
        ("/months/2018-09/event", "16:05: 110"),
    ):
        ready(page, address)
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


def test_a_page_stops_asking_a_site_that_does_not_answer(page):
    replies = [
        '<link rel="icon" href="data:,"><script src="/site.js" defer></script><main data-pending></main>',
        *["Bad gateway"] * 3,
    ]
    page.route("**/waiting", lambda route: route.fulfill(body=replies.pop(0), content_type="text/html"))
    page.add_init_script("const later = setTimeout; window.setTimeout = (then) => later(then)")
    page.goto("/waiting")
    expect(page.get_by_role("alert")).to_contain_text("stopped answering")
    assert replies == []


def test_on_a_phone_the_amounts_are_on_the_screen(page):
    page.set_viewport_size({"width": 360, "height": 740})
    for address in (
        "/",
        "/months/2016-09?version=2",
        "/months/2016-09/statement?participant=NORTH",
        "/months/2016-09/line?participant=NORTH&code=per_adjustment&subject=A",
        "/months/2016-09/diff?to_version=2",
        "/months/2016-10/bill",
        "/months/2018-09/event",
        "/participant?id=NORTH",
        "/forecast?months=2016-10..2016-12",
    ):
        ready(page, address)
        edges = page.locator("td.figure, .tiles dd span, .across .figure").evaluate_all(
            "cells => cells.map(cell => cell.getBoundingClientRect().right)"
        )
        assert 200 < max(edges) <= 360, address
        assert page.evaluate("document.documentElement.scrollWidth") == 360, address
