"""`serve --participant`."""

import io
import re
import zipfile

import pytest

from ledger import Ledger
from ledger.web.records import Records
from tests.market import OBLIGATIONS, ONE_ZONE, add, table
from tests.sites import LINE, crawl
from tests.web.hosting import hosting

CREDIT = {"participant": "NORTH", "code": "performance_allocation", "subject": "A"}
# The other participants, their resource, their amounts in September 2016, and the ledger's own remarks.
OTHERS = re.compile(r"BAY|a/b\?|Birch|\bB\b[,\"<]|600,?000|593,?666|ISO notice|Audit|Our CSO")


@pytest.fixture(scope="module")
def own(folder):
    with hosting(folder / "ledger.db", "--participant", "NORTH") as client:
        yield client


def text_of(reply):
    if not reply.content.startswith(b"PK"):
        return reply.text
    with zipfile.ZipFile(io.BytesIO(reply.content)) as book:
        return " ".join(
            book.read(name).decode() for name in book.namelist() if "Strings" in name or "sheets/" in name
        )


def test_no_link_leads_to_anything_of_another_s(own, client):
    starts = "/", "/search?q=2016-09", "/months/2016-09?version=2", "/months/2016-08", "/api/months/2016-09"
    replies = crawl(own, *starts)
    assert sum("xlsx" in link for link in replies) >= 4
    assert {link: found for link, reply in replies.items() if (found := OTHERS.findall(text_of(reply)))} == {}
    assert all(OTHERS.search(client.get(start).text) for start in starts[1:])
    assert own.get("/api/months/2016-09?version=2").json()["sums"]["rows"][0]["total"] == "267150.00"
    assert own.get("/api/months").json()["months"]["2016-09"][0]["issued_by"] == ""


def test_a_derivation_shows_what_the_html_statement_does_and_no_more(own, folder):
    def names(path=""):
        level = own.get("/api/months/2018-09/line", params=CREDIT | {"path": path}).json()
        for node in level["inputs"]:
            assert not (node["event"] and (node["event"]["sha256"] or node["event"]["key"]))
            yield node["name"], node["about"], node["note"]
            yield from names(node["path"]) if node["input_count"] else ()

    with Ledger(folder / "ledger.db") as ledger:
        statement = ledger.statement_page("2018-09", "NORTH")
        whole = {node.about for node in ledger.explain("2018-09", "performance_allocation", "A").walk()}
    shown = set(names())
    assert any("other participants" in note for _, _, note in shown)
    assert all(about in statement and not about.startswith("B") for _, about, _ in shown)
    assert any(about.startswith("B") for about in whole)


@pytest.mark.parametrize("prefix", ["", "/api"])
def test_what_is_not_its_own_is_refused_without_a_name(own, prefix):
    for address, query, status in (
        ("/months/2016-09/statement", {"participant": "BAY", "version": 1}, 400),
        ("/months/2016-09/line", {"participant": "BAY", "code": "load_charge", "subject": "ROP"}, 400),
        ("/months/2016-09/line", LINE | {"subject": "Z"}, 400),
        ("/months/2016-09/line", LINE | {"forecast": True}, 400),
        ("/months/2016-09/line.xlsx", LINE | {"subject": "B", "version": 1}, 404 if prefix else 400),
        ("/months/2016-09/statement.xlsx", {"participant": "BAY"}, 404 if prefix else 400),
        ("/months/2016-09", {"as_of": 400}, 400),
        ("/months/2030-01", {}, 409),
        ("/participant", {"id": "BAY"}, 400),
        ("/resource", {"id": "B"}, 400),
        *((path, {}, 404) for path in ("/facts/1", "/files", "/files/1", "/files/1/original", "/disputes")),
        *((f"/months/2016-09/{path}", {}, 404) for path in ("diff", "bill", "penalties", "event")),
        *((path, {}, 404) for path in ("/replay", "/forecast", "/per", "/auctions/2018-19")),
    ):
        reply = own.get(prefix + address, params=query)
        said = reply.text.replace("&#39;BAY&#39;", "").replace("'BAY'", "")
        assert (reply.status_code, OTHERS.findall(said)) == (status, []), address


def test_a_seller_sees_nothing_of_its_resource_after_the_sale():
    with Ledger() as ledger:
        add(ledger, **ONE_ZONE | {"obligations": table(OBLIGATIONS, "1,A,fca,2016-06,2016-07,100")})
        sale = "resource,effective_from,name,type,load_zone,participant"
        add(ledger, resources=table(sale, "A,2016-07-01,Renamed,generator,NH,BUYER"))
        ledger.issue("2016-07", accept_warnings=True)
    with hosting("ledger.db", "--participant", "NORTH") as own:
        replies = crawl(own, "/", "/resource?id=A", "/search?q=a", "/months/2016-07?version=1")
        assert not any(re.search("BUYER|Renamed", text_of(reply)) for reply in replies.values())
        for address in ("/api/overview", "/api/resource?id=A"):
            assert [row["month"] for row in own.get(address).json()["months"]["rows"]] == ["2016-06"]


def test_a_pjm_seller_may_be_known_only_by_its_performance():
    with Ledger(market="pjm") as ledger:
        rows = table("resource,interval_start,actual_mw,seller,lda", "X,2026-07-15 16:00,5,LONE,RTO")
        add(ledger, pjm_performance=rows)
    assert "LONE" in Records("ledger.db", "pjm").participants()


def test_an_unknown_participant_is_refused_at_the_start(run, folder):
    said = run("serve", "--participant", "north", "--db", folder / "ledger.db", status=2).err
    assert "knows no participant 'north'" in said
