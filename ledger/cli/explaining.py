"""The `explain` command."""

import json
import os
import shutil
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.options import Format, OneMonth, Output, Style, Version
from ledger.cli.printing import emit, write_output
from ledger.cli.shared import WHAT_IF, Shared, taking

if TYPE_CHECKING:
    from projections.core.derivation import Derivation

app = typer.Typer()


@app.command()
@taking(*WHAT_IF)
def explain(
    shared: Shared,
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
    forecast: Annotated[bool, typer.Option("--forecast", help="The line as `forecast` expects it.")] = False,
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
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Show how a line was derived, down to rules and source rows. A workbook has it as live formulas."""
    from ledger.reports.tree import find, nodes_report

    ledger = shared.ledger
    root = ledger.explain(
        month, code, subject, participant=participant, version=version, forecast=forecast, **shared.basis
    )
    if focus:
        root = find(root, focus)
    if output:
        from ledger.reports.output import derivation_content

        write_output(ledger, output, derivation_content(output, root, depth, ledger.warnings))
    elif style is Style.JSON:
        print(json.dumps(root.to_dict(depth), indent=1))
    elif style is Style.CSV:
        emit(nodes_report(root, depth), style)
    else:
        print_tree(root, depth, unfolded)


def print_tree(root: "Derivation", depth: int | None = None, unfolded: bool = False) -> None:
    from ledger.reports.tree import first_look, to_depth

    width, height = shutil.get_terminal_size((120, 32))
    first = depth is None and not unfolded
    # The hint and the shell's prompts take three rows.
    lines = first_look(root, width, height - 3) if first else to_depth(root, width, depth, unfolded)
    if first:
        lines.append([("(+) has more: --depth N or --focus WORDS opens it. --all unfolds sums.", "dim")])
    text = "\n".join("".join(_styled(*piece) for piece in pieces) for pieces in lines)
    typer.echo(text, color=_wants_colour())


def _styled(text: str, style: str) -> str:
    if not text:
        return text
    if style in ("bold", "dim"):
        return typer.style(text, bold=style == "bold" or None, dim=style == "dim" or None)
    return typer.style(text, fg=style) if style else text


def _wants_colour() -> bool | None:
    """None leaves it to whether the output is a terminal."""
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR"):
        return True
    return False if os.environ.get("TERM") == "dumb" else None
