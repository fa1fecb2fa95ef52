"""What the pages hold, as HTML, JSON and files."""

import csv
import io
import re
from urllib.parse import urlencode

import openpyxl
import pytest

from ledger import Ledger
from ledger.web.pages import Pages
from ledger.web.records import Records
from tests.auctions import PERIOD
from tests.market import OBLIGATIONS, ONE_ZONE, TWO_ZONES, add, table, write
from tests.sites import LINE, ODD, crawl, links_in
from tests.web.hosting import hosting


def cells(found, *columns):
    return [tuple(row[column] for column in columns) for row in found["rows"]]


def test_the_overview_gives_each_month_s_true_state_and_what_needs_attention(client):
    found = client.get("/api/overview?period=2016-17").json()
    months = {row.pop("month"): tuple(row.values()) for row in found["months"]["rows"]}
    # 300 MW at $3 were issued for July, and 290 MW stand now. PER then takes 0.38 ÷ 12 off each kW.
    assert months["2016-07"] == ("out of date", 1, "900000.00", "-30000.00", 0, None, None, 0)
    assert months["2016-09"] == ("issued", 2, "860816.67", None, 0, None, None, 0)
    assert months["2016-10"] == ("ready", None, "860816.67", None, 0, "-6000.00", 1, 1)
    needs = {own["need"]: list(own["months"]) for own in found["needs"]}
    assert list(needs.items())[:3] == [
        ("out of date", ["2016-07"]),
        ("bill differs", ["2016-10"]),
        ("disputed", ["2016-10"]),
    ]
    assert "2016-09" not in {month for own in needs.values() for month in own}


def test_a_portfolio_opens_on_its_own_figures_and_has_no_menu_for_other_eras(shared):
    with Ledger() as ledger:
        ledger.setup(portfolio=True)
        ledger.import_files(shared / "cases/iso-bill/input")
    from ledger.markets.isone.pages import PAGES

    pages = PAGES(Records("ledger.db", "isone"))
    found = pages.overview()
    # 262 MW and 40 MW at $2.591.
    assert (found.portfolio, str(found.latest_totals.rows[0]["total"])) == (True, "782482.00")
    assert [row["subject"] for row in found.latest_lines.rows] == ["1001", "1002"]
    assert {"/per", "/disputes"}.isdisjoint(dict(pages.outline().menu))


def test_a_participant_and_a_resource_have_a_history(client):
    north = client.get("/api/participant?id=NORTH").json()
    assert {("2016-07", 1, "300000.00"), ("2016-09", 2, "267150.00"), ("2016-06", None, "270000.00")} <= set(
        cells(north["months"], "month", "version", "total")
    )
    assert cells(north["resources"], "resource", "name") == [("A", "Alder Falls")]
    birch = client.get("/api/resource?id=B").json()
    assert ("2016-09", "593666.67") in cells(birch["months"], "month", "total")
    assert cells(birch["facts"], "file", "row") == [("resources.csv", 3)]


def test_a_resource_that_bears_a_zone_s_name_has_none_of_the_zone_s_lines(tmp_path):
    renamed = {name: TWO_ZONES[name].replace("C,gen", "CT,gen").replace(",C,", ",CT,") for name in TWO_ZONES}
    renamed["obligations"] = renamed["obligations"].replace("2012-06,2020-05", "2016-06,2016-06")
    with Ledger() as ledger:
        ledger.import_files(write(tmp_path / "input", renamed))
    lines = Pages(Records("ledger.db", "isone")).resource("CT").lines.rows
    assert [(row["code"], str(row["amount"])) for row in lines] == [("fca_payment", "500000.00")]


@pytest.mark.parametrize(
    ("words", "kind", "column", "expected"),
    [
        ("nor", "participants", "participant", ["NORTH"]),
        ("BIRCH po", "resources", "resource", ["B"]),
        ("lmps", "files", "reason", ["ISO notice", None]),
        ("alder penalty august", "lines", "amount", ["-324000.00"]),
        ("−$2,850.00 2016-09", "lines", "code", ["per_adjustment"]),
        ("nothing like it", "lines", "code", []),
    ],
)
def test_one_box_finds_each_kind_of_thing(client, words, kind, column, expected):
    assert [
        row[column] for row in client.get("/api/search", params={"q": words}).json()[kind]["rows"]
    ] == expected


