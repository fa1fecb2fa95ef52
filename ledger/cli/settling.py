"""The commands that print the statements, and the determinants behind them."""

from importlib import import_module
from typing import Annotated

import typer

from events.markets import MARKETS
from ledger.cli.options import (
    AsOf,
    Db,
    Format,
    MarketName,
    Months,
    Output,
    Participant,
    Portfolio,
    RuleFiles,
    Settings,
    Style,
    Totals,
    open_ledger,
    options,
)
from ledger.cli.printing import deliver, deliver_lines, is_page, write_output

app = typer.Typer()

_SHOWN = " ".join(f"{name}: {import_module(f'ledger.markets.{name}').SHOWS}." for name in MARKETS)


@app.command()
def settle(
    context: typer.Context,
    months: Months,
    participant: Participant = None,
    totals: Totals = False,
    as_of: AsOf = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    portfolio: Portfolio = None,
    style: Format = Style.TABLE,
    output: Output = None,
    db: Db = None,
    market: MarketName = None,
) -> None:
    """Compute the statements. Positive is paid to the participant."""
    basis = options(as_of, settings, rules, portfolio)
    ledger = open_ledger(context, db, market)
    if output and is_page(output, participant):
        write_output(ledger, output, ledger.statement_page(months, participant or "", **basis).encode())
    else:
        deliver_lines(ledger, ledger.settle(months, participant=participant, **basis), totals, style, output)


@app.command()
def show(
    context: typer.Context,
    determinant: Annotated[str, typer.Argument(metavar="WHAT", help=_SHOWN)],
    months: Months,
    as_of: AsOf = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    portfolio: Portfolio = None,
    style: Format = Style.TABLE,
    output: Output = None,
    db: Db = None,
    market: MarketName = None,
) -> None:
    """Print the determinants behind the statements."""
    ledger = open_ledger(context, db, market)
    deliver(
        ledger, ledger.show(determinant, months, **options(as_of, settings, rules, portfolio)), style, output
    )
