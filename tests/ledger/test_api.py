from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

import events
from events.calendar import Month
from ledger import Derivation, InputError, Ledger, LedgerWarning
from projections.core.rules import Rules
from projections.core.run import Run
from tests.market import ONE_ZONE, add, amounts, market, monthly_per

SPAN = {"first_month": "2016-06", "last_month": "2016-06"}


def test_amounts_are_decimals():
    lines = market().settle("2016-06")
    assert list(lines.columns) == ["month", "participant", "code", "subject", "amount"]
    assert [repr(amount) for amount in lines.amount] == [
        f"Decimal('{x}')" for x in ("-900000.00", "300000.00", "600000.00")
    ]


def test_models_are_appended_and_cited():
    ledger = market()
    fact = events.Obligation(id="new", resource="A", source="fca", mw=Decimal("0.1"), **SPAN)
    assert ledger.append([fact], source="my study").new == 1
    tree = ledger.explain("2016-06", "fca_payment", "A")
    assert isinstance(tree, Derivation)
    assert tree.value == Decimal("300300.00")
    assert ("my study", 1) in {(node.event.file, node.event.row) for node in tree.walk() if node.event}


def test_a_model_refuses_a_float():
    with pytest.raises(ValidationError, match="a float is not exact"):
        events.Hqicc(id="1", participant="P", mw=0.1, **SPAN)


def test_what_skipped_validation_is_checked_before_it_is_stored():
    fact = events.Hqicc(id="1", participant="P", mw=1, **SPAN)
    with pytest.raises(InputError, match="row 2, column mw: expected zero or more"):
        Ledger(":memory:").append([fact, fact.model_copy(update={"mw": -1, "id": "2"})])
    with pytest.raises(InputError, match="expected a model"):
        Ledger(":memory:").append([{"id": "1"}])


def test_files_read_by_pandas_give_the_same_facts(inputs):
    ledger = Ledger(":memory:")
    for file in inputs.iterdir():
        ledger.append(pd.read_csv(file), table=file.stem)
    assert ledger.import_files(inputs).positions == range(0)
    assert amounts(ledger, "2016-06", "availability_penalty") == {"A": "-72000.00"}


@pytest.mark.parametrize(
    ("prices", "stored"),
    [
        ([0.1 + 0.2], "0.3"),
        (np.array([19.74], dtype="float32"), "19.74"),
        ([Decimal("0.12345678901234567891")], "0.12345678901234567891"),
    ],
)
def test_a_frames_numbers_and_time_index(prices, stored):
    hours = pd.DatetimeIndex(["2016-11-06 06:00"], tz="UTC", name="hour_start").tz_convert("America/New_York")
    ledger = Ledger(":memory:")
    ledger.append(pd.DataFrame({"location": 4000, "price": prices}, index=hours))
    assert ledger.log("lmps", {"location": "Hub"})[["key", "values"]].to_numpy().tolist() == [
        ["location=Hub date=2016-11-06 hour_ending=02X", f"price={stored}"]
    ]


def test_a_frames_nan_is_missing_and_never_zero():
    frame = pd.DataFrame(
        {"date": pd.to_datetime(["2016-08-10", "2016-08-11"]), "fuel": "oil", "price": [1.5, np.nan]}
    )
    with pytest.raises(InputError, match="row 2, column price: expected a value"):
        Ledger(":memory:").append(frame)


def test_reading_creates_no_ledger(tmp_path):
    with Ledger("absent.db") as ledger, pytest.raises(InputError, match="no ledger"):
        ledger.settle("2016-06")
    assert list(tmp_path.iterdir()) == []


