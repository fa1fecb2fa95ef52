"""The options that commands share, and printing their results."""

import sys
from collections.abc import Iterable
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ledger.api import Ledger
    from projections.core.report import Report


class Style(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Db = Annotated[
    str | None,
    typer.Option("--db", metavar="PATH|URL", help="The ledger; else $CAPLEDGER_DB, else ./ledger.db."),
]
Months = Annotated[str, typer.Argument(metavar="MONTHS", help="2016-08, or 2016-06..2017-05.")]
OneMonth = Annotated[str, typer.Argument(metavar="MONTH", help="Such as 2016-08.")]
AsOf = Annotated[
    str | None, typer.Option("--as-of", metavar="POSITION|TIMESTAMP", help="The ledger as it was known then.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Revise a parameter for all dates. Repeatable."),
]
RuleFiles = Annotated[
    list[str] | None,
    typer.Option(
        "--rules", metavar="FILE.toml", help="Dated revisions: a file, or a name that `rules` lists."
    ),
]
Participant = Annotated[
    str | None, typer.Option("--participant", metavar="ID", help="Only this participant's lines.")
]
Format = Annotated[Style, typer.Option("--format", case_sensitive=False, help="How to print the result.")]


def open_ledger(context: typer.Context, db: str | None) -> "Ledger":
    """--db may stand before the command or after it."""
    from ledger.api import Ledger

    ledger = Ledger(context.obj if db is None else db)
    context.call_on_close(ledger.close)
    return ledger


def pairs(items: list[str] | None, form: str = "KEY=VALUE") -> list[tuple[str, str]]:
    from events.errors import InputError

    split = [item.partition("=") for item in items or ()]
    if bad := [repr(name) for name, sign, _ in split if not sign]:
        raise InputError(f"Expected {form}; found {', '.join(bad)}.")
    return [(name.strip(), value) for name, _, value in split]


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def emit(report: "Report", style: Style, *tables: "Report") -> None:
    """Print the report. Where `tables` are given, the table view shows them in its place."""
    from ledger.reports.formats import as_csv, as_json, as_table

    if style is Style.TABLE:
        sys.stdout.write("\n".join(as_table(table) for table in tables or [report]))
    else:
        sys.stdout.write(as_csv(report) if style is Style.CSV else as_json(report))
    warn(report.warnings)
