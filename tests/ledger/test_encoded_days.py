"""A long sheet's days are encoded as they are read, and compared with the ledger's as text."""

import json
from datetime import date
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from events.codec import day_key, encode_day
from events.isone import Availability
from events.record import canonical_json
from ledger import Ledger
from tests.market import table

DAY = date(2016, 8, 11)
ROWS = [f"{place},{DAY},{hour},{hour}.5" for hour in range(1, 25) for place in ("CT", "ME")]


def imported(ledger, rows, **options):
    Path("lmps.csv").write_text(table("location,date,hour_ending,price", *rows))
    report = ledger.import_files("lmps.csv", **options)
    return report.new, report.unchanged, report.changed


@given(st.text(), st.sampled_from([(None, None), ("1", None)]))
def test_a_day_s_key_and_body_are_canonical(subject, exempt):
    values = {"available_mw": ["2", "3.5"]} | ({"exempt_mw": exempt} if any(exempt) else {})
    body = {"subject": subject, "day": str(DAY), "hours": [0, 7], "values": values}
    assert encode_day(Availability, subject, DAY, [0, 7], [("2", "3.5"), exempt]) == canonical_json(body)
    assert day_key(subject, DAY) == canonical_json([subject, str(DAY)])


@pytest.mark.parametrize(
    "order",
    [list, sorted, reversed, lambda rows: rows[:9] + rows[10:], lambda rows: Random(1).sample(rows, 48)],
)
def test_each_step_cites_its_own_row_in_any_order(order):
    starts = (f"{name},{DAY} {n // 12:02}:{n % 12 * 5:02},{n}" for n in range(24) for name in "AB")
    rows = list(order(list(starts)))
    Path("performance.csv").write_text(table("resource,interval_start,provided_mw", *rows))
    with Ledger(":memory:") as ledger:
        assert ledger.import_files("performance.csv").new == len(rows)
        for event in ledger._log.scan():
            body, cited = json.loads(event.body), json.loads(event.source_rows)
            assert [rows[n - 2].split(",")[::2] for n in cited] == [
                [body["subject"], str(step)] for step in body["intervals"]
            ]
            assert body["values"] == {"provided_mw": [str(step) for step in body["intervals"]]}


def test_a_day_is_unchanged_only_while_it_stands():
    with Ledger(":memory:") as ledger:
        assert (imported(ledger, ROWS), imported(ledger, ROWS)) == ((48, 0, 0), (0, 48, 0))
        assert imported(ledger, [f"CT,{DAY},1,9"], reason="audit") == (0, 0, 1)
        assert (imported(ledger, ROWS, reason="undone"), imported(ledger, ROWS)) == ((0, 47, 1), (0, 48, 0))
        # A retraction's body is the very text of what it withdraws.
        ledger.retract("lmps", {"location": "ME", "date": str(DAY)}, reason="audit")
        assert imported(ledger, ROWS) == (24, 24, 0)
