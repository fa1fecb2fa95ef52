"""Findings on an emergency's rows, its page, and what a participant's statement keeps private."""

import pytest

from ledger import InputError, LedgerWarning
from tests.emergencies import AT, JULY, THEN, YEAR, emergency, portfolio
from tests.rpm import listed

G = ["G,GEN,RTO,100"]
GOOD, ROW = f"{AT},RTO,0.85,,900000,5000", f"G,{AT},90"


def findings(ledger, month=JULY, **options):
    found = ledger.check(month, **{"portfolio": True} | options)
    return dict(zip(found.id, found.finding, strict=True))


@pytest.mark.parametrize(
    ("intervals", "rows", "id", "words"),
    [
        ([f"{AT},RTO,85,,900000,5000"], [ROW], "balancing-ratio", "percentage, it is 0.85"),
        ([f"{AT},RTO,0.085,,900000,5000"], [ROW], "balancing-ratio", "A digit may have slipped"),
        ([GOOD], [f"G,{AT},90000"], "provided-mw", "If it is in kW, it is 90 MW"),
        ([GOOD], [f"G,{AT},0,20000"], "provided-mw", "exempt_mw is 20,000"),
        ([GOOD], [f"G,{AT},90,,,OTHER"], "provided-mw", "seller 'OTHER' counts for nothing"),
        ([GOOD], [ROW, f"W,{AT},5,,,Gen,A"], "similar-names", "'Gen' counts as another participant"),
        ([f"{AT},RTO,0.85,,900000,5000000"], [ROW], "pool-figures", "it is 5,000 MW"),
        ([f"{AT},RTO,0.85,,900000,2.5"], [ROW], "pool-figures", "less than your own 5"),
        ([f"{AT},RTO,0.85,,900,5000"], [f"G,{AT},0"], "pool-figures", "less than your own 31,025"),
        ([], [ROW], "no-scarcity", "no pjm_assessment_intervals on 2026-07-15"),
        ([GOOD], [ROW, "G,2026-07-20 17:00,0"], "no-scarcity", "on 2026-07-20"),
    ],
)
def test_a_slip_is_found(intervals, rows, id, words):
    assert words in findings(portfolio(G, intervals, rows))[id]


@pytest.mark.parametrize(
    ("held", "intervals", "rows"),
    [
        (G, [GOOD], [ROW, f"G,{THEN},0", "G,2026-07-16 00:00,0"]),
        (G, [], [f"G,2026-07-{day:02} 17:00,0" for day in range(1, 32)]),
        (G, [f"{AT},RTO,1.04"], [f"G,{AT},-2"]),
        (["SUN,GEN,RTO,8,variable"], [GOOD], [f"SUN,{AT},100"]),
    ],
)
def test_what_is_usual_is_no_finding(held, intervals, rows):
    assert findings(portfolio(held, intervals, rows)) == {}


def test_imports_in_kw_show_in_the_computed_ratio():
    ledger = emergency(G, [f"{AT},RTO,,5000"], [f"G,{AT},100"])
    assert "comes to 51," in findings(ledger, portfolio=False)["balancing-ratio"]


def test_a_yearly_net_cone_is_found():
    ledger = portfolio(G, [GOOD], [ROW], planning=listed("lda,net_cone_icap", "RTO,60396", period=YEAR))
    assert "net_cone_icap is 60,396" in findings(ledger)["price-range"]


def test_exempt_mw_of_efficiency_are_found():
    ledger = portfolio(["E,GEN,RTO,100,efficiency"], [GOOD], [f"E,{AT},70,10"])
    assert "has no exempt MW" in findings(ledger)["provided-mw"]


def test_performance_without_any_commitment_is_found():
    assert list(findings(portfolio([], [GOOD], [f"G,{AT},90,,,GEN,A"], commitments=None))) == [
        "no-obligation"
    ]


def test_the_emergency_of_december_2022_is_asked_of_those_committed_then():
    def known(held, *days):
        starts = [f"2022-12-{day} 18:00" for day in days]
        ledger = portfolio(
            held, [f"{s},RTO,1" for s in starts], [f"G,{s},100" for s in starts], period="2022-23"
        )
        return findings(ledger, "2022-12").get("known-scarcity", "")

    assert "on 2022-12-23 to 2022-12-24, but" in known(G)
    assert "on 2022-12-24, but" in known(G, 23)
    assert known(G, 23, 24) == ""
    with pytest.warns(LedgerWarning, match="empty-portfolio"):
        assert known(["G,GEN,RTO,100,,summer"]) == ""


@pytest.mark.parametrize(
    ("intervals", "rows", "message"),
    [
        (["2026-07-15 17:02,RTO,1"], [], "start of a five-minute interval"),
        ([f"{AT},RTO,1,,-500"], [], "zero or more"),
        ([], [f"G,{AT},"], "actual_mw"),
        ([], [f"G,{AT},5,-1"], "zero or more"),
    ],
)
def test_a_bad_row_is_refused(intervals, rows, message):
    with pytest.raises(InputError, match=message):
        portfolio(G, intervals, rows)


def test_a_participant_s_statement_shows_no_other_s_performance():
    ledger = emergency([*G, "H,HYDRO,RTO,100"], [f"{AT},RTO,,0"], [ROW, f"H,{AT},20", f"W,{AT},5,,,WIND,A"])
    for participant, others in (("GEN", ("HYDRO", "WIND", "H, 2026", "W, 2026")), ("HYDRO", ("G, 2026",))):
        page = ledger.statement_page(JULY, participant)
        assert "Balancing Ratio" in page
        assert [name for name in others if name in page] == []
