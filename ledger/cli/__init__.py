"""The `capledger` command. Commands import what they need when they run, so that `--help` is quick."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from ledger import __version__
from ledger.cli import (
    auctions,
    bills,
    books,
    closing,
    demo,
    explaining,
    forecasting,
    keeping,
    recording,
    replaying,
    scheduling,
    serving,
    settling,
    templates,
)
from ledger.cli.shared import LEDGER, Shared, taking
from ledger.markets import parts_of_all

app = typer.Typer(
    name="capledger",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# In the order that `--help` lists their commands.
for module in (
    demo,
    templates,
    recording,
    settling,
    explaining,
    forecasting,
    replaying,
    closing,
    bills,
    books,
    auctions,
    scheduling,
    serving,
    keeping,
):
    app.add_typer(module.app)
for commands in parts_of_all("commands", "app"):
    app.add_typer(commands)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"capacity-ledger {__version__}")
        raise typer.Exit


@app.callback()
@taking(*LEDGER)
def _common(
    shared: Shared,
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A settlement ledger for electricity capacity markets. Start with `capledger demo`.

    Exit status: 0 done; 1 a check found differences; 2 bad input or missing data.
    """


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    shared = Shared()
    try:
        try:
            app(arguments, prog_name="capledger", obj=shared)
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        # Typer answers a closed pipe with 1, which here means that a check found differences.
        if isinstance(stop.__context__, BrokenPipeError):
            sys.exit(2)
        raise
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            print(f"{error.filename or 'Input or output'}: {error.strerror}.", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        from events.errors import LedgerError

        if not isinstance(error, LedgerError):
            raise
        print(error, file=sys.stderr)
        sys.exit(2)


def run() -> None:
    """The program. A settlement keeps millions of small objects to its end, so it neither looks for
    garbage among them nor waits to free them."""
    gc.disable()
    # Looking for them reads every installed package's metadata.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "true")
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, io.StringIO())
    try:
        main()
    except SystemExit as stop:
        sys.stderr.flush()
        os._exit(int(stop.code or 0))
