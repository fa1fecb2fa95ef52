"""What each market adds to the ledger. Its folder needs the first two, and may hold the others.

__init__      SHOWS, the words of `show --help` on its tables
bills         maps(), those of the reports whose columns we know, and obligations(), each subject's MW
columns.toml  what `template` says of its tables
commands      app, its own commands
example       example(), the made-up market of `demo`
formats       FORMATS, the files that its publishers give out
pages         PAGES, with a folder of templates, and REGISTERS, the tables that say what a resource is
periods       period_tables(), the tables of `template --period`
remarks       REMARKS, what an import of its tables points out
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from events.markets import MARKETS


def part_of(market: str, module: str, name: str) -> Any:
    """None where the market has no such module."""
    path = f"{__name__}.{market}.{module}"
    return getattr(import_module(path), name) if find_spec(path) else None


def parts_of_all(module: str, name: str) -> list[Any]:
    return [part for market in MARKETS if (part := part_of(market, module, name)) is not None]
