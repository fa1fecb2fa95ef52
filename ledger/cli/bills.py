"""The commands that check the operator's bill, and dispute it."""

import sys
from pathlib import Path
from shlex import quote
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.options import Format, OneMonth, Output, Participant, Style, Version
from ledger.cli.printing import deliver, emit, say, write_output
from ledger.cli.shared import COMPUTING, LEDGER, READING, Shared, taking

if TYPE_CHECKING:
    from projections.core.report import Report

app = typer.Typer()
dispute = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
app.add_typer(dispute, name="dispute", help="Open, list, close and pack disputes of a bill's lines.")

Map = Annotated[
    Path | None,
    typer.Option("--map", metavar="FILE.toml", help="Where a report holds each line.", readable=False),
]
Id = Annotated[str, typer.Argument(metavar="ID", help="As `dispute list` shows it.")]


@app.command()
@taking(*COMPUTING, "with_files", *READING)
def reconcile(
    shared: Shared,
    file: Annotated[
        str, typer.Argument(metavar="FILE|MONTHS", help="A bill; or months, for their latest imported bills.")
    ],
    map: Map = None,
    sections: Annotated[
        bool, typer.Option("--sections", help="Only show the report's sections and columns, and a draft map.")
    ] = False,
    tolerance: Annotated[
        str, typer.Option(metavar="DOLLARS", help="Pass a line that differs by no more.")
    ] = "0",
    participant: Participant = None,
    version: Version = None,
    causes: Annotated[bool, typer.Option("--causes", help="In CSV, add a column that says why.")] = False,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Compare the ISO's bill with ours, and say why a line differs. Exit status 1 if any does."""
    from events.errors import InputError

    if output and output.resolve() in (Path(file).resolve(), map and map.resolve()):
        raise InputError("--output: that file is the bill itself, or its map. Name another.")
    if sections:
        _show_sections(shared, Path(file), style, output)
        return
    ledger = shared.ledger
    report = ledger.reconcile(
        file,
        tolerance=tolerance,
        participant=participant,
        version=version,
        reading=shared.reading,
        map=map,
        causes=True,
        **shared.basis,
    )
    form = output.suffix.lower().lstrip(".") if output else style
    has_column = form not in (Style.TABLE, Style.CSV) or (causes and form != Style.TABLE)
    if report.rows or output or style is not Style.TABLE:
        deliver(ledger, report if has_column else report.without("cause"), style, output)
    if not report.rows:
        say(style, "Every line agrees.", *ledger.notes)
        return
    if output or not has_column:
        say(
            style,
            "",
            *(f"{row[2]} {row[3]} ({row[1]}, {row[0]}): {row[-1]}" for row in report.rows if row[-1]),
        )
    month, _, code, subject, *_ = report.rows[0]
    say(
        style,
        f"\nLines that do not agree: {len(report.rows):,}. The difference is theirs less ours.",
        *ledger.notes,
        f"To dispute one{', import the bill, then' * Path(file).exists()}: "
        f"`capledger dispute open {month} {code} {quote(str(subject))} --reason TEXT`.",
    )
    raise typer.Exit(1)


def _show_sections(shared: Shared, file: Path, style: Style, output: Path | None) -> None:
    from events.errors import InputError
    from ledger.api.arguments import hints_from
    from ledger.intake.bills.drafting import draft_map, sections_report
    from ledger.intake.bills.reading import read_document

    ledger, document = shared.ledger, read_document(file, hints_from(**shared.reading))
    report, draft = sections_report(document), draft_map(document, ledger.market)
    ledger.warnings += report.warnings
    if output and output.suffix.lower() == ".toml":
        if output.exists():
            raise InputError(f"--output: {output} is there already, and may be a finished map. Name another.")
        write_output(ledger, output, draft.encode())
    elif output or style is not Style.TABLE:
        deliver(ledger, report, style, output)
    else:
        about = {
            "Report": document.name,
            "Customer": document.customer,
            "Subaccount": document.subaccount,
            "Date": document.day,
            "Version": document.version,
        }
        sys.stdout.writelines(f"{name}: {value}\n" for name, value in about.items() if value)
        _print_sections(report)
        print(f"\nA map for --map, which `--sections --output FILE.toml` saves:\n\n{draft}", end="")


def _print_sections(report: "Report") -> None:
    from dataclasses import replace
    from itertools import groupby

    for (number, sheet, header_row, count), rows in groupby(report.rows, key=lambda row: row[:4]):
        where = f"sheet {sheet}, " * bool(sheet)
        print(f"\nSection {number} ({where}headings in row {header_row}). Rows: {count}.")
        emit(replace(report, rows=list(rows)).without(*report.columns[:4]), Style.TABLE)


@dispute.command("open")
@taking("portfolio", *LEDGER)
def open_(
    shared: Shared,
    month: OneMonth,
    code: Annotated[str, typer.Argument(metavar="CODE", help="Such as fca_payment.")],
    subject: Annotated[str, typer.Argument(metavar="SUBJECT", help="The line's resource or zone.")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="What you contend. The pack repeats it.")],
    participant: Annotated[
        str | None, typer.Option(metavar="ID", help="Where several share the subject.")
    ] = None,
) -> None:
    """Record that you contest a line of the month's latest imported bill."""
    id = shared.ledger.open_dispute(
        month, code, subject, reason=reason, participant=participant, portfolio=shared.portfolio
    )
    print(f"Opened dispute {id}. `capledger dispute pack {id} --output FILE.zip` gathers what to send.")


@dispute.command("list")
@taking("as_of", *LEDGER)
def list_(
    shared: Shared,
    months: Annotated[str | None, typer.Argument(metavar="[MONTHS]", help="By default, all.")] = None,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """List the disputes. One is settled once a later bill agrees."""
    report = shared.ledger.disputes(months, as_of=shared.as_of)
    if output or style is not Style.TABLE:
        deliver(shared.ledger, report, style, output)
    elif report.rows:
        emit(
            report.without("rebilled_in", "opened_at", "opened_by", "cause", "closed_at", "closing_reason"),
            style,
        )
    else:
        print("There are no disputes.")


@dispute.command()
@taking(*LEDGER)
def close(
    shared: Shared,
    id: Id,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="How it ended.")] = None,
) -> None:
    """Record that a dispute has ended, whoever was right."""
    shared.ledger.close_dispute(id, reason=reason)
    print(f"Closed dispute {id}.")


@dispute.command()
@taking(*LEDGER)
def pack(
    shared: Shared,
    id: Id,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.zip", help="The file to write.")],
) -> None:
    """Gather their figure, ours, the cause, the derivation and your own source rows."""
    from events.errors import InputError

    if output.suffix.lower() != ".zip":
        raise InputError(f"--output: expected a name that ends in .zip; found {output.name}.")
    write_output(shared.ledger, output, shared.ledger.dispute_pack(id))
