"""A command's results, printed or written to `--output`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from ledger.cli.options import Style

if TYPE_CHECKING:
    from ledger.api import PlainLedger
    from projections.core.report import Report


def emit(report: "Report", style: Style, *tables: "Report") -> None:
    """Print the report. Where `tables` are given, the table view shows them in its place."""
    from ledger.reports.formats import as_csv, as_json, as_table

    if style is Style.TABLE:
        sys.stdout.write("\n".join(as_table(table) for table in tables or [report]))
    else:
        sys.stdout.write(as_csv(report) if style is Style.CSV else as_json(report))


def deliver(
    ledger: "PlainLedger", report: "Report", style: Style, output: Path | None, **sheets: "Report"
) -> None:
    """To the file, if one is named; else printed. `sheets` are further tables, for a workbook."""
    if output is None:
        emit(report, style)
        return
    from ledger.reports.output import file_content

    write_output(ledger, output, file_content(output, report, sheets), report.columns)


def write_output(ledger: "PlainLedger", output: Path, content: bytes, columns: tuple[str, ...] = ()) -> None:
    from events.errors import InputError
    from ledger.store.whole_files import write_whole

    if claim := ledger.claim_on(output, columns):
        raise InputError(f"--output: that file is {claim}. Name another.")
    write_whole(output, content)
    print(f"Wrote {output}.", file=sys.stderr)


def is_page(output: Path | None, participant: str | None) -> bool:
    from events.errors import InputError

    wanted = output is not None and output.suffix.lower() in (".html", ".htm")
    if wanted and participant is None:
        raise InputError("An HTML statement is one participant's: give --participant.")
    return wanted


def is_statement_workbook(output: Path | None, only_totals: bool, derivations: bool) -> bool:
    from events.errors import InputError

    wanted = output is not None and output.suffix.lower() == ".xlsx" and not only_totals
    if derivations and not wanted:
        raise InputError(
            "--derivations writes a workbook of lines: give --output FILE.xlsx, and no --totals."
        )
    return wanted


def deliver_lines(
    ledger: "PlainLedger", lines: "Report", only_totals: bool, style: Style, output: Path | None
) -> None:
    from ledger.reports.statements import participant_totals

    if not only_totals and output is None and style is not Style.TABLE:
        emit(lines, style)
        return
    totals = participant_totals(ledger.market, lines)
    if only_totals:
        deliver(ledger, totals, style, output)
    elif output:
        deliver(ledger, lines, style, output)
    else:
        emit(lines, style, lines, totals)


def say(style: Style, *lines: str) -> None:
    """Words for a person, kept out of the way of CSV and JSON."""
    print(*lines, sep="\n", file=sys.stdout if style is Style.TABLE else sys.stderr)
