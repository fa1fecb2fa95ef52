"""The `auction` command."""

from typing import Annotated

import typer

from ledger.cli.options import (
    AcceptWarnings,
    AsOf,
    Db,
    Format,
    MarketName,
    Output,
    RuleFiles,
    Settings,
    Style,
    open_ledger,
    options,
)
from ledger.cli.printing import deliver, say

app = typer.Typer()


@app.command()
def auction(
    context: typer.Context,
    period: Annotated[str, typer.Argument(metavar="PERIOD", help="Such as 2018-19.")],
    record: Annotated[bool, typer.Option("--record", help="Append the results and obligations.")] = False,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why recorded results change.")] = None,
    accept_warnings: AcceptWarnings = False,
    as_of: AsOf = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    style: Format = Style.TABLE,
    output: Output = None,
    db: Db = None,
    market: MarketName = None,
) -> None:
    """Clear a period's auction from its offers."""
    ledger, basis = open_ledger(context, db, market), options(as_of, settings, rules, None)
    results = ledger.auction(period, **basis)
    recorded = (
        ledger.record_auction(period, accept_warnings=accept_warnings, reason=reason, **basis)
        if record
        else None
    )
    deliver(ledger, results, style, output)
    if recorded and recorded.positions:
        say(style, f"\nRecorded at positions {recorded.positions[0]} to {recorded.positions[-1]}.")
    elif recorded:
        say(style, "\nThese results are already recorded.")
