"""The commands that compute: they read the ledger and write nothing."""

import json
import re
import shutil
from contextlib import nullcontext
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.options import (
    AsOf,
    Db,
    Format,
    MarketName,
    Months,
    OneMonth,
    Output,
    Participant,
    Portfolio,
    RuleFiles,
    Settings,
    Style,
    Totals,
    Version,
    chosen,
    deliver,
    deliver_lines,
    emit,
    is_page,
    open_ledger,
    options,
    pairs,
    write_output,
)

if TYPE_CHECKING:
    from projections.core.derivation import Derivation

app = typer.Typer()


class Grouping(StrEnum):
    PARTICIPANT = "participant"
    CODE = "code"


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
def explain(
    context: typer.Context,
    month: OneMonth,
    code: Annotated[
        str,
        typer.Argument(
            metavar="CODE", help="Such as per_adjustment; or, for a period, clearing_price or award."
        ),
    ],
    subject: Annotated[str, typer.Argument(metavar="SUBJECT", help="The line's resource or zone.")],
    participant: Annotated[
        str | None, typer.Option(metavar="ID", help="Where several share the subject.")
    ] = None,
    version: Version = None,
    depth: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=1000, help="Open this many levels.")
    ] = None,
    unfolded: Annotated[
        bool, typer.Option("--all", help="List long sums whole, not only their largest parts.")
    ] = False,
    focus: Annotated[
        str | None,
        typer.Option(metavar="WORDS", help="Start from one quantity, such as 'Monthly PER 2016-08'."),
    ] = None,
    as_of: AsOf = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    portfolio: Portfolio = None,
    style: Format = Style.TABLE,
    db: Db = None,
    market: MarketName = None,
) -> None:
    """Show how a line was derived, down to rules and source rows."""
    from ledger.reports.tree import find, nodes_report

    basis = options(as_of, settings, rules, portfolio)
    root = open_ledger(context, db, market).explain(
        month, code, subject, participant=participant, version=version, **basis
    )
    if focus:
        root = find(root, focus)
    if style is Style.JSON:
        print(json.dumps(root.to_dict(depth), indent=1))
    elif style is Style.CSV:
        emit(nodes_report(root, depth), style)
    else:
        print_tree(root, depth, unfolded)


def print_tree(root: "Derivation", depth: int | None = None, unfolded: bool = False) -> None:
    from rich.console import Console
    from rich.text import Text

    from ledger.reports.tree import first_look, to_depth

    width, height = shutil.get_terminal_size((120, 32))
    first = depth is None and not unfolded
    # The hint and the shell's prompts take three rows.
    lines = first_look(root, width, height - 3) if first else to_depth(root, width, depth, unfolded)
    if first:
        lines.append([("(+) has more: --depth N or --focus WORDS opens it. --all unfolds sums.", "dim")])
    console = Console(soft_wrap=True)
    if console.is_terminal:
        console.print(Text("\n").join(Text.assemble(*pieces) for pieces in lines))
    else:
        print("\n".join("".join(text for text, _ in pieces) for pieces in lines))


@app.command()
def show(
    context: typer.Context,
    determinant: Annotated[
        str,
        typer.Argument(
            metavar="WHAT",
            help="per, hourly-per, zones, shortages, penalties, scarcity, performance, annual-scores,"
            " obligations, demand, load-obligations or published."
            " For periods: awards, apr, rounds or curves."
            " For PJM's periods: prices, ldas, ctrs, awards, curves, pivotal, offer-caps, planned,"
            " must-offer, rebates or published; for its months: daily.",
        ),
    ],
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


@app.command()
def replay(
    context: typer.Context,
    months: Months,
    participant: Participant = None,
    reclear: Annotated[
        bool, typer.Option("--reclear", help="Clear the auctions again, under the revised rules.")
    ] = False,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B,...", help="Replay with each value, on all cores. Several are crossed."
        ),
    ] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", min=1, help="Sweep on this many cores.")] = None,
    by: Annotated[
        Grouping | None, typer.Option(case_sensitive=False, help="Only gains and losses, summed so.")
    ] = None,
    as_of: AsOf = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    portfolio: Portfolio = None,
    style: Format = Style.TABLE,
    output: Output = None,
    db: Db = None,
    market: MarketName = None,
) -> None:
    """Settle under revised rules, and show who gains and loses. CSV and JSON list each changed line."""
    from concurrent.futures import ProcessPoolExecutor

    from events.errors import InputError
    from ledger.reports.statements import gains_and_losses

    basis = options(as_of, settings, rules, portfolio)
    ledger = open_ledger(context, db, market)
    if sweep or by:
        values = {key: text.split(",") for key, text in pairs(sweep, "KEY=A,B,...")}
        if len(values) < len(sweep or ()):
            raise InputError("--sweep: expected each parameter once.")
        if any(re.match(r"0[0-9]", value) for own in values.values() for value in own):
            raise InputError("--sweep: commas part the values, so write 1000 and not 1,000.")
        by = by or (Grouping.CODE if style is Style.TABLE and not output else None)
        with ProcessPoolExecutor(workers) if workers else nullcontext() as executor:
            report = ledger.replay(
                months,
                participant=participant,
                reclear=reclear,
                by=by.value if by else None,
                sweep=values or None,
                executor=executor,
                **basis,
            )
        deliver(ledger, report, style, output)
        return
    changes = ledger.replay(months, participant=participant, reclear=reclear, **basis)
    sums = {f"By {column}": gains_and_losses(changes, column) for column in ("participant", "code")}
    if output:
        deliver(ledger, changes, style, output, **sums)
    else:
        emit(changes, style, *sums.values())


@app.command("rules")
def list_rules(
    context: typer.Context,
    settings: Settings = None,
    rules: RuleFiles = None,
    style: Format = Style.TABLE,
    db: Db = None,
    market: MarketName = None,
) -> None:
    """List every parameter with its dates, unit and tariff section."""
    from ledger.revising import revised_rules, rules_report, shipped_report
    from projections.markets import market_named

    own = market_named(chosen(context, db, market)[1])
    report = rules_report(revised_rules(own, rules, pairs(settings)))
    hidden = ("name", "allowed", "source") if settings or rules else ("name", "allowed", "revised_by")
    emit(report, style, report.without(*hidden), shipped_report(own))
