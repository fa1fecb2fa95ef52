"""The commands that write to the log or look into it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.bills import Map
from ledger.cli.options import Format, Output, Style, pairs
from ledger.cli.printing import deliver, emit, say, write_output
from ledger.cli.shared import LEDGER, READING, Shared, taking

if TYPE_CHECKING:
    from ledger.intake.importing import ImportReport
    from ledger.intake.readers.batch import Progress

app = typer.Typer()

_SELDOM = ("login", "db_role", "approvals", "approvals_needed", "accepted", "signed_by")
Key = Annotated[list[str] | None, typer.Argument(metavar="COLUMN=VALUE...", help="The fact's key.")]


@app.command("import")
@taking(*READING, *LEDGER)
def import_(
    shared: Shared,
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, or folders of them.", readable=False)
    ],
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Why facts change. A change needs it.")
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a file whose name and header do not say.")
    ] = None,
    location: Annotated[
        str | None, typer.Option(metavar="NAME", help="For hourly files that name none.")
    ] = None,
    map: Map = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report, but append nothing.")] = False,
    style: Format = Style.TABLE,
) -> None:
    """Append files, or every table in a folder: all or nothing."""
    ledger = shared.ledger
    with _progress_bars() as progress:
        report = ledger.import_files(
            *paths,
            reason=reason,
            dry_run=dry_run,
            progress=progress,
            map=map,
            **shared.reading | {"table": table, "location": location},
        )
    print_import(report, style, dry_run)
    if reason and not report.changed:
        why = "A new key replaces nothing" if report.new else "Leaving a row out withdraws nothing"
        say(style, f"No fact changed. {why}: `capledger retract` withdraws one.")


@contextmanager
def _progress_bars() -> Iterator["Progress | None"]:
    """Only on a terminal, and gone when the import is done."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.TimeElapsedColumn()
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as shown:
        files, rows = shown.add_task("Files"), shown.add_task("")

        def update(name: str, done: int, total: int) -> None:
            if name:
                shown.update(rows, description=name, completed=done, total=total)
                return
            shown.update(files, description=f"Files read: {done} of {total}", completed=done, total=total)
            if done == total:
                shown.remove_task(rows)
                shown.add_task("Comparing with the ledger, and appending", total=None)

        yield update


def print_import(report: "ImportReport", style: Style, dry_run: bool = False) -> None:
    from events.errors import first_few
    from projections.core.report import Report

    rows = [
        (table, counts.new, counts.unchanged, counts.changed) for table, counts in report.by_table.items()
    ]
    emit(Report(("table", "new", "unchanged", "changed"), [*rows]), style)
    if dry_run:
        outcome = "Dry run: nothing was appended." + " The changes will need --reason." * bool(report.changed)
    elif report.positions:
        outcome = f"Appended at positions {report.positions[0]} to {report.positions[-1]}."
    else:
        outcome = "Nothing to append."
    summary = f"{report.new:,} new, {report.unchanged:,} unchanged, {report.changed:,} changed. {outcome}"
    changes = [f"Changed: {change}" for change in first_few(report.changes)]
    say(style, "", *report.notes, *changes, summary)


def _key(items: list[str] | None) -> dict[str, str]:
    from events.errors import InputError

    given = pairs(items, "COLUMN=VALUE")
    if len(dict(given)) < len(given):
        raise InputError("Expected each column of the key once.")
    return dict(given)


@app.command()
@taking(*LEDGER)
def retract(
    shared: Shared,
    table: Annotated[str, typer.Argument(metavar="TABLE")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is withdrawn.")],
    key: Key = None,
    every: Annotated[
        bool, typer.Option("--all", help="Withdraw every fact that matches part of a key.")
    ] = False,
) -> None:
    """Withdraw a fact. Its earlier versions stay in the log."""
    from events.errors import first_few

    withdrawn = shared.ledger.retract(table, _key(key), reason=reason, every=every)
    print("Retracted:", *first_few(withdrawn), sep="\n  ")


@app.command()
@taking("as_of", *LEDGER)
def log(
    shared: Shared,
    table: Annotated[
        str | None,
        typer.Argument(metavar="[TABLE]", help="List this table's events; or, for statements, the versions."),
    ] = None,
    key: Key = None,
    events: Annotated[bool, typer.Option("--events", help="List every event, not the imports.")] = False,
    first: Annotated[
        int | None,
        typer.Option("--from", metavar="POSITION", min=1, max=2**62, help="List events from here."),
    ] = None,
    style: Format = Style.TABLE,
) -> None:
    """List the imports, the events, or every version of one fact."""
    report = shared.ledger.log(table, _key(key), first=first or (1 if events else None), as_of=shared.as_of)
    # A terminal has no room for the rest.
    blank = (
        name
        for at, name in enumerate(report.columns)
        if name in _SELDOM and not any(row[at] for row in report.rows)
    )
    emit(report, style, report.without("hash", *blank))


@app.command()
@taking("encoding", *LEDGER)
def source(
    shared: Shared,
    position: Annotated[
        int, typer.Argument(metavar="POSITION", help="An event's, as `explain` and `log` give it.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the whole file, as it was imported."),
    ] = None,
    style: Format = Style.TABLE,
) -> None:
    """Show the rows that an event cites, from the ledger's own copy of its file."""
    ledger = shared.ledger
    if output is None:
        rows, event = ledger.source(position, encoding=shared.encoding), ledger.event_at(position)
        sheet = f" [{event.source_sheet}]" if event.source_sheet else ""
        say(
            style,
            f"{event.source_file}{sheet}, SHA-256 {event.source_sha256}",
            *filter(None, [event.source_note]),
            "",
        )
        emit(rows, style)
        return
    content = ledger.source_file(position)
    if output.is_file() and output.read_bytes() == content:
        print(f"{output} is that file already.", file=sys.stderr)
    else:
        write_output(ledger, output, content)


@app.command()
@taking("as_of", *LEDGER)
def facts(
    shared: Shared,
    table: Annotated[str, typer.Argument(metavar="TABLE")],
    months: Annotated[
        str | None, typer.Argument(metavar="[MONTHS]", help="Only those that bear on these.")
    ] = None,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Print a table's facts as they stand, in the columns that `import` takes."""
    ledger = shared.ledger
    deliver(ledger, ledger.facts(table, months, as_of=shared.as_of), style, output)
