"""A small, made-up market, for the demo. Nothing in it is real."""

from collections.abc import Iterator
from importlib.resources import files

from ledger.api import PlainLedger
from ledger.markets.examples import Example, Step
from ledger.reports.statements import gains_and_losses

_PERIOD, _MONTH = "2014-15", "2014-07"
_EMERGENCY = "2026-07"


def _walk_through(ledger: PlainLedger) -> Iterator[Step]:
    yield Step(
        "Find each unit's offer cap.", f"show offer-caps {_PERIOD}", [ledger.show("offer-caps", _PERIOD)]
    )
    ledger.record_auction(_PERIOD)
    yield Step(
        "Clear the auction with the caps in place, and record it.",
        f"auction {_PERIOD} --record",
        [ledger.auction(_PERIOD)],
    )
    prices = ledger.show("prices", _PERIOD)
    yield Step("Price the load.", f"show prices {_PERIOD}", [prices.without(*prices.columns[7:])])
    yield Step("Settle a month.", f"settle {_MONTH}", [ledger.settle(_MONTH)])
    code = "locational_reliability_charge"
    yield Step(
        "Explain a charge.",
        f"explain {_MONTH} {code} SHORE --participant TIDE",
        [ledger.explain(_MONTH, code, "SHORE", participant="TIDE")],
    )
    changes = ledger.replay(_MONTH, reclear=True, rules="no-mitigation")
    yield Step(
        "See what mitigation was worth.",
        f"replay {_MONTH} --reclear --rules no-mitigation",
        [gains_and_losses(changes, "participant")],
    )
    yield Step(
        "Settle a current month, which has an emergency and a deficiency.",
        f"settle {_EMERGENCY}",
        [ledger.settle(_EMERGENCY)],
    )
    assessed = ledger.show("performance", _EMERGENCY)
    yield Step(
        "See who fell short in the emergency, and who earned a bonus.",
        f"show performance {_EMERGENCY}",
        [assessed.without("month", "before_stop_loss", "after_stop_loss")],
    )
    yield Step("See when PJM bills them.", f"show billing {_EMERGENCY}", [ledger.show("billing", _EMERGENCY)])


def example(**_: int) -> Example:
    """It is of one size."""
    contents = {file.name: file.read_bytes() for file in (files(__name__) / "input").iterdir()}
    return Example("two LDAs and eight offers", contents, _walk_through)
