"""LibreOffice computes our workbooks' formulas, with the saved results taken out."""

import io
import re
import zipfile
from decimal import Decimal as D  # noqa: N817

import pytest

from events.calendar import Month
from events.markets import MARKETS
from ledger import Ledger
from ledger.reports.live_rows import LiveRows
from ledger.reports.live_sheet import LiveSheet
from ledger.reports.live_workbook import derivation_workbook
from ledger.reports.workbooks import workbook
from projections.core.derivation import _Tree, derive
from projections.core.statement import ROUNDING, UNDISTRIBUTED, Code, Pool
from projections.core.terms import (
    Quantity,
    Term,
    greatest,
    power,
    round_down,
    round_up,
    stated,
    to_nearest,
    to_the_cent,
    total,
)
from projections.markets import market_named
from tests import rpm_bills
from tests.emergencies import AT, JULY, THEN, emergency
from tests.libreoffice import recalculated, typed_in
from tests.market import TWO_ZONES, market, obligations_with_a, spiked, table, with_a
from tests.rpm import YEAR, auction, listed, offer, pjm, quietly
from tests.today import obligations, prices, today

AGREES, CHANGED, IN_DOUBT = "As the ledger computed it", "Changed here", "May be wrong"
JUNE = "2016-06"
SHORTAGE = {
    "shortages": table("id,start,end", "1,2016-06-20 14:30,2016-06-20 16:00"),
    "availability": table(
        "date,resource,hour_ending,available_mw",
        *(
            f"2016-06-20,{row}"
            for row in ("A,15,100", "A,16,40", "B,15,210", "B,16,210", "C,15,100", "C,16,100")
        ),
    ),
}
PJM = {
    "ldas": listed("lda,parent", "RTO,", "A,RTO"),
    "parameters": listed("fpr", "1.25"),
    "results": listed(
        "lda,product,clearing_price,cleared_mw,make_whole_mw", "RTO,annual,50,1000,10", "A,annual,80,300,10"
    ),
    "commitments": listed(
        "id,resource,seller,lda,product,mw,make_whole_mw,auction,price",
        "1,G1,GEN,RTO,annual,700,,,",
        "2,G2,GEN,A,annual,300,10,,",
        "3,G3,LATE,RTO,annual,50,,second,10",
    ),
    "zones": listed("zone,lda,forecast_mw,peak_mw", "OUT,RTO,600,500", "IN,A,400,320"),
    "final_zones": listed("zone,forecast_mw,peak_mw", "OUT,600,500", "IN,400,320"),
    "rights": listed("id,participant,lda,kind,mw", "1,WIRE,A,incremental_ctr,20", "2,WIRE,A,upgrade,3"),
    "ctrs": listed("lda,incremental_mw,upgrade_mw", "A,25,4"),
    "ilr": listed("participant,zone,mw", "MILL,IN,10"),
    "loads": listed("participant,zone,peak_load_mw", "FARM,OUT,500", "CITY,IN,213", "TOWN,IN,107"),
}


def deficient():
    """G1 is short and fails both its tests, D fails a load test, and an upgrade is late."""
    now = rpm_bills.now
    held = "1,G1,GEN,RTO,annual,690,", "2,G2,GEN,A,annual,300,", "3,D,SHED,RTO,annual,10,demand"
    tests = "G1,summer,,,700,,", "G1,operational,2025-06-03,2025-06-09,,7,", "D,load,,,,3,OUT"
    return rpm_bills.market(
        commitments=now("id,resource,seller,lda,product,mw,kind", *held),
        rights=now("id,participant,lda,kind,mw", "Q,WIRE,A,upgrade,20"),
        planning=now("lda,net_cone", "A,300"),
        tests=now("resource,test,effective_from,last_day,tested_mw,shortfall_mw,zone", *tests),
        positions=table(
            "resource,first_day,last_day,icap_mw,accredited_factor",
            "G1,2025-06-01,2026-05-31,800,0.83",
            "Q,2025-06-01,2025-06-10,5,1",
        ),
    )


