"""The command that checks the ISO's bill."""

from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.options import Format, Output, Participant, Style, Version
from ledger.cli.printing import deliver, say
from ledger.cli.shared import COMPUTING, READING, Shared, taking

app = typer.Typer()


@app.command()
@taking(*COMPUTING, *READING)
def reconcile(
    shared: Shared,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="In settle's columns.", readable=False)],
    tolerance: Annotated[
        str, typer.Option(metavar="DOLLARS", help="Pass a line that differs by no more.")
    ] = "0",
    participant: Participant = None,
    version: Version = None,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Compare the ISO's statement with ours. Exit status 1 if they differ."""
    from events.errors import InputError

    if output and output.resolve() == file.resolve():
        raise InputError("--output: that file is the bill itself. Name another.")
    ledger = shared.ledger
    report = ledger.reconcile(
        file,
        tolerance=tolerance,
        participant=participant,
        version=version,
        reading=shared.reading,
        **shared.basis,
    )
    if report.rows or output or style is not Style.TABLE:
        deliver(ledger, report, style, output)
    if report.rows:
        say(style, f"\nLines that do not agree: {len(report.rows):,}. The difference is theirs less ours.")
        # The page must rest on what was compared.
        page = "settle MONTH" if version is None else f"statement MONTH --version {version}"
        say(style, f"To dispute one: `explain` it, and send `{page} --participant ID --output FILE.html`.")
        raise typer.Exit(1)
    say(style, "Every line agrees.")
