"""Disputes, from their opening to the pack that is sent."""

import io
import json
from zipfile import ZipFile

import pytest

from ledger import Ledger
from tests.bills import saved, supply
from tests.market import OBLIGATIONS, add, table

JUNE = "2016-06"
OPEN = ("dispute", "open", JUNE, "fca_payment", "B", "--reason", "We cleared 200 MW")


def listed(run, *columns):
    found = json.loads(run("dispute", "list", "--format", "json").out)
    return [tuple(own[column] for column in columns) for own in found]


def test_a_dispute_follows_the_later_bills(run, stored):
    assert "keeps no bill" in run(*OPEN, status=2).err
    run("import", supply("B,190,570000"))
    run(*OPEN)
    assert listed(run, "id", "state", "ours", "theirs") == [(1, "open", "600000.00", "570000.00")]
    assert "Dispute 1 of that line is still open" in run(*OPEN, status=2).err
    assert json.loads(run("status", JUNE, "--format", "json").out)[0]["open_disputes"] == 1
    steps = [("09/01/2016", 585000, "open"), ("10/01/2016", 600000, "settled"), ("11/01/2016", 1, "open")]
    for version, amount, state in steps:
        run("import", supply(f"B,200,{amount}", version=version))
        assert listed(run, "state", "rebilled") == [(state, f"{amount}.00")]
    run("dispute", "close", 1, "--reason", "Given up")
    assert listed(run, "state", "closing_reason") == [("closed", "Given up")]
    assert "was closed on" in run("dispute", "close", 1, status=2).err
    assert "no dispute 7" in run("dispute", "close", 7, status=2).err
    assert "Opened dispute 2" in run(*OPEN).out
    run("verify")


def test_only_a_later_bill_settles_it(run, imported):
    run("import", supply("B,190,570000", "C,100,500000", version="08/01/2016"))
    run(*OPEN)
    run("import", supply("B,200,600000", "C,100,500000", version="07/01/2016"))
    with Ledger() as ledger:
        add(ledger, "They were nearly right", obligations=table(OBLIGATIONS, "2,B,fca,2012-06,2020-05,195"))
    assert listed(run, "state") == [("open",)]
    run("import", supply("B,195,585000", "C,100,500000", version="09/01/2016"))
    assert listed(run, "state") == [("settled",)]


@pytest.mark.parametrize(
    ("code", "subject", "message"),
    [
        ("fca_payment", "C", "nothing to dispute"),
        ("availability_credit", "B", "No bill of 2016-06 covers RIVER's availability_credit"),
        ("fca_payment", "Q", "No line of 2016-06 fca_payment has the subject 'Q'"),
    ],
)
def test_only_a_billed_line_that_differs_can_be_disputed(run, imported, code, subject, message):
    run("import", supply("B,190,570000", "C,100,500000"))
    assert message in run("dispute", "open", JUNE, code, subject, "--reason", "x", status=2).err
    assert listed(run, "id") == []


def unpacked(content):
    with ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    inner = {k: v for name in files if name.endswith(".xlsx") for k, v in unpacked(files[name]).items()}
    return {
        name: own.decode("utf-8-sig") for name, own in files.items() if not name.endswith(".xlsx")
    } | inner


def test_a_pack_holds_our_rows_as_they_were_and_nothing_of_another_s(run, imported):
    """A's credit is a share of a pool, by the MW of B too. It has also bought from B."""
    trade = table(
        "id,from_resource,to_resource,first_month,last_month,mw,price", "T,BRAVO,A,2016-06,2016-06,7,2"
    )
    with Ledger() as ledger:
        add(
            ledger,
            cso_bilaterals=trade,
            resources=table("resource,type,load_zone,participant", "BRAVO,settlement_only,CT,RIVER"),
            obligations=table(OBLIGATIONS, "9,BRAVO,fca,2016-06,2016-06,7"),
            availability=table(
                "date,resource,hour_ending,available_mw", *(f"2016-06-20,BRAVO,{h},4321" for h in (15, 16))
            ),
        )
        lines = (
            "2016-06,NORTH,availability_credit,A,17000",
            "2016-06,NORTH,bilateral,A,1",
            "2016-06,RIVER,fca_payment,B,654321",
        )
        ledger.import_files(saved("bill.csv", table("month,participant,code,subject,amount", *lines)))
        ids = [
            ledger.open_dispute(JUNE, code, "A", reason="Too low")
            for code in ("availability_credit", "bilateral")
        ]
        add(
            ledger,
            "re-read",
            availability=table("date,resource,hour_ending,available_mw", "2016-06-20,A,16,41"),
        )
        credit, bilateral = (unpacked(ledger.dispute_pack(id)) for id in ids)
    assert "Billed:     17,000.00" in credit["dispute.txt"]
    assert "Too low" in credit["dispute.txt"]
    assert "A,2016-06-20,16,40," in credit["our-rows/availability.csv"]
    assert "Available MW in the zone" in credit["derivation.html"]
    assert "Ours:       14,000.00" in bilateral["dispute.txt"]
    assert "(another party),A,7,2" in bilateral["our-rows/cso_bilaterals.csv"]
    for name, text in (*credit.items(), *bilateral.items()):
        assert [
            own for own in ("RIVER", "BRAVO", "654321", "654,321", ",4321", "4,321") if own in text
        ] == [], name


def test_a_line_that_we_lack_is_packed_without_a_derivation(run, imported):
    run("import", supply("B,200,600000", "C,100,500000", "X,1,-3000"))
    run("dispute", "open", JUNE, "fca_payment", "X", "--reason", "Not ours")
    assert ".zip" in run("dispute", "pack", 1, "--output", "pack.pdf", status=2).err
    run("dispute", "pack", 1, "--output", "pack.zip")
    with ZipFile("pack.zip") as archive:
        assert archive.namelist() == ["dispute.txt", "their-rows.csv"]
        assert b"no such line" in archive.read("dispute.txt")
    run("import", supply("B,200,600000", "C,100,500000", version="09/01/2016"))
    assert listed(run, "state") == [("settled",)]
