"""One resource's rows may differ in form. At $3,500/MWh, a ratio of 1 and a CSO of 100 MW, each 12 MW above
or below the CSO is $3,500 an interval."""

import pytest

from events.calendar import Month
from ledger import LedgerWarning
from projections.core.formulas import nodes_below
from projections.core.run import Run
from projections.isone.market import MARKET
from projections.isone.performance.scores import earned
from projections.isone.supply.suppliers import registered
from tests.isone.test_performance import scarce, short
from tests.market import add, amounts, table

MONTH = "2022-12"
HEADER = (
    "resource,interval_start,provided_mw,output_mw,reserve_mw,"
    "dispatch_point_mw,transmission_limited,export_mw"
)


def mixed():
    ledger = scarce(short("2022-12-24 23:40", 6, {"B": 100}))
    rows = (
        "A,2022-12-24 23:35,7,,,,,",
        "A,2022-12-24 23:40,112,,,,,",
        "A,2022-12-24 23:45,,100,24,76,yes,",
        "A,2022-12-24 23:50,88,,,,,",
        "A,2022-12-24 23:55,,100,24,76,no,",
        "A,2022-12-25 00:00,,100,,,,36",
        "A,2022-12-25 00:05,,136,,,,",
    )
    add(ledger, performance=table(HEADER, *rows))
    return ledger


def test_each_row_takes_the_formula_of_its_own_form():
    ledger = mixed()
    shown = ledger.show("performance-intervals", MONTH).query("resource == 'A'")
    assert list(shown.provided_mw) == [112, 100, 88, 124, 64, 136]
    # 12 + 0 - 12 + 24 - 36 + 36 MW.
    assert amounts(ledger, MONTH, "performance_payment") == {"A": "7000.00"}
    nodes = ledger.explain(MONTH, "performance_payment", "A").walk()
    assert [node.value for node in nodes if node.name == "Performance score"] == [12, 0, -12, 24, -36, 36]


def test_a_negative_correction_counts_as_zero_in_its_own_interval_alone():
    ledger = mixed()
    add(ledger, "test", performance=table(HEADER, "A,2022-12-24 23:50,-5,,,,,"))
    with pytest.warns(LedgerWarning, match="counts as zero"):
        # 24 MW less a further 88.
        assert amounts(ledger, MONTH, "performance_payment") == {"A": "-18666.67"}


def test_a_sum_leads_to_the_events_that_its_addends_read():
    ledger = mixed()
    add(ledger, "test", performance=table(HEADER, "A,2022-12-24 23:50,76,,,,,"))
    run = Run(ledger._log.facts(ledger._log.head()), MARKET.rule_book.built_in)
    own = earned(run, registered(run, Month(MONTH), "A"))

    def actions(amount):
        origins = (node.origin for node in nodes_below([amount]))
        events = {origin.event for origin in origins if hasattr(origin, "series")}
        return sorted(event.action for event in events)

    assert actions(own.in_all) == ["correction", "new", "new"]
    assert actions(own.above_cso) == ["new", "new"]
