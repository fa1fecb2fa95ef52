"""Warnings have ids, are accepted one by one, and reach only the statements that they can change."""

import re
from pathlib import Path

import pytest

from ledger import LedgerError, LedgerWarning
from tests.isone.test_charge_rates import traded
from tests.market import add, table, write
from tests.today import TODAY, today

ROOT = Path(__file__).resolve().parents[2]
# November 2025 had scarcity, and the trade names no auction: one warning for suppliers, and one for load.
DOUBTFUL = TODAY | {"obligations": traded(10)}


def ids(text):
    return re.findall(r"\[([a-z-]+)\]$", text, re.MULTILINE)


def test_each_participant_gets_only_its_own_warnings_also_once_issued(run, tmp_path):
    run("import", write(tmp_path / "in", DOUBTFUL))
    run("issue", "2025-11", "--accept", "known-scarcity", "--accept", "[unnamed-auction]")
    for command in ("settle", "statement"):
        said = [
            ids(run(command, "2025-11", *who).err)
            for who in ((), ("--participant", "ACO"), ("--participant", "BAY"))
        ]
        assert said == [["known-scarcity", "unnamed-auction"], ["known-scarcity"], ["unnamed-auction"]]
    assert ids(run("explain", "2025-11", "fca_payment", "A").err) == ["known-scarcity"]


def test_only_the_named_warnings_are_accepted():
    ledger = today(obligations=traded(10))
    with pytest.raises(LedgerError, match=r"give --accept known-scarcity\. ") as error:
        ledger.issue("2025-11", accept=["unnamed-auction"])
    assert ids("\n".join(error.value.problems)) == ["known-scarcity"]
    with pytest.warns(LedgerWarning):
        ledger.issue("2025-11", accept_warnings=True)
    assert ledger.log(first=ledger.position)["values"][0].endswith("accepted: known-scarcity unnamed-auction")
    add(ledger, hqicc=table("id,participant,first_month,last_month,mw", "1,BAY,2025-11,2025-11,5"))
    with pytest.raises(LedgerError, match="was not issued"):
        ledger.issue("2025-11")


def test_the_scheduler_holds_a_month_for_a_warning_that_it_was_not_told_to_accept(run, tmp_path):
    run("import", write(tmp_path / "in", DOUBTFUL))
    Path("inbox").mkdir()
    said = run("schedule", "--once", "--from", "2025-10", "--accept", "unnamed-auction").err
    assert ("Issued 2025-10" in said, "Held 2025-11" in said, "Issued 2025-12" in said) == (True, True, True)


def test_the_manual_lists_every_id():
    source = "".join(
        path.read_text("utf-8")
        for folder in ("ledger", "projections")
        for path in (ROOT / folder).rglob("*.py")
    )
    used = set(
        re.findall(
            r'\b(?:cautions?|finding|doubt|_absent|too_many_mw)\(\s*(?:run, month, )?"([a-z]+(?:-[a-z]+)*)",',
            source,
        )
    ) | {"whole-market"}
    manual = (ROOT / "docs/checks.md").read_text("utf-8")
    listed = {
        id
        for row in manual.splitlines()
        if row.startswith("| `")
        for id in re.findall(r"`([a-z-]+)`", row.split("|")[1])
    }
    assert len(used) > 30
    assert used == listed
