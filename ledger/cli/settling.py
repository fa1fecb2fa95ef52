"""The commands that compute: they read the ledger and write nothing."""

import json
import shutil
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.options import (
    AsOf,
    Db,
    Format,
    Months,
    OneMonth,
    Participant,
    RuleFiles,
    Settings,
    Style,
    emit,
    open_ledger,
    pairs,
    warn,
)

if TYPE_CHECKING:
    from projections.core.derivation import Derivation
    from projections.core.statement import Line

app = typer.Typer()


@app.command()
def settle(
    context: typer.Context,
    months: Months,
    participant: Participant = None,
    totals: Annotated[bool, typer.Option("--totals", help="Only each participant's totals.")] = False,
    as_of: AsOf = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    style: Format = Style.TABLE,
    db: Db = None,
) -> None:
    """Compute the statements. Positive is paid to the participant."""
    from ledger.reports.statements import participant_totals

    lines = open_ledger(context, db)._view(as_of, rules, pairs(settings)).settle(months, participant)
    if totals:
        emit(participant_totals(lines), style)
    else:
        emit(lines, style, lines, participant_totals(lines))


@app.command()
def explain(
    context: typer.Context,
    month: OneMonth,
    code: Annotated[str, typer.Argument(metavar="CODE", help="Such as per_adjustment.")],
    subject: Annotated[str, typer.Argument(metavar="SUBJECT", help="The line's resource or zone.")],
    participant: Annotated[
        str | None, typer.Option(metavar="ID", help="Where several share the subject.")
    ] = None,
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
    style: Format = Style.TABLE,
    db: Db = None,
) -> None:
    """Show how a line was derived, down to rules and source rows."""
    from ledger.reports.tree import find, nodes_report

    view = open_ledger(context, db)._view(as_of, rules, pairs(settings))
    line, root, warnings = view.explain(month, code, subject, participant)
    if focus:
        root = find(root, focus)
    if style is Style.JSON:
        print(json.dumps(root.to_dict(depth), indent=1))
    elif style is Style.CSV:
        emit(nodes_report(root, depth), style)
    else:
        print_tree(month, line, root, depth, unfolded)
    warn(warnings)


def print_tree(
    month: str, line: "Line", root: "Derivation", depth: int | None = None, unfolded: bool = False
) -> None:
    from rich.console import Console
    from rich.text import Text

    from ledger.reports.tree import first_look, to_depth

    width, height = shutil.get_terminal_size((120, 32))
    first = depth is None and not unfolded
    # The title, the hint and the shell's prompt take four rows.
    drawn = first_look(root, width, height - 4) if first else to_depth(root, width, depth, unfolded)
    lines = [[(f"{month}  {line.participant}  {line.code}  {line.subject}", "bold underline")], *drawn]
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
            metavar="WHAT", help="per, zones, shortages, penalties, obligations or load-obligations."
        ),
    ],
    months: Months,
    as_of: AsOf = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    style: Format = Style.TABLE,
    db: Db = None,
) -> None:
    """Print the determinants behind the statements."""
    emit(open_ledger(context, db)._view(as_of, rules, pairs(settings)).show(determinant, months), style)


@app.command()
def replay(
    context: typer.Context,
    months: Months,
    participant: Participant = None,
    as_of: AsOf = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    style: Format = Style.TABLE,
    db: Db = None,
) -> None:
    """Settle under revised rules, and show who gains and loses. CSV and JSON list each changed line."""
    from ledger.reports.statements import gains_and_losses

    changes = open_ledger(context, db)._view(as_of, rules, pairs(settings)).replay(months, participant)
    emit(changes, style, gains_and_losses(changes, "participant"), gains_and_losses(changes, "code"))


@app.command("rules")
def list_rules(
    settings: Settings = None, rules: RuleFiles = None, style: Format = Style.TABLE, db: Db = None
) -> None:
    """List every parameter with its dates, unit and tariff section."""
    from ledger.revising import revised_rules, rules_report, shipped_report

    report = rules_report(revised_rules(rules, pairs(settings)))
    hidden = ("name", "allowed", "source") if settings or rules else ("name", "allowed", "revised_by")
    emit(report, style, report.without(*hidden), shipped_report())
