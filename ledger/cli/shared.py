"""The options that name a ledger, a basis and a way to read files. Each is declared here alone."""

import inspect
import sys
from collections.abc import Callable
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Annotated, Any, Concatenate

import typer

from events.markets import DEFAULT_MARKET, MARKETS, checked_name
from ledger.cli.options import pairs

if TYPE_CHECKING:
    from ledger.api import PlainLedger
    from ledger.api.arguments import FileOptions, Options
    from ledger.intake.readers.batch import Batch

# The fields of `Shared` that commands take together.
LEDGER = ("db", "market")
RULES = ("settings", "rules")
COMPUTING = ("as_of", *RULES, "portfolio", *LEDGER)
# For the commands that may rest on facts that are not recorded.
WHAT_IF = (*COMPUTING, "with_files")
READING = ("encoding", "decimal", "dates", "ignored")
# These come with --with, since its files are read as an import's are.
_FOR_WITH = ("table", "location", *READING)


class Shared:
    """What was given of them, before the command or after it."""

    as_of: Annotated[
        str | None, typer.Option(metavar="POSITION|TIMESTAMP", help="The ledger as it was known then.")
    ] = None
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Revise a parameter for all dates. Repeatable."),
    ] = None
    rules: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE.toml", help="Dated revisions: a file, or a name that `rules` lists."),
    ] = None
    built_in: Annotated[
        bool, typer.Option("--built-in-rules", help="Drop the latest version's revised rules.")
    ] = False
    portfolio: Annotated[
        bool | None,
        typer.Option(
            "--portfolio/--whole-market",
            help="One participant's view, on the ISO's published zone-wide figures.",
            show_default=False,
        ),
    ] = None
    with_files: Annotated[
        list[str] | None,
        typer.Option("--with", metavar="FILE", help="Count input files without recording them. Repeatable."),
    ] = None
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="For a --with file whose name and header do not say.")
    ] = None
    location: Annotated[
        str | None, typer.Option(metavar="NAME", help="For hourly --with files that name none.")
    ] = None
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="A code page, such as cp1250.")] = None
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="Where a file leaves doubt.")] = (
        None
    )
    dates: Annotated[
        str | None, typer.Option(metavar="month-first|day-first", help="Where a file leaves doubt.")
    ] = None
    ignored: Annotated[
        list[str] | None,
        typer.Option("--ignore-column", metavar="NAME", help="Skip a column of your own. Repeatable."),
    ] = None
    db: Annotated[
        str | None, typer.Option(metavar="PATH|URL", help="The ledger; else $CAPLEDGER_DB, else ./ledger.db.")
    ] = None
    market: Annotated[
        str | None,
        typer.Option(
            metavar="|".join(MARKETS), help=f"By default that of `setup`, or else {DEFAULT_MARKET}."
        ),
    ] = None

    # It is held to the end, so that the program need not free millions of objects one by one.
    _ledger: "PlainLedger | None" = None

    @property
    def market_name(self) -> str:
        """For a command that opens no ledger."""
        return checked_name(self.market or DEFAULT_MARKET)

    @property
    def ledger(self) -> "PlainLedger":
        from ledger.api import PlainLedger

        if self._ledger is None:
            self._ledger = PlainLedger(self.db, market=self.market)
        return self._ledger

    @property
    def basis(self) -> "Options":
        return {
            "as_of": self.as_of,
            "set": pairs(self.settings),
            "rules": self.rules or ([] if self.built_in else None),
            "portfolio": self.portfolio,
            "with_files": self._with_rows,
        }

    @cached_property
    def _with_rows(self) -> "Batch | None":
        """Read once, so that all of a command's results rest on the same rows."""
        from ledger.api.arguments import read_with_files

        if not self.with_files:
            return None
        return read_with_files(
            self.with_files, self.reading | {"table": self.table, "location": self.location}
        )

    @property
    def reading(self) -> "FileOptions":
        return {
            "encoding": self.encoding,
            "decimal": self.decimal,
            "dates": self.dates,
            "ignore_columns": self.ignored or (),
        }

    def finish(self) -> None:
        """The ledger's warnings follow the command's output."""
        if self._ledger is not None:
            self._ledger.close()
            sys.stdout.flush()
            for warning in self._ledger.warnings:
                print(f"Warning: {warning}", file=sys.stderr)


def _refuse_without_with(context: typer.Context, names: list[str]) -> None:
    """Otherwise `settle --decimal comma` would seem to set the output's decimal mark."""
    from events.errors import InputError

    flag = next(own.opts[0] for own in context.command.params if own.name in names)
    raise InputError(f"{flag} says how to read the files of --with, and none is given.")


def taking(*names: str) -> Callable[[Callable[Concatenate[Shared, ...], None]], Callable[..., None]]:
    """Gives a command these options of `Shared`, which it receives as its first argument."""
    only_for_with = [name for name in _FOR_WITH if name not in names] if "with_files" in names else []
    names = (*names, *only_for_with)

    def decorate(command: Callable[Concatenate[Shared, ...], None]) -> Callable[..., None]:
        @wraps(command)
        def run(context: typer.Context, **given: Any) -> None:
            shared: Shared = context.obj
            vars(shared).update({name: value for name in names if (value := given.pop(name)) is not None})
            if not shared.with_files and any(getattr(shared, name) for name in only_for_with):
                _refuse_without_with(context, [name for name in only_for_with if getattr(shared, name)])
            try:
                command(shared, **given)
            finally:
                shared.finish()

        first, *own = inspect.signature(command).parameters.values()
        added = (
            first.replace(name=name, annotation=annotation, default=getattr(Shared, name))
            for name, annotation in inspect.get_annotations(Shared).items()
            if name in names
        )
        parameters = [first.replace(name="context", annotation=typer.Context), *own, *added]
        vars(run)["__signature__"] = inspect.Signature(parameters)
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
