"""The supply lines that the 2026 text adds or drops, by hand."""

import pytest

from ledger import InputError, LedgerWarning, MissingDataError
from tests.market import TWO_ZONES, add, amounts, explained, market, obligations_with_a, rows, table
from tests.today import TODAY, obligations, prices, today

pytestmark = pytest.mark.filterwarnings("ignore:.*known-scarcity")
JUNE = "2025-06"
TRANSACTIONS = "period,id,auction,capacity_zone,from_resource,to_resource,mw,price"


@pytest.mark.parametrize(
    ("bid", "paid"), [("", "-10000.00"), (2, "-10000.00"), ("0.25", "-2500.00"), (-1, "10000.00")]
)
def test_a_substitution_that_sheds_pays_no_more_than_its_bid(bid, paid):
    cleared = {"source": "substitution", "price": 1}
    ledger = today(
        obligations=obligations(
            {"resource": "A", "mw": -10, "bid_price": bid, **cleared}, {"resource": "S", "mw": 10, **cleared}
        )
    )
    assert amounts(ledger, JUNE, "substitution") == {"A": paid, "S": "10000.00"}
    assert list(ledger.show("obligations", JUNE).cso_mw) == [190, 60, 90, 60]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"source": "substitution"}, "expected the price of the substitution auction"),
        ({"source": "fca", "bid_price": 1}, "only where the source is substitution"),
        ({"source": "fca", "auction": "ara1"}, "only where the source is reconfiguration"),
        ({"source": "self_supply", "seasonal": "yes"}, "only where the source is fca or substitution"),
    ],
)
def test_a_column_that_does_not_fit_the_source_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        today(obligations=obligations({"resource": "A", "mw": 1, **row}))


@pytest.mark.parametrize(
    ("price", "to_a", "to_s"), [(2, "10000.00", "-10000.00"), ("3.5", "-5000.00", "5000.00")]
)
def test_a_transaction_pays_the_difference_from_its_auction_and_moves_no_obligation(price, to_a, to_s):
    ledger = today(
        reconfiguration_results=prices("ara2", 1, 3, 1, 1),
        reconfiguration_transactions=table(TRANSACTIONS, f"2025-26,T,ara2,SENE,A,S,10,{price}"),
    )
    assert amounts(ledger, JUNE, "reconfiguration_transaction") == {"A": to_a, "S": to_s}
    assert amounts(ledger, JUNE, "load_charge") == amounts(today(), JUNE, "load_charge")


def test_only_a_portfolio_may_leave_a_side_of_a_transaction_blank():
    ledger = today(
        peak_contributions=None,
        reconfiguration_results=prices("ara2", 1, 3, 1, 1),
        reconfiguration_transactions=table(TRANSACTIONS, "2025-26,T,ara2,SENE,,S,10,2"),
    )
    assert amounts(ledger, JUNE, "reconfiguration_transaction", portfolio=True) == {"S": "-10000.00"}
    with pytest.raises(MissingDataError, match="reconfiguration_transactions: a whole market needs both"):
        ledger.settle(JUNE)


def test_before_june_2022_failure_to_cover_is_credited_within_the_zone():
    """SOUND's 150 MW at $5 cost 750,000, less C's 30,000."""
    ledger = market(TWO_ZONES, failure_to_cover=table("month,resource,mw,rate", "2019-08,C,10,3"))
    assert amounts(ledger, "2019-08", "failure_to_cover") == {"C": "-30000.00"}
    assert amounts(ledger, "2019-08", "load_charge") == {"ROP": "-750000.00", "CT": "-720000.00"}
    assert list(ledger.show("load-charges", "2019-08").amount) == [-750_000, -750_000, 30_000]
    alone = market(
        {
            "zones": TWO_ZONES["zones"],
            "peak_contributions": table("peak_year,participant,load_zone,mw", "2018,SOUND,CT,150"),
        }
    )
    alone.append(ledger.show("published", "2019-08"), table="published")
    assert amounts(alone, "2019-08", "load_charge", portfolio=True) == {"CT": "-720000.00"}


@pytest.mark.parametrize(("cleared", "lasts"), [("2019-20", True), ("2018-19", False)])
def test_an_election_lasts_seven_periods(cleared, lasts):
    ledger = today(
        obligations=obligations(S={"price": 5, "cleared_period": cleared}),
        handy_whitman=table("year,index", "2018,100", "2024,112"),
    )
    if lasts:
        assert amounts(ledger, JUNE, "fca_payment")["S"] == "280000.00"
    else:
        with pytest.raises(MissingDataError, match="an election ends 6 periods after"):
            ledger.settle(JUNE)


def test_demand_variances_and_import_penalties_end_with_may_2018():
    ledger = market(
        resources=table("resource,type,load_zone,participant", "A,on_peak,NH,NORTH", "B,import,VT,RIVER"),
        obligations=obligations_with_a({"mw": 100}),
    )
    with pytest.raises(MissingDataError, match="demand_values"):
        ledger.settle("2018-05")
    late = add(
        ledger,
        demand_values=table("resource,month,reduction_mw", "A,2018-06,1"),
        import_offers=table("resource,date,hour_ending,day_ahead_mw", "B,2018-06-05,10,0"),
        daily_peak_contributions=table("participant,load_zone,date,mw", "BAY,NH,2018-06-05,10"),
    )
    assert [remark.split()[0] for remark in late.notes if "not used" in remark] == [
        "demand_values",
        "import_offers",
        "daily_peak_contributions",
    ]
    assert set(ledger.settle("2018-06").code) == {"fca_payment", "load_charge"}


@pytest.mark.parametrize(
    ("month", "sections"),
    [
        ("2018-05", ["III.13.7.2.1.1(a)", "III.13.7.3", "III.13.7.3.1"]),
        ("2018-06", ["III.13.7.1.1(a)", "III.13.7.5.1", "III.13.7.5.2"]),
    ],
)
def test_a_month_cites_the_text_that_governs_it(month, sections):
    ledger = market()
    assert [
        ledger.explain(month, "fca_payment", "A").section,
        ledger.explain(month, "load_charge", "ROP").section,
        explained(ledger, month, "load_charge", "ROP", "Capacity Load Obligation")[1],
    ] == sections


def test_months_after_may_2028_warn():
    later = {name: text.replace("2025-26", "2027-28").replace("2024", "2026") for name, text in TODAY.items()}
    ledger = market(
        later,
        obligations=rows(
            {
                "id": 1,
                "resource": "A",
                "source": "fca",
                "first_month": "2028-05",
                "last_month": "2028-06",
                "mw": 1,
            }
        ),
    )
    add(
        ledger,
        **{
            name: TODAY[name].replace("2025-26", "2028-29").replace("2024", "2027")
            for name in ("zones", "auction_results", "peak_contributions")
        },
    )
    with pytest.warns(LedgerWarning) as caught:
        ledger.settle("2028-05..2028-06")
    assert [str(own.message)[:8] for own in caught if "the market's rules changed" in str(own.message)] == [
        "2028-06:"
    ]
