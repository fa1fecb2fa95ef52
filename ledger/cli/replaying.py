"""The commands that list the rules, and replay under revised ones."""

import re
from contextlib import nullcontext
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli.options import Format, Months, Output, Participant, Style, pairs
from ledger.cli.printing import deliver, emit
from ledger.cli.shared import LEDGER, RULES, WHAT_IF, Shared, taking

if TYPE_CHECKING:
    from concurrent.futures import Executor

app = typer.Typer()


class Grouping(StrEnum):
    PARTICIPANT = "participant"
    CODE = "code"
    ZONE = "zone"
    MONTH = "month"


@app.command()
@taking(*WHAT_IF)
def replay(
    shared: Shared,
    months: Months,
    participant: Participant = None,
    reclear: Annotated[
        bool, typer.Option("--reclear", help="Clear the auctions again, under the revised rules.")
    ] = False,
    sweep: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B,...", help="Replay with each value, on all cores. Several are crossed."
        ),
    ] = None,
    compare: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B,...", help="A column for each of these rule files, beside the baseline."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Use this many cores, and not all.")
    ] = None,
    by: Annotated[Grouping | None, typer.Option(case_sensitive=False, help="Only sums, grouped so.")] = None,
    style: Format = Style.TABLE,
    output: Output = None,
) -> None:
    """Settle under revised rules or --with other facts, and show who gains and loses.

    CSV and JSON list each changed line.
    """
    from events.errors import InputError
    from ledger.reports.statements import changes_from_baseline, gains_and_losses
    from ledger.views.cores import on_cores

    ledger = shared.ledger
    if sweep or compare or by:
        values = {key: text.split(",") for key, text in pairs(sweep, "KEY=A,B,...")}
        if len(values) < len(sweep or ()):
            raise InputError("--sweep: expected each parameter once.")
        if any(re.match(r"0[0-9]", value) for own in values.values() for value in own):
            raise InputError("--sweep: commas part the values, so write 1000 and not 1,000.")
        by = by or (Grouping.CODE if style is Style.TABLE and not output else None)
        names = [name.strip() for listed in compare or () for name in listed.split(",")]
        pool = _pool(workers) if workers and (sweep or compare) else nullcontext()
        with pool as executor, on_cores(workers):
            report = ledger.replay(
                months,
                participant=participant,
                reclear=reclear,
                by=by.value if by else None,
                sweep=values or None,
                compare=names or None,
                executor=executor,
                **shared.basis,
            )
        further = {"Changes": changes_from_baseline(report)} if compare else {}
        if output:
            deliver(ledger, report, style, output, **further)
        else:
            emit(report, style, report, *further.values())
        return
    with on_cores(workers):
        changes = ledger.replay(months, participant=participant, reclear=reclear, **shared.basis)
    sums = {f"By {column}": gains_and_losses(changes, column) for column in ("participant", "code")}
    if output:
        deliver(ledger, changes, style, output, **sums)
    else:
        emit(changes, style, *sums.values())


def _pool(workers: int) -> "Executor":
    from concurrent.futures import ProcessPoolExecutor

    return ProcessPoolExecutor(workers)


@app.command("rules")
@taking(*RULES, *LEDGER)
def list_rules(shared: Shared, style: Format = Style.TABLE) -> None:
    """List every parameter with its dates, unit and tariff section."""
    from ledger.views.revised_rules import revised_rules, rules_report, shipped_report

    own = shared.ledger.market
    report = rules_report(revised_rules(own, shared.rules, pairs(shared.settings)))
    hidden = (
        ("name", "allowed", "source")
        if shared.settings or shared.rules
        else ("name", "allowed", "revised_by")
    )
    emit(report, style, report.without(*hidden), shipped_report(own))
