"""The `auction` command."""

from typing import Annotated

import typer

from ledger.cli.options import AcceptWarnings, Format, Output, Style
from ledger.cli.printing import deliver, say
from ledger.cli.shared import LEDGER, RULES, Shared, taking

app = typer.Typer()


@app.command()
@taking("as_of", *RULES, *LEDGER)
def auction(
    shared: Shared,
    period: Annotated[
        str,
        typer.Argument(
            metavar="PERIOD", help="Such as 2018-19; or, for a later auction of it, 2018-19:first."
        ),
    ],
    record: Annotated[bool, typer.Option("--record", help="Append the results and obligations.")] = False,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why recorded results change.")] = None,
    accept_warnings: AcceptWarnings = False,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Clear a period's auction from its offers."""
    ledger = shared.ledger
    results = (
        ledger.auction_to_record(period, shared.basis) if record else ledger.auction(period, **shared.basis)
    )
    recorded = (
        ledger.record_auction(period, accept_warnings=accept_warnings, reason=reason, **shared.basis)
        if record
        else None
    )
    deliver(ledger, results, style, output)
    if recorded and recorded.positions:
        say(style, f"\nRecorded at positions {recorded.positions[0]} to {recorded.positions[-1]}.")
    elif recorded:
        say(style, "\nThese results are already recorded.")