def test_a_download_holds_every_row_that_passes_the_filter_in_the_order_asked_for(client):
    query = {"version": 2, "table": "lines", "filter": "fca", "sort": "-amount"}
    saved = client.get("/months/2016-09", params=query | {"download": "csv"})
    assert "2016-09%20version%202%20lines.csv" in saved.headers["content-disposition"]
    assert [row[1:] for row in csv.reader(saved.content.decode("utf-8-sig").splitlines())] == [
        ["participant", "code", "subject", "amount", "name"],
        [ODD, "fca_payment", "B", "600000.00", "'=Birch Point"],
        ["NORTH", "fca_payment", "A", "270000.00", "Alder Falls"],
    ]
    book = client.get("/months/2016-09", params=query | {"download": "xlsx"}).content
    sheet = openpyxl.load_workbook(io.BytesIO(book), data_only=True)["Lines"]
    assert [cell.value for cell in sheet["E"]] == ["amount", 600000, 270000, 870000]
    assert "$870,000.00" in client.get("/months/2016-09", params=query).text


def test_a_line_downloads_as_its_live_workbook(client):
    saved = client.get("/months/2016-09/line.xlsx", params=LINE | {"version": 1}).content
    formulas, values = (
        [
            cell.value
            for row in openpyxl.load_workbook(io.BytesIO(saved), data_only=only).active
            for cell in row
        ]
        for only in (False, True)
    )
    assert formulas[values.index(-6333.33)].startswith("=")


def test_a_source_row_opens_in_its_file_on_the_page_that_holds_it(client):
    position = next(
        row["position"]
        for row in client.get("/api/files").json()["files"]["rows"]
        if (row["file"], row["reason"]) == ("lmps.csv", None)
    )
    # The header, ten whole days, and then hour 16.
    page = client.get(f"/files/{position}?row=257").text
    assert "1197.736" in re.search(r'<tr class="marked">.*?</tr>', page)[0]
    assert client.get(f"/files/{position}/original").text.splitlines()[256] == "Hub,2016-08-11,16,1197.736"
    found = client.get(f"/api/files/{position}?page=8").json()
    assert (found["pages"], found["rows"]["rows"][-1]["row"]) == (8, 745)


def test_the_waterfall_gives_each_cause_its_dollars(client):
    def steps(**query):
        found = client.get("/api/months/2016-09/diff", params={"participant": "NORTH", **query}).json()
        return found["before"], cells(found["waterfall"], "cause", "reason", "change"), found["after"]

    # PER on 100 MW falls from 6,333.33 to 3,166.67. Then 10 MW less is 30,000 less, and 316.67 less PER.
    prices, mw = ("lmps in lmps.csv", "ISO notice"), ("obligations in obligations.csv", "Audit")
    assert steps(to_version=2) == ("293666.67", [(*prices, "3166.66"), (*mw, "-29683.33")], "267150.00")
    backwards = steps(from_version=2, to_version=1)
    assert backwards == ("267150.00", [(*mw, "29683.33"), (*prices, "-3166.66")], "293666.67")


def test_the_waterfall_joins_corrections_that_settle_only_together_and_ends_with_the_rules():
    stored = Ledger()
    add(stored, **ONE_ZONE)
    stored.issue("2016-06")
    add(stored, obligations=table(OBLIGATIONS, "3,C,fca,2016-06,2016-06,10"))
    add(stored, resources=table("resource,type,load_zone,participant", "C,generator,NH,NORTH"))
    add(stored, published=table("month,zone,name,value", "2016-05,ROP,monthly_per,1.2"), reason="Notice")
    stored.issue("2016-06", rules="no-per")
    stored.close()
    found = (
        Pages(Records("ledger.db", "isone")).diff("2016-06", to_version=2, participant="NORTH").waterfall.rows
    )
    # 10 MW at $3. The rule leaves no PER, so the published figure is no cause of the change.
    assert [(row["cause"], str(row["change"])) for row in found] == [
        ("obligations in obligations.csv, with resources in resources.csv", "30000.00"),
        ("Other imports", "-11000.00"),
        ("Revised rules", "11000.00"),
    ]


def test_a_scarcity_event_interval_by_interval(client):
    found = client.get("/api/months/2018-09/event").json()
    # At $2,000/MWh an interval's MW is $166.67. Of the 110 MW, the 10 above the CSO do not count back.
    assert cells(found["intervals"], "event", "obligation_mw", "provided_mw", "amount", "loss_so_far") == [
        (1, "80", "20", "-10000.00", "10000.00"),
        (1, "80", "110", "5000.00", "6666.67"),
        (2, "80", "50", "-5000.00", "11666.67"),
    ]
    # 100 MW at the starting price of $15.
    assert (found["resource"], found["stop_loss"], found["room"]) == ("A", "1500000.00", "1488333.33")
    exposed = client.get("/api/months/2018-10/exposure?ratio=0.9").json()
    assert cells(exposed["resources"], "resource", "cost") == [("B", "360000.00"), ("A", "180000.00")]


