"""The `demo` command: the main job, on a made-up market."""

import shlex
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.explaining import print_tree
from ledger.cli.options import MarketName, Style, chosen
from ledger.cli.recording import print_import

if TYPE_CHECKING:
    from ledger.api import PlainLedger
    from projections.core.report import Report

app = typer.Typer()

_SHORTAGE_MONTH = "2016-08"
_REVISION = "strike-adder-250"


@app.command()
def demo(
    context: typer.Context,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Where to put it.")] = None,
    resources: Annotated[int, typer.Option(metavar="N", min=8, max=100_000)] = 1500,
    load_servers: Annotated[int, typer.Option(metavar="N", min=2, max=10_000)] = 150,
    seed: Annotated[int, typer.Option(metavar="N")] = 1,
    db: Annotated[
        str | None, typer.Option(metavar="PATH|URL", help="An empty ledger; else DIR/ledger.db.")
    ] = None,
    market: MarketName = None,
) -> None:
    """Build a made-up market, then settle, explain and replay it. PJM's is small, and of one size."""
    from events.errors import InputError
    from ledger.api import PlainLedger
    from ledger.markets.isone.example.files import write_market, write_pjm_market
    from ledger.markets.isone.example.shape import Shape
    from projections.markets import market_named

    # $CAPLEDGER_DB is not consulted: made-up facts must never slip into a real ledger.
    named, market = chosen(context, db, market)
    is_pjm, shape = market_named(market).name == "pjm", Shape(resources, load_servers, seed=seed)
    folder = folder or Path("capledger-demo" + "-pjm" * is_pjm)
    address = named or str(folder / "ledger.db")
    size = (
        "two LDAs and eight offers"
        if is_pjm
        else f"{resources:,} resources and {load_servers:,} load servers"
    )
    print(f"A market of {size}. All its data is made up.")
    files = write_pjm_market(folder / "input") if is_pjm else write_market(folder / "input", shape)
    print(f"Its input files, which you can copy as templates, are in {folder / 'input'}.")
    with PlainLedger(address, market=market) as ledger:
        if ledger.position:
            preview = ledger.import_files(*files, dry_run=True)
            if preview.new or preview.changed:
                raise InputError(
                    "That ledger holds other facts, and the demo's are made up. Name another folder or --db."
                )
        _step("Import the files.", f"import {shlex.quote(str(folder / 'input'))}")
        print_import(ledger.import_files(*files), Style.TABLE)
        if is_pjm:
            _walk_through_pjm(ledger)
        else:
            _walk_through(ledger, f"{shape.obligation_months[0]}..{shape.obligation_months[-1]}")
    print(
        "\nTo try these commands yourself, give each the same --db" + (". " if named else ", or first run:")
    )
    if not named:
        print(f"  export CAPLEDGER_DB={shlex.quote(str(Path(address).absolute()))}")


def _walk_through(ledger: "PlainLedger", year: str) -> None:
    from ledger.markets.isone.example.shape import AUCTION_PERIOD
    from ledger.reports.statements import gains_and_losses, participant_totals

    lines = ledger.settle(_SHORTAGE_MONTH)
    _step(
        f"Settle a month with two Shortage Events: {len(lines.rows):,} lines.",
        f"settle {_SHORTAGE_MONTH} --totals",
    )
    _print_ends(participant_totals(ledger.market, lines))

    penalties = [row for row in lines.rows if row[2] == "availability_penalty"]
    resource = str(min(penalties, key=lambda row: Decimal(str(row[-1])))[3])
    _step("Explain the largest penalty.", f"explain {_SHORTAGE_MONTH} availability_penalty {resource}")
    print_tree(ledger.explain(_SHORTAGE_MONTH, "availability_penalty", resource))

    _step("Replay the year with a strike price $250/MWh higher.", f"replay {year} --rules {_REVISION}")
    changes = ledger.replay(year, rules=_REVISION)
    _print_ends(gains_and_losses(changes, "participant"))
    print()
    _print_ends(gains_and_losses(changes, "code"))

    _step("Clear a later auction from its offers.", f"auction {AUCTION_PERIOD}")
    _print_ends(ledger.auction(AUCTION_PERIOD))
    _step("Explain a zone's price.", f"explain {AUCTION_PERIOD} clearing_price NEMA --depth 2")
    print_tree(ledger.explain(AUCTION_PERIOD, "clearing_price", "NEMA"), depth=2)


def _walk_through_pjm(ledger: "PlainLedger") -> None:
    from ledger.reports.statements import gains_and_losses

    period, month, pjm = "2014-15", "2014-07", "--market pjm"
    _step("Find each unit's offer cap.", f"show offer-caps {period} {pjm}")
    _print_ends(ledger.show("offer-caps", period))
    _step("Clear the auction with the caps in place, and record it.", f"auction {period} --record {pjm}")
    ledger.record_auction(period)
    _print_ends(ledger.auction(period))
    _step("Price the load.", f"show prices {period} {pjm}")
    prices = ledger.show("prices", period)
    _print_ends(prices.without(*prices.columns[7:]))
    _step("Settle a month.", f"settle {month} {pjm}")
    _print_ends(ledger.settle(month))
    code = "locational_reliability_charge"
    _step("Explain a charge.", f"explain {month} {code} SHORE --participant TIDE {pjm}")
    print_tree(ledger.explain(month, code, "SHORE", participant="TIDE"))
    _step("See what mitigation was worth.", f"replay {month} --reclear --rules no-mitigation {pjm}")
    _print_ends(gains_and_losses(ledger.replay(month, reclear=True, rules="no-mitigation"), "participant"))


def _step(purpose: str, command: str) -> None:
    print(f"\n# {purpose}\n$ capledger {command}\n", flush=True)


def _print_ends(report: "Report") -> None:
    from ledger.reports.formats import as_table

    lines = as_table(report).splitlines()
    if len(lines) > 14:
        lines[6:-5] = [f"… {len(lines) - 11:,} more rows …"]
    print(*lines, sep="\n")
