"""Rule sets side by side, and sums by zone and month. August's spike is a PER of 0.76, which in a later
month costs A's 100 MW 6,333.33 and B's 200 MW 12,666.67. $250 more strike saves a quarter of that."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

from events.calendar import Month
from ledger import InputError, Ledger, LedgerWarning
from ledger.markets.pjm.example import example
from projections.core.statement import Line
from projections.core.terms import NOTHING
from projections.isone.line_zones import zone_of
from tests import rpm_bills
from tests.market import OBLIGATIONS, TWO_ZONES, market, results, spiked, table, write
from tests.rpm import pjm

BOTH = ["no-per", "strike-adder-250"]
pytestmark = pytest.mark.filterwarnings("ignore:.*cannot follow revised rules", "ignore:.*what-if")


def listed(ledger, months="2016-09", **options):
    with ThreadPoolExecutor(1) as executor:
        return ledger.replay(months, executor=executor, **options).to_csv(index=False).splitlines()


def laid(**tables):
    return write(Path("laid"), tables)


def test_each_rule_set_is_a_column_of_the_lines_that_any_changes():
    assert listed(spiked(), compare=BOTH) == [
        "month,participant,code,subject,baseline,no-per,strike-adder-250",
        "2016-09,BAY,load_charge,ROP,-881000.00,-900000.00,-885750.00",
        "2016-09,NORTH,per_adjustment,A,-6333.33,0.00,-4750.00",
        "2016-09,RIVER,per_adjustment,B,-12666.67,0.00,-9500.00",
    ]


def test_sums_hold_the_unchanged_lines_too():
    ledger = spiked()
    assert listed(ledger, compare=BOTH, by="participant")[2:] == [
        "NORTH,293666.67,300000.00,295250.00",
        "RIVER,587333.33,600000.00,590500.00",
        "Total,0.00,0.00,0.00",
    ]
    assert listed(ledger, "2016-08..2016-09", compare="no-per", by="month", participant="NORTH") == [
        "month,baseline,no-per",
        "2016-08,300000.00,300000.00",
        "2016-09,293666.67,300000.00",
        "Total,593666.67,600000.00",
    ]


@pytest.mark.filterwarnings("ignore:.*never read.*Under no-per")
def test_settings_and_laid_files_go_into_every_column_but_the_baseline():
    """A holds 50 MW, and one month's PER counts whole: 50 × 760, or 50 × 570."""
    options = {
        "set": {"per.window_months": 1},
        "with_files": laid(obligations=table(OBLIGATIONS, "1,A,fca,2012-06,2020-05,50")),
    }
    assert listed(spiked(), compare=BOTH, participant="NORTH", by="code", **options)[1:3] == [
        "fca_payment,300000.00,150000.00,150000.00",
        "per_adjustment,-6333.33,0.00,-28500.00",
    ]


def test_each_column_clears_its_own_auction(tmp_path):
    """GAS3 has 270 MW × 31 days, at 180 and at 280."""
    ledger = pjm(**{path.stem.removeprefix("pjm_"): path.read_text() for path in example().write(tmp_path)})
    ledger.record_auction("2014-15")
    Path("same.toml").write_text("")
    options = {"compare": ["same.toml", "no-mitigation"], "reclear": True}
    assert any(
        row.endswith("GAS3,1506600.00,1506600.00,2343600.00") for row in listed(ledger, "2014-07", **options)
    )
    by_zone = listed(ledger, "2014-07", by="zone", **options)
    assert by_zone[-1] == "Total,0.00,0.00,0.00"
    assert not any("unknown" in row for row in by_zone)


def test_a_warning_says_which_column_it_concerns():
    with pytest.warns(LedgerWarning, match=r"never read.*\(Under rate-3500.\)"):
        listed(spiked(), compare=["no-per", "rate-3500"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"compare": []}, "expected rule files"),
        ({"compare": ["no-per", ""]}, "expected rule files"),
        ({"compare": [{"per.enabled": False}]}, "expected rule files"),
        ({"compare": ["no-per", "no-per"]}, "once"),
        ({"compare": ["baseline"]}, "its own column"),
        ({"compare": ["nope"]}, "the rule file nope"),
        ({"compare": BOTH, "set": {"per.enabled": True}}, "overlap"),
        ({"compare": BOTH, "sweep": BOTH}, "one of them"),
        ({"compare": BOTH, "participant": "NOBODY"}, "no lines"),
        ({"by": "subject"}, "zone or month"),
    ],
)
def test_what_cannot_be_compared(options, message):
    with pytest.raises(InputError, match=message):
        listed(market(), **options)


def test_rule_files_merge_unless_they_disagree():
    def revised(*files):
        frame = Ledger().rules(rules=files)
        return sorted(frame[frame.revised_by != ""].key)

    assert revised(*BOTH) == ["per.enabled", "per.strike_adder"]
    assert revised("keep-per", "keep-per-priced-in") == ["auction.net_cone_adder", "per.enabled"]
    with pytest.raises(InputError, match=r"\(no-per\) overlap .*\(keep-per\)"):
        revised("no-per", "keep-per")


