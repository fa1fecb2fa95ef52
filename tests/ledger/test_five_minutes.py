"""`performance` is kept by resource and day, and each of its rows is still a fact of its own."""

import json
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from unittest.mock import Mock

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from events import Performance
from events.codec import describe_cells
from ledger import InputError, Ledger
from ledger.closing import privacy
from ledger.intake.fact_history import versions_in
from ledger.intake.readers import tables
from ledger.reports.log import event_history
from ledger.store.drafts import Draft
from projections.core.changes import Comparison
from projections.core.terms import Quantity, total
from tests.forging import edited_derivations, next_version
from tests.isone.test_performance import scarce, short
from tests.ledger.test_whole_days import outcome
from tests.market import add, amounts, table

HEADER = "resource,interval_start,provided_mw"
MONTH = "2022-12"
# At $3,500/MWh and a ratio of 1, each 12 MW above or below the CSO of 100 MW is $3,500 an interval.
THREE = short("2022-12-24 16:40", 3, {"B": 100})


def starts(first, count):
    return [datetime.fromisoformat(first) + timedelta(minutes=5 * n) for n in range(count)]


def give(ledger, reason=None, **by_minute):
    """A's MW, as m40=88 for 16:40."""
    rows = (f"A,2022-12-24 16:{minute[1:]},{mw}" for minute, mw in by_minute.items())
    report = add(ledger, reason, performance=table(HEADER, *rows))
    return report.new, report.unchanged, report.changed


def give_as_released(ledger, minute, action="new", version=1, **values):
    """One event for the row, as schema versions 1 and 2 had."""
    start = f"2022-12-24T21:{minute}:00+00:00"
    body = json.dumps({"interval_start": start, "resource": "A", **values})
    source = ("old.csv", None, None, f"[{minute}]") if action != "retraction" else ()
    draft = Draft("performance", version, f'["A","{start}"]', action, MONTH, MONTH, body, *source)
    return ledger._log.append(lambda position: [draft], "as released")[0]


def key(minute):
    return {"resource": "A", "interval_start": f"2022-12-24 16:{minute}"}


def paid_to_a(ledger, **options):
    return amounts(ledger, MONTH, "performance_payment", **options).get("A")


def cited(ledger):
    nodes = ledger.explain(MONTH, "performance_payment", "A").walk()
    return sorted({(n.event.key, n.event.file, n.event.row) for n in nodes if n.name == "Provided MW"})


def label(minute):
    return f"resource=A interval_start=2022-12-24 16:{minute}-05:00"


def test_parts_of_a_day_merge_and_each_interval_cites_its_row():
    ledger = scarce(THREE)
    assert give(ledger, m50=76, m40=88) == (2, 0, 0)
    assert give(ledger, m40="88.0", m45=100) == (1, 1, 0)
    assert paid_to_a(ledger) == "-10500.00"
    assert cited(ledger) == [(label(m), "performance.csv", row) for m, row in ((40, 3), (45, 3), (50, 2))]
    with pytest.raises(InputError, match=f"row 2: performance {label(50)}: provided_mw 76 → 64"):
        give(ledger, m50=64)
    assert ledger.log("performance")[["key", "values"]].values.tolist()[:2] == [
        ["resource=B date=2022-12-24", "intervals: 3"],
        ["resource=A date=2022-12-24", "intervals: 2"],
    ]


def test_a_participant_s_diff_reads_a_corrected_day_once(monkeypatch):
    ledger = scarce(THREE)
    give(ledger, m40=88, m45=88, m50=88)
    ledger.issue(MONTH)
    give(ledger, "meter", m40=76, m45=76, m50=76)
    read = Mock(wraps=versions_in)
    monkeypatch.setattr(privacy, "versions_in", read)
    (line,) = ledger.diff(MONTH, participant="BCO").itertuples()
    # B takes half of the 3 x 3,500 more that A owes.
    assert (line.change, [own["key"] for own in line.causes]) == (5250, ["(another participant's)"])
    assert read.call_count == 1


def test_a_line_with_very_many_causes_counts_them_by_file(monkeypatch):
    monkeypatch.setattr("ledger.closing.causes._MOST_CAUSES", 2)
    ledger = scarce(THREE)
    give(ledger, m40=88, m45=88, m50=88)
    ledger.issue(MONTH)
    give(ledger, "meter", m40=76, m45=76, m50=76)
    assert {(own["key"], own["reason"]) for (own,) in ledger.diff(MONTH).causes} == {("3 rows", "meter")}


def test_the_shares_of_a_pool_share_one_set_of_causes():
    def shares(mw):
        rows = [Quantity(Decimal(mw), "MW", "MW", about=name, origin=name) for name in "ABC"]
        pool = total(rows).named("Pool", "MW", "")
        return [(row * pool).named("Share", "", "", row.about) for row in rows]

    old, new = shares(1), shares(2)
    first, *others = map(Comparison(old, new, str).causes, old, new)
    assert first == {"A", "B", "C"}
    assert all(own is first for own in others)


