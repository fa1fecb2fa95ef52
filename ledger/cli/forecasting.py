"""The `forecast` command."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.options import Format, Months, Output, Participant, Style
from ledger.cli.printing import deliver, write_output
from ledger.cli.shared import WHAT_IF, Shared, taking

app = typer.Typer()


@app.command()
@taking(*WHAT_IF)
def forecast(
    shared: Shared,
    months: Months,
    participant: Participant = None,
    only_assumed: Annotated[bool, typer.Option("--assumed", help="Only the assumed figures.")] = False,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Compute the expected lines. Figures that are not yet known are carried forward, and listed."""
    from ledger.reports.forecasts import assumptions_text, forecast_text, forecast_workbook
    from ledger.reports.workbooks import as_workbook, warnings_sheet
    from ledger.views.date_ranges import months_in

    ledger, options = shared.ledger, shared.basis
    asked = ledger.assumptions if only_assumed else ledger.forecast
    report = asked(months, participant=participant, **options)
    if not _is_laid_out(style, output):
        deliver(ledger, report, style, output)
    elif only_assumed and output:
        write_output(ledger, output, as_workbook({"Assumptions": report, **warnings_sheet(report.warnings)}))
    elif only_assumed:
        print(assumptions_text(report), end="")
    else:
        # The assumptions come with the same warnings.
        ledger.warnings.clear()
        assumed, wanted = ledger.assumptions(months, participant=participant, **options), months_in(months)
        if output:
            write_output(ledger, output, forecast_workbook(ledger.market, report, assumed, wanted))
        else:
            print(forecast_text(report, assumed, wanted, shutil.get_terminal_size((120, 32)).columns), end="")
    print(ledger.notes[0], file=sys.stderr)


def _is_laid_out(style: Style, output: Path | None) -> bool:
    """CSV and JSON hold one plain table."""
    return output.suffix.lower() == ".xlsx" if output else style is Style.TABLE
