"""Slips that once were issued in silence, and figures that look like slips but are not."""

import json
import re
import warnings
from pathlib import Path

import pytest

from ledger import Ledger, LedgerError, LedgerWarning
from tests.isone.test_performance import scarce, short, tables
from tests.market import (
    OBLIGATIONS,
    ONE_ZONE,
    add,
    market,
    monthly_per,
    peaks,
    quotes,
    rows,
    spiked,
    table,
    with_a,
    write,
)
from tests.pjm.test_statements import COMMITMENTS, LOADS, MARKET
from tests.rpm import listed, pjm
from tests.today import TODAY, today

AUGUST = "2016-08"
HOURS, PUBLISHED = "resource,date,hour_ending,available_mw", "month,zone,name,value"
LOADS_OF_2016 = "location,date,hour_ending,mw"
SHORT = table("id,start,end", "1,2016-08-11 15:00,2016-08-11 16:00")


def held(mw, name=1):
    return table(OBLIGATIONS, f"{name},A,fca,2016-06,2017-05,{mw}", "2,B,fca,2016-06,2017-05,200")


def found(ledger, month=AUGUST, **options):
    with warnings.catch_warnings(action="ignore", category=LedgerWarning):
        return {row.id: row.finding for row in ledger.check(month, **options).itertuples()}


def test_a_finding_shows_everywhere_and_stops_the_issue_until_it_is_accepted(run, tmp_path):
    said = (
        "obligations.csv row 2 (obligations id=1 first_month=2016-06): mw is 100,000, more than any "
        "resource has "
        "(at most 2,500). If it is in kW, it is 100 MW. [resource-mw]"
    )
    folder = write(tmp_path / "in", ONE_ZONE | {"obligations": held(100_000)})
    assert f"Finding for 2016-06..2017-05: {said}" in run("import", folder, "--dry-run").out
    assert said in run("import", folder).out
    assert said in run("settle", AUGUST).err
    assert said in run("status", AUGUST).out
    assert said in run("check", AUGUST, status=1).out
    (row,) = json.loads(run("check", AUGUST, "--format", "json", status=1).out)
    assert (row["id"], row["file"], row["row"]) == ("resource-mw", "obligations.csv", 2)
    assert "--accept resource-mw" in run("issue", AUGUST, status=2).err
    run("issue", AUGUST, "--accept", "price-range", status=2)
    assert (
        run(
            "check",
            AUGUST,
            "--set",
            "check.largest_resource_mw=200000",
            "--set",
            "check.largest_own_mw=200000",
            "--set",
            "check.supply_to_peak_factor=1000",
        ).out
        == "No findings.\n"
    )
    run("issue", AUGUST, "--accept", "resource-mw")
    assert "accepted: resource-mw" in run("log", "--events").out
    Path("hqicc.csv").write_text("id,participant,first_month,last_month,mw\n1,BAY,2016-06,2017-05,5\n")
    assert "Finding" not in run("import", "hqicc.csv").out


