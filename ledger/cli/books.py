"""The `journal` command."""

from typing import Annotated

import typer

from ledger.cli.options import Format, OneMonth, Output, Style, Version
from ledger.cli.printing import deliver
from ledger.cli.shared import LEDGER, Shared, taking

app = typer.Typer()


@app.command()
@taking("as_of", *LEDGER)
def journal(
    shared: Shared,
    month: OneMonth,
    participant: Annotated[
        str | None, typer.Option(metavar="ID", help="Whose books, where there are several.")
    ] = None,
    version: Version = None,
    accounts: Annotated[
        str | None, typer.Option(metavar="FILE.toml", help="Your own accounts, in place of the defaults.")
    ] = None,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Print an issued version as a balanced entry. A later version posts only its differences."""
    ledger = shared.ledger
    entry = ledger.journal(
        month, participant=participant, version=version, accounts=accounts, as_of=shared.as_of
    )
    deliver(ledger, entry, style, output)
