"""The commands of the monthly close."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.options import (
    Accept,
    AcceptWarnings,
    Derivations,
    Format,
    Months,
    OneMonth,
    Output,
    Participant,
    StatementOutput,
    Style,
    Totals,
    Version,
)
from ledger.cli.printing import (
    deliver,
    deliver_lines,
    emit,
    is_page,
    is_statement_workbook,
    say,
    write_output,
)
from ledger.cli.shared import COMPUTING, LEDGER, Shared, taking

app = typer.Typer()

_SIGN = typer.Option(metavar="KEY", help="Sign it with this OpenSSH Ed25519 private key.", readable=False)


@app.command()
@taking(*COMPUTING)
def check(shared: Shared, months: Months, style: Format = Style.TABLE, output: Output = None) -> None:
    """Look for slips in the facts and the lines. Exit status 1 if there are findings."""
    from events.calendar import Month
    from projections.core.cautions import by_month

    ledger = shared.ledger
    report = ledger.check(months, **shared.basis)
    if output or style is not Style.TABLE:
        deliver(ledger, report, style, output)
    found: dict[Month, list[str]] = {}
    for month, id, text, *_ in report.rows:
        found.setdefault(Month(str(month)), []).append(f"{text} [{id}]")
    listed = by_month(found)
    if style is Style.TABLE and not output:
        sys.stdout.writelines(f"{text}\n" for text in listed)
    if listed:
        say(style, f"\nFindings: {len(listed):,}. If a figure is right, `issue --accept ID` lets it stand.")
        raise typer.Exit(1)
    say(style, "No findings.")


@app.command()
@taking("built_in", *COMPUTING)
def issue(
    shared: Shared,
    month: OneMonth,
    accept: Accept = None,
    accept_warnings: AcceptWarnings = False,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="A note for the log.")] = None,
    sign: Annotated[Path | None, _SIGN] = None,
    style: Format = Style.TABLE,
) -> None:
    """Record the month's statements as final, in a new version if they changed.

    A new version keeps the latest one's revised rules, and whether it is a portfolio, unless told otherwise.
    """
    issued = shared.ledger.issue(
        month, accept=accept or (), accept_warnings=accept_warnings, reason=reason, sign=sign, **shared.basis
    )
    if issued.is_new or style is not Style.TABLE:
        emit(issued.adjustments, style)
    if issued.is_new:
        say(style, f"\nIssued {month} version {issued.version}.")
    else:
        say(style, f"Nothing changed: {month} version {issued.version} stands.")
    if sign:
        say(style, "It bears your signature.")
    if not issued.is_final:
        say(style, f"It is not final until it is approved: `capledger approve {month} --sign KEY`.")


@app.command()
@taking(*LEDGER)
def approve(
    shared: Shared,
    month: OneMonth,
    sign: Annotated[Path, _SIGN],
    version: Version = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="A note for the log.")] = None,
) -> None:
    """Check and sign a version that someone else issued; by default the latest."""
    done = shared.ledger.approve(month, sign=sign, version=version, reason=reason)
    state = "It is final." if done.is_final else f"Approvals: {done.approvals} of {done.needed}."
    print(f"Approved {month} version {done.version}. {state}")
    if version is None:
        _warn_of_changes(shared, month)


def _warn_of_changes(shared: Shared, month: str) -> None:
    """On the month's latest version."""
    from ledger.closing.releases import why_it_differs
    from ledger.closing.seals import is_sealed
    from ledger.closing.status import AWAITING_APPROVAL, FAILS_VERIFY, OUT_OF_DATE, RESTATED

    ledger, see = shared.ledger, f"See `capledger diff {month}`."
    state = ledger.status(month, as_of=shared.as_of).rows[0][1]
    latest = ledger.version(month, None, shared.as_of)
    # `status` takes a sealed version's word, which is not enough for lines that may be sent on.
    if state in ("issued", AWAITING_APPROVAL) and is_sealed(latest) and ledger.fails_verify(latest):
        state = FAILS_VERIFY
    if state == OUT_OF_DATE:
        ledger.warnings.append(f"The facts have changed since this was issued. {see}")
    elif state in (RESTATED, FAILS_VERIFY):
        ledger.warnings.append(f"{latest}: {why_it_differs(latest)} {see}")


