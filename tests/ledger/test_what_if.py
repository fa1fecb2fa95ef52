"""Input files laid over the facts. In `inputs`, A's penalty is 5% of $3,600,000 × (1 − 0.6) = $72,000."""

import csv
import io
import json
import zipfile
from decimal import Decimal
from pathlib import Path

import pytest

from events import Obligation
from ledger import InputError, Ledger, LedgerError
from ledger.api import PlainLedger
from ledger.intake.readers.batch import Batch, Source
from tests.auctions import PERIOD, old, part, tables
from tests.market import LMPS, OBLIGATIONS, amounts, market, monthly_per, peaks, spiked, table, write
from tests.pjm.test_statements import LOADS, MARKET
from tests.postgresql import sql
from tests.rpm import listed, pjm

pytestmark = pytest.mark.filterwarnings("ignore::ledger.LedgerWarning")
JUNE = "2016-06"
PENALTY = JUNE, "availability_penalty", "A"
HOURS = "date,resource,hour_ending,available_mw"


def file(name, *lines, encoding="utf-8"):
    Path(name).write_text(table(*lines), encoding=encoding)
    return name


def meter(mw=70):
    """At 70 MW, A scores (30 × 1 + 60 × 0.7) ÷ 90 = 0.8, and its penalty is $36,000."""
    return file("meter.csv", HOURS, f"2016-06-20,A,16,{mw}")


def ids(said):
    lines = said.splitlines() if isinstance(said, str) else said.attrs["warnings"]
    return [line.rpartition("[")[2].rstrip("]") for line in lines]


def test_it_settles_on_the_rows_and_writes_nothing(run, imported):
    before = Path("ledger.db").read_bytes()
    Path("ledger.db").chmod(0o444)
    done = run("settle", JUNE, "--with", meter(), "--format", "csv")
    assert "NORTH,availability_penalty,A,-36000.00" in done.out
    assert done.err.endswith("cannot be issued: meter.csv (1 changed). [what-if]\n")
    assert ids(done.err) == ["what-if"]
    assert Path("ledger.db").read_bytes() == before
    assert "A,-72000.00" in run("settle", JUNE, "--format", "csv").out


def test_a_replay_compares_the_recorded_facts_with_the_laid_ones(run, imported):
    replay = "replay", JUNE, "--participant", "NORTH", "--with", meter(), "--format", "csv"
    done = run(*replay)
    assert "availability_penalty,A,-72000.00,-36000.00,36000.00" in done.out
    assert ids(done.err) == ["what-if"]
    # At 2%, 3,600,000 × 0.02 × 0.2.
    key = "penalty.base_factor"
    assert "A,-72000.00,-14400.00,57600.00" in run(*replay, "--set", f"{key}=0.02").out
    swept = run(*replay, "--sweep", f"{key}=0.02,0.05", "--workers", 1)
    assert [row[-3:] for row in csv.reader(io.StringIO(swept.out)) if "availability_penalty" in row] == [
        ["-72000.00", "-14400.00", "57600.00"],
        ["-72000.00", "-36000.00", "36000.00"],
    ]
    assert ids(swept.err) == ["what-if"]


def test_a_laid_row_is_marked_in_every_form_of_a_derivation(run, imported):
    explain = "explain", *PENALTY, "--with", meter(), "--all"
    tree = " ".join(run(*explain).out.replace("│", " ").split())
    assert "70 MW ← meter.csv row 2. Not recorded." in tree
    assert tree.count("Not recorded.") == tree.count("meter.csv")
    nodes = list(csv.DictReader(io.StringIO(run(*explain, "--format", "csv").out)))
    hours = {(n["file"], n["row"], bool(n["position"]), n["note"]) for n in nodes if "Available" in n["name"]}
    assert {("meter.csv", "2", False, "Not recorded."), ("availability.csv", "2", True, "")} <= hours
    events = []
    json.loads(run(*explain, "--format", "json").out, object_hook=events.append)
    assert {(e["position"], e["row"], e["note"]) for e in events if e.get("file") == "meter.csv"} == {
        (None, 2, "Not recorded.")
    }