def months_of_every_line(shared):
    """The shared cases, and small markets for the codes that they lack."""
    for case, month in (
        ("every-line", "2016-10"),
        ("today-2026", "2026-11"),
        ("today-deficiency", "2025-06"),
    ):
        ledger = Ledger(":memory:")
        ledger.import_files(shared / "cases" / case / "input")
        yield case, ledger, month, False
    ledger.append(ledger.show("published", month), table="published")
    yield "portfolio", ledger, month, True
    yield (
        "demand",
        market(
            resources=with_a(type="real_time_demand_response", dispatch_zone="East"),
            obligations=obligations_with_a({"mw": 108}),
            demand_values=table("resource,month,reduction_mw", "A,2016-07,100"),
            demand_hours=table("resource,date,hour_ending,reduction_mw", "A,2016-07-20,14,40"),
            lmps=table("location,date,hour_ending,price", "NH,2016-07-20,14,100"),
            periods=table("period,distribution_loss_factor", "2016-17,1.05"),
        ),
        "2016-07",
        False,
    )
    yield (
        "imports",
        market(
            TWO_ZONES,
            resources=with_a(type="import", interface="X") + "C,generator,CT,RIVER,\n",
            interfaces=table("period,interface,new_york,clearing_price", "2016-17,X,no,2.9"),
            import_offers=table("resource,date,hour_ending,day_ahead_mw", "A,2016-06-20,1,61"),
            reliability_agreements=table(
                "id,first_month,last_month,resource,kind,amount",
                "1,2016-06,2016-06,B,capital,80000",
                "2,2016-06,2016-06,C,capital,500",
            ),
            network_loads=table(
                "month,participant,load_zone,mw",
                "2016-06,WIRES,VT,200",
                "2016-06,TOWN,VT,100",
                "2016-06,TOWN,CT,0",
            ),
        ),
        JUNE,
        False,
    )
    traded = {"source": "substitution", "price": 1}
    yield (
        "later",
        today(
            obligations=obligations(
                {"resource": "A", "mw": -10, **traded}, {"resource": "S", "mw": 10, **traded}
            ),
            exports=table("id,period,resource,interface_zone,mw", "1,2025-26,N,SENE,10"),
            failure_to_cover=table("month,resource,mw,rate", "2025-06,S,10,3"),
            reconfiguration_results=prices("ara3", 1, 3, 1, 1),
            reconfiguration_transactions=table(
                "period,id,auction,capacity_zone,from_resource,to_resource,mw,price",
                "2025-26,T,ara3,SENE,A,S,10,2",
            ),
        ),
        "2025-06",
        False,
    )
    ledger = pjm(**PJM)
    yield "pjm", ledger, "2015-02", False
    yield "pjm portfolio", ledger, "2014-06", True
    yield "pjm bills", rpm_bills.market(**rpm_bills.EVERYTHING), rpm_bills.JUNE, False
    yield "pjm deficiency", deficient(), "2025-06", False
    held = ["G,GEN,RTO,75", "G,TOWN,RTO,25,,,,G2", "D1,SHED,A,10,demand", "D2,SHED,A,10,demand"]
    given = [f"{name},{start},{mw}" for name, mw in (("G", 0), ("D1", 4), ("D2", 99)) for start in (AT, THEN)]
    yield "pjm emergency", emergency(held, [f"{AT},RTO,,5", f"{THEN},RTO,,5"], given, price=1), JULY, False


def sheet_of(lines):
    """Their whole trees."""
    rows = LiveRows(list(map(_Tree(is_private=False).of, (line.amount for line in lines))))
    return workbook(lambda book: LiveSheet(rows.total("Total", ""), rows.roots).write(book, "Lines", 0))


def leaf(value, name="x"):
    return Quantity(D(value), name, "", origin=f"rule.{name}")


def book_of(term):
    return derivation_workbook(derive(term.named("Result", "", "1")))


def shares(amount, *weights):
    weights = {f"P{n}": leaf(weight, f"w{n}") for n, weight in enumerate(weights)}
    pool = Pool(Code("x", "X", "1", "other"), "Z", leaf(amount), total(weights.values()).named("W", "", "1"))
    return [line.amount for line in pool.lines(weights)]


def nested(levels):
    term = leaf(1)
    for _ in range(levels):
        term = greatest(term + 1, 0)
    return term


