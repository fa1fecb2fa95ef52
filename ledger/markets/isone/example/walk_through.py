"""The main job, on the made-up market."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.api import PlainLedger
from ledger.markets.examples import Step
from ledger.markets.isone.example.shape import AUCTION_PERIOD, Shape
from ledger.reports.statements import gains_and_losses, participant_totals

_SHORTAGE_MONTH = "2016-08"
_REVISION = "strike-adder-250"


def walk_through(shape: Shape, ledger: PlainLedger) -> Iterator[Step]:
    lines = ledger.settle(_SHORTAGE_MONTH)
    yield Step(
        f"Settle a month with two Shortage Events: {len(lines.rows):,} lines.",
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
        "Replay the year with a strike price $250/MWh higher.",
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