def test_the_warning_reaches_a_workbook_and_a_page(run, imported):
    settle = "settle", JUNE, "--participant", "NORTH", "--with", meter()
    stranger = file("other.csv", HOURS, "2016-06-20,SECRET,16,1")
    assert "SECRET" in run(*settle, "--with", stranger, "--output", "page.html").err
    page = Path("page.html").read_text("utf-8")
    assert '← meter.csv row 2. <strong class="note">Not recorded.</strong>' in page
    assert (page.count("[what-if]"), "SECRET" in page, "None" in page) == (1, False, False)
    run(*settle, "--output", "lines.xlsx")
    assert b"[what-if]" in zipfile.ZipFile("lines.xlsx").read("xl/sharedStrings.xml")


def test_a_file_is_read_again_at_each_call(imported):
    with Ledger() as ledger:
        penalties = [
            amounts(ledger, JUNE, "availability_penalty", with_files=mw and meter(mw))
            for mw in (70, 85, None)
        ]
        # 85 MW scores 0.9.
        assert [own["A"] for own in penalties] == ["-36000.00", "-18000.00", "-72000.00"]
        shown = ledger.show("penalties", JUNE, with_files=[Path(meter())])
        assert (shown.set_index("resource").score["A"], ids(shown)) == (Decimal("0.8"), ["what-if"])


def test_rows_are_compared_with_the_ledger_as_it_was(run, imported):
    with Ledger() as ledger:
        before = ledger.position
        ledger.import_files(meter(), file("more.csv", OBLIGATIONS, "1,A,fca,2012-06,2020-05,50"), reason="x")
        assert ids(ledger.settle(JUNE, with_files="meter.csv")) == ["what-if-idle"]
        found = amounts(ledger, JUNE, "availability_penalty", with_files="meter.csv", as_of=before)
        assert found["A"] == "-36000.00"


def test_it_says_which_files_do_nothing(run, imported):
    files = meter(), file("july.csv", HOURS, "2016-07-20,A,16,1"), file("empty.csv", HOURS), imported
    settle = "settle", JUNE, *(word for name in files[:3] for word in ("--with", name))
    said = run(*settle, "--with", imported / "zones.csv").err
    assert "all their rows are recorded already: zones.csv. [what-if-idle]" in said
    assert "Nothing here depends on the rows of july.csv." in said
    assert "empty.csv adds no row" in said
    assert "hold no rows" in run("settle", JUNE, "--with", "empty.csv").err
    assert "rows of meter.csv." in run("settle", JUNE, "--with", "meter.csv", "--participant", "BAY").err
    assert "rows of meter.csv." in run("replay", "2016-07", "--with", "meter.csv").err


def test_a_row_that_takes_something_away_is_not_called_idle(imported):
    moved = file("shortages.csv", "id,start,end", "1,2016-07-20 14:30,2016-07-20 16:00")
    with Ledger() as ledger:
        lines = ledger.settle(JUNE, with_files=moved)
    assert "availability_penalty" not in set(lines.code)
    assert [id for id in ids(lines) if id.startswith("what-if")] == ["what-if"]


def test_one_hour_merges_into_its_recorded_day():
    # $500 above the strike: 500 × 0.8 × 0.95 ÷ 1000.
    ledger, lower = spiked(), file("lmps.csv", LMPS, "Hub,2016-08-11,16,697.736")
    shown = ledger.show("per", "2016-08", with_files=lower)
    assert shown.monthly_per.tolist() == [Decimal("0.38")]


def test_a_file_can_supply_what_is_missing(run, inputs):
    hours = (inputs / "availability.csv").rename("availability.csv")
    run("import", inputs)
    assert "A,-72000.00" in run("settle", JUNE, "--with", hours, "--format", "csv").out
    assert "baseline is the recorded facts" in run("replay", JUNE, "--with", hours, status=2).err
    # 50 MW at $3.
    less = file("less.csv", OBLIGATIONS, "1,A,fca,2012-06,2020-05,50")
    done = run("settle", JUNE, "--partial", "--with", less, "--format", "csv")
    assert "fca_payment,A,150000.00" in done.out
    assert set(ids(done.err)) == {"partial", "what-if"}
    assert "[what-if]" in run("settle", JUNE, "--with", less, status=2).err


