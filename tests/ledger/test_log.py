"""The contract of the log's facts, on both databases."""

import pytest

from events import Hqicc, upcasters
from ledger import InputError, LedgerError, MissingDataError
from tests.market import OBLIGATIONS, ONE_ZONE, add, amounts, market, table

LMPS = "location,date,hour_ending,price"


def test_the_same_facts_again_append_nothing(stored):
    before = stored.position
    report = add(stored, obligations_again=ONE_ZONE["obligations"].replace(",100", ",100.00"))
    assert (report.new, report.unchanged, report.changed, stored.position) == (0, 2, 0, before)


def test_a_changed_fact_needs_a_reason_and_the_old_version_stays(stored):
    before, changed = (
        stored.position,
        table(OBLIGATIONS, "1,A,fca,2012-06,2020-05,90", "9,A,fca,2016-06,2016-06,1"),
    )
    for blank in (None, " "):
        with pytest.raises(InputError, match="row 2: obligations id=1 first_month=2012-06: mw 100 → 90"):
            add(stored, reason=blank, obligations=changed)
    assert stored.position == before
    add(stored, reason="audit", obligations=changed)
    assert amounts(stored, "2016-06", "fca_payment")["A"] == "273000.00"
    assert amounts(stored, "2016-06", "fca_payment", as_of=before)["A"] == "300000.00"
    versions = stored.log("obligations", {"id": 1}).fillna("")
    assert versions[["action", "reason"]].to_numpy().tolist() == [["new", ""], ["correction", "audit"]]


def test_corrections_that_shorten_a_fact_reach_the_months_it_left(stored):
    for last in ("2016-08", "2016-06"):
        add(stored, reason="retired", obligations=table(OBLIGATIONS, f"1,A,fca,2012-06,{last},100"))
    assert [sorted(amounts(stored, m, "fca_payment")) for m in ("2016-06", "2016-07", "2016-12")] == [
        ["A", "B"],
        ["B"],
        ["B"],
    ]


def test_a_fact_may_not_overlap_a_stored_one_of_its_id():
    with pytest.raises(InputError, match="first retract obligations id=1 first_month=2012-06"):
        add(market(), reason="moved", obligations=table(OBLIGATIONS, "1,A,fca,2016-06,2017-05,100"))


def test_part_of_a_day_merges_and_each_hour_keeps_its_row(empty):
    add(empty, lmps_morning=table(LMPS, "Hub,2016-08-11,2,20", "Hub,2016-08-11,1,10"))
    report = add(empty, lmps_later=table(LMPS, "Hub,2016-08-11,2,20.0", "Hub,2016-08-11,3,30"))
    assert (report.new, report.unchanged, report.changed, empty.position) == (1, 1, 0, 2)
    hours = empty.log("lmps", {"location": "4000", "date": "2016-08-11"})
    assert hours[["values", "file", "row"]].to_numpy().tolist() == [
        ["price=10", "lmps_morning.csv", 3],
        ["price=20", "lmps_morning.csv", 2],
        ["price=30", "lmps_later.csv", 3],
    ]


def test_a_retracted_fact_is_gone_until_it_is_imported_again(stored):
    assert stored.retract("resources", {"resource": "A"}, reason="typo") == ["resources resource=A"]
    with pytest.raises(MissingDataError, match=r": A$"):
        stored.settle("2016-06")
    with pytest.raises(InputError, match="any more"):
        stored.retract("resources", {"resource": "A"}, reason="typo")
    assert (
        "stand again, after their retraction for 'typo': 1"
        in add(stored, resources=ONE_ZONE["resources"]).notes[0]
    )
    assert amounts(stored, "2016-06", "fca_payment")["A"] == "300000.00"


def test_a_retraction_takes_one_fact_or_one_day_unless_told_otherwise(empty):
    add(empty, lmps=table(LMPS, *(f"Hub,2016-08-{day},{hour},5" for day in (11, 12, 13) for hour in (1, 2))))
    with pytest.raises(InputError, match="6 facts match"):
        empty.retract("lmps", {"location": "Hub"}, reason="wrong file")
    assert len(empty.retract("lmps", {"location": "Hub", "hour_start": "2016-08-11T05:00Z"}, reason="x")) == 1
    assert len(empty.retract("lmps", {"location": "Hub", "date": "2016-08-12"}, reason="x")) == 2
    assert len(empty.retract("lmps", {"location": "Hub"}, reason="x", every=True)) == 3


@pytest.mark.parametrize(
    ("name", "key", "reason", "message"),
    [
        ("obligations", {"mw": 100}, "x", "expected a key column"),
        ("obligations", {}, "x", "by its key"),
        ("obligations", {"id": 1}, "", "needs a reason"),
        ("obligation", {"id": 1}, "x", "no table"),
        ("lmps", {"hour_ending": 1}, "x", "with a date"),
    ],
)
def test_bad_retractions(name, key, reason, message):
    with pytest.raises(InputError, match=message):
        market().retract(name, key, reason=reason)


def test_as_of_a_time(stored):
    add(stored, reason="audit", obligations=table(OBLIGATIONS, "1,A,fca,2012-06,2020-05,90"))
    first, second = stored.log().recorded_at
    assert amounts(stored, "2016-06", "fca_payment", as_of=first)["A"] == "300000.00"
    assert amounts(stored, "2016-06", "fca_payment", as_of=second)["A"] == "270000.00"
    for as_of, message in (
        ("2016-01-01", "knew nothing"),
        (10**6, "no position"),
        (-1, "neither"),
        ("soon", "neither"),
    ):
        with pytest.raises(InputError, match=message):
            stored.settle("2016-06", as_of=as_of)


def test_an_old_schema_is_upcast_and_a_newer_one_refused(empty, monkeypatch):
    empty.append(
        Hqicc(id="1", participant="Pé", first_month="2016-06", last_month="2016-06", mw=1), reason="née"
    )
    monkeypatch.setattr(Hqicc, "schema_version", 2)
    monkeypatch.setitem(upcasters.UPCASTERS, ("hqicc", 1), lambda body: body | {"mw": "1000"})
    assert empty.log("hqicc")["values"][0].endswith("participant=Pé mw=1000")
    monkeypatch.setattr(Hqicc, "schema_version", 0)
    with pytest.raises(LedgerError, match="newer"):
        empty.log("hqicc")