@pytest.mark.parametrize(
    ("changed", "id", "words"),
    [
        (
            {"obligations": held(2400)},
            "resource-mw",
            "bring the market to 2,600 MW, against a peak of 250 MW",
        ),
        (
            {"obligations": held(900), "resources": with_a(qualified_capacity_mw="0.9")},
            "resource-mw",
            "gives it only 0.9 MW",
        ),
        (
            {"auction_results": table("period,capacity_zone,clearing_price", "2016-17,ROP,98.63")},
            "price-range",
            "in $/MW-day, it is 3 $/kW-month",
        ),
        (
            {"auction_results": table("period,capacity_zone,clearing_price", "2016-17,ROP,3000")},
            "price-range",
            "in $/MW-month, it is 3 $/kW-month",
        ),
        (
            {"periods": table("period,starting_price", "2016-17,2.5")},
            "price-range",
            "clearing_price is 3, above the period's starting price of 2.5",
        ),
        ({"published": monthly_per(m2016_01="120")}, "price-range", "monthly_per is 120"),
        ({"fuel_prices": quotes(oil="48.93")}, "price-range", "a barrel's price, it is 1.165"),
        ({"peak_contributions": peaks("BAY,NH,250000")}, "load-mw", "If it is in kW, it is 250 MW"),
        (
            {"peak_contributions": peaks("BAY,NH,150", "BYA,VT,100")},
            "similar-names",
            "'BYA' counts as another participant than 'BAY'",
        ),
        ({"peak_contributions": peaks("BAY,NH,150", "North,VT,100")}, "similar-names", "'NORTH'"),
        (
            {"shortages": SHORT, "availability": table(HOURS, "A,2016-08-11,16,100000", "B,2016-08-11,16,9")},
            "provided-mw",
            "the CSO of A is at most 100 MW",
        ),
        (
            {"availability": table(HOURS, "A,2016-08-11,16,0")},
            "no-shortage",
            "no shortage falls on 2016-08-11",
        ),
        (
            {
                "shortages": SHORT,
                "availability": table(HOURS, "A,2016-08-11,16,9", "B,2016-08-11,16,9", "A,2016-08-25,16,0"),
            },
            "no-shortage",
            "no shortage falls on 2016-08-25",
        ),
        (
            {
                "obligations": table(
                    OBLIGATIONS,
                    "1,A,fca,2016-06,2016-07,100",
                    "1,A,fca,2016-08,2017-05,1000",
                    "2,B,fca,2016-06,2017-05,200",
                )
            },
            "month-change",
            "NORTH is 3,000,000.00, against 300,000.00 in 2016-07. A digit or a unit may have slipped: see "
            "the 1,000 MW of obligations.csv row 3",
        ),
    ],
)
def test_a_slip_is_found_and_named(changed, id, words):
    findings = found(market(**changed))
    assert list(findings) == [id]
    assert words in findings[id]


@pytest.mark.parametrize(
    ("first", "resaved"), [("001", "1"), ("1-2", "2-Jan"), ("123456789012", "1.23457E+11")]
)
def test_an_id_that_a_spreadsheet_retyped_is_found_with_its_twin(first, resaved):
    ledger = market(obligations=held(100, first))
    notes = " ".join(add(ledger, obligations=held(100, resaved)).notes)
    assert f"id {resaved!r} counts beside id {first!r}" in notes
    assert "repeated-row" in found(ledger)


def test_an_award_that_comes_again_under_another_id_is_found_but_a_trade_is_not():
    ledger = market(obligations=held(100))
    trade = f"{OBLIGATIONS},price", "{},B,reconfiguration,2016-06,2017-05,5,2"
    for name in ("T1", "T2"):
        add(ledger, obligations=table(*trade).format(name))
    assert found(ledger) == {}
    add(ledger, obligations=held(100, "FCA7-A"))
    assert "id 'FCA7-A' counts beside id '1'" in found(ledger)["repeated-row"]


def test_each_repeat_of_an_award_is_found_once_beside_the_oldest():
    ledger = market(obligations=held(10))
    for name in ("second", "third"):
        notes = " ".join(add(ledger, obligations=held(10, name)).notes)
    assert (notes.count("counts beside"), "id 'third' counts beside id '1'" in notes) == (1, True)


@pytest.mark.parametrize(
    ("given", "id", "words"),
    [
        ({"price": "119773.6"}, "price-range", "lmps.csv row 257"),
        ({"loads": table(LOADS_OF_2016, "system,2016-08-11,16,20000000")}, "load-mw", "it is 20,000 MW"),
        ({"loads": table(LOADS_OF_2016, "system,2016-08-11,16,20")}, "load-mw", "may be in GW"),
    ],
)
def test_a_slip_in_an_hour_with_rent_is_found(given, id, words):
    assert found(spiked(), "2016-09") == {}
    assert words in found(spiked(**given), "2016-09")[id]


