"""The options that commands share, and printing their results."""

import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ledger.api import PlainLedger
    from ledger.arguments import Options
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


Portfolio = Annotated[
    bool | None,
    typer.Option(
        "--portfolio/--whole-market",
        help="One participant's view, on the ISO's published zone-wide figures.",
        show_default=False,
    ),
]
Version = Annotated[int | None, typer.Option("--version", metavar="N", help="An issued version.")]
Totals = Annotated[bool, typer.Option("--totals", help="Only each participant's totals.")]


def open_ledger(context: typer.Context, db: str | None) -> "PlainLedger":
    """--db may stand before the command or after it. The ledger's warnings follow the command's output."""
    from ledger.api import PlainLedger

    ledger = PlainLedger(context.obj if db is None else db)

    def finish() -> None:
        ledger.close()
        sys.stdout.flush()
        for warning in ledger.warnings:
            print(f"Warning: {warning}", file=sys.stderr)

    context.call_on_close(finish)
    return ledger


def options(
    as_of: str | None,
    settings: list[str] | None,
    rules: list[str] | None,
    portfolio: bool | None,
    built_in: bool = False,
) -> "Options":
    revised = bool(settings or rules or built_in)
    return {
        "as_of": as_of,
        "set": pairs(settings) if revised else None,
        "rules": rules or None,
        "portfolio": portfolio,
    }


def pairs(items: list[str] | None, form: str = "KEY=VALUE") -> list[tuple[str, str]]:
    from events.errors import InputError

    split = [item.partition("=") for item in items or ()]
    if bad := [repr(name) for name, sign, _ in split if not sign]:
        raise InputError(f"Expected {form}; found {', '.join(bad)}.")
    return [(name.strip(), value) for name, _, value in split]


def emit(report: "Report", style: Style, *tables: "Report") -> None:
    """Print the report. Where `tables` are given, the table view shows them in its place."""
    from ledger.reports.formats import as_csv, as_json, as_table

    if style is Style.TABLE:
        sys.stdout.write("\n".join(as_table(table) for table in tables or [report]))
    else:
        sys.stdout.write(as_csv(report) if style is Style.CSV else as_json(report))


def emit_lines(lines: "Report", only_totals: bool, style: Style) -> None:
    from ledger.reports.statements import participant_totals

    totals = participant_totals(lines)
    if only_totals:
        emit(totals, style)
    else:
        emit(lines, style, lines, totals)


def say(style: Style, *lines: str) -> None:
    """Words for a person, kept out of the way of CSV and JSON."""
    print(*lines, sep="\n", file=sys.stdout if style is Style.TABLE else sys.stderr)
