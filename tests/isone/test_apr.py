"""The Alternative Price Rule: each table of the ISO's examples of 29 October 2009, and its prices by hand."""

import pytest

from events.calendar import Period
from ledger import MissingDataError
from tests.auctions import PERIOD, awarded, held, new, offer, old, part, plain, results
from tests.market import add, market, table

HISTORY = (
    "period,capacity_zone,new_capacity_required_mw,permanent_delist_mw,out_of_market_mw,rejected_delist_mw"
)
ON = {"set": {"apr.enabled": True}}
PRICE = ("clearing_price", "price_rule")


def history(*years, first=2017):
    return table(HISTORY, *(f"{Period.starting(first + n)},ROP,{year}" for n, year in enumerate(years)))


def found(ledger, periods, **options):
    return [
        (plain(row.carried_forward_mw), row.trigger or None)
        for row in ledger.show("apr", periods, **options).fillna({"trigger": ""}).itertuples()
    ]


# Net ICR, existing, permanent bids, rejected bids, carried in, out of market; trigger, carried out.
SCENARIOS = [
    (33_000, 32_500, 0, 0, 0, 200, None, 0),
    (33_000, 32_500, 0, 0, 0, 600, "APR-1", 100),
    (33_000, 33_100, 400, 0, 0, 0, None, 0),
    (33_000, 33_100, 400, 0, 0, 600, "APR-1", 300),
    (33_000, 33_500, 0, 0, 100, 600, None, 700),
    (33_000, 33_500, 0, 0, 600, 100, "APR-2", 600),
    (33_000, 33_500, 0, 0, 100, 300, None, 400),
    # The paper leaves out what the next ones carry on, but for the 1,120: those follow its two formulas.
    (33_000, 33_500, 0, 100, 100, 300, "APR-3", 400),
    (30_500, 33_120, 0, 0, 0, 0, None, 0),
    (33_500, 33_120, 0, 0, 0, 380, "APR-1", 0),
    (33_500, 33_120, 0, 0, 0, 0, None, 0),
    (33_500, 33_120, 0, 0, 0, 1500, "APR-1", 1120),
    (33_863, 34_620, 0, 0, 1120, 0, "APR-2", 757),
]


@pytest.mark.parametrize("source", ["history", "offers"])
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_papers_scenarios(scenario, source):
    icr, existing, permanent, rejected, carried_in, oom, trigger, carried_out = scenario
    ledger = market(
        {},
        apr_history=history(
            f"1,0,{carried_in + 1},0", f"{icr - existing},{permanent},{oom},{rejected}", "0,0,0,0"
        ),
    )
    if source == "offers":
        offers = [
            old(existing - permanent - rejected),
            offer("P", "permanent_delist", permanent, 15),
            offer("R", "static_delist", rejected, 15, rejected="yes"),
            new("OOM", oom, out_of_market="yes"),
            part("A", 1000, 8),
        ]
        ledger = held(*(each for each in offers if each[0]["mw"]), net_icr_mw=icr)
        add(ledger, apr_history=table(HISTORY, f"2017-18,ROP,1,0,{carried_in + 1},0", "2019-20,ROP,0,0,0,0"))
    this_year, next_year = found(ledger, "2018-19..2019-20")
    assert (this_year, next_year[0]) == ((str(carried_in), trigger), str(carried_out))


def test_equality_is_a_parameter():
    ledger = market({}, apr_history=history("380,0,380,0"))
    assert found(ledger, "2017-18", set={"apr.trigger_at_equality": False}) == [("0", None)]


@pytest.mark.parametrize(
    ("years", "carried"),
    [
        (4, "0 2000 2150 2250 2120 670 620 350 250 750 400 1400 2000 2100 1200 700 800 800 700 0"),
        (99, "0 2000 2150 2250 2120 1820 1100 350 250 750 400 1400 2000 2100 1200 700 1100 1100 700 0"),
    ],
)
def test_the_papers_roll_off(years, carried):
    needs = "-5000 -4000 -3000 -2000 -1520 -1000 -250 -150 -300 -300"
    needs += " 100 -1000 -2000 -1200 -600 -500 -1000 -700 300 -200"
    ooms = "2000 150 100 120 300 100 100 100 500 100 1500 1000 100 0 100 600 100 0 0 0"
    table_rows = (f"{need},0,{oom},0" for need, oom in zip(needs.split(), ooms.split(), strict=True))
    ledger = market({}, apr_history=history(*table_rows, first=2010))
    listed = found(ledger, "2010-11..2029-30", set={"apr.carry_forward_years": years})
    assert [mw for mw, _ in listed] == carried.split()


def test_a_gap_in_the_history_is_not_zero():
    ledger = market({}, apr_history=table(HISTORY, "2016-17,ROP,-5,0,9,0", "2018-19,ROP,-5,0,9,0"))
    with pytest.raises(MissingDataError, match="2017-18"):
        found(ledger, "2018-19")


@pytest.mark.parametrize(("withdrawn_at", "price"), [(8, "7.99 APR-1"), (13, "10 APR-1")])
def test_apr_1_is_a_cent_below_the_last_withdrawal_and_at_most_cone(withdrawn_at, price):
    ledger = held(
        old(850),
        offer("D", "dynamic_delist", 100, 2),
        new("OOM", 100, out_of_market="yes"),
        new("N", 50, withdrawn_at),
    )
    assert results(ledger, *PRICE) == {"ROP": "2 marginal_offer"}
    assert results(ledger, *PRICE, **ON) == {"ROP": price}


def test_apr_2():
    offers = old(950), offer("D", "dynamic_delist", 100, 2), new("N", 50, 8)
    ledger = held(*offers, also={"apr_history": history("100,0,151,0")})
    assert results(ledger, *PRICE, **ON) == {"ROP": "7.99 APR-2"}


def test_it_never_lowers_a_price():
    # 980 MW existing leave a need of 20. The curve pays 0.08 × (1,200 − 1,040) = $12.80, above CONE.
    ledger = held(old(980), new("OOM", 60, out_of_market="yes"), curve_top_mw=1000, curve_foot_mw=1200)
    assert found(ledger, PERIOD) == [("0", "APR-1")]
    assert results(ledger, *PRICE, **ON) == {"ROP": "12.8 demand_curve"}


def test_the_papers_apr_3_example():
    """The paper gives prices alone; these MW fit its story. At $1.25 the excess falls from 260 MW to 160,
    below the 200 rejected. Cost is then held at 1.25 × 2,360 = 2,950. Once a further 20 MW leave at $1.20,
    2,950 ÷ 2,500 MW = $1.18. The bid at $1.10 is never reached."""
    bids = [
        offer(name, "dynamic_delist", mw, price)
        for name, mw, price in (("A", 100, "1.25"), ("B", 20, "1.2"), ("C", 200, "1.1"))
    ]
    ledger = held(
        old(2100), offer("R", "static_delist", 200, 6, rejected="yes"), *bids, net_icr_mw=2360, cone="4.918"
    )
    assert results(ledger) == {"ROP": "1.1 2360"}
    assert results(ledger, *PRICE, "cleared_mw", **ON) == {"ROP": "1.18 APR-3 2500"}
    assert awarded(ledger, **ON) == {"R": "200", "C": "200"}