@pytest.mark.parametrize(
    ("names", "is_found"),
    [
        ("HARBOR HARBR", True),
        ("HARBOR HARBUR", True),
        ("007 7", True),
        ("PINE PINE_LLC", True),
        ("PINE_LP PINE_LLC", False),
        ("PINE PINECO", False),
        ("LSE001 LSE010", False),
        ("GENCO1 GENCO2", False),
        ("UNITA UNITB", False),
        ("POWER TOWER", False),
        ("NORTHCO SOUTHCO", False),
        ("ACO BCO", False),
        ("HYDRO_A_LLC HYDRO_B_LLC", False),
        ("SOLAR-II-LLC SOLAR-III-LLC", False),
        ("1.5 15", False),
    ],
)
def test_names_that_differ_on_purpose_are_no_finding(names, is_found):
    ledger = market(peak_contributions=peaks(*(f"{name},NH,125" for name in names.split())))
    assert bool(found(ledger)) == is_found


@pytest.mark.parametrize(
    "changed",
    [
        # Days around the event, and a feed of every day in a calm month.
        {
            "shortages": SHORT,
            "availability": table(HOURS, *(f"{r},2016-08-{d},16,9" for r in "AB" for d in (10, 11, 12))),
        },
        {"availability": table(HOURS, *(f"A,2016-08-{day:02},16,9" for day in range(1, 32)))},
        # A unit that shed nearly all of its obligation, and ran in full.
        {
            "obligations": rows(
                *(
                    {"id": n, "resource": "A", "first_month": "2016-06", "last_month": "2017-05"} | own
                    for n, own in enumerate(
                        [{"source": "fca", "mw": 300}, {"source": "reconfiguration", "mw": -299, "price": 1}]
                    )
                )
            ),
            "shortages": SHORT,
            "availability": table(HOURS, "A,2016-08-11,16,300"),
        },
        # A small load server that takes on a large trade.
        {
            "peak_contributions": peaks("BAY,NH,245", "MILL,NH,5"),
            "load_bilaterals": table(
                "id,from_participant,to_participant,capacity_zone,first_month,last_month,mw",
                "1,BAY,MILL,ROP,2016-08,2016-08,100",
            ),
        },
    ],
)
def test_what_is_unusual_but_sound_is_no_finding(changed):
    assert found(market(**changed)) == {}


@pytest.mark.parametrize(
    ("run", "id", "words"),
    [
        (
            short("2025-08-01 12:00", 2, {"A": 262_000, "B": 9}),
            "provided-mw",
            "262,000, though the CSO of A is at most 100 MW. If it is in kW, it is 262 MW",
        ),
        (
            short("2025-08-01 12:00", 2, {"A": 9, "B": 9, "FREE": 26_000}),
            "provided-mw",
            "more than any resource has",
        ),
        (
            short("2025-08-01 12:00", 2, {"A": 9, "B": 9}, balancing_ratio=104),
            "balancing-ratio",
            "a percentage, it is 1.04. Such rows: 2",
        ),
        (
            short("2025-08-01 12:00", 2, {"A": 9, "B": 9}, load_mw=18_000, reserve_requirement_mw=2000),
            "balancing-ratio",
            "ratio is 100",
        ),
        (
            (short("2025-09-01 12:00", 1, {})[0], short("2025-08-01 12:00", 2, {"A": 9})[1]),
            "no-scarcity",
            "no scarcity_intervals on 2025-08-01",
        ),
    ],
)
def test_a_slip_in_a_scarce_month_is_found(run, id, words):
    findings = found(scarce(run), "2025-08")
    assert list(findings) == [id]
    assert words in findings[id]


def test_a_known_scarce_month_needs_intervals_unless_the_ledger_has_only_load():
    assert "scarcity on 2025-11-23" in found(today(), "2025-11")["known-scarcity"]
    assert (
        found(today(), "2025-10")
        == found(scarce(short("2025-11-02 12:00", 1, {"A": 9, "B": 9})), "2025-11")
        == {}
    )
    assert found(load_server(20, "2025-11"), "2025-11", portfolio=True) == {}


def load_server(mw, month="2025-10", obligation=160, rate=3):
    figures = (
        f"zonal_capacity_obligation,{obligation}",
        "peak_contribution,80",
        f"effective_charge_rate,{rate}",
    )
    return market(
        {
            "zones": TODAY["zones"],
            "peak_contributions": table("peak_year,participant,load_zone,mw", f"2024,HUB,NEMA,{mw}"),
        },
        published=table(PUBLISHED, *(f"{month},SENE,{figure}" for figure in figures)),
    )