# Doubles put the first of each kind on the wrong side of its edge.
STEPS = {
    "a half cent": (to_the_cent(leaf("1.005") * leaf(1000) - leaf(1004) + leaf("0.005")), "1.01"),
    "a half cent owed": (to_the_cent(leaf("1000000.005") * -1 + leaf(1000000) - leaf(2)), "-2.01"),
    "a half cent of millions": (to_the_cent(leaf("1234.567") * leaf("7.025") * 1000), "8672833.18"),
    "a hair under a half cent": (to_the_cent(leaf("90000000.005") - leaf("0.000000001")), "90000000"),
    "a ceiling": (round_up((leaf("100.2") - leaf("100.1")) * 10), "1"),
    "a floor": (round_down((leaf("100.1") - leaf("100")) * 10), "1"),
    "a hair over a whole": (round_up(leaf("5.000000000001")), "6"),
    "a negative ceiling": (round_up(leaf("-1.5")), "-1"),
    "a negative floor": (round_down(leaf("-1.5")), "-2"),
    "a half": (to_nearest((leaf("100.05") - leaf(100)) * 50), "3"),
    "a power": (power(leaf("1.1"), leaf(3)), "1.331"),
    "brackets": (leaf(24) / (leaf(2) * leaf(3)) - (leaf(5) - -leaf(1)) * Term(D(-2)), "16"),
    "one cell thrice": (total([one := leaf(7), leaf(1), one, one]), "22"),
    "a long sum": (total(leaf(n, f"x{n}") * 2 for n in range(1, 1501)), "2251500"),
    "a long maximum": (greatest(*(leaf(n, f"x{n}") for n in range(600))), "599"),
    "a deep formula": (nested(80), "81"),
    # In the words that issued versions keep.
    "days": (stated(D(60), "{} × 30 days", leaf(2)), "60"),
    # 100.00 in three is 33.34, 33.33 and 33.33. Of 0.05 in two, the second gives up its half.
    "a spare cent": (shares(100, 1, 1, 1)[0], "33.34"),
    "a spare cent owed": (shares(-100, 1, 1, 1)[0], "-33.34"),
    "a cent given up": (shares("0.05", 1, 1)[1], "0.02"),
}
STEPS = {name: (leaf(0, "zero") + term, value) for name, (term, value) in STEPS.items()}


def changes():
    """A workbook, an input's name, what it is about and its new value; then the amount and the verdict."""
    two = market(TWO_ZONES, **SHORTAGE)
    penalty = two.derivation_workbook(JUNE, "availability_penalty", "A")
    # A scores (30 × 1 + 60 × 0.7) ÷ 90 = 0.8, and pays 3,600,000 × 0.05 × 0.2.
    yield "penalty", penalty, "Available MW", "hour ending 16", 70, -36000, CHANGED
    yield "text", penalty, "Available MW", "hour ending 16", "n/a", None, None
    two.issue(JUNE, accept_warnings=True)
    credit = two.derivation_workbook(JUNE, "availability_credit", "B", version=1)
    # Those 36,000 are then shared 170 : 420.
    yield "kept share", credit, "Available MW", "A, 2016-06-20 hour ending 16", 70, D("25627.12"), CHANGED
    own = two.statement_workbook(JUNE, "NORTH", version=1, derivations=True)
    # 300,000 − 36,000, and 170 ÷ 560 of the zone's 72,000, which are held as they were.
    yield "statement", own, "Available MW", "hour ending 16", 70, D("285857.14"), CHANGED
    # CT's 100 MW cost 600,000, and its load pays for 150 MW at that price.
    load = two.derivation_workbook(JUNE, "load_charge", "CT")
    yield "load", load, "Capacity Clearing Price", "CT", 6, -900000, CHANGED

    per = spiked().derivation_workbook("2016-09", "per_adjustment", "A")
    # $600 above the strike: 600 × 0.8 × 0.95 ÷ 1000 ÷ 12 months × 100,000 kW.
    yield "PER", per, "LMP", "2016-08-11", D("797.736"), -3800, CHANGED
    yield "no PER", per, "LMP", "2016-08-11", 50, 0, CHANGED
    # The hour would have PER, but has no formula.
    yield "new PER", per, "Highest LMP within the strike", "2016-08-12", 900, D("-6333.33"), IN_DOUBT

    paid = market().derivation_workbook(JUNE, "fca_payment", "A", portfolio=True)
    yield "portfolio", paid, "FCA MW", "", D("33.333335"), D("100000.01"), CHANGED
    yield "sign", paid, "FCA MW", "", -1, -3000, IN_DOUBT
    days = pjm(**PJM).derivation_workbook("2014-06", "resource_credit", "G2")
    yield "days", days, "Committed capacity", "2", 250, 250 * 80 * 30, CHANGED
    price = auction(offer("X", 250, 70)).derivation_workbook(YEAR, "clearing_price", "RTO")
    yield "auction", price, "Offer price", "X", 90, 70, IN_DOUBT
    yield "share", book_of(shares(100, 1, 1, 1)[0]), "w0", "", 2, 50, CHANGED
    yield "power", book_of(power(leaf("1.1"), leaf(3, "years"))), "years", "", 2, D("1.21"), CHANGED
    yield "round", book_of(to_nearest(leaf("2.4"))), "x", "", D("2.5"), 3, CHANGED
    yield "edge", book_of(STEPS["a hair over a whole"][0]), "x", "", D("7.5"), 8, CHANGED