@app.command()
@taking("as_of", *LEDGER)
def statement(
    shared: Shared,
    month: OneMonth,
    version: Version = None,
    participant: Participant = None,
    totals: Totals = False,
    style: Format = Style.TABLE,
    output: StatementOutput = None,
    derivations: Derivations = False,
) -> None:
    """Print an issued version; by default the latest."""
    from ledger.closing.releases import why_it_differs

    ledger, is_workbook = shared.ledger, is_statement_workbook(output, totals, derivations)
    if not is_workbook:
        lines = ledger.statement(month, version=version, participant=participant, as_of=shared.as_of)
    found = ledger.version(month, version, shared.as_of)
    if version is None:
        _warn_of_changes(shared, month)
    elif ledger.fails_verify(found):
        ledger.warnings.append(f"{found}: {why_it_differs(found)}")
    issued, number = found.issued, found.issued.version
    if revised_by := dict.fromkeys(s.revised_by for s in issued.rules if s.revised_by):
        ledger.warnings.append(f"Version {number} was issued under rules revised by {', '.join(revised_by)}.")
    if output and is_workbook:
        content = ledger.statement_workbook(
            month,
            participant,
            version=number,
            derivations=derivations,
            remarks=[*ledger.warnings],
            as_of=shared.as_of,
        )
        write_output(ledger, output, content)
    elif output and is_page(output, participant):
        write_output(ledger, output, ledger.statement_page(month, participant or "", version=number).encode())
    else:
        deliver_lines(ledger, lines, totals, style, output)


@app.command()
@taking(*COMPUTING)
def status(
    shared: Shared,
    months: Annotated[str | None, typer.Argument(metavar="[MONTHS]", help="By default, all to date.")] = None,
    style: Format = Style.TABLE,
) -> None:
    """Show what is issued, what is out of date, what data is missing, and how far each bill differs."""
    from events.calendar import Month, describe_months
    from ledger.closing.status import ON_BILLS

    report = shared.ledger.status(months, **shared.basis)
    blank = (own for own in ON_BILLS if all(row[report.columns.index(own)] is None for row in report.rows))
    emit(report, style, report.without("missing", "warnings", *blank))
    for heading in ("Missing", "Warnings") if style is Style.TABLE else ():
        index = report.columns.index(heading.lower())
        concerned: dict[str, list[Month]] = {}
        for row in report.rows:
            for text in str(row[index]).splitlines():
                concerned.setdefault(text, []).append(Month(str(row[0])))
        if concerned:
            print(
                f"\n{heading}:",
                *(f"{describe_months(when)}: {text}" for text, when in concerned.items()),
                sep="\n  - ",
            )


@app.command()
@taking("built_in", *COMPUTING)
def diff(
    shared: Shared,
    month: OneMonth,
    from_version: Annotated[
        int | None, typer.Option("--from", metavar="N", help="By default the latest, or the one before --to.")
    ] = None,
    to_version: Annotated[
        int | None, typer.Option("--to", metavar="N", help="By default, the facts now.")
    ] = None,
    participant: Participant = None,
    causes: Annotated[bool, typer.Option("--causes", help="A row for each line and cause.")] = False,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Show what changed between two versions, and which facts or rules caused it."""
    from ledger.closing.diff import numbered, one_row_per_cause
    from ledger.reports.formats import as_table

    ledger = shared.ledger
    changes = ledger.diff(
        month, from_version=from_version, to_version=to_version, participant=participant, **shared.basis
    )
    if output:
        deliver(ledger, changes.without("causes"), style, output, Causes=one_row_per_cause(changes))
    elif not changes.rows and style is Style.TABLE:
        is_plain = from_version is None and to_version is None
        print("No line changed." + " --to N shows what version N changed." * is_plain)
    elif causes:
        emit(one_row_per_cause(changes), style)
    elif style is Style.CSV:
        emit(changes.without("causes"), style)
        if changes.rows:
            sys.stderr.write(as_table(numbered(changes)[1]))
    else:
        emit(changes, style, *numbered(changes))
