"""The `serve` command."""

import gc
import socket
import sys
from contextlib import suppress
from typing import Annotated

import typer

from ledger.cli.shared import LEDGER, Shared, taking

app = typer.Typer()


@app.command()
@taking("portfolio", *LEDGER)
def serve(
    shared: Shared,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any free one.")] = 8000,
    hosts: Annotated[
        list[str] | None,
        typer.Option("--allow-host", metavar="NAME", help="The name of a proxy in front of it."),
    ] = None,
    participant: Annotated[
        str | None, typer.Option(metavar="ID", help="Serve only what this participant's statements show.")
    ] = None,
) -> None:
    """Serve read-only audit pages on this machine."""
    from events.errors import InputError, expected_among
    from ledger.web.app import create_app
    from ledger.web.records import Records
    from ledger.web.server import Server

    gc.enable()
    ledger = Records(shared.ledger._log.database.given, shared.ledger.market.name)
    ledger.versions()
    if participant is not None and participant not in ledger.participants():
        known = set(ledger.participants())
        raise InputError(
            f"The ledger knows no participant {participant!r}. {expected_among(participant, known)}"
        )
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {error.strerror}. Choose another with --port."
        ) from None
    with listener:
        server = Server(create_app(ledger, shared.portfolio, hosts or (), participant))
        print(
            f"Serving http://127.0.0.1:{listener.getsockname()[1]}/ until Ctrl-C.",
            file=sys.stderr,
            flush=True,
        )
        with suppress(KeyboardInterrupt):
            server.run([listener])