def test_verify_checks_a_kept_interval_against_its_own_row(tmp_path):
    def swap_rows(kept):
        # The steps from one place to the next: A's second and third leaves cite each other's rows.
        places = next(own for own in kept["tables"] if own["name"] == "Provided MW")["columns"]["places"]
        assert places[:4] == [0, 1, 1, -2]
        places[:4] = 0, 2, -1, -1

    made = scarce(THREE)
    give(made, m40=88, m45=76, m50=64)
    made.issue(MONTH)
    made.export(tmp_path / "log.jsonl")
    with Ledger(tmp_path / "own.db") as ledger:
        ledger.restore(tmp_path / "log.jsonl")
        assert ledger.verify().ok
        db = f"sqlite:///{tmp_path}/own.db"
        next_version(db, source_sha256=edited_derivations(db, swap_rows))
        (fault,) = ledger.verify().faults
    assert "as 76, which is not in the event" in fault


def test_the_log_counts_corrected_rows(empty):
    give(empty, m40=1, m45=2, m50=3)
    assert give(empty, "meter", m40=4, m45=5, m50=3) == (0, 1, 2)
    assert list(empty.log().corrections) == [0, 2]


def test_retracting_several_intervals_of_one_day_needs_all():
    ledger = scarce(THREE)
    give(ledger, m40=1, m45=2, m50=3)
    with pytest.raises(InputError, match="3 facts match"):
        ledger.retract("performance", {"resource": "A"}, reason="test")
    assert ledger.retract("performance", key(45), reason="test") == [f"performance {label(45)}"]
    assert list(ledger.facts("performance").provided_mw) == [1, 3, 100, 100, 100]
    day = {"resource": "A", "date": "2022-12-24"}
    assert len(ledger.retract("performance", day, reason="test", every=True)) == 2
    assert set(ledger.facts("performance").resource) == {"B"}


def test_rows_as_released_mix_with_days_in_either_order():
    ledger = scarce(THREE)
    first = give_as_released(ledger, 40, provided_mw="88")
    give_as_released(ledger, 45, provided_mw="88")
    assert give(ledger, m40=88, m45=88, m50=88) == (1, 2, 0)
    assert [own[1:] for own in cited(ledger)] == [("old.csv", 40), ("old.csv", 45), ("performance.csv", 4)]
    ledger.issue(MONTH)
    assert give(ledger, "meter", m40=64) == (0, 0, 1)
    last = give_as_released(ledger, 50, "correction", 2, provided_mw="76")
    assert (paid_to_a(ledger, as_of=last - 2), paid_to_a(ledger)) == ("-10500.00", "-21000.00")
    changes = ledger.diff(MONTH)
    (causes,) = changes[(changes.subject == "A") & (changes.code == "performance_payment")].causes
    assert [(own["key"], own["old"], own["new"], own["row"]) for own in causes] == [
        (label(40), "provided_mw=88", "provided_mw=64", 2),
        (label(50), "provided_mw=88", "provided_mw=76", 50),
    ]
    assert list(ledger.log("performance", key(40))["values"]) == ["provided_mw=88", "provided_mw=64"]
    assert [row[0] for row in event_history(ledger._log, first, None)[1].rows] == [first, last - 1]
    ledger.retract("performance", key(45), reason="test")
    give_as_released(ledger, 40, "retraction", provided_mw="64")
    assert list(ledger.facts("performance").provided_mw) == [76, 100, 100, 100]
    assert give(ledger, m40=64, m45=88, m50=76) == (2, 1, 0)
    assert ledger.verify().ok


def test_a_generator_s_parts_of_version_2_still_read():
    ledger = scarce(short("2022-12-24 16:40", 1, {"B": 100}))
    parts = {"output_mw": "90", "dispatch_point_mw": "70", "reserve_mw": "6", "transmission_limited": True}
    give_as_released(ledger, 40, version=2, **parts)
    assert paid_to_a(ledger) == "-7000.00"
    assert ledger.append(Performance(**key(40), **parts)).unchanged == 1


def test_an_entry_s_source_is_its_place_among_the_event_s_versions():
    ledger = scarce(THREE)
    give_as_released(ledger, 45, provided_mw="2")
    give(ledger, m35=7, m40=1, m50=3)
    give(ledger, "meter", m35=8)
    found = []
    for series in ledger._log.facts(ledger._log.head()).every_series(Performance, MONTH):
        for entry in map(series.entry, series.steps):
            event, index = entry.source()
            version = list(versions_in(Performance, event))[index]
            assert describe_cells(version.key) == entry.citation().key
            found.append((index, version.values["provided_mw"]))
    assert found == [(0, "8"), (1, "1"), (0, "2"), (2, "3"), (0, "100"), (1, "100"), (2, "100")]


