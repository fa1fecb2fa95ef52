"""The commands that print the statements, and the determinants behind them."""

from importlib import import_module
from typing import Annotated

import typer

from events.errors import InputError
from events.markets import MARKETS
from ledger.cli.options import (
    Derivations,
    Format,
    Months,
    Output,
    Participant,
    StatementOutput,
    Style,
    Totals,
    pairs,
)
from ledger.cli.printing import deliver, deliver_lines, is_page, is_statement_workbook, write_output
from ledger.cli.shared import COMPUTING, WHAT_IF, Shared, taking

app = typer.Typer()

_BY_INTERVAL = "-intervals"
_SHOWN = " ".join(f"{name}: {import_module(f'ledger.markets.{name}').SHOWS}." for name in MARKETS)


@app.command()
@taking(*WHAT_IF)
def settle(
    shared: Shared,
    months: Months,
    participant: Participant = None,
    totals: Totals = False,
    partial: Annotated[
        bool, typer.Option("--partial", help="Print the lines that can be computed, and list the others.")
    ] = False,
    style: Format = Style.TABLE,
    output: StatementOutput = None,
    derivations: Derivations = False,
) -> None:
    """Compute the statements. Positive is paid to the participant."""
    from ledger.views.cores import on_cores

    ledger = shared.ledger
    if is_statement_workbook(output, totals, derivations) and output:
        content = ledger.statement_workbook(
            months, participant, derivations=derivations, partial=partial, **shared.basis
        )
        write_output(ledger, output, content)
    elif output and is_page(output, participant):
        if partial:
            raise InputError("An HTML statement is of a whole month: write a part as .xlsx or .csv.")
        write_output(
            ledger, output, ledger.statement_page(months, participant or "", **shared.basis).encode()
        )
    else:
        with on_cores():
            lines = ledger.settle(months, participant=participant, partial=partial, **shared.basis)
        deliver_lines(ledger, lines, totals, style, output)


def _ratio_setting(shared: Shared, determinant: str, ratio: str) -> str:
    from projections.core.exposure import RATIO

    parameter = shared.ledger.market.rule_book.built_in.parameters.get(RATIO)
    if determinant != "exposure" or parameter is None:
        raise InputError(f"--ratio: {determinant} takes none. It is for a market's exposure alone.")
    if RATIO in dict(pairs(shared.settings)):
        raise InputError(f"--ratio is short for --set {RATIO}: give one of them.")
    try:
        parameter.check(ratio)
    except ValueError as error:
        raise InputError(f"--ratio: {error}. Write 90% as 0.9.") from None
    return f"{RATIO}={ratio}"


@app.command()
@taking(*COMPUTING)
def show(
    shared: Shared,
    determinant: Annotated[str, typer.Argument(metavar="WHAT", help=_SHOWN)],
    months: Months,
    intervals: Annotated[
        bool, typer.Option("--intervals", help="A row for each five-minute interval.")
    ] = False,
    ratio: Annotated[
        str | None, typer.Option(metavar="R", help="The balancing ratio of exposure, such as 0.9; else 1.")
    ] = None,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Print the determinants behind the statements."""
    ledger = shared.ledger
    if ratio is not None:
        shared.settings = [*(shared.settings or ()), _ratio_setting(shared, determinant, ratio)]
    if intervals:
        offered = ledger.market.determinants().monthly_tables
        if f"{determinant}{_BY_INTERVAL}" not in offered:
            known = [name.removesuffix(_BY_INTERVAL) for name in offered if name.endswith(_BY_INTERVAL)]
            raise InputError(
                f"--intervals: {determinant} has none." + "".join(f" Try {name}." for name in known)
            )
        determinant += _BY_INTERVAL
    deliver(ledger, ledger.show(determinant, months, **shared.basis), style, output)
