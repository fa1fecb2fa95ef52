"""The commands that write to the log or look into it."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.options import AsOf, Db, Format, Style, emit, open_ledger, pairs, say

if TYPE_CHECKING:
    from ledger.importing import ImportReport

app = typer.Typer()

Key = Annotated[list[str] | None, typer.Argument(metavar="COLUMN=VALUE...", help="The fact's key.")]


@app.command("import")
def import_(
    context: typer.Context,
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
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report, but append nothing.")] = False,
    style: Format = Style.TABLE,
    db: Db = None,
) -> None:
    """Append files, or every table in a folder: all or nothing."""
    ledger = open_ledger(context, db)
    report = ledger.import_files(*paths, reason=reason, table=table, location=location, dry_run=dry_run)
    print_import(report, style, dry_run)


def print_import(report: "ImportReport", style: Style, dry_run: bool = False) -> None:
    from ledger.importing import first_few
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
def retract(
    context: typer.Context,
    table: Annotated[str, typer.Argument(metavar="TABLE")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is withdrawn.")],
    key: Key = None,
    every: Annotated[
        bool, typer.Option("--all", help="Withdraw every fact that matches part of a key.")
    ] = False,
    db: Db = None,
) -> None:
    """Withdraw a fact. Its earlier versions stay in the log."""
    from ledger.importing import first_few

    withdrawn = open_ledger(context, db).retract(table, _key(key), reason=reason, every=every)
    print("Retracted:", *first_few(withdrawn), sep="\n  ")


@app.command()
def log(
    context: typer.Context,
    table: Annotated[str | None, typer.Argument(metavar="[TABLE]", help="List this table's events.")] = None,
    key: Key = None,
    events: Annotated[bool, typer.Option("--events", help="List every event, not the imports.")] = False,
    first: Annotated[
        int | None,
        typer.Option("--from", metavar="POSITION", min=1, max=2**62, help="List events from here."),
    ] = None,
    as_of: AsOf = None,
    style: Format = Style.TABLE,
    db: Db = None,
) -> None:
    """List the imports, the events, or every version of one fact."""
    report = open_ledger(context, db).log(
        table, _key(key), first=first or (1 if events else None), as_of=as_of
    )
    emit(report, style, report.without("hash"))


@app.command()
def verify(
    context: typer.Context,
    expect: Annotated[
        str | None, typer.Option(metavar="HASH", help="An earlier head hash, which the log must hold.")
    ] = None,
    db: Db = None,
) -> None:
    """Check the hash chain, and compute every issued statement again."""
    result = open_ledger(context, db).verify(expect=expect)
    for restated in result.restated:
        print(f"Restated: {restated}")
    if not result.ok:
        print("The ledger fails its checks:", *result.faults, sep="\n  - ")
        raise typer.Exit(1)
    print(f"The hash chain of {result.events:,} events is intact.")
    print(f"Issued versions: {result.statements:,} computed again, {len(result.restated):,} restated.")
    print(f"Head hash: {result.head_hash}")


@app.command()
def export(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="[FILE]", help="By default, standard output.")] = "-",
    db: Db = None,
) -> None:
    """Write the whole log as JSON Lines, with its hashes. This is the backup."""
    head_hash = open_ledger(context, db).export(sys.stdout.buffer if file == "-" else file)
    print(f"Exported. Head hash: {head_hash}", file=sys.stderr)


@app.command()
def restore(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="FILE", help="An export, or - for standard input.")],
    db: Db = None,
) -> None:
    """Fill a new ledger from an export, on either database."""
    ledger = open_ledger(context, db)
    head_hash = ledger.restore(sys.stdin.buffer if file == "-" else file)
    print(f"Restored {ledger.position:,} events. Head hash: {head_hash}")


@app.command()
def rights(style: Format = Style.CSV) -> None:
    """Print the Casco Bay and Pool-Planned Unit rights as a `ctrs` table, ready to import."""
    from projections.isone.rights import tariff_rights

    report = tariff_rights()
    emit(report, style)
    print(*(f"Warning: {warning}" for warning in report.warnings), sep="\n", file=sys.stderr)
