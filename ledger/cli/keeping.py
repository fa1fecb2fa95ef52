"""The commands that set up, check, back up and restore a ledger."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.options import Format, Style
from ledger.cli.printing import emit
from ledger.cli.shared import LEDGER, Shared, taking

app = typer.Typer()


@app.command()
@taking("portfolio", *LEDGER)
def setup(
    shared: Shared,
    approvals: Annotated[
        int | None, typer.Option(metavar="N", help="How many others must approve each later version.")
    ] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="A note for the log.")] = None,
    style: Format = Style.TABLE,
) -> None:
    """Record the ledger's market, whether it is a portfolio, and the approvals that a version needs.

    Without any, it prints them.
    """
    emit(
        shared.ledger.setup(
            portfolio=shared.portfolio, market=shared.market, approvals=approvals, reason=reason
        ),
        style,
    )


@app.command()
@taking(*LEDGER)
def verify(
    shared: Shared,
    expect: Annotated[
        str | None, typer.Option(metavar="HASH", help="An earlier head hash, which the log must hold.")
    ] = None,
    signers: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Public keys. Every version must be signed with them.", readable=False
        ),
    ] = None,
) -> None:
    """Check the hash chain and kept files, and compute every issued statement and recorded auction again."""
    from ledger.views.cores import on_cores

    with on_cores():
        result = shared.ledger.verify(expect=expect, signers=signers)
    for restated in (*result.restated, *result.restated_auctions):
        print(f"Restated: {restated}")
    for note in result.notes:
        print(f"Note: {note}")
    if not result.ok:
        print("The ledger fails its checks:", *result.faults, sep="\n  - ")
        raise typer.Exit(1)
    print(f"The hash chain of {result.events:,} events is intact.")
    print(f"Kept files and derivations: {result.attachments:,} match their hashes.")
    print(f"Issued versions: {result.statements:,} computed again, {len(result.restated):,} restated.")
    if signers:
        print("Every version has its trusted signatures.")
    if result.auctions:
        restated_count = len(result.restated_auctions)
        print(f"Recorded auctions: {result.auctions:,} cleared again, {restated_count:,} restated.")
    print(f"Head hash: {result.head_hash}")


@app.command()
@taking(*LEDGER)
def export(
    shared: Shared,
    file: Annotated[str, typer.Argument(metavar="[FILE]", help="By default, standard output.")] = "-",
) -> None:
    """Write the whole log as JSON Lines, with its hashes. This is the backup."""
    head_hash = shared.ledger.export(sys.stdout.buffer if file == "-" else file)
    print(f"Exported. Head hash: {head_hash}", file=sys.stderr)


@app.command()
@taking(*LEDGER)
def restore(
    shared: Shared,
    file: Annotated[str, typer.Argument(metavar="FILE", help="An export, or - for standard input.")],
) -> None:
    """Fill a new ledger from an export, on either database."""
    ledger = shared.ledger
    head_hash = ledger.restore(sys.stdin.buffer if file == "-" else file)
    print(f"Restored {ledger.position:,} events. Head hash: {head_hash}")