def test_the_bill_s_page_gives_the_difference_its_cause_and_the_dispute(client):
    found = client.get("/api/months/2016-10/bill").json()
    assert cells(found["differences"], "ours", "theirs", "difference") == [
        ("270000.00", "264000.00", "-6000.00")
    ]
    assert "is 88 MW, and ours is 90 MW" in found["differences"]["rows"][0]["cause"]
    assert cells(found["disputes"], "state", "reason") == [("open", "Our CSO is 90 MW")]


def test_the_forecast_s_lines_are_explained_as_a_forecast(client):
    query = {"months": "2016-10..2016-12", "participant": "NORTH"}
    assert client.get("/api/forecast", params=query).json()["sums"]["rows"][0]["total"] == "801450.00"
    link = next(
        own for own in links_in(client.get("/forecast", params=query).text) if "per_adjustment" in own
    )
    assert ("forecast=true" in link, "−$2,850.00" in client.get(link).text) == (True, True)


def test_every_kind_of_link_leads_somewhere(client):
    starts = (
        "/",
        "/months/2016-08",
        "/months/2016-09/diff?to_version=2",
        "/months/2018-09/performance",
        "/search?q=a",
    )
    paths = {re.sub(r"[0-9-]+", "", link.partition("?")[0]) for link in crawl(client, *starts)}
    assert {"/months//line.xlsx", "/files//original", "/months//event", "/months//bill", "/resource"} <= paths


def test_each_page_is_also_documented_json(client):
    paths, described = client.get("/api/openapi.json").json()["paths"], client.get("/api").text
    months = {"prices": "2016-08", "bill": "2016-10", "event": "2018-09"}
    queries = {
        "why": {"code": "award", "subject": "N1"},
        "participant": {"id": "BAY"},
        "resource": {"id": "A"},
    }
    assert len(paths) >= 20
    for path in paths:
        name = path.rpartition("/")[2]
        address = path.format(month=months.get(name, "2016-09"), position=1, period=PERIOD)
        query = queries.get(name, LINE | {"months": "2016-09"})
        if name == "diff":
            query = {"to_version": 2}
        assert client.get(address, params=query).json()["position"] > 0, path
        assert client.get(address.removeprefix("/api"), params=query).status_code == 200, path
        assert f"GET {path}" in described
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
        ("/months/2016-08/penalties?page=0", 400, "page"),
        ("/files/1?row=99999", 400, "nothing in row 99999"),
        ("/resource?id=Z", 400, "no resource"),
        ("/months/2016-09/bill", 400, "bill"),
        ("/months/2018-10/event", 400, "No resource is assessed"),
        ("/months/2018-10/exposure?ratio=104", 400, "exposure.balancing_ratio"),
        ("/nowhere", 404, "no such page"),
    ],
)
def test_refusals(client, address, status, message):
    for reply in (client.get(address), client.get(f"/api{address}")):
        assert (reply.status_code, message in reply.text) == (status, True)


@pytest.mark.parametrize("query", ["table=other", "sort=-other", "download=pdf", "download=csv&table=other"])
def test_a_table_cannot_be_asked_for_what_it_lacks(client, query):
    reply = client.get(f"/months/2016-09?version=1&{query}")
    assert (reply.status_code, "expected" in reply.text) == (400, True)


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
    with hosting("ledger.db", "--market", "pjm") as client:
        starts = "/months/2014-07", "/months/2014-07/daily", "/auctions/2014-15", "/months/2026-07/event"
        texts = {link: reply.text for link, reply in crawl(client, *starts).items()}
        assert "Locational Reliability Charge" in texts[starts[0]]
        why = next(link for link in links_in(texts[starts[2]]) if "EAST%3Aannual" in link)
        assert "Locational Price Adder" in client.get(why).text
        # GAS3 owes 0.9 × 270 MW, and gives 105 MW and then none. A MW short costs $182.50 an interval.
        event = client.get("/api/months/2026-07/event").json()
        assert cells(event["intervals"], "obligation_mw", "provided_mw", "loss_so_far")[2:4] == [
            ("243", "105", "75555.00"),
            ("243", "0", "119902.50"),
        ]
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
        links = [own for own in links_in(client.get("/months/2026-07/scarcity").text) if "/line?" in own]
        lines = [client.get(link).raise_for_status().text for link in links]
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
    ("month", "linked"), [("2016-08", ["prices", "penalties"]), ("2018-08", ["prices", "performance"])]
)
def test_a_month_links_only_to_the_pages_of_its_own_rules(client, month, linked):
    assert re.findall(rf'href="/months/{month}/(p\w+)"', client.get(f"/months/{month}").text) == linked
