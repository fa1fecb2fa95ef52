"""What must hold of any market. The markets are small, made up and seeded."""

from collections import defaultdict
from datetime import UTC, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import events as e
from events.calendar import Month, local_day
from ledger import Ledger

pytestmark = pytest.mark.filterwarnings("ignore::ledger.LedgerWarning")

MONTHS = "2016-06..2016-08"
SPAN = {"first_month": "2016-06", "last_month": "2017-05"}
ZONES = {
    "ROP": ("rest_of_pool", "NH"),
    "CT": ("import_constrained", "CT"),
    "ME": ("export_constrained", "ME"),
}
# Shortages crowd around the end of June, where every cap can bind.
CROWDED = datetime(2016, 6, 28, 4, tzinfo=UTC)
OUTAGE = (CROWDED + timedelta(hours=12), CROWDED + timedelta(hours=108))
HALF_CENT = Decimal("0.005")


def thousandths(low, high):
    return st.integers(low, high).map(lambda number: Decimal(number) / 1000)


@st.composite
def markets(draw):
    mw, price, servers = thousandths(1, 900_000), thousandths(1, 16_000), st.sampled_from(["L1", "L2", "L3"])
    facts = []
    for zone, (kind, load_zone) in ZONES.items():
        facts.append(e.CapacityZone(period="2016-17", capacity_zone=zone, kind=kind, load_zones=load_zone))
        facts.append(e.AuctionResult(period="2016-17", capacity_zone=zone, clearing_price=draw(price)))
        rent = draw(st.sampled_from([0, 1, 100])) * draw(price)
        for month in Month("2015-06").through(Month("2016-07")):
            facts.append(
                e.PublishedFigure(
                    month=month, zone=zone, name="monthly_per", value=rent * (month == "2016-01")
                )
            )
        for year in (2014, 2015):
            for server in draw(st.sets(servers, min_size=1)):
                facts.append(
                    e.PeakContribution(peak_year=year, participant=server, load_zone=load_zone, mw=draw(mw))
                )
        basis = draw(st.sampled_from(["pool_planned_unit", "transmission_upgrade"]))
        facts.append(
            e.Ctr(id=zone, participant=draw(servers), load_zone=load_zone, basis=basis, mw=draw(mw), **SPAN)
        )
    facts.append(e.Hqicc(id="H", participant=draw(servers), mw=draw(mw), **SPAN))

    hours = set()
    for slot in draw(st.sets(st.integers(0, 11), min_size=3)):
        start, minutes = CROWDED + timedelta(hours=12 * slot), draw(st.integers(20, 500))
        facts.append(e.Shortage(id=str(slot), start=start, end=start + timedelta(minutes=minutes)))
        hours |= {start + timedelta(hours=n) for n in range(minutes // 60 + 1)}
    for name, load_zone in zip("ABCDE", ("NH", "CT", "ME", "NH", "CT"), strict=True):
        facts.append(e.Resource(resource=name, type="generator", load_zone=load_zone, participant=f"G{name}"))
        facts.append(e.Obligation(id=name, resource=name, source="fca", mw=draw(mw), **SPAN))
        facts.append(e.Outage(id=name, resource=name, start=OUTAGE[0], end=OUTAGE[1]))
        available = draw(st.just(0) | mw)
        facts += [
            e.Availability(resource=name, hour_start=hour, available_mw=available) for hour in sorted(hours)
        ]
    own = {"source": "self_supply", "for_participant": draw(servers), "mw": draw(mw)}
    return [*facts, e.Obligation(id="own", resource="D", **own, **SPAN)]


def ledger_of(*batches):
    ledger = Ledger(":memory:")
    for batch in batches:
        ledger.append(batch)
    return ledger


@settings(max_examples=25)
@given(markets())
def test_a_month_totals_zero_within_the_rounding_bound(facts):
    for _, lines in ledger_of(facts).settle(MONTHS).groupby("month"):
        assert lines.amount.sum() == 0
        assert abs(lines.query("code == 'rounding'").amount.sum()) <= len(lines) * HALF_CENT


@settings(max_examples=25)
@given(markets(), st.sampled_from(["1", "0.3"]))
def test_no_cap_is_exceeded(facts, period_cap):
    ledger, revised = ledger_of(facts), {"penalty.period_cap": period_cap}
    prices = {fact.capacity_zone: fact.clearing_price for fact in facts if isinstance(fact, e.AuctionResult)}
    cso = defaultdict(Decimal)
    for fact in facts:
        if isinstance(fact, e.Obligation):
            cso[fact.resource] += fact.mw
    posted = ledger.settle(MONTHS, set=revised).groupby(["code", "subject", "month"]).amount.sum().to_dict()
    taken = defaultdict(Decimal)
    for row in ledger.show("penalties", MONTHS, set=revised).itertuples():
        start, annualized = (
            datetime.fromisoformat(row.start),
            prices[row.capacity_zone] * cso[row.resource] * 12_000,
        )
        per = -sum(
            posted.get(("per_adjustment", row.resource, m), 0)
            for m in ("2016-06", "2016-07")
            if m <= row.month
        )
        caps = {
            local_day(start): annualized / 10,
            row.month: annualized * 5 / 24,
            "period": annualized * Decimal(period_cap) - per,
        }
        if OUTAGE[0] <= start < OUTAGE[1]:
            caps["outage"] = annualized * 5 / 24
        for scope, cap in caps.items():
            taken[row.resource, scope] += row.penalty
            assert not row.penalty or taken[row.resource, scope] <= cap + HALF_CENT
    for (code, resource, month), amount in posted.items():
        if code == "per_adjustment":
            assert -amount <= posted["fca_payment", resource, month]
        if code == "availability_penalty":
            assert -amount == taken[resource, month]


@settings(max_examples=12)
@given(markets(), st.randoms(use_true_random=True))
def test_the_order_of_imports_does_not_matter(facts, random):
    shuffled = random.sample(facts, len(facts))
    assert (
        ledger_of(shuffled[::3], shuffled[1::3], shuffled[2::3])
        .settle(MONTHS)
        .equals(ledger_of(facts).settle(MONTHS))
    )


@settings(max_examples=12)
@given(markets(), markets())
def test_as_of_never_changes_after_later_imports(facts, corrections):
    ledger = ledger_of(facts)
    then, statement = ledger.position, ledger.settle(MONTHS)
    tree = ledger.explain("2016-06", "fca_payment", "A").to_dict()
    ledger.append(corrections, reason="revised")
    ledger.retract("obligations", {"id": "A"}, reason="terminated")
    assert "A" not in set(ledger.settle(MONTHS).subject)
    assert ledger.settle(MONTHS, as_of=then).equals(statement)
    assert ledger.explain("2016-06", "fca_payment", "A", as_of=then).to_dict() == tree


@settings(max_examples=12)
@given(markets())
def test_an_empty_overlay_changes_nothing(tmp_path, facts):
    (tmp_path / "empty.toml").write_text("")
    ledger = ledger_of(facts)
    assert ledger.replay(MONTHS, rules="empty.toml").empty
    assert ledger.replay(MONTHS, set={"penalty.daily_cap": "0.100", "per.window_months": 12}).empty
