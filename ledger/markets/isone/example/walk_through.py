"""The main job, on the made-up market."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.api import PlainLedger
from ledger.markets.examples import Step
from ledger.markets.isone.example.shape import AUCTION_PERIOD, SCARCE_MONTH, Shape
from ledger.reports.statements import gains_and_losses, participant_totals

_SHORTAGE_MONTH = "2016-08"
_FAILED = "R0001"
_REVISION = "strike-adder-250"


def walk_through(shape: Shape, ledger: PlainLedger) -> Iterator[Step]:
    yield from _current_year(ledger)
    yield from _earlier_market(shape, ledger)


def _current_year(ledger: PlainLedger) -> Iterator[Step]:
    lines = ledger.settle(SCARCE_MONTH)
    yield Step(
        f"Settle a month under today's rules, with a scarcity event: {len(lines.rows):,} lines.",
        f"settle {SCARCE_MONTH} --totals",
        [participant_totals(ledger.market, lines)],
    )
    yield Step(
        "Explain the charge to a generator that failed, and reached its stop-loss.",
        f"explain {SCARCE_MONTH} performance_payment {_FAILED} --depth 3",
        [ledger.explain(SCARCE_MONTH, "performance_payment", _FAILED)],
        depth=3,
    )
    yield Step(
        "Show the ten charges behind each load server's line.",
        f"show load-charges {SCARCE_MONTH}",
        [ledger.show("load-charges", SCARCE_MONTH)],
    )


def _earlier_market(shape: Shape, ledger: PlainLedger) -> Iterator[Step]:
    lines = ledger.settle(_SHORTAGE_MONTH)
    yield Step(
        f"Settle a month of 2016, with two Shortage Events: {len(lines.rows):,} lines.",
        f"settle {_SHORTAGE_MONTH} --totals",
        [participant_totals(ledger.market, lines)],
    )

    penalties = [row for row in lines.rows if row[2] == "availability_penalty"]
    resource = str(min(penalties, key=lambda row: Decimal(str(row[-1])))[3])
    yield Step(
        "Explain the largest penalty.",
        f"explain {_SHORTAGE_MONTH} availability_penalty {resource}",
        [ledger.explain(_SHORTAGE_MONTH, "availability_penalty", resource)],
    )

    year = f"{shape.obligation_months[0]}..{shape.obligation_months[-1]}"
    changes = ledger.replay(year, rules=_REVISION)
    yield Step(
        "Replay that year with a strike price $250/MWh higher.",
        f"replay {year} --rules {_REVISION}",
        [gains_and_losses(changes, by) for by in ("participant", "code")],
    )

    yield Step(
        "Clear a later auction from its offers.",
        f"auction {AUCTION_PERIOD}",
        [ledger.auction(AUCTION_PERIOD)],
    )
    yield Step(
        "Explain a zone's price.",
        f"explain {AUCTION_PERIOD} clearing_price NEMA --depth 2",
        [ledger.explain(AUCTION_PERIOD, "clearing_price", "NEMA")],
        depth=2,
    )
