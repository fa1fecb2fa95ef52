"""Web Services replies about capacity. All here are made up, after the ISO's published schema."""

import json
from contextlib import suppress
from pathlib import Path

import pytest

from ledger import InputError, Ledger
from tests.market import TWO_ZONES, add, amounts, market, table

TOTAL, TEN, ZONAL = "Minimum Total", "Ten-Minute", "Zonal"
START, AT = "2018-09-03T17:00:00.000-04:00", "2018-09-03 17:00-04:00"


def score(ratio=0.8, kind=TOTAL, place=32, **others):
    return {
        "Type": "FINAL",
        "TradingDate": "2018-09-03T00:00:00.000-04:00",
        "HourEnd": "18",
        "Location": {"@LocId": str(place), "$": "MADE UP"},
        "CapacityScarcityConditionType": kind,
        "BalancingRatio": ratio,
        "TradingInterval": START,
    } | others


def condition(kind=TOTAL, place=8500, start=START):
    return {
        "TradingIntervalBegin": start,
        "LocationId": place,
        "LocationName": "MADE UP",
        "SystemCondition": kind,
    }


def rent(value=0.25, place=8500, start="2016-08-01T00:00:00.000-04:00"):
    return {
        "BeginDate": start,
        "Location": {"@CapacityZoneId": str(place), "$": "MADE UP"},
        "MonthlyPER": value,
    }


def zone(place=8500, price=1.5, interfaces=None):
    held = {"ClearedExternalInterface": interfaces} if interfaces else ""
    return {"CapacityZoneID": place, "ClearingPrice": price, "ClearedExternalInterfaces": held}


def auction(kind="ARA1", zones=None, named="Made up", **period):
    return {
        "Auction": {
            "Type": kind,
            "Description": named,
            "CommitmentPeriod": period or {"Description": "2023-24"},
        },
        "ClearedCapacityZones": {"ClearedCapacityZone": zone() if zones is None else zones},
    }


SCORES, CONDITIONS, RENTS, RESULTS = KINDS = (
    "PerformanceScore",
    "CapacityScarcityCondition",
    "MonthlyPeakEnergyRent",
    "FCMRAResult",
)
TABLE = dict(
    zip(
        KINDS,
        ("scarcity_intervals", "scarcity_conditions", "published", "reconfiguration_results"),
        strict=True,
    )
)
USUAL = dict(zip(KINDS, (score(), condition(), rent(), auction()), strict=True))


def saved(document, name="made_up.json"):
    Path(name).write_text(json.dumps(document))
    return name


def reply(kind, items, name="made_up.json"):
    return saved({f"{kind}s": {kind: items}}, name)


def facts(run, kind):
    return run("facts", TABLE[kind], "--format", "csv").out.splitlines()[1:]


def remarks(kind, items, ledger=None):
    return "\n".join((ledger or Ledger(":memory:")).import_files(reply(kind, items)).notes)


@pytest.mark.parametrize(
    ("items", "expected"),
    [
        ([score(0.7, TEN), score(0.8)], [",0.8,,"]),
        ([score(0.8), score(0.9, TEN)], [",0.8,,"]),
        ([score(0.8), score(None, TEN)], [",0.8,,"]),
        ([score("1.031", "TEN MINUTE RESERVE REQUIREMENT")], [",1.031,,"]),
        ([score(0.8), score(0.6, ZONAL, 8506)], [",0.8,,", "SENE,0.6,,"]),
        ([score(place=place) for place in (8500, 8505, 8506)], [",0.8,,"]),
        ([score(0.9, Type="PRELIM"), score(0.7, TEN)], [",0.7,,"]),
        ([score(kind=None)], [",0.8,,"]),
        ([score(kind=None, Location={"@LocId": "1", "@LocType": "SYSTEM"})], [",0.8,,"]),
        ([score(None, Load=20000, ReserveRequirement="2400.5")], [",,20000,2400.5"]),
        ([score(Load=20000, ReserveRequirement=2400)], [",0.8,,"]),
    ],
    ids=range(11),
)
def test_the_ratio_that_prevails(run, items, expected):
    run("import", reply(SCORES, items))
    assert sorted(facts(run, SCORES)) == [f"{AT},{cells}" for cells in expected]