@pytest.mark.parametrize(
    ("midnight", "count", "third_hour", "last"),
    [
        ("2023-03-12 05:00Z", 276, "2023-03-12 03:00-04:00", "2023-03-12 23:55-04:00"),
        ("2022-11-06 04:00Z", 300, "2022-11-06 01:00-05:00", "2022-11-06 23:55-05:00"),
    ],
)
def test_a_day_with_a_clock_change_is_one_event(midnight, count, third_hour, last):
    given = {"resource": "A", "interval_start": starts(midnight, count + 1), "provided_mw": range(count + 1)}
    ledger = Ledger(":memory:")
    assert ledger.append(pd.DataFrame(given), table="performance").positions == range(1, 3)
    facts = ledger.facts("performance")
    assert list(facts.provided_mw) == list(range(count + 1))
    assert (facts.interval_start[24], facts.interval_start[count - 1]) == (third_hour, last)
    assert list(ledger.log("performance", {"interval_start": third_hour}).row) == [25]
    assert ledger.append(facts, table="performance").unchanged == count + 1


def test_a_check_across_columns_names_its_row_in_a_long_file():
    rows = [f"A,{start},,5,no" for start in starts("2022-12-24 16:00", 30)]
    rows[3], rows[20] = rows[3].replace(",5,", ",,"), rows[20].replace("no", "yes")
    with pytest.raises(InputError) as error:
        add(Ledger(":memory:"), performance=table(f"{HEADER},output_mw,transmission_limited", *rows))
    assert list(error.value.problems) == [
        "performance.csv, row 5: expected provided_mw, or else output_mw",
        "performance.csv, row 22: expected a dispatch_point_mw, since transmission limited the output",
    ]


def test_a_doubt_stands_until_its_own_row_is_corrected():
    ledger = scarce(short("2023-07-05 17:00", 24, {"B": 100}))
    rows = [f"A,{start},100" for start in starts("2023-07-05 17:00", 24)]
    rows[:2] = "A,2023-07-05 16:00 EST,100", "A,2023-07-05 16:05 EST,100"
    add(ledger, performance=table(HEADER, *rows))

    def doubted():
        found = ledger.check("2023-07")
        return list(found[found.id == "doubtful-reading"].row)

    assert doubted() == [2, 3]
    add(ledger, "meter", performance=table(HEADER, "A,2023-07-05 17:00,99", "A,2023-07-05 18:00,99"))
    assert doubted() == [3]


def test_an_import_is_told_of_its_own_negative_row_beside_older_ones():
    ledger = scarce(THREE)
    give(ledger, m40=-1, m45=5)
    notes = add(ledger, performance=table(HEADER, "A,2022-12-24 16:50,-2")).notes
    assert any(f"row 2 (performance {label(40)}): provided_mw is -1" in note for note in notes)
    assert not add(ledger, performance=table(HEADER, "A,2022-12-24 16:55,2")).notes


def test_facts_keep_the_columns_and_order_of_other_tables():
    start, ledger = datetime(2022, 12, 24, 21, 40, tzinfo=UTC), Ledger(":memory:")
    ledger.append(
        Performance(
            resource=name, interval_start=start, output_mw=Decimal("1.50"), transmission_limited=False
        )
        for name in ("A", "A 1")
    )
    assert ledger.facts("performance").to_csv(index=False).splitlines() == [
        f"{HEADER},output_mw,reserve_mw,dispatch_point_mw,transmission_limited,export_mw",
        "A 1,2022-12-24 16:40-05:00,,1.5,,,no,",
        "A,2022-12-24 16:40-05:00,,1.5,,,no,",
    ]


ODD = {
    0: ["", "Total", " A"],
    1: ["", "x", "2022-12-24 23:01", "12/24/2022 23:00", "2022-11-06 01:00", "2023-07-05 16:00 EST"],
    2: ["", "x", "-0", "-1.50", "1e2"],
    3: ["", "0", "x"],
    4: ["", "-1"],
    5: ["", "yes", "perhaps"],
}


@settings(max_examples=40)
@given(st.data())
def test_by_the_day_is_the_same_as_by_the_row(data):
    rows = [[n, str(at), "20.10", "3", "1", "no"] for n in "AB" for at in starts("2022-12-24 23:00", 14)]
    for place in data.draw(st.lists(st.sampled_from(list(ODD)), max_size=3)):
        data.draw(st.sampled_from(rows))[place] = data.draw(st.sampled_from(ODD[place]))
    rows += data.draw(st.lists(st.sampled_from(rows), max_size=1))
    if data.draw(st.booleans()):
        rows.sort(key=lambda row: row[1], reverse=True)
    header = f"{HEADER},output_mw,reserve_mw,transmission_limited"
    file = "performance.csv", table(header, *map(",".join, rows))
    quick = outcome(*file)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "take_days", lambda batch, sheet, *_: sheet)
        assert quick == outcome(*file)


def test_the_released_ledger_takes_its_own_rows_as_unchanged():
    ledger = Ledger(":memory:")
    ledger.restore(Path(__file__).parents[1] / "fixtures" / "ledger-0001-markets.jsonl")
    report = add(ledger, performance=table(HEADER, "A,2022-12-24 16:40,0", "B,2022-12-24 16:40,150"))
    assert (report.new, report.unchanged) == (0, 2)
    assert ledger.log("performance")[["key", "values", "row"]].values.tolist()[0] == [
        label(40),
        "provided_mw=0",
        2,
    ]
