"""The command that gives tables to fill in."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from events.errors import InputError, expected_among
from ledger.cli.options import Style
from ledger.cli.printing import emit
from ledger.cli.shared import Shared, taking

if TYPE_CHECKING:
    from ledger.reports.templates import Starter, Template

app = typer.Typer()
_PERIOD_USAGE = "--period writes several tables: expected --output FOLDER or FILE.xlsx, and no TABLE."


@app.command()
@taking("market")
def template(
    shared: Shared,
    table: Annotated[
        str | None,
        typer.Argument(
            metavar="[TABLE]",
            help="A table, or bills for a bill to type. Without one, lists the tables, "
            "or writes a month's as .xlsx.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A new .xlsx or .csv file; with --period, .xlsx or a folder.",
        ),
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(
            metavar="PERIODS", help="Fill in the zones and auction figures of 2026-27, or of a range."
        ),
    ] = None,
) -> None:
    """Write a workbook or a table to fill in, with its columns explained."""
    from ledger.reports.templates import as_csv, as_xlsx, tables_report
    from ledger.store.whole_files import write_whole

    suffix = output.suffix.lower() if output else ""
    if period is not None and suffix != ".xlsx":
        if table is not None or output is None or output.is_file() or suffix == ".csv":
            raise InputError(_PERIOD_USAGE)
        _write_folder(_period_tables(shared.market_name, period), output)
    elif output is None:
        if table is None:
            emit(tables_report(shared.market_name if shared.market else None), Style.TABLE)
        else:
            sys.stdout.write(as_csv(_template_named(table, shared)))
    elif output.exists() or suffix not in (".csv", ".xlsx"):
        raise InputError(f"--output: expected a .csv or .xlsx file that does not exist yet; found {output}.")
    elif table is None:
        if suffix == ".csv":
            raise InputError(
                "A .csv file holds one table: name a TABLE, or write a month's tables to an .xlsx file."
            )
        _write_month(shared.market_name, period, output)
    elif period is not None:
        raise InputError(_PERIOD_USAGE)
    else:
        named = _template_named(table, shared)
        write_whole(output, as_csv(named).encode("utf-8-sig") if suffix == ".csv" else as_xlsx(named))
        for note in named.starter.notes:
            print(note)


def _template_named(name: str, shared: Shared) -> "Template":
    from events.tables import TABLES
    from ledger.intake.readers.cells import normal_name
    from ledger.reports.templates import bill_template, table_template

    if (wanted := normal_name(name)) in ("bill", "bills", "invoice", "invoices"):
        return bill_template(shared.market_name)
    if wanted not in TABLES:
        raise InputError(f"There is no table {name!r}. {expected_among(wanted, [*TABLES, 'bills'])}")
    return table_template(TABLES[wanted])


def _period_tables(market: str, periods: str) -> dict[str, "Starter"]:
    from ledger.markets import part_of
    from ledger.views.date_ranges import periods_in

    if (period_tables := part_of(market, "periods", "period_tables")) is None:
        raise InputError(f"--period: no figures are shipped for the market {market}.")
    tables: dict[str, Starter] = period_tables(periods_in(periods))
    return tables


def _write_month(market: str, periods: str | None, path: Path) -> None:
    from ledger.reports.templates import month_template
    from ledger.store.whole_files import write_whole

    starters = {} if periods is None else _period_tables(market, periods)
    write_whole(path, month_template(market, starters))
    for name, starter in starters.items():
        if starter.rows:
            print(f"The sheet {name} is filled in. {starter.notes[0]}")
    print(f"{path}: fill in the sheets that apply, and then import it. The sheet Notes explains them.")


def _write_folder(tables: dict[str, "Starter"], folder: Path) -> None:
    from events.tables import TABLES
    from ledger.reports.templates import as_csv, table_template
    from ledger.store.whole_files import write_whole

    paths = {name: folder / f"{name}.csv" for name in tables}
    if taken := [str(path) for path in paths.values() if path.exists()]:
        raise InputError("Nothing was written, since these files exist. Name another folder:", taken)
    folder.mkdir(parents=True, exist_ok=True)
    for name, starter in tables.items():
        write_whole(paths[name], as_csv(table_template(TABLES[name], starter)).encode("utf-8-sig"))
        print(f"{paths[name]}: {' '.join(starter.notes)}")
    print("Check the figures, fill in your own, and then import the folder.")
