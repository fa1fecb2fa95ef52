"""The `demo` command: the main job, on a made-up market."""

import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.explaining import print_tree
from ledger.cli.options import Style
from ledger.cli.recording import print_import
from ledger.cli.shared import LEDGER, Shared, taking

if TYPE_CHECKING:
    from ledger.markets.examples import Example, Step
    from projections.core.report import Report

app = typer.Typer()


@app.command()
@taking(*LEDGER)
def demo(
    shared: Shared,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Where to put it.")] = None,
    resources: Annotated[int, typer.Option(metavar="N", min=8, max=100_000)] = 1500,
    load_servers: Annotated[int, typer.Option(metavar="N", min=2, max=10_000)] = 150,
    seed: Annotated[int, typer.Option(metavar="N")] = 1,
) -> None:
    """Build a made-up market, then settle, explain and replay it.

    Its ledger is DIR/ledger.db, unless --db names an empty one. Some examples are of one size.
    """
    from events.errors import InputError
    from events.markets import DEFAULT_MARKET
    from ledger.api import PlainLedger
    from ledger.markets import part_of

    # $CAPLEDGER_DB is not consulted: made-up facts must never slip into a real ledger.
    named, market = shared.db, shared.market_name
    if (build := part_of(market, "example", "example")) is None:
        raise InputError(f"The market {market} has no example.")
    example: Example = build(resources=resources, load_servers=load_servers, seed=seed)
    is_other = market != DEFAULT_MARKET
    folder = folder or Path("capledger-demo" + f"-{market}" * is_other)
    address = named or str(folder / "ledger.db")
    print(f"A market of {example.size}. All its data is made up.")
    files = example.write(folder / "input")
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
        for step in example.walk_through(ledger):
            _step(step.purpose, step.command + f" --market {market}" * is_other)
            _print_results(step)
    if named:
        print("\nTo try these commands yourself, give each the same --db.")
    elif os.environ.get("CAPLEDGER_DB"):
        # That variable would prevail over the folder's ledger.
        print(f"\nTo try these commands yourself, give each --db {shlex.quote(address)}")
    else:
        print(f"\nTo try these commands yourself, first go to its folder:\n  cd {shlex.quote(str(folder))}")


def _step(purpose: str, command: str) -> None:
    print(f"\n# {purpose}\n$ capledger {command}\n", flush=True)


def _print_results(step: "Step") -> None:
    from projections.core.report import Report

    for number, result in enumerate(step.results):
        if number:
            print()
        if isinstance(result, Report):
            _print_ends(result)
        else:
            print_tree(result, step.depth)


def _print_ends(report: "Report") -> None:
    from ledger.reports.formats import as_table

    lines = as_table(report).splitlines()
    if len(lines) > 14:
        lines[6:-5] = [f"… {len(lines) - 11:,} more rows …"]
    print(*lines, sep="\n")