@pytest.mark.parametrize(
    ("given", "id", "words"),
    [
        (
            {"mw": 480},
            "load-mw",
            "HUB has 480 MW of SENE's peak, which published.csv row 3 gives as 80 MW in all",
        ),
        ({"mw": 20, "obligation": 16_000}, "load-mw", "against a peak_contribution of 80 MW"),
        ({"mw": 20, "rate": "0.083"}, "price-range", "a price for one day"),
        ({"mw": 20, "rate": -3}, "price-range", "so load would be paid"),
        ({"mw": 20, "rate": "98.6"}, "price-range", "$/MW-day"),
    ],
)
def test_a_load_server_s_slip_is_found(given, id, words):
    assert words in found(load_server(**given), "2025-10", portfolio=True)[id]


def test_a_published_rate_that_jumps_is_named():
    ledger = load_server(20, "2025-09", rate="1.3")
    add(ledger, published=load_server(20, rate=13).facts("published").to_csv(index=False))
    assert (
        "see the 13 $/kW-month of published.csv" in found(ledger, "2025-10", portfolio=True)["month-change"]
    )


def test_a_month_that_has_not_begun_is_not_issued():
    later = {
        name: text.replace("2025-26", "2150-51")
        .replace("2025-", "2150-")
        .replace("2026-", "2151-")
        .replace("2024", "2149")
        for name, text in TODAY.items()
    }
    ledger = market(later)
    assert list(found(ledger, "2150-06")) == ["not-begun"]
    with pytest.raises(LedgerError, match="has not begun"):
        ledger.issue("2150-06", accept="outside-era")


def test_a_month_that_lacks_data_is_checked_but_cannot_pass(run, tmp_path):
    run("import", write(tmp_path / "in", {"obligations": held(100)}))
    assert "not all could be checked" in run("check", AUGUST, status=2).err
    run("import", write(tmp_path / "in", {"obligations": held(100_000)}), "--reason", "slip")
    assert "zones: supply" in run("check", AUGUST, status=1).err
    assert "[resource-mw]" in run("status", AUGUST).out


def test_a_whole_column_in_kw_is_listed_briefly_except_by_check():
    many = table(OBLIGATIONS, *(f"{n},A,fca,2016-06,2017-05,{20_000 + n}" for n in range(9)))
    ledger = market(obligations=many)
    with pytest.warns(LedgerWarning) as caught:
        ledger.settle(AUGUST)
    assert (len(caught), len(ledger.check(AUGUST))) == (6, 9)
    assert "Further findings of this kind: 4" in str(caught[-1].message)


def test_a_finding_reaches_only_those_whose_lines_it_can_change_and_keeps_others_figures_private():
    ledger = market(obligations=held(100_000))
    assert not ledger.settle(AUGUST, participant="RIVER").attrs["warnings"]
    with pytest.warns(LedgerWarning, match="resource-mw"):
        pages = [ledger.statement_page(AUGUST, name) for name in ("NORTH", "BAY")]
    assert [("resource-mw" in page, "mw is 100,000" in page) for page in pages] == [
        (True, True),
        (True, False),
    ]


@pytest.mark.parametrize(
    ("changed", "id", "words"),
    [
        (
            {"commitments": listed(COMMITMENTS, "1,G1,GEN,RTO,annual,700000,,,,")},
            "resource-mw",
            "all of RTO cleared 1,000 MW. If it is in kW, it is 700 MW",
        ),
        (
            {"results": MARKET["results"].replace("annual,50", "annual,18250")},
            "price-range",
            "in $/MW-year, it is 50 $/MW-day",
        ),
        (
            {"results": MARKET["results"].replace("annual,50", "annual,3.65")},
            "price-range",
            "in $/kW-month, it is 120 $/MW-day",
        ),
        ({"loads": listed(LOADS, "FARM,OUT,3000,")}, "load-mw", "gives all of OUT 600 MW"),
        ({"parameters": listed("fpr", "108")}, "load-mw", "fpr is 108"),
        ({"loads": listed(LOADS, "FARM,OUT,500,", "FRAM,IN,320,")}, "similar-names", "'FRAM'"),
        (
            {
                "commitments": listed(
                    COMMITMENTS, "1,G1,GEN,RTO,annual,70,,,,", "1,G1,GEN,RTO,annual,700,,,,2014-07-01"
                )
            },
            "month-change",
            "pjm_commitments.csv row 3",
        ),
    ],
)
def test_a_slip_in_pjm_is_found(changed, id, words):
    assert found(pjm(**MARKET), "2014-07") == {}
    findings = found(pjm(**MARKET | changed), "2014-07", portfolio=True)
    assert list(findings) == [id]
    assert words in findings[id]


