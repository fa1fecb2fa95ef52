"""The command that gives tables to fill in."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.options import Style
from ledger.cli.printing import emit
from ledger.cli.shared import Shared, taking

app = typer.Typer()


@app.command()
@taking("market")
def template(
    shared: Shared,
    table: Annotated[
        str | None, typer.Argument(metavar="[TABLE]", help="Without one, lists the tables.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="A new .csv or .xlsx file.")
    ] = None,
) -> None:
    """Write an empty table, with its columns explained."""
    from events.errors import InputError
    from ledger.intake.readers.headers import table_named
    from ledger.reports.templates import csv_template, tables_report, workbook_template
    from ledger.store.whole_files import write_whole

    if table is None:
        emit(tables_report(shared.market_name if shared.market else None), Style.TABLE)
    elif output is None:
        sys.stdout.write(csv_template(table_named(table)))
    elif output.exists() or output.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--output: expected a .csv or .xlsx file that does not exist yet; found {output}.")
    else:
        model, is_csv = table_named(table), output.suffix.lower() == ".csv"
        write_whole(output, csv_template(model).encode("utf-8-sig") if is_csv else workbook_template(model))
