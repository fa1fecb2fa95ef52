"""The commands that check, back up and restore a ledger."""

import sys
from typing import Annotated

import typer

from ledger.cli.options import Db, MarketName, open_ledger

app = typer.Typer()


@app.command()
def verify(
    context: typer.Context,
    expect: Annotated[
        str | None, typer.Option(metavar="HASH", help="An earlier head hash, which the log must hold.")
    ] = None,
    db: Db = None,
    market: MarketName = None,
) -> None:
    """Check the hash chain, and compute every issued statement again."""
    result = open_ledger(context, db, market).verify(expect=expect)
    for restated in result.restated:
        print(f"Restated: {restated}")
    if not result.ok:
        print("The ledger fails its checks:", *result.faults, sep="\n  - ")
        raise typer.Exit(1)
    print(f"The hash chain of {result.events:,} events is intact.")
    print(f"Issued versions: {result.statements:,} computed again, {len(result.restated):,} restated.")
    print(f"Head hash: {result.head_hash}")


@app.command()
def export(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="[FILE]", help="By default, standard output.")] = "-",
    db: Db = None,
    market: MarketName = None,
) -> None:
    """Write the whole log as JSON Lines, with its hashes. This is the backup."""
    head_hash = open_ledger(context, db, market).export(sys.stdout.buffer if file == "-" else file)
    print(f"Exported. Head hash: {head_hash}", file=sys.stderr)


@app.command()
def restore(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", help="An export, or - for standard input.")],
    db: Db = None,
    market: MarketName = None,
) -> None:
    """Fill a new ledger from an export, on either database."""
    ledger = open_ledger(context, db, market)
    head_hash = ledger.restore(sys.stdin.buffer if file == "-" else file)
    print(f"Restored {ledger.position:,} events. Head hash: {head_hash}")