@pytest.fixture(scope="module")
def settled(shared):
    with quietly():
        return {
            name: (
                ledger._market.name,
                ledger._view({"portfolio": portfolio}).statements([Month(month)])[0].lines,
            )
            for name, ledger, month, portfolio in months_of_every_line(shared)
        }


@pytest.fixture(scope="module")
def changed():
    with quietly():
        return {name: (typed_in(*change), amount, verdict) for name, *change, amount, verdict in changes()}


@pytest.fixture(scope="module")
def books(settled, changed):
    steps = (term.named(name, "", "1") for name, (term, _) in STEPS.items())
    return {
        **{("month", name): sheet_of(lines) for name, (_, lines) in settled.items()},
        **{("change", name): book for name, (book, *_) in changed.items()},
        "steps": book_of(total(steps)),
    }


@pytest.fixture(scope="module")
def sheets(books, tmp_path_factory):
    return recalculated(books, tmp_path_factory.mktemp("recalculated"))


def test_every_kind_of_line_comes_to_the_cent(settled, sheets):
    covered = {name: set() for name in MARKETS}
    for name, (market_name, lines) in settled.items():
        top, _, _, _, _, *rows = sheets["month", name]
        assert [D(row.value) for row in rows[: len(lines)]] == [line.amount.value for line in lines], name
        assert top.words.startswith(AGREES), [row for row in rows if row.check]
        for row in rows:
            assert row.value == row.ledger or float(row.value) == pytest.approx(float(row.ledger), 1e-9, 1e-6)
        covered[market_name] |= {line.code for line in lines if line.amount.value}
    assert covered == {name: {*market_named(name).codes, ROUNDING, UNDISTRIBUTED} for name in MARKETS}


def test_edges_and_long_formulas_come_out_as_by_hand(sheets):
    found = {row.name: D(row.value) for row in sheets["steps"] if row.name in STEPS}
    assert found == {name: D(value) for name, (_, value) in STEPS.items()}
    assert sheets["steps"][0].words.startswith(AGREES)


def test_the_amount_follows_a_changed_input_or_says_that_it_may_not(changed, sheets):
    for name, (_, amount, verdict) in changed.items():
        top = sheets["change", name][0]
        if amount is None:
            assert top.value == "#VALUE!" or top.words.startswith(IN_DOUBT), name
        else:
            assert (D(top.value), top.words[: len(verdict)]) == (amount, verdict), name


def test_formulas_keep_within_the_limits_and_functions_of_excel_2016(books):
    used = set()
    for book in books.values():
        xml = zipfile.ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet1.xml").decode()
        for formula in re.findall("<f>(.*?)</f>", xml):
            used.update(re.findall(r"([A-Z.]+)\(", formula))
            commas = [0]
            for mark in re.findall("[(),]", formula):
                if mark == "(":
                    commas.append(0)
                elif mark == ")":
                    commas.pop()
                else:
                    commas[-1] += 1
                assert len(commas) <= 64 and commas[-1] < 255
            assert len(formula) <= 8192
    assert used == {"ABS", "COUNTIF", "IF", "INT", "ISNUMBER", "MAX", "MIN", "POWER", "ROUND", "SUM"}