def test_the_repeated_hour_of_autumn(run):
    day = {"TradingDate": "2018-11-04T00:00:00.000-04:00"}
    items = [
        score(0.5, TradingInterval="2018-11-04T01:05:00.000-04:00", HourEnd="02", **day),
        score(0.6, TradingInterval="2018-11-04T01:05:00.000-05:00", HourEnd="02X", **day),
    ]
    run("import", reply(SCORES, items))
    assert facts(run, SCORES) == ["2018-11-04 01:05-04:00,,0.5,,", "2018-11-04 01:05-05:00,,0.6,,"]


def test_a_final_ratio_corrects_a_preliminary_one(run):
    assert "preliminary ratios" in "".join(run("import", reply(SCORES, score(0.9, Type="PRELIM")))[1:])
    assert "--reason" in run("import", reply(SCORES, score()), status=2).err
    assert "preliminary" not in "".join(run("import", "made_up.json", "--reason", "final")[1:])
    assert facts(run, SCORES) == [f"{AT},,0.8,,"]
    assert "neither preliminary nor final: 1" in remarks(SCORES, score(Type=None))


def test_a_system_wide_condition_under_zones_stays_one(run):
    items = [condition(kind, place) for kind in (TEN, TOTAL) for place in (8500, 8505, 8506)]
    run("import", reply(CONDITIONS, [*items, condition(ZONAL, 8506), condition(None, 32)]))
    assert sorted(facts(run, CONDITIONS)) == [f"{AT},", f"{AT},SENE"]


@pytest.mark.parametrize("imports", [["a b"], ["b a"], ["a", "b"], ["b", "a"]], ids=str)
def test_both_replies_of_an_event_settle_in_any_order(imports):
    reply(SCORES, [score(0.7, TEN), score(0.8)], "a")
    reply(CONDITIONS, [condition(place=8500), condition(place=8501)], "b")
    provided = (f"{name},{AT},{mw}" for name, mw in (("A", 92), ("B", 160), ("C", 68)))
    ledger = market(
        TWO_ZONES,
        periods=table("period,starting_price", "2018-19,17"),
        performance=table("resource,interval_start,provided_mw", *provided),
    )
    assert sum(ledger.import_files(*names.split()).new for names in imports) == 2
    # A is 92 − 0.8 × 100 = 12 MW over, for five minutes at $2,000/MWh. C is as far under.
    paid = amounts(ledger, "2018-09", "performance_payment")
    assert (paid["A"], paid["C"]) == ("2000.00", "-2000.00")


def test_monthly_per_of_every_zone(run):
    run("import", reply(RENTS, [rent(f"0.{n}", 8500 + n) for n in range(7)]))
    expected = ("CT,0.1", "ME,0.3", "NEMA,0.2", "NNE,0.5", "ROP,0", "SEMA-RI,0.4", "SENE,0.6")
    assert sorted(facts(run, RENTS)) == [f"2016-08,{row.replace(',', ',monthly_per,,')}" for row in expected]


@pytest.mark.parametrize("start", ["2016-08-01", "2016-08-01T00:00:00Z", "2016-08-01T04:00:00Z"])
def test_a_month_may_start_in_any_offset(run, start):
    run("import", reply(RENTS, rent(start=start)))
    assert facts(run, RENTS) == ["2016-08,ROP,monthly_per,,0.25"]


def test_annual_auctions_are_taken_and_the_rest_counted(run):
    tie = {"ExternalInterfaceId": 1, "ClearingPrice": 9}
    nested = auction("ARA3", BeginDate="2024-06-01T00:00:00.000-04:00", Description="Made up")
    nested["Auction"]["ClearedCapacityZones"] = nested.pop("ClearedCapacityZones")
    items = [
        auction("MRA"),
        auction("ARA1", [zone(8500, 1.5, [tie, tie]), zone("8505", "1.25", tie)]),
        auction("ARA", named="2023-24 ARA 2", Description="2023/2024"),
        nested,
    ]
    said = "".join(run("import", reply(RESULTS, items))[1:])
    assert sorted(facts(run, RESULTS)) == [
        "2023-24,ara1,NNE,1.25",
        "2023-24,ara1,ROP,1.5",
        "2023-24,ara2,ROP,1.5",
        "2024-25,ara3,ROP,1.5",
    ]
    assert "monthly auctions, skipped: 1" in said
    assert "external interfaces, skipped: 3" in said


