"""The options that commands share, and the ledger and basis that they name."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from events.markets import DEFAULT_MARKET, MARKETS

if TYPE_CHECKING:
    from ledger.api import PlainLedger
    from ledger.api.arguments import Options


class Shared:
    """The options given before the command."""

    db: str | None = None
    market: str | None = None
    # Never read: it is held so that the program can end without freeing millions of objects one by one.
    ledger: "PlainLedger | None" = None


class Style(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Db = Annotated[
    str | None,
    typer.Option("--db", metavar="PATH|URL", help="The ledger; else $CAPLEDGER_DB, else ./ledger.db."),
]
MarketName = Annotated[
    str | None, typer.Option("--market", metavar="|".join(MARKETS), help=f"By default, {DEFAULT_MARKET}.")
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
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write .xlsx, .csv or .json; or a statement as .html."
    ),
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="A code page, such as cp1250.")]
DecimalMark = Annotated[
    str | None, typer.Option("--decimal", metavar="point|comma", help="Where a file leaves doubt.")
]
Dates = Annotated[
    str | None, typer.Option(metavar="month-first|day-first", help="Where a file leaves doubt.")
]
Ignored = Annotated[
    list[str] | None,
    typer.Option("--ignore-column", metavar="NAME", help="Skip a column of your own. Repeatable."),
]
AcceptWarnings = Annotated[
    bool, typer.Option("--accept-warnings", help="Go on despite warnings, and keep them.")
]
Totals = Annotated[bool, typer.Option("--totals", help="Only each participant's totals.")]


def chosen(context: typer.Context, db: str | None, market: str | None) -> tuple[str | None, str]:
    """--db and --market may stand before the command or after it."""
    return context.obj.db if db is None else db, market or context.obj.market or DEFAULT_MARKET


def open_ledger(context: typer.Context, db: str | None, market: str | None) -> "PlainLedger":
    """The ledger's warnings follow the command's output."""
    from ledger.api import PlainLedger

    address, name = chosen(context, db, market)
    ledger = context.obj.ledger = PlainLedger(address, market=name)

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
    return {
        "as_of": as_of,
        "set": pairs(settings),
        "rules": rules or ([] if built_in else None),
        "portfolio": portfolio,
    }


def pairs(items: list[str] | None, form: str = "KEY=VALUE") -> list[tuple[str, str]]:
    from events.errors import InputError

    split = [item.partition("=") for item in items or ()]
    if bad := [repr(name) for name, sign, _ in split if not sign]:
        raise InputError(f"Expected {form}; found {', '.join(bad)}.")
    return [(name.strip(), value) for name, _, value in split]
