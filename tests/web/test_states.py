"""No page passes off a figure as more certain, or more recent, than it is."""

import re

import pytest

from ledger import Ledger
from ledger.web import charts
from ledger.web.pages import Pages
from ledger.web.records import Records
from tests.bills import supply
from tests.market import OBLIGATIONS, ONE_ZONE, add, table
from tests.sites import LINE
from tests.web.hosting import hosting


def badge(reply):
    return re.search(r'</h1>\s*<span class="badge[^>]*>([^<]*)', reply.text)[1]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """June awaits approval, July is issued under revised rules, and August lacks a resource.
    All three are billed. From September, A is another's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("states"))
        with Ledger("ledger.db") as ledger:
            held = "1,A,fca,2016-06,2016-09,100", "2,B,fca,2016-06,2016-09,200", "3,Z,fca,2016-08,2016-08,5"
            add(ledger, **ONE_ZONE | {"obligations": table(OBLIGATIONS, *held)})
            sale = "resource,effective_from,type,load_zone,participant", "A,2016-09-01,generator,NH,BUYER"
            add(ledger, resources=table(*sale))
            add(
                ledger,
                reason="Notice",
                published=table("month,zone,name,value", "2016-05,ROP,monthly_per,1.2"),
            )
            ledger.issue("2016-07", rules="no-per")
            for day in ("06/01/2016", "07/01/2016", "08/01/2016"):
                ledger.import_files(supply("A,100,300000", customer="NORTH", day=day, version="09/07/2016"))
            ledger.setup(approvals=1)
            ledger.issue("2016-06")
    with hosting(folder / "ledger.db") as client:
        yield client


def test_the_chart_tells_a_version_that_is_not_final_and_a_month_that_is_not_known(mixed):
    page = mixed.get("/").text
    assert re.findall(r'<rect class="(\w+)"', page) == ["waiting", "one", "faint"]
    assert "August 2016: not known" in page
    assert badge(mixed.get("/months/2016-06?version=1")) == "Awaiting approval"
    assert "Not known" in mixed.get("/participant?id=NORTH").text.partition("<tfoot>")[2]


def test_a_history_s_chart_keeps_the_gaps_between_its_months():
    assert charts.latest_months(["2016-09", "2016-06", "2014-09"]) == [
        "2016-06",
        "2016-07",
        "2016-08",
        "2016-09",
    ]


def test_a_former_owner_has_its_last_day(mixed):
    rows = mixed.get("/api/resources").json()["resources"]["rows"]
    held = {row["participant"]: row["held_until"] for row in rows if row["resource"] == "A"}
    assert held == {"NORTH": "2016-08-31", "BUYER": None}


def test_the_facts_now_say_when_the_issued_version_has_other_rules(mixed):
    assert "issued under revised rules" in mixed.get("/months/2016-07").text
    assert mixed.get("/months/2016-07?version=1&as_of=1").status_code == 200


def test_a_bill_that_was_not_wholly_compared_does_not_simply_agree(mixed):
    badges = [badge(mixed.get(f"/months/2016-{month}/bill")) for month in ("06", "07", "08")]
    assert badges == ["Agrees on what it covers", "Agrees", "Agrees, with warnings"]


def test_a_replaced_version_says_so_on_its_statement_and_its_lines(client):
    for page in ("statement", "line"):
        replies = (client.get(f"/months/2016-09/{page}", params=LINE | {"version": n}) for n in (1, 2))
        assert ["has been replaced" in reply.text for reply in replies] == [True, False]


def test_a_whole_market_s_zero_is_not_a_portfolio_s_amount():
    with Ledger() as ledger:
        held = table(OBLIGATIONS, "1,A,fca,2016-06,2016-07,100")
        add(ledger, **ONE_ZONE | {"obligations": held})
        figures = "capacity_requirement,300", "net_regional_clearing_price,3", "peak_contribution,250"
        add(ledger, published=table("month,zone,name,value", *(f"2016-06,ROP,{own}" for own in figures)))
        ledger.issue("2016-06", portfolio=True)
    ledger = Records("ledger.db", "isone")
    found = Pages(ledger).overview()
    assert (found.latest_month, found.months.rows[0]["amount"]) == ("2016-06", None)
    assert ledger.warnings[-1].startswith("2016-07: Settled as a whole market")