def test_a_reply_of_monthly_auctions_says_that_nothing_was_taken():
    assert "made_up.json: nothing was taken" in remarks(RESULTS, [auction("MRA"), auction("Monthly")])


@pytest.mark.parametrize(
    ("kind", "items", "rows"),
    [
        (SCORES, [score(0.7, TEN), score(), score(), score(0.6, ZONAL, 8506)], [2, 4]),
        (CONDITIONS, [condition(), condition(place=8506), condition(ZONAL, 8506)], [1, 3]),
        (RENTS, [rent(), rent(place=8501)], [1, 2]),
        (RESULTS, [auction("MRA"), auction(zones=[zone(), zone(8506)])], [2, 2]),
    ],
    ids=KINDS,
)
def test_a_fact_cites_its_file_and_item(kind, items, rows):
    ledger = Ledger(":memory:")
    ledger.import_files(reply(kind, items))
    cited = ledger.log(TABLE[kind])[["file", "row"]].to_numpy()
    assert sorted((file, int(row)) for file, row in cited) == [("made_up.json", row) for row in rows]


@pytest.mark.parametrize(
    ("kind", "item"),
    [
        (SCORES, lambda place: score(kind=ZONAL, place=place)),
        (CONDITIONS, lambda place: condition(ZONAL, place)),
        (RENTS, lambda place: rent(place=place)),
        (RESULTS, lambda place: auction(zones=zone(place))),
    ],
    ids=KINDS,
)
def test_a_zone_under_another_name_is_pointed_out(kind, item):
    ledger = Ledger(":memory:")
    rows = ("2018-19,Southeast,import_constrained,RI", "2018-19,Connecticut,import_constrained,CT")
    add(ledger, zones=table("period,capacity_zone,kind,load_zones", *rows))
    assert "made_up.json, row 1: zones has no 'SENE' yet" in remarks(kind, item(8506), ledger)
    assert "8501 as CT. The zones table must use the same names" in remarks(kind, item(8501), ledger)
    assert "8506 as SENE" in remarks(kind, item(8506))