@pytest.mark.parametrize(
    ("case", "months"),
    [
        ("two-zones", "2016-06"),
        ("every-cap", "2016-06..2018-05"),
        ("every-line", "2016-06..2018-05"),
        ("today-excess", "2025-08"),
        ("today-2026", "2026-11"),
    ],
)
def test_the_shared_cases_draw_no_finding(shared, case, months):
    ledger = Ledger(":memory:")
    assert [
        note for note in ledger.import_files(shared / "cases" / case / "input").notes if "Finding" in note
    ] == []
    assert found(ledger, months) == {}


def test_a_reader_s_doubt_is_a_finding_until_the_row_is_corrected():
    hours = table(HOURS, *(f"{name},2016-08-11,{hour},9" for name in "AB" for hour in (16, 17)))
    ledger = market(shortages=SHORT.replace(":00", ":00 EST"), availability=hours)
    assert re.findall(r"1[56]:00", found(ledger)["doubtful-reading"])[:2] == ["15:00", "16:00"]
    add(ledger, "clock time", shortages=SHORT)
    assert found(ledger) == {}


def generator(mw=250, provided=262, balance=-2_000_000, pool=29_000, **changed):
    """Half an hour at $9,337, in a portfolio."""
    own = tables(short("2025-08-01 12:00", 6, {"A": provided}), held={"A": mw}) | {"peak_contributions": None}
    figures = f"2025-08,system,performance_balance,{balance}", f"2025-08,system,performance_cso_mw,{pool}"
    return market(own | {"published": table(PUBLISHED, *figures)} | changed)


@pytest.mark.parametrize(
    ("given", "ids"),
    [
        ({}, []),
        ({"obligations": None}, ["no-obligation"]),
        ({"pool": 29}, ["pool-figures"]),
        ({"pool": 29_000_000}, ["pool-figures"]),
        ({"balance": 2_000_000_000}, ["pool-figures"]),
        ({"mw": 4900}, ["resource-mw"]),
        ({"provided": 2620}, ["provided-mw"]),
        ({"provided": -262}, ["provided-mw"]),
        ({"scarcity_intervals": None, "performance": None}, ["no-scarcity"]),
        ({"mw": 12, "provided": 85, "resources": with_a(type="intermittent", qualified_capacity_mw=12)}, []),
    ],
)
def test_a_generator_s_own_month(given, ids):
    assert list(found(generator(**given), "2025-08", portfolio=True)) == ids


def test_a_published_pool_shows_that_a_ledger_is_a_portfolio():
    with pytest.warns(LedgerWarning, match="looks-like-portfolio"):
        generator(peak_contributions=peaks("ACO,NH,50", years=[2024])).settle("2025-08")


def test_a_jump_in_supply_reaches_the_load_that_pays_for_it():
    more = table(
        OBLIGATIONS,
        "1,A,fca,2016-06,2016-07,100",
        "1,A,fca,2016-08,2017-05,600",
        "2,B,fca,2016-06,2017-05,200",
    )
    with pytest.warns(LedgerWarning, match="fca_payment of NORTH"):
        market(obligations=more).settle(AUGUST, participant="BAY")


def test_a_pjm_load_in_kw_is_found_without_its_zone():
    ledger = pjm(loads=listed(LOADS, "FARM,OUT,150000,"))
    assert "it is 150 MW" in found(ledger, "2014-07", portfolio=True)["load-mw"]