def test_what_runs_share_depends_on_no_rule():
    view = market()._view({})
    view.statements([Month("2016-06")])
    facts = view._run.facts
    calls = [(compute, arguments) for compute, own in facts.results.items() for arguments in own]
    facts.results.clear()
    ruleless = Run(facts, Rules({}, ()))
    assert len([compute(ruleless, *arguments) for compute, arguments in calls]) > 5


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda own: own.explain("2016-17", "clearing_price", "ROP", version=1), "a period's figure"),
        (lambda own: own.explain("2016-17", "clearing_price", "ROP", participant="BAY"), "a period's figure"),
        (lambda own: own.log(key={"period": "2016-17"}), "goes with its table"),
        (lambda own: own.log("zones", {"period": "2016-17"}, first=3), "goes with its table"),
        (lambda own: own.append([], table="lmps"), "not with models"),
        (lambda own: own.reconcile("bill.csv", reading={"table": "lmps"}), "no table or location"),
        (lambda own: own.settle("2016-06", set="per.heat_rate=16000"), "expected a mapping"),
        (lambda own: own.retract("obligations", "id=1", reason="sold"), "expected a mapping"),
    ],
)
def test_an_argument_that_cannot_be_used_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(market())


def test_only_an_empty_list_of_rules_drops_a_version_s_revisions():
    ledger = market(published=monthly_per(m2016_01="1.2"))
    ledger.issue("2016-06", rules="no-per")
    assert ledger.diff("2016-06", set={}).empty
    # 1.2 ÷ 12 on 100 and 200 MW, and the load's charge falls by both.
    assert sorted(ledger.diff("2016-06", rules=[]).change) == [-20_000, -10_000, 30_000]


def test_whole_numbers_stay_whole_beside_a_blank():
    ledger = market()
    ledger.issue("2016-06")
    versions = ledger.status("2016-06..2016-07").version
    assert (versions.dtype, versions[0], pd.isna(versions[1])) == ("Int64", 1, True)


def test_a_warning_names_the_caller_s_line_and_is_kept():
    ledger = market()
    ledger.append([events.Hqicc(id=name, participant="BAY", mw=1, **SPAN) for name in "12"])
    half = ledger.position - 1
    with pytest.warns(LedgerWarning, match="within an import") as raised:
        kept = ledger.settle("2016-06", as_of=half).attrs["warnings"]
    with pytest.warns(LedgerWarning) as also:
        ledger.explain("2016-06", "fca_payment", "A", as_of=half)
    assert kept == [str(raised[0].message)]
    assert {warning.filename for warning in (*raised, *also)} == {__file__}


def for_analysis(**options):
    """A is paid $300,000 and B, whose owner is named Total, $600,000. PER takes 10,000 and 20,000."""
    ledger = Ledger(":memory:", **options)
    owners = ONE_ZONE["resources"].replace("RIVER", "Total")
    add(ledger, **ONE_ZONE | {"resources": owners, "published": monthly_per(["ROP"], m2016_01="1.2")})
    return ledger


def test_floats_reach_every_table():
    ledger = for_analysis(floats=True)
    assert ledger.settle("2016-06").nlargest(2, "amount").amount.tolist() == [600_000, 300_000]
    assert ledger.facts("obligations").mw.dtype == float
    assert ledger.issue("2016-06").adjustments.total.dtype == float
    assert ledger.diff("2016-06").nlargest(1, "change").empty
    status = ledger.status("2016-06..2016-07")
    assert (status.version.dtype, status.month[0]) == ("Int64", "2016-06")
    assert ledger.explain("2016-06", "fca_payment", "A").value == Decimal(300_000)


def test_only_the_row_of_sums_is_left_out():
    options = {"rules": "no-per", "by": "participant"}
    assert for_analysis().replay("2016-06", **options).participant.tolist() == [
        "Total",
        "NORTH",
        "BAY",
        "Total",
    ]
    ledger = for_analysis(floats=True, totals=False)
    sums = ledger.replay("2016-06", **options)
    assert (sums.participant.tolist(), sums.gains.sum()) == (["Total", "NORTH", "BAY"], 30_000)
    with ThreadPoolExecutor(1) as executor:
        for many in ("sweep", "compare"):
            frame = ledger.replay("2016-06", by="participant", executor=executor, **{many: ["no-per"]})
            assert sorted(frame.participant) == ["BAY", "NORTH", "Total"]
