"""The `schedule` command."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from ledger.cli.options import Accept, AcceptWarnings
from ledger.cli.shared import LEDGER, RULES, Shared, taking

app = typer.Typer()


@app.command()
@taking("portfolio", *RULES, *LEDGER)
def schedule(
    shared: Shared,
    inbox: Annotated[Path, typer.Option(metavar="DIR", help="Where files arrive.")] = Path("inbox"),
    reports: Annotated[Path, typer.Option(metavar="DIR", help="Where reports go.")] = Path("reports"),
    day: Annotated[
        int, typer.Option(metavar="N", min=1, max=28, help="Close a month on this day of the next.")
    ] = 5,
    first: Annotated[
        str | None, typer.Option("--from", metavar="MONTH", help="Leave earlier months alone.")
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="One pass, as for cron.")] = False,
    accept: Accept = None,
    accept_warnings: AcceptWarnings = False,
    reason: Annotated[
        str | None, typer.Option(metavar="TEXT", help="A standing reason for corrections.")
    ] = None,
    resettle: Annotated[
        bool, typer.Option(help="Issue a new version of a month that is out of date.")
    ] = True,
    poll: Annotated[
        int, typer.Option(metavar="SECONDS", min=1, max=86_400, help="Time between passes.")
    ] = 60,
    quiet: Annotated[
        int,
        typer.Option(
            "--wait", metavar="SECONDS", min=0, max=3600, help="How long a file must lie unchanged."
        ),
    ] = 5,
) -> None:
    """Import what arrives in an inbox, and close each month when it is due."""
    import logging

    from ledger.scheduler.notices import log
    from ledger.scheduler.routine import Policy
    from ledger.scheduler.service import serve
    from ledger.views.date_ranges import one_month

    gc.enable()
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    log.handlers, log.level = [handler], logging.INFO
    # A pass that outlasts the interval is normal, and needs no remark.
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
    policy = Policy(
        inbox,
        reports,
        day,
        one_month(first) if first else None,
        accept_warnings,
        reason,
        resettle,
        quiet,
        shared.basis,
        tuple(accept or ()),
    )
    serve(shared.ledger, policy, None if once else poll)