def test_files_are_read_as_an_import_reads_them(run, imported):
    bad = file("bad.csv", HOURS, "2016-06-20,A,16,lots")
    refused, as_imported = run("settle", JUNE, "--with", bad, status=2), run("import", bad, status=2)
    assert (
        refused.err.replace("The files of --with cannot be used.", "Nothing was imported.") == as_imported.err
    )
    header = "resource,type,load_zone,participant,mine"
    sold = file("sold.csv", header, "A,generator,NH,ŁÓDŹ,x", encoding="cp1250")
    reading = "--encoding", "cp1250", "--ignore-column", "mine"
    assert "ŁÓDŹ,fca_payment,A" in run("settle", JUNE, "--with", sold, *reading, "--format", "csv").out
    assert "--with reads" in run("settle", JUNE, "--with", sold, *reading, "-o", sold, status=2).err
    assert "--decimal says how to read" in run("settle", JUNE, "--decimal", "comma", status=2).err
    assert "expected the names" in run("settle", JUNE, "--with", "", status=2).err


def test_a_readers_doubt_is_said_once(run, imported):
    rows = "2015,BAY,NH,250", "2015,SOUND,CT,150", "2015,Total Gas,NH,400"
    said = run("settle", JUNE, "--with", file("peaks.csv", "peak_year,participant,load_zone,mw", *rows)).err
    assert (said.count("may be a total"), said.count("[doubtful-reading]")) == (1, 1)


def test_nothing_that_rests_on_it_is_recorded(run, imported):
    with Ledger() as ledger:
        ledger.issue(JUNE)
        before = ledger.position
        for refused in (
            lambda **laid: ledger.issue(JUNE, accept_warnings=True, **laid),
            lambda **laid: ledger.record_auction(PERIOD, accept_warnings=True, **laid),
            lambda **laid: ledger.status(JUNE, **laid),
            lambda **laid: ledger.diff(JUNE, **laid),
            lambda **laid: ledger.explain(*PENALTY, version=1, **laid),
            lambda **laid: ledger.statement_page(JUNE, "NORTH", version=1, **laid),
        ):
            with pytest.raises(InputError, match="--with"):
                refused(with_files=meter())
        assert ledger.position == before
    for command in (("issue", JUNE), ("schedule", "--inbox", ".", "--reports", "out", "--once")):
        assert "No such option" in run(*command, "--with", meter(), status=2).err


def test_an_altered_event_is_still_refused(imported):
    address = f"sqlite:///{Path('ledger.db').resolve()}"
    for (name,) in sql(address, "SELECT name FROM sqlite_master WHERE type = 'trigger'"):
        sql(address, f"DROP TRIGGER {name}")
    sql(address, "UPDATE events SET body = replace(body, '200', '201') WHERE kind = 'obligations'")
    with Ledger() as ledger, pytest.raises(LedgerError, match="The log was altered"):
        ledger.explain(*PENALTY, with_files=meter())


def test_laid_offers_count_only_where_the_auction_is_cleared_again():
    load = {"peak_contributions": peaks("BAY,NH,400"), "published": monthly_per()}
    ledger = market(tables(old(900), part("A", 60, 5), part("B", 80, 7), part("C", 50, 9)) | load)
    ledger.record_auction(PERIOD)
    offers = write(Path("laid"), {"offers": tables(part("C", 50, 6))["offers"]})
    # C's 40 MW replace B's, and set the price at $6.
    changes = ledger.replay("2018-06", with_files=offers, reclear=True)
    paid = changes[changes.code == "fca_payment"].set_index("subject")
    assert (paid.baseline["B"], paid.revised["B"], paid.revised["C"]) == (280000, 0, 240000)
    assert "what-if-idle" not in ids(changes)
    unchanged = ledger.replay("2018-06", with_files=offers)
    assert (unchanged.empty, "what-if-idle" in ids(unchanged)) == (True, True)


def test_rows_need_not_come_from_a_file(imported):
    batch = Batch()
    more = Obligation(id="9", resource="A", source="fca", first_month="2016-07", last_month="2016-07", mw=10)
    batch.add(more, Source("forecast", note="Assumed."), 1)
    with PlainLedger() as ledger:
        tree = ledger.explain("2016-07", "fca_payment", "A", with_files=batch)
    assert tree.value == 330000
    assert [n.event.note for n in tree.walk() if n.event and n.event.note] == ["Assumed. Not recorded."]


def test_pjm_takes_laid_rows():
    ledger = pjm(**MARKET)
    loads = listed(LOADS, "CITY,IN,240,", "NEW,IN,80,")
    changes = ledger.replay("2014-06", with_files=file("pjm_loads.csv", loads))
    charged = changes[changes.code == "locational_reliability_charge"]
    # A quarter of the zone's 400 MW moves, at $80 for 30 days.
    assert dict(zip(charged.participant, charged.change, strict=True)) == {"CITY": 240000, "NEW": -240000}
