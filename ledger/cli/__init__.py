"""The `capledger` command. Commands import what they need when they run, so that `--help` is quick."""

import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from ledger import __version__
from ledger.cli.shared import LEDGER, Shared, taking

# Each module's commands, in the order that `--help` lists them.
_COMMANDS = {
    "demo": ("demo",),
    "templates": ("template",),
    "recording": ("import", "retract", "log", "source", "facts"),
    "settling": ("settle", "show"),
    "explaining": ("explain",),
    "forecasting": ("forecast",),
    "replaying": ("replay", "rules"),
    "closing": ("check", "issue", "approve", "statement", "status", "diff"),
    "bills": ("reconcile", "dispute"),
    "books": ("journal",),
    "auctions": ("auction",),
    "scheduling": ("schedule",),
    "serving": ("serve",),
    "keeping": ("setup", "verify", "export", "restore"),
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"capacity-ledger {__version__}")
        raise typer.Exit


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


def app_for(command: str | None = None) -> typer.Typer:
    """With only that command's module, since Typer builds every option that it is given. Any other word
    gets them all."""
    app = typer.Typer(
        name="capledger",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_common)
    needed = [module for module, commands in _COMMANDS.items() if command in commands]
    for module in needed or _COMMANDS:
        app.add_typer(import_module(f"{__name__}.{module}").app)
    if not needed:
        from ledger.markets import parts_of_all

        for commands in parts_of_all("commands", "app"):
            app.add_typer(commands)
    return app


def __getattr__(name: str) -> typer.Typer:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return app_for()


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    words = sys.argv[1:] if arguments is None else arguments
    app, shared = app_for(words[0] if words else None), Shared()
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