REFUSED = [
    (SCORES, score(0.9), "one ratio for the system at 2018-09-03 17:00-04:00, but row 1 differs"),
    (SCORES, score(0.9, place=8506), "nothing says which prevails"),
    (SCORES, score(0.9, None), "nothing says which prevails"),
    (SCORES, score(0.9, Type=None), "nothing says which prevails"),
    (SCORES, score(0.9, TEN, Type=None), "nothing says which prevails"),
    (SCORES, score(None), "BalancingRatio: expected a ratio"),
    (SCORES, score("", Load=20000), "BalancingRatio: expected a ratio"),
    (SCORES, score({"@nil": "true"}), "BalancingRatio: expected a ratio"),
    (SCORES, score(None, Load=0, ReserveRequirement=0), "Load: expected more than zero"),
    (SCORES, score("1,031"), "expected a number"),
    (SCORES, score([1, 234]), "expected one value"),
    (SCORES, score(-1), "zero or more"),
    (SCORES, score(kind="Spinning"), "found 'Spinning'"),
    (SCORES, score(kind=None, place=8506), "to tell a system-wide condition from a zone's own"),
    (SCORES, score(kind=ZONAL), "capacity zone's id, from 8500 to 8506; found '32'"),
    (SCORES, score(place=8507), "found '8507'"),
    (SCORES, score(Type="DRAFT"), "expected PRELIM or FINAL"),
    (SCORES, score(HourEnd="17"), "HourEnd: expected 18"),
    (SCORES, score(TradingDate="2018-09-04T00:00:00.000-04:00"), "TradingDate: expected 2018-09-03"),
    (CONDITIONS, condition("Y"), "found 'Y'"),
    (CONDITIONS, condition(None), "SystemCondition: expected Minimum Total"),
    (CONDITIONS, condition(ZONAL, None), "LocationId: expected a capacity zone's id"),
    (CONDITIONS, condition(place=4004), "found '4004'"),
    (CONDITIONS, condition(start="2018-09-03T17:02:00.000-04:00"), "five-minute interval"),
    (RENTS, rent(None, 8501), "MonthlyPER: expected a value"),
    (RENTS, rent(-1, 8501), "zero or more"),
    (RENTS, rent(place=8507), "found '8507'"),
    (RENTS, rent(start="2016-08-31T00:00:00.000-04:00"), "first day of a month"),
    (RENTS, rent(0.5), "each key once"),
    (RESULTS, auction("ARA4"), "found 'ARA4'"),
    (RESULTS, auction("FCA", named="ARA1"), "found 'FCA'"),
    (RESULTS, auction("ARA"), "expected ARA1, ARA2, ARA3 or MRA"),
    (RESULTS, auction(None, named="ARA1 and ARA2"), "expected ARA1, ARA2, ARA3 or MRA"),
    (RESULTS, auction(zones=zone(8507)), "found '8507'"),
    (RESULTS, auction(zones=zone(8506, None)), "ClearingPrice of zone 8506: expected a value"),
    (RESULTS, auction(zones=[]), "expected the auction's capacity zones"),
    (RESULTS, auction(Description="FCA 14"), "expected a period"),
    (RESULTS, auction(BeginDate="2023-07-01"), "expected June 1"),
    (RESULTS, auction(BeginDate="2023-06-01", Description="2024-25"), "expected 2023-24"),
]


@pytest.mark.parametrize(("kind", "item", "message"), REFUSED, ids=range(len(REFUSED)))
def test_a_doubtful_item_is_named_and_nothing_is_imported(kind, item, message):
    ledger = Ledger(":memory:")
    with pytest.raises(InputError, match=rf"made_up\.json, row 2\b.*{message}"):
        ledger.import_files(reply(kind, [USUAL[kind], item]))
    assert ledger.import_files(reply(kind, USUAL[kind])).new == 1


def test_the_ten_minute_ratio_does_not_stand_in_for_a_missing_one():
    with pytest.raises(InputError, match="row 2, column BalancingRatio"):
        remarks(SCORES, [score(0.7, TEN), score(None)])


@pytest.mark.parametrize("kind", KINDS)
def test_empty_lone_and_misshapen_replies(kind):
    ledger = Ledger(":memory:")
    for content in ("", None, {}, {kind: []}, {kind: ""}):
        assert ledger.import_files(saved({f"{kind}s": content})).notes == ("made_up.json holds no records.",)
    for content in ({"Other": [USUAL[kind]]}, "text", 0, {kind: [1]}):
        with pytest.raises(InputError, match=rf"made_up\.json: expected .*{kind}"):
            ledger.import_files(saved({f"{kind}s": content}))
    assert ledger.import_files(reply(kind, USUAL[kind])).new == 1
    assert ledger.import_files(saved({kind: USUAL[kind]})).unchanged == 1


def with_each_element(content, value):
    for key in content if isinstance(content, dict) else ():
        yield {other: own for other, own in content.items() if other != key}
        yield content | {key: value}
        yield from (content | {key: changed} for changed in with_each_element(content[key], value))


@pytest.mark.parametrize("kind", KINDS)
def test_any_value_anywhere_is_read_or_refused(kind):
    ledger = Ledger(":memory:")
    odd = (None, True, 0, 1e300, float("nan"), "\ud800", "9999-12-31T24:00Z", [[]], {"$": {}}, {"": 1})
    for item in (item for value in odd for item in with_each_element(USUAL[kind], value)):
        with suppress(InputError):
            ledger.import_files(reply(kind, item), dry_run=True)


def test_a_reply_is_not_a_statement(run, imported):
    assert "is not a statement" in run("reconcile", reply(RENTS, rent()), status=2).err
