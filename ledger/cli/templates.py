"""The command that gives tables to fill in."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from events.errors import InputError
from ledger.cli.options import Style
from ledger.cli.printing import emit
from ledger.cli.shared import Shared, taking

app = typer.Typer()


@app.command()
@taking("market")
def template(
    shared: Shared,
    table: Annotated[
        str | None,
        typer.Argument(
            metavar="[TABLE]", help="Without one, lists the tables, or writes a month's as .xlsx."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A new .csv or .xlsx file; with --period, a folder."
        ),
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(
            metavar="PERIODS", help="Write the zones and auction figures of 2025-26, or of a range."
        ),
    ] = None,
) -> None:
    """Write an empty table with its columns explained, or a period's published figures."""
    from ledger.intake.readers.headers import table_named
    from ledger.reports.templates import csv_template, month_template, tables_report, workbook_template
    from ledger.store.whole_files import write_whole

    if period is not None:
        if (
            table is not None
            or output is None
            or output.is_file()
            or output.suffix.lower() in (".csv", ".xlsx")
        ):
            raise InputError("--period writes several tables: expected --output FOLDER, and no TABLE.")
        _write_periods(shared.market_name, period, output)
    elif output is None:
        if table is None:
            emit(tables_report(shared.market_name if shared.market else None), Style.TABLE)
        else:
            sys.stdout.write(csv_template(table_named(table)))
    elif output.exists() or output.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--output: expected a .csv or .xlsx file that does not exist yet; found {output}.")
    elif table is None:
        if output.suffix.lower() == ".csv":
            raise InputError(
                "A .csv file holds one table: name a TABLE, or write a month's tables to an .xlsx file."
            )
        write_whole(output, month_template(shared.market_name))
        print(f"{output}: fill in the sheets that apply, and then import it. The sheet Notes explains them.")
    else:
        model, is_csv = table_named(table), output.suffix.lower() == ".csv"
        write_whole(output, csv_template(model).encode("utf-8-sig") if is_csv else workbook_template(model))


def _write_periods(market: str, periods: str, folder: Path) -> None:
    from events.tables import TABLES
    from ledger.markets import part_of
    from ledger.reports.templates import Starter, csv_template
    from ledger.store.whole_files import write_whole
    from ledger.views.date_ranges import periods_in

    if (period_tables := part_of(market, "periods", "period_tables")) is None:
        raise InputError(f"--period: no figures are shipped for the market {market}.")
    tables: dict[str, Starter] = period_tables(periods_in(periods))
    paths = {name: folder / f"{name}.csv" for name in tables}
    if taken := [str(path) for path in paths.values() if path.exists()]:
        raise InputError("Nothing was written, since these files exist. Name another folder:", taken)
    folder.mkdir(parents=True, exist_ok=True)
    for name, starter in tables.items():
        write_whole(paths[name], csv_template(TABLES[name], starter).encode("utf-8-sig"))
        print(f"{paths[name]}: {' '.join(starter.notes)}")
    print("Check the figures, fill in your own, and then import the folder.")
