"""New England's own commands."""

import sys

import typer

from ledger.cli.options import Format, Style
from ledger.cli.printing import emit

app = typer.Typer()


@app.command()
def rights(style: Format = Style.CSV) -> None:
    """Print the Casco Bay and Pool-Planned Unit rights as a `ctrs` table, ready to import."""
    from projections.isone.load.rights import tariff_rights

    report = tariff_rights()
    emit(report, style)
    print(*(f"Warning: {warning}" for warning in report.warnings), sep="\n", file=sys.stderr)
