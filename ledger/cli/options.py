"""Arguments and options that several commands take, and use each in their own way."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Style(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


Months = Annotated[str, typer.Argument(metavar="MONTHS", help="2016-08, or 2016-06..2017-05.")]
OneMonth = Annotated[str, typer.Argument(metavar="MONTH", help="Such as 2016-08.")]
Participant = Annotated[
    str | None, typer.Option("--participant", metavar="ID", help="Only this participant's lines.")
]
Format = Annotated[Style, typer.Option("--format", case_sensitive=False, help="How to print the result.")]
Version = Annotated[int | None, typer.Option("--version", metavar="N", help="An issued version.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write .xlsx, .csv or .json.")
]
StatementOutput = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write .xlsx, .csv or .json; or one participant's .html."
    ),
]
Accept = Annotated[
    list[str] | None,
    typer.Option("--accept", metavar="ID", help="Go on despite the warnings of this id. Repeatable."),
]
AcceptWarnings = Annotated[
    bool, typer.Option("--accept-warnings", help="Go on despite any warning, and keep it.")
]
Totals = Annotated[bool, typer.Option("--totals", help="Only each participant's totals.")]
Derivations = Annotated[
    bool, typer.Option("--derivations", help="Add one participant's lines to an .xlsx file as live formulas.")
]


def pairs(items: list[str] | None, form: str = "KEY=VALUE") -> list[tuple[str, str]]:
    from events.errors import InputError

    split = [item.partition("=") for item in items or ()]
    if bad := [repr(name) for name, sign, _ in split if not sign]:
        raise InputError(f"Expected {form}; found {', '.join(bad)}.")
    return [(name.strip(), value) for name, _, value in split]