def test_the_command_prints_and_writes_the_columns(run):
    spiked().export("log.jsonl")
    run("restore", "log.jsonl")
    command = "replay", "2016-09", "--compare", ",".join(BOTH), "--participant", "NORTH", "--workers", 1
    printed = list(map(str.split, run(*command).out.splitlines()))
    assert ["Total", "293,666.67", "300,000.00", "295,250.00"] in printed
    assert ["Total", "6,333.33", "1,583.33"] in printed
    assert json.loads(run(*command, "--format", "json").out)[0]["strike-adder-250"] == "-4750.00"
    run(*command, "--by", "zone", "-o", "out.xlsx")
    book = openpyxl.load_workbook("out.xlsx", data_only=True)
    assert list(book["Lines"].values)[1:] == [(name, 293666.67, 300000, 295250) for name in ("ROP", "Total")]
    assert list(book["Changes"].values)[-1] == ("Total", 6333.33, 1583.33)
    run(
        "replay",
        "2016-09",
        "--sweep",
        "per.strike_adder=250",
        "--by",
        "month",
        "-o",
        "out.xlsx",
        *command[4:],
    )
    assert list(openpyxl.load_workbook("out.xlsx")["Lines"].values)[1:] == [
        ("per.strike_adder=250", name, 1583.33, 0, 1583.33) for name in ("2016-09", "Total")
    ]


def test_months_are_in_their_order():
    assert listed(spiked(), "2016-09..2016-10", rules="no-per", by="month", participant="NORTH") == [
        "month,gains,losses,net",
        "2016-09,6333.33,0.00,6333.33",
        "2016-10,6333.33,0.00,6333.33",
        "Total,12666.66,0.00,12666.66",
    ]


def test_a_resource_s_line_goes_to_its_zone_of_that_month_whatever_its_name():
    """RIVER's 200 MW, which are named CT, move there in July. ROP's price rises by $1, and CT's by $2."""
    ledger = market(
        TWO_ZONES,
        resources=table(
            "resource,type,load_zone,participant,effective_from",
            *("A,generator,NH,NORTH,", "C,generator,CT,NORTH,"),
            *("CT,generator,VT,RIVER,", "CT,generator,CT,RIVER,2016-07-01"),
        ),
        obligations=TWO_ZONES["obligations"].replace(",B,", ",CT,"),
    )
    options = {"with_files": laid(auction_results=results("ROP,4", "CT,7"))}
    assert listed(ledger, "2016-06..2016-07", by="zone", participant="RIVER", **options)[1:] == [
        "CT,400000.00,0.00,400000.00",
        "ROP,200000.00,0.00,200000.00",
        "Total,600000.00,0.00,600000.00",
    ]
    assert len({listed(ledger, "2016-06", by=by, **options)[-1] for by in ("zone", "month", "code")}) == 1


def test_pjm_s_lines_go_to_their_lda_or_zone():
    """BANK bought 20 MW at A's $80 for 30 days, and SUN has 50 MW there at $57.30."""
    ledger = rpm_bills.market(**rpm_bills.EVERYTHING)
    Path("same.toml").write_text("")

    def by_zone(participant=None):
        rows = listed(ledger, rpm_bills.JUNE, compare="same.toml", by="zone", participant=participant)
        return dict(row.split(",")[:2] for row in rows[1:-1])

    assert (by_zone("BANK"), by_zone("SUN")) == ({"A": "48000.00"}, {"A": "85950.00"})
    assert (list(by_zone("SHIP")), list(by_zone("TOWN"))) == (["OUT"], ["IN"])
    assert list(by_zone()) == ["(market)", "A", "IN", "OUT", "RTO"]


def test_a_portfolio_s_trade_in_another_s_resource_has_an_unknown_zone():
    def bought(price):
        return rpm_bills.deals(f"1,G9,,BANK,20,2025-06-01,2025-06-30,,{price}")

    ledger, dearer = pjm(auction_transactions=bought(80)), laid(pjm_auction_transactions=bought(81))
    found = listed(ledger, rpm_bills.JUNE, by="zone", portfolio=True, with_files=dearer)
    assert found[1] == "(unknown),600.00,0.00,600.00"


@pytest.mark.parametrize(
    ("code", "subject", "zone"),
    [
        ("reliability_charge", "NH", "ROP"),
        ("undistributed", "reliability_charge:NH", "ROP"),
        ("undistributed", "availability_credit:CT", "CT"),
        ("undistributed", "performance_allocation:system", "(market)"),
        ("energy_market", "demand_energy", "(market)"),
    ],
)
def test_the_zone_of_a_line_that_names_neither_a_resource_nor_a_capacity_zone(code, subject, zone):
    run = market(TWO_ZONES)._view({})._run
    assert zone_of(run, Month("2016-06"), Line("ISO", code, subject, NOTHING)) == zone
